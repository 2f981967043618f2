import functools
import json
import sys
from pathlib import Path

import jsonschema

from conformance_cases.judging.record import Identity
from conformance_cases.protocol.operations import OPERATIONS
from conformance_cases.running.replies import Reply
from conformance_cases.running.runner import run_suite
from conformance_cases.running.selection import Selection
from conformance_cases.suite.cases import Question, stored_cases
from reference_engine.examination.readings import CHOICES

ROOT = Path(__file__).resolve().parents[2]
ADAPTER = [sys.executable, str(ROOT / "docs" / "adapters" / "adapter.py")]
UNTRACED = {"ops": tuple(op for op in OPERATIONS if op != "trace")}


def scripted(behaviour, *ids):
    """A candidate that answers `cdf` and `verdict` rightly, but misbehaves on these ids."""
    return [sys.executable, str(Path(__file__).with_name("scripted.py")), behaviour, *ids]


class InProcess:
    """A candidate made of a function of a request."""

    def __init__(
        self,
        function,
        name="in process",
        ops=tuple(OPERATIONS),
        editions=(3, 4),
        readings=tuple(CHOICES),
    ):
        self.function = function
        self.identity = Identity(
            name=name, version="1", ops=ops, editions=editions, source="test", readings=readings
        )

    def ask(self, request):
        answer = self.function(request)
        return (
            answer if isinstance(answer, Reply) else Reply("output", json.loads(json.dumps(answer)))
        )

    def stderr(self):
        return ""


def derived(implementation):
    def answer(request):
        own = implementation(request.get("edition", 3), request.get("readings"))
        return own.answer(request["op"], request["input"])

    return answer


def memorised(request):
    return case(request["id"]).expected


def record_of(function, known=None, *, candidate=None, **selection):
    tested = InProcess(function, **candidate or {})
    return run_suite(tested, Selection.of(**selection), known or {}, "0")


@functools.cache
def case(case_id):
    return next(one for one in stored_cases() if one.id == case_id)


def question(case_id, edition=None):
    return Question(case(case_id), edition or case(case_id).editions[0])


def schema(name):
    text = (ROOT / "schemas" / "json" / f"{name}.schema.json").read_text(encoding="utf-8")
    return jsonschema.Draft202012Validator(json.loads(text))
