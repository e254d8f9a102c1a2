"""What a person has said that tokens were, and how that is applied to the labels."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.records.labels import LabelledUtterance, Labels, Segment, even_segments
from festvox_plugin.records.speech import Phones

NOT_APPLIED = ": not applied, since "  # in the warning about a correction that does not fit
UNDETERMINED = "undetermined"
UNDETERMINED_MARKS = (UNDETERMINED, "?")  # what a listener who cannot tell may write


class Correction(NamedTuple):
    """How a listener heard one token."""

    utterance: str
    position: int  # of the token, from 1
    word: str
    realised: Phones | None  # None if the listener could not tell
    prompt: str  # as it was when the correction was made; "" if that is not known
    place: str  # the file and line where it was written


@dataclass(slots=True)
class Corrections:
    """The corrections that fit their utterances, and a warning for each that does not."""

    tokens: dict[tuple[str, int], Phones | None] = field(default_factory=dict)  # by utterance id and position
    segments: dict[str, tuple[Segment, ...]] = field(default_factory=dict)  # times from TextGrids
    warnings: list[str] = field(default_factory=list)
    files: dict[tuple[str, int], Path] = field(default_factory=dict)  # the file or folder that gave each of `tokens`

    def pins(self) -> dict[tuple[str, int], Phones]:
        """Return the phones that the aligner must keep, by utterance id and position."""
        return {place: phones for place, phones in self.tokens.items() if phones}

    def apply(self, labels: Labels) -> Labels:
        """Return a corrected copy of `labels`, with the warnings added."""
        names = {name for name, _ in self.tokens}
        utterances = [
            self._applied(utterance) if utterance.id in names else utterance for utterance in labels.utterances
        ]
        return replace(labels, utterances=utterances, warnings=list(dict.fromkeys([*labels.warnings, *self.warnings])))

    def _applied(self, utterance: LabelledUtterance) -> LabelledUtterance:
        """Return `utterance` as corrected. New phones that were not aligned share their token's time."""
        tokens = list(utterance.tokens)
        for position, label in enumerate(tokens, 1):
            phones = self.tokens.get((utterance.id, position))
            if phones:
                rules = label.rules if phones == label.realised else ()
                tokens[position - 1] = replace(
                    label, realised=phones, confidence=1.0, support=1.0, rules=rules, status="corrected"
                )
            elif phones is None and (utterance.id, position) in self.tokens:
                tokens[position - 1] = replace(label, status="undetermined")
        segments = list(self.segments.get(utterance.id, utterance.segments))
        for position, label in enumerate(tokens, 1):
            if not label.status:
                continue
            indices = [index for index, segment in enumerate(segments) if segment.position == position]
            if indices and tuple(segments[index].phone for index in indices) != label.realised:
                first, last = indices[0], indices[-1]
                start, end = segments[first].start, segments[last].end
                segments[first : last + 1] = even_segments(label.realised, start, end, position)
        suspect = "" if utterance.id in self.segments else utterance.suspect
        return replace(utterance, tokens=tuple(tokens), segments=tuple(segments), suspect=suspect)
