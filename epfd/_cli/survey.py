"""``epfd survey``."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer
from typer import Option

from epfd._cli import options as o
from epfd._cli import progress

if TYPE_CHECKING:
    from schemas.survey import Screening

WHERE = "Which geometries"

Area = Annotated[
    Path | None,
    Option(
        metavar="FILE", help="Only stations within this GeoJSON outline.", rich_help_panel=WHERE
    ),
]
Strict = Annotated[
    bool, Option("--strict", help="Exit 0 only for a pass with nothing left out or in doubt.")
]


def conclude(result: "Screening", text: str, record: Path, as_json: bool, strict: bool) -> NoReturn:
    if as_json:
        print(result.model_dump_json())
    else:
        print(f"{text}\n\nReport: {record.with_name('report.html')}\nRecord: {record}")
    if strict and result.passed and not result.complete:
        print(
            "No limit is exceeded, but the result is incomplete, which --strict fails.",
            file=sys.stderr,
        )
    raise typer.Exit(0 if result.passed and (result.complete or not strict) else 1)


def survey(
    filing: o.Filing,
    out: o.Out,
    method: o.Method,
    selection: o.Selection,
    timing: o.Timing,
    area: Area = None,
    gso: Annotated[
        list[str] | None,
        Option(
            metavar="LON|WEST:EAST",
            help="Only these GSO positions, in degrees east, as in --gso=-30,19.2,60:75.",
            rich_help_panel=WHERE,
        ),
    ] = None,
    min_elevation: Annotated[
        float | None,
        Option(
            metavar="DEG",
            help="Only where the GSO satellite is this high. Otherwise down to the horizon.",
            rich_help_panel=WHERE,
        ),
    ] = None,
    spacing: Annotated[
        float,
        Option(
            metavar="DEG",
            help="Of the first grid's latitudes. Its other steps follow.",
            rich_help_panel=WHERE,
        ),
    ] = 2.0,
    notice: o.Notice = None,
    limits: o.Limits = None,
    as_json: o.Json = False,
    strict: Strict = False,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Map the margin of every limit over the whole Earth, and confirm the worst places.

    This is not the finding of S.1503, which examines one geometry. If it is interrupted, the same
    command resumes.
    """
    with progress.shown() as on_progress:
        from epfd._api import survey as api
        from reports.survey import text

        result = api.survey(
            filing,
            out=out,
            area=area,
            gso=gso or None,
            min_elevation_deg=min_elevation,
            spacing_deg=spacing,
            notice=notice,
            **method,
            limits=limits,
            **selection,
            **timing,
            jobs=jobs,
            scheduler=scheduler,
            on_progress=on_progress,
        )
    conclude(result, text(result), out / "survey.json", as_json, strict)


def register(app: typer.Typer) -> None:
    app.command()(o.with_groups(survey))
