import json

import pytest
from lxml import html

from epfd._api.compare import compare
from reference_engine.basics.errors import InputError, OutputError
from reference_engine.filed.model import Geometry
from reports.part_e import comparison
from tests.conformance.helper import memorised, record_of, schema
from tests.validator.draft import access_file
from validator.results.files import read_runs
from validator.results.runs import RunKey, match_runs

# The time exceeded falls tenfold in each dB: 100% at -170 dB and 0.01% at -166 dB.
CDF = [[(n - 1700) / 10, 100 * 10 ** (-n / 10)] for n in range(1, 46)] + [[-165.4, 0]]
RUN = {
    "direction": "down",
    "table": "22-1A",
    "service": "FSS",
    "frequency_mhz": 10700.02,
    "dish_m": 1.2,
    "bandwidth_khz": 40,
    "geometry": {"lat_deg": 31.5, "lon_deg": 179.98, "gso_lon_deg": 170.25},
    "step_s": 4.256,
    "steps": 23811330,
    "verdict": "pass",
    "cdf": CDF,
}
UP = RUN | {"direction": "up", "table": "22-2", "frequency_mhz": 14000.02, "dish_m": None}


def shifted(db):
    return [[round(level + db, 1), percent] for level, percent in CDF]


@pytest.fixture
def write(tmp_path):
    def save(name, *content):
        text = (
            content[0]
            if isinstance(content[0], str)
            else json.dumps({"format": 1, "runs": content})
        )
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def lines(header, row, rows=CDF):
    return "\n".join([header, *(row(level, percent) for level, percent in rows)]).lstrip()


def differing(outcome):
    return [one.aspect for run in outcome.runs for one in run.findings if one.agrees is False]


@pytest.mark.parametrize(
    ("change", "aspects"),
    [
        ({}, []),
        ({"cdf": shifted(0.1), "steps": 23824941}, []),
        ({"geometry": RUN["geometry"] | {"lon_deg": -179.99}}, []),
        ({"cdf": shifted(-0.2)}, ["cdf"]),
        ({"cdf": []}, ["cdf"]),
        ({"cdf": [*CDF[:-1], [-165.4, 1e-7], [-160, 0]]}, ["cdf"]),
        ({"geometry": RUN["geometry"] | {"gso_lon_deg": 170.5}}, ["geometry"]),
        ({"step_s": 4.257}, ["step"]),
        ({"steps": 24000000}, ["steps"]),
        ({"verdict": "fail"}, ["verdict"]),
    ],
)
def test_each_aspect_is_judged_either_way_round(write, change, aspects):
    files = write("a.json", RUN), write("b.json", RUN | change)
    for pair in (files, files[::-1]):
        outcome = compare(*pair)
        assert (differing(outcome), outcome.agrees) == (aspects, not aspects)
        assert compare(*pair, ignore=aspects).agrees


def test_the_gap_by_percentile(write):
    files = write("a.json", RUN), write("b.json", RUN | {"cdf": shifted(1.5)})
    (run,) = compare(*files).runs
    rows = {one.percent: (one.first_db, one.second_db, one.gap_db) for one in run.percentiles}
    assert rows[90] == (None, None, None)
    assert (rows[1], rows[0]) == ((-168, -166.5, 1.5), (-165.4, -163.9, 1.5))
    assert run.largest_gap_db == 1.5
    assert compare(*files, level_db=1.5).agrees and not compare(*files, level_db=1.4).agrees


def test_a_gap_between_the_listed_percentiles_is_found(write):
    bulge = [[level, 7 if -168.9 <= level <= -168.2 else percent] for level, percent in CDF]
    (run,) = compare(write("a.json", RUN), write("b.json", RUN | {"cdf": bulge})).runs
    assert all(one.agrees for one in run.percentiles) and not run.agrees


def test_a_plateau_does_not_turn_a_few_samples_into_a_gap(write):
    def plateau(percent):
        return RUN | {"cdf": [[-180, 50], [-179.9, percent], [-170, 0]]}

    files = write("a.json", plateau(2.0)), write("b.json", plateau(2.01))
    assert compare(*files).agrees and not compare(*files, time_percent=0).agrees


def test_runs_are_paired_by_what_they_are_and_none_goes_missing(write):
    wide = RUN | {"bandwidth_khz": 1000, "cdf": shifted(14)}
    first = write("a.json", RUN, wide, UP)
    assert compare(first, write("b.json", UP, wide, RUN)).agrees
    fewer = write("c.json", wide)
    outcome = compare(first, fewer)
    assert not outcome.agrees and len(outcome.only_in_first) == 2
    assert compare(first, fewer, common=True).agrees
    assert not compare(write("d.json", UP), fewer, common=True).agrees


