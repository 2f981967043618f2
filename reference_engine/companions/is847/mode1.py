"""IS.847-1, § 3: the distance for propagation along the great circle."""

import math
from collections import defaultdict
from typing import Literal, NamedTuple

from reference_engine.companions.is847.study import Sector, Zone

MINIMUM_KM = 100.0  # § 5
_MOST_LAND_KM = 500.0  # § 3.3

Bound = Literal["loss", "minimum", "maximum"]


class _Climate(NamedTuple):
    c1: float
    c2: float
    c3: float
    c4: float
    vapour_g_m3: float
    most_km: float


_ZONES: dict[Zone, _Climate] = {  # Tables 3 and 4
    "A1": _Climate(0.03, 0.03, 0.15, 0.2, 10.0, 500),
    "A2": _Climate(0.04, 0.05, 0.16, 0.1, 7.5, 350),
    "B": _Climate(0.015, 0.015, 0.05, 0.15, 10.0, 900),
    "C": _Climate(0, 0.015, 0.04, 0.15, 10.0, 1200),
}


def oxygen_db_km(frequency_ghz: float) -> float:
    """Eq. (13)."""
    f = min(frequency_ghz, 57)
    lines = 7.19e-3 + 6.09 / (f**2 + 0.227) + 4.81 / ((f - 57) ** 2 + 1.5)
    return lines * f**2 * 1e-3 + 1.5 * (frequency_ghz - f)


def vapour_db_km(frequency_ghz: float, density_g_m3: float) -> float:
    """Eq. (14)."""
    f = frequency_ghz
    lines = (
        3.6 / ((f - 22.2) ** 2 + 8.5)
        + 10.6 / ((f - 183.3) ** 2 + 9.0)
        + 8.9 / ((f - 325.4) ** 2 + 26.3)
    )
    return (0.05 + 0.0021 * density_g_m3 + lines) * f**2 * density_g_m3 * 1e-4


def attenuation_db_km(zone: Zone, frequency_ghz: float, percent: float) -> float:
    """Eqs (11) and (12)."""
    z = _ZONES[zone]
    ducting = z.c1 + z.c2 * math.log10(frequency_ghz) + z.c3 * math.pow(percent, z.c4)
    return 0.01 + ducting + oxygen_db_km(frequency_ghz) + vapour_db_km(frequency_ghz, z.vapour_g_m3)


def shielding_db(frequency_ghz: float, horizon_deg: float) -> float:
    """A_h: eq. (9), with the ceiling of its Note 1."""
    if horizon_deg < 0:
        return max(8 * horizon_deg, -4)
    diffraction = 20 * math.log10(1 + 4.5 * horizon_deg * math.sqrt(frequency_ghz))
    return min(diffraction + horizon_deg * math.pow(frequency_ghz, 0.33), 30)


def distance_km(
    basic_loss_db: float, frequency_ghz: float, percent: float, horizon_deg: float, path: Sector
) -> tuple[float, Bound]:
    """d1, and what sets it: eqs (7) to (17) within the limits of §§ 3.3 and 5.

    It is the farthest point, short of the loss that is needed, whose own path meets § 3.3.
    """
    fixed = 120 + 20 * math.log10(frequency_ghz) + math.log10(percent) + 5 * math.sqrt(percent)
    to_lose = basic_loss_db - fixed - shielding_db(frequency_ghz, horizon_deg)  # eqs (7) and (8)
    crossed: defaultdict[Zone, float] = defaultdict(float)
    start = most = farthest = 0.0
    bound: Bound = "loss"
    for zone, length in zip(path.zones, (*path.lengths_km, math.inf), strict=True):
        rate = attenuation_db_km(zone, frequency_ghz, percent)
        room = _ZONES[zone].most_km - crossed[zone]
        if zone in ("A1", "A2"):
            room = min(room, _MOST_LAND_KM - crossed["A1"] - crossed["A2"])
        most = max(most, _ZONES[zone].most_km)
        needed = to_lose / rate  # eq. (16)
        depth = min(length, room, needed)
        if start <= most:
            farthest = min(start + depth, most)
            bound = "loss" if farthest == start + needed else "maximum"
        if depth < length:
            break
        start += length
        crossed[zone] += length
        to_lose -= rate * length
    return (MINIMUM_KM, "minimum") if farthest < MINIMUM_KM else (farthest, bound)
