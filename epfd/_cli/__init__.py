"""The command line. Each module with a ``register`` function adds its commands."""

import importlib
import io
import pkgutil
import sys
from typing import Annotated

import typer

from epfd import __version__
from reference_engine.errors import EpfdError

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
    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{found.name}")
        if hasattr(module, "register"):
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
