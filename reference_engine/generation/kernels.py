"""The loops of Part C that are compiled."""

import math

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.constants import GSO_RADIUS_KM
from reference_engine.examination.fast import arc
from reference_engine.examination.fast.jit import kernel

_FIRST_ROW, _LAST_ROW, _FIRST_COLUMN, _LAST_COLUMN = range(4)  # the rows of a table of boxes
_BLOCK = 32  # points of an outline that are ruled out together


@kernel
def _arc_angles(
    ground: Floats, x: float, z: float, at_satellite: bool, angles: Floats, delta_longs: Floats
) -> None:
    for i in range(len(ground)):
        gx, gy, gz = ground[i, 0], ground[i, 1], ground[i, 2]
        dx, dy, dz = x - gx, -gy, z - gz
        scale = 1 / math.sqrt(dx * dx + dy * dy + dz * dz)
        dx, dy, dz = dx * scale, dy * scale, dz * scale
        across = math.sqrt(gx * gx + gy * gy)
        cos, sin = (gx / across, gy / across) if across > 0 else (1.0, 0.0)
        p, height = across / GSO_RADIUS_KM, gz / GSO_RADIUS_KM
        line = (dx * cos + dy * sin, dy * cos - dx * sin, dz)
        if at_satellite:
            angle, delta_longs[i] = arc.x_angle((dx, dy, dz), (x, 0.0, z))
            angles[i] = arc.sign(p, height, line[0], line[1], dz) * angle
        else:
            angles[i], delta_longs[i], _ = arc.alpha(p, height, line, x * cos, -x * sin)


def arc_angles_deg(ground: Floats, satellite: Floats, at_satellite: bool) -> tuple[Floats, Floats]:
    """α, or X if measured at the satellite, and ΔLong. The satellite is at longitude 0."""
    points = np.ascontiguousarray(ground).reshape(-1, 3)
    angles, delta_longs = np.empty((2, len(points)))
    _arc_angles(points, satellite[0], satellite[2], at_satellite, angles, delta_longs)
    return angles.reshape(ground.shape[:-1]), delta_longs.reshape(ground.shape[:-1])


@kernel
def _nearest(targets: Floats, blocks: Floats, radii: Floats, chords: Floats) -> None:
    last = 0
    for i in range(len(targets)):
        x, y, z = targets[i, 0], targets[i, 1], targets[i, 2]
        chord, first = math.inf, last
        # Targets come in rows, so the block that was nearest the last one rules out most others.
        for step in range(len(blocks)):
            block = first + step - (len(blocks) if first + step >= len(blocks) else 0)
            points, reach = blocks[block], chord + radii[block]
            dx, dy, dz = x - points[0, 0], y - points[0, 1], z - points[0, 2]
            if dx * dx + dy * dy + dz * dz < reach * reach:  # else, by the triangle inequality
                least = math.inf
                for j in range(_BLOCK):
                    dx, dy, dz = x - points[j, 0], y - points[j, 1], z - points[j, 2]
                    least = min(least, dx * dx + dy * dy + dz * dz)
                if least < chord * chord:
                    chord, last = math.sqrt(least), block
        chords[i] = chord


def nearest_chords(targets: Floats, outline: Floats) -> Floats:
    """The distance from each target to the nearest of some points, which are best given in order.

    A k-d tree is several times slower, because most targets are far from a thin outline.
    """
    blocks = np.pad(outline, ((0, -len(outline) % _BLOCK), (0, 0)), "edge").reshape(-1, _BLOCK, 3)
    blocks = np.roll(blocks, _BLOCK // 2, axis=1)  # distances are taken from the middle point
    radii = np.linalg.norm(blocks - blocks[:, :1], axis=-1).max(axis=1)
    chords = np.empty(len(targets))
    _nearest(np.ascontiguousarray(targets), blocks, radii, chords)
    return chords


@kernel
def paint(boxes: Ints, levels: Floats, raster: Floats, owners: Ints) -> None:
    """Raise the nodes in each box to its level."""
    for cell in range(len(levels)):
        level = levels[cell]
        for row in range(boxes[_FIRST_ROW, cell], boxes[_LAST_ROW, cell] + 1):
            for column in range(boxes[_FIRST_COLUMN, cell], boxes[_LAST_COLUMN, cell] + 1):
                if level > raster[row, column]:
                    raster[row, column] = level
                    owners[row, column] = cell


@kernel
def _thin(angles: Floats, levels: Floats, spare: float, kept: Floats) -> None:
    start, level = 0, levels[0]
    kept[0] = level
    while start < len(levels) - 1:
        end, least, most = start, -math.inf, math.inf
        while end < len(levels) - 1:
            run = angles[end + 1] - angles[start]
            low = max(least, (levels[end + 1] - level) / run)
            high = min(most, (levels[end + 1] + spare - level) / run)
            if low > high + 1e-12:
                break
            end, least, most = end + 1, low, high
        level = math.ceil((level + least * (angles[end] - angles[start])) * 100 - 1e-6) / 100
        start = end
        kept[end] = level


def thinned(angles_deg: Floats, levels_db: Floats, spare_db: float) -> dict[float, float]:
    """Few points, to 0.01 dB, whose line is never below the given one nor far above it."""
    kept = np.full(levels_db.size, np.nan)
    _thin(angles_deg, np.ceil(levels_db * 100 - 1e-6) / 100, spare_db, kept)
    chosen = ~np.isnan(kept)
    return dict(zip(angles_deg[chosen].round(2).tolist(), kept[chosen].tolist(), strict=True))
