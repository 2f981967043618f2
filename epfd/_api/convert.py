"""``epfd convert``."""

import os
from collections.abc import Sequence
from pathlib import Path

from validator.writers.convert import Conversion, convert_filing


def convert(
    filing: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    out: str | os.PathLike[str],
    *,
    notice: int | None = None,
) -> Conversion:
    """Write one notice as a folder of CSV and XML, or as SQLite if ``out`` ends in .sqlite or .db.

    Nothing that exists is overwritten.
    """
    return convert_filing(filing, Path(out), notice)
