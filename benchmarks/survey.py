"""How near a survey comes to brute force, and what it costs against an examination.

    python benchmarks/survey.py [--only accuracy|speed] [--systems N] [--filing FOLDER]

Times are CPU seconds. Accuracy takes about 20 s a system, and speed about a quarter of an hour.
Memory is measured on Linux only.
"""

import argparse
import dataclasses
import itertools
import sys
import time
from pathlib import Path

import numpy as np
from fleets import low_system

from reference_engine.examination.planning.runs import plan_runs
from reference_engine.examination.readings import Readings
from reference_engine.filed.limits import article_22
from reference_engine.filed.masks import EirpMask, PfdMask
from reference_engine.filed.model import (
    AnyBand,
    DownlinkBand,
    Filing,
    Geometry,
    InterSatelliteBand,
    Orbit,
    Satellite,
    Station,
    UplinkBand,
)
from reference_engine.filed.operating import Curve, ElevationTable, OperatingParameters
from reference_engine.running.execution import Runner, Threads
from reference_engine.running.stages import Method, Order, examine
from reference_engine.survey.challenge import challenged
from reference_engine.survey.scope import Scope, offset_deg
from reference_engine.survey.search import SPACING_DEG
from reference_engine.survey.stages import margin_db, run_at, survey
from validator.filing import read_filing

MOST_STEPS = 100_000  # A longer run keeps its duration, with fewer steps.
KINDS = (
    *("down, drifting", "down, repeating", "up, drifting", "between satellites"),
    *("down, elliptical", "up, repeating", "down, track duration", "down, given steps"),
)


def random_fleet(random: np.random.Generator, kind: str) -> tuple[Satellite, ...]:
    """Drifting tracks are high, since D4's runs for low ones are far too long for brute force."""
    inclination_deg = random.uniform(35, 100)
    if "elliptical" in kind:
        orbit = Orbit(39295.4, 1057.1, 63.4, 12000, 270, 86133, 0.5)
    elif "drifting" in kind:
        orbit = Orbit(*[random.uniform(16000, 21000)] * 2, inclination_deg)
    elif "satellites" in kind or "steps" in kind:
        orbit = Orbit(*[random.uniform(1000, 9000)] * 2, inclination_deg)
    else:
        orbit = Orbit(8034.05, 8034.05, inclination_deg, 0, 0, 86067, random.uniform(0, 1))
    planes, slots = random.integers(2, 5), 1 if orbit.e else random.integers(3, 7)
    node_step_deg, phasing_deg = random.uniform(40, 120), random.uniform(0, 40)
    return tuple(
        Satellite(
            plane + 1,
            slot + 1,
            orbit,
            plane * node_step_deg,
            360 * slot / slots + plane * phasing_deg,
        )
        for plane in range(planes)
        for slot in range(slots)
    )


def random_band(random: np.random.Generator, kind: str, count: int) -> AnyBand:
    """Every mask is lopsided, and every parameter varies with latitude."""

    def latitudes() -> tuple[float, ...]:
        return tuple(sorted(random.uniform(-70, 70, 4).round(1).tolist()))

    def falling(top_db: float, angles_deg: list[float]) -> EirpMask:
        falls = {lat: np.cumsum(random.uniform(1, 8, len(angles_deg))) for lat in latitudes()}
        return EirpMask.of(
            {lat: dict(zip(angles_deg, top_db - own, strict=True)) for lat, own in falls.items()}
        )

    parameters = OperatingParameters(
        Curve(latitudes(), tuple(random.uniform(4, 14, 4))),
        ElevationTable(latitudes(), tuple(map(Curve.constant, random.uniform(5, 30, 4)))),
        Curve(latitudes(), tuple(random.integers(1, 4, 4).astype(float))),
        Curve.constant(1200) if "duration" in kind else None,
        es_distance_km=3000,
        es_density_km2=2e-7,
    )
    if "satellites" in kind:
        return InterSatelliteBand(10700, 11700, "", (falling(10, [0, 20, 45, 70, 180]),) * count)
    if kind.startswith("up"):
        station = Station(falling(25, [0, 4, 7, 12, 25, 50, 180]), "", 8.0)
        return UplinkBand(14000, 14500, "", parameters, (station,), (True,) * count)
    notch_db = random.uniform(5, 35)
    tables = {
        lat: {
            alpha: {
                c: -140 - notch_db * (abs(alpha) < 5) - random.uniform(0, 6)
                for c in (-70, -20, 30, 70)
            }
            for alpha in (-90, -30, -10, -3, 3, 10, 30, 90)
        }
        for lat in latitudes()
    }
    return DownlinkBand(10700, 11700, "", parameters, (PfdMask.of(tables),) * count)


