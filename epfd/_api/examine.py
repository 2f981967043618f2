"""``epfd examine`` and ``epfd runs``."""

import dataclasses
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from epfd._notebook import shown_as_summary
from epfd._running import orders as options
from epfd._running import session
from epfd._running.orders import OneOrMore, Study
from epfd._running.planning import plan_filing
from epfd._running.systems import AnyFiling
from epfd._running.tracing import Span
from reference_engine.recording import accounts, ledger, record
from reference_engine.running import stages
from reference_engine.running.estimate import estimate_seconds
from reference_engine.running.execution import Progress
from reference_engine.survey.challenge import challenged
from schemas.results import Examination, Plan, PlannedRun
from validator.writers.folder import output_folder

PathLike = str | os.PathLike[str]


shown_as_summary(Examination, Plan)


def examine(
    filing: AnyFiling,
    *,
    out: PathLike | None = None,
    notice: int | None = None,
    edition: int = 3,
    readings: OneOrMore[str] | Mapping[str, str] = None,
    limits: PathLike | None = None,
    waive: OneOrMore[str] = None,
    include_suppressed: bool = False,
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
    trace_s: Sequence[float] | None = None,
    plain: bool = False,
    challenge: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Examination:
    """Validate a filing, make its runs and decide them (S.1503, Part D).

    The arguments are the options of ``epfd examine``. With ``out``, that folder gets results.json
    and report.html, and the checkpoints from which an interrupted call resumes. An invalid filing
    raises InvalidFilingError. A result is a finding of compliance only if it is ``standard``.
    Every step is fine, so ``fine`` changes nothing. With ``challenge``, a pass is also tried at the
    other geometries that look worst, and gets a warning if it fails there. ``trace_s`` is the start
    and the end of a span of each run, whose intermediate values go to trace.csv.
    """
    limits_file, like_file = (None if path is None else Path(path) for path in (limits, like))
    with output_folder(out, "results.json", reads=[like]) as folder:
        method = options.method_of(edition, readings, plain=plain)
        selection = options.selection_of(direction, frequency_mhz, table, dish_m, bandwidth_khz)
        study = Study(options.geometry_of(geometry), step_s, steps, like_file)
        plan = plan_filing(filing, notice, method, limits_file, waive, include_suppressed)
        orders = study.orders(options.selected(plan.runs, selection), method.readings)
        origin = options.origin_of([plan.read], limits_file, like_file)
        span = None if trace_s is None else Span.of(trace_s, orders, folder)
        with session.running(folder, jobs, scheduler, on_progress) as runner:
            outcomes = stages.examine(orders, method, runner)
            elsewhere = (
                challenged(outcomes, method, runner, timing_given=bool(steps)) if challenge else ()
            )
            made = {order.run: index for index, order in enumerate(orders)}
            entries = [
                *ledger.departures(study.caveats() + plan.departures(origin), len(orders)),
                *plan.account(made, accounts.idle_stations(outcomes)).entries(),
                *ledger.void_runs(outcomes),
            ]
            result = Examination(
                kind="examination",
                name=plan.read.name,
                notice_id=plan.runs[0].filing.notice_id,
                not_examined=tuple(record.run_name(run) for run in plan.runs if run not in made),
                **record.common_fields(outcomes, entries, method, origin, elsewhere),
            )
            session.write(folder, result, {"trace.csv": span.csv(outcomes)} if span else {})
    return result


def runs(
    filing: AnyFiling,
    *,
    notice: int | None = None,
    edition: int = 3,
    readings: OneOrMore[str] | Mapping[str, str] = None,
    limits: PathLike | None = None,
    waive: OneOrMore[str] = None,
    include_suppressed: bool = False,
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
    limits_file = None if limits is None else Path(limits)
    plan = plan_filing(filing, notice, method, limits_file, waive, include_suppressed)
    orders = Study().orders(options.selected(plan.runs, selection), method.readings)
    with session.running(None, jobs, None, on_progress) as runner:
        seconds = estimate_seconds(orders, method, runner) if estimate else None
    return Plan(
        format=1,
        kind="plan",
        notice_id=plan.runs[0].filing.notice_id,
        name=plan.read.name,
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
