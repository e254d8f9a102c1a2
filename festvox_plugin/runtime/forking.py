"""Run a function in a forked process, for pure Python that threads cannot run in parallel."""

import os
import pickle
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from signal import SIGKILL
from typing import TypeVar, cast

Result = TypeVar("Result")


@contextmanager
def forked(action: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Start `action`, which must have no effect but its result, and give a function that waits for that.

    If the child process fails or cannot be made, the function does the work itself, and so raises the real error.
    A `ProcessPoolExecutor` would outlive a killed build, and keep the lock of its output folder.
    """
    read_end, write_end = os.pipe()
    with os.fdopen(read_end, "rb") as pipe:
        with os.fdopen(write_end, "wb") as answer:
            child = _fork()
            if child == 0:
                try:
                    pipe.close()
                    pickle.dump(action(), answer)
                    answer.flush()
                finally:
                    os._exit(0)

        def result() -> Result:
            with suppress(EOFError, pickle.UnpicklingError):
                return cast(Result, pickle.load(pipe))
            return action()

        try:
            yield result
        finally:
            if child:
                with suppress(ChildProcessError, ProcessLookupError):  # where children are reaped for us
                    os.kill(child, SIGKILL)
                    os.waitpid(child, 0)


def _fork() -> int | None:
    """Return what `os.fork` does, or None if there is no child. Only on Linux do numerical libraries survive it."""
    with suppress(OSError), warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about our own threads, which are idle
        return os.fork() if sys.platform == "linux" else None
    return None
