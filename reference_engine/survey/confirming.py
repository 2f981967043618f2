"""Which estimates to put to an ordinary run. No verdict rests on an estimate."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from reference_engine.filed.model import Geometry

ACCURACY_DB = 0.2  # to which a survey's worst margin is held, against brute force

SILENT_DB = 1e9  # stands for the estimate of a place where nothing seems to transmit

FAR_ABOVE_DB = 3.0  # several times the error of an estimate that has the right tracks and rules

_COULD_BE_WORSE_DB = 0.3
_MOST_RUNS = 96
_RUNS_FOR_A_DOUBT = 3  # beyond the budget, while a pass is in doubt


@dataclass
class Shortlist:
    """The geometries of one curve, and the runs that were made at some of them."""

    estimates_db: Mapping[Geometry, float]  # in the order in which to try them
    trusted: int  # how many of the first are from the greatest effort
    affordable: float  # how many runs the budget allows. One is made in any case.
    found_db: dict[Geometry, float] = field(default_factory=dict)  # infinite for silence
    ripple_db: float = 0.0  # by which another longitude may be worse than the estimates

    @property
    def worst_db(self) -> float:
        return min(self.found_db.values(), default=math.inf)

    @property
    def is_narrow(self) -> bool:
        """Whether it passes by less than the best estimates have proved to be in error."""
        best = list(self.estimates_db.items())[: self.trusted]
        gaps_db = [db - self.found_db[one] for one, db in best if one in self.found_db]
        # A run's margin was rounded down, by 0.05 dB on average.
        errors_db = [abs(gap_db - 0.05) for gap_db in gaps_db if abs(gap_db) < SILENT_DB / 2]
        return 0 <= self.worst_db < max(ACCURACY_DB, max(errors_db, default=0) + self.ripple_db)

    @property
    def is_astray(self) -> bool:
        """Whether it passes, but a run found far less power than one of the best estimates did.

        Then the estimates do not describe the runs, and that power may be at some other place.
        """
        best = list(self.estimates_db.items())[: self.trusted]
        return self.worst_db >= 0 and any(
            db < SILENT_DB and self.found_db.get(one, db) > db + FAR_ABOVE_DB for one, db in best
        )

    def _shortfall_db(self) -> float:
        """The most by which a run has come out below its estimate. Negative if all were above."""
        gaps_db = (
            self.estimates_db[where] - found_db
            for where, found_db in self.found_db.items()
            if where in self.estimates_db and found_db < math.inf
        )
        return max(gaps_db, default=0.0)

    def _untried(self, below_db: float, among: int | None = None) -> list[Geometry]:
        estimates = list(self.estimates_db.items())[:among]
        return [one for one, margin in estimates if margin < below_db and one not in self.found_db]

    def doubts(self) -> list[Geometry]:
        """Where a curve that has passed every run is still expected to fail."""
        return (
            self._untried(max(self._shortfall_db(), 0), self.trusted) if self.worst_db >= 0 else []
        )

    def next_places(self) -> list[Geometry]:
        """As many again as have been tried, of those that could be worse. None when done."""
        tried = sum(where in self.estimates_db for where in self.found_db)
        if not tried:
            return self._untried(math.inf)[:1]
        allowed = max(1, int(min(self.affordable, _MOST_RUNS)))
        if tried < allowed:
            rivals = self._untried(self.worst_db + self._shortfall_db() + _COULD_BE_WORSE_DB)
            if rivals:
                return rivals[: min(tried, allowed - tried)]
        return self.doubts()[: int(tried < allowed + _RUNS_FOR_A_DOUBT)]
