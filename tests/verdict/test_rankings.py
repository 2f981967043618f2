"""Failures that lie at a winner of only one reading of a search, or of one group's masks."""

import math
import re

import numpy as np
import pytest

import epfd
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import Motion
from tests.validator.draft import header, wrapped
from tests.verdict.filings import KA_HIGH, KU_UP, System, codes, eirp_mask
from tests.verdict.test_levels import EARTH_KM, GSO_KM, LINE, spreading_db

FLAT = {0: 0, 180: 0}
KA_UP = (17800, 18100)


def by_latitude(mask_id, band, levels_db):
    """A station mask that is flat at each latitude."""
    tables = "".join(
        f'<by_a a="{lat}"><eirp d="0">{level}</eirp><eirp d="180">{level}</eirp></by_a>'
        for lat, level in levels_db.items()
    )
    whole = eirp_mask("eirp_mask_es", mask_id, band, FLAT)
    return whole[: whole.index("<by_a")] + tables + whole[whole.index("</eirp_mask_es") :]


def test_groups_that_swap_two_masks_between_two_gateways(tmp_path):
    """Each mask is loud at one gateway's latitude only, and only both together exceed."""
    system = System().uplink(FLAT, [(20.1, 7, 0), (19.9, 7, 0)], zone=2)
    system.file("2.xml", by_latitude(2, KU_UP, {19: -20, 21: 0.3}))
    system.file("3.xml", by_latitude(3, KU_UP, {19: 0.3, 21: -20}))
    system.drop("epfd_param").drop("epfd_freq").drop("mask_lnk2")
    system.add("grp", **system.tables["grp"][0] | {"grp_id": 2})
    for group, masks in ((1, (3, 2)), (2, (2, 3))):
        for number, mask_id in enumerate(masks, start=1):
            system.add("mask_lnk2", grp_id=group, orb_id=-1, mask_id=mask_id, seq_e_as=number)
    for row in system.tables["e_as_stn"][:2]:
        system.add("e_as_stn", **row | {"grp_id": 2})
    result = system.examine(tmp_path)
    both_db = 0.3 + 10 * math.log10(2) - spreading_db(20)
    assert max(run.peak.epfd_db for run in result.runs) == pytest.approx(both_db, abs=0.02)
    assert result.standard and not result.passed


@pytest.mark.parametrize("above_km", [60, 400])
def test_a_satellite_that_passes_just_above_the_gso_satellite(tmp_path, above_km):
    """It lights the back of the beam, where S.672 is at 0 dBi against a peak of 32.4."""
    heights = dict.fromkeys(("apog_km", "perig_km", "op_ht_km"), GSO_KM - EARTH_KM + above_km)
    keeping = {"f_stn_keep": "Y", "rpt_prd_hh": 23, "rpt_prd_mm": 56, "keep_rnge": 0}
    system = System(each=1, inclination=40, **heights, **keeping)
    system.downlink((17800, 18400), satellite={0: 5, 9: 5, 25: -45, 180: -45})
    (run,) = system.examine(tmp_path, direction="is", step_s=2, steps=44000).runs
    overhead_db = 5 - 32.4 - 10 * math.log10(4e6 * math.pi * above_km**2)
    assert run.peak.epfd_db == pytest.approx(overhead_db, abs=0.2) and run.verdict == "fail"


@pytest.mark.parametrize("reading", ["limit", "table9"])
def test_typical_stations_are_searched_as_far_out_as_table_9_allows(tmp_path, reading):
    """A 4° beam stops at χ = 39°, and Table 9 at 50.9°. The stations are loud from 45°."""
    system = System().uplink(FLAT, band=KA_UP, zone=2)
    system.file("2.xml", by_latitude(2, KA_UP, {-50: 4, -40: -9, 40: -9}))
    (run,) = system.examine(tmp_path, readings={"boresight": reading}).runs
    assert run.peak.epfd_db == pytest.approx(4 - spreading_db(45), abs=0.03)
    assert run.standard and run.verdict == "fail"


def test_a_cluster_that_only_f672_prefers(tmp_path):
    """One lone gateway is nearer and another louder. Table 10 is highest a little below χ = 50°,
    and 0.8 dB lower at 68°."""
    sites = [(3, 100, -0.2), (68, 170, 0.4), *[(-50, -20, 0)] * 3]
    (run,) = System(inclination=60).uplink(FLAT, sites, zone=2).examine(tmp_path).runs
    assert run.peak.epfd_db == pytest.approx(10 * math.log10(3) - spreading_db(50), abs=0.02)
    assert run.verdict == "fail" and "and F672" in run.notes[0].partition(". The")[0]


