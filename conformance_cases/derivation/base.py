"""What every part of the derivation shares: the constants of Table 2 and the readings."""

import functools
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]
Array = NDArray[Any]

DEFAULT_READINGS = {
    "run_period": "nodal",
    "long_run_tracks": "kept",
    "artificial_precession": "printed",
    "f672": "printed",
    "limit": "points",
    "gain_set": "printed",
    "boresight": "limit",
}


class Base:
    EARTH_KM = 6378.145
    GSO_KM = 42164.2
    MU = 3.986012e5
    J2 = 0.001082636
    EARTH_DEG_S = 4.1780745823e-3
    LIGHT_M_S = 299792458.0

    def __init__(self, edition: int = 3, readings: Mapping[str, str] | None = None) -> None:
        self.edition = edition
        self.readings = DEFAULT_READINGS | dict(readings or {})

    def answer(self, op: str, given: Json) -> Json:
        """The output of one operation of the protocol."""
        output: Json = getattr(self, f"op_{op}")(given)
        return output


@functools.lru_cache(maxsize=4096)
def exact(number: float) -> Fraction:
    """The decimal that was written, not the binary number nearest to it."""
    return Fraction(repr(float(number)))


def sind(degrees: Any) -> Any:
    return np.sin(np.radians(degrees))


def cosd(degrees: Any) -> Any:
    return np.cos(np.radians(degrees))


def wrap(degrees: Any) -> Any:
    return 180 - (180 - degrees) % 360


def length(vectors: Array) -> Any:
    return np.sqrt((vectors * vectors).sum(axis=-1))


def unit(vectors: Array) -> Any:
    return vectors / length(vectors)[..., None]


def between(first: Array, second: Array) -> Any:
    """The angle in degrees between two vectors, by Kahan's half-angle formula."""
    u, v = unit(first), unit(second)
    return np.degrees(2 * np.arctan2(length(u - v), length(u + v)))


def point(lat: Any, lon: Any, radius: Any) -> Array:
    lat, lon, radius = np.broadcast_arrays(lat, lon, radius)
    across = radius * cosd(lat)
    return np.stack([across * cosd(lon), across * sind(lon), radius * sind(lat)], axis=-1)


def latitude(vectors: Array) -> Any:
    return np.degrees(np.arctan2(vectors[..., 2], np.hypot(vectors[..., 0], vectors[..., 1])))


def longitude(vectors: Array) -> Any:
    return np.degrees(np.arctan2(vectors[..., 1], vectors[..., 0]))


def meet_sphere(origin: Array, direction: Array, radius: Any, far: bool = True) -> Any:
    """Where a line leaves (or enters) a sphere about the Earth's centre."""
    along = (origin * direction).sum(axis=-1)
    half_chord = np.sqrt(np.maximum(along**2 + radius**2 - length(origin) ** 2, 0))
    return origin + ((half_chord if far else -half_chord) - along)[..., None] * direction
