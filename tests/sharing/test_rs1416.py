import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from reference_engine.companions import rs1416
from reference_engine.companions.rs1416 import budget, pfd, sensors
from reference_engine.physics.antennas import s672
from reference_engine.physics.geometry import angle_between_deg, norm, position_km, unit
from tests.sharing.studies import assess, study

EARTH_KM, GSO_KM = 6378.14, 42164.14
TABLE_10 = {  # span, height, side lobes at 118 and 183 GHz, main lobe at 118 and 183 GHz
    "A": (32.7, 780, -218.0, -212.4, -160.9, -159.1),
    "B": (90, 10350, -205.2, None, -151.4, -149.7),  # -188.6 is printed, and -199.6 would fit
    "C": (60, 1414, -213.3, -207.7, -156.4, -154.7),
    "D": (45, 775, -215.6, -210.1, -158.6, -156.8),
    "E": (17.1, 700, -223.3, -217.8, -166.2, -164.5),
    "F": (45, 950, -215.5, -209.9, -158.5, -156.7),
    "G": (60, 800, -213.9, -208.3, -156.8, -155.0),
    "H": (72, 500, -213.3, -207.7, -156.2, -154.4),
    "I": (60, 1000, -213.7, -208.1, -156.7, -154.9),
}
TABLE_5 = [  # gain and span
    *((58.5, 162.6), (59, 162.6), (58, 78.6), (46, 10.1), (55.5, 67.3)),
    *((60.3, 162.6), (53, 53.9), (50.3, 111.1), (49.1, 77.4), (55.7, 136.4)),
]
CALIBRATION_GAINS = (45, 40, 35, 30)  # the columns of Tables 7 and 8
TABLE_7 = {400: (2, 4.4, 8, 21), 700: (0.5, 1, 2, 3.8)}  # two of its rows
TABLE_8 = {  # None stands for ">180°"
    300: (145, 115, 97, 86),
    400: (170, 130, 105, 91),
    500: (175, 135, 110, 93),
    600: (None, 145, 115, 96),
    700: (None, 145, 120, 100),
    800: (None, 145, 120, 100),
}


def non_gso(height_km, span_deg, gain_dbi=45, **changes):
    link = {"height_km": height_km, "span_deg": span_deg, "gain_dbi": gain_dbi}
    return study("rs1416", link=link, **changes)


def peak_dbw(case, view, span_deg):
    angles = sensors.geocentric_grid_deg(case, view, span_deg)
    return sensors.interference_dbw(case, view, span_deg, angles).max()


@pytest.mark.parametrize(("ghz", "aperture", "limit"), [(118, -63, -148), (183, -67, -144)])
def test_table_9(ghz, aperture, limit):
    found = pfd.limit(study("rs1416", frequency_ghz=ghz))
    assert (round(found.aperture_db_m2), round(found.derived_dbw_m2)) == (aperture, limit)
    assert found.limit_dbw_m2 == limit


@pytest.mark.parametrize(("gain", "width"), [(45, 1.15), (66, 0.102), (30, 6.5)])
def test_printed_beamwidths(gain, width):
    assert 2 * budget.Beam(gain, -14).half_width_deg == pytest.approx(width, rel=0.006)


def test_the_pattern_is_s672_down_to_0_dbi_and_then_the_back_lobe():
    beam, angles = budget.Beam(45, -10), np.geomspace(0.01, 180, 500)
    expected = s672(1.15, 45, -25).gain_dbi(angles)
    assert np.maximum(beam.gain_dbi(angles), 0) == pytest.approx(expected)
    assert beam.gain_dbi(180.0) == -10


@given(st.floats(25, 80), st.floats(-20, 90))
def test_reach_inverts_the_pattern(peak, level):
    beam = budget.Beam(peak, -10)
    reach = float(beam.reach_deg(np.array(level)))
    assert reach == 0 or beam.gain_dbi(reach * (1 - 1e-9)) >= level - 1e-9
    assert reach == 180 or beam.gain_dbi(reach * (1 + 1e-9)) <= level + 1e-9


