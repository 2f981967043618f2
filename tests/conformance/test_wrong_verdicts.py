"""Candidates that are wrong in a way that a reading, an edition or a tolerance could hide."""

import pytest
from lxml import etree

from conformance_cases.comparison.grid import compare_records
from conformance_cases.derivation import Derivation
from conformance_cases.faults import FAULTS
from conformance_cases.judging.judge import agrees
from conformance_cases.protocol.operations import OPERATIONS
from conformance_cases.reference import reply
from conformance_cases.running.replies import Reply
from conformance_cases.running.selection import Selection, questions
from reports.part_e import conformance
from tests.conformance.helper import UNTRACED, case, derived, memorised, question, record_of

REQUIRED = [op for op, one in OPERATIONS.items() if one.required]
RUN = "run_down.alpha.north"


@pytest.mark.parametrize(
    ("name", "reading"),
    [
        ("lowest-shell-only", "bureau"),
        ("lowest-shell-only", "long_run_tracks=reduced"),
        ("turns-rounded", "bureau"),
        ("always-corrected-precession", "run_period=anomalistic"),
    ],
)
def test_a_reading_hides_no_fault(name, reading):
    asked = questions(Selection.of(ops=["time_step"], readings=[reading]).scope())
    faulty = derived(FAULTS[name].implementation)
    assert not all(agrees(one, faulty(one.request)) for one in asked if one.required)


@pytest.mark.parametrize("reading", ["bureau", "artificial_precession=corrected", "limit=curve"])
def test_the_engine_answers_as_many_cases_under_any_reading(reading):
    usual, own = (
        questions(Selection.of(ops=["time_step", "verdict"], readings=one).scope())
        for one in ([], [reading])
    )
    assert [one.case.id for one in own] == [one.case.id for one in usual]
    assert all(agrees(one, reply(one.request, "0")["output"]) for one in own)


def test_leaving_out_the_optional_operations_is_a_selection():
    assert record_of(memorised, ops=REQUIRED).verdict == "partial"
    assert record_of(memorised, ops=list(OPERATIONS)).verdict == "conforms"


def test_every_required_operation_is_asked_under_both_editions():
    def only_the_third(request):
        return Reply("unsupported") if "edition" in request else memorised(request)

    record = record_of(only_the_third)
    assert {one.op for one in record.cases if one.falls_short} == {*REQUIRED}


def test_a_run_may_not_lose_its_peak():
    asked, rows = (
        question(RUN),
        [[-170 + n / 10, 100 / case(RUN).input["steps"]] for n in range(60)],
    )
    expected = {"cdf": [*rows, [-164, 0]]}
    assert agrees(asked, expected, expected)
    assert agrees(asked, {"cdf": [*rows[:-1], [-164.1, 1e-13]]}, expected)
    assert not agrees(asked, {"cdf": [[level, 0] for level, _ in expected["cdf"]]}, expected)


@pytest.mark.parametrize(("end", "percent"), [(0, -3), (0, 140), (0, 0), (-1, 60), (-1, -1)])
def test_a_row_beyond_the_expected_range_must_be_possible(end, percent):
    rows = case(RUN).expected["cdf"]
    extra = [round(rows[end][0] + (0.1 if end else -0.1), 1), percent]
    assert not agrees(question(RUN), {"cdf": [*rows, extra] if end else [extra, *rows]})


@pytest.mark.parametrize("other", [{"editions": [4]}, {"readings": ["bureau"]}])
def test_records_of_other_editions_or_readings_do_not_agree(other):
    usual, own = (
        record_of(derived(Derivation), ids=["time_step.drifting.*"], **one) for one in ({}, other)
    )
    assert usual.passed and own.passed
    assert not compare_records([usual, own], ("a", "b")).agrees


def test_junit_fails_when_no_case_is_supported():
    record = record_of(memorised, ops=["trace"], candidate=UNTRACED)
    assert record.verdict == "fails"
    assert etree.fromstring(conformance.junit(record)).get("failures") == "1"
