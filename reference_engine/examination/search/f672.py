"""F672 (D3.2.3.1): the summed gain less spreading loss of a grid of stations, by Table 10."""

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers

# Table 10: a, then the numerator's and the denominator's coefficients from the first power up.
_F672_4 = (
    -133.536851,
    (0.001384021, 0.000637798, 6.9531e-07, -1.94494e-07, 1.41944e-09),
    (-0.033027982, 0.000434998),
)
_F672_155_NEAR = (
    -133.323814,
    (0.017909858, -0.011981864, 0.002350044, -4.61428e-05, -3.30e-07),
    (-0.408584467, 0.054553642),
)
_F672_155_FAR = (
    -133.323814,
    (0.02314611, -0.001336397, 2.26511e-05, -6.95017e-08, -7.75011e-10),
    (-0.036720978, 0.000370144),
)
_F672_15 = (
    -142.1952459,
    (-0.001235207, 0.00121213, -4.77102e-05, 6.5926e-07, -2.83069e-09),
    (-0.033787173, 0.000306156),
)
_TABLE_10 = {
    4.0: (_F672_4, _F672_4),
    1.55: (_F672_155_NEAR, _F672_155_FAR),
    1.5: (_F672_15, _F672_15),
}


def f672_db(beamwidth_deg: float, chi_deg: Numbers) -> Floats:
    """Table 10, for stations 100 km apart. Another beamwidth takes the nearest column."""
    column = _TABLE_10[min(_TABLE_10, key=lambda width: abs(width - beamwidth_deg))]
    near, far = (
        a + np.polyval([*above[::-1], 0], chi_deg) / np.polyval([*below[::-1], 1], chi_deg)
        for a, above, below in column
    )
    return np.where(np.less(chi_deg, 35), near, far)
