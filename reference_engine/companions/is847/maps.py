"""Contours on the globe: positions, the envelope of § 9, and polygons for a flat map."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.basics.errors import InputError
from reference_engine.physics.geometry import (
    angle_between_deg,
    latitude_deg,
    local_axes,
    longitude_deg,
    position_km,
)

EARTH_RADIUS_KM = 6371.0  # the mean radius; IS.847 gives none
_WIDEST_AREA_KM = 8000.0

Point = tuple[float, float]  # longitude and latitude
Ring = tuple[Point, ...]


def _axes(origin: Point) -> tuple[Floats, Floats, Floats]:
    return local_axes(position_km(origin[1], origin[0], 1.0))


def travel(origin: Point, azimuth_deg: Floats, distance_km: Floats) -> tuple[Floats, Floats]:
    """The longitudes and latitudes reached along great circles."""
    east, north, up = _axes(origin)
    azimuth, arc = np.radians(azimuth_deg)[:, None], distance_km[:, None] / EARTH_RADIUS_KM
    there = up * np.cos(arc) + (east * np.sin(azimuth) + north * np.cos(azimuth)) * np.sin(arc)
    return longitude_deg(there), latitude_deg(there)


def bearing(origin: Point, lon_deg: Numbers, lat_deg: Numbers) -> tuple[Floats, Floats]:
    """The azimuths and distances of points: the inverse of ``travel``."""
    east, north, up = _axes(origin)
    there = position_km(lat_deg, lon_deg, 1.0)
    azimuth = np.degrees(np.arctan2(there @ east, there @ north)) % 360
    return azimuth, np.radians(angle_between_deg(there, up)) * EARTH_RADIUS_KM


def centre(points: Sequence[Point]) -> Point:
    if len(points) == 1:
        return points[0]
    lon, lat = np.array(points).T
    mean = position_km(lat, lon, 1.0).mean(axis=0)
    return float(longitude_deg(mean)), float(latitude_deg(mean))


def envelope(origin: Point, lon_deg: Floats, lat_deg: Floats) -> tuple[Floats, Floats]:
    """§ 9: the great circles that enclose all the points, as azimuths and distances.

    They are the convex hull in the gnomonic projection, where great circles are straight.
    """
    from scipy.spatial import ConvexHull

    azimuth, distance = bearing(origin, lon_deg, lat_deg)
    if distance.max() > _WIDEST_AREA_KM:
        raise InputError(
            f"sites: the contours reach {distance.max():.0f} km from the middle of the area, and "
            f"the range is 0 to {_WIDEST_AREA_KM:.0f} km. Divide the area between studies."
        )
    hull = ConvexHull(np.tan(distance / EARTH_RADIUS_KM)[:, None] * _headings(azimuth))
    corners = np.round(azimuth[hull.vertices], 7) % 360
    azimuths: Floats = np.unique(np.r_[np.arange(0, 360, 0.5), corners])
    nearness = _headings(azimuths) @ hull.equations[:, :2].T / -hull.equations[:, 2]
    return azimuths, np.arctan(1 / nearness.max(axis=1)) * EARTH_RADIUS_KM


def _headings(azimuth_deg: Floats) -> Floats:
    return np.stack([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))], axis=-1)


def polygons(lon_deg: Floats, lat_deg: Floats) -> tuple[Ring, ...]:
    """A clockwise outline as closed anticlockwise rings, cut at 180° (RFC 7946, § 3.1.9)."""
    # A vertex on the cut would belong to both sides, so it moves 0.1 m.
    lons = np.clip(np.round(lon_deg[::-1], 6), -179.999999, 179.999999).tolist()
    points: list[Point] = list(zip(lons, np.round(lat_deg[::-1], 6).tolist(), strict=True))
    pieces = [[points[0]]]
    for (lon, lat), following in pairwise([*points, points[0]]):
        if abs(following[0] - lon) > 180:
            edge = math.copysign(180, lon)
            crossing = lat + (following[1] - lat) * (edge - lon) / (following[0] + 2 * edge - lon)
            pieces[-1].append((edge, crossing))
            pieces.append([(-edge, crossing)])
        pieces[-1].append(following)
    if len(pieces) == 1:
        return (tuple(pieces[0]),)
    pieces[0] = pieces.pop()[:-1] + pieces[0]

    # Each piece ends on the map's edge. Going anticlockwise from there leads to the next piece.
    rings = []
    while pieces:
        ring = pieces.pop()
        while True:
            end = _round_the_edge(ring[-1])
            onward = min([ring, *pieces], key=lambda piece: (_round_the_edge(piece[0]) - end) % 360)
            if onward[0][0] != ring[-1][0]:  # by way of a pole
                side = ring[-1][0]
                ring += [(side, side / 2), (-side, side / 2)]
            if onward is ring:
                break
            pieces.remove(onward)
            ring += onward
        rings.append((*ring, ring[0]))
    return tuple(rings)


def _round_the_edge(point: Point) -> float:
    """0 to 180 up the eastern edge of the map, then 180 to 360 down the western."""
    lon, lat = point
    return 90 + lat if lon > 0 else 270 - lat
