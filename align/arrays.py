"""Array types, and the decorators that compile kernels.

The first run waits for the kernels that a build uses, so those are plain loops over arrays that NumPy has made. In
a kernel, each of NumPy's functions is compiled too: a sum along an axis or an assignment to a slice takes seconds.
"""

import os
import tempfile
import zlib
from collections.abc import Callable
from contextlib import suppress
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
_NUMBA_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile `function` with Numba, cache it on disk, and release the GIL while it runs."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """Compile a kernel that allocates no array. Without reference counting it compiles and runs faster."""
    return _compile(function, _nrt=False)


def brief_kernel(function: Function) -> Function:
    """Compile a lean kernel that keeps the GIL. It suits one that is done sooner than a waiting thread can wake."""
    return _compile(function, _nrt=False, nogil=False)


def inner_kernel(function: Function) -> Function:
    """Compile a lean kernel that only other kernels call. It is cached as a part of them."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, _nrt=False, **_NUMBA_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Paste a function into each kernel that calls it. Numba would optimise it anew at every level of calls."""
    return cast(Function, numba.njit(inline="always", **_NUMBA_OPTIONS)(function))


def is_cached(compiled: Any) -> bool:
    """Return whether Numba's cache seems to hold a kernel: it has an index that is no older than its source."""
    source = Path(compiled.py_func.__code__.co_filename)
    indexes = Path(compiled.stats.cache_path).glob(f"{source.stem}.{compiled.py_func.__qualname__}-*.nbi")
    return any(index.stat().st_mtime >= source.stat().st_mtime for index in indexes)


def _compile(function: Function, **options: bool) -> Function:
    function.__qualname__ += f"_{_SHARED_CHECKSUM:x}"  # names the cache file
    settings = _NUMBA_OPTIONS | options
    try:
        compiled = numba.njit(cache=True, **settings)(function)
    except RuntimeError:  # Numba can write neither beside the source nor in the home folder
        compiled = numba.njit(cache=_cache_in_temporary_folder(), **settings)(function)
    return cast(Function, compiled)


def _cache_in_temporary_folder() -> bool:
    """Give Numba a temporary folder, and return whether there is one. It will hold code, so it must be private."""
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"festvox-postlex-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and status.st_mode & 0o777 == 0o700 and os.access(folder, os.W_OK):
            numba.config.CACHE_DIR = str(folder)
            return True
    return False
