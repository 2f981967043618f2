"""A map of the sky over a downlink victim: the bounds of every cell, and the cones that hold
whatever can count."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference_engine.basics.arrays import Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.fast import gain
from reference_engine.examination.fast.jit import kernel
from reference_engine.examination.fast.maths import (
    asin,
)
from reference_engine.examination.fast.passes import NO_CONE, Cone, cone
from reference_engine.examination.fast.site import (
    from_local,
    zenith,
)
from reference_engine.examination.fast.sky import SLACK_DB, Shell, Victim, cell_bounds
from reference_engine.examination.fast.tables import (
    X_MASK,
)
from reference_engine.physics import geometry as geo

Bounds = NDArray[np.float32]  # [..., bound]
CEILING, FLOOR = range(2)

SLACK_PLACE = 1e-5  # on the unit sphere: more than single precision misplaces a satellite
_SURVEY_CELLS = 64


class Grid(NamedTuple):
    """A cell's row is north · scale + offset, and its column likewise, where north and east are
    components of the satellite's unit vector."""

    north_scale: float
    north_offset: float
    east_scale: float
    east_offset: float


NORTH_SCALE, NORTH_OFFSET, EAST_SCALE, EAST_OFFSET = range(len(Grid._fields))


class Sky(NamedTuple):
    """The cells are ringed by a border in which nothing counts."""

    bounds: Bounds
    grid: Grid
    cones: list[Cone]  # two that hold every satellite that can count


class _Box(NamedTuple):
    """The edges of the first cell, and the sides of each."""

    south: float
    west: float
    tall: float
    wide: float


class _Discs(NamedTuple):
    """By cell, a disc on the unit sphere that holds it."""

    centres: Floats
    radii_rad: Floats


@kernel
def _fill(victim: Victim, shell: Shell, box: _Box, bounds: Bounds, discs: _Discs) -> None:
    centres, radii_rad = discs
    reach = 0.5 * math.sqrt(box.tall**2 + box.wide**2) + SLACK_PLACE
    horizon = math.sqrt(1 - (EARTH_RADIUS_KM / shell.radius_km) ** 2)
    for i in range(len(centres)):
        for j in range(len(centres)):
            north, east = box.south + (i + 0.5) * box.tall, box.west + (j + 0.5) * box.wide
            out = math.sqrt(north * north + east * east)
            unit = from_local(victim.site, east, north, math.sqrt(max(1 - out * out, 0.0)))
            chord = reach / math.sqrt(1 - (out + reach) ** 2) if out + reach < 0.9999 else 2.0
            ceiling, floor = -math.inf, -math.inf
            if out - reach < horizon:
                ceiling, floor = cell_bounds(victim, shell, unit, chord)
            bounds[i + 1, j + 1, CEILING], bounds[i + 1, j + 1, FLOOR] = ceiling, floor
            centres[i, j, 0], centres[i, j, 1], centres[i, j, 2] = unit
            radii_rad[i, j] = 2 * asin(chord / 2)


def _map(
    victim: Victim, shell: Shell, low: Floats, high: Floats, cells: int
) -> tuple[Bounds, _Discs]:
    bounds = np.full((cells + 2, cells + 2, 2), -np.inf, np.float32)
    discs = _Discs(np.empty((cells, cells, 3)), np.empty((cells, cells)))
    _fill(victim, shell, _Box(*low.tolist(), *((high - low) / cells).tolist()), bounds, discs)
    return bounds, discs


def _furthest_rad(discs: _Discs, axis: Floats) -> Floats:
    return np.asarray(np.radians(geo.angle_between_deg(discs.centres, axis)) + discs.radii_rad)


def _enclosing(discs: _Discs, widest: Cone) -> Cone:
    """A cone that holds these discs, no wider than one that is known to."""
    if not len(discs.centres):
        return NO_CONE
    axis = geo.unit(discs.centres.min(axis=0) + discs.centres.max(axis=0))
    radius = float(_furthest_rad(discs, axis).max())
    return cone(axis, radius) if radius < widest.half_angle_rad else widest


def _gain_set_reach_deg(pattern: Floats, threshold_dbi: float) -> float:
    """An off-axis angle beyond which no gain exceeds the threshold."""
    inside, outside = 0.0, 180.0
    while outside - inside > 0.05:
        middle = (inside + outside) / 2
        if _most_gain_dbi(pattern, middle) > threshold_dbi - SLACK_DB:
            inside = middle
        else:
            outside = middle
    return outside


@kernel
def _most_gain_dbi(pattern: Floats, from_deg: float) -> float:
    return gain.gain_range_dbi(pattern, from_deg, 180.0, gain.ANY_PLANE).high


def map_sky(victim: Victim, shell: Shell, cells: int) -> Sky:
    site, up = victim.site, zenith(victim.site)

    def above(elevation_deg: float) -> Cone:
        return cone(
            up, math.radians(geo.coverage_angle_deg(shell.radius_km, max(elevation_deg, 0)))
        )

    gso_elevation_deg = math.degrees(math.asin(min(1, site.gso_x * up[0] + site.gso_z * up[2])))
    served = above(math.degrees(math.asin(site.sin_lowest)))
    # The exclusion zone follows the arc down to the horizon.
    reach_deg = (
        90 if shell.zone_counts else _gain_set_reach_deg(victim.pattern, shell.threshold_dbi)
    )
    lit = above(gso_elevation_deg - reach_deg)  # holds the gain set
    widest = lit if lit.half_angle_rad > served.half_angle_rad else served
    if not shell.circular or site.zone_in_x or victim.masks.kind[shell.mask] == X_MASK:
        unknown = np.empty((cells + 2, cells + 2, 2), np.float32)
        unknown[..., CEILING], unknown[..., FLOOR] = np.inf, -np.inf
        return Sky(unknown, Grid(0.0, 1.0, 0.0, 1.0), [widest, NO_CONE])

    extent = np.full(2, math.sin(widest.half_angle_rad) + SLACK_PLACE)
    survey, _ = _map(victim, shell, -extent, extent, _SURVEY_CELLS)
    live = np.argwhere(survey[1:-1, 1:-1, CEILING] > -np.inf)
    low, high = -extent, extent
    if len(live):
        side = 2 * extent / _SURVEY_CELLS
        low, high = live.min(axis=0) * side - extent, (live.max(axis=0) + 1) * side - extent
    bounds, discs = _map(victim, shell, low, high, cells)
    outer = NO_CONE  # for the part of the gain set that is too low to be served
    if widest is lit:
        in_gain_set = bounds[1:-1, 1:-1, CEILING] == np.inf
        discs = _Discs._make(column[in_gain_set] for column in discs)
        beyond = _furthest_rad(discs, up) > served.half_angle_rad
        outer = _enclosing(_Discs._make(column[beyond] for column in discs), lit)
    scale = cells / (high - low)
    (north_scale, east_scale), (north_offset, east_offset) = scale, 1 - low * scale
    grid = Grid(north_scale, north_offset, east_scale, east_offset)
    return Sky(bounds, grid, [lit, NO_CONE] if outer is lit else [served, outer])
