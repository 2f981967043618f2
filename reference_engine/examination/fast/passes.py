"""Where satellites are (D6.3), and when they can be inside a cone about the Earth's centre.

A satellite outside every cone sleeps for as long as its motion provably keeps it outside, so most
of a constellation is never touched at a step.
"""

import math

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.fast.jit import inline, kernel, part
from reference_engine.examination.fast.maths import asin, atan2, sin_cos
from reference_engine.physics.orbits import Motion

# The columns of a table of elements.
A, E, COS_I, SIN_I, NODE, NODE_RATE, PERIGEE, PERIGEE_RATE, MEAN, MEAN_RATE, LOWEST = range(11)

NO_CONE = (1.0, 0.0, 0.0, -1.0)
_SLACK_RAD = 1e-7  # widens every cone, against rounding


def elements_of(motion: Motion) -> Floats:
    return np.column_stack(
        [
            motion.a_km,
            motion.e,
            np.cos(motion.inclination),
            np.sin(motion.inclination),
            motion.node,
            motion.node_rate,
            motion.perigee,
            motion.perigee_rate,
            motion.mean_anomaly,
            motion.mean_rate,
            motion.lowest_operating_km,
        ]
    )


def cone(centre: Floats, half_angle_rad: float) -> tuple[float, ...]:
    """A cone about a unit vector, narrower than a hemisphere."""
    return (*centre.tolist(), half_angle_rad + _SLACK_RAD)


@part
def _on_ellipse(orbit: Floats, time_s: float) -> tuple[float, float]:
    """The argument of latitude and the radius (D6.3.3 steps 1 to 4)."""
    e, mean = orbit[E], orbit[MEAN] + orbit[MEAN_RATE] * time_s
    mean -= math.tau * np.rint(mean / math.tau)
    eccentric = math.copysign(min(abs(mean) + e, math.pi), mean)
    for _ in range(60):
        sin, cos = sin_cos(eccentric)
        step = (eccentric - e * sin - mean) / (1 - e * cos)
        eccentric -= step
        if abs(step) < 1e-10:
            break
    sin, cos = sin_cos(eccentric)
    anomaly = atan2(math.sqrt(1 - e * e) * sin, cos - e)
    return anomaly + orbit[PERIGEE] + orbit[PERIGEE_RATE] * time_s, orbit[A] * (1 - e * cos)


@part
def place(orbit: Floats, lon: float, times_s: Floats, x: Floats, y: Floats, z: Floats) -> None:
    """Eq. (26) in the frame whose X axis is at longitude ``lon``.

    A satellite below H_MIN is put at the Earth's centre, where nothing sees it.
    """
    count = len(times_s)
    if orbit[E] == 0:
        start, rate = orbit[MEAN] + orbit[PERIGEE], orbit[MEAN_RATE] + orbit[PERIGEE_RATE]
        radius = orbit[A] if orbit[A] >= orbit[LOWEST] else 0.0
        for i in range(count):
            x[i], y[i] = start + rate * times_s[i], radius
    else:
        for i in range(count):
            x[i], radius = _on_ellipse(orbit, times_s[i])
            y[i] = radius if radius >= orbit[LOWEST] else 0.0
    node, node_rate, cos_i, sin_i = orbit[NODE] - lon, orbit[NODE_RATE], orbit[COS_I], orbit[SIN_I]
    for i in range(count):  # two short loops overlap better in the processor than one long one
        sin_u, cos_u = sin_cos(x[i])
        x[i], z[i] = y[i] * cos_u, y[i] * sin_u
    for i in range(count):
        sin_node, cos_node = sin_cos(node + node_rate * times_s[i])
        p, q = x[i], z[i]
        x[i] = p * cos_node - q * cos_i * sin_node
        y[i] = p * sin_node + q * cos_i * cos_node
        z[i] = q * sin_i


@part
def _node_window(orbit: Floats, own: Floats, lon: float) -> tuple[float, float, float]:
    """When the orbit's plane meets a cone: while a phase, which is the first value at t = 0 and
    grows at the node's rate, is nearer a multiple of 2π than the third but not than the second."""
    across = orbit[SIN_I] * math.sqrt(own[0] ** 2 + own[1] ** 2) + 1e-300
    level, sin_radius = own[2] * orbit[COS_I], sin_cos(own[3])[0]
    phase = orbit[NODE] - lon - atan2(own[1], own[0]) + math.pi / 2
    nearest = math.pi / 2 - asin((level + sin_radius) / across)
    furthest = math.pi / 2 - asin((level - sin_radius) / across)
    return phase if orbit[NODE_RATE] > 0 else -phase, nearest, furthest


