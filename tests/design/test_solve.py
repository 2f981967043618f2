"""``epfd solve``, from the input to the folder."""

import hashlib
import json
import re
import shlex

import pytest
from jsonschema import validate

import epfd
from schemas import json_schema
from tests.design.systems import DOWNLINK, UPLINK, system
from tests.reports.helper import stored, written

QUICK = {"challenge": False, "jobs": 1}
ONE_RUN = QUICK | {"direction": "down", "dish_m": 1, "bandwidth_khz": 40}
FEW = {"satellites": 8}


def beams(power_dbw):
    return {"beams": DOWNLINK["beams"] | {"power_dbw": power_dbw}}


def test_the_power_of_a_filing_and_the_folder_that_holds_it(tmp_path):
    """A snapshot: as filed, the margins are -3.4 dB for mask 1 and +6.5 dB for mask 2."""
    filing, out = epfd.example("failing", tmp_path / "given"), tmp_path / "out"
    found = epfd.solve(filing, "power", out=out, margin_db=0.25, **QUICK)
    assert [(one.mask_id, one.shift_db) for one in found.masks] == [(1, -3.7), (2, 6.2)]
    assert (found.value, found.margin_db, found.standard) == (-3.7, 0.3, True)
    assert (found.binding.dish_m, [one.outcome for one in found.trials]) == (1, ["fail", "pass"])
    validate(json.loads((out / "solve.json").read_text("utf-8")), json_schema("solution"))
    assert epfd.load(out) == found

    assert found.examination.inputs and epfd.validate(out / "filing", strict=True).passed
    assert {(one.name, one.sha256) for one in found.examination.inputs} == {
        (str(file), hashlib.sha256(file.read_bytes()).hexdigest())
        for file in (out / "filing").glob("[!.]*")
    }
    assert epfd.examine(out / "filing", **ONE_RUN | {"bandwidth_khz": 1000}).margin_db == 0.3

    # Nothing may pass for the result of a later search that fails or is refused.
    with pytest.raises(epfd.OutputError, match="replace it"):
        epfd.solve(out / "filing", "power", out=out)
    none = epfd.solve(filing, "power", out=out, lowest=0, highest=0, **QUICK)
    assert (none.passed, none.value, none.examination) == (False, None, None)
    assert {path.name for path in out.glob("[!.c]*")} == {"solve.json", "report.html"}
    assert "None of 1 trial" in epfd.report(out).text


def test_an_edited_or_a_foreign_filing_in_the_folder_is_never_lost(tmp_path):
    filing, out = epfd.example("failing", tmp_path / "filing"), tmp_path / "out"
    (filing / "orbit.xls").write_bytes(b"")
    found = epfd.solve(filing, "power", out=out, **ONE_RUN)
    assert not found.standard and "orbit.xls" in found.caveats[0]
    assert "NOT STANDARD" in found._repr_html_() and "Article 22 are met" not in found._repr_html_()
    (out / "filing" / "notes.txt").write_text("mine", encoding="utf-8")
    with pytest.raises(epfd.InputError, match="needs the payload"):
        epfd.solve(filing, "exclusion", out=out)
    assert not (out / "filing").exists()
    assert [path.read_text() for path in out.glob("earlier-*/filing/notes.txt")] == ["mine"]
    with pytest.raises(epfd.OutputError, match="not that of a search"):
        epfd.solve(system(), "power", out=tmp_path)


def test_a_rule_is_solved_in_the_masks_as_well_as_the_parameters(tmp_path):
    zones = {"exclusion_deg": None, "exclusion_deg_by_latitude": [[-50, 3], [0, 4], [50, 2]]}
    keys = system(shell=FEW, rules=zones, uplink=[], downlink=beams(-30))
    found = epfd.solve(keys, "exclusion", out=tmp_path / "out", resolution=4, highest=20, **ONE_RUN)
    outcomes = {one.value: one.outcome for one in found.trials}
    assert (outcomes[found.value], outcomes[found.value - 4]) == ("pass", "fail")

    table = [[lat, zone + found.value - 4] for lat, zone in zones["exclusion_deg_by_latitude"]]
    keys["rules"]["exclusion_deg_by_latitude"] = table
    built = epfd.build(keys, tmp_path / "again").path
    for file in built.iterdir():
        assert file.read_bytes() == (tmp_path / "out" / "filing" / file.name).read_bytes()
    assert json.loads(found.notes[0].partition("exclusion_deg_by_latitude = ")[2]) == table


def test_a_rule_that_silences_the_system_is_no_solution():
    keys = system(shell=FEW, uplink=[], downlink=beams(10))
    found = epfd.solve(keys, "exclusion", lowest=24, highest=90, resolution=66, **ONE_RUN)
    assert [one.outcome for one in found.trials] == ["fail", "impossible"] and not found.passed

    loud = UPLINK | {"station": {"power_dbw": 30}}
    keys = system(shell=FEW, downlink=[], uplink=[loud])
    found = epfd.solve(keys, "exclusion", lowest=24, highest=90, resolution=66, **QUICK)
    assert [one.outcome for one in found.trials] == ["fail", "in-doubt"] and not found.passed


def test_the_most_satellites_and_the_lowest_elevation():
    keys = system(shell=FEW, uplink=[], downlink=beams(-40))
    most = epfd.solve(keys, "max-co-freq", **ONE_RUN)
    assert (most.value, most.examination.runs[0].applied.max_co_freq) == (8, 8)
    lowest = epfd.solve(keys, "elevation", lowest=10, **ONE_RUN)
    assert (lowest.value, lowest.examination.runs[0].applied.min_elevation_deg) == (10, (10, 10))


