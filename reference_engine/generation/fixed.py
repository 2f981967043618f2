"""Beams fixed to the satellite, whose cells sweep over the Earth (C2.4).

The beams are given in the satellite's own frame: elevation is positive ahead and azimuth to the
right. With the attitude "north", ahead is north, and this is the frame of D6.4.5.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.optimize import brentq

from reference_engine.basics.arrays import Bools, Floats, Ints, Numbers
from reference_engine.generation import patterns, view
from reference_engine.generation.avoidance import clearance_deg
from reference_engine.generation.elliptical import Elliptical, Lookup
from reference_engine.generation.payload import Payload
from reference_engine.generation.satellite import Offer, Satellite, linear
from reference_engine.generation.view import Mesh, Pose

_YAW_STEP_DEG = 1.0  # between two tests of which beams may be lit


class Fixed(Satellite):
    def __init__(self, payload: Payload) -> None:
        super().__init__(payload)
        beams = self.beams.fixed or ()
        azimuth = np.radians([beam.azimuth_deg for beam in beams])
        elevation = np.radians([beam.elevation_deg for beam in beams])
        across, down = np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth)
        self.boresights = np.stack([across, np.sin(elevation), down], axis=-1)
        self.phi_deg, self.theta_deg = view.polar_deg(self.boresights)
        own_deg = np.array([beam.major_axis_deg for beam in beams], float)  # NaN if not given
        self.axes_deg = np.where(np.isnan(own_deg), self.major_axes_deg(self.boresights), own_deg)
        self.offsets = linear(np.array([beam.power_offset_db for beam in beams]))
        self.colours = np.array([beam.colour for beam in beams])
        self.first_hand = np.array([beam.polarisation == "A" for beam in beams])
        self._any_radius_km = self.track.pose(0.0).radius_km
        self._widened = functools.lru_cache(2)(self._widen)
        self._cell_gains = functools.lru_cache(8)(self._gains_over_cells)
        self._room_deg = functools.lru_cache(16)(self._room_of_beams_deg)
        self._crests = functools.lru_cache(1024)(self._crest_of_rings_deg)
        self._cells = functools.lru_cache(128)(self._over_cells)

    def towards(self, pose: Pose, phi_deg: Floats, theta_deg: Floats) -> Floats:
        eirp_w = np.zeros(np.broadcast(phi_deg, theta_deg).shape)
        for heading in self.headings_deg(pose):
            target = view.unit_vector(phi_deg, theta_deg + heading)
            for beams in self._channels(self._room_deg(pose, heading) >= 0):
                gains = self._gains_of(np.array(beams), target)
                eirp_w = np.maximum(eirp_w, self._sum(pose.radius_km, beams, *gains))
        return eirp_w

    def over(self, poses: tuple[Pose, Pose], meshes: tuple[Mesh, Mesh]) -> Floats:
        # The pattern is worked out in the satellite's frame, then smeared over the turn it makes.
        # An ellipse turns with that frame, so this holds for a beam of any shape.
        spoke_deg = meshes[0].theta_deg[1] - meshes[0].theta_deg[0]
        eirp_w = np.zeros((meshes[0].phi_deg.size - 1, meshes[0].theta_deg.size - 1))
        places = {(pose.radius_km, mesh) for pose, mesh in zip(poses, meshes, strict=True)}
        for low, high, lit in self._turns(poses):
            cells = [
                self._cells(*place, beams) for place in places for beams in self._channels(lit)
            ]
            if cells:
                first = math.floor(low / spoke_deg)
                width = math.ceil(high / spoke_deg) - first + 1
                smeared = maximum_filter1d(np.max(cells, axis=0), width, mode="wrap")
                eirp_w = np.maximum(eirp_w, np.roll(smeared, -first - width // 2, axis=1))
        return eirp_w

    def over_rings(self, poses: tuple[Pose, Pose], mesh: Mesh) -> Floats:
        channels = {beams for _, _, lit in self._turns(poses) for beams in self._channels(lit)}
        rings = [
            self._cells(radius_km, mesh, beams).max(axis=1)
            for radius_km in {pose.radius_km for pose in poses}
            for beams in channels
        ]
        return np.asarray(np.max([np.zeros(mesh.phi_deg.size - 1), *rings], axis=0))

    def peaks_deg(self, pose: Pose) -> tuple[Floats, Floats]:
        """The boresights."""
        thetas = [self.theta_deg - heading for heading in self.headings_deg(pose)]
        return np.tile(self.phi_deg, len(thetas)), np.concatenate(thetas)

    def contours_deg(self, pose: Pose) -> tuple[Floats, Floats]:
        """Round each lit beam that has side lobes or is elliptical.

        A side lobe may be narrower than a mesh, and a slanting ellipse reaches farthest from nadir
        off the spoke of its boresight.
        """
        if not isinstance(self.co, Elliptical):
            return super().contours_deg(pose)
        off_axis, roll = (each[:, None] for each in self.co.contours_deg())
        off_axis = np.minimum(off_axis / patterns.narrowing(self.antenna, self.phi_deg), 180)
        around = view.unit_vector(off_axis, roll + self.axes_deg)
        phi, theta = view.polar_deg(view.tilt(around, self.boresights))
        passes = [(self._room_deg(pose, h) >= 0, h) for h in self.headings_deg(pose)]
        return (
            np.concatenate([phi[:, lit].ravel() for lit, _ in passes]),
            np.concatenate([theta[:, lit].ravel() - heading for lit, heading in passes]),
        )

    def strongest_spokes_deg(self, pose: Pose, phi_deg: Floats, step_deg: float) -> Floats:
        """One for each channel and pass.

        A side lobe, a squint or a sum of beams puts a ring's peak off every boresight's spoke.
        """
        # The radius only sets the beams' powers, so most places of an orbit share one search.
        radius_km = pose.radius_km if self.beams.power_dbw_by_elevation else self._any_radius_km
        spokes = [np.empty((phi_deg.size, 0))]
        for heading in self.headings_deg(pose):
            for beams in self._channels(self._room_deg(pose, heading) >= 0):
                crest_deg = self._crests(radius_km, beams, step_deg)
                ring = np.rint(phi_deg / 180 * (crest_deg.size - 1)).astype(np.int64)
                spokes.append(crest_deg[ring, None] - heading)
        return np.hstack(spokes)

    def _crest_of_rings_deg(
        self, radius_km: float, beams: tuple[int, ...], step_deg: float
    ) -> Floats:
        """Where each of a set of even rings is strongest, in the satellite's own frame."""
        rings_deg = view.spaced(0, 180, step_deg / 4)[:, None]

        def strongest(phi_deg: Floats, theta_deg: Floats) -> Floats:
            gains = self._gains_of(np.array(beams), view.unit_vector(phi_deg, theta_deg))
            best = self._sum(radius_km, beams, *gains).argmax(axis=1, keepdims=True)
            return np.take_along_axis(theta_deg, best, axis=1)

        spokes_deg = np.append(view.spaced(0, 360, step_deg), self.theta_deg[list(beams)])
        closer_deg = np.linspace(-step_deg, step_deg, 33)
        found = []
        for phi_deg in np.array_split(rings_deg, 1 + rings_deg.size * spokes_deg.size // 2**15):
            coarse_deg = strongest(phi_deg, np.tile(spokes_deg, (phi_deg.size, 1)))
            found.append(strongest(phi_deg, coarse_deg + closer_deg))
        return np.concatenate(found).ravel()

    def stops(self, sines: Sequence[float], step_deg: float) -> list[float]:
        """Steps through a fast turn, and where a beam is only just legal and nearest the arc."""
        turning: list[float] = []
        for ends in pairwise(sines):
            low, high = sorted(self.headings_deg(self.track.pose(sine))[0] for sine in ends)
            between = view.spaced(low, high, 2 * step_deg)[1:-1]
            turning += [math.copysign(self.track.sine_at(each), sum(ends)) for each in between]
        sines = sorted([*sines, *turning])

        def room_deg(sine: float) -> Floats:
            pose = self.track.pose(sine)
            return np.concatenate([self._room_deg(pose, h) for h in self.headings_deg(pose)])

        lit = {sine: room_deg(sine) >= 0 for sine in sines}
        found = set(sines)
        for start, end in pairwise(sines):
            for beam in np.flatnonzero(lit[start] != lit[end]):
                edge = brentq(lambda sine, beam=beam: room_deg(sine)[beam], start, end, xtol=1e-9)
                inside = edge + (1e-7 if lit[end][beam] else -1e-7)
                found.add(min(max(round(inside, 8), start), end))
        return sorted(found)

    def offers(self, pose: Pose, target: Floats) -> list[tuple[Offer, Offer]]:
        phi, theta = view.polar_deg(target)
        found = []
        for heading in self.headings_deg(pose):
            turned = view.unit_vector(phi, theta + heading)
            for beams in self._channels(self._room_deg(pose, heading) >= 0):
                index = np.array(beams)
                co, cross = self._gains_of(index, turned)
                pointings = view.unit_vector(self.phi_deg[index], self.theta_deg[index] - heading)
                power_w = self._powers_w(pose.radius_km, index)
                for same in (self.first_hand[index], ~self.first_hand[index]):
                    ours = Offer(pointings[same], power_w[same], co[same])
                    found.append((ours, Offer(pointings[~same], power_w[~same], cross[~same])))
        return found

    def _gains_of(
        self, beams: Ints, target: Floats, lookups: Sequence[Lookup] = ()
    ) -> tuple[Floats, Floats]:
        return self._gains(self.boresights[beams], self.axes_deg[beams], target, lookups)

    def _room_of_beams_deg(self, pose: Pose, heading_deg: Numbers) -> Floats:
        """By how much each beam clears both the zone and the minimum elevation."""
        clearance = clearance_deg(self.avoidance, pose, self.phi_deg, self.theta_deg - heading_deg)
        return np.asarray(np.minimum(clearance, self.rim_deg(pose.radius_km) + 1e-9 - self.phi_deg))

    def _turns(self, poses: tuple[Pose, Pose]) -> Iterator[tuple[float, float, Bools]]:
        """Ranges of heading between two poses, and the beams that may be lit in each."""
        ranges = zip(*map(self.headings_deg, poses), strict=True)
        passes = [view.spaced(min(ends), max(ends), _YAW_STEP_DEG) for ends in ranges]
        every = np.concatenate(passes)[:, None]  # in one call, whose cost is mostly overhead
        rooms = np.stack([self._room_of_beams_deg(pose, every) for pose in poses], axis=1)
        for headings, room in zip(passes, np.split(rooms, [passes[0].size]), strict=False):
            lit = np.maximum(room[:-1], room[1:]).max(axis=1) >= 0
            changes = np.flatnonzero((lit[:-1] != lit[1:]).any(axis=1)) + 1
            for start, end in pairwise([0, *changes, len(lit)]):
                yield headings[start], headings[end], lit[start]

    def _channels(self, lit: Bools) -> list[tuple[int, ...]]:
        """The beams that may be lit, by colour. Only those of one colour add."""
        return [
            tuple(np.flatnonzero(lit & (self.colours == colour)).tolist())
            for colour in np.unique(self.colours[lit])
        ]

    def _powers_w(self, radius_km: float, beams: Ints) -> Floats:
        return self.power_w(radius_km, self.phi_deg[beams]) * self.offsets[beams]

    def _sum(self, radius_km: float, beams: Sequence[int], co: Floats, cross: Floats) -> Floats:
        """The higher of the two polarisations."""
        power_w, first = self._powers_w(radius_km, np.array(beams)), self.first_hand[list(beams)]
        sums = []
        for same in (first, ~first):
            gains = co[..., same], cross[..., ~same]
            eirps = gains[0] * power_w[same], gains[1] * power_w[~same]
            sums.append(self.summed(eirps, gains, power_w.max()))
        return np.asarray(np.maximum(*sums))

    def _over_cells(self, radius_km: float, mesh: Mesh, beams: tuple[int, ...]) -> Floats:
        colour = self.colours[beams[0]]
        lit = np.isin(np.flatnonzero(self.colours == colour), beams)
        return self._sum(radius_km, beams, *(g[..., lit] for g in self._cell_gains(mesh, colour)))

    def _gains_over_cells(self, mesh: Mesh, colour: int) -> tuple[Floats, Floats]:
        target = view.unit_vector(view.centres(mesh.phi_deg)[:, None], view.centres(mesh.theta_deg))
        lookups = self._widened(math.ceil(mesh.reach_deg * 100) / 100)
        return self._gains_of(np.flatnonzero(self.colours == colour), target, lookups)

    def _widen(self, reach_deg: float) -> list[Lookup]:
        return [gain.widened(reach_deg) for gain in dict.fromkeys([self.co, self.cross])]
