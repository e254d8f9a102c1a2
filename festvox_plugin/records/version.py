"""The version of the stored formats."""

from pathlib import Path

from festvox_plugin.records.errors import PostlexError

FORMAT = 1  # of an output folder, and of everything in it


def check_format(version: int, path: Path) -> None:
    """Raise a PostlexError if `path` is in a later format than this release can read."""
    if version > FORMAT:
        raise PostlexError(f"{path}: a later release wrote this, in format {version}. Upgrade festvox-postlex.")
