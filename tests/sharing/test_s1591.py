from math import asin, cos, degrees, log10, radians, sin, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy.spatial.transform import Rotation

from reference_engine.companions.s1591 import annex1, annex2
from reference_engine.companions.s1591.study import Antenna
from tests.sharing.studies import assess, study

GSO_KM = 42162
LINK_B = {"g1__lon_deg": 158.74, "g1__eirp_dbw": 47.5, "g2__eirp_dbw": 47.5, "n2__lon_deg": -3}
LOPSIDED = {
    "g1__eirp_dbw": 51,
    "g2__eirp_dbw": 57,
    "g2__bandwidth_mhz": 20,
    "n1__eirp_dbw": 40,
    "n2__eirp_dbw": 38.5,
    "g1__antenna": {"pattern": [[0, 50], [180, 50 - 180 * 0.5]]},
    "g2__antenna": {"pattern": [[0, 45], [180, 45 - 180 * 0.4]]},
    "n1__antenna": {"pattern": [[0, 40], [180, 40 - 180 * 0.3]]},
    "n2__antenna": {"pattern": [[0, 35], [180, 35 - 180 * 0.2]]},
}


def annex_2(**changes):
    return assess("s1591", simulation=None, **changes)


def side(a, b, angle_deg):
    return sqrt(a * a + b * b - 2 * a * b * cos(radians(angle_deg)))


@pytest.mark.parametrize(("theta", "printed"), [(2, 19.3), (1.5, 13.0)])
def test_table_2(theta, printed):
    assert annex_2(n2__lon_deg=-theta).receivers[3].c_i_db == pytest.approx(printed, abs=0.1)


@pytest.mark.parametrize(("span", "printed"), [(158.74, 82877), (133.23, 77396), (9.99, 7339)])
def test_table_1_lengths(span, printed):
    assert annex_2(g1__lon_deg=span).receivers[0].wanted_path_km == pytest.approx(printed, abs=3.1)


@pytest.mark.parametrize(("ghz", "gain", "width"), [(23, 45.4, 0.91), (62.2, 54.0, 0.34)])
def test_a_1_m_dish_is_that_of_table_1(ghz, gain, width):
    dish = Antenna(diameter_m=1)
    assert dish.discrimination_db(180.0, ghz) == pytest.approx(gain, abs=0.05)
    assert dish.discrimination_db((width - 0.01) / 2, ghz) < 3
    assert dish.discrimination_db((width + 0.01) / 2, ghz) > 3


@given(st.floats(142, 158), st.floats(-4, 4).filter(lambda x: abs(x) > 0.05))
def test_intersecting_case_is_the_printed_trigonometry(alpha, theta):
    radius = 6376 + 10360
    g1g2, g1n2 = side(GSO_KM, GSO_KM, alpha), side(GSO_KM, GSO_KM, alpha + theta)
    o_g1_n2 = degrees(asin(GSO_KM * sin(radians(alpha + theta)) / g1n2))
    o_n1_g1 = degrees(asin(GSO_KM * sin(radians(o_g1_n2)) / radius))
    g1n1 = side(GSO_KM, radius, 180 - o_g1_n2 - o_n1_g1)
    n1n2, phi_g1 = g1n2 - g1n1, abs(theta) / 2
    n1g2 = side(g1n1, g1g2, phi_g1)
    phi_g2 = degrees(asin(g1n1 * sin(radians(phi_g1)) / n1g2))
    phi_n1, e_g2 = phi_g1 + phi_g2, 57 - 10 * log10(20)
    expected = [
        e_g2 - 38.5 + 0.5 * phi_g1 + 20 * log10(g1n2 / g1g2),
        51 - 40 + 0.3 * phi_n1 + 0.4 * phi_g2 + 20 * log10(n1g2 / g1g2),
        38.5 - e_g2 + 0.4 * phi_g2 + 0.3 * phi_n1 + 20 * log10(n1g2 / n1n2),
        40 - 51 + 0.5 * phi_g1 + 20 * log10(g1n2 / n1n2),
    ]
    result = annex_2(g1__lon_deg=alpha, n2__lon_deg=-theta, **LOPSIDED)
    assert result.intersects
    assert [r.c_i_db for r in result.receivers] == pytest.approx(expected, abs=1e-6)


