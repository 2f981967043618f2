"""The searches for the least restrictive value that passes.

The worst case moves with the value, so a margin need not be monotonic in it. Neither search ever
infers a pass: each returns a trial that it made, and only one that passed.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence

from reference_engine.design.standing import Standing
from schemas.results import Range
from schemas.solution import Trial

Shifts = Mapping[int, float]  # in dB, by mask

NEAR_MISS_DB = 1.0
MOST_POWER_TRIALS = 14
MOST_PASSES = 4  # masks that share a run gain less at each, and the last has passed
FIRST_RETREAT_DB = 0.2  # from a pass that is in doubt; the spare margin then doubles
DOUBT_ENDS_DB = 20.0  # a doubt that so much margin does not settle is not one of power


def least_restrictive(
    grid: Sequence[float],
    probes: Collection[float],
    keep_db: float,
    made: Mapping[float, Trial],
    attempt: Callable[[float], Trial],
) -> Trial | None:
    """``grid`` runs from the least restrictive value, and ``made`` has trials to start from.

    The probes are tried in that order until one passes. If none does, the gaps beside the best
    margin are halved, since a pass may lie between a failure and a rule so strict that it silences
    the system. Then the gap before the first pass is halved until the value next to it has failed.
    """
    tried = {grid.index(value): trial for value, trial in made.items() if value in grid}

    def first_pass() -> int | None:
        return min((at for at, trial in tried.items() if trial.outcome == "pass"), default=None)

    def make(at: int) -> None:
        tried[at] = attempt(grid[at])

    for at in sorted({0, len(grid) - 1, *map(grid.index, probes)} - tried.keys()):
        if (found := first_pass()) is not None and found < at:
            break
        make(at)
    while (found := first_pass()) is None:
        failed = [at for at, trial in tried.items() if trial.outcome in ("fail", "short")]
        if not failed:
            return None
        # Of equal margins the strictest, which is the one next to what cannot be believed.
        best = max(failed, key=lambda at: (tried[at].margin_db or 0, at))
        before = max((at for at in tried if at < best), default=best)
        after = min((at for at in tried if at > best), default=best)
        gaps = (
            side for side in (after, before) if _may_hold_a_pass(tried[best], tried[side], keep_db)
        )
        middles = [(best + side) // 2 for side in gaps if abs(best - side) > 1]
        if not middles:
            return None
        make(middles[0])
    while (before := max((at for at in tried if at < found), default=found - 1)) < found - 1:
        make(middle := (before + found) // 2)
        found = middle if tried[middle].outcome == "pass" else found
    return tried[found]


def _may_hold_a_pass(best: Trial, beside: Trial, keep_db: float) -> bool:
    """Not between two margins that are far short and much alike, as on a side lobe's plateau."""
    if best.margin_db is None or beside.margin_db is None or beside.outcome == "in-doubt":
        return True
    return keep_db - best.margin_db <= max(NEAR_MISS_DB, best.margin_db - beside.margin_db)


def highest_power(
    groups: Sequence[Collection[int]],
    keep_db: float,
    bounds_db: Range,
    given: tuple[Trial, Sequence[Standing]],
    attempt: Callable[[Shifts], tuple[Trial, Sequence[Standing]]],
) -> Trial | None:
    """The masks of a group move together. ``given`` is the trial with no shift.

    A run's margin falls dB for dB when all its masks rise, so each group takes the least that its
    runs can spare. Where the masks of a run move by different amounts, the next trial tells more.
    """
    shifts, ceilings = [0.0] * len(groups), [bounds_db[1]] * len(groups)
    (trial, standings), passes = given, []
    for number in range(MOST_POWER_TRIALS + 1):
        if trial.outcome == "pass" and bounds_db[0] <= min(shifts) <= max(shifts) <= bounds_db[1]:
            passes.append(trial)
        if any(one.empty for one in standings) or len(passes) == MOST_PASSES:
            break
        proposed = []
        for index, group in enumerate(groups):
            own = [one for one in standings if not set(group).isdisjoint(one.run.mask_ids)]
            wanted = shifts[index] + min((_step_db(one, keep_db) for one in own), default=0)
            if any(one.doubt for one in own):
                ceilings[index] = min(ceilings[index], wanted)
            elif wanted < shifts[index]:
                ceilings[index] = min(ceilings[index], shifts[index] - 0.1)
            wanted = min(wanted, ceilings[index]) if wanted < math.inf else shifts[index]
            proposed.append(round(min(max(wanted, bounds_db[0]), bounds_db[1]), 1) + 0.0)
        if proposed == shifts or number == MOST_POWER_TRIALS:
            break
        shifts = proposed
        trial, standings = attempt(
            {mask: shift for group, shift in zip(groups, shifts, strict=True) for mask in group}
        )
    return max(passes, key=lambda one: sum(mask.shift_db for mask in one.masks), default=None)


def _step_db(standing: Standing, keep_db: float) -> float:
    spare_db = standing.spare_db(keep_db)
    if spare_db is None:
        return math.inf
    if not standing.doubt or spare_db < 0:
        return spare_db
    return -(spare_db + FIRST_RETREAT_DB) if spare_db <= DOUBT_ENDS_DB else 0.0
