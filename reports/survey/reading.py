"""A stored survey. One whose summary contradicts its curves would be shown with a wrong verdict."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from schemas.results import Verdict
from schemas.survey import Cell, Screening, Survey


class Curve(Protocol):
    @property
    def verdict(self) -> Verdict: ...

    @property
    def margin_db(self) -> float | None: ...

    @property
    def cells(self) -> Sequence[Cell]: ...

    @property
    def worst(self) -> Any: ...


def parse(content: dict[str, Any]) -> Survey:
    record = Survey.model_validate(content)
    check(record, record.curves)
    for number, curve in enumerate(record.curves, start=1):
        steps_deg = curve.spacing.lat_deg, curve.spacing.offset_deg, curve.spacing.lon_deg or 1
        if min(steps_deg) < 0.1 or not curve.ranges_mhz:
            raise ValueError(f"curve {number} has no band, or a spacing that is out of range")
    return record


def check(record: Screening, curves: Sequence[Curve]) -> None:
    """Raises ValueError."""
    if not curves:
        raise ValueError("it has no curves")
    for number, curve in enumerate(curves, start=1):
        for fault in _faults(curve):
            raise ValueError(f"curve {number} {fault}")
    least_db = min((one.margin_db for one in curves if one.margin_db is not None), default=None)
    if record.margin_db != least_db or record.passed != ((least_db or 0) >= 0):
        raise ValueError("its verdict does not follow from its curves")
    unexamined = any(entry.status == "not-examined" for entry in record.ledger)
    if record.complete and (record.caveats or unexamined or not record.ledger):
        raise ValueError("it is called complete, but is partial or in doubt")
    if any(not 0 <= index < len(curves) for entry in record.ledger for index in entry.runs):
        raise ValueError("its ledger names a curve that it does not have")


def _faults(curve: Curve) -> Iterator[str]:
    worst = curve.worst
    if (curve.verdict == "fail") != ((curve.margin_db or 0) < 0):
        yield "has a verdict that does not follow from its margin"
    found_db = [cell[3] for cell in curve.cells if cell[4] == "run"]
    if not found_db or curve.margin_db != min((m for m in found_db if m is not None), default=None):
        yield "has a margin that is not the least of its runs"
    failed = (worst.margin_db or 0) < 0 or any(point.verdict == "fail" for point in worst.points)
    if curve.verdict == "pass" and failed:
        yield "passes although its worst geometry fails"
    levels = [*((point.level_db, point.percent) for point in worst.points), *worst.cdf]
    if not worst.points or not all(abs(db) < 1e5 and 0 <= percent <= 100 for db, percent in levels):
        yield "has no limit, or a level or a percentage that is out of range"
    if any(abs(angle_deg) > 360 for cell in curve.cells for angle_deg in cell[:3]):
        yield "has a geometry that is out of range"
