"""The statistics of a run: 0.1 dB bins (D1.4) and their distribution (D7.1.2)."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from reference_engine.basics.arrays import Floats, Ints, Numbers

BIN_GUARD = 1e-9  # keeps an exact tenth in its bin after a round trip through linear power


def bin_of(level_db: Numbers) -> Ints:
    """The level in tenths of a dB, rounded towards minus infinity."""
    return np.asarray(np.floor(np.multiply(level_db, 10) + BIN_GUARD)).astype(np.int64)


def to_db(power: Numbers) -> Floats:
    """No power at all is minus infinity."""
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(power))


@dataclass(frozen=True, eq=False)
class Histogram:
    """Counts of fine steps, by window set and occupied bin. Histograms of chunks add up."""

    bins: Ints  # ascending
    counts: Ints  # [set, bin]
    silent: Ints  # [set]: steps with no contributor, which lie below every bin

    @classmethod
    def of(cls, levels_db: Floats, weights: Ints | None = None) -> Self:
        """One set of samples; minus infinity is a silent step."""
        heard = levels_db > -np.inf
        steps = len(levels_db) if weights is None else int(weights.sum())
        bins = bin_of(levels_db[heard])
        lowest = int(bins.min()) if len(bins) else 0
        counts = np.bincount(bins - lowest, None if weights is None else weights[heard])
        occupied = np.flatnonzero(counts)
        kept = counts[occupied].astype(np.int64)
        return cls(occupied + lowest, kept[None], np.array([steps - kept.sum()]))

    @classmethod
    def of_sets(cls, sets: Sequence[Self]) -> Self:
        """The histograms of window sets, side by side."""
        bins = np.unique(np.concatenate([one.bins for one in sets]))
        counts = np.concatenate([one._on(bins) for one in sets])
        return cls(bins, counts, np.concatenate([one.silent for one in sets]))

    def __add__(self, other: "Histogram") -> "Histogram":
        bins = np.union1d(self.bins, other.bins)
        return Histogram(bins, self._on(bins) + other._on(bins), self.silent + other.silent)

    def _on(self, bins: Ints) -> Ints:
        if len(bins) == len(self.bins):
            return self.counts
        counts = np.zeros((len(self.counts), len(bins)), np.int64)
        counts[:, np.searchsorted(bins, self.bins)] = self.counts
        return counts

    @property
    def steps(self) -> int:
        return int(self.counts[0].sum() + self.silent[0])

    @functools.cached_property
    def at_or_above(self) -> Ints:
        """For each bin, and one past the last, the most steps that any set has there or higher."""
        tails = np.cumsum(self.counts[:, ::-1], axis=1).max(axis=0)[::-1]
        return np.append(tails, 0)

    def steps_above(self, bins: Ints | int) -> Ints:
        """The most steps that any set has in higher bins."""
        return np.asarray(self.at_or_above[np.searchsorted(self.bins, bins, side="right")])

    def cdf(self) -> list[tuple[float, float]]:
        """Each bin's lower edge and the percentage of steps in higher bins (D7.1.2)."""
        if not len(self.bins):
            return []
        every = np.arange(self.bins[0], self.bins[-1] + 1)
        percents = 100 * self.steps_above(every) / self.steps
        return list(zip((every / 10).tolist(), percents.tolist(), strict=True))
