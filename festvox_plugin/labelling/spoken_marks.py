"""Let the audio decide which marks of the texts, such as [breath] or (he said), were read aloud."""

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


class _Place(NamedTuple):
    utterance: str
    number: int  # of the mark in its text


def settle_marks(database: Database, listener: Listener) -> Database:
    """Return `database` with the marks that were not read aloud taken out of its texts."""
    marked = {name: find_marks(text) for name, text in database.texts.items() if has_marks(text)}
    if not marked:
        return database
    places: dict[str, list[_Place]] = defaultdict(list)  # by the mark as written
    for name, text in marked.items():
        for number, mark in enumerate(text.marks):
            places[mark.written.casefold()].append(_Place(name, number))
    sample = [place for found in places.values() for place in evenly(found, _MOST_HEARD)]
    heard = _listen(database, marked, sample, listener) if sample else {}

    aloud, left_out = defaultdict(set), Counter[str]()
    for written, found in places.items():
        verdicts = [heard[place] for place in found if place in heard]
        usually = 2 * sum(verdicts) > len(verdicts) if verdicts else written.startswith("(") and " " in written
        for place in found:
            if heard.get(place, usually):
                aloud[place.utterance].add(place.number)
            else:
                left_out[written] += 1
    texts = database.texts | {name: text.said(aloud[name]) for name, text in marked.items()}
    origin = database.origin and database.origin._replace(marks_left_out=tuple(left_out.most_common()))
    return replace(database, texts=texts, origin=origin)


def _listen(
    database: Database, marked: dict[str, MarkedText], places: list[_Place], listener: Listener
) -> dict[_Place, bool]:
    """Return whether the mark at each of `places` was read aloud, where that can be told."""
    listener.work.report("Listening for words in brackets", 0, 1)
    wordings = {place: _wordings(marked[place.utterance], place.number) for place in places}
    trials = (
        Trial(database.audio[place.utterance], text) for place in places for pair in wordings[place] for text in pair
    )
    hearing = prepare_hearing(database, trials, listener)

    def is_aloud(place: _Place) -> bool | None:
        verdicts = (_is_said(hearing, database.audio[place.utterance], *pair) for pair in wordings[place])
        return next((verdict for verdict in verdicts if verdict is not None), None)

    verdicts = listener.work.map("", is_aloud, places)
    return {place: verdict for place, verdict in zip(places, verdicts, strict=True) if verdict is not None}


def _wordings(text: MarkedText, number: int) -> list[tuple[str, str]]:
    """Return a text with and without one mark: first among all its other marks, then, in case that fails, alone."""
    others = set(range(len(text.marks))) - {number}
    return list(dict.fromkeys((text.said({*context, number}), text.said(context)) for context in (others, set())))


def _is_said(hearing: Hearing, recording: Path, with_mark: str, without: str) -> bool | None:
    """Return whether a recording has the words that `with_mark` adds, or None if it fits neither text.

    Any phones fit a laugh or a beep better than a pause does. So the words must also beat their own phones in reverse.
    """
    longer, shorter = hearing.words.get(with_mark, []), hearing.words.get(without, [])
    said, unsaid = hearing.score_words(recording, longer), hearing.score_words(recording, shorter)
    if said == IMPOSSIBLE:
        return None if unsaid == IMPOSSIBLE else False
    start, end = _difference(longer, shorter)
    words = longer[start:end]
    backwards = [phones[::-1] for phones in reversed(words)]
    if backwards != words:
        unsaid = max(unsaid, hearing.score_words(recording, [*longer[:start], *backwards, *longer[end:]]))
    return said - unsaid >= _GAIN * sum(map(len, words))


def _difference(longer: list[Phones], shorter: list[Phones]) -> tuple[int, int]:
    """Return the start and end of the words of `longer` that `shorter` lacks."""
    start = _shared_start(longer, shorter)
    return start, len(longer) - _shared_start(longer[start:][::-1], shorter[start:][::-1])


def _shared_start(one: list[Phones], other: list[Phones]) -> int:
    differing = (index for index, (first, second) in enumerate(zip(one, other, strict=False)) if first != second)
    return next(differing, min(len(one), len(other)))
