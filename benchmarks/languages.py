"""Labelling with nothing but --espeak. It needs Debian's espeak-ng, festvox-ru and Asterisk prompts.

Usage: python -m benchmarks.languages WORK [coverage mergers timit start]
"""

import shutil
import subprocess
from itertools import pairwise
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.data import DATA, database_of, run, timit_scores
from docs import demo
from festvox_plugin import Options, label
from festvox_plugin.database.layouts import read_database
from festvox_plugin.database.prompts import format_prompts
from festvox_plugin.formats.ipa import nearest_english
from festvox_plugin.formats.ipa_features import is_vowel
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.labelling import mergers as merger_stage
from festvox_plugin.labelling import preparation

RUSSIAN = Path("/usr/share/festival/voices/russian/msu_ru_nsh_clunits")
_RUSSIAN_VOWELS = {"a", "aa", "ae", "ay", "e", "ee", "i", "ii", "oo", "u", "ur", "uu", "y", "yy"}
_DRAWS = {1: 4, 2: 4, 3: 4, 5: 3, 8: 2, 20: 1, 80: 1}  # how many databases are cut of each size
_TIMIT_NAMES = {"pau": "pau", "ɾ": "dx", "ʔ": "q"}


def asterisk(work, language):
    """Return the path of a database of Debian's Asterisk prompts in a language."""
    root = work / f"asterisk-{language}"
    demo.lay_out(root, language, demo.find_transcripts(language) or demo.fetch_transcripts(language))
    return root


def synthesised(root, texts, voice):
    """Make a database in `root` in which the espeak-ng program says `texts`."""
    (root / "wav").mkdir(parents=True, exist_ok=True)
    (root / "etc").mkdir(exist_ok=True)
    (root / "etc" / "txt.done.data").write_text(format_prompts(texts), "utf-8")
    for name, text in texts.items():
        command = ["espeak-ng", "-v", voice, "-w", root / "wav" / f"{name}.wav", "--stdin"]
        subprocess.run(command, input=text.encode(), check=True)
    return root


def _label_and_print(database, out, language):
    """Label a database, and print its counts, each pair of phones that was tested for a merger, and the kept rules."""

    def contrast(*arguments, measure=merger_stage.contrast):
        measured.append(measure(*arguments))
        return measured[-1]

    def directed(*arguments, direct=merger_stage.directed):
        pairs.append(direct(*arguments))
        return pairs[-1]

    pairs, measured = [], []
    shutil.rmtree(out, ignore_errors=True)
    with patch.object(merger_stage, "contrast", contrast), patch.object(merger_stage, "directed", directed):
        labels = read_labels(label(database, out, Options(espeak=language, jobs=1)).folder)
    suspects = sum(bool(utterance.suspect) for utterance in labels.utterances)
    print(f"{database.name}: {len(labels.utterances)} labelled, {len(labels.skipped)} skipped, {suspects} suspect")
    for (lost, kept), (distance, weight) in zip(pairs, measured, strict=True):
        print(f"  {lost} and {kept}: d' {distance:.2f}, weight {weight:.0f}")
    for rule in labels.rules:
        print(f"  {rule[:100]}")


def coverage(work):
    """Label SIWIS and the Asterisk prompts of four languages."""
    _label_and_print(DATA / "siwis-fr", work / "out-siwis", "fr")
    for language in ("fr", "es", "it", "ru"):
        _label_and_print(asterisk(work, language), work / f"out-{language}", language)


def mergers(work):
    """Label the Spanish prompts as eSpeak NG says them for Spain, which has θ, and for Latin America."""
    texts = read_database(asterisk(work, "es")).texts
    for voice in ("es", "es-419"):
        _label_and_print(synthesised(work / f"synthetic-{voice}", texts, voice), work / f"out-synthetic-{voice}", "es")


def timit(work):
    """Score --espeak en-us against TIMIT's transcribers, with each phone mapped to the nearest of theirs."""
    for model in (None, "none"):
        output = label(DATA / "timit-sample", work / f"timit-{model}", Options(espeak="en-us", model=model, jobs=1))
        mapped = work / "timit-mapped"
        (mapped / "lab").mkdir(parents=True, exist_ok=True)
        for utterance in output.utterances():
            lines = (
                f"{segment.end} 125 {_TIMIT_NAMES.get(segment.phone) or nearest_english(segment.phone)}\n"
                for segment in utterance.segments
            )
            (mapped / "lab" / f"{utterance.id}.lab").write_text("#\n" + "".join(lines))
        print(output.summary["settings"]["model"], timit_scores(mapped))


def _onset_errors(utterance):
    """Return the seconds from each vowel onset in festvox-ru's own labels to the nearest of ours."""
    rows = [line.split() for line in (RUSSIAN / "lab" / f"{utterance.id}.lab").read_text().splitlines()[1:]]
    theirs = [
        float(end)
        for (end, _, phone), (_, _, following) in pairwise(rows)
        if following in _RUSSIAN_VOWELS and phone not in _RUSSIAN_VOWELS
    ]
    ours = np.array([segment.start for segment in utterance.segments if segment.position and is_vowel(segment.phone)])
    return [np.abs(ours - onset).min() for onset in theirs]


def start(work):
    """Compare a flat start with the English model's nearest phones, on small parts of festvox-ru. No word varies."""
    database = read_database(RUSSIAN)
    names, options = list(database.texts), Options(espeak="ru", words=["-"], force=True, jobs=1)
    for size, draws in _DRAWS.items():
        errors, phones = {"flat": [], "English": []}, 0
        for draw in range(draws):
            texts = {name: database.texts[name].replace("+", "") for name in names[draw * size : (draw + 1) * size]}
            root = database_of(work / "small", texts, database.audio)
            for model in errors:
                with patch.object(preparation, "too_small_for_flat_start", return_value=model == "English"):
                    utterances = label(root, work / f"small-{model}", options).utterances()
                errors[model] += [error for utterance in utterances for error in _onset_errors(utterance)]
            phones += sum(len(token.canonical) for utterance in utterances for token in utterance.tokens)
        means = ", ".join(f"{model} {1000 * np.mean(found):.1f} ms" for model, found in errors.items())
        print(f"{size} utterances, {phones // draws} phones: {means}", flush=True)


if __name__ == "__main__":
    run(coverage, mergers, timit, start)
