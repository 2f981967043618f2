"""A stored aggregate."""

from typing import Any

from reports.survey.reading import check
from schemas.aggregate import Aggregate


def parse(content: dict[str, Any]) -> Aggregate:
    record = Aggregate.model_validate(content)
    check(record, record.curves)
    for number, curve in enumerate(record.curves, start=1):
        named = {part.system for part in curve.worst.parts}
        if not named or not named <= {*range(len(record.systems))}:
            raise ValueError(f"curve {number} names a system that the record does not have")
        if record.complete and any(point.verdict == "unknown" for point in curve.worst.points):
            raise ValueError(f"it is called complete, but a point of curve {number} is unknown")
    return record
