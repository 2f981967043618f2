"""The gain of a transmitting antenna about its boresight (C2.3.2, C3.1.3).

A mask is an envelope, so beside the gain in one direction this module gives the highest gain over
a range of directions.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.ndimage import maximum_filter

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.basics.errors import InputError
from reference_engine.generation import antenna_sections, payload, s1528, sections
from reference_engine.generation.elliptical import Elliptical, Lookup
from reference_engine.physics import antennas

_BINS_IN_REACH = 8
_FREQUENCIES = 9  # at which a dish is tried, across its band


class Gain(Protocol):
    @property
    def knots_deg(self) -> Floats:
        """The off-axis angles at which the gain may turn or jump."""

    def at(self, off_axis_deg: Floats, roll_deg: Floats) -> Floats:
        """The gain in one direction. Roll runs from the A axis towards the B axis."""

    def ring_highest(self, edges_deg: Floats) -> Floats:
        """The highest gain at any roll, between each off-axis angle and the next."""

    def widened(self, reach_deg: float) -> Lookup:
        """The highest gain within an angle of a direction, for a beam that may be broadened."""


@dataclass(frozen=True, eq=False)
class Round:
    """A pattern that depends on the off-axis angle alone, and is monotonic between its knots."""

    gain_dbi: Callable[[Floats], Floats]
    knots_deg: Floats

    def at(self, off_axis_deg: Floats, roll_deg: Floats) -> Floats:
        return self.gain_dbi(off_axis_deg)

    def ring_highest(self, edges_deg: Floats) -> Floats:
        angles = refined(edges_deg, self.knots_deg)
        return bin_highest(self.gain_dbi(angles), angles, edges_deg)

    def widened(self, reach_deg: float) -> Lookup:
        return _widened_rings(self, reach_deg)


def _widened_rings(gain: Gain, reach_deg: float) -> Lookup:
    width = reach_deg / _BINS_IN_REACH
    rings = gain.ring_highest(np.arange(0, 180 + 2 * width, width))
    rings = maximum_filter(rings, 2 * _BINS_IN_REACH + 1, mode="nearest")
    return lambda off_deg, _, narrowing: rings[(off_deg * narrowing / width).astype(np.int64)]


class Gridded:
    """Bilinear in dB on the (A, B) plane (C2.3.2), and constant off the grid or past 90°."""

    def __init__(self, grid: antenna_sections.Grid) -> None:
        self.axes = (np.array(grid.b_deg), np.array(grid.a_deg))
        self.beyond_dbi = grid.beyond_dbi
        self.knots_deg = np.abs(np.concatenate([*self.axes, [90.0]]))
        self.bilinear = RegularGridInterpolator(
            self.axes, np.array(grid.gain_dbi), bounds_error=False, fill_value=grid.beyond_dbi
        )

    def at(self, off_axis_deg: Floats, roll_deg: Floats) -> Floats:
        gain = self.bilinear(_plane(off_axis_deg, roll_deg))
        return np.where(off_axis_deg > 90, self.beyond_dbi, gain)

    def ring_highest(self, edges_deg: Floats) -> Floats:
        # Over a ring, a bilinear surface peaks on the ring's edge, on a grid line or at a node.
        radii = np.hypot(*np.meshgrid(*self.axes, indexing="ij"))
        angles = refined(edges_deg, self.knots_deg)
        rings = np.full(angles.size, self.beyond_dbi)
        on_grid = angles <= radii.max()
        rings[on_grid] = highest_at_any_roll(self, angles[on_grid])
        highest = bin_highest(rings, angles, edges_deg)
        ring = np.digitize(np.asarray(radii), edges_deg) - 1
        within = (ring >= 0) & (ring < highest.size) & (radii <= 90)
        np.maximum.at(highest, ring[within], self.bilinear.values[within])
        return highest

    def widened(self, reach_deg: float) -> Lookup:
        corner = math.radians(min(90, math.hypot(*(np.abs(axis).max() for axis in self.axes))))
        bins = math.ceil(_BINS_IN_REACH / 2 * corner / math.sin(corner))  # the plane stretches
        width = 2 * reach_deg / _BINS_IN_REACH
        rim = (bins + 2) * width
        edges = [np.arange(axis[0] - rim, axis[-1] + rim + width, width) for axis in self.axes]
        b, a = (refined(*pair) for pair in zip(edges, self.axes, strict=True))
        rows = bin_highest(self.bilinear((b[:, None], a)), b, edges[0])
        cells = maximum_filter(bin_highest(rows.T, a, edges[1]).T, 2 * bins + 1, mode="nearest")
        any_roll = _widened_rings(self, reach_deg)

        def lookup(off_axis_deg: Floats, roll_deg: Floats, narrowing: Floats) -> Floats:
            read_deg = off_axis_deg * narrowing
            index = tuple(
                np.clip((value - edge[0]) / width, 0, edge.size - 2).astype(np.int64)
                for value, edge in zip(_plane(read_deg, roll_deg), edges, strict=True)
            )
            behind = np.where(read_deg + reach_deg > 90, self.beyond_dbi, -np.inf)
            # A broadened beam can still be on the grid so far behind that the roll turns faster
            # than ``bins`` allows for. Any roll is taken there.
            turning = off_axis_deg > 180 - np.minimum(read_deg, 90)
            behind = np.where(turning, any_roll(off_axis_deg, roll_deg, narrowing), behind)
            return np.asarray(np.maximum(cells[index], behind))

        return lookup


def _plane(off_axis_deg: Floats, roll_deg: Floats) -> tuple[Floats, Floats]:
    """(B, A)."""
    roll = np.radians(roll_deg)
    return off_axis_deg * np.sin(roll), off_axis_deg * np.cos(roll)


def highest_at_any_roll(gain: Gain, off_axis_deg: Floats) -> Floats:
    if isinstance(gain, Elliptical):
        return gain.at_any_roll(off_axis_deg)
    blocks = np.array_split(off_axis_deg[:, None], off_axis_deg.size // 1000 + 1)
    return np.concatenate([gain.at(block, np.arange(0, 360, 0.5)).max(axis=1) for block in blocks])


def from_above(values: Floats) -> Floats:
    """The least non-increasing cover, along the last axis."""
    return np.asarray(np.maximum.accumulate(values[..., ::-1], axis=-1)[..., ::-1])


def refined(edges: Floats, knots: Floats) -> Floats:
    """The edges, and both sides of each knot that lies among them."""
    knots = np.concatenate([knots - 1e-9, knots, knots + 1e-9])
    return np.union1d(edges, knots[(knots > edges[0]) & (knots < edges[-1])])


def bin_highest(values: Floats, at: Floats, edges: Floats) -> Floats:
    """The highest value in each closed bin, along the first axis. ``at`` holds every edge."""
    index = np.searchsorted(at, edges)
    return np.asarray(np.maximum(np.maximum.reduceat(values, index[:-1]), values[index[1:]]))


def co_polar(antenna: antenna_sections.Antenna, band: payload.Band) -> Gain:
    match antenna:
        case antenna_sections.S1528():
            return _round_if_circular(s1528.recommends_1_2(antenna))
        case antenna_sections.S1528Small():
            return _round_if_circular(s1528.recommends_1_3(antenna))
        case antenna_sections.S1528Taylor():
            return s1528.recommends_1_4(antenna, band)
        case antenna_sections.S672():
            return _highest(
                [antennas.s672(antenna.beamwidth_deg, antenna.peak_dbi, antenna.sidelobe_db)]
            )
        case antenna_sections.S1428():
            frequencies = np.linspace(band.low_mhz, band.high_mhz, _FREQUENCIES)
            try:
                return _highest([antennas.s1428(antenna.dish_m, mhz) for mhz in frequencies])
            except InputError as error:
                raise InputError(f"antenna.dish_m: {error}") from error
        case antenna_sections.Parabolic(peak_dbi=peak, beamwidth_deg=width, floor_dbi=floor):
            return Round(lambda off: np.maximum(peak - 12 * (off / width) ** 2, floor), np.empty(0))
        case antenna_sections.Tabulated():
            return _tabulated(antenna.gain_dbi)
        case antenna_sections.Grid():
            return Gridded(antenna)


def cross_polar(antenna: antenna_sections.Antenna, co: Gain) -> tuple[Gain, float]:
    """The cross-polar pattern, and the dB to add to it."""
    if antenna.cross_gain_dbi:
        return _tabulated(antenna.cross_gain_dbi), 0.0
    return co, -(antenna.cross_isolation_db or 0.0)


def scan_loss_db(antenna: antenna_sections.Antenna, scan_deg: Numbers) -> Floats:
    """The loss of a beam tilted from nadir (C2.4.1 step 4)."""
    return np.asarray(-10 * antenna.scan_loss_exponent * np.log10(np.cos(np.radians(scan_deg))))


def narrowing(antenna: antenna_sections.Antenna, scan_deg: Numbers) -> Floats:
    """What an off-axis angle is multiplied by before the pattern of a tilted beam is read."""
    return np.asarray(np.cos(np.radians(scan_deg)) ** antenna.scan_broadening)


def _tabulated(rows: sections.Table) -> Round:
    angles, gains = np.array(rows, dtype=float).T
    return Round(lambda off: np.interp(off, angles, gains), angles)


def _highest(patterns: list[antennas.Pattern]) -> Round:
    ends = [segment.end_deg for pattern in patterns for segment in pattern.segments]
    return Round(lambda off: np.max([p.gain_dbi(off) for p in patterns], axis=0), np.array(ends))


def _round_if_circular(beam: Elliptical) -> Gain:
    """The same gain, but quicker to read, since a ``Round`` needs no roll and no range."""
    if beam.axis_ratio > 1:
        return beam

    def gain_dbi(off: Floats) -> Floats:
        back_dbi = np.where(off > 90, beam.back_dbi, -np.inf)
        return np.asarray(np.maximum(beam.profile.gain_dbi(off), back_dbi))

    return Round(gain_dbi, beam.knots_deg)
