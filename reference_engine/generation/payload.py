"""What an operator knows of a transmitter: the input of Part C. Keys are those of the TOML file."""

from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import AfterValidator, Field, field_validator, model_validator

from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.generation.antenna_sections import (
    Antenna,
    AnyAntenna,
    S1528Taylor,
    wavelength_m,
)
from reference_engine.generation.sections import (
    Count,
    Frequency,
    Height,
    Latitude,
    Level,
    Quadrant,
    Roll,
    Section,
    between,
    rising_table,
)
from reference_engine.physics.geometry import nadir_angle_deg

Form = Literal["alpha", "X", "azimuth_elevation", "satellite_eirp", "station_eirp"]
_APERTURE_WAVELENGTHS = 0.5, 1200  # about the range of ``Beamwidth``


def _printable(text: str) -> str:
    if not text.strip() or not text.isprintable():
        raise ValueError("must be the name in the filing, without control or invisible characters")
    return text


class System(Section):
    notice_id: Annotated[int, between(1, 999_999_999)]
    name: Annotated[str, AfterValidator(_printable)]


class Band(Section):
    low_mhz: Frequency
    high_mhz: Frequency
    bandwidth_khz: Annotated[float, between(1, 1e6)]  # every power is given in this bandwidth

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.high_mhz <= self.low_mhz:
            raise ValueError("high_mhz must be above low_mhz")
        return self


class Output(Section):
    """How the mask is written. Nothing here describes the transmitter."""

    id: Annotated[int, between(1, 999_999_999)]
    form: Form
    step_deg: Annotated[float, between(0.25, 10)] = 1.0
    latitude_step_deg: Annotated[float, between(0.1, 180)] = 1.0
    margin_db: Annotated[float, between(0, 30)] = 0.0
    thinning_db: Annotated[float, between(0, 3)] = 0.2

    @model_validator(mode="after")
    def _two_decimals(self) -> Self:
        for key in ("step_deg", "latitude_step_deg"):
            if round(getattr(self, key), 2) != getattr(self, key):
                raise ValueError(f"{key} may have two decimals at most, like every angle of a mask")
        return self


class Orbit(Section):
    inclination_deg: Annotated[float, between(0, 180)]
    height_km: Height | None = None
    apogee_km: Height | None = None
    perigee_km: Height | None = None
    apogee_over: Literal["north", "south"] | None = None  # B5.1 allows no other perigee
    min_height_km: Height | None = None

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        self.need_one("height_km", "apogee_km")
        ellipse = ("perigee_km", "apogee_over", "min_height_km")
        if self.apogee_km is None:
            self.refuse(*ellipse, because="for a circular orbit")
            return self
        for key in ellipse:
            self.need_one(key)
        for key in ("perigee_km", "min_height_km"):
            if getattr(self, key) > self.apogee_km:
                raise ValueError(f"{key} is above apogee_km. Lower it")
        return self

    @property
    def top_km(self) -> float:
        return self.height_km or self.apogee_km or 0.0

    @property
    def lowest_km(self) -> float:
        """The lowest height at which the satellite transmits."""
        return max(self.height_km or 0.0, self.perigee_km or 0.0, self.min_height_km or 0.0)


class FixedBeam(Section):
    azimuth_deg: Latitude
    elevation_deg: Latitude
    colour: Annotated[int, between(0, 1_000_000)]  # beams of one colour share a frequency
    polarisation: Literal["A", "B"]
    power_offset_db: Annotated[float, between(-100, 100)] = 0.0
    major_axis_deg: Roll | None = None  # in place of the antenna's orientation

    @property
    def nadir_angle_deg(self) -> float:
        cosines = np.cos(np.radians([self.azimuth_deg, self.elevation_deg]))
        return float(np.degrees(np.arccos(cosines.prod())))


class Beams(Section):
    pointing: Literal["steered", "fixed"]
    n_co: Count
    n_cross: Annotated[int, between(0, 1000)]
    n_lit: Count | None = None
    power_dbw: Level | None = None
    power_dbw_by_elevation: (
        Annotated[tuple[tuple[Quadrant, Level], ...], AfterValidator(rising_table)] | None
    ) = None
    total_power_dbw: Level | None = None
    min_elevation_deg: Quadrant
    min_separation_deg: Annotated[float, between(0, 60)] | None = None
    attitude: Literal["track", "north"] | None = None
    fixed: Annotated[tuple[FixedBeam, ...], Field(min_length=1, max_length=1000)] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.need_one("power_dbw", "power_dbw_by_elevation")
        if self.n_cross > self.n_co:
            raise ValueError(
                "n_cross is above n_co, so the other polarisation is the stronger. Swap them"
            )
        if self.pointing == "steered":
            self.need_one("min_separation_deg")
            self.refuse("fixed", because="for steered beams")
        else:
            self.need_one("attitude")
            self.need_one("fixed")
            self.refuse("min_separation_deg", because="for fixed beams, whose colours set reuse")
        return self


class Avoidance(Section):
    """C2.2."""

    method: Literal["none", "cell_centre", "cell_wide", "satellite"]
    angle_deg: Quadrant | None = None
    angle_deg_by_latitude: (
        Annotated[tuple[tuple[Latitude, Quadrant], ...], AfterValidator(rising_table)] | None
    ) = None
    cell_radius_deg: Annotated[float, between(0, 45)] | None = None
    cell_radius_km: Annotated[float, between(0, 3000)] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        angle, radius = (
            ("angle_deg", "angle_deg_by_latitude"),
            ("cell_radius_deg", "cell_radius_km"),
        )
        for keys, needed in (
            (angle, self.method != "none"),
            (radius, self.method in ("cell_wide", "satellite")),
        ):
            if needed:
                self.need_one(*keys)
            else:
                self.refuse(*keys, because=f'with method "{self.method}"')
        return self


