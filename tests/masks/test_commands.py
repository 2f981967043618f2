"""From files to files: the XML, the verification's records and the pictures."""

import json
import re
import subprocess
import sys

import jsonschema
import numpy as np
import pytest
import xmlschema
from lxml import etree
from typer.testing import CliRunner

from epfd._api.example import example
from epfd._api.mask import generate_mask, mask_template, plot_mask, verify_mask
from epfd._cli import build_app
from reference_engine.basics.errors import InputError
from reference_engine.filed.masks import EirpMask, PfdMask
from reference_engine.filed.operating import Curve
from reference_engine.generation import picture
from reference_engine.generation.generate import generate
from reference_engine.generation.payload import Orbit
from reference_engine.physics import geometry
from tests.conftest import ROOT
from tests.masks import simulation
from tests.masks.payloads import ONE_BEAM, STATION, changed, payload, write
from validator.filing import read_filing

NAME = '<b>$\\x$ & "é"'
SMALL = changed(
    ONE_BEAM, system={"name": NAME}, avoidance={"method": "cell_centre", "angle_deg": 12}
)
RISING = """<satellite_system ntc_id="1" sat_name="TEST">
<eirp_mask_es mask_id="7" low_freq_mhz="17800" high_freq_mhz="18600" a_name="latitude"
 d_name="separation angle" ES_ID="-1">
<by_a a="0"><eirp d="0">25</eirp><eirp d="20">0</eirp><eirp d="180">0</eirp></by_a>
<by_a a="40"><eirp d="0">25</eirp><eirp d="20">0</eirp><eirp d="60">1.5</eirp></by_a>
</eirp_mask_es></satellite_system>"""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("masks")
    generate_mask(write(folder / "satellite.toml", SMALL), folder / "pfd.xml")
    write(folder / "station.toml", STATION)
    write(folder / "louder.toml", changed(SMALL, beams={"power_dbw": -37}))
    (folder / "rising.xml").write_text(RISING, encoding="utf-8")
    return folder


@pytest.mark.parametrize("form", ["alpha", "X", "azimuth_elevation", "satellite_eirp", None])
def test_the_xml_passes_the_validator_and_reads_back_as_it_was_made(tmp_path, form):
    data, out = SMALL if form else STATION, tmp_path / "mask.xml"
    made = generate_mask(write(tmp_path / "p.toml", data), out, form=form, mask_id=12)
    read = read_filing([out])
    assert [finding.rule for finding in read.findings] == ["masks-only"]
    xmlschema.validate(out, ROOT / "schemas/xsd/satellite_system.xsd")
    (mask,), expected = read.masks, generate(payload(data, mask={"form": made.form}))
    assert (mask.mask_id, read.name) == (12, data["system"]["name"])
    assert getattr(mask, "kind", None) == getattr(expected, "kind", None)
    for name in ("start", "angles_deg", "levels_db"):
        np.testing.assert_array_equal(getattr(mask.rows, name), getattr(expected.rows, name))
    np.testing.assert_array_equal(mask.latitudes_deg, expected.latitudes_deg)
    assert not re.search(r"\d\.\d{3}", out.read_text(encoding="utf-8"))


def test_a_satellite_curve_keeps_a_bandwidth_that_is_not_the_default(tmp_path):
    path = write(tmp_path / "p.toml", changed(ONE_BEAM, band={"bandwidth_khz": 1000}))
    generate_mask(path, tmp_path / "mask.xml", form="satellite_eirp")
    assert read_filing([tmp_path / "mask.xml"]).masks[0].bandwidth_khz == 1000


@pytest.mark.parametrize("name", ["steered", "fixed"])
def test_the_satellite_templates_run_on_a_coarser_grid(tmp_path, name):
    text = re.sub(r"(?m)^((latitude_)?step_deg) = \d", r"\1 = 8", mask_template(name))
    (tmp_path / "p.toml").write_text(text, encoding="utf-8")
    steps = []
    made = generate_mask(
        tmp_path / "p.toml", tmp_path / "m.xml", progress=lambda *n: steps.append(n)
    )
    assert steps == [(done, 15) for done in range(1, 16)]
    assert -160 < made.peak_db < -140


