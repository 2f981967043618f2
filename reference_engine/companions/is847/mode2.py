"""IS.847-1, § 4 and Appendices 2 and 3: the distance for scatter from rain."""

import math
from dataclasses import dataclass

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.companions.is847.mode1 import MINIMUM_KM, oxygen_db_km, vapour_db_km
from reference_engine.companions.is847.study import RainZone

_GROUPS = ("AB", "CDE", "FGHJK", "LM", "NPQ")
_LIGHT_RAIN = ((1.5, 2), (3.5, 3), (7.0, 5), (9.0, 7.5), (25.0, 10))  # R(0.3 %) and p_c
_CURVES = (  # eqs (50) to (54): a·p^-b + c·log(p/0.001)·log^n(0.3/p)
    (1.1, 0.465, 0.25, 3),
    (2, 0.466, 0.5, 3),
    (4.17, 0.418, 1.6, 3),
    (4.9, 0.48, 6.5, 2),
    (15.6, 0.383, 15.6, 1.5),
)
_TABLE_5 = {
    1: (152, 148, 144, 141, 136),
    4: (140, 136, 132, 129, 125),
    6: (138, 134, 130, 127, 124),
    8: (136, 132, 129, 126, 124),
    10: (135, 131, 129, 127, 126),
    12: (134, 131, 129, 127, 126),
    14: (135, 132, 130, 128, 127),
    18: (138, 136, 134, 132, 131),
    20: (144, 142, 140, 139, 137),
    22.4: (153, 151, 149, 148, 146),
    25: (149, 147, 145, 144, 142),
    28: (147, 145, 143, 141, 139),
    30: (147, 145, 143, 141, 140),
    35: (151, 149, 147, 145, 143),
    40: (157, 155, 153, 151, 149),
    60: (157, 155, 153, 151, 149),
}
_TABLE_6 = (  # GHz, k, α
    (1, 0.0000352, 0.880),
    (2, 0.000138, 0.923),
    (4, 0.000591, 1.075),
    (6, 0.00155, 1.265),
    (7, 0.00265, 1.312),
    (8, 0.00395, 1.31),
    (10, 0.00887, 1.264),
    (12, 0.0168, 1.20),
    (14, 0.029, 1.15),
    (18, 0.055, 1.09),
    (20, 0.0691, 1.065),
    (22.4, 0.090, 1.05),
    (25, 0.113, 1.03),
    (28, 0.150, 1.01),
    (30, 0.167, 1.00),
    (35, 0.233, 0.963),
    (40, 0.310, 0.929),
    (45, 0.393, 0.897),
    (50, 0.479, 0.868),
    (60, 0.642, 0.824),
)


def _group(zone: RainZone) -> int:
    return next(k for k, group in enumerate(_GROUPS) if zone in group)


def rain_rate_mm_h(zone: RainZone, percent: float) -> float:
    """Eqs (49) to (54). It is 0 from p_c upwards."""
    group = _group(zone)
    if percent > 0.3:
        rate, dry = _LIGHT_RAIN[group]
        return rate * (max(math.log10(dry / percent), 0) / math.log10(dry / 0.3)) ** 2
    a, b, c, n = _CURVES[group]
    bend = c * math.log10(percent / 0.001) * math.pow(math.log10(0.3 / percent), n)
    dip = (abs(math.log10(percent / 0.1)) + 1.1) ** -2 if group == 0 else 0
    return a * math.pow(percent, -b) + bend - dip


def table_5_db(zone: RainZone, frequency_ghz: float) -> float:
    """Between two rows, the lower of their values."""
    below = max(f for f in _TABLE_5 if f <= frequency_ghz)
    above = min(f for f in _TABLE_5 if f >= frequency_ghz)
    return float(min(_TABLE_5[f][_group(zone)] for f in (below, above)))


def rain_height_km(lat_deg: float) -> float:
    """h_FR: eq. (39)."""
    return max(0, min(5, 5 - 0.075 * (lat_deg - 23), 5 + 0.1 * (lat_deg + 21)))


