"""The JSON record of a study, and its schema."""

import json
import re
from typing import Any

from pydantic import TypeAdapter

from reference_engine.companions.methods import METHODS, Result, method_of

FORMAT = 1


def as_json(result: Result, version: str) -> str:
    head = {"format": FORMAT, "kind": "sharing", "method": method_of(result), "version": version}
    body = TypeAdapter(type(result)).dump_python(result, mode="json")
    text = json.dumps(head | body, indent=2, allow_nan=False)
    # A list of numbers takes one line. A string has no line break, so none is touched.
    return re.sub(r"\[\n([-+\d.e,\s]+)\]", lambda found: f"[{' '.join(found[1].split())}]", text)


def schema() -> dict[str, Any]:
    """The content of schemas/json/sharing.schema.json."""
    adapters = [(name, TypeAdapter(method.result)) for name, method in METHODS.items()]
    results, definitions = TypeAdapter.json_schemas(
        [(name, "serialization", adapter) for name, adapter in adapters]
    )
    whole = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "The result of a sharing study",
        "type": "object",
        "required": ["format", "kind", "method", "version"],
        "properties": {
            "format": {"const": FORMAT},
            "kind": {"const": "sharing"},
            "method": {"enum": list(METHODS)},
            "version": {"type": "string"},
        },
        "allOf": [
            {"if": {"properties": {"method": {"const": name}}}, "then": result}
            for (name, _), result in results.items()
        ],
        **definitions,
    }
    # Pydantic tells namesakes apart by their modules' full names, which depend on the install.
    short: dict[str, Any] = json.loads(re.sub(r"\w*__companions__", "", json.dumps(whole)))
    return short


if __name__ == "__main__":
    print(json.dumps(schema(), indent=2))
