"""The JSON Schemas of the cases, the protocol and the records, made from their models."""

import json
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from conformance_cases.comparison.record import Comparison
from conformance_cases.judging.record import ConformanceRecord
from conformance_cases.protocol.operations import HELLO, OPERATIONS
from conformance_cases.suite.cases import EDITIONS, CaseFile, Json
from reference_engine.examination.readings import CHOICES

_DIALECT = {"$schema": GenerateJsonSchema.schema_dialect}


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _of(model: type[BaseModel]) -> Json:
    return _DIALECT | model.model_json_schema(schema_generator=_Untitled)


def _protocol() -> Json:
    operations = [HELLO, *OPERATIONS.values()]
    models = dict.fromkeys(model for one in operations for model in (one.input, one.output))
    refs, schema = models_json_schema(
        [(model, "validation") for model in models], schema_generator=_Untitled
    )
    request = {
        "type": "object",
        "required": ["id", "op", "input"],
        "additionalProperties": False,
        "properties": {
            "id": {"type": "string"},
            "op": {"enum": [one.name for one in operations]},
            "input": {"type": "object"},
            "edition": {"enum": EDITIONS, "default": EDITIONS[0]},
            "readings": {
                "type": "object",
                "additionalProperties": False,
                "properties": {name: {"enum": values} for name, values in CHOICES.items()},
            },
        },
        "allOf": [
            {
                "if": {"properties": {"op": {"const": one.name}}},
                "then": {"properties": {"input": {"$ref": f"#/$defs/{one.name}.input"}}},
            }
            for one in operations
        ],
    }
    kinds = {"output": "object", "unsupported": "string", "error": "string"}
    reply = {
        "type": "object",
        "required": ["id"],
        "properties": {name: {"type": kind} for name, kind in kinds.items()},
        "oneOf": [{"required": [name]} for name in kinds],
    }
    by_op = {
        f"{one.name}.{side}": refs[model, "validation"]
        for one in operations
        for side, model in (("input", one.input), ("output", one.output))
    }
    return _DIALECT | {
        "title": "Candidate protocol",
        "description": "One line, in either direction. $defs holds OP.input and OP.output.",
        "oneOf": [{"$ref": "#/$defs/request"}, {"$ref": "#/$defs/reply"}],
        "$defs": {"request": request, "reply": reply} | by_op | schema["$defs"],
    }


def schema_texts() -> dict[str, str]:
    """The content of each schema file, by its name."""
    schemas = {
        "cases": _of(CaseFile),
        "protocol": _protocol(),
        "conformance": _of(ConformanceRecord),
        "comparison": _of(Comparison),
    }
    return {
        f"{name}.schema.json": json.dumps(schema, ensure_ascii=False, indent=1) + "\n"
        for name, schema in schemas.items()
    }
