"""Array types, and the decorator that compiles a kernel."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., Any])

# Stands for log 0. It is finite because kernels are compiled on the promise of no infinities.
IMPOSSIBLE = -1e30

# Numba notices a change to a kernel's own file only, not to the kernels and constants that it uses.
# So the cache is also keyed by these files. List every file whose kernels, constants or records are
# used by a kernel in another file.
_SHARED = (
    "arrays",
    "features/frames",
    "models/mdef",
    "models/codebooks",
    "models/tying",
    "models/speaker",
    "decoding/graph",
    "decoding/senone_scores",
)
_SHARED_CHECKSUM = zlib.crc32(b"".join((Path(__file__).parent / f"{name}.py").read_bytes() for name in _SHARED))
_NUMBA_OPTIONS = {"cache": True, "nogil": True, "fastmath": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile `function` with Numba, cache it on disk, and release the GIL while it runs."""
    return _compile(function)


def inner_kernel(function: Function) -> Function:
    """Compile a kernel that allocates no array, without the reference counting that threads would contend for."""
    return _compile(function, _nrt=False)


def _compile(function: Function, **options: bool) -> Function:
    function.__qualname__ += f"_{_SHARED_CHECKSUM:x}"  # names the cache file
    return cast(Function, numba.njit(**_NUMBA_OPTIONS, **options)(function))
