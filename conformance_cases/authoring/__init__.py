"""How each stored case was made. ``python -m conformance_cases.authoring`` makes them again."""

from collections.abc import Callable

from conformance_cases.authoring import (
    angles,
    companions,
    inputs,
    orbits,
    runs,
    searches,
    statistics,
    timing,
)
from conformance_cases.authoring.sheet import Sheet

SHEETS: dict[str, Callable[[], Sheet]] = {
    "orbit": orbits.orbit,
    "angles": angles.angles,
    "time_step": timing.time_step,
    "cdf": statistics.cdf,
    "verdict": statistics.verdict,
    "gain": angles.gain,
    "mask": inputs.mask_lookup,
    "parameters": inputs.latitude_arrays,
    "runs": inputs.run_selection,
    "validate": inputs.validation,
    "windows": timing.windows,
    "station_grid": runs.station_grid,
    "run_down": runs.run_down,
    "run_up": runs.run_up,
    "run_is": runs.run_is,
    "coordination": runs.coordination,
    "worst_case_down": searches.worst_case_down,
    "worst_case_up": searches.worst_case_up,
    "worst_case_is": searches.worst_case_is,
    "s1591": companions.s1591,
    "bo1597": companions.bo1597,
    "rs1416": companions.rs1416,
    "is847_level": companions.is847_level,
    "is847_rain": companions.is847_rain,
}
