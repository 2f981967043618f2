"""Gains worked out apart from the engine, from the formulas of each Recommendation.

The parameters of the C-band pattern and of the small S.1428 dishes are also those of the examples
in the Bureau's Antenna Patterns Reference Manual (version 1.1.7).
"""

import numpy as np
import pytest

from reference_engine.basics.errors import InputError
from reference_engine.filed.masks import sky_direction
from reference_engine.physics import antennas
from reference_engine.physics import geometry as geo


def close(expected, places=3):
    return pytest.approx(expected, abs=0.51 * 10.0**-places)


def check_dish(pattern, shape, angles, gains):
    """``shape`` is D/λ, Gmax, G1, φm and φr."""
    x, peak, g1, phi_m, phi_r = shape
    assert (70 / pattern.beamwidth_deg, pattern.peak_dbi) == close((x, peak))
    assert pattern.segments[0].end_deg == close(phi_m)
    assert pattern.gain_dbi(pattern.segments[0].end_deg - 1e-9) == close(g1)
    assert pattern.segments[1].end_deg == close(phi_r if phi_r > phi_m else 36.3)
    assert pattern.gain_dbi(np.array(angles)) == close(gains)


@pytest.mark.parametrize(
    ("dish_m", "mhz", "shape", "gains"),
    [
        (
            0.6,
            11000,
            (22.015, 34.554, 13.125, 4.205, 4.315),
            (34.252, 29.708, 11.526, -3.526, -9, -5, -5),
        ),
        (
            1,
            11000,
            (36.692, 38.991, 18.671, 2.457, 2.589),
            (38.150, 25.528, 11.526, -3.526, -9, -4, -9),
        ),
        (
            3,
            11000,
            (110.076, 49.234, 29.625, 0.805, 0.944),
            (41.661, 21.474, 11.526, -5.031, -12, -7, -12),
        ),
        (
            10,
            10700,
            (356.914, 59.451, 37.288, 0.264, 0.466),
            (36.526, 21.474, 11.526, -5.031, -12, -7, -12),
        ),
        (
            0.7,
            19700,
            (45.998, 40.955, 21.125, 1.936, 2.065),
            (39.632, 21.125, 11.526, -3.526, -9, -4, -9),
        ),
    ],
)
def test_s1428(dish_m, mhz, shape, gains):
    check_dish(antennas.s1428(dish_m, mhz), shape, (0.5, 2, 5, 20, 50, 100, 150), gains)


@pytest.mark.parametrize(
    ("dish_m", "shape", "gains"),
    [
        (0.3, (11.708, 29.470, 6.269, 8.228, 8.114), (29.384, 28.099, 20.902, -3.526, -10)),
        (0.45, (17.562, 32.992, 10.671, 5.380, 5.409), (32.799, 29.907, 13.715, -3.526, -10)),
        (1.2, (46.832, 41.511, 21.321, 1.919, 2.029), (40.140, 21.321, 11.526, -3.526, -9)),
        (3, (117.081, 49.470, 30.027, 0.753, 0.910), (40.902, 21.474, 11.526, -5.031, -12)),
    ],
)
def test_bo1443(dish_m, shape, gains):
    check_dish(antennas.bo1443(dish_m, 11700), shape, (0.5, 2, 5, 20, 40), gains)


@pytest.mark.parametrize(
    ("dish_m", "shape", "gains"),
    [
        (
            1.8,
            (24.017, 35.310, 22.708, 2.956, 4.164),
            (34.950, 33.868, 22.708, 7, -1.561, -4.928, -10),
        ),
        (
            4.5,
            (60.042, 43.269, 28.677, 1.272, 1.666),
            (41.016, 34.257, 15.398, 4, -3.5, -4.928, -10),
        ),
        (10, (133.426, 50.205, 33.879, 0.606, 0.841), (39.078, 29, 15.398, 4, -3.5, -4.928, -10)),
    ],
)
def test_c_band(dish_m, shape, gains):
    check_dish(antennas.c_band(dish_m, 4000), shape, (0.5, 1, 3.5, 10, 22, 30, 60), gains)


