"""Join utterances into long recordings with inexact texts, and score the cuts that `split` makes of them.

The time of each word comes from PocketSphinx, which aligns the separate utterances with their true texts.
"""

import csv
import json
import random
import re
from typing import NamedTuple

import numpy as np
import soundfile
from pocketsphinx import Decoder

from benchmarks.peer import decode, read_pcm
from festvox_plugin.formats.text import letters
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.voice import find_voice
from festvox_plugin.records.speech import phones_of
from festvox_plugin.runtime.work import Work

TRUTH_FILE = "truth.json"

_SLACK = 0.05  # seconds by which a word may cross the edge of a cut, since its own times are no surer
_SENTENCES_IN_PARAGRAPH = 5


class Flaws(NamedTuple):
    """How a chapter's text differs from its recording."""

    preamble: int = 3  # utterances at the start that are not written
    unwritten: float = 0.05  # the share of the others that are not written
    unread: float = 0.05  # sentences that were not said, for each that was
    reworded: float = 0.0  # the share of the written ones in which a word is swapped, added or dropped
    gaps: tuple[float, float] = (0.0, 0.5)  # the least and the most seconds of silence added after an utterance


class Score(NamedTuple):
    """How good the cuts of some chapters are."""

    kept: float  # the share of the words both said and written that lie in an exact cut
    exact: float  # the share of the cuts that hold exactly their words
    seconds: list[float]  # the length of each cut
    wrong: list[tuple[dict, str]]  # each other cut's row, and the words that it does hold


def word_times(texts, audio):
    """Return, by id, the (word, start, end) of each written word. An utterance that cannot be aligned is left out."""
    words = {name: [word for word in text.split() if letters(word)] for name, text in texts.items()}
    vocabulary = sorted({word for utterance in words.values() for word in utterance})
    entries = {word: f"w{number}" for number, word in enumerate(vocabulary)}
    decoder = Decoder(lm=None, bestpath=False, loglevel="FATAL")
    for spoken in analyse({entry: word for word, entry in entries.items()}, find_voice(None), Work(1))[0]:
        guess = " ".join(phone for token in spoken.tokens for phone in phones_of(token.canonical))
        listed = decoder.lookup_word(vocabulary[int(spoken.id[1:])].lower().strip('.,;:!?"'))
        decoder.add_word(spoken.id, listed or guess.upper().replace("AX", "AH"), False)

    times = {}
    for name, utterance in words.items():
        decoder.set_align_text(" ".join(entries[word] for word in utterance))
        decode(decoder, read_pcm(audio[name]))
        found = [segment for segment in decoder.seg() or () if re.fullmatch(r"w\d+", segment.word)]
        if len(found) == len(utterance):
            pairs = zip(utterance, found, strict=True)
            times[name] = [(word, found.start_frame / 100, (found.end_frame + 1) / 100) for word, found in pairs]
    return times


def write_chapters(folder, chapters, audio, times, spare, flaws, seed=0):
    """Write a WAV file and a text for each chapter, and the truth about them all.

    Args:
        chapters: the ids of each chapter's utterances.
        times: as `word_times` returns them.
        spare: sentences that no chapter says.
    """
    folder.mkdir(parents=True, exist_ok=True)
    generator, truth = random.Random(seed), {}
    unread = iter(generator.choices(spare, k=sum(map(len, chapters))))
    for number, names in enumerate(chapters, 1):
        path, sentences, said = folder / f"chapter-{number}.wav", [], []
        rate = soundfile.info(audio[names[0]]).samplerate
        with soundfile.SoundFile(path, "w", rate, 1, "PCM_16") as recording:
            for position, name in enumerate(names):
                is_written = position >= flaws.preamble and generator.random() >= flaws.unwritten
                words = [word for word, _, _ in times[name]]
                is_reworded = flaws.reworded > 0 and len(words) > 2 and generator.random() < flaws.reworded
                if is_reworded:
                    words = _reworded(words, generator.choice(generator.choice(spare).split()[:-1]), generator)
                matches, offset = is_written and not is_reworded, recording.frames / rate
                said += [(word, offset + start, offset + end, matches) for word, start, end in times[name]]
                recording.write(soundfile.read(audio[name], dtype="int16")[0])
                recording.write(np.zeros(round(generator.uniform(*flaws.gaps) * rate), np.int16))
                if is_written:
                    sentences.append(" ".join(words))
                if generator.random() < flaws.unread:
                    sentences.append(next(unread))
        path.with_suffix(".txt").write_text(_prose(f"CHAPTER {number}", sentences))
        truth[path.name] = said
    (folder / TRUTH_FILE).write_text(json.dumps(truth))
    return folder


def _reworded(words, other, generator):
    """Return `words` with `other` before an inner one or in its place, or else without that one."""
    place = generator.randrange(1, len(words) - 1)
    return [*words[:place], *generator.choice([[other], [other, words[place]], []]), *words[place + 1 :]]


def _prose(title, sentences):
    """Return a title and sentences, laid out in paragraphs."""
    closed = [sentence if sentence[-1] in ".!?" else sentence.rstrip(",") + "." for sentence in sentences]
    starts = range(0, len(closed), _SENTENCES_IN_PARAGRAPH)
    return "\n\n".join([title, *(" ".join(closed[start : start + _SENTENCES_IN_PARAGRAPH]) for start in starts)]) + "\n"


def read_rows(path):
    """Return the rows of a table that `split` wrote, each as a dictionary by column."""
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def score_cuts(folder, database):
    """Score the cuts in `database` against the truth about the chapters in `folder`.

    A cut is exact if the words that reach into it are those of its text, and none of them reaches out of it.
    """
    truth = json.loads((folder / TRUTH_FILE).read_text())
    kept, seconds, wrong = 0, [], []
    for cut in read_rows(database / "cuts.tsv"):
        start, end = float(cut["start"]), float(cut["end"])
        held = [word for word in truth[cut["recording"]] if word[2] > start + _SLACK and word[1] < end - _SLACK]
        heard = " ".join(word[0] for word in held)
        if letters(heard) == letters(cut["text"]) and held[0][1] >= start - _SLACK and held[-1][2] <= end + _SLACK:
            kept += sum(is_written for *_, is_written in held)
        else:
            wrong.append((cut, heard))
        seconds.append(end - start)
    matching = sum(is_written for said in truth.values() for *_, is_written in said)
    return Score(kept / matching, 1 - len(wrong) / len(seconds), seconds, wrong)
