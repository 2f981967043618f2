"""A map of the sky over a downlink victim, with bounds on the single entry in every cell.

For a fixed station, the entry of a satellite on a circular orbit depends on its position alone.
A cell's *ceiling* is at least any entry in it: plus infinity if the cell may hold a member of the
gain set, minus infinity if nothing in it can count. Its *floor* is at most any entry in it, and is
minus infinity unless every satellite in it operates. A satellite whose ceiling is under
MAX_CO_FREQ floors of others cannot be selected, and is never evaluated.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference_engine.basics.arrays import Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.fast import arc, gain
from reference_engine.examination.fast.arc import EARTH, Vector
from reference_engine.examination.fast.jit import kernel, part
from reference_engine.examination.fast.maths import DEG, angle_deg, asin, atan2, sin_cos
from reference_engine.examination.fast.passes import NO_CONE, cone
from reference_engine.examination.fast.site import (
    Site,
    azimuth_deg,
    line_to,
    satellite_angles_deg,
    zenith,
)
from reference_engine.examination.fast.tables import (
    ALPHA_MASK,
    X_MASK,
    Lines,
    Masks,
    circular_range,
    line_range,
    pfd_range,
    spread_deg,
    table_at,
)
from reference_engine.physics import geometry as geo

Bounds = NDArray[np.float32]  # [..., (ceiling, floor)]
Box = tuple[float, float, float, float]  # least north, least east, and the two sides of a cell

_SLACK_DB = 1e-3  # more than single precision and the ranking lose
_SLACK_PLACE = 1e-5  # on the unit sphere: more than single precision misplaces a satellite
_SURVEY_CELLS = 64


class Shell(NamedTuple):
    """Satellites whose entries are the same function of position."""

    radius_km: float  # of the apogee
    circular: bool
    mask: int
    exclusion_deg: float
    threshold_dbi: float  # of the gain set
    zone_counts: bool = False  # the gain set is the exclusion zone instead


class Victim(NamedTuple):
    site: Site
    elevation: Lines
    pattern: Floats
    masks: Masks


class Sky(NamedTuple):
    """Cells are indexed by the north and east components of the satellite's unit vector, and
    are ringed by a border in which nothing counts."""

    bounds: Bounds
    grid: tuple[
        float, float, float, float
    ]  # cell index = component · scale + offset, north then east
    cones: list[tuple[float, ...]]  # two that hold every satellite that can count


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
    falls = q[1] <= -radius * math.sqrt(qx[1] ** 2 + qz[1] ** 2)
    rises = q[2] >= radius * math.sqrt(qx[2] ** 2 + qz[2] ** 2)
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
def _cell_bounds(victim: Victim, shell: Shell, unit: Vector, chord: float) -> tuple[float, float]:
    """For satellites within this chord of a point of the unit sphere."""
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
    phi = angle_deg(line[0], line[1], line[2], site.gso_x, site.gso_y, site.gso_z)
    theta = gain.plane_angle_deg((site.cos_lat, 0.0, site.sin_lat), forward, line)
    thetas = circular_range(theta, spread_deg(radius, sin_cos(phi / DEG)[0]), 0.0)
    least_dbi, most_dbi = gain.gain_range_dbi(
        victim.pattern, max(phi - blur, 0.0), phi + blur, thetas
    )

    azimuth = azimuth_deg(site.cos_lat, site.sin_lat, line)
    azimuths = circular_range(azimuth, spread_deg(radius, sin_cos(elevation)[1]), 0.0)
    lowest, highest = line_range(victim.elevation, 0, azimuths[0], azimuths[1])
    alpha, _, t = arc.alpha(p, z, line, unit[0], unit[1])
    if shell.zone_counts:
        in_gain_set = abs(alpha) - blur <= shell.exclusion_deg
    else:
        in_gain_set = most_dbi > shell.threshold_dbi - _SLACK_DB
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
            (alpha - blur, alpha + blur)
            if elevation > 0
            else (-abs(alpha) - blur, abs(alpha) + blur)
        )
        west = -_arc_bound(p, z, (line[0], -line[1], line[2]), radius, -t)
        low, high = atan2(west, 1.0), atan2(_arc_bound(p, z, line, radius, t), 1.0)
        middle = DEG * (low + high - atan2(unit[1], unit[0]))
        c = circular_range(middle, DEG * (high - low) + lon_spread, -180.0)
    else:  # the satellite's own axes turn as it moves
        turned = radius + moved + lon_spread / DEG
        az, el = satellite_angles_deg(line, satellite)
        b = circular_range(az, spread_deg(turned, sin_cos(el / DEG)[1]), -180.0)
        c = (el - DEG * turned, el + DEG * turned)
    least_db, most_db = math.inf, -math.inf
    south = table_at(masks, shell.mask, sin_cos(max(lat - moved, -math.pi / 2))[0])
    north = table_at(masks, shell.mask, sin_cos(min(lat + moved, math.pi / 2))[0])
    for table in range(south, north + 1):
        low, high = pfd_range(masks, table, b, c)
        least_db, most_db = min(least_db, low), max(most_db, high)
    peak = gain.peak_dbi(victim.pattern)
    return (
        math.inf if in_gain_set else most_db + most_dbi - peak + _SLACK_DB,
        least_db + least_dbi - peak - _SLACK_DB if operates else -math.inf,
    )


@kernel
def _fill(victim: Victim, shell: Shell, box: Box, bounds: Bounds, centres: Floats) -> None:
    """``centres`` gets each cell's unit vector and the angle within which the cell lies."""
    site = victim.site
    reach = 0.5 * math.sqrt(box[2] ** 2 + box[3] ** 2) + _SLACK_PLACE
    horizon = math.sqrt(1 - (EARTH_RADIUS_KM / shell.radius_km) ** 2)
    for i in range(len(centres)):
        for j in range(len(centres)):
            north, east = box[0] + (i + 0.5) * box[2], box[1] + (j + 0.5) * box[3]
            out = math.sqrt(north * north + east * east)
            up = math.sqrt(max(1 - out * out, 0.0))
            unit = (
                up * site.cos_lat - north * site.sin_lat,
                east,
                up * site.sin_lat + north * site.cos_lat,
            )
            chord = reach / math.sqrt(1 - (out + reach) ** 2) if out + reach < 0.9999 else 2.0
            ceiling, floor = -math.inf, -math.inf
            if out - reach < horizon:
                ceiling, floor = _cell_bounds(victim, shell, unit, chord)
            bounds[i + 1, j + 1, 0], bounds[i + 1, j + 1, 1] = ceiling, floor
            centres[i, j, 0], centres[i, j, 1], centres[i, j, 2] = unit
            centres[i, j, 3] = 2 * asin(chord / 2)


