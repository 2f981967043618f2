"""A whole survey: the map of each family, then ordinary runs at the worst places of each curve."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.basics.errors import InputError
from reference_engine.examination.planning.runs import Run
from reference_engine.examination.search.common import WorstCase
from reference_engine.examination.simulation import Simulation
from reference_engine.filed.model import Geometry
from reference_engine.recording.remarks import NO_TRANSMISSION_DB
from reference_engine.running.execution import Progress, Runner
from reference_engine.running.stages import (
    Method,
    Order,
    Outcome,
    examine,
    find_worst_cases,
    plan_attempts,
    plan_simulations,
)
from reference_engine.survey import cost
from reference_engine.survey.confirming import SILENT_DB, Shortlist
from reference_engine.survey.estimating.family import Family, families
from reference_engine.survey.estimating.margins import Gauge
from reference_engine.survey.jobs import DistributionJob, finished, warm
from reference_engine.survey.scope import Scope
from reference_engine.survey.search import Search, full_depth

_RUNS_BUDGET_S = 1.5  # for each curve, beyond its first run
# Once a limit is known to be exceeded, a longer run at the geometry of S.1503 is estimated instead,
# unless it could be the worst of its curve, or is close to the limit.
_STANDARD_BUDGET_S = 2.0
_CLEARLY_BETTER_DB, _CLOSE_DB = 0.3, 0.8


@dataclass(frozen=True, eq=False)
class Standard:
    """The geometry of D3."""

    geometry: Geometry
    in_scope: bool
    estimate_db: float
    idle_stations: tuple[int, ...]  # specific ones of an uplink, that the search never saw work
    outcome: Outcome | None = None
    distribution: Floats | None = None  # estimated, if there was no run


@dataclass(frozen=True, eq=False)
class Surveyed:
    """One curve."""

    order: Order
    search: Search
    number: int  # of the curve in its family
    outcomes: dict[Geometry, Outcome]  # every ordinary run in the scope
    errors_db: tuple[float, ...]  # at each of those: an estimate of the grid's effort, less the run
    standard: Standard
    shortlist: Shortlist

    @property
    def worst(self) -> Outcome:
        return min(self.outcomes.values(), key=margin_db)


def margin_db(outcome: Outcome) -> float:
    """Infinite where nothing transmits, or where any rise would pass."""
    silent = outcome.peak_db is None or outcome.peak_db < NO_TRANSMISSION_DB
    found_db = outcome.verdict.margin_db
    return math.inf if silent or found_db is None else found_db


def simulation_at(order: Order, where: Geometry, method: Method) -> Simulation[Any]:
    return plan_simulations([dataclasses.replace(order, geometry=where)], {}, method)[0]


def run_at(
    wanted: Sequence[tuple[Order, Geometry]], method: Method, runner: Runner, stage: str
) -> tuple[Outcome, ...]:
    """The ordinary runs of ``examine --geometry``."""

    def renamed(progress: Progress) -> None:
        runner.on_progress(dataclasses.replace(progress, stage=stage))

    orders = [dataclasses.replace(order, geometry=where) for order, where in wanted]
    return (
        examine(orders, method, dataclasses.replace(runner, on_progress=renamed)) if orders else ()
    )


def name_of(family: Family, number: int, count: int) -> str:
    """For the stages of the progress."""
    direction = {"down": "downlink", "up": "uplink", "is": "inter-satellite"}[family.band.direction]
    return f"the {direction} at {family.band.low_mhz:g} MHz" + f" ({number} of {count})" * (
        count > 1
    )


class _Victim:
    """The curves that one simulation decides: those that differ only in bandwidth."""

    def __init__(
        self, search: Search, curves: dict[int, Order], standards: dict[Order, list[WorstCase]]
    ) -> None:
        """The search of D3 may end in several geometries. The worst of each curve is shown."""
        self.search, self.curves = search, curves
        self.first = next(iter(curves))
        self.idle_stations = tuple(standards[curves[self.first]][0].idle_stations)
        self.outcomes: dict[Geometry, dict[int, Outcome]] = {}

        family, order = search.family, curves[self.first]
        finalists = search.ranked(self.first, search.depth.efforts[-1])
        # Where nothing seems to transmit, a run must still show that.
        places = [*finalists, *search.ranked(self.first)] or [next(iter(search.found))]
        self.shortlist = Shortlist(
            {
                where: min(self._least_db(search.found[where].margins_db), SILENT_DB)
                for where in places
            },
            len(finalists),
            1 + _RUNS_BUDGET_S / self._run_s(places[0]),
            ripple_db=family.spread(order.run.pattern, order.timing).ripple_db,
        )
        cases = {one.geometry: one for order in curves.values() for one in standards[order]}
        self._estimates_db = estimates_db = {
            where: self._estimate_db(one) for where, one in cases.items()
        }
        self._standards = {
            curve: self._worst_for(curve, standards[order]) for curve, order in curves.items()
        }
        scope = search.scope
        self._examined = [
            where if self._in_scope(where) else scope.turned(where) for where in estimates_db
        ]

    def _worst_for(self, curve: int, cases: list[WorstCase]) -> Geometry:
        return min((one.geometry for one in cases), key=lambda at: self._estimates_db[at][curve])

    def _in_scope(self, where: Geometry) -> bool:
        return self.search.scope.is_whole or self.search.scope.holds(where)

    def _estimate_db(self, standard: WorstCase) -> Floats:
        """D3 finds a peak of the mask that is too small for any scattered instant to meet."""
        search, where = self.search, standard.geometry
        margins_db = np.array(search.margins_db([where], search.depth.efforts[-1], "Refining")[0])
        if standard.single_entry_db is not None:
            for curve, order in self.curves.items():
                gauge = Gauge(order.run.limit, search.family.method.readings)
                room_db = gauge.ceiling_db(where.lat_deg) - standard.single_entry_db
                margins_db[curve] = min(margins_db[curve], room_db)
        return margins_db

    def _least_db(self, margins_db: Floats) -> float:
        return float(margins_db[list(self.curves)].min())

    def _run_s(self, where: Geometry) -> float:
        return cost.run_s(simulation_at(self.curves[self.first], where, self.search.family.method))

    def next_places(self) -> list[Geometry]:
        if places := self.shortlist.next_places():
            return places
        estimate_db = min(map(self._least_db, self._estimates_db.values()))
        could_be_worst = estimate_db < self.shortlist.worst_db + _CLEARLY_BETTER_DB
        places = self.as_examined() if could_be_worst or abs(estimate_db) < _CLOSE_DB else []
        for where in self._standards.values():
            if where not in self.outcomes and self._run_s(where) < _STANDARD_BUDGET_S:
                places.append(where)
        return list(dict.fromkeys(places))

    def as_examined(self) -> list[Geometry]:
        """The geometries of S.1503, turned into the scope, unless they cannot be or were run."""
        return [where for where in self._examined if where and where not in self.outcomes]

    def note(self, where: Geometry, curve: int, outcome: Outcome) -> None:
        own = self.outcomes.setdefault(where, {})
        own[curve] = outcome
        if where not in self._standards.values() or self._in_scope(where):
            self.shortlist.found_db[where] = min(map(margin_db, own.values()))

    def surveyed(self, runner: Runner) -> list[Surveyed]:
        search, places = self.search, list(self.shortlist.found_db)
        rough_db = search.margins_db(places, search.depth.efforts[0], "Checking the estimates of")
        results = []
        for curve, order in self.curves.items():
            outcomes = {where: self.outcomes[where][curve] for where in places}
            pairs = zip(rough_db[:, curve].tolist(), map(margin_db, outcomes.values()), strict=True)
            # A run's margin was rounded down, by 0.05 dB on average.
            errors_db = tuple(a - b - 0.05 for a, b in pairs if max(a, b) < math.inf)
            standard = self._standard(curve, runner)
            results.append(
                Surveyed(order, search, curve, outcomes, errors_db, standard, self.shortlist)
            )
        return results

    def _standard(self, curve: int, runner: Runner) -> Standard:
        where = self._standards[curve]
        standard = Standard(
            where,
            self._in_scope(where),
            float(self._estimates_db[where][curve]),
            self.idle_stations,
        )
        if where in self.outcomes:
            return dataclasses.replace(standard, outcome=self.outcomes[where][curve])
        family, effort = self.search.family, self.search.depth.efforts[-1]
        simulation = simulation_at(self.curves[curve], where, family.method)
        offset_db = float(simulation.offsets_db[0])
        job = DistributionJob("fast", family, where, family.curves[curve][0], offset_db, effort)
        (rows,) = finished(runner, "Estimating at the geometries of S.1503", [job])
        return dataclasses.replace(standard, distribution=rows)


def _standards(
    orders: Sequence[Order], method: Method, runner: Runner
) -> dict[Order, list[WorstCase]]:
    """Where the examination would make its runs."""
    attempts = plan_attempts(orders, find_worst_cases(orders, method, runner), method)
    return {
        order: [
            dataclasses.replace(search[0], geometry=simulation.geometry)
            for simulation, search in own
            if search
        ]
        for order, own in zip(orders, attempts, strict=True)
    }


def _next_places(victims: Sequence[_Victim]) -> list[list[Geometry]]:
    """A survey must never pass what the examination fails, whatever the estimates say."""
    places = [victim.next_places() for victim in victims]
    if any(places) or any(victim.shortlist.worst_db < 0 for victim in victims):
        return places
    return [victim.as_examined() for victim in victims]


def victims_of(orders: Sequence[Order]) -> list[dict[int, Order]]:
    """The orders of a family that share a simulation, by the number of their curve."""
    victims: dict[Run, dict[int, Order]] = {}
    for curve, order in enumerate(orders):
        victims.setdefault(order.run.leader, {})[curve] = order
    return list(victims.values())


def survey(
    orders: Sequence[Order],
    method: Method,
    scope: Scope,
    runner: Runner,
    *,
    spacing_deg: float,
    timing_given: bool,
) -> list[Surveyed]:
    """One for each order."""
    if scope.is_empty:
        raise InputError(
            f"no point of the area sees a GSO position that is to be protected, at an elevation of "
            f"{scope.min_elevation_deg:g}° or more. Check --area, --gso and --min-elevation. "
            "Longitudes are positive east, and GeoJSON has the longitude first."
        )
    standards = _standards(orders, method, runner)
    runner, victims = warm(runner), []
    every = families(orders, method, timing_given=timing_given)
    for number, (family, own) in enumerate(every, start=1):
        name = name_of(family, number, len(every))
        search = Search(family, scope, full_depth(family, scope, spacing_deg), runner, name)
        cases = (one for order in own for one in standards[order])
        search.lay_grid(where for one in cases for where in (one.geometry, *one.runners_up))
        groups = victims_of(own)
        search.refine([next(iter(curves)) for curves in groups])
        victims += [_Victim(search, one, standards) for one in groups]
    while wanted := [
        (victim, where, curve, order)
        for victim, places in zip(victims, _next_places(victims), strict=True)
        for where in places
        for curve, order in victim.curves.items()
    ]:
        pairs = [(order, where) for _, where, _, order in wanted]
        outcomes = run_at(pairs, method, runner, "Confirming the worst places by ordinary runs")
        for (victim, where, curve, _), outcome in zip(wanted, outcomes, strict=True):
            victim.note(where, curve, outcome)
    results = {one.order: one for victim in victims for one in victim.surveyed(runner)}
    return [results[order] for order in orders]
