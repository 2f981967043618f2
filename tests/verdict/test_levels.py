"""Whole examinations whose answer has a closed form, of the kinds that are easy to pass wrongly."""

import math

import numpy as np
import pytest

import epfd
from reference_engine.examination.readings import Readings
from reference_engine.examination.search.common import Coverage
from reports import examination
from tests.validator.draft import rules, wrapped
from tests.verdict.filings import DARK_ARC, HEIGHT_KM, KA, KU_UP, System, codes, shifted

EARTH_KM, GSO_KM = 6378.145, 42164.2
LINE = {0: 20, 10: 0, 180: -34}  # 2 dB a degree, as far as 10°


def spreading_db(lat_deg):
    """To the GSO satellite on the meridian."""
    cos = math.cos(math.radians(lat_deg))
    return 10 * math.log10(4e6 * math.pi * (GSO_KM**2 + EARTH_KM**2 - 2 * GSO_KM * EARTH_KM * cos))


def at_the_centre_deg(off_zenith_deg):
    angle = math.radians(off_zenith_deg)
    return math.degrees(angle - math.asin(EARTH_KM / (EARTH_KM + HEIGHT_KM) * math.sin(angle)))


@pytest.mark.parametrize("count", [12, 18, 20, 24])
@pytest.mark.parametrize(("band", "dish_m"), [(KA, 5), ((10700, 11700), 10)])
def test_no_passage_of_an_even_fleet_through_the_main_lobe_is_stepped_over(
    tmp_path, count, band, dish_m
):
    """The main lobe is 2.5e-3 (Dφ/λ)² dB down, and each satellite crosses it once in a turn."""
    system = System(each=count).downlink(band, {0: -170}, zone=0)
    options = {"dish_m": dish_m, "bandwidth_khz": 40, "geometry": (0, 3.3, 3.3)}
    (run,), (fine,) = (system.examine(tmp_path, **options, fine=f).runs for f in (False, True))
    wavelengths = dish_m * run.frequency_mhz / 299.792458
    within_deg = at_the_centre_deg(math.sqrt(12 / 2.5e-3) / wavelengths)
    assert dict(run.cdf)[-182.1] == pytest.approx(100 * count * 2 * within_deg / 360, rel=0.03)
    assert run.peak.epfd_db == pytest.approx(-170, abs=0.05)
    assert (fine.cdf, fine.margin_db) == (run.cdf, run.margin_db)


def polar(**orbit):
    return System(planes=2, each=4, inclination=86, **orbit)


SHORT = {"step_s": 9, "steps": 300}


def test_a_lone_gateway_is_worst_with_the_gso_satellite_overhead(tmp_path):
    (run,) = (
        polar().uplink(LINE, [(14, 50, 0)], zone=4).examine(tmp_path, step_s=9, steps=10**6).runs
    )
    assert run.geometry.gso_lon_deg == pytest.approx(50, abs=0.11)
    assert run.single_entry_db == pytest.approx(20 - 2 * 4 - spreading_db(14), abs=1e-3)


@pytest.mark.parametrize("repeating", [False, True])
def test_a_weak_gateway_does_not_hide_one_that_sees_the_arc_low(tmp_path, repeating):
    """At 73° the arc is never as high as the 10° of Table 8."""
    keeping = {"f_stn_keep": "Y", "rpt_prd_hh": 23, "rpt_prd_mm": 56, "keep_rnge": 0}
    system = polar(**(keeping if repeating else {}))
    system.uplink(LINE, [(5, -60, -25), (73, 10, 0)], zone=4, elevation=0)
    (run,) = system.examine(tmp_path, **SHORT).runs
    assert (run.geometry.lat_deg, run.geometry.lon_deg) == (73, 10)
    assert run.single_entry_db == pytest.approx(12 - spreading_db(73), abs=0.3 * repeating + 1e-3)


def test_no_boresight_is_put_where_an_equatorial_system_cannot_be_reached(tmp_path):
    """From the equator it is on the arc; the zone is first cleared some 10° to either side."""
    (run,) = System().uplink(LINE, zone=6).examine(tmp_path).runs
    assert 8 < abs(run.geometry.lat_deg) < 14 and run.worst_case_met
    assert run.single_entry_db == pytest.approx(8 - spreading_db(run.geometry.lat_deg), abs=0.4)


