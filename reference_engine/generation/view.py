"""Where the satellite is, and the directions in which it looks.

The satellite stands at longitude 0. A direction is (φ from nadir, θ from east towards north), as in
D3.1.3.1; C2.3.2 gives the two letters the other way round.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.basics.constants import EARTH_RADIUS_KM, HEIGHT_TOLERANCE_KM
from reference_engine.filed.masks import PfdKind
from reference_engine.generation.kernels import arc_angles_deg
from reference_engine.generation.payload import Orbit
from reference_engine.physics import geometry


class Pose(NamedTuple):
    """A point of the orbit. The southbound pass has the same height, and the opposite heading."""

    lat_deg: float
    radius_km: float
    heading_deg: float = 0.0  # of the northbound pass, clockwise from north

    @property
    def limb_deg(self) -> float:
        return float(geometry.nadir_angle_deg(self.radius_km, 0.0))

    @property
    def position_km(self) -> Floats:
        return geometry.position_km(self.lat_deg, 0.0, self.radius_km)

    def ground_km(self, phi_deg: Numbers, theta_deg: Numbers) -> Floats:
        """The ground point in a direction; past the limb, the point on the limb."""
        phi, theta = np.minimum(phi_deg, self.limb_deg), np.radians(theta_deg)
        central = np.radians(90 - phi - elevation_deg(self.radius_km, phi))
        up, out = EARTH_RADIUS_KM * np.cos(central), EARTH_RADIUS_KM * np.sin(central)
        north, east = out * np.sin(theta), out * np.cos(theta)
        sin, cos = math.sin(math.radians(self.lat_deg)), math.cos(math.radians(self.lat_deg))
        return np.stack([up * cos - north * sin, east, up * sin + north * cos], axis=-1)

    def coordinates_deg(
        self, kind: PfdKind, phi_deg: Numbers, theta_deg: Numbers
    ) -> tuple[Floats, Floats]:
        """The ``b`` and ``c`` at which a pfd mask is read for a direction (D5.1.5)."""
        if kind == "azimuth_elevation":
            return azimuth_elevation_deg(unit_vector(phi_deg, theta_deg))
        ground = self.ground_km(phi_deg, theta_deg)
        return arc_angles_deg(ground, self.position_km, kind == "X_deltaLongitude")


def elevation_deg(radius_km: float, phi_deg: Numbers) -> Floats:
    """The elevation of the satellite from the ground point in a direction; 0 past the limb."""
    cosine = radius_km / EARTH_RADIUS_KM * np.sin(np.radians(np.minimum(phi_deg, 90)))
    return np.asarray(np.degrees(np.arccos(np.minimum(cosine, 1))))


def range_km(radius_km: float, phi_deg: Numbers) -> Floats:
    """The distance to that ground point; past the limb, to the limb."""
    elevation = np.radians(elevation_deg(radius_km, phi_deg))
    along = np.sqrt(radius_km**2 - (EARTH_RADIUS_KM * np.cos(elevation)) ** 2)
    return np.asarray(along - EARTH_RADIUS_KM * np.sin(elevation))


def unit_vector(phi_deg: Numbers, theta_deg: Numbers) -> Floats:
    """(east, north, nadir)."""
    phi, theta = np.radians(phi_deg), np.radians(theta_deg)
    parts = np.sin(phi) * np.cos(theta), np.sin(phi) * np.sin(theta), np.cos(phi)
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def polar_deg(vector: Floats) -> tuple[Floats, Floats]:
    """(φ, θ): the inverse of ``unit_vector``."""
    east, north, nadir = np.moveaxis(vector, -1, 0)
    aside = np.sqrt(east * east + north * north)
    return np.degrees(np.arctan2(aside, nadir)), np.degrees(np.arctan2(north, east))


def azimuth_elevation_deg(vector: Floats) -> tuple[Floats, Floats]:
    """D6.4.5, at the satellite."""
    east, north, nadir = np.moveaxis(vector, -1, 0)
    return np.degrees(np.arctan2(east, nadir)), np.degrees(np.arcsin(np.clip(north, -1, 1)))


def tilt(vector: Floats, towards: Floats) -> Floats:
    """Turn a vector by the shortest rotation that takes nadir to a direction."""
    half = towards + np.array([0.0, 0.0, 1.0])
    along = (geometry.dot(vector, half) / half[..., 2])[..., None]
    return np.asarray(vector - along * half + 2 * vector[..., 2:] * towards)


def turned(vector: Floats, heading_deg: float) -> Floats:
    """As (right, ahead, nadir), for a satellite with this heading."""
    phi_deg, theta_deg = polar_deg(vector)
    return unit_vector(phi_deg, theta_deg + heading_deg)


def about_boresight_deg(vector: Floats, boresight: Floats) -> tuple[Floats, Floats]:
    """The off-axis angle and the roll of a direction, for a beam tilted there from nadir."""
    return polar_deg(tilt(vector, boresight * np.array([-1.0, -1.0, 1.0])))


def centres(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


def spaced(low: float, high: float, step: float) -> Floats:
    """Even steps no longer than ``step``, with both ends."""
    return np.linspace(low, high, max(1, math.ceil((high - low) / step - 1e-9)) + 1)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Cells between rings about nadir and evenly spaced spokes, two of them on the meridian."""

    phi_deg: Floats
    theta_deg: Floats

    @classmethod
    def of(cls, phi_deg: Floats, step_deg: float, *, half: bool = False) -> Self:
        """Spokes about a step apart on the widest ring; ``half`` keeps those to the east."""
        width = math.sin(math.radians(min(phi_deg[-1], 90)))
        east = spaced(-90, 90, step_deg / max(width, 0.25))
        return cls(phi_deg, east if half else np.append(east, east[1:] + 180))

    @property
    def reach_deg(self) -> float:
        """The farthest that a direction lies from the centre of its cell."""
        middle = unit_vector(centres(self.phi_deg), (self.theta_deg[1] - self.theta_deg[0]) / 2)
        corners = unit_vector(np.stack([self.phi_deg[:-1], self.phi_deg[1:]]), 0.0)
        return float(geometry.angle_between_deg(middle, corners).max())


