"""Whether the pack catches a planted fault.

The faulty derivation plays the closed program, and the pack's own judge reads its results. It is
too slow to examine the whole pack, so it makes one run at a time, at full length, where a short
trial shows that the fault has an effect. Each aspect is tried with the others right, which can
only make a fault harder to catch.
"""

import functools
import math
from collections import Counter
from collections.abc import Container, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from conformance_cases.acceptance import judging
from conformance_cases.acceptance.examiner import Examiner, Run
from conformance_cases.acceptance.judging import Given, Judge
from conformance_cases.acceptance.pack import Filing, pack
from conformance_cases.derivation import Derivation
from conformance_cases.derivation.base import Json
from conformance_cases.faults import FAULTS, Fault
from conformance_cases.judging.record import Difference
from reference_engine.filed.model import Geometry
from reference_engine.running.execution import Runner
from validator.results.runs import StoredRun

_TRIAL_STEPS = 150
_TRIAL_CHANGE_DB = 0.02
_PLAIN_SHARE = 0.05  # of a trial's samples: with so many changed, the run is made at once
_MOST_DOUBTFUL = 3
_BREAKS_DOWN = (ArithmeticError, LookupError, ValueError)

# The faults that the pack does not catch, by the reason. The cases of the protocol catch each.
_REASONS = {
    "It is in Nos. 9.7A and 9.7B, which are no part of an examination.": (
        "any-condition figure-of-merit-ignored every-satellite-high"
    ),
    "It needs a run of more than 1e8 steps.": (
        "no-reduction repeating-reduced whole-hits always-reduced-tracks"
    ),
    "It moves no level by as much as the rounding of a stored geometry does.": (
        "rounded-j2 rounded-gso-radius"
    ),
    "It needs a value exactly on an edge, which a program's own geometry would move.": (
        "tie-goes-west bin-in-single-precision bin-after-round-trip equality-passes "
        "rounded-percentage window-in-floating-point"
    ),
    "It moves no percentage by more than two samples.": "slide-rounded-down slide-of-one-second",
    "It needs a run that passes though it is never under the lowest level.": "zero-percent-binds",
    "It needs more decimals than the SNS tables have.": "tolerance-in-radians",
    "Its result is as good by every measure that a file gives.": (
        "shift-at-first-crossing always-table9"
    ),
    "Outside results.json, it looks the same as labelling bins by their upper edges.": (
        "own-bin-exceeds"
    ),
    "The text leaves too much open for a whole examination to have one result.": (
        "cap-of-zero-silences format-a-off-track"
    ),
}
BEYOND = {name: reason for reason, names in _REASONS.items() for name in names.split()}


class Catch(NamedTuple):
    filing: str
    aspect: str


def _wrong(differences: list[Difference]) -> bool:
    return not all(one.within for one in differences)


