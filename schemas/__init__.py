"""XSD, JSON Schema and the SNS tables."""

import json
from pathlib import Path
from typing import Any


def json_schema_path(name: str) -> Path:
    return Path(__file__).parent / "json" / f"{name}.schema.json"


def json_schema(name: str) -> dict[str, Any]:
    """The JSON Schema of a stored record, from ``schemas/json/NAME.schema.json``."""
    schema: dict[str, Any] = json.loads(json_schema_path(name).read_text(encoding="utf-8"))
    return schema


def xsd_path(name: str) -> Path:
    """Where ``schemas/xsd/NAME.xsd`` is installed, beside the ``types.xsd`` that it includes."""
    return Path(__file__).parent / "xsd" / f"{name}.xsd"
