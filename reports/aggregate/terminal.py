"""An aggregate for a terminal."""

from reports.aggregate import summary
from reports.common.terminal import table
from reports.common.wording import decibels, number
from reports.survey.terminal import findings, joined, opening
from schemas.aggregate import Aggregate

_HEADINGS = (
    ">Curve",
    "Limit",
    ">MHz",
    ">Dish",
    ">kHz",
    ">Margin",
    "Result",
    ">Lat",
    ">Lon",
    ">GSO",
    "Shares",
)


def text(record: Aggregate) -> str:
    rows = summary.rows(record)
    cells = [
        [
            str(row.number),
            row.curve.table,
            number(row.curve.ranges_mhz[0][0]) if row.curve.ranges_mhz else "",
            f"{number(row.curve.dish_m)} m",
            number(row.curve.bandwidth_khz),
            decibels(row.curve.margin_db, "+.1f"),
            row.mark.words,
            *(f"{angle_deg:z.4g}" for _, angle_deg in row.curve.worst.geometry),
            summary.shares(record, row.curve),
        ]
        for row in rows
    ]
    return joined(
        opening(
            summary.title(record),
            summary.headline(record),
            record,
            summary.statements(record, rows),
        ),
        table(_HEADINGS, cells),
        findings(record),
    )
