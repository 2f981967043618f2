"""The searches for the least restrictive value that passes.

The worst case moves with the value, so a margin need not be monotonic in it. Neither search ever
infers a pass: each returns a trial that it made, and only one that passed.
"""

import math
from collections import deque
from collections.abc import Callable, Collection, Mapping, Sequence
from operator import mul

from reference_engine.design.standing import Standing
from schemas.results import Range
from schemas.solution import Trial

Shifts = Mapping[int, float]  # in dB, by mask
Judged = tuple[Trial, Sequence[Standing]]

NEAR_MISS_DB = 1.0
MOST_POWER_TRIALS = 14
MOST_PASSES = 4  # masks that share a run gain less at each, and the last has passed
MOST_EASING_TRIALS = 12
LEAST_EASING_DB = 0.5  # of a part of the way: less is within the rounding of two margins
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
    given: Judged,
    attempt: Callable[[Shifts], Judged],
) -> Trial | None:
    """The masks of a group move together. ``given`` is the trial with no shift.

    A run's margin falls dB for dB when all its masks rise, so each group takes the least that its
    runs can spare. Where the masks of a run move by different amounts, the next trial tells more.
    """
    shifts, ceilings = [0.0] * len(groups), [bounds_db[1]] * len(groups)
    trial, standings = given
    made = {tuple(shifts): given}
    passes: list[list[float]] = []

    def examined(by_group: Sequence[float]) -> Judged:
        if (key := tuple(by_group)) not in made:
            pairs = zip(groups, by_group, strict=True)
            made[key] = attempt({mask: shift for group, shift in pairs for mask in group})
        return made[key]

    for number in range(MOST_POWER_TRIALS + 1):
        if trial.outcome == "pass" and bounds_db[0] <= min(shifts) <= max(shifts) <= bounds_db[1]:
            passes.append(shifts)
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
        trial, standings = examined(shifts)
    if not passes:
        return None
    best = max(passes, key=lambda each: sum(map(mul, each, map(len, groups))))
    return _eased(groups, best, min(0.0, bounds_db[1]), keep_db, examined)


def _eased(
    groups: Sequence[Collection[int]],
    shifts: list[float],
    top_db: float,
    keep_db: float,
    examined: Callable[[Sequence[float]], Judged],
) -> Trial:
    """Masks that share a run came down alike, though one may be the cause. So from the ``shifts``
    that passed, each group is tried back at ``top_db``, and then those that fail part of the way.
    """
    waiting: deque[tuple[int, float | None]] = deque((at, None) for at in range(len(groups)))
    left = MOST_EASING_TRIALS
    while waiting and left:
        index, part_db = waiting.popleft()
        group, standings = set(groups[index]), examined(shifts)[1]
        own = [one for one in standings if not group.isdisjoint(one.run.mask_ids)]
        alone = [one for one in own if group.issuperset(one.run.mask_ids)]
        rises_db = (top_db - shifts[index], *(_step_db(one, keep_db) for one in alone))
        rise_db = round(min(*rises_db, part_db or math.inf), 1)
        if len(alone) == len(own) or rise_db <= 0:
            continue
        left -= 1
        raised = [round(db + rise_db * (at == index), 1) + 0.0 for at, db in enumerate(shifts)]
        trial, after = examined(raised)
        if trial.outcome == "pass":
            shifts = raised
        elif (part_db := _affordable_db(own, after, rise_db, keep_db)) >= LEAST_EASING_DB:
            waiting.append((index, part_db))
    return examined(shifts)[0]


def _affordable_db(
    before: Sequence[Standing], after: Sequence[Standing], rise_db: float, keep_db: float
) -> float:
    """A guess at the part of a rise that would pass, were a group a fixed share of each run's sum.

    A margin is rounded down, so it is taken to have half a tenth more.
    """

    def growth(db: float) -> float:
        return math.pow(10, min(db, 300) / 10) - 1

    short = {(one.run, one.surveyed): one.margin_db for one in after if one.falls_short(keep_db)}
    pairs = ((one.margin_db, short.get((one.run, one.surveyed))) for one in before)
    parts = [
        growth(old_db - keep_db + 0.05) / growth(old_db - new_db)
        for old_db, new_db in pairs
        if old_db is not None and new_db is not None
    ]
    return math.floor(100 * math.log10(1 + min(parts, default=0) * growth(rise_db))) / 10


def _step_db(standing: Standing, keep_db: float) -> float:
    spare_db = standing.spare_db(keep_db)
    if spare_db is None:
        return math.inf
    if not standing.doubt or spare_db < 0:
        return spare_db
    return -(spare_db + FIRST_RETREAT_DB) if spare_db <= DOUBT_ENDS_DB else 0.0
