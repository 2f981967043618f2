"""What the three searches have in common: their answer, their ranking and the longitude shift."""

import math
from dataclasses import dataclass, replace

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers, times_of
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.readings import DEFAULT_READINGS, Readings
from reference_engine.filed.model import Geometry, Orbit, Satellite
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import Motion, nodal_period_s

GRID_STEP_DEG = 0.1  # D3
ROOT_TOLERANCE_RAD = 1e-5
BIN_ROUNDING = 0.5 + 1e-9  # to the nearest 0.1 dB; a level exactly between goes up
# Angular velocities are compared in whole steps, so that rounding cannot decide between mirror
# images, of which the first found is kept.
VELOCITY_STEPS_PER_RAD_S = 1e11
_RADII = 129  # at which an equatorial ellipse is tried


@dataclass(frozen=True)
class WorstCase:
    geometry: Geometry
    single_entry_db: float | None  # in the base bandwidth; None if nothing was found to count
    satellite: int | None = None  # if set, the geometry is to be shifted so that it meets this one
    satellite_lat_deg: float = 0.0
    satellite_lon_deg: float = 0.0
    idle_stations: tuple[int, ...] = ()  # specific uplink stations found never to transmit
    # Where the text allows several rankings: that which this geometry won, and the winners of the
    # others, which must be simulated too.
    ranking: str = ""
    rivals: tuple["WorstCase", ...] = ()
    runners_up: tuple[Geometry, ...] = ()  # the best of each specific station, for a survey to try
    satellite_radius_km: float = (
        0.0  # if set, the shift meets the satellite here and at any latitude
    )


def is_flat_ellipse(orbit: Orbit) -> bool:
    """An equatorial ellipse. The searches go by latitude, which says nothing of its height, so the
    radius stands for the latitude there."""
    return bool(orbit.e and not orbit.top_latitude_deg)


def operating_radii_km(orbit: Orbit, count: int) -> Floats:
    lowest_km = min(max(orbit.perigee_km, orbit.min_height_km), orbit.apogee_km)
    return np.asarray(EARTH_RADIUS_KM + np.linspace(orbit.apogee_km, lowest_km, count))


def as_searched(orbit: Orbit) -> list[Orbit]:
    """The orbit itself or, for an equatorial ellipse, copies that are turned so that the one place
    which a search by latitude tries is at each of many radii."""
    if not is_flat_ellipse(orbit):
        return [orbit]
    semi_latus_km = orbit.a_km * (1 - orbit.e**2)
    cosines = ((semi_latus_km / operating_radii_km(orbit, _RADII) - 1) / orbit.e).clip(-1, 1)
    return [replace(orbit, perigee_deg=-math.degrees(math.acos(one))) for one in cosines.tolist()]


def radius_to_meet_km(orbit: Orbit, position_km: Floats) -> float:
    """The ``satellite_radius_km`` of a worst case that has the satellite here."""
    return float(geo.norm(position_km)) if is_flat_ellipse(orbit) else 0.0


def nearest_bin(level_db: Numbers) -> Floats:
    return np.asarray(np.floor(np.multiply(level_db, 10) + BIN_ROUNDING))


def velocity_rank(observer: Floats, satellite: Floats, velocity_km_s: Floats) -> Floats:
    rate = geo.angular_velocity_rad_s(observer, satellite, velocity_km_s)
    return np.asarray(np.rint(rate * VELOCITY_STEPS_PER_RAD_S))


def gso_min_elevation_deg(frequency_mhz: float) -> float:
    """Table 8."""
    return 20.0 if frequency_mhz >= 17000 else 10.0


def table_8_beamwidth_deg(frequency_mhz: float) -> float:
    return 1.55 if frequency_mhz >= 17000 else 4.0 if frequency_mhz >= 10000 else 1.5


@dataclass(frozen=True)
class Coverage:
    """Table 9: how far from nadir a GSO satellite's beam may point."""

    edge_deg: float  # φ_EOC
    boresight_deg: float  # φ_BS
    geocentric_deg: float  # χ of φ_BS

    @classmethod
    def of(
        cls, beamwidth_deg: float, frequency_mhz: float, readings: Readings = DEFAULT_READINGS
    ) -> "Coverage":
        """The beam of a limit is not always the one that Table 8 has for its band."""
        if readings.boresight == "table9":
            beamwidth_deg = table_8_beamwidth_deg(frequency_mhz)
        edge_deg = float(geo.nadir_angle_deg(GSO_RADIUS_KM, gso_min_elevation_deg(frequency_mhz)))
        boresight = math.radians(max(edge_deg - beamwidth_deg / 2, 0))
        chi = math.asin(GSO_RADIUS_KM / EARTH_RADIUS_KM * math.sin(boresight)) - boresight
        return cls(edge_deg, math.degrees(boresight), math.degrees(chi))


def shifted(worst: WorstCase, satellites: tuple[Satellite, ...], timing: Timing) -> Geometry:
    """D3: turn the geometry to where the satellite is at its nearest sample to the latitude found,
    during its first orbit under the full model. The earliest sample wins a tie. On an equatorial
    ellipse the radius stands for the latitude."""
    if worst.satellite is None:
        return worst.geometry
    satellite = satellites[worst.satellite]
    motion = Motion.of([satellite], timing.run_s, timing.precession_deg_s)
    orbit, block = satellite.orbit, 2**18
    varies = orbit.top_latitude_deg or worst.satellite_radius_km
    samples = math.floor(nodal_period_s(orbit) / timing.step_s) + 1 if varies else 1
    least, lon_deg = math.inf, 0.0
    for first in range(0, samples, block):
        track = motion.positions_km(
            times_of(np.arange(first, min(first + block, samples)), timing.step_s)
        )
        miss = np.abs(geo.latitude_deg(track[:, 0]) - worst.satellite_lat_deg)
        if worst.satellite_radius_km:
            miss = np.abs(geo.norm(track[:, 0]) - worst.satellite_radius_km)
            miss[~motion.high_enough(track)[:, 0]] = math.inf
        if miss.min() < least:
            least, lon_deg = miss.min(), float(geo.longitude_deg(track[miss.argmin(), 0]))
    found, shift_deg = worst.geometry, lon_deg - worst.satellite_lon_deg
    return Geometry(
        found.lat_deg,
        float(geo.wrap_deg(found.lon_deg + shift_deg)),
        float(geo.wrap_deg(found.gso_lon_deg + shift_deg)),
    )
