"""What a program made of one filing, judged aspect by aspect.

The runs, the score of a geometry, the timing and the decision come from the derivation. The runs
are too long for it, so the distribution at the program's geometry and timing is the engine's.
"""

import dataclasses
import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from conformance_cases.acceptance.examiner import Examiner, Run
from conformance_cases.acceptance.pack import Filing
from conformance_cases.derivation import Derivation
from conformance_cases.judging.envelope import Breach, Rows, breach, exceeded, time_under
from conformance_cases.judging.record import Difference, brief
from conformance_cases.protocol import messages as m
from conformance_cases.reference import Context
from conformance_cases.reference.examinations import simulation_of
from conformance_cases.suite.cases import Json
from reference_engine.examination import editions
from reference_engine.examination.decision.histogram import Histogram
from reference_engine.examination.readings import Readings
from reference_engine.filed.limits import article_22
from reference_engine.running.execution import Runner
from reference_engine.running.jobs import SimulationJob
from validator.results.runs import Cdf, StoredRun

SCORE_DB = 0.2  # a bin for the tie-break of D3, and one for its grid
PASSAGE_DB = 0.3  # E2, as for the engine's own runs
LEVEL_DB = 0.02  # what a geometry in single precision, or with four decimals, can move a sample
SPARE_SAMPLES, SPARE_SHARE = 2, 0.001
COARSE_DB = 1.0  # the most that coarse steps may move a level, since A3 has them alter nothing
# How far above its lower edge a bin may be labelled.
LABELS_DB = {"lower edges": 0.0, "upper edges": 0.1, "centres": 0.05}
_STEP_SHARE = 1e-6  # single precision
_RATIO_SHARE = 1e-3  # a coarse step may be stored to the millisecond
_MAIN_LOBE_DB = 8.0  # so near an in-line peak, every step is fine under any rule
_LEAST_SHARE, _DEEP_ENOUGH_DB = 0.9, 50.0  # of the distribution that a file must give
_FARTHEST = 10  # times the right count or step: a run that is further out is not simulated


class NotGiven(Exception):
    """The file lacks what an aspect is judged on."""


class Given(NamedTuple):
    """A run as the program gave it. Only results.json says how a bin is labelled."""

    stored: StoredRun
    labels: tuple[str, ...] = tuple(LABELS_DB)  # the ways that it may be


class _Simulated(NamedTuple):
    """The same samples, lowered and raised by LEVEL_DB."""

    lower: Histogram
    upper: Histogram
    peak_db: float


def _difference(
    field: str, run: Run, expected: object, got: object, deviation: float | None, limit: float = 0
) -> Difference:
    return Difference(
        field=f"{field} ({run.key.label})",
        expected=brief(expected),
        got=brief(got),
        deviation=deviation,
        limit=limit,
        within=deviation is not None and abs(deviation) <= limit,
    )


def _is_table_of(run: Run, name: str | None) -> bool:
    """A run stands for each limit of its band that repeats its own (D2.1)."""
    if name is None:
        return True
    low_mhz, high_mhz = run.band.range_mhz
    alike = ("direction", "service", "bandwidth_khz", "dish_m", "points")
    return any(
        limit.table.lower() == re.sub(r"table|\s", "", name.lower())
        and limit.low_mhz < high_mhz
        and low_mhz < limit.high_mhz
        and all(getattr(limit, field) == getattr(run.limit, field) for field in alike)
        for limit in article_22()
    )


