"""The pages of an examination, a coordination check and a plan."""

from itertools import groupby
from typing import NamedTuple

from markupsafe import Markup

from reports.common import wording
from reports.common.page import inline_svg, render
from reports.examination import facts, summary, views
from reports.examination.summary import Result, Row
from schemas.results import Contributor, Coordination, Plan


class Section(NamedTuple):
    row: Row
    entries: tuple[Contributor, ...]
    cdf: Markup


def html(record: Result) -> str:
    rows, coordination = summary.rows(record), isinstance(record, Coordination)
    return render(
        "coordination.html" if coordination else "examination.html",
        record=record,
        coordination=coordination,
        rows=rows,
        sections=[_section(row) for row in rows],
        findings=[list(own) for _, own in groupby(record.findings, lambda one: one.rule)],
        summary=summary,
        facts=facts,
        views=views,
        wording=wording,
    )


def plan_html(plan: Plan) -> str:
    return render("plan.html", record=plan, summary=summary, wording=wording)


def _section(row: Row) -> Section:
    from reports.examination import cdf_plot  # matplotlib is slow to import

    run = row.run
    entries = run.peak.contributors if run.peak and "silent" not in row.warnings else ()
    description = f"The distribution of the epfd in run {row.number}"
    return Section(row, entries, inline_svg(cdf_plot.figure(run), description))
