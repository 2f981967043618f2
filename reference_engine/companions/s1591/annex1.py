"""S.1591, Annex 1: C/I over time, with N2 always linked to the nearest satellite.

Orbits are circular and unperturbed. Positions are fixed to the Earth.
"""

import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.basics.constants import EARTH_RATE_DEG_S, MU_KM3_S2
from reference_engine.companions.s1591.annex2 import INTERFERER, Positions, c_i_db
from reference_engine.companions.s1591.study import (
    EARTH_RADIUS_KM,
    GSO_RADIUS_KM,
    STATIONS,
    Simulation,
    Station,
    Study,
)
from reference_engine.physics.geometry import dot, latitude_deg, norm, position_km

_CHUNK_STEPS = 20_000


@dataclass(frozen=True)
class Minimum:
    c_i_db: float
    time_s: float
    n1_lat_deg: float


@dataclass(frozen=True)
class Distribution:
    station: Station
    minimum: Minimum | None  # None if no interference ever arrives
    percent_below_threshold: float
    cdf: tuple[tuple[float, float], ...]  # every 0.1 dB: a C/I, and the % of all steps below it


@dataclass
class _Tally:
    threshold_db: float
    minimum: Minimum | None = None
    below: int = 0
    bins: Counter[int] = field(default_factory=Counter)

    def add(self, ratio_db: Floats, time_s: Floats, n1: Floats) -> None:
        if not ratio_db.size:
            return
        k = int(ratio_db.argmin())
        if self.minimum is None or ratio_db[k] < self.minimum.c_i_db:
            self.minimum = Minimum(float(ratio_db[k]), float(time_s[k]), float(latitude_deg(n1[k])))
        self.below += int(np.count_nonzero(ratio_db < self.threshold_db))
        bins, counts = np.unique(np.floor(ratio_db * 10).astype(int), return_counts=True)
        self.bins.update(dict(zip(bins.tolist(), counts.tolist(), strict=True)))

    def distribution(self, station: Station, steps: int) -> Distribution:
        bins = range(min(self.bins), max(self.bins) + 1) if self.bins else range(0)
        totals = accumulate(self.bins[k] for k in bins)
        cdf = tuple(((k + 1) / 10, 100 * n / steps) for k, n in zip(bins, totals, strict=True))
        return Distribution(station, self.minimum, 100 * self.below / steps, cdf)


def simulate(study: Study, run: Simulation) -> tuple[Distribution, ...]:
    """A step has no interference while the Earth blocks its path, or blocks the link N1-N2."""
    tallies = {station: _Tally(study.terminal(station).threshold_db) for station in STATIONS}
    for first in range(0, run.steps, _CHUNK_STEPS):
        time_s = run.step_s * np.arange(first, min(first + _CHUNK_STEPS, run.steps), dtype=float)
        at: Positions = {  # longitudes count from N2
            "G1": position_km(0.0, study.g1.lon_deg - study.n2.lon_deg, GSO_RADIUS_KM),
            "G2": position_km(0.0, study.g2.lon_deg - study.n2.lon_deg, GSO_RADIUS_KM),
            "N1": _nearest_satellite_km(study, run, time_s),
            "N2": position_km(0.0, 0.0, GSO_RADIUS_KM),
        }
        linked = _in_sight(at["N1"], at["N2"])
        for station, ratio in c_i_db(study, at).items():
            heard = linked & _in_sight(at[station], at[INTERFERER[station]])
            tallies[station].add(ratio[heard], time_s[heard], at["N1"][heard])
    return tuple(tally.distribution(station, run.steps) for station, tally in tallies.items())


def _nearest_satellite_km(study: Study, run: Simulation, time_s: Floats) -> Floats:
    """The satellite nearest N2, which lies on the x axis. Each plane offers one candidate."""
    radius = study.orbit_radius_km
    cos_i, sin_i = (f(math.radians(run.inclination_deg)) for f in (math.cos, math.sin))
    spacing = 2 * math.pi / run.satellites_per_plane
    plane = np.arange(run.planes)[:, None]
    node_deg = run.first_node_lon_deg - study.n2.lon_deg + plane * run.node_spacing_deg
    node = np.radians(node_deg - EARTH_RATE_DEG_S * time_s)
    cos_node, sin_node = np.cos(node), np.sin(node)
    first = np.radians(run.first_anomaly_deg + plane * run.phasing_deg)
    first = first + math.sqrt(MU_KM3_S2 / radius**3) * time_s
    facing = np.arctan2(-sin_node * cos_i, cos_node)  # the point of the orbit nearest N2
    anomaly = first + spacing * np.round((facing - first) / spacing)
    cos_u, sin_u = np.cos(anomaly), np.sin(anomaly)
    x = cos_u * cos_node - sin_u * sin_node * cos_i
    y = cos_u * sin_node + sin_u * cos_node * cos_i
    best = x.argmax(axis=0), np.arange(time_s.size)
    return np.asarray(radius * np.stack([x[best], y[best], sin_u[best] * sin_i], axis=-1))


def _in_sight(a: Floats, b: Floats) -> Bools:
    reach = np.sqrt(dot(a, a) - EARTH_RADIUS_KM**2) + np.sqrt(dot(b, b) - EARTH_RADIUS_KM**2)
    return np.asarray(norm(a - b) <= reach)
