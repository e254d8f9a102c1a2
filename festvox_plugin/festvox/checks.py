"""Check what a step of FestVox made, and find in its log why it failed.

A check takes a file's path and returns what is wrong with it, or "" if nothing is.
"""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile

Check = Callable[[Path], str]

_BYTES_PER_VALUE = 4
_QUIETEST_DB = -60  # of full scale; speech has about -25
_COMPLAINT = re.compile(
    r"error|missmatch|no such file|not found|denied|can't|cannot|failed|no space|killed|segmentation|out of storage",
    re.IGNORECASE,
)
_MOST_COMPLAINTS = 2


def is_written(path: Path) -> str:
    """Check that a file exists and is not empty."""
    if not path.is_file():
        return "was not made"
    return "" if path.stat().st_size else "is empty"


def exists(path: Path) -> str:
    """Check that a file exists. It may be empty."""
    return "" if path.is_file() else "was not made"


def holds(pattern: str, meaning: str) -> Check:
    """Return a check that a file's text matches the regular expression `pattern`, which stands for `meaning`."""

    def check(path: Path) -> str:
        return is_written(path) or ("" if re.search(pattern, path.read_text("latin-1")) else f"has no {meaning}")

    return check


def is_track(channels: int) -> Check:
    """Return a check that a file is a whole binary track of the Speech Tools, with so many channels."""

    def check(path: Path) -> str:
        if fault := is_written(path):
            return fault
        header, _, data = path.read_bytes().partition(b"EST_Header_End\n")
        sizes = {name: int(size) for name, size in re.findall(rb"^Num(Frames|Channels) (\d+)$", header, re.MULTILINE)}
        if not sizes.get(b"Frames"):
            return "has no frames"
        if sizes.get(b"Channels") != channels:
            return f"has {sizes.get(b'Channels', 0)} channels in place of {channels}"
        columns = channels + 2  # a frame begins with its time and a flag
        if len(data) < sizes[b"Frames"] * columns * _BYTES_PER_VALUE:
            return "is cut off"
        values = np.frombuffer(data, "<f4" if b"ByteOrder 01" in header else ">f4", sizes[b"Frames"] * columns)
        return "" if np.isfinite(values).all() else "has values that are not numbers"

    return check


def is_audible(path: Path) -> str:
    """Check that a WAV file is not silent."""
    samples, _ = soundfile.read(path)
    return "" if len(samples) and samples.std() > 10 ** (_QUIETEST_DB / 20) else "is silent"


def cause_in(log: str) -> str:
    """Return the first complaints in a step's log, since later ones follow from them; or else its last line."""
    lines = [" ".join(line.split()) for line in log.splitlines() if line.strip()]
    # FestVox names each utterance as it goes, and an id such as "error-tone" is no complaint.
    progress = re.compile(r"\S+ (UTTS|Processing|F0 extraction|MCEP with|COMBINE_COEFFS)")
    complaints = [line for line in lines if _COMPLAINT.search(line) and not progress.match(line)]
    return "; ".join(list(dict.fromkeys(complaints))[:_MOST_COMPLAINTS] or lines[-1:]) or "it printed nothing"
