"""Make a blind listening test of stock against learned speech."""

import io
import json
import random
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile
import soxr

from align.arrays import Floats
from align.features.frames import SAMPLE_RATE
from festvox_plugin.database.audio import read_audio
from festvox_plugin.database.prompts import read_sentences
from festvox_plugin.formats.labels_json import output_folder, read_labels
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.outputs.speaking import rules_prelude, synthesise, voice_of
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.version import FORMAT
from festvox_plugin.review.html import audio_url, format_page
from festvox_plugin.runtime.cache import digest
from festvox_plugin.runtime.files import write_file
from festvox_plugin.runtime.work import Progress, Work

FOLDER = "listening"
SYSTEMS = ("stock", "learned")
SCALES = {
    "similarity": {
        "ask": "How like the real speaker does it pronounce the words?",
        "low": "not at all",
        "high": "just like",
    },
    "quality": {"ask": "How good is its quality?", "low": "bad", "high": "very good"},
    "articulation": {"ask": "How natural and correct is its articulation?", "low": "bad", "high": "very good"},
    "effort": {"ask": "How much effort did it take to follow?", "low": "not strenuous", "high": "very strenuous"},
    "overall": {"ask": "What is your overall impression?", "low": "bad", "high": "very good"},
}

_SENTENCES, _PASSAGES = 12, 2
_PASSAGE_SECONDS, _GAP_SECONDS = 60, 0.8
_POOL = 80  # sentences to choose from
_USUAL_PHONE = 0.09  # seconds


def listen(
    folder: AnyPath, texts: AnyPath | None = None, *, voice: AnyPath | None = None, progress: Progress | None = None
) -> Path:
    """Write a test page and its key to `folder`/listening, and return the page. `texts` has a sentence a line."""
    folder, work = output_folder(folder), Work(None, progress)
    labels = read_labels(folder)
    speaker = voice_of(labels, voice)
    preludes = ["", rules_prelude(folder, speaker)]
    sentences = read_sentences(Path(texts)) if texts else {each.id: each.text for each, _ in labels.trusted()}
    chance = random.Random(digest(sentences, (folder / "postlex.scm").read_bytes()))
    pool = dict(chance.sample(sorted(sentences.items()), min(len(sentences), _POOL)))
    stock, learned = (
        {each.id: each.tokens for each in analyse(pool, speaker, work, prelude=prelude)[0]} for prelude in preludes
    )
    changed = [
        name
        for name in learned
        if [t.canonical for t in learned[name]] != [t.canonical for t in stock.get(name, learned[name])]
    ]
    if not changed:
        raise PostlexError(f"{folder}: the rules change none of these sentences. Give others with --texts.")

    items = [[name] for name in changed[:_SENTENCES]]
    passages: list[list[str]] = [[]]
    seconds = 0.0
    for name in [*changed[_SENTENCES:], *(name for name in learned if name not in changed[_SENTENCES:])]:
        if seconds >= _PASSAGE_SECONDS * len(passages):
            passages.append([])
        passages[-1].append(name)
        seconds += _GAP_SECONDS + _USUAL_PHONE * sum(
            len(each.phones) for token in learned[name] for each in token.canonical
        )
    items += (passages[:-1] or passages)[:_PASSAGES]
    names = sorted({name for item in items for name in item})
    spoken = work.map(
        "Speaking", lambda prelude: synthesise([pool[name] for name in names], speaker, prelude), preludes
    )

    references = [
        each.audio for each, _ in labels.trusted() if each.audio and each.audio.exists() and each.id not in names
    ][:2]
    trials = [(number, system) for number in range(len(items)) for system in range(len(SYSTEMS))]
    chance.shuffle(trials)
    samples, key = [], {}
    for place, (number, system) in enumerate(trials, 1):
        long = number >= len(changed[:_SENTENCES])
        audio = audio_url(_joined([spoken[system][names.index(name)] for name in items[number]]), SAMPLE_RATE, "PCM_16")
        scales = list(SCALES)[3:] if long else list(SCALES)[not references : 3]
        samples.append({"id": f"s{place}", "long": long, "scales": scales, "audio": audio})
        key[f"s{place}"] = {"item": number, "system": SYSTEMS[system], "texts": [pool[name] for name in items[number]]}
    test = digest(samples)[:8]
    heard = [audio_url(read_audio(path, 0, 15), SAMPLE_RATE, "PCM_16") for path in references]
    data = {"format": FORMAT, "test": test, "scales": SCALES, "samples": samples, "references": heard}
    write_file(folder / FOLDER / f"key-{test}.json", json.dumps({"format": FORMAT, "samples": key}, indent=1))
    write_file(folder / FOLDER / "test.html", format_page("Listening test", "listening.js", data))
    return folder / FOLDER / "test.html"


def _joined(waves: Sequence[bytes]) -> Floats:
    gap = np.zeros(round(_GAP_SECONDS * SAMPLE_RATE), np.float32)
    parts = [soxr.resample(*soundfile.read(io.BytesIO(wave), dtype="float32"), SAMPLE_RATE) for wave in waves]
    return np.concatenate([each for part in parts for each in (part, gap)][:-1])
