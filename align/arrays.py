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
_SOURCES = zlib.crc32(b"".join((Path(__file__).parent / f"{name}.py").read_bytes() for name in _SHARED))
_OPTIONS = {"cache": True, "nogil": True, "fastmath": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile `function`, cache it on disk, and let threads run it side by side."""
    return _compile(function)


def inner_kernel(function: Function) -> Function:
    """Compile a kernel that makes no array, without the reference counts that threads would fight over."""
    return _compile(function, _nrt=False)


def _compile(function: Function, **options: bool) -> Function:
    function.__qualname__ += f"_{_SOURCES:x}"  # names the cache file
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))
