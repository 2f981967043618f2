"""The classes of result that have public names."""

from schemas.aggregate import Aggregate
from schemas.results import Coordination, Examination, Plan
from schemas.solution import Solution
from schemas.survey import Survey
from validator.result import ValidationResult

__all__ = [
    "Aggregate",
    "Coordination",
    "Examination",
    "Plan",
    "Solution",
    "Survey",
    "ValidationResult",
]
