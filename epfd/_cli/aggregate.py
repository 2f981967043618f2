"""``epfd aggregate``."""

from typing import Annotated

import typer
from typer import Argument, Option

from epfd._cli import options as o
from epfd._cli import progress
from epfd._cli.examine import geometry_numbers
from epfd._cli.survey import WHERE, Area, Strict, conclude


def aggregate(
    systems: Annotated[
        list[str],
        Argument(
            metavar="SYSTEM...",
            help="One folder, zip file or database URL for each system.",
            show_default=False,
        ),
    ],
    out: o.Out,
    method: o.Method,
    selection: o.Selection,
    timing: o.Timing,
    joint: Annotated[
        bool,
        Option("--joint", help="Add the systems at each step of one clock. Otherwise convolve."),
    ] = False,
    area: Area = None,
    exact: Annotated[
        bool,
        Option(
            "--exact",
            help="Make ordinary runs at every geometry, however long.",
            rich_help_panel=WHERE,
        ),
    ] = False,
    geometry: o.Geometry = None,
    notice: Annotated[
        list[int] | None,
        Option(metavar="ID", help="The ntc_id, where a source has several. Repeatable."),
    ] = None,
    as_json: o.Json = False,
    strict: Strict = False,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Screen the sum of several systems against Resolution 76, by a draft method.

    If it is interrupted, the same command resumes.
    """
    with progress.shown() as on_progress:
        from epfd._api import aggregate as api
        from reports.aggregate import text

        result = api.aggregate(
            systems,
            out=out,
            joint=joint,
            area=area,
            exact=exact,
            notices=notice,
            **method,
            **selection,
            geometry=geometry_numbers(geometry),
            **timing,
            jobs=jobs,
            scheduler=scheduler,
            on_progress=on_progress,
        )
    conclude(result, text(result), out / "aggregate.json", as_json, strict)


def register(app: typer.Typer) -> None:
    app.command()(o.with_groups(aggregate))
