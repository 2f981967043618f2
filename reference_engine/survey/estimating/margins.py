"""A weighted sample of the epfd against a limit (D7.1.3), without the rounding to bins."""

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
        return cls(power[order], np.cumsum(weights[order]))


class Gauge:
    """Measures margins against one limit. The margin of D7 is this one, rounded down to 0.1 dB."""

    def __init__(self, limit: Limit, readings: Readings) -> None:
        self._limit = limit
        self._scale_db = float(to_db(limit.bandwidth_khz / BASE_BANDWIDTH_KHZ))
        self._has_ceiling = limit.latitude_dependent or limit.points[-1].percent == 100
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
        self._levels_db = np.array([(level + 1) / 10 for level, _ in allowed])
        self._shares = np.array([percent / 100 for _, percent in allowed])

    def margin_db(self, sample: Sample, lat_deg: float) -> float:
        """Infinite where nothing transmits."""
        if (peak_db := float(to_db(sample.power[0]))) < NO_TRANSMISSION_DB:
            return math.inf
        reached = np.searchsorted(sample.share_above, self._shares)
        levels_db = to_db(sample.power[np.minimum(reached, len(sample.power) - 1)])
        margin_db = float(np.min(self._levels_db - levels_db, initial=math.inf))
        if self._has_ceiling:
            ceiling_db = int(bin_of(self._limit.threshold_db(lat_deg))) / 10
            margin_db = min(margin_db, ceiling_db - peak_db)
        return margin_db - self._scale_db
