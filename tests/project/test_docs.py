"""The manual against the product."""

import doctest
import re
import shlex

import pytest

from conformance_cases.protocol.operations import OPERATIONS
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def read(path):
    return path.read_text(encoding="utf-8")


def links(page):
    """The file and the anchor of each link within the project."""
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", read(page)):
        yield (page.parent / target).resolve() if target else page, anchor


@pytest.mark.parametrize("page", ["reference/api.md", "guides/from-a-walker-pattern.md"])
def test_the_examples_in_python(page, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    outcome = doctest.testfile(str(ROOT / "docs" / page), module_relative=False, encoding="utf-8")
    assert outcome.attempted > 10 and not outcome.failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_somewhere(page):
    for path, anchor in links(page):
        assert path.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_or_the_index_that_it_links_lists_every_page():
    readme, index = ROOT / "README.md", ROOT / "docs" / "README.md"
    listed = {path for page in (readme, index) for path, _ in links(page)}
    assert index.resolve() in dict(links(readme))
    assert [page for page in PAGES[1:] if page.resolve() not in listed] == []


def test_every_source_path_in_the_manual_exists():
    homes = [ROOT, ROOT / "reference_engine", ROOT / "conformance_cases"]
    named = {path for page in PAGES for path in re.findall(r"`(\w+/[\w/]+\.py)\b", read(page))}
    assert "validator/filing.py" in named
    assert [path for path in named if not any((home / path).exists() for home in homes)] == []


def test_the_table_of_clauses_names_real_code_and_every_required_operation():
    rows = [
        line.split("|")
        for line in read(ROOT / "docs" / "maintainers" / "clauses.md").splitlines()
        if line.startswith("| ")
    ]
    for path in (path for row in rows for path in re.findall("`(.+?)`", row[3])):
        assert (ROOT / "reference_engine" / path).exists() or (ROOT / path).exists(), path
    named = {name for row in rows for name in re.findall("`(.+?)`", row[4])}
    assert named == {name for name, operation in OPERATIONS.items() if operation.required}


def test_the_guide_for_administrations(epfd_command, tmp_path):
    guide = read(ROOT / "docs" / "guides" / "administration.md")
    commands = re.findall(r"^epfd (.*)", guide, re.MULTILINE)
    example, validate, runs, examine = map(shlex.split, commands)
    assert [epfd_command(*one).returncode for one in (example, validate)] == [0, 1]
    for name, old, new in (
        ("orbit.csv", ",450,", ",45,"),
        ("phase.csv", "999000002,3,1,", "999000002,2,4,195.0\n999000002,3,1,"),
        ("mask_2.xml", ">14.0<", ">-14.0<"),
    ):
        path = tmp_path / "my-filing" / name
        path.write_text(read(path).replace(old, new), encoding="utf-8")
    runs, examine = [*runs, "--direction", "is"], [*examine, "--no-challenge"]  # to save time
    assert [epfd_command(*one).returncode for one in (validate, runs, examine)] == [0, 0, 0]
