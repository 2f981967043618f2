"""The geometry of a run as its victim sees it. templates/views.html draws these outlines.

A point is a pair of angles in degrees from the centre of the view, to the east and to the north.
"""

from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.physics import geometry as geo
from schemas.results import Contributor, Geometry, RunResult

EARTH_DEG = float(np.degrees(np.arcsin(EARTH_RADIUS_KM / GSO_RADIUS_KM)))
WIDEST_ZONE_DEG = 80  # beyond it, the outline would fold over itself


class Sky(NamedTuple):
    """Above an earth station, about the zenith."""

    arc: Floats
    zone: Floats  # the outline of the widest exclusion zone, which may reach below the horizon
    gso: Floats
    entries: list[Floats]


class Earth(NamedTuple):
    """From a GSO satellite, about the nadir."""

    graticule: list[Floats]
    boresight: Floats
    entries: list[Floats]
    reach_deg: float  # everything lies within it
    radius_deg: float = EARTH_DEG


def sky(run: RunResult, entries: tuple[Contributor, ...]) -> Sky:
    where = run.geometry
    station = geo.position_km(where.lat_deg, where.lon_deg)
    lons_deg = where.lon_deg + np.degrees(geo.visible_arc_rad(station, 0)) * np.linspace(-1, 1, 61)
    arc = geo.unit(geo.gso_km(lons_deg) - station)
    along = geo.unit(geo.unit(geo.gso_km(lons_deg + 1e-3) - station) - arc)
    zone_deg = min(run.applied.exclusion_deg[1], WIDEST_ZONE_DEG) if run.applied else 0

    def seen(directions: Floats) -> Floats:
        return _sky_point(*geo.station_angles_deg(station, station + directions))

    return Sky(
        seen(arc),
        seen(_outline(arc, along, np.radians(zone_deg))),
        seen(geo.gso_km(where.gso_lon_deg) - station),
        [_sky_point(one.azimuth_deg, one.elevation_deg) for one in entries],
    )


def _sky_point(azimuth_deg: Numbers, elevation_deg: Numbers) -> Floats:
    azimuth, away_deg = np.radians(azimuth_deg), 90 - np.asarray(elevation_deg)
    return np.stack([away_deg * np.sin(azimuth), away_deg * np.cos(azimuth)], axis=-1)


def _outline(arc: Floats, along: Floats, angle_rad: float) -> Floats:
    """The directions at one angle from the arc: out on one side, round its end, and back."""
    side, turn = np.cross(arc, along), np.linspace(0, np.pi, 19)[:, None]
    cap = np.cos(turn) * side[-1] + np.sin(turn) * along[-1]
    other_cap = -np.cos(turn) * side[0] - np.sin(turn) * along[0]
    centres = [
        arc,
        np.broadcast_to(arc[-1], cap.shape),
        arc[::-1],
        np.broadcast_to(arc[0], cap.shape),
    ]
    outward = np.concatenate([side, cap, -side[::-1], other_cap])
    return np.asarray(np.cos(angle_rad) * np.concatenate(centres) + np.sin(angle_rad) * outward)


def earth(run: RunResult, entries: tuple[Contributor, ...]) -> Earth:
    where = run.geometry
    boresight = _gso_point(where, geo.position_km(where.lat_deg, where.lon_deg))
    sources = [
        geo.position_km(*one.station_deg)
        if one.station_deg
        else geo.position_km(one.lat_deg, one.lon_deg, EARTH_RADIUS_KM + one.height_km)
        for one in entries
    ]
    seen = [_gso_point(where, source) for source in sources]
    beam_edge_deg = np.abs(boresight).max() + (run.beamwidth_deg or 0) / 2
    reach_deg = max(EARTH_DEG, beam_edge_deg, *(np.abs(point).max() for point in seen))
    return Earth(_graticule(where), boresight, seen, float(reach_deg))


def _gso_point(where: Geometry, target_km: Floats) -> Floats:
    gso = geo.gso_km(where.gso_lon_deg)
    east, north, up = (geo.dot(target_km - gso, axis) for axis in geo.local_axes(gso))
    away_deg, around = np.degrees(np.arctan2(np.hypot(east, north), -up)), np.arctan2(north, east)
    return np.stack([away_deg * np.cos(around), away_deg * np.sin(around)], axis=-1)


def _graticule(where: Geometry) -> list[Floats]:
    """Every 30°, on the side of the Earth that is in sight."""
    gso, along = geo.gso_km(where.gso_lon_deg), np.linspace(-90, 90, 37)
    lines = [geo.position_km(lat, where.gso_lon_deg + along) for lat in range(-60, 61, 30)]
    lines += [geo.position_km(along, lon) for lon in range(0, 360, 30)]
    in_sight = (line[geo.above_horizon(line, gso)] for line in lines)
    return [_gso_point(where, line) for line in in_sight if len(line)]
