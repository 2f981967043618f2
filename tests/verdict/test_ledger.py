"""Whatever falls out before the runs withdraws ``standard``, and the ledger says what it was."""

import pytest

import epfd
from reports import examination
from tests.validator.draft import rules
from tests.verdict.filings import (
    DARK_ARC,
    KA,
    KA_HIGH,
    KA_LOW,
    KU_UP,
    SATELLITE,
    STATION,
    System,
    codes,
    eirp_mask,
    pfd_mask,
    shifted,
    unexamined,
)

QUIET = shifted(DARK_ARC, -25)
WEAK = shifted(STATION, -15)


def quiet(**system):
    return System(**system).downlink(by_alpha=QUIET)


def kinds(result):
    return {kind for kind, _ in unexamined(result)}


def test_a_whole_filing_is_accounted_for_in_named_runs(tmp_path):
    system = System(planes=2).downlink(KA_LOW, QUIET, shifted(SATELLITE, -20))
    system.uplink(WEAK, [(25, 0, 0), (-31, 80, -2), (85, 0, 0)]).downlink((37500, 38000))
    result = system.examine(tmp_path / "filing", out=tmp_path / "out")
    assert result.passed and result.standard and not result.caveats
    status = {entry.subject: (entry.status, entry.runs) for entry in result.ledger}
    up, between = ([n for n, r in enumerate(result.runs) if r.direction == d] for d in ("up", "is"))
    assert status["Planes 1-2"] == ("examined", tuple(range(8)))
    assert status["Mask 3"] == status["Table 22-3 (FSS), 4°, 40 kHz, 17800-18400 MHz"]
    assert status["Mask 3"] == ("examined", tuple(between))
    assert status["Station G6 at -31°, 80°"] == ("examined", tuple(up))
    assert status["Station G7 at 85°, 0°"] == status["Mask 9"] == ("not-applicable", ())
    assert sum(entry.kind == "limit" for entry in result.ledger) == len(result.runs) == 8
    assert epfd.load(tmp_path / "out") == result
    assert "Station G6 at -31°, 80°" in (tmp_path / "out" / "report.html").read_text("utf-8")


def second_scenario_without_satellite_mask():
    system = System().downlink(KA_LOW, QUIET, shifted(SATELLITE, -20))
    system.add("epfd_param", scen_id=2, scen_name="Other").link(2, scen_id=2)
    return system.add("epfd_freq", scen_id=2, seq_no=1, emi_rcp="E", freq_min=17800, freq_max=18000)


def two_sets(**non_geo):
    system = quiet(planes=2).set("non_geo", multi_config_type="M", **non_geo)
    return system.set("orbit", 0, orbit_set_id=1).set("orbit", 1, orbit_set_id=2)


def wide_mask():
    system, band = quiet().drop("grp"), (KA[0], KA_HIGH[1])
    return system.file("2.xml", pfd_mask(2, band, QUIET)).set("mask_info", 1, freq_max=band[1])


def with_loose_mask():
    system = quiet()
    system.new("P", KA, lambda number: pfd_mask(number, KA, DARK_ARC))
    return system


def overridden_everywhere():
    return with_loose_mask().set("mask_lnk1", orb_id=1).link(3)


def uplink_by_plane(second_db):
    system = System(2).uplink(WEAK, [(25, 0, 0)], co_freq=2).set("mask_lnk2", orb_id=1)
    levels = shifted(WEAK, second_db)
    other = system.new("E", KU_UP, lambda n: eirp_mask("eirp_mask_es", n, KU_UP, levels))
    return system.add("mask_lnk2", scen_id=1, orb_id=2, mask_id=other, e_as_id=2)


def with_a_set_unlinked():
    system = quiet().downlink(KA_HIGH, QUIET).drop("mask_lnk3", 1)
    system.set("epfd_param", x_zone=10, f_x_zone="Y", elev_min=5)
    return system.add("sat_oper", scen_id=1, lat_fr=-90, lat_to=90, nbr_op_sat=1)


