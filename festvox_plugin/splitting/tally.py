"""Report progress within long recordings, which several threads may be working on."""

from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from threading import Lock
from typing import TypeVar

from festvox_plugin.runtime.work import Work

Item = TypeVar("Item")
Result = TypeVar("Result")


class Tally:
    """Counts the seconds of audio that one step has dealt with."""

    def __init__(self, work: Work, step: str, seconds: int) -> None:
        self._work, self._step, self._total = work, step, max(seconds, 1)
        self._done = 0.0
        self._lock = Lock()
        self._is_over = False

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Do as `Work.map`, for a `function` that calls `add`. After Ctrl-C, the threads stop at their next call."""
        self.add(0.0)
        try:
            return self._work.map("", function, items)
        finally:
            self._is_over = True

    def add(self, seconds: float) -> None:
        """Count some more, and report the sum."""
        if self._is_over:
            raise CancelledError
        with self._lock:
            self._done += seconds
            self._work.report(self._step, min(round(self._done), self._total), self._total)