def test_the_command_line_from_template_to_picture(tmp_path, monkeypatch):
    def mask(*arguments):
        return CliRunner().invoke(build_app(), ["mask", *arguments])

    monkeypatch.chdir(tmp_path)
    text = mask("generate", "--template", "station").stdout
    (tmp_path / "p.toml").write_text(text, encoding="utf-8")
    (tmp_path / "more.toml").write_text(text.replace("-22", "-20"), encoding="utf-8")
    made = mask("generate", "p.toml", "--out", "m.xml")
    assert (made.exit_code, "Generating" in made.stderr) == (0, True)
    passed = mask("verify", "m.xml", "p.toml", "--json")
    assert (passed.exit_code, json.loads(passed.stdout)["verdict"]) == (0, "pass")
    failed = mask("verify", "m.xml", "more.toml")
    assert failed.exit_code == 1
    assert re.match(r"FAIL: .* at worst by 2.00 dB", failed.stdout)
    assert mask("plot", "m.xml", "--out", "m.png").exit_code == 0
    assert (tmp_path / "m.png").read_bytes().startswith(b"\x89PNG")
    assert "--out" in str(mask("generate", "p.toml").exception)


def test_masks_inside_a_filing(tmp_path):
    filing, described = example("demo", tmp_path / "filing"), tmp_path / "p.toml"
    text = re.sub(r"(?m)^(latitude_step_deg) = \d", r"\1 = 30", mask_template())
    described.write_text(text.replace("\nstep_deg = 1", "\nstep_deg = 3"), encoding="utf-8")
    generate_mask(described, filing / "mask_1.xml")
    assert [each for each in read_filing([filing]).findings if each.severity != "note"] == []
    result = verify_mask(filing, described, mask_id=1, step_deg=5)
    assert (result.verdict, result.notes) == ("pass", ())
    assert plot_mask(filing, tmp_path / "m.html", latitudes_deg=[0]).mask_ids == (1, 2, 3)
    page = (tmp_path / "m.html").read_text(encoding="utf-8")
    for words in ("|α| = 9.6° to 12°", "Mask 2: satellite e.i.r.p.", "Mask 3: station e.i.r.p."):
        assert words in page


def test_a_template_needs_no_compiler():
    code = "import sys, epfd._api.mask as m; m.mask_template(); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_the_records_of_a_failure(files, tmp_path):
    result = verify_mask(files / "pfd.xml", files / "louder.toml", step_deg=3, out=tmp_path)
    record = json.loads((tmp_path / "verification.json").read_text(encoding="utf-8"))
    schema = ROOT / "schemas/json/mask-verification.schema.json"
    jsonschema.validate(record, json.loads(schema.read_text(encoding="utf-8")))
    assert (result.verdict, record["verdict"]) == ("fail", "fail")
    assert record["excess_db"] == pytest.approx(3, abs=0.05)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert ("FAIL" in page, "co-polar" in page, "<b>" in page) == (True, True, False)


def test_a_mask_that_rises_can_still_be_verified(files):
    assert verify_mask(files / "rising.xml", files / "station.toml").verdict == "pass"


def test_a_mask_and_a_payload_that_do_not_belong_together(files, tmp_path):
    with pytest.raises(InputError, match="describes a satellite, but mask 7 is a station's"):
        verify_mask(files / "rising.xml", files / "satellite.toml")
    with pytest.raises(InputError, match="describes a station, but mask 1 is a satellite's"):
        verify_mask(files / "pfd.xml", files / "station.toml")
    ku = write(tmp_path / "ku.toml", changed(SMALL, band={"low_mhz": 10700, "high_mhz": 12700}))
    with pytest.raises(InputError, match="band is 10700 to 12700 MHz"):
        verify_mask(files / "pfd.xml", ku)
    other = changed(STATION, band={"high_mhz": 18000}, system={"name": "OTHER"})
    assert len(verify_mask(files / "rising.xml", write(tmp_path / "o.toml", other)).notes) == 2


