"""From bounds on small cells to nodes whose linear interpolation (C4.1) stays above them all."""

import numpy as np
from scipy.ndimage import distance_transform_edt

from reference_engine.arrays import Bools, Floats


def corners(vertices: Floats) -> list[Floats]:
    """The values at the four corners of each cell of a mesh."""
    return [vertices[:-1, :-1], vertices[:-1, 1:], vertices[1:, :-1], vertices[1:, 1:]]


def extremes(*vertices: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest corner of each cell, over all the meshes given, in one flat row."""
    low, high = np.minimum.reduce(vertices), np.maximum.reduce(vertices)
    return np.minimum.reduce(corners(low)).ravel(), np.maximum.reduce(corners(high)).ravel()


def filled(raster: Floats) -> Floats:
    """Give nodes that no ground point reaches the nearest level that one does.

    The "off" value there would pull down the interpolation next to them.
    """
    nearest = distance_transform_edt(np.isinf(raster), return_distances=False, return_indices=True)
    return np.asarray(raster[tuple(nearest)])


def _intervals(fine: Floats, ratio: int) -> Floats:
    """The fine nodes of each interval, both ends included, along a new first axis."""
    return np.stack([fine[k : len(fine) - ratio + k : ratio] for k in range(ratio + 1)])


def _either_side(by_interval: Floats) -> Floats:
    """For each node, the higher value of the intervals that meet there."""
    before = np.concatenate([by_interval[:1], by_interval])
    return np.asarray(np.maximum(before, np.concatenate([by_interval, by_interval[-1:]])))


def touched(reached: Bools, ratio: int) -> Bools:
    """The coarse nodes, along the first axis, on which any of these fine nodes depends."""
    inside = _intervals(reached.astype(float), ratio)[1:-1].max(axis=0, initial=0)
    return np.asarray(reached[::ratio] | (_either_side(inside) > 0))


def covered(fine: Floats, ratio: int) -> Floats:
    """Keep one node in ``ratio`` along the first axis, raised until the line clears the others.

    No node ends above the highest fine node of the intervals beside it, so peaks keep their height.
    """
    if ratio == 1:
        return fine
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
