"""The reference engine as a candidate: ``epfd candidate``."""

import importlib
import json
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from pydantic import ValidationError

from conformance_cases.protocol.operations import HELLO, OPERATIONS, PROTOCOL
from conformance_cases.suite.cases import EDITIONS, Json
from reference_engine.basics.errors import EpfdError, InputError
from reference_engine.examination import editions
from reference_engine.examination.readings import CHOICES, DEFAULT_READINGS, Readings

NAME = "epfd-harness reference engine"


class Context(NamedTuple):
    edition: editions.Edition
    readings: Readings
    fast: bool  # whether whole runs take the compiled path


def answer(
    op: str, given: Any, edition: int = 3, readings: Readings = DEFAULT_READINGS, fast: bool = True
) -> Json:
    """The output of one operation. Its module is loaded only when it is first asked for."""
    operation = OPERATIONS[op]
    if op == "validate":
        module = "validation"
    elif operation.slow:
        module = "examinations"
    elif operation.required or op == "longitude_shift":
        module = "clauses"
    else:
        module = "companions"
    function = getattr(importlib.import_module(f"{__name__}.{module}"), op)
    context = Context(editions.edition(edition), readings, fast)
    output: Json = function(operation.input.model_validate(given), context)
    return output


def reply(request: Json, version: str, fast: bool = True) -> Json:
    """The reply to a request. A bad request gets an error, and the next is still served."""
    op, edition = request.get("op"), request.get("edition", EDITIONS[0])
    head = {"id": request.get("id")}
    try:
        if op == HELLO.name:
            HELLO.input.model_validate(request.get("input"))
            identity = {"protocol": PROTOCOL, "name": NAME, "version": version}
            able = {"ops": [*OPERATIONS], "editions": [*EDITIONS], "readings": [*CHOICES]}
            return head | {"output": identity | able}
        if not isinstance(op, str) or op not in OPERATIONS:
            return head | {"unsupported": f"There is no operation {json.dumps(op)}."}
        if edition not in EDITIONS:
            return head | {"unsupported": f"Edition {json.dumps(edition)} is not implemented."}
        named = request.get("readings") or {}
        if not isinstance(named, dict):
            raise InputError("readings must be an object of names and values.")
        readings = Readings.parse(f"{name}={value}" for name, value in named.items())
        return head | {"output": answer(op, request.get("input"), edition, readings, fast)}
    except ValidationError as error:
        problems = (
            f"{'.'.join(map(str, one['loc'])) or 'input'}: {one['msg']}"
            for one in error.errors()[:5]
        )
        return head | {"error": "; ".join(problems)}
    except (EpfdError, ArithmeticError, LookupError, MemoryError, TypeError, ValueError) as error:
        return head | {"error": str(error) or type(error).__name__}


def serve(lines: Iterable[str], version: str, fast: bool = True) -> Iterator[str]:
    """One line of reply for each line of request."""
    for line in lines:
        if line := line.strip().lstrip("\ufeff"):
            try:
                request = json.loads(line, parse_constant=str)
            except (ValueError, RecursionError):
                request = None
            if not isinstance(request, dict):
                yield json.dumps({"id": None, "error": "A request is one JSON object on one line."})
                continue
            try:
                yield json.dumps(reply(request, version, fast), allow_nan=False)
            except ValueError:
                yield json.dumps({"id": request.get("id"), "error": "The result is not finite."})
