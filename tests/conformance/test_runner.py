"""The runner against candidates that are wrong, partial or broken."""

import json
import re
import sys
import time
from pathlib import Path

import pytest
from lxml import etree, html

from conformance_cases.comparison.grid import parse_conformance
from conformance_cases.protocol.operations import OPERATIONS
from conformance_cases.running.replies import Reply
from conformance_cases.running.selection import Selection, questions, read_known_failures
from epfd._api.conform import conform, export_cases
from reference_engine.basics.errors import InputError, OutputError
from reports.part_e import conformance
from tests.conformance.helper import ADAPTER, memorised, record_of, schema, scripted

SILENT = ["cdf.silent.half", "cdf.silent.one-heard", "cdf.silent.all"]
REQUIRED = tuple(op for op, one in OPERATIONS.items() if one.required)


def statuses(record):
    return [one.status for one in record.cases]


@pytest.mark.parametrize(
    ("behaviour", "said"),
    [
        ("crash", "ended with status 3"),
        ("hang", "No reply within 1.5 s"),
        ("endless-line", "line of more than 4 MB"),
        ("endless-lines", "not JSON"),
        ("endless-blanks", "No reply within 1.5 s"),
        ("rubbish", "not JSON"),
        ("nested", "not JSON"),
        ("list", "not an object with an id"),
        ("other-id", 'answered the id "another"'),
        ("nan", "NaN"),
        ("overflow", "1e999"),
        ("empty", "exactly one of"),
        ("both", "exactly one of"),
        ("error", "no luck"),
    ],
)
def test_a_breach_costs_one_case_and_the_rest_are_asked(behaviour, said, tmp_path):
    record = conform(scripted(behaviour, SILENT[1]), cases=SILENT, timeout_s=1.5, out=tmp_path)
    assert (statuses(record), record.verdict) == (["passed", "error", "passed"], "fails")
    assert said in record.cases[1].message
    assert said in etree.parse(tmp_path / "junit.xml").find(".//error").get("message")
    assert not html.parse(tmp_path / "report.html").xpath("//script | //b")
    assert not re.search("[\x00\x1b]", conformance.text(record))


def test_standard_error_is_kept_with_the_case_and_bounded():
    crashed = conform(scripted("crash", SILENT[0]), cases=SILENT)
    assert "out of cheese" in crashed.cases[0].stderr
    chatty = conform(scripted("chatty", SILENT[0]), cases=SILENT)
    assert chatty.passed and chatty.stderr.endswith("last word") and len(chatty.stderr) < 20_000


def test_a_byte_order_mark_and_blank_lines_are_no_breach():
    assert conform(scripted("windows", "hello", "*"), cases=SILENT).summary.passed == 3


def test_restarts_are_capped():
    record = conform(scripted("crash", "*"), only=["cdf"], max_restarts=2)
    messages = [one.message for one in record.cases]
    assert record.summary.errors == len(messages)
    assert ["status 3" in one for one in messages[:4]] == [True, True, True, False]
    assert "used up its restarts" in messages[-1]


@pytest.mark.skipif(not Path("/proc/self").exists(), reason="needs /proc")
def test_the_children_of_a_hung_candidate_end_with_it():
    record = conform(scripted("hang-in-child", SILENT[0]), cases=SILENT[:1], timeout_s=1.5)
    state = Path("/proc", record.cases[0].stderr, "stat")

    def running():
        try:
            return state.read_text(encoding="ascii").split()[2] != "Z"
        except OSError:
            return False

    deadline = time.monotonic() + 5
    while running() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert record.cases[0].stderr.isdigit() and not running()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"candidate": "no-such-program-here"}, "cannot be started"),
        ({"candidate": " "}, "is empty"),
        ({"candidate": scripted("crash", "hello")}, "(?s)hello was not answered.*out of cheese"),
        ({"candidate": scripted("unsupported", "hello")}, "hello was not answered. not yet"),
        ({}, "either --candidate"),
        ({"candidate": ADAPTER, "only": ["cfd"]}, "no operation 'cfd'"),
        ({"candidate": ADAPTER, "cases": ["cdf.silent.halve"]}, "Did you mean cdf.silent.half"),
        ({"candidate": ADAPTER, "cases": ["mask.pointing.*"], "editions": [3]}, "no case is left"),
        ({"candidate": ADAPTER, "editions": [2]}, "edition 2"),
        ({"candidate": ADAPTER, "readings": ["limit=both"]}, "points or curve"),
        ({"candidate": ADAPTER, "seed": 1}, "Add --random"),
        ({"candidate": ADAPTER, "only": ["validate"], "random": 3}, "random cases exist only"),
        ({"candidate": ADAPTER, "timeout_s": 0}, "above 0"),
    ],
)
def test_what_cannot_be_tested_is_refused(options, said):
    with pytest.raises(InputError, match=said):
        conform(**options)


