"""``epfd report``, ``load`` and the schemas."""

import csv
import json

import pytest
from jsonschema import validate
from pydantic import BaseModel, TypeAdapter

from epfd._api.report import load, report
from epfd._api.sharing import sharing, sharing_template
from reference_engine.basics.errors import InputError
from reports import records
from reports.masks import verification as mask_verification
from schemas import json_schema
from schemas.generate import schema_texts
from tests.reports.helper import FORMAT_1, SILENT, examination, failing, stored, words, written
from validator.results.files import read_runs

# What each stored record must go on saying, and whether it passes.
SAYS = {
    "examination": ("Worst margin: +2.9 dB", True),
    "coordination": ("must coordinate with notice 999000002", False),
    "survey": ("Worst margin: -0.8 dB", False),
    "aggregate": ("EXAMPLE-MEO 81%", True),
    "solution": ("mask 1 by -3.2 dB", True),
    "plan": ("609,863", True),
    "validation": ("inclin_ang is 450", False),
    "conformance": ("not a finding of conformance", True),
    "comparison": ("Runs that agree: 0 of 1", False),
    "sharing": ("2642.5 MHz", True),
    "mask-verification": ("exceeds mask 3", False),
}


def as_content(record):
    if isinstance(record, BaseModel):
        return record.model_dump(mode="json")
    if hasattr(record, "as_dict"):
        return record.as_dict()
    if hasattr(record, "tables"):
        return json.loads(mask_verification.as_json(record, ""))
    return TypeAdapter(type(record)).dump_python(record, mode="json")


