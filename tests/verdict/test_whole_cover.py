"""One part of a filing must not vouch for another: a band, a latitude, a plane, a station."""

import math

import pytest

from tests.validator.draft import EXCLUDE, Draft, rules
from tests.verdict.filings import (
    DARK_ARC,
    KA,
    KA_HIGH,
    KU_UP,
    STATION,
    System,
    eirp_mask,
    pfd_mask,
    shifted,
    unexamined,
)
from validator.large_stations import read_large_stations

WEAK = shifted(STATION, -15)


@pytest.mark.parametrize(
    ("receiving", "band", "doubted"),
    [
        ("E", (12500, 12750), True),  # the same letter as the group that receives
        ("R", (12500, 12750), False),  # marked as sending, where stations do send
        ("R", (12400, 12750), True),
        ("R", (17300, 18100), False),
        ("R", (17300, 18200), True),
        ("E", (14000, 14500), False),
        ("R", (17.8, 18.6), True),
        ("R", (18600, 17800), True),
    ],
)
def test_a_group_with_no_noise_is_dropped_only_if_it_is_known_to_send(
    tmp_path, receiving, band, doubted
):
    system = System().large_station(KA_HIGH).set("grp", emi_rcp=receiving)
    system.add("grp", ntc_id=55, grp_id=98, emi_rcp="E", freq_min=band[0], freq_max=band[1])
    found = read_large_stations([system.set("e_ant", emi_rcp=receiving).write(tmp_path)])
    assert [one.kind for one in found.omissions] == ["station"] * doubted


def standing(system, folder):
    """What the validator alone leaves unexamined."""
    held = system.read(folder).inventory
    return [one.reason for one in held.omissions] + [
        gap.why for gap in held.gaps if gap.reach.direction == "up"
    ]


def terminal(system, e_as_id, by_plane):
    row = {"grp_id": 1, "seq_no": e_as_id, "stn_name": f"T{e_as_id}", "stn_type": "T", "bmwdth": 1}
    system.add("e_as_stn", e_as_id=e_as_id, **row)
    for plane, by_db in by_plane.items():
        levels = shifted(WEAK, by_db)
        mask = system.new(
            "E", KU_UP, lambda n, own=levels: eirp_mask("eirp_mask_es", n, KU_UP, own)
        )
        system.add("mask_lnk2", scen_id=1, orb_id=plane, mask_id=mask, e_as_id=e_as_id)
    return system


@pytest.mark.parametrize(
    ("by_plane", "lack"),
    [
        ({1: 3, 2: 4, 3: 4}, "satellites of plane 2, 3"),
        ({1: 3, 3: 3}, "satellites of plane 2"),
        ({}, "typical station T40 has no mask"),
        ({1: 3, 2: 3, 3: 3}, None),
    ],
)
def test_a_terminal_on_every_plane_does_not_vouch_for_another(tmp_path, by_plane, lack):
    found = standing(terminal(System(3).uplink(WEAK), 40, by_plane), tmp_path)
    assert lack in found[0] if lack else not found


def test_a_gateway_on_every_plane_does_not_vouch_for_another(tmp_path):
    system = System(2).uplink(WEAK, [(25, 0, 0), (26, 1, 0)]).set("mask_lnk2", 1, orb_id=1)
    other = system.new("E", KU_UP, lambda n: eirp_mask("eirp_mask_es", n, KU_UP, STATION))
    system.add("mask_lnk2", scen_id=1, orb_id=2, mask_id=other, e_as_id=3)
    assert len(standing(system, tmp_path)) == 2


def hub(*rows):
    """A gateway with e_as_id 2, and its namesake in a further group for each (id, band, linked)."""
    system = System().uplink(WEAK, [(33, -7, 0)]).set("grp", freq_max=14300)
    for group, (e_as_id, (low, high), linked) in enumerate(rows, start=20):
        system.add("grp", grp_id=group, emi_rcp="R", freq_min=low, freq_max=high)
        system.add(
            "e_as_stn", **system.tables["e_as_stn"][0] | {"grp_id": group, "e_as_id": e_as_id}
        )
        if linked:
            system.add("mask_lnk2", scen_id=1, orb_id=-1, mask_id=2, e_as_id=e_as_id)
    return system


@pytest.mark.parametrize(
    ("rows", "antennas"),
    [
        ([(8, KU_UP, True), (9, KU_UP, True), (8, KU_UP, False)], 3),
        ([(2, KU_UP, False)], 1),
        ([(8, (14300, 14500), False)], 1),
    ],
)
def test_namesakes_with_their_own_ids_add_up_where_they_share_a_frequency(tmp_path, rows, antennas):
    one, several = (s.examine(tmp_path / str(n)) for n, s in enumerate((hub(), hub(*rows))))
    rise_db = several.runs[0].peak.epfd_db - one.runs[0].peak.epfd_db
    assert several.standard and rise_db == pytest.approx(10 * math.log10(antennas))


def test_a_namesake_with_no_mask_runs_and_is_not_vouched_for(tmp_path):
    result = hub((8, KU_UP, False)).examine(tmp_path)
    assert unexamined(result) == {("station", "Station G2 (2) at 33°, -7°")}


