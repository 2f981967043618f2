"""The suite bites, and says what it bit."""

import zlib

import pytest

from conformance_cases.derivation import Derivation
from conformance_cases.faults import FAULTS
from conformance_cases.judging.judge import agrees
from conformance_cases.protocol.operations import OPERATIONS
from conformance_cases.suite.cases import Question, stored_cases
from tests.conformance.helper import UNTRACED, derived, memorised, record_of

QUICK = [name for name, fault in FAULTS.items() if not OPERATIONS[fault.ops[0]].slow]


def test_there_are_faults_for_every_required_operation():
    assert len(FAULTS) >= 40
    required = {op for op, one in OPERATIONS.items() if one.required}
    faulty = {op for fault in FAULTS.values() for op in fault.ops}
    assert faulty == required | {"longitude_shift", "dual_step"}


@pytest.mark.parametrize("name", FAULTS)
def test_a_case_catches_the_fault(name):
    fault = FAULTS[name]
    for op in fault.ops:
        own = [one for one in stored_cases() if one.op == op]
        if op.startswith("run_"):  # like cases stand together, so a shuffle finds one sooner
            own.sort(key=lambda one: zlib.crc32(one.id.encode()))
        asked = (Question(one, one.editions[0]) for one in own[::-1])
        assert any(
            not agrees(one, derived(fault.implementation)(one.request))
            for one in asked
            if "readings" not in one.request
        ), op


@pytest.mark.parametrize("name", [*QUICK[::5], "south-always-positive"])
def test_the_fault_and_no_other_is_named(name):
    record = record_of(derived(FAULTS[name].implementation), ops=FAULTS[name].ops[:1])
    assert [one.fault for one in record.diagnoses] == [name]


@pytest.mark.parametrize(
    ("name", "ids"),
    [("sets-pooled", "run_down.windows.s*"), ("links-ignored", "worst_case_up.general.c*")],
)
def test_faults_of_runs_and_searches_are_named(name, ids):
    record = record_of(derived(FAULTS[name].implementation), ids=[ids], candidate=UNTRACED)
    assert [one.fault for one in record.diagnoses] == [name]


def test_two_faults_are_both_named_and_followed_into_whole_runs():
    both = type(
        "Both",
        (
            FAULTS["delta-long-sign"].implementation,
            FAULTS["westward-satellite-azimuth"].implementation,
        ),
        {},
    )
    record = record_of(derived(both), ids=["angles.sky.north*", "run_down.alpha.north"])
    named = {one.fault: one for one in record.diagnoses}
    assert named.keys() == {"delta-long-sign", "westward-satellite-azimuth"}
    sign = named["delta-long-sign"]
    assert (sign.text, sign.clause) == ("Δlongitude has the opposite sign", "D6.4.4.1")
    assert "run_down.alpha.north" in sign.cases


def test_an_unknown_fault_is_given_no_name():
    def off(request):
        right = memorised(request)
        if request["op"] == "validate":
            return {"valid": not right["valid"]}
        return {"gain_dbi": right["gain_dbi"] + 0.123}

    record = record_of(off, ops=["gain", "validate"])
    assert (record.summary.passed, record.diagnoses) == (0, ())


def test_the_printed_dual_step_fails_only_where_it_can_jump_the_main_lobe():
    record = record_of(
        derived(FAULTS["printed-dual-step"].implementation), ids=["dual_step.down.low-1*"]
    )
    failed = {one.id.removeprefix("dual_step.down.low-") for one in record.cases if one.falls_short}
    assert failed and not [name for name in failed if name.startswith("1p2-") or "-m-2p5" in name]


def test_the_derivation_without_a_fault_passes():
    record = record_of(derived(Derivation), ops=sorted({FAULTS[name].ops[0] for name in QUICK}))
    assert (record.verdict, record.summary.failed) == ("partial", 0)
