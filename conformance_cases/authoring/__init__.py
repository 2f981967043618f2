"""How each stored case was made. ``python -m conformance_cases.authoring`` makes them again."""

from collections.abc import Callable

from conformance_cases.authoring import (
    angles,
    companions,
    downlink,
    inputs,
    optional,
    orbits,
    searches,
    statistics,
    timing,
    uplink,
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
    "station_grid": uplink.station_grid,
    "run_down": downlink.run_down,
    "run_up": uplink.run_up,
    "run_is": uplink.run_is,
    "coordination": downlink.coordination,
    "worst_case_down": searches.worst_case_down,
    "worst_case_up": searches.worst_case_up,
    "worst_case_is": searches.worst_case_is,
    "longitude_shift": optional.longitude_shift,
    "dual_step": optional.dual_step,
    "trace": optional.trace,
    "s1591": companions.s1591,
    "bo1597": companions.bo1597,
    "rs1416": companions.rs1416,
    "is847_level": companions.is847_level,
    "is847_rain": companions.is847_rain,
}
