"""A pass that rests on an unsettled reading of the input, or on a slip, is not standard."""

import math

import pytest

from reference_engine.examination.planning.loudness import may_be_louder
from reference_engine.filed.masks import EirpMask, PfdMask
from tests.verdict.filings import DARK_ARC, KA, System, pfd_mask, shifted, unexamined
from tests.verdict.test_levels import EARTH_KM

QUIET = shifted(DARK_ARC, -45)


def findings(result):
    return {finding.rule: finding.message for finding in result.findings}


@pytest.mark.parametrize("row", [{"orb_id": 2}, {"orb_id": 1, "sat_orb_id": 3}])
@pytest.mark.parametrize(
    ("closer", "standard"),
    [(shifted(QUIET, 2), True), (shifted(QUIET, 2) | {-9: -215}, False), ({0: -240}, False)],
)
def test_a_closer_link_may_replace_only_a_quieter_mask(tmp_path, row, closer, standard):
    system = System(planes=2).downlink(KA, QUIET)
    system.link(system.new("P", KA, lambda n: pfd_mask(n, KA, closer)), **row)
    result = system.examine(tmp_path)
    assert result.passed and result.standard == standard and "link-override" in findings(result)
    told = f"on plane {row['orb_id']} a closer link replaces mask 2"
    assert all(told in caveat for caveat in result.caveats)


def test_masks_are_compared_at_every_latitude_and_in_one_bandwidth():
    base = EirpMask.of({-20: {0: 9, 40: -3}, 30: {0: 7, 10: 2, 90: -9}})
    above = {-40: {0: 9, 50: -2}, 50: {0: 7, 90: -1}}  # both change tables at 5°
    assert not may_be_louder(base, EirpMask.of(above))
    assert may_be_louder(base, EirpMask.of({-40: above[-40], 48: above[50]}))  # from 4° to 5°
    assert may_be_louder(base, EirpMask.of(above, bandwidth_khz=41))
    assert not may_be_louder(EirpMask.of(above, bandwidth_khz=1000), EirpMask.of(above))


def test_masks_on_different_axes_compare_only_by_their_extremes():
    table = {0: {-5: {0: -170}, 20: {0: -160}}}
    by_azimuth = PfdMask.of(table, "azimuth_elevation")
    assert may_be_louder(by_azimuth, PfdMask.of(table))
    assert not may_be_louder(by_azimuth, PfdMask.of({0: {0: {0: -160}, 9: {0: -150}}}))


@pytest.mark.parametrize(("eccentric_deg", "seldom"), [(180, True), (168, True), (160, False)])
def test_an_ellipse_that_hardly_reaches_its_operating_height(tmp_path, eccentric_deg, seldom):
    """The share of the time is from Kepler's equation: 0, 6.9% and 11.5%."""
    eccentric, e = math.radians(eccentric_deg), 500 / (EARTH_KM + 8000)
    heights = {"apog_km": 8500, "perig_km": 7500, "op_ht_km": 8000 - 500 * math.cos(eccentric)}
    system = System(inclination=63.4, perig_arg=270, **heights).downlink(KA, QUIET)
    result = system.examine(tmp_path, dish_m=1, step_s=60, steps=50)
    message = findings(result).get("orbit-seldom-operates", "")
    assert (f"{1 - (eccentric - e * math.sin(eccentric)) / math.pi:.1%}" in message) == seldom
    assert ("value" in dict(unexamined(result))) == seldom


@pytest.mark.parametrize(
    ("group", "antenna", "standard"),
    [
        ({"bdwdth": 800}, {}, False),
        ({"bdwdth": 1200}, {}, False),  # wider than its group
        ({"noise_t": 12000}, {}, False),
        ({}, {"gain": 6.82, "ant_diam": None}, False),
        ({}, {"gain": 48.2, "ant_diam": None, "bmwdth": 0.07}, False),
        ({"bdwdth": 800, "noise_t": 12000}, {}, False),
        ({"bdwdth": 36000}, {}, True),
        ({"bdwdth": 800}, {"gain": 55, "ant_diam": None}, True),  # too small in any case
    ],
)
def test_a_slip_does_not_excuse_a_large_station(tmp_path, group, antenna, standard):
    system = System().downlink().large_station(**antenna).set("grp", -1, **group)
    result = system.coordinate(tmp_path)
    assert result.passed and not result.runs and result.standard == standard


def test_another_group_with_the_replaced_mask_is_no_excuse(tmp_path):
    system = System().downlink(KA, QUIET)
    quieter = system.new("P", KA, lambda n: pfd_mask(n, KA, shifted(QUIET, -7)))
    system.drop("epfd_param").drop("epfd_freq").drop("mask_lnk1")
    system.add("grp", **system.tables["grp"][0] | {"grp_id": 2})
    system.link(2, grp_id=1).link(quieter, grp_id=1, orb_id=1).link(2, grp_id=2)
    result = system.examine(tmp_path)
    assert result.passed and any("replaces mask 2" in caveat for caveat in result.caveats)
