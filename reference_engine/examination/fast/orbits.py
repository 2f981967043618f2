"""Where satellites are (D6.3)."""

import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.fast.jit import inline, part
from reference_engine.examination.fast.maths import atan2, sin_cos
from reference_engine.physics.orbits import Motion

# The columns of a table of elements.
A, E, COS_I, SIN_I, NODE, NODE_RATE, PERIGEE, PERIGEE_RATE, MEAN, MEAN_RATE, LOWEST = range(11)

_MOST_STEPS = 60  # of Newton's method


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


class Shape(NamedTuple):
    """The elements that do not change, as plain numbers that a loop can hold in registers."""

    a_km: float
    e: float
    cos_i: float
    sin_i: float
    lowest_km: float  # a satellite below H_MIN is put at the Earth's centre, where nothing sees it


@inline
def shape_of(orbit: Floats) -> Shape:
    return Shape(orbit[A], orbit[E], orbit[COS_I], orbit[SIN_I], orbit[LOWEST])


@inline
def _kepler_start(e: float, mean: float) -> tuple[float, float]:
    """The mean anomaly within half a turn of zero, and an eccentric one from which Newton's method
    converges for every e."""
    mean -= math.tau * np.rint(mean * (1 / math.tau))
    return mean, math.copysign(min(abs(mean) + e, math.pi), mean)


@inline
def _kepler_step(e: float, mean: float, eccentric: float) -> tuple[float, bool]:
    """A better root of eq. (16), and whether it has settled."""
    sin, cos = sin_cos(eccentric)
    step = (eccentric - e * sin - mean) / (1 - e * cos)
    return eccentric - step, abs(step) < 1e-10


@part
def solve_kepler(e: float, mean: Floats, eccentric: Floats) -> None:
    for i in range(len(mean)):
        mean[i], eccentric[i] = _kepler_start(e, mean[i])
    for _ in range(_MOST_STEPS):
        count = 0
        for i in range(len(mean)):
            eccentric[i], settled = _kepler_step(e, mean[i], eccentric[i])
            count += settled
        if count == len(mean):
            break


@part
def on_ellipse(orbit: Floats, time_s: float) -> tuple[float, float]:
    """The argument of latitude and the radius at one time (D6.3.3 steps 1 to 4)."""
    e = orbit[E]
    mean, eccentric = _kepler_start(e, orbit[MEAN] + orbit[MEAN_RATE] * time_s)
    for _ in range(_MOST_STEPS):
        eccentric, settled = _kepler_step(e, mean, eccentric)
        if settled:
            break
    sin, cos = sin_cos(eccentric)
    anomaly = atan2(math.sqrt(1 - e * e) * sin, cos - e)
    return anomaly + orbit[PERIGEE] + orbit[PERIGEE_RATE] * time_s, orbit[A] * (1 - e * cos)


@inline
def on_circle(shape: Shape, latitude_argument: float) -> tuple[float, float]:
    """The place in the orbit's plane: along the line of nodes, and across it."""
    sin, cos = sin_cos(latitude_argument)
    radius = shape.a_km if shape.a_km >= shape.lowest_km else 0.0
    return radius * cos, radius * sin


@inline
def in_plane(shape: Shape, eccentric: float, perigee: float) -> tuple[float, float]:
    """The same on an ellipse, from the eccentric anomaly."""
    (sin, cos), (sin_perigee, cos_perigee) = sin_cos(eccentric), sin_cos(perigee)
    a = shape.a_km if shape.a_km * (1 - shape.e * cos) >= shape.lowest_km else 0.0
    p, q = a * (cos - shape.e), a * math.sqrt(1 - shape.e * shape.e) * sin
    return p * cos_perigee - q * sin_perigee, p * sin_perigee + q * cos_perigee


@inline
def turned(shape: Shape, along: float, across: float, node: float) -> tuple[float, float, float]:
    """Eq. (26)."""
    sin, cos = sin_cos(node)
    level = across * shape.cos_i
    return along * cos - level * sin, along * sin + level * cos, across * shape.sin_i


@part
def place(orbit: Floats, lon: float, times_s: Floats, x: Floats, y: Floats, z: Floats) -> None:
    """One satellite, in the frame whose X axis is at longitude ``lon``."""
    count, shape = len(times_s), shape_of(orbit)
    mean, rate, perigee, turning = (
        orbit[MEAN],
        orbit[MEAN_RATE],
        orbit[PERIGEE],
        orbit[PERIGEE_RATE],
    )
    if shape.e == 0:
        for i in range(count):  # two short loops overlap better in the processor than one long one
            x[i], z[i] = on_circle(shape, (mean + perigee) + (rate + turning) * times_s[i])
    else:
        for i in range(count):
            x[i] = mean + rate * times_s[i]
        solve_kepler(shape.e, x[:count], y)
        for i in range(count):
            x[i], z[i] = in_plane(shape, y[i], perigee + turning * times_s[i])
    node, node_rate = orbit[NODE] - lon, orbit[NODE_RATE]
    for i in range(count):
        x[i], y[i], z[i] = turned(shape, x[i], z[i], node + node_rate * times_s[i])