def paired(runs: Sequence[Run], given: Sequence[Given]) -> dict[Run, Given]:
    """Each run with the one that stands for it, even if that is at a wrong frequency."""

    def apart(run: Run, one: Given) -> tuple[bool, float]:
        key = one.stored.key
        gap_mhz = abs((key.frequency_mhz or run.frequency_mhz) - run.frequency_mhz)
        return not _is_table_of(run, key.table), gap_mhz

    pairs: dict[Run, Given] = {}
    fits = [
        (run, n)
        for run in runs
        for n, one in enumerate(given)
        if dataclasses.replace(run.key, frequency_mhz=None).matches(one.stored.key)
        and (len(runs) == 1 or one.stored.key.dish_m or one.stored.key.direction)
    ]
    taken: set[int] = set()
    for run, n in sorted(fits, key=lambda fit: apart(fit[0], given[fit[1]])):
        if run not in pairs and n not in taken:
            pairs[run] = given[n]
            taken.add(n)
    return pairs


def run_list(runs: Sequence[Run], given: Sequence[Given]) -> list[Difference]:
    pairs, found = paired(runs, given), []
    for run in runs:
        key = pairs[run].stored.key if run in pairs else None
        if key is None:
            found.append(unlike(f"run ({run.key.label})", "this run", "nothing"))
            continue
        if key.frequency_mhz is None or key.bandwidth_khz is None:
            raise NotGiven("frequency and bandwidth")
        if run.limit.dish_m and key.dish_m is None:
            raise NotGiven("size of dish")
        if not _is_table_of(run, key.table):
            found.append(_difference("table", run, run.limit.table, key.table, None))
        gap_mhz = round(key.frequency_mhz - run.frequency_mhz, 6)
        limit_mhz = max(1e-3, 1e-7 * run.frequency_mhz)  # single precision
        found.append(
            _difference(
                "frequency_mhz", run, run.frequency_mhz, key.frequency_mhz, gap_mhz, limit_mhz
            )
        )
    extra = [one.stored.key for one in given if not any(one is own for own in pairs.values())]
    return found + [unlike(f"run ({key.label})", "no such run", "a run") for key in extra]


def unlike(field: str, expected: str, got: str) -> Difference:
    return Difference(
        field=field, expected=expected, got=got, deviation=None, limit=0, within=False
    )


