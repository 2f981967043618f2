"""The patterns of D6.5 for kernels: the gain at an angle, and its bounds over a range."""

import math

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.fast.arc import Vector
from reference_engine.examination.fast.jit import ZERO, inline, part
from reference_engine.examination.fast.maths import (
    DEG,
    Range,
    atan2,
    dot,
    log10,
    sin_of,
)
from reference_engine.physics.antennas import BACK_LOBE_FROM_DEG, Pattern

# A packed pattern has a heading, and then a row for each segment.
_HEADING, _FIRST_SEGMENT, _ROWS = 0, 1, 10
_PEAK_DBI, _BACK_LOBE_DEG = range(2)  # the columns of the heading
_END_DEG, _LEVEL_DBI, _SQUARE, _SLOPE = range(4)  # of a segment, as in antennas.Segment

ANY_PLANE = Range(0.0, 360.0)
_TINY_DEG = 1e-30

# The back lobe of BO.1443, by the angle at which it turns.
_LOG_50, _LOG_180 = math.log10(50), math.log10(180)
_RISE_90, _RISE_120 = (1 / math.log10(turn / 50) for turn in (90, 120))
_FALL_90, _FALL_120 = (1 / math.log10(180 / turn) for turn in (90, 120))
_SIN_UPPER = math.sin(math.radians(56.25))


def pack_pattern(pattern: Pattern) -> Floats:
    """Every pattern takes the same room: the last segment is repeated to fill it."""
    packed = np.tile(pattern.segments[-1], (_ROWS, 1)).astype(float)
    packed[_HEADING] = 0
    packed[_HEADING, _PEAK_DBI] = pattern.peak_dbi
    packed[_HEADING, _BACK_LOBE_DEG] = BACK_LOBE_FROM_DEG if pattern.three_dimensional else np.inf
    packed[_FIRST_SEGMENT : _FIRST_SEGMENT + len(pattern.segments)] = pattern.segments
    return packed


@inline
def peak_dbi(pattern: Floats) -> float:
    return float(pattern[_HEADING, _PEAK_DBI])


@inline
def back_lobe_from_deg(pattern: Floats) -> float:
    """Infinite for a pattern that has none."""
    return float(pattern[_HEADING, _BACK_LOBE_DEG])


@inline
def in_back_lobe(pattern: Floats, phi: float) -> bool:
    return phi >= back_lobe_from_deg(pattern)


@inline
def log_angle(phi: float) -> float:
    return log10(max(phi, _TINY_DEG))


@inline
def _on_segment(pattern: Floats, row: int, phi: float, log_phi: float) -> float:
    level, square, slope = pattern[row, _LEVEL_DBI], pattern[row, _SQUARE], pattern[row, _SLOPE]
    return float(level + square * phi * phi + slope * log_phi)


@inline
def round_gain_dbi(pattern: Floats, phi: float, log_phi: float) -> float:
    """The gain wherever it does not depend on the plane angle."""
    row = ZERO + _FIRST_SEGMENT
    while phi >= pattern[row, _END_DEG]:
        row += 1
    return _on_segment(pattern, row, phi, log_phi)


@inline
def _segment(pattern: Floats, row: int) -> tuple[float, float, float, float]:
    segment = pattern[min(row, _ROWS - 1)]
    return segment[_END_DEG], segment[_LEVEL_DBI], segment[_SQUARE], segment[_SLOPE]


@part
def round_gains_dbi(pattern: Floats, phi: Floats, log_phi: Floats, gains: Floats) -> None:
    """The same for many angles. Three segments at a time overwrite all from their start on."""
    row, start = ZERO + _FIRST_SEGMENT, -1.0
    while start < math.inf:
        near, middle, far = (
            _segment(pattern, row),
            _segment(pattern, row + 1),
            _segment(pattern, row + 2),
        )
        for i in range(len(phi)):
            _, level, square, slope = (
                near if phi[i] < near[0] else (middle if phi[i] < middle[0] else far)
            )
            on_segment = level + square * phi[i] * phi[i] + slope * log_phi[i]
            gains[i] = on_segment if phi[i] >= start else gains[i]
        row, start = row + 3, far[0]


