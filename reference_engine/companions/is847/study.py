"""The input of Rec. ITU-R IS.847-1."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from reference_engine.companions.common import (
    GainTable,
    Input,
    Kelvin,
    Latitude,
    Level,
    Longitude,
    Name,
    within,
)

Zone = Literal["A1", "A2", "B", "C"]
RainZone = Literal["A", "B", "C", "D", "E", "F", "G", "H", "J", "K", "L", "M", "N", "P", "Q"]
Modulation = Literal["analogue", "digital"]
Service = Literal[
    "fixed-satellite",
    "mobile-satellite",
    "meteorological-satellite",
    "earth-exploration",
    "space-operation",
    "space-research",
    "deep-space",
]
Azimuth = Annotated[float, within(0, 360, "degrees")]


def _not_empty(items: tuple[object, ...]) -> tuple[object, ...]:
    if not items:
        raise ValueError("needs at least one entry")
    return items


# Unlike min_length, this stays silent about a list whose only entry has a fault of its own.
_NOT_EMPTY = AfterValidator(_not_empty)


def _check_azimuths(azimuths: list[float]) -> None:
    if any(a >= b for a, b in pairwise([*azimuths, 360])):
        raise ValueError("list the azimuths in ascending order, each once, and write 360 as 0")


class Antenna(Input):
    """A measured pattern, or eq. (33)."""

    peak_gain_dbi: Annotated[float, within(0, 100, "dBi")] | None = None
    diameter_m: Annotated[float, within(0.01, 200, "m")] | None = None
    pattern: GainTable | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        forms = ({"peak_gain_dbi"}, {"peak_gain_dbi", "diameter_m"}, {"pattern"})
        if {key for key, value in self if value is not None} not in forms:
            raise ValueError("give peak_gain_dbi, with diameter_m if it is known, or pattern")
        return self


class Transmitter(Input):
    power_density_dbw_hz: Level  # the highest, at the antenna's input, in clear sky
    total_power_dbw: Level | None = None
    rain_increase_db: Annotated[float, within(0, 50, "dB")] = 0.0  # § 8


class Receiver(Input):
    """What picks a column of Table 2."""

    service: Service | None = None
    modulation: Modulation | None = None


class Satellites(Input):
    lon_deg: Annotated[tuple[Longitude, ...], Field(max_length=2), _NOT_EMPTY]
    inclination_deg: Annotated[float, within(0, 15, "degrees", "of a slightly inclined orbit")]

    @field_validator("lon_deg", mode="before")
    @classmethod
    def _one_needs_no_brackets(cls, value: object) -> object:
        return [value] if isinstance(value, int | float) else value

    @property
    def span_deg(self) -> float:
        """Eastwards, from the first longitude to the last."""
        return round(self.lon_deg[-1] - self.lon_deg[0], 9) % 360

    @property
    def case(self) -> int:
        """Of Appendix 1, § 2."""
        arc = self.span_deg > 0
        return (3 if arc else 4) if self.inclination_deg else (2 if arc else 1)


class Sector(Input):
    """The radio-climatic zones (§ 3.1) met from the station outwards, until the next sector."""

    from_deg: Azimuth
    zones: Annotated[tuple[Zone, ...], _NOT_EMPTY]
    lengths_km: tuple[Annotated[float, within(0.001, 20_000, "km")], ...] = ()

    @model_validator(mode="after")
    def _last_zone_runs_on(self) -> Self:
        if len(self.lengths_km) != len(self.zones) - 1:
            raise ValueError(
                f"lengths_km needs {len(self.zones) - 1} values: one for each zone but the last, "
                "which has no end"
            )
        return self


class Place(Input):
    name: Name
    lat_deg: Latitude
    lon_deg: Longitude


class Site(Place):
    rain_zone: RainZone
    diversity_rain_mm_h: Annotated[float, within(0.1, 300, "mm/h")] | None = None  # § 8
    horizon_deg: Annotated[
        tuple[tuple[Azimuth, Annotated[float, within(-10, 80, "degrees")]], ...],
        Field(max_length=3600),
        _NOT_EMPTY,
    ]
    sectors: Annotated[tuple[Sector, ...], Field(max_length=3600), _NOT_EMPTY]

    @field_validator("horizon_deg")
    @classmethod
    def _horizon_in_order(
        cls, rows: tuple[tuple[float, float], ...]
    ) -> tuple[tuple[float, float], ...]:
        _check_azimuths([azimuth for azimuth, _ in rows])
        return rows

    @field_validator("sectors")
    @classmethod
    def _sectors_in_order(cls, sectors: tuple[Sector, ...]) -> tuple[Sector, ...]:
        _check_azimuths([sector.from_deg for sector in sectors])
        return sectors


class Assumptions(Input):
    """One kind of terrestrial station. A figure given here replaces that of Table 1 or 2."""

    name: Name
    terrestrial: Modulation | None = None  # None: use no table
    percent_time: Annotated[float, within(0.001, 50, "%")] | None = None
    bandwidth_hz: Annotated[float, within(1, 1e10, "Hz")] | None = None
    delta_gain_db: Annotated[float, within(-60, 40, "dB")] | None = None
    terrestrial_power_dbw: Level | None = None
    permissible_dbw: Level | None = None
    noise_temperature_k: Kelvin | None = None
    link_noise_db: Annotated[float, within(0, 50, "dB")] | None = None
    margin_db: Annotated[float, within(0.001, 100, "dB")] | None = None
    equivalence_db: Annotated[float, within(-50, 50, "dB")] | None = None


class Study(Input):
    name: Name = ""
    frequency_ghz: Annotated[float, within(1, 60, "GHz", "where IS.847 applies")]
    auxiliary_db: Annotated[
        tuple[Annotated[float, within(0.1, 200, "dB")], ...], Field(max_length=20)
    ] = (5.0, 10.0, 15.0, 20.0)
    rain_scatter: Literal["always", "table-5"] = "always"
    transmit: Transmitter | None = None
    receive: Receiver | None = None
    antenna: Antenna
    satellites: Satellites
    # The first is the coordination contour, and the others are supplementary (§ 2.3.3).
    contours: Annotated[tuple[Assumptions, ...], _NOT_EMPTY]
    # Several sites stand for the area of a mobile or transportable station (§§ 9 and 10).
    sites: Annotated[tuple[Site, ...], _NOT_EMPTY]
    places: tuple[Place, ...] = ()

    @field_validator("auxiliary_db")
    @classmethod
    def _reductions_in_order(cls, reductions: tuple[float, ...]) -> tuple[float, ...]:
        if any(a >= b for a, b in pairwise(reductions)):
            raise ValueError("list the reductions in ascending order, each once")
        return reductions

    @model_validator(mode="after")
    def _one_direction(self) -> Self:
        if (self.transmit is None) == (self.receive is None):
            raise ValueError("give [transmit] or [receive], and not both")
        if self.transmit and any(c.terrestrial_power_dbw is not None for c in self.contours):
            raise ValueError("terrestrial_power_dbw is for a receiving earth station: remove it")
        return self
