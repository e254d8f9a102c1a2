"""What the stages of `split` pass to each other."""

from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

from festvox_plugin.database.long_recordings import TIMED_SUFFIXES

MARGIN = 0.25  # seconds of silence at either end of a cut, at most


class Break(IntEnum):
    """What the text has between two tokens, weakest first."""

    NONE = 0  # they are of one written word, such as a number
    WORD = 1
    CLAUSE = 2
    SENTENCE = 3
    PARAGRAPH = 4
    HEADING = 5  # a paragraph ends with no punctuation, so no cut may run on from it


@dataclass(frozen=True, slots=True)
class Source:
    """A long recording, and the file that has its words."""

    name: str  # the recording's path within the folder
    audio: Path
    text: Path

    @property
    def is_timed(self) -> bool:
        """Whether the file says when its words are spoken."""
        return self.text.suffix.lower() in TIMED_SUFFIXES


@dataclass(frozen=True, slots=True)
class Pause:
    """What lies between two sounds. It may have no length. Times are in seconds."""

    start: float
    end: float
    parting: float  # where to cut: what comes before is the first sound's, and the rest is the second's
    is_outermost: bool = False  # whether it begins or ends the recording

    @property
    def seconds(self) -> float:
        """Its length."""
        return self.end - self.start


@dataclass(frozen=True, slots=True)
class Phrase:
    """Tokens that are said in a row, and the pauses on either side."""

    tokens: range
    before: Pause
    after: Pause

    @property
    def speech(self) -> tuple[float, float]:
        """The start of its first token and the end of its last, in seconds."""
        return self.before.end, self.after.start

    @property
    def times(self) -> tuple[float, float]:
        """Its start and end with a margin of silence, in seconds."""
        return max(self.before.parting, self.before.end - MARGIN), min(self.after.parting, self.after.start + MARGIN)

    @property
    def seconds(self) -> float:
        """Its length with that margin."""
        start, end = self.times
        return end - start

    def through(self, last: "Phrase") -> "Phrase":
        """Return the phrase that reaches from the start of this one to the end of `last`."""
        return Phrase(range(self.tokens.start, last.tokens.stop), self.before, last.after)


@dataclass(frozen=True, slots=True)
class Cut:
    """One utterance of the new database. Times are seconds in its recording."""

    utterance: str
    recording: str
    start: float
    end: float
    text: str


@dataclass(frozen=True, slots=True)
class Omission:
    """Audio or text that is in no cut. Text that was not read starts and ends where it would have come."""

    recording: str
    start: float | None
    end: float | None
    line: int | None  # where `text` begins in its file
    text: str
    reason: str

    @property
    def is_of_file(self) -> bool:
        """Whether the reason is about a file as a whole. It then has no times."""
        return self.start is None

    @property
    def message(self) -> str:
        """The reason, after the name of the file unless it gives that itself."""
        return self.reason if f"{self.recording}:" in self.reason else f"{self.recording}: {self.reason}"


@dataclass(frozen=True, slots=True)
class Passage:
    """Some text, and when it is said: a cut that has no id yet."""

    start: float
    end: float
    text: str


@dataclass(frozen=True, slots=True)
class Division:
    """What is to be kept of one recording, and what is not."""

    source: Source
    passages: list[Passage]  # in order of their starts
    omissions: list[Omission]


def whole_file(name: str, reason: str) -> Omission:
    """Return the omission of all of a file."""
    return Omission(name, None, None, None, "", reason)


def unusable(source: Source, reason: str) -> Division:
    """Return the division of a recording of which nothing can be kept."""
    return Division(source, [], [whole_file(source.name, reason)])
