"""``epfd conform`` and ``epfd cases``."""

import contextlib
import os
import secrets
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from conformance_cases.judging.record import ConformanceRecord
from conformance_cases.running.export import export_suite, write_requests
from conformance_cases.running.process import DEFAULT_RESTARTS, Process
from conformance_cases.running.replies import Candidate, ReplyFile
from conformance_cases.running.runner import run_suite
from conformance_cases.running.selection import Selection, questions, read_known_failures, several
from conformance_cases.suite.cases import EDITIONS
from epfd import __version__
from epfd._api.callbacks import Counter, either
from epfd._notebook import shown_as_summary
from reference_engine.basics.errors import InputError
from reports.part_e import conformance
from validator.writers.folder import output_folder, publish

if TYPE_CHECKING:
    from conformance_cases.acceptance.testing import PackSelection

PathLike = str | os.PathLike[str]


shown_as_summary(ConformanceRecord)


def conform(
    candidate: str | Sequence[str] | None = None,
    *,
    replies: PathLike | None = None,
    results: PathLike | None = None,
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
    """Test an implementation by Part E: a command, a file of its ``replies``, or its ``results``.

    ``results`` is the folder of what a program made of the acceptance pack, and ``seed`` is then
    the pack's. ``only`` names operations, or aspects of the pack, and ``cases`` ids with wildcards.
    ``out`` is a folder for conformance.json, report.html and junit.xml. ``on_progress``, or
    ``progress``, gets the cases or filings done and in all. Wrong answers, crashes and hangs are in
    the record. InputError means that nothing was tested.
    """
    with output_folder(out, "conformance.json") as folder, contextlib.ExitStack() as stack:
        if [candidate, replies, results].count(None) != 2:
            raise InputError(
                "give either --candidate COMMAND, --replies FILE or --results DIR. "
                'Try --candidate "epfd candidate".'
            )
        count = either(on_progress, progress)
        listed = None if known_failures is None else Path(known_failures)
        if results is not None:
            from conformance_cases.acceptance.testing import judge_results

            of_pack = _pack_selection(only, cases, editions, readings, random, seed)
            record = judge_results(Path(results), of_pack, listed, __version__, count)
        else:
            if random and seed is None and replies is None:
                seed = secrets.randbelow(10**9)
            selection = Selection.of(only, cases, editions, readings, random, seed)
            known = {} if listed is None else read_known_failures(listed)
            tested: Candidate
            if replies is not None:
                tested = ReplyFile(Path(replies))
            else:
                tested = stack.enter_context(Process(candidate or "", timeout_s, max_restarts))
            record = run_suite(tested, selection, known, __version__, count)
        if folder is not None:
            files: dict[str, str | bytes] = {
                "conformance.json": record.model_dump_json(indent=1) + "\n",
                "junit.xml": conformance.junit(record),
                "report.html": conformance.html(record),
            }
            publish(folder, files)
    return record


def _pack_selection(
    only: Sequence[str],
    cases: Sequence[str],
    editions: Sequence[int],
    readings: Sequence[str],
    random: int,
    seed: int | None,
) -> "PackSelection":
    from conformance_cases.acceptance.testing import PackSelection

    if random:
        raise InputError("the pack has no random cases: its --seed varies it. Leave out --random.")
    checked = Selection.of(ids=cases, editions=editions, readings=readings)
    return PackSelection(several(only), checked.ids, checked.editions, checked.readings, seed)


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
    filings: bool = False,
    blank: PathLike | None = None,
) -> Path:
    """Write the selected requests and, unless ``requests_only``, all the cases and their schemas.

    Returns the path of the request file, whose replies ``conform`` can judge. With ``filings``, it
    writes the acceptance pack instead, and returns the path of its index. The pack's databases are
    .accdb files, or filled copies of a ``blank`` .mdb.
    """
    if filings:
        from conformance_cases.acceptance.export import write_pack
        from conformance_cases.acceptance.pack import DEFAULT_SEED, pack, pack_digest

        if only or readings or requests_only:
            raise InputError("the pack is chosen only by --case, --edition and --seed.")
        selection = _pack_selection((), cases, editions, (), random, seed)
        whole = pack(DEFAULT_SEED if seed is None else seed)
        chosen = list(selection.cases(whole, editions or EDITIONS))
        empty = None if blank is None else Path(blank)
        return write_pack(Path(folder), chosen, pack_digest(whole), empty)
    if blank is not None:
        raise InputError("--blank needs --filings DIR.")
    asked = questions(Selection.of(only, cases, editions, readings, random, seed).scope())
    path = Path(folder) / "requests.jsonl"
    write_requests(path, asked)
    if not requests_only:
        export_suite(Path(folder))
    return path
