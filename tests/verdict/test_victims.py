"""Where the victim is put, and what it is: each against a closed form."""

import math

import numpy as np
import pytest

from tests.verdict.filings import (
    HEIGHT_KM,
    KA,
    SATELLITE,
    System,
    codes,
    unexamined,
)
from tests.verdict.test_levels import EARTH_KM, GSO_KM, LINE, spreading_db

KU = (12200, 12700)


def off_axis_deg(lat_deg, height_km=HEIGHT_KM):
    """Between the GSO satellite and an equatorial one, both on the station's meridian."""
    cos, sin = math.cos(math.radians(lat_deg)), math.sin(math.radians(lat_deg))
    gso, other = (math.atan2(r * cos - EARTH_KM, r * sin) for r in (GSO_KM, EARTH_KM + height_km))
    return math.degrees(gso - other)


def large(level_db=-160, **antenna):
    system = System().downlink(KU, {0: level_db}, zone=0).large_station(KU, **antenna)
    return system.set("e_stn", lat_dec=12).set("grp", -1, freq_min=10700, noise_t=90)


@pytest.mark.parametrize(
    ("dish_m", "peak_dbi"),
    [(None, 66), (30, 66), (15, 20 * math.log10(15 * 12.2 / 0.299792458) + 8.4)],
)
def test_a_large_dish_has_no_more_than_its_filed_gain_at_the_frequency_run(
    tmp_path, dish_m, peak_dbi
):
    system = large(gain=66, ant_diam=dish_m).set("orbit", nbr_sat_pl=1)
    del system.tables["phase"][1:]
    (run,) = system.coordinate(tmp_path).runs
    side_lobe_dbi = 29 - 25 * math.log10(off_axis_deg(12))
    assert run.peak.epfd_db == pytest.approx(-160 + side_lobe_dbi - peak_dbi, abs=0.01)
    assert 20 * math.log10(run.dish_m * 12.2 / 0.299792458) + 8.4 == pytest.approx(
        peak_dbi, abs=0.01
    )


@pytest.mark.parametrize(
    ("bmwdth", "level_db", "standard"), [(0.1, -160, True), (0.13, -160, False), (0.13, -120, True)]
)
def test_a_wider_filed_beam_leaves_only_a_pass_in_doubt(tmp_path, bmwdth, level_db, standard):
    """66 dBi is 759 wavelengths, and so 0.092°."""
    result = large(level_db, gain=66, ant_diam=None, bmwdth=bmwdth).coordinate(tmp_path)
    assert (result.standard, result.passed) == (standard, level_db == -160)


@pytest.mark.parametrize(("north", "standard"), [(3, False), (1, True)])
def test_a_large_station_on_a_boundary_of_max_co_freq(tmp_path, north, standard):
    counts = f'<max_co_freq a="0">2</max_co_freq><max_co_freq a="24">{north}</max_co_freq>'
    system = large(gain=66).edit(1, 'max_co_freq="1" ', "")
    result = system.edit(1, "</min_exclude>", f"</min_exclude>{counts}").coordinate(tmp_path)
    assert result.passed and result.standard == standard


@pytest.mark.parametrize(("apogee_km", "threshold_db"), [(2510, -185), (2500, -157)])
def test_the_filed_apogee_picks_the_threshold(tmp_path, apogee_km, threshold_db):
    system = System(apog_km=apogee_km, perig_km=2400, op_ht_km=2400).downlink().large_station()
    (run,) = system.coordinate(tmp_path, step_s=60, steps=10).runs
    assert run.points[0].level_db == threshold_db


@pytest.mark.parametrize(
    ("rules", "standard"), [({}, True), ({"es_lat_min": 15}, False), ({"co_freq": 0}, False)]
)
def test_only_the_zone_excuses_a_run_that_selects_nothing(tmp_path, rules, standard):
    system = System().downlink(KA, {0: -230}, **rules).large_station()
    if "co_freq" in rules:
        counts = '<max_co_freq a="0">0</max_co_freq><max_co_freq a="30">1</max_co_freq>'
        system.edit(1, 'max_co_freq="0" ', "").edit(1, "</min_exclude>", f"</min_exclude>{counts}")
    result = system.coordinate(tmp_path)
    assert (result.standard, "unselected" in codes(result)) == (standard, not standard)


