"""What the tables and links come to: satellites, bands, masks and parameters."""

from dataclasses import replace

import pytest

from reference_engine.basics.errors import InputError
from reference_engine.filed.limits import article_22
from reference_engine.filed.model import Orbit
from tests.validator.draft import (
    DOWN,
    ELEVATION,
    EXCLUDE,
    NOTICE,
    UP,
    Draft,
    eirp_xml,
    meaning,
    operating_xml,
    rules,
)
from validator.filing import notice_ids, read_filing


@pytest.fixture
def filed(tmp_path):
    def only_filing(draft, *waive):
        (filing,) = draft.read(tmp_path).checked(waive)
        return filing

    return only_filing


def bands(filing, direction="down"):
    return [band for band in filing.bands if band.direction == direction]


def layout(filing):
    """Each downlink band, with a digit for the mask of each satellite."""
    return [
        (b.low_mhz, b.high_mhz, "".join(str(m.mask_id) if m else "-" for m in b.masks))
        for b in bands(filing)
    ]


def group(draft, grp_id, band, elev_min=25):
    cells = {"freq_min": band[0], "freq_max": band[1], "elev_min": elev_min}
    return draft.add("grp", grp_id=grp_id, emi_rcp="E", **cells)


def test_satellites_are_as_filed(filed):
    filing = filed(Draft())
    assert (filing.notice_id, filing.name, filing.configuration) == (NOTICE, "DÉMO", None)
    assert [(s.orb_id, s.sat_id, s.node_deg, s.phase_deg) for s in filing.satellites[2:4]] == [
        (1, 3, 0, 330.25),
        (2, 1, 100.5, 110.5),
    ]
    assert {s.orbit for s in filing.satellites} == {Orbit(1200.5, 1200.5, 57.9, 1200.5)}
    assert len({id(mask) for mask in filing.bands[0].masks}) == 1


def test_v9_gives_the_same_satellites_masks_and_parameters(tmp_path):
    new, old = (
        d.read(tmp_path / str(n)).checked()[0] for n, d in enumerate((Draft(), Draft().v9()))
    )
    assert old.satellites == new.satellites
    assert layout(old) == layout(new) == [(*DOWN, "111111")]
    assert meaning(old.bands[1].stations) == meaning(new.bands[1].stations)
    assert old.bands[1].parameters == replace(
        new.bands[1].parameters, es_lat_min_deg=-90, es_lat_max_deg=90
    )
    assert old.bands[0].parameters.source == (
        "non_geo: MIN_EXCLUDE; sat_oper: MAX_CO_FREQ; grp: MIN_ELEV"
    )


def test_a_near_circular_orbit_keeps_its_axis_and_still_operates(filed):
    draft = Draft().set("orbit", apog_km=1230, perig_km=1190, op_ht_km=1230, perig_arg=33)
    assert meaning(filed(draft).satellites[0].orbit) == meaning(Orbit(1210, 1210, 57.9, 1210))


def test_an_operating_height_below_a_circular_orbit_is_kept(filed):
    orbit = filed(Draft().set("orbit", op_ht_km=1000)).satellites[0].orbit
    assert (orbit.perigee_km, orbit.min_height_km) == (1200.5, 1000)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [("YY", (85800, 0.5, -2 / 86400)), ("YN", (85800, 0.5, None)), ("NN", (None, 0, None))],
)
def test_the_flags_alone_decide_the_motion(filed, flags, expected):
    draft = Draft().repeating(f_stn_keep=flags[0], f_precess=flags[1], precession=-2)
    orbit = filed(draft).satellites[0].orbit
    assert (orbit.repeat_s, orbit.keep_range_deg, orbit.precession_deg_s) == expected


@pytest.mark.parametrize("text", ["87.9000015258789", "87.9000015", "87.900002"])
def test_single_precision_noise_is_removed(filed, text):
    assert filed(Draft().set("orbit", inclin_ang=text)).satellites[0].orbit.inclination_deg == 87.9


def test_real_digits_are_not_taken_for_noise(filed):
    orbit = filed(Draft().set("orbit", inclin_ang=63.43494882)).satellites[0].orbit
    assert orbit.inclination_deg == 63.43494882


def test_missing_phases_are_spaced_evenly_only_under_a_waiver(filed):
    draft = Draft()
    draft.tables["phase"] = [draft.tables["phase"][1]]
    phases = [satellite.phase_deg for satellite in filed(draft, "phase-count").satellites]
    assert phases == [100.25, 220.25, 340.25, 0, 120, 240]


def test_a_suppressed_plane_is_left_out(filed):
    assert {s.orb_id for s in filed(Draft().set("orbit", 0, act_code="S")).satellites} == {2}


