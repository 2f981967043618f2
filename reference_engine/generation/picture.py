"""What a plot of a mask shows: its levels as the engine reads them, and the exclusion zone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import contourpy
import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.filed import model
from reference_engine.filed.masks import EirpMask, Mask, PfdKind, PfdMask, PointingMask
from reference_engine.filed.operating import Curve, nearest_latitude
from reference_engine.generation import raster, view
from reference_engine.generation.kernels import paint
from reference_engine.generation.payload import Orbit, Payload
from reference_engine.generation.view import Mesh, Pose
from reference_engine.physics import geometry

Transmitter = Literal["satellite", "station"]

_KINDS: dict[str, PfdKind] = {"alpha": "alpha_deltaLongitude", "X": "X_deltaLongitude"}
_PIXELS = 240
_MOST_TABLES = 6
_MOST_ZONES = 3
_RISE_DB = 1e-9


@dataclass(frozen=True)
class Zone:
    """A declared exclusion angle, by latitude on the ground."""

    angle: Literal["alpha", "X"]
    curve: Curve
    orbit: Orbit | None


@dataclass(frozen=True, eq=False)
class HeatMap:
    lat_deg: float
    b_deg: Floats
    c_deg: Floats
    levels_db: Floats  # by b and c; NaN where no ground point reads the table
    zone_lines: tuple[tuple[Floats, ...], ...]  # for each zone, lines of (b, c)


@dataclass(frozen=True, eq=False)
class Line:
    latitudes_deg: tuple[float, ...]  # of the tables that hold this curve
    pointing_deg: tuple[float, float] | None  # azimuth and elevation, in format A
    angles_deg: Floats
    levels_db: Floats


@dataclass(frozen=True)
class Rise:
    lat_deg: float
    from_deg: float
    to_deg: float
    from_db: float
    to_db: float


@dataclass(frozen=True, eq=False)
class PfdPicture:
    mask: PfdMask
    zones: tuple[Zone, ...]
    maps: tuple[HeatMap, ...]
    across_deg: Floats  # the axis that crosses the arc: α, X or elevation
    highest_db: Floats  # over the other axis, by table and that angle
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class EirpPicture:
    mask: EirpMask | PointingMask
    transmitter: Transmitter
    lines: tuple[Line, ...]
    rises: tuple[Rise, ...]  # of every table, drawn or not
    notes: tuple[str, ...]


def payload_zones(payload: Payload) -> list[Zone]:
    rule = payload.avoidance
    if not rule or rule.method == "none":
        return []
    angles, values = zip(*(rule.angle_deg_by_latitude or [(0.0, rule.angle_deg)]), strict=True)
    angle: Literal["alpha", "X"] = "X" if rule.method == "satellite" else "alpha"
    return [Zone(angle, Curve(angles, values), payload.orbit)]


def filed_zones(filings: Sequence[model.Filing], mask: Mask) -> list[Zone]:
    """MIN_EXCLUDE of each plane that uses a mask."""
    uses = {
        (band.parameters.exclusion_angle, band.parameters.exclusion(each.orb_id), each.orbit): None
        for filing in filings
        for band in filing.bands
        if isinstance(band, model.DownlinkBand)
        for each, used in zip(filing.satellites, band.masks, strict=True)
        if used is mask
    }
    return list(dict.fromkeys(Zone(angle, curve, _orbit(orbit)) for angle, curve, orbit in uses))


def _orbit(orbit: model.Orbit) -> Orbit:
    return Orbit.model_construct(
        inclination_deg=orbit.inclination_deg,
        apogee_km=orbit.apogee_km,
        perigee_km=orbit.perigee_km,
        apogee_over="south" if 0 < orbit.perigee_deg % 360 < 180 else "north",
        min_height_km=orbit.min_height_km,
    )


def pfd_picture(
    mask: PfdMask, zones: Sequence[Zone], orbit: Orbit | None, latitudes_deg: Sequence[float]
) -> PfdPicture:
    """``orbit`` lets the part of a table that no ground point reads be left blank."""
    drawable = [zone for zone in zones if zone.orbit or _KINDS[zone.angle] == mask.kind]
    notes = []
    if not zones:
        notes.append("No exclusion angle is drawn: none came with the mask.")
    elif not drawable:
        notes.append("No exclusion angle is drawn: on these axes it needs the satellite's height.")
    if len(drawable) > _MOST_ZONES:
        notes.append(f"Of {len(drawable)} exclusion zones and orbits, {_MOST_ZONES} are drawn.")
    drawn = tuple(drawable[:_MOST_ZONES])

    tables = range(mask.latitudes_deg.size)
    b_deg, c_deg = _axis(mask.b_deg), _axis(mask.rows.angles_deg)
    across_deg, other = (c_deg, 0) if mask.kind == "azimuth_elevation" else (b_deg, 1)
    highest = np.array([raster.table_db(mask, t, b_deg, c_deg).max(axis=other) for t in tables])
    lit = [table for table in tables if highest[table].max() > highest.max() - 300]
    used = [table for table in lit if _view(orbit, float(mask.latitudes_deg[table]))]
    chosen = _chosen(mask, used or lit, latitudes_deg)
    maps = tuple(_heat_map(mask, table, drawn, orbit) for table in chosen)
    return PfdPicture(mask, drawn, maps, across_deg, highest, tuple(notes))


def eirp_picture(
    mask: EirpMask | PointingMask, transmitter: Transmitter, latitudes_deg: Sequence[float]
) -> EirpPicture:
    latitudes = mask.latitudes_deg.tolist()
    if isinstance(mask, PointingMask):
        table = _chosen(mask, [int(nearest_latitude(latitudes, 0.0))], latitudes_deg)[0]
        rows = range(*mask.table_start[table : table + 2])
        pointings = np.stack([mask.azimuths_deg, mask.elevations_deg], axis=-1).tolist()
        lines = [
            Line((latitudes[table],), tuple(pointings[row]), *mask.rows.row(row))
            for row in _spread(rows)
        ]
        note = f"Format A: {len(lines)} of the {len(rows)} pointings of one table are drawn."
        return EirpPicture(mask, transmitter, tuple(lines), (), (note,))

    alike: dict[bytes, list[int]] = {}
    rises = []
    for table, lat_deg in enumerate(latitudes):
        angles, levels = mask.rows.row(table)
        alike.setdefault(angles.tobytes() + levels.tobytes(), []).append(table)
        for at in np.flatnonzero(np.diff(levels) > _RISE_DB):
            rises.append(
                Rise(lat_deg, *angles[at : at + 2].tolist(), *levels[at : at + 2].tolist())
            )
    groups = list(alike.values())
    if latitudes_deg:
        shown = [[table] for table in _chosen(mask, [], latitudes_deg)]
    else:  # tables that rise come first
        rising = {rise.lat_deg for rise in rises}
        first = [group for group in groups if latitudes[group[0]] in rising]
        rest = [group for group in groups if group not in first]
        shown = [each[i] for each in (first, rest) for i in _spread(range(len(each)))][
            :_MOST_TABLES
        ]
    lines = [Line(tuple(latitudes[t] for t in g), None, *mask.rows.row(g[0])) for g in shown]
    notes = [f"{len(shown)} of {len(groups)} different tables are drawn."] * (
        len(shown) < len(groups)
    )
    return EirpPicture(mask, transmitter, tuple(lines), tuple(rises), tuple(notes))


def _spread(items: Sequence[int]) -> list[int]:
    places = np.linspace(0, len(items) - 1, min(len(items), _MOST_TABLES))
    return [items[round(place)] for place in places]


def _chosen(mask: Mask, tables: Sequence[int], latitudes_deg: Sequence[float]) -> list[int]:
    """The tables read at the latitudes asked for, or else a few of those given."""
    if not latitudes_deg:
        return _spread(tables)
    return sorted({int(nearest_latitude(mask.latitudes_deg, lat)) for lat in latitudes_deg})


def _axis(filed_deg: Floats, within: Floats | None = None) -> Floats:
    """Even steps and every filed angle, so that no narrow feature is stepped over."""
    span = filed_deg if within is None else within
    low, high = (span.min(), span.max()) if np.ptp(span) else (-90, 90)
    inside = np.unique(filed_deg[(filed_deg > low) & (filed_deg < high)])
    return np.union1d(np.linspace(low, high, _PIXELS), inside[:: inside.size // 2000 + 1])


def _view(orbit: Orbit | None, lat_deg: float) -> tuple[Pose, Mesh] | None:
    if orbit is None:
        return None
    track = view.Track(orbit)
    nearest = min(max(lat_deg, -track.top_deg), track.top_deg)
    if not (sines := track.sines(nearest - 1e-6, nearest + 1e-6, 90)):
        return None
    pose = track.pose(sines[0])._replace(lat_deg=lat_deg)
    rings = geometry.nadir_angle_deg(
        pose.radius_km, view.ring_elevations_deg(pose.radius_km, 0, 0.5)
    )
    return pose, Mesh.of(rings, 0.5)


def _heat_map(mask: PfdMask, table: int, zones: Sequence[Zone], orbit: Orbit | None) -> HeatMap:
    lat_deg, (first, end) = float(mask.latitudes_deg[table]), mask.table_start[table : table + 2]
    filed = (
        mask.b_deg[first:end],
        mask.rows.angles_deg[mask.rows.start[first] : mask.rows.start[end]],
    )
    if seen := _view(orbit, lat_deg):
        pose, mesh = seen
        ground = pose.coordinates_deg(mask.kind, mesh.phi_deg[:, None], mesh.theta_deg)
        b, c = map(_axis, filed, ground)
        boxes = raster.boxes((b, c), [(each,) for each in ground], around=True)
        blank = np.full((b.size, c.size), -1.0)
        if mask.kind != "azimuth_elevation":  # on the meridian, ΔLong takes either sign
            mirror = raster.boxes((b, c), [(ground[0],), (-ground[1],)], around=True)
            boxes = np.concatenate([boxes, mirror], axis=1)
        paint(boxes, np.zeros(boxes.shape[1]), blank, np.empty(blank.shape, np.int64))
        blank[blank < 0] = np.nan
    else:
        b, c = map(_axis, filed)
        blank = np.zeros((b.size, c.size))
    lines = tuple(_zone_lines(zone, mask.kind, lat_deg, c) for zone in zones)
    return HeatMap(lat_deg, b, c, raster.table_db(mask, table, b, c) + blank, lines)


def _zone_lines(zone: Zone, kind: PfdKind, lat_deg: float, c_deg: Floats) -> tuple[Floats, ...]:
    if not (seen := _view(zone.orbit, lat_deg)):
        if kind != _KINDS[zone.angle]:
            return ()
        edge = float(zone.curve.linear(lat_deg))
        return tuple(np.array([[b, c_deg[0]], [b, c_deg[-1]]]) for b in (-edge, edge))
    pose, mesh = seen
    rays = mesh.phi_deg[:, None], mesh.theta_deg
    angle = pose.coordinates_deg(_KINDS[zone.angle], *rays)[0]
    edge_deg = zone.curve.linear(geometry.latitude_deg(pose.ground_km(*rays)))
    lines = []
    for side in (-1, 1):
        tracer = contourpy.contour_generator(mesh.theta_deg, mesh.phi_deg, side * angle - edge_deg)
        for line in tracer.lines(0):
            theta, phi = np.asarray(line).T
            b, c = pose.coordinates_deg(kind, phi, theta)
            if kind == _KINDS[zone.angle]:  # known exactly, while near a pole the tracing is rough
                b = side * zone.curve.linear(geometry.latitude_deg(pose.ground_km(phi, theta)))
            lines.append(np.stack([b, c], axis=-1))
    return tuple(lines)
