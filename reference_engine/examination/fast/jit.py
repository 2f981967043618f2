"""How kernels are compiled and cached.

Kernels allocate nothing and hold neither the interpreter's lock nor reference counts, so threads
run them side by side. Callers pass in every buffer.
"""

import functools
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

from reference_engine.basics import constants

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


@functools.cache
def cache_folder() -> Path:
    """A folder of the user's, named after the engine's source.

    Numba notices a change only in the file of the kernel itself, not in what the kernel calls.
    """
    sources = [Path(constants.__file__), *sorted(Path(__file__).parent.glob("*.py"))]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources))
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("epfd-harness", False)
    return Path(root) / digest.hexdigest()[:16]


def kernel(function: F) -> F:
    """Compile a function that Python calls, on first use, and keep the code on disk."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    elsewhere, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        compiled.enable_caching()
    except RuntimeError:  # No folder can be written to, so every start compiles.
        pass
    finally:
        numba.config.CACHE_DIR = elsewhere
    return cast(F, compiled)


def part(function: F) -> F:
    """Compile a function for kernels alone. Python cannot call it, which halves its compiling."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: F) -> F:
    """A part that is always compiled into its caller, so that the caller's loop can vectorise."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))
