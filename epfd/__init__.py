"""Validate non-GSO filings, compute epfd and test implementations by Rec. ITU-R S.1503.

The names in ``__all__`` are the whole public interface. Each is loaded when it is first used.
"""

import importlib
from typing import TYPE_CHECKING

from epfd._siblings import import_siblings

__version__ = "0.1.0"

if TYPE_CHECKING:
    from epfd._api.aggregate import aggregate
    from epfd._api.arrays import Angles, Limit, angles, gain_dbi, limit_curves, position_km
    from epfd._api.build import build, system_template
    from epfd._api.compare import compare
    from epfd._api.conform import conform, export_cases
    from epfd._api.convert import convert
    from epfd._api.coordinate import coordinate
    from epfd._api.errors import EpfdError, InputError, InvalidFilingError, OutputError
    from epfd._api.examine import examine, runs
    from epfd._api.example import example
    from epfd._api.filing import Filing, Mask, Satellites, TimeSeries, read_filing
    from epfd._api.mask import generate_mask, mask_template, plot_mask, verify_mask
    from epfd._api.records import (
        Aggregate,
        Coordination,
        Examination,
        Plan,
        Solution,
        Survey,
        ValidationResult,
    )
    from epfd._api.report import load, report
    from epfd._api.sharing import sharing, sharing_template
    from epfd._api.shift import shift_mask
    from epfd._api.solve import solve
    from epfd._api.survey import survey
    from epfd._api.validate import validate

__all__ = [
    "Aggregate",
    "Angles",
    "Coordination",
    "EpfdError",
    "Examination",
    "Filing",
    "InputError",
    "InvalidFilingError",
    "Limit",
    "Mask",
    "OutputError",
    "Plan",
    "Satellites",
    "Solution",
    "Survey",
    "TimeSeries",
    "ValidationResult",
    "aggregate",
    "angles",
    "build",
    "compare",
    "conform",
    "convert",
    "coordinate",
    "examine",
    "example",
    "export_cases",
    "gain_dbi",
    "generate_mask",
    "limit_curves",
    "load",
    "mask_template",
    "plot_mask",
    "position_km",
    "read_filing",
    "report",
    "runs",
    "sharing",
    "sharing_template",
    "shift_mask",
    "solve",
    "survey",
    "system_template",
    "validate",
    "verify_mask",
]

_HOMES = {
    "epfd._api.aggregate": ("aggregate",),
    "epfd._api.arrays": ("Angles", "Limit", "angles", "gain_dbi", "limit_curves", "position_km"),
    "epfd._api.filing": ("Filing", "Mask", "Satellites", "TimeSeries", "read_filing"),
    "epfd._api.build": ("build", "system_template"),
    "epfd._api.compare": ("compare",),
    "epfd._api.conform": ("conform", "export_cases"),
    "epfd._api.convert": ("convert",),
    "epfd._api.coordinate": ("coordinate",),
    "epfd._api.examine": ("examine", "runs"),
    "epfd._api.example": ("example",),
    "epfd._api.mask": ("generate_mask", "mask_template", "plot_mask", "verify_mask"),
    "epfd._api.report": ("load", "report"),
    "epfd._api.sharing": ("sharing", "sharing_template"),
    "epfd._api.shift": ("shift_mask",),
    "epfd._api.solve": ("solve",),
    "epfd._api.survey": ("survey",),
    "epfd._api.validate": ("validate",),
    "epfd._api.errors": ("EpfdError", "InputError", "InvalidFilingError", "OutputError"),
    "epfd._api.records": (
        "Aggregate",
        "Coordination",
        "Examination",
        "Plan",
        "Solution",
        "Survey",
        "ValidationResult",
    ),
}

if not TYPE_CHECKING:  # so that a type checker still reports a misspelt name

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                import_siblings()
                return globals().setdefault(name, getattr(importlib.import_module(module), name))
        raise AttributeError(f"module 'epfd' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
