"""Which instants of a run an estimate takes, and the share of the time for which each stands.

The run is split in two by whether any satellite is within a cone about the beam. Scattered instants
stand for the time when none is. The rest is the tail, where each tenfold rarer approach gets as
many instants as the one before.
"""

import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints, times_of
from reference_engine.survey.estimating.family import Family
from reference_engine.survey.estimating.tracks import Points

# Both at an effort of 1. The heaviest instant of the tail then weighs about as much as one of the
# body.
_STRATA_PER_E_FOLD = 6  # of the tail's rarity
_BODY_IN_THE_CONE = 8


class Instants(NamedTuple):
    times_s: Floats
    turns: Floats  # in radians: how far east the whole geometry is moved at each

    def cut(self, some: slice) -> "Instants":
        return Instants(self.times_s[some], self.turns[some])


class Tail(NamedTuple):
    instants: Instants
    satellite: Ints  # that is near the beam at each
    weights: Floats
    cone_chord2: float


class Sums(NamedTuple):
    """What was found at some instants."""

    power: Floats  # [instant, antenna]
    nearest_chord2: Floats  # of the satellite nearest the beam
    nearest: Ints

    @classmethod
    def nothing(cls, instants: int, antennas: int) -> "Sums":
        return cls(np.zeros((instants, antennas)), np.full(instants, 9.0), np.full(instants, -1))

    def cut(self, some: slice) -> "Sums":
        return Sums(self.power[some], self.nearest_chord2[some], self.nearest[some])


NO_TAIL = Tail(Instants(np.empty(0), np.empty(0)), np.empty(0, np.int64), np.empty(0), 0.0)


def takes_every_step(family: Family, count: int) -> bool:
    """A short run that a user gave costs less to make than to estimate."""
    return family.timing_given and family.timing.steps <= 2 * count


def body(family: Family, count: int) -> Instants:
    """One step from each of equal stretches of the run. Even spacing could beat with the orbits.

    They are the same at every geometry, so that neighbours differ by little more than they should.
    """
    timing, random = family.timing, np.random.default_rng(1503)
    if takes_every_step(family, count):
        steps = np.arange(timing.steps)
    else:
        steps = ((np.arange(count) + random.random(count)) * (timing.steps / count)).astype(
            np.int64
        )
    turns = random.uniform(0, 0 if family.fixed_tracks else math.tau, len(steps))
    return Instants(times_of(steps, timing.step_s), turns)


def cone_chord2(at_body: Sums, effort: int) -> float:
    """Of the cone within which the body has too few instants to be trusted."""
    inside = min(_BODY_IN_THE_CONE * effort, len(at_body.nearest) - 1)
    return float(np.partition(at_body.nearest_chord2, inside)[inside])


def tail(points: Points, alone: Sums, widest2: float, effort: int) -> Tail:
    """Some of the points that cover a cone, each for itself and its neighbours in angle. ``alone``
    has what each would give if no other satellite were there.

    The strongest point need not be near the axis. So it is added, without weight, for the peak.
    """
    chord2 = alone.nearest_chord2
    inside = np.flatnonzero((points.weight > 0) & (chord2 < widest2))
    if not len(inside):
        return NO_TAIL
    strongest = inside[np.unique(alone.power[inside].argmax(axis=0))]
    inside = inside[np.argsort(chord2[inside])]
    weights = points.weight[inside]
    shares = np.cumsum(weights)
    strata = np.cumsum(np.minimum(_STRATA_PER_E_FOLD * effort * weights / shares, 1.0))
    firsts = np.unique(np.ceil(strata), return_index=True)[1]
    stratum_weights = np.add.reduceat(weights, firsts)
    middles = shares[firsts] - weights[firsts] + stratum_weights / 2
    chosen = inside[np.minimum(np.searchsorted(shares, middles), len(inside) - 1)]
    chosen = np.append(chosen, strongest)
    stratum_weights = np.append(stratum_weights, np.zeros(len(strongest)))
    instants = Instants(points.time_s[chosen], points.turn[chosen])
    return Tail(instants, points.satellite[chosen], stratum_weights, widest2)


def weighed(at_body: Sums, tail: Tail, at_tail: Sums) -> tuple[Floats, Floats]:
    """The power at all the instants, and their weights. One without weight still shows a peak."""
    # An instant with several satellites in the cone is counted for the nearest alone.
    tail_weights = tail.weights * (at_tail.nearest == tail.satellite)
    outside = at_body.nearest_chord2 >= tail.cone_chord2
    body_weights = outside * max(1 - tail_weights.sum(), 0.0) / max(int(outside.sum()), 1)
    weights = np.concatenate([body_weights, tail_weights])
    if not weights.any():
        weights[:] = 1
    return np.concatenate([at_body.power, at_tail.power]), weights / weights.sum()
