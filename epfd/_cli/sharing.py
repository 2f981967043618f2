"""epfd sharing: the companion methods."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from epfd import __version__
from reference_engine.basics.errors import InputError

_METHODS = {  # what it is for, and the meanings of exit status 0 and 1
    "s1591": (
        "Must a non-GSO/GSO and a GSO/GSO inter-satellite link be coordinated?",
        "Annex 2 requires no coordination",
        "it does",
    ),
    "bo1597": (
        "Noise rise between non-GSO sound broadcasting and a GSO network at 2630-2655 MHz.",
        "computed, and within the study's own threshold if it sets one",
        "above that threshold",
    ),
    "rs1416": (
        "An inter-satellite link against passive sensors near 118 or 183 GHz.",
        "a GSO link that meets the pfd limit",
        "one that exceeds it, any non-GSO link, or any link in 182-185 GHz",
    ),
    "is847": (
        "The coordination area of an earth station, from 1 to 60 GHz.",
        "contours drawn, with none of the study's places inside",
        "a place is inside",
    ),
}


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True)
    for method, (purpose, zero, one) in _METHODS.items():
        explained = f"{purpose}\n\nExit status 0: {zero}. 1: {one}. 2: could not run."
        group.command(method, help=explained)(_command(method))
    app.add_typer(group, name="sharing", help="Run a study by S.1591, BO.1597, RS.1416 or IS.847.")


def _command(method: str) -> Callable[..., None]:
    def run(
        study: Annotated[
            Path | None, typer.Argument(metavar="STUDY.toml", help="The study to run.")
        ] = None,
        template: Annotated[
            bool, typer.Option("--template", help="Print a commented study that runs as it stands.")
        ] = False,
        as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
        out: Annotated[
            Path | None, typer.Option(metavar="DIR", help="Write the report and the records here.")
        ] = None,
    ) -> None:
        from epfd._api.sharing import sharing, sharing_template
        from reports import sharing as pages
        from reports.sharing import record

        start = f"epfd sharing {method} --template > study.toml"
        if template:
            if study or as_json or out:
                raise InputError(f"--template takes no study and no other option. Use: {start}")
            print(sharing_template(method), end="")
            return
        if study is None:
            raise InputError(f"name a study file. To start one: {start}")
        result = sharing(method, study, out=out)
        print(record.as_json(result, __version__) if as_json else pages.text(result))
        if out:
            print(f"Report: {out / 'report.html'}", file=sys.stderr)
        raise typer.Exit(1 if result.verdict == "fail" else 0)

    return run
