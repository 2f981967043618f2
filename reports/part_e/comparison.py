"""A comparison as text and as a page with overlaid plots."""

import string
from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from conformance_cases.comparison.record import Comparison, Extent, Finding, RunPair
from reports.common.page import inline_svg, render
from reports.part_e.conformance import VERDICTS, counts
from validator.basics.text import printable

_LISTED_IN_TERMINAL = 40
_ASPECTS = {
    "geometry": "Geometry",
    "step": "Time step",
    "steps": "Steps",
    "cdf": "Distribution",
    "verdict": "Verdict",
    "complete": "Completed",
    "peak": "Stated peak",
    "floor": "Lowest bin",
    "overall": "Overall verdict",
}


def _letters(outcome: Comparison) -> list[str]:
    count = len(outcome.sources)
    return list(string.ascii_uppercase[:count]) if count <= 26 else [*map(str, range(1, count + 1))]


def _statement(outcome: Comparison) -> str:
    if outcome.columns:
        differing = sum(not row.agrees for row in outcome.cases)
        if outcome.too_little:
            return f"No case was answered in every record, of {len(outcome.cases)} compared."
        return (
            f"Cases whose status differs: {differing} of {len(outcome.cases)}. Records can "
            "agree on a failure, so this is not a finding of conformance."
        )
    said = f"Runs that agree: {sum(run.agrees for run in outcome.runs)} of {len(outcome.runs)}."
    if extents := [run.extent for run in outcome.runs if run.extent]:
        said += (
            f" Bins compared: {sum(one.bins for one in extents):,} of "
            f"{sum(one.of_bins for one in extents):,}, which hold at least "
            f"{min(one.percent for one in extents):.3g}% of each distribution."
        )
    if not all(one.enough for one in extents):
        said += " Give every occupied bin, or lower --least-percent."
    missing = [
        _ASPECTS[one.aspect].lower()
        for run in outcome.runs
        for one in run.findings
        if "not given" in (one.first, one.second)
    ]
    if missing:
        said += f" Not in both files: {', '.join(dict.fromkeys(missing))}."
    if alone := len(outcome.only_in_first) + len(outcome.only_in_second):
        advice = "They were set aside." if outcome.common_only else "--common sets them aside."
        said += f" Runs in one file only: {alone}. {advice}"
    if outcome.tolerances and outcome.tolerances.ignore:
        said += f" Ignored: {', '.join(outcome.tolerances.ignore)}."
    return said


def _headline(outcome: Comparison) -> str:
    return "AGREE" if outcome.agrees else "TOO LITTLE" if outcome.too_little else "DIFFER"


def _how_much(extent: Extent) -> str:
    return (
        f"Both files describe {extent.bins:,} of {extent.of_bins:,} bins, which hold "
        f"{extent.percent:.3g}% of the fuller distribution."
    ) + " That is too little to agree on." * (not extent.enough)


def _word(finding: Finding) -> str:
    return {True: "agrees", False: "DIFFERS", None: "not compared"}[finding.agrees]


def _level(level_db: float | None, form: str = ".1f") -> str:
    return "-" if level_db is None else format(level_db, form)


def _aligned(rows: Sequence[Sequence[str]], indent: str = "") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _run_lines(run: RunPair, in_full: bool) -> list[str]:
    word = "agrees " if run.agrees else "DIFFERS" if run.differs else "TOO LITTLE"
    lines = [f"{word}  {run.label}"]
    if run.agrees and not in_full:
        return lines
    rows = [[_ASPECTS[f.aspect], f.first, f.second, f.difference, _word(f)] for f in run.findings]
    lines += _aligned([["", "A", "B", "difference", ""], *rows], "    ")
    table = [
        ["% of time", *(f"{one.percent:g}" if one.percent else "peak" for one in run.percentiles)],
        ["A, dB", *(_level(one.first_db) for one in run.percentiles)],
        ["B, dB", *(_level(one.second_db) for one in run.percentiles)],
        ["B - A", *(_level(one.gap_db, "+.1f") for one in run.percentiles)],
    ]
    notes = [*([_how_much(run.extent)] if run.extent else []), *run.notes]
    return [*lines, "", *_aligned(table, "    "), *(f"    {note}" for note in notes), ""]


def text(outcome: Comparison) -> str:
    letters = _letters(outcome)
    lines = [f"{letter}: {source}" for letter, source in zip(letters, outcome.sources, strict=True)]
    for n, column in enumerate(outcome.columns):
        lines[n] += (
            f" ({column.candidate.name} {column.candidate.version}: {counts(column.summary)})"
        )
    lines.append("")
    for run in outcome.runs:
        lines += _run_lines(run, in_full=len(outcome.runs) == 1)
    lines += [f"only in A: {label}" for label in outcome.only_in_first]
    lines += [f"only in B: {label}" for label in outcome.only_in_second]
    if differing := [row for row in outcome.cases if not row.agrees]:
        rows = [[row.id, *(one or "not asked" for one in row.statuses)] for row in differing]
        lines += _aligned([["case", *letters], *rows[:_LISTED_IN_TERMINAL]])
        if len(rows) > _LISTED_IN_TERMINAL:
            lines.append(
                f"... and {len(rows) - _LISTED_IN_TERMINAL} more; --out DIR lists them all."
            )
    if lines[-1]:
        lines.append("")
    lines.append(f"{_headline(outcome)}: {_statement(outcome)}")
    return "\n".join(map(printable, lines))


def _plot(run: RunPair) -> Markup | None:
    from matplotlib.figure import Figure

    curves = (("A", run.first_cdf, "#1a4f9c", "-"), ("B", run.second_cdf, "#c2571a", "--"))
    if not run.first_cdf and not run.second_cdf:
        return None
    shares = [percent for _, cdf, _, _ in curves for _, percent in cdf if percent > 0]
    floor = min(shares, default=1) / 3
    figure = Figure(figsize=(4.8, 3.2), layout="constrained")
    axes = figure.subplots()
    for name, cdf, colour, dashes in curves:
        if cdf:
            levels, percents = zip(*cdf, strict=True)
            drawn = [max(percent, floor) for percent in percents]
            style: dict[str, Any] = {"color": colour, "linestyle": dashes, "label": name}
            axes.step(
                levels, drawn, where="post", marker="o", markevery=[-1], clip_on=False, **style
            )
    axes.set_yscale("log")
    axes.set(xlabel="epfd, dB(W/m²)", ylabel="Time exceeded, %", ylim=(floor, 110))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.locator_params(axis="x", nbins=5)
    axes.grid(color="#e3e6ea")
    axes.legend(frameon=False)
    return inline_svg(figure, f"The two distributions of {run.label}")


def html(outcome: Comparison) -> str:
    return render(
        "comparison.html",
        outcome=outcome,
        letters=_letters(outcome),
        statement=_statement(outcome),
        plots=[_plot(run) for run in outcome.runs],
        aspects=_ASPECTS,
        verdicts=VERDICTS,
        counts=counts,
        level=_level,
        how_much=_how_much,
    )
