"""The compiled loops of an estimate.

They share one file because Numba notices a change only in the file of the kernel that is called.
"""

import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Ints
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.fast.entries import OPERATING, Entries
from reference_engine.examination.fast.jit import inline, kernel
from reference_engine.examination.fast.maths import DEG, atan2, from_db, log10, sin_cos
from reference_engine.examination.fast.orbits import place
from reference_engine.examination.fast.tables import Masks, line_at, table_at

# Gains are tabulated against the squared chord between two unit vectors. The leading bits of that
# number are its row, which gives rows 0.14% apart in angle, from 0.002° to 180°.
CHORD_SHIFT = 44
LEAST_CHORD2 = 2.0**-30
FIRST_CHORD_ROW = int(np.float64(LEAST_CHORD2).view(np.int64)) >> CHORD_SHIFT

_GSO_HORIZON_KM = math.sqrt(GSO_RADIUS_KM**2 - EARTH_RADIUS_KM**2)

# The columns of a box: a span of phase along a track, and a range of that track's passes.
TRACK, EARLIEST, LATEST, FIRST_PASS, END_PASS = range(5)


class Paths(NamedTuple):
    """Every pass of a track is the same curve, turned about the Earth's axis by its node."""

    curves: Floats  # [track, point, (x, y, z, length so far)] in km, evenly spaced in time
    nodes: Floats  # in radians, ascending within a track
    first_pass: Ints  # of each track, in ``nodes``
    end_pass: Ints


class Rings(NamedTuple):
    """Satellites that follow each other round one circle. Any of them is a fixed blend of two
    spokes a quarter turn apart, so only those are placed. An ellipse is a ring of one."""

    elements: Floats  # [ring, spoke, element]
    first: Ints  # satellite of each ring, and the end
    phases: Floats  # [satellite, (cosine, sine)] of its angle from the first spoke


class Sky(NamedTuple):
    """Entries as one observer sees them, by instant."""

    end: Ints  # of each instant's entries
    lines: Floats  # [entry, axis]: unit vectors from the observer
    power: Floats  # for a gain of 1
    operating: Bools
    satellite: Ints


class Receiver(NamedTuple):
    """What weighs and selects the entries. Gains and thresholds are ratios to the peak."""

    gains: Floats  # [row of the chord, antenna]
    back_lobe: Floats  # of BO.1443, in linear dBi, by squared chord and sine of the plane angle
    back_scale: Floats  # by antenna: what refers that lobe to its peak, or 0 if it has none
    back_from_chord2: float
    thresholds: Floats  # [group, antenna]: an entry with more gain always counts
    group: Ints  # of each satellite
    zone_counts: bool  # instead, the entries that always count are those that do not operate
    slots: int  # MAX_CO_FREQ
    cos_apart: float  # of MIN_ANGLE_AT_ES


@inline
def _on_curve(curve: Floats, phase: float, column: int) -> float:
    position = phase * (len(curve) - 1)
    point = min(int(position), len(curve) - 2)
    low = curve[point, column]
    return float(low + (position - point) * (curve[point + 1, column] - low))


@inline
def _turned(curve: Floats, phase: float, node: float) -> tuple[float, float, float]:
    x, y = _on_curve(curve, phase, 0), _on_curve(curve, phase, 1)
    sin, cos = sin_cos(node)
    return x * cos - y * sin, x * sin + y * cos, _on_curve(curve, phase, 2)


@kernel
def cover_cone(
    paths: Paths, observer: Floats, aim: Floats, angles: Floats, stack: Floats, boxes: Floats
) -> int:
    """Boxes that hold every moment at which a satellite is in a cone, each small against its own
    angle from the axis. ``angles`` has the cone's half angle, the angle within which boxes grow no
    smaller, and that ratio. Gives the number of boxes, or -1 if there is no room."""
    widest, finest, ratio, count = angles[0], angles[1], angles[2], 0
    for track in range(len(paths.curves)):
        curve, depth = paths.curves[track], 1
        stack[0, TRACK], stack[0, EARLIEST], stack[0, LATEST] = track, 0.0, 1.0
        stack[0, FIRST_PASS], stack[0, END_PASS] = paths.first_pass[track], paths.end_pass[track]
        while depth:
            depth -= 1
            box = stack[depth]
            first, end = int(box[FIRST_PASS]), int(box[END_PASS])
            west, east = paths.nodes[first], paths.nodes[end - 1]
            phase = (box[EARLIEST] + box[LATEST]) / 2
            x, y, z = _turned(curve, phase, (west + east) / 2)
            gone_km = _on_curve(curve, phase, 3)
            along_km = max(
                gone_km - _on_curve(curve, box[EARLIEST], 3),
                _on_curve(curve, box[LATEST], 3) - gone_km,
            )
            across_km = math.sqrt(x * x + y * y) * (east - west) / 2
            x, y, z = x - observer[0], y - observer[1], z - observer[2]
            range_km = math.sqrt(x * x + y * y + z * z)
            cosine = (x * aim[0] + y * aim[1] + z * aim[2]) / range_km
            chord = math.sqrt(max(2 - 2 * cosine, 0.0))
            # A point that moves by this distance turns its unit vector by a chord of at most this.
            size = (along_km + across_km) / max(range_km - along_km - across_km, 1e-9)
            if chord - size > widest:
                continue
            if size < ratio * max(chord, finest) or depth + 2 > len(stack):
                if count == len(boxes):
                    return -1
                for column in range(5):
                    boxes[count, column] = box[column]
                count += 1
                continue
            other = stack[depth + 1]
            for column in range(5):
                other[column] = box[column]
            if across_km > along_km:
                box[END_PASS] = other[FIRST_PASS] = (first + end) // 2
            else:
                box[LATEST] = other[EARLIEST] = phase
            depth += 2
    return count


