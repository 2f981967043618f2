"""Estimates at many geometries, as jobs. Each gives an array whose rows start with a number.

The estimators are imported only when a job is prepared, since they load Numba.
"""

import dataclasses
import functools
import hashlib
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.decision.histogram import bin_of, to_db
from reference_engine.filed.model import Geometry
from reference_engine.running.execution import WARMING_UP, Runner
from reference_engine.running.jobs import Job
from reference_engine.survey.estimating.family import Family
from reference_engine.survey.estimating.margins import Gauge

_EFFORT_IN_A_PART = 48


def finished(runner: Runner, stage: str, jobs: Sequence[Job[Any]]) -> list[Any]:
    """The values of some jobs."""
    return [state.value for state in runner.run(stage, jobs)] if jobs else []


def warm(runner: Runner) -> Runner:
    """The same runner for many short rounds, which does not speak of the kernels before each."""
    shown = runner.on_progress
    return dataclasses.replace(
        runner,
        on_progress=lambda progress: None if progress.stage == WARMING_UP else shown(progress),
    )


@dataclass(frozen=True, eq=False)
class PlacesJob(Job[Floats]):
    """A row for each geometry: its number, then what was found there."""

    places: tuple[Geometry, ...]
    effort: int

    @functools.cached_property
    def shares(self) -> list[range]:
        """The geometries of each part. Those of one station stay together, to share its sky."""
        ends = [0]
        stations = ((one.lat_deg, one.lon_deg) for one in self.places)
        for end in itertools.accumulate(len(list(own)) for _, own in itertools.groupby(stations)):
            if (end - ends[-1]) * self.effort >= _EFFORT_IN_A_PART or end == len(self.places):
                ends.append(end)
        return [range(*pair) for pair in itertools.pairwise(ends)]

    @property
    def parts(self) -> int:
        return len(self.shares)

    def merge(self, a: Floats, b: Floats) -> Floats:
        rows = np.concatenate([a, b])
        return rows[np.argsort(rows[:, 0], kind="stable")]


@dataclass(frozen=True, eq=False)
class MarginsJob(PlacesJob):
    """The margin of each curve of a family."""

    family: Family

    @functools.cached_property
    def key(self) -> str:
        """A large fleet takes longer to digest than a round of estimates, so that is done once."""
        if not self.places:
            return super().key
        own = repr((_without_places(self.family).key, self.places, self.effort))
        return hashlib.sha256(own.encode()).hexdigest()

    def prepare(self) -> Callable[[int], Floats]:
        from reference_engine.survey.estimating.estimator import estimator_of

        estimator, readings = estimator_of(self.family), self.family.method.readings
        gauges = [(pattern, Gauge(limit, readings)) for pattern, limit in self.family.curves]

        def do(part: int) -> Floats:
            places = [self.places[number] for number in self.shares[part]]
            margins_db = [
                [gauge.margin_db(samples[pattern], where.lat_deg) for pattern, gauge in gauges]
                for where, samples in zip(
                    places, estimator.samples(places, self.effort), strict=True
                )
            ]
            return np.column_stack([self.shares[part], margins_db])

        return do


@functools.lru_cache(maxsize=16)
def _without_places(family: Family) -> MarginsJob:
    return MarginsJob("fast", (), 0, family)


@dataclass(frozen=True, eq=False)
class DistributionJob(Job[Floats]):
    """An estimate of one pattern's distribution: rows of a bin and the share of the time above it,
    from the bin below the lowest level."""

    family: Family
    where: Geometry
    pattern: int
    offset_db: float  # from the base bandwidth to the one wanted
    effort: int

    def prepare(self) -> Callable[[int], Floats]:
        from reference_engine.survey.estimating.estimator import estimator_of

        def do(_: int) -> Floats:
            sample = next(estimator_of(self.family).samples([self.where], self.effort))[
                self.pattern
            ]
            bins = bin_of(to_db(sample.power[sample.power > 0]) + self.offset_db)
            every = np.arange(bins[-1] - 1, bins[0] + 1) if len(bins) else bins
            higher = np.searchsorted(-bins, -every)
            return np.column_stack([every, np.append(0.0, sample.share_above)[higher]])

        return do
