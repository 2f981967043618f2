"""Masks and curves as flat arrays: their values at a point and their bounds over a range."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.fast.jit import inline, part
from reference_engine.examination.fast.maths import DEG, Range, asin
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
from reference_engine.filed.masks import EirpMask, PfdMask
from reference_engine.filed.operating import Curve, latitude_edges

ALPHA_MASK, X_MASK, AZIMUTH_MASK = range(3)
_KINDS = {"X_deltaLongitude": X_MASK, "azimuth_elevation": AZIMUTH_MASK}


class Lines(NamedTuple):
    """Piecewise-linear rows. Row ``r`` owns points ``start[r]:start[r + 1]``."""

    start: Ints
    x: Floats
    y: Floats


class Masks(NamedTuple):
    """Several masks in the base bandwidth. An e.i.r.p. mask has one row in each table."""

    kind: Ints  # of each mask
    first_table: Ints  # of each mask, and the end
    sin_edge: Floats  # of each table: the sine of the highest latitude that it serves
    first_row: Ints  # of each table, and the end
    b: Floats  # of each row
    rows: Lines


def _starts(lengths: Sequence[int] | Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)


def pack_curves(curves: Sequence[Curve]) -> Lines:
    return Lines(
        _starts([len(curve.values) for curve in curves]),
        np.concatenate([curve.angles_deg for curve in curves], dtype=float),
        np.concatenate([curve.values for curve in curves], dtype=float),
    )


@functools.lru_cache(maxsize=2)
def pack_masks(masks: tuple[PfdMask | EirpMask, ...]) -> Masks:
    rows_in_table = [
        np.diff(m.table_start)
        if isinstance(m, PfdMask)
        else np.ones(len(m.latitudes_deg), np.int64)
        for m in masks
    ]
    return Masks(
        np.array([_KINDS.get(getattr(m, "kind", ""), ALPHA_MASK) for m in masks], np.int64),
        _starts([len(m.latitudes_deg) for m in masks]),
        np.concatenate(
            [[*np.sin(np.radians(latitude_edges(m.latitudes_deg))), 2.0] for m in masks]
        ),
        _starts(np.concatenate(rows_in_table)),
        np.concatenate([m.b_deg if isinstance(m, PfdMask) else m.latitudes_deg for m in masks]),
        Lines(
            _starts(np.concatenate([np.diff(m.rows.start) for m in masks])),
            np.concatenate([m.rows.angles_deg for m in masks]),
            np.concatenate([m.rows.levels_db + m.scale_db(BASE_BANDWIDTH_KHZ) for m in masks]),
        ),
    )


@inline
def first_not_below(values: Floats, low: int, last: int, x: float) -> int:
    """The first index from ``low`` whose value is at least x, or else ``last``."""
    while low < last:
        middle = (low + last) >> 1
        if values[np.uint64(middle)] < x:
            low = middle + 1
        else:
            last = middle
    return low


@inline
def bracket(values: Floats, first: int, end: int, x: float) -> tuple[int, int, float]:
    """The two neighbours of x and the share of the second. Beyond the ends, the end twice."""
    above = first_not_below(values, first, end - 1, x)
    top = values[np.uint64(above)]
    if above == first or top <= x:
        return above, above, 0.0
    bottom = values[np.uint64(above - 1)]
    return above - 1, above, (x - bottom) / (top - bottom)


class Piece(NamedTuple):
    """A row where it is straight. Along a pass the piece seldom changes, so loops keep the last."""

    low: float
    high: float
    x: float
    y: float
    slope: float
    number: int  # within its row. Rows are mostly alike, so it is a hint for the next.


NO_PIECE = Piece(math.inf, -math.inf, 0.0, 0.0, 0.0, 0)


@inline
def _neighbours(
    values: Floats, first: int, end: int, x: float, hint: int
) -> tuple[int, int, float, float]:
    """The two neighbours of x, and the range in which they are. Beyond the ends, the end twice."""
    least, most = values[np.uint64(first)], values[np.uint64(end - 1)]
    if not x > least:
        return first, first, -math.inf, least
    if x >= most:
        return end - 1, end - 1, most, math.inf
    above = min(first + max(hint, 1), end - 1)
    above += int(x > values[np.uint64(above)]) - int(x < values[np.uint64(above - 1)])
    if not values[np.uint64(above - 1)] <= x <= values[np.uint64(above)]:
        above = first_not_below(values, first, end - 1, x)
    return above - 1, above, values[np.uint64(above - 1)], values[np.uint64(above)]


@inline
def holds(piece: Piece, x: float) -> bool:
    return (piece.low <= x) & (x <= piece.high)


@inline
def value_on(piece: Piece, x: float) -> float:
    return piece.y + piece.slope * (x - piece.x)


@inline
def piece_at(lines: Lines, row: int, x: float, before: Piece) -> Piece:
    first, end = lines.start[np.uint64(row)], lines.start[np.uint64(row + 1)]
    below, above, low, high = _neighbours(lines.x, first, end, x, before.number)
    y = lines.y[np.uint64(below)]
    slope = (lines.y[np.uint64(above)] - y) / (high - low)  # zero beyond the ends
    return Piece(low, high, lines.x[np.uint64(below)], y, slope, above - first)


@inline
def line_at(lines: Lines, row: int, x: float) -> float:
    first, end = lines.start[np.uint64(row)], lines.start[np.uint64(row + 1)]
    below, above, share = bracket(lines.x, first, end, x)
    low = lines.y[np.uint64(below)]
    return float(low + share * (lines.y[np.uint64(above)] - low))


@part
def line_range(lines: Lines, row: int, low: float, high: float) -> Range:
    """The least and the greatest value of a row between two arguments."""
    at_low, at_high = line_at(lines, row, low), line_at(lines, row, high)
    least, most = min(at_low, at_high), max(at_low, at_high)
    end = lines.start[row + 1]
    point = first_not_below(lines.x, lines.start[row], end, low)
    while point < end and lines.x[point] <= high:
        least, most = min(least, lines.y[point]), max(most, lines.y[point])
        point += 1
    return Range(least, most)


@inline
def table_at(masks: Masks, mask: int, sin_lat: float) -> int:
    first, end = masks.first_table[mask], masks.first_table[mask + 1]
    return first_not_below(masks.sin_edge, first, end - 1, sin_lat)


@inline
def table_about(masks: Masks, mask: int, sin_lat: float, hint: int) -> tuple[int, float, float]:
    """The table, which serves the sines above the second number and up to the third."""
    first, table = masks.first_table[mask], max(hint, masks.first_table[mask])
    while sin_lat > masks.sin_edge[np.uint64(table)]:
        table += 1
    while table > first and sin_lat <= masks.sin_edge[np.uint64(table - 1)]:
        table -= 1
    south = masks.sin_edge[np.uint64(table - 1)] if table > first else -2.0
    return table, south, masks.sin_edge[np.uint64(table)]


@inline
def pfd_at(masks: Masks, table: int, b: float, c: float) -> float:
    """D5.1.5."""
    below, above, share = bracket(masks.b, masks.first_row[table], masks.first_row[table + 1], b)
    low = line_at(masks.rows, below, c)
    return low + share * (line_at(masks.rows, above, c) - low)


@part
def add_pfd(masks: Masks, mask: int, sin_lat: Floats, b: Floats, c: Floats, levels: Floats) -> None:
    """The same along passes, added to every level that is not minus infinity."""
    table, south, north, lower = masks.first_table[mask], 2.0, -2.0, NO_PIECE
    i, size, one, row = np.uint64(0), np.uint64(len(levels)), np.uint64(1), lower.number
    while i < size:
        if levels[i] == -math.inf:
            i += one
            continue
        if not south < sin_lat[i] <= north:
            table, south, north = table_about(masks, mask, sin_lat[i], table)
        first, end = masks.first_row[np.uint64(table)], masks.first_row[np.uint64(table + 1)]
        below, above, least, most = _neighbours(masks.b, first, end, b[i], row)
        row, origin, per_deg = above - first, masks.b[np.uint64(below)], 1 / (most - least)
        lower = piece_at(masks.rows, below, c[i], lower)
        upper = piece_at(masks.rows, above, c[i], lower)
        west, east = max(lower.low, upper.low), min(lower.high, upper.high)
        while True:  # for as long as the entries keep to one patch of the mask
            low = value_on(lower, c[i])
            levels[i] += low + (b[i] - origin) * per_deg * (value_on(upper, c[i]) - low)
            i += one
            if i == size:
                break
            inside = min(c[i] - west, east - c[i], b[i] - least, most - b[i], north - sin_lat[i])
            if (inside < 0) | (sin_lat[i] <= south):
                break


@part
def pfd_range(masks: Masks, table: int, b: Range, c: Range) -> Range:
    """Bounds on a table over a rectangle, from each row's own bounds interpolated in b."""
    first, end = masks.first_row[table], masks.first_row[table + 1]
    least, most = math.inf, -math.inf
    row, _, _ = bracket(masks.b, first, end, b.low)
    _, last, _ = bracket(masks.b, first, end, b.high)
    low, high = line_range(masks.rows, row, c.low, c.high)
    if row == last:
        return Range(low, high)
    while row < last:
        next_low, next_high = line_range(masks.rows, row + 1, c.low, c.high)
        for edge in (b.low, b.high):
            share = min(max((edge - masks.b[row]) / (masks.b[row + 1] - masks.b[row]), 0.0), 1.0)
            least = min(least, low + share * (next_low - low))
            most = max(most, high + share * (next_high - high))
        row, low, high = row + 1, next_low, next_high
    return Range(least, most)


@inline
def circular_range(centre_deg: float, half_deg: float, low_deg: float) -> Range:
    """A range of an angle that lives in one turn from ``low_deg``; all of it, if it wraps."""
    centre_deg -= 360 * math.floor((centre_deg - low_deg) / 360)
    if centre_deg - half_deg <= low_deg or centre_deg + half_deg >= low_deg + 360:
        return Range(low_deg, low_deg + 360)
    return Range(centre_deg - half_deg, centre_deg + half_deg)


@inline
def spread_deg(radius: float, cosine: float) -> float:
    """How far the longitude can differ within a small circle about a point whose latitude has
    this cosine. It serves any azimuth about any pole."""
    return DEG * asin(radius / cosine) if radius < cosine else 180.0
