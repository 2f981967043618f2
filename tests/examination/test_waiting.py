"""What a user waits for: the first start, a checkpoint, and the end after Ctrl-C."""

import dataclasses
import os
import threading
from concurrent.futures import CancelledError
from pathlib import Path

import numpy as np
import pytest

from reference_engine.examination.editions import EDITION_3, EDITION_4
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.simulation import Simulation
from reference_engine.filed.masks import EirpMask
from reference_engine.filed.model import Geometry, Orbit, Station, UplinkBand
from reference_engine.running import first_start
from reference_engine.running.execution import Runner, Threads
from reference_engine.running.jobs import SimulationJob
from tests.engine import systems


def uplink(spacing_km, edition=EDITION_3, **rules):
    fleet = systems.walker(Orbit(1200, 1200, 55), 20, 20)
    parameters = systems.parameters(5, 20, es_distance_km=spacing_km, es_density_km2=1e-6, **rules)
    stations = (Station(EirpMask.of({0: {0: 20, 40: -20}})),)
    band = UplinkBand(14000, 14500, "", parameters, stations, (True,) * len(fleet))
    where, timing = Geometry(10, 30, 0), Timing(2.0, 10**7)
    return Simulation(fleet, band, systems.BEAMS[0], where, timing, edition=edition)


def test_chunks_are_shorter_where_there_are_more_stations():
    for edition, rules in ((EDITION_3, {}), (EDITION_4, {"max_co_freq_sat": 2})):
        few, many = (uplink(spacing_km, edition, **rules) for spacing_km in (150, 50))
        assert len(many.stations) > 8 * len(few.stations)
        work = [one.chunk_steps * len(one.stations) for one in (few, many)]
        assert work[1] == pytest.approx(work[0], rel=0.01)


def test_a_part_that_is_under_way_ends_when_its_workers_are_left():
    begun = threading.Event()

    class Endless(SimulationJob):
        def prepare(self):
            simulate = super().prepare()

            def again_and_again(part):
                begun.set()
                for _ in range(10_000):
                    simulate(part)

            return again_and_again

    short = dataclasses.replace(uplink(900), timing=Timing(2.0, 50))
    with Threads(1) as workers:
        future = workers.submit(Endless("fast", short), 0)
        assert begun.wait(300)
    assert isinstance(future.exception(), CancelledError)


@dataclasses.dataclass(frozen=True, eq=False)
class Noted(SimulationJob):
    """Warming up only notes the process that did it."""

    note: Path

    def warm_up(self):
        self.note.write_text(str(os.getpid()))


@pytest.fixture
def jobs(tmp_path):
    down = systems.random_downlink(np.random.default_rng(0))
    return [Noted("fast", uplink(900), tmp_path / "up"), Noted("fast", down, tmp_path / "down")]


def compile_meanwhile(jobs, cores, monkeypatch, cold=True):
    monkeypatch.setattr("reference_engine.examination.fast.tallying.never_compiled", lambda: cold)
    with Threads(cores) as workers, first_start.compiling_meanwhile(Runner(workers), jobs):
        pass


def test_the_first_start_shares_its_compiling_with_a_second_process(jobs, monkeypatch):
    compile_meanwhile(jobs, 2, monkeypatch)
    up, down = (int(job.note.read_text()) for job in jobs)
    assert up == os.getpid() != down


@pytest.mark.parametrize(("cores", "cold"), [(1, True), (2, False)])
def test_no_process_is_started_on_one_core_or_with_a_full_cache(jobs, monkeypatch, cores, cold):
    compile_meanwhile(jobs, cores, monkeypatch, cold)
    assert not any(job.note.exists() for job in jobs)


def test_a_second_process_that_cannot_start_or_that_fails_is_no_error(jobs, monkeypatch, tmp_path):
    failing = [jobs[0], dataclasses.replace(jobs[1], note=tmp_path / "no" / "such")]
    compile_meanwhile(failing, 2, monkeypatch)
    assert jobs[0].note.exists()
    monkeypatch.setattr("sys.executable", str(tmp_path / "no-python"))
    compile_meanwhile(jobs, 2, monkeypatch)
    assert not jobs[1].note.exists()
