"""The page of a survey."""

from itertools import groupby
from typing import Any, NamedTuple

from markupsafe import Markup

from reports.common import wording
from reports.common.page import inline_svg, render
from reports.examination import summary as examination
from reports.survey import summary
from reports.survey.summary import Row
from schemas.survey import Screening, Survey


class Section(NamedTuple):
    row: Row
    maps: list[Markup]
    cdf: Markup


def context(record: Screening) -> dict[str, Any]:
    """What screening.html needs."""
    from reports.survey.distributions import STYLES  # matplotlib is slow to import

    return {
        "record": record,
        "findings": [list(own) for _, own in groupby(record.findings, lambda one: one.rule)],
        "styles": [(colour, " ".join(map(str, dashes))) for colour, dashes in STYLES],
        "summary": examination,
        "survey": summary,
        "wording": wording,
    }


def html(record: Survey) -> str:
    rows = summary.rows(record)
    return render(
        "survey.html",
        heading=summary.title(record),
        headline=summary.headline(record),
        statements=summary.statements(record, rows),
        sections=[_section(record, row) for row in rows],
        **context(record),
    )


def _section(record: Survey, row: Row) -> Section:
    from reports.survey import distributions, maps

    curve, spacing = row.curve, row.curve.spacing
    station = "Station" if curve.direction == "down" else "Boresight"
    by_offset = maps.View("offset", spacing.lat_deg, spacing.offset_deg, station)
    positions = record.gso_ranges_deg or ()
    if positions and all(west == east for west, east in positions):
        # The offsets of the grid are then its longitudes too. Of one position, they say the same.
        several = len({west % 360 for west, _ in positions}) > 1
        views = [by_offset._replace(across="longitude"), *[by_offset] * several]
    elif spacing.lon_deg:
        views = [by_offset, maps.View("longitude", spacing.lon_deg / 3, spacing.lon_deg, station)]
    else:
        views = [by_offset]
    drawn = [
        inline_svg(
            maps.figure(curve.cells, view, curve.worst.geometry, curve.standard.geometry),
            f"The margin of curve {row.number} by latitude and {view.across}",
        )
        for view in views
    ]
    beside = distributions.Other(curve.standard.cdf, curve.standard.silent_percent)
    cdf = inline_svg(
        distributions.figure(curve.worst, [beside]),
        f"The distributions of curve {row.number}, at the worst geometry and at that of S.1503",
    )
    return Section(row, drawn, cdf)
