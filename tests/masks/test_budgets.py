"""Each feature of a payload against a link budget worked by hand."""

from math import acos, asin, cos, degrees, log10, pi, radians, sin, sqrt

import numpy as np
import pytest

from reference_engine.generation import patterns
from reference_engine.generation.avoidance import clearance_deg
from reference_engine.generation.generate import OFF_DB, generate, satellite_of
from reference_engine.generation.view import Pose
from reference_engine.physics import geometry
from tests.masks.payloads import (
    LOPSIDED_GRID,
    ONE_BEAM,
    STATION,
    VARIED,
    beam,
    fixed,
    pattern,
    payload,
)

R, ORBIT, GSO = 6378.145, 7578.145, 42164.2
NADIR_DB = -40 + 30 - 10 * log10(4 * pi * 1200e3**2)  # P + G - 10 log(4πd²) = -142.576
EQUATOR = Pose(0, ORBIT)


def slant_km(phi_deg):
    return ORBIT * cos(radians(phi_deg)) - sqrt(R**2 - (ORBIT * sin(radians(phi_deg))) ** 2)


def eirp_dbw(phi_deg, theta_deg=0.0, pose=EQUATOR, **sections):
    satellite = satellite_of(payload(ONE_BEAM, **sections))
    return 10 * log10(satellite.towards(pose, np.array([phi_deg]), np.array([theta_deg]))[0])


def test_one_fixed_beam():
    mask = generate(
        payload(
            ONE_BEAM,
            mask={"form": "azimuth_elevation", "step_deg": 0.5, "thinning_db": 0},
            orbit={"inclination_deg": 0},
            beams=fixed(beam(30, 0)),
            antenna={"beamwidth_deg": 20},
        )
    )
    # The ground is 6,562.9 - 5,130.7 km away along the boresight.
    assert slant_km(30) == pytest.approx(1432.2, abs=0.05)
    for azimuth_deg, gain_dbi, spare_db in ((30, 30, 0.1), (20, 27, 0.4), (-30, 0, 0.1)):
        by_hand = -40 + gain_dbi - 10 * log10(4 * pi * (1e3 * slant_km(azimuth_deg)) ** 2)
        assert 0 <= mask.pfd_db(0, azimuth_deg, 0) - by_hand <= spare_db


@pytest.mark.parametrize("form", ["alpha", "X", "azimuth_elevation"])
def test_one_steered_beam_at_nadir_with_a_margin(form):
    output = {"form": form, "margin_db": 1.5, "thinning_db": 0}
    mask = generate(payload(ONE_BEAM, mask=output, orbit={"inclination_deg": 0}))
    assert pytest.approx(-142.576, abs=1e-3) == NADIR_DB
    assert 0 <= mask.pfd_db(0, 0, 0) - (NADIR_DB + 1.5) <= 0.01


@pytest.mark.parametrize(
    ("beams", "times"),
    [
        ({"n_co": 4}, 4),
        ({"n_co": 4, "n_cross": 3}, 4.3),
        ({"n_co": 4, "n_cross": 3, "n_lit": 5}, 4.1),
        ({"n_co": 4, "n_cross": 3, "total_power_dbw": -40 + 10 * log10(2.5)}, 2.5),
        ({"n_co": 4, "n_cross": 3, "total_power_dbw": -40 + 10 * log10(5.5)}, 4.15),
        ({"total_power_dbw": -50}, 0.1),
        ({"n_co": 4, "min_separation_deg": 30}, 1.003),  # the other three give their floor
    ],
)
def test_the_sum_over_steered_beams(beams, times):
    found = eirp_dbw(10, beams=beams, antenna={"cross_isolation_db": 10})
    assert found == pytest.approx(-10 + 10 * log10(times), abs=1e-6)


@pytest.mark.parametrize(
    ("other", "times"),
    [
        (beam(6, 0), 2 * 10**-0.3),
        (beam(6, 0, colour=2), 10**-0.3),
        (beam(6, 0, polarisation="B"), 1.1 * 10**-0.3),
        (beam(6, 0, polarisation="B", power_offset_db=10), 10.1 * 10**-0.3),
    ],
)
def test_fixed_beams_add_within_a_colour_in_the_stronger_polarisation(other, times):
    beams = fixed(beam(0, 0), other, n_co=2, n_cross=1)
    found = eirp_dbw(3, beams=beams, antenna={"cross_isolation_db": 10})
    assert found == pytest.approx(-10 + 10 * log10(times), abs=1e-6)