def test_masks_are_chosen_by_frequency(filed):
    draft = Draft().edit(1, "18600", "18100").set("mask_info", 0, freq_max=18100)
    assert layout(filed(draft.pfd(6, (18100, 19000)))) == [
        (17800, 18100, "111111"),
        (18100, 18600, "666666"),
    ]


def test_the_closer_link_prevails(filed):
    draft = Draft().pfd(6, orb_id=2).pfd(7, orb_id=2, sat_orb_id=2)
    assert layout(filed(draft)) == [(*DOWN, "111676")]


def test_a_band_is_cut_where_its_parameters_change(filed):
    draft = Draft().edit(4, "18600", "18000").set("mask_info", 3, freq_max=18000)
    draft.mask(6, "R", (18000, 18600), operating_xml(6, (18000, 18600)).replace(">2<", ">5<"))
    filing = filed(draft.add("mask_lnk3", param_id=6))
    found = [(b.high_mhz, b.parameters.max_co_freq.values) for b in bands(filing)]
    assert found == [(18000, (2,)), (18600, (5,))]
    assert len(bands(filing, "is")) == 1


def test_groups_on_one_frequency_transmit_together(filed):
    draft = group(Draft().v9().set("mask_lnk1", 0, orb_id=1), 3, (18000, 18600), elev_min=10)
    filing = filed(draft.pfd(6, grp_id=3, orb_id=2), "satellite-no-mask")
    assert layout(filing) == [(17800, 18000, "111---"), (18000, 18600, "111666")]
    assert [b.parameters.min_elevation_deg.lowest_deg for b in bands(filing)] == [25, 10]


def test_groups_that_repeat_or_continue_each_other_are_one_band(filed):
    draft = Draft().v9().set("grp", 0, freq_max=18000)
    for grp_id, band in enumerate([(17800, 18000), (17900, 18300), (18300, 18600)], 3):
        group(draft, grp_id, band).link(1, grp_id=grp_id)
    assert layout(filed(draft)) == [(*DOWN, "111111")]


def test_two_masks_of_one_satellite_are_alternatives_with_their_own_elevations(filed):
    filing = filed(group(Draft().v9(), 3, DOWN, elev_min=10).pfd(6, grp_id=3))
    assert layout(filing) == [(*DOWN, "111111"), (*DOWN, "666666")]
    assert [b.parameters.min_elevation_deg.lowest_deg for b in bands(filing)] == [25, 10]


def test_alternatives_of_different_shells_are_combined_in_every_way(filed):
    draft = Draft().set("mask_lnk1", 0, orb_id=1).pfd(6, orb_id=1).pfd(7, orb_id=2).pfd(8, orb_id=2)
    assert {masks for *_, masks in layout(filed(draft))} == {"111777", "111888", "666777", "666888"}


def test_scenarios_are_apart_and_a_repeated_one_is_dropped(filed):
    draft = Draft()
    for scen_id in (2, 3):
        draft.add("epfd_param", scen_id=scen_id)
        draft.add("epfd_freq", scen_id=scen_id, emi_rcp="E", freq_min=17800, freq_max=18600)
    filing = filed(draft.pfd(6, scen_id=2).link(1, scen_id=3))
    assert [(b.scenario, b.masks[0].mask_id) for b in bands(filing)] == [
        ("All", 1),
        ("Scenario 2", 6),
    ]


def test_configurations_are_never_summed(tmp_path):
    draft = Draft().set("non_geo", multi_config_type="M").set("mask_lnk1", 0, orb_id=1)
    draft.set("orbit", 0, orbit_set_id=5).set("orbit", 1, orbit_set_id=7).pfd(6, orb_id=2)
    found = [(each.configuration, layout(each)) for each in draft.read(tmp_path).checked()]
    assert found == [("5", [(*DOWN, "111")]), ("7", [(*DOWN, "666")])]
    assert "satellite-no-mask" in rules(draft.drop("mask_lnk1", -1).read(tmp_path))


def test_the_zone_may_be_in_x(filed):
    parameters = filed(Draft().v9().set("non_geo", f_x_zone="N")).bands[0].parameters
    assert (parameters.exclusion_angle, parameters.min_exclude_deg.values) == ("X", (8,))


def test_the_boundaries_of_sat_oper_do_not_move(filed):
    draft = (
        Draft()
        .v9()
        .set("sat_oper", lat_to=-80)
        .add("sat_oper", lat_fr=-80, lat_to=90, nbr_op_sat=7)
    )
    count = filed(draft).bands[0].parameters.max_co_freq
    assert list(count.nearest([-90, -80.001, -79.999, 90])) == [2, 2, 7, 7]


