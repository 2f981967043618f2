"""The tutorial's adapters, and the pytest plugin."""

import os
import shlex
import shutil
import subprocess
import sys

import pytest

from epfd._api.conform import conform
from tests.conformance.helper import ADAPTER, ROOT, scripted


def test_the_python_adapter_passes_its_operations():
    record = conform(ADAPTER, only=["cdf", "verdict"], random=40, seed=1)
    assert (record.verdict, record.summary.failed, record.summary.unsupported) == ("partial", 0, 2)


def test_the_tutorials_slip_is_named(tmp_path):
    source = (ROOT / "docs" / "adapters" / "adapter.py").read_text(encoding="utf-8")
    slipped = source.replace("math.floor(10 * level_db + 1e-9)", "int(10 * level_db)")
    (tmp_path / "adapter.py").write_text(slipped, encoding="utf-8")
    record = conform([sys.executable, str(tmp_path / "adapter.py")], only=["cdf", "verdict"])
    (cause,) = record.diagnoses
    tutorial = (ROOT / "docs" / "guides" / "adapter-tutorial.md").read_text(encoding="utf-8")
    assert f"{cause.text}, {cause.clause}" in tutorial


@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler")
def test_the_c_adapter_passes_its_operation(tmp_path):
    source, program = ROOT / "docs" / "adapters" / "adapter.c", tmp_path / "adapter"
    subprocess.run(["cc", "-std=c99", "-Wall", "-o", program, source, "-lm"], check=True)
    record = conform([str(program)], only=["orbit"], random=20, seed=1)
    assert record.summary.passed == len(record.cases) > 80


def run_pytest(folder, *options):
    plugin = ["-p", "epfd.pytest_plugin", "-p", "no:cacheprovider", "-q", "-rA"]
    return subprocess.run(
        [sys.executable, "-m", "pytest", *plugin, *options],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
        check=False,
    )


def test_the_plugin_does_and_loads_nothing_unless_asked(tmp_path):
    test = "import sys\ndef test_light():\n    assert not {'numpy', 'pydantic'} & {*sys.modules}\n"
    (tmp_path / "test_own.py").write_text(test, encoding="utf-8")
    assert "1 passed in" in run_pytest(tmp_path).stdout


def test_the_plugin_shows_each_case_as_a_test(tmp_path):
    (tmp_path / "known.txt").write_text("cdf.silent.all # soon", encoding="utf-8")
    (tmp_path / "schemas.py").write_text("raise SystemExit", encoding="utf-8")
    words = scripted("error", "cdf.silent.half", "cdf.silent.all")
    line = subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
    options = [f"--epfd-candidate={line}", "--epfd-known-failures=known.txt"]
    done = run_pytest(tmp_path, *options, "-k", "cdf.silent or verdict.curve.clear")
    assert done.returncode == 1
    assert "FAILED epfd-conformance::cdf.silent.half" in done.stdout
    assert "1 failed, 1 passed, 1 skipped" in done.stdout and "1 xfailed" in done.stdout
    refused = run_pytest(tmp_path, "--epfd-candidate=no-such-program-here")
    assert refused.returncode == 4 and "cannot be started" in refused.stderr
