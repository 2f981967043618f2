"""From planned runs to verdicts: search (D3), timing (D4), simulation (D5) and decision (D7)."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from reference_engine.examination.decision.histogram import Histogram
from reference_engine.examination.decision.verdict import Verdict, decide
from reference_engine.examination.editions import EDITION_3, Edition
from reference_engine.examination.near_misses import highest_possible_db
from reference_engine.examination.peak import Contributor, contributors
from reference_engine.examination.plain.downlink_search import worst_case
from reference_engine.examination.planning.coordination import TABLE
from reference_engine.examination.planning.runs import Run
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.readings import DEFAULT_READINGS, Readings
from reference_engine.examination.search.common import GRID_STEP_DEG, WorstCase, shifted
from reference_engine.examination.search.downlink import DownlinkSearch, Victim
from reference_engine.examination.search.uplink import UplinkSearch
from reference_engine.examination.simulation import Peak, Simulation, Tally
from reference_engine.filed.model import DownlinkBand, Geometry, InterSatelliteBand, UplinkBand
from reference_engine.running.execution import Runner
from reference_engine.running.first_start import compiling_meanwhile
from reference_engine.running.jobs import (
    DownlinkSearchJob,
    InterSatelliteSearchJob,
    Job,
    Path,
    SimulationJob,
    UplinkSearchJob,
)

# E2 leaves its tolerance as "0.X dB". D4.5 lets a sample miss the beam's axis by 0.05 dB along the
# track and as much across it; the search and the statistics each round by up to 0.1 dB.
E2_TOLERANCE_DB = 0.3

_VICTIMS_PER_SWEEP = 32


@dataclass(frozen=True)
class Method:
    edition: Edition = EDITION_3
    readings: Readings = DEFAULT_READINGS
    path: Path = "fast"
    grid_step_deg: float = GRID_STEP_DEG

    @property
    def zone_counts(self) -> bool:
        return self.readings.gain_set == "zone"


@dataclass(frozen=True, eq=False)
class Order:
    """A run, with its timing, and its geometry unless that is to be searched for."""

    run: Run
    timing: Timing
    geometry: Geometry | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """Levels are in the bandwidth of the run's limit."""

    run: Run
    simulation: Simulation[Any]
    searched: bool
    single_entry_db: float | None
    histogram: Histogram
    verdict: Verdict
    peak_db: float | None
    peak_time_s: float | None
    contributors: tuple[Contributor, ...]
    geometry_s: float
    simulation_s: float
    selected: bool = True  # false for a downlink on which no satellite was ever selected
    idle_stations: tuple[int, ...] = ()  # specific uplink stations that the search never saw work
    peak: Peak | None = None  # in the base bandwidth
    ranking: str = ""  # by which its geometry won, where the search has several
    set_aside: tuple["Outcome", ...] = ()  # the same run at the other winners, each no worse
    runners_up: tuple[Geometry, ...] = ()  # of the search
    possible_db: float | None = None  # the highest single entry that a large station may get

    @property
    def worst_case_met(self) -> bool | None:
        """E2. A sum may well exceed the single entry, so only a shortfall counts."""
        if self.single_entry_db is None:
            return None
        return self.peak_db is not None and self.peak_db >= self.single_entry_db - E2_TOLERANCE_DB


Search = tuple[Job[Any], Callable[[Any], WorstCase]]  # a job, and how to read one run's answer


def plan_searches(orders: Iterable[Order], method: Method) -> dict[Run, Search]:
    """By ``Run.searched``. The dishes and bandwidths of a band share one sweep."""
    searches: dict[Run, Search] = {}
    dishes: dict[int, list[Run]] = {}
    for run, timing in {o.run.searched: o.timing for o in orders if o.geometry is None}.items():
        satellites, band = run.filing.satellites, run.band
        if isinstance(band, UplinkBand):
            search = UplinkSearch(
                satellites,
                band,
                run.pattern,
                run.frequency_mhz,
                timing,
                method.edition,
                method.readings,
                method.grid_step_deg,
            )
            uplink = UplinkSearchJob(method.path, search)
            searches[run] = uplink, uplink.worst_case
        elif isinstance(band, InterSatelliteBand):
            job = InterSatelliteSearchJob(
                method.path, satellites, band, run.pattern, run.frequency_mhz, method.readings
            )
            searches[run] = job, lambda found: found
        else:
            dishes.setdefault(id(band), []).append(run)
    for runs in dishes.values():
        for first in range(0, len(runs), _VICTIMS_PER_SWEEP):
            searches |= _sweep(runs[first : first + _VICTIMS_PER_SWEEP], method)
    return searches


def _sweep(runs: list[Run], method: Method) -> dict[Run, Search]:
    band, victims = runs[0].band, tuple(Victim(r.pattern, r.limit, r.frequency_mhz) for r in runs)
    assert isinstance(band, DownlinkBand)
    search = DownlinkSearch(
        runs[0].filing.satellites,
        band,
        victims,
        method.edition,
        method.grid_step_deg,
        method.zone_counts,
    )
    job = DownlinkSearchJob(method.path, search)

    def reader(index: int) -> Callable[[Any], WorstCase]:
        return lambda best: worst_case(search, victims[index], best[index])

    return {run: (job, reader(index)) for index, run in enumerate(runs)}


