"""Slips that show in the numbers alone: a sign, a swap, a constant offset or a constant factor."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from conformance_cases.judging.judge import Answer, are_rows, is_number
from conformance_cases.judging.record import Clue
from conformance_cases.suite.cases import Check

_SHARE = 0.9  # of the wrong values, and of all, that a pattern must fit
_FEWEST_VALUES = 3  # wrong, in as many cases: any one or two are an offset or a factor of something
_FACTORS = {
    math.pi / 180: "radians for degrees",
    180 / math.pi: "degrees for radians",
    1000: "metres for kilometres, or the like",
    0.01: "a fraction for a percentage",
}


class _Value(NamedTuple):
    case: str
    place: int  # in its list
    expected: float
    got: float
    limit: float
    turns: bool  # whether whole turns make no difference

    def is_near(self, wanted: float, scale: float = 1.0) -> bool:
        gap = math.remainder(self.got - wanted, 360) if self.turns else self.got - wanted
        return abs(gap) <= self.limit * scale + 1e-7 * abs(wanted)


Columns = dict[str, list[_Value]]
Guess = tuple[str, Callable[[_Value], bool]]


def patterns(op: str, answers: Sequence[Answer]) -> list[Clue]:
    """At most one for each field, from all the answers to one operation."""
    columns: Columns = defaultdict(list)
    for answer in answers:
        case = answer.question.case
        for name, expected in case.expected.items():
            check = case.tolerance.checks[name]
            if answer.question.edition in check.editions:
                for column, numbers in _columns(name, expected, answer.output.get(name), check):
                    columns[column] += [
                        _Value(case.id, place, *value, check.rule == "angle")
                        for place, value in enumerate(numbers)
                    ]
    clues = []
    for name, values in columns.items():
        wrong = [one for one in values if not one.is_near(one.expected)]
        distinct = len({one.expected for one in wrong}), len({one.case for one in wrong})
        if min(distinct) < _FEWEST_VALUES:
            continue
        for words, fits in _guesses(name, wrong, columns):
            if all(sum(map(fits, some)) >= _SHARE * len(some) for some in (wrong, values)):
                cases = tuple(dict.fromkeys(one.case for one in wrong if fits(one)))
                text = f"{name} {words}"
                clues.append(
                    Clue(kind="pattern", op=op, field=name.split()[0], text=text, cases=cases)
                )
                break
    return clues


def _columns(
    name: str, expected: Any, got: Any, check: Check
) -> Iterator[tuple[str, list[tuple[float, float, float]]]]:
    """The numbers of a field that can be paired, each with its limit."""
    if check.rule in ("cdf", "run"):
        if expected and got and are_rows(got, 2):
            limit = 0.1001 if check.rule == "run" else 1e-6
            yield f"{name} level", [(expected[n][0], got[n][0], limit) for n in (0, -1)]
            if [row[0] for row in got] == [row[0] for row in expected]:
                pairs = zip(expected, got, strict=True)
                yield f"{name} percentage", [(a[1], b[1], check.limit) for a, b in pairs]
    elif check.rule == "distance":
        if are_rows(got, 3) and len(got) == len(expected):
            for n, axis in enumerate("xyz"):
                pairs = zip(expected, got, strict=True)
                yield f"{name} {axis}", [(a[n], b[n], check.limit) for a, b in pairs]
    else:
        wanted, own = (one if isinstance(one, list) else [one] for one in (expected, got))
        if len(wanted) == len(own) and all(map(is_number, [*wanted, *own])):
            relative = check.rule == "relative"
            pairs = zip(wanted, own, strict=True)
            yield name, [(a, b, check.limit * (abs(a) if relative else 1)) for a, b in pairs]


def _guesses(name: str, wrong: list[_Value], columns: Columns) -> Iterator[Guess]:
    """The plainest first, since a sign is also a factor."""
    yield "has the opposite sign", lambda one: one.is_near(-one.expected)
    yield "has lost its sign", lambda one: one.is_near(abs(one.expected))
    for other, values in columns.items():
        if other != name:
            yield f"is swapped: it holds the value of {other}", _holding(values)

    def middle(values: list[float]) -> float:
        if wrong[0].turns:  # all on the side of the first, so that ±180° is one offset
            values = [values[0] + math.remainder(one - values[0], 360) for one in values]
        return statistics.median(values)

    offset = middle([one.got - one.expected for one in wrong])
    offset = math.remainder(offset, 360) if wrong[0].turns else offset
    yield (
        f"has a constant offset of {offset:+.4g}",
        lambda one: one.is_near(one.expected + offset, 2),
    )
    if ratios := [one.got / one.expected for one in wrong if one.expected]:
        factor = statistics.median(ratios)
        meaning = [f" ({v})" for k, v in _FACTORS.items() if math.isclose(k, factor, rel_tol=1e-3)]
        yield (
            f"is out by a constant factor of {factor:.6g}{''.join(meaning)}",
            lambda one: one.is_near(one.expected * factor, 2 * abs(factor)),
        )
    total = middle([one.got + one.expected for one in wrong])
    yield f"is {total:.4g} less the right value", lambda one: one.is_near(total - one.expected, 2)


def _holding(others: list[_Value]) -> Callable[[_Value], bool]:
    by_place = {(one.case, one.place): one for one in others}

    def fits(one: _Value) -> bool:
        other = by_place.get((one.case, one.place))
        return other is not None and other._replace(got=one.got).is_near(other.expected)

    return fits
