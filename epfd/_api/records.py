"""The classes of result that have public names."""

from schemas.results import Coordination, Examination, Plan
from validator.result import ValidationResult

__all__ = ["Coordination", "Examination", "Plan", "ValidationResult"]
