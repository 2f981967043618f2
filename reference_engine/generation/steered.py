"""Beams that may point anywhere that is legal, as they do when cells are fixed on the Earth (C2.4).

No list of cells covers every case, so the sum of C2.3.1 is bounded instead. Let d be the angle from
a direction to the nearest beam, and s the least angle between beams of one polarisation. The k-th
nearest beam is then no nearer than d, than s - d, or than the radius of the smallest disc that
holds k beams. The bound therefore depends only on how far the direction is from nadir and from the
nearest legal pointing, and is tabulated against those two angles.

That needs a gain that is the same at every roll and never rises with the angle. So each beam is
given the highest gain that the pattern has at any roll, at that angle or beyond. This covers every
orientation of an elliptical beam, and a beam that stands back to put a side lobe where the nearest
one would have a null. It is also why the west mirrors the east even if the ellipse is slanted.
"""

import functools
from dataclasses import dataclass

import contourpy
import numpy as np
from scipy.ndimage import map_coordinates, maximum_filter1d

from reference_engine.basics.arrays import Bools, Floats, Ints
from reference_engine.generation import patterns, view
from reference_engine.generation.avoidance import clearance_deg
from reference_engine.generation.kernels import nearest_chords
from reference_engine.generation.patterns import from_above
from reference_engine.generation.payload import Payload
from reference_engine.generation.satellite import Offer, Satellite, linear
from reference_engine.generation.view import Mesh, Pose
from reference_engine.physics import geometry

_REGION_STEP_DEG = 1.5  # the clearance is smooth, and is taken as linear over this
_OUTLINE_POINTS = 10  # for each such step
_OUTLINE_GAP_DEG = _REGION_STEP_DEG / _OUTLINE_POINTS / 2**0.5  # the farthest from such a point
_SCAN_BINS = 96
_DISTANCES_DEG = np.unique(
    np.concatenate([np.linspace(0, 0.5, 251), np.geomspace(0.5, 180, 1500)]).round(9)
)


@dataclass(frozen=True, eq=False)
class Region:
    """The legal pointings to the east of the satellite; those to the west mirror them."""

    mesh: Mesh
    clearance_deg: Floats
    outline: Floats  # unit vectors

    def distance_deg(self, phi_deg: Floats, theta_deg: Floats) -> Floats:
        """The angle to the nearest legal pointing."""
        rings, spokes = self.mesh.phi_deg, self.mesh.theta_deg
        eastern = np.degrees(np.arcsin(np.sin(np.radians(theta_deg))))
        ring = np.interp(phi_deg, rings, np.arange(rings.size))
        spoke = np.interp(eastern, spokes, np.arange(spokes.size))
        targets = view.unit_vector(phi_deg, eastern)
        phi, *index = np.broadcast_arrays(phi_deg, ring, spoke)
        blocked = map_coordinates(self.clearance_deg, index, order=1, mode="nearest") < 0
        distance = np.maximum(phi - rings[-1], 0)
        chord = nearest_chords(targets[blocked], self.outline)
        to_point = np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1)))
        distance[blocked] = np.sqrt(np.maximum(to_point**2 - _OUTLINE_GAP_DEG**2, 0))
        return np.asarray(distance)


