"""Whether a run spreads its satellites evenly over the longitudes.

D4.6.2 means to, but it only closes the track at the end of the run. An orbit whose period is near
a simple fraction of a day keeps to a few longitudes all the same, with or without station keeping.
"""

import functools
import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.planning.stations import narrowest_beam_deg
from reference_engine.examination.planning.timing import Timing, beam_crossing
from reference_engine.filed.model import AnyBand, Orbit, Satellite, UplinkBand
from reference_engine.physics.orbits import Motion

MOST_PASSES = 2**19  # that an estimate can list

# The passes are blurred by a Gaussian, and their density is compared with its mean. Where it is
# higher by a share u, a satellite is near the beam that much more often, and the level that is
# exceeded for a given time rises by u times its depth in the main lobe. That is 0.33 dB for a blur
# of a sixth of the half beam. It is most at the foot of the lobe, where up to 13·u dB was measured.
_FINE_HALF_BEAMS, _FINE_TOLERANCE = 1 / 6, 0.5
_LOBE_HALF_BEAMS, _TOLERANCE = 0.75, 0.04
_BROAD_DEG = 2.0
_FOOT_DB = 13.0
_MOST_RIPPLE = 0.5
_MOST_BINS = 2**20
_SWEEP_POINTS = 2**16


class Spread(NamedTuple):
    fixed: bool  # The tracks favour some longitudes, which must then be surveyed.
    ripple_db: float  # Otherwise, by how much the worst longitude may be worse than the mean.


@functools.lru_cache(maxsize=256)
def spread_of(
    satellites: tuple[Satellite, ...], band: AnyBand, timing: Timing, victim_beam_deg: float
) -> Spread:
    """Of the least even shell. Satellites with different masks cannot stand in for each other.

    A random share of too many passes would have ripples of its own, larger than the run's. So
    there a ripple as narrow as the beam is measured instead of followed.
    """
    beam_deg = (
        narrowest_beam_deg(band.stations) if isinstance(band, UplinkBand) else victim_beam_deg
    )
    passes = [
        (one.orbit, *_longitudes(one, start, timing)) for one, start in _shells(satellites, band)
    ]
    count = sum(len(a) * len(b) for orbit, a, b in passes if orbit.top_latitude_deg)
    listed, ripple = count <= MOST_PASSES, 0.0
    for orbit, firsts, moves in passes:
        if _unevenness(firsts, moves, _BROAD_DEG) > _TOLERANCE:
            return Spread(True, 0.0)
        if orbit.top_latitude_deg:  # All passes along the equator are on one line.
            half_deg = beam_crossing(orbit, band.direction, beam_deg).half_angle_deg
            ripple = max(ripple, _unevenness(firsts, moves, _LOBE_HALF_BEAMS * half_deg))
            if ripple > (_TOLERANCE if listed else _MOST_RIPPLE) or (
                listed and _unevenness(firsts, moves, _FINE_HALF_BEAMS * half_deg) > _FINE_TOLERANCE
            ):
                return Spread(True, 0.0)
    return Spread(False, _FOOT_DB * ripple)


@functools.lru_cache(maxsize=4)
def _shells(satellites: tuple[Satellite, ...], band: AnyBand) -> list[tuple[Satellite, Motion]]:
    """A satellite of each, and where all of them start, which no timing changes."""
    kinds = band.receivers if isinstance(band, UplinkBand) else band.masks
    shells: dict[tuple[Orbit, Hashable], list[Satellite]] = {}
    for satellite, kind in zip(satellites, kinds, strict=True):
        if kind:
            shells.setdefault((satellite.orbit, kind), []).append(satellite)
    return [(members[0], Motion.of(members, 1.0)) for members in shells.values()]


def _longitudes(one: Satellite, start: Motion, timing: Timing) -> tuple[Floats, Floats]:
    """In radians: where each satellite's first pass starts, and how far east of it every pass does.

    A pass starts at the node. An equatorial ellipse has only its perigee to mark it, and an
    equatorial circle has nothing, so there every moment counts.
    """
    orbit, run_s = one.orbit, timing.run_s
    node, perigee, mean = start.node, start.perigee, start.mean_anomaly
    motion = Motion.of([one], run_s, timing.precession_deg_s)
    node_rate, perigee_rate = motion.node_rate[0], motion.perigee_rate[0]
    mean_rate, eastward = motion.mean_rate[0], math.copysign(1, 90 - orbit.inclination_deg)
    if orbit.top_latitude_deg:
        mark, drift, phase, rate = node, node_rate, mean + perigee, mean_rate + perigee_rate
    elif orbit.e:
        mark, drift = node + eastward * perigee, node_rate + eastward * perigee_rate
        phase, rate = mean, mean_rate
    else:
        sweep = (node_rate + eastward * (mean_rate + perigee_rate)) * run_s
        # Whole turns beyond the first few only make it more even.
        sweep = math.copysign(min(abs(sweep), 32 * math.tau), sweep)
        return node + eastward * (perigee + mean), np.linspace(0, sweep, _SWEEP_POINTS)
    passes = max(1, round(run_s * rate / math.tau))
    firsts = mark - drift * np.mod(phase, math.tau) / rate
    return firsts, drift * math.tau / rate * np.arange(passes)


def _unevenness(firsts: Floats, moves: Floats, blur_deg: float) -> float:
    """The most by which the blurred density of all sums of a first and a move is off its mean, as a
    share of that. It is the convolution of the two, so a large fleet's passes are never listed."""
    bins = min(2 ** math.ceil(math.log2(4 * 360 / blur_deg)), _MOST_BINS)
    harmonics = np.exp(-0.5 * (math.radians(blur_deg) * np.arange(bins // 2 + 1)) ** 2) + 0j
    for angles in (firsts, moves):
        slots = np.rint(angles * (bins / math.tau)).astype(np.int64) % bins
        harmonics *= np.fft.rfft(np.bincount(slots, minlength=bins)) / len(angles)
    return float(np.abs(bins * np.fft.irfft(harmonics) - 1).max())
