"""The suite as plain files, for use without the runner."""

from pathlib import Path

from conformance_cases.protocol.operations import OPERATIONS
from conformance_cases.running.replies import HELLO_REQUEST
from conformance_cases.suite.cases import Question, json_lines, stored_text, suite_digest
from schemas import json_schema_path
from validator.writers.atomic import write_atomically

_SCHEMAS = ("cases", "protocol", "conformance")


def write_requests(path: Path, questions: list[Question]) -> None:
    """Every line that the runner would send, beginning with ``hello``."""
    write_atomically(path, json_lines([HELLO_REQUEST, *(one.request for one in questions)]))


def export_suite(folder: Path) -> None:
    """The case files, their schemas and their digest."""
    for op in OPERATIONS:
        write_atomically(folder / "cases" / f"{op}.json", stored_text(op))
    for name in _SCHEMAS:
        schema = json_schema_path(name)
        write_atomically(folder / "schemas" / schema.name, schema.read_bytes())
    write_atomically(folder / "digest.txt", suite_digest() + "\n")
