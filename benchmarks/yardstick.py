"""The baseline that speed is quoted against.

It is the least that a direct NumPy reading of S.1503 does at every step: place each satellite of a
circular shell, and test whether one station sees it.
"""

import subprocess
import sys
import time

import numpy as np

STEPS_AT_ONCE = 100
RADIUS_KM, COS_I, SIN_I = 6928.0, 0.6018, 0.7986
ORBIT_RAD_S, NODE_RAD_S = 1.095e-3, -7.38e-5
STATION_KM = np.array([5523.6, 0.0, 3189.1])


def yardstick_s(satellites: int) -> float:
    """Seconds per step, in a new process. In one that has already held large arrays, NumPy gets
    its memory sooner, by an amount that depends on what ran before."""
    return float(subprocess.check_output([sys.executable, __file__, str(satellites)]))


def _measure(satellites: int, steps: int = 4000) -> float:
    nodes, phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, satellites))
    began = time.perf_counter()
    for times_s in np.arange(float(steps)).reshape(-1, STEPS_AT_ONCE, 1):
        phase, node = phases + ORBIT_RAD_S * times_s, nodes + NODE_RAD_S * times_s
        cos_u, sin_u, cos_node, sin_node = np.cos(phase), np.sin(phase), np.cos(node), np.sin(node)
        x = cos_u * cos_node - sin_u * sin_node * COS_I
        y = cos_u * sin_node + sin_u * cos_node * COS_I
        positions_km = RADIUS_KM * np.stack([x, y, sin_u * SIN_I], axis=-1)
        np.count_nonzero((positions_km * STATION_KM).sum(axis=-1) > STATION_KM @ STATION_KM)
    return (time.perf_counter() - began) / steps


if __name__ == "__main__":
    print(_measure(int(sys.argv[1])))
