"""How long runs will take, measured by making a small part of each.

A model would not do: the cost of a step varies tenfold with where the search puts the station.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from reference_engine.examination.simulation import Tally
from reference_engine.running.execution import Runner
from reference_engine.running.jobs import SimulationJob
from reference_engine.running.stages import (
    Method,
    Order,
    find_worst_cases,
    plan_attempts,
)

_SAMPLED_CHUNKS = 2


@dataclass(frozen=True, eq=False)
class _Sample(SimulationJob):
    """A few chunks, spread over the simulation."""

    @property
    def parts(self) -> int:
        return min(_SAMPLED_CHUNKS, self.simulation.chunks)

    def chunk_number(self, part: int) -> int:
        return part * (self.simulation.chunks - 1) // self.parts

    def prepare(self) -> Callable[[int], Tally]:
        simulate = super().prepare()
        return lambda part: simulate(self.chunk_number(part))


def estimate_seconds(orders: Sequence[Order], method: Method, runner: Runner) -> list[float]:
    """The wall time of each run, with shared work divided equally. The searches are really made."""
    worst = find_worst_cases(orders, method, runner)
    attempts = plan_attempts(orders, worst, method)
    sharing = Counter(one.simulation for own in attempts for one in own)
    samples = [_Sample(method.path, simulation) for simulation in sharing]
    seconds = {}
    for sample, state in zip(
        samples, runner.run("Timing a sample of each run", samples), strict=True
    ):
        simulation = sample.simulation
        steps = sum(
            simulation.chunk(sample.chunk_number(part)).counted for part in range(sample.parts)
        )
        whole_s = state.busy_s * simulation.timing.steps / steps
        seconds[simulation] = (
            whole_s / min(runner.workers.count, simulation.chunks) / sharing[simulation]
        )
    searches_s = [worst[order.run.searched][1] for order in orders]
    sweeps = Counter(searches_s)  # runs of one sweep report the very same time
    return [
        sum(seconds[one.simulation] for one in own) + search_s / sweeps[search_s]
        for own, search_s in zip(attempts, searches_s, strict=True)
    ]
