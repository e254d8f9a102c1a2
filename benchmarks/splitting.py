"""How much `split` keeps, whether its cuts are exact, and what it costs.

Usage: python -m benchmarks.splitting WORK [chapters reworded hours poems]

`poems` needs $JUDGE, an interpreter that can run benchmarks/transcriber.py.
"""

import json
import os
import random
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import soundfile
from anyascii import anyascii

from benchmarks.chapters import Flaws, score_cuts, word_times, write_chapters
from benchmarks.data import DATA, bdl, database_of, part, run
from benchmarks.peer import pocketsphinx_seconds
from festvox_plugin import Options, split
from festvox_plugin.database.audio import read_audio, seconds_of
from festvox_plugin.database.layouts import read_database
from festvox_plugin.formats.text import letters, read_text
from festvox_plugin.records.syllables import edit_distance
from festvox_plugin.splitting.dividing import UNREAD_REASON, UNWRITTEN_REASON

FRONT_ENDS = {"Sphinx model": [], "no model": ["--espeak", "en-us", "--model", "none"]}

_ANNOUNCEMENT = re.compile(r"libr[ie] ?vox|domaine public|baudelaire|margot|enregistr|fleurs? du mal|^fin d")
_LONGEST_TITLE = 10  # words
_SHORTEST_ANNOUNCEMENT = 5  # seconds


def _word_times(work):
    """Return the times of bdl's words, which are found once."""
    path, database = work / "word-times.json", bdl()
    if not path.exists():
        path.write_text(json.dumps(word_times(database.texts, database.audio)))
    return json.loads(path.read_text())


def _measure(label, folder, flags):
    """Split a folder in a process of its own, print its scores and its cost, and return the CPU seconds."""
    out = folder.with_name(f"{folder.name}-out")
    command = [sys.executable, "-m", "festvox_plugin", "split", folder, "--out", out, "--jobs", "1", *flags]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).pid, 0)
    assert status == 0
    score, cpu_seconds = score_cuts(folder, out), usage.ru_utime + usage.ru_stime
    lengths = np.array(score.seconds)
    print(
        f"{label}: {score.kept:.1%} kept; {score.exact:.1%} of {len(lengths)} cuts exact; "
        f"{((lengths >= 2) & (lengths <= 15)).mean():.1%} last 2 to 15 s; "
        f"{cpu_seconds:.0f} s of CPU, {usage.ru_maxrss / 1024:.0f} MB",
        flush=True,
    )
    for cut, heard in score.wrong[:3]:
        print(f"  {cut['utterance']}: {cut['text']} | {heard}")
    return cpu_seconds


def _three_chapters(work, name, flaws):
    """Join 300 utterances of arctic_b*. The sentences that were not said are from the rest."""
    database, times = bdl(), _word_times(work)
    names = [name for name in part(database.texts, "b") if name in times]
    spare = [database.texts[name] for name in names[300:]]
    folder = write_chapters(
        work / name, [names[:100], names[100:200], names[200:300]], database.audio, times, spare, flaws
    )
    for label, flags in FRONT_ENDS.items():
        _measure(label, folder, flags)


def chapters(work):
    """Texts with a title, no preamble, 5% of the sentences left out and as many added."""
    _three_chapters(work, "chapters", Flaws())


def reworded(work):
    """The same, with one word swapped, added or dropped in a fifth of the sentences."""
    _three_chapters(work, "reworded", Flaws(reworded=0.2))


def hours(work):
    """One recording of 45 minutes, and one of three hours, made of bdl's utterances in several random orders."""
    database, times = bdl(), _word_times(work)
    names, spare = list(times)[:-100], [database.texts[name] for name in list(times)[-100:]]
    order = [name for seed in range(4) for name in random.Random(seed).sample(names, len(names))]
    ends = np.cumsum([seconds_of(database.audio[name]) + np.mean(Flaws().gaps) for name in order])
    sample = read_database(
        database_of(work / "peer", {name: database.texts[name] for name in order[:100]}, database.audio)
    )
    peer_a_second = pocketsphinx_seconds(sample) / ends[99]
    for minutes in (45, 180):
        said = order[: ends.searchsorted(60 * minutes) + 1]
        folder = write_chapters(work / f"minutes-{minutes}", [said], database.audio, times, spare, Flaws())
        for label, flags in FRONT_ENDS.items():
            cpu_seconds = _measure(f"{minutes} minutes, {label}", folder, flags)
            print(
                f"  {cpu_seconds / (peer_a_second * 60 * minutes):.2f} of PocketSphinx's time for ready-cut sentences"
            )


