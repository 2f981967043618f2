"""A quick survey against the passes of an examination, for a small part of its cost."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats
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

_SHARE, _LEAST_BUDGET_S = 0.12, 1.5  # of the examination's runs, for the rivals' runs
_SHORTEST_RUN_S = 0.05
_WORTH_REFINING_DB, _MOST_REFINED = 2.0, 3
_WORTH_A_RUN_DB = 0.2
_MOST_ALLOWANCE_DB = 2.0
_MOST_SETTLED = 16
_ENOUGH_STEPS = 100  # above a level, for a shortened run to show that its percentage is exceeded


class _Rival(NamedTuple):
    where: Geometry
    estimates_db: dict[Order, float]  # of the orders that share a simulation

    @property
    def least_db(self) -> float:
        return min(self.estimates_db.values())


class _Contest:
    """The passes of one simulation, and the rivals that have been run against them."""

    def __init__(self, curves: dict[int, Order], search: Search, allowances_db: Floats) -> None:
        self._curves, self._search = curves, search
        self._worth_db = worth_db = _WORTH_A_RUN_DB + allowances_db
        self._places = dict.fromkeys(p for k in curves for p in search.below(k, worth_db[k]))
        self._tried: set[Geometry] = set()
        self._cleared: set[Geometry] = set()  # by a whole run
        self._exceeded: dict[Order, RunWarning] = {}

    def _rivals(self) -> list[_Rival]:
        """Those that threaten a pass which still stands. The ones estimated to fail come first, and
        among them the refined, which owe less to luck."""
        found = self._search.found
        standing = [k for k, order in self._curves.items() if order not in self._exceeded]
        rivals = (
            _Rival(p, {order: float(found[p].margins_db[k]) for k, order in self._curves.items()})
            for p in self._places
            if p not in self._cleared and (found[p].margins_db < self._worth_db)[standing].any()
        )
        return sorted(rivals, key=lambda r: (r.least_db >= 0, -found[r.where].effort, r.least_db))

    def next_rival(self) -> _Rival | None:
        # If the rough estimates misled, better ones cost less than runs.
        if len(self._tried) == 1:
            self._search.settle(one.where for one in self._rivals()[:_MOST_SETTLED])
        rival = next((one for one in self._rivals() if one.where not in self._tried), None)
        if rival:
            self._tried.add(rival.where)
        return rival

    def note(self, rival: _Rival, outcomes: Sequence[Outcome]) -> None:
        for order, outcome in zip(rival.estimates_db, outcomes, strict=True):
            whole = outcome.simulation.timing == order.timing
            if whole:
                self._cleared.add(rival.where)
            if margin_db(outcome) < 0 and (whole or _fails_surely(outcome)):
                self._exceeded.setdefault(order, _exceeded(order, outcome))

    def warnings(self) -> dict[Order, RunWarning]:
        suspected = {
            order: _suspected(order, rival.where, estimate_db)
            for rival in reversed(self._rivals())  # so that the first is the one named
            for order, estimate_db in rival.estimates_db.items()
            if estimate_db < 0
        }
        return suspected | self._exceeded


def challenged(
    outcomes: Sequence[Outcome], method: Method, runner: Runner, *, timing_given: bool
) -> list[tuple[RunWarning, ...]]:
    """The warnings for each outcome. Only a pass at a geometry that was searched for gets any."""
    orders = [Order(one.run, one.simulation.timing) for one in outcomes]
    pairs = zip(orders, outcomes, strict=True)
    passes = {order: one for order, one in pairs if one.searched and one.verdict.passed}
    method = dataclasses.replace(method, path="fast")
    quiet = dataclasses.replace(runner, on_progress=lambda _: None)
    contests = list(_contests(passes, method, runner, timing_given))
    examination_s = sum(map(cost.run_s, {one.simulation for one in outcomes}))
    left_s = budget_s = max(_SHARE * examination_s, _LEAST_BUDGET_S)
    # Every pass meets its first rival before any meets its second.
    while bouts := [(rival, one) for one in contests if (rival := one.next_rival())]:
        bouts.sort(key=lambda bout: bout[0].least_db)
        for number, (rival, contest) in enumerate(bouts, start=1):
            whole_s = cost.run_s(simulation_at(next(iter(rival.estimates_db)), rival.where, method))
            spent_s = min(whole_s, left_s if number == len(bouts) else 0.6 * left_s)
            if spent_s < min(whole_s, _SHORTEST_RUN_S):
                continue
            runner.on_progress(Progress(STAGE, 1 - 0.5 * left_s / budget_s, None))
            left_s -= spent_s
            wanted = [(_shortened(o, spent_s / whole_s), rival.where) for o in rival.estimates_db]
            contest.note(rival, run_at(wanted, method, quiet, STAGE))
    if contests:
        runner.on_progress(Progress(STAGE, 1.0, None))
    warnings = {order: (one,) for own in contests for order, one in own.warnings().items()}
    return [warnings.get(order, ()) for order in orders]


def _contests(
    passes: Mapping[Order, Outcome], method: Method, runner: Runner, timing_given: bool
) -> Iterator[_Contest]:
    quiet = dataclasses.replace(runner, on_progress=lambda _: None)
    every = families(passes, method, timing_given=timing_given)
    for number, (family, own) in enumerate(every):
        runner.on_progress(Progress(STAGE, 0.5 * number / len(every), None))
        search = Search(family, Scope(), quick_depth(family), quiet, "")
        search.lay_grid(where for order in own for where in passes[order].runners_up)
        victims, allowances_db = victims_of(own), _allowances_db(search, [passes[o] for o in own])
        least_db = (search.least_db() - allowances_db).tolist()
        tightest = (min((least_db[curve], curve) for curve in one) for one in victims)
        # A curve that fails by far needs no refining for a run to show it.
        close = sorted((abs(db), curve) for db, curve in tightest if db < _WORTH_REFINING_DB)
        search.refine([curve for _, curve in close[:_MOST_REFINED]])
        yield from (_Contest(curves, search, allowances_db) for curves in victims)


def _allowances_db(search: Search, outcomes: Sequence[Outcome]) -> Floats:
    """By how much each curve's estimate is too lenient where the examination made its run.

    The peak of a sum of many entries is far rarer than one in a few hundred instants, so an
    estimate that falls short of it there does so at the rivals too.
    """
    places = list(dict.fromkeys(one.simulation.geometry for one in outcomes))
    rows = search.margins_db(places, search.depth.efforts[0], "")
    allowances_db = np.zeros(len(outcomes))
    for curve, one in enumerate(outcomes):
        if (found_db := margin_db(one)) < math.inf:
            allowances_db[curve] = rows[places.index(one.simulation.geometry), curve] - found_db
    # A run's margin was rounded down, by up to 0.1 dB.
    return np.clip(allowances_db - 0.1, 0, _MOST_ALLOWANCE_DB)


def _shortened(order: Order, share: float) -> Order:
    """As long a time in fewer steps, which --step and --steps can give again."""
    if share >= 1:
        return order
    step_s = round(order.timing.step_s / share, 3)
    return Order(order.run, Timing(step_s, max(1, math.floor(order.timing.run_s / step_s))))


def _place(order: Order, where: Geometry) -> str:
    return (
        f"{'a station' if order.run.band.direction == 'down' else 'a boresight'} at latitude "
        f"{where.lat_deg:.1f}°, longitude {where.lon_deg:.1f}°, with the GSO satellite at "
        f"{where.gso_lon_deg:.1f}°"
    )


def _option(where: Geometry) -> str:
    return f"--geometry={where.lat_deg:.10g},{where.lon_deg:.10g},{where.gso_lon_deg:.10g}"


def _exceeded(order: Order, outcome: Outcome) -> RunWarning:
    where, timing = outcome.simulation.geometry, outcome.simulation.timing
    which, options = "the", _option(where)
    if timing != order.timing:
        which = "a shortened"
        options += f" --step {timing.step_s:.10g} --steps {timing.steps}"
    return RunWarning(
        code="exceeded-elsewhere",
        message=f"The limit is exceeded at another geometry: {which} run has a margin of "
        f"{margin_db(outcome):+.1f} dB for {_place(order, where)} ({options}). Article 22 "
        "binds there too. epfd survey looks everywhere.",
    )


def _suspected(order: Order, where: Geometry, estimate_db: float) -> RunWarning:
    return RunWarning(
        code="suspect-elsewhere",
        message=f"The margin is estimated at {math.floor(10 * estimate_db) / 10:+.1f} dB for "
        f"{_place(order, where)}, but the challenge had no time for a whole run there. Make it "
        f"with {_option(where)}, or run epfd survey.",
    )


def _fails_surely(outcome: Outcome) -> bool:
    steps = outcome.simulation.timing.steps
    return any(
        row.point.percent == 100 or steps * (100 - row.point.percent) / 100 >= _ENOUGH_STEPS
        for row in outcome.verdict.points
        if not row.passed
    )