def test_doubtful_pairs_are_refused_and_twins_go_in_order():
    small, large, unknown = RunKey(dish_m=0.6), RunKey(dish_m=1.2), RunKey()
    assert match_runs([small, small, large], [small, small]) == [(0, 0), (1, 1), (2, None)]
    assert match_runs([small], [RunKey(beamwidth_deg=4)]) == [(0, None), (None, 0)]
    for first, second in (
        ([unknown], [small, large]),
        ([small, large], [unknown, unknown]),
        ([small], [small, small]),
    ):
        with pytest.raises(InputError, match="fits 2 runs"):
            match_runs(first, second)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("level_db,percent_exceeded", "{},{!r}".format),
        ("", "{},{!r}".format),
        ("", lambda level, percent: f"{level};{percent!r}".replace(".", ",")),
        ("My run\n\nEPFD (dBW/m2)\t% of time exceeded", "{}\t{!r}%".format),
        ("sequence,epfd,calc_percentage,limit_percentage", "1,{},{!r},5".format),
        ("epfd_db,percent_not_exceeded", lambda level, percent: f"{level},{100 - percent!r}"),
        ("level,percent", lambda level, percent: f"{level},{100 - percent!r}"),
    ],
)
def test_a_cdf_in_csv(write, header, row):
    (run,) = read_runs(write("a.csv", lines(header, row, CDF[::-1])))
    assert [list(point) for point in run.cdf] == [pytest.approx(point, rel=1e-6) for point in CDF]


def test_a_bare_csv_needs_a_choice_of_run(write):
    files = write("a.json", RUN, UP), write("b.csv", lines("", "{},{!r}".format))
    with pytest.raises(InputError, match="Choose with --direction"):
        compare(*files)
    for choice in (
        {"direction": "up"},
        {"dish_m": 1.2},
        {"frequency_mhz": 14000},
        {"table": "22-1a"},
    ):
        assert compare(*files, **choice).agrees
    with pytest.raises(InputError, match=r"no such run. Choose among: down, 22-1A, 10700.02 MHz"):
        compare(*files, bandwidth_khz=4)


