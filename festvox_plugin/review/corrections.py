"""What a person has said that tokens were: in corrections files, in edited TextGrids and in tokens.tsv."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.database.audio import open_audio
from festvox_plugin.formats.spreadsheet import format_table, read_table
from festvox_plugin.formats.text import letters, read_text
from festvox_plugin.formats.textgrid import Interval, read_textgrid
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import LabelledUtterance, Labels, Segment, even_segments, padded
from festvox_plugin.records.speech import Phones, PhoneSet, Utterance, phones_of
from festvox_plugin.records.syllables import edit_distance
from festvox_plugin.records.version import FORMAT, check_format

UNDETERMINED = "undetermined"
HEADING = f"# festvox-postlex corrections, format {FORMAT}\n"
COLUMNS = ("utterance", "position", "word", "realised", "prompt")

_SILENT = ("", "sil", "sp", "pau", "h#", "#")
_SAME_TIME, _SAME_LENGTH = 0.0005, 0.05  # seconds


class Correction(NamedTuple):
    utterance: str
    position: int
    word: str
    realised: Phones | None  # None if the listener could not tell
    prompt: str  # as it was when the correction was made; "" if that is not known
    place: str  # where it was written


@dataclass(slots=True)
class Corrections:
    """The corrections that fit their utterances, and a warning for each that does not."""

    tokens: dict[tuple[str, int], Phones | None] = field(default_factory=dict)
    segments: dict[str, tuple[Segment, ...]] = field(default_factory=dict)  # times from TextGrids
    warnings: list[str] = field(default_factory=list)

    def pins(self) -> dict[tuple[str, int], Phones]:
        return {place: phones for place, phones in self.tokens.items() if phones}

    def apply(self, labels: Labels) -> Labels:
        names = {name for name, _ in self.tokens}
        utterances = [self._applied(each) if each.id in names else each for each in labels.utterances]
        return replace(labels, utterances=utterances, warnings=list(dict.fromkeys([*labels.warnings, *self.warnings])))

    def _applied(self, utterance: LabelledUtterance) -> LabelledUtterance:
        """Return `utterance` as corrected. New phones that were not aligned share their token's time."""
        tokens = list(utterance.tokens)
        for position, label in enumerate(tokens, 1):
            if phones := self.tokens.get((utterance.id, position)):
                rules = label.rules if phones == label.realised else ()
                tokens[position - 1] = replace(
                    label, realised=phones, confidence=1.0, support=1.0, rules=rules, status="corrected"
                )
            elif phones is None and (utterance.id, position) in self.tokens:
                tokens[position - 1] = replace(label, status="undetermined")
        segments = list(self.segments.get(utterance.id, utterance.segments))
        for position, label in enumerate(tokens, 1):
            own = [n for n, segment in enumerate(segments) if segment.position == position] if label.status else []
            if own and tuple(segments[n].phone for n in own) != label.realised:
                start, end = segments[own[0]].start, segments[own[-1]].end
                segments[own[0] : own[-1] + 1] = even_segments(label.realised, start, end, position)
        suspect = "" if utterance.id in self.segments else utterance.suspect
        return replace(utterance, tokens=tuple(tokens), segments=tuple(segments), suspect=suspect)


def read_corrections(path: Path) -> list[Correction]:
    """Read a table with the columns utterance, position and realised. A copy of tokens.tsv is one."""
    if version := re.search(r"festvox-postlex corrections\W+format (\d{1,9})", read_text(path)[:200]):
        check_format(int(version[1]), path)
    rows, _ = read_table(path)
    named = ((n, [cell.lower().replace("realized", "realised") for cell in cells]) for n, (_, cells) in enumerate(rows))
    first, header = next((pair for pair in named if {"utterance", "position", "realised"} <= set(pair[1])), (0, []))
    if rows and not header:
        raise PostlexError(f"{path}: no row names the columns. Start with: {', '.join(COLUMNS)}.")
    corrections = []
    for line, cells in rows[first + 1 :]:
        row = defaultdict(str, zip(header, cells, strict=False))
        if row["position"].lower() == "position" or not row["realised"] + row["position"]:
            continue
        if not (position := re.fullmatch(r"(\d{1,9})([.,]0+)?", row["position"], re.ASCII)):
            raise PostlexError(f'{path}:{line}: "{row["position"]}" is not a position. Count the words from 1.')
        if not row["realised"]:
            raise PostlexError(f"{path}:{line}: realised is empty. Write phones or {UNDETERMINED}, or remove the row.")
        phones = None if row["realised"].lower() in (UNDETERMINED, "?") else tuple(row["realised"].split())
        corrections.append(
            Correction(row["utterance"], int(position[1]), row["word"], phones, row["prompt"], f"{path}:{line}")
        )
    return corrections


def format_corrections(corrections: Iterable[Correction]) -> str:
    rows = ((*each[:3], " ".join(each.realised or [UNDETERMINED]), each.prompt) for each in corrections)
    return HEADING + format_table(COLUMNS, rows)


