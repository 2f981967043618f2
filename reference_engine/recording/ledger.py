"""The standing of a result. It is standard if and only if its ledger has nothing unexamined."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self, get_args

from reference_engine.recording.remarks import voiding
from reference_engine.running.stages import Outcome
from schemas.results import LedgerEntry

_KINDS = get_args(LedgerEntry.model_fields["kind"].annotation)  # the gravest first
_VOID = {
    "silent": "nothing ever transmitted",
    "unselected": "no satellite was ever selected",
    "no-geometry": "no worst case was found",
    "worst-case-missed": "the simulation came nowhere near the worst case that the search found",
}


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


def void_runs(outcomes: Sequence[Outcome]) -> Iterator[LedgerEntry]:
    """The runs that were made and, in effect, tested nothing."""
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
