"""Estimates of a sum at many geometries, and the sum of several systems on one clock."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reference_engine.aggregate.convolution import convolved, merged
from reference_engine.aggregate.judging import Total
from reference_engine.basics.arrays import Floats
from reference_engine.examination.decision.histogram import Histogram, bin_of, to_db
from reference_engine.examination.simulation import Chunk, Simulation
from reference_engine.recording.remarks import NO_TRANSMISSION_DB
from reference_engine.running.jobs import Job, SimulationJob
from reference_engine.survey.estimating.family import Family
from reference_engine.survey.estimating.margins import Gauge, Sample
from reference_engine.survey.jobs import PlacesJob

_ROUGH_DB = 0.2


@dataclass(frozen=True, eq=False)
class SumsJob(PlacesJob):
    """The margin of each curve, then for each system whether it transmits there, and then whether
    it serves that latitude."""

    families: tuple[Family, ...]  # one for each system, with the same curves
    in_step: bool  # The systems may be at their strongest together, so that is assumed.

    def prepare(self) -> Callable[[int], Floats]:
        from reference_engine.survey.estimating.estimator import downlink_of

        estimators, first = [downlink_of(family) for family in self.families], self.families[0]
        gauges = [(pattern, Gauge(limit, first.method.readings)) for pattern, limit in first.curves]
        add = _in_step if self.in_step else _independent

        def do(part: int) -> Floats:
            places, rows = [self.places[number] for number in self.shares[part]], []
            rows_of_grid = {where.lat_deg: where for where in places}.items()
            serving = {
                lat: [one.serves(where) for one in estimators] for lat, where in rows_of_grid
            }
            each = (estimator.samples(places, self.effort) for estimator in estimators)
            for where, *systems in zip(places, *each, strict=True):
                sums = [add(samples) for samples in zip(*systems, strict=True)]
                heard = [to_db(samples[0].power[0]) > NO_TRANSMISSION_DB for samples in systems]
                margins_db = [gauge.margin_db(sums[k], where.lat_deg) for k, gauge in gauges]
                rows.append([*margins_db, *heard, *serving[where.lat_deg]])
            return np.column_stack([np.array(self.shares[part]), np.array(rows, dtype=float)])

        return do


def _independent(samples: Sequence[Sample]) -> Sample:
    own = (merged(np.diff(one.share_above, prepend=0), [one.power], _ROUGH_DB) for one in samples)
    together, peak = convolved(own, _ROUGH_DB), sum(one.power[0] for one in samples)
    return Sample.of(np.append(together.total, peak), np.append(together.probability, 0.0))


def _in_step(samples: Sequence[Sample]) -> Sample:
    shares = np.unique(np.concatenate([one.share_above for one in samples]))
    powers = (
        one.power[np.minimum(np.searchsorted(one.share_above, shares), len(one.power) - 1)]
        for one in samples
    )
    return Sample(functools.reduce(np.add, powers), shares)


@dataclass(frozen=True, eq=False)
class JointJob(Job[Floats]):
    """Downlinks with one step, count and set of bandwidths, added at each step.

    A row has the number of a bandwidth and a bin; the steps that the sum, and then each system
    alone, spent in that bin; and each system's power, added over the steps of the sum there.
    The row of bandwidth -1 counts instead the chunks in which each system selected a satellite.
    """

    simulations: tuple[Simulation[Any], ...]

    @property
    def _chunk_steps(self) -> int:
        return min(one.chunk_steps for one in self.simulations)

    @property
    def parts(self) -> int:
        return -(-self.simulations[0].timing.steps // self._chunk_steps)

    def warm_up(self) -> None:
        SimulationJob(self.path, self.simulations[0]).warm_up()

    def prepare(self) -> Callable[[int], Floats]:
        from reference_engine.examination.fast.downlink import Downlink

        downlinks, shared = [Downlink(one) for one in self.simulations], self.simulations[0]

        def do(part: int) -> Floats:
            first = part * self._chunk_steps
            steps = min(self._chunk_steps, shared.timing.steps - first)
            powers, selected = zip(
                *(one.power(Chunk(first, steps, steps)) for one in downlinks), strict=True
            )
            binned = [_binned(powers, *width) for width in enumerate(shared.offsets_db.tolist())]
            return np.vstack([[-1, 0, 0, *selected, *[0] * len(selected)], *binned])

        return do

    def merge(self, a: Floats, b: Floats) -> Floats:
        rows = np.concatenate([a, b])
        keys, slots = np.unique(rows[:, :2], axis=0, return_inverse=True)
        sums = np.zeros((len(keys), rows.shape[1] - 2))
        np.add.at(sums, slots.ravel(), rows[:, 2:])
        return np.column_stack([keys, sums])

    def total(self, rows: Floats, width: int) -> Total:
        count = len(self.simulations)
        selected, rows = rows[0, 3 : 3 + count] > 0, rows[rows[:, 0] == width]
        steps = self.simulations[0].timing.steps

        def histogram(column: int) -> Histogram:
            bins, counts = rows[rows[:, column] > 0][:, [1, column]].astype(np.int64).T
            return Histogram(bins, counts[None], np.array([steps - counts.sum()]))

        own = tuple(histogram(3 + system) for system in range(count))
        return Total(
            histogram(2), rows[rows[:, 2] > 0, 3 + count :], own, steps, tuple(selected.tolist())
        )


def _binned(powers: Sequence[Floats], width: int, offset_db: float) -> Floats:
    total = functools.reduce(np.add, powers)
    bins = [bin_of(to_db(power[power > 0]) + offset_db) for power in (total, *powers)]
    if not len(bins[0]):
        return np.empty((0, 3 + 2 * len(powers)))
    lowest = min(int(own.min()) for own in bins if len(own))
    size = int(bins[0].max()) - lowest + 1
    columns = [np.bincount(own - lowest, minlength=size) for own in bins]
    parts = [np.bincount(bins[0] - lowest, power[total > 0], size) for power in powers]
    rows = np.column_stack([np.full(size, width), lowest + np.arange(size), *columns, *parts])
    return np.asarray(rows[np.any(columns, axis=0)], dtype=float)
