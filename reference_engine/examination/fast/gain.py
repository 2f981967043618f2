"""The patterns of D6.5 for kernels: the gain at an angle, and its bounds over a range."""

import math

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.fast.arc import Vector
from reference_engine.examination.fast.jit import inline, part
from reference_engine.examination.fast.maths import DEG, atan2, log10, sin_cos
from reference_engine.physics.antennas import BACK_LOBE_FROM_DEG, Pattern

_ROWS = 10
_TINY_DEG = 1e-30


def pack_pattern(pattern: Pattern) -> Floats:
    """Row 0 holds the peak and where the back lobe begins; the others are the segments."""
    packed = np.tile(pattern.segments[-1], (_ROWS, 1)).astype(float)
    packed[0] = pattern.peak_dbi, BACK_LOBE_FROM_DEG if pattern.three_dimensional else np.inf, 0, 0
    packed[1 : 1 + len(pattern.segments)] = pattern.segments
    return packed


@inline
def peak_dbi(pattern: Floats) -> float:
    return float(pattern[0, 0])


@inline
def in_back_lobe(pattern: Floats, phi: float) -> bool:
    return bool(phi >= pattern[0, 1])


@inline
def log_angle(phi: float) -> float:
    return log10(max(phi, _TINY_DEG))


@inline
def _on_segment(pattern: Floats, row: int, phi: float, log_phi: float) -> float:
    return float(pattern[row, 1] + pattern[row, 2] * phi * phi + pattern[row, 3] * log_phi)


@inline
def round_gain_dbi(pattern: Floats, phi: float, log_phi: float) -> float:
    """The gain wherever it does not depend on the plane angle."""
    row = 1
    while phi >= pattern[row, 0]:
        row += 1
    return _on_segment(pattern, row, phi, log_phi)


@part
def plane_angle_deg(up: Vector, forward: Vector, line: Vector) -> float:
    """θ of BO.1443, for unit vectors at a station whose east is the Y axis."""
    x, y, z = forward
    rx, ry, rz = y * up[2], z * up[0] - x * up[2], -y * up[0]
    if rx * rx + ry * ry + rz * rz < 1e-24:
        rx, ry, rz = 0.0, -1.0, 0.0
    above = (ry * z - rz * y) * line[0] + (rz * x - rx * z) * line[1] + (rx * y - ry * x) * line[2]
    theta = DEG * atan2(above, rx * line[0] + ry * line[1] + rz * line[2])
    return theta + 360 if theta < 0 else theta


@inline
def _lift_db(theta: float) -> float:
    return 8 * max(sin_cos(theta / DEG)[0], 0.0)


@part
def _lobe_dbi(phi: float, lift_db: float, turn: float) -> float:
    if phi < turn:
        return -10 + (2 + lift_db) * log10(phi / 50) / log10(turn / 50)
    return -17 + (9 + lift_db) * log10(180 / phi) / log10(180 / turn)


@part
def back_lobe_dbi(phi: float, theta: float) -> float:
    return _lobe_dbi(phi, _lift_db(theta), 90.0 if 56.25 <= theta < 123.75 else 120.0)


@part
def gain_range_dbi(
    pattern: Floats, low: float, high: float, theta: tuple[float, float]
) -> tuple[float, float]:
    """Bounds on the gain between two off-axis angles and two plane angles in [0, 360]."""
    least, most = math.inf, -math.inf
    row, start, round_high = 1, 0.0, min(high, pattern[0, 1])
    while start <= round_high and low < pattern[0, 1]:
        end = pattern[row, 0]
        if end >= low:  # no segment rises
            near, far = max(low, start), min(round_high, end)
            most = max(most, _on_segment(pattern, row, near, log_angle(near)))
            least = min(least, _on_segment(pattern, row, far, log_angle(far)))
        row, start = row + 1, end
    if not in_back_lobe(pattern, high):
        return least, most
    low, high = max(low, pattern[0, 1]), min(high, 180.0)
    ends = _lift_db(theta[0]), _lift_db(theta[1])
    least_lift = 0.0 if theta[1] >= 180 else min(ends)
    most_lift = 8.0 if theta[0] <= 90 <= theta[1] else max(ends)
    for turn in (90.0, 120.0):  # the lobe rises to its turning angle, and with the lift
        upper_only = theta[0] >= 56.25 and theta[1] < 123.75
        if (theta[1] >= 56.25 and theta[0] < 123.75) if turn == 90 else not upper_only:
            most = max(most, _lobe_dbi(min(max(turn, low), high), most_lift, turn))
            least = min(least, _lobe_dbi(low, least_lift, turn), _lobe_dbi(high, least_lift, turn))
    return least, most
