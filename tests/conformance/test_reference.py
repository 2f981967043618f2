"""The engine against the independent derivation."""

import json

import pytest

from conformance_cases.derivation import Derivation
from conformance_cases.judging.judge import judge
from conformance_cases.protocol.operations import OPERATIONS
from conformance_cases.reference import answer, serve
from conformance_cases.running.fresh import RANDOM_OPS, fresh_cases
from conformance_cases.suite.cases import Question, stored_cases
from reference_engine.examination.readings import Readings
from tests.conformance.helper import case


def wrong(question, output):
    return [(question.case.id, one) for one in judge(question, output) if not one.within]


def test_the_reference_passes_everything(epfd_command, tmp_path):
    done = epfd_command(
        "conform", "--candidate", "epfd candidate", "--out", "out", "--timeout", 600
    )
    assert done.returncode == 0, done.stdout + done.stderr
    record = json.loads((tmp_path / "out" / "conformance.json").read_text(encoding="utf-8"))
    everything = {"passed": len(stored_cases()), "failed": 0, "errors": 0, "unsupported": 0}
    assert (record["verdict"], record["summary"]) == ("conforms", everything)


@pytest.mark.parametrize("op", OPERATIONS)
def test_cases_hold_under_their_latest_edition_and_on_the_plain_path(op):
    """The command, which is tested on every case, takes the compiled path."""
    own = [one for one in stored_cases() if one.op == op]
    stride = 12 if op.startswith("worst_case") else 5 if OPERATIONS[op].slow else 1
    for one in own[::stride]:
        output = answer(op, one.input, one.editions[-1], Readings(**one.readings), fast=False)
        assert not wrong(Question(one, one.editions[-1]), output)


@pytest.mark.parametrize("op", RANDOM_OPS)
def test_the_derivation_passes_fresh_cases(op):
    for settings, edition in (([], 3), (["bureau", "artificial_precession=corrected"], 4)):
        readings = Readings.parse(settings).as_dict()
        for one in fresh_cases(
            2 if OPERATIONS[op].slow else 30, edition, [op], [edition], readings
        ):
            derived = Derivation(edition, one.readings).answer(op, one.input)
            assert not wrong(Question(one, edition), derived)


def test_a_bad_request_gets_a_reason_and_the_next_is_served():
    gain = {"id": 1, "op": "gain", "input": case("gain.s672.4-half-power").input}
    run = {"id": 1, "op": "run_up", "input": case("run_down.budget.two").input}
    bad = [
        ("oops", "error", "one JSON object"),
        ([], "error", "one JSON object"),
        (gain | {"op": ["gain"]}, "unsupported", "no operation"),
        (gain | {"edition": 2}, "unsupported", "Edition 2"),
        (gain | {"readings": {"limit": "x"}}, "error", "points or curve"),
        (gain | {"readings": ["bureau"]}, "error", "must be an object"),
        (gain | {"input": {"pattern": "S.1428"}}, "error", "off_axis_deg: Field required"),
        (gain | {"input": {"pattern": "S.1428", "off_axis_deg": 1}}, "error", "needs dish_m"),
        (gain | {"input": gain["input"] | {"off_axis_deg": float("nan")}}, "error", "off_axis_deg"),
        (run, "error", "wrong kind"),
        ({"id": 1, "op": "hello", "input": {"protocol": 2}}, "error", "protocol"),
    ]
    lines = [line if isinstance(line, str) else json.dumps(line) for line, _, _ in bad]
    *replies, last = map(json.loads, serve([*lines, "", json.dumps(gain)], "0"))
    for reply, (_, kind, said) in zip(replies, bad, strict=True):
        assert said in reply[kind]
    assert last == {"id": 1, "output": {"gain_dbi": pytest.approx(29.4)}}
