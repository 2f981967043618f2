"""Whole aggregates, and the ways in which one could pass wrongly."""

import csv
import json
from collections import Counter

import numpy as np
import pytest
from jsonschema import validate as fits_schema
from typer.testing import CliRunner

import epfd
from epfd._cli import build_app
from reference_engine.aggregate import stages
from reference_engine.examination.decision.histogram import Histogram, to_db
from reference_engine.examination.plain import downlink
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.simulation import Simulation
from reference_engine.filed.model import Geometry
from reference_engine.physics.antennas import s1428
from reference_engine.running.execution import Threads
from reports.aggregate import html
from schemas import json_schema
from tests.reports.helper import words, written
from tests.survey.filings import KA, ONE_CURVE, angles, box, edit, filed, outline
from tests.verdict.filings import System
from validator.filing import read_filing

WHERE = (21.0, 8.0, 30.0)
HERE = ONE_CURVE | {"geometry": WHERE, "step_s": 61.0, "steps": 1500}


@pytest.fixture
def pair(tmp_path):
    other = {"name": "OTHER", "notice_id": 7, "inclination_deg": 70, "planes": 3, "pfd_db": -136}
    return [filed(tmp_path / "a"), filed(tmp_path / "b", **other)]


def power_at_each_step(folder):
    """By the plain path, which shares no code with the sums."""
    (filing,) = read_filing(folder).checked()
    pattern, timing = s1428(1, 18400.02), Timing(HERE["step_s"], HERE["steps"])
    simulation = Simulation(filing.satellites, filing.bands[0], pattern, Geometry(*WHERE), timing)
    positions = simulation.motion.positions_km(np.arange(timing.steps) * timing.step_s)
    entries = downlink.single_entries(simulation, positions)
    return downlink.total_power(
        entries, downlink.select(simulation, entries.epfd_db, entries.operating, positions)
    )


def level_db(cdf, percent):
    return next(level for level, exceeded in cdf if exceeded < percent)


def test_both_methods_against_a_direct_sum(pair):
    a, b = map(power_at_each_step, pair)
    joint = epfd.aggregate(pair, joint=True, **HERE).curves[0].worst
    assert np.array(joint.cdf) == pytest.approx(np.array(Histogram.of(to_db(a + b)).cdf()))
    assert np.array(joint.parts[1].cdf) == pytest.approx(np.array(Histogram.of(to_db(b)).cdf()))
    assert joint.parts[0].mean_share_percent == pytest.approx(
        100 * a.sum() / (a + b).sum(), abs=0.01
    )

    apart = epfd.aggregate(pair, **HERE).curves[0].worst
    every_pair = Histogram.of(to_db(np.add.outer(a, b).ravel())).cdf()
    for percent in (80, 50, 10, 1, 0.2):
        assert level_db(apart.cdf, percent) == pytest.approx(
            level_db(every_pair, percent), abs=0.11
        )
    assert apart.max_epfd_db == every_pair[-1][0]
    assert apart.parts[0].mean_share_percent == pytest.approx(
        joint.parts[0].mean_share_percent, abs=0.3
    )


def test_a_system_twice_on_one_clock_is_3_db_worse_than_alone(pair):
    result = epfd.aggregate([pair[0]] * 2, joint=True, **HERE)
    first, second = result.curves[0].worst.parts
    assert first.margin_db - result.margin_db == pytest.approx(3.05, abs=0.06)
    assert first.share_percent == second.share_percent == 50
    assert "counted twice" in result.notes[0]


def test_no_tail_is_claimed_that_the_runs_cannot_support(pair):
    result = epfd.aggregate(pair, **HERE | {"steps": 400})
    worst = result.curves[0].worst
    assert worst.shortest_percent == 0.25 <= min(percent for _, percent in worst.cdf)
    assert worst.cdf[-1][0] < worst.max_epfd_db
    assert [point.verdict for point in worst.points] == ["pass", "pass", "unknown", "pass"]
    assert any("too short" in caveat for caveat in result.caveats)