def test_es_lat_limits_do_not_silence_a_specific_station(tmp_path):
    sites = [(10, 0, -25), (-44, 100, 0)]
    bounded = polar().uplink(LINE, sites, es_lat_min=-30, es_lat_max=30).examine(tmp_path, **SHORT)
    free = polar().uplink(LINE, sites).examine(tmp_path, **SHORT)
    assert bounded.runs[0].geometry.lat_deg == -44 and bounded.runs[0].cdf == free.runs[0].cdf
    assert rules(bounded) - rules(free) == {"station-latitude"}


def test_two_antennas_at_one_gateway_add_up(tmp_path):
    one = System().uplink(LINE, [(30, 0, 0)])
    two = System().uplink(LINE, [(30, 0, 0)] * 2).set("e_as_stn", stn_name="HUB")
    single, double = (s.examine(tmp_path / str(id(s))).runs[0].peak.epfd_db for s in (one, two))
    assert double - single == pytest.approx(10 * math.log10(2))


def test_the_uplink_is_shifted_to_where_a_repeating_track_goes(tmp_path):
    """One satellite on a track of five loops passes most longitudes far from the arc."""
    keeping = {"f_stn_keep": "Y", "rpt_prd_hh": 23, "rpt_prd_mm": 56, "keep_rnge": 0}
    system = System(each=1, inclination=50, **keeping).set("orbit", long_asc=41)
    (run,) = system.uplink(LINE, zone=4).examine(tmp_path).runs
    assert run.geometry.gso_lon_deg != 0
    assert run.peak.epfd_db == pytest.approx(12 - spreading_db(0), abs=0.3) and run.worst_case_met


def test_a_mask_by_pointing_is_searched_along_repeating_tracks(tmp_path):
    """A satellite that stays over 100° E. Only a station that points north-east at it is loud."""
    keeping = {"f_stn_keep": "Y", "rpt_prd_hh": 23, "rpt_prd_mm": 56, "rpt_prd_ss": 4}
    heights = dict.fromkeys(("apog_km", "perig_km", "op_ht_km"), 35786)
    system = System(each=1, inclination=20, keep_rnge=0, **keeping, **heights).uplink(zone=2)
    rows = "".join(
        f'<by_c c="{azimuth}"><by_d d="40"><eirp e="0">{level}</eirp></by_d></by_c>'
        for azimuth, level in ((45, 6), (135, -9), (225, -11), (315, -10))
    )
    head = f'mask_id="2" low_freq_mhz="{KU_UP[0]}" high_freq_mhz="{KU_UP[1]}" format="A"'
    system.file("2.xml", wrapped(f'<eirp_mask_es {head}><by_a a="0">{rows}</by_a></eirp_mask_es>'))
    (run,) = (
        system.set("orbit", long_asc=100).examine(tmp_path, edition=4, step_s=300, steps=288).runs
    )
    assert run.geometry.gso_lon_deg == pytest.approx(100, abs=0.5)
    assert run.peak.epfd_db == pytest.approx(6 - spreading_db(0), abs=0.05)


def steps_s(system, folder):
    return [run.step_s for run in epfd.runs(system.write(folder), estimate=False).runs]


def test_the_narrowest_account_of_a_beam_sets_the_step(tmp_path):
    """The mask is 3 dB down at 1.5°; a 3 m dish at 14 GHz has 70 λ/D = 0.4997°."""

    def step_s(**cells):
        return steps_s(System().uplink(LINE).set("e_as_stn", **cells), tmp_path)

    assert step_s(bmwdth=300) == step_s(bmwdth=3) != step_s(bmwdth=2)
    assert step_s(bmwdth=2, ant_diam=3) == step_s(bmwdth=70 * 0.299792458 / 14 / 3)


def test_a_slipped_beamwidth_does_not_hide_the_need_to_coordinate(tmp_path):
    right, slipped = (
        System().downlink().large_station(**antenna).coordinate(tmp_path)
        for antenna in ({}, {"bmwdth": 71})
    )
    assert slipped.coordination_required and slipped.margin_db == right.margin_db
    assert rules(slipped) - rules(right) == {"beamwidth-doubt"}