def test_a_search_stops_at_a_run_that_its_rule_cannot_reach():
    found = epfd.solve(system(shell=FEW, downlink=beams(0)), "max-co-freq", direction="is", **QUICK)
    assert len(found.trials) == 1 and not found.passed and "no bearing" in found.notes[0]


def test_the_masks_of_one_payload_move_together_and_pass_the_survey(tmp_path):
    keys = system(shell=FEW, uplink=[])
    found = epfd.solve(
        keys, "power", out=tmp_path, survey=True, margin_db=2, direction="is", **QUICK
    )
    assert [one.shift_db for one in found.masks] == [found.value] * 2
    assert 2 == found.margin_db == found.survey.margin_db < found.examination.margin_db
    assert f"add {found.value:+.1f} dB to every power of downlink[1]" in found.notes[0]
    assert (tmp_path / "survey.html").exists() and epfd.load(tmp_path) == found


def test_a_run_that_is_silent_as_given_is_excused_and_a_file_gets_its_command(tmp_path):
    folder = epfd.example("failing", tmp_path / "my masks")
    silent = epfd.shift_mask(folder / "mask_1.xml", tmp_path / "off.xml", by_db=0).path
    silent.write_text(re.sub(r">[-\d.]+</pfd>", ">-999</pfd>", silent.read_text("utf-8")), "utf-8")
    band = {"low_mhz": 17800, "high_mhz": 18600, "pfd_mask": silent}
    band["eirp_mask"] = folder / "mask_2.xml"
    keys = system(shell=FEW, uplink=[], downlink=[band], mask=None)
    timing = {"step_s": 300, "steps": 200, "bandwidth_khz": 40} | QUICK
    found = epfd.solve(keys, "power", out=tmp_path / "out", **timing)
    alone = epfd.examine(keys, direction="is", **timing)
    assert [(one.mask_id, one.shift_db) for one in found.masks] == [(2, alone.margin_db)]
    assert any("nothing ever transmitted" in caveat for caveat in found.caveats)
    assert not found.standard and epfd.load(tmp_path / "out") == found
    said, _, command = found.notes[0].partition(", after: epfd mask shift ")
    source, by, _, out = (word.strip("'\"") for word in shlex.split(command, posix=False))
    assert (source, by) == (str(folder / "mask_2.xml"), f"--by={alone.margin_db}")
    assert f'eirp_mask = "{out}" in downlink[1]' in said
    assert not epfd.solve(keys, "power", direction="down", **timing).passed  # nothing is left


def test_a_rule_may_be_given_more_finely_than_it_is_searched():
    keys = system(shell=FEW, downlink=[], rules={"exclusion_deg": 45.125})
    found = epfd.solve(keys, "exclusion", lowest=45, step_s=300, steps=20, **QUICK)
    assert found.searched == (45, 45.125)


OWN = {"rules": {"exclusion_deg": 24}}


@pytest.mark.parametrize(
    ("tables", "vary", "options", "cause"),
    [
        ({}, "height", {}, "use one of power, exclusion"),
        ({}, "power", {"margin_db": -1}, "dB to keep"),
        ({}, "power", {"every": True}, "Omit --resolution"),
        ({}, "exclusion", {"lowest": 9, "highest": 8}, "in that order"),
        ({}, "max-co-freq", {"resolution": 0.5}, "multiple of 1"),
        ({"downlink": OWN, "uplink": OWN}, "exclusion", {}, "every band has its own"),
        ({"uplink": OWN | {"low_mhz": 17300, "high_mhz": 18100}}, "exclusion", {}, "B5.3"),
        ({"downlink": {"pfd_mask": "a.xml"}}, "elevation", {}, "has the mask a.xml"),
    ],
)
def test_a_search_that_makes_no_sense_is_refused(tables, vary, options, cause):
    with pytest.raises(epfd.InputError, match=cause):
        epfd.solve(system(**tables), vary, **options)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda r: r.update(value=-1.0), "not that of a trial"),
        (lambda r: r.update(keep_db=5.0), "does not follow from its examination"),
        (lambda r: r.update(examination=None), "does not follow from its examination"),
        (lambda r: r.update(standard=True, caveats=[]), "is called standard"),
        (lambda r: r.update(verdict="fail"), "although none passed"),
        (lambda r: r["examination"]["runs"][0].update(margin_db=-1), "run 1 has a verdict"),
    ],
)
def test_a_record_that_contradicts_itself_is_refused(change, cause, tmp_path):
    change(content := stored("solution"))
    with pytest.raises(epfd.InputError, match=cause):
        epfd.load(written(tmp_path, content))


def test_the_command_prints_its_record_and_is_strict_when_asked(epfd_command, tmp_path):
    epfd.example("failing", tmp_path / "filing")
    words = ("solve", "filing", "--vary", "power", "--out", "out", "--direction", "is", "--jobs", 1)
    done = epfd_command(*words, "--json", "--strict")
    record = json.loads(done.stdout)
    assert (done.returncode, record["verdict"], record["margin_db"]) == (1, "pass", 0)
    assert "not standard" in done.stderr
    # The confirmation is challenged: with nothing to spare at one geometry, another is exceeded.
    assert "Solve with --survey" in " ".join(epfd.report(tmp_path / "out").text.split())
