"""What an operator knows of a transmitter: the input of Part C. Keys are those of the TOML file."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator, model_validator

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.basics.constants import EARTH_RADIUS_KM, LIGHT_KM_S
from reference_engine.physics.geometry import nadir_angle_deg

Form = Literal["alpha", "X", "azimuth_elevation", "satellite_eirp", "station_eirp"]
Table = tuple[tuple[float, float], ...]
MajorAxis = Literal["radial", "transverse", "any"]

S1528_K = {-15: 1.4, -20: 1.0, -25: 0.6, -30: 0.4}  # by LN, in a = 2.58·sqrt(1 - k·log z)
_SMALL_WAVELENGTHS = 35  # recommends 1.3 of S.1528 is for D/λ below this
_APERTURE_WAVELENGTHS = 0.5, 1200  # about the range of ``Beamwidth``


def _between(low: float, high: float) -> Any:
    return Field(ge=low, le=high, strict=True)


def _ascending(angles_deg: Iterable[float]) -> None:
    for before, after in pairwise(angles_deg):
        if after <= before:
            raise ValueError(f"the angles must rise, but {after:g} follows {before:g}")


def _table(rows: Table) -> Table:
    if len(rows) < 2:
        raise ValueError("needs two or more rows of [angle, value]")
    _ascending(angle for angle, _ in rows)
    return rows


def _all_round(rows: Table) -> Table:
    if (rows[0][0], rows[-1][0]) != (0, 180):
        raise ValueError("must run from 0° to 180°, since a mask needs the back lobes too")
    return rows


def _printable(text: str) -> str:
    if not text.strip() or not text.isprintable():
        raise ValueError("must be the name in the filing, without control or invisible characters")
    return text


Level = Annotated[float, _between(-200, 100)]
Latitude = Annotated[float, _between(-90, 90)]
Quadrant = Annotated[float, _between(0, 90)]
Height = Annotated[float, _between(100, 100_000)]
Beamwidth = Annotated[float, _between(0.05, 180)]
Aperture = Annotated[float, _between(0.001, 50)]
Roll = Annotated[float, _between(-180, 180)]
Peak = Annotated[float, _between(0, 90)]
Frequency = Annotated[float, _between(1000, 999_999)]
Count = Annotated[int, _between(1, 1000)]
Flag = Annotated[bool, Field(strict=True)]
GainTable = Annotated[
    tuple[tuple[Annotated[float, _between(0, 180)], Level], ...],
    AfterValidator(_table),
    AfterValidator(_all_round),
]


def look_up(constant: float | None, table: Table | None, angle_deg: Numbers) -> Floats:
    """A value given as a constant or as a table, which is linear and holds its ends."""
    angles, values = np.array(table or ((0.0, constant),), dtype=float).T
    return np.asarray(np.interp(angle_deg, angles, values))


def wavelength_m(frequency_mhz: float) -> float:
    return LIGHT_KM_S / 1000 / frequency_mhz


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    def need_one(self, *keys: str) -> None:
        if not self.given(*keys):
            raise ValueError(f"{' or '.join(keys)} is missing. Add it")
        if len(self.given(*keys)) > 1:
            raise ValueError(f"{' and '.join(self.given(*keys))} are alternatives. Keep one")

    def refuse(self, *keys: str, because: str) -> None:
        if found := self.given(*keys):
            raise ValueError(f"{found[0]} has no meaning {because}. Remove it")


class System(Section):
    notice_id: Annotated[int, _between(1, 999_999_999)]
    name: Annotated[str, AfterValidator(_printable)]


class Band(Section):
    low_mhz: Frequency
    high_mhz: Frequency
    bandwidth_khz: Annotated[float, _between(1, 1e6)]  # every power is given in this bandwidth

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.high_mhz <= self.low_mhz:
            raise ValueError("high_mhz must be above low_mhz")
        return self


class Output(Section):
    """How the mask is written. Nothing here describes the transmitter."""

    id: Annotated[int, _between(1, 999_999_999)]
    form: Form
    step_deg: Annotated[float, _between(0.25, 10)] = 1.0
    latitude_step_deg: Annotated[float, _between(0.1, 180)] = 1.0
    margin_db: Annotated[float, _between(0, 30)] = 0.0
    thinning_db: Annotated[float, _between(0, 3)] = 0.2

    @model_validator(mode="after")
    def _two_decimals(self) -> Self:
        for key in ("step_deg", "latitude_step_deg"):
            if round(getattr(self, key), 2) != getattr(self, key):
                raise ValueError(f"{key} may have two decimals at most, like every angle of a mask")
        return self


class Orbit(Section):
    inclination_deg: Annotated[float, _between(0, 180)]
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


class _Antenna(Section):
    cross_isolation_db: Annotated[float, _between(0, 100)] | None = None
    cross_gain_dbi: GainTable | None = None
    scan_loss_exponent: Annotated[float, _between(0, 5)] = 0.0
    scan_broadening: Flag = False
    isoflux: Flag = False

    @property
    def axis_ratio(self) -> float:
        """The major axis of an elliptical beam over its minor axis: z of S.1528."""
        return 1.0

    @property
    def orientation(self) -> MajorAxis | float | None:
        """Where that major axis lies. An angle runs from the right towards ahead."""
        return None


class _ByBeamwidth(_Antenna):
    """A beam of S.1528 that may be elliptical. ``beamwidth_deg`` is then that of the minor axis."""

    peak_dbi: Peak
    beamwidth_deg: Beamwidth
    major_beamwidth_deg: Beamwidth | None = None
    major_axis: MajorAxis | None = None
    major_axis_deg: Roll | None = None

    @model_validator(mode="after")
    def _ellipse(self) -> Self:
        if self.major_beamwidth_deg is None:
            self.refuse("major_axis", "major_axis_deg", because="without major_beamwidth_deg")
        elif self.major_beamwidth_deg < self.beamwidth_deg:
            raise ValueError(
                "major_beamwidth_deg is below beamwidth_deg, which is the minor axis. Swap them"
            )
        if self.orientation is not None:
            self.need_one("major_axis", "major_axis_deg")
        return self

    @property
    def axis_ratio(self) -> float:
        return (self.major_beamwidth_deg or self.beamwidth_deg) / self.beamwidth_deg

    @property
    def orientation(self) -> MajorAxis | float | None:
        return self.major_axis or self.major_axis_deg


class S1528(_ByBeamwidth):
    """Recommends 1.2."""

    pattern: Literal["S.1528", "S.1528/1.2"]
    sidelobe_db: Literal[-15, -20, -25, -30]

    @model_validator(mode="after")
    def _has_a_main_lobe(self) -> Self:
        # At one limit a is 0, and at the other Gm + LN + 20·log z reaches the peak.
        most = 10 ** min(1 / S1528_K[self.sidelobe_db], -self.sidelobe_db / 20)
        if self.axis_ratio >= most:
            raise ValueError(
                f"major_beamwidth_deg is {self.axis_ratio:.3g} times beamwidth_deg, but with "
                f"sidelobe_db = {self.sidelobe_db} recommends 1.2 has a main lobe only below "
                f'{most:.3g} times. Give a rounder beam, or use the pattern "grid"'
            )
        return self


class S1528Small(_ByBeamwidth):
    """Recommends 1.3."""

    pattern: Literal["S.1528/1.3"]
    sidelobe_db: Level
    floor_dbi: Level

    @model_validator(mode="after")
    def _in_scope(self) -> Self:
        if self.sidelobe_db not in (-6.75, -12):
            raise ValueError("sidelobe_db must be -6.75 (LEO) or -12 (MEO) in recommends 1.3")
        if self.floor_dbi > self.peak_dbi + self.sidelobe_db:
            raise ValueError(
                "floor_dbi is above peak_dbi + sidelobe_db, where the side lobes start. Lower it"
            )
        least_deg = 2 * math.sqrt(1200) / _SMALL_WAVELENGTHS  # ψb = sqrt(1200) / (D/λ)
        if self.beamwidth_deg <= least_deg:
            raise ValueError(
                f"recommends 1.3 is for antennas under {_SMALL_WAVELENGTHS} wavelengths across, so "
                f'for a beamwidth_deg of {least_deg:.2f} or more. Use "S.1528/1.2" or "S.1528/1.4"'
            )
        return self


class S1528Taylor(_Antenna):
    """Recommends 1.4."""

    pattern: Literal["S.1528/1.4"]
    peak_dbi: Peak
    radial_aperture_m: Aperture
    transverse_aperture_m: Aperture
    sidelobe_ratio_db: Annotated[float, _between(10, 60)]
    sidelobes: Annotated[int, _between(2, 20)]
    beyond_dbi: Level

    @model_validator(mode="after")
    def _below_peak(self) -> Self:
        if self.beyond_dbi > self.peak_dbi:
            raise ValueError("beyond_dbi is above peak_dbi. Lower it")
        return self

    @property
    def apertures_m(self) -> tuple[float, float]:
        return self.radial_aperture_m, self.transverse_aperture_m

    @property
    def axis_ratio(self) -> float:
        return max(self.apertures_m) / min(self.apertures_m)

    @property
    def orientation(self) -> MajorAxis:
        """The shorter aperture gives the wider beam."""
        return "radial" if self.radial_aperture_m < self.transverse_aperture_m else "transverse"


class S672(_Antenna):
    pattern: Literal["S.672"]
    peak_dbi: Peak
    beamwidth_deg: Beamwidth
    sidelobe_db: Literal[-10, -20, -25, -30]


class S1428(_Antenna):
    pattern: Literal["S.1428"]
    dish_m: Annotated[float, _between(0.05, 50)]


class Parabolic(_Antenna):
    pattern: Literal["parabolic"]
    peak_dbi: Peak
    beamwidth_deg: Beamwidth
    floor_dbi: Level

    @model_validator(mode="after")
    def _below_peak(self) -> Self:
        if self.floor_dbi > self.peak_dbi:
            raise ValueError("floor_dbi is above peak_dbi. Lower it")
        return self


class Tabulated(_Antenna):
    pattern: Literal["table"]
    gain_dbi: GainTable


class Grid(_Antenna):
    """Gains on the (A, B) plane of C2.3.2, about the boresight. A row holds one B."""

    pattern: Literal["grid"]
    a_deg: tuple[Latitude, ...]
    b_deg: tuple[Latitude, ...]
    gain_dbi: tuple[tuple[Level, ...], ...]
    beyond_dbi: Level

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        for key, axis in (("a_deg", self.a_deg), ("b_deg", self.b_deg)):
            if not (axis and axis[0] < 0 < axis[-1]) or any(b <= a for a, b in pairwise(axis)):
                raise ValueError(f"{key} must rise from below 0 to above 0")
        if [len(row) for row in self.gain_dbi] != [len(self.a_deg)] * len(self.b_deg):
            raise ValueError(
                f"gain_dbi needs {len(self.b_deg)} rows, one for each of b_deg, and each row "
                f"needs {len(self.a_deg)} gains, one for each of a_deg"
            )
        return self


Antenna = S1528 | S1528Small | S1528Taylor | S672 | S1428 | Parabolic | Tabulated | Grid


class FixedBeam(Section):
    azimuth_deg: Latitude
    elevation_deg: Latitude
    colour: Annotated[int, _between(0, 1_000_000)]  # beams of one colour share a frequency
    polarisation: Literal["A", "B"]
    power_offset_db: Annotated[float, _between(-100, 100)] = 0.0
    major_axis_deg: Roll | None = None  # in place of the antenna's orientation

    @property
    def nadir_angle_deg(self) -> float:
        cosines = np.cos(np.radians([self.azimuth_deg, self.elevation_deg]))
        return float(np.degrees(np.arccos(cosines.prod())))


class Beams(Section):
    pointing: Literal["steered", "fixed"]
    n_co: Count
    n_cross: Annotated[int, _between(0, 1000)]
    n_lit: Count | None = None
    power_dbw: Level | None = None
    power_dbw_by_elevation: (
        Annotated[tuple[tuple[Quadrant, Level], ...], AfterValidator(_table)] | None
    ) = None
    total_power_dbw: Level | None = None
    min_elevation_deg: Quadrant
    min_separation_deg: Annotated[float, _between(0, 60)] | None = None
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
        Annotated[tuple[tuple[Latitude, Quadrant], ...], AfterValidator(_table)] | None
    ) = None
    cell_radius_deg: Annotated[float, _between(0, 45)] | None = None
    cell_radius_km: Annotated[float, _between(0, 3000)] | None = None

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

    id: Annotated[int, _between(-1, 999_999_999)]  # ES_ID; -1 is a typical station
    min_elevation_deg: Quadrant
    power_dbw: Level | None = None
    power_dbw_by_latitude: (
        Annotated[tuple[tuple[Latitude, Level], ...], AfterValidator(_table)] | None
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
            for key in (*_Antenna.model_fields, "major_axis", "major_axis_deg"):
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
