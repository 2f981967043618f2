"""The nearest pointing in a station's mask of format A (S.1503-4, D5.2.7), without trying them all.

The sky is cut into square cells in stereographic projection, and each lists the pointings that can
be the nearest to some direction in it. Most list only one.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.fast.arc import Vector
from reference_engine.examination.fast.jit import inline, part
from reference_engine.filed.masks import POINTING_TIE
from reference_engine.physics import geometry as geo

_FEWEST_ACROSS, _MOST_ACROSS = 16, 256
_SLACK = 1e-6  # of a chord: covers the mask's rule for ties


class Pointings(NamedTuple):
    """Several sets of pointings, with the lists of all their cells."""

    across: int  # the cells along each side of a set's grid
    first_listed: NDArray[np.int32]  # by set and cell, and the end
    listed: NDArray[np.int32]  # the number of a pointing within its set, ascending within a cell
    first_unit: Ints  # by set
    units: Floats  # east, north and up


class Listing(NamedTuple):
    """Pairs of a cell and a pointing that may be the nearest somewhere in it, by cell."""

    cells: Ints
    pointings: Ints
    centres: Floats  # of the cell of each pair
    radius: float  # a chord that holds every cell about its centre


def listing_of(units: Floats, across: int) -> Listing:
    """A step in the projection is at most twice as long on the sphere, which gives the radius r.
    The nearest pointing to any direction in a cell is within 2r more of the centre than the
    centre's own is, and the plane midway between the two passes within r of the centre.
    """
    from scipy.spatial import KDTree

    east, north = (np.indices((across, across)).reshape(2, -1) + 0.5) * (2 / across) - 1
    squared, radius = east**2 + north**2, 2 * math.sqrt(2) / across
    in_sky = np.flatnonzero(np.sqrt(squared) <= 1 + radius)
    centres = (np.column_stack([2 * east, 2 * north, 1 - squared]) / (1 + squared)[:, None])[in_sky]
    tree = KDTree(units)
    chords, own = tree.query(centres)
    near = tree.query_ball_point(centres, chords + 2 * radius + _SLACK, return_sorted=True)
    cell = np.repeat(np.arange(len(near)), list(map(len, near)))
    rival = np.fromiter(itertools.chain.from_iterable(near), np.int64)
    apart = units[own[cell]] - units[rival]
    may_win = geo.dot(apart, centres[cell]) <= radius * geo.norm(apart) + 10 * POINTING_TIE
    return Listing(in_sky[cell[may_win]], rival[may_win], centres[cell[may_win]], radius)


def index_pointings(sets: Sequence[Floats], look_ups: float) -> Pointings:
    """With as many cells as about this many look-ups pay for."""
    across = int(
        np.clip(math.sqrt(look_ups / 1000 / max(len(sets), 1)), _FEWEST_ACROSS, _MOST_ACROSS)
    )
    found = [listing_of(units, across) for units in sets]
    sizes = [np.bincount(one.cells, minlength=across**2) for one in found]
    return Pointings(
        across,
        np.concatenate([[0], *sizes]).cumsum().astype(np.int32),
        np.concatenate([[], *(one.pointings for one in found)]).astype(np.int32),
        np.cumsum([0, *map(len, sets)], dtype=np.int64),
        np.concatenate([np.empty((0, 3)), *sets]),
    )


@inline
def cosine_to(units: Floats, row: int, line: Vector) -> float:
    at = np.uint64(row)
    return float(units[at, 0] * line[0] + units[at, 1] * line[1] + units[at, 2] * line[2])


@inline
def cell_of(across: int, of_set: int, local: Vector) -> float:
    """The number of a direction's cell. Below the horizon it is that of some other."""
    scale, middle, last = 0.5 * across / (1 + abs(local[2])), 0.5 * across, across - 1.0
    east = min(np.floor(local[0] * scale + middle), last)
    north = min(np.floor(local[1] * scale + middle), last)
    return float((of_set * across + max(east, 0.0)) * across + max(north, 0.0))


@part
def _nearest_listed(units: Floats, listed: NDArray[np.int32], local: Vector) -> int:
    most, at = -1.0, 0
    for number in listed:
        most = max(most, cosine_to(units, number, local))
    while cosine_to(units, listed[at], local) < most - POINTING_TIE:
        at += 1
    return int(listed[at])


@inline
def nearest_pointing(pointings: Pointings, of_set: int, cell: float, local: Vector) -> int:
    """Its number within the set, for a direction above the horizon; the first on a tie."""
    at = np.uint32(np.int32(cell))
    first, end = pointings.first_listed[at], pointings.first_listed[at + np.uint32(1)]
    if end - first == 1:
        return int(pointings.listed[np.uint32(first)])
    units = pointings.units[pointings.first_unit[of_set] :]
    return _nearest_listed(units, pointings.listed[first:end], local)