class Station(Section):
    """C3.1."""

    id: Annotated[int, between(-1, 999_999_999)]  # ES_ID; -1 is a typical station
    min_elevation_deg: Quadrant
    power_dbw: Level | None = None
    power_dbw_by_latitude: (
        Annotated[tuple[tuple[Latitude, Level], ...], AfterValidator(rising_table)] | None
    ) = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.need_one("power_dbw", "power_dbw_by_latitude")
        return self


class Payload(Section):
    """A satellite (orbit, beams and avoidance) or an earth station, in one band."""

    system: System
    band: Band
    mask: Output
    antenna: Annotated[Antenna, Field(discriminator="pattern")]
    orbit: Orbit | None = None
    beams: Beams | None = None
    avoidance: Avoidance | None = None
    station: Station | None = None

    @field_validator("antenna", mode="before")
    @classmethod
    def _known_pattern(cls, keys: Any) -> Any:
        fields = (each.model_fields["pattern"] for each in get_args(Antenna))
        names = [name for field in fields for name in get_args(field.annotation)]
        if isinstance(keys, dict) and keys.get("pattern") not in names:
            fault = f"{keys['pattern']!r} is not known" if "pattern" in keys else "is missing"
            raise ValueError(f"pattern {fault}. Use one of: {', '.join(names)}")
        return keys

    @model_validator(mode="after")
    def _one_transmitter(self) -> Self:
        if self.mask.form == "station_eirp":
            self.need_one("station")
            self.refuse("orbit", "beams", "avoidance", because='with mask.form "station_eirp"')
            for key in (*AnyAntenna.model_fields, "major_axis", "major_axis_deg"):
                if key in self.antenna.model_fields_set:
                    raise ValueError(f"antenna.{key} has no meaning for a station. Remove it")
            return self
        self.refuse("station", because='unless mask.form is "station_eirp"')
        for key in ("orbit", "beams", "avoidance"):
            self.need_one(key)
        assert self.orbit and self.beams
        cross = self.antenna.given("cross_isolation_db", "cross_gain_dbi")
        if len(cross) > 1 or (self.beams.n_cross and not cross):
            raise ValueError(
                "antenna: give one of cross_isolation_db and cross_gain_dbi, for the beams of the "
                "other polarisation (beams.n_cross)"
            )
        radius_km = EARTH_RADIUS_KM + self.orbit.lowest_km
        rim_deg = nadir_angle_deg(radius_km, self.beams.min_elevation_deg)
        for number, beam in enumerate(self.beams.fixed or (), 1):
            if beam.nadir_angle_deg > rim_deg + 1e-9:
                raise ValueError(
                    f"beams.fixed[{number}]: points {beam.nadir_angle_deg:.2f}° from nadir, so it "
                    f"could never be lit: beams.min_elevation_deg allows {rim_deg:.2f}°. "
                    "Move the beam or lower that elevation"
                )
        _check_orientation(self.antenna, self.beams)
        return self

    @model_validator(mode="after")
    def _aperture_fits_band(self) -> Self:
        if isinstance(self.antenna, S1528Taylor):
            fewest, most = _APERTURE_WAVELENGTHS
            low_m = fewest * wavelength_m(self.band.low_mhz)
            high_m = most * wavelength_m(self.band.high_mhz)
            for key in ("radial_aperture_m", "transverse_aperture_m"):
                if not low_m <= getattr(self.antenna, key) <= high_m:
                    raise ValueError(
                        f"antenna.{key} must be {fewest} to {most} wavelengths, which in this band "
                        f"is {low_m:.3g} to {high_m:.3g} m. Give it in metres"
                    )
        return self


def _check_orientation(antenna: Antenna, beams: Beams) -> None:
    """Every elliptical beam of a satellite has one orientation, and no key about it is idle."""
    elliptical, orientation = antenna.axis_ratio > 1, antenna.orientation
    if elliptical and orientation is None:
        raise ValueError(
            'antenna: an elliptical beam needs major_axis ("radial", "transverse" or "any") or '
            "major_axis_deg. Add one"
        )
    if beams.pointing == "steered":
        if isinstance(orientation, float) and not beams.attitude:
            raise ValueError(
                "beams.attitude is missing, and antenna.major_axis_deg is measured on the "
                'satellite. Add "track" or "north"'
            )
        if beams.attitude and not isinstance(orientation, float):
            raise ValueError(
                "beams.attitude has no meaning for steered beams without antenna.major_axis_deg. "
                "Remove it"
            )
    for number, beam in enumerate(beams.fixed or (), 1):
        if beam.major_axis_deg is not None and (not elliptical or orientation == "any"):
            why = 'with antenna.major_axis "any"' if elliptical else "unless the beam is elliptical"
            raise ValueError(
                f"beams.fixed[{number}]: major_axis_deg has no meaning {why}. Remove it"
            )
        at_nadir = beam.azimuth_deg == beam.elevation_deg == 0
        by_radius = elliptical and orientation in ("radial", "transverse")
        if at_nadir and by_radius and beam.major_axis_deg is None:
            raise ValueError(
                f"beams.fixed[{number}]: points at nadir, where no direction is radial. "
                "Give this beam its own major_axis_deg"
            )
