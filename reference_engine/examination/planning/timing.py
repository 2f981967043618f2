"""The time step and the length of a run (D4), and the sliding windows (D5.1.3)."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from reference_engine.basics.constants import EARTH_RADIUS_KM, EARTH_RATE_DEG_S, GSO_RADIUS_KM
from reference_engine.basics.errors import InputError
from reference_engine.examination.readings import DEFAULT_READINGS, Readings
from reference_engine.filed.model import Direction, Orbit
from reference_engine.physics.orbits import j2_rates, nodal_period_s, point_mass_rate_rad_s

N_HIT = 16  # D4.5; also N_tracks
N_SAMPLES = 10  # Table 13
COARSE_DEG = 1.5  # D4.7
LONG_RUN_STEPS = 10**8  # D4.1

# D4 prints these two rounded, and the step counts depend on the rounding.
_SURFACE_RATE_DEG_S = 0.071
_EARTH_RATE_DEG_MIN = 0.250684

_GUARD = 1e-9  # keeps a quotient that is whole on paper from falling to the next integer


@dataclass(frozen=True)
class Timing:
    step_s: float  # the fine step
    steps: int
    coarse_ratio: int = 1  # N_coarse of D4.7. D4.1 needs it; no simulation takes a coarse step.
    precession_deg_s: float = 0.0  # the artificial precession
    hits: float = N_HIT  # fewer when D4.1 has thinned a long run

    @property
    def run_s(self) -> float:
        return self.steps * self.step_s


class Crossing(NamedTuple):
    """The shortest passage of a satellite through the beam that sets the step."""

    half_angle_deg: float  # φ, at the Earth's centre
    rate_deg_s: float  # ω

    def step_s(self, hits: float) -> Fraction:
        """Eqs (1) and (2), to the nearest millisecond that is not zero."""
        seconds = 2 * self.half_angle_deg / self.rate_deg_s / hits
        return Fraction(max(1, math.floor(1000 * seconds + 0.5)), 1000)


def beam_crossing(orbit: Orbit, direction: Direction, beamwidth_deg: float) -> Crossing:
    """Eq. (3) for the downlink and uplink; eq. (4) between satellites."""
    half_beam = math.radians(beamwidth_deg) / 2
    # B5.1 has the perigee at the highest latitude, so the equator is crossed at the radius p.
    lowest_km = orbit.a_km * (1 - orbit.e**2 if direction == "is" else 1 - orbit.e)
    radius_km = max(lowest_km, EARTH_RADIUS_KM + orbit.min_height_km) if orbit.e else orbit.a_km
    if direction == "is":
        theta_1 = math.asin(EARTH_RADIUS_KM / GSO_RADIUS_KM)
        theta_2 = math.pi - math.asin(EARTH_RADIUS_KM / radius_km)
        d_1 = abs(radius_km * math.sin(math.pi - theta_1 - theta_2) / math.sin(theta_1))
        d_2 = 2 * d_1 * math.sin(half_beam)
        d_3 = d_2 * math.cos(math.pi - theta_2)
        phi = 2 * math.atan2(d_3 / 2, radius_km - d_2 / 2 * math.sin(math.pi - theta_2))
    else:
        phi = half_beam - math.asin(EARTH_RADIUS_KM / radius_km * math.sin(half_beam))
    rate_deg_s = _ground_rate_deg_s(radius_km, orbit.inclination_deg)
    if not (phi > 0 and rate_deg_s > 0):
        raise InputError(
            f"D4 gives no time step for an orbit at {radius_km - EARTH_RADIUS_KM:g} km and a beam "
            f"of {beamwidth_deg:g}°. Check both, or set the step and the count yourself."
        )
    return Crossing(math.degrees(phi), rate_deg_s)


def _ground_rate_deg_s(radius_km: float, inclination_deg: float) -> float:
    satellite_deg_s = _SURFACE_RATE_DEG_S / (radius_km / EARTH_RADIUS_KM) ** 1.5
    inclination = math.radians(inclination_deg)
    return math.hypot(
        satellite_deg_s * math.cos(inclination) - EARTH_RATE_DEG_S,
        satellite_deg_s * math.sin(inclination),
    )


def minimum_steps(highest_percent: Decimal | None) -> int:
    """N_min of D4.6. A limit with only a 100% point sets none."""
    if highest_percent is None or highest_percent >= 100:
        return 0
    return math.ceil(N_SAMPLES * 100 / (100 - Fraction(highest_percent)))


def plan_timing(
    orbits: Iterable[Orbit],
    satellites: int,
    direction: Direction,
    beamwidth_deg: float,
    highest_percent: Decimal | None = None,
    readings: Readings = DEFAULT_READINGS,
    *,
    reduce_long_runs: bool = True,
) -> Timing:
    """D4: the smallest step and the longest duration of all sub-constellations."""
    crossings = {
        orbit: beam_crossing(orbit, direction, beamwidth_deg) for orbit in dict.fromkeys(orbits)
    }
    fewest = minimum_steps(highest_percent)
    coarse = 1 if direction == "is" else _whole(N_HIT * COARSE_DEG / beamwidth_deg)  # D4.7
    timing = _size(crossings, N_HIT, N_HIT, coarse, fewest, readings)
    repeating = any(orbit.repeat_s is not None for orbit in crossings)
    if repeating or timing.steps <= LONG_RUN_STEPS or not reduce_long_runs:
        return timing
    thinning = min(coarse, math.sqrt(satellites))  # D4.1
    hits = N_HIT / thinning
    tracks = hits if readings.long_run_tracks == "reduced" else N_HIT
    return _size(crossings, hits, tracks, _whole(coarse / thinning), fewest, readings)


def turn_s(ring: Orbit) -> float:
    """D4.6: how long a circular equatorial orbit takes to pass over every longitude."""
    rate_deg_s = _ground_rate_deg_s(ring.a_km, ring.inclination_deg)
    return 360 / rate_deg_s if rate_deg_s else math.inf


def keep_their_places(equatorial: Iterable[Orbit]) -> bool:
    """Whether these equatorial orbits are one ring."""
    return len({(orbit.apogee_km, orbit.inclination_deg) for orbit in equatorial}) == 1


def _size(
    crossings: dict[Orbit, Crossing],
    hits: float,
    tracks: float,
    coarse_ratio: int,
    fewest: int,
    readings: Readings,
) -> Timing:
    # One turn is enough only for equatorial satellites that keep their places among themselves.
    equatorial = [orbit for orbit in crossings if orbit.top_latitude_deg == 0]
    rigid = keep_their_places(equatorial)
    step = min(crossing.step_s(hits) for crossing in crossings.values())
    runs: list[tuple[Fraction, float]] = []
    periods = []
    for orbit, crossing in crossings.items():
        if rigid and orbit in equatorial and orbit.e == 0:
            runs.append((Fraction(360 / crossing.rate_deg_s), 0.0))  # D4.6
        elif orbit.repeat_s is not None:
            period = Fraction(round(orbit.repeat_s * 1000), 1000)
            own_step = _off_period(crossing.step_s(hits), [period])
            runs.append((period * max(math.ceil(fewest * own_step / period), N_HIT), 0.0))  # D4.6.1
            periods.append(period)
        else:
            spacing_deg = 2 * crossing.half_angle_deg / tracks
            runs.append(_drifting_run(orbit, spacing_deg, fewest * crossing.step_s(hits), readings))
    step = _off_period(step, periods)
    duration_s, precession_deg_s = max(runs, key=lambda run: run[0])
    steps = max(1, math.floor(duration_s / step))
    return Timing(float(step), steps, coarse_ratio, precession_deg_s, hits)


def _off_period(step: Fraction, periods: list[Fraction]) -> Fraction:
    """D4.6.1: lengthen a step that divides a repeat period."""
    for period in periods:
        count = period / step
        if count.denominator == 1:
            return step * (1 + count) / count
    return step


def _drifting_run(
    orbit: Orbit, spacing_deg: float, shortest_s: Fraction, readings: Readings
) -> tuple[Fraction, float]:
    """D4.6.2: the duration and the artificial precession of a track that does not repeat."""
    rates, nodal_s = j2_rates(orbit), nodal_period_s(orbit)
    period_s = nodal_s if readings.run_period == "nodal" else math.tau / rates.mean
    pass_deg = (_EARTH_RATE_DEG_MIN / 60 - math.degrees(rates.node)) * nodal_s  # step 4
    orbits = math.ceil(180 / spacing_deg)  # steps 6 and 7
    orbits *= max(1, math.ceil(shortest_s / Fraction(orbits * period_s)))  # N_min of D4.6
    actual_deg = 360 * math.floor(orbits * pass_deg / 360) / orbits  # steps 8 to 10
    precession_deg_s = (actual_deg - pass_deg) / period_s  # step 11
    if readings.artificial_precession == "corrected":  # S_pass is westward, eq. (41) eastward
        precession_deg_s = -precession_deg_s
    return Fraction(orbits * period_s), precession_deg_s


def _whole(quotient: float) -> int:
    return max(1, math.floor(quotient + _GUARD))


@dataclass(frozen=True)
class Windows:
    """D5.1.3. Set ``w`` starts at step ``w * slide``, with ``repeats`` windows back to back."""

    length: int  # N_SW
    slide: int  # N_MSL
    sets: int  # N_TW
    repeats: int  # N_Repeat

    def span(self, repeats: int) -> int:
        """The fine steps that this many windows of every set cover."""
        return repeats * self.length + (self.sets - 1) * self.slide

    @property
    def total_steps(self) -> int:
        return self.span(self.repeats)


def plan_windows(
    min_duration_s: float, step_s: float, steps: int, orbits: Collection[Orbit], satellites: int
) -> Windows:
    """No duration, or one shorter than two steps, gives one set of one-step windows."""
    shortest_period_s = math.tau / max(map(point_mass_rate_rad_s, orbits))
    sliding_s = max(1.0, shortest_period_s / (100 * satellites))
    length = _whole(min_duration_s / step_s)
    slide = max(1, math.ceil(sliding_s / step_s - _GUARD))
    return Windows(length, slide, -(-length // slide), -(-steps // length))
