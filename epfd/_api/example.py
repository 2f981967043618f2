"""``epfd example``."""

import os
from pathlib import Path

from epfd._examples import EXAMPLES
from reference_engine.basics.errors import InputError, OutputError
from validator.basics.text import printable
from validator.writers.atomic import write_atomically


def example(name: str, folder: str | os.PathLike[str]) -> Path:
    """Write a built-in filing as CSV and XML, and return its folder.

    ``name`` is "demo", "failing", "faulty", "elliptical", "large-station", "stripe" or
    "neighbours". The folder must be new or empty, or hold this very example unchanged: nothing is
    ever overwritten.
    """
    if name not in EXAMPLES:
        raise InputError(
            f"there is no example '{printable(name)}'. Use one of: {', '.join(EXAMPLES)}."
        )
    root = Path(folder)
    files = {root / file: text.encode() for file, text in EXAMPLES[name].files().items()}
    try:
        if other := _something_else(root, files):
            raise OutputError(
                f"{other}: is not part of the example '{name}' as it is built in, and is left as "
                "it is. Choose a new or empty folder."
            )
    except OSError as error:
        raise OutputError(
            f"{root}: cannot be read ({error.strerror or error}). Choose a new or empty folder."
        ) from error
    for path, content in files.items():
        if not path.exists():
            write_atomically(path, content)
    return root


def _something_else(path: Path, files: dict[Path, bytes]) -> Path | None:
    """The first thing at or under a path that writing these files would not have put there."""
    if not os.path.lexists(path):
        return None
    if not path.is_dir():
        return None if path in files and path.read_bytes() == files[path] else path
    if not any(path in file.parents for file in files):
        return path
    return next(filter(None, (_something_else(one, files) for one in sorted(path.iterdir()))), None)
