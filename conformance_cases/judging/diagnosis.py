"""Naming a candidate's fault: which faulty implementation gives the same wrong answers?"""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations

import numpy as np

from conformance_cases.derivation import Derivation
from conformance_cases.faults import FAULTS, Fault
from conformance_cases.judging.judge import Answer, agrees, is_geometry, judge
from conformance_cases.judging.record import Diagnosis
from conformance_cases.protocol.operations import OPERATIONS
from conformance_cases.suite.cases import Json, Question

# A fault is named if the candidate repeats this share of its wrong answers. It is short of all,
# since a second fault may hide some.
_SHARE = 0.8
_MOST_RUNS = 20  # that fail, and as many that pass, on which a fault is tried
_FEW = 3  # wrong answers, on which each pair of faults is tried
_MOST_RANDOM_CASES = 200
_DECISIONS = ("verdict", "validate", "coordination")

Marks = set[tuple[str, str]]  # cases, each with a field


def diagnose(answers: Sequence[Answer]) -> list[Diagnosis]:
    """The fewest known faults that account for wrong answers, the widest first."""
    stored = [one for one in answers if not one.question.case.id.startswith("random.")]
    drawn = [one for one in answers if one.question.case.id.startswith("random.")]
    answers = [
        one
        for one in stored + drawn[:_MOST_RANDOM_CASES]
        if hasattr(Derivation, f"op_{one.question.case.op}")
    ]
    evidence = {name: _evidence(fault, answers) for name, fault in FAULTS.items()}
    named: dict[str, Marks] = {}
    while any(evidence.values()):
        fault = FAULTS[max(evidence, key=lambda name: len(evidence[name]))]
        untried = [
            one
            for one in answers
            if (op := one.question.case.op) not in fault.ops or OPERATIONS[op].slow
        ]
        named[fault.name] = evidence[fault.name] | _everywhere(fault, untried)
        evidence = {name: marks - named[fault.name] for name, marks in evidence.items()}
    for op in dict.fromkeys(one.question.case.op for one in answers):
        if pair := _pair(op, answers, named):
            marks = _everywhere(_together(*pair), answers)
            named |= {one.name: named.get(one.name, set()) | marks for one in pair}
    return [
        Diagnosis(
            fault=name,
            clause=FAULTS[name].clause,
            text=FAULTS[name].text,
            cases=tuple(one.question.case.id for one in answers if one.question.case.id in ids),
        )
        for name, marks in named.items()
        for ids in [{case for case, _ in marks}]
    ]


def _everywhere(fault: Fault, answers: Sequence[Answer]) -> Marks:
    """Every wrong answer that is this fault's, also in the operations that build on it."""
    marks: Marks = set()
    for op in dict.fromkeys(one.question.case.op for one in answers):
        found: Marks = set()
        for tried, one in enumerate(one for one in _shuffled(op, answers) if not one.passed):
            if not found and tried >= _most_tried(op):
                break
            found |= {(one.question.case.id, field) for field in _repeated(fault, one) or ()}
        marks |= found
    return marks


def _shuffled(op: str, answers: Sequence[Answer]) -> list[Answer]:
    """The answers to one operation, the wrong ones first."""
    own = [one for one in answers if one.question.case.op == op]
    return sorted(own, key=lambda one: (one.passed, zlib.crc32(one.question.case.id.encode())))


def _most_tried(op: str) -> int:
    """The wrong answers to try before a fault that matches none of them is dropped."""
    return 6 if OPERATIONS[op].slow else 25


def _evidence(fault: Fault, answers: Sequence[Answer]) -> Marks:
    """The cases and fields in which the candidate errs just as this fault does."""
    marks: Marks = set()
    for op in fault.ops:
        own = _shuffled(op, answers)
        failed = [one for one in own if not one.passed]
        if OPERATIONS[op].slow:
            own = failed[:_MOST_RUNS] + own[len(failed) :][:_MOST_RUNS]
        found: dict[str, list[str]] = {}
        misses = 0
        for tried, one in enumerate(own):
            hopeless = not found and (one.passed or tried >= _most_tried(op))
            if hopeless or len(failed) < _SHARE * (len(failed) + misses):
                break
            fields = _repeated(fault, one)
            if fields:
                found[one.question.case.id] = fields
            elif fields is not None:
                misses += 1
        # Any wrong yes or no matches some fault, so there a fault must account for most of them.
        enough = len(failed) / 2 if op in _DECISIONS else 0
        if len(found) > enough and len(found) >= _SHARE * (len(found) + misses):
            marks |= {(case, field) for case, fields in found.items() for field in fields}
    return marks


def _together(first: Fault, second: Fault, op: str = "") -> Fault:
    both = type("Both", (first.implementation, second.implementation), {})
    return Fault("", "", "", (op,), both)


def _pair(
    op: str, answers: Sequence[Answer], named: Mapping[str, Marks]
) -> tuple[Fault, Fault] | None:
    """Two faults that spoil the same values, so that neither alone gives the candidate's."""
    explained = set[tuple[str, str]]().union(*named.values())
    left = [
        one
        for one in _shuffled(op, answers)
        if not one.passed
        and any(
            not field.within and (one.question.case.id, field.name) not in explained
            for field in judge(one.question, one.output)
        )
    ]
    if not left or op in _DECISIONS or op.startswith("worst_case"):
        return None
    pairs: Iterable[tuple[Fault, Fault]]
    if OPERATIONS[op].slow:  # too slow to try every pair: one must have shown itself elsewhere
        own = [one for one in FAULTS.values() if op in one.ops or one.name in named]
        pairs = [(FAULTS[name], one) for name in [*named][:2] for one in own if one.name != name]
        left = left[:1]
    else:
        left, alter = _unmatched(left[: _most_tried(op)])
        pairs = permutations(sorted(alter, key=lambda one: op not in one.ops), 2)
    for first, second in pairs:
        both = _together(first, second, op)
        for one in left:
            marks = {(one.question.case.id, field) for field in _repeated(both, one) or ()}
            if marks - explained and not _either_alone(first, second, one, marks):
                if _evidence(both, answers):
                    return first, second
                break
    return None


def _unmatched(answers: Sequence[Answer]) -> tuple[list[Answer], list[Fault]]:
    """A few answers with a wrong field that no one fault gives, and the faults that alter them."""
    unmatched: list[Answer] = []
    alter: dict[Fault, None] = {}
    for one in answers:
        repeats = {fault: _repeated(fault, one) for fault in FAULTS.values()}
        wrong = {field.name for field in judge(one.question, one.output) if not field.within}
        if wrong.difference(*filter(None, repeats.values())):
            unmatched.append(one)
            alter |= {fault: None for fault, fields in repeats.items() if fields is not None}
        if len(unmatched) == _FEW:
            break
    return unmatched, list(alter)


def _either_alone(first: Fault, second: Fault, answer: Answer, marks: Marks) -> bool:
    fields = {field for _, field in marks}
    return any(fields <= {*(_repeated(one, answer) or ())} for one in (first, second))


def _repeated(fault: Fault, answer: Answer) -> list[str] | None:
    """The fields in which the fault's wrong answer is the candidate's; None if it has none."""
    question, case = answer.question, answer.question.case
    implementation = fault.implementation(question.edition, case.readings)
    try:
        with np.errstate(all="ignore"):
            faulty = implementation.answer(case.op, case.input)
    except (ArithmeticError, LookupError, RecursionError, ValueError):  # it breaks down here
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
