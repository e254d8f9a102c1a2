"""Check corrections, from tables and edited TextGrids, against the utterances as they are now."""

from bisect import bisect
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from festvox_plugin.database.audio import open_audio
from festvox_plugin.formats.text import letters
from festvox_plugin.formats.textgrid import Interval, read_textgrid
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels, Segment, even_segments, with_edge_pauses
from festvox_plugin.records.speech import Phones, PhoneSet, Utterance, phones_of
from festvox_plugin.records.syllables import edit_distance
from festvox_plugin.review.correction_tables import read_corrections
from festvox_plugin.review.corrections import NOT_APPLIED, UNDETERMINED_MARKS, Correction, Corrections

_SILENT = ("", "sil", "sp", "pau", "h#", "#")
_SAME_TIME = 0.0005  # seconds between boundaries that count as one
_SAME_LENGTH = 0.05  # seconds by which a TextGrid may differ from its recording
_NEAREST_CUTS = 5  # places tried for a word boundary that falls on no phone boundary


class CorrectionCollector:
    """Collects the corrections that fit their utterances. Of two for one token, the later wins."""

    def __init__(
        self, utterances: Sequence[Utterance], texts: Mapping[str, str], audio: Mapping[str, Path], phone_set: PhoneSet
    ) -> None:
        self._tokens = {utterance.id: utterance.tokens for utterance in utterances}
        self._texts, self._audio, self._phone_set = texts, audio, phone_set
        self._phones = {phone.lower(): phone for phone in phone_set.features}
        self._phones |= {phone: phone for phone in phone_set.features}
        self._corrections = Corrections()

    @classmethod
    def of(cls, labels: Labels) -> "CorrectionCollector":
        """Return a checker for the utterances of a labelled database."""
        texts = {utterance.id: utterance.text for utterance in labels.utterances}
        audio = {utterance.id: utterance.audio for utterance in labels.utterances if utterance.audio}
        return cls(labels.analyses, texts, audio, labels.phone_set)

    def gather(self, paths: Iterable[Path]) -> Corrections:
        """Read tables, TextGrids and folders of TextGrids, in order, and return all the corrections so far."""
        tokens, files = dict(self._corrections.tokens), self._corrections.files
        for path in paths:
            self._corrections.tokens = {}
            self._read(path)
            tokens |= self._corrections.tokens
            files |= dict.fromkeys(self._corrections.tokens, path)
        self._corrections.tokens = tokens
        return self._corrections

    def _read(self, path: Path) -> None:
        """Take the corrections of one table, TextGrid or folder of TextGrids."""
        if path.is_dir():
            for child in sorted(path.iterdir()):
                if child.suffix.lower() == ".textgrid":
                    self._add_textgrid(child)
        elif path.suffix.lower() == ".textgrid":
            self._add_textgrid(path)
        else:
            for correction in read_corrections(path):
                self.take(correction)

    def _refuse(self, place: object, reason: str) -> None:
        self._corrections.warnings.append(f"{place}{NOT_APPLIED}{reason}")

    def take(self, correction: Correction) -> None:
        """Accept one correction, or warn that it does not fit. A phone that the voice lacks raises PostlexError."""
        name, position, word, realised, prompt, place = correction
        words = self._words(name)
        if words is None:
            self._refuse(place, f"{name} is not among the usable utterances.")
        elif prompt and letters(prompt) != letters(self._texts[name]):
            self._refuse(place, f"the prompt of {name} has changed. Correct it again.")
        elif not 0 < position <= len(words) or (word and letters(word) != words[position - 1]):
            self._refuse(
                place, f'{name} has no word "{word or "…"}" at position {position}. Check the row against tokens.tsv.'
            )
        else:
            self._corrections.tokens[name, position] = realised and tuple(
                self._phone(phone, place) for phone in realised
            )

    def _words(self, name: str) -> list[str] | None:
        """Return the letters of each word of an utterance, or None if there is no such utterance."""
        return [letters(token.word) for token in self._tokens[name]] if name in self._tokens else None

    def _phone(self, symbol: str, place: str) -> str:
        """Return the voice's phone for `symbol`, which may be typed in another case."""
        phone = self._phones.get(symbol) or self._phones.get(symbol.lower())
        if phone:
            return phone
        raise PostlexError(
            f'{place}: the voice cannot say "{symbol}". Use its phones: {" ".join(self._phone_set.features)}'
        )

    def _add_textgrid(self, path: Path) -> None:
        """A person who saves a TextGrid vouches for all of it: every token is pinned, and its times are kept."""
        name = path.stem
        words, intervals = read_textgrid(path)
        if [letters(word.text) for word in words] != self._words(name):
            stale = f"its words are not those of the prompt of {name}, which may have changed"
        elif not self._has_length(name, intervals[-1].end):
            stale = f"its length is not that of the recording of {name}, which may have changed"
        else:
            self._take_phones(path, words, intervals)
            return
        self._refuse(path, f"{stale}. Delete it to get a new one.")

    def _has_length(self, name: str, seconds: float) -> bool:
        """Return whether an utterance's recording is about this long. One that cannot be read passes."""
        with suppress(KeyError, PostlexError), open_audio(self._audio[name]) as sound:
            return bool(abs(sound.frames / sound.samplerate - seconds) < _SAME_LENGTH)
        return True

    def _take_phones(self, path: Path, words: list[Interval], intervals: list[Interval]) -> None:
        """Record the phones and times of a TextGrid, given its word tier and its phone tier."""
        name, pause = path.stem, self._phone_set.pause
        spoken = [phone for phone in intervals if phone.text.lower() not in _SILENT or phone.text in self._phones]
        canonicals = [phones_of(token.canonical) for token in self._tokens[name]]
        by_word = _phones_by_word(spoken, words, canonicals)
        segments: list[Segment] = []
        reached = 0.0
        for position, (word, phones) in enumerate(zip(words, by_word, strict=True), 1):
            if not phones:
                raise PostlexError(f'{path}: "{word.text}" at {word.start:.2f} s has no phones. Give it one, or ?.')
            start = round(phones[0].start, 4)
            if start > reached:
                segments += even_segments((pause,), reached, start, 0)
            undetermined = any(phone.text.lower() in UNDETERMINED_MARKS for phone in phones)
            token_segments = self._token_segments(path, phones, position, undetermined=undetermined)
            realised = tuple(segment.phone for segment in token_segments)
            self._corrections.tokens[name, position] = None if undetermined else realised
            segments += token_segments
            reached = round(phones[-1].end, 4)
        end = round(intervals[-1].end, 4)
        if end > reached:
            segments += even_segments((pause,), reached, end, 0)
        self._corrections.segments[name] = with_edge_pauses(segments, pause)

    def _token_segments(
        self, path: Path, intervals: list[Interval], position: int, *, undetermined: bool
    ) -> list[Segment]:
        """Return a token's segments. A blank inside it is a phone rubbed out, whose time goes to the one before."""
        ends = [*(interval.start for interval in intervals[1:]), intervals[-1].end]
        segments = []
        for interval, end in zip(intervals, ends, strict=True):
            symbols = interval.text.split()
            phones = ("?",) if undetermined else tuple(self._phone(symbol, str(path)) for symbol in symbols)
            segments += even_segments(phones, round(interval.start, 4), round(end, 4), position)
        return segments


def _phones_by_word(phones: list[Interval], words: list[Interval], canonicals: list[Phones]) -> list[list[Interval]]:
    """Return the phone intervals of each word, going by their times.

    Where a boundary was moved on one tier only, the cut is made that best matches the two canonical pronunciations.
    """
    middles = [(phone.start + phone.end) / 2 for phone in phones]
    cuts = [0, *(bisect(middles, (word.end + after.start) / 2) for word, after in pairwise(words)), len(phones)]
    names = tuple(phone.text for phone in phones)
    for index in range(1, len(words)):
        if all(abs(phone.start - words[index].start) > _SAME_TIME for phone in phones):
            first, last = cuts[index - 1], cuts[index + 1]
            nearest = sorted(range(first + 1, last), key=lambda cut: abs(cut - cuts[index]))[:_NEAREST_CUTS]
            left, right = canonicals[index - 1], canonicals[index]
            costs = {
                cut: edit_distance(left, names[first:cut]) + edit_distance(right, names[cut:last]) for cut in nearest
            }
            cuts[index] = min(costs, key=costs.__getitem__, default=cuts[index])
    return [phones[first:last] for first, last in pairwise(cuts)]
