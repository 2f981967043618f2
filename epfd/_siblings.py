"""Finding our other packages in a checkout, where a user's modules may well have their names.

A wheel has them inside ``epfd._parts`` instead: see ``hatch_build.py``.
"""

import importlib
import sys
from pathlib import Path

_NAMES = ("schemas", "reference_engine", "validator", "conformance_cases", "reports")


def import_siblings() -> None:
    """Import them from beside this package, whatever is in the working folder."""
    if Path(__file__).with_name("_parts").is_dir():
        return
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
                "name. Install epfd-harness without -e, or rename that module."
            )
