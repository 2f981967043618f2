"""Other programs' layouts, and how much two files have in common."""

import csv
import json
from collections import Counter

import pytest

from conformance_cases.comparison import grid
from conformance_cases.running.replies import Reply
from conformance_cases.suite import releases
from epfd._api.compare import compare
from reference_engine.basics.errors import InputError
from reports.part_e import comparison
from tests.conformance.helper import ROOT, memorised, record_of, schema
from tests.conformance.test_compare import CDF, RUN, UP, differing, lines
from validator.results.files import read_runs

COUNTS = Counter({-1753: 400, -1752: 90, -1731: 7, -1730: 2, -1668: 1})  # of samples, by bin


@pytest.fixture
def write(tmp_path):
    def save(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def table(header, bins, inclusive, steps):
    def percent(level):
        return 100 * sum(n for own, n in COUNTS.items() if own > level - inclusive) / steps

    return lines(header, "{},{}".format, [(level / 10, percent(level)) for level in bins])


@pytest.mark.parametrize(
    ("header", "bins", "inclusive", "steps"),
    [
        ("epfd,time_exceeded_pct", COUNTS, True, 500),
        ("epfd,time_exceeded_pct", COUNTS, True, 2000),  # most steps are silent
        ("epfd,time_exceeded_pct", COUNTS, False, 2000),
        ("epfd,time_exceeded_pct", range(-1753, -1667), True, 500),
        ("level_db,percent_at_or_above", [*COUNTS, -1667], True, 2000),
        ("", COUNTS, True, 500),
    ],
)
def test_the_same_samples_agree_exactly_in_any_layout(write, header, bins, inclusive, steps):
    ours = write("a.csv", table("level_db,percent_exceeded", range(-1753, -1667), False, steps))
    theirs = write("b.csv", table(header, bins, inclusive, steps))
    outcome = compare(ours, theirs, level_db=0, time_percent=0)
    assert outcome.agrees and outcome.runs[0].extent.percent == 100
    assert ("at or above" in comparison.text(outcome)) == inclusive


def test_occupied_bins_that_are_not_the_same_still_differ(write):
    text = table("epfd,pct", COUNTS, True, 500)
    moved = write("b.csv", text.replace("-173.1", "-174.0"))
    assert not compare(write("a.csv", text), moved).agrees


@pytest.mark.parametrize(
    "head",
    [
        "# run 7, 40 kHz, dish of 1.2 m, north\nepfd_dbw_m2,pct_of_time_above",
        "# epfd level, percent of the time, by my program\nlevel_x,exceeded",
        "Title, with, many, commas\n\nEPFD [dB],Time exceeded [%]",
        "# level_db,percent_exceeded",
        "# only a remark, with a comma",
    ],
)
def test_remarks_above_the_table_are_not_its_header(write, head):
    (run,) = read_runs(write("a.csv", lines(head, "{},{!r}".format)))
    assert [list(point) for point in run.cdf] == CDF


def test_columns_may_be_parted_by_blanks(write):
    (run,) = read_runs(write("a.dat", lines("# plotted", "  {}   {!r}".format)))
    assert [list(point) for point in run.cdf] == CDF


@pytest.mark.parametrize("kept", [1, 3, 30])
def test_the_top_of_a_distribution_is_too_little(write, kept, tmp_path):
    whole = write("a.json", json.dumps({"runs": [RUN]}))
    top = write("b.json", json.dumps({"runs": [RUN | {"cdf": CDF[-kept:]}]}))
    for pair in ((whole, top), (top, whole)):
        outcome = compare(*pair, out=tmp_path / "out")
        assert (outcome.agrees, outcome.too_little) == (False, True)
        assert (outcome.runs[0].extent.bins, outcome.runs[0].extent.of_bins) == (kept, len(CDF))
        assert f"TOO LITTLE: Runs that agree: 0 of 1. Bins compared: {kept} of 46" in (
            comparison.text(outcome)
        )
    schema("comparison").validate(outcome.model_dump(mode="json"))
    assert "Too little" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    rows = write("c.csv", lines("", "{},{!r}".format, CDF[-kept:]))
    assert compare(whole, rows, least_percent=0).agrees


def test_rows_of_padding_add_no_depth(write):
    whole = write("a.json", json.dumps({"runs": [RUN]}))
    padded = write("b.csv", lines("", "{},{!r}".format, [*CDF[-2:], [-165.3, 0], [-60, 0]]))
    outcome = compare(whole, padded)
    assert outcome.too_little and outcome.runs[0].extent.bins == 2


def test_a_results_json_has_no_time_under_its_lowest_bin(write):
    deeper = [[-181, 99], [-176, 90], *CDF]
    whole = write("a.json", json.dumps({"runs": [RUN | {"cdf": deeper}]}))
    higher = write("b.json", json.dumps({"runs": [RUN]}))
    assert differing(compare(whole, higher)) == differing(compare(higher, whole)) == ["floor"]
    assert compare(whole, write("c.csv", lines("", "{},{!r}".format))).agrees
    stray = [[-181, CDF[0][1] + 0.02], [-176, CDF[0][1] + 0.01], *CDF]  # a few samples
    assert compare(write("d.json", json.dumps({"runs": [RUN | {"cdf": stray}]})), higher).agrees


@pytest.mark.parametrize(
    ("top", "change", "aspects", "ignore"),
    [
        ({"verdict": "pass"}, {"max_epfd_db": -165.31}, [], []),
        ({"verdict": "fail"}, {}, ["overall"], ["verdict"]),
        ({}, {"max_epfd_db": -165.7}, ["peak"], ["cdf"]),
    ],
)
def test_what_a_file_says_beside_its_runs_is_compared(write, top, change, aspects, ignore):
    plain = write("a.json", json.dumps({"runs": [RUN]}))
    other = write("b.json", json.dumps(top | {"runs": [RUN | change]}))
    outcome = compare(plain, other)
    assert (differing(outcome), outcome.agrees) == (aspects, not aspects)
    assert ("DIFFERS" in comparison.text(outcome)) == bool(aspects)
    assert compare(plain, other, ignore=ignore).agrees


def test_a_verdict_in_another_language_is_read_or_refused(write):
    def theirs(word):
        rows = lines("epfd_type,pass,epfd,calc_percentage", f"D,{word},{{}},{{!r}}".format)
        return write("b.csv", rows)

    ours = write("a.json", json.dumps({"runs": [RUN]}))
    assert compare(ours, theirs("VERDADERO")).agrees
    assert differing(compare(ours, theirs("Faux"))) == ["verdict"]
    with pytest.raises(InputError, match="'EPÄTOSI' is unknown"):
        compare(ours, theirs("EPÄTOSI"))
    assert compare(ours, theirs("EPÄTOSI"), ignore=["verdict"]).agrees


def test_a_peak_alone_agrees_with_nothing_unless_it_is_a_whole_run(write):
    peak = write("a.csv", "-165.4,0")
    assert compare(peak, peak).too_little
    steady = write("a.json", json.dumps({"runs": [RUN | {"cdf": [[-165.4, 0]]}]}))
    assert compare(steady, steady).agrees


def test_a_floor_far_below_the_peak_is_enough(write):
    tail = [[-230, 4], [-175, 1], [-170, 0]]
    files = [
        write(name, lines("", "{},{}".format, rows))
        for name, rows in (("a.csv", [[-1030, 90], *tail]), ("b.csv", tail))
    ]
    assert compare(*files).agrees


def exported(folder, names=("results.csv", "cdf.csv"), separator=","):
    """Two runs, in another order than ours, as Access exports the Bureau's tables."""
    facts = {"reference_bandwidth": 0.04, "fine_timestep_used": 4.256, "pass": "TRUE"}
    results = [
        {"result_id": 8, "epfd_type": "U", "freq_used": 14000.02, "dish_size": 0} | facts,
        {"result_id": 3, "epfd_type": "D", "freq_used": 10700.02, "dish_size": 1.2} | facts,
    ]
    points = [
        {"result_id": run, "sequence": n, "epfd": round(level + db, 1), "calc_percentage": percent}
        | {"limit_percentage": 1}
        for run, db in ((3, 0), (8, 5))
        for n, (level, percent) in enumerate(CDF)
    ]
    by_id = {row["result_id"]: row for row in results}
    joined = [by_id[point["result_id"]] | point for point in points]
    folder.mkdir()
    for name, rows in zip((*names, "query.csv"), (results, points, joined), strict=True):
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), delimiter=separator)
            writer.writeheader()
            writer.writerows(rows)
    return folder


