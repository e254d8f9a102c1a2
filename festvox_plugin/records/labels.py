"""What labelling finds. Times are in seconds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from festvox_plugin.records.speech import Phones, PhoneSet, Utterance

SHORTEST_PAUSE = 0.015  # FestVox needs one at either end, with a 5 ms frame for each state


class Segment(NamedTuple):
    """A phone or a pause."""

    phone: str
    start: float
    end: float
    position: int  # of its token in the utterance, from 1; 0 for a pause
    state_ends: tuple[float, float]  # where the first two of its three states end


@dataclass(frozen=True, slots=True, kw_only=True)
class Label:
    """How one token was said."""

    word: str
    canonical: Phones
    realised: Phones
    confidence: float = 1.0  # that `realised` is the best of the token's variants
    support: float = 1.0  # that another listener would hear `realised` rather than `canonical`
    rivals: tuple[Phones, ...] = ()  # the variants that lost, best first
    rules: tuple[str, ...] = ()  # that turned `canonical` into `realised`
    status: Literal["", "corrected", "undetermined"] = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class LabelledUtterance:
    id: str
    text: str
    audio: Path | None  # None if it came from a transcription
    tokens: tuple[Label, ...]
    segments: tuple[Segment, ...]  # end to end, from the start of the recording to its end
    suspect: str = ""  # why its audio seems not to match its text; if so, nothing is learned from it

    def spans(self) -> list[tuple[float, float]]:
        """Return when each token starts and ends."""
        ends = {segment.position: segment.end for segment in self.segments}
        starts = {segment.position: segment.start for segment in reversed(self.segments)}
        return [(starts[position], ends[position]) for position in range(1, len(self.tokens) + 1)]


@dataclass(frozen=True, slots=True, kw_only=True)
class Verdict:
    """What validation made of one rule."""

    rule: str  # as narrowed, if it was
    stage: str
    tokens: int  # that the rule touches
    tested: int
    better: int  # of those tested, where the rule's variant fits better
    gain: float  # nats; over all its tokens for a kept rule, over those tested for another
    evidence: float
    needed: float
    kept: bool
    reason: str
    likelihood: float  # of a frame, on average, once this rule has been kept or not


@dataclass(slots=True, kw_only=True)
class Labels:
    """A labelled database: all that learning and every output need."""

    database: Path
    settings: dict[str, Any]
    phone_set: PhoneSet
    utterances: list[LabelledUtterance]
    analyses: list[Utterance]  # the front end's view of the same utterances
    rules: list[str] = field(default_factory=list)  # kept or given, in order
    forms: Mapping[str, list[Phones]] = field(default_factory=dict)  # trusted words, from full to reduced
    verdicts: list[Verdict] = field(default_factory=list)
    changes: list[int] = field(default_factory=list)  # labels changed in each iteration
    skipped: dict[str, str] = field(default_factory=dict)
    unknown_words: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def trusted(self) -> Iterator[tuple[LabelledUtterance, Utterance]]:
        return (pair for pair in zip(self.utterances, self.analyses, strict=True) if not pair[0].suspect)


def even_segments(phones: Phones, start: float, end: float, position: int) -> list[Segment]:
    """Share a stretch of time equally among some phones, and each phone's among its states."""
    third = (end - start) / len(phones) / 3
    times = [*(round(start + third * step, 4) for step in range(3 * len(phones))), end]
    return [
        Segment(phone, times[at], times[at + 3], position, (times[at + 1], times[at + 2]))
        for at, phone in zip(range(0, len(times), 3), phones, strict=False)
    ]


def padded(segments: list[Segment], pause: str) -> tuple[Segment, ...]:
    """Return `segments` with a pause at either end, taken from the first or last phone if need be."""
    if (first := segments[0]).position:
        cut = round(first.start + min(SHORTEST_PAUSE, (first.end - first.start) / 2), 4)
        segments[:1] = even_segments((pause,), first.start, cut, 0) + even_segments(
            (first.phone,), cut, first.end, first.position
        )
    if (last := segments[-1]).position:
        cut = round(last.end - min(SHORTEST_PAUSE, (last.end - last.start) / 2), 4)
        segments[-1:] = even_segments((last.phone,), last.start, cut, last.position) + even_segments(
            (pause,), cut, last.end, 0
        )
    return tuple(segments)