class Bench:
    """One pack, with what the right program makes of it."""

    def __init__(self, seed: int, runner: Runner) -> None:
        self._filings, self._runner = pack(seed), runner
        right = Examiner(Derivation())
        valid = [one for one in self._filings if right.accepts(one)]
        self._judges = {one: Judge(one, one.design.editions[0], {}, runner) for one in valid}
        self._place = functools.cache(self._placed)
        self._right_trial = functools.cache(
            lambda judge, run: _trial(judge.examiner.rules, run, self._place(judge, run))
        )

    def catch(self, fault: Fault) -> Catch | None:
        """The first filing and aspect in which the fault fails."""
        searches = {op.removeprefix("worst_case_") for op in fault.ops} & {"down", "up", "is"}
        tries = [self._planning(fault)]
        if searches or "longitude_shift" in fault.ops:
            tries.append(self._searching(fault, searches or {"down"}))
        elif "verdict" in fault.ops and "cdf" not in fault.ops:
            tries.append(self._deciding(fault))
        elif not {"runs", "validate", "coordination"} & {*fault.ops}:
            tries += [self._simulating(fault), self._deciding(fault)]
        with np.errstate(all="ignore"):
            return next((found for each in tries for found in each), None)

    def false_alarms(self, names: Container[str]) -> Iterator[Catch]:
        """Where the right program fails these filings, with fine steps or with safe coarse ones."""
        for filing, judge, run in self._telling():
            if filing.name not in names:
                continue
            programs = [judge.examiner.rules]
            if (
                run.limit.direction == "down"
                and not _inclined(filing)
                and filing.name != "dual-step"
            ):
                programs.append(FAULTS["printed-dual-step"].implementation(programs[0].edition))
            for rules in programs:
                given = self.result(rules, judge, run, coarse=rules is not programs[0])
                for aspect in ("geometry", "timing", "distribution", "decision"):
                    if _wrong(getattr(judge, aspect)(run, given)):
                        yield Catch(
                            filing.name, aspect + " with coarse steps" * (rules is not programs[0])
                        )

    def _planning(self, fault: Fault) -> Iterator[Catch]:
        for filing in self._filings:
            program = Examiner(fault.implementation(filing.design.editions[0]))
            judge = self._judges.get(filing)
            if program.accepts(filing) != (judge is not None):
                yield Catch(filing.name, "run_list" if judge else "refusal")
            if judge is None:
                continue
            listed = [Given(StoredRun(run.key, ())) for run in program.runs(filing)]
            if _wrong(judging.run_list(judge.runs, listed)):
                yield Catch(filing.name, "run_list")
            for run in judge.runs:
                timing = program.timing(run)
                step_s, coarse_s = timing["step_s"], timing["step_s"] * timing["coarse_ratio"]
                stored = StoredRun(
                    run.key, (), None, step_s, timing["steps"], coarse_step_s=coarse_s
                )
                if _wrong(judge.timing(run, Given(stored))):
                    yield Catch(filing.name, "timing")

    def _telling(self) -> Iterator[tuple[Filing, Judge, Run]]:
        """The shortest run of each band, and of a ring also the longest; the cheapest first."""
        found = []
        for filing, judge in self._judges.items():
            for band in filing.system.bands:
                runs = [run for run in judge.runs if run.band is band]
                runs.sort(key=lambda run: _cost(judge, run))
                ends = {0, -1} if band.in_line and not _inclined(filing) else {0}
                found += [(filing, judge, runs[end]) for end in ends if runs]
        yield from sorted(found, key=lambda one: _cost(*one[1:]))

    def _searching(self, fault: Fault, directions: set[str]) -> Iterator[Catch]:
        shifts = "longitude_shift" in fault.ops
        for filing, judge in self._judges.items():
            program = Examiner(fault.implementation(judge.examiner.rules.edition))
            runs = [run for run in judge.runs if run.limit.direction in directions]
            if not runs or (shifts and not _inclined(filing)):
                continue
            run = max(runs, key=lambda run: (run.limit.latitude_dependent, run.limit.dish_m or 0))
            found = judge.best_geometry(run) if shifts else program.search(run)
            if not shifts and found == judge.best_geometry(run):
                continue
            timing = judge.examiner.timing(run)
            where = Geometry(**program.shifted(run, found, timing))
            stored = StoredRun(run.key, (), where, timing["step_s"], timing["steps"])
            if _wrong(judge.geometry(run, Given(stored))):
                yield Catch(filing.name, "geometry")

    def _placed(self, judge: Judge, run: Run) -> Json:
        """The run at the right geometry and timing. It may take coarse steps, and says so."""
        timing = judge.examiner.timing(run)
        geometry = judge.examiner.shifted(run, judge.best_geometry(run), timing)
        return run.system | timing | {"geometry": geometry}

    def _as_run_by(self, rules: Derivation, judge: Judge, run: Run) -> Json:
        """No file gives the artificial precession, so a wrong one shows only in the levels."""
        own = Examiner(rules).timing(run)["precession_deg_s"]
        return self._place(judge, run) | {"precession_deg_s": own}

    def result(self, rules: Derivation, judge: Judge, run: Run, coarse: bool = False) -> Given:
        """One whole run by the derivation, as a file that does not say how it labels its bins."""
        given: Json = self._as_run_by(rules, judge, run) | ({} if coarse else {"coarse_ratio": 1})
        sets = rules.samples(run.limit.direction, given)
        verdicts = []
        for samples in sets:
            # To a thousandth of a dB, which keeps the histogram short and each level in its bin.
            counts = Counter(math.floor(1000 * x) / 1000 for x in samples if x is not None)
            silent = len(samples) - counts.total()
            lat_deg = given["geometry"]["lat_deg"]
            verdicts.append(Examiner(rules).passes(run, lat_deg, list(counts.items()), silent))
        verdict: Literal["pass", "fail"] = "pass" if all(verdicts) else "fail"
        stored = StoredRun(
            run.key,
            tuple((level, percent) for level, percent in rules.cdf(sets)),
            Geometry(**given["geometry"]),
            given["step_s"],
            given["steps"],
            verdict,
            coarse_step_s=given["step_s"] * given["coarse_ratio"],
        )
        return Given(stored)

    def _made(self, fault: Fault, filing: Filing, judge: Judge, run: Run) -> Iterator[Catch]:
        rules = fault.implementation(judge.examiner.rules.edition)
        try:
            given = self.result(rules, judge, run, coarse="dual_step" in fault.ops)
        except _BREAKS_DOWN:
            return
        for aspect in ("distribution", "decision"):
            if _wrong(getattr(judge, aspect)(run, given)):
                yield Catch(filing.name, aspect)

    def _simulating(self, fault: Fault) -> Iterator[Catch]:
        directions = {op.removeprefix("run_") for op in fault.ops} & {"down", "up", "is"}
        if {"station_grid", "time_step"} & {*fault.ops}:  # only uplinks have a track that drifts
            directions = {"up"}
        doubtful = []
        for filing, judge, run in self._telling():
            if directions and run.limit.direction not in directions:
                continue
            if "dual_step" in fault.ops:
                share = float(filing.name == "dual-step")
            elif {"cdf", "windows"} & {*fault.ops} or fault.name in _OF_WINDOWS:
                held = "min_duration_s" in run.system.get("parameters", {})
                share = float(held) if "cdf" not in fault.ops else _PLAIN_SHARE / 2
            else:
                share = self._changed_share(fault, judge, run)
            if share >= _PLAIN_SHARE:
                yield from self._made(fault, filing, judge, run)
            elif share:
                doubtful.append((share, filing, judge, run))
        doubtful.sort(key=lambda one: -one[0])
        for _, filing, judge, run in doubtful[:_MOST_DOUBTFUL]:
            yield from self._made(fault, filing, judge, run)

    def _changed_share(self, fault: Fault, judge: Judge, run: Run) -> float:
        try:
            rules = fault.implementation(judge.examiner.rules.edition)
            own = _trial(rules, run, self._as_run_by(rules, judge, run))
        except _BREAKS_DOWN:
            return 0.0
        return float(np.mean(np.abs(own - self._right_trial(judge, run)) > _TRIAL_CHANGE_DB))

    def _deciding(self, fault: Fault) -> Iterator[Catch]:
        if {"cdf", "verdict"} & {*fault.ops}:
            for filing, judge, run in self._telling():
                if filing.name.startswith("verdict-"):
                    yield from self._made(fault, filing, judge, run)


# A trial takes long strides, and so has no windows. These faults show only with them.
_OF_WINDOWS = (
    *("duration-ignored", "eligible-at-start", "ranked-by-mean", "sets-pooled"),
    *("last-window-counted", "separation-always"),
)


def _inclined(filing: Filing) -> bool:
    return any(plane["inclination_deg"] for plane in filing.system.planes)


def _cost(judge: Judge, run: Run) -> int:
    satellites = sum(len(plane["phases_deg"]) for plane in run.system["planes"])
    stations = 1 if run.limit.direction != "up" else len(run.band.stations) or 8
    return int(judge.examiner.timing(run)["steps"]) * satellites * stations


def _trial(rules: Derivation, run: Run, given: Json) -> Any:
    """The levels at a few steps spread over a run."""
    stride = {"steps": _TRIAL_STEPS, "step_s": given["step_s"] * given["steps"] / _TRIAL_STEPS}
    samples = rules.samples(run.limit.direction, given | stride | {"coarse_ratio": 1})[0]
    return np.array([-999 if level is None else level for level in samples])
