"""A candidate's replies, and the candidate that is a file of them."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Protocol

from pydantic import ValidationError

from conformance_cases.judging.record import Identity, brief, printable
from conformance_cases.protocol.messages import HelloOutput
from conformance_cases.protocol.operations import PROTOCOL
from conformance_cases.suite.cases import Json
from reference_engine.basics.errors import InputError
from validator.basics.text import read_text

HELLO_REQUEST: Json = {"id": "hello", "op": "hello", "input": {"protocol": PROTOCOL}}


@dataclass(frozen=True)
class Reply:
    kind: Literal["output", "unsupported", "error"]
    output: Json | None = None
    message: str = ""
    stderr: str = ""


class Candidate(Protocol):
    identity: Identity

    def ask(self, request: Json) -> Reply: ...

    def stderr(self) -> str: ...


class NotAReply(Exception):
    """A line from which not even an id can be read."""


def read_reply(line: str) -> tuple[Any, Reply]:
    """The id and the content of one line."""
    not_finite = []

    def number(text: str) -> float:
        if not math.isfinite(value := float(text)):
            not_finite.append(text)
        return value

    try:
        message = json.loads(line, parse_float=number, parse_constant=number)
    except (ValueError, RecursionError):
        raise NotAReply(
            f"a line that is not JSON: {printable(line.strip(), 100)}. Standard output is for "
            "replies alone, one to a line; write anything else to standard error"
        ) from None
    if not isinstance(message, dict) or "id" not in message:
        raise NotAReply(f"a line that is not an object with an id: {printable(line.strip(), 100)}")
    kinds = [kind for kind in ("output", "unsupported", "error") if message.get(kind) is not None]
    if not_finite:
        reply = Reply("error", message=f"The reply holds {not_finite[0][:20]}, which is no number.")
    elif kinds == ["output"] and isinstance(message["output"], dict):
        reply = Reply("output", message["output"])
    elif kinds == ["unsupported"]:
        reply = Reply("unsupported", message=printable(str(message["unsupported"])))
    elif kinds == ["error"]:
        reply = Reply("error", message=printable(str(message["error"])))
    else:
        reply = Reply(
            "error",
            message="A reply needs exactly one of output (an object), unsupported or error.",
        )
    return message["id"], reply


def identify(reply: Reply, source: str) -> Identity:
    """What the reply to ``hello`` says."""
    try:
        hello = HelloOutput.model_validate(reply.output)
    except ValidationError as error:
        first = error.errors()[0]
        problem = reply.message or f"{'.'.join(map(str, first['loc']))}: {first['msg']}."
        said = f"\nIts standard error:\n{reply.stderr}" if reply.stderr else ""
        raise InputError(
            f"{source}: hello was not answered. {problem} The first reply must be like "
            '{"id": "hello", "output": {"protocol": 1, "name": "mine", "version": "1.0", '
            f'"ops": ["orbit"], "editions": [3]}}}}.{said}'
        ) from None
    return Identity(
        name=printable(hello.name, 100),
        version=printable(hello.version, 100),
        ops=tuple(printable(op, 40) for op in hello.ops[:200]),
        editions=tuple(hello.editions[:20]),
        readings=tuple(printable(name, 40) for name in hello.readings[:50]),
        source=printable(source, 1000),
    )


class ReplyFile:
    """A program that cannot be piped: its replies to an exported request file, in any order."""

    def __init__(self, path: Path) -> None:
        self._replies: dict[str, Reply] = {}
        for number, line in enumerate(read_text(path).text.split("\n"), start=1):
            if not line.strip():
                continue
            try:
                key, reply = read_reply(line)
            except NotAReply as error:
                raise InputError(f"{path}, line {number}: {error}.") from None
            if str(key) in self._replies:
                raise InputError(
                    f"{path}, line {number}: a second reply to {brief(key)}. Keep one."
                )
            self._replies[str(key)] = reply
        self.identity = identify(self.ask(HELLO_REQUEST), str(path))

    def ask(self, request: Json) -> Reply:
        return self._replies.get(request["id"], Reply("error", message="The file has no reply."))

    def stderr(self) -> str:
        return ""