def test_estimates_lead_to_the_worst_sum_that_running_every_geometry_finds(
    pair, tmp_path, monkeypatch
):
    options = ONE_CURVE | {
        "area": outline(tmp_path, box(-1, -20, 1, 35)),
        "step_s": 13.0,
        "steps": 6600,
    }
    (exact,) = epfd.aggregate(pair, exact=True, **options).curves
    monkeypatch.setattr(stages, "_EVERY_RUN_BUDGET_S", 0)
    monkeypatch.setattr(stages, "_RUNS_BUDGET_S", 0.1)
    monkeypatch.setattr(stages, "_FINALISTS", 3)
    (quick,) = epfd.aggregate(pair, **options).curves
    assert Counter(cell[4] for cell in exact.cells) == {"run": 23}
    assert Counter(cell[4] for cell in quick.cells)["estimate"] > 5
    assert quick.margin_db == exact.margin_db == min(cell[3] for cell in exact.cells)
    again = epfd.aggregate(
        pair, **HERE | {"geometry": angles(quick.worst.geometry), "step_s": 13.0, "steps": 6600}
    )
    assert again.curves[0].worst.cdf == quick.worst.cdf


def test_the_record_and_its_report(pair, tmp_path, monkeypatch):
    edit(pair[1] / "non_geo.csv", "OTHER", "=<b>{0}")
    edit(pair[1] / "mask_1.xml", "OTHER", "=&lt;b>{0}")
    edit(pair[1] / "operating_4.xml", "OTHER", "=&lt;b>{0}")
    out, options = tmp_path / "out", HERE | {"joint": True, "bandwidth_khz": None}
    result = epfd.aggregate(pair, out=out, **options)
    content = json.loads((out / "aggregate.json").read_bytes())
    fits_schema(content, json_schema("aggregate"))
    assert [curve.bandwidth_khz for curve in result.curves] == [40, 1000] and epfd.load(
        out
    ) == result
    assert result.curves[1].worst.max_epfd_db - result.curves[0].worst.max_epfd_db == pytest.approx(
        14, abs=0.11
    )
    (banner,) = words((out / "report.html").read_text(encoding="utf-8"), "//*[@id='verdict']")
    assert "draft method" in banner and "=<b>{0}" in banner and "INCOMPLETE" in banner
    with (out / "aggregate.csv").open(encoding="utf-8-sig", newline="") as file:
        assert {row["system"] for row in csv.DictReader(file)} == {"", "EXAMPLE-MEO", "'=<b>{0}"}
    assert "cells.csv" in [path.name for path in epfd.report(out, csv=tmp_path / "tables").files]
    with pytest.raises(epfd.InputError, match="damaged or was edited"):
        epfd.report(written(tmp_path, content | {"verdict": "fail"}))
    monkeypatch.setattr(Threads, "submit", None)
    assert epfd.aggregate(pair, out=out, **options).curves == result.curves


def test_each_range_of_frequencies_has_the_systems_that_use_it(pair, tmp_path):
    low = filed(tmp_path / "low", name="LOW", down_mhz=(18450, 18500))
    wide = filed(tmp_path / "wide", name="WIDE", down_mhz=(18420, 18600))
    result = epfd.aggregate([pair[0], low, wide], **HERE)
    found = {one.ranges_mhz: [part.system for part in one.worst.parts] for one in result.curves}
    assert found == {
        ((18400, 18420),): [0],
        ((18420, 18450), (18500, 18600)): [0, 2],
        ((18450, 18500),): [0, 1, 2],
    }
    assert [system.alone_mhz for system in result.systems] == [((18400, 18420),), (), ()]


def test_a_system_fails_by_itself_in_a_band_that_no_other_uses(tmp_path):
    quiet, loud = {-180: -185, 180: -183}, {-180: -141, 180: -141}
    two = System(1, 3).downlink(by_alpha=quiet).downlink(band=(19700, 20200), by_alpha=loud)
    systems = [two.write(tmp_path / "two"), System().downlink(by_alpha=quiet).write(tmp_path / "1")]
    result = epfd.aggregate(systems, geometry=(0, 5, 5), dish_m=0.7, bandwidth_khz=40, jobs=1)
    # In line the epfd is the pfd, and the 100% limit of Table 1C is -154 dB.
    assert result.margin_db == pytest.approx(-13, abs=0.21)
    assert "the limits bind it by itself" in html(result)


def test_a_part_of_the_area_without_a_geometry_is_not_passed(pair, tmp_path):
    sites = {"type": "MultiPoint", "coordinates": [[15, 30], [166.7, -77.8]]}
    options = HERE | {"geometry": None, "area": outline(tmp_path, content=sites)}
    result = epfd.aggregate(pair, **options)
    assert "latitude -77.8°, longitude 166.7° was not examined" in " ".join(result.caveats)
    assert not any("added" in note for note in result.notes)