def test_a_cap_of_no_stations_at_a_satellite_is_no_cap(tmp_path):
    sites = [(30, 0, 0), (31, 1, -1)]
    zero, absent, one = (
        System().uplink(LINE, sites, **cap).examine(tmp_path, edition=4)
        for cap in ({"max_co_freq_sat": 0}, {}, {"max_co_freq_sat": 1})
    )
    assert zero.runs[0].cdf == absent.runs[0].cdf != one.runs[0].cdf
    assert "no cap" in zero.findings[0].message and zero.runs[0].applied.max_co_freq_sat is None


def test_an_unfinished_turn_of_azimuths_does_not_shut_the_north_west(tmp_path):
    def table(points):
        row = "".join(f'<elev_angle b="{b}">{value}</elev_angle>' for b, value in points.items())
        system = System().downlink(inside=f'<min_elev a="0">{row}</min_elev>')
        (filing,) = system.edit(1, 'elev_angle="5"', "").read(tmp_path).checked()
        return filing.bands[0].parameters.min_elevation_deg.at(0, [0, 30, 180, 300, 345]).tolist()

    assert table({0: 10, 240: 50}) == pytest.approx([10, 15, 40, 30, 15])
    assert table({-120: 50, 0: 10, 120: 22}) == pytest.approx([10, 13, 36, 30, 15])
    assert table({30: 12, 300: 30}) == pytest.approx([18, 12, 22, 30, 21])


def test_the_gain_set_by_zone_takes_in_satellites_far_along_the_arc(tmp_path):
    """From the equator all 12 satellites are on the arc, and none is near this dish's beam."""
    system = System(each=12).downlink(by_alpha={0: -150}, zone=2)
    options = {"dish_m": 1, "bandwidth_khz": 40, "geometry": (0, 32, 32), "step_s": 1, "steps": 1}
    printed, zone = (
        system.examine(tmp_path, readings=f"gain_set={value}", **options).runs[0]
        for value in ("printed", "zone")
    )
    assert printed.peak is None
    # The horizon is 63.8° away, and the satellites are 15° and 45° to either side.
    assert [one.reason for one in zone.peak.contributors] == ["gain-set"] * 4


def test_the_reading_of_table_9():
    limit, table = (Coverage.of(4, 17800, Readings(boresight=v)) for v in ("limit", "table9"))
    assert (limit.boresight_deg, table.boresight_deg) == pytest.approx((6.172, 7.397), abs=1e-3)
    assert Readings.parse(["bureau"]) == Readings("anomalistic", "reduced")


def test_the_report_says_when_a_hot_mask_sets_the_margin(tmp_path):
    options = {"dish_m": 5, "bandwidth_khz": 40, "geometry": (0, 0, 0)}
    hot, cooler, dark = (
        System().downlink(by_alpha=levels).examine(tmp_path, **options)
        for levels in ({0: -150}, {0: -190}, shifted(DARK_ARC, 45))
    )
    assert not hot.passed and "mask-hot" in codes(hot) and "mask-lit-in-zone" in rules(hot)
    assert cooler.passed and not codes(cooler)
    assert "inside the declared exclusion zone" in " ".join(examination.text(cooler).split())
    assert not dark.passed and "mask-hot" not in codes(dark)


def test_a_back_lobe_that_decides_a_failure_is_named(tmp_path):
    """At α0 = 25°, the threshold of a 45 cm dish is below the 0 dBi of its lobe at 90°."""
    band, levels = (11700, 12200), {-180: -132, -24: -132, -20: -190, 20: -190, 24: -132}
    system = System(planes=6, each=20, inclination=60).downlink(band, levels, zone=25, elevation=80)
    options = {"dish_m": 0.45, "geometry": (0, 0, 70), "step_s": 97, "steps": 500}
    printed, zone = (
        system.examine(tmp_path, readings=f"gain_set={value}", **options)
        for value in ("printed", "zone")
    )
    assert not printed.passed and "back-lobe" in codes(printed)
    assert zone.margin_db > printed.margin_db and "back-lobe" not in codes(zone)


def test_the_second_row_at_100_percent_names_its_footnote(tmp_path):
    system = polar().downlink((10700, 11700))
    result = system.examine(tmp_path, dish_m=3, geometry=(65, 0, 0), **SHORT)
    rows = [(p.level_db, p.footnote) for p in result.runs[0].points if p.percent == 100]
    assert rows == [(-160, None), (-165.3, "No. 22.5C.4")]
    assert "No. 22.5C.4" in examination.html(result)


