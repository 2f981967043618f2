"""Whether one mask, or one table of it, may be above another anywhere."""

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.filed.masks import EirpMask, Mask, PfdMask, PointingMask
from reference_engine.filed.operating import latitude_edges, nearest_latitude

_SAME_DB = 1e-6
_MOST_POINTS = 2_000_000


def may_be_louder(mask: Mask, other: Mask) -> bool:
    """At any latitude. Between the edges of their tables, both are the same throughout."""
    edges = np.unique(
        [-90, 90, *latitude_edges(mask.latitudes_deg), *latitude_edges(other.latitudes_deg)]
    )
    return any(table_may_be_louder(mask, lat, other, lat) for lat in (edges[:-1] + edges[1:]) / 2)


def table_may_be_louder(mask: Mask, lat_deg: float, other: Mask, other_lat_deg: float) -> bool:
    """Each at its own latitude. True also where the two cannot be compared point by point."""
    ours, theirs = _table(mask, lat_deg), _table(other, other_lat_deg)
    scale_db = mask.scale_db(other.bandwidth_khz)
    if ours[-1].max() + scale_db <= theirs[-1].min() + _SAME_DB:
        return False
    if isinstance(mask, PfdMask) and isinstance(other, PfdMask) and mask.kind != other.kind:
        return True
    if scale_db <= 0 and all(map(np.array_equal, ours, theirs)):
        return False
    # Between the angles that either table has, both are linear in each angle.
    b_deg, _, c_deg, _ = map(np.union1d, ours, theirs)
    if isinstance(mask, EirpMask) and isinstance(other, EirpMask):
        over_db = mask.eirp_db(lat_deg, c_deg) - other.eirp_db(other_lat_deg, c_deg)
    elif isinstance(mask, PfdMask) and isinstance(other, PfdMask):
        if b_deg.size * c_deg.size > _MOST_POINTS:
            return True
        grid = (b_deg[:, None], c_deg)
        over_db = mask.pfd_db(lat_deg, *grid) - other.pfd_db(other_lat_deg, *grid)
    else:
        return True
    return bool((over_db + scale_db > _SAME_DB).any())


def _table(mask: Mask, lat_deg: float) -> tuple[Floats, Floats, Floats, Floats]:
    """What names each row, the length of each, and the angles and levels of their points."""
    table = int(nearest_latitude(mask.latitudes_deg, lat_deg))
    first, end, names = table, table + 1, np.zeros(1)
    if isinstance(mask, PfdMask):
        first, end = mask.table_start[table : table + 2]
        names = mask.b_deg[first:end]
    elif isinstance(mask, PointingMask):
        first, end = mask.table_start[table : table + 2]
        names = np.concatenate([mask.azimuths_deg[first:end], mask.elevations_deg[first:end]])
    starts = mask.rows.start[first : end + 1]
    points = slice(starts[0], starts[-1])
    lengths = np.diff(starts).astype(float)
    return names, lengths, mask.rows.angles_deg[points], mask.rows.levels_db[points]
