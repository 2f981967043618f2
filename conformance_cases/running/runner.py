"""Putting the cases to a candidate and recording what it answers."""

import time
from collections.abc import Callable, Mapping

from conformance_cases.judging.judge import Answer, judge
from conformance_cases.judging.record import (
    Clue,
    ConformanceRecord,
    Diagnosis,
    Difference,
    Outcome,
    Status,
)
from conformance_cases.protocol.operations import FIRST_READINGS
from conformance_cases.running.replies import Candidate, Reply
from conformance_cases.running.selection import Selection, questions
from conformance_cases.suite.cases import Json, Question, suite_digest

Progress = Callable[[int, int], None]


def put(
    candidate: Candidate, question: Question, known_failure: str | None = None
) -> tuple[Outcome, Json | None]:
    """The outcome of one case, and the output if there was one."""
    case, started = question.case, time.perf_counter()
    known = {*FIRST_READINGS, *candidate.identity.readings}
    unknown = question.request.get("readings", {}).keys() - known
    if case.op not in candidate.identity.ops:
        reply = Reply("unsupported", message=f"The candidate's hello does not list {case.op}.")
    elif question.edition not in candidate.identity.editions:
        message = f"The candidate's hello does not list edition {question.edition}."
        reply = Reply("unsupported", message=message)
    elif unknown and not question.required:
        message = f"The candidate's hello does not list the reading {min(unknown)}."
        reply = Reply("unsupported", message=message)
    else:
        reply = candidate.ask(question.request)
    seconds = time.perf_counter() - started
    differences: list[Difference] = []
    status: Status = "unsupported" if reply.kind == "unsupported" else "error"
    if reply.output is not None:
        differences = judge(question, reply.output)
        status = "passed" if all(one.within for one in differences) else "failed"
    failed = status == "failed"
    outcome = Outcome(
        id=case.id,
        op=case.op,
        clause=case.clause,
        edition=question.edition,
        purpose=case.purpose,
        required=question.required,
        status=status,
        readings=case.readings,
        message=reply.message,
        differences=tuple(differences),
        tolerance=case.tolerance.reason if failed else "",
        origin=case.origin if failed else "",
        assumes=case.assumes if failed else (),
        known_failure=known_failure,
        stderr=reply.stderr,
        seconds=round(seconds, 4),
    )
    return outcome, reply.output


def run_suite(
    candidate: Candidate,
    selection: Selection,
    known_failures: Mapping[str, str],
    harness_version: str,
    on_progress: Progress | None = None,
) -> ConformanceRecord:
    scope = selection.scope(candidate.identity.editions)
    asked = questions(scope)
    outcomes, answered = [], []
    for question in asked:
        outcome, output = put(candidate, question, known_failures.get(question.case.id))
        outcomes.append(outcome)
        if output is not None:
            answered.append(Answer(question, output, outcome.status == "passed"))
        if on_progress:
            on_progress(len(outcomes), len(asked))
    diagnoses: list[Diagnosis] = []
    clues: list[Clue] = []
    if not all(one.passed for one in answered):
        from conformance_cases.running.explaining import explain

        diagnoses, clues, notes = explain(candidate, answered)
        outcomes = [
            one.model_copy(update={"message": notes.get(one.id, one.message)}) for one in outcomes
        ]
    return ConformanceRecord.of(
        outcomes,
        scope,
        candidate=candidate.identity,
        suite_digest=suite_digest(),
        harness_version=harness_version,
        diagnoses=diagnoses,
        clues=clues,
        stderr=candidate.stderr(),
    )
