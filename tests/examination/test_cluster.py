"""A real dask cluster on loopback, in processes of its own."""

import collections
import socket
import subprocess
import sys

import pytest

import epfd
from tests.conftest import ROOT
from tests.examination.outcome import computed, examine

distributed = pytest.importorskip("distributed")

RUNS = {"bandwidth_khz": 40, "step_s": 2.0, "steps": 600_000}


@pytest.fixture
def cluster():
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0"
    ) as scheduler:
        address = scheduler.scheduler_address
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--host",
            "127.0.0.1",
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
        ]
        workers = [subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with distributed.Client(address) as client:
                client.wait_for_workers(2, timeout=120)
            yield scheduler, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_result(cluster, examples, monkeypatch):
    scheduler, workers = cluster
    local = examine(examples("demo"), **RUNS)
    variables, fetched = scheduler.scheduler.extensions["variables"], collections.Counter()

    async def get(name, client, **others):
        fetched[name, client] += 1
        return await variables.get(name=name, client=client, **others)

    monkeypatch.setitem(scheduler.scheduler.handlers, "variable_get", get)

    gather = distributed.Client._gather

    async def gather_and_lose(client, tasks, *others, **options):
        """What the client sees if a worker dies just after it has handed over a result."""
        results = await gather(client, tasks, *others, **options)
        for task in tasks:
            task._state.lose()
        return results

    monkeypatch.setattr(distributed.Client, "_gather", gather_and_lose)

    def kill_one(progress):
        if progress.stage == "Simulating" and 0 < progress.fraction < 1:
            workers[0].kill()

    remote = examine(
        examples("demo"), scheduler=scheduler.scheduler_address, on_progress=kill_one, **RUNS
    )
    assert workers[0].poll() is not None
    assert computed(remote) == computed(local)
    assert set(fetched.values()) == {1}  # each mask and job, by each worker
    assert len({client for _, client in fetched}) == 2
    assert not variables.variables


def test_a_scheduler_that_does_not_answer_is_named(examples, monkeypatch):
    monkeypatch.setattr("epfd._running.cluster.WAIT_S", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(epfd.InputError, match="dask scheduler"):
            examine(examples("failing"), scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
