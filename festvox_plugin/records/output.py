"""The names and types of an output folder's files."""

from pathlib import Path

MARKER = ".postlex"  # the folder of bookkeeping that marks an output folder
SPEAKERS_FILE = "speakers.tsv"  # lies above the output folders of --by-speaker
# What a build, or a later command, writes in an output folder that could pass for a table, a transcript or a recording.
ENTRIES = frozenset((
    "lab", "textgrid", "wagon", "crf", "map", "export", "edited", "listening", "labels.json", "summary.json",
    "tokens.tsv", "predictions.tsv", "rules.tsv", "validation.tsv", SPEAKERS_FILE, "unknown-words.txt",
))  # fmt: skip

File = tuple[str, str | bytes]  # a path inside the folder, and the content


def holds_output(folder: Path) -> bool:
    """Return whether a build has written to `folder`, even if it was then copied without its hidden files."""
    return (folder / MARKER).exists() or all((folder / name).exists() for name in ("tokens.tsv", "summary.json"))
