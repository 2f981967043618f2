"""Why a candidate failed: by the catalogue of faults, by its numbers, and by asking it more."""

import contextlib
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from conformance_cases.judging.diagnosis import diagnose
from conformance_cases.judging.ingredients import shared_ingredients
from conformance_cases.judging.judge import Answer
from conformance_cases.judging.patterns import patterns
from conformance_cases.judging.record import Clue, Diagnosis
from conformance_cases.running.probing import NoAnswer, Probe
from conformance_cases.running.replies import Candidate

_MOST_TRACED = 25  # failed runs of each direction
_MOST_WITHOUT_DIVERGENCE = 3  # each of those costs its whole trace


class Explanation(NamedTuple):
    diagnoses: list[Diagnosis]
    clues: list[Clue]
    notes: dict[str, str]  # by case


def explain(candidate: Candidate, answers: Sequence[Answer]) -> Explanation:
    found = Explanation(diagnose(answers), [], {})
    explained = {case for one in found.diagnoses for case in one.cases}
    by_op: dict[str, list[Answer]] = defaultdict(list)
    for answer in answers:
        by_op[answer.question.case.op].append(answer)
    for op, own in by_op.items():
        failed = [one for one in own if not one.passed]
        unknown = [one for one in failed if one.question.case.id not in explained]
        diverges = False
        if op.startswith("run_") and "trace" in candidate.identity.ops:
            diverges = _trace(candidate, unknown + [a for a in failed if a not in unknown], found)
        if unknown:
            found.clues.extend(patterns(op, own))
            found.clues.extend(filter(None, [shared_ingredients(op, own)]))
        if unknown and op.startswith("run_") and not diverges:
            shortest = min(unknown, key=lambda one: one.question.case.input["steps"])
            with contextlib.suppress(NoAnswer):
                found.clues.append(Probe(candidate, shortest.question).smallest())
    return found


def _trace(candidate: Candidate, failed: Sequence[Answer], found: Explanation) -> bool:
    """Add a clue for each quantity at which runs first diverge, and say whether there is any."""
    by_quantity: dict[str, Clue] = {}
    alike: list[str] = []
    with contextlib.suppress(NoAnswer):
        for answer in failed[:_MOST_TRACED]:
            case, probe = answer.question.case, Probe(candidate, answer.question)
            if (first := probe.divergence()) is None:
                alike.append(case.id)
                if len(alike) == _MOST_WITHOUT_DIVERGENCE:
                    break
                continue
            at, window_set = first
            where = f"window set {window_set}, " * bool(window_set) + at.text
            clause = at.clause(probe.direction)
            found.notes[case.id] = f"It first diverges at {where} ({clause})."
            text = f"{case.id} first diverges at {where}"
            clue = by_quantity.setdefault(
                at.quantity,
                Clue(
                    kind="divergence",
                    op=case.op,
                    text=text,
                    cases=(),
                    clause=clause,
                    field=at.quantity,
                    step=at.step,
                ),
            )
            by_quantity[at.quantity] = clue.model_copy(update={"cases": (*clue.cases, case.id)})
    found.clues.extend(sorted(by_quantity.values(), key=lambda clue: -len(clue.cases)))
    if alike and not by_quantity:
        text = (
            f"The trace of {alike[0]} is right, so either the levels are wrongly binned and "
            "counted, or the run does not use the code that is traced"
        )
        op = failed[0].question.case.op
        found.clues.append(
            Clue(kind="divergence", op=op, text=text, cases=tuple(alike), clause="D1.4, D7.1.2")
        )
    return bool(by_quantity)
