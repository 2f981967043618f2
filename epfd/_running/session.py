"""The output folder and the workers of one examination."""

import contextlib
import importlib.util
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path

from epfd._running.checkpoints import Checkpoints
from reference_engine.basics.errors import InputError
from reference_engine.running.execution import Progress, Runner, Threads, Workers
from reports import examination
from schemas.results import Coordination, Examination
from validator.writers.folder import output_folder, publish

_kept_in: ContextVar[Path | None] = ContextVar("kept_in", default=None)


@contextlib.contextmanager
def checkpoints_in(folder: Path | None) -> Iterator[None]:
    """Within the block, work that has no folder of its own keeps its checkpoints in this one."""
    token = _kept_in.set(folder)
    try:
        yield
    finally:
        _kept_in.reset(token)


@contextlib.contextmanager
def running(
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    on_progress: Callable[[Progress], None] | None,
) -> Iterator[Runner]:
    """A runner that keeps its checkpoints in a folder, which it holds for itself meanwhile."""
    with contextlib.ExitStack() as stack:
        stack.enter_context(output_folder(out, "results.json"))
        workers = stack.enter_context(_workers(jobs, scheduler))
        kept = out or _kept_in.get()
        yield Runner(workers, Checkpoints(kept) if kept else None, on_progress or (lambda _: None))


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


def write(
    out: Path | None, record: Examination | Coordination, more: Mapping[str, str] | None = None
) -> None:
    if out is not None:
        files = {"results.json": record.model_dump_json() + "\n"}
        publish(out, {**files, "report.html": examination.html(record), **(more or {})})
