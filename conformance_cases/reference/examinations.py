"""The operations that simulate or search."""

import functools
import importlib
import operator

from conformance_cases import messages as m
from conformance_cases.cases import Json
from conformance_cases.reference import Context, values
from conformance_cases.reference.clauses import cdf_output
from reference_engine.model import Direction
from reference_engine.simulation import Simulation
from reference_engine.timing import Timing


def _run(direction: Direction, given: m.RunInput, context: Context) -> Json:
    filing = values.filing(given, direction, context.edition)
    simulation = Simulation(
        filing.satellites,
        filing.bands[0],
        values.pattern(given.victim),
        values.geometry(given.geometry),
        Timing(given.step_s, given.steps),
        (given.victim.bandwidth_khz,),
        context.edition,
    )
    name = {"down": "downlink", "up": "uplink", "is": "inter_satellite"}[direction]
    simulate = importlib.import_module(
        f"reference_engine.{'fast' if context.fast else 'plain'}.{name}"
    ).simulate
    tallies = (simulate(simulation, simulation.chunk(n)) for n in range(simulation.chunks))
    return cdf_output(functools.reduce(operator.add, tallies).histograms[0])


run_down = functools.partial(_run, "down")
run_up = functools.partial(_run, "up")
run_is = functools.partial(_run, "is")
