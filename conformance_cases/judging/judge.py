"""Whether an output is the expected one, to the tolerance of its case."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from conformance_cases.judging import traces
from conformance_cases.judging.record import Difference, brief
from conformance_cases.suite.cases import Check, Json, Question

_LARGEST = 1e100


class Answer(NamedTuple):
    question: Question
    output: Json
    passed: bool


class _Gap(NamedTuple):
    """The worst disagreement in one field. Without a deviation, the two cannot be compared."""

    where: str
    expected: Any
    got: Any
    deviation: float | None

    @property
    def size(self) -> float:
        return math.inf if self.deviation is None else abs(self.deviation)


def judge(question: Question, output: Json, expected: Json | None = None) -> list[Difference]:
    """One entry for each judged field, whether or not it is within its tolerance."""
    differences = []
    for name, wanted in (question.case.expected if expected is None else expected).items():
        check = question.case.tolerance.checks[name]
        if question.edition in check.editions:
            gap = _measure(question, check, wanted, output.get(name))
            differences.append(
                Difference(
                    field=name + gap.where,
                    expected=brief(gap.expected),
                    got=brief(gap.got) if name in output else "nothing",
                    deviation=gap.deviation,
                    limit=check.limit,
                    within=gap.size <= check.limit,
                )
            )
    return differences


def agrees(question: Question, output: Json, expected: Json | None = None) -> bool:
    return all(difference.within for difference in judge(question, output, expected))


def _measure(question: Question, check: Check, expected: Any, got: Any) -> _Gap:
    if check.rule == "reached":
        return _reached(question, expected, got)
    if check.rule in ("cdf", "run"):
        return _cdf(expected, got, int(check.rule == "run"), rounding_percent=check.limit / 100)
    return _RULES[check.rule](expected, got)


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < _LARGEST


def is_geometry(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and all(is_number(value.get(key)) for key in ("lat_deg", "lon_deg", "gso_lon_deg"))
        and abs(value["lat_deg"]) <= 90
    )


def are_rows(value: Any, width: int) -> bool:
    return isinstance(value, list) and all(
        isinstance(row, list) and len(row) == width and all(map(is_number, row)) for row in value
    )


def _worst(gaps: list[_Gap], whole: Any) -> _Gap:
    return max(gaps, key=lambda gap: gap.size, default=_Gap("", whole, whole, 0.0))


def _itemwise(deviation: Callable[[float, float], float]) -> Callable[[Any, Any], _Gap]:
    def measure(expected: Any, got: Any, where: str = "") -> _Gap:
        if isinstance(expected, list) and isinstance(got, list) and len(got) == len(expected):
            pairs = enumerate(zip(expected, got, strict=True))
            return _worst([measure(*pair, f"{where}[{n}]") for n, pair in pairs], expected)
        if is_number(expected) and is_number(got):
            return _Gap(where, expected, got, deviation(expected, got))
        same = type(got) is type(expected) and got == expected
        return _Gap(where, expected, got, 0.0 if same else None)

    return measure


def _distance(expected: Any, got: Any) -> _Gap:
    if not are_rows(got, 3) or len(got) != len(expected):
        return _Gap("", expected, got, None)
    pairs = enumerate(zip(expected, got, strict=True))
    return _worst([_Gap(f"[{n}]", *pair, math.dist(*pair)) for n, pair in pairs], expected)


def _set(expected: Any, got: Any) -> _Gap:
    """Pairs in any order. A second member that is a longitude may differ by whole turns."""
    if not are_rows(got, 2):
        return _Gap("", expected, got, None)
    if len(got) != len(expected):
        return _Gap(" (count)", len(expected), len(got), None)

    def apart(wanted: list[float], other: list[float]) -> float:
        second = other[1] - wanted[1]
        return math.hypot(other[0] - wanted[0], _turn(second) if abs(wanted[1]) <= 180 else second)

    gaps, unused = [], list(got)
    for wanted in expected:
        distance, nearest = min((apart(wanted, other), other) for other in unused)
        unused.remove(nearest)
        gaps.append(_Gap("", wanted, nearest, distance))
    return _worst(gaps, expected)


def _cdf(expected: Any, got: Any, slack_bins: int, rounding_percent: float) -> _Gap:
    """The percentages level by level. Each end of the range may be out by ``slack_bins``."""
    if not are_rows(got, 2) or bool(got) != bool(expected):
        return _Gap("", expected, got, None)
    if not expected:
        return _Gap("", expected, got, 0.0)
    for end, name in ((-1, "highest"), (0, "lowest")):
        if abs(got[end][0] - expected[end][0]) > slack_bins / 10 + 1e-6:
            return _Gap(f" ({name} level)", expected[end][0], got[end][0], None)
    first = round(got[0][0] * 10)
    for n, (level, _) in enumerate(got):
        if abs(level - (first + n) / 10) > 1e-6:
            return _Gap(f" (level of row {n})", (first + n) / 10, level, None)
    percents = {first + n: percent for n, (_, percent) in enumerate(got)}
    gaps = [
        _Gap(f" at {level:g} dB", wanted, percent, percent - wanted)
        for level, wanted in expected
        if (percent := percents.get(round(level * 10), 0.0 if level > got[-1][0] else None))
        is not None
    ]
    worst = _worst(gaps, expected)
    if _misshapen(expected, expected, slack_bins, rounding_percent):
        return worst  # a diagnosis is matching the answer of a known fault
    return _misshapen(expected, got, slack_bins, rounding_percent) or worst


def _misshapen(expected: Any, got: Any, slack_bins: int, rounding_percent: float) -> _Gap | None:
    """What no tolerance on percentages excuses (D7.1.2).

    They fall from at most 100 to 0, and reach 0 at the peak, which decides a limit of 100%.
    Rows that stop short of 0 put the peak in the next bin.
    """
    ceiling = 100.0
    for level, percent in got:
        if not -rounding_percent <= percent <= ceiling + rounding_percent:
            return _Gap(f" at {level:g} dB", f"from 0 to {ceiling:g}", percent, None)
        ceiling = percent
    wanted_db, peak_db = (
        next((level for level, percent in rows if percent <= rounding_percent), rows[-1][0] + 0.1)
        for rows in (expected, got)
    )
    if abs(peak_db - wanted_db) > slack_bins / 10 + 1e-6:
        return _Gap(" (level at which 0% is reached)", wanted_db, round(peak_db, 4), None)
    return None


def _reached(question: Question, expected: Any, got: Any) -> _Gap:
    """How far the score of a geometry falls short of the best."""
    from conformance_cases.derivation import Derivation

    if not is_geometry(got):
        return _Gap("", expected, got, None)
    case = question.case
    derivation = Derivation(question.edition, case.readings)
    best, own = (derivation.reached_db(case.op, case.input, where) for where in (expected, got))
    if own < best - 1000:
        return _Gap(" (one that the search does not admit)", expected, got, None)
    return _Gap(" (dB reached)", round(best, 3), round(own, 3), min(own - best, 0.0))


def _trace(expected: Any, got: Any) -> _Gap:
    rows = traces.read_trace(got)
    if rows is None or not traces.has_steps(expected, rows):
        return _Gap("", expected, got, None)
    if found := traces.first_divergence(expected, rows):
        where = f" (step {found.step}{found.whose}: {found.quantity})"
        return _Gap(where, found.expected, found.got, None)
    return _Gap("", len(expected), len(rows), 0.0)


def _turn(degrees: float) -> float:
    return math.remainder(degrees, 360)


_absolute = _itemwise(lambda expected, got: got - expected)
_RULES: dict[str, Callable[[Any, Any], _Gap]] = {
    "exact": _absolute,
    "absolute": _absolute,
    "relative": _itemwise(lambda expected, got: got / expected - 1),
    "angle": _itemwise(lambda expected, got: _turn(got - expected)),
    "distance": _distance,
    "set": _set,
    "trace": _trace,
}
