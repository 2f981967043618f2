"""The constants of Rec. ITU-R S.1503 (A2.2, Table 2) and the guards against rounding."""

EARTH_RADIUS_KM = 6378.145
GSO_RADIUS_KM = 42164.2
MU_KM3_S2 = 3.986012e5
LIGHT_KM_S = 2.99792458e5  # The Spanish S.1503-3 prints the exponent of m/s.
EARTH_RATE_DEG_S = 4.1780745823e-3
J2 = 0.001082636  # D6.3.2 of S.1503-3 rounds it; S.1503-4 has this value throughout.

MAX_CIRCULAR_E = 0.01  # B5.1

# Circular orbits are usually filed with H_MIN equal to their altitude. Without this allowance,
# rounding would silence the whole fleet.
HEIGHT_TOLERANCE_KM = 1e-3

# A satellite this near the Earth's axis has no longitude of its own, and takes the station's.
OVER_POLE_KM = 1e-6

# A latitude this near the middle between two tables takes the lower one.
LATITUDE_TIE_DEG = 1e-9
