"""When satellites can be inside a cone about the Earth's centre.

A satellite outside every cone sleeps for as long as its motion provably keeps it outside, so most
of a constellation is never touched at a step.
"""

import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.fast.jit import inline, kernel, part
from reference_engine.examination.fast.maths import asin, atan2, sin_cos, sin_of
from reference_engine.examination.fast.orbits import (
    COS_I,
    MEAN,
    MEAN_RATE,
    NODE,
    NODE_RATE,
    PERIGEE,
    PERIGEE_RATE,
    SIN_I,
    E,
    on_ellipse,
)
from reference_engine.examination.fast.orbits import elements_of as elements_of
from reference_engine.examination.fast.orbits import place as place

# The columns of a table of passes, each of which is a range of steps.
SATELLITE, FIRST, END = range(3)
# The columns of a table of cones, which are the fields of Cone.
_X, _Y, _Z, _HALF_ANGLE = range(4)
# What is known of one satellite and one cone: its node window, and until when it is surely outside.
_WATCH_COLUMNS = 4
_PHASE, _NEAREST, _FURTHEST, _OUTSIDE_UNTIL_S = range(_WATCH_COLUMNS)

_MAIN_CONE = 0  # of those of a group
_SLACK_RAD = 1e-7  # widens every cone, against rounding


class Cone(NamedTuple):
    """About a unit vector, and narrower than a hemisphere."""

    x: float
    y: float
    z: float
    half_angle_rad: float


NO_CONE = Cone(1.0, 0.0, 0.0, -1.0)


def cone(axis: Floats, half_angle_rad: float) -> Cone:
    x, y, z = axis.tolist()
    return Cone(x, y, z, half_angle_rad + _SLACK_RAD)


@inline
def _cone_at(cones: Floats, row: int) -> Cone:
    return Cone(cones[row, _X], cones[row, _Y], cones[row, _Z], cones[row, _HALF_ANGLE])


@inline
def pass_at(passes: Ints, row: int) -> tuple[int, int, int]:
    """The satellite, its first step, and the step after its last."""
    return passes[row, SATELLITE], passes[row, FIRST], passes[row, END]


def lengths(passes: Ints) -> Ints:
    return passes[:, END] - passes[:, FIRST]


@part
def _node_window(orbit: Floats, own: Cone, lon: float) -> tuple[float, float, float]:
    """When the orbit's plane meets a cone: while a phase, which grows at the node's rate, is
    between two distances from a multiple of 2π. Returns the phase at t = 0, and the distances."""
    across = orbit[SIN_I] * math.sqrt(own.x**2 + own.y**2) + 1e-300
    level, sin_radius = own.z * orbit[COS_I], sin_of(own.half_angle_rad)
    phase = orbit[NODE] - lon - atan2(own.y, own.x) + math.pi / 2
    nearest = math.pi / 2 - asin((level + sin_radius) / across)
    furthest = math.pi / 2 - asin((level - sin_radius) / across)
    return phase if orbit[NODE_RATE] > 0 else -phase, nearest, furthest


@inline
def _until_window_s(watch: Floats, rate: float, time_s: float) -> float:
    phase = watch[_PHASE] + rate * time_s
    phase -= math.tau * np.rint(phase * (1 / math.tau))
    if abs(phase) < watch[_NEAREST]:
        return float((watch[_NEAREST] - phase) / rate)
    if abs(phase) > watch[_FURTHEST]:
        return float(((math.tau if phase > 0 else 0.0) - watch[_FURTHEST] - phase) / rate)
    return 0.0


@part
def _outlook(
    orbit: Floats, own: Cone, lon: float, time_s: float, slowest: float, fastest: float
) -> tuple[float, float]:
    """How long a satellite surely stays outside a cone, and about when it would leave it.

    Its phase turns at a rate between ``slowest`` and ``fastest``.
    """
    u = orbit[MEAN] + orbit[PERIGEE] + fastest * time_s
    if orbit[E] > 0:
        u, _ = on_ellipse(orbit, time_s)
    sin_u, cos_u = sin_cos(u)
    sin_node, cos_node = sin_cos(orbit[NODE] - lon + orbit[NODE_RATE] * time_s)
    x, y, z, radius = own
    on_node, across = x * cos_node + y * sin_node, y * cos_node - x * sin_node
    on_apex, off_plane = (
        across * orbit[COS_I] + z * orbit[SIN_I],
        z * orbit[COS_I] - across * orbit[SIN_I],
    )
    # The cone's axis, along the satellite's position and against its motion.
    ahead, behind = on_node * cos_u + on_apex * sin_u, on_node * sin_u - on_apex * cos_u
    sin_apart = math.sqrt(behind * behind + off_plane * off_plane)
    gap = atan2(sin_apart, ahead) - radius
    past = atan2(behind, ahead)  # the phase since the nearest approach
    leaves_s = (math.sqrt(max(radius * radius - off_plane * off_plane, 0.0)) - past) / fastest
    if gap <= 0:
        return 0.0, leaves_s
    # Were the axis still, the angle to it would be convex in the phase within a quarter turn of the
    # nearest approach, more than a right angle elsewhere, and never less than the gap in phase.
    drift = abs(orbit[NODE_RATE]) * math.sqrt(x * x + y * y) + 1e-15
    to_go = (math.tau if past > 0 else 0.0) - past
    sleep_s = (to_go - radius) / (fastest + drift)
    if ahead > 0:
        closing = drift - behind / sin_apart * (slowest if past > 0 else fastest)
        along_tangent_s = gap / closing if closing > 0 else math.inf
        sleep_s = min(sleep_s if past > 0 else math.pi / fastest, along_tangent_s)
    return max(min(sleep_s, (math.pi / 2 - radius) / drift), gap / (fastest + drift)), leaves_s


