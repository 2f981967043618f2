"""The record of a conformance test, as it is stored in ``conformance.json``."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, model_validator

Status = Literal["passed", "failed", "error", "unsupported"]
Verdict = Literal["conforms", "partial", "known-failures", "fails"]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Difference(_Part):
    """The worst point of one field. `deviation` is null if the two cannot be compared."""

    field: str
    expected: str
    got: str
    deviation: float | None
    limit: float
    within: bool

    @property
    def name(self) -> str:
        """The field of the output, without the place in it."""
        return re.split(r"[ \[]", self.field)[0]


class Outcome(_Part):
    id: str
    op: str
    clause: str
    edition: int
    purpose: str
    required: bool
    status: Status
    readings: dict[str, str] = {}
    message: str = ""
    differences: tuple[Difference, ...] = ()
    tolerance: str = ""  # this and the next two are kept for failed cases only
    origin: str = ""
    assumes: tuple[str, ...] = ()
    known_failure: str | None = None
    stderr: str = ""
    seconds: float = 0.0
    files: tuple[str, ...] = ()  # of the acceptance pack: those judged, within the results' folder

    @property
    def falls_short(self) -> bool:
        """Whether this outcome stands between the candidate and conformance."""
        return self.status != "passed" and (self.required or self.status != "unsupported")

    @property
    def unexpected(self) -> bool:
        """Whether it fails the test: a shortfall that is not listed, or a listed pass."""
        return self.falls_short if self.known_failure is None else self.status == "passed"

    @property
    def explanation(self) -> str:
        if self.status == "passed" and self.known_failure is not None:
            return "It passes now. Take it out of the known-failures file."
        wrong = [
            f"{one.field}: expected {one.expected}, got {one.got}"
            + (
                ""
                if one.deviation is None
                else f" (off by {one.deviation:+.3g}, limit {one.limit:g})"
            )
            for one in self.differences
            if not one.within
        ]
        return ". ".join(filter(None, ["; ".join(wrong), self.message]))


class Summary(_Part):
    passed: int
    failed: int
    errors: int
    unsupported: int

    @classmethod
    def of(cls, outcomes: Iterable[Outcome]) -> Self:
        n = Counter(outcome.status for outcome in outcomes)
        return cls(
            passed=n["passed"], failed=n["failed"], errors=n["error"], unsupported=n["unsupported"]
        )


class Identity(_Part):
    """What the candidate says of itself, and the command or the file that its replies came from."""

    name: str
    version: str
    ops: tuple[str, ...]
    editions: tuple[int, ...]
    source: str
    readings: tuple[str, ...] = ()


class Scope(_Part):
    """What was asked. It is `complete` if no case was left out by its id or its operation."""

    complete: bool
    editions: tuple[int, ...]
    ops: tuple[str, ...]
    ids: tuple[str, ...]
    readings: dict[str, str]
    random: int
    seed: int | None
    pack: bool = False  # whether these are the results of the acceptance pack, made from `seed`


class Diagnosis(_Part):
    """A known fault whose wrong answers are the candidate's."""

    fault: str
    clause: str
    text: str
    cases: tuple[str, ...]


class Clue(_Part):
    """What the wrong answers show by themselves, with no catalogue of faults.

    `input` is that of the smallest run that still fails. `field` is the field or the quantity.
    """

    kind: Literal["divergence", "smallest", "pattern", "ingredients", "reading"]
    op: str
    text: str
    cases: tuple[str, ...]
    clause: str = ""
    field: str = ""
    step: int | None = None
    input: dict[str, Any] | None = None


class ConformanceRecord(_Part):
    """The result of testing one implementation of Rec. ITU-R S.1503."""

    format: Literal[1]
    kind: Literal["conformance"]
    verdict: Verdict
    summary: Summary
    candidate: Identity
    suite_digest: str
    scope: Scope
    harness_version: str
    created: str
    diagnoses: tuple[Diagnosis, ...]
    cases: tuple[Outcome, ...]
    stderr: str
    clues: tuple[Clue, ...] = ()

    @classmethod
    def of(cls, outcomes: Sequence[Outcome], scope: Scope, **facts: Any) -> Self:
        """The record of a test that has just ended."""
        return cls(
            format=1,
            kind="conformance",
            verdict=decide(outcomes, scope),
            summary=Summary.of(outcomes),
            scope=scope,
            created=datetime.now(UTC).isoformat(timespec="seconds"),
            cases=tuple(outcomes),
            **facts,
        )

    @property
    def passed(self) -> bool:
        """Whether the test ends with status 0. Only the verdict says whether it conforms."""
        return self.verdict != "fails"

    @model_validator(mode="after")
    def _follows_from_its_cases(self) -> Self:
        if not self.cases or len({case.id for case in self.cases}) < len(self.cases):
            raise ValueError("it must list at least one case, and each case once")
        if (self.summary, self.verdict) != (Summary.of(self.cases), decide(self.cases, self.scope)):
            raise ValueError("its summary or verdict does not follow from its cases")
        return self


def decide(outcomes: Iterable[Outcome], scope: Scope) -> Verdict:
    outcomes = list(outcomes)
    if any(one.unexpected for one in outcomes):
        return "fails"
    if any(one.falls_short for one in outcomes):
        return "known-failures"
    if not any(one.status == "passed" for one in outcomes):
        return "fails"
    return "conforms" if scope.complete else "partial"


def printable(text: str, most: int = 300) -> str:
    """A candidate's text, cut short and without what a terminal, XML or UTF-8 cannot take."""
    kept = "".join(c if c.isprintable() or c in "\n\t" else "\ufffd" for c in text[:most])
    return kept + ("…" if len(text) > most else "")


def brief(value: Any) -> str:
    return printable(json.dumps(value, ensure_ascii=False), 100)
