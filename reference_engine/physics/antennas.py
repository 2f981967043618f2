"""The reference patterns of the victim antenna (D6.5).

Each pattern is a table of segments, so that both paths of the engine read the same figures.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.basics.constants import LIGHT_KM_S
from reference_engine.basics.errors import InputError
from reference_engine.filed.limits import Limit

_TABLE_16_PEAK_DBI = {1.5: 41.0, 1.55: 40.7, 4.0: 32.4}
_S672_MAIN_LOBE = {-10.0: 1.83, -20.0: 2.58, -25.0: 2.88, -30.0: 3.16}  # a, by Ls
_S672_NEAR_LOBES = 6.32  # b

BACK_LOBE_FROM_DEG = 50.0  # of the three-dimensional part of BO.1443


class Segment(NamedTuple):
    """Below ``end_deg``, the gain is ``level + square·φ² + slope·log10 φ``."""

    end_deg: float
    level_dbi: float
    square: float = 0.0
    slope: float = 0.0


@dataclass(frozen=True)
class Pattern:
    """Segments with ascending ends, the last of which is infinite."""

    peak_dbi: float
    beamwidth_deg: float
    segments: tuple[Segment, ...]
    three_dimensional: bool = False  # from 50°, the gain also depends on the plane angle

    def gain_dbi(self, off_axis_deg: Numbers, plane_deg: Numbers = 0.0) -> Floats:
        phi = np.abs(off_axis_deg)
        ends, level, square, slope = np.array(self.segments).T
        row = np.searchsorted(ends, phi, side="right")
        gain = level[row] + square[row] * phi**2 + slope[row] * np.log10(np.maximum(phi, 1e-300))
        if self.three_dimensional:
            return np.where(phi >= BACK_LOBE_FROM_DEG, _back_lobe_dbi(phi, plane_deg), gain)
        return np.asarray(gain)

    def gain_set_threshold_dbi(self, exclusion_deg: Numbers) -> Floats:
        """A satellite seen with more gain than this always counts (D5.1.4 step 18)."""
        return np.asarray(np.minimum(self.peak_dbi - 30, self.gain_dbi(exclusion_deg)))


def _pattern(peak_dbi: float, beamwidth_deg: float, *rows: Segment, back: bool = False) -> Pattern:
    """The first row that fits an angle prevails, so a row that ends too early is dropped."""
    kept: list[Segment] = []
    for row in rows:
        if not kept or row.end_deg > kept[-1].end_deg:
            kept.append(row)
    return Pattern(peak_dbi, beamwidth_deg, tuple(kept), back)


def _through(angle_deg: float) -> float:
    """The end of a segment that includes this angle."""
    return math.nextafter(angle_deg, math.inf)


def _back_lobe_dbi(phi_deg: Floats, plane_deg: Numbers) -> Floats:
    phi, theta = np.maximum(phi_deg, BACK_LOBE_FROM_DEG), np.mod(plane_deg, 360)
    lift = 8 * np.where(theta < 180, np.sin(np.radians(theta)), 0)
    turn = np.where((theta >= 56.25) & (theta < 123.75), 90, 120)
    rising = -10 + (2 + lift) * np.log10(phi / 50) / np.log10(turn / 50)
    falling = -17 + (9 + lift) * np.log10(180 / phi) / np.log10(180 / turn)
    return np.asarray(np.where(phi < turn, rising, falling))


def _wavelengths(name: str, dish_m: float, frequency_mhz: float, fewest: float) -> float:
    x = dish_m * frequency_mhz * 1e3 / LIGHT_KM_S
    if not fewest <= x < math.inf:
        raise InputError(
            f"a {dish_m:g} m dish at {frequency_mhz:g} MHz is {x:.3g} wavelengths across, and the "
            f"pattern {name} needs at least {fewest:g}. Use a larger dish or another pattern."
        )
    return x


def _dish(
    x: float, peak: float, g1: float, phi_r: float, *far: Segment, back: bool = False
) -> Pattern:
    main_lobe = Segment(20 / x * math.sqrt(peak - g1), peak, square=-0.0025 * x * x)
    return _pattern(peak, 70 / x, main_lobe, Segment(phi_r, g1), *far, back=back)


def _large_dish(x: float, peak: float) -> Pattern:
    return _dish(
        x,
        peak,
        -1 + 15 * math.log10(x),
        15.85 * x**-0.6,
        Segment(10, 29, slope=-25),
        Segment(34.1, 34, slope=-30),
        Segment(80, -12),
        Segment(120, -7),
        Segment(math.inf, -12),
    )


def _small_dish(x: float, peak: float, *far: Segment, back: bool = False) -> Pattern:
    return _dish(x, peak, 29 - 25 * math.log10(95 / x), 95 / x, *far, back=back)


_SIDE_LOBES = (Segment(33.1, 29, slope=-25), Segment(_through(80), -9))
_SPILLOVER = (Segment(_through(120), -4), Segment(math.inf, -9))


def s1428(dish_m: float, frequency_mhz: float) -> Pattern:
    """Rec. ITU-R S.1428-1: an FSS earth station."""
    x = _wavelengths("S.1428", dish_m, frequency_mhz, 20)
    if x > 100:
        return _large_dish(x, 20 * math.log10(x) + 8.4)
    back = _SPILLOVER if x > 25 else (Segment(math.inf, -5),)
    return _small_dish(x, 20 * math.log10(x) + 7.7, *_SIDE_LOBES, *back)


def bo1443(dish_m: float, frequency_mhz: float) -> Pattern:
    """Rec. ITU-R BO.1443-3: a BSS earth station."""
    x = _wavelengths("BO.1443", dish_m, frequency_mhz, 11)
    peak = 20 * math.log10(x) + 8.1
    if x > 100:
        return _large_dish(x, peak)
    if x > 25.5:
        return _small_dish(x, peak, *_SIDE_LOBES, *_SPILLOVER)
    return _small_dish(x, peak, Segment(36.3, 29, slope=-25), Segment(math.inf, -10), back=True)


def c_band(dish_m: float, frequency_mhz: float) -> Pattern:
    """RR No. 22.5C.12: the earth station of Table 22-1E."""
    x = _wavelengths("22-1E", dish_m, frequency_mhz, 1)
    near = (Segment(20, 29, slope=-25), Segment(26.3, -3.5)) if x >= 42 else ()
    return _dish(
        x,
        7.7 + 20 * math.log10(x),
        2 + 15 * math.log10(x),
        15.85 * x**-0.6 if x >= 100 else 100 / x,
        *near,
        Segment(48, 32, slope=-25),
        Segment(math.inf, -10),
    )


def s672(beamwidth_deg: float, peak_dbi: float, sidelobe_db: float) -> Pattern:
    """Rec. ITU-R S.672-4, Annex 1, with the main lobe carried in to 0° (RR No. 22.5D.3)."""
    if sidelobe_db not in _S672_MAIN_LOBE or not beamwidth_deg > 0:
        raise InputError(
            f"S.672 has no pattern with a {beamwidth_deg:g}° beam and Ls = {sidelobe_db:g} dB. "
            "Use a positive beamwidth and an Ls of -10, -20, -25 or -30."
        )
    half = beamwidth_deg / 2
    far_dbi = peak_dbi + sidelobe_db + 20
    return _pattern(
        peak_dbi,
        beamwidth_deg,
        Segment(_through(_S672_MAIN_LOBE[sidelobe_db] * half), peak_dbi, square=-3 / half**2),
        Segment(_through(_S672_NEAR_LOBES * half), peak_dbi + sidelobe_db),
        Segment(half * 10 ** (far_dbi / 25), far_dbi + 25 * math.log10(half), slope=-25),
        Segment(math.inf, 0),
    )


DISH_PATTERNS = {"S.1428": s1428, "BO.1443": bo1443, "22-1E": c_band}


def victim_pattern(limit: Limit, frequency_mhz: float) -> Pattern:
    """The antenna that a limit protects, at the frequency of the run."""
    if limit.pattern in DISH_PATTERNS and limit.dish_m is not None:
        return DISH_PATTERNS[limit.pattern](limit.dish_m, frequency_mhz)
    if limit.pattern == "S.672" and limit.beamwidth_deg and limit.sidelobe_db is not None:
        peak_dbi = limit.peak_dbi or _TABLE_16_PEAK_DBI.get(limit.beamwidth_deg)
        if peak_dbi is not None:
            return s672(limit.beamwidth_deg, peak_dbi, limit.sidelobe_db)
    raise InputError(
        f"limit {limit.table}: its antenna is incomplete. Give a dish size or, for S.672, the "
        "beamwidth, Ls and (unless the beam is 1.5°, 1.55° or 4° wide) the peak gain."
    )


def dish_beamwidth_deg(dish_m: float, frequency_mhz: float) -> float:
    """70 λ/D, which is how the Bureau's time steps are reproduced."""
    return 70 * LIGHT_KM_S / (1e3 * frequency_mhz * dish_m)


def dish_of_gain_m(gain_dbi: float, frequency_mhz: float) -> float:
    """The dish to which S.1428 gives this gain, above 100 wavelengths."""
    return float(10 ** ((gain_dbi - 8.4) / 20)) * LIGHT_KM_S / frequency_mhz / 1e3