def test_fixed_beams_turn_with_the_track_on_both_passes():
    sections = {"orbit": {"inclination_deg": 60}, "beams": fixed(beam(20, 0), attitude="track")}
    pose = satellite_of(payload(ONE_BEAM, **sections)).track.pose(0.0)
    # Flying 30° east of north, right is 30° south of east; southbound it is 30° south of west.
    found = [eirp_dbw(20, theta, pose, **sections) for theta in (-30, -150, 30, 150)]
    assert found == pytest.approx([-10, -10, -40, -40])


def test_power_follows_the_elevation_and_gain_the_tilt():
    elevation_deg = degrees(acos(ORBIT / R * sin(radians(35))))
    table = {"power_dbw": None, "power_dbw_by_elevation": [[30, -34], [90, -46]]}
    by_hand = -34 - (elevation_deg - 30) / 5 + 30 + 15 * log10(cos(radians(35)))
    antenna = {"scan_loss_exponent": 1.5, "beamwidth_deg": 1}
    exact = eirp_dbw(35, beams=fixed(beam(35, 0), **table), antenna=antenna)
    assert exact == pytest.approx(by_hand)
    assert 0 <= eirp_dbw(35, beams=table, antenna=antenna) - by_hand < 0.3


def test_a_tilted_beam_broadens():
    found = eirp_dbw(44, beams=fixed(beam(40, 0)), antenna={"scan_broadening": True})
    assert found == pytest.approx(-10 - 12 * (4 * cos(radians(40)) / 6) ** 2)


def test_isoflux_takes_the_altitude_for_the_distance():
    mask = generate(
        payload(ONE_BEAM, mask={"form": "azimuth_elevation"}, antenna={"isoflux": True})
    )
    assert mask.pfd_db(0, 40, 0) == pytest.approx(NADIR_DB, abs=0.01)


def alpha_on_the_meridian_deg(phi_deg):
    """Under a satellite on the equator: the angle of the triangle station, satellite, arc."""
    away, north = (
        slant_km(phi_deg) * cos(radians(phi_deg)),
        slant_km(phi_deg) * sin(radians(phi_deg)),
    )
    return phi_deg - degrees(np.arctan2(north, GSO - ORBIT + away))


@pytest.mark.parametrize(
    ("rule", "seen_deg"),
    [
        ({"method": "cell_centre"}, alpha_on_the_meridian_deg(20)),
        ({"method": "cell_wide", "cell_radius_deg": 3}, alpha_on_the_meridian_deg(17)),
        ({"method": "satellite", "cell_radius_deg": 3}, 17),  # on the meridian, X is φ
    ],
)
@pytest.mark.parametrize("theta_deg", [90.0, -90.0])
def test_the_three_ways_of_avoiding_the_arc(rule, seen_deg, theta_deg):
    avoidance = payload(ONE_BEAM, avoidance=rule | {"angle_deg": 10}).avoidance
    found = clearance_deg(avoidance, EQUATOR, np.array([20.0]), np.array([theta_deg]))
    assert found[0] == pytest.approx(seen_deg - 10, abs=1e-6)


def test_a_cell_on_the_ground_and_an_angle_by_latitude():
    rule = {
        "method": "cell_wide",
        "cell_radius_km": 100,
        "angle_deg_by_latitude": [[0, 5], [10, 15]],
    }
    lat_deg = degrees(asin(ORBIT / R * sin(radians(20)))) - 20 - degrees(100 / R)
    edge = geometry.position_km(lat_deg, 0.0)
    by_hand = abs(geometry.alpha(edge, EQUATOR.position_km).angle_deg) - (5 + lat_deg)
    avoidance = payload(ONE_BEAM, avoidance=rule).avoidance
    found = clearance_deg(avoidance, EQUATOR, np.array([20.0]), np.array([90.0]))
    assert found[0] == pytest.approx(by_hand, abs=1e-6)


