"""What a survey says, in words that the text and the page share."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from reference_engine.examination.readings import DEFAULT_READINGS
from reference_engine.survey.scope import LOWEST_ELEVATION_DEG
from reports.common import wording
from reports.common.wording import counted, decibels, number, numbered
from reports.examination import summary
from reports.examination.summary import Mark
from schemas.results import Geometry
from schemas.survey import Cell, Screening, Survey, SurveyCurve

NOT_THE_FINDING = (
    "This is not the finding of Rec. ITU-R S.1503, which examines one geometry for each limit. "
    "Article 22 binds at all of them (D3)."
)
_DEFAULTS = DEFAULT_READINGS.as_dict()


class Row(NamedTuple):
    """A curve as it is listed. Its number is its place in the record, from 1."""

    number: int
    curve: SurveyCurve
    case: str
    mark: Mark

    @property
    def label(self) -> str:
        return summary.label(self.curve, self.case)


def title(record: Survey) -> str:
    return f"Survey of {record.name} (notice {record.notice_id})"


def mark(record: Screening, index: int, margin_db: float | None) -> Mark:
    if margin_db is None:
        return Mark("UNTESTED", "warn")
    if margin_db < 0:
        return Mark("EXCEEDED", "fail")
    doubted = any(one.status == "not-examined" and index in one.runs for one in record.ledger)
    return Mark("within", "warn" if doubted else "pass")


def worst_first(margins_db: Sequence[float | None]) -> list[int]:
    """Indices: excesses, then curves that tested nothing, then by margin."""
    ranks = [-1e-9 if one is None else one for one in margins_db]
    return sorted(range(len(ranks)), key=ranks.__getitem__)


def rows(record: Survey) -> list[Row]:
    curves, cases = record.curves, summary.cases(record.curves)
    return [
        Row(index + 1, curves[index], cases[index], mark(record, index, curves[index].margin_db))
        for index in worst_first([one.margin_db for one in curves])
    ]


def is_restricted(record: Survey) -> bool:
    return (
        bool(record.area or record.gso_ranges_deg)
        or record.min_elevation_deg > LOWEST_ELEVATION_DEG
    )


def headline(record: Survey) -> Mark:
    if not record.passed:
        return Mark("A LIMIT IS EXCEEDED", "fail")
    if not record.complete:
        return Mark("INCOMPLETE: no excess was found in what was surveyed", "warn")
    return Mark("NO EXCESS FOUND" + " IN THE PART SURVEYED" * is_restricted(record), "pass")


def where(geometry: Geometry) -> str:
    place = wording.place(geometry.lat_deg, geometry.lon_deg)
    return f"{place}, GSO {wording.longitude(geometry.gso_lon_deg)}"


def geometry_option(geometry: Geometry) -> str:
    return "--geometry=" + ",".join(number(angle_deg) for _, angle_deg in geometry)


def scope(record: Survey) -> str:
    stations = f"the area of {record.area}" if record.area else "the whole Earth"
    arc = "every GSO position"
    if record.gso_ranges_deg:
        ranges = (
            " to ".join(map(wording.longitude, dict.fromkeys(one))) for one in record.gso_ranges_deg
        )
        arc = f"the GSO at {', '.join(ranges)}"
    low = record.min_elevation_deg <= LOWEST_ELEVATION_DEG
    elevation = (
        "down to the horizon"
        if low
        else f"at {number(record.min_elevation_deg)}° of elevation or more"
    )
    return f"Surveyed: {stations}, and {arc}, {elevation}."


def statements(record: Survey, listed: Sequence[Row]) -> Iterator[str]:
    failed = [row for row in listed if row.curve.verdict == "fail"]
    if failed:
        hidden = [r.number for r in failed if (r.curve.standard.margin_db or 0) >= 0]
        yield (
            f"An ordinary run exceeds {len(failed)} of {counted(len(listed), 'limit')}."
            + f" The geometry of S.1503 does not show it for {numbered('curve', hidden)}."
            * bool(hidden)
        )
    if worst := next((row for row in listed if row.curve.margin_db is not None), None):
        yield (
            f"Worst margin: {decibels(worst.curve.margin_db, '+.1f')} dB, for curve {worst.number} "
            f"({worst.label}), at {where(worst.curve.worst.geometry)}."
        )
    yield NOT_THE_FINDING
    yield scope(record)
    grids = dict.fromkeys(
        f"{summary.DIRECTIONS[one.direction]} {steps(one)}" for one in record.curves
    )
    yield f"It rests on grids, refined towards the worst places: {'; '.join(grids)}."
    yield from provisional(k for k, one in enumerate(record.curves, start=1) if one.provisional)
    crossed = [r.number for r in listed if r.curve.verdict == "pass" and r.curve.worst.crossings]
    yield from crossings(crossed)
    yield from record.notes


def provisional(numbers: Iterable[int]) -> Iterator[str]:
    if numbers := list(numbers):
        yield f"The limit is provisional for {numbered('curve', numbers)}."


def crossings(numbers: Sequence[int]) -> Iterator[str]:
    if numbers:
        yield (
            f"For {numbered('curve', numbers)} every tabulated point is met, but the line between "
            "them is crossed. --reading limit=curve counts that as an excess."
        )


def steps(curve: SurveyCurve) -> str:
    spacing = curve.spacing
    said = f"every {spacing.lat_deg:g}° of latitude and {spacing.offset_deg:g}° of GSO offset"
    return said + (f", and {number(spacing.lon_deg)}° of longitude" if spacing.lon_deg else "")


def sources(cells: Sequence[Cell]) -> str:
    made = sum(cell[4] == "run" for cell in cells)
    return f"{made:,} by ordinary runs, {len(cells) - made:,} estimated"


def standard_margin(curve: SurveyCurve) -> str:
    standard = curve.standard
    return "≈" * (standard.source == "estimate") + decibels(standard.margin_db, "+.1f")


def facts(record: Survey, curve: SurveyCurve) -> Iterator[tuple[str, str]]:
    standard, spacing, run = curve.standard, curve.spacing, curve.worst
    kind = "station" if curve.direction == "down" else "boresight"
    anywhere = not (spacing.lon_deg or is_restricted(record))
    yield f"Worst {kind}", where(run.geometry) + "; other longitudes are alike" * anywhere
    yield "Its run", f"{counted(run.steps, 'step')} of {run.step_s:.6g} s"
    outside = "; outside the part surveyed" * (not standard.in_scope)
    source = ", estimated" * (standard.source == "estimate")
    margin = f"{decibels(standard.margin_db, '+.1f')} dB{source}"
    yield "Geometry of S.1503", f"{where(standard.geometry)}: {margin}{outside}"
    extra = [f"{counted(spacing.filed_latitudes, 'latitude')} of the filing"] * bool(
        spacing.filed_latitudes
    )
    if spacing.in_line_deg:
        extra.append(f"a satellite in the beam every {number(spacing.in_line_deg)}°")
    yield "Grid", "; ".join([steps(curve), *extra])
    yield "Refined to", f"{spacing.finest_lat_deg:.2g}° by {spacing.finest_offset_deg:.2g}°"
    yield "Geometries", sources(curve.cells)
    if error := curve.error:
        yield (
            "Error of an estimate",
            f"{error.mean_db:+z.1f} dB on average and {error.largest_db:.1f} dB at most, measured "
            f"against {counted(error.geometries, 'run')}",
        )


def again(record: Survey, curve: SurveyCurve) -> str:
    """The options of ``epfd examine`` that make the worst run again."""
    run = curve.worst
    options = [geometry_option(run.geometry), f"--direction {curve.direction}"]
    options += [f"--dish {number(curve.dish_m)}"] if curve.dish_m else []
    options += [f"--frequency {number(sum(curve.ranges_mhz[0]) / 2)}"]
    options += [f"--step {number(run.step_s)} --steps {run.steps}"] * record.timing_given
    options += [f"--edition {record.edition}"] * (record.edition != 3)
    options += [f"--reading {k}={v}" for k, v in record.readings.items() if v != _DEFAULTS.get(k)]
    return " ".join(options + [f"--waive {rule}" for rule in record.waivers])
