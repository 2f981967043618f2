"""``epfd report``."""

import sys
from pathlib import Path
from typing import Annotated

import typer


def report(
    record: Annotated[
        Path, typer.Argument(help="A JSON file that any epfd command wrote, or its output folder.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the report, as HTML.")
    ] = None,
    csv: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE|DIR", help="Write the main table to a .csv file, or all to a folder."
        ),
    ] = None,
    geojson: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the map of a survey or an aggregate.")
    ] = None,
) -> None:
    """Show a stored result again, and write it as HTML, CSV or GeoJSON. Nothing is computed.

    The exit status is the record's own: 0 passes, 1 fails.
    """
    from epfd._api import report as api

    rendered = api.report(record, out=out, csv=csv, geojson=geojson)
    print(rendered.text, flush=True)
    written = [
        f"{what}: {path}"
        for what, path in (("Report", out), ("CSV", csv), ("GeoJSON", geojson))
        if path
    ]
    print(
        "", *written or ["For the whole report, add: --out report.html"], sep="\n", file=sys.stderr
    )
    raise typer.Exit(0 if rendered.passed else 1)


def register(app: typer.Typer) -> None:
    app.command()(report)
