"""What an aggregate says, in words that the text and the page share."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reports.common.wording import counted, decibels, number, numbered, percent, span
from reports.examination.summary import Mark
from reports.survey import summary as survey
from schemas.aggregate import Aggregate, AggregateCurve, Part, SumPoint

DRAFT = (
    "This is a screening by a draft method of ITU-R Working Party 4A, known at second hand. An "
    "excess is no evidence of a breach, and a pass is no finding of compliance."
)
_METHODS = {
    "convolution": "The systems are taken as independent, and their distributions are convolved.",
    "joint": "The systems are added at each step of one clock, from their filed positions.",
}
_GRID = (
    "The grid has stations every 15° within ±75° of latitude, and GSO satellites 0° to 75° to "
    "their east. It can miss a worse place between its nodes, or to the west."
)
POINT_MARKS = {
    "pass": Mark("within", "pass"),
    "fail": Mark("EXCEEDED", "fail"),
    "unknown": Mark("unknown", "warn"),
}


class Row(NamedTuple):
    """A curve as it is listed. Its number is its place in the record, from 1."""

    number: int
    curve: AggregateCurve
    case: str  # what else it takes to tell it from the others
    mark: Mark

    @property
    def label(self) -> str:
        return ", ".join(filter(None, [_label(self.curve), self.case]))


def _label(curve: AggregateCurve) -> str:
    bands = " and ".join(span(low, high, " MHz") for low, high in curve.ranges_mhz)
    dish = f"{number(curve.dish_m)} m dish, {number(curve.bandwidth_khz)} kHz"
    return f"Table {curve.table} ({curve.service}), {bands}, {dish}"


def title(record: Aggregate) -> str:
    return f"Aggregate of {', '.join(system.name for system in record.systems)}"


def part_name(record: Aggregate, part: Part) -> str:
    configuration = f", configuration {part.configuration}" * (part.configuration is not None)
    return record.systems[part.system].name + configuration


def rows(record: Aggregate) -> list[Row]:
    curves = record.curves
    alike = Counter((one.table, one.dish_m, one.bandwidth_khz) for one in curves)

    def case(curve: AggregateCurve) -> str:
        if alike[curve.table, curve.dish_m, curve.bandwidth_khz] == 1:
            return ""
        return " + ".join(
            f"{part_name(record, p)} ({numbered('mask', p.mask_ids)})" for p in curve.worst.parts
        )

    return [
        Row(k + 1, curves[k], case(curves[k]), survey.mark(record, k, curves[k].margin_db))
        for k in survey.worst_first([one.margin_db for one in curves])
    ]


def headline(record: Aggregate) -> Mark:
    if not record.passed:
        return Mark("SCREENING: AN AGGREGATE LIMIT IS EXCEEDED", "fail")
    if not record.complete:
        return Mark("INCOMPLETE SCREENING: no excess was found in what was summed", "warn")
    return Mark("SCREENING: NO EXCESS FOUND" + " IN THE AREA" * bool(record.area), "pass")


def shares(record: Aggregate, curve: AggregateCurve) -> str:
    parts = sorted(curve.worst.parts, key=lambda part: -part.share_percent)
    return ", ".join(f"{part_name(record, part)} {part.share_percent:.0f}%" for part in parts)


def statements(record: Aggregate, listed: Sequence[Row]) -> Iterator[str]:
    if failed := sum(one.verdict == "fail" for one in record.curves):
        yield f"The sum exceeds {failed} of {counted(len(listed), 'limit')} of Resolution 76."
    if worst := next((row for row in listed if row.curve.margin_db is not None), None):
        yield (
            f"Worst margin: {decibels(worst.curve.margin_db, '+.1f')} dB, for curve {worst.number} "
            f"({worst.label}), at {survey.where(worst.curve.worst.geometry)}. "
            f"Shares: {shares(record, worst.curve)}."
        )
    yield DRAFT
    yield _METHODS[record.method]
    if not record.geometry_given:
        yield _GRID + f" Only stations in the area of {record.area} were kept." * bool(record.area)
    if by_peaks := [row.number for row in listed if _only_peaks_fail(record, row.curve)]:
        yield (
            f"For {numbered('curve', by_peaks)} only the sum of the peaks exceeds a limit, for "
            "less time than the runs can show. --joint tells whether the peaks coincide in a run."
        )
    by_itself = {one.worst.parts[0].system for one in record.curves if not one.worst.parts[1:]}
    for index, system in enumerate(record.systems):
        if system.alone_mhz:
            bands = " and ".join(span(low, high, " MHz") for low, high in system.alone_mhz)
            done = "the limits bind it by itself" if index in by_itself else "nothing was summed"
            yield f"{system.name} is alone in {bands}, where {done}."
    yield from survey.provisional(
        k for k, one in enumerate(record.curves, start=1) if one.provisional
    )
    yield from survey.crossings(
        [r.number for r in listed if r.curve.verdict == "pass" and r.curve.worst.crossings]
    )
    yield from record.notes


def _only_peaks_fail(record: Aggregate, curve: AggregateCurve) -> bool:
    failing: list[SumPoint] = [point for point in curve.worst.points if point.verdict == "fail"]
    known_db = curve.worst.cdf[-1][0] + 0.1 if curve.worst.cdf else None
    return (
        record.method == "convolution"
        and bool(failing)
        and all(
            p.percent == 100 and known_db is not None and known_db < p.level_db - 0.05
            for p in failing
        )
    )


def facts(record: Aggregate, curve: AggregateCurve) -> Iterator[tuple[str, str]]:
    worst = curve.worst
    alike = not (curve.by_longitude or record.area or record.geometry_given)
    yield "Worst station", survey.where(worst.geometry) + "; other longitudes are alike" * alike
    yield "Geometries", survey.sources(curve.cells)
    yield "Antenna", f"{curve.pattern} at {number(curve.frequency_mhz)} MHz"
    peak = "The sum of the peaks" if record.method == "convolution" else "The highest sum"
    yield peak, f"{decibels(worst.max_epfd_db)} dB"
    yield (
        "Known down to",
        f"{percent(worst.shortest_percent)}% of the time: one step of the shortest run",
    )
    yield "The limit", curve.attestation