class Judge:
    """Judges the runs of one filing, for a program of this edition and these readings."""

    def __init__(
        self, filing: Filing, edition: int, readings: Mapping[str, str], runner: Runner
    ) -> None:
        self.examiner = Examiner(Derivation(edition, readings))
        self.runs = self.examiner.runs(filing)
        followed = Readings.parse(f"{name}={value}" for name, value in readings.items())
        self._context = Context(editions.edition(edition), followed, fast=True)
        self._runner = runner
        self._searched: dict[Run, Json] = {}
        self._scores: dict[tuple[object, ...], float] = {}
        self._simulations: dict[tuple[object, ...], dict[float, _Simulated]] = {}

    def _sharing(self, run: Run) -> list[Run]:
        """The runs that differ from this one only in bandwidth, the narrowest first."""
        alike = [
            one
            for one in self.runs
            if one.band is run.band
            and (one.limit.dish_m, one.limit.service) == (run.limit.dish_m, run.limit.service)
        ]
        return sorted(alike, key=lambda one: one.limit.bandwidth_khz)

    def best_geometry(self, run: Run) -> Json:
        """Before its shift. The pack's masks put it in one place for all the dishes of a band."""
        first = next(
            one
            for one in self.runs
            if one.band is run.band and one.limit.latitude_dependent == run.limit.latitude_dependent
        )
        if first not in self._searched:
            self._searched[first] = self.examiner.search(first)
        return self._searched[first]

    def _score_db(self, run: Run, geometry: Json) -> float:
        leader, direction = self._sharing(run)[0], run.limit.direction
        key = (leader, *geometry.values())
        if key not in self._scores:
            op = f"worst_case_{direction}"
            self._scores[key] = self.examiner.rules.reached_db(op, leader.system, geometry)
        return self._scores[key] + 10 * math.log10(
            run.limit.bandwidth_khz / leader.limit.bandwidth_khz
        )

    def _timing(self, run: Run, stored: StoredRun) -> Json:
        """That of D4. Runs that share a simulation may all have the step of the narrowest."""
        options = [
            self.examiner.timing(run, one.frequency_mhz) for one in (run, self._sharing(run)[0])
        ]
        return min(options, key=lambda one: abs(one["step_s"] - (stored.step_s or one["step_s"])))

    def _counted_steps(self, run: Run, stored: StoredRun, right: Json) -> int | None:
        """With windows, a file may count all the steps that were simulated (D5.1.3)."""
        if stored.geometry and "min_duration_s" in run.system.get("parameters", {}):
            given = run.system | right | {"geometry": vars(stored.geometry)}
            if stored.steps == self.examiner.rules.window_layout(given)["total_steps"]:
                return int(right["steps"])
        return stored.steps

    def timing(self, run: Run, given: Given) -> list[Difference]:
        stored = given.stored
        right = self._timing(run, stored)
        steps = self._counted_steps(run, stored, right)
        if stored.step_s is None or steps is None:
            raise NotGiven("time step and number of steps")
        gap_s, limit_s = stored.step_s - right["step_s"], _STEP_SHARE * right["step_s"]
        found = [
            _difference("step_s", run, right["step_s"], stored.step_s, gap_s, limit_s),
            _difference("steps", run, right["steps"], stored.steps, steps - right["steps"]),
        ]
        ratio, most = _declared_ratio(stored), self._most_coarse(run)
        if ratio > most * (1 + _RATIO_SHARE):
            found.append(_difference("coarse_ratio", run, f"at most {most}", f"{ratio:.6g}", None))
        return found

    def _most_coarse(self, run: Run) -> int:
        """N_coarse of D4.7, at any frequency of the runs that may share a simulation."""
        timings = [self.examiner.timing(run, one.frequency_mhz) for one in self._sharing(run)]
        return int(max(timing["coarse_ratio"] for timing in timings))

    def _simulated(self, run: Run, stored: StoredRun) -> _Simulated:
        """At the program's geometry and timing, and at the right ones for what it does not give."""
        timing = self._timing(run, stored)
        steps = self._counted_steps(run, stored, timing) or timing["steps"]
        step_s = stored.step_s or timing["step_s"]
        if steps > _FARTHEST * timing["steps"] or not (
            1 / _FARTHEST < step_s / timing["step_s"] < _FARTHEST
        ):
            raise NotGiven(f"timing near {timing['steps']:,} steps of {timing['step_s']:g} s")
        if math.isclose(step_s, timing["step_s"], rel_tol=_STEP_SHARE):
            step_s = timing["step_s"]
        if stored.geometry:
            geometry = vars(stored.geometry)
        else:
            geometry = self.examiner.shifted(run, self.best_geometry(run), timing)
        sharing = self._sharing(run)
        key = (sharing[0], step_s, steps, *geometry.values())
        if key not in self._simulations:
            system = {k: v for k, v in sharing[0].system.items() if k in m.RunInput.model_fields}
            asked = m.RunInput(
                **system, geometry=m.Geometry(**geometry), step_s=step_s, steps=steps
            )
            self._simulations[key] = self._simulate(sharing, asked, timing["precession_deg_s"])
        return self._simulations[key][run.limit.bandwidth_khz]

    def _simulate(
        self, runs: Sequence[Run], asked: m.RunInput, precession_deg_s: float
    ) -> dict[float, _Simulated]:
        """A bandwidth only adds to every level, so one simulation gives both sides of each run."""
        widths = [run.limit.bandwidth_khz for run in runs]
        sides = tuple(khz * 10 ** (db / 10) for khz in widths for db in (-LEVEL_DB, LEVEL_DB))
        simulation = simulation_of(runs[0].limit.direction, asked, self._context, precession_deg_s)
        simulation = dataclasses.replace(simulation, bandwidths_khz=sides)
        (state,) = self._runner.run("Simulating", [SimulationJob("fast", simulation)])
        assert state.value is not None
        histograms, peak = state.value.histograms, state.value.peak
        peak_db = peak.level_db if peak else -math.inf
        return {
            khz: _Simulated(histograms[2 * n], histograms[2 * n + 1], peak_db + float(offset_db))
            for n, (khz, offset_db) in enumerate(
                zip(widths, simulation.offsets_db[1::2], strict=True)
            )
        }

    def geometry(self, run: Run, given: Given) -> list[Difference]:
        """Its score, and whether a satellite then passes through it, as the shift of D3 ensures."""
        if (where := given.stored.geometry) is None:
            raise NotGiven("geometry")
        rules, direction = self.examiner.rules, run.limit.direction
        best, own = (self._score_db(run, one) for one in (self.best_geometry(run), vars(where)))
        if run.band.stations and "repeat_s" in run.system["planes"][0]:
            # D3.2.3.4 ranks by e.i.r.p. alone. To count the spreading loss too is no worse.
            op, system = "worst_case_up", run.system | {"with_spreading": True}
            rivals = rules.answer(op, system)["geometry"], vars(where)
            top, reached = (rules.reached_db(op, system, one) for one in rivals)
            best, own = max((best, own), (top, reached), key=lambda pair: pair[1] - pair[0])
        # Only the gap means anything: as printed, D3.2.3.1 multiplies a level in dB by hundreds.
        if own < best - 1000:
            return [_difference("score_db", run, "the best", "one that D3 does not admit", None)]
        gap_db = min(own - best, 0.0)
        got = f"{abs(gap_db):.3f} dB lower"
        found = [_difference("score_db", run, "the best", got, gap_db, SCORE_DB)]
        if found[0].within and direction != "up":
            if direction == "down":
                own += float(rules.threshold_db(run.system, np.array([where.lat_deg]))[0])
            peak_db = max(self._simulated(run, given.stored).peak_db, own - 999)
            shortfall_db = min(peak_db - own, 0.0)
            found.append(
                _difference(
                    "passage_db", run, round(own, 3), round(peak_db, 3), shortfall_db, PASSAGE_DB
                )
            )
        return found

    def distribution(self, run: Run, given: Given) -> list[Difference]:
        stored = given.stored
        if not (stored.has_cdf and stored.geometry and stored.step_s and stored.steps):
            raise NotGiven("distribution with its geometry, time step and number of steps")
        if stored.percent_complete < 100:
            return [_difference("complete", run, 100, stored.percent_complete, None)]
        simulated = self._simulated(run, stored)
        lower, upper = simulated.lower.cdf(), simulated.upper.cdf()
        if (peak_db := stored.stated_peak_db) is not None and not (
            lower and lower[-1][0] - 0.01 < peak_db < upper[-1][0] + 0.11
        ):
            return [_difference("max_epfd_db", run, upper[-1][0] if upper else None, peak_db, None)]
        coarse_ratio = round(min(_declared_ratio(stored), self._most_coarse(run)))
        if coarse_ratio > 1 and not run.band.in_line:  # its peak too is only sampled coarsely
            lower = list(_moved(lower, -0.1))
        slack = _slack(run, stored, simulated.upper, coarse_ratio)
        own = stored.cdf
        if own and own[-1][1] > 0:  # it stops short of 0%, so its peak is in the next bin
            own = (*own, (round(own[-1][0] + 0.1, 4), 0.0))
        fine_slack = _slack(run, stored, simulated.upper, 1)
        breaches = [
            breach(cdf, lower, upper, slack)
            or (_beyond_coarse(cdf, lower, upper, fine_slack) if coarse_ratio > 1 else None)
            or _cut_short(cdf, lower, slack if stored.from_lowest_bin else None)
            for cdf in (_moved(own, -LABELS_DB[labels]) for labels in given.labels)
        ]
        if (worst := breaches[0]) is None or not all(breaches):
            return [_difference("cdf", run, f"{len(upper)} bins", f"{len(stored.cdf)} rows", 0.0)]
        expected, got = (x and float(f"{x:.6g}") for x in (worst.expected, worst.got))
        return [_difference(f"cdf {worst.where}", run, expected, got, None)]

    def decision(self, run: Run, given: Given) -> list[Difference]:
        stored = given.stored
        if stored.verdict is None:
            word = stored.unknown_verdict
            raise NotGiven(f"known verdict, but '{word}'" if word else "verdict")
        if stored.percent_complete < 100:
            return [_difference("complete", run, 100, stored.percent_complete, None)]
        lat_deg = stored.geometry.lat_deg if stored.geometry else self.best_geometry(run)["lat_deg"]
        right = set()
        for histogram in self._simulated(run, stored)[:2]:
            tails = histogram.at_or_above
            counts = list(
                zip((histogram.bins / 10).tolist(), (-np.diff(tails)).tolist(), strict=True)
            )
            passes = self.examiner.passes(run, lat_deg, counts, histogram.steps - int(tails[0]))
            right.add("pass" if passes else "fail")
        deviation = 0.0 if stored.verdict in right else None
        return [_difference("verdict", run, " or ".join(sorted(right)), stored.verdict, deviation)]


