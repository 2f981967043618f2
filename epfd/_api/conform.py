"""``epfd conform`` and ``epfd cases``."""

import contextlib
import os
import secrets
from collections.abc import Sequence
from pathlib import Path

from conformance_cases.judging.record import ConformanceRecord
from conformance_cases.running.export import export_suite, write_requests
from conformance_cases.running.process import DEFAULT_RESTARTS, Process
from conformance_cases.running.replies import Candidate, ReplyFile
from conformance_cases.running.runner import run_suite
from conformance_cases.running.selection import Selection, questions, read_known_failures
from epfd import __version__
from epfd._api.callbacks import Counter, either
from reference_engine.basics.errors import InputError, OutputError
from reports.part_e import conformance
from validator.writers.atomic import write_atomically

PathLike = str | os.PathLike[str]


def conform(
    candidate: str | Sequence[str] | None = None,
    *,
    replies: PathLike | None = None,
    out: PathLike | None = None,
    only: Sequence[str] = (),
    cases: Sequence[str] = (),
    editions: Sequence[int] = (),
    readings: Sequence[str] = (),
    random: int = 0,
    seed: int | None = None,
    known_failures: PathLike | None = None,
    timeout_s: float | None = None,
    max_restarts: int = DEFAULT_RESTARTS,
    on_progress: Counter | None = None,
    progress: Counter | None = None,
) -> ConformanceRecord:
    """Test an implementation by Part E: a command to start, or a file of its ``replies``.

    ``only`` names operations, and ``cases`` ids with wildcards. ``out`` is a folder for
    conformance.json, report.html and junit.xml. ``on_progress``, or ``progress``, gets the cases
    done and in all. Wrong answers, crashes and hangs are in the record. InputError means that
    nothing was tested.
    """
    if (candidate is None) == (replies is None):
        raise InputError('give either --candidate COMMAND or --replies FILE. Try "epfd candidate".')
    count = either(on_progress, progress)
    if random and seed is None and replies is None:
        seed = secrets.randbelow(10**9)
    selection = Selection.of(only, cases, editions, readings, random, seed)
    known = {} if known_failures is None else read_known_failures(Path(known_failures))
    folder = None if out is None else _cleared(Path(out))
    with contextlib.ExitStack() as stack:
        tested: Candidate
        if replies is not None:
            tested = ReplyFile(Path(replies))
        else:
            tested = stack.enter_context(Process(candidate or "", timeout_s, max_restarts))
        record = run_suite(tested, selection, known, __version__, count)
    if folder is not None:
        write_atomically(folder / "conformance.json", record.model_dump_json(indent=1) + "\n")
        write_atomically(folder / "junit.xml", conformance.junit(record))
        write_atomically(folder / "report.html", conformance.html(record))
    return record


def _cleared(folder: Path) -> Path:
    """The folder without an earlier test's files, which CI would take for those of a failed one."""
    if (folder / "results.json").exists():
        raise OutputError(f"{folder}: holds an examination and its report. Choose another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if (folder / "conformance.json").exists():
            for name in ("junit.xml", "report.html", "conformance.json"):
                (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(
            f"{folder}: cannot be written ({error.strerror or error}). Choose another folder."
        ) from error
    return folder


def export_cases(
    folder: PathLike,
    *,
    only: Sequence[str] = (),
    cases: Sequence[str] = (),
    editions: Sequence[int] = (),
    readings: Sequence[str] = (),
    random: int = 0,
    seed: int | None = None,
    requests_only: bool = False,
) -> Path:
    """Write the selected requests and, unless ``requests_only``, all the cases and their schemas.

    Returns the path of the request file, whose replies ``conform`` can judge.
    """
    asked = questions(Selection.of(only, cases, editions, readings, random, seed).scope())
    path = Path(folder) / "requests.jsonl"
    write_requests(path, asked)
    if not requests_only:
        export_suite(Path(folder))
    return path
