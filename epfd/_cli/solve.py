"""``epfd solve``."""

import sys
from typing import Annotated, Any

import typer
from typer import Option

from epfd._cli import options as o
from epfd._cli import progress


def _searching(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="Which values")


def solve(
    filing: o.Filing,
    vary: Annotated[
        str,
        Option(
            metavar="WHAT",
            help="power, for any filing; or exclusion, elevation or max-co-freq, for a system "
            "file with its payloads.",
        ),
    ],
    out: o.Out,
    method: o.Method,
    selection: o.Selection,
    timing: o.Timing,
    margin: Annotated[float, Option(metavar="DB", help="The margin to keep in every run.")] = 0.0,
    survey: Annotated[
        bool, Option("--survey", help="Pass at every geometry too, not only at that of S.1503.")
    ] = False,
    lowest: Annotated[float | None, _searching("VALUE", "The lowest to try.")] = None,
    highest: Annotated[
        float | None, _searching("VALUE", "The highest to try. For the power, 0 raises no mask.")
    ] = None,
    resolution: Annotated[
        float | None, _searching("STEP", "Between the values of a rule: 0.5°, or 1 satellite.")
    ] = None,
    every: Annotated[
        bool,
        Option(
            "--every",
            help="Try each value in turn, so that no lone pass is missed.",
            rich_help_panel="Which values",
        ),
    ] = False,
    notice: o.Notice = None,
    limits: o.Limits = None,
    as_json: o.Json = False,
    strict: o.Strict = False,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    challenge: o.Challenge = True,
) -> None:
    """Find the least restrictive power or rule that passes, and write that filing to DIR/filing.

    Exit status 1 means that no value passed. If it is interrupted, the same command resumes.
    """
    with progress.shown() as on_progress:
        from epfd._api import solve as api
        from reports.solution import text
        from validator.basics.own_files import SOLVED

        result = api.solve(
            filing,
            vary,
            out=out,
            margin_db=margin,
            survey=survey,
            lowest=lowest,
            highest=highest,
            resolution=resolution,
            every=every,
            notice=notice,
            **method,
            limits=limits,
            **selection,
            **timing,
            challenge=challenge,
            jobs=jobs,
            scheduler=scheduler,
            on_progress=on_progress,
        )
    if as_json:
        print(result.model_dump_json())
    else:
        written = f"Filing: {out / SOLVED}\n" * result.passed
        written += f"Report: {out / 'report.html'}\nRecord: {out / 'solve.json'}"
        print(f"{text(result)}\n\n{written}")
    if strict and result.passed and not result.passed_strictly:
        lack = "a run has a warning" if result.standard else "the result is not standard"
        print(f"No limit is exceeded, but {lack}, which --strict fails.", file=sys.stderr)
    raise typer.Exit(0 if (result.passed_strictly if strict else result.passed) else 1)


def register(app: typer.Typer) -> None:
    app.command()(o.with_groups(solve))
