"""What stays midway between two latitudes of a table.

B3.3 and C4.1 take the nearest latitude and leave a tie open; the engine takes the southern. That
is harmless for what passes through the tie, but a station or an equatorial satellite never leaves.
"""

import numpy as np

from reference_engine.basics.constants import LATITUDE_TIE_DEG
from reference_engine.examination.planning.loudness import table_may_be_louder
from reference_engine.filed.masks import Mask
from reference_engine.filed.operating import OperatingParameters

_BEYOND_TIE_DEG = 10 * LATITUDE_TIE_DEG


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
    return table_may_be_louder(mask, lat_deg + _BEYOND_TIE_DEG, mask, lat_deg)
