"""The summaries for a terminal, which fit 100 columns."""

from collections import Counter
from collections.abc import Iterator, Sequence

from reports.common.terminal import table, wrapped
from reports.common.wording import decibels, duration, number, numbered, span
from reports.examination import summary
from reports.examination.summary import Result, Row
from schemas.results import Coordination, Plan, RunName

_LISTED = 3  # messages of one kind; the page has them all
_RUN_HEADINGS = (">Run", "Way", "Limit", ">MHz", ">Victim", ">kHz")


def text(record: Result) -> str:
    rows = summary.rows(record)
    lines = [*wrapped(summary.title(record)), summary.headline(record).words]
    for caveat in record.caveats:
        lines += wrapped(caveat, "  - ")
    for statement in summary.statements(record, rows):
        lines += wrapped(statement)
    if record.ledger:
        lines.append(f"Ledger: {summary.ledger_tally(record)}.")
    blocks = [lines]
    if isinstance(record, Coordination):
        blocks += [[*_stations(record)], [*_triggers(record)]]
    blocks += [
        _runs(rows),
        [*_remedies(record, rows)],
        [*alert_lines(rows)],
        [*finding_lines(record)],
    ]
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
    lines = [*wrapped(summary.title(plan)), "", *table(headings, cells), ""]
    if provisional := [index + 1 for index, run in enumerate(plan.runs) if run.provisional]:
        lines += wrapped(f"The limit is provisional in {numbered('run', provisional)}.")
    return "\n".join([*lines, summary.plan_statement(plan)])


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
    return table(headings, cells)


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
        yield from wrapped(f"Run {row.number}: {said}")


def alert_lines(rows: Sequence[Row]) -> Iterator[str]:
    for alert in summary.alerts(rows):
        yield from wrapped(f"WARNING: {alert.heading} ({numbered('run', alert.numbers)})")
        for message, numbers in list(alert.messages.items())[:_LISTED]:
            whose = f"{numbered('Run', numbers)}: " * (len(alert.messages) > 1)
            yield from wrapped(whose + message, "  ")
        if len(alert.messages) > _LISTED:
            yield "  The report has the others."


def finding_lines(record: Result) -> Iterator[str]:
    shown = [finding for finding in record.findings if finding.severity != "note"]
    counts: Counter[str] = Counter()
    for finding in shown:
        counts[finding.rule] += finding.count
    if shown:
        yield f"The filing has {summary.tally(record)}:"
    for rule, count in counts.items():
        first = next(finding for finding in shown if finding.rule == rule)
        times = f", {count} times" * (count > 1)
        yield from wrapped(f"{first.severity} {rule}{times}: {first.message}", "  - ")


def _stations(record: Coordination) -> Iterator[str]:
    for station in record.stations:
        yield from wrapped(
            f"{station.name} (notice {station.notice_id}), {span(*station.range_mhz, ' MHz')}: "
            f"{summary.station_outcome(record, station).words}."
        )


def _triggers(record: Coordination) -> Iterator[str]:
    yield from wrapped(f"WARNING: the answer rests on these figures. {record.trigger_attestation}")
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
    yield from table(headings, cells)
