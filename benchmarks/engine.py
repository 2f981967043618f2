"""The speed and memory of the examination, as ratios to the yardstick measured in the same run.

    python benchmarks/engine.py [--filing FOLDER] [--tracked FOLDER] [--only PART]...

It takes five minutes on two idle cores. Memory is measured on Linux only.
"""

import argparse
import dataclasses
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from fleets import elliptical_fleet, low_system, medium_system
from yardstick import yardstick_s

from reference_engine.examination.editions import EDITION_4
from reference_engine.examination.planning.runs import Run, plan_runs
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.readings import Readings
from reference_engine.examination.simulation import Chunk, Simulation
from reference_engine.filed.limits import article_22
from reference_engine.filed.model import Filing, Geometry
from reference_engine.physics.antennas import s1428
from reference_engine.running.estimate import estimate_seconds
from reference_engine.running.execution import Runner, Threads
from reference_engine.running.jobs import DownlinkSearchJob, Job, SimulationJob, simulator
from reference_engine.running.stages import Method, Order, examine, plan_searches, plan_simulations
from validator.filing import read_filing

BUREAU = Method(readings=Readings.parse(["bureau"]))


def row(what: str, figure: str) -> None:
    print(f"| {what} | {figure} |", flush=True)


def wall_s(job: Job[Any], cores: int = 1, repeats: int = 3) -> float:
    """The best of a few runs, with everything but compiling."""
    with Threads(cores) as workers:
        return min(Runner(workers).run("", [job])[0].wall_s for _ in range(repeats))


def per_step_s(simulation: Simulation[Any], cores: int = 1) -> float:
    return wall_s(SimulationJob("fast", simulation), cores) / simulation.timing.steps


def runs_of(filing: Filing, direction: str) -> list[Run]:
    return [run for run in plan_runs(filing, article_22()) if run.limit.direction == direction]


def ku_downlink(filing: Filing, steps: int, gso_lon_deg: float = 0.0) -> Simulation[Any]:
    band, where = runs_of(filing, "down")[0].band, Geometry(37.0, 0.0, float(gso_lon_deg))
    return Simulation(filing.satellites, band, s1428(1.2, 11000), where, Timing(1.9, steps))


def against_yardstick(what: str, simulation: Simulation[Any]) -> None:
    """Both are measured afresh for each row, since a shared host changes its pace."""
    baseline_s = min(yardstick_s(len(simulation.satellites)) for _ in range(2))
    step_s = per_step_s(simulation)
    ratio = f"{baseline_s / step_s:,.0f} × the yardstick of {baseline_s * 1e6:.0f} µs"
    row(what, f"{step_s * 1e9:,.0f} ns a step, {ratio}")


def downlink(filing: Filing) -> None:
    for east_deg in range(0, 51, 10):
        simulation = ku_downlink(filing, 2**23, east_deg)
        against_yardstick(f"Downlink, GSO satellite {east_deg}° east", simulation)
    usual = ku_downlink(filing, 2**23)
    in_x = {mask: dataclasses.replace(mask, kind="X_deltaLongitude") for mask in usual.band.masks}
    band = dataclasses.replace(usual.band, masks=tuple(map(in_x.get, usual.band.masks)))
    against_yardstick("Downlink, the mask in X", dataclasses.replace(usual, band=band))
    fleet = elliptical_fleet()
    band = dataclasses.replace(usual.band, masks=usual.band.masks[:1] * len(fleet))
    elliptical = dataclasses.replace(ku_downlink(filing, 2**21), satellites=fleet, band=band)
    against_yardstick("Downlink, elliptical orbits", elliptical)


def waits(filing: Filing) -> None:
    """The longest that a part takes is the longest that a checkpoint waits."""
    orders = [Order(run, run.timing(BUREAU.readings)) for run in plan_runs(filing, article_22())]
    jobs = list(dict.fromkeys(job for job, _ in plan_searches(orders, BUREAU).values()))
    placed = [dataclasses.replace(order, geometry=Geometry(20.0, 0.0, 10.0)) for order in orders]
    simulations = list(dict.fromkeys(plan_simulations(placed, {}, BUREAU)))
    (up,) = (one for one in simulations if one.band.direction == "up")
    for spacing_km, cap in ((600, 2), (100, None), (100, 2)):
        rules = dataclasses.replace(
            up.band.parameters, es_distance_km=spacing_km, max_co_freq_sat=cap
        )
        band = dataclasses.replace(up.band, parameters=rules)
        simulations.append(dataclasses.replace(up, band=band, edition=EDITION_4))
    longest_s = 0.0
    for job in jobs + [SimulationJob("fast", one) for one in simulations]:
        job.warm_up()
        began = time.perf_counter()
        job.prepare()(0)
        longest_s = max(longest_s, time.perf_counter() - began)
    stations = len(simulations[-1].stations)
    row(f"The longest part, with up to {stations:,} uplink stations", f"{longest_s:.1f} s")


