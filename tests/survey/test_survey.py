"""Whole surveys, and the ways in which one could pass wrongly."""

import csv
import dataclasses
import json
import shlex

import pytest
from jsonschema import validate as fits_schema
from typer.testing import CliRunner

import epfd
from epfd._cli import build_app
from reference_engine.examination.planning.runs import plan_runs
from reference_engine.examination.readings import Readings
from reference_engine.filed.limits import article_22
from reference_engine.filed.masks import PfdMask
from reference_engine.filed.model import DownlinkBand, Filing, Geometry, Orbit
from reference_engine.running.execution import Runner, Threads
from reference_engine.running.stages import Method, Order
from reference_engine.survey import stages
from reference_engine.survey.confirming import Shortlist
from reference_engine.survey.estimating.family import family_of
from reference_engine.survey.grid import GridJob
from reference_engine.survey.scope import Area, Scope
from reference_engine.survey.search import Search, full_depth, quick_depth
from schemas import json_schema
from tests.engine import systems
from tests.reports.helper import words, written
from tests.survey.filings import HEO, ONE_CURVE, angles, box, edit, filed, outline

QUICK = ONE_CURVE | {"spacing_deg": 15}
SHORT = QUICK | {"step_s": 170.0, "steps": 500}


def shallow(family, scope, spacing_deg):
    depth = full_depth(family, scope, spacing_deg)
    return dataclasses.replace(depth, efforts=(1, 2, 6), promoted=6, climbers=1, finalists=2)


@pytest.fixture(scope="module", autouse=True)
def little_effort():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stages, "_RUNS_BUDGET_S", 0.05)
        patch.setattr(stages, "full_depth", shallow)
        yield