@pytest.mark.parametrize(
    ("theta", "gains"),
    [
        (0, (-9.231, -8.657, -8, -12.953)),
        (30, (-7.694, -5.972, -4, -11.154)),
        (60, (-4.889, -1.072, -7.683, -12.810)),
        (90, (-4.276, 0, -7.056, -12.528)),
        (150, (-7.694, -5.972, -4, -11.154)),
        (270, (-9.231, -8.657, -8, -12.953)),
    ],
)
def test_bo1443_back_lobe(theta, gains):
    found = antennas.bo1443(0.45, 11700).gain_dbi(np.array([50, 70, 90, 120, 150, 180]), theta)
    assert found == close((-10, *gains, -17))


@pytest.mark.parametrize(
    ("azimuth", "elevation", "phi", "theta"),
    [
        (180, 60, 20, 90),
        (180, 20, 20, 270),
        (240, 40, 45.04202, 20.36057),
        (120, 10, 60.73681, 192.14172),
        (0, 30, 110, 90),
    ],
)
def test_bo1443_angles(azimuth, elevation, phi, theta):
    station = geo.position_km(-23.0, 171.0)
    axes = 1000 * np.array(geo.local_axes(station))
    gso, other = sky_direction(180, 40) @ axes, sky_direction(azimuth, elevation) @ axes
    assert geo.angle_between_deg(gso, other) == close(phi, 5)
    assert geo.plane_angle_deg(station, station + gso, station + other) == close(theta, 5)


def test_bo1443_worked_example_of_annex_2():
    station = geo.position_km(10, 20, 6378.137)
    gso, other = (
        geo.position_km(0, 30, 6378.137 + 35786.055),
        geo.position_km(0, -5, 6378.137 + 1469.2),
    )
    assert geo.station_angles_deg(station, gso) == close((134.5615, 73.4200), 4)
    assert geo.station_angles_deg(station, other) == close((360 - 110.4248, 10.0300), 4)
    phi, theta = (
        geo.angle_between_deg(gso - station, other - station),
        geo.plane_angle_deg(station, gso, other),
    )
    assert (phi, theta) == pytest.approx((87.2425, 26.69746), abs=1e-4)
    assert antennas.bo1443(0.45, 11700).gain_dbi(phi, theta) == close(-6.443)


@pytest.mark.parametrize(
    ("beam", "floor_deg", "gains"),
    [
        ((1.5, 41.0, -20), 32.739, (39.667, 35.667, 21, 20.402, 12.877, 7.115, 0)),
        ((4, 32.4, -20), 39.539, (32.212, 31.650, 29.4, 13.650, 12.4, 9.165, 0)),
        ((1.55, 40.7, -10), 82.661, (39.451, 35.705, 30.7, 30.458, 22.933, 17.171, 6.602)),
        ((4, 32.4, -25), 24.948, (32.212, 31.650, 29.4, 13.650, 7.4, 4.165, 0)),
    ],
)
def test_s672(beam, floor_deg, gains):
    pattern = antennas.s672(*beam)
    assert pattern.gain_dbi(np.array([0.5, 1, 2, 5, 10, 17, 45])) == close(gains)
    assert pattern.segments[-2].end_deg == close(floor_deg)


def test_s672_at_other_peak_gains():
    assert antennas.s672(1.55, 40, -10).gain_dbi(10) == close(22.23254, 5)
    assert antennas.s672(4, 40, -20).gain_dbi(10) == 20
    assert antennas.s672(4, 32.4, -25).gain_dbi(5.5) == close(9.7125, 4)


def test_beamwidth_is_seventy_wavelengths_over_the_diameter():
    assert [antennas.s1428(d, 10700).beamwidth_deg for d in (0.6, 3)] == close((3.2688, 0.6538), 4)


def test_which_side_owns_80_and_120_degrees():
    edges = np.array([80, 120])
    assert antennas.s1428(1, 11000).gain_dbi(edges).tolist() == [-9, -4]
    assert antennas.s1428(3, 11000).gain_dbi(edges).tolist() == [-7, -12]


@pytest.mark.parametrize(("pattern", "dish_m"), [(antennas.s1428, 0.5), (antennas.bo1443, 0.25)])
def test_a_dish_below_the_range_of_a_pattern_is_refused(pattern, dish_m):
    with pytest.raises(InputError, match="needs at least"):
        pattern(dish_m, 11700)
