"""Read a pronouncing dictionary in Sphinx's, CMUdict's or MFA's format, and split texts into its words."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from festvox_plugin.formats.text import content_lines, read_text
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import MOST_FORMS, Phones

_PIECE = re.compile(r"[\w'+\u0300-\u036f\u0900-\u0963\u0966-\u0dff\u0e00-\u0eff-]+|[.,;:?!…।。，]")
_NUMBER = re.compile(r"\d+\.\d*(e-?\d+)?|\.\d+")
_STRESSED = re.compile(r"([A-Za-z]{2})([012])")
_LIGATURES = str.maketrans({"œ": "oe", "æ": "ae"})
_PAUSES = ".,;:?!"


@dataclass(frozen=True, slots=True)
class Dictionary:
    """Each word's pronunciations, in the file's order, as lines that are split only when they are needed."""

    path: Path
    entries: dict[str, list[tuple[int, str]]]

    def forms(self, word: str) -> list[list[tuple[str, int | None]]]:
        """Return each pronunciation's phones, with the stress that CMUdict marks on a vowel."""
        forms: list[list[tuple[str, int | None]]] = []
        for line, text in self.entries[word]:
            symbols = text.split()
            while symbols and (_NUMBER.fullmatch(symbols[0]) or symbols[0] == "1"):  # MFA's probabilities
                symbols.pop(0)
            if not symbols:
                raise PostlexError(f'{self.path}:{line}: "{word}" has no phones. Write them after the word.')
            forms.append([(m[1], int(m[2])) if (m := _STRESSED.fullmatch(s)) else (s, None) for s in symbols])
        if len(forms) > MOST_FORMS:
            raise PostlexError(f'{self.path}: "{word}" has more than {MOST_FORMS} forms. Remove the rarest.')
        return forms

    def split(self, text: str) -> list[str]:
        """Return the words and pause marks of `text`. A word that is not listed comes back as it is."""
        pieces = _PIECE.findall(_folded(text))
        return [word for piece in pieces for word in (self._words(piece) if len(piece) < 200 else [piece])]

    def lacking(self, text: str) -> list[str]:
        """Return the words of `text` that are not listed, in order and with repeats."""
        return [word for word in self.split(text) if word not in self.entries and word not in _PAUSES]

    def _words(self, piece: str) -> Iterator[str]:
        """Take a piece whole if it is listed; else part it at a hyphen, or at an apostrophe as in l'eau."""
        if not any(character.isalnum() for character in piece):
            yield from {"…": ".", "।": ".", "。": ".", "，": ","}.get(piece, piece if piece in _PAUSES else "")
        elif listed := [w for w in (piece, piece.strip("'-"), piece.translate(_LIGATURES)) if w in self.entries]:
            yield listed[0]
        elif (elided := re.fullmatch(r"(\w+')(.+)", piece)) and elided[1] in self.entries:
            yield elided[1]
            yield from self._words(elided[2])
        elif "-" in piece:
            for part in piece.rsplit("-", 1):
                yield from self._words(part)
        elif (clitic := re.fullmatch(r"(.+)('\w+)", piece)) and set(clitic.groups()) <= self.entries.keys():
            yield from clitic.groups()
        else:
            yield piece.strip("'")


def read_dictionary(path: Path) -> Dictionary:
    """Read a file with a word and its phones on each line. Words are put in lower case."""
    entries: dict[str, list[tuple[int, str]]] = {}
    for number, line in content_lines(_apostrophes(read_text(path))):
        word, *rest = line.partition(" #")[0].split(None, 1)
        word = (re.sub(r"(?<=.)\(\d+\)$", "", word) if word[-1] == ")" else word).lower()
        if word not in _PAUSES:
            entries.setdefault(word, []).append((number, "".join(rest)))
    if not any(text for lines in entries.values() for _, text in lines):
        raise PostlexError(f"{path}: there are no pronunciations. Write one a line: the word, then its phones.")
    return Dictionary(path, entries)


def unmarked(form: list[tuple[str, int | None]]) -> Phones:
    """Return the phones of a form, without their stress."""
    return tuple(phone for phone, _ in form)


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", _apostrophes(text).lower())


def _apostrophes(text: str) -> str:
    return text.replace("’", "'").replace("‘", "'")