@pytest.fixture(scope="module")
def stripe(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stripe")
    filing = epfd.example("stripe", folder / "filing")
    return filing, folder / "out", epfd.survey(filing, out=folder / "out", **QUICK)


def test_a_stripe_of_one_degree_is_found_between_rows_fifteen_apart(stripe):
    filing, _, result = stripe
    (curve,) = result.curves
    assert (result.verdict, curve.spacing.lat_deg) == ("fail", 15)
    assert 40.5 < curve.worst.geometry.lat_deg <= 41.5
    (standard,) = epfd.examine(filing, challenge=False, **ONE_CURVE).runs
    assert (curve.standard.geometry, curve.standard.cdf) == (standard.geometry, standard.cdf)
    assert curve.standard.margin_db == standard.margin_db > 0 > result.margin_db


def test_examine_makes_the_worst_run_again_from_what_the_report_says(stripe):
    filing, out, result = stripe
    said = words((out / "report.html").read_text(encoding="utf-8"), "//section//code")[-1]
    geometry = shlex.split(said)[0].removeprefix("--geometry=").split(",")
    (run,) = epfd.examine(filing, geometry=list(map(float, geometry)), **ONE_CURVE).runs
    assert (run.cdf, run.margin_db) == (result.curves[0].worst.cdf, result.margin_db)


def test_the_record_the_report_and_the_exports_agree(stripe, tmp_path):
    _, out, result = stripe
    fits_schema(json.loads((out / "survey.json").read_bytes()), json_schema("survey"))
    assert epfd.load(out) == result
    again = epfd.report(
        out,
        out=tmp_path / "report.html",
        csv=tmp_path / "survey.csv",
        geojson=tmp_path / "survey.geojson",
    )
    assert not again.passed and "not the finding" in again.text
    assert [path.read_bytes() for path in again.files] == [
        (out / path.name).read_bytes() for path in again.files
    ]
    (banner,) = words(again.files[0].read_text(encoding="utf-8"), "//*[@id='verdict']")
    assert "not the finding of Rec. ITU-R S.1503" in banner and "every 15° of latitude" in banner

    with (out / "survey.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    (worst,) = [row for row in rows if row["worst"] == "True"]
    assert (len(rows), float(worst["margin_db"]), worst["source"]) == (
        len(result.curves[0].cells),
        result.margin_db,
        "run",
    )
    last = json.loads((out / "survey.geojson").read_bytes())["features"][-1]
    assert last["geometry"]["coordinates"] == angles(result.curves[0].worst.geometry)[1::-1]


@pytest.mark.parametrize(
    "change",
    [
        lambda record: record.update(verdict="pass"),
        lambda record: record.update(complete=True),
        lambda record: record.update(curves=[]),
        lambda record: (
            record.update(verdict="pass", margin_db=1.0),
            record["curves"][0].update(verdict="pass", margin_db=1.0),
        ),
    ],
)
def test_a_record_that_was_edited_into_a_pass_is_refused(change, stripe, tmp_path):
    content = stripe[2].model_dump(mode="json")
    change(content)
    with pytest.raises(epfd.InputError, match="damaged or was edited"):
        epfd.report(written(tmp_path, content))


def test_the_same_survey_resumes_without_computing(stripe, monkeypatch):
    filing, out, result = stripe
    monkeypatch.setattr(Threads, "submit", None)
    assert epfd.survey(filing, out=out, **QUICK).curves == result.curves


def test_an_area_and_gso_positions_confine_every_cell(stripe, tmp_path):
    area = outline(tmp_path, box(172.2, -44.3, 185.5, -43.1))  # between rows, and across 180°
    result = epfd.survey(stripe[0], area=area, gso=[156, "-177:-170", 10], **QUICK)
    (curve,) = result.curves
    assert result.passed and not curve.standard.in_scope
    for lat_deg, lon_deg, gso_lon_deg, *_ in curve.cells:
        assert -44.3 <= lat_deg <= -43.1 and 172.2 <= lon_deg % 360 <= 185.5
        assert gso_lon_deg == 156 or -177 <= gso_lon_deg <= -170
    assert "sees the GSO at 10° east, so that was not surveyed" in result.notes[0]
    assert {cell[2] == 156 for cell in curve.cells} == {True, False}


@pytest.mark.parametrize("axis", ["latitude", "deltaLongitude"])
def test_a_hot_degree_of_the_mask_is_found_without_the_help_of_d3(axis):
    """It fails by 10 dB, and only for a station that has it in the beam."""
    ridge = {22.2: -200, 22.7: -154, 23.7: -154, 24.2: -200}
    tables = {a: {0: {0: db}} for a, db in {22.2: -200, 23.2: -154, 24.2: -200}.items()}
    mask = PfdMask.of(tables if axis == "latitude" else {0: {0: ridge}}, low_mhz=18400)
    fleet = systems.walker(Orbit(1200, 1200, 70), 2, 3)
    band = DownlinkBand(18400, 18600, "", systems.parameters(5, 10), (mask,) * 6)
    run = plan_runs(Filing(1, "", fleet, (band,)), article_22())[-2]  # 5 m, with a beam of 0.2°
    family = family_of([Order(run, run.timing(Readings()))], Method(), timing_given=False)
    with Threads(1) as workers:
        search = Search(family, Scope(), quick_depth(family), Runner(workers), "")
        search.lay_grid()
    assert search.least_db()[0] == pytest.approx(-10, abs=0.3)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"gso": 100}, "no point of the area sees a GSO position"),
        ({"min_elevation_deg": 60}, "no point of the area sees a GSO position"),
        ({"gso": []}, "nothing would be protected"),
        ({"gso": "19.2E"}, "West is negative"),
        ({"spacing_deg": 0}, "from 0.5 to 15"),
        ({"direction": "up"}, "no run fits that selection"),
    ],
)
def test_options_that_leave_nothing_are_an_error_not_a_pass(options, said, stripe, tmp_path):
    with pytest.raises(epfd.InputError, match=said):
        epfd.survey(stripe[0], area=outline(tmp_path, box(-60, 50, -50, 55)), **options)


def test_what_was_not_examined_leaves_a_survey_incomplete(tmp_path):
    area = outline(tmp_path, content={"type": "Point", "coordinates": [5, 45]})
    options = {"area": area, "gso": 0, "jobs": 1}
    filing = filed(tmp_path / "sound", HEO, planes=2)
    whole = epfd.survey(filing, **options | {"spacing_deg": 15})
    assert (whole.passed, whole.complete, len(whole.curves)) == (True, True, 6)

    edit(filing / "grp.csv", "18600", "20200")
    gap = epfd.survey(filing, **options | SHORT)
    assert gap.passed and not gap.complete
    assert any("Table 22-1C was not examined" in caveat for caveat in gap.caveats)

    silent = epfd.survey(
        filed(tmp_path / "silent", pfd_db=-950), out=tmp_path / "out", **options | SHORT
    )
    assert silent.margin_db is None and "nothing ever transmitted" in " ".join(silent.caveats)
    assert "INCOMPLETE" in epfd.report(tmp_path / "out").text


