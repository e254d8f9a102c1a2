"""Read and write `txt.done.data`, FestVox's list of prompts."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from festvox_plugin.formats.sexpr import quote
from festvox_plugin.formats.text import content_lines, read_text
from festvox_plugin.records.errors import PostlexError

_ID_AND_REST = re.compile(r'\( ?("[^"]+"(?= ?["“])|[^"“]+?) ?(["“].*)')
_TEXT = re.compile(r'["“](.*)["”] ?(?:\(\(.{0,999}\)\) ?)?\) ?(?:[;#][^"]*)?')  # FestVox allows ((features)) after it
_PROMPT_START = re.compile(r'\(\s*("[^"]+"|[^\s"“()]+)\s*["“]')
_COMMENT = re.compile(r";|#(?!\d)")  # a sentence may start with #1
LONGEST_TEXT = 25_000  # characters; more than can be said in the longest recording
_LONGEST_ID = 200  # bytes; file systems allow 255


@dataclass(slots=True)
class Prompts:
    """The texts by utterance id, and the entries that could not be used, each with the reason."""

    texts: dict[str, str] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    repeated: dict[str, str] = field(default_factory=dict)  # but still usable

    def add(self, name: str, text: str, place: str) -> None:
        """Take one entry, found at `place`."""
        text = " ".join(text.split())
        if len(text) > LONGEST_TEXT:
            remedy = "Cut it into sentences with `festvox-postlex split`."
            self.skipped[name] = f"{place}: the text is over {LONGEST_TEXT} characters. {remedy}"
        elif not _is_file_name(name):
            self.skipped[name] = f"{place}: this id cannot be a file's name. Use a short one with no slash."
        elif self.texts.get(name, text) != text:
            del self.texts[name]
            self.skipped[name] = f"{place}: {name} has two different texts. Remove the wrong one."
        elif name in self.texts:
            self.repeated[name] = f"{place}: {name} is listed again, with the same text. Remove one."
        elif name not in self.skipped:
            self.texts[name] = text


def _is_file_name(name: str) -> bool:
    return (
        0 < len(name.encode(errors="replace")) <= _LONGEST_ID and name.isprintable() and not re.search(r"[/\\]", name)
    )


def read_prompts(path: Path) -> Prompts:
    """Read entries of the form `( id "text" )`. A text may run over several lines."""
    prompts = Prompts()
    for number, entry in _entries(read_text(path)):
        place = f"{path}:{number}"
        parts = _ID_AND_REST.fullmatch(entry)
        if not parts:
            prompts.skipped[f"line {number}"] = f'{place}: this is not a prompt. Write ( id "The text." ).'
            continue
        name = parts[1].strip('"')
        text = _TEXT.fullmatch(parts[2])
        if text:
            prompts.add(name, re.sub(r'\\(["\\])', r"\1", text[1]), place)
        else:
            prompts.skipped[name] = f'{place}: the text of {name} is not closed. End it with " ).'
    return prompts


def _entries(text: str) -> Iterator[tuple[int, str]]:
    """Yield the number of each entry's first line, and the entry on one line with single spaces."""
    first_line, entry = 0, ""
    for number, spaced in content_lines(text):
        line = " ".join(spaced.split())
        if not line.startswith("(") and _is_open(entry):
            entry = f"{entry} {line}"
            continue
        if entry:
            yield first_line, entry
        first_line, entry = number, line
    if entry:
        yield first_line, entry


def _is_open(entry: str) -> bool:
    """Return whether `entry` has begun but not ended, so that the next line may continue it."""
    return entry.startswith("(") and len(entry) < LONGEST_TEXT and not re.search(r'["”)] ?\) ?(?:[;#][^"]*)?$', entry)


def format_prompts(texts: Mapping[str, str]) -> str:
    """Return a `txt.done.data` for `texts`, which are by utterance id."""
    return "".join(f"( {name} {quote(text)} )\n" for name, text in texts.items())


def read_sentences(path: Path) -> dict[str, str]:
    """Read a file with a sentence on each line, or else a list of prompts, which must all be usable."""
    numbered = enumerate(map(str.strip, read_text(path).split("\n")), 1)
    lines = {number: line for number, line in numbered if line and not _COMMENT.match(line)}
    starts = [bool(_PROMPT_START.match(line)) for line in lines.values()]
    if starts and (starts[0] or sum(starts) > len(starts) / 2):
        prompts = read_prompts(path)
        if prompts.skipped:
            raise PostlexError(next(iter(prompts.skipped.values())))
        return prompts.texts
    if not lines:
        raise PostlexError(f"{path}: there are no sentences. Write one a line.")
    return {f"line {number}": line for number, line in lines.items()}
