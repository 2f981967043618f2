"""Positions and angles (D6.1, D6.2, D6.4).

Vectors are Earth-fixed, in km, along the last axis, with X through Greenwich and Z north.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Numbers
from reference_engine.basics.constants import EARTH_RADIUS_KM, EARTH_RATE_DEG_S, GSO_RADIUS_KM

# A direction whose unit vector is this near a meridian plane ties the two halves of the arc.
MERIDIAN_TIE = 1e-12

# What nearest_on_circle_rad does. The fast path has a compiled one.
Solver = Callable[[Floats, Floats, Numbers, Numbers, Numbers], Floats]


class ArcAngle(NamedTuple):
    """α or X, and the point of the GSO arc that gives it (D6.4.4.1)."""

    angle_deg: Floats
    delta_long_deg: Floats
    arc_lon_deg: Floats


def wrap_deg(angle_deg: Numbers) -> Floats:
    """The same angle in (-180, 180]."""
    return np.asarray(180 - np.mod(180 - np.asarray(angle_deg), 360))


def dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", a, b))


def norm(vector: Floats) -> Floats:
    return np.asarray(np.sqrt(dot(vector, vector)))


def unit(vector: Floats) -> Floats:
    return vector / norm(vector)[..., None]


def angle_between_deg(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.degrees(np.arctan2(norm(np.cross(a, b)), dot(a, b))))


def position_km(lat_deg: Numbers, lon_deg: Numbers, radius_km: Numbers = EARTH_RADIUS_KM) -> Floats:
    """Eqs (8) to (10)."""
    lat, lon, radius = np.broadcast_arrays(np.radians(lat_deg), np.radians(lon_deg), radius_km)
    across = radius * np.cos(lat)
    return np.stack([across * np.cos(lon), across * np.sin(lon), radius * np.sin(lat)], axis=-1)


def gso_km(lon_deg: Numbers) -> Floats:
    return position_km(0.0, lon_deg, GSO_RADIUS_KM)


def latitude_deg(position: Floats) -> Floats:
    """Eq. (7)."""
    across = np.hypot(position[..., 0], position[..., 1])
    return np.asarray(np.degrees(np.arctan2(position[..., 2], across)))


def longitude_deg(position: Floats) -> Floats:
    """Eqs (5) and (6)."""
    return np.asarray(np.degrees(np.arctan2(position[..., 1], position[..., 0])))


def local_axes(position: Floats) -> tuple[Floats, Floats, Floats]:
    """The unit vectors east, north and up at a position."""
    lon = np.radians(longitude_deg(position))
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], axis=-1)
    up = unit(position)
    return east, np.cross(up, east), up


def horizon_km(position: Floats) -> Floats:
    """D6.4.2."""
    return np.asarray(np.sqrt(np.maximum(dot(position, position) - EARTH_RADIUS_KM**2, 0)))


def in_sight(a: Floats, b: Floats) -> Bools:
    """D6.4.3, between two space stations."""
    return np.asarray(norm(a - b) < horizon_km(a) + horizon_km(b))


def above_horizon(station: Floats, satellite: Floats) -> Bools:
    """D6.4.3 from the ground, where the station's own horizon distance is zero."""
    return np.asarray(dot(satellite, station) > dot(station, station))


def station_angles_deg(station: Floats, target: Floats) -> tuple[Floats, Floats]:
    """Azimuth (0 to 360, clockwise from north) and elevation at an earth station (D6.4.5)."""
    east, north, up = (dot(target - station, axis) for axis in local_axes(station))
    azimuth = np.mod(np.degrees(np.arctan2(east, north)), 360)
    return azimuth, np.degrees(np.arctan2(up, np.hypot(east, north)))


def satellite_angles_deg(satellite: Floats, target: Floats) -> tuple[Floats, Floats]:
    """Azimuth (positive east) and elevation (positive north) from a satellite's nadir (D6.4.5)."""
    east, north, up = (dot(target - satellite, axis) for axis in local_axes(satellite))
    return np.degrees(np.arctan2(east, -up)), np.degrees(np.arctan2(north, np.hypot(east, up)))


