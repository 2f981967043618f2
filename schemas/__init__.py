"""XSD, JSON Schema and the SNS tables."""

import json
from importlib import resources
from pathlib import Path
from typing import Any


def json_schema(name: str) -> dict[str, Any]:
    """The JSON Schema of a stored record, from ``schemas/json/NAME.schema.json``."""
    source = resources.files(__name__).joinpath("json").joinpath(f"{name}.schema.json")
    schema: dict[str, Any] = json.loads(source.read_text(encoding="utf-8"))
    return schema


def xsd_path(name: str) -> Path:
    """Where ``schemas/xsd/NAME.xsd`` is installed, beside the ``types.xsd`` that it includes."""
    return Path(__file__).parent / "xsd" / f"{name}.xsd"
