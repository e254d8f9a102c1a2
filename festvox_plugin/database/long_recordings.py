"""Notice recordings that are chapters rather than sentences, and point to `split`."""

import shlex
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from festvox_plugin.database.audio import seconds_of
from festvox_plugin.records.errors import PostlexError

TIMED_SUFFIXES = (".textgrid", ".srt", ".vtt")  # of the texts that give their own times

_LONG_SECONDS = 45
_SAMPLE = 20  # recordings whose headers are read


def split_command(folder: Path) -> str:
    """Return the command that cuts the recordings in `folder`."""
    return f"festvox-postlex split {shlex.quote(str(folder))} --out DATABASE"


def advice_on_length(root: Path, recordings: Collection[Path]) -> str:
    """Return the advice to split the database in `root` if at least half of its `recordings` are long, or else ""."""
    lengths = []
    for path in list(recordings)[:: len(recordings) // _SAMPLE + 1]:
        with suppress(PostlexError):  # whoever reads the audio reports this
            lengths.append(seconds_of(path))
    long = [seconds for seconds in lengths if seconds > _LONG_SECONDS]
    if not long or 2 * len(long) < len(lengths):
        return ""
    return (
        f"The recordings are long, such as {max(long) / 60:.1f} minutes, and each must match its text word for word. "
        "Put each beside its text, and cut them into sentences first, with the same --espeak, --dictionary or --voice "
        f"if any: {split_command(root)}"
    )
