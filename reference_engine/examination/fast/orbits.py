"""Where satellites are (D6.3)."""

import math

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.fast.jit import part
from reference_engine.examination.fast.maths import atan2, sin_cos
from reference_engine.physics.orbits import Motion

# The columns of a table of elements.
A, E, COS_I, SIN_I, NODE, NODE_RATE, PERIGEE, PERIGEE_RATE, MEAN, MEAN_RATE, LOWEST = range(11)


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


@part
def on_ellipse(orbit: Floats, time_s: float) -> tuple[float, float]:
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
            x[i], radius = on_ellipse(orbit, times_s[i])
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
