"""Make a blind listening test of stock against learned speech."""

import io
import json
import random
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr

from align.arrays import Floats
from align.features.frames import SAMPLE_RATE
from festvox_plugin.database.audio import read_audio
from festvox_plugin.database.prompts import read_sentences
from festvox_plugin.formats.labels_json import output_folder, read_labels
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.outputs.speaking import rules_prelude, synthesise, voice_for_labels
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.speech import Token, phones_of
from festvox_plugin.records.version import FORMAT
from festvox_plugin.review.clips import missing_audio_warnings
from festvox_plugin.review.html import audio_url, format_page
from festvox_plugin.review.scales import PASSAGE_SCALES, SCALES, SENTENCE_SCALES
from festvox_plugin.runtime.cache import digest
from festvox_plugin.runtime.files import write_file
from festvox_plugin.runtime.notices import notify
from festvox_plugin.runtime.work import Progress, Work

FOLDER = "listening"
SYSTEMS = ("stock", "learned")

_SENTENCES = 12
_PASSAGES = 2
_PASSAGE_SECONDS = 60
_GAP_SECONDS = 0.8  # between the sentences of a passage
_REFERENCES = 2  # recordings of the real speaker
_REFERENCE_SECONDS = 15
_POOL = 80  # sentences to choose from
_USUAL_PHONE = 0.09  # seconds


class _Item(NamedTuple):
    """A sentence or a passage, which is heard once from each system."""

    sentence_ids: list[str]
    is_passage: bool


def listen(
    folder: AnyPath, texts: AnyPath | None = None, *, voice: AnyPath | None = None, progress: Progress | None = None
) -> Path:
    """Write a test page and its key to `folder`/listening, and return the page. `texts` has a sentence a line."""
    folder, work = output_folder(folder), Work(None, progress)
    labels = read_labels(folder)
    speaker = voice_for_labels(labels, voice)
    preludes = ["", rules_prelude(folder, speaker)]
    sentences = (
        read_sentences(Path(texts)) if texts else {utterance.id: utterance.text for utterance, _ in labels.trusted()}
    )
    generator = random.Random(digest(sentences, (folder / "postlex.scm").read_bytes()))
    pool = dict(generator.sample(sorted(sentences.items()), min(len(sentences), _POOL)))
    stock, learned = (
        {sentence.id: sentence.tokens for sentence in analyse(pool, speaker, work, prelude=prelude)[0]}
        for prelude in preludes
    )
    changed = [name for name in learned if name in stock and _differ(stock[name], learned[name])]
    if not changed:
        raise PostlexError(f"{folder}: the rules change none of these sentences. Give others with --texts.")

    items = _choose_items(changed, learned)
    names = sorted({name for item in items for name in item.sentence_ids})
    spoken = work.map(
        "Speaking", lambda prelude: synthesise([pool[name] for name in names], speaker, prelude), preludes
    )
    waves = {system: dict(zip(names, wavs, strict=True)) for system, wavs in zip(SYSTEMS, spoken, strict=True)}
    recordings = (utterance.audio for utterance, _ in labels.trusted() if utterance.id not in names)
    references = [path for path in recordings if path and path.exists()][:_REFERENCES]
    for warning in missing_audio_warnings(labels, "listeners cannot compare with them"):
        notify(warning)
    trials = [(number, system) for number in range(len(items)) for system in SYSTEMS]
    generator.shuffle(trials)
    return _write_test(folder / FOLDER, trials, items, pool, waves, references)


def _differ(stock: Sequence[Token], learned: Sequence[Token]) -> bool:
    return [token.canonical for token in stock] != [token.canonical for token in learned]


def _choose_items(changed: list[str], tokens: Mapping[str, Sequence[Token]]) -> list[_Item]:
    """Return single sentences that the rules change, then passages, which start with the other changed sentences."""
    single, spare = changed[:_SENTENCES], changed[_SENTENCES:]
    passages: list[list[str]] = [[]]
    seconds = 0.0
    for name in [*spare, *(name for name in tokens if name not in spare)]:
        if seconds >= _PASSAGE_SECONDS * len(passages):
            passages.append([])
        passages[-1].append(name)
        seconds += _GAP_SECONDS + _USUAL_PHONE * sum(len(phones_of(token.canonical)) for token in tokens[name])
    if len(passages) > 1:
        passages.pop()  # the last may be short
    items = [_Item([name], is_passage=False) for name in single]
    return items + [_Item(passage, is_passage=True) for passage in passages[:_PASSAGES]]


def _write_test(
    folder: Path,
    trials: Sequence[tuple[int, str]],
    items: Sequence[_Item],
    texts: Mapping[str, str],
    waves: Mapping[str, Mapping[str, bytes]],
    references: Sequence[Path],
) -> Path:
    """Write the page and the key that says which sample is which, and return the page.

    Args:
        folder: where both go.
        trials: an index into `items` and a system, in the order of playing.
        items: the sentences and passages.
        texts: by sentence id.
        waves: WAV files, by system and sentence id.
        references: recordings of the real speaker. Without any, similarity is not asked about.
    """
    sentence_scales = [scale for scale in SENTENCE_SCALES if references or scale != "similarity"]
    samples, key = [], {}
    for place, (number, system) in enumerate(trials, 1):
        sentence_ids, is_passage = items[number]
        audio = audio_url(_joined([waves[system][name] for name in sentence_ids]), SAMPLE_RATE, "PCM_16")
        scales = list(PASSAGE_SCALES if is_passage else sentence_scales)
        samples.append({"id": f"s{place}", "long": is_passage, "scales": scales, "audio": audio})
        key[f"s{place}"] = {"item": number, "system": system, "texts": [texts[name] for name in sentence_ids]}
    test = digest(samples)[:8]
    reference_urls = [audio_url(read_audio(path, 0, _REFERENCE_SECONDS), SAMPLE_RATE, "PCM_16") for path in references]
    questions = {name: scale._asdict() for name, scale in SCALES.items()}
    data = {"format": FORMAT, "test": test, "scales": questions, "samples": samples, "references": reference_urls}
    write_file(folder / f"key-{test}.json", json.dumps({"format": FORMAT, "samples": key}, indent=1))
    write_file(folder / "test.html", format_page("Listening test", "listening.js", data))
    return folder / "test.html"


def _joined(waves: Sequence[bytes]) -> Floats:
    """Return WAV files as one (samples,) signal at SAMPLE_RATE, with silence between them."""
    gap = np.zeros(round(_GAP_SECONDS * SAMPLE_RATE), np.float32)
    parts = [soxr.resample(*soundfile.read(io.BytesIO(wave), dtype="float32"), SAMPLE_RATE) for wave in waves]
    return np.concatenate([signal for part in parts for signal in (part, gap)][:-1])
