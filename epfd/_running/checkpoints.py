"""The finished parts of searches and simulations, kept in SQLite so that a run can resume.

A row holds a job's merged result together with the list of parts in it, so every row is sound by
itself. Its key is a digest of the job and the engine, so stale work is never found.
"""

import contextlib
import dataclasses
import io
import json
import sqlite3
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import sqlalchemy as sa
from sqlalchemy.dialects.sqlite import insert

from reference_engine.basics.errors import OutputError
from reference_engine.examination.decision.histogram import Histogram
from reference_engine.examination.search.common import WorstCase
from reference_engine.examination.search.downlink import Candidate
from reference_engine.examination.simulation import Peak, Tally
from reference_engine.filed.model import Geometry
from reference_engine.running.execution import State
from reference_engine.running.jobs import Job
from validator.basics.own_files import CHECKPOINTS

FILE_NAME = CHECKPOINTS
FORMAT = 1  # stored as SQLite's user_version

_JOBS = sa.Table(
    "jobs",
    sa.MetaData(),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("state", sa.LargeBinary, nullable=False),
)


class Checkpoints:
    def __init__(self, folder: Path) -> None:
        self._path = folder / FILE_NAME
        self._engine = sa.create_engine(
            "sqlite://", creator=lambda: sqlite3.connect(self._path), poolclass=sa.NullPool
        )
        with self._transaction() as connection:
            stored = connection.exec_driver_sql("PRAGMA user_version").scalar_one()
            if stored > FORMAT:
                raise OutputError(
                    f"{self._path}: has format {stored}, from a later release. Upgrade "
                    "epfd-harness or choose another folder."
                )
            if stored < FORMAT:
                _JOBS.create(connection, checkfirst=True)
                connection.exec_driver_sql(f"PRAGMA user_version = {FORMAT}")

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sa.Connection]:
        try:
            with self._engine.begin() as connection:
                yield connection
        except sa.exc.OperationalError as error:
            raise OutputError(
                f"{self._path}: cannot be used ({error.orig}). Check that the disk has space and "
                "can be written to, and run the same command again: it will resume."
            ) from error
        except sa.exc.DatabaseError as error:
            raise OutputError(
                f"{self._path}: is damaged ({error.orig}). Delete it to compute everything again."
            ) from error

    def load(self, job: Job[Any]) -> State[Any] | None:
        with self._transaction() as connection:
            stored = connection.scalar(sa.select(_JOBS.c.state).where(_JOBS.c.key == job.key))
        try:
            return None if stored is None else decode(stored)
        except (zipfile.BadZipFile, zlib.error, ValueError, KeyError, EOFError, OSError, TypeError):
            return None  # A damaged row fails its checksums, and its work is done again.

    def save(self, states: Sequence[tuple[Job[Any], State[Any]]]) -> None:
        rows = [{"key": job.key, "state": encode(state)} for job, state in states]
        with self._transaction() as connection:
            connection.execute(insert(_JOBS).prefix_with("OR REPLACE"), rows)


def encode(state: State[Any]) -> bytes:
    """A NumPy archive with a JSON header. Nothing in it is pickled."""
    value = state.value
    arrays: dict[str, Any] = {"done": state.done}
    header: dict[str, Any] = {"wall_s": state.wall_s, "busy_s": state.busy_s}
    if isinstance(value, Tally):
        header |= {
            "widths": len(value.histograms),
            "peak": value.peak and dataclasses.astuple(value.peak),
            "selected": bool(value.selected),
        }
        for width, histogram in enumerate(value.histograms):
            arrays[f"bins{width}"], arrays[f"silent{width}"] = histogram.bins, histogram.silent
            # Neighbouring window sets are nearly equal, so their differences compress well.
            arrays[f"steps{width}"] = np.diff(histogram.counts, axis=0, prepend=0)
    elif isinstance(value, WorstCase):
        header["worst_case"] = dataclasses.astuple(value)
    elif isinstance(value, np.ndarray):
        arrays["rows"] = value
    else:
        header["candidates"] = value
    stream = io.BytesIO()
    arrays["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    np.savez_compressed(stream, **arrays)
    return stream.getvalue()


def decode(stored: bytes) -> State[Any]:
    arrays = np.load(io.BytesIO(stored), allow_pickle=False)
    header = json.loads(arrays["header"].tobytes())
    value: object
    if "widths" in header:
        histograms = tuple(
            Histogram(arrays[f"bins{w}"], arrays[f"steps{w}"].cumsum(axis=0), arrays[f"silent{w}"])
            for w in range(header["widths"])
        )
        peak = header["peak"] and Peak(*_tuples(header["peak"]))
        value = Tally(histograms, peak, header.get("selected", True))
    elif "worst_case" in header:
        value = _worst_case(header["worst_case"])
    elif "rows" in arrays:
        value = arrays["rows"]
    else:
        value = tuple(one and Candidate(*_tuples(one)) for one in header["candidates"])
    return State(arrays["done"], value, header["wall_s"], header["busy_s"])


def _worst_case(fields: list[Any]) -> WorstCase:
    geometry, *others = fields
    found = WorstCase(Geometry(*geometry), *_tuples(others))
    rivals: Any = found.rivals  # still as they were stored
    return dataclasses.replace(found, rivals=tuple(map(_worst_case, rivals)))


def _tuples(fields: list[Any]) -> list[Any]:
    return [tuple(field) if isinstance(field, list) else field for field in fields]
