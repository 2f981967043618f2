"""Putting the cases to a candidate and recording what it answers."""

import time
from collections.abc import Callable, Mapping
from datetime import UTC, datetime

from conformance_cases.judging.judge import judge
from conformance_cases.judging.record import (
    ConformanceRecord,
    Difference,
    Outcome,
    Status,
    Summary,
    decide,
)
from conformance_cases.running.replies import Candidate, Reply
from conformance_cases.running.selection import Selection, questions
from conformance_cases.suite.cases import Json, Question, suite_digest

Progress = Callable[[int, int], None]


def put(
    candidate: Candidate, question: Question, known_failure: str | None = None
) -> tuple[Outcome, Json | None]:
    """The outcome of one case, and the output if there was one."""
    case, started = question.case, time.perf_counter()
    if case.op not in candidate.identity.ops:
        reply = Reply("unsupported", message=f"The candidate's hello does not list {case.op}.")
    elif question.edition not in candidate.identity.editions:
        message = f"The candidate's hello does not list edition {question.edition}."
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
            answered.append((question, output, outcome.status == "passed"))
        if on_progress:
            on_progress(len(outcomes), len(asked))
    diagnoses = []
    if not all(passed for _, _, passed in answered):
        from conformance_cases.judging.diagnosis import Answer, diagnose

        diagnoses = diagnose([Answer(*one) for one in answered])
    return ConformanceRecord(
        format=1,
        kind="conformance",
        verdict=decide(outcomes, scope),
        summary=Summary.of(outcomes),
        candidate=candidate.identity,
        suite_digest=suite_digest(),
        scope=scope,
        harness_version=harness_version,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        diagnoses=tuple(diagnoses),
        cases=tuple(outcomes),
        stderr=candidate.stderr(),
    )
