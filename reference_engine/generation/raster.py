"""From bounds on small cells to nodes whose linear interpolation (C4.1) stays above them all."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from reference_engine.basics.arrays import Bools, Floats, Ints
from reference_engine.filed.masks import PfdMask

T = TypeVar("T", np.float64, np.bool_)


def corners(vertices: Floats) -> list[Floats]:
    """The values at the four corners of each cell of a mesh."""
    return [vertices[:-1, :-1], vertices[:-1, 1:], vertices[1:, :-1], vertices[1:, 1:]]


def extremes(*vertices: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest corner of each cell, over all the meshes given, in one flat row."""
    low, high = np.minimum.reduce(vertices), np.maximum.reduce(vertices)
    return np.minimum.reduce(corners(low)).ravel(), np.maximum.reduce(corners(high)).ravel()


def boxes(axes: Sequence[Floats], vertices: Sequence[Sequence[Floats]], *, around: bool) -> Ints:
    """For each cell, the first and last node on each axis: those around it, or those inside it."""
    found = []
    for axis, values in zip(axes, vertices, strict=True):
        low, high = (np.interp(each, axis, np.arange(axis.size)) for each in extremes(*values))
        found += [np.floor(low), np.ceil(high)] if around else [np.ceil(low), np.floor(high)]
    return np.array(found, np.int64)


def table_db(mask: PfdMask, table: int, b_deg: Floats, c_deg: Floats) -> Floats:
    """One table at every b and every c: ``PfdMask.pfd_db`` for a whole grid at once."""
    first, end = mask.table_start[table : table + 2]
    rows = np.array([np.interp(c_deg, *mask.rows.row(row)) for row in range(first, end)])
    position = np.interp(b_deg, mask.b_deg[first:end], np.arange(len(rows)))
    below, share = position.astype(int), (position % 1)[:, None]
    return np.asarray(
        (1 - share) * rows[below] + share * rows[np.minimum(below + 1, len(rows) - 1)]
    )


def filled(raster: Floats) -> Floats:
    """Give nodes that no ground point reaches the nearest level that one does.

    The "off" value there would pull down the interpolation next to them.
    """
    nearest = distance_transform_edt(np.isinf(raster), return_distances=False, return_indices=True)
    return np.asarray(raster[tuple(nearest)])


def _intervals(fine: NDArray[T], ratio: int) -> NDArray[T]:
    """The fine nodes of each interval, both ends included, along a new first axis."""
    return np.stack([fine[k : len(fine) - ratio + k : ratio] for k in range(ratio + 1)])


def _either_side(by_interval: NDArray[T]) -> NDArray[T]:
    """For each node, the higher value of the intervals that meet there."""
    before = np.concatenate([by_interval[:1], by_interval])
    return np.asarray(np.maximum(before, np.concatenate([by_interval, by_interval[-1:]])))


def touched(reached: Bools, ratio: int) -> Bools:
    """The coarse nodes, along the first axis, on which any of these fine nodes depends."""
    inside: Bools = np.logical_or.reduce(_intervals(reached, ratio)[1:-1])
    return np.asarray(reached[::ratio] | _either_side(inside))


def covered(fine: Floats, ratio: int) -> Floats:
    """Keep one node in ``ratio`` along the first axis, raised until the line clears the others.

    No node ends above the highest fine node of the intervals beside it, so peaks keep their height.
    """
    inner = _intervals(fine, ratio)
    share = np.linspace(0, 1, ratio + 1).reshape(-1, *[1] * fine.ndim)
    top = inner.max(axis=0)
    bulge = (inner - (1 - share) * inner[0] - share * inner[-1]).max(axis=0)
    nodes = np.minimum(fine[::ratio] + _either_side(bulge), _either_side(top))
    # Where that cap bit, the higher end of the interval is held and the lower one is raised.
    falling = nodes[:-1] >= nodes[1:]
    high = np.maximum(np.maximum(nodes[:-1], nodes[1:]), top)
    low = (high + (np.where(falling, inner, inner[::-1])[1:] - high) / share[1:]).max(axis=0)
    nodes[:-1] = np.maximum(nodes[:-1], np.where(falling, high, low))
    nodes[1:] = np.maximum(nodes[1:], np.where(falling, low, high))
    return np.asarray(nodes)
