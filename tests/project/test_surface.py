"""What programs may rely on, and the packages' manners."""

import inspect
import subprocess
import sys

import pytest
import typer.main

import epfd
from conformance_cases.protocol.operations import OPERATIONS
from epfd._cli import build_app
from tests.conftest import ROOT
from validator.basics.findings import catalogue


def commands(command, words="epfd"):
    for parameter in command.params:
        flags = (*parameter.opts, *parameter.secondary_opts)
        yield from (f"{words} {flag}" for flag in flags if flag.startswith("-"))
    for name, inner in getattr(command, "commands", {}).items():
        yield f"{words} {name}"
        yield from commands(inner, f"{words} {name}")


def surface():
    for name in epfd.__all__:
        yield f"epfd.{name}"
        if inspect.isfunction(member := getattr(epfd, name)):
            for place, one in enumerate(inspect.signature(member).parameters.values()):
                default = "" if one.default is one.empty else f"={one.default!r}"
                position = "" if one.kind is one.KEYWORD_ONLY else f"{place}: "
                yield f"epfd.{name}({position}{one.name}{default})"
    yield from (f"rule {rule}" for rule in catalogue())  # stored records and waivers name them
    yield from (f"op {name}" for name in OPERATIONS)
    yield from commands(typer.main.get_command(build_app()))


def test_nothing_public_has_gone_and_nothing_is_public_by_accident():
    """The file is a snapshot. Add a line for a new name; never remove or change one."""
    promised = (ROOT / "tests" / "public_surface.txt").read_text(encoding="utf-8").splitlines()
    assert set(surface()) == set(promised)


def python(program, folder):
    command = [sys.executable, "-c", f"import sys; sys.path.insert(1, {str(ROOT)!r}); {program}"]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)


@pytest.fixture
def cluttered(tmp_path):
    (tmp_path / "schemas.py").write_text("MINE = True\n", encoding="utf-8")
    (tmp_path / "reports").mkdir()
    (tmp_path / "reports" / "__init__.py").write_text("raise SystemExit(9)\n", encoding="utf-8")
    return epfd.example("failing", tmp_path / "filing").parent


def test_a_users_own_modules_break_neither_the_command_nor_the_api(cluttered, epfd_command):
    assert epfd_command("validate", "filing").returncode == 0
    assert (
        python("import epfd; print(epfd.validate('filing').passed)", cluttered).stdout == "True\n"
    )
    assert "without -e" in python("import schemas, epfd; epfd.validate", cluttered).stderr


@pytest.mark.parametrize(
    "arguments", [["--help"], ["validate", "filing"], ["runs", "filing", "--no-estimate"]]
)
def test_what_needs_no_kernel_does_not_import_numba(cluttered, arguments):
    program = (
        "import atexit; atexit.register(lambda: print('numba' in sys.modules)); "
        f"sys.argv[1:] = {arguments!r}; import epfd.__main__ as m; m.main()"
    )
    done = python(program, cluttered)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "False")


def test_validating_a_small_filing_imports_nothing_slow_that_it_can_do_without(cluttered):
    slow = {"sqlalchemy", "xmlschema", "jinja2", "scipy", "matplotlib", "openpyxl", "jsonschema"}
    slow |= {"pyopenvba", "rich", "schemas.results", "epfd._cli.examine", "validator.building"}
    program = (
        f"import atexit; atexit.register(lambda: print(sorted({slow!r} & set(sys.modules)))); "
        "sys.argv[1:] = ['validate', 'filing']; import epfd.__main__ as m; m.main()"
    )
    done = python(program, cluttered)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "[]")


def test_a_fault_of_the_program_is_not_taken_for_a_verdict(tmp_path):
    done = python("import epfd._cli as c; c.build_app = lambda: 1 / 0; c.run()", tmp_path)
    assert done.returncode == 2 and "ZeroDivisionError" in done.stderr


def test_a_second_start_loads_compiled_code_from_outside_the_install_folder(tmp_path):
    program = (
        f"import os; os.environ['NUMBA_CACHE_DIR'] = {str(tmp_path)!r}; import numpy; "
        "from reference_engine.examination.fast import passes; "
        "passes.within(numpy.array([[0, 2, 5]]), 3, 9); "
        "print(len(passes._clip.stats.cache_hits))"
    )
    assert [python(program, tmp_path).stdout for _ in range(2)] == ["0\n", "1\n"]
    assert list(tmp_path.rglob("*.nbc"))
