"""The manual against the product."""

import doctest
import re
import shlex

import pytest

from conformance_cases.protocol.operations import OPERATIONS
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(path):
    return path.read_text(encoding="utf-8")


def test_the_examples_of_the_api(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    outcome = doctest.testfile(
        str(ROOT / "docs" / "api.md"), module_relative=False, encoding="utf-8"
    )
    assert outcome.attempted > 10 and not outcome.failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", read(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_links_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in read(PAGES[0])] == []


def test_the_table_of_clauses_names_real_code_and_every_required_operation():
    rows = [
        line.split("|")
        for line in read(ROOT / "docs" / "clauses.md").splitlines()
        if line.startswith("| ")
    ]
    for path in (path for row in rows for path in re.findall("`(.+?)`", row[3])):
        assert (ROOT / "reference_engine" / path).exists() or (ROOT / path).exists(), path
    named = {name for row in rows for name in re.findall("`(.+?)`", row[4])}
    assert named == {name for name, operation in OPERATIONS.items() if operation.required}


def test_the_guide_for_administrations(epfd_command, tmp_path):
    commands = re.findall(r"^epfd (.*)", read(ROOT / "docs" / "pre-check.md"), re.MULTILINE)
    example, validate, runs, examine = map(shlex.split, commands)
    assert [epfd_command(*one).returncode for one in (example, validate)] == [0, 1]
    for name, old, new in (
        ("orbit.csv", ",450,", ",45,"),
        ("phase.csv", "999000002,3,1,", "999000002,2,4,195.0\n999000002,3,1,"),
        ("mask_2.xml", ">14.0<", ">-14.0<"),
    ):
        path = tmp_path / "my-filing" / name
        path.write_text(read(path).replace(old, new), encoding="utf-8")
    assert [epfd_command(*one).returncode for one in (validate, runs, examine)] == [0, 0, 0]
