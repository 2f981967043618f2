"""The built-in filings do what their summaries say."""

import json
import re

import pytest
from jsonschema import validate as fits_schema

from epfd._api.coordinate import coordinate
from epfd._api.examine import examine, runs
from epfd._api.example import example
from epfd._api.report import load
from epfd._api.validate import validate
from epfd._examples import EXAMPLES
from reference_engine.basics.errors import InputError, OutputError
from schemas import json_schema


def assert_fits_its_schema(record):
    fits_schema(json.loads(record.model_dump_json()), json_schema(record.kind))


def assert_passes_cleanly(result):
    assert (result.verdict, result.standard, result.findings) == ("pass", True, ())
    assert [run.warnings for run in result.runs if run.warnings] == []


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.mark.parametrize("edition", [3, 4])
@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "faulty"])
def test_an_example_has_no_finding(name, edition, tmp_path):
    for folder in EXAMPLES[name].folders:
        assert validate(example(name, tmp_path) / folder, edition=edition).findings == ()


def test_the_demo_is_a_standard_pass_in_every_direction(epfd_command, tmp_path):
    shown = epfd_command("demo")
    assert (shown.returncode, shown.stdout.splitlines()[1]) == (0, "PASS"), shown.stderr
    result = load(tmp_path / "epfd-demo")
    assert_passes_cleanly(result)
    assert_fits_its_schema(result)
    assert 2 < result.margin_db < 6
    assert {run.direction for run in result.runs} == {"down", "up", "is"}
    assert "EXAMPLE-KA" in (tmp_path / "epfd-demo" / "report.html").read_text(encoding="utf-8")

    plan = runs(tmp_path / "epfd-demo" / "filing", estimate=False)
    assert_fits_its_schema(plan)
    assert [run.steps for run in result.runs] == [run.steps for run in plan.runs]
    assert {run.hits for run in plan.runs} == {16}


def test_the_failing_example_passes_with_its_mask_as_much_lower_as_it_is_told(tmp_path):
    mask = example("failing", tmp_path) / "mask_1.xml"
    filed, chosen = mask.read_text(encoding="utf-8"), {"dish_m": 1, "bandwidth_khz": 40}
    (run,) = examine(tmp_path, **chosen).runs
    assert run.verdict == "fail"
    geometry = list(dict(run.geometry).values())
    for less_db, verdict in ((-run.margin_db - 0.1, "fail"), (-run.margin_db, "pass")):
        lowered = re.sub(
            r"[-\d.]+(?=</pfd>)", lambda level, db=less_db: f"{float(level[0]) - db:.1f}", filed
        )
        mask.write_text(lowered, encoding="utf-8")
        assert examine(tmp_path, geometry=geometry, **chosen).verdict == verdict


def test_the_faulty_example_passes_once_it_is_mended(tmp_path):
    found = validate(example("faulty", tmp_path)).findings
    assert sorted(one.rule for one in found) == ["eirp-rises", "phase-count", "value-range"]
    edit(tmp_path / "orbit.csv", ",450,", ",45,")
    edit(tmp_path / "mask_2.xml", ">14.0<", ">-14.0<")
    edit(tmp_path / "phase.csv", "999000002,2,5,", "999000002,2,4,195\n999000002,2,5,")
    assert_passes_cleanly(examine(tmp_path))


def test_the_elliptical_example_passes_with_window_sets(tmp_path):
    result = examine(example("elliptical", tmp_path))
    assert_passes_cleanly(result)
    assert all(run.windows.sets > 1 for run in result.runs)


def test_the_large_station_must_coordinate(tmp_path):
    result = coordinate(example("large-station", tmp_path))
    assert (result.coordination_required, result.standard) == (True, True)
    assert_fits_its_schema(result)


def test_an_example_may_be_written_again_but_never_over_a_change(tmp_path):
    folder = example("large-station", tmp_path / "new" / "folder")
    (folder / "system" / "phase.csv").unlink()
    assert (example("large-station", folder) / "system" / "phase.csv").exists()
    edit(folder / "station" / "e_stn.csv", "38.5", "12")
    with pytest.raises(OutputError, match=r"e_stn\.csv: is not part"):
        example("large-station", folder)
    assert ",12," in (folder / "station" / "e_stn.csv").read_text(encoding="utf-8")


def test_an_example_is_not_mixed_with_other_files(tmp_path):
    (tmp_path / "mine.xml").write_text("mine", encoding="utf-8")
    for place in (tmp_path, tmp_path / "mine.xml", tmp_path / "mine.xml" / "under"):
        with pytest.raises(OutputError, match=r"mine\.xml"):
            example("demo", place)
    assert [path.name for path in tmp_path.iterdir()] == ["mine.xml"]
    with pytest.raises(InputError, match="Use one of: demo"):
        example("dem", tmp_path / "other")


def test_the_command_lists_and_writes(epfd_command, tmp_path):
    listed = epfd_command("example").stdout.splitlines()
    assert [line.split()[0] for line in listed[: len(EXAMPLES)]] == list(EXAMPLES)
    assert (
        'Next: epfd validate "my filing"' in epfd_command("example", "faulty", "my filing").stdout
    )
    assert (tmp_path / "my filing" / "orbit.csv").exists()
    assert epfd_command("example", "demo").returncode == 2