@kernel
def scatter(paths: Paths, boxes: Floats, phases: Floats, passes: Ints, places: Floats) -> None:
    """The same number of points in each box, by an additive sequence that fills a square evenly."""
    each, u, v = len(phases) // len(boxes), 0.5, 0.5
    for point in range(len(phases)):
        box = boxes[point // each]
        u, v = u + 0.7548776662466927, v + 0.5698402909980532
        u, v = u - math.floor(u), v - math.floor(v)
        phases[point] = box[EARLIEST] + u * (box[LATEST] - box[EARLIEST])
        passes[point] = int(box[FIRST_PASS] + v * (box[END_PASS] - box[FIRST_PASS]))
        places[point, 0], places[point, 1], places[point, 2] = _turned(
            paths.curves[int(box[TRACK])], phases[point], paths.nodes[passes[point]]
        )


@kernel
def place_fleet(
    rings: Rings, cos_reach: Floats, centre: Floats, times_s: Floats, work: Floats, found: Entries
) -> int:
    """Each satellite that is within its reach of a direction from the Earth's centre, at each
    instant. The last two rows of ``work`` are the cosine and sine of the frame's longitude."""
    cos, sin, count = work[9], work[10], 0
    for ring in range(len(rings.elements)):
        for spoke in range(2):
            x, y, z, along = work[spoke], work[2 + spoke], work[4 + spoke], work[6 + spoke]
            place(rings.elements[ring, spoke], 0.0, times_s, x, y, z)
            for i in range(len(times_s)):
                x[i], y[i] = x[i] * cos[i] + y[i] * sin[i], y[i] * cos[i] - x[i] * sin[i]
                along[i] = x[i] * centre[0] + y[i] * centre[1] + z[i] * centre[2]
        for i in range(len(times_s)):
            work[8, i] = math.sqrt(work[0, i] ** 2 + work[2, i] ** 2 + work[4, i] ** 2)
        for satellite in range(rings.first[ring], rings.first[ring + 1]):
            a, b, least = (
                rings.phases[satellite, 0],
                rings.phases[satellite, 1],
                cos_reach[satellite],
            )
            for i in range(len(times_s)):
                if a * work[6, i] + b * work[7, i] > least * work[8, i]:
                    found.sample[count], found.satellite[count] = i, satellite
                    found.x[count] = a * work[0, i] + b * work[1, i]
                    found.y[count] = a * work[2, i] + b * work[3, i]
                    found.z[count] = a * work[4, i] + b * work[5, i]
                    count += 1
    return count


@kernel
def radiate(entries: Entries, masks: Masks, mask_of: Ints) -> None:
    """Steps 11 to 15 of D5.3.5: each entry's pfd at a GSO satellite on the X axis, if in sight."""
    for i in range(len(entries.x)):
        x, y, z = entries.x[i], entries.y[i], entries.z[i]
        aside2 = y * y + z * z
        radius2, distance2 = x * x + aside2, (x - GSO_RADIUS_KM) ** 2 + aside2
        reach_km = _GSO_HORIZON_KM + math.sqrt(max(radius2 - EARTH_RADIUS_KM**2, 0.0))
        entries.flags[i] = OPERATING * (distance2 < reach_km * reach_km)
        from_nadir_deg = DEG * atan2(GSO_RADIUS_KM * math.sqrt(aside2), radius2 - GSO_RADIUS_KM * x)
        table = table_at(masks, mask_of[entries.satellite[i]], z / math.sqrt(radius2))
        eirp_db = line_at(masks.rows, masks.first_row[table], from_nadir_deg)
        entries.level_db[i] = eirp_db - 10 * log10(4e6 * math.pi * distance2)


@kernel
def keep_within(placed: Entries, axes: Floats, cos_reach: Floats, found: Entries) -> int:
    """Those within their reach of the zenith ``axes[2]``, turned into the frame whose X and Y axes
    are ``axes[0]`` and ``axes[1]``."""
    count = 0
    for i in range(len(placed.x)):
        x, y, z = placed.x[i], placed.y[i], placed.z[i]
        along, least = (
            x * axes[2, 0] + y * axes[2, 1] + z * axes[2, 2],
            cos_reach[placed.satellite[i]],
        )
        if along > 0 and along * along > least * least * (x * x + y * y + z * z):
            found.sample[count], found.satellite[count] = placed.sample[i], placed.satellite[i]
            found.x[count] = x * axes[0, 0] + y * axes[0, 1]
            found.y[count], found.z[count] = x * axes[1, 0] + y * axes[1, 1], z
            count += 1
    return count


@kernel
def arrange(entries: Entries, observer: Floats, sky: Sky) -> None:
    """A counting sort of the entries with a flag. ``sky.end`` comes as each instant's start."""
    for i in range(len(entries.x)):
        if entries.flags[i]:
            slot = sky.end[entries.sample[i]]
            sky.end[entries.sample[i]] = slot + 1
            x, y, z = (
                entries.x[i] - observer[0],
                entries.y[i] - observer[1],
                entries.z[i] - observer[2],
            )
            scale = 1 / math.sqrt(x * x + y * y + z * z)
            sky.lines[slot, 0], sky.lines[slot, 1], sky.lines[slot, 2] = (
                x * scale,
                y * scale,
                z * scale,
            )
            sky.power[slot] = from_db(entries.level_db[i])
            sky.operating[slot] = entries.flags[i] & OPERATING != 0
            sky.satellite[slot] = entries.satellite[i]


@inline
def _along(lines: Floats, entry: int, axis: Floats) -> float:
    return float(lines[entry, 0] * axis[0] + lines[entry, 1] * axis[1] + lines[entry, 2] * axis[2])


@inline
def _selected(
    lines: Floats, receiver: Receiver, rivals: Ints, ranks: Floats, shares: Floats
) -> float:
    """What the MAX_CO_FREQ highest of the operating entries add (D5.1.4 steps 19 to 21)."""
    total, separated = 0.0, receiver.cos_apart < 1
    if receiver.slots >= len(rivals) and not separated:
        for k in range(len(rivals)):
            total += shares[k]
        return total
    for _ in range(receiver.slots):
        best, highest = -1, -1.0
        for k in range(len(rivals)):
            if ranks[k] > highest:
                best, highest = k, ranks[k]
        if best < 0:
            break
        total += shares[best]
        ranks[best] = -1.0
        for k in range(len(rivals) if separated else 0):
            if _along(lines, rivals[k], lines[rivals[best]]) > receiver.cos_apart:
                ranks[k] = -1.0
    return total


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
    """The power by instant and antenna, and the satellite nearest the boresight at each instant.

    ``axes`` has the boresight, and the directions to its right and above it.
    """
    antennas, lobe, start = power.shape[1], receiver.back_lobe, 0
    for instant in range(len(sky.end)):
        count, total = 0, power[instant]
        for entry in range(start, sky.end[instant]):
            chord2 = min(max(2 - 2 * _along(sky.lines, entry, axes[0]), LEAST_CHORD2), 3.999)
            if chord2 < nearest_chord2[instant]:
                nearest_chord2[instant], nearest[instant] = chord2, sky.satellite[entry]
            row = (np.float64(chord2).view(np.int64) >> CHORD_SHIFT) - FIRST_CHORD_ROW
            back = 0.0
            if chord2 >= receiver.back_from_chord2:
                right, above = _along(sky.lines, entry, axes[1]), _along(sky.lines, entry, axes[2])
                sine = max(above, 0.0) / math.sqrt(right * right + above * above + 1e-12)
                back = lobe[int(chord2 / 4 * lobe.shape[0]), int(sine * lobe.shape[1])]
            group, operating = receiver.group[sky.satellite[entry]], sky.operating[entry]
            for antenna in range(antennas):
                gain = back * receiver.back_scale[antenna]
                gain = gain if gain > 0 else receiver.gains[row, antenna]
                share = sky.power[entry] * gain
                loud = gain > receiver.thresholds[group, antenna]
                always = share if (not operating if receiver.zone_counts else loud) else 0.0
                total[antenna] += always
                if operating:  # A member of the gain set counts once, but may use up a slot.
                    work[0, antenna, count], work[1, antenna, count] = share, share - always
            rivals[count] = entry
            count += operating
        for antenna in range(antennas):
            total[antenna] += _selected(
                sky.lines, receiver, rivals[:count], work[0, antenna], work[1, antenna]
            )
        start = sky.end[instant]
