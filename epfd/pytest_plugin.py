"""Each conformance case as a test: ``pytest --epfd-candidate COMMAND``.

Without that option the plugin does nothing, and loads nothing else.
"""

from pathlib import Path

import pytest

from epfd._siblings import import_siblings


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
        import_siblings()
        from epfd._pytest_cases import Conformance

        config.pluginmanager.register(Conformance(config))
