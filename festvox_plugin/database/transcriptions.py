"""Read phonetic transcriptions that people made: TIMIT's, Buckeye's and TextGrids."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from festvox_plugin.formats.text import read_text
from festvox_plugin.formats.textgrid import Interval, read_textgrid
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.output import MARKER

_TIMIT_RATE = 16_000
_SILENT = {"", "h#", "pau", "epi", "sil", "sp", "spn", "q", "#"}
_CLOSURES = {"bcl": "b", "dcl": "d", "gcl": "g", "pcl": "p", "tcl": "t", "kcl": "k"}
_AFFRICATE_STOPS = {"ch": "t", "jh": "d"}
# The narrow phones of TIMIT and Buckeye, in the phones that Festival's US voices can say.
_BROAD = {
    "ax-h": "ax", "axr": "er", "ix": "ih", "ux": "uw", "hv": "hh", "dx": "d", "tq": "t", "nx": "n",
    "el": "l", "em": "m", "en": "n", "eng": "ng",
}  # fmt: skip


@dataclass(frozen=True, slots=True)
class Word:
    """One transcribed word, with its phones in the transcriber's own symbols."""

    text: str
    phones: tuple[Interval, ...]  # none if it was swallowed, or if the transcriber could not tell
    has_schwa: bool = True  # whether its alphabet has one


@dataclass(frozen=True, slots=True)
class Transcription:
    """The words of one utterance, and the file that they came from."""

    path: Path
    words: list[Word]


def read_transcriptions(folder: Path) -> dict[str, Transcription]:
    """Return the utterances in and under `folder` by id. TIMIT's own names repeat, so those get their folder's."""
    paths = [folder] if folder.is_file() else _files_under(folder)
    siblings = {(path.with_suffix(""), path.suffix.lower()): path for path in paths}
    read: list[tuple[str, Transcription]] = []
    for path in paths:
        if path.suffix.lower() == ".phn":
            word_file = siblings.get((path.with_suffix(""), ".wrd"), path.with_suffix(".wrd"))
            words = _by_word(_read_timit(word_file), list(_join_closures(_read_timit(path))))
            read.append((path.stem, Transcription(path, words)))
        elif path.suffix.lower() == ".textgrid":
            read.append((path.stem, Transcription(path, _by_word(*read_textgrid(path)))))
        elif path.suffix.lower() == ".words":
            for number, words in enumerate(_read_buckeye(path), 1):
                read.append((f"{path.stem}-{number:04}", Transcription(path, words)))
    if not read:
        raise PostlexError(
            f"{folder}: there are no labels here. Give an output folder of `label`, or a folder of .phn and .wrd, "
            ".words or .TextGrid files."
        )
    by_name = dict(read)
    if len(by_name) == len(read):
        return by_name
    return {f"{transcription.path.parent.name}_{name}": transcription for name, transcription in read}


def _files_under(folder: Path) -> list[Path]:
    """Return the files in and under `folder`, but for hidden ones and those of our own output folders."""
    paths = sorted(folder.rglob("*"))
    outputs = {path.parent for path in paths if path.name == MARKER} - {folder}
    return [path for path in paths if path.is_file() and path.name[0] != "." and outputs.isdisjoint(path.parents)]


def voice_phone(symbol: str, known: Collection[str]) -> str | None:
    """Return the phone of the voice for a transcriber's symbol, or None if it has none."""
    plain = re.sub(r"(?<=[a-z])[012]$|[;+].*", "", symbol.lower())
    if symbol.lower() == "ah0" and "ax" in known:
        return "ax"
    if symbol not in known and plain[:-1] in known and re.fullmatch("[aeiou].n", plain):  # Buckeye's nasal vowels
        return plain[:-1]
    return next((phone for phone in (_BROAD.get(plain), symbol, plain, plain.upper()) if phone in known), None)


def _read_timit(path: Path) -> list[Interval]:
    """Read a .phn or .wrd file, and turn its sample numbers into seconds."""
    intervals = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        match = re.fullmatch(r"\s*(\d{1,12})\s+(\d{1,12})\s+(\S+)\s*", line, re.ASCII)
        if match:
            start, end, name = match.groups()
            intervals.append(Interval(int(start) / _TIMIT_RATE, int(end) / _TIMIT_RATE, name.lower()))
        elif line.strip() and line.lstrip()[0] not in "#;":
            raise PostlexError(f"{path}:{number}: this is not a TIMIT label. Write two sample numbers and a name.")
    return intervals


def _join_closures(phones: list[Interval]) -> Iterator[Interval]:
    """Join each closure to its release. One with no release is the stop itself."""
    for before, phone, after in zip([None, *phones], phones, [*phones[1:], None], strict=False):
        if not (after and _releases(phone, after)):
            start = before.start if before and _releases(before, phone) else phone.start
            yield Interval(start, phone.end, _CLOSURES.get(phone.text, phone.text))


def _releases(closure: Interval, phone: Interval) -> bool:
    """Return whether `phone` is the release of `closure`, as `t` and `ch` are of `tcl`."""
    return _CLOSURES.get(closure.text) == _AFFRICATE_STOPS.get(phone.text, phone.text)


def _by_word(words: list[Interval], phones: list[Interval]) -> list[Word]:
    """Give each phone to the first word that holds its middle."""
    words = [word for word in words if word.text.lower() not in ("sil", "sp") and word.text[0] not in "<{["]
    word_phones: list[list[Interval]] = [[] for _ in words]
    index = 0
    for start, end, text in phones:
        middle = (start + end) / 2
        while index < len(words) and words[index].end < middle:
            index += 1
        if index < len(words) and words[index].start <= middle and text.lower() not in _SILENT:
            word_phones[index] += _even_intervals(text.split(), start, end)
    return [Word(word.text, tuple(intervals)) for word, intervals in zip(words, word_phones, strict=True)]


def _even_intervals(symbols: list[str], start: float, end: float) -> list[Interval]:
    """Share a stretch of time equally among `symbols`."""
    step = (end - start) / max(len(symbols), 1)
    return [Interval(start + n * step, start + (n + 1) * step, symbol) for n, symbol in enumerate(symbols)]


def _read_buckeye(path: Path) -> Iterator[list[Word]]:
    """Yield the stretches of words between pauses, noises and the interviewer's turns."""
    lines = [line.strip() for line in read_text(path).split("\n")]
    if "#" not in lines:
        raise PostlexError(f"{path}: its header does not end. Put a line with only # before the first word.")
    words: list[Word] = []
    start = 0.0
    header_lines = lines.index("#") + 1
    for number, line in enumerate(lines[header_lines:], header_lines + 1):
        match = re.fullmatch(r"(\d{1,9}\.?\d*)\s+\S+\s+([^;]+)(?:;[^;]*;([^;]*))?.*", line, re.ASCII)
        if match:
            time, text, realised = match.groups("")
            end = max(float(time), start)
            if text[0] not in "<{":
                phones = _even_intervals(realised.split(), start, end)
                words.append(Word(text.strip(), tuple(phones), has_schwa=False))
            elif words:
                yield words
                words = []
            start = end
        elif line:
            raise PostlexError(
                f"{path}:{number}: this is not a Buckeye word. Write: time colour word; phones; phones; tag"
            )
    if words:
        yield words
