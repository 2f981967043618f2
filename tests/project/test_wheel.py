"""The wheel, built and used away from the checkout."""

import os
import subprocess
import sys
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder

from hatch_build import PARTS, relocated
from tests.conftest import ROOT

PROGRAM = """
import importlib, pkgutil, {parts}
import epfd
for module in pkgutil.walk_packages(epfd.__path__, "epfd."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)
filing = epfd.example("failing", "filing")
study = dict(dish_m=1, geometry=(0, 0, 0), step_s=9, steps=9, plain=True)
result = epfd.examine(filing, out="out", **study)
epfd.export_cases("cases", only=["cdf"])
print(len(result.runs), epfd.load("out") == result, schemas.MINE, epfd.__file__)
print(epfd.mask_template() > "", epfd.system_template() > "", epfd.sharing_template("bo1597") > "")
"""


def test_the_wheel_installs_epfd_alone_and_works_beside_a_users_modules(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    site = tmp_path / "site"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    assert [path.name for path in site.iterdir() if path.suffix != ".dist-info"] == ["epfd"]
    for name in PARTS:
        (tmp_path / f"{name}.py").write_text("MINE = 'mine'\n", encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM.format(parts=", ".join(PARTS))],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert done.stdout == f"2 True mine {site / 'epfd' / '__init__.py'}\nTrue True True\n", (
        done.stderr
    )


def test_only_our_own_imports_are_relocated():
    untouched = '"""\nfrom reports import x\n"""\nfrom reports_two import x\n'
    source = untouched + "if x:\n    from {}reports import y"
    assert relocated(source.format(""), "m.py") == source.format("epfd._parts.")
    with pytest.raises(ValueError, match="line 2"):
        relocated("import os\nimport schemas.results", "m.py")
