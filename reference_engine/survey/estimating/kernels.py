"""The compiled loops of an estimate.

They share one file because Numba notices a change only in the file of the kernel that is called.
Every first examination compiles them for its challenge, so whatever NumPy does well is left to it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference_engine.basics.arrays import Bools, Floats, Ints
from reference_engine.examination.fast.entries import OPERATING
from reference_engine.examination.fast.jit import inline, kernel
from reference_engine.examination.fast.orbits import LOWEST, on_ellipse

# Gains are tabulated against the squared chord between two unit vectors. The leading bits of that
# number are its row, which gives rows 0.14% apart in angle, from 0.002° to 180°.
CHORD_SHIFT = 44
LEAST_CHORD2, MOST_CHORD2 = 2.0**-30, 3.999
FIRST_CHORD_ROW = int(np.float64(LEAST_CHORD2).view(np.int64)) >> CHORD_SHIFT
PLANE_ROWS = 64  # for each chord in a back lobe, by the sine of the plane angle

# The columns of a box: a span of phase along a track, and a range of that track's passes.
TRACK, EARLIEST, LATEST, FIRST_PASS, END_PASS = range(5)

# The columns of a ring: satellites of one orbit that follow each other in one plane. The radius of
# an ellipse is 0, and the phase is the mean angle from the node.
END, RADIUS, COS_I, SIN_I, COS_NODE, SIN_NODE, NODE_RATE, PHASE_RATE = range(8)


class Rings(NamedTuple):
    rings: Floats  # [ring, column]
    phases: Floats  # [member, (cosine, sine)] at the start
    elements: Floats  # [member, element]


class View(NamedTuple):
    """An observer at longitude 0, and the sines of two elevations there."""

    cos_lat: float
    sin_lat: float
    radius_km: float
    sin_horizon: float  # Nothing lower is seen.
    sin_lowest: float  # Nothing lower operates.


class Sky(NamedTuple):
    """Entries as one observer sees them, in the order of their instants."""

    instant: NDArray[np.int32]
    group: Ints
    flags: NDArray[np.uint8]
    lines: Floats  # [entry, axis]: unit vectors from the observer
    power: Floats  # for a gain of 1


class Receiver(NamedTuple):
    """What weighs and selects the entries. Gains and thresholds are ratios to the peak."""

    gains: NDArray[np.float32]  # [row, antenna]
    back_row: int  # From here on, each chord has PLANE_ROWS rows.
    thresholds: Floats  # [group, antenna]: an entry with more gain always counts
    heard: Bools  # by row: whether an entry that does not operate can count
    zone_counts: bool  # instead, the entries that always count are those that do not operate
    slots: int  # MAX_CO_FREQ
    cos_apart: float  # of MIN_ANGLE_AT_ES


@inline
def _at(values: Floats, phase: float) -> float:
    position = phase * (len(values) - 1)
    point = min(int(position), len(values) - 2)
    return float(values[point] + (position - point) * (values[point + 1] - values[point]))


@kernel
def cover_cone(
    curves: Floats, nodes: Floats, cone: tuple[float, ...], stack: Floats, depth: int, boxes: Floats
) -> int:
    """Boxes that hold every moment at which a satellite is in a cone, each small against its own
    angle from the axis. Gives their number, or -1 if there is no room.

    A curve has rows of x, y, z and the length so far, evenly spaced in time. Each pass is a curve,
    turned by one of the ``nodes``. The stack starts with a box for each track. The cone has its
    apex and axis, its half angle, the angle within which boxes grow no smaller, and that ratio.
    """
    apex_x, apex_y, apex_z, axis_x, axis_y, axis_z, widest, finest, ratio = cone
    count = 0
    while depth:
        depth -= 1
        box = stack[depth]
        curve, first, end = curves[int(box[TRACK])], int(box[FIRST_PASS]), int(box[END_PASS])
        phase = (box[EARLIEST] + box[LATEST]) / 2
        p, q, gone_km = _at(curve[0], phase), _at(curve[1], phase), _at(curve[3], phase)
        along_km = max(gone_km - _at(curve[3], box[EARLIEST]), _at(curve[3], box[LATEST]) - gone_km)
        half_turn = (nodes[end - 1] - nodes[first]) / 2
        across_km = math.sqrt(p * p + q * q) * half_turn
        cos, sin = math.cos(nodes[first] + half_turn), math.sin(nodes[first] + half_turn)
        x, y = p * cos - q * sin - apex_x, p * sin + q * cos - apex_y
        z = _at(curve[2], phase) - apex_z
        range_km = math.sqrt(x * x + y * y + z * z)
        chord = math.sqrt(abs(2 - 2 * (x * axis_x + y * axis_y + z * axis_z) / range_km))
        # A point that moves by this distance turns its unit vector by a chord of at most this.
        size = (along_km + across_km) / max(range_km - along_km - across_km, 1e-9)
        if chord - size > widest:
            continue
        if count == len(boxes):
            return -1
        small = size < ratio * max(chord, finest) or depth + 2 > len(stack)
        other = boxes[count] if small else stack[depth + 1]
        for column in range(5):
            other[column] = box[column]
        if small:
            count += 1
            continue
        if across_km > along_km:
            box[END_PASS] = other[FIRST_PASS] = (first + end) // 2
        else:
            box[LATEST] = other[EARLIEST] = phase
        depth += 2
    return count


@inline
def _row(x: float, y: float, z: float, axes: Floats, back_row: int) -> tuple[int, float]:
    """Of a line of sight in a table of gains, and its squared chord from the boresight."""
    chord2 = 2 - 2 * (x * axes[0] + y * axes[1] + z * axes[2])
    bits = np.float64(min(max(chord2, LEAST_CHORD2), MOST_CHORD2)).view(np.int64)
    row = (bits >> CHORD_SHIFT) - FIRST_CHORD_ROW
    if row >= back_row:
        above = max(x * axes[3] + y * axes[4] + z * axes[5], 0.0)
        sine = above / math.sqrt(chord2 * (1 - chord2 / 4) + 1e-9)
        row = back_row + (row - back_row) * PLANE_ROWS + int(sine * PLANE_ROWS)
    return row, chord2  # type: ignore[return-value]


@kernel
def gather(
    fleet: Rings,
    cos_reach: Floats,
    view: View,
    axes: Floats,
    heard: Bools,
    back_row: int,
    instants: Floats,
    numbers: NDArray[np.int32],
    places: Floats,
    lines: Floats,
) -> int:
    """The satellites that may operate, or be heard along one of the ``axes``, at each instant.

    ``instants`` has a row of times, and one of the frame's longitudes. A ring is passed over unless
    it comes within its reach of the observer's zenith. ``numbers`` gets rows of instants and
    members, and ``places`` a row for each axis.
    """
    rings, phases, elements = fleet
    count, node_rate, phase_rate = 0, math.nan, math.nan
    cos_turn = sin_turn = cos_gone = sin_gone = 0.0
    for instant in range(instants.shape[1]):
        time_s, end, node_rate = instants[0, instant], 0, math.nan
        for number in range(len(rings)):
            ring, first, least = rings[number], end, cos_reach[number]
            end = int(ring[END])
            if ring[NODE_RATE] != node_rate or ring[PHASE_RATE] != phase_rate:
                node_rate, phase_rate = ring[NODE_RATE], ring[PHASE_RATE]
                turn, gone = node_rate * time_s - instants[1, instant], phase_rate * time_s
                cos_turn, sin_turn = math.cos(turn), math.sin(turn)
                cos_gone, sin_gone = math.cos(gone), math.sin(gone)
            cos_node = ring[COS_NODE] * cos_turn - ring[SIN_NODE] * sin_turn
            sin_node = ring[SIN_NODE] * cos_turn + ring[COS_NODE] * sin_turn
            # The zenith in the ring's plane: from the node, and then from where the phase was 0.
            p = view.cos_lat * cos_node
            q = view.sin_lat * ring[SIN_I] - view.cos_lat * sin_node * ring[COS_I]
            if p * p + q * q < least * abs(least):
                continue
            a, b = p * cos_gone + q * sin_gone, q * cos_gone - p * sin_gone
            for member in range(first, end):
                cos, sin = phases[member, 0], phases[member, 1]
                if a * cos + b * sin < least:
                    continue
                p = ring[RADIUS] * (cos * cos_gone - sin * sin_gone)
                q = ring[RADIUS] * (sin * cos_gone + cos * sin_gone)
                if ring[RADIUS] == 0:
                    u, radius_km = on_ellipse(elements[member], time_s)
                    if radius_km < elements[member, LOWEST]:
                        continue
                    p, q = radius_km * math.cos(u), radius_km * math.sin(u)
                places[0, count] = x = p * cos_node - q * ring[COS_I] * sin_node
                places[1, count] = y = p * sin_node + q * ring[COS_I] * cos_node
                places[2, count] = z = q * ring[SIN_I]
                x, z = x - view.radius_km * view.cos_lat, z - view.radius_km * view.sin_lat
                scale = 1 / math.sqrt(x * x + y * y + z * z)
                x, y, z = x * scale, y * scale, z * scale
                sine = x * view.cos_lat + z * view.sin_lat
                kept, axis = sine >= view.sin_lowest, 0
                while not kept and axis < len(axes) and sine > view.sin_horizon:
                    kept, axis = heard[_row(x, y, z, axes[axis], back_row)[0]], axis + 1
                lines[count, 0], lines[count, 1], lines[count, 2] = x, y, z
                numbers[0, count], numbers[1, count] = instant, member
                count += kept
    return count


@kernel
def add_up(
    sky: Sky,
    receiver: Receiver,
    axes: Floats,
    rivals: Ints,
    work: Floats,
    power: Floats,
    nearest_chord2: Floats,
    nearest: Ints,
) -> None:
    """Add the power by instant and antenna, and note the entry nearest the boresight at each.

    ``axes`` has the boresight, and then the direction above it.
    """
    instants, groups, flags, lines, powers = sky
    gains, back_row, thresholds, heard, zone_counts, slots, cos_apart = receiver
    antennas, count = power.shape[1], 0
    for entry in range(len(instants)):
        instant, operating = instants[entry], flags[entry] & OPERATING
        row, chord2 = _row(lines[entry, 0], lines[entry, 1], lines[entry, 2], axes, back_row)
        if operating or (flags[entry] and heard[row]):
            if chord2 < nearest_chord2[instant]:
                nearest_chord2[instant], nearest[instant] = chord2, entry
            group, level = groups[entry], powers[entry]
            for antenna in range(antennas):
                gain = gains[row, antenna]
                loud = operating == 0 if zone_counts else gain > thresholds[group, antenna]
                always = level * gain * loud
                power[instant, antenna] += always
                # A member of the gain set counts once, but may use up a slot.
                work[count, antenna, 0], work[count, antenna, 1] = level * gain, always
            rivals[count] = entry
            count += operating
        if entry + 1 < len(instants) and instants[entry + 1] == instant:
            continue
        for antenna in range(antennas):  # D5.1.4 steps 19 to 21
            for slot in range(min(slots, count)):
                best, highest = slot, work[slot, antenna, 0]
                for k in range(count if slots < count or cos_apart < 1 else 0):
                    if work[k, antenna, 0] > highest:
                        best, highest = k, work[k, antenna, 0]
                if highest < 0:
                    break
                power[instant, antenna] += highest - work[best, antenna, 1]
                work[best, antenna, 0] = -1.0
                for k in range(count if cos_apart < 1 else 0):
                    cosine = 0.0
                    for axis in range(3):
                        cosine += lines[rivals[k], axis] * lines[rivals[best], axis]
                    if cosine > cos_apart:
                        work[k, antenna, 0] = -1.0
        count = 0