def test_a_gateway_outside_the_served_latitudes_does_not_hide_a_cluster_inside(tmp_path):
    sites = [(-14, 100, 1.5), *[(33, -20, 0)] * 2]
    result = System(inclination=50).uplink(FLAT, sites, zone=2, es_lat_min=5).examine(tmp_path)
    (run,) = result.runs
    assert run.peak.epfd_db == pytest.approx(10 * math.log10(2) - spreading_db(33), abs=0.01)
    assert any("outside ES_LAT_MIN" in note for note in run.notes) and not result.passed


def kept_track():
    """One satellite, four times a day round the same track."""
    heights = dict.fromkeys(("apog_km", "perig_km", "op_ht_km"), 10355)
    keeping = {"f_stn_keep": "Y", "rpt_prd_hh": 23, "rpt_prd_mm": 56, "keep_rnge": 0}
    return System(each=1, inclination=45, **heights, **keeping)


@pytest.mark.parametrize("lon_deg", [0, 15, 30, 45, 60, 75])
def test_a_repeating_track_is_searched_wherever_it_nears_the_arc(tmp_path, lon_deg):
    """From 55°, the arc is above the 20° of Table 8 for only 35° either way. Whatever the
    longitude, the run must reach the highest entry of a scan of the whole track and arc."""
    system = kept_track().uplink(LINE, [(55, lon_deg, 0)], band=(27500, 28600), zone=1, elevation=0)
    (run,) = system.examine(tmp_path, step_s=20, steps=4308).runs
    (filing,) = system.read(tmp_path).checked()
    station = geo.position_km(55, lon_deg)
    track = Motion.of(filing.satellites, 1.0).positions_km(20.0 * np.arange(4308))[:, 0]
    arc = geo.gso_km(lon_deg + np.arange(-74.6, 74.7, 0.05))
    apart_deg = geo.angle_between_deg(
        track[track @ station > EARTH_KM**2, None] - station, arc - station
    )
    outside = apart_deg[apart_deg.min(axis=1) > 1]
    entries_db = np.interp(outside, *zip(*LINE.items(), strict=True)) - geo.spreading_db(
        geo.norm(arc - station)
    )
    assert run.peak.epfd_db == pytest.approx(entries_db.max(), abs=0.1)


def lobed(system):
    """Mask 2 in format A: at every pointing, a lobe 27.33° east of the station."""
    points = {-90: -25, 26: -25, 27.33: 6, 29: -25, 90: -25}
    row = "".join(f'<eirp e="{offset}">{level}</eirp>' for offset, level in points.items())
    table = f'<by_a a="0"><by_c c="0"><by_d d="90">{row}</by_d></by_c></by_a>'
    mask = f'<eirp_mask_es {header(2, KU_UP)} format="A">{table}</eirp_mask_es>'
    return system.file("2.xml", wrapped(mask))


@pytest.mark.parametrize(("system", "within_db"), [(kept_track, 0.01), (System, 1)])
def test_a_lobe_of_format_a_far_from_any_satellite(tmp_path, system, within_db):
    """On a repeating track, and on a ring, whose search has a grid of 0.1° along the arc."""
    result = lobed(system().uplink(FLAT, [(25, 0, 0)], zone=2)).examine(tmp_path, edition=4)
    chi_deg = math.degrees(math.acos(math.cos(math.radians(25)) * math.cos(math.radians(27.33))))
    assert result.runs[0].peak.epfd_db == pytest.approx(6 - spreading_db(chi_deg), abs=within_db)
    assert result.standard and not result.passed


