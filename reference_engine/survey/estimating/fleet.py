"""The satellites that one observer may hear at some instants, and where they are."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.examination.fast.entries import Entries
from reference_engine.examination.fast.orbits import elements_of
from reference_engine.examination.fast.workspace import scratch
from reference_engine.filed.model import Orbit, Satellite
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import Motion
from reference_engine.survey.estimating import kernels
from reference_engine.survey.estimating.instants import Instants
from reference_engine.survey.estimating.kernels import Receiver, Rings, View

_BLOCK_ENTRIES = 2**19


class Fleet:
    def __init__(self, satellites: Sequence[Satellite], motion: Motion, active: Bools) -> None:
        apogees_km = motion.a_km * (1 + motion.e)
        planes: dict[Orbit, dict[float, list[int]]] = {}
        for number in np.flatnonzero(active & (apogees_km >= motion.lowest_operating_km)).tolist():
            one = satellites[number]
            planes.setdefault(one.orbit, {}).setdefault(one.node_deg, []).append(number)
        rings = [ring for own in planes.values() for ring in own.values()]
        self._members = members = np.fromiter(itertools.chain(*rings), np.int32)
        columns = {
            kernels.RADIUS: np.where(motion.e, 0.0, motion.a_km),
            kernels.COS_I: np.cos(motion.inclination),
            kernels.SIN_I: np.sin(motion.inclination),
            kernels.COS_NODE: np.cos(motion.node),
            kernels.SIN_NODE: np.sin(motion.node),
            kernels.NODE_RATE: motion.node_rate,
            kernels.PHASE_RATE: motion.mean_rate + motion.perigee_rate,
        }
        firsts, table = [ring[0] for ring in rings], np.empty((len(rings), len(columns) + 1))
        table[:, kernels.END] = np.cumsum([len(ring) for ring in rings])
        for column, values in columns.items():
            table[:, column] = values[firsts]
        phases = (motion.mean_anomaly + motion.perigee)[members]
        self._rings = Rings(
            table, np.column_stack([np.cos(phases), np.sin(phases)]), elements_of(motion)[members]
        )
        self._apogees_km, e = apogees_km[firsts], motion.e[firsts]
        # The eccentric anomaly is within e of the mean, and the true within the rest of that.
        self._astray_deg = np.degrees(e + 2 * np.arcsin(e / (1 + np.sqrt(1 - e * e))))
        self._cos_reach = functools.cache(self._cos_reach_at)

    def _cos_reach_at(self, elevation_deg: int) -> Floats:
        """Of each ring: how far from the zenith a satellite's mean place can be, when it is seen
        this high from the ground."""
        reach_deg = geo.coverage_angle_deg(self._apogees_km, elevation_deg) + self._astray_deg
        return np.asarray(np.cos(np.radians(np.minimum(reach_deg, 180))) - 1e-9)

    def blocks(self, instants: Instants) -> Iterator[slice]:
        """As many instants as are placed at a time."""
        size = max(16, _BLOCK_ENTRIES // (len(self._members) + 1))
        return (slice(first, first + size) for first in range(0, len(instants.times_s), size))

    def seen(
        self,
        instants: Instants,
        lon_deg: float,
        view: View,
        above_deg: float,
        receiver: Receiver,
        axes: Sequence[Floats] = (),
    ) -> tuple[Entries, Floats]:
        """Those that may operate or be heard along one of the axes, with their lines of sight, in
        the frame where the observer is at longitude 0. Nothing lower than ``above_deg`` can be.

        They last until the thread next makes any entries.
        """
        room = len(instants.times_s) * len(self._members) + 1
        numbers = scratch("seen numbers", (2, room), np.int32)
        places_km, lines = scratch("seen places", (3, room)), scratch("seen lines", (room, 3))
        count = kernels.gather(
            self._rings,
            self._cos_reach(math.floor(above_deg)),
            view,
            np.array(axes).reshape(-1, 6),
            receiver.heard,
            receiver.back_row,
            np.array([instants.times_s, instants.turns + math.radians(lon_deg)]),
            numbers,
            places_km,
            lines,
        )
        x, y, z = places_km[:, :count]
        entries = Entries.room_for(count)._replace(
            sample=numbers[0, :count], satellite=self._members[numbers[1, :count]], x=x, y=y, z=z
        )
        return entries, lines[:count]
