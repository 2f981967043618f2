import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import arccos, arcsin, cos, degrees, radians, sin

from reference_engine.basics.errors import InputError
from reference_engine.companions.is847 import horizon, mode1, mode2
from reference_engine.companions.is847.study import Antenna, Sector
from tests.sharing.studies import study

AZIMUTHS = np.arange(0.0, 360, 5)


def printed_phi(lat, i, delta, azimuth, elevation):
    """Eqs (19) to (24) as they stand."""
    lat, i, delta, azimuth, elevation = map(radians, (lat, i, delta, azimuth, elevation))
    psi = arccos(sin(lat) * sin(i) + cos(lat) * cos(i) * cos(delta))
    up = arcsin((6.62 * cos(psi) - 1) / np.sqrt(1 + 6.62**2 - 2 * 6.62 * cos(psi)))
    turn = arccos(np.clip((sin(i) - cos(psi) * sin(lat)) / (sin(psi) * cos(lat)), -1, 1))
    turn = np.where(delta >= 0, turn, 2 * np.pi - turn)
    return degrees(
        arccos(cos(elevation) * cos(up) * cos(azimuth - turn) + sin(elevation) * sin(up))
    )


@pytest.mark.parametrize("lat", [43, -27])
@pytest.mark.parametrize(
    ("case", "west", "east", "tilt"),
    [(1, -28, -28, 0), (2, -28, 44, 0), (3, -28, 44, 10), (4, 35, 35, 6)],
)
def test_appendix_1_in_its_four_cases(lat, case, west, east, tilt):
    satellites = {"lon_deg": [170 + west, (170 + east + 180) % 360 - 180], "inclination_deg": tilt}
    given_ = study("is847", satellites=satellites, sites__0__lat_deg=lat, sites__0__lon_deg=170)
    site, swing = given_.sites[0], (tilt / 15) ** 2
    i, delta = np.meshgrid(
        np.linspace(-tilt, tilt, 41), np.linspace(west - swing, east + swing, 200)
    )
    expected = [printed_phi(lat, i, delta, *point).min() for point in site.horizon_deg]
    assert given_.satellites.case == case
    found = horizon.off_axis_deg(site, given_.satellites, AZIMUTHS)
    assert found == pytest.approx(expected, abs=0.003)


def test_a_horizon_inside_the_satellites_region_is_on_axis():
    satellites = {"lon_deg": [-40, 20], "inclination_deg": 5}
    case = study(
        "is847", satellites=satellites, sites__0__lat_deg=78, sites__0__horizon_deg=[[0, 3]]
    )
    assert horizon.off_axis_deg(case.sites[0], case.satellites, np.array([180.0])) == 0


@pytest.mark.parametrize(
    ("size", "peak", "angles", "gains"),
    [
        (200, 54, [0, 0.2, 0.6, 10, 36], [54, 50, -1 + 15 * math.log10(200), 4, -10]),
        (50, 42, [1, 1.9, 2, 180], [35.75, 21.474, 29 - 25 * math.log10(2), -10]),
    ],
)
def test_equation_33(size, peak, angles, gains):
    antenna = Antenna(peak_gain_dbi=peak, diameter_m=size * 0.0299792458)
    assert horizon.gain_dbi(antenna, 10, np.array(angles)) == pytest.approx(gains, abs=1e-3)


def test_the_diameter_is_estimated_from_the_gain_or_a_pattern_is_used():
    assert horizon.gain_dbi(Antenna(peak_gain_dbi=47.7), 10, np.array(0.4)) == pytest.approx(43.7)
    assert horizon.gain_dbi(Antenna(pattern=[[0, 10], [180, -8]]), 10, np.array(30.0)) == 7
    with pytest.raises(InputError, match="from 35 upwards"):
        horizon.gain_dbi(Antenna(peak_gain_dbi=30), 10, AZIMUTHS)
    with pytest.raises(InputError, match="possible for this diameter_m"):
        horizon.gain_dbi(Antenna(peak_gain_dbi=70, diameter_m=2), 10, AZIMUTHS)


def test_gases():
    """Eqs (13) and (14), worked separately."""
    oxygen = (7.19e-3 + 6.09 / 196.227 + 4.81 / 1850.5) * 0.196
    vapour = (0.06575 + 3.6 / 75.74 + 10.6 / 28671.49 + 8.9 / 96996.26) * 0.147
    assert mode1.oxygen_db_km(14) == pytest.approx(oxygen)
    assert mode1.vapour_db_km(14, 7.5) == pytest.approx(vapour)
    assert mode1.oxygen_db_km(59) == pytest.approx(mode1.oxygen_db_km(56.99999999) + 3)


@pytest.mark.parametrize(
    ("angle", "loss"), [(-2, -4), (-0.25, -2), (0, 0), (1, 20 + 4**0.33), (10, 30)]
)
def test_equation_9(angle, loss):
    assert mode1.shielding_db(4, angle) == pytest.approx(loss)


def path(*legs):
    return Sector(from_deg=0, zones=legs[::2], lengths_km=legs[1::2])