def test_no_earlier_record_outlives_a_test_that_could_not_run(tmp_path):
    conform(ADAPTER, cases=SILENT, out=tmp_path)
    with pytest.raises(InputError):
        conform("no-such-program-here", out=tmp_path)
    assert not {"conformance.json", "junit.xml", "report.html"} & {
        p.name for p in tmp_path.iterdir()
    }
    (tmp_path / "results.json").touch()
    with pytest.raises(OutputError, match=r"holds results\.json"):
        conform(ADAPTER, cases=SILENT, out=tmp_path)


def test_only_required_cases_need_support():
    def without_readings(request):
        return Reply("unsupported") if "readings" in request else memorised(request)

    record = record_of(without_readings, candidate={"ops": REQUIRED, "editions": (3,)})
    assert (record.verdict, record.scope.editions) == ("conforms", (3,))
    assert record.summary.unsupported > 20
    assert not etree.fromstring(conformance.junit(record)).findall(".//failure")

    record = record_of(memorised, candidate={"ops": ("cdf",)}, ops=["cdf", "windows"])
    assert (record.verdict, record.summary.failed) == ("fails", 0)
    assert etree.fromstring(conformance.junit(record)).get("failures") == str(
        record.summary.unsupported
    )


def test_nothing_passes_by_being_left_out():
    assert record_of(memorised, ops=["cdf"]).verdict == "partial"
    assert record_of(memorised, candidate={"ops": ()}, ops=["s1591"]).verdict == "fails"
    assert record_of(memorised, candidate={"editions": (2,)}, ops=["cdf"]).verdict == "fails"
    assert (
        record_of(memorised, candidate={"editions": (3,)}, ops=["cdf"], editions=[4]).verdict
        == "fails"
    )
    assert record_of(lambda _: {}, ops=["s1591"]).verdict == "fails"


def test_an_edition_is_asked_by_name():
    asked = questions(Selection.of(ops=["mask"], editions=[4]).scope())
    assert {one.request["edition"] for one in asked} == {4}
    assert not [one for one in asked if one.case.id.startswith("mask.x.")]


def test_a_candidate_is_held_to_the_readings_that_it_claims():
    asked = questions(Selection.of(ops=["time_step"], readings=["bureau"]).scope())
    required = {one.case.id: one.required for one in asked}
    assert required["time_step.readings.anomalistic-short"]
    assert required["time_step.readings.anomalistic-reduced-long"]
    assert required["time_step.bureau.nodal"]
    nodal = Selection.of(ids=["time_step.bureau.nodal"], readings=["run_period=anomalistic"])
    (restated,) = questions(nodal.scope())
    assert restated.case.expected["steps"] == 23811330  # the Bureau's count
    assert required["time_step.repeating.sixteen-down"]


def test_known_failures_are_strict(tmp_path):
    listed = tmp_path / "known.txt"
    listed.write_bytes("# ours\r\n\r\ncdf.silent.h*   # año 2\r\n".encode("utf-16"))
    record = conform(scripted("error", SILENT[0]), cases=SILENT, known_failures=listed)
    assert (record.verdict, record.passed, record.summary.errors) == ("known-failures", True, 1)
    assert "not a finding of conformance" in conformance.text(record)
    assert "año 2" in etree.fromstring(conformance.junit(record)).find(".//skipped").get("message")
    assert not conform(scripted("error", *SILENT[:2]), cases=SILENT, known_failures=listed).passed
    mended = conform(ADAPTER, cases=SILENT, known_failures=listed)
    assert not mended.passed and "now pass" in conformance.text(mended)
    for line, said in (("cdf.silent.half", "give a reason"), ("cdf.gone # why", "not the id")):
        listed.write_text(f"\n{line}", encoding="utf-8")
        with pytest.raises(InputError, match=f"known.txt, line 2: .*{said}"):
            read_known_failures(listed)


