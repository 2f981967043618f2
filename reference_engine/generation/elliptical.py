"""Beams whose contours are ellipses, and whose gain need not fall steadily away from the axis.

The gain is a profile read at x = r(ψ) · s(roll). r is the off-axis angle or its sine, and s runs
from 1 on the major axis to the ratio of the axes on the minor one. Both rise with their angle, so
the ends of a range of directions give the ends of the range of x. The highest gain between those
is known exactly, so no bound here rests on samples, which could fall in the nulls.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers

# (off-axis angle, roll, the factor of ``patterns.narrowing``) -> dBi
Lookup = Callable[[Floats, Floats, Floats], Floats]

_BESIDE = 1e-12  # relative: far enough from a jump to be on one side of it
_MAIN_CONTOURS, _OUTER_CONTOURS, _CONTOUR_POINTS = 8, 12, 48


class Profile:
    """A gain against x that has no crest and no jump but at its knots, which rise."""

    def __init__(self, gain_dbi: Callable[[Floats], Floats], knots: Floats) -> None:
        self.gain_dbi, self.knots = gain_dbi, knots
        # Row k holds the highest gain at 2^k knots in a row, so two entries cover any run of them.
        rows = [np.maximum(gain_dbi(knots * (1 - _BESIDE)), gain_dbi(knots * (1 + _BESIDE)))]
        while (span := 2 ** (len(rows) - 1)) < knots.size:
            rows.append(np.maximum(rows[-1], np.roll(rows[-1], -span)))
        self._runs_dbi = np.array(rows)

    def highest(self, low: Floats, high: Floats) -> Floats:
        """Over each closed range: at one of its ends, or at a knot inside."""
        low, high = np.broadcast_arrays(low, high)
        highest = np.array(np.maximum(self.gain_dbi(low), self.gain_dbi(high)))
        first, end = np.searchsorted(self.knots, low), np.searchsorted(self.knots, high, "right")
        inside = end > first
        first, end = first[inside], end[inside]
        row = np.log2(end - first).astype(np.int64)
        at_knots = np.maximum(self._runs_dbi[row, first], self._runs_dbi[row, end - 2**row])
        highest[inside] = np.maximum(highest[inside], at_knots)
        return highest


@dataclass(frozen=True, eq=False)
class Elliptical:
    """A ``patterns.Gain`` whose roll is measured from the major axis."""

    profile: Profile
    axis_ratio: float
    back_dbi: float = -math.inf  # the least gain past 90°
    by_sine: bool = False  # r is sin ψ, and the profile ends at 90°
    band_ratio: float = 1.0  # x is this much greater at the top of the band than at the bottom
    turning: bool = False  # the major axis may lie in any direction

    @property
    def knots_deg(self) -> Floats:
        """Where either end of the range of x on a ring meets a knot of the profile."""
        knots = self.profile.knots
        radii = np.append(knots, knots / (self.axis_ratio * self.band_ratio))
        return np.union1d(self._off_axis_deg(radii), 90.0)

    def at(self, off_axis_deg: Floats, roll_deg: Floats) -> Floats:
        return self._highest(off_axis_deg, off_axis_deg, roll_deg, 0.0)

    def at_any_roll(self, off_axis_deg: Floats) -> Floats:
        """Not always the gain on the major axis, which may have a null where others have a lobe."""
        return self._highest(off_axis_deg, off_axis_deg, 0.0, 90.0)

    def ring_highest(self, edges_deg: Floats) -> Floats:
        return self._highest(edges_deg[:-1], edges_deg[1:], 0.0, 90.0)

    def widened(self, reach_deg: float) -> Lookup:
        def lookup(off_axis_deg: Floats, roll_deg: Floats, narrowing: Floats) -> Floats:
            # From the axis, a disc of radius ρ at ψ spans asin(sin ρ / sin ψ) of roll on each side.
            reach = math.sin(math.radians(reach_deg))
            turn = np.arcsin(reach / np.maximum(np.sin(np.radians(off_axis_deg)), reach))
            near, far = (np.clip(off_axis_deg + side, 0, 180) for side in (-reach_deg, reach_deg))
            return self._highest(near * narrowing, far * narrowing, roll_deg, np.degrees(turn))

        return lookup

    def contours_deg(self) -> tuple[Floats, Floats]:
        """Off-axis angles and rolls round the main lobe, and along the nearest crests and edges."""
        knots = self.profile.knots
        main = np.linspace(0, knots[0], _MAIN_CONTOURS + 1)[1:-1]
        x = np.append(main, knots[:_OUTER_CONTOURS] * (1 - 1e-6))[:, None]
        around = np.linspace(0, 2 * np.pi, _CONTOUR_POINTS, endpoint=False)
        along, across = np.cos(around), np.sin(around) / (1 if self.turning else self.axis_ratio)
        off_axis_deg = self._off_axis_deg(x * np.hypot(along, across))
        return off_axis_deg.ravel(), np.tile(np.degrees(np.arctan2(across, along)), x.size)

    def _highest(
        self, near_deg: Floats, far_deg: Floats, roll_deg: Numbers, turn_deg: Numbers
    ) -> Floats:
        """Between two off-axis angles, within ``turn_deg`` of a roll, and across the band."""
        from_major_deg = np.abs((roll_deg + 90) % 180 - 90)
        turn_deg = 90.0 if self.turning else turn_deg
        low = self._radius(near_deg) * self._stretch(from_major_deg - turn_deg)
        high = self._radius(far_deg) * self._stretch(from_major_deg + turn_deg) * self.band_ratio
        front = np.where(self.by_sine & (near_deg > 90), -np.inf, self.profile.highest(low, high))
        return np.asarray(np.maximum(front, np.where(far_deg > 90, self.back_dbi, -np.inf)))

    def _stretch(self, from_major_deg: Numbers) -> Floats:
        sine = np.sin(np.radians(np.clip(from_major_deg, 0, 90)))
        return np.asarray(np.sqrt(1 + (self.axis_ratio**2 - 1) * sine**2))

    def _radius(self, off_axis_deg: Floats) -> Floats:
        return np.sin(np.radians(np.minimum(off_axis_deg, 90))) if self.by_sine else off_axis_deg

    def _off_axis_deg(self, radius: Floats) -> Floats:
        if self.by_sine:
            return np.asarray(np.degrees(np.arcsin(np.minimum(radius, 1))))
        return np.asarray(np.minimum(radius, 180))
