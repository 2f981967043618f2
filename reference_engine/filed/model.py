"""A checked filing, as the engine takes it (B3, B4). Every value is frozen."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.filed.masks import EirpMask, PfdMask, StationMask
from reference_engine.filed.operating import OperatingParameters

Direction = Literal["down", "up", "is"]


@dataclass(frozen=True)
class Orbit:
    """What the planes of one sub-constellation share (B3.1, D6.3.7)."""

    apogee_km: float  # heights above the surface; equal for a circular orbit
    perigee_km: float
    inclination_deg: float
    min_height_km: float = 0.0  # H_MIN
    perigee_deg: float = 0.0  # ω
    repeat_s: float | None = None  # None unless station keeping makes the track repeat
    keep_range_deg: float = 0.0  # W_delta
    precession_deg_s: float | None = None  # the filed inertial node rate, positive eastward

    @property
    def a_km(self) -> float:
        return EARTH_RADIUS_KM + (self.apogee_km + self.perigee_km) / 2

    @property
    def e(self) -> float:
        return (self.apogee_km - self.perigee_km) / (2 * self.a_km)

    @property
    def top_latitude_deg(self) -> float:
        """The highest latitude reached, which is not the inclination of a retrograde orbit."""
        return min(self.inclination_deg, 180 - self.inclination_deg)


@dataclass(frozen=True)
class Satellite:
    """One space station at the start of the simulation (B3.2)."""

    orb_id: int
    sat_id: int
    orbit: Orbit
    node_deg: float  # longitude of the ascending node, from Greenwich
    phase_deg: float  # from the ascending node: ω + v


@dataclass(frozen=True)
class Band:
    """A range of frequencies over which the masks and the operating parameters do not change.

    Bands may overlap. Each is then an alternative that is examined apart, never added.
    """

    direction: ClassVar[Direction]
    low_mhz: float
    high_mhz: float
    scenario: str


@dataclass(frozen=True)
class DownlinkBand(Band):
    direction = "down"
    parameters: OperatingParameters
    masks: tuple[PfdMask | None, ...]  # one for each satellite; None where it is silent


@dataclass(frozen=True)
class InterSatelliteBand(Band):
    direction = "is"
    masks: tuple[EirpMask | None, ...]  # one for each satellite; None where it is silent


@dataclass(frozen=True)
class Station:
    """A transmitting non-GSO earth station."""

    mask: StationMask
    name: str = ""
    beamwidth_deg: float | None = None  # as filed; otherwise it is read from the mask
    site_deg: tuple[float, float] | None = None  # latitude and longitude; None if typical


@dataclass(frozen=True)
class UplinkBand(Band):
    direction = "up"
    parameters: OperatingParameters
    stations: tuple[Station, ...]  # one typical station, or specific ones only (C4.1)
    receivers: tuple[bool, ...]  # one for each satellite: whether these stations work with it


AnyBand = DownlinkBand | UplinkBand | InterSatelliteBand


@dataclass(frozen=True)
class Filing:
    """One notice, or one of its mutually exclusive configurations."""

    notice_id: int
    name: str
    satellites: tuple[Satellite, ...]  # in the order of the database
    bands: tuple[AnyBand, ...]
    configuration: str | None = None


@dataclass(frozen=True)
class Geometry:
    """The victim: a GSO earth station or a satellite's boresight, and the GSO satellite."""

    lat_deg: float
    lon_deg: float
    gso_lon_deg: float


@dataclass(frozen=True)
class LargeStation:
    """A specific GSO earth station that No. 9.7A or 9.7B may protect, in one band (D2.2)."""

    notice_id: int
    name: str
    geometry: Geometry
    low_mhz: float
    high_mhz: float
    gain_dbi: float
    noise_k: float
    emission_bandwidth_mhz: float
    dish_m: float | None = None
    beamwidth_deg: float | None = None
    doubted: tuple[str, ...] = ()  # which of gain, noise_t and bdwdth look like slips