def plane_angle_deg(station: Floats, boresight: Floats, target: Floats) -> Floats:
    """θ of Rec. ITU-R BO.1443: around the boresight, 0 to the right and 90 up.

    A dish that points at the zenith is taken to have come there facing south.
    """
    east, _, up = local_axes(station)
    forward = unit(boresight - station)
    right = np.cross(forward, up)
    right = unit(np.where(norm(right)[..., None] < 1e-12, -east, right))
    to_target = target - station
    angle = np.arctan2(dot(to_target, np.cross(right, forward)), dot(to_target, right))
    return np.asarray(np.mod(np.degrees(angle), 360))


def ground_point_km(satellite: Floats, theta_deg: Numbers, phi_deg: Numbers) -> Floats:
    """Where a ray meets the Earth: φ from nadir, θ from east towards north (D3.1.3.1).

    A ray that passes the limb gives its point of closest approach.
    """
    east, north, up = local_axes(satellite)
    theta, phi = np.radians(theta_deg)[..., None], np.radians(phi_deg)[..., None]
    ray = np.sin(phi) * (np.cos(theta) * east + np.sin(theta) * north) - np.cos(phi) * up
    radius = norm(satellite)[..., None]
    half_chord = np.sqrt(np.maximum(EARTH_RADIUS_KM**2 - (radius * np.sin(phi)) ** 2, 0))
    return np.asarray(satellite + (radius * np.cos(phi) - half_chord) * ray)


def nadir_angle_deg(radius_km: Numbers, elevation_deg: Numbers) -> Floats:
    """The angle from nadir to the ground points that see a satellite at an elevation (D3.1.3.3)."""
    sine = EARTH_RADIUS_KM / np.asarray(radius_km) * np.cos(np.radians(elevation_deg))
    return np.asarray(np.degrees(np.arcsin(np.minimum(sine, 1))))


def coverage_angle_deg(radius_km: Numbers, elevation_deg: Numbers) -> Floats:
    """The angle at the Earth's centre between a satellite and those points (D3.2.3.6)."""
    return np.asarray(90 - elevation_deg - nadir_angle_deg(radius_km, elevation_deg))


def angular_velocity_rad_s(observer: Floats, satellite: Floats, velocity_km_s: Floats) -> Floats:
    """D3.1.3.4: a satellite's apparent rate, from a point that turns with the Earth."""
    spin = np.array([0, 0, np.radians(EARTH_RATE_DEG_S)])
    offset = satellite - observer
    return norm(np.cross(offset, velocity_km_s - np.cross(spin, observer))) / dot(offset, offset)


def spreading_db(distance_km: Numbers) -> Floats:
    """10 log(4πd²), with d in metres (D5.2.6 step 21)."""
    return np.asarray(10 * np.log10(4 * np.pi * np.square(distance_km)) + 60)


def alpha(station: Floats, satellite: Floats, solver: Solver | None = None) -> ArcAngle:
    """α at a station: the least angle between the satellite and the visible GSO arc."""
    station, satellite = np.broadcast_arrays(station, satellite)
    return _arc_angle(station, visible_arc_rad(station, 0.0), station, satellite, solver)


def x_angle(station: Floats, satellite: Floats, solver: Solver | None = None) -> ArcAngle:
    """X at a satellite: the least angle between the line from the station and the visible arc."""
    station, satellite = np.broadcast_arrays(station, satellite)
    limb = np.arccos(np.minimum(EARTH_RADIUS_KM / norm(satellite), 1))
    return _arc_angle(satellite, visible_arc_rad(satellite, limb), station, satellite, solver)


def visible_arc_rad(observer: Floats, limb_rad: Numbers) -> Floats:
    """Half the span in longitude of the arc that an observer sees (D6.4.4.2)."""
    reach = np.arccos(EARTH_RADIUS_KM / GSO_RADIUS_KM) + limb_rad
    cosine = np.cos(reach) / np.cos(np.radians(latitude_deg(observer)))
    return np.asarray(np.arccos(np.clip(cosine, -1, 1)))