def test_the_loss_adds_up_over_mixed_zones():
    gases = {rho: 0.01 + mode1.oxygen_db_km(10) + mode1.vapour_db_km(10, rho) for rho in (7.5, 10)}
    loss = (
        (120 + 20 - 2 + 0.5 - 2)
        + 40 * (gases[7.5] + 0.09 + 0.16 * 0.01**0.1)
        + 30 * (gases[10] + 0.06 + 0.15 * 0.01**0.2)
        + 120 * (gases[10] + 0.03 + 0.05 * 0.01**0.15)
        + 77 * (gases[10] + 0.015 + 0.04 * 0.01**0.15)
    )
    found = mode1.distance_km(loss, 10, 0.01, -0.25, path("A2", 40, "A1", 30, "B", 120, "C"))
    assert found == (pytest.approx(267), "loss")
    assert mode1.distance_km(90, 10, 0.01, 0, path("C")) == (100, "minimum")


@pytest.mark.parametrize(
    ("legs", "km"),
    [
        (("A1",), 500),
        (("A2",), 350),
        (("B",), 900),
        (("C",), 1200),
        (("A2", 300, "A1"), 500),
        (("A1", 50, "A2"), 400),
        (("A2", 200, "B", 100, "A2"), 450),
        (("A2", 300, "C", 100, "A1"), 600),
        (("A2", 300, "B"), 900),
        (("A2", 360, "C"), 350),
        (("A2", 300, "B", 700, "C"), 1200),
        (("C", 50, "B"), 950),
    ],
)
def test_the_caps_of_section_3_3(legs, km):
    assert mode1.distance_km(900, 4, 0.01, 0, path(*legs)) == (km, "maximum")


@pytest.mark.parametrize(
    ("zone", "rate", "dry"),
    [("A", 1.5, 2), ("D", 3.5, 3), ("K", 7, 5), ("M", 9, 7.5), ("Q", 25, 10)],
)
def test_the_rain_curves_meet_the_printed_rate_at_0_3_percent(zone, rate, dry):
    assert mode2.rain_rate_mm_h(zone, 0.3) == pytest.approx(rate, abs=0.3)
    assert mode2.rain_rate_mm_h(zone, math.sqrt(0.3 * dry)) == pytest.approx(rate / 4)
    assert mode2.rain_rate_mm_h(zone, dry) == mode2.rain_rate_mm_h(zone, 50) == 0


@pytest.mark.parametrize(
    ("zone", "low", "high"),
    [("B", 5, 6), ("C", 9, 13), ("G", 15, 23), ("L", 33, 40), ("P", 65, 105)],
)
def test_the_rain_curves_lie_within_table_7_at_0_03_percent(zone, low, high):
    assert low <= mode2.rain_rate_mm_h(zone, 0.03) <= high


def test_rain_height():
    heights = [mode2.rain_height_km(lat) for lat in (43, 23, 0, -21, -41, -75)]
    assert heights == pytest.approx([3.5, 5, 5, 5, 3, 0])


def test_appendix_2_against_a_separate_calculation():
    rain = mode2.Rain(14, mode2.rain_rate_mm_h("K", 0.01), 5, 42)
    farthest = math.sqrt(17000 * 8)
    losses = [rain.loss_db(km) for km in (100, 200, farthest)]
    assert losses == pytest.approx([131.28, 139.03, 154.21], abs=0.006)
    assert rain.radius_km(139.03) == pytest.approx(200, abs=0.1)
    assert (rain.radius_km(131), rain.radius_km(155)) == (100, farthest)


@given(st.floats(1, 60), st.floats(1, 200), st.floats(0, 5), st.floats(0, 1))
def test_the_radius_is_the_outermost_that_lacks_the_loss(ghz, rate, height, where):
    rain = mode2.Rain(ghz, rate, height, 50)
    distances = np.linspace(100, math.sqrt(17000 * (height + 3)), 150)
    losses = np.array([rain.loss_db(km) for km in distances])
    need = losses[round(where * 149)] + 1e-6
    radius = rain.radius_km(need)
    assert radius >= distances[losses < need].max()
    assert rain.loss_db(radius - 1e-6) < need


def test_the_outer_root_is_taken_where_the_loss_drops():
    rain = mode2.Rain(30, 100, 5, 42)
    assert rain.loss_db(331.5) > rain.loss_db(331.6) + 4
    assert rain.radius_km(rain.loss_db(333)) == pytest.approx(333)


def test_table_5_takes_the_lower_neighbour():
    assert [mode2.table_5_db("K", ghz) for ghz in (1, 2, 14, 15, 50)] == [144, 132, 130, 130, 153]


def test_the_circle_is_offset_along_the_beam():
    offset = 260**2 / 17000 / math.tan(math.radians(5))
    found = mode2.distance_km(300, (mode2.circle(300, 120, 5),), np.array([120.0, 300, 30]))
    assert found == pytest.approx([300 + offset, 300 - offset, math.sqrt(300**2 - offset**2)])
    assert mode2.circle(300, 120, 0.5).offset_km == mode2.circle(300, 120, -1).offset_km == 260
    assert mode2.distance_km(300, (mode2.circle(300, 120, 0.5),), np.array([300.0])) == 100
