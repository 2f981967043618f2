"""A sum against its limit, as far as the runs support it."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from reference_engine.aggregate.convolution import Distribution, convolved
from reference_engine.basics.arrays import Floats
from reference_engine.examination.decision.histogram import Histogram, bin_of, to_db
from reference_engine.examination.decision.verdict import Verdict, decide
from reference_engine.examination.readings import Readings
from reference_engine.filed.limits import Limit, LimitPoint
from reference_engine.recording.remarks import NO_TRANSMISSION_DB
from reference_engine.running.stages import Outcome

_WHOLE = 10**15  # the "steps" among which probabilities are shared out, to be decided as a run is


@dataclass(frozen=True, eq=False)
class Total:
    """The systems at one geometry, together and each alone, in the bandwidth of a limit."""

    histogram: Histogram
    power: Floats  # [bin of that histogram, system]: what each adds to the time average
    own: tuple[Histogram, ...]
    steps: int  # of the shortest run. Nothing rarer than one in so many is known.
    selected: tuple[bool, ...] = ()  # of each system: whether any satellite ever was

    @classmethod
    def of_runs(cls, outcomes: Sequence[Outcome]) -> "Total":
        together = convolved(Distribution.of_run(one.histogram, one.peak_db) for one in outcomes)
        heard = together.total > 0
        # The highest level is the sum of the peaks, however seldom they would coincide.
        peaks = np.array([[0 if o.peak_db is None else 10 ** (o.peak_db / 10) for o in outcomes]])
        power = np.concatenate([together.power[heard], peaks[: int(heard.any())]])
        probability = np.append(together.probability[heard], 0.0)[: len(power)]
        bins, slots = np.unique(bin_of(to_db(power.sum(axis=1))), return_inverse=True)
        counts = np.maximum(np.rint(np.bincount(slots, probability) * _WHOLE), 1).astype(np.int64)
        silent = round(together.probability[~heard].sum() * _WHOLE)
        by_system = np.zeros((len(bins), len(outcomes)))
        np.add.at(by_system, slots, np.maximum(probability, 1 / _WHOLE)[:, None] * power)
        return cls(
            Histogram(bins, counts[None], np.array([silent])),
            by_system,
            tuple(one.histogram for one in outcomes),
            min(one.histogram.steps for one in outcomes),
            tuple(one.selected for one in outcomes),
        )

    def shares(self, level_db: float) -> Floats:
        """Each system's part of the power while the sum is at this level or above."""
        power = self.power[self.histogram.bins >= bin_of(level_db)].sum(axis=0)
        return np.asarray(power / (power.sum() or 1))


def is_silent(histogram: Histogram) -> bool:
    return not len(histogram.bins) or histogram.bins[-1] / 10 < NO_TRANSMISSION_DB


@dataclass(frozen=True, eq=False)
class Judged:
    total: Total
    points: tuple[LimitPoint, ...]
    supported: tuple[bool, ...]  # of each point: whether the runs are long enough to test it
    verdict: Verdict  # with any other point moved to the rarest percentage that they can test

    @property
    def margin_db(self) -> float:
        """Infinite where nothing transmits."""
        found_db = self.verdict.margin_db
        return math.inf if found_db is None or is_silent(self.total.histogram) else found_db

    @property
    def deciding_db(self) -> float | None:
        """The lower edge of the bin that would have to fall for the margin to grow."""
        rows = [
            (row.margin_db, row.point) for row in self.verdict.points if row.margin_db is not None
        ]
        if not rows or self.margin_db == math.inf:
            return None
        margin_db, point = min(rows, key=lambda row: row[0])
        return (int(bin_of(point.level_db)) - (point.percent == 100) - round(10 * margin_db)) / 10


def peaks_fail(total: Total, limit: Limit, lat_deg: float, readings: Readings) -> bool:
    """Whether the 100% limit would be exceeded if every system were at its own peak at once."""
    peaks = [10 ** ((own.bins[-1] + 0.5) / 100) for own in total.own if len(own.bins)]
    never = [point for point in limit.points_at(lat_deg) if point.percent == 100]
    if not (peaks and never):
        return False
    return not decide(Histogram.of(to_db(np.array([sum(peaks)]))), never, readings).passed


def judge(total: Total, limit: Limit, lat_deg: float, readings: Readings) -> Judged:
    """A point that is too rare for the runs fails if its level is exceeded even as often as they
    can show. Otherwise nothing is known of it."""
    rarest = 100 - Decimal(100) / total.steps + Decimal("1e-20")
    points = limit.points_at(lat_deg)
    supported = tuple(point.percent <= rarest or point.percent == 100 for point in points)
    tested = [
        point if known else dataclasses.replace(point, percent=rarest)
        for point, known in zip(points, supported, strict=True)
    ]
    return Judged(total, points, supported, decide(total.histogram, tested, readings))