def test_xml_prevails_and_the_tables_fill_its_gaps(filed):
    draft = Draft().edit(4, ELEVATION, "").set("epfd_param", elev_min=33, x_zone=3, f_x_zone="N")
    parameters = filed(draft.set("grp", elev_min=44)).bands[0].parameters
    assert (parameters.min_exclude_deg.values, parameters.exclusion_angle) == ((8,), "alpha")
    assert parameters.min_elevation_deg.lowest_deg == 33


def test_a_plane_has_its_own_exclusion(filed):
    own = EXCLUDE.replace('c="0"', 'c="2"').replace(">8<", ">5<")
    parameters = filed(Draft().edit(4, EXCLUDE, EXCLUDE + own)).bands[0].parameters
    assert [parameters.exclusion(plane).values for plane in (1, 2)] == [(8,), (5,)]


def test_specific_stations_transmit_together(filed):
    draft = Draft().set("e_as_stn", stn_type="S", stn_name="A", lat_dec=40.5, long_dec=356)
    place = {
        "lat_deg": 33,
        "lat_min": 30,
        "lat_sec": 36,
        "lat_ns": "S",
        "long_deg": 70,
        "long_ew": "W",
    }
    draft.add("e_as_stn", grp_id=2, seq_no=2, e_as_id=8, stn_type="S", bmwdth=2, **place)
    draft.set("mask_lnk2", e_as_id=7, orb_id=2).add(
        "mask_lnk2", scen_id=1, orb_id=2, mask_id=2, e_as_id=8
    )
    (band,) = bands(filed(draft.edit(5, 'es_density="0.000004"', "")), "up")
    assert [(s.site_deg, s.beamwidth_deg) for s in band.stations] == [
        ((40.5, -4), 1.2),
        ((-33.51, -70), 2),
    ]
    assert band.receivers == (False,) * 3 + (True,) * 3


def test_typical_stations_are_alternatives(filed):
    draft = Draft().mask(6, "E", UP, eirp_xml("eirp_mask_es", 6, UP))
    filing = filed(draft.add("mask_lnk2", scen_id=1, orb_id=-1, mask_id=6, e_as_id=-1))
    assert [[s.mask.mask_id for s in band.stations] for band in bands(filing, "up")] == [[2], [6]]


def test_a_band_must_be_complete_where_the_users_own_limit_applies(tmp_path):
    draft = Draft().set("epfd_freq", 0, freq_max=18800)
    own = replace(article_22()[0], low_mhz=18700, high_mhz=19000)
    assert "band-no-mask" not in rules(draft.read(tmp_path))
    assert "band-no-mask" in rules(draft.read(tmp_path, limits=[own]))


def test_one_of_several_notices_is_chosen(tmp_path):
    other = Draft().set("orbit", inclin_ang=50)
    for name in set(other.tables) - {"e_as_stn"}:
        other.set(name, ntc_id=77)
    other.set("grp", 0, grp_id=11).set("grp", 1, grp_id=12).set("e_as_stn", grp_id=12, bmwdth=9)
    for mask_id in range(1, 6):
        other.edit(mask_id, str(NOTICE), "77")
    other.add("notice", ntc_id=88, ntc_type="S")
    sources = [Draft().write(tmp_path / "a"), other.write(tmp_path / "b")]
    assert notice_ids(sources) == (77, NOTICE)
    with pytest.raises(InputError, match=f"77, {NOTICE}. Choose one with --notice"):
        read_filing(sources)
    with pytest.raises(InputError, match="no non-GSO notice 88"):
        read_filing(sources, notice=88)
    for notice, expected in ((77, (50, 9)), (NOTICE, (57.9, 1.2))):
        validation = read_filing(sources, notice=notice)
        (filing,) = validation.checked()
        width_deg = filing.bands[1].stations[0].beamwidth_deg
        assert (filing.satellites[0].orbit.inclination_deg, width_deg) == expected
        assert validation.findings == ()


@pytest.mark.parametrize(
    ("name", "satellites", "expected"),
    [
        (
            "next101",
            168,
            "down 17800-18600, down 19700-20200, up 27500-28600, up 29500-30000, is 17800-18400",
        ),
        ("polar-720", 720, "down 10700-12750, up 14000-14500, is 10700-12750"),
        ("leo-4408", 4408, "down 10700-12700, down 17800-18600, up 14000-14500, is 10700-12700"),
        ("heo-3", 3, "down 10950-11200, up 14000-14250"),
    ],
)
def test_reference_filings(reference_files, name, satellites, expected):
    (filing,) = read_filing([reference_files / "filings" / name]).checked()
    assert len(filing.satellites) == satellites
    assert (
        ", ".join(f"{b.direction} {b.low_mhz:g}-{b.high_mhz:g}" for b in filing.bands) == expected
    )