def search(filing: Filing) -> None:
    rate = len(filing.satellites) / yardstick_s(len(filing.satellites))
    orders = [Order(run, run.timing(BUREAU.readings)) for run in runs_of(filing, "down")]
    for job in dict.fromkeys(job for job, _ in plan_searches(orders, BUREAU).values()):
        assert isinstance(job, DownlinkSearchJob)
        seconds, points = wall_s(job, repeats=1), job.search.nominal_points
        figure = f"{seconds:.1f} s, {points / seconds / rate:.0f} × the yardstick's rate of placing"
        row(f"Search, {len(job.search.victims)} runs, {points:.2g} points", figure)


def other_directions(filing: Filing) -> None:
    for direction, name, steps, plain_steps in (
        ("up", "Uplink", 2**20, 12),
        ("is", "Inter-satellite", 2**14, 900),
    ):
        run = runs_of(filing, direction)[0]
        timing = dataclasses.replace(run.timing(BUREAU.readings), steps=steps)
        simulation = Simulation(
            filing.satellites, run.band, run.pattern, Geometry(0.0, 42.5, 0.0), timing
        )
        began = time.perf_counter()
        simulator(simulation, "plain")(Chunk(0, plain_steps, plain_steps))
        plain_s, fast_s = (time.perf_counter() - began) / plain_steps, per_step_s(simulation)
        row(name, f"{fast_s * 1e6:.1f} µs a step, {plain_s / fast_s:,.0f} × the plain path")


def windows(filing: Filing) -> None:
    run = [run for run in runs_of(filing, "down") if run.limit.table == "22-1C"][-1]
    band: Any = run.band
    timing, where = run.timing(BUREAU.readings), Geometry(0.0, 4.0, -2.0)
    tracked = Simulation(filing.satellites, band, run.pattern, where, timing, (40.0, 1000.0))
    parameters = dataclasses.replace(band.parameters, min_duration_s=None)
    free = dataclasses.replace(tracked, band=dataclasses.replace(band, parameters=parameters))
    assert tracked.windows
    row(
        f"{tracked.windows.sets:,} window sets",
        f"{per_step_s(tracked) / per_step_s(free):.1f} × the run without",
    )


def growth() -> None:
    small_s, large_s = (per_step_s(ku_downlink(low_system(times), 2**22)) for times in (1, 10))
    row("44,080 satellites against 4,408", f"{large_s / small_s:.1f} × the time a step")
    for times, steps in ((1, 2**20), (1, 2**26), (10, 2**21)) if sys.platform == "linux" else ():
        megabytes = subprocess.check_output(
            [sys.executable, __file__, "--memory", str(times), str(steps)], text=True
        )
        row(
            f"Peak memory, {4408 * times:,} satellites, {steps:.1e} steps, two cores",
            f"{megabytes.strip()} MB",
        )


def print_memory(times: int, steps: int) -> None:
    wall_s(SimulationJob("fast", ku_downlink(low_system(times), steps)), cores=2, repeats=1)
    status = Path("/proc/self/status").read_text(encoding="ascii")
    print(round(int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6))


def whole(filing: Filing) -> None:
    orders = [Order(run, run.timing(BUREAU.readings)) for run in plan_runs(filing, article_22())]
    with Threads(2) as workers:
        estimates_s = estimate_seconds(orders, BUREAU, Runner(workers))
        began = time.perf_counter()
        examine(orders, BUREAU, Runner(workers))
    figure = f"{time.perf_counter() - began:.0f} s; `epfd runs` said {sum(estimates_s):.0f} s"
    row(f"All {len(orders)} runs, `--reading bureau`, two cores", figure)


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--filing", help="a Ku-band filing in all three directions, for the 4,408 satellites"
    )
    parser.add_argument("--tracked", help="a filing with a track duration under Table 22-1C")
    parser.add_argument("--only", action="append", metavar="PART")
    parser.add_argument("--memory", nargs=2, type=int, help=argparse.SUPPRESS)
    options = parser.parse_args(arguments)
    if options.memory:
        print_memory(*options.memory)
        return
    low = read_filing(options.filing).checked()[0] if options.filing else low_system()
    medium = read_filing(options.tracked).checked()[0] if options.tracked else medium_system()
    parts: dict[str, Callable[[], None]] = {
        "downlink": partial(downlink, low),
        "search": partial(search, low),
        "others": partial(other_directions, low),
        "windows": partial(windows, medium),
        "growth": growth,
        "waits": partial(waits, low),
        "whole": partial(whole, low),
    }
    if unknown := set(options.only or ()) - set(parts):
        parser.error(f"there is no part {', '.join(unknown)}. Use: {', '.join(parts)}")
    print("| Measure | Figure |\n|---|---|")
    for name in options.only or parts:
        parts[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
