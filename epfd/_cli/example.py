"""``epfd example`` and ``epfd demo``."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from epfd._cli import options as o
from epfd._cli import progress
from epfd._cli.examine import conclude
from epfd._examples import EXAMPLES
from reference_engine.basics.errors import InputError


def _typed(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)


def example(
    name: Annotated[str | None, typer.Argument(help=f"One of: {', '.join(EXAMPLES)}.")] = None,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="A new or empty folder.")
    ] = None,
) -> None:
    """List the built-in filings, or write one out as CSV and XML to edit."""
    from epfd._api import example as api

    if name is None:
        for each, one in EXAMPLES.items():
            print(f"{each:<15}{one.summary}")
        print("\nAll are invented. To write one out: epfd example NAME DIR")
        return
    if folder is None:
        raise InputError("name an example and a folder for it, as in: epfd example demo my-filing")
    api.example(name, folder)
    given = " ".join(_typed(folder / inner) for inner in EXAMPLES[name].folders)
    command = f"epfd {EXAMPLES[name].command} {given}"
    if EXAMPLES[name].command != "validate":
        command += f" --out {name}-results"
    print(f"Wrote {folder}: {EXAMPLES[name].summary}\nNext: {command}")


def demo(out: o.Out = Path("epfd-demo"), jobs: o.Jobs = None) -> None:
    """Validate and examine a built-in filing in full, and write its report.

    The filing is written to DIR/filing. The first run also compiles the engine.
    """
    from epfd._api.example import example

    filing = example("demo", out / "filing")
    print(
        f"This is the same as: epfd examine {_typed(filing)} --out {_typed(out)}", file=sys.stderr
    )
    with progress.shown() as on_progress:
        from epfd._api.examine import examine

        result = examine(filing, out=out, jobs=jobs, on_progress=on_progress)
    conclude(result, out, as_json=False)


def register(app: typer.Typer) -> None:
    for command in (demo, example):
        app.command()(command)