def test_a_mask_that_lost_its_minus_signs_is_refused_not_passed(files, tmp_path):
    text = (files / "pfd.xml").read_text(encoding="utf-8").replace(">-1", ">1")
    (tmp_path / "m.xml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match="unit-slip"):
        verify_mask(tmp_path / "m.xml", files / "satellite.toml")


def test_bad_options(files, tmp_path):
    both, described = [files / "pfd.xml", files / "rising.xml"], files / "satellite.toml"
    for call, message in [
        (lambda: generate_mask(described, described), r"ends in \.xml"),
        (lambda: generate_mask(described, tmp_path / "m.xml", form="az"), "Use alpha or X"),
        (lambda: verify_mask(both[0], described, tolerance_db=float("nan")), "tolerance is nan"),
        (lambda: verify_mask(both, described), "masks 1, 7. Choose one with --id"),
        (lambda: plot_mask(both, tmp_path / "m.svg", mask_id=3), "no mask 3"),
        (lambda: plot_mask(both, tmp_path / "m.pdf"), r"\.svg or \.png or \.html"),
        (lambda: plot_mask(both, tmp_path / "m.html", latitudes_deg=[91]), "latitude is 91"),
        (lambda: mask_template("other"), "steered, fixed, station"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
    assert not list(tmp_path.iterdir())


def test_pictures_keep_a_users_text_as_text(files, tmp_path):
    described = files / "satellite.toml"
    plot_mask(files / "pfd.xml", tmp_path / "m.svg", payload=described, latitudes_deg=[4])
    assert etree.parse(tmp_path / "m.svg").getroot().tag.endswith("svg")
    drawn = plot_mask(
        [files / "pfd.xml", files / "rising.xml"], tmp_path / "m.html", exclusion_deg=7
    )
    page = (tmp_path / "m.html").read_text(encoding="utf-8")
    assert drawn.mask_ids == (1, 7)
    assert "<b>" not in page
    for words in ("exclusion angle |α| = 7°", "station e.i.r.p.", "rise (B5.3)", "Latitude -10°"):
        assert words in page


def test_rises_are_found_and_their_tables_drawn_first():
    tables = {lat: {0: 20 + lat, 10: 0, 180: -5} for lat in range(20)}
    tables[13] = {0: 20, 10: 0, 30: 0, 40: 0.5}
    drawn = picture.eirp_picture(EirpMask.of(tables), "station", [])
    assert drawn.rises == (picture.Rise(13, 30, 40, 0, 0.5),)
    assert drawn.lines[0].latitudes_deg == (13,)


def test_the_zone_on_azimuth_and_elevation_is_where_alpha_is_the_declared_angle():
    mask = PfdMask.of({25: {-60: {-60: -150, 60: -170}, 60: {0: -140}}}, "azimuth_elevation")
    orbit = Orbit(inclination_deg=50.0, height_km=1200.0)
    zone = picture.Zone("alpha", Curve((0, 60), (4, 10)), orbit)
    (heat,) = picture.pfd_picture(mask, [zone], orbit, []).maps
    satellite = geometry.position_km(25.0, 0.0, 7578.145)
    north, signs = geometry.local_axes(satellite)[1], set()
    for line in heat.zone_lines[0]:
        rays = np.array([simulation.ray_of(satellite, north, *point) for point in line[5:-5:10]])
        ground = simulation.hit(satellite, rays)
        alpha = geometry.alpha(ground, satellite).angle_deg
        np.testing.assert_allclose(abs(alpha), 4 + geometry.latitude_deg(ground) / 10, atol=0.05)
        signs |= set(np.sign(alpha))
    assert signs == {-1, 1}
    expected = mask.pfd_db(25, heat.b_deg[:, None], heat.c_deg)
    assert np.isnan(heat.levels_db[0, 0])  # off the Earth
    assert np.nanmax(abs(heat.levels_db - expected)) < 1e-9
    lone = picture.pfd_picture(mask, [picture.Zone("alpha", zone.curve, None)], None, [])
    assert "needs the satellite's height" in lone.notes[0]
