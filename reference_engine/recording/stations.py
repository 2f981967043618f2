"""Each large earth station of Nos. 9.7A and 9.7B: its runs, its ledger entries and its result."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from reference_engine.examination.editions import Edition
from reference_engine.examination.planning import coordination
from reference_engine.examination.planning.runs import Run, plan_runs
from reference_engine.filed.inventory import Inventory, Omission
from reference_engine.filed.model import Filing, LargeStation
from reference_engine.recording.accounts import Account
from reference_engine.running.stages import Outcome
from schemas import results

System = tuple[Inventory, Sequence[Filing]]  # a notice and its configurations


def unread_entry(omission: Omission) -> results.LedgerEntry:
    return results.LedgerEntry(
        kind=omission.kind, subject=omission.subject, status="not-examined", reason=omission.reason
    )


@dataclass(frozen=True)
class Case:
    """One station, in one band, against every system."""

    station: LargeStation
    unmet: list[str]  # the conditions of Appendix 5
    accounts: list[Account]  # one for each system, with no run made yet
    in_doubt: bool = False  # it misses those conditions only by values that look like slips

    @classmethod
    def of(
        cls,
        station: LargeStation,
        systems: Sequence[System],
        triggers: coordination.Triggers,
        edition: Edition,
    ) -> Self:
        accounts = []
        for inventory, filings in systems:
            limits = [(one, coordination.thresholds(station, one, triggers)) for one in filings]
            runs = [run for filing, own in limits for run in plan_runs(filing, own, edition)]
            prefix = f"{station.name} against notice {filings[0].notice_id}: "
            accounts.append(Account(inventory, limits, runs, {}, prefix=prefix))
        unmet = coordination.unmet_conditions(station, triggers)
        in_doubt = bool(unmet) and coordination.excluded_by_doubts(station, triggers)
        return cls(station, unmet, accounts, in_doubt)

    @property
    def runs(self) -> list[Run]:
        return [run for account in self.accounts for run in account.planned]

    def entries(self, made: Mapping[Run, int]) -> Iterator[results.LedgerEntry]:
        station = self.station
        subject = f"Earth station {station.name}, {station.low_mhz:g}-{station.high_mhz:g} MHz"
        if self.in_doubt:
            reason = (
                f"{subject} was left out because {'; '.join(self.unmet)}, but its "
                f"{' and '.join(station.doubted)} may be a slip."
            )
            yield results.LedgerEntry(
                kind="station", subject=subject, status="not-examined", reason=reason
            )
            return
        if self.unmet:
            reason = f"Appendix 5 does not cover it: {'; '.join(self.unmet)}."
            yield results.LedgerEntry(
                kind="station", subject=subject, status="not-applicable", reason=reason
            )
            return
        if runs := tuple(made[run] for run in self.runs):
            yield results.LedgerEntry(kind="station", subject=subject, status="examined", runs=runs)
        for account in self.accounts:
            yield from dataclasses.replace(account, made=made).entries()

    def result(self, made: Mapping[Run, int], outcomes: Sequence[Outcome]) -> results.StationResult:
        station = self.station
        reaching = {r.filing.notice_id for r in self.runs if not outcomes[made[r]].verdict.passed}
        return results.StationResult(
            notice_id=station.notice_id,
            name=station.name,
            geometry=results.Geometry(**dataclasses.asdict(station.geometry)),
            range_mhz=(station.low_mhz, station.high_mhz),
            gain_dbi=station.gain_dbi,
            gain_to_noise_db_k=coordination.gain_to_noise_db_k(station),
            emission_bandwidth_mhz=station.emission_bandwidth_mhz,
            unmet=tuple(self.unmet),
            runs=tuple(made[run] for run in self.runs),
            coordinate_with=tuple(sorted(reaching)),
        )
