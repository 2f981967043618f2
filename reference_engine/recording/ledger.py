"""The standing of a result. It is standard if and only if its ledger has nothing unexamined."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self, get_args

from reference_engine.examination.planning.coordination import TABLE
from reference_engine.examination.planning.ties import laxer_just_north
from reference_engine.filed.model import DownlinkBand
from reference_engine.recording.remarks import voiding
from reference_engine.running.stages import Outcome
from schemas.results import LedgerEntry

_KINDS = get_args(LedgerEntry.model_fields["kind"].annotation)  # the gravest first
_VOID = {
    "silent": "nothing ever transmitted",
    "unselected": "no satellite was ever selected",
    "no-geometry": "no worst case was found",
    "worst-case-missed": "the simulation came nowhere near the worst case",
}
# Table 4 has a beamwidth to two decimals, and the taper of a dish moves it by a few percent.
_BEAM_ROUNDING_DEG, _BEAM_TAPER = 0.005, 1.1


@dataclass(frozen=True)
class Ledger:
    entries: tuple[LedgerEntry, ...]

    @classmethod
    def of(cls, entries: Iterable[LedgerEntry]) -> Self:
        return cls(tuple(sorted(dict.fromkeys(entries), key=lambda e: _KINDS.index(e.kind))))

    @property
    def unexamined(self) -> list[LedgerEntry]:
        return [entry for entry in self.entries if entry.status == "not-examined"]

    @property
    def standard(self) -> bool:
        return bool(self.entries) and not self.unexamined

    @property
    def caveats(self) -> list[str]:
        return list(dict.fromkeys(entry.reason for entry in self.unexamined))

    def vouches_for(self, run: int) -> bool:
        """Whether the run with this index was made as the Recommendation prescribes."""
        return not any(run in entry.runs for entry in self.unexamined)


def departures(reasons: Iterable[str], runs: int) -> Iterator[LedgerEntry]:
    """What the user put in place of the Recommendation. It taints all of these runs."""
    for reason in reasons:
        yield LedgerEntry(
            kind="method",
            subject="The method of the Recommendation",
            status="not-examined",
            reason=reason,
            runs=tuple(range(runs)),
        )


def _other_victims(outcomes: Sequence[Outcome]) -> Iterator[LedgerEntry]:
    """Large stations that may take in more than was simulated. A threshold that is reached would
    be reached all the more, so only a run below it is in doubt."""
    for index, outcome in enumerate(outcomes):
        run, at = outcome.run, outcome.simulation.geometry
        if run.limit.table != TABLE or not outcome.verdict.passed:
            continue
        subject, doubts = f"The earth station at {at.lat_deg:g}°, {at.lon_deg:g}°", []
        filed_deg, used_deg = run.limit.beamwidth_deg or 0, run.pattern.beamwidth_deg
        if filed_deg - _BEAM_ROUNDING_DEG > _BEAM_TAPER * used_deg:
            doubts.append(
                f"has a bmwdth of {filed_deg:g}°, but the pattern of its dish and gain, which was "
                f"used, is {used_deg:.3g}° wide"
            )
        if isinstance(run.band, DownlinkBand) and (
            names := laxer_just_north(run.band.parameters, at.lat_deg)
        ):
            doubts.append(f"is where {' and '.join(names)} changes, and the laxer was not used")
        for doubt in doubts:
            yield LedgerEntry(
                kind="station",
                subject=subject,
                status="not-examined",
                reason=f"{subject} {doubt}.",
                runs=(index,),
            )


def void_runs(outcomes: Sequence[Outcome]) -> Iterator[LedgerEntry]:
    """The runs that were made and, in effect, tested nothing, or not the victim that is filed."""
    yield from _other_victims(outcomes)
    codes = [{warning.code for warning in voiding(outcome)} for outcome in outcomes]
    for code, what in _VOID.items():
        if runs := tuple(index for index, own in enumerate(codes) if code in own):
            yield LedgerEntry(
                kind="run",
                subject="A run that tests nothing" if len(runs) == 1 else "Runs that test nothing",
                status="not-examined",
                reason=f"In {len(runs)} of {len(outcomes)} runs {what}.",
                runs=runs,
            )
