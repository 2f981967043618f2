"""The summary of a solution for a terminal."""

from reports.common.terminal import table, wrapped
from reports.common.wording import decibels
from reports.examination import summary as examination
from reports.examination.terminal import alert_lines, finding_lines
from reports.solution import summary
from schemas.solution import Solution


def text(record: Solution) -> str:
    lines = [*wrapped(summary.title(record)), summary.headline(record).words]
    for caveat in record.caveats:
        lines += wrapped(caveat, "  - ")
    for statement in (*summary.statements(record), *record.notes):
        lines += wrapped(statement)
    cells = [
        [
            f"{'* ' * row.chosen}{row.number}",
            row.value,
            decibels(row.trial.margin_db, "+.1f"),
            row.mark.words,
            row.remark,
        ]
        for row in summary.rows(record)
    ]
    blocks = [lines, table((">Trial", "Value", ">Margin", "Result", "Set by"), cells)]
    if confirmed := record.examination:
        blocks += [[*alert_lines(examination.rows(confirmed))], [*finding_lines(confirmed)]]
    return "\n\n".join("\n".join(block) for block in blocks if block)
