"""``epfd convert``."""

import os
from pathlib import Path

from epfd._notebook import shown_as_summary
from epfd._running.systems import AnyFiling, sources_of
from validator.writers.convert import Conversion, convert_filing

shown_as_summary(Conversion, text=str)


def convert(
    filing: AnyFiling,
    out: str | os.PathLike[str],
    *,
    notice: int | None = None,
    masks: str | os.PathLike[str] | None = None,
    blank: str | os.PathLike[str] | None = None,
    masks_blank: str | os.PathLike[str] | None = None,
) -> Conversion:
    """Write one notice as a folder of CSV and XML, or as the file that ``out`` names.

    ``out`` may end in .sqlite, .db, .xlsx, .accdb or .mdb. For Access, ``masks`` names a second
    file for the masks alone. An .mdb is a filled copy of the empty database ``blank``, or for the
    masks of ``masks_blank`` if that is given. Nothing that exists is overwritten.
    """
    second, empty, second_empty = (
        None if path is None else Path(path) for path in (masks, blank, masks_blank)
    )
    return convert_filing(
        sources_of(filing), Path(out), notice, masks=second, blank=empty, masks_blank=second_empty
    )