def test_inside_the_zone_the_nearest_legal_beam_sets_the_level():
    rule = {"method": "satellite", "angle_deg": 10, "cell_radius_deg": 3}
    # The nearest boresight is 13° from nadir, so 5° from this direction.
    assert eirp_dbw(8, 90, avoidance=rule) == pytest.approx(-10 - 12 * (5 / 6) ** 2, abs=0.1)
    mask = generate(
        payload(ONE_BEAM, avoidance=rule, orbit={"inclination_deg": 0}, mask={"step_deg": 1})
    )
    assert mask.pfd_db(0, 0, 0) == pytest.approx(NADIR_DB - 30, abs=0.21)


def test_a_satellite_below_its_operating_height_is_off_in_whole_tables_only():
    mask = generate(payload(VARIED["elliptical"]))
    # The height is 5,000 km at latitude -8.1°, which the table of -10° serves.
    assert mask.pfd_db(-4.9, 20, 0) == mask.pfd_db(60, 20, 0) == OFF_DB
    assert mask.pfd_db(-5.1, *np.meshgrid(*[np.arange(-180.0, 181)] * 2)).min() > -200


def test_the_satellite_curve_is_flat_to_the_rim_and_then_follows_the_pattern():
    mask = generate(payload(ONE_BEAM, mask={"form": "satellite_eirp", "step_deg": 0.25}))
    rim_deg = degrees(asin(R / ORBIT * cos(radians(30))))
    spare = mask.eirp_db(0, np.array([0, rim_deg, rim_deg + 3, 180])) - [-10, -10, -13, -40]
    assert np.all((spare > -1e-9) & (spare < 0.6))


def test_a_curve_is_made_monotonic_from_above():
    mask = generate(payload(ONE_BEAM, mask={"form": "satellite_eirp"}, beams=fixed(beam(0, 40))))
    assert mask.eirp_db(0, np.array([0.0, 20, 40])) == pytest.approx(-10)
    assert np.all(np.diff(mask.rows.row(0)[1]) <= 0)


def test_the_station_curve_is_gain_plus_the_most_power_of_the_latitudes_it_serves():
    mask = generate(payload(STATION, mask={"thinning_db": 0}))
    angles = np.array([0, 3, 8, 9, 50, 140, 180.0])
    gains = np.array([30, 27, 12, 12, -2, -7, -12])  # the lobes at 9° and 100° fill the dips
    # The table of 0° serves ±10°, with the peak at 3°; that of 20° starts half-way down from it.
    for lat_deg, power_dbw in ((-9, -11), (20, -17.5), (-90, -20), (90, -18)):
        assert mask.eirp_db(lat_deg, angles) == pytest.approx(gains + power_dbw, abs=0.03)


def gain_dbi(antenna, off_axis_deg, roll_deg=0.0):
    described = payload(ONE_BEAM, antenna=antenna)
    gain = patterns.co_polar(described.antenna, described.band)
    return gain.at(np.array(off_axis_deg, float), np.array(roll_deg, float))


def test_analytic_patterns():
    keys = {"peak_dbi": 32, "beamwidth_deg": 4, "sidelobe_db": -20}
    angles = [0, 2, 4, 8, 25.28, 80, 120]
    expected = [32, 29, 32 - 3 * 2**1.5, 12, 12 - 25 * log10(2), 0, 3]
    assert gain_dbi(pattern("S.1528", **keys), angles) == pytest.approx(expected)
    assert gain_dbi(pattern("S.672", **keys), [2, 4, 8]) == pytest.approx([29, 20, 12])
    # The peak is that of the top of the band, the width that of the bottom.
    top, bottom = (1.2 * mhz / 299.792458 for mhz in (18600, 17800))
    expected = [20 * log10(top) + 7.7, 20 * log10(bottom) + 7.7 - 0.0025 * bottom**2]
    assert gain_dbi(pattern("S.1428", dish_m=1.2), [0, 1]) == pytest.approx(expected)


def test_a_grid_is_bilinear_with_a_row_for_each_b():
    # (A, B) = (3, 4) lies half-way from A = 0 to 6, and a third of the way from B = 0 to 12.
    by_hand = 2 / 3 * (25 + 19) / 2 + 1 / 3 * (6 + 9) / 2
    found = gain_dbi(pattern("grid", **LOPSIDED_GRID), [5, 10, 20], [degrees(asin(0.8)), 180, 90])
    assert found == pytest.approx([by_hand, 21, -6])