def test_non_intersecting_case_is_the_printed_trigonometry_where_that_holds():
    radius, half = 6376 + 10360, 132 / 2
    g1g2, g1n1, n1n2 = side(GSO_KM, GSO_KM, 132), *(side(GSO_KM, radius, half + t) for t in (0, 1))
    phi_g2 = degrees(np.arccos(g1g2 / (2 * g1n1)))
    phi_n1 = 90 + phi_g2 - degrees(asin(GSO_KM * sin(radians(half + 1)) / n1n2))
    phi_n2 = degrees(asin(g1n1 * sin(radians(0.5 - phi_g2)) / n1n2))
    result = annex_2(g1__lon_deg=132, n2__lon_deg=-1)
    assert not result.intersects
    angles = [r.off_axis_deg for r in result.receivers]
    assert angles == pytest.approx([0.5, phi_g2, phi_n1, abs(phi_n2)])
    assert result.receivers[2].wanted_path_km == pytest.approx(n1n2)


def test_where_the_printed_inverse_functions_fail():
    """Both values are from a separate calculation. The printed forms give 165.308 and 43.93."""
    obtuse = annex_2(g1__lon_deg=9.99, n1__height_km=1400)
    assert obtuse.receivers[2].off_axis_deg == pytest.approx(2.448, abs=1e-3)
    unsigned = annex_2(g1__lon_deg=134, n2__lon_deg=2, g2__eirp_dbw=46.9)  # link C's e.i.r.p.
    assert unsigned.receivers[0].c_i_db == pytest.approx(24.54, abs=0.01)


@given(st.floats(-180, 180), st.sampled_from([1, -1]))
def test_turning_or_mirroring_the_arc_changes_nothing(turn, sense):
    lons = {"g1": 159.3, "g2": 0, "n2": -2}
    moved = {f"{key}__lon_deg": (sense * lon + turn) % 360 for key, lon in lons.items()}
    ratios = [[r.c_i_db for r in annex_2(**LOPSIDED, **at).receivers] for at in ({}, moved)]
    assert ratios[1] == pytest.approx(ratios[0], abs=1e-6)


@pytest.mark.parametrize("station", ["g1", "g2", "n1", "n2"])
def test_any_receiver_can_require_coordination(station):
    ratio = next(r.c_i_db for r in annex_2().receivers if r.station == station.upper())
    assert annex_2(**{f"{station}__c_n_db": ratio - 3.01}).verdict == "pass"
    assert annex_2(**{f"{station}__c_n_db": ratio - 2.99}).verdict == "fail"


def test_without_a_c_n_the_threshold_is_30_db():
    result = annex_2(n2__c_n_db=None)
    assert [r.threshold_db for r in result.receivers] == [18, 18, 18, 30]
    assert result.coordination_required


@pytest.mark.parametrize(
    ("g1", "n2", "exempt"),
    [(60.1, -2.9, True), (60.1, 3.1, True), (60.1, -2.89, False), (150, -10, False)],
)
def test_exemption_needs_3_degrees_and_no_intersection(g1, n2, exempt):
    result = annex_2(g1__lon_deg=g1, g2__lon_deg=0.1, n2__lon_deg=n2, g1__c_n_db=99)
    assert (result.exempt, result.coordination_required) == (exempt, not exempt)
    assert any("exempts" in warning for warning in result.warnings) == exempt


def test_warns_of_the_alignment_that_annex_2_leaves_out():
    result = annex_2(**LINK_B, g2__c_n_db=None)
    assert result.verdict == "pass"
    assert result.receivers[1].c_i_db == pytest.approx(52.07, abs=0.01)
    assert any("25.40 dB with N1 on the line G1-G2" in warning for warning in result.warnings)


