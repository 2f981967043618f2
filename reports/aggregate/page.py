"""The page of an aggregate."""

from typing import NamedTuple

from markupsafe import Markup

from reference_engine.aggregate.planning import GRID_STEP_DEG
from reports.aggregate import summary
from reports.aggregate.summary import Row
from reports.common.page import inline_svg, render
from reports.survey.page import context
from schemas.aggregate import Aggregate


class Section(NamedTuple):
    row: Row
    maps: list[Markup]
    cdf: Markup


def html(record: Aggregate) -> str:
    rows = summary.rows(record)
    return render(
        "aggregate.html",
        heading=summary.title(record),
        headline=summary.headline(record),
        statements=summary.statements(record, rows),
        sections=[_section(row) for row in rows],
        aggregate=summary,
        **context(record),
    )


def _section(row: Row) -> Section:
    from reports.survey import distributions, maps  # matplotlib is slow to import

    curve, worst = row.curve, row.curve.worst
    views = [maps.View("offset", GRID_STEP_DEG, GRID_STEP_DEG)] * (len(curve.cells) > 1)
    longitudes = {cell[1] for cell in curve.cells} if curve.by_longitude else set()
    views += [view._replace(across="longitude") for view in views if len(longitudes) > 1]
    drawn = [
        inline_svg(
            maps.figure(curve.cells, view, worst.geometry),
            f"The margin of curve {row.number} by latitude and {view.across}",
        )
        for view in views
    ]
    parts = [distributions.Other(part.cdf, part.silent_percent) for part in worst.parts]
    description = f"The distributions of curve {row.number}: the sum, and each system alone"
    return Section(row, drawn, inline_svg(distributions.figure(worst, parts), description))
