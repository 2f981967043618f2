"""A run's distribution against its limit (D7.3)."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reports.common.page import BLUE, FAIL, INK, RULE, WARN
from schemas.results import Crossing, Range

_MOST_BELOW_LIMIT_DB = 60  # a mask's "off" is near -1000 dB, and would leave nothing else to see


class Marked(Protocol):
    """A point of a limit."""

    @property
    def level_db(self) -> float: ...
    @property
    def percent(self) -> float: ...
    @property
    def verdict(self) -> str: ...


class Plotted(Protocol):
    """A run, or a sum of runs."""

    @property
    def cdf(self) -> Sequence[Range]: ...
    @property
    def silent_percent(self) -> float: ...
    @property
    def points(self) -> Sequence[Marked]: ...
    @property
    def crossings(self) -> Sequence[Crossing]: ...
    @property
    def bandwidth_khz(self) -> float: ...


def limit_curve(points: Sequence[Marked], floor: float) -> tuple[list[float], list[float]]:
    """Levels and percentages exceeded, from 100% down to ``floor``, which stands for never.

    The curve ends at the lowest level that may never be exceeded, which RR Nos. 22.5C.4 and 22.5C.8
    can put part of the way along it. A slope to 0% has no logarithm, so only its ends bind.
    """
    never_db = min((one.level_db for one in points if one.percent == 100), default=None)
    levels = [one.level_db for one in points if one.percent < 100] or [points[0].level_db]
    percents = [100 - one.percent for one in points if one.percent < 100] or [100.0]
    levels, percents = [levels[0], *levels], [100.0, *percents]
    if never_db is None:
        return levels, percents
    kept = sum(level <= never_db for level in levels)
    there = float(10 ** np.interp(never_db, levels, np.log10(percents)))
    return [*levels[:kept], never_db, never_db], [*percents[:kept], there, floor]


def level_range_db(run: Plotted) -> tuple[float, float]:
    """The whole limit, and as much of the distribution as is near it."""
    limits = [point.level_db for point in run.points]
    low_db, high_db = min(limits), max(limits)
    if run.cdf and (peak_db := run.cdf[-1][0]) > low_db - _MOST_BELOW_LIMIT_DB:
        low_db = min(low_db, max(run.cdf[0][0], min(low_db - 15, peak_db - 15)))
        high_db = max(high_db, peak_db)
    pad_db = max(1.5, (high_db - low_db) / 20)
    return low_db - pad_db, high_db + pad_db


def figure(run: Plotted) -> Figure:
    shares = [percent for _, percent in run.cdf] + [100 - point.percent for point in run.points]
    least = min((share for share in shares if share > 0), default=1)
    lowest = max(-12, min(-1, math.floor(math.log10(least)) - 1))
    floor, (low_db, high_db) = 10.0**lowest, level_range_db(run)

    # The layout is fixed and the logarithms are taken here: both save most of the drawing time.
    drawing = Figure(figsize=(4.8, 3.63))
    axes = drawing.add_axes((0.175, 0.135, 0.8, 0.85))
    levels, percents = limit_curve(run.points, floor)
    heights = np.log10(percents)
    axes.fill(
        [*levels, high_db, high_db], [*heights, heights[-1], 2], color=FAIL, alpha=0.06, linewidth=0
    )
    axes.plot(levels, heights, color=INK, linestyle="--", linewidth=1.2)
    if run.cdf and run.cdf[-1][0] > low_db:
        first = (run.cdf[0][0], 100 - run.silent_percent)
        x, y = np.array([(min(low_db, first[0]), first[1]), first, *run.cdf]).T
        shown = slice(max(0, int(np.searchsorted(x, low_db)) - 1), None)
        axes.plot(x[shown], np.log10(np.maximum(y[shown], floor)), color=BLUE)
    else:
        said = f"No epfd above {low_db:.0f} dB"
        axes.text(0.04, 0.06, said, transform=axes.transAxes, color=FAIL, weight="bold")
    for crossing in run.crossings:
        edges = crossing.from_db - 0.05, crossing.to_db + 0.05
        axes.axvspan(*edges, facecolor="#f3c56b88", edgecolor=WARN, linewidth=0.4)
    for verdict, marker, colour, size in (("pass", "o", INK, 4), ("fail", "X", FAIL, 9)):
        if own := [point for point in run.points if point.verdict == verdict]:
            axes.plot(
                [point.level_db for point in own],
                [math.log10(max(100 - point.percent, floor)) for point in own],
                marker,
                color=colour,
                markersize=size,
                markeredgewidth=0,
                clip_on=False,
            )
    decades = range(2, lowest, -1)
    names = [f"{10.0**n:.{max(0, -n)}f}" if n > -5 else f"1e{n}" for n in decades]
    axes.set_yticks([*decades, lowest], [*names, "never"])
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    axes.set(xlim=(low_db, high_db), ylim=(lowest, 2.15))
    axes.set_xlabel(f"epfd, dB(W/m²) in {run.bandwidth_khz:g} kHz")
    axes.set_ylabel("Time exceeded, %")
    axes.xaxis.set_label_coords(0.5, -0.085)
    axes.yaxis.set_label_coords(-0.17, 0.5)
    axes.tick_params(left=False, bottom=False, pad=1)
    axes.grid(color=RULE, linewidth=0.5)
    return drawing