def brute_force_db(
    order: Order, by_longitude: bool, runner: Runner, random: np.random.Generator
) -> tuple[float, int]:
    """Ordinary runs on a grid, then ever closer about the worst three. And how many there were."""
    scope, found = Scope(), dict[Geometry, float]()

    def run(wishes: list[tuple[float, float, float]]) -> None:
        places = {scope.nearest(*wish) for wish in wishes} - {None, *found}
        wanted = [(order, where) for where in places if where]
        outcomes = run_at(wanted, Method(), runner, "")
        found.update({one.simulation.geometry: margin_db(one) for one in outcomes})

    grid = itertools.product(range(-80, 81, 8), range(-80, 81, 20))
    run([(lat, by_longitude * random.uniform(-180, 180), offset) for lat, offset in grid])
    for stride in (1, 0.5, 0.25, 0.1):
        run(
            [
                (
                    where.lat_deg + 8 * north,
                    where.lon_deg + 30 * east * by_longitude,
                    offset_deg(where) + 20 * arc,
                )
                for where in sorted(found, key=found.__getitem__)[:3]
                for north, east, arc in random.uniform(-stride, stride, (6, 3))
            ]
        )
    return min(found.values()), len(found)


def accuracy(seeds: range, runner: Runner) -> None:
    print(
        "| System | Survey, dB | Brute force, dB | Its runs | Survey, s | Brute force, s |\n"
        + "|---" * 6
        + "|"
    )
    for seed in seeds:
        random, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
        fleet = random_fleet(random, kind)
        filing = Filing(seed, kind, fleet, (random_band(random, kind, len(fleet)),))
        run, given = plan_runs(filing, article_22())[0], "steps" in kind
        timing = run.timing(Readings())
        if given:
            timing = dataclasses.replace(timing, step_s=7.0, steps=30_000, precession_deg_s=0.0)
        elif timing.steps > MOST_STEPS:
            timing = dataclasses.replace(timing, step_s=timing.run_s / MOST_STEPS, steps=MOST_STEPS)
        order, began = Order(run, timing), time.process_time()
        (result,) = survey(
            [order], Method(), Scope(), runner, spacing_deg=SPACING_DEG, timing_given=given
        )
        between = time.process_time()
        least_db, runs = brute_force_db(order, result.search.family.by_longitude, runner, random)
        figures = f"{margin_db(result.worst):+.1f} | {least_db:+.1f} | {runs}"
        seconds = f"{between - began:.0f} | {time.process_time() - between:.0f}"
        print(f"| {seed}: {kind}, {len(fleet)} satellites | {figures} | {seconds} |", flush=True)


def speed(filing: Filing, runner: Runner) -> None:
    method = Method(readings=Readings.parse(["bureau"]))
    orders = [Order(run, run.timing(method.readings)) for run in plan_runs(filing, article_22())]
    clock = [time.process_time()]
    outcomes = examine(orders, method, runner)
    clock.append(time.process_time())
    challenged(outcomes, method, runner, timing_given=False)
    clock.append(time.process_time())
    found = survey(orders, method, Scope(), runner, spacing_deg=SPACING_DEG, timing_given=False)
    examination_s, challenge_s, survey_s = np.diff([*clock, time.process_time()])
    print(f"| Examination | {examination_s:.0f} s |")
    print(f"| Its challenge | {challenge_s:.0f} s, {challenge_s / examination_s:.0%} more |")
    print(f"| Survey | {survey_s:.0f} s, {survey_s / examination_s:.1f} × |")
    for direction in dict.fromkeys(order.run.band.direction for order in orders):
        own = [one.shortlist for one in found if one.order.run.band.direction == direction]
        gaps_db = [
            one.estimates_db[where] - one.found_db[where] - 0.05
            for one in own
            for where in list(one.estimates_db)[: one.trusted]
            if where in one.found_db
        ]
        span = f"{min(gaps_db, default=0):+.1f} to {max(gaps_db, default=0):+.1f} dB"
        print(f"| Refined estimates less their runs, {direction} | {span} |")
    if sys.platform == "linux":
        status = Path("/proc/self/status").read_text(encoding="ascii").split("VmHWM:")[1]
        print(f"| Peak memory | {int(status.split()[0]) / 1024:.0f} MB |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("accuracy", "speed"))
    parser.add_argument("--systems", type=int, default=len(KINDS), help="how many random ones")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first of those")
    parser.add_argument("--filing", type=Path, help="in place of the 4,408 invented satellites")
    parser.add_argument("--jobs", type=int)
    given = parser.parse_args()
    with Threads(given.jobs) as workers:
        if given.only != "speed":
            accuracy(range(given.first, given.first + given.systems), Runner(workers))
        if given.only != "accuracy":
            speed(
                read_filing(given.filing).checked()[0] if given.filing else low_system(),
                Runner(workers),
            )