@inline
def plane_axes(up: Vector, forward: Vector) -> tuple[Vector, Vector]:
    """The directions of θ = 0° and 90° of BO.1443, at a station whose east is the Y axis. They are
    equally long."""
    x, y, z = forward
    rx, ry, rz = y * up[2], z * up[0] - x * up[2], -y * up[0]
    if rx * rx + ry * ry + rz * rz < 1e-24:
        rx, ry, rz = 0.0, -1.0, 0.0
    return (rx, ry, rz), (ry * z - rz * y, rz * x - rx * z, rx * y - ry * x)


@part
def plane_angle_deg(up: Vector, forward: Vector, line: Vector) -> float:
    """θ of BO.1443, for unit vectors."""
    right, above = plane_axes(up, forward)
    theta = DEG * atan2(dot(above, line), dot(right, line))
    return theta + 360 if theta < 0 else theta


@inline
def _lift_db(theta: float) -> float:
    return 8 * max(sin_of(theta / DEG), 0.0)


@inline
def _lobe_dbi(log_phi: float, lift_db: float, upper: bool) -> float:
    """It turns at 90° in the upper sector of θ, and otherwise at 120°. The rise and the fall meet
    there, so the lesser is the one that applies."""
    rising = -10 + (2 + lift_db) * (log_phi - _LOG_50) * (_RISE_90 if upper else _RISE_120)
    falling = -17 + (9 + lift_db) * (_LOG_180 - log_phi) * (_FALL_90 if upper else _FALL_120)
    return min(rising, falling)


@part
def _lobe_at_dbi(phi: float, lift_db: float, upper: bool) -> float:
    return _lobe_dbi(log10(phi), lift_db, upper)


@inline
def back_lobe_dbi(phi: float, theta: float) -> float:
    return _lobe_at_dbi(phi, _lift_db(theta), 56.25 <= theta < 123.75)


@inline
def back_lobe_towards_dbi(axes: tuple[Vector, Vector], line: Vector, log_phi: float) -> float:
    """The same from sin θ, which is all that it depends on."""
    right, above = dot(axes[0], line), dot(axes[1], line)
    sine = max(above, 0.0) / math.sqrt(right * right + above * above + 1e-300)
    return _lobe_dbi(log_phi, 8 * sine, sine >= _SIN_UPPER)


@part
def gain_range_dbi(pattern: Floats, low: float, high: float, theta: Range) -> Range:
    """Bounds on the gain between two off-axis angles and two plane angles in [0, 360]."""
    least, most = math.inf, -math.inf
    back_lobe_deg = back_lobe_from_deg(pattern)
    row, start, round_high = ZERO + _FIRST_SEGMENT, 0.0, min(high, back_lobe_deg)
    while start <= round_high and low < back_lobe_deg:
        end = pattern[row, _END_DEG]
        if end >= low:  # no segment rises
            near, far = max(low, start), min(round_high, end)
            most = max(most, _on_segment(pattern, row, near, log_angle(near)))
            least = min(least, _on_segment(pattern, row, far, log_angle(far)))
        row, start = row + 1, end
    if not in_back_lobe(pattern, high):
        return Range(least, most)
    low, high = max(low, back_lobe_deg), min(high, 180.0)
    ends = _lift_db(theta.low), _lift_db(theta.high)
    least_lift = 0.0 if theta.high >= 180 else min(ends)
    most_lift = 8.0 if theta.low <= 90 <= theta.high else max(ends)
    for turn in (90.0, 120.0):  # the lobe rises to its turning angle, and with the lift
        upper_only = theta.low >= 56.25 and theta.high < 123.75
        if (theta.high >= 56.25 and theta.low < 123.75) if turn == 90 else not upper_only:
            most = max(most, _lobe_at_dbi(min(max(turn, low), high), most_lift, turn == 90))
            for end in (low, high):
                least = min(least, _lobe_at_dbi(end, least_lift, turn == 90))
    return Range(least, most)
