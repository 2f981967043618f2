"""The derivation against figures that it had no part in."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from conformance_cases.derivation import Derivation
from conformance_cases.derivation.base import between, point
from conformance_cases.suite.scenes import Scenes, beam, geometry

derivation = Derivation()


@pytest.mark.parametrize(
    ("width", "mhz", "phi_bs"), [(1.5, 5925, 7.817), (4.0, 12500, 6.567), (1.55, 27500, 7.397)]
)
def test_table_9(width, mhz, phi_bs):
    own, other = (beam(one) | {"frequency_mhz": mhz} for one in (width, 4.0))
    assert derivation.widest_aim_deg(own) == pytest.approx(phi_bs, abs=5e-4)
    by_band = Derivation(readings={"boresight": "table9"})
    assert by_band.widest_aim_deg(other) == pytest.approx(phi_bs, abs=5e-4)


@pytest.mark.parametrize("width", [1.5, 4.0, 1.55])
@pytest.mark.parametrize("chi", [0, 20, 42])
def test_the_station_grid_sums_to_table_10(width, chi):
    scene = {"victim": beam(width), "geometry": geometry(chi, 0, 0)}
    sites = derivation.grid(scene | {"parameters": {"es_distance_km": 100}})
    summed = derivation.power_sum(derivation.coupling_db(scene, sites))
    assert summed == pytest.approx(derivation.f672_db(beam(width), np.array(chi)), abs=0.04)


def test_the_worked_example_of_bo_1443():
    """The figures of its Annex 2 are recalled, not read."""
    station = point([10], 20, 6378.145)
    gso, satellite = point(0, 30, 6378.145 + 35786.055), point([0], -5, 6378.145 + 1469.2)
    assert np.ravel(derivation.sky(station, gso)) == pytest.approx([134.5615, 73.42], abs=2e-4)
    assert between(gso - station, satellite - station) == pytest.approx(87.2425, abs=2e-4)
    assert derivation.plane_angle(station, gso, satellite) == pytest.approx(26.6975, abs=2e-4)


def test_alpha_is_the_least_of_a_plain_scan():
    scenes = Scenes("scan")
    for given in (scenes.angles() for _ in range(20)):
        ground, space = given["station"], given["satellite"]
        station = point(ground["lat_deg"], ground["lon_deg"], 6378.145)
        satellite = point(space["lat_deg"], space["lon_deg"], 6378.145 + space["height_km"])
        arc = point(0, np.arange(0, 360, 0.01), 42164.2) - station
        least = between(arc[arc @ station > 0], satellite - station).min()
        assert -1e-7 < least - abs(derivation.op_angles(given)["alpha_deg"]) < 0.012


def test_a_point_mass_orbit_follows_newton():
    orbit = {"a_km": 26561, "e": 0.72, "inclination_deg": 63.4, "node_deg": 0, "case": 3}
    orbit |= {"perigee_deg": 0, "true_anomaly_deg": 0}
    low, tilt, seconds = 26561 * 0.28, np.radians(63.4), 30000.0
    speed = np.sqrt(3.986012e5 * 1.72 / low)
    flown = solve_ivp(
        lambda _, y: [*y[3:], *(-3.986012e5 * y[:3] / np.linalg.norm(y[:3]) ** 3)],
        (0, seconds),
        [low, 0, 0, 0, speed * np.cos(tilt), speed * np.sin(tilt)],
        method="DOP853",
        rtol=1e-12,
        atol=1e-9,
    ).y[:3, -1]
    turned = (flown[0] + 1j * flown[1]) * np.exp(-1j * np.radians(4.1780745823e-3 * seconds))
    (found,) = derivation.track(orbit, np.array([seconds]))
    assert found == pytest.approx([turned.real, turned.imag, flown[2]], abs=1e-3)
