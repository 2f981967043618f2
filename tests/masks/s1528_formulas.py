"""Rec. ITU-R S.1528 row by row, written apart from the generator."""

import numpy as np
from scipy.special import j1, jn_zeros

FREQUENCIES = 9  # at which Taylor's pattern is tried


def gain_dbi(antenna, band, off_deg, from_major_rad):
    if antenna.pattern == "S.1528/1.4":
        mhz = np.linspace(band.low_mhz, band.high_mhz, FREQUENCIES)
        return np.max([taylor_dbi(antenna, each, off_deg, from_major_rad) for each in mhz], axis=0)
    minor = antenna.beamwidth_deg / 2
    major = (antenna.major_beamwidth_deg or antenna.beamwidth_deg) / 2
    half = major * minor / np.hypot(minor * np.cos(from_major_rad), major * np.sin(from_major_rad))
    psi, gm, level = np.maximum(off_deg, 1e-12), antenna.peak_dbi, antenna.sidelobe_db
    if antenna.pattern == "S.1528/1.3":
        y = half * np.sqrt(-level / 3)
        z = y * 10 ** (0.04 * (gm + level - antenna.floor_dbi))
        rows = [gm - 3 * (psi / half) ** 2, gm + level - 25 * np.log10(psi / y)]
        return np.select([psi <= y, psi <= z], rows, antenna.floor_dbi)
    log_z = np.log10(major / minor)
    a = 2.58 * np.sqrt(1 - {-15: 1.4, -20: 1.0, -25: 0.6, -30: 0.4}[level] * log_z)
    ends = [a * half, 3.16 * half, 6.32 * half, 6.32 * half * 10 ** (0.04 * (gm + level)), 90]
    rows = [
        gm - 3 * (psi / half) ** 1.5,
        gm + level + 20 * log_z,
        gm + level,
        gm + level + 25 * np.log10(6.32 * half) - 25 * np.log10(psi),
        0,
    ]
    back = max(0, 15 + level + 0.25 * gm + 5 * log_z)
    first_row = np.select([psi <= end for end in ends], rows, back)
    return np.where(psi > 90, np.maximum(first_row, back), first_row)


def taylor_dbi(antenna, mhz, off_deg, from_major_rad):
    shorter, longer = sorted([antenna.radial_aperture_m, antenna.transverse_aperture_m])
    aperture = np.hypot(shorter * np.cos(from_major_rad), longer * np.sin(from_major_rad))
    u = np.maximum(np.pi * mhz / 299.792458 * np.sin(np.radians(off_deg)) * aperture, 1e-12)
    count = antenna.sidelobes
    mu = jn_zeros(1, count) / np.pi
    a2 = (np.arccosh(10 ** (antenna.sidelobe_ratio_db / 20)) / np.pi) ** 2
    sigma2 = mu[-1] ** 2 / (a2 + (count - 0.5) ** 2)
    field = 2 * j1(u) / u
    for i in range(1, count):
        field = field * (1 - u**2 / (np.pi**2 * sigma2 * (a2 + (i - 0.5) ** 2)))
        field = field / (1 - (u / (np.pi * mu[i - 1])) ** 2)
    return np.where(off_deg > 90, antenna.beyond_dbi, antenna.peak_dbi + 20 * np.log10(abs(field)))