def arc_sign(station: Floats, satellite: Floats) -> Floats:
    """The sign of α and X: positive when the satellite appears south of the arc (D6.4.4.1).

    S.1503-3 prints "positive" for both southern branches and omits the equator. This is the rule
    of S.1503-4, which is continuous across the equator.
    """
    line = satellite - station
    height, climb = station[..., 2], line[..., 2]
    crosses = height * climb < 0
    crossing = station - (height / np.where(crosses, climb, 1))[..., None] * line
    inside = crosses & (norm(crossing) < GSO_RADIUS_KM)
    south = np.where(height == 0, climb <= 0, inside == (height > 0))
    return np.where(south, 1.0, -1.0)


def _arc_angle(
    observer: Floats, half_span: Floats, station: Floats, satellite: Floats, solver: Solver | None
) -> ArcAngle:
    line = unit(satellite - station)
    theta = (solver or nearest_on_circle_rad)(observer, line, GSO_RADIUS_KM, 0.0, half_span)
    observer_lon, satellite_lon = longitude_deg(observer), longitude_deg(satellite)
    arc_lon = observer_lon + np.degrees(theta)
    # Of two arc points that tie, the one with the positive ΔLong is taken.
    tie = np.abs(dot(line, local_axes(observer)[0])) < MERIDIAN_TIE
    mirror = tie & (wrap_deg(arc_lon - satellite_lon) < 0)
    arc_lon = wrap_deg(np.where(mirror, 2 * observer_lon - arc_lon, arc_lon))
    angle = angle_between_deg(line, gso_km(arc_lon) - observer)
    signed = arc_sign(station, satellite) * angle
    return ArcAngle(signed, wrap_deg(arc_lon - satellite_lon), arc_lon)


def nearest_on_circle_rad(
    observer: Floats, line: Floats, radius_km: Numbers, z_km: Numbers, half_span_rad: Numbers
) -> Floats:
    """The point of a parallel that appears nearest a direction, by the quartic of D6.4.4.4.

    The parallel has this radius about the Z axis and this height above the equatorial plane.
    The answer is its longitude less the observer's, within the half span. It serves α, X and β.
    """
    # In a frame with the observer at longitude 0, so that G = 0, and in units of the radius.
    east = local_axes(observer)[0]
    outward = np.cross(east, [0.0, 0.0, 1.0])
    p, z = dot(observer, outward) / radius_km, (observer[..., 2] - z_km) / radius_km
    B, C = dot(line, outward), dot(line, east)
    A, E, F = -(B * p + line[..., 2] * z), 1 + p * p + z * z, -2 * p
    a, b, c, d, e = -2 * C * E, B * F, 2 * C * F, A * F - 2 * B * E, -C * F
    a4 = np.maximum(e * e + b * b, 1e-24)
    lower = [
        2 * (d * e + a * b),
        d * d + 2 * c * e + a * a - b * b,
        2 * (c * d - a * b),
        c * c - a * a,
    ]
    companion = np.zeros((*a4.shape, 4, 4))
    companion[..., 0, :] = -np.stack(lower, axis=-1) / a4[..., None]
    companion[..., [1, 2, 3], [0, 1, 2]] = 1
    roots = np.arcsin(np.clip(np.linalg.eigvals(companion).real, -1, 1))

    span = np.broadcast_to(half_span_rad, a4.shape)[..., None]
    A, B, C, E, F, a, b, c, d, e = (v[..., None] for v in (A, B, C, E, F, a, b, c, d, e))

    def polish(theta: Floats) -> Floats:
        # Squaring doubled the roots and halved their precision; Newton's method on the
        # condition before squaring restores it.
        sin, cos = np.sin(theta), np.cos(theta)
        value = c + d * sin + e * sin * sin - cos * (a + b * sin)
        slope = (d + 2 * e * sin - b * cos) * cos + sin * (a + b * sin)
        step = np.divide(value, slope, out=np.zeros_like(value), where=slope < 0)
        return np.asarray(np.clip(theta - np.where(np.abs(step) < 1e-2, step, 0), -span, span))

    behind = np.copysign(np.pi, roots) - roots
    inner = polish(polish(np.clip(np.concatenate([roots, behind], axis=-1), -span, span)))
    thetas = np.concatenate([inner, span, -span], axis=-1)
    closeness = (A + B * np.cos(thetas) + C * np.sin(thetas)) / np.sqrt(E + F * np.cos(thetas))
    best = np.take_along_axis(thetas, closeness.argmax(axis=-1)[..., None], axis=-1)
    return polish(best)[..., 0]
