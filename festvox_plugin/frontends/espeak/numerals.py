"""Spell the words of a number. eSpeak NG says numbers but cannot write them, so spellings come from Unicode's CLDR."""

import re
from contextlib import suppress
from functools import cache

from unicode_rbnf import FormatPurpose, RbnfEngine
from unicode_rbnf.engine import RbnfError

_CLDR_NAMES = {"cmn": "zh", "nb": "no", "pt": "pt_PT", "pt-br": "pt"}  # where they are not eSpeak NG's
_LONGEST = 24  # characters in a number


def spellings(numeral: str, tag: str) -> list[str]:
    """Return ways to write out a word with digits in it, such as 1857, 3,5, 21st or 10:30, in the language `tag`."""
    engine = _engine(tag)
    if engine is None or len(numeral) > _LONGEST or not re.search(r"\d", numeral):
        return []
    found: list[str] = []
    if re.fullmatch(r"\d{1,3}([., ]\d{3})+|\d+", numeral):
        found += _spelled(engine, re.sub(r"\D", "", numeral), FormatPurpose.CARDINAL)
    if decimal := re.fullmatch(r"(\d+)[.,](\d+)", numeral.replace(" ", "")):
        found += _spelled(engine, f"{decimal[1]}.{decimal[2]}", FormatPurpose.CARDINAL)
        found += _with_whole_fraction(engine, decimal[1], decimal[2])
    if ordinal := re.fullmatch(r"(\d+)-?[^\W\d]{1,4}", numeral):
        found += _spelled(engine, ordinal[1], FormatPurpose.ORDINAL)
    for pattern in (r"\d+|[^\W\d]+", r"[1-9]\d*|0|[^\W\d]+", r"\d|[^\W\d]+"):  # in groups, or digit by digit
        parts = re.findall(pattern, numeral)
        found.append(" ".join(_cardinal(engine, part) if part.isdecimal() else part for part in parts))
    return list(dict.fromkeys(found))


def _with_whole_fraction(engine: RbnfEngine, whole: str, fraction: str) -> list[str]:
    """Return spellings in which the digits after the point are one number, as in "deux virgule vingt-cinq"."""
    after = " ".join(_cardinal(engine, part) for part in re.findall(r"0|[1-9]\d*", fraction))
    with_one_digit = _spelled(engine, f"{whole}.5", FormatPurpose.CARDINAL)
    return [f"{text.rpartition(' ')[0]} {after}" for text in with_one_digit if " " in text]


def _cardinal(engine: RbnfEngine, digits: str) -> str:
    return next(iter(_spelled(engine, digits, FormatPurpose.CARDINAL)), digits)


def _spelled(engine: RbnfEngine, number: str, purpose: FormatPurpose) -> list[str]:
    """Return the usual spelling of a number, and then those of other genders and cases."""
    with suppress(RbnfError, ValueError, ArithmeticError, RecursionError):
        result = engine.format_number(number, purpose)
        return [result.text, *sorted(result.text_by_ruleset.values())]
    return []


@cache
def _engine(tag: str) -> RbnfEngine | None:
    stem = tag.partition("-")[0]
    names = (_CLDR_NAMES.get(tag), tag.replace("-be", "_BE").replace("-ch", "_CH"), _CLDR_NAMES.get(stem), stem)
    supported = RbnfEngine.get_supported_languages()
    return next((RbnfEngine.for_language(name) for name in names if name and name in supported), None)
