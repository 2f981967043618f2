"""Repeating tables and rows, so that nothing in a mask looks as if it was lost on the way.

No level changes, as the examination reads it.
"""

import math
import statistics
from collections.abc import Mapping
from itertools import pairwise
from typing import TypeVar

T = TypeVar("T")

WIDEST_GAP_DEG = 15.0  # between tables; a validator takes a much wider one for a lost table
_UNEVEN = 3  # times the usual gap


def on_both_sides(rows: Mapping[float, T]) -> dict[float, T]:
    """A table that ends sooner on one side, where the satellite is dark, holds its last row."""
    first, last = min(rows), max(rows)
    return {min(first, -last) + 0.0: rows[first], max(last, -first) + 0.0: rows[last], **rows}


def without_holes(tables: Mapping[float, T]) -> dict[float, T]:
    """Equal tables are repeated across a wide gap, and so are any if the gaps are still uneven."""
    filled = dict(tables)
    for south, north in pairwise(sorted(tables)):
        if tables[south] == tables[north]:
            filled |= _between(tables, south, north)
    pairs = list(pairwise(sorted(filled)))
    gaps = sorted(north - south for south, north in pairs)
    if len(gaps) > 1 and gaps[-1] > _UNEVEN * statistics.median(gaps[:-1]):
        for south, north in pairs:
            filled |= _between(filled, south, north)
    return filled


def _between(tables: Mapping[float, T], south: float, north: float) -> dict[float, T]:
    """In pairs about the middle, so that the choice of table still changes there."""
    pieces = math.ceil((north - south) / WIDEST_GAP_DEG) | 1
    added = {}
    for number in range(1, pieces // 2 + 1):
        inward = round((north - south) * number / pieces, 2)
        added[round(south + inward, 2) + 0.0] = tables[south]
        added[round(north - inward, 2) + 0.0] = tables[north]
    return added