def test_each_bandwidth_has_the_winner_of_its_own_bins(tmp_path):
    """Table 22-1C is 14 dB higher in 1 MHz, and a mask 13.979 dB. That parts the two levels in
    40 kHz and joins them in 1 MHz, where the slower satellite, low in the sky, then wins."""
    row = {-180: -190, -17: -190, -16: -180.11, -15.5: -180.11, -15: -190, -2: -190, -1: -180.04}
    row |= {-along: level for along, level in row.items()}
    system = System(each=2).downlink(KA_HIGH, {0: -190}, zone=0)
    points = "".join(f'<pfd c="{c}">{level}</pfd>' for c, level in sorted(row.items()))
    system.edit(2, '<pfd c="-180">-190</pfd><pfd c="180">-190</pfd>', points)
    narrow, wide = system.examine(tmp_path, dish_m=5).runs
    assert (narrow.bandwidth_khz, wide.bandwidth_khz) == (40, 1000)
    apart_deg = [abs(run.geometry.lon_deg - run.geometry.gso_lon_deg) for run in (narrow, wide)]
    assert apart_deg[0] < 5 < 50 < apart_deg[1]
    assert wide.single_entry_db - 10 * math.log10(25) < narrow.single_entry_db


@pytest.mark.parametrize(("edition", "sites"), [(3, [(31, 0, 0), (-17, 60, -1)]), (4, ())])
def test_a_ring_has_the_same_geometries_whatever_its_flag(tmp_path, edition, sites):
    def simulated(**keeping):
        system = System(each=3, **keeping).uplink(LINE, sites, zone=4, es_distance=900)
        (run,) = system.examine(tmp_path / str(len(keeping)), edition=edition).runs
        others = re.findall(r"--geometry=([^,]+),", " ".join(run.notes))
        return run.margin_db, sorted(
            round(float(lat), 4) for lat in [run.geometry.lat_deg, *others]
        )

    assert simulated() == simulated(f_stn_keep="Y", rpt_prd_hh=5, keep_rnge=0)


def test_a_hundredth_of_a_decibel_does_not_choose_a_lone_antenna_over_a_farm(tmp_path):
    sites = [(9, 100, 0.04), *[(-21, -20, 0)] * 3]
    (run,) = kept_track().uplink(FLAT, sites, zone=2).examine(tmp_path).runs
    assert run.peak.epfd_db == pytest.approx(10 * math.log10(3) - spreading_db(21), abs=0.02)


def test_the_challenge_tries_the_best_geometry_of_a_farm_that_loses_the_search(tmp_path):
    """Each antenna is below the limit, and only within a degree of one GSO position."""
    sites = [(25, 0, 0), *[(-25, 140, 0)] * 3]
    system = lobed(kept_track().uplink(FLAT, sites, zone=2))
    mask = system.files["2.xml"]
    for mask_id, level in enumerate((1.5, 0.5, 0.5, 0.5), start=2):
        own = mask.replace(">6<", f">{level}<").replace('mask_id="2"', f'mask_id="{mask_id}"')
        system.file(f"{mask_id}.xml", own)
    result = epfd.examine(system.write(tmp_path), edition=4, jobs=1)
    assert result.passed and result.standard and codes(result) == {"exceeded-elsewhere"}


def test_an_inclined_plane_does_not_take_a_geometry_away_from_a_ring(tmp_path):
    """The ring is low, so far along the arc its point nearest the GSO satellite is below MIN_ELEV.
    A search of shells drops such a position, and one of tracks does not."""

    def run_with(planes):
        heights = dict.fromkeys(("apog_km", "perig_km", "op_ht_km"), 700)
        system = System(planes=planes, **heights).uplink(LINE, [(9, 40, 0)], zone=2, elevation=10)
        if planes > 1:
            zone = '<exclusion_zone_angle a="0">60</exclusion_zone_angle></min_exclude>'
            system.edit(1, "</min_exclude>", f'</min_exclude><min_exclude c="2">{zone}')
            system.set("orbit", 1, inclin_ang=85)
        return system.examine(tmp_path / str(planes), step_s=0.5, steps=14000).runs[0]

    alone, mixed = run_with(1), run_with(2)
    assert mixed.geometry == alone.geometry and mixed.margin_db == alone.margin_db
    assert "taking the ring as a repeating track" in mixed.notes[0].partition(". The")[0]


def test_gateways_spread_over_a_beam_do_not_hide_a_farm(tmp_path):
    """The spread ones would be more if they all pointed at the zone's edge at once."""
    spread = [(lat, lon, 0) for lat in (34, 40, 46) for lon in (0, 8, 16)]
    sites = [(2, 110, 0), *spread, *[(-12, -70, 0)] * 3]
    system = System(each=2, inclination=70).uplink(LINE, sites, zone=3)
    (run,) = system.examine(tmp_path, step_s=5, steps=400_000).runs
    assert run.peak.epfd_db == pytest.approx(14 + 10 * math.log10(3) - spreading_db(12), abs=0.2)
