"""The summaries for a terminal, which fit 100 columns."""

import io
from collections import Counter
from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from reports.common.wording import decibels, duration, number, numbered, span
from reports.examination import summary
from reports.examination.summary import Result, Row
from schemas.results import Coordination, Plan, RunName
from validator.basics.text import printable

WIDTH = 100
_LISTED = 3  # messages of one kind; the page has them all
_RUN_HEADINGS = (">Run", "Way", "Limit", ">MHz", ">Victim", ">kHz")


def text(record: Result) -> str:
    rows = summary.rows(record)
    lines = [*_wrapped(summary.title(record)), summary.headline(record).words]
    for caveat in record.caveats:
        lines += _wrapped(caveat, "  - ")
    for statement in summary.statements(record, rows):
        lines += _wrapped(statement)
    if record.ledger:
        lines.append(f"Ledger: {summary.ledger_tally(record)}.")
    blocks = [lines]
    if isinstance(record, Coordination):
        blocks += [[*_stations(record)], [*_triggers(record)]]
    blocks += [_runs(rows), [*_remedies(record, rows)], [*_alerts(rows)], [*_findings(record)]]
    return "\n\n".join("\n".join(block) for block in blocks if block)


def plan_text(plan: Plan) -> str:
    headings = (*_RUN_HEADINGS, "Case", ">Step, s", ">Steps", ">Simulates", ">Takes")
    cells = [
        [
            *_name(index + 1, run),
            case,
            f"{run.step_s:.3f}",
            f"{run.steps:,}",
            duration(run.steps * run.step_s),
            "" if run.estimated_s is None else duration(run.estimated_s),
        ]
        for index, (run, case) in enumerate(zip(plan.runs, summary.cases(plan.runs), strict=True))
    ]
    lines = [*_wrapped(summary.title(plan)), "", *_table(headings, cells), ""]
    if provisional := [index + 1 for index, run in enumerate(plan.runs) if run.provisional]:
        lines += _wrapped(f"The limit is provisional in {numbered('run', provisional)}.")
    return "\n".join([*lines, summary.plan_statement(plan)])


def _console(file: io.StringIO) -> Console:
    return Console(
        file=file,
        width=WIDTH,
        height=25,
        color_system=None,
        force_jupyter=False,
        legacy_windows=False,
    )


def _wrapped(words: str, lead: str = "") -> list[str]:
    """By the width of the characters, which is double for Chinese."""
    indent = max(2, len(lead))
    lines = Text(printable(words)).wrap(_console(io.StringIO()), WIDTH - indent, overflow="fold")
    return [(" " * indent if k else lead) + line.plain.rstrip() for k, line in enumerate(lines)]


def _table(headings: Sequence[str], cells: Sequence[Sequence[str]]) -> list[str]:
    """A heading that starts with ">" is that of numbers. An empty column is left out."""
    kept = [k for k in range(len(headings)) if any(row[k] for row in cells)]
    table = Table(box=None, pad_edge=False)
    for heading in (headings[k] for k in kept):
        table.add_column(
            heading.removeprefix(">"),
            justify="right" if heading.startswith(">") else "left",
            no_wrap=heading.startswith(">") or heading in ("Way", "Result"),
            overflow="fold",
        )
    for row in cells:
        table.add_row(*(Text(printable(row[k])) for k in kept))
    drawn = io.StringIO()
    _console(drawn).print(table)
    return [line.rstrip() for line in drawn.getvalue().splitlines() if line.strip()]


def _name(position: int, run: RunName) -> list[str]:
    return [
        str(position),
        run.direction,
        f"{run.table} {run.service}",
        number(run.frequency_mhz),
        summary.antenna(run),
        number(run.bandwidth_khz),
    ]


def _runs(rows: Sequence[Row]) -> list[str]:
    headings = (*_RUN_HEADINGS, "Case", ">Peak, dB", ">Margin", "Result", "Warnings")
    cells = [
        [
            *_name(row.number, row.run),
            row.case,
            decibels(row.run.max_epfd_db),
            decibels(row.margin_db, "+.1f"),
            row.mark.words,
            row.flags,
        ]
        for row in rows
    ]
    return _table(headings, cells)


def _remedies(record: Result, rows: Sequence[Row]) -> Iterator[str]:
    """The worst failing run of each set of masks."""
    worst: dict[tuple[int, tuple[int, ...]], Row] = {}
    for row in rows:
        if row.run.verdict == "fail":
            worst.setdefault((row.run.notice_id, row.run.mask_ids), row)
    for row in worst.values():
        said = summary.reduction(row.run, isinstance(record, Coordination))
        if row.run.peak and row.run.peak.contributors:
            first = row.run.peak.contributors[0]
            angles = ", ".join(f"{axis.name} {axis.value_deg:z.1f}°" for axis in first.axes)
            source = "a station's link to " * (first.station_deg is not None)
            said += (
                f" The peak's largest entry is {source}satellite {first.sat_id} of plane "
                f"{first.orb_id}: mask {first.mask_id}, "
                f"latitude {number(first.mask_lat_deg)}°, {angles}."
            )
            said += f" It is {summary.REASONS[first.reason]}." * (first.reason is not None)
        yield from _wrapped(f"Run {row.number}: {said}")


def _alerts(rows: Sequence[Row]) -> Iterator[str]:
    for alert in summary.alerts(rows):
        yield from _wrapped(f"WARNING: {alert.heading} ({numbered('run', alert.numbers)})")
        for message, numbers in list(alert.messages.items())[:_LISTED]:
            whose = f"{numbered('Run', numbers)}: " * (len(alert.messages) > 1)
            yield from _wrapped(whose + message, "  ")
        if len(alert.messages) > _LISTED:
            yield "  The report has the others."


def _findings(record: Result) -> Iterator[str]:
    shown = [finding for finding in record.findings if finding.severity != "note"]
    counts: Counter[str] = Counter()
    for finding in shown:
        counts[finding.rule] += finding.count
    if shown:
        yield f"The filing has {summary.tally(record)}:"
    for rule, count in counts.items():
        first = next(finding for finding in shown if finding.rule == rule)
        times = f", {count} times" * (count > 1)
        yield from _wrapped(f"{first.severity} {rule}{times}: {first.message}", "  - ")


def _stations(record: Coordination) -> Iterator[str]:
    for station in record.stations:
        yield from _wrapped(
            f"{station.name} (notice {station.notice_id}), {span(*station.range_mhz, ' MHz')}: "
            f"{summary.station_outcome(record, station).words}."
        )


def _triggers(record: Coordination) -> Iterator[str]:
    yield from _wrapped(f"WARNING: the answer rests on these figures. {record.trigger_attestation}")
    headings = (
        "MHz",
        ">Gain, dBi",
        ">G/T, dB/K",
        ">Emission, MHz",
        "Threshold, dB(W/m²)",
    )
    cells = [
        [
            span(one.low_mhz, one.high_mhz, ""),
            number(one.min_gain_dbi),
            number(one.min_gain_to_noise_db_k),
            number(one.min_emission_bandwidth_mhz),
            summary.threshold(one),
        ]
        for one in record.triggers
    ]
    yield from _table(headings, cells)
