"""A quick survey against the passes of an examination, for a small part of its cost."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reference_engine.examination.planning.timing import Timing
from reference_engine.filed.model import Geometry
from reference_engine.running.execution import Progress, Runner
from reference_engine.running.stages import Method, Order, Outcome
from reference_engine.survey import cost
from reference_engine.survey.estimating.family import families
from reference_engine.survey.scope import Scope
from reference_engine.survey.search import Search, quick_depth
from reference_engine.survey.stages import margin_db, run_at, simulation_at, victims_of
from schemas.results import RunWarning

STAGE = "Challenging the passes at other geometries"

_SHARE, _LEAST_BUDGET_S = 0.15, 3.0  # of the examination's runs, for the rivals' runs
_SHORTEST_RUN_S = 0.1
_WORTH_REFINING_DB, _MOST_REFINED = 2.0, 3
_WORTH_A_RUN_DB = 0.2
_LIKELY_FAILURE_DB = -0.3
_ENOUGH_STEPS = 100  # above a level, for a shortened run to show that its percentage is exceeded


class _Rival(NamedTuple):
    estimate_db: float
    where: Geometry
    orders: list[Order]  # that share a simulation


def challenged(
    outcomes: Sequence[Outcome], method: Method, runner: Runner, *, timing_given: bool
) -> list[tuple[RunWarning, ...]]:
    """The warnings for each outcome. Only a pass at a geometry that was searched for gets any."""
    orders = [Order(one.run, one.simulation.timing) for one in outcomes]
    passes = [
        o for o, one in zip(orders, outcomes, strict=True) if one.searched and one.verdict.passed
    ]
    method = dataclasses.replace(method, path="fast")
    quiet = dataclasses.replace(runner, on_progress=lambda _: None)
    rivals = sorted(_rivals(passes, method, runner, timing_given), key=lambda one: one.estimate_db)
    examination_s = sum(map(cost.run_s, {one.simulation for one in outcomes}))
    left_s, warnings = max(_SHARE * examination_s, _LEAST_BUDGET_S), {}
    for number, rival in enumerate(rivals, start=1):
        runner.on_progress(Progress(STAGE, 0.5 + 0.5 * number / len(rivals), None))
        whole_s = cost.run_s(simulation_at(rival.orders[0], rival.where, method))
        spent_s = min(whole_s, left_s if number == len(rivals) else 0.6 * left_s)
        found: Sequence[Outcome | None] = [None] * len(rival.orders)
        if spent_s >= min(whole_s, _SHORTEST_RUN_S):
            left_s -= spent_s
            wanted = [(_shortened(order, spent_s / whole_s), rival.where) for order in rival.orders]
            found = run_at(wanted, method, quiet, STAGE)
        for order, outcome in zip(rival.orders, found, strict=True):
            warnings[order] = tuple(_warnings(rival, order, outcome))
    return [warnings.get(order, ()) for order in orders]


def _rivals(
    passes: Sequence[Order], method: Method, runner: Runner, timing_given: bool
) -> Iterator[_Rival]:
    quiet = dataclasses.replace(runner, on_progress=lambda _: None)
    every = families(passes, method, timing_given=timing_given)
    for number, (family, own) in enumerate(every):
        runner.on_progress(Progress(STAGE, 0.5 * number / len(every), None))
        search = Search(family, Scope(), quick_depth(family), quiet, "")
        search.lay_grid()
        victims = {next(iter(curves)): list(curves.values()) for curves in victims_of(own)}
        least_db = {curve: search.worst(curve)[0] for curve in victims}
        close = [curve for curve in victims if least_db[curve] < _WORTH_REFINING_DB]
        search.refine(sorted(close, key=least_db.__getitem__)[:_MOST_REFINED])
        for curve in close:
            estimate_db, where = search.worst(curve, search.depth.efforts[1])
            if where and estimate_db < _WORTH_A_RUN_DB:
                yield _Rival(estimate_db, where, victims[curve])


def _shortened(order: Order, share: float) -> Order:
    """As long a time in fewer steps, which --step and --steps can give again."""
    if share >= 1:
        return order
    step_s = round(order.timing.step_s / share, 3)
    return Order(order.run, Timing(step_s, max(1, math.floor(order.timing.run_s / step_s))))


def _warnings(rival: _Rival, order: Order, outcome: Outcome | None) -> Iterator[RunWarning]:
    where = rival.where
    place = (
        f"{'a station' if order.run.band.direction == 'down' else 'a boresight'} at latitude "
        f"{where.lat_deg:.1f}°, longitude {where.lon_deg:.1f}°, with the GSO satellite at "
        f"{where.gso_lon_deg:.1f}°"
    )
    options = f"--geometry={where.lat_deg:.10g},{where.lon_deg:.10g},{where.gso_lon_deg:.10g}"
    whole = outcome is not None and outcome.simulation.timing == order.timing
    if outcome and margin_db(outcome) < 0 and (whole or _fails_surely(outcome)):
        timing = outcome.simulation.timing
        options += "" if whole else f" --step {timing.step_s:.10g} --steps {timing.steps}"
        which = "the" if whole else "a shortened"
        yield RunWarning(
            code="exceeded-elsewhere",
            message=f"The limit is exceeded at another geometry: {which} "
            f"run has a margin of {margin_db(outcome):+.1f} dB for {place} ({options}). Article 22 "
            "binds there too. epfd survey looks everywhere.",
        )
    elif not whole and rival.estimate_db < _LIKELY_FAILURE_DB:
        yield RunWarning(
            code="suspect-elsewhere",
            message=f"The margin is estimated at {rival.estimate_db:+.1f} dB for {place}, but a "
            f"whole run there was too long to make. Make it with {options}, or run epfd survey.",
        )


def _fails_surely(outcome: Outcome) -> bool:
    steps = outcome.simulation.timing.steps
    return any(
        row.point.percent == 100 or steps * (100 - row.point.percent) / 100 >= _ENOUGH_STEPS
        for row in outcome.verdict.points
        if not row.passed
    )
