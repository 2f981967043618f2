"""The output folder and the workers of one examination."""

import contextlib
import importlib.util
from collections.abc import Callable, Iterator
from pathlib import Path

import filelock

from epfd._running.checkpoints import Checkpoints
from reference_engine.basics.errors import InputError, OutputError
from reference_engine.running.execution import Progress, Runner, Threads, Workers
from reports import examination
from schemas.results import Coordination, Examination
from validator.writers.atomic import write_atomically

_OTHER_RECORDS = ("conformance.json", "comparison.json", "sharing.json")


@contextlib.contextmanager
def running(
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    on_progress: Callable[[Progress], None] | None,
) -> Iterator[Runner]:
    """A runner that keeps its checkpoints in a folder, which it holds for itself meanwhile."""
    with contextlib.ExitStack() as stack:
        workers = stack.enter_context(_workers(jobs, scheduler))
        if out is not None:
            stack.enter_context(_holding(out))
        yield Runner(workers, Checkpoints(out) if out else None, on_progress or (lambda _: None))


def _workers(jobs: int | None, scheduler: str | None) -> contextlib.AbstractContextManager[Workers]:
    if jobs is not None and (scheduler is not None or not 1 <= jobs <= 1024):
        raise InputError(
            "--jobs is a number of local threads, from 1 to 1024. Omit it with --scheduler."
        )
    if scheduler is None:
        return Threads(jobs)
    if importlib.util.find_spec("distributed") is None:
        raise InputError('--scheduler needs dask. In a clone, run: pip install ".[cluster]"')
    from epfd._running.cluster import connect

    return connect(scheduler)


@contextlib.contextmanager
def _holding(out: Path) -> Iterator[None]:
    for name in _OTHER_RECORDS:
        if (out / name).exists():
            raise OutputError(f"{out}: holds {name} and its report. Choose another folder.")
    lock = filelock.FileLock(out / ".lock")
    try:
        out.mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise OutputError(
            f"{out}: another epfd command is using it. Wait for that, or choose another folder."
        ) from None
    except OSError as error:
        raise OutputError(
            f"{out}: cannot be written ({error.strerror}). Choose a folder that you can write to."
        ) from error
    try:
        yield
    finally:
        lock.release()


def write(out: Path | None, record: Examination | Coordination) -> None:
    if out is not None:
        page = examination.html(record)
        write_atomically(out / "results.json", record.model_dump_json() + "\n")
        write_atomically(out / "report.html", page)
