"""Masks from a payload: pfd by C2.4, e.i.r.p. by C3.

The engine reads the table of the nearest latitude, so each table here covers every latitude that
will read it.
"""

import functools
import math
from collections.abc import Callable
from itertools import groupby, pairwise
from typing import Any, TypeVar

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.errors import InputError
from reference_engine.filed.masks import EirpMask, PfdKind, PfdMask, Points
from reference_engine.filed.operating import latitude_edges
from reference_engine.generation import gaps, patterns, raster, view
from reference_engine.generation.fixed import Fixed
from reference_engine.generation.kernels import paint, thinned
from reference_engine.generation.payload import Form, Payload, Station
from reference_engine.generation.satellite import Satellite, decibels
from reference_engine.generation.sections import look_up
from reference_engine.generation.steered import Steered
from reference_engine.generation.view import Mesh, Pose
from reference_engine.physics import geometry

T = TypeVar("T")
Progress = Callable[[int, int], None]  # tables done, tables in all

OFF_DB = -999.0  # C1 says -1000, which is outside the range of the Bureau's schema
PFD_KINDS: dict[Form, PfdKind] = {
    "alpha": "alpha_deltaLongitude",
    "X": "X_deltaLongitude",
    "azimuth_elevation": "azimuth_elevation",
}
_RATIO = 4  # raster nodes to a node of the mask
_ANGLE_UNIT_DEG = 0.01  # the schema allows two decimals


def satellite_of(payload: Payload) -> Satellite:
    assert payload.beams
    return Steered(payload) if payload.beams.pointing == "steered" else Fixed(payload)


def served_latitudes_deg(latitudes_deg: Floats) -> list[tuple[float, float]]:
    """The lowest and highest latitude at which each table is read (C4.1)."""
    return list(pairwise([-90.0, *np.clip(latitude_edges(latitudes_deg), -90, 90).tolist(), 90.0]))


def strongest_station(station: Station, low_deg: float, high_deg: float) -> tuple[float, float]:
    """The latitude in a range at which a station has most power, and that power in dBW."""
    knots = np.array([lat for lat, _ in station.power_dbw_by_latitude or ()])
    latitudes = np.clip(np.append([0, low_deg, high_deg], knots), low_deg, high_deg)
    powers = look_up(station.power_dbw, station.power_dbw_by_latitude, latitudes)
    return float(latitudes[powers.argmax()]), float(powers.max())


def generate(payload: Payload, on_progress: Progress | None = None) -> PfdMask | EirpMask:
    """The mask that ``payload.mask`` asks for."""
    band, form = payload.band, payload.mask.form
    header: dict[str, Any] = {"mask_id": payload.mask.id, **band.model_dump()}
    if payload.station:
        top_deg = 90.0 if payload.station.power_dbw_by_latitude else 0.0
        return EirpMask.of(_tables(payload, top_deg, _StationCurve(payload), on_progress), **header)
    satellite = satellite_of(payload)
    top_deg = satellite.track.top_deg
    mask: PfdMask | EirpMask
    if form == "satellite_eirp":
        curve = _SatelliteCurve(payload, satellite)
        build = _with_mirror(curve, lambda same: same) if satellite.mirrored else curve
        curves = _tables(payload, top_deg, build, on_progress)
        mask = EirpMask.of(curves, **header)
    else:
        table = _PfdTable(payload, satellite)
        make = _with_mirror(table, table.mirror) if satellite.mirrored else table
        tables = _tables(payload, top_deg, make, on_progress)
        whole = {lat_deg: gaps.on_both_sides(rows) for lat_deg, rows in tables.items()}
        mask = PfdMask.of(whole, PFD_KINDS[form], **header)
    if mask.rows.levels_db.max() <= OFF_DB:
        raise InputError(
            "avoidance: no beam may be lit anywhere on the orbit, so the mask would be empty. "
            "Lower its angle or its cell radius, or beams.min_elevation_deg."
        )
    return mask


def _tables(
    payload: Payload,
    top_deg: float,
    build: Callable[[float, float], T],
    on_progress: Progress | None,
) -> dict[float, T]:
    step, top = payload.mask.latitude_step_deg, math.ceil(top_deg * 100 - 1e-6) / 100
    north = np.append(np.arange(0, top, step), top).round(2)
    latitudes = np.union1d(-north, north) + 0.0
    tables = []
    for latitude, served in zip(latitudes.tolist(), served_latitudes_deg(latitudes), strict=True):
        tables.append((latitude, build(*served)))
        if on_progress:
            on_progress(len(tables), latitudes.size)
    # The first and last of a run of equal tables serve the latitudes between them.
    runs = [list(run) for _, run in groupby(tables, key=lambda table: table[1])]
    return gaps.without_holes(dict(table for run in runs for table in (run[0], run[-1])))


