"""Two results, run by run."""

import bisect
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from conformance_cases.comparison.record import (
    Aspect,
    Comparison,
    Extent,
    Finding,
    Percentile,
    RunPair,
    Tolerances,
)
from conformance_cases.judging.envelope import time_under
from reference_engine.basics.errors import InputError
from reference_engine.filed.model import Geometry
from validator.results.runs import Cdf, StoredRun, match_runs, without_padding

PERCENTILES = (90, 50, 10, 1, 0.1, 0.01, 0.001, 0.0001, 0)
_GUARD = 1e-9
# The widest curve of Article 22 spans 46.4 dB, so a distribution may stop this far under its peak.
_DEEP_ENOUGH_DB = 50.0


class _Curve:
    """A CDF read backwards: the level that is exceeded for a share of the time."""

    def __init__(self, cdf: Cdf) -> None:
        rows = [*cdf, (round(cdf[-1][0] + 0.1, 4), 0.0)] if cdf and cdf[-1][1] > 0 else list(cdf)
        self._levels = [level for level, _ in rows]
        self._rising = [-percent for _, percent in rows]
        self.percents = {percent for _, percent in rows}

    def highest_db(self, percent: float) -> float:
        """The lowest level that is exceeded for no longer than this."""
        if not self._levels:
            return -math.inf
        return self._levels[bisect.bisect_left(self._rising, -percent * (1 + _GUARD))]

    def level_db(self, percent: float) -> float | None:
        """The same, unless that is the lowest bin: the steps there may all have been silent."""
        level = self.highest_db(percent)
        return level if self._levels and (level > self._levels[0] or percent == 0) else None


def _gap_db(first: _Curve, second: _Curve, percent: float, slack: float) -> float:
    """How far the second is surely above (+) or below (-) the first, given the slack in time."""

    def excess(upper: _Curve, lower: _Curve) -> float:
        level = upper.level_db(percent * (1 + slack))
        return 0.0 if level is None else max(0.0, round(level - lower.highest_db(percent), 4))

    return excess(second, first) - excess(first, second) or 0.0


def _distributions(
    a: Cdf, b: Cdf, tolerances: Tolerances
) -> tuple[Finding, list[Percentile], float | None]:
    """The gap is sought at every step of either curve, not only at the listed percentiles."""
    first, second, slack = _Curve(a), _Curve(b), tolerances.time_percent / 100
    gaps = {
        percent: _gap_db(first, second, percent, slack)
        for percent in sorted({*PERCENTILES, *first.percents, *second.percents})
    }
    rows = []
    for percent in PERCENTILES:
        own, other = first.level_db(percent), second.level_db(percent)
        rows.append(
            Percentile(
                percent=percent,
                first_db=own,
                second_db=other,
                gap_db=None if own is None or other is None else round(other - own, 4),
                agrees=abs(gaps[percent]) <= tolerances.level_db,
            )
        )
    at = max(gaps, key=lambda percent: abs(gaps[percent]))
    peaks = [f"peak {c.highest_db(0):g} dB" if c.percents else "silent" for c in (first, second)]
    if math.isinf(gaps[at]):
        difference = "only one was ever heard"
    elif gaps[at]:
        difference = f"{gaps[at]:+g} dB at " + (f"{at:.4g}% of the time" if at else "the peak")
    else:
        difference = "none"
    agrees = None if "cdf" in tolerances.ignore else abs(gaps[at]) <= tolerances.level_db
    finding = Finding(
        aspect="cdf", first=peaks[0], second=peaks[1], difference=difference, agrees=agrees
    )
    return finding, rows, None if math.isinf(gaps[at]) else gaps[at]


def _fuller_first(*runs: StoredRun) -> list[StoredRun]:
    return sorted(runs, key=lambda run: (run.cdf[0][0], -run.cdf[0][1]))


