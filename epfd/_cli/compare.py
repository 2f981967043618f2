"""``epfd compare``."""

from pathlib import Path
from typing import Annotated

import typer

from epfd._cli import options as o

_TOLERANCES, _RUNS = "Tolerances", "Which runs"


def compare(
    first: Annotated[
        Path,
        typer.Argument(
            metavar="A", help="results.json, a CDF in CSV, EPFDRESULTS, or conformance.json."
        ),
    ],
    others: Annotated[
        list[Path], typer.Argument(metavar="B...", help="Another result, or other records.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write comparison.json and report.html.")
    ] = None,
    as_json: o.Json = False,
    level_db: Annotated[
        float, typer.Option(help="Gap in epfd at any percentile.", rich_help_panel=_TOLERANCES)
    ] = 0.1,
    time_percent: Annotated[
        float, typer.Option(help="Relative slack in each percentile.", rich_help_panel=_TOLERANCES)
    ] = 1.0,
    geometry_deg: Annotated[
        float, typer.Option(help="In each angle of the geometry.", rich_help_panel=_TOLERANCES)
    ] = 0.1,
    step_s: Annotated[
        float, typer.Option(help="In the time step.", rich_help_panel=_TOLERANCES)
    ] = 0.0005,
    steps_percent: Annotated[
        float, typer.Option(help="In the number of steps.", rich_help_panel=_TOLERANCES)
    ] = 0.1,
    least_percent: Annotated[
        float,
        typer.Option(help="Of the fuller CDF, that both must cover.", rich_help_panel=_TOLERANCES),
    ] = 50.0,
    ignore: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ASPECT",
            help="geometry, step, steps, cdf or verdict.",
            rich_help_panel=_TOLERANCES,
        ),
    ] = None,
    common: Annotated[
        bool, typer.Option("--common", help="Only what both files have.", rich_help_panel=_RUNS)
    ] = False,
    direction: Annotated[
        str | None, typer.Option(metavar="down|up|is", rich_help_panel=_RUNS)
    ] = None,
    frequency: Annotated[
        float | None,
        typer.Option(metavar="MHZ", help="The run's, to 1 MHz.", rich_help_panel=_RUNS),
    ] = None,
    table: Annotated[str | None, typer.Option(metavar="NAME", rich_help_panel=_RUNS)] = None,
    dish: Annotated[float | None, typer.Option(metavar="M", rich_help_panel=_RUNS)] = None,
    bandwidth: Annotated[float | None, typer.Option(metavar="KHZ", rich_help_panel=_RUNS)] = None,
) -> None:
    """Set two results side by side, or the conformance records of several implementations."""
    from epfd._api.compare import compare as side_by_side
    from reports.part_e import comparison

    outcome = side_by_side(
        first,
        *others,
        out=out,
        level_db=level_db,
        time_percent=time_percent,
        geometry_deg=geometry_deg,
        step_s=step_s,
        steps_percent=steps_percent,
        least_percent=least_percent,
        ignore=ignore or (),
        common=common,
        direction=direction,
        frequency_mhz=frequency,
        table=table,
        dish_m=dish,
        bandwidth_khz=bandwidth,
    )
    if as_json:
        print(outcome.model_dump_json())
    else:
        print(comparison.text(outcome) + (f"\nReport: {out / 'report.html'}" if out else ""))
    raise typer.Exit(0 if outcome.agrees else 1)


def register(app: typer.Typer) -> None:
    app.command()(compare)