def _with_mirror(
    build: Callable[[float, float], T], mirror: Callable[[T], T]
) -> Callable[[float, float], T]:
    """Build a table only if that of the opposite latitudes is not there to be mirrored."""
    built: dict[tuple[float, float], T] = {}

    def table(low_deg: float, high_deg: float) -> T:
        low, high = round(low_deg, 6), round(high_deg, 6)  # without LATITUDE_TIE_DEG
        if (-high, -low) in built:
            return mirror(built[-high, -low])
        built[low, high] = build(low_deg, high_deg)
        return built[low, high]

    return table


class _PfdTable:
    """C2.4.1 and C2.4.2.

    The view is cut into cells and the orbit into steps, both half a step of the mask. The bound for
    a cell and step goes to every node around the (b, c) of its corners.
    """

    def __init__(self, payload: Payload, satellite: Satellite) -> None:
        self.satellite, self.output = satellite, payload.mask
        self.kind, self.sample_deg = PFD_KINDS[payload.mask.form], payload.mask.step_deg / 2
        step = self.output.step_deg
        half = math.ceil((90 if self.kind == "azimuth_elevation" else 180) / step)
        self.nodes_deg = (np.arange(-half, half + 1) * step).clip(-180, 180)
        fine = np.arange(2 * half * _RATIO + 1) / _RATIO
        self.fine_deg = np.interp(fine, np.arange(2 * half + 1), self.nodes_deg)
        self._mesh = functools.lru_cache(4)(self._mesh_of)
        self._coordinates = functools.lru_cache(2)(self._coordinates_of)

    def __call__(self, low_deg: float, high_deg: float) -> dict[float, Points]:
        track = self.satellite.track
        poses = [track.pose(sine) for sine in track.sines(low_deg, high_deg, self.sample_deg)]
        fine = np.full([self.fine_deg.size] * 2, -np.inf)
        for pair in pairwise(poses):
            self._paint(fine, pair, min(pose.radius_km for pose in poses))
        if self.satellite.symmetric:
            fine = np.maximum(fine, np.flip(fine, 0 if self.kind == "azimuth_elevation" else 1))
        return self._rows(fine) if fine.max() > -np.inf else {0.0: {0.0: OFF_DB}}

    def mirror(self, table: dict[float, Points]) -> dict[float, Points]:
        """Across the equator α, X and elevation change sign, and ΔLong and azimuth do not."""
        if self.kind == "azimuth_elevation":
            return {b: {0 - c: level for c, level in row.items()} for b, row in table.items()}
        return {0 - b: row for b, row in table.items()}

    def _mesh_of(self, lowest_km: float, radius_km: float) -> Mesh:
        """Cells keep their elevation on the ground while the height changes."""
        elevations = view.ring_elevations_deg(lowest_km, 0, self.sample_deg)
        widest = geometry.nadir_angle_deg(lowest_km, elevations)
        spokes = Mesh.of(widest, self.sample_deg, half=self.satellite.symmetric).theta_deg
        return Mesh(geometry.nadir_angle_deg(radius_km, elevations), spokes)

    def _coordinates_of(self, pose: Pose, mesh: Mesh) -> tuple[Floats, Floats]:
        if self.satellite.symmetric or self.kind == "azimuth_elevation":
            return pose.coordinates_deg(self.kind, mesh.phi_deg[:, None], mesh.theta_deg)
        # α and X are costly, and to the west only ΔLong differs: by its sign, off the meridian.
        east = mesh.theta_deg[: mesh.theta_deg.size // 2 + 1]
        b, c = pose.coordinates_deg(self.kind, mesh.phi_deg[:, None], east)
        return np.hstack([b, b[:, -2::-1]]), np.hstack([c, -c[:, -2:0:-1], c[:, :1]])

    def _paint(self, fine: Floats, poses: tuple[Pose, Pose], lowest_km: float) -> None:
        first, second = (self._mesh(lowest_km, pose.radius_km) for pose in poses)
        ends = list(zip(poses, (first, second), strict=True))
        spreading = [self.satellite.spreading_db(p.radius_km, m.phi_deg[:-1]) for p, m in ends]
        pfd = (
            decibels(self.satellite.over(poses, (first, second))) - np.minimum(*spreading)[:, None]
        )
        vertices = list(zip(*(self._coordinates(*end) for end in ends), strict=True))
        boxes = raster.boxes([self.fine_deg] * 2, vertices, around=True)
        if self.kind != "azimuth_elevation":
            _bridge_jumps(boxes[2:], self.fine_deg.size // 2)
        paint(boxes, pfd.ravel(), fine, np.empty(fine.shape, np.int64))

    def _rows(self, fine: Floats) -> dict[float, Points]:
        """The rows of the table, each as long as the ground that reads it."""
        needed = raster.touched(raster.touched(fine > -np.inf, _RATIO).T, _RATIO).T
        rows, columns = (np.flatnonzero(needed.any(axis=axis)) for axis in (1, 0))
        crop = fine[
            tuple(slice(each[0] * _RATIO, each[-1] * _RATIO + 1) for each in (rows, columns))
        ]
        levels = raster.covered(raster.covered(raster.filled(crop), _RATIO).T, _RATIO).T
        table: dict[float, Points] = {}
        for row in rows:
            first, last = np.flatnonzero(needed[row])[[0, -1]]
            span = levels[row - rows[0], first - columns[0] : last - columns[0] + 1]
            table[round(float(self.nodes_deg[row]), 2)] = thinned(
                self.nodes_deg[first : last + 1],
                span + self.output.margin_db,
                self.output.thinning_db,
            )
        return table


def _bridge_jumps(columns: Ints, zero: int) -> None:
    """ΔLong may jump to its negative across the meridian, so corners do not bound a cell there."""
    across = (columns[0] < zero) & (columns[1] > zero)
    reach = np.abs(columns[:, across] - zero).max(axis=0)
    reach[reach > zero / 2] = zero  # the jump at ±180°
    columns[:, across] = zero - reach, zero + reach


def _falling_curve(angles_deg: Floats, levels_db: Floats, payload: Payload) -> Points:
    """B5.3 wants no rise, so each dip is filled to the level of what follows it."""
    levels = patterns.from_above(levels_db) + payload.mask.margin_db
    points = thinned(angles_deg, levels, payload.mask.thinning_db)
    falling = patterns.from_above(np.array([*points.values()]))
    return dict(zip(points, falling.tolist(), strict=True))


def _at_edges(by_ring: Floats) -> Floats:
    """Levels at the edges of rings, whose line is above the level of every ring."""
    return np.asarray(np.maximum(np.append(by_ring[0], by_ring), np.append(by_ring, by_ring[-1])))


class _SatelliteCurve:
    """C3.2: all beams together, against the angle from nadir."""

    def __init__(self, payload: Payload, satellite: Satellite) -> None:
        self.payload, self.satellite = payload, satellite
        self.sample_deg = round(payload.mask.step_deg / 2, 2)
        rings = np.append(np.arange(0, 180 - _ANGLE_UNIT_DEG / 2, self.sample_deg), 180)
        self.mesh = Mesh.of(rings, self.sample_deg)

    def __call__(self, low_deg: float, high_deg: float) -> Points:
        satellite, angles = self.satellite, self.mesh.phi_deg
        sines = satellite.track.sines(low_deg, high_deg, self.sample_deg)
        rings = np.full(angles.size - 1, -np.inf)
        for poses in pairwise(map(satellite.track.pose, sines)):
            extra = np.maximum(*(satellite.isoflux_db(p.radius_km, angles[1:]) for p in poses))
            rings = np.maximum(rings, decibels(satellite.over_rings(poses, self.mesh)) + extra)
        if rings.max() == -np.inf:
            return {0.0: OFF_DB, 180.0: OFF_DB}
        return _falling_curve(angles, _at_edges(rings), self.payload)


class _StationCurve:
    """C3.1.4: G(θ) + P."""

    def __init__(self, payload: Payload) -> None:
        self.payload = payload
        fine = view.spaced(0, 180, _ANGLE_UNIT_DEG / _RATIO)
        rings = patterns.co_polar(payload.antenna, payload.band).ring_highest(fine)
        self.angles_deg, self.gain_dbi = fine[::_RATIO], raster.covered(_at_edges(rings), _RATIO)

    def __call__(self, low_deg: float, high_deg: float) -> Points:
        assert self.payload.station
        power_dbw = strongest_station(self.payload.station, low_deg, high_deg)[1]
        return _falling_curve(self.angles_deg.copy(), self.gain_dbi + power_dbw, self.payload)
