"""Spread work over cores, and say how far it has got."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeVar

from festvox_plugin.runtime.forking import forked

Item = TypeVar("Item")
Result = TypeVar("Result")

Progress = Callable[[str, int, int], None]  # a step's name, the items done, the items in all

_CHUNKS_PER_JOB = 16
_MOST_COPIES = 5


@dataclass(frozen=True, slots=True)
class Work:
    """Threads, which share the models: the kernels and Festival run outside Python's lock."""

    jobs: int | None = None  # None for every core
    progress: Progress | None = None

    @property
    def _jobs(self) -> int:
        return self.jobs or _cores()

    def report(self, step: str, done: int, total: int) -> None:
        if self.progress and step:
            self.progress(step, done, total)

    def map(self, step: str, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Return `function` of each item, in order. An empty `step` reports nothing. Calls must not nest."""
        jobs = self._jobs
        size = max(1, len(items) // (jobs * _CHUNKS_PER_JOB))
        chunks = [items[start : start + size] for start in range(0, len(items), size)]
        results: list[Result] = []
        self.report(step, 0, len(items))
        spread = _pool(jobs, os.getpid()).map if jobs > 1 and len(chunks) > 1 else map
        for chunk in spread(lambda chunk: [function(item) for item in chunk], chunks):
            results += chunk
            self.report(step, len(results), len(items))
        return results

    def map_apart(self, step: str, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Do as `map`, in copies of this process. It suits a `function` that is mostly Python, and has no effects."""
        copies = max(1, min(self._jobs, _MOST_COPIES, len(items)))
        alone = Work(1, self.progress)
        with ExitStack() as stack:
            others = [
                stack.enter_context(forked(partial(alone.map, "", function, items[copy::copies])))
                for copy in range(1, copies)
            ]
            shares = [alone.map(step, function, items[::copies]), *(other() for other in others)]
        return [shares[number % copies][number // copies] for number in range(len(items))]

    def aside(self, action: Callable[[], Result]) -> AbstractContextManager[Callable[[], Result]]:
        """Start `action` in a copy of this process, if there is a core for it. Give a function for its result."""
        return forked(action) if self._jobs > 1 else nullcontext(action)

    @contextmanager
    def meanwhile(self, action: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
        """Do as `aside`, in a thread, for an `action` that has effects or a large result."""
        with ThreadPoolExecutor(1) as thread:
            yield thread.submit(action).result if self._jobs > 1 else action


@cache
def _pool(jobs: int, process: int) -> ThreadPoolExecutor:
    """The threads are kept, since validation hands out thousands of small batches. A forked process needs its own."""
    return ThreadPoolExecutor(jobs)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
