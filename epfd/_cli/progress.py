"""Progress on standard error: a bar in a terminal, and a line now and then in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from reference_engine.running.execution import Progress

INTERRUPTED = 130
_LOG_EVERY_S = 20


def _time_left(progress: "Progress") -> str:
    from reports.common.wording import duration

    return f"about {duration(progress.remaining_s)} left" if progress.remaining_s else ""


@contextlib.contextmanager
def shown(*, resumable: bool = True) -> Iterator[Callable[["Progress"], None]]:
    try:
        with _bar() if sys.stderr.isatty() else contextlib.nullcontext(_logger()) as show:
            yield show
    except KeyboardInterrupt as interrupt:
        for note in getattr(interrupt, "__notes__", ()):
            print(note, file=sys.stderr)
        print("Interrupted." + " Run the same command to resume." * resumable, file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None


@contextlib.contextmanager
def _bar() -> Iterator[Callable[["Progress"], None]]:
    from rich import progress as bars
    from rich.console import Console

    columns = (
        "{task.description}",
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        "{task.fields[left]}",
    )
    with bars.Progress(
        *columns, console=Console(stderr=True), transient=True, refresh_per_second=4
    ) as bar:
        task = bar.add_task("Reading and checking the filing", total=None, left="")

        def show(progress: "Progress") -> None:
            bar.update(
                task,
                description=progress.stage,
                total=1.0001,
                completed=progress.fraction,
                left=_time_left(progress),
            )

        yield show


def _logger() -> Callable[["Progress"], None]:
    stage, next_s = "", 0.0

    def show(progress: "Progress") -> None:
        nonlocal stage, next_s
        if progress.stage != stage:
            print(f"{progress.stage}...", file=sys.stderr, flush=True)
            stage, next_s = progress.stage, time.monotonic() + 2
        elif progress.remaining_s and time.monotonic() > next_s:
            print(f"  {progress.fraction:.0%}, {_time_left(progress)}", file=sys.stderr, flush=True)
            next_s = time.monotonic() + _LOG_EVERY_S

    return show
