"""Whole commands against those of the first release, on the same machine in the same run.

    python benchmarks/release.py [--filing FOLDER] [--only PART]...

It needs the git history, Linux, and a quarter of an hour on two idle cores.
"""

import argparse
import functools
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from engine import row
from filings import write_low_system

FIRST_RELEASE = "8a934b6"
ROOT = Path(__file__).resolve().parent.parent


class Done(NamedTuple):
    wall_s: float
    megabytes: float
    runs: list[Any]


class Release:
    def __init__(self, source: Path, scratch: Path, *flags: str) -> None:
        self._source, self._scratch, self._flags = source, scratch, flags

    def epfd(self, *arguments: object, kernels: str = "kernels") -> Done:
        """Run in a new folder, where ``out`` is the place for results."""
        folder, cache = Path(tempfile.mkdtemp(dir=self._scratch)), self._scratch / kernels
        began = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "epfd", *map(str, arguments)],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(self._source), "NUMBA_CACHE_DIR": str(cache)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall_s, record = time.perf_counter() - began, folder / "out" / "results.json"
        if os.waitstatus_to_exitcode(status) not in (0, 1):
            sys.exit(f"This could not run in {self._source}: epfd {' '.join(map(str, arguments))}")
        runs = json.loads(record.read_text(encoding="utf-8"))["runs"] if record.exists() else []
        return Done(wall_s, usage.ru_maxrss * 1024 / 1e6, runs)

    def examine(self, filing: Path, *arguments: object) -> Done:
        return self.epfd("examine", filing, "--out", "out", *self._flags, *arguments)


def faster(what: str, old: float, new: float, unit: str = "s") -> None:
    row(what, f"{new:.3g} {unit} against {old:,.{3 if old < 1000 else 4}g}: {old / new:.1f} ×")


def first_start(old: Release, new: Release) -> None:
    """The best of two, in turn."""
    times_s = [
        release.epfd("demo", "--out", "out", kernels=f"empty-{turn}").wall_s
        for turn in range(2)
        for release in (old, new)
    ]
    faster("`epfd demo`, first start", min(times_s[::2]), min(times_s[1::2]))
    second_s = (one.epfd("demo", "--out", "out", kernels="empty-0").wall_s for one in (old, new))
    faster("`epfd demo`, second start", *second_s)


def validation(old: Release, new: Release, scratch: Path) -> None:
    old.epfd("example", "demo", scratch / "small")
    times_s = [one.epfd("validate", scratch / "small").wall_s for one in (old, new) * 7]
    faster("`epfd validate`, a small filing", min(times_s[::2]), min(times_s[1::2]))


def _simulating_s(done: Done, chosen: Callable[[Any], bool]) -> float:
    return float(sum(run["seconds"]["simulation"] for run in done.runs if chosen(run)))


def whole(old: Release, new: Release, filing: Path) -> None:
    for release in (old, new):  # which compiles
        release.examine(filing, "--step", 2, "--steps", 1000)
    before, now = (one.examine(filing, "--reading", "bureau", "--jobs", 2) for one in (old, new))
    faster(f"All {len(now.runs)} runs, two cores", before.wall_s, now.wall_s)
    for what, chosen in (
        ("Its uplink", lambda run: run["direction"] == "up"),
        ("Its BSS dishes of 60 cm and less", lambda r: r["table"] == "22-1D" and r["dish_m"] < 0.7),
    ):
        faster(what, _simulating_s(before, chosen), _simulating_s(now, chosen))
    alone = new.examine(filing, "--reading", "bureau", "--jobs", 1)
    row("Two cores against one, the whole process", f"{alone.wall_s / now.wall_s:.2f} ×")
    row("Peak memory", f"{now.megabytes:.0f} MB against {before.megabytes:.0f}")


def constrained_uplink(old: Release, new: Release, scratch: Path) -> None:
    filing, per_step_us = write_low_system(scratch / "edition-4", 4), []
    study = ("--edition", 4, "--direction", "up", "--geometry=0,42.5,0", "--jobs", 1, "--step", 1.9)
    for release, steps in ((old, 5000), (new, 200_000)):
        (run,) = release.examine(filing, *study, "--steps", steps).runs
        per_step_us.append(1e6 * run["seconds"]["simulation"] / steps)
    before_us, now_us = per_step_us
    faster("S.1503-4's uplink with a cap, both angles and format A", before_us, now_us, "µs a step")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--filing", type=Path, help="in place of the 4,408 satellites")
    parts = ("whole", "constrained", "start", "validate")
    parser.add_argument("--only", action="append", choices=parts)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(scratch / "first", filter="data")
        old, new = Release(scratch / "first", scratch), Release(ROOT, scratch, "--no-challenge")
        filing = options.filing or write_low_system(scratch / "edition-3", 3)
        measures = (
            functools.partial(whole, old, new, filing.resolve()),
            functools.partial(constrained_uplink, old, new, scratch),
            functools.partial(first_start, old, new),
            functools.partial(validation, old, new, scratch),
        )
        print("| Measure | Now, against the first release |\n|---|---|")
        for part, measure in zip(parts, measures, strict=True):
            if part in (options.only or parts):
                measure()


if __name__ == "__main__":
    main()