class Steered(Satellite):
    symmetric = True

    def __init__(self, payload: Payload) -> None:
        super().__init__(payload)
        self.mirrored = _same_in_both_hemispheres(payload)
        self._table = functools.lru_cache(8)(self._tabulate)
        self._region = functools.lru_cache(8)(self._survey)
        self._cells = functools.lru_cache(8)(self._over_cells)

    def towards(self, pose: Pose, phi_deg: Floats, theta_deg: Floats) -> Floats:
        return self._within(pose, phi_deg, theta_deg, 0.0)

    def over(self, poses: tuple[Pose, Pose], meshes: tuple[Mesh, Mesh]) -> Floats:
        return np.asarray(np.maximum(*map(self._cells, poses, meshes)))

    def over_rings(self, poses: tuple[Pose, Pose], mesh: Mesh) -> Floats:
        inner, outer = mesh.phi_deg[:-1], mesh.phi_deg[1:]
        eirp_w = np.zeros(inner.size)
        for pose in poses:
            if (phi := self.peaks_deg(pose)[0]).size:
                gap = _bin(np.maximum(np.maximum(inner - phi.max(), phi.min() - outer), 0))
                for edge in (inner, outer):
                    eirp_w = np.maximum(eirp_w, self._bound_w(pose, edge, gap))
        return eirp_w

    def peaks_deg(self, pose: Pose) -> tuple[Floats, Floats]:
        """The legal pointings nearest to nadir and farthest from it."""
        phi, theta = view.polar_deg(self._region(pose).outline)
        ends = [phi.argmin(), phi.argmax()] if phi.size else []
        return phi[ends], theta[ends]

    def steerable_to(self, pose: Pose, phi_deg: Floats, theta_deg: Floats) -> Bools:
        return np.asarray(self._region(pose).distance_deg(phi_deg, theta_deg) == 0)

    def offers(self, pose: Pose, target: Floats) -> list[tuple[Offer, Offer]]:
        outline = self._region(pose).outline
        outline = np.concatenate([outline, outline * np.array([-1, 1, 1])])
        around = np.append(0, np.geomspace(0.02, 120, 90))[:, None]
        near = view.tilt(view.unit_vector(around, np.arange(0, 360, 7.5)), target).reshape(-1, 3)
        # The outline is approximate, so it is also tried a little to either side.
        nudges = np.outer(np.radians([0.0, 0.02, -0.02]), [0, 1, 0])[:, None]
        pointings = np.concatenate([near, *geometry.unit(outline + nudges)])
        phi, theta = view.polar_deg(pointings)
        served = phi <= self.rim_deg(pose.radius_km) + 1e-9
        legal = clearance_deg(self.avoidance, pose, phi[served], theta[served]) >= 0
        pointings, power_w = (
            pointings[served][legal],
            self.power_w(pose.radius_km, phi[served][legal]),
        )

        separation = self.beams.min_separation_deg or 0.0

        def spread(gain: Floats, count: int, allowed: Bools) -> Offer:
            worth, chosen = power_w * gain * allowed, list[int]()
            while len(chosen) < count and worth.any():
                chosen.append(int(worth.argmax()))
                worth[
                    pointings @ pointings[chosen[-1]] > np.cos(np.radians(separation)) + 1e-15
                ] = 0
            return Offer(pointings[chosen], power_w[chosen], gain[chosen])

        # The nearest beam may do better to stand aside, so that two or three straddle the target.
        away = geometry.angle_between_deg(pointings, target)
        rings = [away >= np.hypot(away.min(initial=180), s * separation) for s in (0, 0.5, 0.58)]
        # Unlike the bound, these beams must be real, so an ellipse lies as it does on each pass.
        passes = [
            self.gains(view.turned(pointings, heading), view.turned(target, heading))
            for heading in self.headings_deg(pose)
        ]
        return [
            (spread(co, self.beams.n_co, ring), spread(cross, self.beams.n_cross, ring))
            for co, cross in passes
            for ring in rings
        ]

    def _over_cells(self, pose: Pose, mesh: Mesh) -> Floats:
        phi, theta = view.centres(mesh.phi_deg)[:, None], view.centres(mesh.theta_deg)
        return self._within(pose, phi, theta, mesh.reach_deg)

    def _within(self, pose: Pose, phi_deg: Floats, theta_deg: Floats, reach_deg: float) -> Floats:
        region = self._region(pose)
        if not region.outline.size:
            return np.zeros(np.broadcast(phi_deg, theta_deg).shape)
        bins = _bin(np.maximum(region.distance_deg(phi_deg, theta_deg) - reach_deg, 0))
        sides = {-reach_deg, 0.0, reach_deg}
        return np.asarray(np.max([self._bound_w(pose, phi_deg + s, bins) for s in sides], 0))

    def _bound_w(self, pose: Pose, phi_deg: Floats, distance_bins: Ints) -> Floats:
        table = self._table(pose.radius_km)
        row = phi_deg * len(table) / max(self.rim_deg(pose.radius_km), 1e-9)
        return np.asarray(table[np.clip(row, 0, len(table) - 1).astype(int), distance_bins])

    def _survey(self, pose: Pose) -> Region:
        lowest = self.beams.min_elevation_deg
        rings = view.ring_elevations_deg(pose.radius_km, lowest, _REGION_STEP_DEG)
        mesh = Mesh.of(geometry.nadir_angle_deg(pose.radius_km, rings), _REGION_STEP_DEG, half=True)
        clearance = clearance_deg(self.avoidance, pose, mesh.phi_deg[:, None], mesh.theta_deg)
        tracer = contourpy.contour_generator(
            mesh.theta_deg, mesh.phi_deg, clearance, fill_type="OuterOffset"
        )
        # An outline may have holes; each loop of it is closed.
        outlines, offsets = tracer.filled(-1e-12, np.inf)[:2]
        points = [np.empty((0, 2))]
        for outline, starts in zip(outlines, offsets, strict=True):
            for loop in np.split(np.asarray(outline), np.asarray(starts)[1:-1]):
                between = np.linspace(loop[:-1], loop[1:], _OUTLINE_POINTS, endpoint=False, axis=1)
                points.append(between.reshape(-1, 2))
        theta, phi = np.concatenate(points).T
        return Region(mesh, clearance, view.unit_vector(phi, theta))

    def _tabulate(self, radius_km: float) -> Floats:
        """The bound, by bin of the angle from nadir and bin of the angle to a legal pointing."""
        antenna, beams, rim = self.antenna, self.beams, self.rim_deg(radius_km)
        tilted = antenna.scan_loss_exponent or antenna.scan_broadening
        edges = np.linspace(0, rim, (_SCAN_BINS if tilted or beams.power_dbw is None else 1) + 1)
        knots = np.array([elevation for elevation, _ in beams.power_dbw_by_elevation or ()])
        scans = patterns.refined(edges, geometry.nadir_angle_deg(radius_km, knots))
        power_w = patterns.bin_highest(self.power_w(radius_km, scans), scans, edges)
        loss = linear(-patterns.scan_loss_db(antenna, edges[:-1]))[:, None]
        narrowed = _bin(patterns.narrowing(antenna, edges[1:, None]) * _DISTANCES_DEG[:-1])
        # A beam at some angle from a direction is tilted within that angle of the direction's own.
        spans = np.ceil(_DISTANCES_DEG[1:] / max(edges[1], 1e-9)).clip(max=edges.size).astype(int)

        def one_beam(by_scan: Floats) -> Floats:
            for span in np.unique(spans):
                same = spans == span
                by_scan[:, same] = maximum_filter1d(
                    by_scan[:, same], 2 * span + 1, 0, mode="nearest"
                )
            return from_above(by_scan)

        gains = [loss * ring[narrowed] for ring in self._rings]
        eirps = [one_beam(gain * power_w[:, None]) for gain in gains]
        gains = [one_beam(gain) for gain in gains]
        separation = beams.min_separation_deg or 0.0
        nearest = _DISTANCES_DEG[:-1, None]
        least = np.maximum(nearest, packing_radii_deg(beams.n_co, separation))
        least[:, 1:] = np.maximum(least[:, 1:], separation - _DISTANCES_DEG[1:, None])
        bins = _bin(least)

        def shares(beam: Floats, count: int) -> Floats:
            """What each further beam adds to the most that so many beams can give."""
            most = from_above(beam[bins[:, :count]].cumsum(axis=1).T).T
            return np.diff(most, axis=1, prepend=0)

        def row(index: int) -> Floats:
            pairs = [
                (shares(co[index], beams.n_co), shares(cross[index], beams.n_cross))
                for co, cross in (eirps, gains)
            ]
            return self.summed(pairs[0], pairs[1], power_w.max())

        return from_above(np.array([row(index) for index in range(edges.size - 1)]))

    @functools.cached_property
    def _rings(self) -> list[Floats]:
        """The highest co-polar and cross-polar gain at each distance or beyond."""
        return [
            linear(from_above(gain.ring_highest(_DISTANCES_DEG)) + offset_db)
            for gain, offset_db in ((self.co, 0.0), (self.cross, self.cross_db))
        ]


def _same_in_both_hemispheres(payload: Payload) -> bool:
    """The arc is symmetric and the bound ignores the heading. That leaves the height and zone."""
    assert payload.orbit and payload.avoidance
    rows = payload.avoidance.angle_deg_by_latitude or ()
    circular = payload.orbit.perigee_km == payload.orbit.apogee_km
    return circular and set(rows) == {(-lat_deg, angle_deg) for lat_deg, angle_deg in rows}


def _bin(distance_deg: Floats) -> Ints:
    return np.asarray(np.searchsorted(_DISTANCES_DEG[1:-1], distance_deg, side="right"))


def packing_radii_deg(count: int, separation_deg: float) -> Floats:
    """For k = 1, 2, ...: a radius below which no disc of the sky holds k separated beams."""
    k, half = np.arange(1, count + 1), np.radians(separation_deg / 2)
    by_area = np.degrees(np.arccos(np.maximum(1 - k * (1 - np.cos(half)), -1)) - half)
    by_bearing = separation_deg / (2 * np.sin(np.pi / np.clip(k, 2, 6)))
    return np.where(k == 1, 0, np.maximum(by_area, by_bearing))