def test_warns_when_the_simulation_falls_below_annex_2():
    result = assess("s1591", **LINK_B, g2__c_n_db=40, simulation__days=1)
    assert result.simulation[1].percent_below_threshold > 0
    assert any(
        "At G2 the simulation" in warning and "below the threshold of 43 dB" in warning
        for warning in result.warnings
    )


def test_an_equatorial_ring_reaches_the_ratio_of_annex_2():
    ring = {"planes": 1, "satellites_per_plane": 2, "inclination_deg": 0, "days": 0.2}
    result = assess("s1591", simulation=ring | {"node_spacing_deg": 0, "phasing_deg": 0})
    assert result.simulation[0].minimum.c_i_db == pytest.approx(
        result.receivers[0].c_i_db, abs=1e-3
    )


@pytest.mark.parametrize(("planes", "each", "height"), [(3, 5, 8000), (1, 1, 1400)])
def test_simulation_agrees_with_moving_every_satellite(planes, each, height, monkeypatch):
    monkeypatch.setattr(annex1, "_CHUNK_STEPS", 700)
    run = {"planes": planes, "satellites_per_plane": each, "inclination_deg": 53, "days": 1}
    run |= {"node_spacing_deg": 70, "phasing_deg": 17, "step_s": 30}
    run |= {"first_node_lon_deg": 11, "first_anomaly_deg": 29}
    case = study("s1591", simulation=run, n1__height_km=height, **LOPSIDED)
    time_s, radius = 30.0 * np.arange(2880), 6376 + height

    def orbit(plane, slot):
        node = 11 + 70 * plane - 4.1780745823e-3 * time_s
        along = 29 + 17 * plane + 360 * slot / each + degrees(sqrt(398601.2 / radius**3)) * time_s
        angles = np.c_[node, np.full(2880, 53), along]
        return Rotation.from_euler("ZXZ", angles, degrees=True).apply([radius, 0, 0])

    def clear(a, b):
        along = np.clip(-(a * (b - a)).sum(-1) / ((b - a) ** 2).sum(-1), 0, 1)
        return np.linalg.norm(a + along[..., None] * (b - a), axis=-1) > 6376

    lons = {"G1": radians(159.3), "G2": 0, "N2": radians(-2)}
    at = {name: GSO_KM * np.array([cos(lon), sin(lon), 0]) for name, lon in lons.items()}
    fleet = np.array([orbit(plane, slot) for plane in range(planes) for slot in range(each)])
    at["N1"] = fleet[np.linalg.norm(fleet - at["N2"], axis=-1).argmin(axis=0), np.arange(2880)]
    ratios = annex2.c_i_db(case, at)
    for found in annex1.simulate(case, case.simulation):
        source = at[annex2.INTERFERER[found.station]]
        heard = ratios[found.station][clear(at["N1"], at["N2"]) & clear(at[found.station], source)]
        assert found.minimum.c_i_db == pytest.approx(heard.min())
        assert found.percent_below_threshold == pytest.approx((heard < 18).sum() / 28.8)
        for level, percent in found.cdf:
            assert percent == pytest.approx((heard < level).sum() / 28.8)
        assert found.cdf[-1][1] == pytest.approx(heard.size / 28.8)


def test_a_path_behind_the_earth_carries_no_interference():
    result = assess("s1591", n2__lon_deg=-10, simulation__days=0.01)
    assert result.simulation[0].minimum is None
    assert any("Earth blocks" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"g1__lon_deg": 170}, "0.01 to 162.6"),
        ({"n2__lon_deg": 158}, "exchange"),
        ({"n1__height_km": 40000}, "100 to 35000 km"),
        ({"g1__antenna": {"peak_gain_dbi": 45}}, "with beamwidth_deg"),
        ({"g1__antenna": {"pattern": [[0, 40], [90, 0]]}}, "0 to 180"),
        ({"g1__antenna": {"pattern": [[0, 40], [1, 41], [180, 0]]}}, "highest at 0"),
        ({"simulation__step_s": 0.001}, "shorten the run"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(ValidationError, match=message):
        study("s1591", **changes)
