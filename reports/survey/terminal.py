"""A survey for a terminal."""

from collections.abc import Iterable, Sequence

from reports.common.terminal import table, wrapped
from reports.common.wording import decibels, number
from reports.examination.summary import Mark, antenna
from reports.survey import summary
from schemas.survey import Screening, Survey


def opening(title: str, headline: Mark, record: Screening, statements: Iterable[str]) -> list[str]:
    lines = [*wrapped(title), headline.words]
    lines += [line for caveat in record.caveats for line in wrapped(caveat, "  - ")]
    return lines + [line for statement in statements for line in wrapped(statement)]


def joined(*blocks: Sequence[str]) -> str:
    return "\n\n".join("\n".join(block) for block in blocks if block)


def findings(record: Screening) -> list[str]:
    rules = dict.fromkeys(one.rule for one in record.findings if one.severity != "note")
    return wrapped(f"Validation found: {', '.join(rules)}. The report has each.") if rules else []


def text(record: Survey) -> str:
    rows = summary.rows(record)
    headings = (">Curve", "Way", "Limit", ">Victim", ">kHz", "Case", ">S.1503", ">Worst", "Result")
    cells = [
        [
            str(row.number),
            row.curve.direction,
            f"{row.curve.table} {row.curve.service}",
            antenna(row.curve),
            number(row.curve.bandwidth_khz),
            row.case,
            summary.standard_margin(row.curve),
            decibels(row.curve.margin_db, "+.1f"),
            row.mark.words,
            *(f"{angle_deg:z.1f}" for _, angle_deg in row.curve.worst.geometry),
        ]
        for row in rows
    ]
    first = rows[0]
    return joined(
        opening(
            summary.title(record),
            summary.headline(record),
            record,
            summary.statements(record, rows),
        ),
        table((*headings, ">Lat", ">Lon", ">GSO"), cells),
        [
            f"Margins are in dB. To make the run of curve {first.number} again, give epfd examine:",
            *wrapped(summary.again(record, first.curve), "  "),
        ],
        findings(record),
    )