def test_equations_1_and_2():
    link = {"height_km": 1414, "mid_height_km": 200, "gain_dbi": 50}
    found = assess("rs1416", frequency_ghz=180, link=link).link
    length_m = 2 * math.sqrt((6378140 + 1414e3) ** 2 - (6378140 + 200e3) ** 2)
    watts = (4 * math.pi * 180 * length_m / 0.3) ** 2 * 1.38e-23 * 3000 * 2e8 * 10**1.2 / 1e10
    assert found.length_km == pytest.approx(length_m / 1e3)
    assert found.power_dbw == pytest.approx(10 * math.log10(watts))


@pytest.mark.parametrize("system", TABLE_10)
def test_table_10_follows_from_two_slips(system):
    """It takes (2 Re + h) sin(span) for the length, and the 183 GHz loss for both side lobes."""
    span, height, side_118, side_183, main_118, main_183 = TABLE_10[system]
    short = 10  # the links of G and H pass through the Earth, so all are scaled from a shorter one
    length = (2 * EARTH_KM + height) * math.sin(math.radians(span))
    slip = 20 * math.log10(length / budget.length_km(EARTH_KM + height, short))
    for ghz, printed in ((118, (side_118, main_118)), (183, (side_183, main_183))):
        case = non_gso(height, short, frequency_ghz=ghz)
        side, main = rs1416._couplings(case, budget.power_dbw(case, short))
        levels = side.level_dbw + slip - 20 * math.log10(183 / ghz), main.level_dbw + slip
        for level, cell in zip(levels, printed, strict=True):
            assert cell is None or level == pytest.approx(cell, abs=0.1)
        assert (side.threshold_dbw, main.threshold_dbw) == (-229, -183)


@pytest.mark.parametrize(("angle", "km"), [(65, 308), (70, 555), (75, 749), (80, 888), (85, 971)])
def test_table_6_is_the_lowest_orbit_that_the_calibration_beam_meets(angle, km):
    sensor, ray = EARTH_KM + 1000, np.array([float(angle)])
    assert budget.crossings_deg(sensor, EARTH_KM + km + 1, ray).size == 2
    assert budget.crossings_deg(sensor, EARTH_KM + km - 1, ray).size == 0


def test_a_non_gso_link_fails_and_32_satellites_suit_a_gso_sensor():
    result = rs1416.assess(non_gso(800, 30))
    assert (result.verdict, result.ground, result.pfd_checks) == ("fail", "non-gso", ())
    scan = result.exposures[2]
    assert 100 / scan.percent_of_time == pytest.approx(323_733, rel=5e-5)  # printed for Re = 6378
    assert scan.most_satellites == 32
    assert result.exposures[3].percent_of_time == 0


def test_interference_beneath_a_scanning_sensor():
    case = non_gso(500, 20)
    level = sensors.interference_dbw(case, sensors.views(case)[0], 20, 0.0)
    loss = 20 * math.log10(4 * math.pi * 350e3 * 118 / 0.3)
    assert level == pytest.approx(budget.power_dbw(case, 20) - 10 + 45 - loss)


@pytest.mark.parametrize(("height", "span", "gain"), [(400, 15, 60), (860, 5, 70), (9000, 80, 55)])
def test_the_grid_finds_the_peak_of_a_far_finer_one(height, span, gain):
    case = non_gso(height, span, gain)
    for view in sensors.views(case):
        angles = np.linspace(0, budget.horizon_deg(case.link.radius_km, view.radius_km), 300_001)
        finest = sensors.interference_dbw(case, view, span, angles).max()
        assert peak_dbw(case, view, span) > finest - 0.02


@pytest.mark.parametrize(("height", "gain", "printed"), [(2500, 45, 7), (5000, 30, 45)])
def test_longest_harmless_link_is_at_the_threshold_and_follows_table_7(height, gain, printed):
    sensor = {"calibration_deg": 90, "calibration_gain_dbi": gain}
    case = non_gso(height, 10, leo_sensor=sensor)
    view = sensors.views(case)[1]
    span, harms = sensors.longest_harmless_deg(case, view)
    assert harms
    assert -163.001 < peak_dbw(case, view, span) <= -163
    assert span == pytest.approx(printed, rel=0.2)  # the table gives no more than a trend


def gso_link(gain_dbi, span_deg, **changes):
    return study("rs1416", link__gain_dbi=gain_dbi, link__span_deg=span_deg, **changes)


