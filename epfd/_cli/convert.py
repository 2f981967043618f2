"""``epfd convert``."""

from pathlib import Path
from typing import Annotated

import typer


def convert(
    filing: Annotated[
        list[str],
        typer.Argument(
            metavar="FILING...", help="Folders, Access, SQLite, XML or zip files, or database URLs."
        ),
    ],
    out: Annotated[Path, typer.Option(help="A new folder, or a new file ending in .sqlite.")],
    notice: Annotated[int | None, typer.Option(help="The ntc_id, if there are several.")] = None,
) -> None:
    """Write a filing as a folder of CSV and XML, or as one SQLite file."""
    from epfd._api.convert import convert as write
    from validator.basics.findings import listing

    done = write(filing, out, notice=notice)
    print(
        f"Wrote notice {done.notice_id} to {done.path}: {len(done.rows)} tables, "
        f"{sum(count for _, count in done.rows)} rows and {done.xml_files} XML files."
    )
    if done.tables_left_out:
        print(f"Left out, since S.1503 does not use them: {listing(done.tables_left_out, 200)}.")


def register(app: typer.Typer) -> None:
    app.command()(convert)
