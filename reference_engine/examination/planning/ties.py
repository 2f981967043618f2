"""What stays midway between two latitudes of a table.

B3.3 and C4.1 take the nearest latitude and leave a tie open; the engine takes the southern. That
is harmless for what passes through the tie, but a station or an equatorial satellite never leaves.
"""

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.basics.constants import LATITUDE_TIE_DEG
from reference_engine.filed.masks import EirpMask, Mask, PfdMask, PointingMask
from reference_engine.filed.operating import OperatingParameters, nearest_latitude

_BEYOND_TIE_DEG = 10 * LATITUDE_TIE_DEG
_SAME_DB = 1e-6
_MOST_POINTS = 2_000_000


def laxer_just_north(
    parameters: OperatingParameters, lat_deg: float, *, downlink: bool = True
) -> list[str]:
    """The parameters that would allow more at this latitude if a tie went north."""
    sides = np.array([lat_deg, lat_deg + _BEYOND_TIE_DEG])
    south, north = (parameters.min_elevation_deg.row(side) for side in sides)
    azimuths = np.clip(south.angles_deg + north.angles_deg, 0, 360)
    duration = parameters.min_duration_s if downlink else None
    laxer = {
        "MAX_CO_FREQ": np.diff(parameters.max_co_freq.nearest(sides))[0] > 0,
        "MIN_ELEV": (north.linear(azimuths) < south.linear(azimuths)).any(),
        "MIN_DURATION": duration and np.diff(duration.nearest(sides))[0] != 0,
    }
    return [name for name, is_laxer in laxer.items() if is_laxer]


def louder_just_north(mask: Mask, lat_deg: float) -> bool:
    """Whether a mask may be higher anywhere at this latitude if a tie went north."""
    sides = np.array([lat_deg, lat_deg + _BEYOND_TIE_DEG])
    south, north = map(int, nearest_latitude(mask.latitudes_deg, sides))
    if south == north or all(map(np.array_equal, _table(mask, south), _table(mask, north))):
        return False
    # Between the angles that either table has, both are linear in each angle.
    b_deg, _, c_deg, _ = map(np.union1d, _table(mask, south), _table(mask, north))
    if isinstance(mask, EirpMask):
        low_db, high_db = (mask.eirp_db(side, c_deg) for side in sides)
    elif isinstance(mask, PfdMask) and b_deg.size * c_deg.size <= _MOST_POINTS:
        low_db, high_db = (mask.pfd_db(side, b_deg[:, None], c_deg) for side in sides)
    else:
        return True
    return bool((high_db > low_db + _SAME_DB).any())


def _table(mask: Mask, table: int) -> tuple[Floats, Floats, Floats, Floats]:
    """What names each row, the length of each, and the angles and levels of their points."""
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
