"""A weighted sample of the epfd against a limit (D7.1.3), without the rounding to bins."""

import functools
import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.decision.histogram import bin_of, to_db
from reference_engine.examination.decision.verdict import allowed_percent_by_bin
from reference_engine.examination.readings import Readings
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
from reference_engine.filed.limits import Limit
from reference_engine.recording.remarks import NO_TRANSMISSION_DB


class Sample(NamedTuple):
    """Highest first."""

    power: Floats  # in the base bandwidth
    share_above: Floats  # of the time, at this power or more

    @classmethod
    def of(cls, power: Floats, weights: Floats) -> "Sample":
        order = np.argsort(-power)
        return cls(power[order], weights[order].cumsum())


class Gauge:
    """Measures margins against one limit. The margin of D7 is this one, rounded down to 0.1 dB."""

    def __init__(self, limit: Limit, readings: Readings) -> None:
        self._limit = limit
        self._scale_db = float(to_db(limit.bandwidth_khz / BASE_BANDWIDTH_KHZ))
        self.ceiling_db = functools.lru_cache(maxsize=64)(self._ceiling_db)
        allowed = [
            (int(bin_of(point.level_db)), float(100 - point.percent))
            for point in limit.points
            if 0 < point.percent < 100
        ]
        if readings.limit == "curve":
            curve = allowed_percent_by_bin(limit.points)
            allowed += [
                (level, float(percent)) for level, percent in curve.items() if percent < 100
            ]
        # Below 100%, a sample in the limit's own bin passes.
        self._per_power = np.array([10 ** (-(level + 1) / 100) for level, _ in allowed])
        self._shares = np.array([percent / 100 for _, percent in allowed])

    def _ceiling_db(self, lat_deg: float) -> float:
        """The level never to be reached, in the base bandwidth."""
        if not (self._limit.latitude_dependent or self._limit.points[-1].percent == 100):
            return math.inf
        return int(bin_of(self._limit.threshold_db(lat_deg))) / 10 - self._scale_db

    def margin_db(self, sample: Sample, lat_deg: float) -> float:
        """Infinite where nothing transmits."""
        if (peak := float(sample.power[0])) < 10 ** (NO_TRANSMISSION_DB / 10):
            return math.inf
        reached = sample.power.take(sample.share_above.searchsorted(self._shares), mode="clip")
        excess = float((reached * self._per_power).max(initial=0.0))
        margin_db = -10 * math.log10(excess) - self._scale_db if excess else math.inf
        return min(margin_db, self.ceiling_db(lat_deg) - 10 * math.log10(peak))
