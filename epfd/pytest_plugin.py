"""Each conformance case as a test: ``pytest --epfd-candidate COMMAND``.

Without that option the plugin does nothing, and loads nothing else.
"""

import sys
from pathlib import Path

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("epfd", "conformance to Rec. ITU-R S.1503")
    group.addoption("--epfd-candidate", metavar="COMMAND", help="add a test for each case")
    for name, metavar, text in (
        ("only", "OP", "just this operation"),
        ("case", "ID", "just this case; * is a wildcard"),
        ("reading", "NAME=VALUE", "a reading that the candidate follows"),
    ):
        group.addoption(f"--epfd-{name}", metavar=metavar, action="append", default=[], help=text)
    group.addoption("--epfd-edition", metavar="3|4", type=int, action="append", default=[])
    group.addoption("--epfd-known-failures", metavar="FILE", type=Path, help="cases that must fail")
    group.addoption("--epfd-timeout", metavar="SECONDS", type=float, help="for each reply")
    group.addoption("--epfd-max-restarts", metavar="N", type=int, default=5)


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("epfd_candidate") is not None:
        # As in __main__: a user's own schemas.py or reports/ must not be taken for ours.
        home = str(Path(__file__).resolve().parent.parent)
        sys.path.insert(0, home)
        try:
            from epfd._pytest_cases import Conformance
        finally:
            sys.path.remove(home)
        config.pluginmanager.register(Conformance(config))
