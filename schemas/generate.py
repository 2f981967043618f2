"""The JSON Schemas of the records' models. ``python -m schemas.generate`` writes them again."""

import json
from pathlib import Path

from pydantic.json_schema import GenerateJsonSchema

from schemas.aggregate import Aggregate
from schemas.results import Coordination, Examination, Plan
from schemas.solution import Solution
from schemas.survey import Survey


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def schema_texts() -> dict[Path, str]:
    """The content that each file should have."""
    dialect = {"$schema": GenerateJsonSchema.schema_dialect}
    texts = {}
    for model in (Examination, Coordination, Plan, Survey, Aggregate, Solution):
        schema = dialect | model.model_json_schema(schema_generator=_Untitled)
        path = Path(__file__).parent / "json" / f"{model.__name__.lower()}.schema.json"
        texts[path] = json.dumps(schema, ensure_ascii=False, indent=1) + "\n"
    return texts


if __name__ == "__main__":
    for file, text in schema_texts().items():
        file.write_bytes(text.encode())
