"""``epfd convert``."""

from pathlib import Path
from typing import Annotated

import typer


def convert(
    filing: Annotated[
        list[str],
        typer.Argument(
            metavar="FILING...", help="Folders, databases, workbooks, XML or zip files, or URLs."
        ),
    ],
    out: Annotated[
        Path, typer.Option(help="A new folder, or a new .sqlite, .xlsx, .accdb or .mdb file.")
    ],
    notice: Annotated[int | None, typer.Option(help="The ntc_id, if there are several.")] = None,
    masks: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A second Access file, for the masks alone.")
    ] = None,
    blank: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="An empty Access database to fill a copy of; .mdb needs one."
        ),
    ] = None,
    masks_blank: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Another empty database, for --masks.")
    ] = None,
) -> None:
    """Write a filing as a folder of CSV and XML, as a workbook, as SQLite or as Access."""
    from epfd._api.convert import convert as write
    from validator.basics.findings import listing

    done = write(filing, out, notice=notice, masks=masks, blank=blank, masks_blank=masks_blank)
    places = f"{done.path} and {masks}" if masks else done.path
    print(
        f"Wrote notice {done.notice_id} to {places}: {len(done.rows)} tables, "
        f"{sum(count for _, count in done.rows)} rows and {done.xml_files} XML files."
    )
    if done.tables_left_out:
        print(f"Left out, since S.1503 does not use them: {listing(done.tables_left_out, 200)}.")
    for finding in done.findings:
        print(f"{finding.severity}: {finding.where}: {finding.message} {finding.mend}")


def register(app: typer.Typer) -> None:
    app.command()(convert)