def ring_elevations_deg(radius_km: float, lowest_deg: float, step_deg: float) -> Floats:
    """Rings a step apart at the satellite, and closer near the limb, where the ground runs away."""
    elevations = np.linspace(90, lowest_deg, 1000)
    phi = geometry.nadir_angle_deg(radius_km, elevations)
    along = np.append(0, np.hypot(np.diff(phi), np.diff(elevations) / 3).cumsum())
    return np.asarray(np.interp(spaced(0, along[-1], step_deg), along, elevations))


class Track:
    """The transmitting part of the northbound pass, by the sine of the argument of latitude."""

    def __init__(self, orbit: Orbit) -> None:
        inclination = math.radians(orbit.inclination_deg)
        self._sin, self._cos = max(math.sin(inclination), 1e-12), math.cos(inclination)
        far = EARTH_RADIUS_KM + orbit.top_km
        near = EARTH_RADIUS_KM + (orbit.perigee_km or orbit.top_km)
        self._p_km = 2 * far * near / (far + near)
        self._e = (far - near) / (far + near) * (-1 if orbit.apogee_over == "south" else 1)
        self.top_deg = min(orbit.inclination_deg, 180 - orbit.inclination_deg)
        self.lowest_radius_km = EARTH_RADIUS_KM + orbit.lowest_km
        self._span = (-1.0, 1.0)
        if self._e:
            floor_km = self.lowest_radius_km - HEIGHT_TOLERANCE_KM
            on = min(max((1 - self._p_km / floor_km) / self._e, -1), 1)
            self._span = (on, 1.0) if self._e > 0 else (-1.0, on)

    def pose(self, sine: float) -> Pose:
        return Pose(
            math.degrees(math.asin(self._sin * sine)),
            self._p_km / (1 - self._e * sine),
            math.degrees(math.atan2(self._cos, self._sin * math.sqrt(1 - sine * sine))),
        )

    def sine_at(self, heading_deg: float) -> float:
        """The place in the northern hemisphere with this heading."""
        cosine = self._cos / self._sin / math.tan(math.radians(heading_deg))
        return math.sqrt(max(1 - cosine * cosine, 0))

    def sines(self, low_deg: float, high_deg: float, step_deg: float) -> list[float]:
        """Places between two latitudes, close enough in latitude and height; none if silent."""
        low, high = (math.sin(math.radians(lat)) / self._sin for lat in (low_deg, high_deg))
        low, high = max(low, self._span[0]), min(high, self._span[1])
        if low > high:
            return []
        start, end = self.pose(low), self.pose(high)
        # The limb moves by a step at most, and the range changes by 2% for a step of 1°.
        heights = (pose.radius_km - EARTH_RADIUS_KM for pose in (start, end))
        climb = max(
            abs(end.limb_deg - start.limb_deg) * 2, abs(np.diff(np.log([*heights]))[0]) * 50
        )
        count = max(1, math.ceil(max(end.lat_deg - start.lat_deg, climb) / step_deg - 1e-6))
        latitudes = np.radians(np.linspace(start.lat_deg, end.lat_deg, count + 1))
        return [low, *(np.sin(latitudes[1:-1]) / self._sin).tolist(), high]