def test_random_cases_defeat_a_candidate_that_has_memorised_the_suite():
    def parrot(request):
        known = not request["id"].startswith("random.")
        return memorised(request if known else {"id": "gain.drawn.1"})

    record = record_of(parrot, ops=["gain"], random=5, seed=1)
    assert [one.id for one in record.cases if one.falls_short] == [
        f"random.gain.{n}" for n in range(1, 6)
    ]

    def inputs(seed):
        selection = Selection.of(ops=["cdf"], ids=["random.*"], random=2, seed=seed)
        return [one.request for one in questions(selection.scope())]

    assert inputs(1) == inputs(1) != inputs(2)
    assert conform(ADAPTER, only=["cdf"], random=2).scope.seed is not None


def test_a_program_that_cannot_be_piped_is_tested_by_files(tmp_path, epfd_command):
    selection = {"only": ["cdf"], "random": 4, "seed": 9}
    requests = export_cases(tmp_path, requests_only=True, **selection).read_text(encoding="utf-8")
    lines = epfd_command("candidate", input=requests).stdout.splitlines()
    replies = tmp_path / "replies.jsonl"
    replies.write_bytes("\r\n".join(reversed(lines)).encode("utf-16"))
    assert conform(replies=replies, **selection).summary.passed == len(lines) - 1
    with pytest.raises(InputError, match="Add --seed"):
        conform(replies=replies, random=4)
    replies.write_text("\n".join(lines[:-1]), encoding="utf-8")
    assert conform(replies=replies, **selection).summary.errors == 1
    for broken, said in (
        ([*lines, lines[1]], "second reply"),
        ([lines[0], "oops"], "line 2: .*not JSON"),
        (lines[1:], "hello"),
    ):
        replies.write_text("\n".join(broken), encoding="utf-8")
        with pytest.raises(InputError, match=said):
            conform(replies=replies, **selection)


def test_a_stored_record_gives_the_same_report_and_cannot_be_touched_up(tmp_path):
    conform(scripted("unsupported", SILENT[0]), cases=SILENT, out=tmp_path)
    stored = json.loads((tmp_path / "conformance.json").read_text(encoding="utf-8"))
    schema("conformance").validate(stored)
    assert stored["summary"] == {"passed": 2, "failed": 0, "errors": 0, "unsupported": 1}
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert conformance.html(parse_conformance(stored, "x")) == page
    assert stored["suite_digest"] in page and "Python example" in page
    with pytest.raises(InputError, match="does not follow from its cases"):
        parse_conformance(stored | {"verdict": "conforms"}, "x")


def test_the_report_shows_expected_got_deviation_and_cause():
    def mirrored(request):
        right = memorised(request)
        return right | {"delta_long_deg": -right["delta_long_deg"]}

    record = record_of(mirrored, candidate={"name": "<i>x</i>"}, ids=["angles.sky.north-110"])
    page = html.fromstring(conformance.html(record))
    field, expected, got, deviation, _ = (
        cell.text_content() for cell in page.xpath("//div[@class='case']//td")
    )
    assert (field, float(got)) == ("delta_long_deg", -float(expected))
    assert float(deviation) == pytest.approx(2 * float(got), rel=0.01)
    assert "Δlongitude has the opposite sign, D6.4.4.1" in page.text_content()
    assert not page.xpath("//i")


@pytest.mark.skipif(sys.platform == "win32", reason="quotes as a POSIX shell does")
def test_exit_statuses(epfd_command):
    def status(command, *more):
        line = " ".join(f"'{word}'" for word in command)
        return epfd_command("conform", "--candidate", line, "--out", "out", "--only", "cdf", *more)

    assert json.loads(status(ADAPTER, "--json").stdout)["verdict"] == "partial"
    assert status(scripted("nan", SILENT[0])).returncode == 1
    refused = status(["no-such-program-here"])
    assert refused.returncode == 2 and "Traceback" not in refused.stderr
