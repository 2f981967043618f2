"""Cases on inputs that no candidate has seen, judged against the reference engine."""

import functools
from collections.abc import Mapping, Sequence

from conformance_cases.protocol.operations import OPERATIONS
from conformance_cases.reference import answer
from conformance_cases.suite.cases import Case, CaseFile, stored_text
from conformance_cases.suite.scenes import Scenes
from reference_engine.basics.errors import InputError
from reference_engine.examination.readings import Readings

RANDOM_OPS = tuple(op for op in OPERATIONS if hasattr(Scenes, op))
_READINGS = {
    "time_step": ("run_period", "long_run_tracks", "artificial_precession"),
    "verdict": ("limit",),
    "run_down": ("gain_set",),
}


@functools.cache
def _file(op: str) -> CaseFile:
    return CaseFile.model_validate_json(stored_text(op))


def fresh_cases(
    count: int, seed: int, ops: Sequence[str], editions: Sequence[int], readings: Mapping[str, str]
) -> list[Case]:
    """``count`` cases, dealt round the operations. The same seed gives the same cases."""
    dealt = [op for op in RANDOM_OPS if op in ops]
    if not dealt:
        raise InputError(
            f"random cases exist only for {', '.join(RANDOM_OPS)}. Select one of them."
        )
    return [
        _fresh_case(dealt[n % len(dealt)], n // len(dealt) + 1, seed, min(editions), readings)
        for n in range(count)
    ]


def _fresh_case(op: str, number: int, seed: int, edition: int, readings: Mapping[str, str]) -> Case:
    """It takes the clause and the tolerance of the stored cases that were drawn in the same way."""
    file = _file(op)
    like = next(case for case in file.cases if case.id.startswith(f"{op}.drawn."))
    given = getattr(Scenes(f"{seed} {op} {number}"), op)()
    named = {name: readings[name] for name in _READINGS.get(op, ())}
    expected = answer(op, given, edition, Readings.parse(f"{k}={v}" for k, v in named.items()))
    if named.get("run_period") == "anomalistic":
        del expected["precession_deg_s"]  # which period divides S_artificial is then not known
    return Case(
        id=f"random.{op.replace('_', '-')}.{number}",
        op=op,
        clause=like.clause,
        editions=(edition,),
        purpose=f"An input drawn at random from seed {seed}.",
        readings=named,
        assumes=tuple(file.assumptions.values()),
        origin="The reference engine, at the time of the test.",
        tolerance=file.tolerances[like.tolerance],
        input=given,
        expected=expected,
    )
