"""Bounds on the single entry of the downlink, over one cell of the victim's sky.

For a fixed station, the entry of a satellite on a circular orbit depends on its position alone.
A cell's *ceiling* is at least any entry in it: plus infinity if the cell may hold a member of the
gain set, minus infinity if nothing in it can count. Its *floor* is at most any entry in it, and is
minus infinity unless every satellite in it operates. A satellite whose ceiling is under
MAX_CO_FREQ floors of others cannot be selected, and is never evaluated.
"""

import math
from typing import NamedTuple

from reference_engine.basics.arrays import Floats
from reference_engine.examination.fast import arc, gain
from reference_engine.examination.fast.arc import EARTH, Vector
from reference_engine.examination.fast.jit import part
from reference_engine.examination.fast.maths import (
    DEG,
    Range,
    asin,
    atan2,
    cos_of,
    sin_of,
)
from reference_engine.examination.fast.site import (
    Site,
    azimuth_deg,
    line_to,
    off_axis_deg,
    satellite_angles_deg,
)
from reference_engine.examination.fast.tables import (
    ALPHA_MASK,
    Lines,
    Masks,
    circular_range,
    line_range,
    pfd_range,
    spread_deg,
    table_at,
)

SLACK_DB = 1e-3  # more than single precision and the ranking lose


class Shell(NamedTuple):
    """Satellites whose entries are the same function of position."""

    radius_km: float  # of the apogee
    circular: bool
    mask: int
    exclusion_deg: float
    threshold_dbi: float  # of the gain set
    zone_counts: bool  # the gain set is the exclusion zone instead


class Victim(NamedTuple):
    site: Site
    elevation: Lines
    pattern: Floats
    masks: Masks


@part
def _arc_bound(p: float, z: float, line: Vector, radius: float, t: float) -> float:
    """A t that the arc point of no direction within ``radius`` of the line exceeds.

    q(t) is linear in the direction, so its sign is settled over the whole circle once it is
    further from zero than the radius times the length of its gradient.
    """
    end = arc.station_end(p)
    q = arc.quartic(p, z, line[0], line[1], line[2])
    qx, qy = arc.quartic(p, z, 1.0, 0.0, 0.0), arc.quartic(p, z, 0.0, 1.0, 0.0)
    qz = arc.quartic(p, z, 0.0, 0.0, 1.0)
    falls = q.q3 <= -radius * math.sqrt(qx.q3**2 + qz.q3**2)
    rises = q.q1 >= radius * math.sqrt(qx.q1**2 + qz.q1**2)
    if not (falls or rises):  # there may be several roots
        return end
    stride = 0.3 * radius
    while t < end:
        t, stride = t + stride, 1.3 * stride
        gradient = math.sqrt(arc.value(qx, t) ** 2 + arc.value(qy, t) ** 2 + arc.value(qz, t) ** 2)
        if arc.value(q, t) < -radius * gradient and (t >= 0 or line[1] < -radius):
            break
    return min(t, end)


@part
def cell_bounds(victim: Victim, shell: Shell, unit: Vector, chord: float) -> tuple[float, float]:
    """The ceiling and the floor, for satellites within this chord of a point of the unit sphere."""
    site, masks = victim.site, victim.masks
    p, z = EARTH * site.cos_lat, EARTH * site.sin_lat
    satellite = (shell.radius_km * unit[0], shell.radius_km * unit[1], shell.radius_km * unit[2])
    line, distance = line_to(site.cos_lat, site.sin_lat, satellite[0], satellite[1], satellite[2])
    if shell.radius_km * chord > 0.9 * distance or chord > 0.5:
        return math.inf, -math.inf
    radius = asin(shell.radius_km * chord / distance)  # of the cell, as the station sees it
    blur = DEG * radius
    elevation = asin(line[0] * site.cos_lat + line[2] * site.sin_lat)
    if elevation + radius < 0:
        return -math.inf, -math.inf

    forward = (site.gso_x, site.gso_y, site.gso_z)
    phi = off_axis_deg(site, line)
    theta = gain.plane_angle_deg((site.cos_lat, 0.0, site.sin_lat), forward, line)
    thetas = circular_range(theta, spread_deg(radius, sin_of(phi / DEG)), 0.0)
    least_dbi, most_dbi = gain.gain_range_dbi(
        victim.pattern, max(phi - blur, 0.0), phi + blur, thetas
    )

    azimuth = azimuth_deg(site.cos_lat, site.sin_lat, line)
    azimuths = circular_range(azimuth, spread_deg(radius, cos_of(elevation)), 0.0)
    lowest, highest = line_range(victim.elevation, site.elevation_row, azimuths.low, azimuths.high)
    alpha, _, t = arc.alpha(p, z, line, unit[0], unit[1])
    if shell.zone_counts:
        in_gain_set = abs(alpha) - blur <= shell.exclusion_deg
    else:
        in_gain_set = most_dbi > shell.threshold_dbi - SLACK_DB
    if not in_gain_set and (
        abs(alpha) + blur < shell.exclusion_deg or DEG * elevation + blur < lowest
    ):
        return -math.inf, -math.inf
    operates = abs(alpha) - blur > shell.exclusion_deg and DEG * elevation - blur > highest

    moved = 2 * asin(chord / 2)  # at the Earth's centre
    lat, across = asin(unit[2]), math.sqrt(unit[0] ** 2 + unit[1] ** 2)
    lon_spread = spread_deg(moved, across)
    if masks.kind[shell.mask] == ALPHA_MASK:
        # α changes no faster than the direction. Below the horizon its sign can jump.
        b = (
            Range(alpha - blur, alpha + blur)
            if elevation > 0
            else Range(-abs(alpha) - blur, abs(alpha) + blur)
        )
        west = -_arc_bound(p, z, (line[0], -line[1], line[2]), radius, -t)
        low, high = atan2(west, 1.0), atan2(_arc_bound(p, z, line, radius, t), 1.0)
        middle = DEG * (low + high - atan2(unit[1], unit[0]))
        c = circular_range(middle, DEG * (high - low) + lon_spread, -180.0)
    else:  # the satellite's own axes turn as it moves
        turned = radius + moved + lon_spread / DEG
        az, el = satellite_angles_deg(line, satellite)
        b = circular_range(az, spread_deg(turned, cos_of(el / DEG)), -180.0)
        c = Range(el - DEG * turned, el + DEG * turned)
    least_db, most_db = math.inf, -math.inf
    south = table_at(masks, shell.mask, sin_of(max(lat - moved, -math.pi / 2)))
    north = table_at(masks, shell.mask, sin_of(min(lat + moved, math.pi / 2)))
    for table in range(south, north + 1):
        low, high = pfd_range(masks, table, b, c)
        least_db, most_db = min(least_db, low), max(most_db, high)
    peak = gain.peak_dbi(victim.pattern)
    return (
        math.inf if in_gain_set else most_db + most_dbi - peak + SLACK_DB,
        least_db + least_dbi - peak - SLACK_DB if operates else -math.inf,
    )
