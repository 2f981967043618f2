"""Long runs lose nothing. These tests really kill the process."""

import contextlib
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import epfd
from epfd._running import checkpoints
from reference_engine.examination.search.common import WorstCase
from reference_engine.examination.simulation import Tally
from reference_engine.filed.model import Geometry
from reference_engine.running.execution import State, Workshop
from tests.conftest import ROOT
from tests.examination.outcome import computed, edit, examine

LONG = {"dish_m": 1, "step_s": 0.7, "steps": 5_000_000}
ARGUMENTS = ["--dish", "1", "--step", "0.7", "--steps", "5000000", "--jobs", "1", "--no-challenge"]
POSIX = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture(scope="module")
def uninterrupted(examples):
    return computed(examine(examples("demo"), **LONG))


@pytest.fixture
def parts_done(monkeypatch):
    done, do = [], Workshop.do
    monkeypatch.setattr(
        Workshop, "do", lambda self, job, part: done.append(part) or do(self, job, part)
    )
    return done


def start(filing, out, before=""):
    """The command, saving after every part and pausing there, so that it is caught half way."""
    program = (
        "import signal, time, reference_engine.running.execution as e, epfd.__main__ as m\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "e.SAVE_EVERY_S, do = 0, e.Workshop.do\n"
        f"e.Workshop.do = lambda *a: time.sleep(0.2) or do(*a)\n{before}\nm.main()"
    )
    command = [sys.executable, "-c", program, "examine", filing, "--out", out, *ARGUMENTS]
    return subprocess.Popen(
        command, cwd=ROOT, stderr=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8"
    )


def stored(out):
    with contextlib.suppress(sqlite3.Error):
        uri = f"{Path(out, checkpoints.FILE_NAME).as_uri()}?mode=ro"
        with contextlib.closing(sqlite3.connect(uri, uri=True)) as database:
            return [
                checkpoints.decode(row[0]) for row in database.execute("SELECT state FROM jobs")
            ]
    return []


def wait_until_under_way(process, out):
    while not any(3 <= state.done.sum() < len(state.done) > 30 for state in stored(out)):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.02)


@pytest.mark.parametrize("how", ["kill", pytest.param("interrupt", marks=POSIX)])
def test_the_same_command_resumes(how, examples, tmp_path, uninterrupted, parts_done):
    with start(examples("demo"), tmp_path) as process:
        wait_until_under_way(process, tmp_path)
        with pytest.raises(epfd.OutputError, match="another epfd command"):
            examine(examples("demo"), out=tmp_path, **LONG)
        process.kill() if how == "kill" else process.send_signal(signal.SIGINT)
        errors = process.communicate()[1]
    if how == "interrupt":
        assert (process.returncode, errors.splitlines()[-1]) == (
            130,
            "Interrupted. Run the same command to resume.",
        )
    assert not (tmp_path / "results.json").exists()
    assert computed(examine(examples("demo"), out=tmp_path, **LONG)) == uninterrupted
    assert 0 < len(parts_done) <= 2 * 39 - 3  # each bandwidth has its own geometry


@POSIX
def test_a_full_disk_is_reported_and_then_resumed_from(examples, tmp_path, uninterrupted):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (13000, 13000))"
    with start(examples("demo"), tmp_path, limit) as process:
        errors = process.communicate()[1]
    assert process.returncode == 2 and "space" in errors and "Traceback" not in errors
    assert computed(examine(examples("demo"), out=tmp_path, **LONG)) == uninterrupted


def test_finished_work_of_every_kind_is_reused_and_stale_work_never(examples, tmp_path, parts_done):
    filing, out = shutil.copytree(examples("demo"), tmp_path / "filing"), tmp_path / "out"
    edit(
        filing / "operating_4.xml",
        "</max_co_freq>",
        '</max_co_freq><min_duration a="0">300</min_duration>',
    )

    def again(**options):
        parts_done.clear()
        return examine(filing, out=out, bandwidth_khz=40, **{"step_s": 9, "steps": 900} | options)

    first = again()
    assert first.runs[0].windows and {run.direction for run in first.runs} == {"down", "up", "is"}
    assert again().runs == first.runs and not parts_done

    edit(filing / "mask_2.xml", '<eirp d="180">-31.0</eirp>', '<eirp d="180">-31.1</eirp>')
    again()
    assert len(parts_done) == 2  # the search and the simulation between satellites
    for changed in ({"steps": 901}, {"edition": 4}, {"readings": "f672=physical"}):
        again(direction="up", **changed)
        assert parts_done


def test_a_damaged_row_is_computed_again_and_a_damaged_file_is_named(
    examples, tmp_path, parts_done
):
    options = {"out": tmp_path, "direction": "is", "geometry": (0, 0, 0)}
    first, path = examine(examples("failing"), **options), tmp_path / checkpoints.FILE_NAME
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        state = bytearray(database.execute("SELECT state FROM jobs").fetchone()[0])
        state[len(state) // 2] ^= 1
        database.execute("UPDATE jobs SET state = ?", (state,))
    parts_done.clear()
    assert computed(examine(examples("failing"), **options)) == computed(first) and parts_done
    path.write_bytes(b"rubbish" * 999)
    with pytest.raises(epfd.OutputError, match=r"checkpoints\.sqlite: is damaged"):
        examine(examples("failing"), **options)


def test_a_checkpoint_keeps_what_makes_a_result_not_standard():
    def again(value):
        return checkpoints.decode(checkpoints.encode(State(np.full(1, True), value))).value

    for selected in (np.False_, True):
        assert again(Tally.of(np.array([1e-17]), 0, np.zeros(1), selected)).selected == selected
    worst = WorstCase(Geometry(1, 2, 3), -160.0, idle_stations=(4, 7))
    assert again(worst) == worst


def test_checkpoints_of_format_1_still_open(examples, tmp_path):
    """The stored file is a snapshot. Its rows are of other jobs, and are kept."""
    with contextlib.closing(sqlite3.connect(tmp_path / checkpoints.FILE_NAME)) as database:
        database.executescript(Path(__file__).with_name("checkpoints-1.sql").read_text("utf-8"))
    before = [type(state.value).__name__ for state in stored(tmp_path)]
    assert sorted(before) == ["Tally", "Tally", "WorstCase", "tuple"]
    examine(examples("failing"), out=tmp_path, direction="is", geometry=(0, 0, 0))
    assert len(stored(tmp_path)) == 5
