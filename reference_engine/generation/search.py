"""Where to compare a satellite with its mask, from one point of the orbit.

An even mesh of directions gives the shares and the slack. To it are added the payload's own peaks
and ridges, the ground point of every node of the mask that may be too low, however narrow its dip,
and two closer looks around the worst points.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.filed.masks import EirpMask, PfdMask
from reference_engine.generation import raster, view
from reference_engine.generation.kernels import paint
from reference_engine.generation.satellite import Satellite, decibels
from reference_engine.generation.view import Mesh, Pose
from reference_engine.physics import geometry

_CLOSER_LOOKS = 24
_STENCIL = np.reshape(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), (2, 1, -1))


class Samples(NamedTuple):
    """Points that were compared. Those off the even mesh have no weight."""

    phi_deg: Floats
    theta_deg: Floats
    b_deg: Floats
    c_deg: Floats
    bound_db: Floats
    mask_db: Floats
    weight: Floats

    @classmethod
    def of(cls, *columns: Floats | float) -> "Samples":
        return cls(*(column.ravel() for column in np.broadcast_arrays(*columns)))

    @classmethod
    def joined(cls, *parts: "Samples") -> "Samples":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def excess_db(self) -> Floats:
        return self.bound_db - self.mask_db


def _looked_closer(
    found: Samples, compare: Callable[[Floats, Floats], Samples], step_deg: float
) -> Samples:
    for span_deg in (step_deg / 2, step_deg / 6):
        worst = np.argpartition(-found.excess_db, _CLOSER_LOOKS)[:_CLOSER_LOOKS]
        phi_deg = np.minimum(found.phi_deg[worst], 179.99)  # a tilt to the zenith has no one axis
        middle = view.unit_vector(phi_deg, found.theta_deg[worst])[:, None]
        around = view.unit_vector(span_deg * np.hypot(*_STENCIL), np.degrees(np.arctan2(*_STENCIL)))
        found = Samples.joined(found, compare(*view.polar_deg(view.tilt(around, middle))))
    return found


class PfdSearch:
    """Against one latitude table of a pfd mask, whose levels are raised by ``scale_db``."""

    def __init__(
        self, satellite: Satellite, mask: PfdMask, table: int, scale_db: float, step_deg: float
    ) -> None:
        self.satellite, self.mask, self.scale_db = satellite, mask, scale_db
        self.lat_deg, self.step_deg = float(mask.latitudes_deg[table]), step_deg
        first, end = mask.table_start[table : table + 2]
        even = view.spaced(-180, 180, step_deg)
        filed_c = mask.rows.angles_deg[mask.rows.start[first] : mask.rows.start[end]]
        self.axes = np.union1d(even, mask.b_deg[first:end]), np.union1d(even, filed_c)
        self.nodes_db = raster.table_db(mask, table, *self.axes) + scale_db

    def __call__(self, pose: Pose) -> Samples:
        elevations = view.ring_elevations_deg(pose.radius_km, 0, self.step_deg)
        mesh = Mesh.of(geometry.nadir_angle_deg(pose.radius_km, elevations), self.step_deg)
        central = np.radians(90 - elevations - mesh.phi_deg)
        area = (np.sin(central) * np.gradient(central))[:, None]
        even = self._compare(pose, mesh.phi_deg[:, None], mesh.theta_deg, area)
        peaks, nodes = self.satellite.peaks_deg(pose), self._low_nodes(pose, mesh, even)
        places = zip(peaks, self.satellite.contours_deg(pose), nodes, strict=True)
        found = Samples.joined(even, self._compare(pose, *map(np.concatenate, places)))
        return _looked_closer(found, partial(self._compare, pose), self.step_deg)

    def _compare(
        self, pose: Pose, phi_deg: Floats, theta_deg: Floats, weight: Floats | float = 0.0
    ) -> Samples:
        phi = np.minimum(phi_deg, pose.limb_deg)
        b, c = pose.coordinates_deg(self.mask.kind, phi, theta_deg)
        eirp = decibels(self.satellite.towards(pose, phi, theta_deg))
        pfd = eirp - self.satellite.spreading_db(pose.radius_km, phi)
        filed = self.mask.pfd_db(self.lat_deg, b, c) + self.scale_db
        return Samples.of(phi, theta_deg, b, c, pfd, filed, weight)

    def _low_nodes(self, pose: Pose, mesh: Mesh, even: Samples) -> tuple[Floats, Floats]:
        """The directions of the nodes that lie below some corner of the cell around them."""
        shape = mesh.phi_deg.size, mesh.theta_deg.size
        coordinates = even.b_deg.reshape(shape), even.c_deg.reshape(shape)
        boxes = raster.boxes(self.axes, [(each,) for each in coordinates], around=False)
        levels = raster.extremes(even.bound_db.reshape(shape))[1]
        owners = np.full(self.nodes_db.shape, -1, np.int64)
        paint(boxes, levels, self.nodes_db.copy(), owners)
        nodes = np.nonzero(owners >= 0)
        wanted = np.array([axis[index] for axis, index in zip(self.axes, nodes, strict=True)])
        ring, spoke = np.divmod(owners[nodes], shape[1] - 1)

        # Newton's method in the indices of the mesh, with the slopes of each cell.
        near, aside, out, far = np.array(
            [[corner[ring, spoke] for corner in raster.corners(each)] for each in coordinates]
        ).swapaxes(0, 1)
        by_ring, by_spoke = (out + far - near - aside) / 2, (aside + far - near - out) / 2
        area = by_ring[0] * by_spoke[1] - by_ring[1] * by_spoke[0]
        area = np.where(area == 0, np.inf, area)
        ring, spoke, reached = ring + 0.5, spoke + 0.5, (near + aside + out + far) / 4
        for _ in range(4):
            miss = wanted - reached
            ring += np.clip((miss[0] * by_spoke[1] - miss[1] * by_spoke[0]) / area, -1, 1)
            spoke += np.clip((miss[1] * by_ring[0] - miss[0] * by_ring[1]) / area, -1, 1)
            phi = np.interp(ring, np.arange(shape[0]), mesh.phi_deg)
            theta = mesh.theta_deg[0] + spoke * (mesh.theta_deg[1] - mesh.theta_deg[0])
            reached = np.array(pose.coordinates_deg(self.mask.kind, phi, theta))
        return phi, theta


class EirpSearch:
    """Against one latitude table of a satellite's e.i.r.p. mask."""

    def __init__(
        self, satellite: Satellite, mask: EirpMask, table: int, scale_db: float, step_deg: float
    ) -> None:
        self.satellite, self.row, self.scale_db = satellite, mask.rows.row(table), scale_db
        self.step_deg = step_deg
        self.even_deg = view.spaced(0, 180, step_deg / 4)
        self.spokes_deg = view.spaced(-90, 90 if satellite.symmetric else 270, 15 * step_deg)

    def __call__(self, pose: Pose) -> Samples:
        peak_phi, peak_theta = self.satellite.peaks_deg(pose)
        phi = np.concatenate([self.even_deg, self.row[0], peak_phi])
        spokes = np.tile(np.union1d(self.spokes_deg, peak_theta), (phi.size, 1))
        theta = np.hstack([spokes, self.satellite.strongest_spokes_deg(pose, phi, self.step_deg)])
        eirp_w = self.satellite.towards(pose, phi[:, None], theta)
        weight = np.where(np.arange(phi.size) < self.even_deg.size, 1.0, 0.0)
        best = np.arange(phi.size), eirp_w.argmax(axis=1)
        found = self._samples(pose, phi, theta[best], eirp_w[best], weight)
        contours = self.satellite.contours_deg(pose)
        if contours[0].size:
            found = Samples.joined(found, self._compare(pose, *contours))
        return _looked_closer(found, partial(self._compare, pose), self.step_deg)

    def _compare(self, pose: Pose, phi_deg: Floats, theta_deg: Floats) -> Samples:
        eirp_w = self.satellite.towards(pose, phi_deg, theta_deg)
        return self._samples(pose, phi_deg, theta_deg, eirp_w, 0.0)

    def _samples(
        self, pose: Pose, phi_deg: Floats, theta_deg: Floats, eirp_w: Floats, weight: Floats | float
    ) -> Samples:
        eirp = decibels(eirp_w) + self.satellite.isoflux_db(pose.radius_km, phi_deg)
        filed = np.interp(phi_deg, *self.row) + self.scale_db
        return Samples.of(phi_deg, theta_deg, phi_deg, np.nan, eirp, filed, weight)
