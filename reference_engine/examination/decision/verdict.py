"""The pass/fail decision (D7.1.3) and the summary of Table 17."""

import functools
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from reference_engine.examination.decision.histogram import Histogram, bin_of
from reference_engine.examination.readings import DEFAULT_READINGS, Readings
from reference_engine.filed.limits import LimitPoint


@dataclass(frozen=True)
class PointVerdict:
    """One row of Table 17."""

    point: LimitPoint
    percent_not_exceeded: float  # as simulated, in the worst window set
    passed: bool
    margin_db: float | None  # the largest rise in epfd that passes; None if any would
    tied: bool  # fails only because the two percentages are equal


@dataclass(frozen=True)
class CurveCrossing:
    """A range of levels exceeded for longer than the curve of RR No. 22.5C.5 allows."""

    from_db: float
    to_db: float
    excess_db: float  # how much lower the epfd must be to clear it


@dataclass(frozen=True)
class Verdict:
    passed: bool
    margin_db: float | None  # the largest rise in epfd that passes, so negative for a failure
    points: tuple[PointVerdict, ...]
    crossings: tuple[CurveCrossing, ...]


def decide(
    histogram: Histogram, points: Sequence[LimitPoint], readings: Readings = DEFAULT_READINGS
) -> Verdict:
    """Every point must pass in every window set (D5.1.4 step 24, D7.1.4)."""
    rows = tuple(_test_point(histogram, point) for point in points)
    curve = {
        level: margin
        for level, percent in allowed_percent_by_bin(tuple(points)).items()
        if (margin := _margin(histogram, level, _whole_steps(percent, histogram.steps))) is not None
    }
    margins = [row.margin_db for row in rows if row.margin_db is not None]
    if readings.limit == "curve":
        margins += curve.values()
    margin_db = min(margins, default=None)
    return Verdict(margin_db is None or margin_db >= 0, margin_db, rows, tuple(_crossings(curve)))


def _test_point(histogram: Histogram, point: LimitPoint) -> PointVerdict:
    """Step 5 compares a probability of exceeding with one of not exceeding; here both are the
    latter. A sample in the limit's own bin passes below 100% and fails at 100%."""
    level, steps = int(bin_of(point.level_db)), histogram.steps
    allowed = steps * (100 - Fraction(point.percent)) / 100
    if point.percent == 100:
        level -= 1
        margin_db = _margin(histogram, level, 0)
    elif point.percent == 0:  # constrains nothing
        margin_db = None
    else:
        margin_db = _margin(histogram, level, math.ceil(allowed) - 1)
    above = int(histogram.steps_above(level))
    passed = margin_db is None or margin_db >= 0
    tied = not passed and above == allowed
    return PointVerdict(point, 100 * (steps - above) / steps, passed, margin_db, tied)


def _whole_steps(percent: Fraction, steps: int) -> int:
    return percent.numerator * steps // (100 * percent.denominator)


def _margin(histogram: Histogram, level: int, allowed_steps: int) -> float | None:
    """How far all samples may rise before more than the allowed steps lie above a bin."""
    too_many = int(np.count_nonzero(histogram.at_or_above > allowed_steps))
    return (level - int(histogram.bins[too_many - 1])) / 10 if too_many else None


@functools.lru_cache(maxsize=256)
def allowed_percent_by_bin(points: tuple[LimitPoint, ...]) -> Mapping[int, Fraction]:
    """The limit curve at every tenth of a dB: linear in dB, logarithmic in the time exceeded.

    A slope that ends at 0% has no logarithm, so only its ends bind.
    """
    allowed: dict[int, Fraction] = {}
    for low, high in itertools.pairwise(points):
        start, end = 100 - Fraction(low.percent), 100 - Fraction(high.percent)
        if end == 0 or high.level_db < low.level_db:
            continue
        rise_db = high.level_db - low.level_db
        for level in range(-int(bin_of(-low.level_db)), int(bin_of(high.level_db)) + 1):
            share = min(1, max(0, (level / 10 - low.level_db) / rise_db)) if rise_db else 1
            percent = end if share == 1 else start * Fraction(float(end / start) ** share)
            allowed[level] = min(percent, allowed.get(level, percent))
    return allowed


def _crossings(margins_db: dict[int, float]) -> Iterator[CurveCrossing]:
    crossed = sorted(level for level, margin in margins_db.items() if margin < 0)
    for _, run in itertools.groupby(enumerate(crossed), lambda pair: pair[1] - pair[0]):
        levels = [level for _, level in run]
        worst_db = min(margins_db[level] for level in levels)
        yield CurveCrossing(levels[0] / 10, levels[-1] / 10, -worst_db)
