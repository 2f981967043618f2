"""The stored cases: one JSON file for each operation, in ``data``."""

import functools
import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from conformance_cases.protocol.operations import OPERATIONS
from reference_engine.examination.readings import DEFAULT_READINGS

Json = dict[str, Any]
Rule = Literal[
    "exact", "absolute", "relative", "angle", "distance", "set", "cdf", "run", "reached", "trace"
]
EDITIONS = (3, 4)


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Check(Stored):
    """How one field of an output is compared with the expected value."""

    rule: Rule
    limit: float = Field(default=0.0, ge=0)
    editions: tuple[int, ...] = EDITIONS


class Tolerance(Stored):
    reason: str
    checks: dict[str, Check]


class StoredCase(Stored):
    """`tolerance`, `origin` and `assumes` are keys into the tables at the head of the file."""

    id: str = Field(pattern=r"^[a-z0-9_]+(\.[a-z0-9-]+)+$")
    clause: str
    editions: tuple[int, ...]
    purpose: str
    readings: dict[str, str] = {}
    assumes: tuple[str, ...] = ()
    origin: str
    tolerance: str
    input: Json
    expected: Json


class CaseFile(Stored):
    """The conformance cases of one operation. Only the fields in `expected` are judged."""

    format: Literal[1]
    kind: Literal["cases"]
    op: str
    origins: dict[str, str]
    assumptions: dict[str, str]
    tolerances: dict[str, Tolerance]
    cases: tuple[StoredCase, ...]


@dataclass(frozen=True)
class Case:
    """A case with its references resolved."""

    id: str
    op: str
    clause: str
    editions: tuple[int, ...]
    purpose: str
    readings: dict[str, str]
    assumes: tuple[str, ...]
    origin: str
    tolerance: Tolerance
    input: Json
    expected: Json


@dataclass(frozen=True)
class Question:
    """A case as it is put to a candidate."""

    case: Case
    edition: int
    required: bool = True

    @property
    def request(self) -> Json:
        """The line to send. It never holds the expected value."""
        request: Json = {"id": self.case.id, "op": self.case.op, "input": self.case.input}
        defaults = DEFAULT_READINGS.as_dict()
        readings = {k: v for k, v in self.case.readings.items() if v != defaults[k]}
        if self.edition != EDITIONS[0]:
            request["edition"] = self.edition
        if readings:
            request["readings"] = readings
        return request


def resolve(file: CaseFile) -> list[Case]:
    return [
        replace(
            Case(op=file.op, **vars(stored)),
            assumes=tuple(file.assumptions[key] for key in stored.assumes),
            origin=file.origins[stored.origin],
            tolerance=file.tolerances[stored.tolerance],
        )
        for stored in file.cases
    ]


def stored_text(op: str) -> str:
    return (Path(__file__).parents[1] / "data" / f"{op}.json").read_text("utf-8")


@functools.cache
def stored_cases() -> tuple[Case, ...]:
    files = (CaseFile.model_validate_json(stored_text(op)) for op in OPERATIONS)
    return tuple(case for file in files for case in resolve(file))


@functools.cache
def suite_digest() -> str:
    """The SHA-256 of the case files, joined in the alphabetical order of their names."""
    text = "".join(stored_text(op) for op in sorted(OPERATIONS, key=lambda op: f"{op}.json"))
    return hashlib.sha256(text.encode("utf-8")).hexdigest()


def json_lines(items: Iterable[Json]) -> str:
    return "".join(json.dumps(item, allow_nan=False) + "\n" for item in items)
