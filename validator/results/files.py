"""Reading runs from our results.json, from CSV, and from the Bureau's results database."""

import dataclasses
import json
import re
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from reference_engine.basics.errors import InputError
from reference_engine.filed.model import Direction, Geometry
from validator.basics.text import decode, printable, read_bytes
from validator.readers.access import is_access, open_access
from validator.results.bureau import bureau_runs
from validator.results.csv_files import SUFFIXES, csv_runs
from validator.results.facts import Json, stored_run
from validator.results.runs import StoredRun


class NoRun(InputError):
    """The file is a result in form, but has no run and claims no pass."""


def read_runs(path: Path) -> tuple[StoredRun, ...]:
    """The runs of a results.json (or its folder), a CSV file or an EPFDRESULTS database."""
    found = read_result_file(path)
    if isinstance(found, dict):
        raise InputError(f"{path}: is a conformance record, which has no runs. Name a result.")
    return found


def read_result_file(path: Path) -> tuple[StoredRun, ...] | Json:
    """Runs, or a conformance record as it was stored. A file is known by its content."""
    if path.is_dir():
        path = _result_in(path)
    try:
        with path.open("rb") as file:
            database = is_access(file.read(64))
    except OSError:
        database = False  # read_bytes says why
    if database:
        return _some(path, _database_runs(path))
    text = decode(read_bytes(path), str(path)).text
    if not text.lstrip().startswith(("{", "[")) and path.suffix.lower() != ".json":
        return _some(path, csv_runs(path, text))
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: is not valid JSON ({error}). Use the file as it was written."
        ) from None
    if not isinstance(record, dict) or not record.keys() & {"runs", "cases"}:
        raise InputError(
            f"{path}: has no runs and no cases. Name a results.json or conformance.json."
        )
    if "cases" in record:
        return record
    if not record["runs"] and str(record.get("verdict")).lower() == "pass":
        raise InputError(f"{path}: says pass, but holds no run. Name a finished examination.")
    return _some(path, _own_runs(path, record))


def _result_in(folder: Path) -> Path:
    """Our own record or, failing that, the one export of the Bureau's table ``results``."""
    files = [file for file in sorted(folder.iterdir()) if file.is_file()]
    inside = [file for file in files if file.name in ("results.json", "conformance.json")] or [
        file
        for file in files
        if file.suffix.lower() in SUFFIXES and re.search("results$", file.stem, re.IGNORECASE)
    ]
    if len(inside) != 1:
        raise InputError(
            f"{folder}: must hold results.json or conformance.json, or else results.csv and "
            "cdf.csv. Name the file."
        )
    return inside[0]


def _some(path: Path, runs: list[StoredRun]) -> tuple[StoredRun, ...]:
    if not runs:
        raise NoRun(f"{path}: holds no run. Name the result of a finished examination.")
    return tuple(runs)


def refusal(source: object, error: ValidationError, command: str) -> InputError:
    first = error.errors()[0]
    where = printable(".".join(map(str, first["loc"]))) or "the record"
    return InputError(
        f"{source}: {where}: {first['msg']}. Use the file as 'epfd {command}' wrote it."
    )


class _Lenient(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)


class _Run(_Lenient):
    """The fixed keys of a run in results.json."""

    direction: Direction
    frequency_mhz: float
    bandwidth_khz: float
    dish_m: float | None = None
    beamwidth_deg: float | None = None
    table: str | None = None
    service: str | None = None
    configuration: str | None = None
    scenario: str | None = None
    geometry: Geometry | None = None
    step_s: float | None = None
    steps: int | None = None
    verdict: Literal["pass", "fail"] | None = None
    max_epfd_db: float | None = None
    coarse_ratio: int = 1
    cdf: list[tuple[float, float]] | None = None


class _Results(_Lenient):
    format: Literal[1] = 1
    verdict: str | None = None
    edition: int | None = None
    notice_id: int | None = None
    runs: list[_Run]


def _own_runs(path: Path, record: Json) -> list[StoredRun]:
    try:
        results = _Results.model_validate(record)
    except ValidationError as error:
        raise refusal(path, error, "examine") from None
    overall = None if results.verdict is None else printable(results.verdict[:40]).lower()
    verdicts = {run.verdict for run in results.runs}
    possible = {"fail"} if "fail" in verdicts else {"pass", "fail" if None in verdicts else "pass"}
    follows = overall is None or overall in possible
    runs = []
    for n, run in enumerate(results.runs, start=1):
        facts = vars(run) | (vars(run.geometry) if run.geometry else {})
        facts |= {"edition": results.edition, "examined_notice": results.notice_id}
        facts["coarse_step_s"] = run.step_s and run.step_s * run.coarse_ratio
        stored = stored_run(facts, run.cdf, f"{path}, run {n}", at_or_above=False)
        runs.append(
            dataclasses.replace(
                stored, from_lowest_bin=True, overall=overall, overall_follows=follows
            )
        )
    return runs


def _database_runs(path: Path) -> list[StoredRun]:
    database = open_access(path)
    if not {"results", "cdf"} <= {*database.names}:
        raise InputError(f"{path}: has no tables results and cdf. Name an EPFDRESULTS database.")
    return bureau_runs(database.table("results"), database.table("cdf"))
