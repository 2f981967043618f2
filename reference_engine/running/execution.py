"""Doing the parts of jobs: where they run, what is kept of them, and how far they have got."""

import contextlib
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol

import numpy as np

from reference_engine.basics.arrays import Bools
from reference_engine.basics.stopping import heed
from reference_engine.running.jobs import Job, R

SAVE_EVERY_S = 2.0
WARMING_UP = "Loading the kernels (the first start compiles them)"


@dataclass
class State(Generic[R]):
    """The parts of a job that are done, and their merged result."""

    done: Bools
    value: R | None = None
    wall_s: float = 0.0  # this job's share of the elapsed time
    busy_s: float = 0.0  # the sum over its parts


@dataclass(frozen=True)
class Progress:
    stage: str
    fraction: float
    remaining_s: float | None  # in this stage; None until every job has been timed


class Workers(Protocol):
    @property
    def count(self) -> int: ...

    def warm_up(self, job: Job[Any]) -> None:
        """Do what should not count towards the job's time."""

    def submit(self, job: Job[R], part: int) -> futures.Future[tuple[R, float]]:
        """The part's result, and the seconds that it took."""

    def release(self, job: Job[Any]) -> None:
        """No more parts of this job will come."""


class Store(Protocol):
    def load(self, job: Job[R]) -> State[R] | None: ...

    def save(self, states: Sequence[tuple[Job[Any], State[Any]]]) -> None:
        """All or nothing."""


class Workshop:
    """Prepares each job once, for whichever threads do its parts."""

    def __init__(self) -> None:
        self._ready: dict[str, Callable[[int], Any]] = {}
        self._locks: dict[str, threading.Lock] = {}

    def do(self, job: Job[R], part: int) -> tuple[R, float]:
        with self._locks.setdefault(job.key, threading.Lock()):
            work = self._ready.get(job.key) or self._ready.setdefault(job.key, job.prepare())
        start = time.perf_counter()
        return work(part), time.perf_counter() - start

    def release(self, key: str) -> None:
        self._ready.pop(key, None)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Threads(contextlib.AbstractContextManager["Threads"]):
    """Workers in this process."""

    def __init__(self, count: int | None = None) -> None:
        self.count = count or usable_cores()
        self._leaving = threading.Event()
        self._pool = futures.ThreadPoolExecutor(self.count, "epfd", heed, (self._leaving,))
        self._workshop = Workshop()

    def warm_up(self, job: Job[Any]) -> None:
        job.warm_up()

    def submit(self, job: Job[R], part: int) -> futures.Future[tuple[R, float]]:
        return self._pool.submit(self._workshop.do, job, part)

    def release(self, job: Job[Any]) -> None:
        self._workshop.release(job.key)

    def __exit__(self, *_: object) -> None:
        self._leaving.set()
        self._pool.shutdown(cancel_futures=True)


@dataclass
class Runner:
    workers: Workers
    store: Store | None = None
    on_progress: Callable[[Progress], None] = field(default=lambda _: None)

    def run(self, stage: str, jobs: Sequence[Job[Any]]) -> list[State[Any]]:
        """Finish the jobs. However this ends, the parts that were finished are stored."""
        distinct = {job.key: job for job in jobs}
        states = {
            job: (self.store and self.store.load(job)) or State(np.full(job.parts, False))
            for job in distinct.values()
        }
        for number, (job, state) in enumerate(states.items()):
            if not state.done.all():
                self.on_progress(Progress(WARMING_UP, number / len(states), None))
                self.workers.warm_up(job)
        self.on_progress(self._progress(stage, states))
        unsaved: set[Job[Any]] = set()
        last = saved = shown = time.perf_counter()
        try:
            for job, part, value, busy_s in self._finish(_to_do(states)):
                state, now = states[job], time.perf_counter()
                done = state.done.copy()
                done[part] = True
                merged = value if state.value is None else job.merge(state.value, value)
                # One assignment, so that an interrupt cannot count a part without marking it.
                states[job] = State(done, merged, state.wall_s + now - last, state.busy_s + busy_s)
                unsaved.add(job)
                last = now
                if done.all():
                    self.workers.release(job)
                if now - saved > SAVE_EVERY_S:
                    self._save(states, unsaved)
                    saved = time.perf_counter()
                if now - shown > 0.2:
                    self.on_progress(self._progress(stage, states))
                    shown = now
        finally:
            self._save(states, unsaved)
        self.on_progress(Progress(stage, 1.0, 0.0))
        return [states[distinct[job.key]] for job in jobs]

    def _finish(
        self, to_do: Iterator[tuple[Job[Any], int]]
    ) -> Iterator[tuple[Job[Any], int, Any, float]]:
        """Keep the workers fed, with few parts waiting, so that memory does not grow with a run."""
        waiting: dict[futures.Future[tuple[Any, float]], tuple[Job[Any], int]] = {}
        while True:
            while len(waiting) < 2 * self.workers.count and (task := next(to_do, None)):
                waiting[self.workers.submit(*task)] = task
            if not waiting:
                return
            # Without a time limit, Windows would not deliver Ctrl-C.
            for future in futures.wait(waiting, 0.5, futures.FIRST_COMPLETED).done:
                yield *waiting.pop(future), *future.result()

    def _save(self, states: dict[Job[Any], State[Any]], unsaved: set[Job[Any]]) -> None:
        if self.store and unsaved:
            self.store.save([(job, states[job]) for job in unsaved])
        unsaved.clear()

    def _progress(self, stage: str, states: dict[Job[Any], State[Any]]) -> Progress:
        counts = [
            (int(state.done.sum()), len(state.done), state.busy_s) for state in states.values()
        ]
        if not all(done for done, _, _ in counts):
            return Progress(stage, sum(c[0] for c in counts) / sum(c[1] for c in counts), None)
        spent_s = sum(busy_s for _, _, busy_s in counts)
        left_s = sum(busy_s * (parts - done) / done for done, parts, busy_s in counts)
        return Progress(
            stage, spent_s / (spent_s + left_s) if left_s else 1.0, left_s / self.workers.count
        )


def _to_do(states: dict[Job[Any], State[Any]]) -> Iterator[tuple[Job[Any], int]]:
    """One part of every job comes first, so that the time left is soon known."""
    missing = {job: np.flatnonzero(~state.done) for job, state in states.items()}
    yield from ((job, int(parts[0])) for job, parts in missing.items() if len(parts))
    yield from ((job, int(part)) for job, parts in missing.items() for part in parts[1:])
