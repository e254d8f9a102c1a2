"""Shorten the first run's wait for its kernels, and say why it waits."""

from collections.abc import Iterator
from contextlib import contextmanager

from align.compiling import compile_scoring, compile_the_rest
from align.decoding.viterbi import is_search_compiled
from festvox_plugin.runtime.work import Work


@contextmanager
def compiling_meanwhile(work: Work) -> Iterator[None]:
    """On a first run, compile kernels in other processes, which leave them in Numba's cache for the block to find.

    A kernel that the block needs before it is ready is compiled twice, so the block should only read its inputs.
    """
    if is_search_compiled():
        yield
        return
    with work.in_fork(compile_scoring) as scoring, work.in_fork(compile_the_rest) as the_rest:
        yield
        work.report("Compiling kernels, in the first run only", 0, 2)
        the_rest()
        work.report("Compiling kernels, in the first run only", 1, 2)
        scoring()
