"""Rec. ITU-R BO.1597: non-GSO sound broadcasting and GSO networks in 2 630-2 655 MHz.

The equations of Annex 1, § 2, were not available. These are derived from the text of its steps.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import model_validator

from reference_engine.basics.constants import LIGHT_KM_S
from reference_engine.companions.common import Gain, Input, Kelvin, Level, Name, Outcome, within

BOLTZMANN_J_K = 1.380649e-23
DERIVED = (
    "The equations are derived from the descriptions of the steps in Annex 1. They have not been "
    "compared with the printed equations, which were not available."
)


class Interference(Input):
    """One satellite into one earth station (§ 1)."""

    pfd_dbw_m2_hz: Level
    gain_dbi: Gain
    noise_temperature_k: Kelvin


class ConstellationInterference(Interference):
    satellites: Annotated[int, within(1, 1000, "satellites")]


class Study(Input):
    name: Name = ""
    frequency_mhz: Annotated[float, within(2630, 2655, "MHz", "where BO.1597 applies")]
    threshold_percent: Annotated[float, within(0.001, 1000, "%")] | None = None
    into_gso: ConstellationInterference | None = None
    into_non_gso: Interference | None = None

    @model_validator(mode="after")
    def _has_a_direction(self) -> Self:
        if self.into_gso is None and self.into_non_gso is None:
            raise ValueError("give [into_gso], [into_non_gso] or both")
        return self


@dataclass(frozen=True)
class Degradation:
    satellites: int
    i0_dbw_hz: float  # of one satellite
    n0_dbw_hz: float
    delta_t_over_t_percent: float
    above_threshold: bool | None
    curve: tuple[tuple[float, float], ...]  # pfd and ΔT/T in %, to 15 dB on either side


@dataclass(frozen=True)
class Result(Outcome):
    study: Study
    aperture_db_m2: float
    into_gso: Degradation | None
    into_non_gso: Degradation | None


def assess(study: Study) -> Result:
    """ΔT/T in each direction. It fails only against a threshold that the study sets."""
    wavelength_m = LIGHT_KM_S / study.frequency_mhz / 1e3
    aperture_db = 10 * math.log10(wavelength_m**2 / (4 * math.pi))
    threshold = study.threshold_percent

    def degradation(path: Interference, satellites: int) -> Degradation:
        i0 = path.pfd_dbw_m2_hz + path.gain_dbi + aperture_db  # step 1
        n0 = 10 * math.log10(BOLTZMANN_J_K * path.noise_temperature_k)  # step 2
        percent = 100 * satellites * 10 ** ((i0 - n0) / 10)  # step 3
        curve = tuple((path.pfd_dbw_m2_hz + db, percent * 10 ** (db / 10)) for db in (-15, 0, 15))
        above = None if threshold is None else percent > threshold
        return Degradation(satellites, i0, n0, percent, above, curve)

    gso = degradation(study.into_gso, study.into_gso.satellites) if study.into_gso else None
    non_gso = degradation(study.into_non_gso, 1) if study.into_non_gso else None
    above = any(found.above_threshold for found in (gso, non_gso) if found)
    warnings = [DERIVED]
    if gso is None or non_gso is None:
        warnings.append("The study gives one direction only. The other has not been examined.")
    return Result(
        verdict=None if threshold is None else "fail" if above else "pass",
        warnings=tuple(warnings),
        study=study,
        aperture_db_m2=aperture_db,
        into_gso=gso,
        into_non_gso=non_gso,
    )
