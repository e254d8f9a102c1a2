"""Let the audio decide which marks of the texts, such as [breath] or (he said), were read aloud."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from align.arrays import IMPOSSIBLE
from festvox_plugin.database.layouts import Database
from festvox_plugin.database.marks import MarkedText, find_marks, has_marks
from festvox_plugin.labelling.causes import evenly
from festvox_plugin.labelling.trials import Hearing, Listener, Trial, prepare_hearing
from festvox_plugin.records.speech import Phones

_MOST_HEARD = 24  # occurrences of one mark; the rest go with the majority
_GAIN = 5.0  # nats for each phone of a mark, that it must gain to count as read aloud
_NOTE_GAIN = 15.0  # the same, for a mark that looks like a transcriber's note
_NOTE_OCCURRENCES = 3  # a mark that recurs so often looks like one, in any language
_NOISES = "breath|laugh|noise|cough|silence|pause|music|sigh|click|smack|beep|inaudible"
_NOTE = re.compile(rf"\W*(\w+[ _-])?({_NOISES})(s|ing|ter)?\W*")


class _Place(NamedTuple):
    utterance: str
    number: int  # of the mark in its text
    is_note: bool  # whether it looks like a transcriber's note


def settle_marks(database: Database, listener: Listener) -> Database:
    """Return `database` with the marks that were not read aloud taken out of its texts."""
    marked = {name: find_marks(text) for name, text in database.texts.items() if has_marks(text)}
    places = _places(marked)
    sample = [place for found in places.values() for place in evenly(found, _MOST_HEARD)]
    heard = _listen(database, marked, sample, listener) if sample else {}

    aloud, left_out = defaultdict(set), Counter[str]()
    for written, found in places.items():
        verdicts = [heard[place] for place in found if place in heard]
        usually = 2 * sum(verdicts) > len(verdicts) if verdicts else not found[0].is_note
        for place in found:
            if heard.get(place, usually):
                aloud[place.utterance].add(place.number)
            else:
                left_out[written] += 1
    texts = database.texts | {name: text.said(aloud[name]) for name, text in marked.items()}
    origin = database.origin and database.origin._replace(marks_left_out=tuple(left_out.most_common()))
    return replace(database, texts=texts, origin=origin)


def _places(marked: dict[str, MarkedText]) -> dict[str, list[_Place]]:
    """Return the places of each mark, by the mark as it is written, in lower case."""
    found = defaultdict(list)
    for name, text in marked.items():
        for number, mark in enumerate(text.marks):
            found[mark.written.casefold()].append((name, number))
    places = {}
    for written, pairs in found.items():
        is_note = len(pairs) >= _NOTE_OCCURRENCES or bool(_NOTE.fullmatch(written))
        places[written] = [_Place(name, number, is_note) for name, number in pairs]
    return places


def _listen(
    database: Database, marked: dict[str, MarkedText], places: list[_Place], listener: Listener
) -> dict[_Place, bool]:
    """Return whether the mark at each of `places` was read aloud, where that can be told."""
    listener.work.report("Listening for words in brackets", 0, 1)
    wordings = {place: _wordings(marked[place.utterance], place.number) for place in places}
    trials = (
        Trial(database.audio[place.utterance], text) for place in places for pair in wordings[place] for text in pair
    )
    guesses: dict[str, set[int]] = {place.utterance: set() for place in places}
    for place in places:
        if not place.is_note:  # or a flat start would learn a cough as the phones of "cough"
            guesses[place.utterance].add(place.number)
    examples = (Trial(database.audio[name], marked[name].said(aloud)) for name, aloud in guesses.items())
    hearing = prepare_hearing(database, trials, listener, examples=examples)

    def is_aloud(place: _Place) -> bool | None:
        for with_mark, without in wordings[place]:
            gain = _gain(hearing, database.audio[place.utterance], with_mark, without)
            if gain is not None:
                return gain >= (_NOTE_GAIN if place.is_note else _GAIN)
        return None

    verdicts = listener.work.map("", is_aloud, places)
    return {place: verdict for place, verdict in zip(places, verdicts, strict=True) if verdict is not None}


def _wordings(text: MarkedText, number: int) -> list[tuple[str, str]]:
    """Return a text with and without one mark: first among all its other marks, then, in case that fails, alone."""
    others = set(range(len(text.marks))) - {number}
    return list(dict.fromkeys((text.said({*context, number}), text.said(context)) for context in (others, set())))


def _gain(hearing: Hearing, recording: Path, with_mark: str, without: str) -> float | None:
    """Return the nats that a recording gains for each phone that `with_mark` adds, or None if that cannot be told.

    Any phones fit a laugh or a beep better than a pause does. So the words must also beat their own phones in reverse.
    """
    longer, shorter = hearing.words.get(with_mark, []), hearing.words.get(without, [])
    if not longer and len(with_mark.split()) > len(without.split()) + 1:
        return None  # a clause with a word that the dictionary lacks is no less likely to have been read
    said, unsaid = hearing.score_words(recording, longer), hearing.score_words(recording, shorter)
    if said == IMPOSSIBLE:
        return None if unsaid == IMPOSSIBLE else IMPOSSIBLE
    start, end = _difference(longer, shorter)
    words = longer[start:end]
    backwards = [phones[::-1] for phones in reversed(words)]
    if backwards != words:
        unsaid = max(unsaid, hearing.score_words(recording, [*longer[:start], *backwards, *longer[end:]]))
    return (said - unsaid) / max(sum(map(len, words)), 1)


def _difference(longer: list[Phones], shorter: list[Phones]) -> tuple[int, int]:
    """Return the start and end of the words of `longer` that `shorter` lacks."""
    start = _shared_start(longer, shorter)
    return start, len(longer) - _shared_start(longer[start:][::-1], shorter[start:][::-1])


def _shared_start(one: list[Phones], other: list[Phones]) -> int:
    differing = (index for index, (first, second) in enumerate(zip(one, other, strict=False)) if first != second)
    return next(differing, min(len(one), len(other)))
