"""A user's own limits (B2), from CSV, a workbook or the Bureau's limits database."""

import itertools
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import TypeVar

from reference_engine.basics.errors import InputError
from reference_engine.filed.limits import (
    Limit,
    LimitPoint,
    PatternName,
    article_22,
    is_latitude_dependent,
)
from reference_engine.filed.model import Direction
from reference_engine.physics.antennas import victim_pattern
from validator.basics.findings import Findings, listing, refuse
from validator.basics.text import read_bytes
from validator.notice.records import POSITIVE, Range, Record, between
from validator.readers import sql, workbooks
from validator.readers.access import is_access, open_access
from validator.readers.csv_tables import read_csv
from validator.readers.tables import Database, Table
from validator.rules.links import limited

T = TypeVar("T")

COLUMNS = ("table", "direction", "band_start_mhz", "band_end_mhz", "ref_bw_khz", "epfd_db")
_LEVEL = Range("from -400 to below 0 dB", lambda value: -400 <= value < 0)
_NEVER_EXCEEDED = -99999  # the Bureau's library is reported to write this for 100%
_PERCENT = Range("from 0 to 100", lambda value: 0 <= value <= 100 or value == _NEVER_EXCEEDED)
_BANDWIDTH_KHZ = between(1, 100_000)
_DIRECTIONS: dict[str, Direction] = {"down": "down", "up": "up", "is": "is", "inter": "is"}
_PATTERNS: dict[str, PatternName] = {
    "S.1428": "S.1428",
    "BO.1443": "BO.1443",
    "S.672": "S.672",
    "22-1E": "22-1E",
    "RR22.5C.12": "22-1E",
}

Curve = tuple[Record, Limit, list[LimitPoint]]  # its first row, and the limit without its points


def read_limits(path: Path) -> tuple[Limit, ...]:
    """Every limit in a file. Raises InputError with each fault's row and column."""
    path, findings = Path(path), Findings()
    try:
        with path.open("rb") as file:
            head = file.read(32)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the name.") from error
    if is_access(head):
        curves = _from_database(open_access(path), path, findings)
    elif sql.is_sqlite(head):
        with sql.open_sqlite(path, str(path)) as database:
            curves = _from_database(database, path, findings)
    elif path.suffix.lower() in workbooks.SUFFIXES:
        with workbooks.quietly():
            sheets = workbooks.read_sheets(read_bytes(path), str(path))
            curves = [c for sheet in sheets for c in _from_csv(sheet.table(COLUMNS), findings)]
    else:
        curves = _from_csv(read_csv(path, COLUMNS), findings)
    attestation = f"Supplied by the user in {path.name}."
    limits = [replace(_finished(*curve), attestation=attestation) for curve in curves]
    refuse(findings.all(), str(path))
    if not limits:
        raise InputError(f"{path}: holds no limit. Give one row for each point of each curve.")
    return tuple(dict.fromkeys(limits))


def _records(table: Table, findings: Findings) -> list[Record]:
    return [Record(table, index, findings) for index in range(len(table.rows))]


def _named(row: Record, column: str, names: dict[str, T]) -> T | None:
    """The value whose name a cell begins with, so that S.1428-1 is S.1428."""
    text = row.text(column, need=True)
    for name, value in names.items():
        if text and re.match(rf"{re.escape(name)}(?!\d)", text, re.IGNORECASE):
            return value
    if text:
        row.report(
            "value-code", column, f"{column} is not known.", f"Write one of {listing(names)}."
        )
    return None


def _point(row: Record, level: str, percent: str) -> list[LimitPoint]:
    level_db = row.number(level, _LEVEL, need=True)
    share = row.number(percent, _PERCENT, need=True)
    if level_db is None or share is None:
        return []
    return [LimitPoint(level_db, Decimal(100 if share == _NEVER_EXCEEDED else f"{share:.12g}"))]


def _from_csv(table: Table, findings: Findings) -> list[Curve]:
    curves: dict[tuple[Limit, str | None], Curve] = {}
    for row in _records(table, findings):
        name, direction = row.text("table", need=True), _named(row, "direction", _DIRECTIONS)
        low, high = (
            row.number(f"band_{end}_mhz", between(100, 1e6), need=True) for end in ("start", "end")
        )
        bandwidth = row.number("ref_bw_khz", _BANDWIDTH_KHZ, need=True)
        pattern = _named(row, "pattern", _PATTERNS)
        dish_m = row.number("antenna_diameter_m", between(0.05, 100), need=direction == "down")
        at_satellite = direction in ("up", "is")
        beamwidth = row.number("beamwidth_deg", POSITIVE, need=at_satellite)
        sidelobe = row.number("sidelobe_ls_db", need=at_satellite)
        point = _point(row, "epfd_db", "percent_not_exceeded")
        if not (name and direction and low and high and bandwidth and pattern and point):
            continue
        service = (row.text("service") or "FSS").upper()
        limit = Limit(name, direction, service, low, high, bandwidth, pattern, (), dish_m)
        peak = row.number("peak_dbi", POSITIVE)
        limit = replace(limit, beamwidth_deg=beamwidth, sidelobe_db=sidelobe, peak_dbi=peak)
        curves.setdefault((limit, row.text("regions")), (row, limit, []))[2].extend(point)
    return list(curves.values())


