"""The distribution of the sum of independent systems.

Rounding to 0.1 dB after each system would lose any that is 20 dB below the others, and make the
result depend on their order. Here levels that nearly agree are merged at their mean *power*, so
nothing is lost, and the sum is rounded once, at the end.
"""

import functools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.decision.histogram import Histogram, bin_of, to_db

FINE_DB = 0.01
_NO_POWER = 1e-130  # below a mask's "off"


class Distribution(NamedTuple):
    """Outcomes in ascending order of their total power. Silence is a power of 0."""

    probability: Floats
    power: Floats  # [outcome, system]

    @property
    def total(self) -> Floats:
        return np.asarray(self.power.sum(axis=1))

    @classmethod
    def of_run(cls, histogram: Histogram, peak_db: float | None) -> "Distribution":
        """Each bin stands at its middle, since its edge would bias the sum, and the highest at the
        peak itself. Of several window sets, the highest at each level is taken."""
        levels_db = (histogram.bins + 0.5) / 10
        levels_db[-1:] = peak_db
        shares = np.append(histogram.steps, histogram.at_or_above) / histogram.steps
        return cls(-np.diff(shares), np.append(0.0, 10 ** (levels_db / 10))[:, None])


def merged(probability: Floats, powers: Iterable[Floats], width_db: float) -> Distribution:
    """``powers`` has an array for each system. All arrays broadcast together."""
    probability, *powers = np.broadcast_arrays(probability, *powers)
    total = np.maximum(functools.reduce(np.add, powers), _NO_POWER)
    bins = bin_of(to_db(total) * (0.1 / width_db)).ravel()
    bins -= bins.min()
    sums = np.bincount(bins, probability.ravel()).astype(float)
    kept = sums > 0
    means = [np.bincount(bins, (probability * one).ravel())[kept] / sums[kept] for one in powers]
    return Distribution(sums[kept], np.column_stack(means))


def convolved(systems: Iterable[Distribution], width_db: float = FINE_DB) -> Distribution:
    def add(first: Distribution, second: Distribution) -> Distribution:
        powers = [*(column[:, None] for column in first.power.T), *second.power.T]
        return merged(np.outer(first.probability, second.probability), powers, width_db)

    return functools.reduce(add, systems)
