"""The ground tracks of a fleet, cut into cells that each lie within a small ball.

A revolution begins when the mean argument of latitude is zero. Two revolutions of one orbit that
begin with the node at the same longitude follow the same track. So a place on any track is known
by that longitude, which picks a *row*, and by the time since then, counted in *ticks* of some
steps. The cells of a pass are then consecutive, and are found without any trigonometry.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Ints
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.fast.jit import inline, kernel
from reference_engine.examination.fast.maths import sin_cos
from reference_engine.examination.fast.orbits import (
    LOWEST,
    MEAN,
    MEAN_RATE,
    NODE,
    NODE_RATE,
    PERIGEE,
    PERIGEE_RATE,
    SIN_I,
    A,
    E,
    on_ellipse,
    shape_of,
    turned,
)
from reference_engine.examination.fast.site import Site
from reference_engine.physics import geometry as geo

SLACK_KM = 1e-3  # widens every ball, against rounding
_CELLS_AT_ONCE = 2**15
_FEWEST_NODES = 16


class Ball(NamedTuple):
    """In the frame where the station is at longitude 0."""

    x: float
    y: float
    z: float
    radius_km: float


class Families(NamedTuple):
    """Satellites of one group whose orbits differ only in node and phase."""

    of_satellite: Ints  # -1 for a satellite of group -1
    group: Ints
    members: Ints
    orbits: Floats  # the elements of a revolution that begins at time 0, with a perigee held still
    drift_km: Floats  # how far the real perigee's motion can move a satellite from that orbit


class Layout(NamedTuple):
    """Ticks are the same for all satellites, so a revolution begins between two. The time to its
    first tick is known to one of ``phases`` parts of a tick, and each part has its own rows."""

    step_s: float
    tick_steps: int
    phases: int
    nodes: Ints  # by family: the number of equal ranges of the node's longitude
    first_row: Ints  # by family, and the end. Its rows are by node and then by phase.


class Cells(NamedTuple):
    """By row and then by tick."""

    row: Ints
    tick: Ints
    group: Ints
    balls: Floats
    high_enough: Bools  # throughout the cell, for H_MIN


@inline
def ball_of(cells: Cells, cell: int) -> Ball:
    balls = cells.balls
    return Ball(balls[cell, 0], balls[cell, 1], balls[cell, 2], balls[cell, 3])


def drift_km_s(elements: Floats) -> Floats:
    """The fastest that the turning perigee moves a satellite whose mean argument of latitude is
    held: it is carried round with the orbit, and falls back along it by as much mean anomaly."""
    e = elements[:, E]
    swing = np.sqrt((1 + e) / (1 - e))
    along, outward = np.maximum(swing - (1 - e), 1 + e - 1 / swing), e / np.sqrt(1 - e * e)
    return np.asarray(elements[:, A] * np.hypot(along, outward) * abs(elements[:, PERIGEE_RATE]))


def families_of(elements: Floats, group: Ints, either_side_s: float) -> Families:
    """They hold for this long before and after the time of the elements."""
    orbits = elements.copy()
    orbits[:, PERIGEE] *= orbits[:, E] > 0
    orbits[:, MEAN], orbits[:, NODE] = -orbits[:, PERIGEE], 0
    orbits[:, MEAN_RATE], orbits[:, PERIGEE_RATE] = (
        elements[:, MEAN_RATE] + elements[:, PERIGEE_RATE],
        0,
    )
    rows = np.column_stack([orbits, drift_km_s(elements) * either_side_s, group])[group >= 0]
    distinct, number, members = np.unique(rows, axis=0, return_inverse=True, return_counts=True)
    of_satellite = np.full(len(group), -1, np.int64)
    of_satellite[group >= 0] = number.ravel()
    orbits, drift_km, groups = distinct[:, :-2].copy(), distinct[:, -2].copy(), distinct[:, -1]
    return Families(of_satellite, groups.astype(np.int64), members, orbits, drift_km)


def _share_in_view(orbits: Floats, site: Site, lowest_deg: Floats) -> Floats:
    """Roughly, the share of its time that a satellite spends above an elevation."""
    apogee_km, lat = orbits[:, A] * (1 + orbits[:, E]), math.atan2(site.sin_lat, site.cos_lat)
    reach = np.radians(geo.coverage_angle_deg(apogee_km, lowest_deg))
    south, north = (
        np.arcsin(
            (np.sin(edge.clip(-np.pi / 2, np.pi / 2)) / (orbits[:, SIN_I] + 1e-9)).clip(-1, 1)
        )
        for edge in (lat - reach, lat + reach)
    )
    of_longitudes = np.minimum(0.8 * reach / (np.pi * site.cos_lat + 1e-9), 1)
    return np.asarray(((north - south) / np.pi * of_longitudes * (1 + 2 * orbits[:, E])).clip(1e-4))


def layout_for(
    families: Families, site: Site, lowest_deg: Floats, step_s: float, steps: int, most_cells: int
) -> Layout:
    """Cells about as long as they are wide, and as many as pay for themselves over these steps.
    A layout changes the speed and nothing else.

    A map costs as its cells, and the entries that it fails to rule out as the side of a cell.
    """
    period_s = math.tau / families.orbits[:, MEAN_RATE]
    share = _share_in_view(families.orbits, site, lowest_deg[families.group])
    entries = share * families.members * steps
    cells = np.maximum(entries / 4, 1e3) ** (2 / 3)
    cells *= min(1, most_cells / max(cells.sum(), 1))
    square_s = period_s * np.sqrt(share / cells)
    cell_s = math.exp((entries * np.log(square_s)).sum() / entries.sum()) if len(cells) else step_s
    cell_s = max(cell_s, _FEWEST_NODES * (share * period_s).sum() / most_cells)
    tick_steps, phases = max(1, round(0.8 * cell_s / step_s)), max(1, round(step_s / cell_s))
    phases = min(phases, 64)
    per_row = np.maximum(share * period_s / (tick_steps * step_s), 1) * phases
    nodes = np.minimum(cells / per_row, 2 * period_s / cell_s).clip(_FEWEST_NODES).astype(np.int64)
    return Layout(step_s, tick_steps, phases, nodes, np.append(0, np.cumsum(nodes * phases)))


@inline
def ticks_per_turn(layout: Layout, orbit: Floats) -> float:
    return float(math.tau / (orbit[MEAN_RATE] * layout.tick_steps * layout.step_s))


@kernel
def _lay(
    families: Families,
    layout: Layout,
    site: Site,
    sin_lowest: Floats,
    row: int,
    cells: Cells,
) -> tuple[int, int]:
    """The cells that may be above the lowest elevation, from a row on, for as many whole rows as
    there is room. Returns the next row, and the number of cells."""
    tick_s, count = layout.tick_steps * layout.step_s, 0
    half_s = (tick_s / layout.phases + tick_s - layout.step_s) / 2  # of the time in a cell
    for family in range(len(families.group)):
        orbit, drift_km = families.orbits[family], families.drift_km[family] + SLACK_KM
        a, e, rate, node_rate = orbit[A], orbit[E], orbit[MEAN_RATE], abs(orbit[NODE_RATE])
        perigee_km, apogee_km, lowest_km = a * (1 - e), a * (1 + e), orbit[LOWEST]
        top_speed = rate * a * math.sqrt((1 + e) / (1 - e)) + node_rate * apogee_km
        rise_km = rate * a * e / math.sqrt(1 - e * e) * half_s
        half_node = math.pi / layout.nodes[family]
        widest_km = top_speed * half_s + half_node * apogee_km + drift_km
        sine = sin_lowest[families.group[family]]
        cosine, ticks = math.sqrt(1 - sine * sine), math.ceil(ticks_per_turn(layout, orbit)) + 1
        while row < layout.first_row[family + 1]:
            node, phase = divmod(row - layout.first_row[family], layout.phases)
            begun, tick = count, 0
            while tick < ticks:
                time_s = (tick + phase / layout.phases) * tick_s + half_s
                u, radius_km = on_ellipse(orbit, time_s) if e > 0 else (rate * time_s, a)
                sin, cos = sin_cos(u)
                node_lon = (2 * node + 1) * half_node + orbit[NODE_RATE] * time_s
                x, y, z = turned(shape_of(orbit), radius_km * cos, radius_km * sin, node_lon)
                across = math.sqrt(x * x + y * y)
                low_km = max(radius_km - rise_km, perigee_km)
                high_km = min(radius_km + rise_km, apogee_km)
                speed = rate * a * math.sqrt(2 * a / low_km - 1) + node_rate * high_km
                ball_km = speed * half_s + half_node * across + drift_km
                # At least this far from the cone of the sky that is above the lowest elevation.
                up = x * site.cos_lat + z * site.sin_lat - EARTH_RADIUS_KM
                north = z * site.cos_lat - x * site.sin_lat
                gap_km = math.sqrt(north**2 + y**2) * sine - up * cosine
                if gap_km <= ball_km and high_km + drift_km >= lowest_km:
                    if count == len(cells.row):
                        return row, begun
                    cells.row[count], cells.tick[count] = row, tick
                    cells.group[count], ball = families.group[family], cells.balls[count]
                    ball[0], ball[1], ball[2], ball[3] = x, y, z, ball_km
                    cells.high_enough[count] = max(low_km - drift_km, perigee_km) >= lowest_km
                    count += 1
                tick += 1 + int(max(gap_km - widest_km, 0.0) / (top_speed * tick_s))
            row += 1
    return row, count


def cells_of(families: Families, layout: Layout, site: Site, lowest_deg: Floats) -> Iterator[Cells]:
    """Every cell that may be above its group's lowest elevation, some rows at a time."""
    row, room, sin_lowest = 0, _CELLS_AT_ONCE, np.sin(np.radians(lowest_deg))
    while row < layout.first_row[-1]:
        rows, ticks, groups = np.empty((3, room), np.int64)
        cells = Cells(
            rows, ticks, groups, np.empty((room, len(Ball._fields))), np.empty(room, bool)
        )
        following, count = _lay(families, layout, site, sin_lowest, row, cells)
        if following == row:
            room *= 4
        row = following
        yield Cells._make(column[:count] for column in cells)
