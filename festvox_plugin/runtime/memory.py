"""Tune Python's memory for a build, which keeps most of what it makes."""

import ctypes
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_YOUNG_OBJECTS = 100_000  # between garbage collections


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Run the garbage collector less often inside the block."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_YOUNG_OBJECTS)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def release_memory() -> None:
    """Give freed memory back to the system. glibc would keep that of many small arrays."""
    gc.collect()
    malloc_trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
    if malloc_trim:
        malloc_trim(0)
