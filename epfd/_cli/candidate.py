"""``epfd candidate``."""

import sys
from typing import Annotated

import typer

from epfd import __version__


def candidate(
    fast: Annotated[
        bool,
        typer.Option("--fast/--plain", help="Make runs on the compiled path, as examine does."),
    ] = True,
) -> None:
    """Answer the candidate protocol on standard input with the reference engine."""
    from conformance_cases.reference import serve

    lines = (line.decode("utf-8", errors="replace") for line in sys.stdin.buffer)
    for reply in serve(lines, __version__, fast):
        print(reply, flush=True)


def register(app: typer.Typer) -> None:
    app.command()(candidate)