@kernel
def _find(
    elements: Floats,
    group: Ints,
    cones: Floats,
    lon: float,
    step_s: float,
    steps: int,
    watches: Floats,
    found: Ints,
) -> int:
    """Returns the number of passes, or -1 if ``found`` is too short for them."""
    count = 0
    for satellite in range(len(elements)):
        if group[satellite] < 0:
            continue
        orbit, own = elements[satellite], cones[group[satellite]]
        e, perigee_rate, node_rate = orbit[E], orbit[PERIGEE_RATE], abs(orbit[NODE_RATE]) + 1e-300
        swing = orbit[MEAN_RATE] / math.sqrt((1 - e * e) ** 3)
        slowest, fastest = swing * (1 - e) ** 2 + perigee_rate, swing * (1 + e) ** 2 + perigee_rate
        main = _cone_at(own, _MAIN_CONE)
        nap_s = max(3 * step_s, 0.08 * main.half_angle_rad / fastest)  # less sleep does not pay
        for k in range(len(own)):
            watch = watches[k]
            watch[_PHASE], watch[_NEAREST], watch[_FURTHEST] = _node_window(
                orbit, _cone_at(own, k), lon
            )
            watch[_OUTSIDE_UNTIL_S] = math.inf if own[k, _HALF_ANGLE] < 0 else 0.0
        step = 0
        while step < steps:
            time_s, awake_s, outside_until_s = step * step_s, 0.0, math.inf
            for k in range(len(own)):
                watch = watches[k]
                if watch[_OUTSIDE_UNTIL_S] < time_s + nap_s:
                    sleep_s = _until_window_s(watch, node_rate, time_s)
                    if sleep_s < nap_s:
                        sleep_s, leaves_s = _outlook(
                            orbit, _cone_at(own, k), lon, time_s, slowest, fastest
                        )
                        if sleep_s < nap_s:
                            awake_s = max(awake_s, nap_s, leaves_s + nap_s / 2)
                    watch[_OUTSIDE_UNTIL_S] = time_s + sleep_s
                outside_until_s = min(outside_until_s, watch[_OUTSIDE_UNTIL_S])
            if awake_s == 0:
                step = math.ceil(min(outside_until_s / step_s, steps))
                continue
            last = count - 1
            if count == 0 or found[last, SATELLITE] != satellite or found[last, END] != step:
                if count == len(found):
                    return -1
                found[count, SATELLITE], found[count, FIRST] = satellite, step
                count += 1
            step = found[count - 1, END] = math.ceil(min(step + awake_s / step_s, steps))
    return count


def find_passes(
    elements: Floats, group: Ints, cones: Floats, lon: float, step_s: float, steps: int
) -> Ints:
    """Rows of (satellite, first step, end), by satellite and time, that cover every step at which
    a satellite is in one of the cones of its group. Group -1 has none."""
    room, watches = 1024 + steps // 2, np.empty((cones.shape[1], _WATCH_COLUMNS))
    while True:
        found = np.empty((room, END + 1), np.int64)
        count = _find(elements, group, cones, lon, step_s, steps, watches, found)
        if count >= 0:
            return found[:count]
        room *= 4


@kernel
def _most_at_once(passes: Ints, change: Ints) -> int:
    for row in range(len(passes)):
        change[passes[row, FIRST]] += 1
        change[passes[row, END]] -= 1
    now = most = 0
    for step in range(len(change)):
        now += change[step]
        most = max(most, now)
    return most


def most_at_once(passes: Ints, samples: int) -> int:
    """The most passes that share a sample, and at least 1."""
    return max(1, _most_at_once(passes, np.zeros(samples + 1, np.int64)))


@kernel
def _clip(passes: Ints, first: int, end: int, clipped: Ints) -> int:
    count = 0
    for row in range(len(passes)):
        start, stop = max(passes[row, FIRST], first), min(passes[row, END], end)
        clipped[count, SATELLITE] = passes[row, SATELLITE]
        clipped[count, FIRST], clipped[count, END] = start, stop
        count += start < stop
    return count


def within(passes: Ints, first: int, end: int) -> Ints:
    """The parts of passes in a range of samples."""
    clipped = np.empty_like(passes)
    return clipped[: _clip(passes, first, end, clipped)]