@inline
def _until_window_s(window: Floats, rate: float, time_s: float) -> float:
    phase = window[0] + rate * time_s
    phase -= math.tau * np.rint(phase * (1 / math.tau))
    if abs(phase) < window[1]:
        return float((window[1] - phase) / rate)
    if abs(phase) > window[2]:
        return float(((math.tau if phase > 0 else 0.0) - window[2] - phase) / rate)
    return 0.0


@part
def _outlook(
    orbit: Floats, own: Floats, lon: float, time_s: float, slowest: float, fastest: float
) -> tuple[float, float]:
    """How long a satellite surely stays outside a cone, and about when it would leave it.

    Its phase turns at a rate between ``slowest`` and ``fastest``.
    """
    u = orbit[MEAN] + orbit[PERIGEE] + fastest * time_s
    if orbit[E] > 0:
        u = _on_ellipse(orbit, time_s)[0]
    sin_u, cos_u = sin_cos(u)
    sin_node, cos_node = sin_cos(orbit[NODE] - lon + orbit[NODE_RATE] * time_s)
    x, y, z, radius = own[0], own[1], own[2], own[3]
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
    state: Floats,
    found: Ints,
) -> int:
    """``state`` has a row for each cone: its node window, and until when it is surely empty."""
    count = 0
    for satellite in range(len(elements)):
        if group[satellite] < 0:
            continue
        orbit, own = elements[satellite], cones[group[satellite]]
        e, perigee_rate, node_rate = orbit[E], orbit[PERIGEE_RATE], abs(orbit[NODE_RATE]) + 1e-300
        swing = orbit[MEAN_RATE] / math.sqrt((1 - e * e) ** 3)
        slowest, fastest = swing * (1 - e) ** 2 + perigee_rate, swing * (1 + e) ** 2 + perigee_rate
        nap_s = max(3 * step_s, 0.08 * own[0, 3] / fastest)  # a shorter sleep does not pay
        for k in range(len(own)):
            state[k, 0], state[k, 1], state[k, 2] = _node_window(orbit, own[k], lon)
            state[k, 3] = math.inf if own[k, 3] < 0 else 0.0
        step = 0
        while step < steps:
            time_s, awake_s, empty_until_s = step * step_s, 0.0, math.inf
            for k in range(len(own)):
                if state[k, 3] < time_s + nap_s:
                    sleep_s = _until_window_s(state[k], node_rate, time_s)
                    if sleep_s < nap_s:
                        sleep_s, leaves_s = _outlook(orbit, own[k], lon, time_s, slowest, fastest)
                        if sleep_s < nap_s:
                            awake_s = max(awake_s, nap_s, leaves_s + nap_s / 2)
                    state[k, 3] = time_s + sleep_s
                empty_until_s = min(empty_until_s, state[k, 3])
            if awake_s == 0:
                step = math.ceil(min(empty_until_s / step_s, steps))
                continue
            if count == 0 or found[count - 1, 0] != satellite or found[count - 1, 2] != step:
                if count == len(found):
                    return -1
                found[count, 0], found[count, 1] = satellite, step
                count += 1
            step = found[count - 1, 2] = math.ceil(min(step + awake_s / step_s, steps))
    return count


def find_passes(
    elements: Floats, group: Ints, cones: Floats, lon: float, step_s: float, steps: int
) -> Ints:
    """Rows of (satellite, first step, end), by satellite and time, that cover every step at which
    a satellite is in one of the cones of its group. Group -1 has none."""
    room = 1024 + steps // 2
    while True:
        found = np.empty((room, 3), np.int64)
        count = _find(
            elements, group, cones, lon, step_s, steps, np.empty((cones.shape[1], 4)), found
        )
        if count >= 0:
            return found[:count]
        room *= 4


@kernel
def _most_at_once(passes: Ints, change: Ints) -> int:
    for row in range(len(passes)):
        change[passes[row, 1]] += 1
        change[passes[row, 2]] -= 1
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
        start, stop = max(passes[row, 1], first), min(passes[row, 2], end)
        clipped[count, 0], clipped[count, 1], clipped[count, 2] = passes[row, 0], start, stop
        count += start < stop
    return count


def within(passes: Ints, first: int, end: int) -> Ints:
    """The parts of passes in a range of samples."""
    clipped = np.empty_like(passes)
    return clipped[: _clip(passes, first, end, clipped)]