FLAT = {0: 0.5, 180: 0.5}


@pytest.mark.parametrize("above_db", [0, 0.3])
@pytest.mark.parametrize("order", [1, -1])
def test_a_lone_gateway_does_not_hide_a_pair_that_is_as_loud_but_further(tmp_path, above_db, order):
    """The spreading loss is 0.4 dB more at 44° than at 18°, and two stations are 3 dB more."""
    sites = [(18, 120, 0), (-44, 30, above_db), (-44, 30, above_db)][::order]
    result = System().uplink(FLAT, sites, zone=2).examine(tmp_path)
    (run,) = result.runs
    pair_db = 0.5 + above_db + 10 * math.log10(2) - spreading_db(44)
    assert run.peak.epfd_db == pytest.approx(pair_db, abs=0.01)
    assert 0.5 - spreading_db(18) < -160 < pair_db and result.standard and not result.passed
    assert run.notes[0].startswith("The geometry is the winner by e.i.r.p.")


def test_a_louder_gateway_that_is_further_does_not_hide_a_near_one(tmp_path):
    (run,) = System().uplink(FLAT, [(44, 0, 0.2), (18, 120, 0)], zone=2).examine(tmp_path).runs
    assert run.peak.epfd_db == pytest.approx(0.5 - spreading_db(18), abs=0.01)
    assert "winner by epfd" in run.notes[0].partition(". The")[0] and "=44,0," in "".join(run.notes)


def test_an_equatorial_ring_is_searched_for_a_whole_turn_whatever_its_period(tmp_path):
    def peak_db(**period):
        system = System(each=1, f_stn_keep="Y", keep_rnge=0, **period)
        result = system.uplink(LINE, [(14, 150, 0)], zone=3).examine(tmp_path / str(*period))
        assert not unexamined(result)
        return result.runs[0].peak.epfd_db

    whole_db = peak_db(rpt_prd_hh=6)
    assert whole_db >= 20 - 2 * off_axis_deg(14) - spreading_db(14) - 0.05
    assert peak_db(rpt_prd_mm=2) == pytest.approx(whole_db, abs=0.05)


def test_the_default_geometry_between_satellites_turns_with_the_track(tmp_path):
    """A Molniya that works only near its apogee is never in the beam or at the limb."""
    orbit = {"apog_km": 39700, "perig_km": 660, "op_ht_km": 39000, "perig_arg": 270}
    keeping = {"f_stn_keep": "Y", "rpt_prd_hh": 23, "rpt_prd_mm": 56, "keep_rnge": 0}
    runs = []
    for node_deg in (10, 85):
        system = System(each=1, inclination=63.4, **orbit, **keeping)
        system.set("orbit", long_asc=node_deg).downlink((17800, 18400), satellite=SATELLITE)
        options = {"direction": "is", "step_s": 60, "steps": 1436}
        runs += system.examine(tmp_path / str(node_deg), **options).runs
    first, second = runs
    assert first.single_entry_db is None
    turn_deg = np.mod(second.geometry.gso_lon_deg - first.geometry.gso_lon_deg, 360)
    assert turn_deg == pytest.approx(75) and second.peak.epfd_db == pytest.approx(
        first.peak.epfd_db
    )


def in_beam_db(eirp_db, height_km):
    """From a satellite on the axis of a 4° beam at the edge of coverage in Ka band."""
    radius_km, phi = EARTH_KM + height_km, math.radians(7.397 + 1.55 / 2 - 4 / 2)
    distance_km = GSO_KM * math.cos(phi) - math.sqrt(radius_km**2 - (GSO_KM * math.sin(phi)) ** 2)
    return eirp_db - 10 * math.log10(4e6 * math.pi * distance_km**2)