def test_a_specific_station_is_found_at_its_own_longitude(tmp_path):
    filing = filed(
        tmp_path / "filing", up_mhz=(27500, 28600), station_eirp_db=50, planes=2, per_plane=3
    )
    edit(filing / "e_as_stn.csv", "stn_type,bmwdth", "stn_type,bmwdth,lat_dec,long_dec")
    edit(filing / "e_as_stn.csv", "TERMINAL,T,2", "GATEWAY,S,2,-33.3,117.7")
    edit(filing / "mask_lnk2.csv", ",3,-1", ",3,1")
    edit(filing / "mask_3.xml", 'ES_ID="-1"', 'ES_ID="1"')
    (curve,) = epfd.survey(
        filing, direction="up", gso=150, spacing_deg=15, jobs=1, step_s=170, steps=500
    ).curves
    assert angles(curve.worst.geometry) == pytest.approx([-33.3, 117.7, 150], abs=1.5)


def test_runs_go_on_beyond_the_budget_while_a_pass_is_in_doubt():
    places = [Geometry(lat_deg, 0, 0) for lat_deg in range(9)]
    shortlist = Shortlist(dict.fromkeys(places, -1.0), trusted=9, affordable=1)
    while wanted := shortlist.next_places():
        shortlist.found_db |= dict.fromkeys(wanted, 0.5)
    assert (list(shortlist.found_db), shortlist.doubts()) == (places[:4], places[4:])
    shortlist.found_db[places[4]] = -0.1
    assert shortlist.doubts() == shortlist.next_places() == []


def test_a_pass_by_less_than_the_error_of_the_estimates_is_narrow():
    place = Geometry(0, 0, 0)
    for estimate_db, found_db, narrow in ((0.15, 0.1, True), (0.55, 0.5, False), (1.3, 0.5, True)):
        assert Shortlist({place: estimate_db}, 1, 1, {place: found_db}).is_narrow == narrow


def test_a_run_far_above_its_estimate_puts_a_pass_in_doubt():
    first, second = Geometry(0, 0, 0), Geometry(9, 0, 0)
    for found_db, astray in ((9.0, False), (20.0, True), (float("inf"), True)):
        shortlist = Shortlist({first: 8.0, second: 8.5}, 2, 2, {first: found_db, second: 8.4})
        assert shortlist.is_astray == astray
    assert not Shortlist({first: -8.0}, 1, 1, {first: -1.0}).is_astray


def test_a_site_between_the_fine_rows_is_scanned_for_a_satellite_in_its_beam():
    ridge = {19.2: -200, 19.7: -154, 20.7: -154, 21.2: -200}
    mask = PfdMask.of({0: {0: ridge}}, low_mhz=18400)
    band = DownlinkBand(18400, 18600, "", systems.parameters(5, 10), (mask,) * 6)
    filing = Filing(1, "", systems.walker(Orbit(1200, 1200, 70), 2, 3), (band,))
    run = plan_runs(filing, article_22())[-2]
    family = family_of([Order(run, run.timing(Readings()))], Method(), timing_given=False)
    spacing = full_depth(family, Scope()).spacing
    on_a_row, between = (
        GridJob("fast", family, Scope(Area((), ((7.0, lat_deg),))), spacing)._spots()
        for lat_deg in (12.0, 12.1)
    )
    hot = [offset for _, offset in on_a_row if 20 < abs(offset) < 40]
    assert hot and {lat_deg for lat_deg, _ in between} == {12.1}
    assert min(abs(offset - hot[0]) for _, offset in between) < 1.5


def test_the_command_gives_its_verdict_as_its_status(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    filed(tmp_path / "filing")
    outline(tmp_path, box(0, 10, 4, 12))
    options = "--area area.geojson --gso=-5,7:9 --dish 1 --bandwidth 40 --step 170 --steps 500"
    arguments = f"survey filing --out out --json --strict --spacing 15 {options}".split()
    done = CliRunner().invoke(build_app(), arguments)
    record = json.loads(done.stdout)
    assert (done.exit_code, record["verdict"], record["gso_ranges_deg"]) == (
        1,
        "pass",
        [[-5, -5], [7, 9]],
    )
    assert "incomplete, which --strict fails" in done.stderr
