"""Divide a text into written words and clauses by its punctuation, in any language."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from festvox_plugin.splitting.records import Break

_SENTENCE_MARKS = ".!?…。！？।॥؟۔։።"
_CLAUSE_MARKS = ",;:)]，、；：）،؛፣"
_DASHES = ("—", "―", "–", "--", " -")
_OPENING_BRACKETS = "([（"
_OPENERS = "«‹„‚¿¡" + _OPENING_BRACKETS
_CLOSERS = "\"'”’“‘»›«‹」』_* "  # may follow the mark that ends a clause
# A word also ends, with no space, after a dash or a mark of Chinese or Japanese, and before a note in brackets.
_WORD = re.compile(r"\S+?(?:(?<=[—―。！？，、；：])(?=[「『]|[“‘\"«]?\w)|(?<=--)(?=\w)|(?=\[)|(?!\S))")
_PARAGRAPH = re.compile(r"(?:[^\n\S]*\S[^\n]*\n?)+")
_ABBREVIATION = re.compile(r"\W*(?:[^\W\d]|Mr|Mrs|Ms|Dr|St|Sr|Sra|Jr|Mme|Mlle|MM|Prof|Rev|Capt|Mt|(?:\w\.)+\w)\.")
_NOTE_OR_HEADING = re.compile(r" ?\[(?:\d{1,3}|[*†‡])\]|^#{1,6} ", re.MULTILINE)
_EMPHASIS = re.compile(r"(?<![\w*])(_{1,2}|\*{1,3})([^\s_*](?:[^_*]{0,500}[^\s_*])?)\1(?![\w*])")  # _so_ or *so*
_FEWEST_MARKS = 0.02  # for each word of a punctuated paragraph
_LONGEST_CLAUSE = 60  # words; a text with no punctuation goes to the front end in parts


class Word(NamedTuple):
    """A written word with the punctuation around it, as offsets into its text."""

    start: int
    end: int
    after: Break


def without_markup(text: str) -> str:
    """Return a book's text without the marks of footnotes, emphasis and headings. Its lines keep their numbers."""
    return _EMPHASIS.sub(r"\2", _NOTE_OR_HEADING.sub("", text))


def clauses_of(text: str) -> list[list[Word]]:
    """Return the words of `text`, clause by clause. A paragraph with no letter or digit is passed over."""
    clauses: list[list[Word]] = [[]]
    for paragraph in _PARAGRAPH.finditer(text):
        for word in _words(text, paragraph.start(), paragraph.end()):
            clauses[-1].append(word)
            if word.after > Break.WORD or len(clauses[-1]) == _LONGEST_CLAUSE:
                clauses.append([])
    return clauses[:-1]


def break_between(word: str, following: str) -> Break:
    """Return what the punctuation of two written words says lies between them."""
    bare = word.rstrip(_CLOSERS)
    if bare.endswith(tuple(_SENTENCE_MARKS)):
        if _ABBREVIATION.fullmatch(word):
            return Break.WORD
        first_letter = next(filter(str.isalnum, following), "")
        return Break.CLAUSE if first_letter.islower() else Break.SENTENCE
    if bare.endswith((*_CLAUSE_MARKS, *_DASHES)) or following.startswith((*_OPENING_BRACKETS, *_DASHES)):
        return Break.CLAUSE
    return Break.WORD


def _words(text: str, start: int, end: int) -> Iterator[Word]:
    """Yield the words of the paragraph `text[start:end]`. If it is all but unpunctuated, each line is a clause."""
    spans = _word_spans(text, start, end)
    breaks = [break_between(text[slice(*span)], text[slice(*following)]) for span, following in pairwise(spans)]
    is_bare = sum(after > Break.WORD for after in breaks) < len(breaks) * _FEWEST_MARKS
    for ((first, last), (following, _)), after in zip(pairwise(spans), breaks, strict=True):
        ends_bare_line = is_bare and "\n" in text[last:following]
        yield Word(first, last, max(after, Break.CLAUSE) if ends_bare_line else after)
    for first, last in spans[-1:]:
        punctuated = unicodedata.category(text[last - 1]).startswith("P")
        yield Word(first, last, Break.PARAGRAPH if punctuated else Break.HEADING)


def _word_spans(text: str, start: int, end: int) -> list[tuple[int, int]]:
    """Return where each word of a paragraph lies. Punctuation that stands alone joins the word that it belongs to."""
    spans: list[tuple[int, int]] = []
    opened = None  # where the punctuation that waits for the next word begins
    for match in _WORD.finditer(text, start, end):
        if any(map(str.isalnum, match[0])):
            spans.append((match.start() if opened is None else opened, match.end()))
            opened = None
        elif opened is None:
            if not spans or _opens(match[0], text[spans[-1][0] : match.start()]):
                opened = match.start()
            else:
                spans[-1] = (spans[-1][0], match.end())
    if spans and opened is not None:
        spans[-1] = (spans[-1][0], len(text[:end].rstrip()))
    return spans


def _opens(marks: str, before: str) -> bool:
    """Whether punctuation that stands alone belongs to the next word. `before` is the last word and the space since."""
    if marks[0] in _OPENERS:
        return True
    is_dash = unicodedata.category(marks[0]) == "Pd"
    return is_dash and ("\n" in before or before.rstrip(_CLOSERS).endswith(tuple(_SENTENCE_MARKS)))