def _extent(first: StoredRun, second: StoredRun, tolerances: Tolerances) -> Extent | None:
    """Nothing is known under a curve's lowest level, so the higher of the two bounds the test."""
    if "cdf" in tolerances.ignore:
        return None
    counted = bool(first.steps and second.steps)
    if not (first.cdf and second.cdf):
        unfounded = not (first.cdf or second.cdf or counted)
        return Extent(bins=0, of_bins=0, percent=0, enough=False) if unfounded else None
    fuller, shorter = (without_padding(run.cdf) for run in _fuller_first(first, second))
    (lowest_db, whole), (floor_db, part) = fuller[0], shorter[0]
    peak_db = max(fuller[-1][0], shorter[-1][0])
    if not whole:  # a single level is a whole run only if each file counts the steps of one
        percent = 100.0 if counted else 0.0
    elif part and round(floor_db - lowest_db, 4) <= tolerances.level_db:
        percent = 100.0
    else:
        percent = min(100.0, 100 * part / whole)
    return Extent(
        bins=round(10 * (peak_db - floor_db)) + 1,
        of_bins=round(10 * (peak_db - lowest_db)) + 1,
        percent=round(percent, 4),
        enough=percent >= tolerances.least_percent or shorter[-1][0] - floor_db >= _DEEP_ENOUGH_DB,
    )


def _unlike(aspect: Any, first: str, second: str, difference: str) -> Finding:
    return Finding(aspect=aspect, first=first, second=second, difference=difference, agrees=False)


def _floors(first: StoredRun, second: StoredRun, tolerances: Tolerances) -> Iterator[Finding]:
    """A results.json starts at its lowest occupied bin, so it denies any time spent under that."""
    if not (first.cdf and second.cdf):
        return
    fuller, shorter = _fuller_first(first, second)
    floor_db, peak_db = shorter.cdf[0][0], without_padding(shorter.cdf)[-1][0]
    if shorter.from_lowest_bin and peak_db - floor_db < _DEEP_ENOUGH_DB:
        denied = time_under(fuller.cdf, floor_db - tolerances.level_db)
        if denied > fuller.cdf[0][1] * tolerances.time_percent / 100 + _GUARD:
            own, other = (f"{run.cdf[0][0]:g} dB" for run in (first, second))
            yield _unlike("floor", own, other, f"{denied:.3g}% of the time lies between")


def _peaks(first: StoredRun, second: StoredRun, tolerances: Tolerances) -> Iterator[Finding]:
    """The bin of each stated maximum. A file that states none has that of its distribution."""
    if first.stated_peak_db is None and second.stated_peak_db is None:
        return
    own, other = (
        _Curve(run.cdf).highest_db(0)
        if run.stated_peak_db is None
        else round(run.stated_peak_db + 1e-4 - (run.stated_peak_db + 1e-4) % 0.1, 1)
        for run in (first, second)
    )
    if abs(other - own) > tolerances.level_db + _GUARD:
        yield _unlike("peak", f"{own:g} dB", f"{other:g} dB", f"{other - own:+.4g} dB")


def _overall(first: StoredRun, second: StoredRun) -> Iterator[Finding]:
    """Files may hold different runs, so only a verdict that its own runs belie is a difference."""
    if first.overall != second.overall and not (first.overall_follows and second.overall_follows):
        own, other = (run.overall or "not given" for run in (first, second))
        yield _unlike("overall", own, other, "it does not follow from the runs")


def _apart_deg(first: Geometry, second: Geometry) -> float:
    pairs = zip(vars(first).values(), vars(second).values(), strict=True)
    return max(abs(math.remainder(other - own, 360)) for own, other in pairs)


def _shown(value: object) -> str:
    if isinstance(value, Geometry):
        return "{:.3f}°, {:.3f}°, GSO {:.3f}°".format(*vars(value).values())
    return (
        "not given"
        if value is None
        else f"{value:.9g} s"
        if isinstance(value, float)
        else str(value)
    )


def _finding(aspect: Aspect, own: Any, other: Any, tolerances: Tolerances) -> Finding:
    difference, agrees = "", None
    if own is not None and other is not None:
        if aspect == "verdict":
            difference, agrees = "none" if own == other else "opposite", own == other
        else:
            if aspect == "geometry":
                size, unit, limit = _apart_deg(own, other), "°", tolerances.geometry_deg
            elif aspect == "step":
                size, unit, limit = other - own, " s", tolerances.step_s
            else:
                size, unit, limit = 100 * (other / own - 1), "%", tolerances.steps_percent
            sign = "" if aspect == "geometry" else "+"
            difference = f"{size:{sign}.3g}{unit}" if size else "none"
            agrees = abs(size) <= limit + _GUARD
    return Finding(
        aspect=aspect,
        first=_shown(own),
        second=_shown(other),
        difference=difference,
        agrees=None if aspect in tolerances.ignore else agrees,
    )