def _map(
    victim: Victim, shell: Shell, low: Floats, high: Floats, cells: int
) -> tuple[Bounds, Floats]:
    bounds = np.full((cells + 2, cells + 2, 2), -np.inf, np.float32)
    centres = np.empty((cells, cells, 4))
    north, east, tall, wide = np.concatenate([low, (high - low) / cells]).tolist()
    _fill(victim, shell, (north, east, tall, wide), bounds, centres)
    return bounds, centres


def _enclosing(cells: Floats, widest: tuple[float, ...]) -> tuple[float, ...]:
    """A cone that holds these cells, no wider than one that is known to."""
    if not len(cells):
        return NO_CONE
    axis = geo.unit(cells[:, :3].min(axis=0) + cells[:, :3].max(axis=0))
    radius = float((np.radians(geo.angle_between_deg(cells[:, :3], axis)) + cells[:, 3]).max())
    return cone(axis, radius) if radius < widest[3] else widest


def _gain_set_reach_deg(pattern: Floats, threshold_dbi: float) -> float:
    """An off-axis angle beyond which no gain exceeds the threshold."""
    inside, outside = 0.0, 180.0
    while outside - inside > 0.05:
        middle = (inside + outside) / 2
        if _most_gain_dbi(pattern, middle) > threshold_dbi - _SLACK_DB:
            inside = middle
        else:
            outside = middle
    return outside


@kernel
def _most_gain_dbi(pattern: Floats, from_deg: float) -> float:
    return gain.gain_range_dbi(pattern, from_deg, 180.0, (0.0, 360.0))[1]


def map_sky(victim: Victim, shell: Shell, cells: int) -> Sky:
    site, up = victim.site, zenith(victim.site)

    def above(elevation_deg: float) -> tuple[float, ...]:
        return cone(
            up, math.radians(geo.coverage_angle_deg(shell.radius_km, max(elevation_deg, 0)))
        )

    gso_elevation_deg = math.degrees(math.asin(min(1, site.gso_x * up[0] + site.gso_z * up[2])))
    served = above(math.degrees(math.asin(site.sin_lowest)))
    # The exclusion zone follows the arc down to the horizon.
    reach_deg = (
        90 if shell.zone_counts else _gain_set_reach_deg(victim.pattern, shell.threshold_dbi)
    )
    lit = above(gso_elevation_deg - reach_deg)
    if not shell.circular or site.zone_in_x or victim.masks.kind[shell.mask] == X_MASK:
        unknown = np.tile(np.array([np.inf, -np.inf], np.float32), (cells + 2, cells + 2, 1))
        return Sky(unknown, (0.0, 1.0, 0.0, 1.0), [max(served, lit), NO_CONE])

    extent = np.full(2, math.sin(max(served, lit)[3]) + _SLACK_PLACE)
    survey, _ = _map(victim, shell, -extent, extent, _SURVEY_CELLS)
    live = np.argwhere(survey[1:-1, 1:-1, 0] > -np.inf)
    low, high = -extent, extent
    if len(live):
        side = 2 * extent / _SURVEY_CELLS
        low, high = live.min(axis=0) * side - extent, (live.max(axis=0) + 1) * side - extent
    bounds, centres = _map(victim, shell, low, high, cells)
    gain_cells = centres[bounds[1:-1, 1:-1, 0] == np.inf]
    beyond = np.radians(geo.angle_between_deg(gain_cells[:, :3], up)) + gain_cells[:, 3] > served[3]
    outer = _enclosing(gain_cells[beyond], lit) if lit > served else NO_CONE
    scale = cells / (high - low)
    (north_scale, east_scale), (north_offset, east_offset) = scale, 1 - low * scale
    return Sky(
        bounds,
        (north_scale, north_offset, east_scale, east_offset),
        [lit, NO_CONE] if outer is lit else [served, outer],
    )
