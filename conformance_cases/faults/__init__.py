"""Faulty implementations: each is the derivation with one misreading, wrong constant or slip.

They prove that the suite bites, since it must fail every one, and they let it name a candidate's
fault by its wrong answers.
"""

from conformance_cases.faults import geometry, inputs, runs, searches, statistics, timing
from conformance_cases.faults.catalogue import FAULTS, Fault

__all__ = ["FAULTS", "Fault", "geometry", "inputs", "runs", "searches", "statistics", "timing"]