def wide_mask_in_a_second_scenario():
    system = quiet().downlink(KA_HIGH, QUIET).drop("grp").add("epfd_param", scen_id=2)
    wide = (KA[0], KA_HIGH[1])
    system.link(system.new("P", wide, lambda n: pfd_mask(n, wide, QUIET)), scen_id=2)
    return system.add("epfd_freq", scen_id=2, seq_no=1, emi_rcp="E", freq_min=KA[0], freq_max=KA[1])


def gateway_with_half_a_band():
    system, half = System().uplink(WEAK, [(25, 0, 0), (-30, 9, 0)]), (KU_UP[0], 14250)
    system.file("3.xml", eirp_mask("eirp_mask_es", 3, half, WEAK))
    return system.set("mask_info", 2, freq_max=half[1])


LEFT_OUT = {
    "part of a mask that another scenario covers": (wide_mask_in_a_second_scenario, "limit"),
    "part of a gateway's band": (gateway_with_half_a_band, "station"),
    "a table under another name": (lambda: quiet().add("orbit (1)", orb_id=2), "file"),
    "a laxer parameter": (lambda: quiet().set("epfd_param", elev_min=2), "value"),
    "a mistyped configuration": (lambda: two_sets(nbr_config=1), "configuration"),
    "an uplink mask for each plane": (lambda: uplink_by_plane(-1), "limit"),
    "a parameter set": (with_a_set_unlinked, "value"),
    "alpha cut at the edge of the zone": (
        lambda: System().downlink(by_alpha={-6: -215, 6: -215, 12: -155, 40: -152}),
        "mask",
    ),
    "a band in no scenario": (lambda: quiet().downlink(KA_HIGH).drop("epfd_freq", 1), "limit mask"),
    "part of a mask, without grp": (wide_mask, "limit"),
    "no satellite mask": (lambda: System().downlink(KA_LOW, QUIET), "limit"),
    "no satellite mask in one scenario": (second_scenario_without_satellite_mask, "limit"),
    "no satellite mask for one plane": (
        lambda: (
            System(2).downlink(KA_LOW, QUIET, shifted(SATELLITE, -20)).set("mask_lnk1", 1, orb_id=2)
        ),
        "limit",
    ),
    "a mask with no link": (with_loose_mask, "mask"),
    "a mask that is always overridden": (overridden_everywhere, "limit mask"),
    "a suppressed plane": (lambda: quiet(planes=2).set("orbit", 1, act_code="S"), "plane"),
    "a suppressed satellite": (lambda: quiet().set("phase", 2, act_code="s"), "plane"),
    "a declared plane": (lambda: quiet().set("non_geo", nbr_plane=3), "plane"),
    "a plane that nothing is linked to": (
        lambda: System(2).uplink(WEAK, [(25, 0, 0)]).set("mask_lnk2", orb_id=1),
        "plane limit",
    ),
    "a declared configuration": (lambda: two_sets(nbr_config=3), "configuration"),
    "a height filed twice": (lambda: quiet().set("orbit", apog=8.62, apog_exp=3), "value"),
    "a station that sees no satellite": (
        lambda: System().uplink(WEAK, [(25, 0, 0), (75, 150, 30)]),
        "station",
    ),
    "a station beside typical ones": (
        lambda: (
            System()
            .uplink(WEAK)
            .add("e_as_stn", grp_id=1, seq_no=2, stn_type="S", lat_dec=9, long_dec=9, bmwdth=1)
        ),
        "station",
    ),
    "half of alpha": (
        lambda: System().downlink(by_alpha={a: v for a, v in QUIET.items() if a <= 0}),
        "mask",
    ),
    "a stub of alpha": (
        lambda: System().downlink(by_alpha={a: v for a, v in QUIET.items() if a >= -6}),
        "mask",
    ),
    "half of the longitudes": (
        lambda: System().downlink(by_alpha=QUIET, mask={"along": (0, 90), "tilt_db": 4}),
        "mask",
    ),
    "a duration that no pass lasts": (
        lambda: System().downlink(by_alpha=QUIET, min_duration=9000),
        "run",
    ),
    "a system that serves nowhere": (lambda: System().downlink(by_alpha=QUIET, zone=70), "run"),
}


