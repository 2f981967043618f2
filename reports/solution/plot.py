"""The margin of each trial against its value."""

from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reports.common.page import BLUE, FAIL, INK, RULE, WARN
from reports.common.wording import numbered
from reports.solution import summary
from schemas.solution import Solution

_PASS = "#17663a"
_LINES = (BLUE, "#b34a00", "#6b3fa0", "#00707a", INK)
_MOST_NAMED = 8
_MARKERS = {  # a name, a shape and a colour, so that the shape alone tells them apart
    "pass": ("passes", "o", _PASS),
    "fail": ("falls short", "X", FAIL),
    "in-doubt": ("in doubt", "^", WARN),
}


class _Point(NamedTuple):
    value: float
    margin_db: float
    kind: str
    chosen: bool


def _series(record: Solution) -> dict[str, list[_Point]]:
    """For the power, one for each set of masks that moved alike and had the same margins."""
    chosen = summary.chosen(record)
    by_mask: dict[int, list[_Point]] = {}
    for trial in record.trials:
        own = [(one.mask_id, one.shift_db, one.margin_db) for one in trial.masks]
        for mask_id, value, margin_db in own or [(0, trial.value, trial.margin_db)]:
            if margin_db is not None:
                kind = "in-doubt" if trial.outcome == "in-doubt" else "pass"
                kind = "fail" if margin_db < record.keep_db else kind
                point = _Point(value, margin_db, kind, trial is chosen)
                by_mask.setdefault(mask_id, []).append(point)
    alike: dict[tuple[_Point, ...], list[int]] = {}
    for mask_id, points in by_mask.items():
        alike.setdefault(tuple(sorted(points)), []).append(mask_id)
    return {numbered("mask", ids): list(points) for points, ids in alike.items()}


def figure(record: Solution) -> Figure:
    drawing = Figure(figsize=(6.4, 4.0), layout="constrained")
    axes, series = drawing.add_subplot(), _series(record)
    named = record.vary == "power" and len(series) <= _MOST_NAMED
    for place, (name, points) in enumerate(series.items()):
        style = {"color": _LINES[place % len(_LINES)], "linestyle": ":" if place > 4 else "-"}
        axes.plot(*_columns(points), linewidth=1, label=name if named else None, **style)  # type: ignore[arg-type]
    every = [point for points in series.values() for point in points]
    for kind, (name, marker, colour) in _MARKERS.items():
        if own := [point for point in every if point.kind == kind]:
            word = name if record.standard or kind != "pass" else "within"
            axes.plot(*_columns(own), marker, color=colour, markersize=6, label=word)
    if own := [point for point in every if point.chosen]:
        axes.plot(*_columns(own), "o", color=INK, fillstyle="none", markersize=13, label="written")
    if blank := [one.value for one in record.trials if one.margin_db is None]:
        along = axes.get_xaxis_transform()
        axes.plot(blank, [0.03] * len(blank), "s", color=WARN, transform=along, label="no margin")
        axes.update_datalim([(value, record.keep_db) for value in blank])
    _frame(axes, record)
    drawing.legend(loc="outside upper center", ncols=5, frameon=False, fontsize="small")
    return drawing


def _columns(points: list[_Point]) -> tuple[list[float], list[float]]:
    return [point.value for point in points], [point.margin_db for point in points]


def _frame(axes: Axes, record: Solution) -> None:
    name = "margin to keep" if record.keep_db else "the limit"
    axes.axhline(record.keep_db, color=INK, linestyle="--", linewidth=1, label=name)
    axes.margins(0.07, 0.12)
    low_db, high_db = axes.get_ylim()
    axes.axhspan(min(low_db, 0), 0, color=FAIL, alpha=0.06, linewidth=0)
    axes.set(ylim=(low_db, high_db), ylabel="Margin, dB")
    axes.set_xlabel(summary.QUANTITIES[record.vary].axis)
    axes.xaxis.set_major_locator(
        MaxNLocator(8, steps=[1, 2, 5, 10], integer=record.vary == "max-co-freq")
    )
    axes.tick_params(left=False, bottom=False)
    axes.grid(color=RULE, linewidth=0.5)
