"""A ball of space as a station sees it: the ranges of its angles, and whether it is served."""

import math
from typing import NamedTuple

from reference_engine.basics.constants import GSO_RADIUS_KM
from reference_engine.examination.fast import arc
from reference_engine.examination.fast.arc import EARTH, Vector
from reference_engine.examination.fast.jit import inline, part
from reference_engine.examination.fast.maths import DEG, Range, angle_deg, asin, atan2, sin_cos
from reference_engine.examination.fast.site import Site, azimuth_deg, line_to
from reference_engine.examination.fast.tables import Lines, circular_range, line_range, spread_deg
from reference_engine.examination.fast.track_cells import Ball

_FAR_END = 100.0  # a t beyond which no bound is sought: the arc point is 179° away
# From this radius, in units of the arc's, the two horizons add up to a right angle.
_SEES_HALF_THE_ARC = EARTH / math.sqrt(1 - EARTH**2)


class Patch(NamedTuple):
    line: Vector  # to the centre
    blur: float  # the most, in radians, that a line to the ball differs from it
    elevation: float  # of the centre, in radians
    moved: float  # the ball's radius as an angle at the Earth's centre
    lon_spread_deg: float


class ArcRanges(NamedTuple):
    unsigned: Range  # α or X
    delta_long: Range


@part
def patch_of(site: Site, ball: Ball) -> Patch:
    """Its blur is infinite if the ball is too near or too large for the other bounds."""
    line, distance = line_to(site.cos_lat, site.sin_lat, ball.x, ball.y, ball.z)
    across = math.sqrt(ball.x**2 + ball.y**2)
    radius_km = math.sqrt(across**2 + ball.z**2)
    if ball.radius_km > min(0.9 * distance, 0.5 * radius_km):
        return Patch(line, math.inf, 0.0, math.inf, 180.0)
    moved = asin(ball.radius_km / radius_km)
    elevation = asin(line[0] * site.cos_lat + line[2] * site.sin_lat)
    blur = asin(ball.radius_km / distance)
    return Patch(line, blur, elevation, moved, spread_deg(moved, across / radius_km))


@part
def arc_bound(
    p: float, z: float, shift: float, line: Vector, radius: float, t: float, end: float
) -> float:
    """A t that no arc point exceeds, for any direction within ``radius`` of the line and any
    observer within ``shift`` of (p, 0, z).

    q(t) is linear in the direction, so its sign is settled over the whole circle once it is
    further from zero than the radius times the length of its gradient, and the observer's share.
    """
    q = arc.quartic(p, z, line[0], line[1], line[2])
    qx, qy = arc.quartic(p, z, 1.0, 0.0, 0.0), arc.quartic(p, z, 0.0, 1.0, 0.0)
    qz = arc.quartic(p, z, 0.0, 0.0, 1.0)
    by_observer = 4 * shift * (1 + math.sqrt(p * p + z * z) + shift)
    falls = q.q3 <= -radius * math.sqrt(qx.q3**2 + qz.q3**2) - 2 * by_observer
    rises = q.q1 >= radius * math.sqrt(qx.q1**2 + qz.q1**2) + 2 * by_observer
    if not (falls or rises):  # there may be several roots
        return end
    stride = 0.3 * radius
    while t < end:
        t, stride = t + stride, 1.3 * stride
        gradient = math.sqrt(arc.value(qx, t) ** 2 + arc.value(qy, t) ** 2 + arc.value(qz, t) ** 2)
        doubt = radius * gradient + by_observer * (1 + t * t) ** 2
        if arc.value(q, t) < -doubt and (t >= 0 or line[1] < -radius):
            break
    return min(t, end)


@part
def _arc_longitudes_deg(
    p: float, z: float, shift: float, line: Vector, radius: float, t: float, end: float
) -> Range:
    west = -arc_bound(p, z, shift, (line[0], -line[1], line[2]), radius, -t, end)
    east = arc_bound(p, z, shift, line, radius, t, end)
    return Range(2 * DEG * atan2(west, 1.0), 2 * DEG * atan2(east, 1.0))