@pytest.mark.parametrize(
    ("names", "separator"),
    [(("results.csv", "cdf.csv"), ","), (("EPFDRESULTS_results.txt", "EPFDRESULTS_CDF.txt"), ";")],
)
def test_exports_of_the_bureaus_tables(write, tmp_path, names, separator):
    up = UP | {"cdf": [[round(level + 5, 1), percent] for level, percent in CDF]}
    ours = write("a.json", json.dumps({"runs": [RUN, up]}))
    folder = exported(tmp_path / "theirs", names, separator)
    for name in (".", *names, "query.csv"):
        outcome = compare(ours, folder / name)
        assert outcome.agrees and len(outcome.runs) == 2, name
    assert not compare(write("b.json", json.dumps({"runs": [RUN, UP]})), folder).agrees


@pytest.mark.parametrize(("lost", "left"), [("cdf.csv", "results.csv"), ("results.csv", "cdf.csv")])
def test_one_of_the_bureaus_tables_asks_for_the_other(write, tmp_path, lost, left):
    folder = exported(tmp_path / "theirs")
    (folder / lost).unlink()
    with pytest.raises(InputError, match="beside it"):
        compare(write("a.json", json.dumps({"runs": [RUN, UP]})), folder / left)


def test_records_that_answer_nothing_do_not_agree(write):
    silent = record_of(lambda _: Reply("unsupported"), ids=["cdf.silent.*"])
    path = write("a.json", silent.model_dump_json())
    assert compare(path, path).too_little and not compare(path, path).agrees


def test_a_record_of_the_released_suite_is_compared_on_the_cases_that_are_unchanged(
    write, monkeypatch
):
    old = ROOT / "tests" / "reports" / "format1" / "conformance.json"
    ids = [case["id"] for case in json.loads(old.read_text(encoding="utf-8"))["cases"]]
    today = record_of(memorised, ids=ids).model_copy(update={"suite_digest": "today"})
    monkeypatch.setattr(releases, "suite_digest", lambda: "today")
    new = write("new.json", today.model_dump_json())
    assert compare(old, old).agrees and compare(old, new).agrees

    def revised(digest):
        return releases.fingerprints(digest) | ({ids[0]: "other"} if digest == "today" else {})

    monkeypatch.setattr(grid, "fingerprints", revised)
    assert not compare(old, new).agrees
    assert [row.id for row in compare(old, new, common=True).cases] == ids[1:]


def test_the_reported_files(reference_files):
    folder = reference_files / "cases" / "results"
    assert compare(folder / "above.csv", folder / "at-or-above.csv", level_db=0).agrees
    assert compare(folder / "comment-first.csv", folder / "comment-first.csv").agrees
