"""The orbit predictor (D6.3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Numbers
from reference_engine.basics.constants import (
    EARTH_RADIUS_KM,
    EARTH_RATE_DEG_S,
    HEIGHT_TOLERANCE_KM,
    J2,
    MU_KM3_S2,
)
from reference_engine.filed.model import Orbit, Satellite
from reference_engine.physics.geometry import norm


class Rates(NamedTuple):
    """Inertial rates in rad/s."""

    mean: float
    node: float
    perigee: float


def point_mass_rate_rad_s(orbit: Orbit) -> float:
    """n0."""
    return math.sqrt(MU_KM3_S2 / orbit.a_km**3)


def j2_rates(orbit: Orbit) -> Rates:
    """Eqs (20) to (22)."""
    inclination, e = math.radians(orbit.inclination_deg), orbit.e
    oblate = 1.5 * J2 * (EARTH_RADIUS_KM / (orbit.a_km * (1 - e * e))) ** 2
    sin2 = math.sin(inclination) ** 2
    mean = point_mass_rate_rad_s(orbit) * (1 + oblate * (1 - 1.5 * sin2) * math.sqrt(1 - e * e))
    return Rates(mean, -oblate * mean * math.cos(inclination), oblate * mean * (2 - 2.5 * sin2))


def nodal_period_s(orbit: Orbit) -> float:
    """Eq. (25)."""
    rates = j2_rates(orbit)
    return math.tau / (rates.mean + rates.perigee)


def orbit_case(orbit: Orbit) -> int:
    """The decision tree of D6.3.6."""
    if orbit.top_latitude_deg == 0 or orbit.repeat_s is None:
        return 1
    return 2 if orbit.precession_deg_s is None else 3


def lowest_operating_radius_km(orbit: Orbit) -> float:
    return EARTH_RADIUS_KM + orbit.min_height_km - HEIGHT_TOLERANCE_KM


def state_at_latitude(orbit: Orbit, lat_deg: float) -> tuple[Floats, Floats]:
    """D3.1.3.2: position and inertial velocity of a point mass going north, at longitude 0."""
    e, top = orbit.e, math.radians(orbit.top_latitude_deg)
    lat = math.radians(lat_deg)
    from_node = math.asin(max(-1, min(1, math.sin(lat) / math.sin(top)))) if top else 0.0
    anomaly = from_node - math.radians(orbit.perigee_deg)
    p = orbit.a_km * (1 - e * e)
    eastward = math.copysign(min(1, math.cos(top) / math.cos(lat)), 90 - orbit.inclination_deg)
    up = np.array([math.cos(lat), 0.0, math.sin(lat)])
    along = np.array([-up[2], 0.0, up[0]]) * math.sqrt(1 - eastward**2) + [0.0, eastward, 0.0]
    velocity = (1 + e * math.cos(anomaly)) * along + e * math.sin(anomaly) * up
    return p / (1 + e * math.cos(anomaly)) * up, math.sqrt(MU_KM3_S2 / p) * velocity


@dataclass(frozen=True, eq=False)
class Motion:
    """Satellites whose angles grow linearly with time, as in eqs (40) to (48).

    Each field has one value a satellite, in radians and seconds. The node is Earth-fixed.
    """

    a_km: Floats
    e: Floats
    inclination: Floats
    node: Floats
    node_rate: Floats
    perigee: Floats
    perigee_rate: Floats
    mean_anomaly: Floats
    mean_rate: Floats
    lowest_operating_km: Floats

    @classmethod
    def of(
        cls,
        satellites: Sequence[Satellite],
        run_s: float,
        artificial_deg_s: float = 0.0,
        case: int | None = None,
    ) -> Self:
        """The motion over a run. ``case`` overrides the tree of D6.3.6 for every satellite."""
        drifts = {
            orbit: _drift(orbit, run_s, artificial_deg_s, case)
            for orbit in {satellite.orbit for satellite in satellites}
        }
        rows = []
        for satellite in satellites:
            orbit = satellite.orbit
            start, rates = drifts[orbit]
            rows.append(
                (
                    orbit.a_km,
                    orbit.e,
                    math.radians(orbit.inclination_deg),
                    math.radians(satellite.node_deg) + start,
                    rates.node - math.radians(EARTH_RATE_DEG_S),
                    math.radians(orbit.perigee_deg),
                    rates.perigee,
                    _mean_anomaly(math.radians(satellite.phase_deg - orbit.perigee_deg), orbit.e),
                    rates.mean,
                    lowest_operating_radius_km(orbit),
                )
            )
        return cls(*np.array(rows).T.copy())

    def restarted(self, time_s: float) -> Self:
        """The same motion with its clock set to zero at this time.

        Late in a run of years an angle has lost six digits. Both paths restart each chunk here,
        so they share that loss and agree.
        """
        return replace(
            self,
            node=np.mod(self.node + self.node_rate * time_s, math.tau),
            perigee=np.mod(self.perigee + self.perigee_rate * time_s, math.tau),
            mean_anomaly=np.mod(self.mean_anomaly + self.mean_rate * time_s, math.tau),
        )

    def positions_km(self, times_s: Numbers) -> Floats:
        """Earth-fixed positions, indexed by time, satellite and axis (D6.3.3)."""
        t = np.asarray(times_s, dtype=float)[..., None]
        anomaly, radius = self.mean_anomaly + self.mean_rate * t, self.a_km
        if self.e.any():
            eccentric = _eccentric_anomaly(anomaly, self.e)
            radius = self.a_km * (1 - self.e * np.cos(eccentric))
            anomaly = 2 * np.arctan2(  # eq. (17)
                np.sqrt(1 + self.e) * np.sin(eccentric / 2),
                np.sqrt(1 - self.e) * np.cos(eccentric / 2),
            )
        u, node = anomaly + self.perigee + self.perigee_rate * t, self.node + self.node_rate * t
        p, q = radius * np.cos(u), radius * np.sin(u)
        cos_node, sin_node, level = np.cos(node), np.sin(node), q * np.cos(self.inclination)
        x, y = p * cos_node - level * sin_node, p * sin_node + level * cos_node  # eq. (26)
        return np.stack([x, y, q * np.sin(self.inclination)], axis=-1)

    def high_enough(self, positions_km: Floats) -> Bools:
        """Whether each satellite is at or above H_MIN."""
        return norm(positions_km) >= self.lowest_operating_km


def _drift(
    orbit: Orbit, run_s: float, artificial_deg_s: float, case: int | None
) -> tuple[float, Rates]:
    """The node's offset at t = 0, and the rates, of each case of D6.3.6."""
    if case is None:
        case = orbit_case(orbit)
        artificial_deg_s = artificial_deg_s if orbit.top_latitude_deg else 0.0
    rates = j2_rates(orbit)
    if case == 1:
        return 0.0, rates._replace(node=rates.node + math.radians(artificial_deg_s))
    if case == 3:
        rates = Rates(point_mass_rate_rad_s(orbit), math.radians(orbit.precession_deg_s or 0), 0.0)
    keep = math.radians(orbit.keep_range_deg)
    return -keep, rates._replace(node=rates.node + (2 * keep / run_s if keep else 0.0))


def _mean_anomaly(true_anomaly: float, e: float) -> float:
    """Eqs (17) and (16)."""
    half = true_anomaly / 2
    eccentric = 2 * math.atan2(math.sqrt(1 - e) * math.sin(half), math.sqrt(1 + e) * math.cos(half))
    return eccentric - e * math.sin(eccentric)


def _eccentric_anomaly(mean_anomaly: Floats, e: Floats) -> Floats:
    """Eq. (16) by Newton's method, from a start that converges for every e < 1."""
    mean = np.mod(mean_anomaly + np.pi, math.tau) - np.pi
    eccentric = np.copysign(np.minimum(np.abs(mean) + e, np.pi), mean)
    for _ in range(60):
        step = (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
        eccentric = eccentric - step
        if np.all(np.abs(step) < 1e-10):
            break
    return np.asarray(eccentric)
