"""Find the marks in a text that may not be speech, such as [breath], <s>, (laughs) and *stress*."""

import re
from collections.abc import Collection
from typing import NamedTuple

from festvox_plugin.formats.text import letters

# Sphinx's and Kaldi's fillers, and tags as in SSML. Nobody reads these aloud.
_NEVER_SAID = re.compile(
    r"<(?:s|sil|sp|unk)>|\+\+\w+\+\+"
    r"|</[\w:-]+>|<[\w:-]+ ?/>|<[\w:-]+ [^<>=]+=[^<>]*>|<([\w:-]+)>(?=.{0,999}</\1>)",
    re.IGNORECASE,
)
_STARRED_PART = re.compile(r"(?<=[^\W\d])\*([^\W\d]+)\*|\*([^\W\d]+)\*(?=[^\W\d])")  # un*believ*able
_MARK = re.compile(
    r"\[+(?P<squared>[^\[\]]+)\]+"
    r"|\{[^{}]+\}"
    r"|(?<!\w)\(+[^()]+\)+(?!\w)"  # but not read(past) or (s)he
    r"|(?<!<)<(?P<angled>[^\W\d][^<>]*)>"
    r"|(?<![\w*])\*{1,3}(?P<starred>[^\s*](?:[^*]*[^\s*])?)\*{1,3}(?![\w*])"
)
_MAY_HAVE_MARKS = re.compile(r"[\[{(<*+]")


class Mark(NamedTuple):
    """A stretch of a text that is set off, and may or may not have been read aloud."""

    start: int
    end: int
    written: str
    aloud: str  # what is left if it was read; ( and { are mere punctuation, but Festival would say [, < and *


class MarkedText(NamedTuple):
    """A text, less what is never said, and its marks in order."""

    text: str
    marks: list[Mark]

    def said(self, aloud: Collection[int]) -> str:
        """Return the text with only the marks that are numbered in `aloud`."""
        text = self.text
        for number, mark in reversed(list(enumerate(self.marks))):
            before, after = text[: mark.start], text[mark.end :]
            if number in aloud:
                text = before + mark.aloud + after
            elif re.match(r"[,.;:!?]", after):  # which would become a token of its own
                text = before.rstrip(" ,") + after if before.strip() else after.lstrip(",.;:!?")
            else:
                text = f"{before} {after}"
        return " ".join(text.split())


def has_marks(text: str) -> bool:
    """Return whether any of `text` may not be speech."""
    return bool(_MAY_HAVE_MARKS.search(text)) and find_marks(text) != (text, [])


def find_marks(text: str) -> MarkedText:
    """Take out of `text` what is never said, and find the marks that only the audio can decide."""
    plain = _STARRED_PART.sub(r"\1\2", _NEVER_SAID.sub(" ", text))
    if plain != text:
        plain = re.sub(r" (?=[,.;:!?](?: |$))", "", " ".join(plain.split()))
    marks = [
        Mark(match.start(), match.end(), match[0], match["squared"] or match["angled"] or match["starred"] or match[0])
        for match in _MARK.finditer(plain)
    ]
    return MarkedText(plain, marks)


def may_be_said_as(written: str, said: str) -> bool:
    """Return whether `said` is the text `written`, with any or none of its marks left out."""
    if written == said or not has_marks(written):
        return written == said
    text, marks = find_marks(written)
    wanted, lengths, end = letters(said), {0}, 0  # the lengths of the starts of `wanted` that are explained so far

    def after(piece: str) -> set[int]:
        return {length + len(piece) for length in lengths if wanted.startswith(piece, length)}

    for mark in marks:
        lengths = after(letters(text[end : mark.start]))
        lengths |= after(letters(mark.aloud))
        end = mark.end
    return len(wanted) in after(letters(text[end:]))
