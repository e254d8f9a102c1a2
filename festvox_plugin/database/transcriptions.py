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
# The narrow phones of TIMIT and Buckeye, in the phones that Festival's US voices can say.
_BROAD = {
    "ax-h": "ax", "axr": "er", "ix": "ih", "ux": "uw", "hv": "hh", "dx": "d", "tq": "t", "nx": "n",
    "el": "l", "em": "m", "en": "n", "eng": "ng",
}  # fmt: skip


@dataclass(frozen=True, slots=True)
class Word:
    text: str
    phones: tuple[Interval, ...]  # none if it was swallowed, or if the transcriber could not tell
    has_schwa: bool = True  # whether its alphabet has one


@dataclass(frozen=True, slots=True)
class Transcription:
    path: Path
    words: list[Word]


def read_transcriptions(folder: Path) -> dict[str, Transcription]:
    """Return the utterances in and under `folder` by id. TIMIT's own names repeat, so those get their folder's."""
    found = sorted(folder.rglob("*"))
    ours = {path.parent for path in found if path.name == MARKER} - {folder}  # output folders
    others = [path for path in found if path.is_file() and path.name[0] != "." and ours.isdisjoint(path.parents)]
    paths = [folder] if folder.is_file() else others
    siblings = {(path.with_suffix(""), path.suffix.lower()): path for path in paths}
    read: list[tuple[str, Transcription]] = []
    for path in paths:
        if path.suffix.lower() == ".phn":
            words = siblings.get((path.with_suffix(""), ".wrd"), path.with_suffix(".wrd"))
            read.append((path.stem, Transcription(path, _by_word(_timit(words), list(_joined(_timit(path)))))))
        elif path.suffix.lower() == ".textgrid":
            read.append((path.stem, Transcription(path, _by_word(*read_textgrid(path)))))
        elif path.suffix.lower() == ".words":
            read += [(f"{path.stem}-{n:04}", Transcription(path, words)) for n, words in enumerate(_buckeye(path), 1)]
    if not read:
        raise PostlexError(
            f"{folder}: there are no labels here. Give an output folder of `label`, or a folder of .phn and .wrd, "
            ".words or .TextGrid files."
        )
    repeated = len(dict(read)) < len(read)
    return {f"{each.path.parent.name}_{name}" if repeated else name: each for name, each in read}


def broad(symbol: str, known: Collection[str]) -> str | None:
    """Return the phone of the voice for a transcriber's symbol, or None if it has none."""
    plain = re.sub(r"(?<=[a-z])[012]$|[;+].*", "", symbol.lower())
    if symbol.lower() == "ah0" and "ax" in known:
        return "ax"
    if symbol not in known and plain[:-1] in known and re.fullmatch("[aeiou].n", plain):  # Buckeye's nasal vowels
        return plain[:-1]
    return next((phone for phone in (_BROAD.get(plain), symbol, plain, plain.upper()) if phone in known), None)


def _timit(path: Path) -> list[Interval]:
    intervals = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if match := re.fullmatch(r"\s*(\d{1,12})\s+(\d{1,12})\s+(\S+)\s*", line, re.ASCII):
            intervals.append(Interval(int(match[1]) / _TIMIT_RATE, int(match[2]) / _TIMIT_RATE, match[3].lower()))
        elif line.strip() and line.lstrip()[0] not in "#;":
            raise PostlexError(f"{path}:{number}: this is not a TIMIT label. Write two sample numbers and a name.")
    return intervals


def _joined(phones: list[Interval]) -> Iterator[Interval]:
    """Join each closure to its release. One with no release is the stop itself."""
    for before, phone, after in zip([None, *phones], phones, [*phones[1:], None], strict=False):
        if not (after and _releases(phone, after)):
            start = before.start if before and _releases(before, phone) else phone.start
            yield Interval(start, phone.end, _CLOSURES.get(phone.text, phone.text))


def _releases(closure: Interval, phone: Interval) -> bool:
    return _CLOSURES.get(closure.text) == {"ch": "t", "jh": "d"}.get(phone.text, phone.text)


def _by_word(words: list[Interval], phones: list[Interval]) -> list[Word]:
    """Give each phone to the first word that holds its middle."""
    words = [word for word in words if word.text.lower() not in ("sil", "sp") and word.text[0] not in "<{["]
    owned: list[list[Interval]] = [[] for _ in words]
    at = 0
    for start, end, text in phones:
        while at < len(words) and words[at].end < (start + end) / 2:
            at += 1
        if at < len(words) and words[at].start <= (start + end) / 2 and text.lower() not in _SILENT:
            owned[at] += _shared(text.split(), start, end)
    return [Word(word.text, tuple(own)) for word, own in zip(words, owned, strict=True)]


def _shared(symbols: list[str], start: float, end: float) -> list[Interval]:
    step = (end - start) / max(len(symbols), 1)
    return [Interval(start + n * step, start + (n + 1) * step, symbol) for n, symbol in enumerate(symbols)]


def _buckeye(path: Path) -> Iterator[list[Word]]:
    """Yield the stretches of words between pauses, noises and the interviewer's turns."""
    lines = [line.strip() for line in read_text(path).split("\n")]
    if "#" not in lines:
        raise PostlexError(f"{path}: its header does not end. Put a line with only # before the first word.")
    words: list[Word] = []
    start = 0.0
    for number, line in enumerate(lines[lines.index("#") + 1 :], lines.index("#") + 2):
        if match := re.fullmatch(r"(\d{1,9}\.?\d*)\s+\S+\s+([^;]+)(?:;[^;]*;([^;]*))?.*", line, re.ASCII):
            end = max(float(match[1]), start)
            if match[2][0] not in "<{":
                words.append(Word(match[2].strip(), tuple(_shared((match[3] or "").split(), start, end)), False))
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
