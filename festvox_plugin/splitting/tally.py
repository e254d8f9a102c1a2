"""Report progress within long recordings, which several threads may be working on."""

from threading import Lock

from festvox_plugin.runtime.work import Work


class Tally:
    """Counts the seconds of audio that one step has dealt with."""

    def __init__(self, work: Work, step: str, seconds: int) -> None:
        self._work, self._step, self._total = work, step, max(seconds, 1)
        self._done = 0.0
        self._lock = Lock()
        self.add(0.0)

    def add(self, seconds: float) -> None:
        """Count some more, and report the sum."""
        with self._lock:
            self._done += seconds
            self._work.report(self._step, min(round(self._done), self._total), self._total)
