"""The tests that the pytest plugin adds."""

import contextlib
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import pytest

from conformance_cases.judging.judge import Answer
from conformance_cases.running.explaining import explain
from conformance_cases.running.process import Process
from conformance_cases.running.runner import put
from conformance_cases.running.selection import Selection, questions, read_known_failures
from conformance_cases.suite.cases import Question
from reference_engine.basics.errors import EpfdError

_NAME = "epfd-conformance"


class Conformance:
    """The candidate of one pytest session."""

    def __init__(self, config: pytest.Config) -> None:
        option, stack = config.option, contextlib.ExitStack()
        config.add_cleanup(stack.close)
        self.answers: list[Answer] = []
        try:
            selection = Selection.of(
                option.epfd_only, option.epfd_case, option.epfd_edition, option.epfd_reading
            )
            listed = option.epfd_known_failures
            self.known = read_known_failures(listed) if listed else {}
            self.candidate = stack.enter_context(
                Process(option.epfd_candidate, option.epfd_timeout, option.epfd_max_restarts)
            )
            self.questions = questions(selection.scope(self.candidate.identity.editions))
        except EpfdError as error:
            raise pytest.UsageError(str(error)) from None

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(
        self, session: pytest.Session, items: list[pytest.Item]
    ) -> Generator[None, None, None]:
        """The cases go in before any other hook runs, so that ``-k`` selects among them too."""
        suite = _Suite.from_parent(session, name=_NAME, nodeid=_NAME, conformance=self)
        items.extend(session.genitems(suite))
        return (yield)

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        diagnoses, clues, _ = explain(self.candidate, self.answers)
        for one in diagnoses:
            terminalreporter.write_line(f"likely cause: {one.text} ({one.clause})")
        for clue in clues:
            terminalreporter.write_line(f"clue: {clue.op}: {clue.text}")


class _Suite(pytest.Collector):
    def __init__(self, *, conformance: Conformance, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.conformance = conformance

    def collect(self) -> Iterator[pytest.Item]:
        for question in self.conformance.questions:
            yield _Case.from_parent(
                self, name=question.case.id, conformance=self.conformance, question=question
            )


class _Case(pytest.Item):
    def __init__(self, *, conformance: Conformance, question: Question, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.conformance, self.question = conformance, question

    def runtest(self) -> None:
        known = self.conformance.known.get(self.name)
        outcome, output = put(self.conformance.candidate, self.question, known)
        if output is not None:
            self.conformance.answers.append(
                Answer(self.question, output, outcome.status == "passed")
            )
        if outcome.unexpected:
            lines = (f"{outcome.status}: {outcome.explanation}", outcome.tolerance, outcome.stderr)
            about = f"{outcome.purpose} ({outcome.clause})"
            pytest.fail("\n".join(filter(None, (*lines, about))), pytrace=False)
        if outcome.falls_short:
            pytest.xfail(known or "")
        if outcome.status == "unsupported":
            pytest.skip(f"optional: {outcome.message}")

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name
