"""The results of labelling: realised pronunciations, phone times and verdicts on rules. Times are in seconds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from festvox_plugin.records.speech import Phones, PhoneSet, Utterance
from festvox_plugin.records.summary import ReadSummary

SHORTEST_PAUSE = 0.015  # FestVox needs one at either end, with a 5 ms frame for each state
KEPT_APART = "but the speaker keeps the two sounds apart"  # ends the reason of such a verdict
_STATES = 3  # HMM states in a phone
_TIME_DECIMALS = 4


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
    """An utterance with a label for each token, and the times of its phones and pauses."""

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


class Uncorrected(NamedTuple):
    """An utterance as it was before a person corrected it."""

    utterance: LabelledUtterance
    lasting_files: dict[int, str]  # by position, the file of each correction that `learn` would not find again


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
    likelihood: float  # mean log-likelihood of a frame, once this rule has been kept or not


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
    read: ReadSummary | None = None
    uncorrected: dict[str, Uncorrected] = field(default_factory=dict)  # by id, of the utterances with corrections

    def has_stress(self) -> bool:
        """Return whether the front end marks stress. Sphinx's dictionaries do not."""
        tokens = (token for analysis in self.analyses for token in analysis.tokens)
        return any(syllable.stress for token in tokens for syllable in token.canonical)

    def trusted(self) -> Iterator[tuple[LabelledUtterance, Utterance]]:
        """Yield each utterance that is not suspect, with the front end's analysis of it."""
        pairs = zip(self.utterances, self.analyses, strict=True)
        return ((utterance, analysis) for utterance, analysis in pairs if not utterance.suspect)


def even_segments(phones: Phones, start: float, end: float, position: int) -> list[Segment]:
    """Share a stretch of time equally among some phones, and each phone's among its states."""
    state_duration = (end - start) / len(phones) / _STATES
    times = [round(start + state_duration * state, _TIME_DECIMALS) for state in range(_STATES * len(phones))]
    times.append(end)
    segments = []
    for index, phone in enumerate(phones):
        phone_start, first_end, second_end, phone_end = times[_STATES * index : _STATES * (index + 1) + 1]
        segments.append(Segment(phone, phone_start, phone_end, position, (first_end, second_end)))
    return segments


def with_edge_pauses(segments: list[Segment], pause: str) -> tuple[Segment, ...]:
    """Return `segments` with a pause at either end, taken from the first or last phone if need be.

    The list is changed in place too.
    """
    first = segments[0]
    if first.position:
        cut = round(first.start + min(SHORTEST_PAUSE, (first.end - first.start) / 2), _TIME_DECIMALS)
        segments[:1] = [
            *even_segments((pause,), first.start, cut, 0),
            *even_segments((first.phone,), cut, first.end, first.position),
        ]
    last = segments[-1]
    if last.position:
        cut = round(last.end - min(SHORTEST_PAUSE, (last.end - last.start) / 2), _TIME_DECIMALS)
        segments[-1:] = [
            *even_segments((last.phone,), last.start, cut, last.position),
            *even_segments((pause,), cut, last.end, 0),
        ]
    return tuple(segments)