@dataclass(frozen=True)
class Rain:
    frequency_ghz: float
    rate_mm_h: float
    height_km: float
    terrestrial_gain_dbi: float  # G_T = 42 + ΔG

    def loss_db(self, distance_km: float) -> float:
        """L2: eq. (34), with eqs (35) to (38) and (42) to (46)."""
        f, rate = self.frequency_ghz, self.rate_mm_h
        frequencies, ks, alphas = np.array(_TABLE_6).T
        k = math.exp(np.interp(math.log(f), np.log(frequencies), np.log(ks)))
        gamma = k * math.pow(rate, np.interp(f, frequencies, alphas))  # eq. (35), in dB/km
        cell_db = gamma * 3.5 * math.pow(rate, -0.08)  # eq. (36)
        # Eq. (37) is a ratio, although it is labelled dB.
        c = -2.17 / cell_db * math.expm1(-cell_db / 5 * math.log(10)) if f > 4 else 1
        outside_db = 631 * gamma / math.sqrt(rate) * math.pow(10, -math.pow(rate + 1, 0.19))
        above_km = (distance_km - 40) ** 2 / 17000 - self.height_km  # eq. (42)
        if above_km >= 0:
            height_db = 6.5 * above_km  # eq. (43)
        else:
            height_db = 0.005 * math.pow(max(f - 10, 0), 1.7) * math.pow(rate, 0.4)  # eq. (44)
        return (
            168
            + 20 * math.log10(distance_km / f)
            - 13.2 * math.log10(rate)
            - self.terrestrial_gain_dbi
            - 10 * math.log10(c)
            + outside_db
            + height_db
            + oxygen_db_km(f) * min(0.7 * distance_km + 32, 270)  # eq. (45)
            + vapour_db_km(f, 7.5) * min(0.7 * distance_km + 32, 200)  # eq. (46)
        )

    def radius_km(self, required_loss_db: float) -> float:
        """d_r: the farthest distance, from 100 km to d_m2, at which the loss is too small.

        Appendix 2 prints its two end tests the wrong way round. And the loss does not rise all
        the way: it drops where eq. (44) ends, so the stretch beyond that is searched first.
        """
        if self.rate_mm_h == 0:
            return MINIMUM_KM
        farthest = math.sqrt(17000 * (self.height_km + 3))  # eq. (41)
        if self.loss_db(farthest) <= required_loss_db:
            return farthest
        drop = 40 + math.sqrt(17000 * self.height_km) + 1e-9
        for start in (drop, MINIMUM_KM):
            if MINIMUM_KM <= start < farthest and self.loss_db(start) < required_loss_db:
                near, far = start, farthest
                while far - near > 1e-7:
                    middle = (near + far) / 2
                    short = self.loss_db(middle) < required_loss_db
                    near, far = (middle, far) if short else (near, middle)
                return far
        return MINIMUM_KM


@dataclass(frozen=True)
class Circle:
    """Where the centre of a scatter circle lies, for one position of the satellite."""

    azimuth_deg: float
    elevation_deg: float
    offset_km: float


def circle(radius_km: float, azimuth_deg: float, elevation_deg: float) -> Circle:
    """Eq. (48) and its footnote, whose bound cannot bind from 3° upwards."""
    offset = radius_km - 40
    if elevation_deg > 0:
        offset = min(offset, offset**2 / 17000 / math.tan(math.radians(elevation_deg)))
    return Circle(azimuth_deg, elevation_deg, offset)


def distance_km(radius_km: float, circles: tuple[Circle, ...], azimuth_deg: Floats) -> Floats:
    """d2: from the station to the farthest circle, and at least 100 km."""
    distance = np.full_like(azimuth_deg, MINIMUM_KM)
    for centre in circles:
        turn = np.radians(azimuth_deg - centre.azimuth_deg)
        along, across = centre.offset_km * np.cos(turn), centre.offset_km * np.sin(turn)
        distance = np.maximum(distance, along + np.sqrt(radius_km**2 - across**2))
    return distance
