"""``epfd examine --trace``: which steps of each run to trace."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from reference_engine.basics.errors import InputError
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.trace import trace
from reference_engine.running.stages import Order, Outcome
from reports.examination.trace import Traced, trace_csv

MOST_PAIRS = 5_000_000  # of a step with a satellite, or with a link; about a tenth are in sight
_GUARD = 1e-9  # keeps a time that is a whole number of steps in the span


@dataclass(frozen=True)
class Span:
    """From one time of a run to another, both included."""

    start_s: float
    end_s: float

    @classmethod
    def of(cls, times_s: Sequence[float], orders: Sequence[Order], out: Path | None) -> Self:
        """Checked before the runs are made, as far as it can be."""
        if len(times_s) != 2 or not 0 <= times_s[0] <= times_s[1] < math.inf:
            raise InputError("--trace takes two times in seconds, from 0, as in --trace 120,180")
        if out is None:
            raise InputError("a trace is written to trace.csv. Give a folder for it with out.")
        span = cls(*times_s)
        pairs = [len(span.steps(one.timing)) * len(one.run.filing.satellites) for one in orders]
        if not any(pairs):
            step_s, run_s = max((one.timing.run_s, one.timing.step_s) for one in orders)[::-1]
            raise InputError(
                f"--trace: no run has a step from {span.start_s:g} to {span.end_s:g} s. The "
                f"longest lasts {run_s:.0f} s, in steps of {step_s:g} s."
            )
        _check_size(sum(pairs))
        return span

    def steps(self, timing: Timing) -> range:
        first = math.ceil(min(self.start_s, timing.run_s) / timing.step_s - _GUARD)
        last = math.floor(min(self.end_s, timing.run_s) / timing.step_s + _GUARD)
        return range(first, min(last + 1, timing.steps))

    def csv(self, outcomes: Sequence[Outcome]) -> str:
        simulations = [outcome.simulation for outcome in outcomes]
        _check_size(
            sum(
                len(self.steps(one.timing)) * len(one.satellites) * max(1, len(one.stations))
                for one in simulations
            )
        )
        return trace_csv(self._traced(outcomes))

    def _traced(self, outcomes: Sequence[Outcome]) -> Iterator[Traced]:
        for number, outcome in enumerate(outcomes, start=1):
            simulation = outcome.simulation
            if steps := self.steps(simulation.timing):
                for block in trace(simulation, steps, outcome.run.limit.bandwidth_khz):
                    yield Traced(number, simulation.timing.step_s, simulation.satellites, block)


def _check_size(pairs: int) -> None:
    if pairs > MOST_PAIRS:
        raise InputError(
            f"--trace: that is {pairs:,} satellites and links to follow, and the most is "
            f"{MOST_PAIRS:,}. Shorten the span, or select one run. Finished work is kept."
        )
