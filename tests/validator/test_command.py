"""``epfd validate`` and ``epfd convert`` as a user runs them, and the reports."""

import json
import subprocess
import sys

import jsonschema
import pytest
from lxml import etree, html
from typer.testing import CliRunner

from epfd._api.validate import validate
from epfd._cli import build_app
from reports.validation import findings as validation
from schemas import json_schema
from tests.validator.draft import Draft


def run(*arguments):
    return CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)


def test_every_output_of_an_invalid_filing(tmp_path, epfd_command):
    Draft().edit(2, ">-21", ">4").set("non_geo", nbr_plane=9).write(tmp_path / "f")
    done = epfd_command("validate", "f", "--json", "--html", "r.html", "--junit", "j.xml")
    record = json.loads(done.stdout)
    jsonschema.validate(record, json_schema("validation"))
    assert (done.returncode, record["verdict"], done.stderr) == (1, "fail", "")
    assert [finding["rule"] for finding in record["findings"]] == ["eirp-rises", "plane-count"]
    suite = etree.parse(tmp_path / "j.xml").find("testsuite")
    assert suite.xpath("testcase[failure]/@name") == ["filing", "eirp-rises"]
    assert (suite.get("tests"), suite.get("failures")) == ("3", "2")
    assert "--waive eirp-rises" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_what_cannot_run_is_status_2(epfd_command):
    done = epfd_command("validate", "nosuchdriver://me:s3cret@db.invalid/sns", "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert "no driver" in done.stderr
    assert "s3cret" not in done.stderr


def test_validating_does_not_import_numba(tmp_path):
    code = (
        "import sys; from epfd._api.validate import validate; "
        "sys.exit(not validate(sys.argv[1]).passed or 'numba' in sys.modules)"
    )
    assert subprocess.call([sys.executable, "-c", code, Draft().write(tmp_path)]) == 0


def test_strict_fails_on_warnings_but_not_on_notes(tmp_path):
    folder = Draft().set("non_geo", nbr_plane=9).write(tmp_path)
    assert [run("validate", folder, *flag).exit_code for flag in ([], ["--strict"])] == [0, 1]
    assert run("validate", folder / "1.xml", "--strict").exit_code == 0


def test_repeats_are_grouped(tmp_path):
    folder = Draft().set("phase", phase_ang="x").write(tmp_path)
    text = run("validate", folder).stdout
    assert "error: value-type (Table 4), 6 times" in text
    assert (text.count("phase.csv"), "and 1 more" in text) == (5, True)
    assert run("validate", folder, "--all").stdout.count("phase.csv") == 6


def test_explain():
    assert "--waive eirp-rises" in run("validate", "--explain", "EIRP-rises").stdout
    assert "repeat-mixed" in run("validate", "--explain", "all").stdout


def test_convert(tmp_path):
    done = run("convert", Draft().write(tmp_path / "f"), "--out", tmp_path / "f.sqlite")
    assert "5 XML files" in done.stdout
    assert run("validate", tmp_path / "f.sqlite", "--strict").exit_code == 0


@pytest.mark.parametrize("name", ["<script>a</script>", "[red]\x1b[2J\x07"])
def test_a_users_text_stays_text(tmp_path, name):
    result = validate(Draft().set("non_geo", sat_name=name).write(tmp_path))
    assert not html.fromstring(validation.html(result)).xpath("//script")
    assert name[:5] in etree.fromstring(validation.junit(result).encode())[0].get("name")
    assert name[:5] in validation.text(result)
    assert "\x1b" not in validation.text(result)
