"""An earth station as kernels see it: at longitude 0, with east along the Y axis."""

import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.fast.arc import Vector
from reference_engine.examination.fast.jit import inline, part
from reference_engine.examination.fast.maths import DEG, angle_deg, asin, atan2
from reference_engine.examination.fast.tables import Lines, line_at, pack_curves
from reference_engine.filed.operating import OperatingParameters
from reference_engine.physics import geometry as geo


class Site(NamedTuple):
    lon: float  # in radians: the longitude of the frame's X axis
    cos_lat: float
    sin_lat: float
    gso_x: float  # the unit vector to the GSO satellite
    gso_y: float
    gso_z: float
    sin_lowest: float  # of the least and the greatest minimum elevation
    sin_highest: float
    elevation_row: int  # of the lines that give the minimum elevation by azimuth
    zone_in_x: bool


def site_of(
    lat_deg: float, lon_deg: float, gso_lon_deg: float, parameters: OperatingParameters
) -> tuple[Site, Lines]:
    """The site, and its minimum elevation by azimuth."""
    to_gso = geo.unit(geo.gso_km(gso_lon_deg - lon_deg) - geo.position_km(lat_deg, 0.0))
    elevation = parameters.min_elevation_deg.row(lat_deg)
    site = Site(
        math.radians(lon_deg),
        math.cos(math.radians(lat_deg)),
        math.sin(math.radians(lat_deg)),
        float(to_gso[0]),
        float(to_gso[1]),
        float(to_gso[2]),
        math.sin(math.radians(min(elevation.values))),
        math.sin(math.radians(max(elevation.values))),
        0,
        parameters.exclusion_angle == "X",
    )
    return site, pack_curves([elevation])


def zenith(site: Site) -> Floats:
    return np.array([site.cos_lat, 0.0, site.sin_lat])


@inline
def in_sight(site: Site, x: float, z: float) -> bool:
    """D6.4.3."""
    return x * site.cos_lat + z * site.sin_lat > EARTH_RADIUS_KM


@inline
def line_to(cos_lat: float, sin_lat: float, x: float, y: float, z: float) -> tuple[Vector, float]:
    """The unit vector from a station to a point, and the distance."""
    dx, dz = x - EARTH_RADIUS_KM * cos_lat, z - EARTH_RADIUS_KM * sin_lat
    distance = math.sqrt(dx * dx + y * y + dz * dz)
    scale = 1 / distance
    return (dx * scale, y * scale, dz * scale), distance


@inline
def direction_to(site: Site, x: float, y: float, z: float) -> Vector:
    line, _ = line_to(site.cos_lat, site.sin_lat, x, y, z)
    return line


@inline
def from_local(site: Site, east: float, north: float, up: float) -> Vector:
    return up * site.cos_lat - north * site.sin_lat, east, up * site.sin_lat + north * site.cos_lat


@inline
def to_local(site: Site, line: Vector) -> Vector:
    """East, north and up."""
    x, y, z = line
    return y, z * site.cos_lat - x * site.sin_lat, x * site.cos_lat + z * site.sin_lat


@inline
def off_axis_deg(site: Site, line: Vector) -> float:
    """The angle from the GSO satellite."""
    return angle_deg(line[0], line[1], line[2], site.gso_x, site.gso_y, site.gso_z)


@inline
def azimuth_deg(cos_lat: float, sin_lat: float, line: Vector) -> float:
    azimuth = DEG * atan2(line[1], line[2] * cos_lat - line[0] * sin_lat)
    return azimuth + 360 if azimuth < 0 else azimuth


@part
def _clears_by_azimuth(site: Site, elevation: Lines, line: Vector, sine: float) -> bool:
    azimuth = azimuth_deg(site.cos_lat, site.sin_lat, line)
    return DEG * asin(sine) >= line_at(elevation, site.elevation_row, azimuth)


@inline
def clears_elevation(site: Site, elevation: Lines, line: Vector) -> bool:
    sine = line[0] * site.cos_lat + line[2] * site.sin_lat
    if sine >= site.sin_highest:
        return True
    return sine >= site.sin_lowest and _clears_by_azimuth(site, elevation, line, sine)


@inline
def satellite_angles_deg(line: Vector, satellite: Vector) -> tuple[float, float]:
    """The azimuth and elevation of the station, from the satellite's nadir (D6.4.5)."""
    x, y, z = satellite
    across = math.sqrt(x * x + y * y)
    radius = math.sqrt(across * across + z * z)
    east = (line[0] * y - line[1] * x) / across
    outward = (line[0] * x + line[1] * y) / across
    down, north = (
        (outward * across + line[2] * z) / radius,
        (outward * z - line[2] * across) / radius,
    )
    return DEG * atan2(east, down), DEG * atan2(north, math.sqrt(east * east + down * down))
