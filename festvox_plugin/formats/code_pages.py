"""Tell which 8-bit code page a text in Latin letters was saved in.

Any bytes can be read in any code page, so a wrong guess gives no error, only wrong words. Readings are judged first
by the shapes of their words, and then by chardet's models of languages. What stays in doubt is refused.
"""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress

# Western, Mac Roman, Central European twice, Turkish, Baltic and DOS. Of two that are as likely, the earlier is taken.
_CODE_PAGES = ("cp1252", "mac-roman", "cp1250", "iso8859-2", "cp1254", "cp1257", "cp850")
_USUAL = _CODE_PAGES[0]

_SAMPLE_BYTES = 50_000
_ODD_SHARE = 0.02  # of the words beyond ASCII, which may look odd even in the right reading
_FOREIGN_SHARE = 0.1  # of those words, which may look like another script, as Turkish küçüğü does
_ENOUGH_WORDS = 3  # distinct ones, in which a reading must differ from the usual to be preferred to it
_CLEAR_LEAD = 1.1  # the ratio of two of chardet's scores that is more than chance
_NOT_LATIN = re.compile(rb"[\xc0-\xff]{4}|[\x80-\xff]{6}|(?:[\x81-\x83][\x40-\xfc]){2}")  # Cyrillic, Chinese, kana
_HIGH_WORD = re.compile(rb"[!-~]{0,30}[\x80-\xff][!-\xff]{0,30}")

_PUNCTUATION = "’‘´–—…·\u00a0\u00ad"  # may stand anywhere, even inside a word
_QUOTES = "“”„‚«»‹›¿¡"
_SIGNS = "£€¢¥§©®™°ºª²³¹¼½¾±×÷µ•"
_LONE_CAPITALS = "ÀÁÅÈÉÍÓÔÖØĮ"  # that are words
# Over the letters that `_shape` gives.
_ODD_SHAPE = re.compile(
    r"""x                       # a character that prose does not use
    | [aA]U | Au                # a capital after a small letter: itÕs
    | (Uu|uU|UU)[aA]            # two capitals before one: ÒThe
    | [aAuU][qs]+[aAuU]         # a quote or a sign inside a word: by³o
    | \.U(?![aAuU])             # a capital straight after punctuation: go,Ó
    """,
    re.VERBOSE,
)


class DoubtfulCodePageError(UnicodeError):
    """Bytes whose code page cannot be told. The message shows how a word of them might read, or is empty."""


def code_page_of(lines: Sequence[bytes]) -> str:
    """Return the codec of some lines that are not UTF-8, or raise a DoubtfulCodePageError."""
    sample = b" ".join(lines)[:_SAMPLE_BYTES]
    words = list(dict.fromkeys(_HIGH_WORD.findall(sample)))
    readings: dict[str, list[str]] = {}
    for codec in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings[codec] = [word.decode(codec) for word in words]
    if _is_another_script(words):
        raise DoubtfulCodePageError
    odd_words = {codec: sum(map(_looks_odd, reading)) for codec, reading in readings.items()}
    most_odd = min(min(odd_words.values()) + _ODD_SHARE * len(words), odd_words.get(_USUAL, len(words)))
    scores = _language_scores(sample)
    plausible = [codec for codec in readings if odd_words[codec] <= most_odd]
    best = max(plausible, key=lambda codec: scores.get(codec, 0.0))
    if _USUAL in plausible and (readings[best] == readings[_USUAL] or not _leads(best, _USUAL, scores)):
        return _USUAL
    usual = [word.decode(_USUAL, "replace") for word in words]
    differences = [(ours, theirs) for ours, theirs in zip(readings[best], usual, strict=True) if ours != theirs]
    rivals = [codec for codec in plausible if readings[codec] != readings[best] and not _leads(best, codec, scores)]
    if len(differences) >= _ENOUGH_WORDS and not (rivals and len(words) < _ENOUGH_WORDS**2):
        return best
    raise DoubtfulCodePageError(" or ".join(differences[0]) if differences else "")


def _is_another_script(words: list[bytes]) -> bool:
    """Return whether many words are mostly bytes beyond ASCII, as few are in Latin letters."""
    foreign = [word for word in words if _NOT_LATIN.search(word)]
    return len(foreign) > _FOREIGN_SHARE * len(words)


def _looks_odd(word: str) -> bool:
    """Return whether a word has a shape that comes of reading it in the wrong code page."""
    is_lone_capital = len(word) == 1 and word.isupper() and word not in _LONE_CAPITALS
    return is_lone_capital or bool(_ODD_SHAPE.search("".join(map(_shape, word))))


def _shape(character: str) -> str:
    """Return a character's class: a and u for ASCII's small letters and capitals, and A and U for other ones.

    A full stop stands for ASCII's pause marks, q for a quote, s for a sign, and x for what has no place in prose.
    """
    if character.isascii():
        return "a" if character.islower() else "u" if character.isupper() else "." if character in ".,!?" else " "
    for members, shape in ((_PUNCTUATION, " "), (_QUOTES, "q"), (_SIGNS, "s"), ("ƒ", "x"), ("ß", "ß")):
        if character in members:
            return shape
    return "A" if character.islower() else "U" if character.isupper() else "x"


def _language_scores(sample: bytes) -> dict[str, float]:
    """Return how like some language the sample is in each code page. One that cannot read it is left out."""
    import chardet

    results = chardet.detect_all(sample, ignore_threshold=True, include_encodings=_CODE_PAGES)
    return {codecs.lookup(result["encoding"]).name: result["confidence"] for result in results if result["encoding"]}


def _leads(codec: str, other: str, scores: dict[str, float]) -> bool:
    return scores.get(codec, 0.0) > _CLEAR_LEAD * scores.get(other, 0.0)
