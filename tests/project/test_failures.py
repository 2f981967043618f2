"""Status 1 is a verdict and nothing else, and what is done for Windows without running there."""

import os
import subprocess
import sys
from pathlib import Path, PurePosixPath, PureWindowsPath
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest
import typer

from conformance_cases.running import process
from epfd import _cli
from epfd._cli.wildcards import expanded
from reference_engine.basics.errors import InputError
from reference_engine.examination.fast import jit
from tests.conftest import ROOT
from validator.readers.sql import read_only_uri


def noted():
    error = InputError("refused.")
    error.add_note("The earlier results are elsewhere.")
    return error


@pytest.mark.parametrize(
    ("raised", "status", "message"),
    [
        (typer.Exit(1), 1, ""),
        (typer.Exit(0), 0, ""),
        (EOFError("Ran out of input"), 2, "EOFError: Ran out of input"),
        (typer.Abort(), 2, "itself failed"),
        (SystemExit(1), 2, "itself failed"),
        (SystemExit("a library gives up"), 2, "a library gives up"),
        (GeneratorExit(), 2, "itself failed"),
        (MemoryError(), 2, "MemoryError"),
        (KeyboardInterrupt(), 130, ""),
        (noted(), 2, "error: refused.\nThe earlier results are elsewhere."),
    ],
)
def test_only_a_verdict_ends_with_status_1(monkeypatch, capsys, raised, status, message):
    app = typer.Typer()

    @app.command()
    def command():
        raise raised

    monkeypatch.setattr(_cli, "build_app", lambda: app)
    monkeypatch.setattr(sys, "argv", ["epfd"])
    with pytest.raises(SystemExit) as ending:
        _cli.run()
    assert ending.value.code == status and message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "closed"),
    [(["--version"], "stdout"), (["--help"], "stdout"), (["validate"], "stderr")],
)
def test_a_closed_pipe_is_no_verdict(words, closed):
    reader, writer = os.pipe()
    os.close(reader)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, closed: writer}
    done = subprocess.run([sys.executable, "-m", "epfd", *words], cwd=ROOT, check=False, **pipes)
    os.close(writer)
    assert done.returncode == 2 and b"Traceback" not in (done.stderr or b"")


def test_a_broken_installation_is_no_verdict():
    program = "import sys; sys.modules['typer'] = None; import epfd.__main__ as m; m.main()"
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, capture_output=True, check=False
    )
    assert done.returncode == 2 and b"Install it again" in done.stderr


def halve(values):
    return values[0] / 2


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Each call gives the kernel as a new process would have it."""
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)
    return lambda: jit.kernel(halve)


def test_a_damaged_kernel_is_compiled_again_and_mended(start, tmp_path):
    start()(np.array([3.0]))
    (stored,) = tmp_path.rglob("*.nbc")
    sound = stored.read_bytes()
    middle = len(sound) // 2
    for damaged in (b"", sound[:middle], sound[:middle] + bytes(64) + sound[middle + 64 :]):
        stored.write_bytes(damaged)
        for hits in (0, 1):
            kernel = start()
            assert (kernel(np.array([5.0])), len(kernel.stats.cache_hits)) == (2.5, hits)


def test_one_process_never_takes_the_code_of_another_for_its_own(start, tmp_path):
    start()(np.array([3.0]))
    start()(np.array([3]))
    one, other = tmp_path.rglob("*.nbc")
    first = one.read_bytes()
    one.write_bytes(other.read_bytes())
    other.write_bytes(first)
    assert (start()(np.array([7.0])), start()(np.array([7]))) == (3.5, 3.5)


@pytest.mark.parametrize(
    ("path", "seen_by_sqlite"),
    [
        (PureWindowsPath(r"\\server\share\a b\sns#1.db"), "//server/share/a b/sns#1.db"),
        (PureWindowsPath(r"\\?\UNC\server\share\sns.db"), "//server/share/sns.db"),
        (PureWindowsPath(r"\\?\C:\sns.db"), "/C:/sns.db"),
        (PureWindowsPath(r"C:\Démo\100%.db"), "/C:/Démo/100%.db"),
        (PurePosixPath("/data/what?.db"), "/data/what?.db"),
    ],
)
def test_an_sqlite_uri_has_no_authority(path, seen_by_sqlite):
    uri = urlsplit(read_only_uri(path))
    assert (uri.netloc, unquote(uri.path), uri.query) == ("", seen_by_sqlite, "mode=ro")


def test_wildcards_name_files_but_never_the_value_of_an_option(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("orbit.csv", "a [2].xml", "b.xml"):
        Path(name).touch()
    command = typer.main.get_command(_cli.build_app())
    for same in (["conform", "--case", "orbit.*", "--case=orbit.*"], ["validate", r"C:\no\*.mdb"]):
        assert list(expanded(command, same)) == same
    words = ["validate", "--strict", "*.xml", "--notice", "*", "a [2].*"]
    files = ["a [2].xml", "b.xml", "--notice", "*", "a [2].xml"]
    assert list(expanded(command, words)) == [*words[:2], *files]
    assert list(expanded(command, ["mask", "plot", "b.*"])) == ["mask", "plot", "b.xml"]


def test_on_windows_the_reference_candidate_starts_without_being_on_the_path(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(sys, "executable", r"C:\Program Files\env\python.exe")
    monkeypatch.setattr(process.shutil, "which", lambda _: None)
    expected = r'"C:\Program Files\env\python.exe" -m epfd candidate --fast'
    assert process._arguments("epfd candidate --fast") == expected
    assert process._arguments(other := r'"C:\My tools\epfd.exe" serve') == other
