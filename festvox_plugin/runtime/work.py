"""Run work in parallel, and report its progress."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeVar

from festvox_plugin.runtime.forking import forked

Item = TypeVar("Item")
Result = TypeVar("Result")

Progress = Callable[[str, int, int], None]  # a step's name, the items done, the items in all

_CHUNKS_PER_JOB = 16
_MOST_PROCESSES = 5


@dataclass(frozen=True, slots=True)
class Work:
    """How many jobs to run at once, and where to report progress.

    Jobs are threads unless a method says otherwise. They share the models, and the kernels and Festival
    run outside the GIL.
    """

    jobs: int | None = None  # None for every core
    progress: Progress | None = None

    @property
    def _jobs(self) -> int:
        return self.jobs or _cores()

    def report(self, step: str, done: int, total: int) -> None:
        """Tell the progress callback that `done` of `total` items are finished, unless `step` is empty."""
        if self.progress and step:
            self.progress(step, done, total)

    def map(self, step: str, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Return `function` of each item, in order. An empty `step` reports nothing. Calls must not nest."""
        jobs = self._jobs
        size = max(1, len(items) // (jobs * _CHUNKS_PER_JOB))
        chunks = [items[start : start + size] for start in range(0, len(items), size)]
        waiting = deque(enumerate(chunks))
        finished: dict[int, list[Result]] = {}
        failures: dict[int, Exception] = {}

        def take_chunks(step: str) -> None:
            for number, chunk in _drained(waiting):
                try:
                    finished[number] = [function(item) for item in chunk]
                except Exception as failure:
                    failures[number] = failure
                    waiting.clear()
                else:
                    self.report(step, min(len(finished) * size, len(items) - 1), len(items))

        # The caller works too, and it alone reports. Waking it for each result would cost as much as a small chunk.
        self.report(step, 0, len(items))
        helpers = [_pool(jobs - 1, os.getpid()).submit(take_chunks, "") for _ in range(min(jobs, len(chunks)) - 1)]
        try:
            take_chunks(step)
        finally:
            waiting.clear()
        for helper in helpers:
            if not helper.cancel():
                helper.result()
        if failures:
            raise failures[min(failures)]
        self.report(step, len(items), len(items))
        return [result for number in range(len(chunks)) for result in finished[number]]

    def map_forked(self, step: str, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Do as `map`, in forked processes. It suits a `function` that is mostly Python, and has no side effects."""
        processes = max(1, min(self._jobs, _MOST_PROCESSES, len(items)))
        serial = Work(1, self.progress)
        with ExitStack() as stack:
            children = [
                stack.enter_context(forked(partial(serial.map, "", function, items[first::processes])))
                for first in range(1, processes)
            ]
            shares = [serial.map(step, function, items[::processes])]
            shares += [wait() for wait in children]
        # The items were dealt out in turn, so gather the results in turn.
        return [shares[number % processes][number // processes] for number in range(len(items))]

    def in_fork(self, action: Callable[[], Result]) -> AbstractContextManager[Callable[[], Result]]:
        """Start `action` in a forked process, if there is a core for it. Give a function that returns its result."""
        return forked(action) if self._jobs > 1 else nullcontext(action)

    @contextmanager
    def in_thread(self, action: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
        """Do as `in_fork`, in a thread, for an `action` that has effects or a large result."""
        with ThreadPoolExecutor(1) as thread:
            yield thread.submit(action).result if self._jobs > 1 else action


def _drained(queue: deque[Item]) -> Iterator[Item]:
    """Take items from the front of a queue, which other threads may share, until it is empty."""
    with suppress(IndexError):
        while True:
            yield queue.popleft()


@cache
def _pool(jobs: int, process: int) -> ThreadPoolExecutor:
    """Return a lasting thread pool, since validation hands out thousands of small batches.

    `process` is only a cache key: a forked process needs a pool of its own.
    """
    return ThreadPoolExecutor(jobs)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
