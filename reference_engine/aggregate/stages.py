"""A whole screening: each sum at each geometry, by ordinary runs wherever that decides anything."""

import dataclasses
import itertools
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from reference_engine.aggregate.jobs import JointJob, SumsJob
from reference_engine.aggregate.judging import Judged, Total, is_silent, judge, peaks_fail
from reference_engine.aggregate.planning import Sum
from reference_engine.basics.errors import InputError
from reference_engine.examination.planning.timing import Timing, plan_timing
from reference_engine.examination.readings import Readings
from reference_engine.examination.simulation import Simulation
from reference_engine.filed.model import DownlinkBand, Geometry
from reference_engine.running.execution import Runner
from reference_engine.running.stages import Method, Order, plan_simulations
from reference_engine.survey import cost
from reference_engine.survey.confirming import SILENT_DB, Shortlist
from reference_engine.survey.estimating.family import family_of, own_tracks
from reference_engine.survey.jobs import finished, warm
from reference_engine.survey.scope import DECIMALS, offset_deg
from reference_engine.survey.stages import run_at

_EVERY_RUN_BUDGET_S = 10.0  # for a curve. If its runs at all geometries fit, none is estimated.
_RUNS_BUDGET_S = 3.0
_GRID_EFFORT, _FINAL_EFFORT, _FINALISTS = 1, 16, 16
_RUNS_AT_A_TIME = 512


@dataclass(frozen=True)
class Options:
    method: Method
    joint: bool
    exact: bool  # No geometry is left as an estimate.
    timing: Timing | None  # as the user gave it


@dataclass(eq=False)
class Screened:
    """One sum, and what has been found of it."""

    sum: Sum
    orders: tuple[Order, ...]  # one for each of its systems
    places: list[Geometry]
    by_longitude: bool
    ripple_db: float  # by which the longitudes may differ, where they are taken as alike
    joint: bool  # Its systems are added on one clock. One that is alone needs none.
    estimates_db: dict[Geometry, float] = field(default_factory=dict)
    margins_db: dict[Geometry, float] = field(default_factory=dict)  # from ordinary runs
    worst: tuple[Geometry, Judged] | None = None
    heard: set[int] = field(default_factory=set)  # the systems that transmit at some geometry
    serving: set[int] = field(default_factory=set)  # those that select a satellite at some
    shortlist: Shortlist | None = None  # unless every geometry was run
    peaks_fail: bool = False  # In some joint run the sum of the peaks exceeds the 100% limit.

    def note(self, where: Geometry, total: Total, method: Method) -> None:
        judged = judge(total, self.sum.run.limit, where.lat_deg, method.readings)
        self.margins_db[where] = judged.margin_db
        if self.worst is None or judged.margin_db < self.worst[1].margin_db:
            self.worst = where, judged
        self.peaks_fail |= self.joint and peaks_fail(
            total, self.sum.run.limit, where.lat_deg, method.readings
        )
        pairs = zip(self.sum.systems, total.own, strict=True)
        self.heard.update(system for system, own in pairs if not is_silent(own))
        self.serving.update(itertools.compress(self.sum.systems, total.selected))


@dataclass(eq=False)
class _Victim:
    """The sums that one set of simulations decides: those that differ only in bandwidth."""

    sums: list[Screened]
    shortlist: Shortlist | None = None

    def simulations(self, where: Geometry, method: Method) -> tuple[Simulation[Any], ...]:
        by_system = zip(*(one.orders for one in self.sums), strict=True)
        placed = ([dataclasses.replace(o, geometry=where) for o in own] for own in by_system)
        return tuple(plan_simulations(orders, {}, method)[0] for orders in placed)

    def run_s(self, method: Method) -> float:
        return sum(map(cost.run_s, self.simulations(self.sums[0].places[0], method)))

    def next_places(self) -> list[Geometry]:
        first = self.sums[0]
        if self.shortlist is None:
            return [one for one in first.places if one not in first.margins_db][:_RUNS_AT_A_TIME]
        for where in first.margins_db:
            self.shortlist.found_db[where] = min(one.margins_db[where] for one in self.sums)
        return self.shortlist.next_places()


def screen(
    sums: Sequence[Sum], places: Sequence[Geometry], options: Options, runner: Runner
) -> list[Screened]:
    results = [_planned(one, places, options) for one in sums]
    victims: dict[Hashable, _Victim] = {}
    for one in results:
        victims.setdefault(one.sum.run.leader, _Victim([])).sums.append(one)
    runner, estimated = warm(runner), dict[Hashable, list[_Victim]]()
    for victim in victims.values():
        count = len(victim.sums[0].places)
        if (
            not options.exact
            and count > 1
            and count * victim.run_s(options.method) > _EVERY_RUN_BUDGET_S
        ):
            alike = tuple(
                (id(order.run.band), own_tracks(order, timing_given=options.timing is not None))
                for order in victim.sums[0].orders
            )
            estimated.setdefault(alike, []).append(victim)
    for number, together in enumerate(estimated.values(), start=1):
        _estimate(
            together, options, runner, f" ({number} of {len(estimated)})" * (len(estimated) > 1)
        )
    for victim in victims.values():
        run = victim.sums[0].sum.run
        stage = f"Summing ordinary runs for {run.limit.table}, {run.limit.dish_m:g} m"
        while wanted := victim.next_places():
            (_run_jointly if victim.sums[0].joint else _run_apart)(
                victim, wanted, options.method, runner, stage
            )
        for one in victim.sums:
            one.shortlist = victim.shortlist
    return results


