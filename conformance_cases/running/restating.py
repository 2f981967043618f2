"""A stored case, derived again for a candidate that follows the other side of a reading.

Such a case mostly tests other things too, so leaving it out would let their faults through.
"""

import functools
from collections.abc import Mapping
from dataclasses import replace

from conformance_cases.derivation import Derivation
from conformance_cases.suite.cases import Case, Check, Json, Tolerance, stored_cases

# The nodal and the anomalistic period differ by at most 3·J2, which is 0.33%.
_EITHER_PERIOD = 0.004


def restated(case: Case, edition: int, claimed: Mapping[str, str]) -> Case:
    readings = case.readings | {k: v for k, v in claimed.items() if k in _bearing_on(case.op)}
    derived = Derivation(edition, readings).answer(case.op, case.input)
    expected = {name: derived[name] for name in case.expected}
    anomalistic = readings.get("run_period") == "anomalistic" and "precession_deg_s" in expected
    return replace(
        case,
        purpose=f"{case.purpose} Restated under the candidate's readings.",
        readings=readings,
        origin="The separate derivation, at the time of the test.",
        tolerance=_with_either_period(case.tolerance, expected) if anomalistic else case.tolerance,
        expected=expected,
    )


@functools.cache
def _bearing_on(op: str) -> frozenset[str]:
    return frozenset(name for case in stored_cases() if case.op == op for name in case.readings)


def _with_either_period(tolerance: Tolerance, expected: Json) -> Tolerance:
    """It is not known which period divides S_artificial where the run's is the anomalistic one."""
    limit = tolerance.checks["precession_deg_s"].limit
    check = Check(rule="absolute", limit=limit + _EITHER_PERIOD * abs(expected["precession_deg_s"]))
    return Tolerance(
        reason=f"{tolerance.reason} Either period may divide S_artificial.",
        checks=tolerance.checks | {"precession_deg_s": check},
    )