@part
def alpha_of(site: Site, patch: Patch) -> tuple[Range, float]:
    """Bounds on signed α, and the t of the centre's arc point. α changes no faster than the
    direction, but below the horizon its sign can jump."""
    alpha, _, t = arc.alpha(EARTH * site.cos_lat, EARTH * site.sin_lat, patch.line, 1.0, 0.0)
    blur_deg = DEG * patch.blur
    if patch.elevation > 0:
        return Range(alpha - blur_deg, alpha + blur_deg), t
    return Range(-abs(alpha) - blur_deg, abs(alpha) + blur_deg), t


@part
def alpha_delta_long(site: Site, ball: Ball, patch: Patch, t: float) -> Range:
    p, z = EARTH * site.cos_lat, EARTH * site.sin_lat
    west, east = _arc_longitudes_deg(p, z, 0.0, patch.line, patch.blur, t, arc.station_end(p))
    middle = (west + east) / 2 - DEG * atan2(ball.y, ball.x)
    return circular_range(middle, (east - west) / 2 + patch.lon_spread_deg, -180.0)


@part
def x_ranges(ball: Ball, patch: Patch) -> ArcRanges:
    """The least angle to the whole arc changes no faster than the line and the arc's parallax.
    It is X unless the Earth may hide the nearest point."""
    line, centre = patch.line, (ball.x, ball.y, ball.z)
    p, z, turned = arc.from_satellite(line, centre)
    shift, to_arc = ball.radius_km / GSO_RADIUS_KM, math.sqrt((1 - p) ** 2 + z * z)
    if shift >= to_arc:
        return ArcRanges(Range(0.0, 180.0), Range(-180.0, 180.0))
    x_deg, delta_long = arc.x_angle(line, centre)
    moves_deg = DEG * (patch.blur + asin(shift / to_arc))
    sin, cos = sin_cos(delta_long / (2 * DEG))
    radius = patch.blur + patch.lon_spread_deg / DEG  # the frame turns with the satellite
    west, east, lowest = -180.0, 180.0, math.sqrt(p * p + z * z) - shift
    if abs(sin) < _FAR_END * cos:
        west, east = _arc_longitudes_deg(p, z, shift, turned, radius, sin / cos, _FAR_END)
    to_earth_deg = angle_deg(line[0], line[1], line[2], -ball.x, -ball.y, -ball.z)
    to_earth_deg -= DEG * (asin(EARTH / lowest) + patch.blur + patch.moved)
    on_near_half = max(-west, east) < 90 and lowest > _SEES_HALF_THE_ARC
    if not (on_near_half or x_deg + moves_deg < to_earth_deg):
        return ArcRanges(Range(min(x_deg, to_earth_deg) - moves_deg, 180.0), Range(-180.0, 180.0))
    lons = Range(west, east) if max(-west, east) < 178 else Range(-180.0, 180.0)
    return ArcRanges(Range(x_deg - moves_deg, x_deg + moves_deg), lons)


@inline
def unsigned(angles: Range) -> Range:
    return Range(max(angles.low, -angles.high, 0.0), min(max(-angles.low, angles.high), 180.0))


@part
def service(
    site: Site, elevation: Lines, patch: Patch, zone: Range, exclusion_deg: float
) -> tuple[bool, bool]:
    """Whether some, and whether all, of the patch is above the minimum elevation and outside the
    exclusion zone. ``zone`` bounds the unsigned angle in which that is filed."""
    lowest = highest = elevation.y[elevation.start[site.elevation_row]]
    if site.sin_lowest < site.sin_highest:
        _, cos_elevation = sin_cos(patch.elevation)
        azimuth = azimuth_deg(site.cos_lat, site.sin_lat, patch.line)
        west, east = circular_range(azimuth, spread_deg(patch.blur, cos_elevation), 0.0)
        lowest, highest = line_range(elevation, site.elevation_row, west, east)
    top_deg, bottom_deg = DEG * (patch.elevation + patch.blur), DEG * (patch.elevation - patch.blur)
    return (
        zone.high >= exclusion_deg and top_deg >= lowest,
        zone.low >= exclusion_deg and bottom_deg > max(highest, 0.0),
    )
