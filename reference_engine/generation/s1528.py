"""The satellite antenna patterns of Rec. ITU-R S.1528.

In recommends 1.2 and 1.3, ψb is half the beamwidth in the plane considered. Between the axes it is
taken from the ellipse that has them as its -3 dB contour. The gain is then that on the major axis,
read at a stretched angle.
"""

import math

import numpy as np
from scipy.special import j1, jn_zeros

from reference_engine.basics.arrays import Floats
from reference_engine.generation import antenna_sections, payload
from reference_engine.generation.elliptical import Elliptical, Profile

_B = 6.32  # b of recommends 1.2
_BESIDE_POLE = 1e-7  # in u: costs 1e-6 dB at most, and leaves the quotient eight good digits
_DEEPEST_NULL = 1e-10  # of the peak's field, so that every gain is finite
_CREST_STEPS = 40  # each keeps 2/3 of the range, which leaves 1e-7 of a lobe's width


def recommends_1_2(antenna: antenna_sections.S1528) -> Elliptical:
    """Where the printed ranges overlap, the higher gain is taken.

    They do if Gm + LN is below 0 dBi, and if a wide beam's side lobes run past 90°.
    """
    peak, z = antenna.peak_dbi, antenna.axis_ratio
    half = z * antenna.beamwidth_deg / 2
    a = 2.58 * math.sqrt(1 - antenna_sections.S1528_K[antenna.sidelobe_db] * math.log10(z))
    near = peak + antenna.sidelobe_db

    def gain_dbi(off: Floats) -> Floats:
        far = near - 25 * np.log10(np.maximum(off / (_B * half), 1))
        lobes = np.maximum(np.where(off <= _B / 2 * half, near + 20 * math.log10(z), far), 0)
        return np.where(off <= a * half, peak - 3 * (off / half) ** 1.5, lobes)

    back_dbi = max(15 + antenna.sidelobe_db + peak / 4 + 5 * math.log10(z), 0)
    profile = Profile(gain_dbi, half * np.array([a, _B / 2, _B]))
    return Elliptical(profile, z, back_dbi, turning=antenna.major_axis == "any")


def recommends_1_3(antenna: antenna_sections.S1528Small) -> Elliptical:
    """The text starts at ψb; its parabola is extended to the axis."""
    peak, half = antenna.peak_dbi, antenna.axis_ratio * antenna.beamwidth_deg / 2
    y = half * math.sqrt(-antenna.sidelobe_db / 3)

    def gain_dbi(off: Floats) -> Floats:
        lobes = peak + antenna.sidelobe_db - 25 * np.log10(np.maximum(off / y, 1))
        main = peak - 3 * (off / half) ** 2
        return np.where(off <= y, main, np.maximum(lobes, antenna.floor_dbi))

    profile = Profile(gain_dbi, np.array([y]))
    return Elliptical(profile, antenna.axis_ratio, turning=antenna.major_axis == "any")


def recommends_1_4(antenna: antenna_sections.S1528Taylor, band: payload.Band) -> Elliptical:
    """Taylor's pattern, at its highest across the band.

    This is the form of the draft revision of 2025. That of 2001 subtracts the logarithm, has J0(l)
    for μ_l, and has three factors whatever l is. In sin θ the main lobe would come again at 180°,
    so the payload gives the gain past 90°.
    """
    count = antenna.sidelobes
    # The beam is widest across the shorter aperture, and at the bottom of the band.
    u_at_90 = math.pi * min(antenna.apertures_m) / antenna_sections.wavelength_m(band.low_mhz)
    band_ratio = band.high_mhz / band.low_mhz
    lobes_in_view = math.ceil(u_at_90 * antenna.axis_ratio * band_ratio / math.pi)
    bessel_nulls = jn_zeros(1, max(lobes_in_view, count) + 1)  # π·μ_i
    a = math.acosh(10 ** (antenna.sidelobe_ratio_db / 20)) / math.pi
    sigma = bessel_nulls[count - 1] / math.pi / math.hypot(a, count - 0.5)
    moved_nulls = math.pi * sigma * np.hypot(a, np.arange(1, count) - 0.5)
    poles = bessel_nulls[: count - 1]

    def gain_dbi(sine: Floats) -> Floats:
        u = u_at_90 * sine
        for pole in (0.0, *poles):  # 0/0, with a finite limit
            u = np.where(np.abs(u - pole) < _BESIDE_POLE, pole + _BESIDE_POLE, u)
        field = 2 * j1(u) / u
        for null, pole in zip(moved_nulls, poles, strict=True):
            field *= (1 - (u / null) ** 2) / (1 - (u / pole) ** 2)
        return np.asarray(
            antenna.peak_dbi + 20 * np.log10(np.maximum(np.abs(field), _DEEPEST_NULL))
        )

    # The field is a product of factors 1 - (u/null)², so in dB it is concave between two nulls.
    # Each lobe therefore has one crest, which a search by thirds cannot miss.
    nulls = np.append(moved_nulls, bessel_nulls[count - 1 :]) / u_at_90
    low, high = nulls[:-1], nulls[1:]
    for _ in range(_CREST_STEPS):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        rising = gain_dbi(left) < gain_dbi(right)
        low, high = np.where(rising, left, low), np.where(rising, high, right)
    profile = Profile(gain_dbi, (low + high) / 2)
    return Elliptical(
        profile, antenna.axis_ratio, antenna.beyond_dbi, by_sine=True, band_ratio=band_ratio
    )