def _notes(name: str, run: StoredRun) -> list[str]:
    notes, cdf = [], run.cdf
    if run.was_at_or_above:
        notes.append(f"{name} is read as the time at or above each of its levels.")
    if any(high - low > 0.1001 for (low, _), (high, _) in pairwise(cdf)):
        notes.append(f"{name} skips some 0.1 dB bins. They are taken to be empty.")
    if cdf and cdf[-1][1] > 0:
        notes.append(f"{name} does not come down to 0%. Its peak is taken to be in the next bin.")
    return notes


def compare_runs(first: StoredRun, second: StoredRun, tolerances: Tolerances) -> RunPair:
    distribution, percentiles, gap = _distributions(first.cdf, second.cdf, tolerances)
    findings = [
        _finding("geometry", first.geometry, second.geometry, tolerances),
        _finding("step", first.step_s, second.step_s, tolerances),
        _finding("steps", first.steps, second.steps, tolerances),
        distribution,
        _finding("verdict", first.verdict, second.verdict, tolerances),
    ]
    notes = _notes("A", first) + _notes("B", second)
    extent = _extent(first, second, tolerances)
    if min(first.percent_complete, second.percent_complete) < 100:
        done = [f"{run.percent_complete:g}%" for run in (first, second)]
        findings.append(_unlike("complete", done[0], done[1], "unfinished"))
    if distribution.agrees:
        findings += _peaks(first, second, tolerances)
        if extent and extent.enough:
            findings += _floors(first, second, tolerances)
    if "verdict" not in tolerances.ignore:
        findings += _overall(first, second)
    if findings[0].agrees is False:
        notes.append(
            "Many geometries nearly tie, and their distributions can differ by several dB. To "
            "compare like with like, run 'epfd examine --like' on the other file."
        )
    verdicts = {finding.agrees for finding in findings}
    if verdicts == {None}:
        raise InputError(f"{first.key.label}: nothing is left to compare. Ignore fewer aspects.")
    return RunPair(
        label=(first.key | second.key).label,
        agrees=False not in verdicts and (extent is None or extent.enough),
        findings=tuple(findings),
        percentiles=tuple(percentiles),
        largest_gap_db=gap,
        notes=tuple(notes),
        first_cdf=first.cdf,
        second_cdf=second.cdf,
        extent=extent,
    )


def compare_results(
    first: Sequence[StoredRun],
    second: Sequence[StoredRun],
    sources: tuple[str, ...],
    tolerances: Tolerances,
    common_only: bool = False,
) -> Comparison:
    """Results agree if every run has a partner that agrees with it, and there is at least one."""
    for stored, source in zip((first, second), sources, strict=True):
        if "cdf" not in tolerances.ignore and not all(run.has_cdf for run in stored):
            raise InputError(
                f"{source}: a run has no cdf. An export of the Bureau's table results needs that "
                "of cdf beside it, as results.csv and cdf.csv. Otherwise add --ignore cdf."
            )
        unknown = [run.unknown_verdict for run in stored if run.unknown_verdict]
        if unknown and "verdict" not in tolerances.ignore:
            raise InputError(
                f"{source}: the verdict '{unknown[0]}' is unknown. Use pass or fail, or add "
                "--ignore verdict."
            )
    pairs = match_runs([run.key for run in first], [run.key for run in second])
    runs = [
        compare_runs(first[a], second[b], tolerances)
        for a, b in pairs
        if a is not None and b is not None
    ]
    differ = any(run.differs for run in runs) or not (common_only or len(runs) == len(pairs))
    agrees = not differ and bool(runs) and all(run.agrees for run in runs)
    return Comparison(
        agrees=agrees,
        too_little=not agrees and not differ,
        sources=sources,
        common_only=common_only,
        tolerances=tolerances,
        runs=tuple(runs),
        only_in_first=tuple(first[a].key.label for a, b in pairs if a is not None and b is None),
        only_in_second=tuple(second[b].key.label for a, b in pairs if a is None and b is not None),
    )
