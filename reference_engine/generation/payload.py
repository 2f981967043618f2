"""What an operator knows of a transmitter: the input of Part C. Keys are those of the TOML file."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator, model_validator

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.physics.geometry import nadir_angle_deg

Form = Literal["alpha", "X", "azimuth_elevation", "satellite_eirp", "station_eirp"]
Table = tuple[tuple[float, float], ...]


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


class S1528(_Antenna):
    pattern: Literal["S.1528"]
    peak_dbi: Peak
    beamwidth_deg: Beamwidth
    sidelobe_db: Literal[-15, -20, -25, -30]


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


Antenna = S1528 | S672 | S1428 | Parabolic | Tabulated | Grid


class FixedBeam(Section):
    azimuth_deg: Latitude
    elevation_deg: Latitude
    colour: Annotated[int, _between(0, 1_000_000)]  # beams of one colour share a frequency
    polarisation: Literal["A", "B"]
    power_offset_db: Annotated[float, _between(-100, 100)] = 0.0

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
            self.refuse("attitude", "fixed", because="for steered beams")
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
        names = [get_args(each.model_fields["pattern"].annotation)[0] for each in get_args(Antenna)]
        if isinstance(keys, dict) and keys.get("pattern") not in names:
            fault = f"{keys['pattern']!r} is not known" if "pattern" in keys else "is missing"
            raise ValueError(f"pattern {fault}. Use one of: {', '.join(names)}")
        return keys

    @model_validator(mode="after")
    def _one_transmitter(self) -> Self:
        if self.mask.form == "station_eirp":
            self.need_one("station")
            self.refuse("orbit", "beams", "avoidance", because='with mask.form "station_eirp"')
            for key in _Antenna.model_fields:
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
        return self
