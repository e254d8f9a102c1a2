"""The CRF against canonical pronunciations, on unseen sentences of bdl's labels and of TIMIT's transcriptions.

Usage: python -m benchmarks.transcriptions WORK [timit narrow designs labels]
"""

from dataclasses import replace
from unittest.mock import patch

from benchmarks.data import DATA, bdl, database_of, part, run
from festvox_plugin import Options, label, learn
from festvox_plugin.database import transcriptions
from festvox_plugin.frontends import corpus
from festvox_plugin.frontends.voice import find_voice


def _show(name, summary):
    """Print the held-out phone error of the canonical pronunciations and of the CRF."""
    errors = {system: scores["phone_error"] for system, scores in summary["held_out"]["errors"].items()}
    cut = 1 - errors["predictor"] / errors["stock"]
    print(f"{name}: phone error {errors['stock']}% -> {errors['predictor']}%, a cut of {cut:.0%}; {summary['crf']}")


def timit(work):
    """Train and score the default CRF on TIMIT's transcriptions."""
    _show("timit-sample", learn(DATA / "timit-sample" / "ref", work / "crf-timit", Options(predictor="crf")).summary)


def narrow(work):
    """Score in the transcribers' own alphabet, as the paper does. No voice could speak the result."""
    voice = find_voice(None)
    features = voice.phone_set.features
    extra = {phone: features[nearest] for phone, nearest in {"ix": "ih", "ax-h": "ax", "ux": "uw", "eng": "ng"}.items()}
    wider = replace(voice, phone_set=replace(voice.phone_set, features={**features, **extra}))
    with patch.object(corpus, "find_voice", lambda _: wider), patch.dict(transcriptions._BROAD, clear=True):
        _show("narrow", learn(DATA / "timit-sample" / "ref", work / "crf-narrow", Options(predictor="crf")).summary)


def designs(work):
    """Score the CRF on TIMIT's transcriptions with one setting changed at a time."""
    settings = {
        "crf_bigrams": True,
        "crf_bigrams_only": True,
        "crf_utterances": False,
        "crf_features": "all",
        "crf_window": 5,
    }
    for name, value in settings.items():
        options = Options(predictor="crf", **{name: value})
        _show(f"{name}={value}", learn(DATA / "timit-sample" / "ref", work / "crf-timit", options).summary)


def labels(work):
    """Train and score the default CRF on our own labels of bdl's set a."""
    database, folder = bdl(), work / "default-a"
    if not (folder / "labels.json").exists():
        label(database_of(work / "a", part(database.texts, "a"), database.audio), folder)
    _show("arctic_a*", learn(folder, work / "crf-a", Options(predictor="crf")).summary)


if __name__ == "__main__":
    run(timit, narrow, designs, labels)