def find_worst_cases(
    orders: Sequence[Order], method: Method, runner: Runner
) -> dict[Run, tuple[WorstCase, float]]:
    """By ``Run.searched``, with the seconds that its search took."""
    searches = plan_searches(orders, method)
    if not searches:
        return {}
    anywhere = [dataclasses.replace(order, geometry=Geometry(0.0, 0.0, 0.0)) for order in orders]
    to_come = [SimulationJob(method.path, one) for one in plan_simulations(anywhere, {}, method)]
    with compiling_meanwhile(runner, to_come):
        states = runner.run("Finding worst-case geometries", [job for job, _ in searches.values()])
    return {
        run: (read(state.value), state.wall_s)
        for (run, (_, read)), state in zip(searches.items(), states, strict=True)
    }


def plan_simulations(
    orders: Sequence[Order], worst: dict[Run, tuple[WorstCase, float]], method: Method
) -> list[Simulation[Any]]:
    """One for each order. Runs that differ only in bandwidth get the same one, if they have the
    same geometry."""

    def key(order: Order) -> tuple[Run, Timing, Geometry]:
        run, timing = order.run, order.timing
        where = order.geometry or shifted(worst[run.searched][0], run.filing.satellites, timing)
        return run.leader, timing, where

    keys = list(map(key, orders))
    groups: dict[tuple[Run, Timing, Geometry], list[float]] = {}
    for order, own in zip(orders, keys, strict=True):
        groups.setdefault(own, []).append(order.run.limit.bandwidth_khz)
    simulations = {
        (run, timing, geometry): Simulation(
            run.filing.satellites,
            run.band,
            run.pattern,
            geometry,
            timing,
            tuple(bandwidths_khz),
            method.edition,
            method.zone_counts,
        )
        for (run, timing, geometry), bandwidths_khz in groups.items()
    }
    return [simulations[own] for own in keys]


class Attempt(NamedTuple):
    simulation: Simulation[Any]
    search: tuple[WorstCase, float] | None  # with its seconds; None if the geometry was given


def plan_attempts(
    orders: Sequence[Order], worst: dict[Run, tuple[WorstCase, float]], method: Method
) -> list[list[Attempt]]:
    """For each order, a simulation at every geometry that its search ended in."""
    attempts: dict[Order, list[Attempt]] = {order: [] for order in orders}
    served, cases = list(attempts), worst
    for turn in itertools.count():
        for order, one in zip(served, plan_simulations(served, cases, method), strict=True):
            attempts[order].append(
                Attempt(one, None if order.geometry else cases[order.run.searched])
            )
        cases = {
            run: (case.rivals[turn], wall_s)
            for run, (case, wall_s) in worst.items()
            if turn < len(case.rivals)
        }
        served = [one for one in served if not one.geometry and one.run.searched in cases]
        if not served:
            break
    return [attempts[order] for order in orders]


def examine(orders: Sequence[Order], method: Method, runner: Runner) -> tuple[Outcome, ...]:
    """Where a search ends in several geometries, all are simulated and the worst is kept."""
    attempts = plan_attempts(orders, find_worst_cases(orders, method, runner), method)
    jobs = {one: SimulationJob(method.path, one) for own in attempts for one, _ in own}
    states = dict(zip(jobs, runner.run("Simulating", list(jobs.values())), strict=True))
    return tuple(
        _worst(
            _outcome(order.run, one, states[one].value, states[one].wall_s, search, method.readings)
            for one, search in own
        )
        for order, own in zip(orders, attempts, strict=True)
    )


def _worst(outcomes: Iterable[Outcome]) -> Outcome:
    kept, *others = sorted(
        outcomes,
        key=lambda one: (
            one.verdict.passed,
            math.inf if one.verdict.margin_db is None else one.verdict.margin_db,
        ),
    )
    seconds = sum(one.simulation_s for one in (kept, *others))
    runners_up = tuple(where for one in (kept, *others) for where in one.runners_up)
    return dataclasses.replace(
        kept, set_aside=tuple(others), simulation_s=seconds, runners_up=runners_up
    )


def _outcome(
    run: Run,
    simulation: Simulation[Any],
    tally: Tally | None,
    simulation_s: float,
    search: tuple[WorstCase, float] | None,
    readings: Readings,
) -> Outcome:
    assert tally is not None
    width = simulation.bandwidths_khz.index(run.limit.bandwidth_khz)
    histogram, peak, offset_db = (
        tally.histograms[width],
        tally.peak,
        float(simulation.offsets_db[width]),
    )
    single_entry_db = search[0].single_entry_db if search else None
    verdict = decide(histogram, run.limit.points_at(simulation.geometry.lat_deg), readings)
    below_threshold = run.limit.table == TABLE and verdict.passed
    return Outcome(
        run=run,
        simulation=simulation,
        searched=search is not None,
        single_entry_db=None if single_entry_db is None else single_entry_db + offset_db,
        histogram=histogram,
        verdict=verdict,
        peak_db=peak.level_db + offset_db if peak else None,
        peak_time_s=peak.step * simulation.timing.step_s if peak else None,
        contributors=tuple(
            dataclasses.replace(one, epfd_db=one.epfd_db + offset_db)
            for one in (contributors(simulation, peak) if peak else ())
        ),
        geometry_s=search[1] if search else 0.0,
        simulation_s=simulation_s,
        selected=tally.selected,
        idle_stations=tuple(search[0].idle_stations) if search else (),
        peak=peak,
        ranking=search[0].ranking if search else "",
        runners_up=search[0].runners_up if search else (),
        possible_db=highest_possible_db(simulation) + offset_db if below_threshold else None,
    )
