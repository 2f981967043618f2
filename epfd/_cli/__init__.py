"""The command line. Its modules import the heavy work only when a command runs."""

import importlib
import io
import sys
from collections.abc import Iterable
from typing import Annotated

import typer

from epfd import __version__
from epfd._cli.progress import INTERRUPTED
from epfd._cli.wildcards import expanded
from epfd._failing import could_not_run, failed
from reference_engine.basics.errors import EpfdError

# In the order of the help. Each has the command of its name, and some have others too.
_MODULES = (
    *("example", "build", "validate", "examine", "solve", "survey", "aggregate", "report"),
    *("convert", "conform", "candidate", "compare", "mask", "sharing"),
)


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


def build_app(modules: Iterable[str] = _MODULES) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    for module in modules:
        importlib.import_module(f"{__name__}.{module}").register(app)
    return app


def run() -> None:
    """Run the command line. Status 1 is left for a command's own verdict."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        status = _status(sys.argv[1:])
        if sys.stdout is not None:
            sys.stdout.flush()
    except BrokenPipeError as error:  # as after "| head", which wants no message
        could_not_run(error, None)
    except (EpfdError, OSError) as error:
        could_not_run(error, str(error))
    except KeyboardInterrupt:
        status = INTERRUPTED
    except BaseException as error:
        failed(error)
    sys.exit(status)


def _status(words: list[str]) -> int:
    # Setting up every command takes longer than a small filing takes to check.
    named = [word for word in words[:1] if word in _MODULES]
    command = typer.main.get_command(build_app(named) if named else build_app())
    if sys.platform == "win32":
        words = list(expanded(command, words))
    try:
        command.main(words, prog_name="epfd")
    except SystemExit as ending:
        status, cause = ending.code or 0, ending.__context__
        if isinstance(status, int) and (status != 1 or isinstance(cause, typer.Exit)):
            return status
        # The libraries turn a closed pipe, and any EOFError, into status 1.
        raise (cause.__cause__ or cause) if cause else ending from None
    return 0
