"""Naming a candidate's fault: which faulty implementation gives the same wrong answers?"""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from conformance_cases.derivation import Derivation
from conformance_cases.faults import FAULTS, Fault
from conformance_cases.judging.judge import agrees, is_geometry
from conformance_cases.judging.record import Diagnosis
from conformance_cases.protocol.operations import OPERATIONS
from conformance_cases.suite.cases import Json, Question

# A fault is named if the candidate repeats this share of its wrong answers. It is short of all,
# since a second fault may hide some.
_SHARE = 0.8
_MOST_TRIED = 25  # wrong answers, before a fault that matches none of them is dropped
_MOST_RANDOM_CASES = 200


class Answer(NamedTuple):
    question: Question
    output: Json
    passed: bool


def diagnose(answers: Sequence[Answer]) -> list[Diagnosis]:
    """The fewest known faults that account for wrong answers, the widest first."""
    stored = [one for one in answers if not one.question.case.id.startswith("random.")]
    drawn = [one for one in answers if one.question.case.id.startswith("random.")]
    answers = [
        one
        for one in stored + drawn[:_MOST_RANDOM_CASES]
        if OPERATIONS[one.question.case.op].required
    ]
    evidence = {name: _evidence(fault, answers) for name, fault in FAULTS.items()}
    diagnoses = []
    while any(evidence.values()):
        fault = FAULTS[max(evidence, key=lambda name: len(evidence[name]))]
        shown = evidence[fault.name] | {
            (one.question.case.id, field)
            for one in answers
            if not one.passed and one.question.case.op not in fault.ops
            for field in _repeated(fault, one) or ()
        }
        evidence = {name: marks - shown for name, marks in evidence.items()}
        ids = {case for case, _ in shown}
        cases = tuple(one.question.case.id for one in answers if one.question.case.id in ids)
        diagnoses.append(
            Diagnosis(fault=fault.name, clause=fault.clause, text=fault.text, cases=cases)
        )
    return diagnoses


def _evidence(fault: Fault, answers: Sequence[Answer]) -> set[tuple[str, str]]:
    """The cases and fields in which the candidate errs just as this fault does."""
    marks: set[tuple[str, str]] = set()
    for op in fault.ops:
        own = [one for one in answers if one.question.case.op == op]
        own.sort(key=lambda one: (one.passed, zlib.crc32(one.question.case.id.encode())))
        failed = [one for one in own if not one.passed]
        found: dict[str, list[str]] = {}
        misses = 0
        for tried, one in enumerate(own):  # the failed ones first, shuffled
            hopeless = not found and (one.passed or tried >= _MOST_TRIED)
            if hopeless or len(failed) < _SHARE * (len(failed) + misses):
                break
            fields = _repeated(fault, one)
            if fields:
                found[one.question.case.id] = fields
            elif fields is not None:
                misses += 1
        # Any wrong yes or no matches some fault, so there a fault must account for most of them.
        enough = len(failed) / 2 if op in ("verdict", "validate", "coordination") else 0
        if len(found) > enough and len(found) >= _SHARE * (len(found) + misses):
            marks |= {(case, field) for case, fields in found.items() for field in fields}
    return marks


def _repeated(fault: Fault, answer: Answer) -> list[str] | None:
    """The fields in which the fault's wrong answer is the candidate's; None if it has none."""
    question, case = answer.question, answer.question.case
    implementation = fault.implementation(question.edition, case.readings)
    try:
        with np.errstate(all="ignore"):
            faulty = implementation.answer(case.op, case.input)
    except (ArithmeticError, LookupError, ValueError):  # the fault breaks down on this case
        return None
    wrong = [
        name for name in case.expected if not agrees(question, faulty, {name: case.expected[name]})
    ]
    if not wrong:
        return None
    return [
        name
        for name in wrong
        if not agrees(question, answer.output, {name: case.expected[name]})
        and _same(question, implementation, name, answer.output, faulty)
    ]


def _same(question: Question, fault: Derivation, name: str, output: Json, faulty: Json) -> bool:
    if name not in faulty:
        return name not in output
    check, case = question.case.tolerance.checks[name], question.case
    if check.rule != "reached":
        return agrees(question, output, {name: faulty[name]})
    # A geometry is the fault's if it is among the best by the fault's own way of scoring.
    return is_geometry(output.get(name)) and (
        fault.reached_db(case.op, case.input, output[name])
        >= fault.reached_db(case.op, case.input, faulty[name]) - check.limit
    )
