"""Whether a distribution lies between those of the same samples a little lower and higher."""

import bisect
from collections.abc import Callable, Sequence
from typing import NamedTuple

Rows = Sequence[Sequence[float]]  # each level, and the percentage of the time above its bin
_GUARD = 1e-9


class Breach(NamedTuple):
    where: str
    expected: float | None
    got: float | None


def exceeded(cdf: Rows, level_db: float) -> float:
    """At a level that is not under the lowest. A bin with no row is empty."""
    return cdf[max(0, bisect.bisect(cdf, level_db + 0.01, key=lambda row: row[0]) - 1)][1]


def time_under(cdf: Rows, level_db: float) -> float:
    """The percentage in bins under a level, but for the lowest, whose steps may be silent."""
    return cdf[0][1] - exceeded(cdf, level_db - 0.1)


def breach(
    got: Rows, lower: Rows, upper: Rows, slack: Callable[[float], float] = lambda _: 0.0
) -> Breach | None:
    """The worst point outside the two. ``slack`` is what a percentage may be out by beyond that."""
    if not (got and upper):
        peaks = [cdf[-1][0] if cdf else None for cdf in (upper, got)]
        return Breach("highest level", *peaks) if got or upper else None
    peak_db = next((level for level, percent in got if percent == 0), got[-1][0])
    if not lower[-1][0] - 0.01 < peak_db < upper[-1][0] + 0.01:
        return Breach("highest level", upper[-1][0], round(peak_db, 4))
    worst, found = _GUARD, None
    for level, _ in lower:
        if level > max(got[0][0], upper[0][0]) - 0.01:
            least, most, own = (exceeded(cdf, level) for cdf in (lower, upper, got))
            excess = max(least - slack(least) - own, own - most - slack(most))
            if excess > worst:
                worst, found = excess, Breach(f"at {level:g} dB", min(max(own, least), most), own)
    return found
