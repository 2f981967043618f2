"""Finding our other top-level packages, whose names a user's own modules may well have."""

import importlib
import sys
from pathlib import Path

_NAMES = ("schemas", "reference_engine", "validator", "conformance_cases", "reports")


def import_siblings() -> None:
    """Import them from beside this package, whatever is in the working folder."""
    home = Path(__file__).resolve().parent.parent
    sys.path.insert(0, str(home))
    try:
        modules = [importlib.import_module(name) for name in _NAMES]
    finally:
        sys.path.remove(str(home))
    for name, module in zip(_NAMES, modules, strict=True):
        if Path(module.__file__ or "").resolve().parent != home / name:
            raise ImportError(
                f"epfd needs its own package '{name}', but {module!r} was imported under that "
                "name. Rename that module, or move it into a package of yours."
            )
