"""Masks that give one sign of a signed axis. C4.1 assumes no symmetry, and asks for both.

Beyond its last point a mask holds its last level. For α filed from 0 upwards, that is the level on
the arc, the lowest of all, over half the sky.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.filed.masks import Mask, PfdMask, PointingMask, Rows
from reference_engine.filed.operating import nearest_latitude

STUB = 0.1  # a side with less than this share of the other's extent counts as missing
FLAT_DB = 0.05
LOPSIDED_DB = 10.0  # a side that is merely shorter must end this far down to have been cut off
BEYOND_DEG = 1.0  # how far past the end of an axis the system must go for the lack to matter

Range = tuple[float, float]
_WHOLE: Range = (-180.0, 180.0)


def _short_side(angles_deg: Floats, reach_deg: Range) -> int:
    """-1 or 1 for the sign on which these ascending angles stop sooner, if the system goes further
    there, or else 0. A single angle stands for all of them."""
    low, high = angles_deg[[0, -1]]
    if low < high and -low < high and reach_deg[0] < min(low, 0) - BEYOND_DEG:
        return -1
    if low < high and high < -low and reach_deg[1] > max(high, 0) + BEYOND_DEG:
        return 1
    return 0


def _is_stub(angles_deg: Floats, side: int) -> bool:
    short, long = side * angles_deg[[0, -1]][::-side]
    return bool(short < STUB * -long)


def _matters(angles_deg: Floats, levels_db: Floats, side: int) -> bool:
    """``levels_db`` has a row for each angle. With no angle of one sign, any change along the axis
    leaves that side unknown. Otherwise its last level must be below those opposite and further."""
    end = 0 if side < 0 else -1
    if side * angles_deg[end] <= 0:
        return bool(np.ptp(levels_db, axis=0).max() > FLAT_DB)
    further = -side * angles_deg > abs(angles_deg[end])
    lower_db = (levels_db[further] - levels_db[end]).max()
    return bool(lower_db > (FLAT_DB if _is_stub(angles_deg, side) else LOPSIDED_DB))


def _along_rows(rows: Rows, first: int, end: int) -> int:
    """The side that is lacking in all of these rows that are not flat."""
    points = slice(rows.start[first], rows.start[end])
    starts, levels_db = rows.start[first:end] - points.start, rows.levels_db[points]
    varies = (
        np.maximum.reduceat(levels_db, starts) - np.minimum.reduceat(levels_db, starts) > FLAT_DB
    )
    if not varies.any():
        return 0
    angles = np.unique(
        rows.angles_deg[points][np.repeat(varies, np.diff(rows.start[first : end + 1]))]
    )
    side = _short_side(angles, _WHOLE)
    numbers = first + np.flatnonzero(varies)
    return side if side and _matters(angles, rows.at(numbers, angles[:, None]), side) else 0


def _across_rows(mask: PfdMask, table: int, reach_deg: Callable[[], Range]) -> int:
    first, end = mask.table_start[table : table + 2]
    angles = mask.b_deg[first:end]
    if not (_short_side(angles, _WHOLE) and (side := _short_side(angles, reach_deg()))):
        return 0
    along = np.unique(mask.rows.angles_deg[mask.rows.start[first] : mask.rows.start[end]])
    return side * _matters(angles, mask.rows.at(np.arange(first, end)[:, None], along), side)


def _pointing_side(mask: PointingMask, first: int, end: int) -> int:
    """East is the positive azimuth, whether the turn is filed from -180° or from 0°."""
    east = np.round(np.sin(np.radians(mask.azimuths_deg[first:end])), 9)
    levels_db = mask.rows.levels_db[mask.rows.start[first] : mask.rows.start[end]]
    if len(set(mask.azimuths_deg[first:end])) < 2 or np.ptp(levels_db) <= FLAT_DB:
        return 0
    return int((east < 0).any()) - int((east > 0).any())


def _tables_differ(mask: Mask) -> bool:
    firsts = getattr(mask, "table_start", np.arange(len(mask.rows.start)))
    edges = mask.rows.start[firsts[1:-1]]
    return any(
        len({part.tobytes() for part in np.split(column, edges)}) > 1
        for column in (mask.rows.levels_db, mask.rows.angles_deg)
    )


def half_axes(
    mask: Mask, latitudes_deg: Range, alpha_reach_deg: Callable[[int], Range]
) -> Iterator[str]:
    """What a mask lacks, such as "negative alpha", when it is used between these latitudes.

    ``alpha_reach_deg`` gives the α that a table serves. Far from the equator that has one sign.
    """
    sides = [("latitude", _short_side(mask.latitudes_deg, latitudes_deg))]
    if sides[0][1] and not (_is_stub(mask.latitudes_deg, sides[0][1]) and _tables_differ(mask)):
        sides = []
    south, north = nearest_latitude(mask.latitudes_deg, np.array(latitudes_deg))
    for table in range(south, north + 1):
        if isinstance(mask, PfdMask):
            first, end = mask.table_start[table : table + 2]
            b_name, c_name = mask.kind.split("_")
            reach = (lambda: _WHOLE) if b_name == "azimuth" else partial(alpha_reach_deg, table)
            sides.append((b_name, _across_rows(mask, table, reach)))
            sides.append((c_name, _along_rows(mask.rows, first, end)))
        elif isinstance(mask, PointingMask):
            first, end = mask.table_start[table : table + 2]
            sides.append(("azimuth", _pointing_side(mask, first, end)))
            sides.append(("DeltaLongES", _along_rows(mask.rows, first, end)))
    for name, side in dict.fromkeys(sides):
        if side:
            yield f"{'negative' if side < 0 else 'positive'} {name}"
