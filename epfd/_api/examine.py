"""``epfd examine`` and ``epfd runs``."""

import dataclasses
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from epfd._running import orders as options
from epfd._running import session
from epfd._running.orders import OneOrMore, Study
from reference_engine.examination.planning.runs import Run, plan_runs
from reference_engine.filed.limits import article_22
from reference_engine.recording import record
from reference_engine.running import stages
from reference_engine.running.estimate import estimate_seconds
from reference_engine.running.execution import Progress
from schemas.results import Examination, Plan, PlannedRun
from validator.filing import Validation, read_filing
from validator.limits_file import read_limits
from validator.readers.sources import Sources

PathLike = str | os.PathLike[str]


def examine(
    filing: Sources,
    *,
    out: PathLike | None = None,
    notice: int | None = None,
    edition: int = 3,
    readings: OneOrMore[str] | Mapping[str, str] = None,
    limits: PathLike | None = None,
    waive: OneOrMore[str] = None,
    direction: OneOrMore[str] = None,
    frequency_mhz: OneOrMore[float] = None,
    table: OneOrMore[str] = None,
    dish_m: OneOrMore[float] = None,
    bandwidth_khz: OneOrMore[float] = None,
    geometry: Sequence[float] | None = None,
    step_s: float | None = None,
    steps: int | None = None,
    fine: bool = False,
    like: PathLike | None = None,
    plain: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Examination:
    """Validate a filing, make its runs and decide them (S.1503, Part D).

    The arguments are the options of ``epfd examine``. With ``out``, that folder gets results.json
    and report.html, and the checkpoints from which an interrupted call resumes. An invalid filing
    raises InvalidFilingError. A result is a finding of compliance only if it is ``standard``.
    """
    folder, limits_file, like_file = (None if p is None else Path(p) for p in (out, limits, like))
    method = options.method_of(edition, readings, plain=plain)
    selection = options.selection_of(direction, frequency_mhz, table, dish_m, bandwidth_khz)
    study = Study(options.geometry_of(geometry), step_s, steps, like_file)
    read, planned = _plan(filing, notice, method, limits_file, waive)
    orders = study.orders(options.selected(planned, selection), method.readings)

    origin = options.origin_of([read], limits_file, like_file)
    overrides = study.caveats() + options.waiver_caveats(origin.waivers)
    if limits_file:
        overrides.append(f"The limits are those of {limits_file}, not of Article 22.")
    made = {order.run for order in orders}
    left_out = [record.run_name(run) for run in planned if run not in made]
    partial = [f"Only {len(orders)} of the {len(planned)} runs were made."] if left_out else []
    if any(finding.rule == "band-not-listed" for finding in read.findings):
        partial.append(
            "Some frequencies that have a limit are in no scenario, and were not examined."
        )

    with session.running(folder, jobs, scheduler, on_progress) as runner:
        outcomes = stages.examine(orders, method, runner)
        runs = [record.run_result(outcome, overridden=bool(overrides)) for outcome in outcomes]
        result = Examination(
            kind="examination",
            name=read.name,
            notice_id=planned[0].filing.notice_id,
            not_examined=tuple(left_out),
            **record.common_fields(runs, partial + overrides, method, origin),
        )
        session.write(folder, result)
    return result


def runs(
    filing: Sources,
    *,
    notice: int | None = None,
    edition: int = 3,
    readings: OneOrMore[str] | Mapping[str, str] = None,
    limits: PathLike | None = None,
    waive: OneOrMore[str] = None,
    direction: OneOrMore[str] = None,
    frequency_mhz: OneOrMore[float] = None,
    table: OneOrMore[str] = None,
    dish_m: OneOrMore[float] = None,
    bandwidth_khz: OneOrMore[float] = None,
    jobs: int | None = None,
    estimate: bool = True,
    on_progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """List the runs that ``examine`` would make (D2.1), with their steps (D4).

    The time of each is estimated by making a small part of it, unless ``estimate`` is false.
    """
    method = options.method_of(edition, readings)
    selection = options.selection_of(direction, frequency_mhz, table, dish_m, bandwidth_khz)
    read, planned = _plan(filing, notice, method, None if limits is None else Path(limits), waive)
    orders = Study().orders(options.selected(planned, selection), method.readings)
    with session.running(None, jobs, None, on_progress) as runner:
        seconds = estimate_seconds(orders, method, runner) if estimate else None
    return Plan(
        format=1,
        kind="plan",
        notice_id=planned[0].filing.notice_id,
        name=read.name,
        edition=method.edition.number,
        readings=method.readings.as_dict(),
        jobs=runner.workers.count,
        estimated_s=sum(seconds) if seconds else None,
        runs=tuple(
            PlannedRun(
                **dict(record.run_name(order.run)),
                **dataclasses.asdict(order.timing),
                estimated_s=seconds[index] if seconds else None,
            )
            for index, order in enumerate(orders)
        ),
    )


def _plan(
    filing: Sources,
    notice: int | None,
    method: stages.Method,
    limits_file: Path | None,
    waive: OneOrMore[str],
) -> tuple[Validation, list[Run]]:
    limits = read_limits(limits_file) if limits_file else article_22()
    read = read_filing(filing, notice=notice, edition=method.edition.number, limits=limits)
    configurations = read.checked(options.listed(waive))
    return read, [run for one in configurations for run in plan_runs(one, limits, method.edition)]
