import csv
import json
from importlib import resources

import jsonschema
import pytest
from typer.testing import CliRunner

import reports.sharing
from epfd._api.sharing import sharing, sharing_template
from epfd._cli import build_app
from reference_engine.basics.errors import EpfdError, InputError
from reports.sharing import contours, record
from tests.sharing.studies import assess

SCHEMA = json.loads((resources.files("schemas") / "json/sharing.schema.json").read_text("utf-8"))
VERDICTS = {"s1591": "pass", "bo1597": None, "rs1416": "pass", "is847": None}


def run(*arguments):
    return CliRunner().invoke(build_app(), ["sharing", *map(str, arguments)])


@pytest.fixture
def edited(tmp_path):
    def write(method, old="", new=""):
        text = sharing_template(method).replace("days = 6.0", "days = 0.1")
        assert old in text
        path = tmp_path / "study.toml"
        path.write_text(text.replace(old, new), encoding="utf-8")
        return path

    return write


def test_the_schema_is_that_of_the_results():
    """Renew it with: python -m reports.sharing.record > schemas/json/sharing.schema.json"""
    assert record.schema() == SCHEMA


@pytest.mark.parametrize("method", VERDICTS)
def test_each_template_runs_as_it_stands(method, tmp_path):
    template = run(method, "--template").stdout
    assert template.isascii()  # a Windows shell may re-encode what is redirected to a file
    (tmp_path / "s.toml").write_text(template, encoding="utf-16")
    done = run(method, tmp_path / "s.toml", "--json", "--out", tmp_path / "out")
    found = json.loads(done.stdout)
    assert (done.exit_code, found["method"], found["verdict"]) == (0, method, VERDICTS[method])
    assert found == json.loads((tmp_path / "out" / "sharing.json").read_text("utf-8"))
    assert "<svg" in (tmp_path / "out" / "report.html").read_text("utf-8")
    jsonschema.validate(found, SCHEMA)
    assert not jsonschema.Draft202012Validator(SCHEMA).is_valid(found | {"study": {}})


@pytest.mark.parametrize(
    ("method", "old", "new", "headline"),
    [
        ("s1591", "lon_deg = -2.0", "lon_deg = -1.5", "Coordination is required"),
        ("bo1597", "# threshold_percent", "threshold_percent", "ΔT/T is above 6 %"),
        ("rs1416", "gain_dbi = 58.0", "gain_dbi = 45.0", "exceeds the pfd limit"),
        ("rs1416", "height_km = 35786.0", "height_km = 10350", "should not share"),
        (
            "is847",
            "# [[places]]",
            '[[places]]\nname = "x"\nlat_deg = 42\nlon_deg = -8',
            "A listed place is inside",
        ),
    ],
)
def test_a_failure_exits_1_and_says_so(edited, tmp_path, method, old, new, headline):
    done = run(method, edited(method, old, new), "--out", tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert done.exit_code == 1
    assert headline in done.stdout
    assert headline in page
    assert "banner fail" in page


@pytest.mark.parametrize(
    ("method", "old", "new", "message"),
    [
        ("s1591", "= 23.0", "= 14", "frequency_ghz: .*22 to 71 GHz"),
        ("bo1597", "= 2642.5", "= 2.64", "frequency_mhz: .*2630 to 2655 MHz"),
        ("rs1416", "= 118.0", "= 150", "frequency_ghz: .*116 to 126 GHz and 174.5 to 190 GHz"),
        ("is847", "= 14.0", "= 61", "frequency_ghz: .*1 to 60 GHz"),
        ("is847", "= 14.0", "= 16", "contours, 'Analogue radio relay': Table 1 has no column"),
        ("is847", "[5, 10,", "[5, 5,", "auxiliary_db: .*each"),
        ("bo1597", "gain_dbi = 5.0  ", "gain_dbi = true", "into_gso.gain_dbi: .*true or false"),
        ("bo1597", "gain_dbi = 5.0  ", "gain_dbi = nan", "into_gso.gain_dbi: .*finite"),
        ("bo1597", "Sound b", r"\u001b[2J", "name: .*control characters"),
    ],
)
def test_bad_input_names_the_file_and_the_key(edited, tmp_path, method, old, new, message):
    with pytest.raises(InputError, match=f"study.toml: {message}"):
        sharing(method, edited(method, old, new), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_wrong_use(edited, epfd_command):
    done = epfd_command("sharing", "is847")
    assert (done.returncode, done.stdout) == (2, "")
    assert "--template" in done.stderr
    assert isinstance(run("is847", "--template", "--json").exception, InputError)
    with pytest.raises(InputError, match="s1591, bo1597"):
        sharing("s1503", edited("bo1597"))
    with pytest.raises(EpfdError, match="cannot be written"):
        sharing("bo1597", edited("bo1597"), out=edited("bo1597"))


def test_names_stay_text():
    name = "=<b>$x^$ [red], é"
    result = assess("is847", name=name, sites__0__name=name, contours__0__name=name)
    assert "<b>" not in reports.sharing.html(result)
    assert name in reports.sharing.text(result)
    assert json.loads(record.as_json(result, "0"))["study"]["name"] == name
    row = next(csv.DictReader(contours.as_csv(result).removeprefix("\ufeff").splitlines()))
    assert row["contour"] == row["site"] == f"'{name}"


def test_contour_files_of_an_area_on_the_date_line(edited, tmp_path):
    path = edited("is847", "lon_deg = -8.0", "lon_deg = 181.0")
    second = '[[sites]]\nname = "B"\nlat_deg = 40\nlon_deg = 177\nrain_zone = "A"\n'
    second += 'horizon_deg = [[0, 0]]\nsectors = [{ from_deg = 0, zones = ["B"] }]\n'
    path.write_text(path.read_text("utf-8").replace("-70.0", "150") + second, "utf-8")
    contour = sharing("is847", str(path), out=str(tmp_path)).contours[0]

    features = json.loads((tmp_path / "contour.geojson").read_text("utf-8"))["features"]
    assert features[0]["properties"]["line"] == "contour"
    assert features[0]["geometry"]["type"] == "MultiPolygon"
    sides = {ring[0][0] for (ring,) in features[0]["geometry"]["coordinates"]}
    assert sides == {-180, 180}
    assert features[-2]["geometry"]["coordinates"] == [-179, 43]

    with (tmp_path / "contour.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    envelope = [float(row["distance_km"]) for row in rows if row["origin"] == "envelope"]
    assert envelope == pytest.approx(contour.outlines[0].distance_km, abs=1e-6)
    own = [float(row["auxiliary_5_db_km"]) for row in rows if row["site"] == "B"]
    assert own == pytest.approx([r.auxiliary_km[0] for r in contour.sites[1].radials], abs=1e-6)
