"""Failures that lie at a winner of only one reading of a search, or of one group's masks."""

import math

import pytest

from tests.verdict.filings import KU_UP, System, eirp_mask
from tests.verdict.test_levels import EARTH_KM, GSO_KM, spreading_db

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