def test_a_csv_may_describe_several_runs(write):
    header = "direction,dish_m,lat_deg,lon_deg,gso_lon_deg,step_s,steps,verdict,level,percent"
    rows = [
        "down,0.6,1,2,3,0.5,900,PASS,-170,1",
        "epfd(up),,4,5,6,2,70,fail,,",
        "down,0.6,1,2,3,0.5,900,PASS,-169.9,0",
    ]
    down, up = read_runs(write("a.csv", "\n".join([header, *rows])))
    assert (down.key, down.geometry, down.steps) == (
        RunKey("down", dish_m=0.6),
        Geometry(1, 2, 3),
        900,
    )
    assert (down.cdf, up.cdf, up.key.direction, up.verdict) == (
        ((-170, 1), (-169.9, 0)),
        (),
        "up",
        "fail",
    )


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.csv", "level_db,percent_exceeded\n", "holds no run"),
        ("a.csv", "level_db,percent_exceeded\n-170,x", "line 2, column percent_exceeded: 'x'"),
        ("a.csv", "-170,5\n-169.9,", "line 2, column percent: an empty cell"),
        ("a.csv", "level_db,percent_exceeded\n-170,1\n-169,2", "call it percent_not_exceeded"),
        ("a.csv", "level_db,percent_exceeded\n-170,1\n-170,2", "two percentages"),
        ("a.csv", "level_db,percent_exceeded\n1,-170", "not a point of a CDF"),
        ("a.csv", "level,percent\n-171,2\n#DIV/0!,1", "line 3, column level: '#DIV/0!' is not a"),
        ("a.csv", "x,y\n-170,1", "cannot tell which column"),
        ("a.csv", "direction,level,percent\nleft,-170,1", "Use down or up or is"),
        ("a.csv", "lat_deg,level,percent\n5,-170,1", "both longitudes"),
        ("a.json", '{"runs": [', "not valid JSON"),
        ("a.json", '{"findings": []}', "no runs and no cases"),
        ("a.json", '{"format": 2, "runs": []}', "format"),
        ("a.json", json.dumps({"runs": [RUN | {"cdf": [[-170, float("nan")]]}]}), "runs.0.cdf.0.1"),
        ("a.json", json.dumps({"runs": [RUN | {"steps": 0}]}), "must be above 0"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(write, name, text, said):
    with pytest.raises(InputError, match=f"{name}.*{said}"):
        read_runs(write(name, text))


def bureau(path, **change):
    result = {
        "result_id": 7,
        "ntc_id": 101,
        "epfd_type": "X",
        "service": "FSS",
        "freq_used": 10700.02,
        "reference_bandwidth": 0.04,
        "dish_size": 1.2,
        "beamwidth": 1.634,
        "worst_es_lat": 31.5,
        "worst_es_long": 179.98,
        "worst_gso_long": 170.25,
        "fine_timestep_used": 4.256,
        "number_timesteps": 23811330,
        "percentage_complete": 100.0,
        "pass": -1,
    }
    points = [
        {"result_id": 7, "sequence": n, "epfd": level, "calc_percentage": float(percent)}
        for n, (level, percent) in enumerate(shifted(0.1))
    ]
    return access_file(path, {"results": [result | change], "cdf": points[::-1]})


def test_the_bureaus_database(write, tmp_path):
    ours, theirs = write("a.json", RUN), bureau(tmp_path / "EPFDRESULTS_1.MDB")
    (run,) = read_runs(theirs)
    assert run.key == RunKey("down", 10700.02, 1.2, None, 40, "FSS", notice=101)
    assert (run.geometry, run.step_s, run.verdict) == (
        Geometry(31.5, 179.98, 170.25),
        4.256,
        "pass",
    )
    assert compare(ours, theirs).agrees
    assert differing(compare(ours, bureau(tmp_path / "b.mdb", percentage_complete=80.0))) == [
        "complete"
    ]
    assert differing(compare(ours, bureau(tmp_path / "c.mdb", **{"pass": 0}))) == ["verdict"]
    with pytest.raises(InputError, match="Name an EPFDRESULTS database"):
        read_runs(access_file(tmp_path / "d.mdb", {"orbit": [{"orb_id": 1}]}))


def test_records_make_a_grid(write, tmp_path):
    def save(name, function, **selection):
        return write(name, record_of(function, **selection).model_dump_json())

    def wrong_once(request):
        return {} if request["id"] == "cdf.silent.all" else memorised(request)

    ids = {"ids": ["cdf.silent.*"]}
    good, bad = save("a.json", memorised, **ids), save("b.json", wrong_once, **ids)
    outcome = compare(good, bad, good, out=tmp_path / "out")
    assert [(row.id, row.statuses) for row in outcome.cases if not row.agrees] == [
        ("cdf.silent.all", ("passed", "failed", "passed"))
    ]
    assert not outcome.agrees and "cdf.silent.all  passed  failed" in comparison.text(outcome)
    more = save("c.json", memorised, ops=["cdf"])
    assert not compare(good, more).agrees and compare(good, more, common=True).agrees
    older = json.loads(good.read_text(encoding="utf-8")) | {"suite_digest": "0"}
    with pytest.raises(InputError, match="different suites"):
        compare(good, write("d.json", json.dumps(older)))
    with pytest.raises(InputError, match="conformance records alone"):
        compare(good, write("e.json", RUN))


@pytest.mark.parametrize(
    "options",
    [
        {"level_db": -1},
        {"level_db": float("nan")},
        {"ignore": ["all"]},
        {"direction": "left"},
        {"ignore": ["geometry", "step", "steps", "cdf", "verdict"]},
    ],
)
def test_bad_options_are_refused(write, options):
    with pytest.raises(InputError):
        compare(write("a.json", RUN), write("b.json", RUN), **options)


def test_the_command_and_its_report(write, tmp_path, epfd_command):
    named = RUN | {"scenario": "<b>$x^$\x1b"}
    write("results.json", named)
    write("b.json", named | {"cdf": shifted(1)})
    done = epfd_command("compare", ".", "b.json", "--out", "out", "--json")
    assert done.returncode == 1
    schema("comparison").validate(json.loads(done.stdout))
    page = html.parse(tmp_path / "out" / "report.html")
    assert len(page.xpath("//svg")) == 1 and not page.xpath("//b")
    assert epfd_command("compare", "b.json", "results.json", "--level-db", 1).returncode == 0
    assert epfd_command("compare", "b.json", "none.json").returncode == 2
    with pytest.raises(OutputError, match="Choose another folder"):
        compare(tmp_path, tmp_path, out=tmp_path)