def low_ellipses(perigee_deg):
    heights = {"apog_km": 21000, "perig_km": 1500, "op_ht_km": 1500}
    return System(planes=2, each=3, inclination=3, perig_arg=perigee_deg, **heights)


@pytest.mark.parametrize(("perigee_deg", "side"), [(90, 1), (270, -1)])
def test_the_beam_is_aimed_only_where_typical_stations_are_deployed(tmp_path, perigee_deg, side):
    """The zone is narrowest on the perigee's side, where D3.2.3.6 ends the stations at 3° + θ_p."""
    system = low_ellipses(perigee_deg).uplink(LINE, elevation=15, es_distance=700, zone=9)
    one = '<exclusion_zone_angle a="{}">{}</exclusion_zone_angle>'.format
    tapered = sorted([(0, 9), (45 * side, 7.5)])
    system.edit(1, one(0, 9), "".join(one(*point) for point in tapered))
    (run,) = system.examine(tmp_path, **SHORT, readings=["f672=physical"]).runs
    cosine = EARTH_KM / (EARTH_KM + 1500) * math.cos(math.radians(15))
    last_deg = 3 + math.degrees(math.acos(cosine)) - 15
    assert last_deg - 1 < side * run.geometry.lat_deg <= last_deg
    assert any("D3.2.3.6" in note and f"{side * last_deg:.1f}°" in note for note in run.notes)


def test_no_station_is_said_to_be_left_out_that_the_filing_excludes(tmp_path):
    system = low_ellipses(90).uplink(LINE, elevation=15, es_distance=700, es_lat_max=26)
    assert not system.examine(tmp_path, **SHORT).runs[0].notes


def test_the_uplink_search_keeps_a_zone_in_x(tmp_path):
    """X = 12° is a smaller angle at the station, and the smaller the further the satellite is."""
    system = polar().uplink(LINE, [(0, 50, 0)], zone=12)
    zone = '<min_exclude c="0"><exclusion_zone_angle a="0">12</exclusion_zone_angle></min_exclude>'
    system.edit(1, zone, "")
    (run,) = system.set("epfd_param", x_zone=12, f_x_zone="N").examine(tmp_path, **SHORT).runs
    gso_km = GSO_KM - EARTH_KM
    at_station = np.radians(np.arange(5, 12, 1e-4))
    along_km = EARTH_KM * np.cos(at_station)
    d_km = np.sqrt(along_km**2 + (EARTH_KM + HEIGHT_KM) ** 2 - EARTH_KM**2) - along_km
    at_gso = np.arctan2(d_km * np.sin(at_station), gso_km - d_km * np.cos(at_station))
    edge_deg = np.degrees(at_station[at_station + at_gso >= np.radians(12)][0])
    overhead_db = 20 - 2 * edge_deg - spreading_db(0)
    furthest_km = math.sqrt((EARTH_KM + HEIGHT_KM) ** 2 - EARTH_KM**2)
    least_deg = 12 - math.degrees(math.asin(furthest_km / gso_km * math.sin(math.radians(12))))
    assert overhead_db - 1e-3 <= run.single_entry_db < 20 - 2 * least_deg - spreading_db(0)


@pytest.mark.parametrize("apogee_km", [39300, 39345, 39400])
def test_a_track_with_two_loops_is_met_wherever_its_mean_longitude_falls(tmp_path, apogee_km):
    """Each loop crosses the edge of the zone, 6° from the GSO satellite, for some station. None is
    beyond 42.6° of arc from that satellite."""
    keeping = {"f_stn_keep": "Y", "keep_rnge": 0, "rpt_prd_hh": 23, "rpt_prd_mm": 56}
    heights = {"apog_km": apogee_km, "perig_km": 1000, "op_ht_km": 9000, "perig_arg": 270}
    system = System(each=1, inclination=63.435, **heights, **keeping)
    (run,) = system.uplink(LINE, zone=6, elevation=25).examine(tmp_path, edition=4).runs
    assert run.verdict == "fail"
    assert 8 - spreading_db(42.6) - 0.3 < run.peak.epfd_db <= 8 - spreading_db(0)
