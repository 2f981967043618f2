"""A user's filing, read and turned into the runs that Article 22 asks for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from epfd._running.orders import OneOrMore, listed, waiver_caveats
from epfd._running.systems import AnyFiling, sources_of
from reference_engine.examination.planning.runs import Run, plan_runs
from reference_engine.filed.limits import Limit, article_22
from reference_engine.filed.model import Filing
from reference_engine.recording.accounts import Account
from reference_engine.recording.record import Origin
from reference_engine.running.stages import Method
from validator.filing import Validation, read_filing
from validator.limits_file import read_limits


@dataclass(frozen=True)
class Planned:
    read: Validation
    configurations: tuple[Filing, ...]
    limits: Sequence[Limit]
    limits_file: Path | None
    runs: list[Run]

    def departures(self, origin: Origin) -> list[str]:
        """The reasons, so far, why no run of this plan can be standard."""
        own_limits = f"The limits are those of {self.limits_file}, not of Article 22."
        return waiver_caveats(origin.waivers) + [own_limits] * bool(self.limits_file)

    def account(
        self, made: Mapping[Run, int], idle: Mapping[Run, Sequence[int]] | None = None
    ) -> Account:
        limits = [(filing, self.limits) for filing in self.configurations]
        return Account(self.read.inventory, limits, self.runs, made, idle or {})


def plan_filing(
    filing: AnyFiling,
    notice: int | None,
    method: Method,
    limits_file: Path | None,
    waive: OneOrMore[str],
    include_suppressed: bool,
) -> Planned:
    limits = read_limits(limits_file) if limits_file else article_22()
    read = read_filing(
        sources_of(filing),
        notice=notice,
        edition=method.edition.number,
        limits=limits,
        include_suppressed=include_suppressed,
    )
    configurations = read.checked(listed(waive))
    runs = [run for one in configurations for run in plan_runs(one, limits, method.edition)]
    return Planned(read, configurations, limits, limits_file, runs)
