"""Read and write Scheme data."""

import re
from collections.abc import Iterable
from typing import Any

from festvox_plugin.records.errors import PostlexError

_TOKEN = re.compile(r';[^\n]*|"(?:[^"\\]|\\.)*"|[()"]|[^\s()";]+', re.DOTALL)
_ESCAPES = {"n": "\n", "t": "\t"}
_DEEPEST = 200  # levels of nesting


def quote(text: str) -> str:
    """Return `text` as a Scheme string, which can never be read as code."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def symbol(text: str) -> str:
    """Return `text` bare if Scheme would read it back as it is, or else as a string."""
    return text if re.fullmatch("[A-Za-z][A-Za-z0-9]*", text) and text != "nil" else quote(text)


def strings(texts: Iterable[str]) -> str:
    """Return `texts` as a Scheme list of strings."""
    return "(" + " ".join(map(quote, texts)) + ")"


def comment(text: str) -> str:
    """Return `text` as one line of comment."""
    return ";; " + " ".join(text.split())


def parse(text: str, source: object) -> list[Any]:
    """Return the expressions in `text` as nested lists of strings. Errors name `source`."""
    stack: list[list[Any]] = [[]]
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "(":
            stack.append([])
            if len(stack) > _DEEPEST:
                raise _syntax_error(f"lists are nested more than {_DEEPEST} deep", match, source)
        elif token == ")" and len(stack) > 1:
            finished = stack.pop()
            stack[-1].append(finished)
        elif token in (")", '"'):
            raise _syntax_error(f"this {token} has no partner", match, source)
        elif token[0] == '"':
            stack[-1].append(_unquote(token))
        elif token[0] != ";":
            stack[-1].append(token)
    if len(stack) > 1:
        raise PostlexError(f"{source}: the file ends inside a list. Add the missing ), or make the file again.")
    return stack[0]


def _unquote(string: str) -> str:
    return re.sub(r"(?s)\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), string[1:-1])


def _syntax_error(fault: str, token: re.Match[str], source: object) -> PostlexError:
    line = token.string.count("\n", 0, token.start()) + 1
    return PostlexError(f"{source}:{line}: {fault}. Check the brackets and quotes.")