def test_an_equatorial_ellipse_is_as_loud_between_satellites_wherever_its_apogee_is(tmp_path):
    """The mask is flat, and the apogee passes through the beam only if the victim is turned."""
    orbit = {"apog_km": 28000, "perig_km": 12367, "op_ht_km": 12367, "perig_arg": 90}
    keeping = {"f_stn_keep": "Y", "rpt_prd_hh": 23, "rpt_prd_mm": 56, "keep_rnge": 0}
    for node_deg in (20, 110):
        system = System(each=1, **orbit, **keeping).set("orbit", long_asc=node_deg)
        system.downlink((17800, 18400), satellite={0: -20, 180: -20})
        options = {"direction": "is", "step_s": 20, "steps": 4308}
        run = system.examine(tmp_path / str(node_deg), **options).runs[0]
        assert run.peak.epfd_db == pytest.approx(in_beam_db(-20, 28000), abs=0.15)


@pytest.mark.parametrize(
    ("cells", "standard"),
    [
        ({"lat_dec": 12, "lat_ns": "S"}, False),
        ({"lat_dec": -12, "lat_ns": "n"}, False),
        ({"long_dec": 20, "long_ew": "West"}, False),
        ({"lat_dec": 12, "lat_deg": 12, "lat_ns": "Sud"}, False),
        ({"long_dec": 20, "long_deg": 20, "long_ew": "O"}, False),
        ({"lat_dec": -12, "lat_ns": "S", "long_ew": "E"}, True),
    ],
)
def test_a_hemisphere_that_contradicts_a_decimal_angle_is_a_doubt(tmp_path, cells, standard):
    system = System().downlink(KA).large_station().set("e_stn", **cells)
    result = system.coordinate(tmp_path)
    assert result.standard == standard
    assert ("filed-twice" in {finding.rule for finding in result.findings}) != standard


@pytest.mark.parametrize("phase_deg", [0, 130])
def test_an_equatorial_ellipse_is_met_where_each_search_found_it(tmp_path, phase_deg):
    """It works only near its apogee, and a faint inclined plane offers another geometry."""
    orbit = {"apog_km": 27000, "perig_km": 13367, "op_ht_km": 24000, "perig_arg": 270}
    keeping = {"f_stn_keep": "Y", "rpt_prd_hh": 23, "rpt_prd_mm": 56, "keep_rnge": 0}
    system = System(planes=2, each=1, **orbit, **keeping).set("phase", phase_ang=phase_deg)
    system.tables["orbit"][1] |= {"inclin_ang": 63.4, "op_ht_km": 26990}
    system.downlink((17800, 18400), {-180: -150, 180: -150}, satellite={0: -20, 180: -20}, zone=0)
    options = {"dish_m": 1, "bandwidth_khz": 40, "step_s": 10, "steps": 4400}
    (down,) = system.examine(tmp_path / "down", direction="down", **options).runs
    assert down.peak.epfd_db == pytest.approx(-150, abs=0.1)  # in line, at the mask's level
    assert down.peak.contributors[0].height_km >= 24000
    del options["dish_m"]
    (between,) = system.examine(tmp_path / "is", direction="is", **options).runs
    assert between.peak.epfd_db == pytest.approx(in_beam_db(-20, 27000), abs=0.15)


def test_an_uplink_station_meets_an_equatorial_ellipse_at_the_height_that_it_points_to(tmp_path):
    """Between the rims, a satellite can be exactly at the edge of the zone."""
    orbit = {"apog_km": 27000, "perig_km": 13367, "op_ht_km": 13367}
    keeping = {"f_stn_keep": "Y", "rpt_prd_hh": 23, "rpt_prd_mm": 56, "keep_rnge": 0}
    peaks_db = []
    for perigee_deg, phase_deg in ((90, 0), (90, 200), (270, 40)):
        system = System(each=1, **orbit, **keeping, perig_arg=perigee_deg)
        system.set("phase", phase_ang=phase_deg).uplink(zone=5)
        (run,) = system.examine(tmp_path / str(phase_deg), step_s=4, steps=11000).runs
        assert run.peak.epfd_db >= run.single_entry_db - 0.1
        peaks_db.append(run.single_entry_db)
    assert max(peaks_db) - min(peaks_db) < 0.01