def by_tables(**epfd_param):
    system = System().downlink().drop("mask_lnk3").drop("mask_info", 0).file("1.xml", None)
    return system.set("epfd_param", x_zone=10, f_x_zone="Y", **epfd_param)


def parameters(system, folder):
    return system.read(folder).checked()[0].bands[0].parameters


def test_a_general_row_of_sat_oper_holds_around_a_scenarios_own(tmp_path):
    system = by_tables(elev_min=5).add("sat_oper", scen_id=1, lat_fr=-10, lat_to=25, nbr_op_sat=2)
    system.add("sat_oper", lat_fr=-90, lat_to=20, nbr_op_sat=6)
    system.add("sat_oper", lat_fr=20, lat_to=90, nbr_op_sat=4)
    counts = parameters(system, tmp_path).max_co_freq.nearest([-80, -10.01, -9.99, 24.99, 25.01])
    assert counts.tolist() == [6, 6, 2, 2, 4] and not system.read(tmp_path).findings


def test_one_groups_elevation_is_not_that_of_the_next(tmp_path):
    system = by_tables().add("sat_oper", scen_id=1, lat_fr=-90, lat_to=90, nbr_op_sat=1)
    system.set("grp", freq_max=18450, elev_min=40)
    system.add("grp", grp_id=7, emi_rcp="E", freq_min=18450, freq_max=KA[1])
    assert parameters(system, tmp_path).min_elevation_deg.lowest_deg == 0


def counts(xml, table):
    points = "".join(f'<max_co_freq a="{a}">{n}</max_co_freq>' for a, n in xml.items())
    system = System().downlink(inside=points).edit(1, 'max_co_freq="1" ', "")
    for south, north, count in table:
        system.add("sat_oper", scen_id=1, lat_fr=south, lat_to=north, nbr_op_sat=count)
    return system


def zones(extra, x_zone, f_x_zone="Y"):
    draft = Draft().edit(4, EXCLUDE, extra)
    return draft.set("epfd_param", x_zone=x_zone, f_x_zone=f_x_zone)


WIDER_IN_PLANE_2 = EXCLUDE + EXCLUDE.replace('c="0"', 'c="2"').replace(">8<", ">11<")
WIDER_IN_THE_NORTH = EXCLUDE.replace(
    "</min_exclude>", '<exclusion_zone_angle a="50">9</exclusion_zone_angle></min_exclude>'
)
HIGH_IN_THE_EAST = (
    '<min_elev a="0"><elev_angle b="0">5</elev_angle><elev_angle b="90">30</elev_angle>'
    '<elev_angle b="360">5</elev_angle></min_elev>'
)


def elevations(elev_min):
    system = System().downlink(inside=HIGH_IN_THE_EAST).edit(1, 'elev_angle="5"', "")
    return system.set("epfd_param", elev_min=elev_min)


@pytest.mark.parametrize(
    ("system", "place"),
    [
        (counts({0: 2, 60: 5}, [(-90, 30, 2), (30, 90, 5)]), None),
        (counts({0: 2, 60: 5}, [(-90, 31, 2), (31, 90, 5)]), None),
        (counts({0: 2, 60: 5}, [(-90, 29, 2), (29, 90, 5)]), "at latitude 29.5°"),
        (zones(WIDER_IN_PLANE_2, 8), "11 for plane 2"),
        (zones(WIDER_IN_PLANE_2, 11), None),
        (zones(WIDER_IN_THE_NORTH, 8), "9 at latitude 50°"),
        (zones(EXCLUDE, 8, "N"), "is X here"),
        (elevations(5), "30 towards 90°"),
        (elevations(30), None),
        (Draft().set("epfd_param", avg_dist=900), "ES_DISTANCE is 900"),
    ],
)
def test_a_second_source_is_compared_point_by_point(tmp_path, system, place):
    found = standing(system, tmp_path)
    assert place in found[0] if place else not found


@pytest.mark.parametrize(
    ("latitudes", "north_db", "doubted"),
    [((-5, 5), 2, True), ((-5, 5), -2, False), ((-6, 5), 2, False)],
)
def test_an_equatorial_satellite_between_two_tables(tmp_path, latitudes, north_db, doubted):
    """The northern table differs on one side of the arc only."""
    north = pfd_mask(2, KA, DARK_ARC | {12: DARK_ARC[12] + north_db})
    table = north[north.index("<by_a") : north.index("</pfd_mask>")]
    system = System().downlink().edit(2, '<by_a a="0"', f'<by_a a="{latitudes[0]}"')
    system.edit(2, "</by_a>", "</by_a>" + table.replace('<by_a a="0"', f'<by_a a="{latitudes[1]}"'))
    assert ["midway" in reason for reason in standing(system, tmp_path)] == [True] * doubted


def test_a_short_period_is_doubted_where_it_sets_the_run_of_two_rings(tmp_path):
    system = System(2, f_stn_keep="Y", keep_rnge=0, rpt_prd_mm=3).downlink()
    assert "repeat-too-short" not in rules(system.read(tmp_path))
    system.set("orbit", 1, **dict.fromkeys(("apog_km", "perig_km", "op_ht_km"), 5000))
    assert "repeat-too-short" in rules(system.read(tmp_path))
