"""What the records of one trial say: each run's margin, and whether it can be believed.

A rule that is strict enough silences a system, and silence exceeds no limit. So a trial passes only
if it leaves nothing more unexamined than the input does, and has no run that tested nothing,
but for those that are excused: the input has them so, and no value could change that.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from schemas.results import Examination, LedgerEntry, RunName, RunResult
from schemas.solution import MaskShift, Outcome, Trial
from schemas.survey import Survey

_EMPTY = ("silent", "unselected", "no-geometry")  # void at any power


@dataclass(frozen=True)
class Standing:
    """A run of an examination, or a curve of a survey."""

    run: RunName
    margin_db: float | None
    doubt: str = ""
    empty: bool = False
    surveyed: bool = False
    excused: bool = False

    def spare_db(self, keep_db: float) -> float | None:
        """None where the margin means nothing."""
        return None if self.empty or self.margin_db is None else round(self.margin_db - keep_db, 1)

    def falls_short(self, keep_db: float) -> bool:
        return self.margin_db is not None and round(self.margin_db - keep_db, 1) < 0


@dataclass(frozen=True)
class Evidence:
    examination: Examination
    survey: Survey | None = None

    def unexamined(self) -> set[tuple[str, str]]:
        ledgers = (*self.examination.ledger, *(self.survey.ledger if self.survey else ()))
        return {(one.kind, one.subject) for one in ledgers if one.status == "not-examined"}

    def empty_runs(self) -> list[RunName]:
        return [_name(run) for run in self.examination.runs if _is_empty(run)]

    def standings(self, given: Self, idle: Collection[RunName] = ()) -> list[Standing]:
        """``given`` is the evidence on the input as it came. The ``idle`` runs may be empty."""
        excused = {(kind, subject) for kind, subject in given.unexamined() if kind != "run"}
        runs = [(run, run) for run in self.examination.runs]
        found = list(_standings(runs, self.examination.ledger, excused, idle, surveyed=False))
        if self.survey:
            curves = [(curve, curve.worst) for curve in self.survey.curves]
            found += _standings(curves, self.survey.ledger, excused, idle, surveyed=True)
        return found


def _name(run: RunName) -> RunName:
    return RunName(**{key: getattr(run, key) for key in RunName.model_fields})


def _is_empty(result: RunResult) -> bool:
    return any(warning.code in _EMPTY for warning in result.warnings)


def _standings(
    runs: Sequence[tuple[RunName, RunResult]],
    ledger: Sequence[LedgerEntry],
    excused: Collection[tuple[str, str]],
    idle: Collection[RunName],
    *,
    surveyed: bool,
) -> Iterator[Standing]:
    doubts = [
        e for e in ledger if e.status == "not-examined" and (e.kind, e.subject) not in excused
    ]
    for index, (run, result) in enumerate(runs):
        name, margin_db = _name(run), getattr(run, "margin_db", result.margin_db)
        spared = name in idle and _is_empty(result)
        own = (e for e in doubts if not e.runs or (index in e.runs and not spared))
        doubt = next((one.reason for one in own), "")
        empty = bool(doubt) and _is_empty(result) and (margin_db or 0) >= 0
        yield Standing(name, margin_db, doubt, empty, surveyed, spared)


def trial_of(
    value: float, standings: Sequence[Standing], keep_db: float, shifts_db: Mapping[int, float]
) -> Trial:
    """Among runs of the same margin, the one whose masks had to be lowest binds."""
    tested = [one for one in standings if one.spare_db(keep_db) is not None]

    def tightness(one: Standing) -> tuple[float, float]:
        return one.margin_db or 0, min(shifts_db.get(mask, 0) for mask in one.run.mask_ids)

    least = min(tested, key=tightness, default=None)
    doubt = next((one.doubt for one in standings if one.doubt), "")
    outcome: Outcome = "in-doubt" if doubt or not least else "pass"
    if any(one.falls_short(keep_db) for one in standings):
        outcome = "fail" if any(one.falls_short(0) for one in standings) else "short"

    def margin_db(mask_id: int) -> float | None:
        own = (one.margin_db or 0.0 for one in tested if mask_id in one.run.mask_ids)
        return min(own, default=None)

    return Trial(
        value=value,
        outcome=outcome,
        margin_db=least.margin_db if least else None,
        binding=least.run if least else None,
        surveyed=bool(least and least.surveyed),
        reason=(doubt or "No run has a margin.") if outcome == "in-doubt" else "",
        masks=tuple(
            MaskShift(mask_id=mask_id, shift_db=shift_db, margin_db=margin_db(mask_id))
            for mask_id, shift_db in sorted(shifts_db.items())
        ),
    )


def impossible(value: float, reason: str) -> Trial:
    return Trial(
        value=value,
        outcome="impossible",
        margin_db=None,
        binding=None,
        surveyed=False,
        reason=reason,
        masks=(),
    )