def test_two_rings_on_one_clock_are_run_until_they_meet(tmp_path):
    """Either is 1.5 dB under the 100% limit of -164 dB in line, so together they are 1.5 over."""
    flat = {-180: -165.5, 180: -165.5}
    rings = [
        System(1, 3, **dict.fromkeys(("apog_km", "perig_km", "op_ht_km"), height_km))
        .downlink(by_alpha=flat)
        .write(tmp_path / str(height_km))
        for height_km in (14000, 17000)
    ]
    options = ONE_CURVE | {"joint": True, "geometry": (0, 40, 40)}
    assert epfd.aggregate(rings, **options).margin_db == pytest.approx(-1.5, abs=0.21)
    short = epfd.aggregate(rings, step_s=5, steps=8000, **options)
    assert short.verdict == "pass" and "peaks would exceed the limit" in " ".join(short.caveats)


def test_each_configuration_is_summed_apart_and_the_worst_decides(pair):
    orbits = (pair[0] / "orbit.csv").read_text(encoding="utf-8").splitlines()
    sets = ["orbit_set_id", "1", "2", "2", "2"]
    (pair[0] / "orbit.csv").write_text(
        "".join(f"{row},{one}\n" for row, one in zip(orbits, sets, strict=True)), "utf-8"
    )
    edit(pair[0] / "non_geo.csv", "nbr_plane", "nbr_plane,multi_config_type,nbr_config")
    edit(pair[0] / "non_geo.csv", ",T,4", ",T,4,M,2")
    result = epfd.aggregate(pair, **HERE)
    margins_db = {one.worst.parts[0].configuration: one.margin_db for one in result.curves}
    assert result.margin_db == margins_db["2"] < margins_db["1"]


def test_a_silent_system_and_an_unexamined_band_are_not_passed_over(pair, tmp_path):
    silent = filed(tmp_path / "silent", name="MUTE", pfd_db=-950)
    assert "MUTE never transmitted" in " ".join(epfd.aggregate([pair[0], silent], **HERE).caveats)
    for folder in pair:
        edit(folder / "grp.csv", "18600", "20200")
    assert "OTHER: Table Res76-1C was not examined" in " ".join(
        epfd.aggregate(pair, **HERE).caveats
    )


def test_what_cannot_be_summed_is_refused(pair, tmp_path):
    higher = filed(tmp_path / "higher", name="HIGH", down_mhz=(19700, 20200))
    tracking = filed(tmp_path / "tracking", name="TRACKING", min_duration_s=600)
    for systems, options, said in (
        (
            [pair[0], higher],
            {},
            "no downlink band in common.*MEO: 18400-18600 MHz; HIGH: 19700-20200",
        ),
        ([*pair, higher], {}, "HIGH and the others have no downlink band in common"),
        (pair[0], {}, "two systems or more"),
        (pair, {"notices": [8]}, "notice 8 is in none"),
        (pair, {"table": "1A"}, "no sum fits.*Res76-1B in 18400-18600 MHz, for 1, 2, 5 m"),
        ([pair[0], tracking], {"joint": True}, "cannot add TRACKING, which files a MIN_DURATION"),
    ):
        with pytest.raises(epfd.InputError, match=said):
            epfd.aggregate(systems, **options)


def test_the_command_fails_a_sum_that_each_system_alone_would_pass(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    quiet = epfd.aggregate([filed(tmp_path / "quiet")] * 2, **HERE).curves[0].worst
    pfd_db = KA.pfd_db + quiet.parts[0].margin_db - 0.5
    folders = [filed(tmp_path / name, name=name, pfd_db=pfd_db).name for name in "AB"]
    options = "--geometry=21,8,30 --dish 1 --bandwidth 40 --table 1B --step 61 --steps 1500 --json"
    done = CliRunner().invoke(
        build_app(), ["aggregate", *folders, "--out", "out", *options.split()]
    )
    record = json.loads(done.stdout)
    assert (done.exit_code, record["verdict"]) == (1, "fail")
    assert [part["margin_db"] for part in record["curves"][0]["worst"]["parts"]] == [0.5, 0.5]