def holds(whole, part):
    """Whether all that is in one JSON value is in another, which may have more keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], part[key]) for key in part)
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("kind", records.KINDS)
def test_a_record_of_format_1_opens_whole(kind, tmp_path):
    path, (said, passed) = FORMAT_1 / f"{kind}.json", SAYS[kind]
    envelope = ("format", "kind", "method", "version")
    content = {key: value for key, value in stored(kind).items() if key not in envelope}
    assert holds(as_content(load(path)), content)
    validate(stored(kind), json_schema(kind))

    made = report(path, out=tmp_path / "again.html", csv=tmp_path / "tables")
    assert (made.kind, made.passed) == (kind, passed)
    assert said in " ".join(made.text.split())
    assert said in words(made.files[0].read_text(encoding="utf-8"))[0]
    (summary,) = rows(tmp_path / "tables" / "summary.csv")
    assert summary["kind"] == kind
    assert "kind" not in rows(report(path, csv=tmp_path / "main.csv").files[0])[0]


def test_the_schemas_are_those_of_the_models():
    for path, text in schema_texts().items():
        assert path.read_text(encoding="utf-8") == text, "run: python -m schemas.generate"


@pytest.mark.parametrize("method", ["s1591", "rs1416", "is847"])
def test_a_study_is_rendered_again_as_it_was(method, tmp_path):
    (tmp_path / "study.toml").write_text(sharing_template(method), encoding="utf-8")
    sharing(method, tmp_path / "study.toml", out=tmp_path)
    made = report(tmp_path, out=tmp_path / "again.html", csv=tmp_path / "tables")
    assert made.files[0].read_bytes() == (tmp_path / "report.html").read_bytes()
    cells = [cell for file in made.files[1:] for row in rows(file) for cell in row.values()]
    assert max(map(len, cells)) < 1000


def test_compare_reads_the_csv_as_it_reads_the_record(tmp_path):
    content = stored("examination")
    content["runs"][1] |= SILENT
    path = written(tmp_path, content | {"standard": False, "caveats": ["One run is silent."]})
    report(path, csv=tmp_path / "all.csv")
    report(path, csv=tmp_path / "each")

    def facts(runs):
        return [(r.cdf, r.geometry, r.step_s, r.steps, r.verdict, r.key.dish_m) for r in runs]

    assert facts(read_runs(tmp_path / "all.csv")) == facts(read_runs(path))
    assert facts(read_runs(tmp_path / "each" / "cdf-007.csv")) == facts(read_runs(path))[6:7]
    assert {row["standard"] for row in rows(tmp_path / "all.csv")} == {"False"}


def test_a_spreadsheet_finds_numbers_and_no_formula(tmp_path):
    record = examination(failing(-2.5, scenario="=1+1"), name="@SUM(A1)")
    report(written(tmp_path, record.model_dump(mode="json")), csv=tmp_path / "t")
    (run,) = rows(tmp_path / "t" / "runs.csv")
    assert (run["scenario"], run["margin_db"]) == ("'=1+1", "-2.5")
    assert rows(tmp_path / "t" / "summary.csv")[0]["name"] == "'@SUM(A1)"
    (point,) = rows(tmp_path / "t" / "runs.points.csv")
    assert (point["runs_no"], point["level_db"], point["verdict"]) == ("1", "-176.0", "fail")


@pytest.mark.parametrize(
    ("kind", "change", "cause"),
    [
        ("examination", lambda r: r.update(format=2), "has format 2.*Install a later"),
        ("examination", lambda r: r.update(format=True), "format is not a number"),
        ("examination", lambda r: r.update(kind=["x"]), "This version reads: examination"),
        ("examination", lambda r: r.pop("kind"), "no format and kind"),
        ("examination", lambda r: r["runs"][2].pop("cdf"), r"runs\.2\.cdf: Field required"),
        ("examination", lambda r: r.update(margin_db=float("nan")), "NaN is not a number"),
        ("examination", lambda r: r.update(name="\ud800"), "not valid JSON"),
        ("examination", lambda r: r.update(runs=[]), "has no runs"),
        (
            "examination",
            lambda r: r["runs"][3].update(failing(-1)),
            "does not follow from its runs",
        ),
        ("examination", lambda r: r["runs"][3].update(margin_db=-1), "run 4 has a verdict"),
        ("examination", lambda r: r["runs"][0]["points"][1].update(verdict="fail"), "run 1 passes"),
        ("examination", lambda r: r["runs"][0].update(points=[]), "run 1 has no limit"),
        ("examination", lambda r: r["runs"][0].update(cdf=[[0, 101]]), "out of range"),
        ("examination", lambda r: r.update(caveats=["Shortened."]), "is called standard"),
        ("coordination", lambda r: r.update(coordination_required=False), "answer does not follow"),
        ("coordination", lambda r: r["stations"][0].update(runs=[5]), "stations do not match"),
        ("validation", lambda r: r.update(verdict="pass"), "does not follow from its findings"),
        ("validation", lambda r: r["findings"][0].update(rule="no-such"), "cannot be rendered"),
        ("sharing", lambda r: r.update(method="s9999"), "method: 's9999' is not one of"),
        ("mask-verification", lambda r: r.update(verdict="pass"), "does not follow"),
    ],
)
def test_a_damaged_record_is_refused_and_nothing_is_written(kind, change, cause, tmp_path):
    change(content := stored(kind))
    with pytest.raises(InputError, match=f"record.json: .*{cause}"):
        report(written(tmp_path, content), out=tmp_path / "page.html")
    assert not (tmp_path / "page.html").exists()


def test_a_record_that_a_shell_saved_as_utf_16_opens_and_one_cut_short_does_not(tmp_path):
    text, path = json.dumps(stored("plan"), indent=2), tmp_path / "plan.json"
    path.write_text(text, encoding="utf-16", newline="\r\n")
    assert load(path) == load(FORMAT_1 / "plan.json")
    path.write_text(text[:900], encoding="utf-8")
    with pytest.raises(InputError, match="not valid JSON"):
        load(path)
    with pytest.raises(InputError, match="holds no records"):
        load(tmp_path)


def test_a_stored_control_character_does_not_reach_the_terminal(tmp_path):
    (content := stored("validation"))["findings"][0]["where"] = "\x1b[2J"
    assert "  \\x1b[2J\n" in report(written(tmp_path, content)).text


def test_the_record_is_never_written_over(tmp_path):
    path = written(tmp_path, stored("plan"))
    odd = path.with_suffix(".csv")
    odd.write_bytes(path.read_bytes())
    for record, options in ((path, {"out": path}), (path, {"csv": path}), (odd, {"csv": odd})):
        with pytest.raises(InputError):
            report(record, **options)
        assert load(record).kind == "plan"


def test_the_command_ends_with_the_status_of_the_record(epfd_command, tmp_path):
    shown = epfd_command("report", FORMAT_1 / "coordination.json", "--csv", "cdf.csv")
    assert (shown.returncode, shown.stdout.splitlines()[1]) == (1, "COORDINATION IS REQUIRED")
    assert rows(tmp_path / "cdf.csv")[0]["table"] == "Appendix 5"
    refused = epfd_command("report", "cdf.csv")
    assert (refused.returncode, refused.stderr[:14]) == (2, "error: cdf.csv")
