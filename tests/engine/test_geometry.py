import math

import numpy as np
import pytest

from reference_engine.basics.constants import EARTH_RADIUS_KM as RE
from reference_engine.basics.constants import GSO_RADIUS_KM as RGEO
from reference_engine.examination.fast.arc import nearest_on_circle_rad as compiled
from reference_engine.examination.search.common import Coverage
from reference_engine.filed.masks import sky_direction
from reference_engine.physics import geometry as geo

SOLVERS = pytest.mark.parametrize("solver", [None, compiled], ids=["plain", "fast"])


def seen_from(lat, azimuth, elevation, height_km=1200.0, lon=0.0):
    station = geo.position_km(lat, lon)
    line = sky_direction(azimuth, elevation) @ np.array(geo.local_axes(station))
    along = station @ line
    return station, station + (math.sqrt(along**2 + (RE + height_km) ** 2 - RE**2) - along) * line


@SOLVERS
@pytest.mark.parametrize("lon", [0.0, 180.0, -77.0])
@pytest.mark.parametrize(
    ("lat", "azimuth", "elevation", "alpha"),
    [
        (40, 180, 30, 13.7239),
        (40, 180, 60, -16.2761),
        (40, 0, 45, -91.2761),
        (-40, 0, 30, -13.7239),
        (-40, 0, 60, 16.2761),
        (0, 180, 80, 10.0),
        (40, 120, 20, 2.0799),
    ],
)
def test_alpha_is_positive_south_of_the_arc(solver, lon, lat, azimuth, elevation, alpha):
    found = geo.alpha(*seen_from(lat, azimuth, elevation, lon=lon), solver)
    assert found.angle_deg == pytest.approx(alpha, abs=5e-5)


def test_delta_long_is_the_arc_less_the_satellite():
    assert geo.alpha(*seen_from(40, 120, 20)).delta_long_deg == pytest.approx(32.113, abs=5e-4)


@SOLVERS
def test_of_two_ends_that_tie_the_positive_delta_long_is_taken(solver):
    end_deg = math.degrees(math.acos(RE / RGEO / math.cos(math.radians(40))))
    assert geo.alpha(*seen_from(40, 0, 10), solver).delta_long_deg == pytest.approx(end_deg)


def random_sightings(count):
    rng = np.random.default_rng(5)
    stations = geo.position_km(rng.uniform(-81, 81, count), rng.uniform(-180, 180, count))
    lines = geo.unit(rng.normal(size=(count, 3)))
    lines[::3] = geo.unit(lines[::3] * [0.2, 0.2, 1])  # about the poles, where roots are several
    lines *= np.sign(geo.dot(lines, stations))[:, None]
    return stations, stations + lines * np.exp(rng.uniform(5.5, 11, count))[:, None]


@pytest.mark.parametrize("angle", [geo.alpha, geo.x_angle])
def test_the_quartic_finds_the_least_angle_of_a_dense_scan(angle):
    stations, satellites = random_sightings(150)
    arc = geo.gso_km(np.arange(-180, 180, 0.02))
    for station, satellite, found in zip(
        stations, satellites, angle(stations, satellites)[0], strict=True
    ):
        if angle is geo.alpha:
            to_arc = arc[geo.above_horizon(station, arc)] - station
        else:
            to_arc = arc[geo.in_sight(satellite, arc)] - satellite
        scanned = geo.angle_between_deg(to_arc, satellite - station).min()
        assert scanned - 0.03 <= abs(found) <= scanned + 1e-9


@pytest.mark.parametrize("angle", [geo.alpha, geo.x_angle])
def test_both_solvers_agree(angle):
    stations, satellites = random_sightings(20000)
    plain, fast = angle(stations, satellites), angle(stations, satellites, compiled)
    assert np.abs(plain.angle_deg - fast.angle_deg).max() < 1e-9
    assert np.abs(geo.wrap_deg(plain.delta_long_deg - fast.delta_long_deg)).max() < 1e-9


@pytest.mark.parametrize("off_meridian_deg", [1e-8, 1e-6, -1e-4, 1e-2])
def test_both_solvers_agree_over_the_pole_where_the_whole_arc_is_seen(off_meridian_deg):
    satellite = geo.position_km(79.5, 0.0, RE + 1400)
    stations = geo.ground_point_km(
        satellite, np.array([[-90], [90]]) + off_meridian_deg, np.arange(1.0, 55)
    )
    plain, fast = (
        geo.x_angle(stations, satellite, solver).angle_deg for solver in (None, compiled)
    )
    assert fast == pytest.approx(plain, abs=1e-7)


def test_the_satellite_frame():
    satellite = geo.position_km(33.0, -140.0, RE + 700)
    angles = geo.satellite_angles_deg(satellite, geo.ground_point_km(satellite, 30.0, 40.0))
    assert angles == pytest.approx((36.0052, 18.7472), abs=5e-5)


def test_the_arc_sets_at_81_2995_degrees():
    assert geo.coverage_angle_deg(RGEO, 0.0) == pytest.approx(81.2995, abs=5e-5)


@pytest.mark.parametrize(
    ("beamwidth", "mhz", "expected"),
    [
        (1.5, 6000, (8.5673, 7.8173, 56.2302)),
        (4, 14000, (8.5673, 6.5673, 42.5517)),
        (1.55, 28000, (8.1721, 7.3971, 50.9343)),
    ],
)
def test_table_9(beamwidth, mhz, expected):
    found = Coverage.of(beamwidth, mhz)
    assert (found.edge_deg, found.boresight_deg, found.geocentric_deg) == pytest.approx(
        expected, abs=5e-5
    )