def poems(work):
    """Split librivox-fr, and have Whisper transcribe each cut and each long stretch of unwritten speech."""
    folder = DATA / "librivox-fr"
    written = sum(_word_count(read_text(path)) for path in folder.glob("*.txt"))
    for model in ("none", None):
        made = split(folder, work / "poems", Options(espeak="fr", model=model, jobs=1))
        unread = [_word_count(omission.text) for omission in made.omissions if omission.reason == UNREAD_REASON]
        read = written - sum(count for count in unread if count > _LONGEST_TITLE)
        kept = sum(_word_count(cut.text) for cut in made.cuts)
        print(f"--model {model}: {kept} of {read} words kept ({kept / read:.1%}), of {written} written", flush=True)

    unwritten = [omission for omission in made.omissions if omission.reason == UNWRITTEN_REASON]
    long = [omission for omission in unwritten if omission.end - omission.start >= _SHORTEST_ANNOUNCEMENT]
    announcements = _transcripts(work, folder, long)
    print(f"Unwritten: {sum(each.end - each.start for each in unwritten):.0f} s, of which {len(long)} long stretches")
    print(f"  with the words of an announcement: {sum(bool(_ANNOUNCEMENT.search(text)) for text in announcements)}")
    heard = _transcripts(work, folder, made.cuts)
    print(f"Cuts with such words: {sum(bool(_ANNOUNCEMENT.search(text)) for text in heard)} of {len(heard)}")

    texts = [cut.text for cut in made.cuts]
    errors = np.array([_letter_error(*pair) for pair in zip(texts, heard, strict=True)])
    control = [_letter_error(*pair) for pair in zip(texts[1:], heard, strict=False)]
    print(
        f"Letter error: median {np.median(errors):.1%}, worst {errors.max():.1%}; next text {min(control):.1%} at best"
    )
    moved = [number for number in range(len(texts)) if _fits_better_moved(texts, number, heard[number])]
    print(f"Cuts that fit better with an edge moved by a word or more: {len(moved)}")
    for number in {*moved, *np.argsort(-errors)[:3].tolist()}:
        print(f"  {made.cuts[number].utterance}: {texts[number]} | {heard[number]}")


def _word_count(text):
    return sum(bool(letters(word)) for word in text.split())


def _transcripts(work, folder, spans):
    """Return Whisper's words for each cut or omission, in lower case and without accents."""
    (work / "heard").mkdir(exist_ok=True)
    waves = [work / "heard" / f"{Path(span.recording).stem}-{span.start:.2f}-{span.end:.2f}.wav" for span in spans]
    for wave, span in zip(waves, spans, strict=True):
        soundfile.write(wave, read_audio(folder / span.recording, span.start, span.end), 16_000)
    subprocess.run([os.environ["JUDGE"], Path(__file__).with_name("transcriber.py"), "fr", *waves], check=True)
    return [anyascii(wave.with_suffix(".heard").read_text()).lower() for wave in waves]


def _distance(text, heard):
    return edit_distance(tuple(letters(anyascii(text))), tuple(letters(heard)))


def _letter_error(text, heard):
    return _distance(text, heard) / len(letters(text))


def _fits_better_moved(texts, number, heard):
    """Whether a transcript is nearer to a cut's text with up to three words taken from an end, or from a neighbour."""
    words = texts[number].split()
    before, after = " ".join(texts[:number]).split(), " ".join(texts[number + 1 :]).split()
    others = [
        other
        for count in (1, 2, 3)
        for other in (words[count:], words[:-count], before[-count:] + words, words + after[:count])
    ]
    return min(_distance(" ".join(other), heard) for other in others) < _distance(texts[number], heard)


if __name__ == "__main__":
    run(chapters, reworded, hours, poems)