def _from_database(database: Database, path: Path, findings: Findings) -> list[Curve]:
    if not {"rf_epfd_mask", "epfd_time"} <= set(database.names):
        raise InputError(f"{path}: is not a limits database: it needs rf_epfd_mask and epfd_time.")
    points: dict[int | None, list[Record]] = {}
    for row in _records(database.table("epfd_time"), findings):
        points.setdefault(row.integer("mask_id", need=True), []).append(row)
    curves = []
    for row in _records(database.table("rf_epfd_mask"), findings):
        reference = row.text("rr_reference") or ""
        table = re.search(r"\b22-\d[A-E]?\d?", reference, re.IGNORECASE)
        name = table[0].upper() if table else reference or f"mask {row.text('mask_id')}"
        if row.integer("mask_argmt"):
            # The engine has the latitude curves of these two provisions as a formula.
            if not re.search(r"22\.5 ?C[. ]?[48](?!\d)|22-1[AD]", reference, re.IGNORECASE):
                mend = "Remove the row, or give the limits as CSV."
                row.report("limit-curve", "mask_argmt", "The limit is not a curve of time.", mend)
            continue
        steps = points.get(row.integer("mask_id", need=True), [])
        curve = [point for step in steps for point in _point(step, "epfd", "time_percent")]
        if not steps:
            row.report("limit-curve", "mask_id", "The limit has no rows in epfd_time.")
        if (limit := _stored_limit(row, name)) and curve:
            curves.append((row, limit, curve))
    return curves


def _stored_limit(row: Record, name: str) -> Limit | None:
    direction = _named(row, "link_direction", _DIRECTIONS)
    low, high = (row.number(f"freq_{end}", between(0.1, 1000), need=True) for end in ("min", "max"))
    bandwidth = row.number("rf_band_wdth", _BANDWIDTH_KHZ, need=True)
    if not (direction and low and high and bandwidth):
        return None
    service = (row.text("rr_service") or "FSS").upper()
    low, high = round(low * 1000, 6), round(high * 1000, 6)
    limit = Limit(name, direction, service, low, high, bandwidth, "S.672", ())
    if direction == "down":
        dish_cm = row.number("rf_diam", between(5, 10_000), need=True)
        pattern: PatternName = "BO.1443" if service == "BSS" else "S.1428"
        pattern = "22-1E" if name == "22-1E" else pattern
        return replace(limit, pattern=pattern, dish_m=dish_cm / 100) if dish_cm else None
    # No column for the satellite's beam is known, so it is that of Article 22 in the band.
    beams = {(b.beamwidth_deg, b.sidelobe_db) for b in limited(article_22(), direction, low, high)}
    if len(beams) != 1:
        message = "Article 22 does not say which satellite antenna this limit protects."
        row.report(
            "limit-curve", "freq_min", message, "Give the limits as CSV, with beamwidth_deg."
        )
        return None
    beamwidth, sidelobe = beams.pop()
    return replace(limit, beamwidth_deg=beamwidth, sidelobe_db=sidelobe)


def _finished(row: Record, limit: Limit, points: list[LimitPoint]) -> Limit:
    """The limit with its points in order. A repeated level or percentage is a step, and stays."""
    ordered = tuple(sorted(points, key=lambda point: (point.percent, point.level_db)))
    add = row.findings.add
    if limit.low_mhz >= limit.high_mhz:
        add("frequency-order", row.where(), "The band does not begin below its end.")
    for before, after in itertools.pairwise(ordered):
        if after.level_db < before.level_db:
            message = f"The level falls from {before.percent}% to {after.percent}% of the time."
            add("limit-curve", row.where(), message, after.level_db)
    if (limit.pattern == "S.672") == (limit.direction == "down"):
        message = (
            "S.672 is the pattern of the uplink and inter-satellite limits, and only of those."
        )
        add("limit-curve", row.where(), message, limit.pattern, "Correct the pattern or direction.")
    elif not row.findings.fatal:
        try:
            victim_pattern(limit, limit.low_mhz)
        except InputError as error:
            add("limit-curve", row.where(), str(error), mend="Correct the antenna.")
    by_latitude = is_latitude_dependent(limit.table, limit.dish_m)
    return replace(limit, points=ordered, latitude_dependent=by_latitude)
