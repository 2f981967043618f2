"""The loudest pointing of a mask of format A that each station may be able to use.

A mask is loudest towards the GSO arc or the horizon, where the rules seldom let a station point.
A search that did not know this would look for those pointings along every track.
"""

import math

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.fast.jit import kernel
from reference_engine.examination.fast.maths import DEG, asin
from reference_engine.examination.fast.pointings import Listing, listing_of
from reference_engine.examination.fast.site import from_local
from reference_engine.examination.fast.tables import line_at
from reference_engine.examination.fast.uplink_candidates import Stations, site_at, zone_deg_at
from reference_engine.examination.fast.zone import surely_inside, zone_at
from reference_engine.filed.masks import PointingMask

_SLACK_DB = 1e-9  # against rounding
_FEWEST_ACROSS, _MOST_ACROSS = 32, 256


@kernel
def _raise(
    stations: Stations,
    own: Ints,
    first_row: int,
    starts: Ints,
    centres: Floats,
    radius: float,
    loudest_db: Floats,
) -> None:
    """Pointing ``p`` may be the nearest in the cells ``starts[p]`` to ``starts[p + 1]``. A cell is
    of no use if it is wholly too low, or if its centre is in the zone by more than its radius."""
    for index in own:
        site, zone_deg = site_at(stations, index), math.inf
        for zone in range(len(stations.zones.start) - 1):
            zone_deg = min(zone_deg, zone_deg_at(stations, index, zone))
        core = zone_at(site, max(zone_deg - 2 * DEG * asin(radius / 2), 0.0))
        for pointing in range(len(starts) - 1):
            eirp_db = line_at(stations.mask, first_row + pointing, stations.delta_long_deg[index])
            if eirp_db <= loudest_db[index]:
                continue
            for cell in range(starts[pointing], starts[pointing + 1]):
                east, north, up = centres[cell, 0], centres[cell, 1], centres[cell, 2]
                if up + radius < site.sin_lowest:
                    break  # the rest are lower
                if not surely_inside(site, core, from_local(site, east, north, up)):
                    loudest_db[index] = eirp_db
                    break


def loudest_usable_db(stations: Stations, mask: PointingMask, pointings: Floats) -> Floats:
    """By station. ``pointings`` has the direction of each row of the mask."""
    loudest_db = np.full(len(stations.table), -np.inf)
    across = int(np.clip(2 * math.isqrt(len(loudest_db)), _FEWEST_ACROSS, _MOST_ACROSS))
    listings: dict[bytes, Listing] = {}
    for table in np.unique(stations.table):
        first, end = mask.table_start[table : table + 2].tolist()
        units = pointings[first:end]
        if units.tobytes() not in listings:
            listings[units.tobytes()] = listing_of(units, across)
        _, listed, centres, radius = listings[units.tobytes()]
        order = np.lexsort((-centres[:, 2], listed))
        starts = np.searchsorted(listed[order], np.arange(len(units) + 1))
        own = np.flatnonzero(stations.table == table)
        _raise(stations, own, first, starts, centres[order], radius, loudest_db)
    return np.asarray(loudest_db + _SLACK_DB)
