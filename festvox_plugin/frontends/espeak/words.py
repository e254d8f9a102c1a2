"""Split a text into the words that a reader says, and share a sentence's phones out among them."""

import unicodedata
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import cache
from itertools import chain
from typing import NamedTuple

import regex

from festvox_plugin.formats.ipa_features import is_vowel
from festvox_plugin.frontends.espeak.phones import Sounds
from festvox_plugin.records.syllables import align_phones

_LETTER = r"[[\p{L}\p{M}\p{N}\u200c\u200d]--\p{Han}]"
_PIECE = rf"""(?V1x)
    (?P<word>
        (?i:\L<compounds>) (?: (?<=\p{{Han}}) | (?!{_LETTER}) )
      | \p{{Han}}                                         # Chinese has no spaces, so a character is a word
      | \d{{1,3}} (?:\ \d\d\d)+ (?:[.,]\d+)? (?!{_LETTER})  # 1 000 000
      | {_LETTER}+ (?: (?: ['.·-] | (?<=\d)[,:](?=\d) ) {_LETTER}+ )*
      | [\p{{Sc}}%&@#+=×÷°§№] | (?<!\S)\*(?![\w*]) | (?<=\d)/(?=\d)
    )
    | (?P<mark> [.,;:?!] )"""
_CURRENCY_FIRST = regex.compile(r"(\p{Sc}) ?(\d+(?:[.,]\d+)*)")  # $5 is said as 5 $
_PLAIN = str.maketrans(
    dict.fromkeys("‘’ʼ´", "'") | {"\u00ad": ""} | dict.fromkeys("‐‑", "-") | dict.fromkeys("…。।॥۔։።", ". ")
    | dict.fromkeys("，、،፣", ", ") | {"；": "; ", "؛": "; ", "：": ": ", "？": "? ", "؟": "? ", "！": "! "}
)  # fmt: skip
_NO_WORD = "\n"  # no text has it, and a list of compounds that was empty would match anywhere
_GAP = " "  # stands between two words among their phones


class Word(NamedTuple):
    """A written word, a number or a sign such as %."""

    spelling: str
    mark: str = ""  # the punctuation after it, of . , ; : ? !
    after: str = " "  # all that eSpeak NG is to see between it and the next word


def split_words(text: str, compounds: frozenset[str] = frozenset()) -> list[Word]:
    """Return the words of `text`, with `compounds` whole. Quotes, brackets, markup and control codes are not read."""
    text = unicodedata.normalize("NFC", " ".join(text.translate(_PLAIN).split()))
    text = _CURRENCY_FIRST.sub(r"\2 \1", text) if regex.search(r"(?<!\d ?)\p{Sc}", text) else text
    has_quotation = regex.search(r"(?<!\w)'\w", text) is not None
    words: list[Word] = []
    for piece in _pattern(compounds).finditer(text):
        following = text[piece.end() : piece.end() + 1]
        if piece["mark"]:
            if words and words[-1].mark in ("", "."):  # of several marks, the first but for the dot of "etc.,"
                words[-1] = Word(words[-1].spelling, piece["mark"], piece["mark"] + " ")
        elif following == "'" and piece["word"][-1].isalpha() and not has_quotation:  # Italian po'
            words.append(Word(piece["word"] + "'"))
        else:
            is_joined = bool(regex.match(r"\p{Han}\p{Han}", piece["word"][-1] + following))
            words.append(Word(piece["word"], after="" if is_joined else " "))
    return words


def join_words(words: Sequence[Word]) -> str:
    """Return the text that eSpeak NG is given for a sentence."""
    return "".join(word.spelling + word.after for word in words).strip()


def share_out(sentence: Sequence[Sounds], alone: Sequence[Sequence[Sounds]]) -> list[Sounds]:
    """Return the part of a sentence that belongs to each of its words.

    eSpeak NG fuses some words and parts others, and a word changes with its neighbours, as in liaison. So the
    sentence is aligned with what each word gives alone. A word that gets nothing keeps that.

    Args:
        sentence: the sentence, in eSpeak NG's own words.
        alone: for each written word, eSpeak NG's words for it alone.
    """
    expected = [part for parts in alone for part in parts]
    owners = [number for number, parts in enumerate(alone) for _ in parts]
    matcher = SequenceMatcher(None, list(map(_phones, expected)), list(map(_phones, sentence)), autojunk=False)
    shares: list[Sounds] = [()] * len(alone)
    for kind, first, last, start, end in matcher.get_opcodes():
        found = sentence[start:end] if kind == "equal" else _cut_like(sentence[start:end], expected[first:last])
        for owner, part in zip(owners[first:last], found, strict=True):
            shares[owner] += part
    return [share or tuple(chain.from_iterable(parts)) for share, parts in zip(shares, alone, strict=True)]


@cache
def _pattern(compounds: frozenset[str]) -> regex.Pattern[str]:
    return regex.compile(_PIECE, compounds=[*compounds, _NO_WORD])


def _cut_like(said: Sequence[Sounds], expected: Sequence[Sounds]) -> list[Sounds]:
    """Cut the phones of `said` into a part for each of `expected`, by a Levenshtein alignment."""
    if not said or not expected:
        return [()] * len(expected)
    old, new = tuple(_with_gaps(expected)), tuple(_with_gaps(said))
    vowels = frozenset(phone for phone in (*old, *new) if is_vowel(phone))
    sounds = chain.from_iterable(said)
    parts: list[Sounds] = [()]
    for old_phone, outputs in zip(old, align_phones(old, new, vowels), strict=True):
        if old_phone == _GAP:
            parts.append(())
        parts[-1] += tuple(next(sounds) for phone in outputs if phone != _GAP)
    return parts


def _with_gaps(words: Sequence[Sounds]) -> Iterator[str]:
    for number, word in enumerate(words):
        if number:
            yield _GAP
        yield from _phones(word)


def _phones(sounds: Sounds) -> tuple[str, ...]:
    return tuple(sound.phone for sound in sounds)
