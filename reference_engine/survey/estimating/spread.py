"""Whether a run spreads its satellites evenly over the longitudes.

D4.6.2 means to, but it only closes the track at the end of the run. An orbit whose period is near
a simple fraction of a day keeps to a few longitudes all the same, with or without station keeping.
"""

import functools
import math
from collections.abc import Hashable

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.planning.stations import narrowest_beam_deg
from reference_engine.examination.planning.timing import Timing, beam_crossing
from reference_engine.filed.model import AnyBand, Orbit, Satellite, UplinkBand
from reference_engine.physics.orbits import Motion

# The passes are blurred by a Gaussian, and their density may then stray so far from its mean.
# Blurred by a sixth of the half beam, even tracks stray by half once they are 0.63 half beams
# apart, which is when a station between two of them loses 0.3 dB of its peak.
_FINE_HALF_BEAMS, _FINE_TOLERANCE = 1 / 6, 0.5
_BROAD_DEG, _BROAD_TOLERANCE = 2.0, 0.1
_MOST_BINS = 2**20
_SWEEP_POINTS = 2**16


@functools.lru_cache(maxsize=256)
def favours_longitudes(
    satellites: tuple[Satellite, ...], band: AnyBand, timing: Timing, victim_beam_deg: float
) -> bool:
    """Whether any shell does. Satellites with different masks cannot stand in for each other."""
    if isinstance(band, UplinkBand):
        beam_deg, kinds = narrowest_beam_deg(band.stations), list[Hashable](band.receivers)
    else:
        beam_deg, kinds = victim_beam_deg, list[Hashable](band.masks)
    shells: dict[tuple[Orbit, Hashable], list[int]] = {}
    for number, (satellite, kind) in enumerate(zip(satellites, kinds, strict=True)):
        if kind:
            shells.setdefault((satellite.orbit, kind), []).append(number)
    motion = Motion.of(satellites, timing.run_s, timing.precession_deg_s)
    for (orbit, _), members in shells.items():
        firsts, moves = _longitudes(orbit, motion, np.array(members), timing.run_s)
        if _unevenness(firsts, moves, _BROAD_DEG) > _BROAD_TOLERANCE:
            return True
        if orbit.top_latitude_deg:  # All passes along the equator are on one line.
            half_beam_deg = beam_crossing(orbit, band.direction, beam_deg).half_angle_deg
            if _unevenness(firsts, moves, _FINE_HALF_BEAMS * half_beam_deg) > _FINE_TOLERANCE:
                return True
    return False


def _longitudes(orbit: Orbit, motion: Motion, members: Ints, run_s: float) -> tuple[Floats, Floats]:
    """In radians: where each satellite's first pass starts, and how far east of it every pass does.

    A pass starts at the node. An equatorial ellipse has only its perigee to mark it, and an
    equatorial circle has nothing, so there every moment counts.
    """
    one = members[0]
    node, perigee, mean = (a[members] for a in (motion.node, motion.perigee, motion.mean_anomaly))
    node_rate, perigee_rate = motion.node_rate[one], motion.perigee_rate[one]
    mean_rate, eastward = motion.mean_rate[one], math.copysign(1, 90 - orbit.inclination_deg)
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