@pytest.mark.parametrize("name", LEFT_OUT)
def test_a_pass_that_left_something_out_is_not_standard(tmp_path, name):
    build, expected = LEFT_OUT[name]
    result = build().examine(tmp_path)
    assert result.passed and not result.standard and not result.passed_strictly
    assert kinds(result) == set(expected.split())
    assert examination.text(result).splitlines()[1].startswith("NOT STANDARD")


@pytest.mark.parametrize(
    "build",
    [
        two_sets,
        lambda: quiet().file("letter.xls", b"Dear Sir"),
        lambda: quiet().set("orbit", apog=80.62, apog_exp=2),
        lambda: System().downlink(by_alpha=QUIET, mask={"along": (0, 90)}),  # flat that way
        lambda: System().downlink(by_alpha=QUIET, mask={"along": (-30, 90), "tilt_db": 4}),
        lambda: System().downlink(by_alpha=QUIET, min_duration=300),
        lambda: System().uplink(WEAK, [(25, 0, 0)]).drop("grp").set("e_as_stn", grp_id=None),
    ],
)
def test_their_sound_neighbours_are_standard(tmp_path, build):
    result = build().examine(tmp_path)
    assert result.passed and result.standard, result.caveats


def test_an_equatorial_system_may_be_worst_in_the_strip_that_it_does_not_serve(tmp_path):
    result = System().downlink(by_alpha={-180: -200, 0: -190, 180: -201}).examine(tmp_path)
    assert {run.peak.contributors[0].reason for run in result.runs} == {"gain-set"}
    assert result.passed and result.standard


def test_one_uplink_mask_filed_for_each_plane_is_one_mask(tmp_path):
    whole = System(2).uplink(WEAK, [(25, 0, 0)], co_freq=2).examine(tmp_path / "whole")
    split = uplink_by_plane(0).examine(tmp_path / "split")
    assert split.standard and {run.cdf for run in split.runs} == {whole.runs[0].cdf}


def test_a_pass_that_rests_on_missing_the_worst_case_is_not_standard(tmp_path):
    """The loud shell passes in under half an hour, so only the faint one is ever selected."""
    system = System(2).downlink(by_alpha=shifted(QUIET, -40), min_duration=2400)
    system.set("orbit", 1, **dict.fromkeys(("apog_km", "perig_km", "op_ht_km"), 1400))
    loud = {-180: -120, -30: -120, -25: -260, 25: -260, 30: -120, 180: -120}
    system.link(system.new("P", KA, lambda n: pfd_mask(n, KA, loud)), orb_id=2)
    options = {"dish_m": 1, "bandwidth_khz": 40, "step_s": 5, "steps": 20_000}
    result = system.set("mask_lnk1", 0, orb_id=1).examine(tmp_path, **options)
    assert result.passed and codes(result) == {"worst-case-missed"} and "run" in kinds(result)


def test_a_repeat_period_too_short_for_any_track_is_not_standard(tmp_path):
    system = quiet(inclination=0.5, f_stn_keep="Y", rpt_prd_mm=56, keep_rnge=0)
    assert "value" in kinds(system.examine(tmp_path, dish_m=1, bandwidth_khz=40))


def test_a_suppressed_configuration_heads_the_caveats_and_can_be_examined(tmp_path):
    system = two_sets(nbr_config=2).set("orbit", 0, act_code="S").set("mask_lnk1", orb_id=2)
    system.link(system.new("P", KA, lambda n: pfd_mask(n, KA, shifted(QUIET, 50))), orb_id=1)
    without = system.examine(tmp_path)
    assert without.passed and "The whole of configuration 1 was left out" in without.caveats[0]
    assert rules(without) == {"suppressed"}
    whole = system.examine(tmp_path, include_suppressed=True)
    assert whole.standard and {r.configuration for r in whole.runs if r.verdict == "fail"} == {"1"}


