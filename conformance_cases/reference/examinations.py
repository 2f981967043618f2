"""The operations that simulate or search. They take the same road as ``epfd examine``."""

import functools
import math
from dataclasses import asdict, replace
from decimal import Decimal
from typing import Any

import numpy as np

from conformance_cases.protocol import messages as m
from conformance_cases.reference import Context, values
from conformance_cases.reference.clauses import cdf_output
from conformance_cases.suite.cases import Json
from reference_engine.examination.decision.histogram import bin_of
from reference_engine.examination.planning.coordination import Trigger, Triggers, coordination_runs
from reference_engine.examination.planning.runs import Run
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ, Simulation
from reference_engine.examination.trace import trace as traced
from reference_engine.filed.limits import Limit, LimitPoint
from reference_engine.filed.model import Direction, LargeStation
from reference_engine.running.execution import Runner, Threads
from reference_engine.running.stages import (
    Method,
    Order,
    Outcome,
    examine,
    find_worst_cases,
    plan_simulations,
)


def _planned(direction: Direction, given: m.RunInput | m.WorstCaseInput, context: Context) -> Run:
    """The run of this system against a limit of -160 dB at this victim."""
    filing = values.filing(given, direction, context.edition)
    (band,) = filing.bands
    values.pattern(given.victim)  # says what the victim lacks
    limit = Limit(
        **given.victim.model_dump(exclude={"frequency_mhz"}),
        table="given",
        direction=direction,
        service="FSS",
        low_mhz=band.low_mhz,
        high_mhz=band.high_mhz,
        points=(LimitPoint(-160.0, Decimal(100)),),
        latitude_dependent=isinstance(given, m.WorstCaseInput) and given.latitude_limit,
    )
    frequency = given.victim.frequency_mhz or band.low_mhz  # a beam's pattern needs none
    return Run(filing, band, limit, frequency, ((band.low_mhz, band.high_mhz),))


def _simulated(run: Run, given: m.RunInput | m.CoordinationInput, context: Context) -> Outcome:
    order = Order(run, Timing(given.step_s, given.steps), values.geometry(given.geometry))
    method = Method(context.edition, context.readings, "fast" if context.fast else "plain")
    with Threads() as workers:
        return examine([order], method, Runner(workers))[0]


def _run(direction: Direction, given: m.RunInput, context: Context) -> Json:
    return cdf_output(_simulated(_planned(direction, given, context), given, context).histogram)


def dual_step(given: m.DualStepInput, context: Context) -> Json:
    """The engine takes no coarse step."""
    histogram = _simulated(_planned(given.direction, given, context), given, context).histogram
    above = histogram.steps_above(bin_of(np.array(given.levels_db, float)))
    return {
        "max_epfd_db": int(histogram.bins[-1]) / 10 if len(histogram.bins) else None,
        "percent_exceeded": (100 * above / histogram.steps).tolist(),
    }


def simulation_of(
    direction: Direction, given: m.RunInput, context: Context, precession_deg_s: float = 0.0
) -> Simulation[Any]:
    timing = Timing(given.step_s, given.steps, precession_deg_s=precession_deg_s)
    order = Order(_planned(direction, given, context), timing, values.geometry(given.geometry))
    return plan_simulations([order], {}, Method(context.edition, context.readings))[0]


def trace(given: m.TraceInput, context: Context) -> Json:
    simulation = simulation_of(given.direction, given, context)
    steps = range(given.first_step, min(given.first_step + given.count, given.steps))
    rows: dict[int, Json] = {}
    for block in traced(simulation, steps, given.victim.bandwidth_khz, given.window_set):
        for step, level_db in zip(block.steps, block.epfd_db.tolist(), strict=True):
            heard = level_db > -math.inf
            rows[step] = {"step": step, "entries": [], "epfd_db": level_db if heard else None}
        for cells in zip(*(column.tolist() for column in block.entries.values()), strict=True):
            entry = dict(zip(block.entries, cells, strict=True))
            rows[entry.pop("step")]["entries"].append(entry)
    return {"trace": list(rows.values())}


def _worst_case(direction: Direction, given: m.WorstCaseInput, context: Context) -> Json:
    values.needed(given.victim.frequency_mhz, "the victim's frequency_mhz")
    run = _planned(direction, given, context)
    method = Method(context.edition, context.readings, "fast")  # a plain search takes minutes
    # Only a search that flies repeating tracks needs a time step, and so a station's beamwidth.
    timing = run.timing(context.readings) if given.planes[0].repeat_s else Timing(1.0, 1)
    with Threads() as workers:
        worst, _ = find_worst_cases([Order(run, timing)], method, Runner(workers))[run]
    entry = worst.single_entry_db
    scale_db = 10 * math.log10(given.victim.bandwidth_khz / BASE_BANDWIDTH_KHZ)
    return {
        "geometry": asdict(worst.geometry),
        "single_entry_db": None if entry is None else entry + scale_db,
    }


def coordination(given: m.CoordinationInput, context: Context) -> Json:
    row = given.trigger
    trigger = Trigger(
        low_mhz=row.low_mhz,
        high_mhz=row.high_mhz,
        min_gain_dbi=row.gain_dbi,
        min_gain_to_noise_db_k=row.g_over_t_db,
        min_emission_bandwidth_mhz=row.emission_bandwidth_mhz,
        bandwidth_khz=row.bandwidth_khz,
        low_orbit_km=row.height_km,
        low_orbit_epfd_db=row.low_orbit_db,
        high_orbit_epfd_db=row.high_orbit_db,
    )
    station = LargeStation(1, "", values.geometry(given.geometry), **given.station.model_dump())
    filing = values.filing(
        given, "down", context.edition, (given.band.low_mhz, given.band.high_mhz)
    )
    runs = coordination_runs(station, filing, Triggers(trigger=(trigger,)), context.edition)
    if not runs:
        return {"examined": False, "required": False}
    (run,) = runs
    run = replace(run, limit=replace(run.limit, peak_dbi=None))  # here the dish alone gives it
    return {
        "examined": True,
        "required": not _simulated(run, given, context).verdict.passed,
        "frequency_mhz": run.frequency_mhz,
        "threshold_db": run.limit.points[0].level_db,
    }


run_down = functools.partial(_run, "down")
run_up = functools.partial(_run, "up")
run_is = functools.partial(_run, "is")
worst_case_down = functools.partial(_worst_case, "down")
worst_case_up = functools.partial(_worst_case, "up")
worst_case_is = functools.partial(_worst_case, "is")
