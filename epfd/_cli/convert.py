"""``epfd convert``."""

from pathlib import Path
from typing import Annotated

import typer

from epfd._cli import options as o


def convert(
    filing: o.Filing,
    out: Annotated[
        Path, typer.Option(help="A new folder, or a new .sqlite, .xlsx, .accdb or .mdb file.")
    ],
    notice: Annotated[int | None, typer.Option(help="The ntc_id, if there are several.")] = None,
    masks: o.AccessMasks = None,
    blank: o.Blank = None,
    masks_blank: o.MasksBlank = None,
) -> None:
    """Write a filing as a folder of CSV and XML, as a workbook, as SQLite or as Access."""
    from epfd._api.convert import convert as write

    print(write(filing, out, notice=notice, masks=masks, blank=blank, masks_blank=masks_blank))


def register(app: typer.Typer) -> None:
    app.command()(convert)
