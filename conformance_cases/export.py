"""The suite as plain files, for use without the runner."""

from importlib import resources
from pathlib import Path

from conformance_cases.cases import Question, json_lines, stored_text, suite_digest
from conformance_cases.operations import OPERATIONS
from conformance_cases.replies import HELLO_REQUEST
from validator.atomic import write_atomically

_SCHEMAS = ("cases", "protocol", "conformance")


def write_requests(path: Path, questions: list[Question]) -> None:
    """Every line that the runner would send, beginning with ``hello``."""
    write_atomically(path, json_lines([HELLO_REQUEST, *(one.request for one in questions)]))


def export_suite(folder: Path) -> None:
    """The case files, their schemas and their digest."""
    for op in OPERATIONS:
        write_atomically(folder / "cases" / f"{op}.json", stored_text(op))
    for name in _SCHEMAS:
        schema = resources.files("schemas").joinpath("json", f"{name}.schema.json")
        write_atomically(folder / "schemas" / schema.name, schema.read_bytes())
    write_atomically(folder / "digest.txt", suite_digest() + "\n")