def test_a_failure_of_exclusive_configurations_added_up_is_no_finding(tmp_path):
    system = System(planes=2).downlink(by_alpha=shifted(QUIET, 50))
    result = system.set("non_geo", multi_config_type="M", nbr_config=2).examine(tmp_path)
    assert not result.passed and not result.standard and "added up" in result.caveats[0]


def test_coordination_has_the_same_ledger(tmp_path):
    faint = shifted(DARK_ARC, -90)
    whole = System().downlink(by_alpha=faint).large_station().coordinate(tmp_path / "a")
    assert whole.standard and not whole.coordination_required
    assert {"station", "limit", "mask", "plane"} < {entry.kind for entry in whole.ledger}

    gap = System().downlink().downlink(KA_HIGH).drop("epfd_freq", 0).large_station()
    result = gap.coordinate(tmp_path / "b")
    assert not result.runs and not result.standard and "no scenario" in " ".join(result.caveats)
    assert "no non-GSO system shares" not in examination.text(result)

    apart = System().downlink(KA_HIGH).large_station().coordinate(tmp_path / "c")
    assert apart.standard and [entry.status for entry in apart.ledger] == ["not-applicable"]


@pytest.mark.parametrize(
    ("change", "rule", "standard"),
    [
        (lambda s: s.set("e_ant", gain=0.0682), "filed-twice", False),
        (lambda s: s.set("e_ant", ant_diam=160), "filed-twice", False),
        (lambda s: s.set("grp", -1, noise_t=120_000), "value-doubt", False),
        (lambda s: s.set("grp", -1, bdwdth=800), "value-doubt", False),
        (lambda s: s.set("grp", -1, freq_min=178e5, freq_max=186e5), "station-band-doubt", False),
        (
            lambda s: s.add("e_ant", ntc_id=55, emi_rcp="R", beam_name="B"),
            "station-band-doubt",
            False,
        ),
        (
            lambda s: s.add(
                "grp", ntc_id=55, grp_id=98, emi_rcp="E", freq_min=19700, freq_max=20200
            ),
            "station-band-doubt",
            False,
        ),
        (lambda s: s.add("notice", ntc_id=56, ntc_type="S"), "station-missing", False),
        (
            lambda s: s.add("e_stn", ntc_id=56, stn_name="TX").add(
                "grp", ntc_id=56, grp_id=98, emi_rcp="E", freq_min=14000, freq_max=14500
            ),
            "station-not-receiving",
            True,
        ),
    ],
)
def test_a_doubt_about_a_large_station_reaches_the_record(tmp_path, change, rule, standard):
    result = change(System().downlink(KA_HIGH).large_station()).coordinate(tmp_path)
    assert rule in rules(result) and result.standard == standard


def test_strict_fails_what_is_not_a_clean_standard_pass(tmp_path, epfd_command):
    quiet().write(tmp_path / "clean")
    System().downlink(KA_LOW, QUIET).write(tmp_path / "partial")
    options = ("--out", "out", "--jobs", "1", "--no-challenge")
    assert epfd_command("examine", "clean", *options, "--strict", "--fine").returncode == 0
    done = epfd_command("examine", "partial", *options, "--strict")
    assert done.returncode == 1 and "not standard" in done.stderr
    assert epfd.load(tmp_path / "out").passed


def test_a_warning_on_a_run_is_enough_to_fail_strictly(tmp_path):
    system = System().downlink((17300, 17700), QUIET, shifted(SATELLITE, -20))
    result = system.examine(tmp_path)
    assert codes(result) == {"provisional"}
    assert result.passed and result.standard and not result.passed_strictly
