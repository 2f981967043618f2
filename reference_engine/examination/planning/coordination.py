"""The runs of RR Nos. 9.7A and 9.7B (D2.2, D2.3): large earth stations against non-GSO systems."""

import math
import sys
import tomllib
from dataclasses import dataclass, field, replace
from decimal import Decimal
from importlib import resources
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, model_validator

from reference_engine.examination.editions import EDITION_3, Edition
from reference_engine.examination.planning.runs import Run, plan_runs
from reference_engine.filed.limits import Limit, LimitPoint
from reference_engine.filed.model import Filing, LargeStation, Orbit

TABLE = "Appendix 5"
_STRICT = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


@dataclass(frozen=True)
class MadeCircular(Orbit):
    """An orbit that B5.1 made circular. That is for the simulation: Appendix 5 asks how high the
    satellites really go."""

    filed_apogee_km: float = field(default=0.0, compare=False)


class Trigger(BaseModel):
    """The conditions of Appendix 5 in one range of frequencies."""

    model_config = _STRICT
    low_mhz: float = Field(ge=1000)
    high_mhz: float
    min_gain_dbi: float
    min_gain_to_noise_db_k: float
    min_emission_bandwidth_mhz: float = Field(ge=0)
    bandwidth_khz: PositiveFloat
    low_orbit_km: PositiveFloat
    low_orbit_epfd_db: float = Field(lt=0)
    high_orbit_epfd_db: float = Field(lt=0)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.high_mhz <= self.low_mhz:
            raise ValueError("high_mhz must be above low_mhz")
        return self

    def overlaps(self, station: LargeStation) -> bool:
        return max(self.low_mhz, station.low_mhz) < min(self.high_mhz, station.high_mhz)

    def unmet(self, station: LargeStation) -> list[str]:
        """The conditions that a station falls short of."""
        conditions = (
            ("gain", station.gain_dbi, self.min_gain_dbi, "dBi"),
            ("G/T", gain_to_noise_db_k(station), self.min_gain_to_noise_db_k, "dB/K"),
            (
                "emission bandwidth",
                station.emission_bandwidth_mhz,
                self.min_emission_bandwidth_mhz,
                "MHz",
            ),
        )
        return [
            f"its {name}, {value:.5g} {unit}, is below {least:g} {unit}"
            for name, value, least, unit in conditions
            if value < least - 1e-9
        ]


class Triggers(BaseModel):
    model_config = _STRICT
    attestation: str = "Supplied by the user."
    trigger: tuple[Trigger, ...] = Field(min_length=1)


def appendix_5_text() -> str:
    return resources.files(__package__).joinpath("appendix5.toml").read_text("utf-8")


def appendix_5() -> Triggers:
    return Triggers.model_validate(tomllib.loads(appendix_5_text()))


def gain_to_noise_db_k(station: LargeStation) -> float:
    return station.gain_dbi - 10 * math.log10(station.noise_k)


def unmet_conditions(station: LargeStation, triggers: Triggers) -> list[str]:
    """Why the provisions do not apply to a station; nothing if they do in some band."""
    shortfalls = [
        trigger.unmet(station) for trigger in triggers.trigger if trigger.overlaps(station)
    ]
    return min(shortfalls, key=len, default=["its band is outside those of Appendix 5"])


def excluded_by_doubts(station: LargeStation, triggers: Triggers) -> bool:
    """Whether the provisions would apply to a station if its doubted values met the conditions."""
    meeting = {
        "gain": {"gain_dbi": math.inf},
        "noise_t": {"noise_k": sys.float_info.min},
        "bdwdth": {"emission_bandwidth_mhz": math.inf},
    }
    changes: dict[str, Any] = {}
    for column in station.doubted:
        changes |= meeting[column]
    return not unmet_conditions(replace(station, **changes), triggers)


def coordination_runs(
    station: LargeStation, filing: Filing, triggers: Triggers, edition: Edition = EDITION_3
) -> tuple[Run, ...]:
    """Downlink runs, to be made at the station's own geometry."""
    return plan_runs(filing, thresholds(station, filing, triggers), edition)


def thresholds(station: LargeStation, filing: Filing, triggers: Triggers) -> list[Limit]:
    """Those that protect a station from a system, as limits of which any exceedance counts."""
    highest_km = max(
        orbit.filed_apogee_km if isinstance(orbit, MadeCircular) else orbit.apogee_km
        for orbit in (satellite.orbit for satellite in filing.satellites)
    )
    return [
        Limit(
            table=TABLE,
            direction="down",
            service="FSS",
            low_mhz=max(trigger.low_mhz, station.low_mhz),
            high_mhz=min(trigger.high_mhz, station.high_mhz),
            bandwidth_khz=trigger.bandwidth_khz,
            pattern="S.1428",
            points=(
                LimitPoint(
                    trigger.high_orbit_epfd_db
                    if highest_km > trigger.low_orbit_km
                    else trigger.low_orbit_epfd_db,
                    Decimal(100),
                ),
            ),
            dish_m=station.dish_m,
            peak_dbi=station.gain_dbi,  # see Run.dish_m
            beamwidth_deg=station.beamwidth_deg,
            attestation=triggers.attestation,
            provisional=triggers == appendix_5(),
        )
        for trigger in triggers.trigger
        if trigger.overlaps(station) and not trigger.unmet(station)
    ]
