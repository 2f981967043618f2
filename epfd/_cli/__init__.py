"""The command line. Its modules import the heavy work only when a command runs."""

import io
import os
import sys
import traceback
from typing import Annotated

import typer

from epfd import __version__
from epfd._cli import (
    candidate,
    compare,
    conform,
    convert,
    examine,
    example,
    mask,
    report,
    sharing,
    validate,
)
from reference_engine.basics.errors import EpfdError

COULD_NOT_RUN = 2


def _show_version(asked: bool) -> None:
    if asked:
        print(f"epfd-harness {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Check non-GSO filings, compute epfd and test implementations by Rec. ITU-R S.1503.

    Exit status: 0 passes, 1 fails, 2 could not run. New here? Try: epfd demo
    """


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    for module in (
        example,
        validate,
        examine,
        report,
        convert,
        conform,
        candidate,
        compare,
        mask,
        sharing,
    ):
        module.register(app)
    return app


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        build_app()(prog_name="epfd")
    except (EpfdError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(COULD_NOT_RUN)
    except Exception as error:  # Status 1 would be taken for a verdict.
        if os.environ.get("EPFD_TRACEBACK"):
            traceback.print_exc()
        print(
            f"error: epfd-harness itself failed ({type(error).__name__}: {error}). Set "
            "EPFD_TRACEBACK=1 to see where, and please report it.",
            file=sys.stderr,
        )
        sys.exit(COULD_NOT_RUN)