def _planned(one: Sum, places: Sequence[Geometry], options: Options) -> Screened:
    timings = [options.timing or run.timing(options.method.readings) for run in one.runs]
    joint = options.joint and len(one.runs) > 1
    if joint:
        _refuse_track_durations(one)
    if joint and not options.timing:
        timings = _on_one_clock(one, timings, options.method.readings)
    orders = tuple(Order(run, timing) for run, timing in zip(one.runs, timings, strict=True))
    given = options.timing is not None
    spreads = [
        family_of([o], options.method, timing_given=given).spread(o.run.pattern, o.timing)
        for o in orders
    ]
    by_longitude = any(spread.fixed for spread in spreads)
    ripple_db = max(spread.ripple_db for spread in spreads) if len(places) > 1 else 0.0
    distinct: dict[Hashable, Geometry] = {}
    for where in places:
        turned = where.lat_deg, round(offset_deg(where), DECIMALS)
        distinct.setdefault(where if by_longitude else turned, where)
    return Screened(one, orders, list(distinct.values()), by_longitude, ripple_db, joint)


def _on_one_clock(one: Sum, timings: Sequence[Timing], readings: Readings) -> list[Timing]:
    """D4 for all the orbits as one system, but no coarser or shorter than any system's own run.

    One turn is enough for an equatorial ring alone, but not for two rings to meet in the beam.
    Each system keeps the precession that spreads its own tracks.
    """
    orbits = [satellite.orbit for run in one.runs for satellite in run.filing.satellites]
    beamwidth_deg, percent = one.run.pattern.beamwidth_deg, one.run.limit.highest_percent
    every = [*timings, plan_timing(orbits, len(orbits), "down", beamwidth_deg, percent, readings)]
    step_s = min(timing.step_s for timing in every)
    steps = math.floor(max(timing.run_s for timing in every) / step_s + 1e-6)
    return [dataclasses.replace(timing, step_s=step_s, steps=steps) for timing in timings]


def _refuse_track_durations(one: Sum) -> None:
    for run in one.runs:
        if isinstance(run.band, DownlinkBand) and run.band.parameters.has_track_duration:
            raise InputError(
                f"--joint cannot add {run.filing.name}, which files a MIN_DURATION at "
                f"{run.frequency_mhz:g} MHz: D5.1.3 gives it a level for each of many sets of "
                "windows, and none for a step. Omit --joint; the convolution takes the highest set."
            )


def _estimate(victims: list[_Victim], options: Options, runner: Runner, which: str) -> None:
    """Give each victim its shortlist. They have the same systems, bands and tracks."""
    sums = [one for victim in victims for one in victim.sums]
    families = tuple(
        family_of(list(orders), options.method, timing_given=options.timing is not None)
        for orders in zip(*(one.orders for one in sums), strict=True)
    )
    # On one clock, systems whose tracks are fixed may always meet in the beam, or never.
    in_step = options.joint and sum(family.fixed_tracks for family in families) > 1

    def estimate(places: list[Geometry], effort: int, doing: str) -> None:
        job = SumsJob("fast", tuple(places), effort, families, in_step)
        rows = finished(runner, doing + which, [job])[0][:, 1:]
        heard, serving = rows[:, len(sums) :].any(axis=0).reshape(2, -1)
        for one, margins_db in zip(sums, rows.T.tolist(), strict=False):
            one.estimates_db.update(zip(places, margins_db, strict=True))
            one.heard.update(itertools.compress(one.sum.systems, heard))
            one.serving.update(itertools.compress(one.sum.systems, serving))

    def ranked(victim: _Victim) -> dict[Geometry, float]:
        least_db = {p: min(one.estimates_db[p] for one in victim.sums) for p in sums[0].places}
        return {
            where: min(least_db[where], SILENT_DB)
            for where in sorted(least_db, key=least_db.__getitem__)
        }

    estimate(sums[0].places, _GRID_EFFORT, "Estimating the sums on the grid")
    finalists: set[Geometry] = set()
    for _ in range(2):  # The lowest of many estimates is partly luck, and others may replace it.
        best = {where for victim in victims for where in list(ranked(victim))[:_FINALISTS]}
        if new := [where for where in sums[0].places if where in best - finalists]:
            estimate(new, _FINAL_EFFORT, "Refining the worst sums")
        finalists |= best
    for victim in victims:
        estimates_db = ranked(victim)
        order = sorted(estimates_db, key=lambda where: where not in finalists)
        affordable = 1 + _RUNS_BUDGET_S / victim.run_s(options.method)
        victim.shortlist = Shortlist(
            {one: estimates_db[one] for one in order}, len(order), affordable
        )


def _run_apart(
    victim: _Victim, places: list[Geometry], method: Method, runner: Runner, stage: str
) -> None:
    wanted = [(order, where) for where in places for one in victim.sums for order in one.orders]
    outcomes = iter(run_at(wanted, method, runner, stage))
    for where in places:
        for one in victim.sums:
            one.note(where, Total.of_runs([next(outcomes) for _ in one.orders]), method)


def _run_jointly(
    victim: _Victim, places: list[Geometry], method: Method, runner: Runner, stage: str
) -> None:
    jobs = [JointJob("fast", victim.simulations(where, method)) for where in places]
    for where, job, rows in zip(places, jobs, finished(runner, stage, jobs), strict=True):
        for width, one in enumerate(victim.sums):
            one.note(where, job.total(rows, width), method)