class CorrectionChecker:
    """Checks corrections against the utterances as they are now. Of two for one token, the later wins."""

    def __init__(
        self, utterances: Sequence[Utterance], texts: Mapping[str, str], audio: Mapping[str, Path], phone_set: PhoneSet
    ) -> None:
        self._tokens = {each.id: each.tokens for each in utterances}
        self._texts, self._audio, self._phone_set = texts, audio, phone_set
        self._phones = {phone.lower(): phone for phone in phone_set.features} | {p: p for p in phone_set.features}
        self.found = Corrections()

    @classmethod
    def of(cls, labels: Labels) -> "CorrectionChecker":
        texts = {each.id: each.text for each in labels.utterances}
        audio = {each.id: each.audio for each in labels.utterances if each.audio}
        return cls(labels.analyses, texts, audio, labels.phone_set)

    def gather(self, paths: Iterable[Path]) -> Corrections:
        """Take tables, TextGrids and folders of TextGrids."""
        for path in paths:
            if path.is_dir():
                self.gather(each for each in sorted(path.iterdir()) if each.suffix.lower() == ".textgrid")
            elif path.suffix.lower() == ".textgrid":
                self._add_textgrid(path)
            else:
                for correction in read_corrections(path):
                    self.take(correction)
        return self.found

    def take(self, correction: Correction) -> None:
        name, position, word, realised, prompt, place = correction
        words = self._words(name)
        if words is None:
            self.found.warnings.append(f"{place}: not applied, since {name} is not among the usable utterances.")
        elif prompt and letters(prompt) != letters(self._texts[name]):
            self.found.warnings.append(
                f"{place}: not applied, since the prompt of {name} has changed. Correct it again."
            )
        elif not 0 < position <= len(words) or (word and letters(word) != words[position - 1]):
            self.found.warnings.append(
                f'{place}: not applied, since {name} has no word "{word or "…"}" at position {position}. '
                "Check the row against tokens.tsv."
            )
        else:
            self.found.tokens[name, position] = realised and tuple(self._phone(phone, place) for phone in realised)

    def _words(self, name: str) -> list[str] | None:
        return [letters(token.word) for token in self._tokens[name]] if name in self._tokens else None

    def _phone(self, symbol: str, place: str) -> str:
        if phone := self._phones.get(symbol) or self._phones.get(symbol.lower()):
            return phone
        raise PostlexError(
            f'{place}: the voice cannot say "{symbol}". Use its phones: {" ".join(self._phone_set.features)}'
        )

    def _add_textgrid(self, path: Path) -> None:
        """A person who saves a TextGrid vouches for all of it: every token is pinned, and its times are kept."""
        name, (words, intervals) = path.stem, read_textgrid(path)
        if [letters(word.text) for word in words] != self._words(name):
            stale = f"its words are not those of the prompt of {name}, which may have changed"
        elif not self._lasts(name, intervals[-1].end):
            stale = f"its length is not that of the recording of {name}, which may have changed"
        else:
            self._take_phones(path, words, intervals)
            return
        self.found.warnings.append(f"{path}: not applied, since {stale}. Delete it to get a new one.")

    def _lasts(self, name: str, seconds: float) -> bool:
        with suppress(KeyError, PostlexError), open_audio(self._audio[name]) as sound:
            return bool(abs(sound.frames / sound.samplerate - seconds) < _SAME_LENGTH)
        return True

    def _take_phones(self, path: Path, words: list[Interval], intervals: list[Interval]) -> None:
        spoken = [each for each in intervals if each.text.lower() not in _SILENT or each.text in self._phones]
        canonicals = [phones_of(token.canonical) for token in self._tokens[path.stem]]
        segments: list[Segment] = []
        reached = 0.0
        for position, (word, own) in enumerate(zip(words, _by_word(spoken, words, canonicals), strict=True), 1):
            if not own:
                raise PostlexError(f'{path}: "{word.text}" at {word.start:.2f} s has no phones. Give it one, or ?.')
            if (start := round(own[0].start, 4)) > reached:
                segments += even_segments((self._phone_set.pause,), reached, start, 0)
            doubted = any(each.text.lower() in ("?", UNDETERMINED) for each in own)
            # A blank inside a word is a phone that was rubbed out, and its time goes to the one before.
            for each, end in zip(own, [*(after.start for after in own[1:]), own[-1].end], strict=True):
                phones = ("?",) if doubted else tuple(self._phone(symbol, str(path)) for symbol in each.text.split())
                segments += even_segments(phones, round(each.start, 4), reached := round(end, 4), position)
            said = tuple(segment.phone for segment in segments if segment.position == position)
            self.found.tokens[path.stem, position] = None if doubted else said
        if (end := round(intervals[-1].end, 4)) > reached:
            segments += even_segments((self._phone_set.pause,), reached, end, 0)
        self.found.segments[path.stem] = padded(segments, self._phone_set.pause)


def _by_word(phones: list[Interval], words: list[Interval], canonicals: list[Phones]) -> list[list[Interval]]:
    """Share the phones out by their times. Where a boundary was moved on one tier only, their names decide."""
    middles = [(phone.start + phone.end) / 2 for phone in phones]
    cuts = [0, *(bisect(middles, (word.end + after.start) / 2) for word, after in pairwise(words)), len(phones)]
    names = tuple(phone.text for phone in phones)
    for n in range(1, len(words)):
        if all(abs(phone.start - words[n].start) > _SAME_TIME for phone in phones):
            first, last = cuts[n - 1], cuts[n + 1]
            costs = {
                cut: edit_distance(canonicals[n - 1], names[first:cut]) + edit_distance(canonicals[n], names[cut:last])
                for cut in sorted(range(first + 1, last), key=lambda cut: abs(cut - cuts[n]))[:5]
            }
            cuts[n] = min(costs, key=costs.__getitem__, default=cuts[n])
    return [phones[first:last] for first, last in pairwise(cuts)]
