"""Reading runs from our results.json, from CSV, and from the Bureau's results database."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from reference_engine.basics.errors import InputError
from reference_engine.filed.model import Direction, Geometry
from validator.basics.text import decode, printable, read_bytes
from validator.readers.access import is_access, open_access
from validator.readers.csv_tables import parse_csv
from validator.readers.tables import Table
from validator.results.runs import Cdf, RunKey, StoredRun

Json = dict[str, Any]

_DIRECTIONS: dict[str, Direction] = {"d": "down", "down": "down", "downlink": "down"}
_DIRECTIONS |= {
    "u": "up",
    "up": "up",
    "uplink": "up",
    "i": "is",
    "is": "is",
    "intersatellite": "is",
}
_VERDICTS: dict[str, Literal["pass", "fail"]] = {
    **dict.fromkeys(("pass", "true", "yes", "y", "1", "-1"), "pass"),
    **dict.fromkeys(("fail", "false", "no", "n", "0"), "fail"),
}
# Our names for the columns of the Bureau's table `results`. Its bandwidth is in MHz.
_BUREAU_COLUMNS = {
    "direction": "epfd_type",
    "frequency_mhz": "freq_used",
    "dish_m": "dish_size",
    "beamwidth_deg": "beamwidth",
    "bandwidth_khz": "reference_bandwidth",
    "service": "service",
    "notice": "ntc_id",
    "lat_deg": "worst_es_lat",
    "lon_deg": "worst_es_long",
    "gso_lon_deg": "worst_gso_long",
    "step_s": "fine_timestep_used",
    "steps": "number_timesteps",
    "verdict": "pass",
    "percent_complete": "percentage_complete",
}
_CSV_COLUMNS = {name: name for name in (*_BUREAU_COLUMNS, "table", "configuration", "scenario")}
_LEVELS = ("level_db", "epfd_db", "epfd", "level")
_PERCENTS = ("percent_exceeded", "calc_percentage", "percent_not_exceeded", "percent", "percentage")


def read_runs(path: Path) -> tuple[StoredRun, ...]:
    """The runs of a results.json (or its folder), a CSV file or an EPFDRESULTS database."""
    found = read_result_file(path)
    if isinstance(found, dict):
        raise InputError(f"{path}: is a conformance record, which has no runs. Name a result.")
    return found


def read_result_file(path: Path) -> tuple[StoredRun, ...] | Json:
    """Runs, or a conformance record as it was stored. A file is known by its content."""
    if path.is_dir():
        inside = [path / name for name in ("results.json", "conformance.json")]
        inside = [one for one in inside if one.is_file()]
        if len(inside) != 1:
            raise InputError(f"{path}: must hold results.json or conformance.json. Name the file.")
        path = inside[0]
    try:
        with path.open("rb") as file:
            database = is_access(file.read(64))
    except OSError:
        database = False  # read_bytes says why
    if database:
        return _some(path, _bureau_runs(path))
    text = decode(read_bytes(path), str(path)).text
    if not text.lstrip().startswith(("{", "[")) and path.suffix.lower() != ".json":
        return _some(path, _csv_runs(path, text))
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
    return _some(path, _own_runs(path, record))


def _some(path: Path, runs: list[StoredRun]) -> tuple[StoredRun, ...]:
    if not runs:
        raise InputError(f"{path}: holds no run. Name the result of a finished examination.")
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
    cdf: list[tuple[float, float]]


class _Results(_Lenient):
    format: Literal[1] = 1
    runs: list[_Run]


def _own_runs(path: Path, record: Json) -> list[StoredRun]:
    try:
        runs = _Results.model_validate(record).runs
    except ValidationError as error:
        raise refusal(path, error, "examine") from None
    return [
        _stored(
            vars(run) | (vars(run.geometry) if run.geometry else {}), run.cdf, f"{path}, run {n}"
        )
        for n, run in enumerate(runs, start=1)
    ]


def _stored(facts: Json, rows: Sequence[tuple[float, float]], where: str) -> StoredRun:
    key = {name: facts.get(name) or None for name in vars(RunKey())}
    key = {name: printable(item) if isinstance(item, str) else item for name, item in key.items()}
    if key["direction"] in ("up", "is"):
        key["dish_m"] = None
    if key["dish_m"] or key["direction"] == "down":
        key |= {"direction": "down", "beamwidth_deg": None}
    place = [facts.get(name) for name in ("lat_deg", "lon_deg", "gso_lon_deg")]
    known = [float(angle) for angle in place if angle is not None]
    if known and (len(known) < 3 or abs(known[0]) > 90):
        raise InputError(f"{where}: a geometry needs a latitude within ±90° and both longitudes.")
    for name in ("step_s", "steps"):
        if facts.get(name) is not None and facts[name] <= 0:
            raise InputError(f"{where}: {name} is {facts[name]}. It must be above 0.")
    complete = facts.get("percent_complete")
    return StoredRun(
        RunKey(**key),
        _checked_cdf(rows, where),
        Geometry(*known) if known else None,
        facts.get("step_s"),
        facts.get("steps"),
        facts.get("verdict"),
        100.0 if complete is None else complete,
    )


def _checked_cdf(rows: Sequence[tuple[float, float]], where: str) -> Cdf:
    cdf = tuple(sorted({(round(level, 4), percent) for level, percent in rows}))
    for level, percent in cdf:
        if not (0 <= percent <= 100 and abs(level) < 1e5):
            raise InputError(
                f"{where}: {percent:g}% at {level:g} dB is not a point of a CDF. Give levels in dB "
                "and percentages from 0 to 100."
            )
    for (low, first), (high, second) in pairwise(cdf):
        if low == high:
            raise InputError(
                f"{where}: {low:g} dB has two percentages. Keep one run to a file, or tell runs "
                "apart by columns such as frequency_mhz, dish_m and bandwidth_khz."
            )
        if second > first:
            raise InputError(
                f"{where}: the time exceeded rises from {first:g}% at {low:g} dB to {second:g}% at "
                f"{high:g} dB. If it is the time not exceeded, call it percent_not_exceeded."
            )
    return cdf


def _number(table: Table, index: int, column: str) -> float:
    cell = table.rows[index].get(column)
    try:
        return table.number(cell.removesuffix("%").strip() if isinstance(cell, str) else cell)
    except ValueError as error:
        shown = "an empty cell" if cell is None else f"'{printable(str(cell)[:40])}'"
        raise InputError(f"{table.where(index, column)}: {shown} {error}. Mend it.") from None


def _facts(table: Table, index: int, columns: Mapping[str, str], strict: bool) -> Json:
    """What one row says of its run. Unless ``strict``, an unknown code says nothing."""
    facts: Json = {}
    for name, column in columns.items():
        if (cell := table.rows[index].get(column)) is None:
            continue
        if name in ("direction", "verdict"):
            codes: Mapping[str, Any] = _DIRECTIONS if name == "direction" else _VERDICTS
            facts[name] = codes.get(re.sub(r"epfd|[\s_()]|(?<=[a-z])-", "", str(cell).lower()))
            if strict and facts[name] is None:
                raise InputError(
                    f"{table.where(index, column)}: '{printable(str(cell)[:40])}' is unknown. Use "
                    f"{' or '.join(dict.fromkeys(codes.values()))}."
                )
        elif name in ("service", "table", "configuration", "scenario"):
            facts[name] = str(cell)
        else:
            number = _number(table, index, column)
            facts[name] = round(number) if name in ("steps", "notice") else number
    return facts


def _bureau_runs(path: Path) -> list[StoredRun]:
    database = open_access(path)
    if not {"results", "cdf"} <= {*database.names}:
        raise InputError(f"{path}: has no tables results and cdf. Name an EPFDRESULTS database.")
    results, points = database.table("results"), database.table("cdf")
    rows = defaultdict(list)
    for n in range(len(points.rows)):
        point = _number(points, n, "epfd"), _number(points, n, "calc_percentage")
        rows[_number(points, n, "result_id")].append(point)
    runs = []
    for n in range(len(results.rows)):
        facts = _facts(results, n, _BUREAU_COLUMNS, strict=False)
        if "bandwidth_khz" in facts:
            facts["bandwidth_khz"] = round(facts["bandwidth_khz"] * 1000, 3)
        # The column is free text, whose spellings are not attested.
        service = re.search("[FB]SS", facts.get("service", "").upper())
        facts["service"] = service and service[0]
        runs.append(_stored(facts, rows[_number(results, n, "result_id")], results.where(n)))
    return runs


def _csv_table(path: Path, text: str) -> Table:
    """A CSV file with a header, or just a level and a percentage on each line."""
    cell = r"\"?[-+\u2212]?[\d.,]+([eE][-+]?\d+)?\"?"
    if bare := re.match(rf"\s*{cell}? *([,;\t]) *{cell} *(\n|$)", text):
        separator = ";" if ";" in bare[0] else "\t" if "\t" in bare[0] else ","
        table = parse_csv(f"level{separator}percent\n{text}".encode(), str(path), _LEVELS)
        table.numbers[:] = [number - 1 for number in table.numbers]
        return table
    try:
        return parse_csv(text.encode(), str(path), (*_LEVELS, *_PERCENTS))
    except InputError as error:
        if "has no header" not in str(error):
            raise
    return parse_csv(text.encode(), str(path))


def _column(table: Table, path: Path, names: Sequence[str], pattern: str) -> str:
    """The column with a usual name, or else the only one whose name fits."""
    usual = [name for name in names if name in table.columns]
    fitting = [name for name in table.columns if re.search(pattern, name) and "limit" not in name]
    if not usual and len(fitting) != 1:
        raise InputError(
            f"{path}: cannot tell which column holds the {names[0]}. Name the two columns "
            "level_db and percent_exceeded."
        )
    return (usual or fitting)[0]


def _csv_runs(path: Path, text: str) -> list[StoredRun]:
    table = _csv_table(path, text)
    level = _column(table, path, _LEVELS, "^(epfd|level)(?!.*(%|percent))")
    percent = _column(table, path, _PERCENTS, "percent|%|exceed")
    grouped: dict[tuple[Any, ...], list[tuple[float, float]]] = defaultdict(list)
    for n in range(len(table.rows)):
        facts = tuple(_facts(table, n, _CSV_COLUMNS, strict=True).items())
        row = table.rows[n]
        run = grouped[row.get("run"), *facts]
        if not facts or row.get(level) is not None or row.get(percent) is not None:
            run.append((_number(table, n, level), _number(table, n, percent)))
    runs = []
    for (_, *facts_of_run), rows in grouped.items():
        unnamed = not re.search("exceed|calc", percent)
        complement = "not" in percent or (unnamed and rows and min(rows)[1] < max(rows)[1])
        exceeded = [(at, round(100 - share, 12) if complement else share) for at, share in rows]
        runs.append(_stored(dict(facts_of_run), exceeded, str(path)))
    return runs
