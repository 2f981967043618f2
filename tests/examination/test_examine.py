import json
import re
import shutil

import pytest

import epfd
from tests.examination.outcome import computed, edit, examine

QUICK = {"geometry": (20, 5, 15), "step_s": 30, "steps": 500}


@pytest.fixture
def filing(examples, tmp_path):
    return shutil.copytree(examples("failing"), tmp_path / "my filing")


def test_a_failing_filing_exits_1_with_the_fixed_keys(epfd_command, filing, tmp_path):
    done = epfd_command("examine", filing, "--out", "out", "--dish", "1", "--json")
    record = json.loads((tmp_path / "out" / "results.json").read_text(encoding="utf-8"))
    assert (done.returncode, json.loads(done.stdout)) == (1, record)
    assert (record["verdict"], record["standard"], record["runs"][0]["standard"]) == (
        "fail",
        False,
        True,
    )
    fixed = "direction table frequency_mhz dish_m bandwidth_khz geometry "
    fixed += "single_entry_db step_s steps max_epfd_db verdict seconds cdf"
    assert set(fixed.split()) <= set(record["runs"][0])
    assert len(record["runs"]) + len(record["not_examined"]) == 7
    assert record["runs"][0]["cdf"][-1] == [record["runs"][0]["max_epfd_db"], 0]


def test_a_selection_does_not_change_a_run(filing):
    both = examine(filing, table="22-1B", dish_m=[1, 2])
    assert computed(examine(filing, dish_m=2, bandwidth_khz=1000, jobs=1)) == computed(both)[3:]


def test_lowering_the_mask_by_the_margin_makes_a_failure_pass(filing):
    def lower(by_db):
        mask = filing / "mask_1.xml"
        text = re.sub(
            r">(-[\d.]+)<", lambda m: f">{float(m[1]) - by_db:.1f}<", mask.read_text("utf-8")
        )
        mask.write_text(text, "utf-8")
        return examine(filing, dish_m=1)

    short_db = -lower(0).margin_db
    assert short_db > 0
    assert (lower(short_db - 0.1).verdict, lower(0.1).verdict) == ("fail", "pass")


def test_a_study_runs_exactly_the_steps_given_on_either_path(filing):
    fast, plain = (examine(filing, plain=plain, **QUICK) for plain in (False, True))
    assert [run.cdf for run in fast.runs] == [run.cdf for run in plain.runs]
    run = fast.runs[0]
    assert (run.step_s, run.steps, run.coarse_ratio, run.precession_deg_s, run.single_entry_db) == (
        30,
        500,
        1,
        0,
        None,
    )
    assert (run.geometry.lat_deg, run.geometry.lon_deg, run.geometry.gso_lon_deg) == QUICK[
        "geometry"
    ]
    assert not (fast.standard or run.standard)


def test_a_run_in_which_nothing_transmits_is_not_a_standard_pass(filing):
    mask = filing / "mask_1.xml"
    mask.write_text(re.sub(r">-[\d.]+<", ">-999<", mask.read_text("utf-8")), "utf-8")
    result = examine(filing, dish_m=1)
    assert result.passed and not result.runs[0].standard
    assert "silent" in [warning.code for warning in result.runs[0].warnings]
    assert "In 2 of 2 runs nothing ever transmitted." in result.caveats


def test_e2_warns_when_the_worst_case_is_not_met(filing):
    met, missed = (
        examine(filing, dish_m=5, **more).runs[0] for more in ({}, {"step_s": 1, "steps": 3})
    )
    assert (met.worst_case_met, missed.worst_case_met) == (True, False)
    assert met.peak.epfd_db > met.single_entry_db - 0.3
    assert {"worst-case-missed", "silent"} & {warning.code for warning in missed.warnings}


def test_like_repeats_another_result(filing, tmp_path):
    first = examine(filing, dish_m=1, out=tmp_path / "first")
    again = examine(filing, like=tmp_path / "first")
    assert [run.cdf for run in again.runs] == [run.cdf for run in first.runs]
    assert not again.standard and again.inputs[-1].name.endswith("results.json")


def test_own_limits_replace_article_22(filing, tmp_path):
    limits = tmp_path / "limits.csv"
    limits.write_text(
        "table,direction,service,band_start_mhz,band_end_mhz,ref_bw_khz,antenna_diameter_m,pattern,epfd_db,percent_not_exceeded\n"
        "Mine,down,FSS,18000,18500,40,1.5,S.1428,-100,100\n",
        encoding="utf-8",
    )
    result = examine(filing, limits=limits, **QUICK)
    assert [(run.table, run.frequency_mhz, run.verdict) for run in result.runs] == [
        ("Mine", 18000.02, "pass")
    ]
    assert any("not of Article 22" in caveat for caveat in result.caveats)


