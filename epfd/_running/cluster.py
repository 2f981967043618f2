"""Workers on a dask.distributed cluster.

Masks and jobs are registered as worker plugins, which the scheduler hands once to each worker,
even one that joins later. A task is then only a job's key and the number of a part.
"""

import contextlib
import io
import logging
import pickle
import uuid
from collections.abc import Iterator
from concurrent import futures
from typing import Any

import distributed

from reference_engine.errors import EpfdError, InputError
from reference_engine.execution import Workshop
from reference_engine.jobs import Job, R, engine_digest
from reference_engine.masks import Mask

WAIT_S = 15


class _Parcel(distributed.WorkerPlugin):  # type: ignore[misc]
    """Something that every worker holds: a mask, or a pickled job."""

    def __init__(self, content: object) -> None:
        self.content = content
        self.job: Job[Any] | None = None
        self.workshop: Workshop | None = None

    def setup(self, worker: object) -> None:
        self.workshop = Workshop()


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, name: str) -> object:
        return distributed.get_worker().plugins[name].content


def _do(name: str, part: int, digest: str) -> tuple[Any, float]:
    if digest != engine_digest():
        raise InputError(
            f"the worker {distributed.get_worker().address} has another build of epfd-harness. "
            "Install the same one on every machine."
        )
    parcel = distributed.get_worker().plugins[name]
    parcel.job = parcel.job or _Unpickler(io.BytesIO(parcel.content)).load()
    result: tuple[Any, float] = parcel.workshop.do(parcel.job, part)
    return result


class Cluster:
    def __init__(self, client: distributed.Client) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._names: dict[object, str] = {}  # of the masks and jobs that the workers hold
        self.count: int = sum(client.nthreads().values())

    def _send(self, subject: object, content: object) -> None:
        self._names[subject] = f"epfd-{uuid.uuid4().hex}"
        self._client.register_plugin(_Parcel(content), name=self._names[subject])

    def _name_of_mask(self, value: object) -> str | None:
        if isinstance(value, Mask) and value not in self._names:
            self._send(value, value)
        return self._names[value] if isinstance(value, Mask) else None

    def warm_up(self, job: Job[Any]) -> None:
        """Each worker compiles when it first needs to."""

    def submit(self, job: Job[R], part: int) -> futures.Future[tuple[R, float]]:
        if job not in self._names:
            cluster, stream = self, io.BytesIO()

            class Pickler(pickle.Pickler):
                def persistent_id(self, value: object) -> str | None:
                    return cluster._name_of_mask(value)

            Pickler(stream).dump(job)
            self._send(job, stream.getvalue())
        future: futures.Future[tuple[R, float]]
        future = self._executor.submit(_do, self._names[job], part, engine_digest())
        return future

    def release(self, subject: object) -> None:
        self._client.unregister_worker_plugin(self._names.pop(subject))

    def release_all(self) -> None:
        for subject in list(self._names) if self._client.status == "running" else ():
            with contextlib.suppress(OSError, ValueError):
                self.release(subject)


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
