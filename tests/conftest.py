import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_files():
    """A folder of third-party files that cannot be published with the project."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the third-party reference files are not here")
    return folder


@pytest.fixture
def epfd_command(tmp_path):
    """Run the command line as a user would, in an empty folder."""

    def run(*arguments, **options):
        return subprocess.run(
            [sys.executable, "-m", "epfd", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(ROOT), "COLUMNS": "160"},
            capture_output=True,
            encoding="utf-8",
            check=False,
            **options,
        )

    return run