@pytest.mark.parametrize(("gain", "printed"), [(45, 134), (40, 143), (35, 149), (30, 153)])
def test_the_gso_row_of_table_7_is_for_links_of_58_dbi_and_is_rounded_down(gain, printed):
    case = gso_link(58, 10, leo_sensor={"calibration_deg": 90, "calibration_gain_dbi": gain})
    assert math.floor(sensors.longest_harmless_deg(case, sensors.views(case)[1])[0]) == printed


class Unwidened(budget.Beam):
    """A pattern that is only lowered when the gain is."""

    half_width_deg = 1.15 / 2


def as_in_tables_7_and_8(height_km, gain_dbi):
    link = {"height_km": height_km, "mid_height_km": 200, "gain_dbi": 45}
    case = study("rs1416", frequency_ghz=183, link=link, leo_sensor={"calibration_deg": 90})
    return case, dataclasses.replace(sensors.views(case)[1], beam=Unwidened(gain_dbi, -math.inf))


@pytest.mark.parametrize("height", TABLE_8)
def test_table_8_follows_from_a_beam_that_does_not_widen_and_has_no_back_lobe(height):
    for gain, printed in zip(CALIBRATION_GAINS, TABLE_8[height], strict=True):
        least = sensors.least_calibration_deg(*as_in_tables_7_and_8(height, gain))
        assert least == pytest.approx(printed, abs=5)  # most cells are multiples of 5°


@pytest.mark.parametrize("height", TABLE_7)
def test_table_7_follows_from_the_same_beam(height):
    for gain, printed in zip(CALIBRATION_GAINS, TABLE_7[height], strict=True):
        span, _ = sensors.longest_harmless_deg(*as_in_tables_7_and_8(height, gain))
        assert span == pytest.approx(printed, rel=0.2)  # some cells have one figure


@pytest.mark.parametrize(("height", "span", "gain"), [(300, 18, 45), (700, 30, 55), (500, 2, 60)])
def test_the_least_calibration_angle_is_the_last_at_the_threshold(height, span, gain):
    def peak_at(angle_deg):
        view = dataclasses.replace(sensors.views(case)[1], pointing_deg=(angle_deg, angle_deg))
        return peak_dbw(case, view, span)

    case = non_gso(height, span, gain, leo_sensor={"calibration_gain_dbi": 40})
    least = rs1416._calibration(case).least_deg
    assert peak_at(least - 0.05) > -163 >= max(map(peak_at, np.linspace(least + 0.05, 180, 20)))


def test_no_calibration_angle_escapes_a_link_that_harms_the_back_lobe():
    assert rs1416._calibration(non_gso(800, 45)) == rs1416.Calibration(None, protected=False)
    assert rs1416._calibration(non_gso(900, 45)) is None


def harm_from_the_receiver_deg(case):
    """The farthest from the link's receiver that a GSO sensor is above the threshold."""
    span, farthest = case.link.span_deg, 0.0
    for view in sensors.views(case)[2:]:
        angles = sensors.geocentric_grid_deg(case, view, span)
        harmful = angles[sensors.interference_dbw(case, view, span, angles) > -163]
        farthest = np.abs(harmful - span).max(initial=farthest)
    return farthest


@pytest.mark.parametrize("ghz", [118, 183])
def test_4_2_4_and_4_2_5_hold_if_co_located_means_within_2_1_degrees_of_the_receiver(ghz):
    def harms(gain, span):
        return harm_from_the_receiver_deg(gso_link(gain, span, frequency_ghz=ghz)) > 2.1

    assert not any(harms(*system) for system in TABLE_5)
    assert not any(harms(60, span) for span in np.linspace(3, 162.2, 30))
    for gain in (45, 50, 55):
        assert harms(gain, 162.2) and not any(harms(gain, span) for span in range(3, 91, 6))


def test_system_1_of_table_5_is_computed_and_its_harm_is_placed():
    result = rs1416.assess(gso_link(*TABLE_5[0]))
    first, last = result.exposures[2].harmful_deg
    assert 162.6 - 2.1 < first < last <= 162.6 and result.exposures[3].harmful_deg is None


def test_the_ends_of_a_range_that_a_message_names_are_accepted():
    sensor = {"vicinity_deg": 0.2, "offsets_deg": [0.3]}
    assert study("rs1416", gso_sensor=sensor).gso_sensor.offsets_deg == (0.3,)
    for height in (500, 780, 1414, 8062):
        with pytest.raises(ValidationError) as refusal:
            non_gso(height, 170)
        named = float(str(refusal.value).split("0.01 to ")[1].split()[0])
        assert non_gso(height, named).link.angle_deg == named


