"""How kernels are compiled and cached.

Kernels allocate nothing and hold neither the interpreter's lock nor reference counts, so threads
run them side by side. Callers pass in every buffer.
"""

import contextlib
import functools
import hashlib
import inspect
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core.serialize import dumps

F = TypeVar("F", bound=Callable[..., Any])

# For a count that starts at 0 and is passed on. Given a literal, Numba would compile the function
# that receives it once more.
ZERO: Any = np.int64(0)

# The folders from which kernels take functions or constants.
_COMPILED_IN = (
    *("basics", "filed", "physics", "examination"),
    *("examination/decision", "examination/search", "examination/fast"),
)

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
    engine = Path(__file__).parents[2]
    sources = [file for room in _COMPILED_IN for file in sorted((engine / room).glob("*.py"))]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources))
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("epfd-harness", False)
    return Path(root) / digest.hexdigest()[:16]


class _Entries:
    """The compiled forms of one kernel on disk, in place of numba's index and numbered files.

    With those, two processes that compile at once can take the same number for different code, and
    a damaged file is an error at every start. Here a file is named after what it holds and is
    replaced whole, and one that fails its checksum is compiled again.
    """

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self._folder, self._function = folder, function

    def _path(self, key: object) -> Path:
        source = Path(inspect.getfile(self._function)).read_bytes()
        made_by = (numba.__version__, sys.implementation.cache_tag, self._function.__qualname__)
        digest = hashlib.sha256(repr((made_by, key)).encode() + source).hexdigest()
        return self._folder / f"{self._function.__name__}-{digest[:16]}.nbc"

    def load(self, key: object) -> object:
        with contextlib.suppress(Exception):  # Whatever is wrong with it, compiling mends it.
            stored = self._path(key).read_bytes()
            checksum, content = stored[:32], stored[32:]
            if hashlib.sha256(content).digest() == checksum:
                stored_key, code = pickle.loads(content)
                return code if stored_key == key else None
        return None

    def save(self, key: object, code: object) -> None:
        content, draft = dumps((key, code)), self._folder / f"{uuid.uuid4().hex[:16]}.tmp"
        with contextlib.suppress(OSError):  # On a full disk, the next start compiles too.
            try:
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(self._path(key))
            finally:
                draft.unlink(missing_ok=True)

    def flush(self) -> None:
        """Numba asks for this before it compiles again. Nothing here can be stale."""


def kernel(function: F) -> F:
    """Compile a function that Python calls, on first use, and keep the code on disk."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    elsewhere, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        compiled.enable_caching()
        compiled._cache._cache_file = _Entries(Path(compiled.stats.cache_path), function)
    except RuntimeError:  # No folder can be written to, so every start compiles.
        pass
    finally:
        numba.config.CACHE_DIR = elsewhere
    return cast(F, compiled)


def awaited(compiled: Any) -> bool:
    """Whether the cache can hold a kernel, and does not yet."""
    folder = compiled.stats.cache_path
    return folder is not None and not any(Path(folder).glob(f"{compiled.__name__}-*.nbc"))


def part(function: F) -> F:
    """Compile a function for kernels alone. Python cannot call it, which halves its compiling."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: F) -> F:
    """A part that is always compiled into its caller, so that the caller's loop can vectorise."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))
