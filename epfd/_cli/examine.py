"""``epfd examine``, ``epfd runs`` and ``epfd coordinate``."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from epfd._cli import options as o
from epfd._cli import progress
from reference_engine.basics.errors import InputError

if TYPE_CHECKING:
    from schemas.results import Coordination, Examination


def conclude(
    result: "Examination | Coordination", out: Path, as_json: bool, strict: bool = False
) -> NoReturn:
    from reports import examination

    if as_json:
        print(result.model_dump_json())
    else:
        print(examination.text(result))
        print(f"\nReport: {out / 'report.html'}\nRecord: {out / 'results.json'}")
    if strict and result.passed and not result.passed_strictly:
        lack = "a run has a warning" if result.standard else "the result is not standard"
        print(f"No limit is exceeded, but {lack}, which --strict fails.", file=sys.stderr)
    raise typer.Exit(0 if (result.passed_strictly if strict else result.passed) else 1)


def _numbers(listed: str | None, advice: str) -> list[float] | None:
    try:
        return None if listed is None else [float(number) for number in listed.split(",")]
    except ValueError:
        raise InputError(advice) from None


def geometry_numbers(geometry: str | None) -> list[float] | None:
    return _numbers(geometry, "--geometry takes three numbers, as in --geometry=37.5,-8,10")


def examine(
    filing: o.Filing,
    out: o.Out,
    method: o.Method,
    selection: o.Selection,
    timing: o.Timing,
    notice: o.Notice = None,
    limits: o.Limits = None,
    as_json: o.Json = False,
    strict: o.Strict = False,
    geometry: o.Geometry = None,
    fine: o.Fine = False,
    like: o.Like = None,
    trace: o.Trace = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    plain: o.Plain = False,
    challenge: o.Challenge = True,
) -> None:
    """Validate a filing, compute its epfd and decide it against Article 22.

    If it is interrupted, the same command resumes.
    """
    with progress.shown() as on_progress:
        from epfd._api import examine as api

        result = api.examine(
            filing,
            out=out,
            notice=notice,
            **method,
            limits=limits,
            **selection,
            geometry=geometry_numbers(geometry),
            **timing,
            fine=fine,
            like=like,
            trace_s=_numbers(trace, "--trace takes two times in seconds, as in --trace 120,180"),
            plain=plain,
            challenge=challenge,
            jobs=jobs,
            scheduler=scheduler,
            on_progress=on_progress,
        )
    conclude(result, out, as_json, strict)


def runs(
    filing: o.Filing,
    method: o.Method,
    selection: o.Selection,
    notice: o.Notice = None,
    limits: o.Limits = None,
    as_json: o.Json = False,
    estimate: Annotated[bool, typer.Option(help="Time a small part of each run.")] = True,
    jobs: o.Jobs = None,
) -> None:
    """List the runs that a filing needs, with their steps and how long they will take."""
    with progress.shown(resumable=False) as on_progress:
        from epfd._api import examine as api
        from reports import examination

        plan = api.runs(
            filing,
            notice=notice,
            **method,
            limits=limits,
            **selection,
            jobs=jobs,
            estimate=estimate,
            on_progress=on_progress,
        )
    print(plan.model_dump_json(indent=2) if as_json else examination.plan_text(plan))


def _print_template(asked: bool) -> None:
    if asked:
        from reference_engine.examination.planning.coordination import appendix_5_text

        print(appendix_5_text(), end="")
        raise typer.Exit


def coordinate(
    filing: o.Filing,
    out: o.Out,
    method: o.Method,
    timing: o.Timing,
    notice: Annotated[
        int | None,
        typer.Option(
            metavar="ID",
            help="An earth station's notice (9.7A) or a system's (9.7B). Otherwise every pair.",
        ),
    ] = None,
    triggers: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own Appendix 5 figures, as TOML.")
    ] = None,
    template: Annotated[
        bool,
        typer.Option(
            "--template",
            callback=_print_template,
            is_eager=True,
            help="Print the built-in figures, to edit.",
        ),
    ] = False,
    as_json: o.Json = False,
    strict: o.Strict = False,
    fine: o.Fine = False,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Find whether Nos. 9.7A and 9.7B require a large earth station to coordinate.

    Exit status 1 means that they must.
    """
    with progress.shown() as on_progress:
        from epfd._api import coordinate as api

        result = api.coordinate(
            filing,
            out=out,
            notice=notice,
            triggers=triggers,
            **method,
            **timing,
            fine=fine,
            jobs=jobs,
            scheduler=scheduler,
            on_progress=on_progress,
        )
    conclude(result, out, as_json, strict)


def register(app: typer.Typer) -> None:
    for command in (runs, examine, coordinate):
        app.command()(o.with_groups(command))