def test_a_waiver_is_needed_and_recorded(filing):
    edit(filing / "mask_2.xml", '<eirp d="70">-14.0</eirp>', '<eirp d="70">14.0</eirp>')
    with pytest.raises(epfd.InvalidFilingError, match="eirp-rises"):
        examine(filing, direction="is")
    result = examine(filing, direction="is", waive="eirp-rises")
    assert result.waivers == ("eirp-rises",) and not result.runs[0].standard


def test_an_invalid_filing_exits_2_and_writes_nothing(epfd_command, examples, tmp_path):
    done = epfd_command("examine", examples("faulty"), "--out", "out")
    assert (done.returncode, done.stdout) == (2, "")
    assert "inclin_ang" in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_result_inside_the_filings_folder_is_not_read_as_part_of_it(filing):
    first, again = (examine(filing, out=filing / "out", **QUICK) for _ in range(2))
    assert (again.inputs, again.runs) == (first.inputs, first.runs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step_s": 1}, "go together"),
        ({"step_s": float("nan"), "steps": 5}, "cannot be run"),
        ({"step_s": 1, "steps": 0}, "cannot be run"),
        ({"geometry": (10, 0, 100)}, "below the horizon"),
        ({"geometry": (100, 0, 0)}, "latitude within"),
        ({"geometry": (1, 2)}, "three numbers"),
        ({"direction": "across"}, "down, up or is"),
        ({"frequency_mhz": 18}, "17800-18600 MHz"),
        ({"readings": "limit=curves"}, "points or curve"),
        ({"readings": "burea"}, "Use bureau"),
        ({"edition": 2}, "3 or 4"),
        ({"jobs": 0}, "from 1"),
        ({"waive": "eirp-rise"}, "eirp-rises"),
    ],
)
def test_a_bad_option_is_named_with_its_mend(examples, options, message):
    with pytest.raises(epfd.InputError, match=message):
        examine(examples("failing"), **options)


def test_runs_lists_what_examine_does(filing):
    plan, result = (
        epfd.runs(filing, dish_m=1, readings="bureau"),
        examine(filing, dish_m=1, readings="bureau"),
    )
    assert [(r.step_s, r.steps) for r in plan.runs] == [(r.step_s, r.steps) for r in result.runs]
    assert plan.readings == result.readings and plan.readings["run_period"] == "anomalistic"
    assert plan.estimated_s == pytest.approx(sum(run.estimated_s for run in plan.runs))


def test_coordination_is_required_until_the_station_or_the_threshold_changes(
    examples, tmp_path, epfd_command
):
    pair = shutil.copytree(examples("large-station"), tmp_path / "pair")
    result = epfd.coordinate(pair, notice=999000101)
    assert (result.provision, result.coordination_required) == ("9.7A", True)
    assert result.stations[0].coordinate_with == (999000002,)
    run = result.runs[0]
    assert (run.points[0].level_db, run.bandwidth_khz, run.frequency_mhz, run.provisional) == (
        -185,
        1000,
        17800.5,
        True,
    )

    own = tmp_path / "triggers.toml"
    own.write_text(epfd_command("coordinate", "--template").stdout, encoding="utf-8")
    edit(own, "high_orbit_epfd_db = -185", "high_orbit_epfd_db = -120")
    result = epfd.coordinate(pair, notice=999000002, triggers=own, step_s=20, steps=500)
    assert (result.provision, result.coordination_required, len(result.runs)) == ("9.7B", False, 1)

    edit(pair / "station" / "e_ant.csv", "68.9", "67.9")
    result = epfd.coordinate(pair)
    assert (result.coordination_required, result.runs) == (False, ())
    assert result.stations[0].unmet == ("its gain, 67.9 dBi, is below 68 dBi",)


@pytest.mark.parametrize("edition", [3, 4])
def test_an_elliptical_filing_in_full(reference_files, edition):
    result = examine(reference_files / "filings" / "heo-3", edition=edition)
    assert [run.direction for run in result.runs if run.standard] == ["down"] * 4 + ["up"]
    assert [caveat.partition(" was")[0] for caveat in result.caveats] == ["Table 22-3"]  # no mask
    assert all(run.worst_case_met for run in result.runs)


def test_each_scenario_of_an_access_filing_has_its_own_mask_and_parameters(reference_files):
    result = examine(reference_files / "filings" / "next101", dish_m=[1, 0.7], bandwidth_khz=40)
    classic, tracked = result.runs
    assert (classic.mask_ids, classic.windows) == ((1,), None)
    assert (tracked.mask_ids, tracked.applied.min_duration_s, tracked.windows.sets) == (
        (4,),
        2400,
        960,
    )
