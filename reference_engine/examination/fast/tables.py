"""Masks and curves as flat arrays: their values at a point and their bounds over a range."""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.fast.jit import inline, part
from reference_engine.examination.fast.maths import DEG, Range, asin
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
from reference_engine.filed.masks import EirpMask, PfdMask
from reference_engine.filed.operating import Curve, latitude_edges

ALPHA_MASK, X_MASK, AZIMUTH_MASK = range(3)
_KINDS = {"X_deltaLongitude": X_MASK, "azimuth_elevation": AZIMUTH_MASK}

Hints = tuple[int, int, int]  # the upper row, and the upper point in the lower and the upper row
NO_HINT: Any = np.int64(0)  # not a literal, for which Numba would compile each function again
NO_HINTS = (NO_HINT, NO_HINT, NO_HINT)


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


@inline
def _bracket_again(
    values: Floats, first: int, end: int, x: float, above: int
) -> tuple[int, int, float]:
    """Try the upper neighbour of the last look-up first: along a pass, it seldom changes."""
    if first < above < end:
        bottom, top = values[np.uint64(above - 1)], values[np.uint64(above)]
        if bottom < x < top:
            return above - 1, above, (x - bottom) / (top - bottom)
    return bracket(values, first, end, x)


@inline
def line_again(lines: Lines, row: int, x: float, hint: int) -> tuple[float, int]:
    """The value, and a hint for the next look-up."""
    first, end = lines.start[np.uint64(row)], lines.start[np.uint64(row + 1)]
    below, above, share = _bracket_again(lines.x, first, end, x, hint)
    low = lines.y[np.uint64(below)]
    return float(low + share * (lines.y[np.uint64(above)] - low)), above


@inline
def line_at(lines: Lines, row: int, x: float) -> float:
    value, _ = line_again(lines, row, x, NO_HINT)
    return value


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
def table_again(masks: Masks, mask: int, sin_lat: float, hint: int) -> int:
    same = masks.first_table[np.uint64(mask)] < hint < masks.first_table[np.uint64(mask + 1)]
    if same and masks.sin_edge[np.uint64(hint - 1)] < sin_lat <= masks.sin_edge[np.uint64(hint)]:
        return hint
    return table_at(masks, mask, sin_lat)


@inline
def pfd_at(masks: Masks, table: int, b: float, c: float, hints: Hints) -> tuple[float, Hints]:
    """D5.1.5, and hints for the next look-up."""
    first, end = masks.first_row[np.uint64(table)], masks.first_row[np.uint64(table + 1)]
    row_hint, low_hint, high_hint = hints
    below, above, share = _bracket_again(masks.b, first, end, b, row_hint)
    low, low_hint = line_again(masks.rows, below, c, low_hint)
    high, high_hint = line_again(masks.rows, above, c, high_hint)
    return low + share * (high - low), (above, low_hint, high_hint)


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
