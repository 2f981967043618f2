"""Workers on a dask.distributed cluster.

Masks and jobs are left with the scheduler, and each worker fetches each of them once, when it first
needs it. So workers may die or join at any time, and a task is only a name and a number.
"""

import asyncio
import contextlib
import io
import logging
import pickle
import threading
import uuid
from collections.abc import Iterator
from concurrent import futures
from typing import Any

import distributed

from reference_engine.basics.errors import EpfdError, InputError
from reference_engine.filed.masks import Mask
from reference_engine.running.execution import Workshop
from reference_engine.running.jobs import Job, R, engine_digest

WAIT_S = 15


class _Holdings:
    """What a worker has fetched for one command."""

    def __init__(self) -> None:
        self.workshop = Workshop()
        self._fetched: dict[str, Any] = {}
        self._lock = threading.RLock()

    def fetch(self, name: str) -> Any:
        holdings = self

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, mask: str) -> object:
                return holdings.fetch(mask)

        with self._lock:
            if name not in self._fetched:
                parcel = distributed.Variable(name, distributed.get_client()).get(timeout=600)
                self._fetched[name] = Unpickler(io.BytesIO(parcel)).load()
            return self._fetched[name]


_held: dict[str, _Holdings] = {}  # on a worker, by command


def _do(command: str, name: str, part: int, digest: str) -> tuple[Any, float]:
    if digest != engine_digest():
        raise InputError(
            f"the worker {distributed.get_worker().address} has another build of epfd-harness. "
            "Install the same one on every machine."
        )
    holdings = _held.setdefault(command, _Holdings())
    return holdings.workshop.do(holdings.fetch(name), part)


def _forget(command: str) -> None:
    _held.pop(command, None)


async def _outcome(task: distributed.Future) -> Any:
    """The result, however often it has to be computed again.

    dask's own executor looks at a task's status after fetching its result, and takes the result
    for an error if the worker has died in between.
    """
    return await task


class Cluster:
    def __init__(self, client: distributed.Client) -> None:
        self._client = client
        self._command = f"epfd-{uuid.uuid4().hex}"
        self._parcels: dict[object, distributed.Variable] = {}  # of masks and jobs
        self.count: int = max(sum(client.nthreads().values()), 1)  # the only one may have just died

    def _name(self, subject: object) -> str:
        """Leave a mask or a job with the scheduler. A job holds only the names of its masks."""
        cluster = self

        class Pickler(pickle.Pickler):
            def persistent_id(self, value: object) -> str | None:
                return (
                    cluster._name(value)
                    if isinstance(value, Mask) and value is not subject
                    else None
                )

        if subject not in self._parcels:
            stream = io.BytesIO()
            Pickler(stream).dump(subject)
            self._parcels[subject] = distributed.Variable(f"epfd-{uuid.uuid4().hex}", self._client)
            self._parcels[subject].set(stream.getvalue())
        return str(self._parcels[subject].name)

    def warm_up(self, job: Job[Any]) -> None:
        """Each worker compiles when it first needs to."""

    def submit(self, job: Job[R], part: int) -> futures.Future[tuple[R, float]]:
        arguments = (self._command, self._name(job), part, engine_digest())
        task = self._client.submit(_do, *arguments, pure=False)
        return asyncio.run_coroutine_threadsafe(_outcome(task), self._client.loop.asyncio_loop)

    def release(self, subject: object) -> None:
        self._parcels.pop(subject).delete()

    def release_all(self) -> None:
        with contextlib.suppress(OSError):
            if self._client.status == "running":
                for subject in list(self._parcels):
                    self.release(subject)
                self._client.run(_forget, self._command, on_error="ignore")


@contextlib.contextmanager
def connect(address: str) -> Iterator[Cluster]:
    # What goes wrong is raised as an error; the log would repeat it with a traceback.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL)
    with contextlib.ExitStack() as stack:
        stack.callback(log.setLevel, level)
        try:
            client = stack.enter_context(
                distributed.Client(address, timeout=WAIT_S, set_as_default=False)
            )
            client.wait_for_workers(1, timeout=WAIT_S)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(
                f"--scheduler {address}: no scheduler with a worker answered ({error}). Start "
                "'dask scheduler' and 'dask worker ADDRESS', and check the address."
            ) from error
        cluster = Cluster(client)
        stack.callback(cluster.release_all)
        try:
            yield cluster
        except EpfdError:
            raise
        except Exception as error:
            raise EpfdError(
                f"the cluster at {address} failed ({type(error).__name__}: {error}). Check that it "
                "is up and that each worker has epfd-harness, then run the same command to resume."
            ) from error
