"""Compiling on two cores at the first start.

Numba compiles one function at a time in a process. So while this one compiles and makes the
searches, a second compiles a simulation, and leaves its kernels in the cache. Nothing depends on
that process: whatever it fails to leave there is compiled here.
"""

import contextlib
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence

from reference_engine.running.execution import WARMING_UP, Progress, Runner, Threads
from reference_engine.running.jobs import SimulationJob

_PROGRAM = """
import gc, pickle, sys
gc.disable()
sys.path[:] = pickle.load(sys.stdin.buffer)
pickle.load(sys.stdin.buffer).warm_up()
"""
_LONGEST_WAIT_S = 120
_SLOWEST_FIRST = ("down", "up", "is")  # to compile


def _worthwhile(runner: Runner, jobs: Sequence[SimulationJob]) -> bool:
    local = isinstance(runner.workers, Threads) and runner.workers.count > 1
    if not (local and jobs and jobs[0].path == "fast" and sys.executable) or hasattr(sys, "frozen"):
        return False
    from reference_engine.examination.fast.tallying import never_compiled

    return never_compiled()


def _start(job: SimulationJob) -> subprocess.Popen[bytes] | None:
    with contextlib.suppress(OSError), tempfile.TemporaryFile() as orders:
        pickle.dump(sys.path, orders)
        pickle.dump(job, orders)
        orders.seek(0)
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=orders,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    return None


@contextlib.contextmanager
def compiling_meanwhile(runner: Runner, jobs: Sequence[SimulationJob]) -> Iterator[None]:
    """Have the kernels of jobs like these ready by the end of the block."""
    by_direction = {job.simulation.band.direction: job for job in jobs}
    kinds = [by_direction[way] for way in _SLOWEST_FIRST if way in by_direction]
    process = _start(kinds[0]) if _worthwhile(runner, kinds) else None
    try:
        yield
        if process:
            runner.on_progress(Progress(WARMING_UP, 0.0, None))
            for job in reversed(kinds[1:]):
                job.warm_up()
            for _ in range(2 * _LONGEST_WAIT_S):  # in short waits, or Windows would miss Ctrl-C
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(0.5)
                    break
    finally:
        if process:
            process.kill()
            process.wait()