def _moved(cdf: Rows, by_db: float) -> Cdf:
    return tuple((round(level + by_db, 4), percent) for level, percent in cdf)


def _declared_ratio(stored: StoredRun) -> float:
    return stored.coarse_step_s / stored.step_s if stored.coarse_step_s and stored.step_s else 1.0


def _beyond_coarse(
    cdf: Rows, lower: Rows, upper: Rows, slack: Callable[[float], float]
) -> Breach | None:
    """Where a curve is flat, the slack in time of coarse steps would hide a gap of many dB."""
    for level, _ in lower:
        if level > max(cdf[0][0], upper[0][0] + COARSE_DB) - 0.01:
            least, most = exceeded(lower, level + COARSE_DB), exceeded(upper, level - COARSE_DB)
            if not least - slack(least) <= (own := exceeded(cdf, level)) <= most + slack(most):
                return Breach(f"at {level:g} dB", exceeded(upper, level), own)
    return None


def _cut_short(cdf: Rows, right: Rows, slack: Callable[[float], float] | None) -> Breach | None:
    """Nothing is known under a file's lowest level, so that must be low enough.

    A file that must start at its lowest occupied bin may leave out only the ``slack``.
    """
    if not cdf or cdf[0][0] < right[0][0] + 0.25 or cdf[0][0] <= right[-1][0] - _DEEP_ENOUGH_DB:
        return None
    whole = right[0][1]
    enough = cdf[0][1] >= _LEAST_SHARE * whole > 0
    if enough and (slack is None or time_under(right, cdf[0][0] - 0.1) <= slack(whole)):
        return None
    return Breach("lowest level", right[0][0], cdf[0][0])


def _slack(
    run: Run, stored: StoredRun, right: Histogram, coarse_ratio: int
) -> Callable[[float], float]:
    """What a percentage may be out by.

    With coarse steps (D4.7), each crossing of a level is placed only to within one of them. The
    errors add as a random walk, and a satellite crosses a level some four times in each orbit.
    """
    sample = 100 / right.steps
    rules, run_s = Derivation(), right.steps * (stored.step_s or 0)
    orbits = sum(
        len(plane["phases_deg"]) * run_s * rules.point_mass_rates(rules.shape(plane)[0]).anomaly
        for plane in run.system["planes"]
    )
    walk = sample * max(coarse_ratio - 1, 0) * math.sqrt(4 * orbits / math.tau)
    fine_percent = -1.0
    if run.band.in_line and len(right.bins):
        fine_percent = sample * float(right.steps_above(int(right.bins[-1] - 10 * _MAIN_LOBE_DB)))
    return lambda percent: (
        SPARE_SAMPLES * sample + SPARE_SHARE * percent + walk * (percent > fine_percent)
    )
