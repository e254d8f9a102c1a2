"""Split a text into the words that a dictionary lists, in any script."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from functools import cache

PAUSES = frozenset(".,;:?!")

_OTHER_PAUSES = (
    dict.fromkeys("…।॥。．۔።։။។", ".")
    | dict.fromkeys("，、،፣၊", ",")
    | {"；": ";", "؛": ";", "：": ":", "？": "?", "؟": "?", "！": "!"}
)
_APOSTROPHES = str.maketrans(dict.fromkeys("‘’ʼ´‛", "'") | dict.fromkeys("‐‑", "-"))
_JOINERS = "\u200c\u200d"
_LINKS = "·:\u05f3\u05f4"  # part of a word between its letters: Catalan col·legi, Finnish EU:n, Hebrew abbreviations
_PUNCTUATION = '.,;?!"'  # at the edge of a word, it belongs to the sentence if the word is listed without it
_OTHER_SPELLINGS = (
    str.maketrans({"œ": "oe", "æ": "ae", "Œ": "OE", "Æ": "AE"}),
    str.maketrans({"İ": "i", "I": "ı"}),  # Turkish
    str.maketrans("", "", _JOINERS + "\u0640"),  # and the stroke that stretches Arabic words
)
_UNSPACED_SCRIPTS = ("CJK", "HIRAGANA", "KATAKANA", "THAI", "LAO", "KHMER", "MYANMAR", "TIBETAN")
_LONGEST_PIECE = 200  # characters; a longer one is not parted at its hyphens
_LONGEST_UNSPACED = 30  # characters in a word of a script that has no spaces
_MOST_PIECES = 16  # in one listed word


class Splitter:
    """Finds a dictionary's words in texts. A word is listed in lower case, or else as it must be written."""

    def __init__(self, listed: Collection[str]) -> None:
        self._listed = listed
        compounds = (_pieces(word.lower()) for word in listed if not word.isalpha())
        self._compound_starts = {pieces[0] for pieces in compounds if len(pieces) > 1}

    def split(self, text: str) -> list[str]:
        """Return the words of `text` as they are listed, and its pause marks. Other words come back in lower case."""
        text = " ".join(unicodedata.normalize("NFC", plain_apostrophes(text)).split())
        if text.isupper() and " " in text:  # a text in capitals does not tell US from us
            text = text.lower()
        pieces = _pieces(text)
        words: list[str] = []
        start = 0
        while start < len(pieces):
            compound, end = self._compound(pieces, start)
            words += [compound] if compound else self._words(pieces[start])
            start = end
        return words

    def _find(self, written: str) -> str:
        """Return the listed word that `written` spells, or "" if there is none."""
        spellings = (written, *(written.translate(table) for table in _OTHER_SPELLINGS))
        return next((word for each in spellings for word in (each, each.lower()) if word in self._listed), "")

    def _compound(self, pieces: list[str], start: int) -> tuple[str, int]:
        """Return the longest listed word of several pieces from `start`, such as at&t or read(past), and its end."""
        if pieces[start].lower() in self._compound_starts:
            for end in range(min(start + _MOST_PIECES, len(pieces)), start + 1, -1):
                written = "".join(pieces[start:end])
                bare = written.strip(_PUNCTUATION)
                word = self._find(written)
                if word and (bare == written or (bare and not self._find(bare))):
                    return word, end
        return "", start + 1

    def _words(self, piece: str) -> Iterator[str]:
        """Take a piece whole if it is listed; else part it at a hyphen, or at an apostrophe as in l'eau."""
        if not any(character.isalnum() for character in piece):
            yield from self._sign(piece)
        elif word := self._find(piece) or self._find(piece.strip("'-")):
            yield word
        elif any(map(_is_unspaced, piece)):
            yield from self._fewest_words(piece)
        elif len(piece) >= _LONGEST_PIECE:
            yield piece.lower()
        elif (elided := re.fullmatch(r"([^'-]+')(.+)", piece)) and self._find(elided[1]):
            yield self._find(elided[1])
            yield from self._words(elided[2])
        elif "-" in piece:
            for part in piece.rsplit("-", 1):
                yield from self._words(part)
        else:
            yield from self._listed_parts(piece) or [piece.strip("'").lower()]

    def _sign(self, sign: str) -> list[str]:
        """Return a pause mark, or a listed sign such as % or €. Other signs are not spoken."""
        pause = _OTHER_PAUSES.get(sign, sign)
        if pause in PAUSES:
            return [pause]
        can_be_said = len(sign) == 1 and (sign in "&%@§" or unicodedata.category(sign) in ("Sc", "Sm", "So"))
        return [sign] if can_be_said and sign in self._listed else []

    def _listed_parts(self, piece: str) -> list[str]:
        """Part a piece before a clitic such as 's, or at its links and joiners. Empty unless every part is listed."""
        clitic = re.fullmatch(r"(.+)('[^']+)", piece)
        for parts in (clitic.groups() if clitic else [piece], re.split(f"(:)|[{_LINKS}{_JOINERS}]", piece)):
            words = [part if part == ":" else self._find(part) for part in parts if part]
            if all(words):
                return words
        return []

    def _fewest_words(self, piece: str) -> list[str]:
        """Cut writing that has no spaces into words: the fewest characters left over, and then the fewest words."""
        # For the first n characters: those left over, the number of words, and where the last word starts.
        best = [(0, 0, 0)]
        for end in range(1, len(piece) + 1):
            choices = []
            for start in range(max(end - _LONGEST_UNSPACED, 0), end):
                left_over, count, _ = best[start]
                is_listed = piece[start:end].lower() in self._listed
                choices.append((left_over + (0 if is_listed else end - start), count + 1, start))
            best.append(min(choices))
        words = []
        end = len(piece)
        while end:
            start = best[end][2]
            words.append(piece[start:end].lower())
            end = start
        return [word for word in reversed(words) if word.strip("'-")]


def plain_apostrophes(text: str) -> str:
    """Return `text` with the ASCII apostrophe and hyphen for all that are typed in their place."""
    return re.sub(r"(?<=\w)`(?=\w)", "'", text.translate(_APOSTROPHES))


def _pieces(text: str) -> list[str]:
    """Cut `text` into runs of the characters that make words, and single other characters."""
    kinds = "".join(map(_kind, text))
    return [text[match.start() : match.end()] for match in re.finditer("w+(?:lw+)*|.", kinds)]


@cache
def _kind(character: str) -> str:
    """Return w for a character of a word, l for one that links two parts of a word, and a space for any other."""
    if character.isalnum() or character in "_'+-" + _JOINERS or unicodedata.category(character).startswith("M"):
        return "w"
    return "l" if character in _LINKS else " "


def _is_unspaced(character: str) -> bool:
    return unicodedata.name(character, "").startswith(_UNSPACED_SCRIPTS)
