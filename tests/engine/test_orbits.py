import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from reference_engine.basics.constants import EARTH_RATE_DEG_S, MU_KM3_S2
from reference_engine.filed.masks import sky_direction
from reference_engine.filed.model import Orbit, Satellite
from reference_engine.physics import geometry as geo
from reference_engine.physics import orbits
from reference_engine.physics.orbits import Motion
from tests.engine.systems import walker


def node_deg(orbit, time_s, run_s=1000.0, artificial_deg_s=0.0):
    """The inertial longitude of the node."""
    motion = Motion.of([Satellite(1, 1, orbit, 10.0, 0.0)], run_s, artificial_deg_s)
    return math.degrees(motion.node[0] + motion.node_rate[0] * time_s) + EARTH_RATE_DEG_S * time_s


def test_the_node_of_a_prograde_orbit_drifts_west():
    assert node_deg(Orbit(550, 550, 53), 86400) - 10 == pytest.approx(-4.49, abs=0.005)


def test_a_sun_synchronous_orbit_turns_once_a_year():
    assert node_deg(Orbit(705, 705, 98.21), 86400) - 10 == pytest.approx(360 / 365.2422, abs=0.002)


def test_the_perigee_stands_still_at_the_critical_inclination():
    critical_deg = math.degrees(math.asin(math.sqrt(0.8)))
    assert orbits.j2_rates(Orbit(39000, 1000, critical_deg)).perigee == pytest.approx(0, abs=1e-20)


def test_the_three_cases_of_d6_3_6():
    drifting = Orbit(1200, 1200, 90, keep_range_deg=2, precession_deg_s=1e-3)  # polar: no J2 drift
    assert node_deg(drifting, 500, artificial_deg_s=-2e-3) == pytest.approx(9)
    kept = Orbit(1200, 1200, 90, repeat_s=86164, keep_range_deg=2)
    assert [node_deg(kept, t, artificial_deg_s=1) for t in (0, 500, 1000)] == pytest.approx(
        [8, 10, 12]
    )
    filed = Orbit(1200, 1200, 40, repeat_s=86164, keep_range_deg=2, precession_deg_s=-1e-3)
    assert [node_deg(filed, t) for t in (0, 1000)] == pytest.approx([8, 11])


def test_an_equatorial_orbit_has_neither_station_keeping_nor_artificial_precession():
    kept = Orbit(8062, 8062, 0, repeat_s=86164, keep_range_deg=2, precession_deg_s=1e-3)
    assert node_deg(kept, 300, artificial_deg_s=1e-2) == node_deg(Orbit(8062, 8062, 0), 300)


@pytest.mark.parametrize(
    "orbit",
    [Orbit(39360, 1006, 63.4, 0, 270, 86164, 0, 0.0), Orbit(900, 900, 121, 0, 0, 86164, 0, 0.0)],
)
def test_a_point_mass_follows_newtons_law(orbit):
    position, velocity = orbits.state_at_latitude(orbit, 0.0)
    times_s = np.linspace(0, 50000, 11)

    def gravity(_, state):
        return [*state[3:], *(-MU_KM3_S2 * state[:3] / np.linalg.norm(state[:3]) ** 3)]

    flown = (
        solve_ivp(
            gravity, (0, 50000), [*position, *velocity], "DOP853", times_s, rtol=1e-12, atol=1e-9
        )
        .y[:3]
        .T
    )
    fixed = geo.position_km(
        geo.latitude_deg(flown),
        geo.longitude_deg(flown) - EARTH_RATE_DEG_S * times_s,
        geo.norm(flown),
    )
    motion = Motion.of([Satellite(1, 1, orbit, 0.0, 0.0)], 50000)
    assert np.abs(motion.positions_km(times_s)[:, 0] - fixed).max() < 1e-3
    assert np.abs(motion.restarted(20000).positions_km(times_s - 20000)[:, 0] - fixed).max() < 1e-3


def eligible_alphas(fleet, lat_deg, times_s, elevation_deg, exclusion_deg):
    """The step and |α| of every satellite that a station may use."""
    station, positions = (
        geo.position_km(lat_deg, 0.0),
        Motion.of(fleet, times_s[-1]).positions_km(times_s),
    )
    up = sky_direction(0.0, 90.0) @ np.array(geo.local_axes(station))
    steps, satellites = np.nonzero(
        geo.unit(positions - station) @ up >= math.sin(math.radians(elevation_deg))
    )
    alpha_deg = np.abs(geo.alpha(station, positions[steps, satellites]).angle_deg)
    return steps[alpha_deg >= exclusion_deg], alpha_deg[alpha_deg >= exclusion_deg]


def test_the_distribution_of_alpha_in_document_4a_653():
    """ITU-R Working Party 4A's curve at 20° N, as radians.beamlab digitised it, to 0.01."""
    fleet = walker(Orbit(1150, 1150, 53), 32, 50, 11.25, 1.9)
    steps, alpha_deg = eligible_alphas(fleet, 20.0, np.arange(3000) * 61.0, 40, 22)
    weights = 1 / np.bincount(steps)[steps]  # one satellite is drawn at each step
    shares = [weights[alpha_deg <= edge].sum() / weights.sum() for edge in range(25, 80, 5)]
    published = [0.094, 0.211, 0.320, 0.428, 0.538, 0.649, 0.754, 0.840, 0.917, 0.979, 1]
    assert shares == pytest.approx(published, abs=0.01)


def test_the_count_of_eligible_satellites_in_document_4a_653():
    fleet = walker(Orbit(1200, 1200, 87.9), 18, 40, 10.5, 4.5)
    steps, _ = eligible_alphas(fleet, 50.0, np.arange(0, 86400, 20.0), 45, 8.4)
    assert (np.bincount(steps).min(), np.bincount(steps).max()) == (3, 8)