@pytest.mark.parametrize("mode", [0, 1])
def test_percent_of_time_agrees_with_random_satellites(mode):
    case = non_gso(600, 25, 30, leo_sensor={"gain_dbi": 30})
    view, rng, count = sensors.views(case)[mode], np.random.default_rng(1), 1_500_000
    horizon = math.radians(budget.horizon_deg(case.link.radius_km, view.radius_km))
    lat = np.degrees(np.arcsin(rng.uniform(math.cos(horizon), 1, count)))
    up = position_km(lat, rng.uniform(0, 360, count), 1.0)
    ahead = unit(np.cross(up, rng.normal(size=(count, 3))))
    partner = up * math.cos(math.radians(25)) + ahead * math.sin(math.radians(25))
    to_sensor = np.array([0, 0, view.radius_km]) - up * case.link.radius_km
    beam = position_km(rng.uniform(*view.pointing_deg, count) - 90, 0.0, 1.0)
    level = (
        budget.power_dbw(case, 25)
        + budget.link_beam(case).gain_dbi(angle_between_deg(partner - up, to_sensor))
        + view.beam.gain_dbi(angle_between_deg(beam, -to_sensor))
        - budget.path_loss_db(118, norm(to_sensor))
    )
    expected = 100 * np.mean(level > -163) * (1 - math.cos(horizon)) / 2
    assert sensors.percent_of_time(case, view) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("span", [30, 130, 158, 161])
def test_pfd_agrees_with_a_search_of_the_whole_shell(span):
    case = study("rs1416", link__span_deg=span, link__gain_dbi=45)
    grid = np.meshgrid(np.linspace(-10, 10, 21), np.linspace(-85, 85, 8501), [0, 1000.0])
    source = position_km(0.0, 0.0, GSO_KM)
    rays = position_km(grid[0], grid[1], EARTH_KM + grid[2]) - source
    off_axis = angle_between_deg(rays, position_km(0.0, span, GSO_KM) - source)
    gain = budget.link_beam(case).gain_dbi(off_axis)
    levels = budget.power_dbw(case, span) + gain - 10 * np.log10(4e6 * np.pi * norm(rays) ** 2)
    assert pfd.checks(case)[0].pfd_dbw_m2 == pytest.approx(levels.max(), abs=0.01)


def test_a_gso_sensor_beside_the_receiver_fails_the_link():
    result = assess("rs1416", gso_sensor__offsets_deg=[78.9, -78.6])
    carrier = 10 * math.log10(1.38e-23 * 2000 * 2e8) + 12
    at_receiver = carrier - 58 - result.limit.aperture_db_m2
    assert result.pfd_checks[1].pfd_dbw_m2 == pytest.approx(at_receiver, abs=0.01)
    assert [check.complies for check in result.pfd_checks] == [True, False, True]
    assert result.verdict == "fail"


@pytest.mark.parametrize(("extra", "verdict"), [(-0.01, "pass"), (0.01, "fail")])
def test_the_verdict_turns_at_the_limit(extra, verdict):
    case = study("rs1416")
    power = budget.power_dbw(case, 78.6) + pfd.checks(case)[0].margin_db + extra
    result = assess("rs1416", link__c_n_db=None, link__power_dbw=power, gso_sensor__offsets_deg=[])
    assert result.link.power_dbw == pytest.approx(power)
    assert result.verdict == verdict
    assert "no GSO sensor" in result.warnings[0]


def test_no_link_passes_in_the_exclusive_passive_band():
    result = assess("rs1416", frequency_ghz=183)
    assert all(check.complies for check in result.pfd_checks)
    assert (result.verdict, result.ground) == ("fail", "passive band")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"link__span_deg": 170}, "0.01 to 162.60"),
        ({"link__mid_height_km": 300}, "not both"),
        ({"link__power_dbw": 3}, "not both"),
        ({"link__height_km": 850, "link__span_deg": 10}, "within 1 km"),
        ({"leo_sensor__height_km": 1200}, "500 to 1000 km"),
        ({"gso_sensor": None}, "offsets_deg"),
        ({"gso_sensor__offsets_deg": [0.3]}, "0.6 to 180"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(ValidationError, match=message):
        study("rs1416", **changes)
