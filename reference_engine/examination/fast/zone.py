"""Whether a line of sight is outside the exclusion zone, mostly without solving for α."""

import math
from typing import NamedTuple

from reference_engine.examination.fast import arc
from reference_engine.examination.fast.arc import EARTH, Vector
from reference_engine.examination.fast.jit import inline, part
from reference_engine.examination.fast.maths import DEG, atan2, cos_of, sin_of
from reference_engine.examination.fast.site import Site


class Zone(NamedTuple):
    """The exclusion zone as one station sees it."""

    angle_deg: float
    cos_inside: float  # a line is inside if its cosine with a point of the arc exceeds this
    sin_south: float  # the sines of the declinations between which the zone lies
    sin_north: float
    inner_south: float  # and of those between which it is unbroken,
    inner_north: float
    inner_x: float  # for lines whose X component is at least this


@part
def zone_at(site: Site, zone_deg: float) -> Zone:
    p, z = EARTH * site.cos_lat, EARTH * site.sin_lat
    cos, sin = arc.arc_point(arc.station_end(p))
    end_across = math.sqrt((cos - p) ** 2 + sin * sin)
    middle, end = atan2(-z, 1 - p), atan2(-z, end_across)
    zone = zone_deg / DEG + 1e-9
    south = max(min(middle, end) - zone, -math.pi / 2)
    north = min(max(middle, end) + zone, math.pi / 2)
    cos_inside = cos_of(zone - 2e-9) if zone_deg > 0 else 2.0
    inner_south = max(max(middle, end) - zone + 2e-9, -math.pi / 2)
    inner_north = min(min(middle, end) + zone - 2e-9, math.pi / 2)
    return Zone(
        zone_deg,
        cos_inside,
        sin_of(south),
        sin_of(north),
        sin_of(inner_south),
        sin_of(inner_north),
        max((cos - p) / end_across, 0.0) + 1e-9,
    )


@inline
def surely_inside(site: Site, zone: Zone, line: Vector) -> bool:
    """Some point of the arc has the line's hour angle, and a declination within α0 of it."""
    dx, _, dz = line
    in_band = (zone.inner_south < dz) & (dz < zone.inner_north)
    return in_band & (dx >= zone.inner_x) & (not site.zone_in_x)


@part
def _zone_angle_deg(site: Site, line: Vector, satellite: Vector) -> float:
    """Unsigned α, or X where the exclusion zone is filed in X."""
    if site.zone_in_x:
        x_angle, _ = arc.x_angle(line, satellite)
        return x_angle
    alpha, _, _ = arc.alpha(EARTH * site.cos_lat, EARTH * site.sin_lat, line, 1.0, 0.0)
    return abs(alpha)


@inline
def outside_zone(site: Site, zone: Zone, line: Vector, satellite: Vector) -> bool:
    """α need not be solved for far from the arc, nor near a point known to be on it.

    Only a zone in X needs the position of the satellite.
    """
    if not site.zone_in_x:
        dx, dy, dz = line
        if not zone.sin_south <= dz <= zone.sin_north:
            return True
        p, z = EARTH * site.cos_lat, EARTH * site.sin_lat
        cos, sin = arc.arc_point(min(arc.first_guess(p, dx, abs(dy)), arc.station_end(p)))
        along = dx * (cos - p) + abs(dy) * sin - dz * z
        if along > zone.cos_inside * math.sqrt((cos - p) ** 2 + sin * sin + z * z) + 1e-12:
            return False
    return _zone_angle_deg(site, line, satellite) >= zone.angle_deg
