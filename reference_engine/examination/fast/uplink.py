"""The uplink epfd (D5.2.6)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints, times_of
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.fast import greedy
from reference_engine.examination.fast.jit import inline, kernel, part
from reference_engine.examination.fast.maths import DEG, atan2, from_db
from reference_engine.examination.fast.passes import (
    cone,
    elements_of,
    find_passes,
    most_at_once,
    place,
    within,
)
from reference_engine.examination.fast.site import (
    Site,
    clears_elevation,
    line_to,
    outside_zone,
    site_of,
    zenith,
    zone_band,
)
from reference_engine.examination.fast.stepping import BATCH_ENTRIES, TILE, scratch
from reference_engine.examination.fast.tables import Lines, line_at, pack_curves
from reference_engine.examination.planning.stations import Transmitter, eirp_towards_gso_db
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ, Chunk, Simulation, Tally
from reference_engine.filed.masks import EirpMask
from reference_engine.filed.model import Geometry, UplinkBand
from reference_engine.filed.operating import Curve, nearest_latitude
from reference_engine.physics import geometry as geo

_NOTHING = 9.0  # more than any squared chord between unit vectors


class _Scene(NamedTuple):
    """One station and the satellites that pass over it."""

    site: Site
    elevation: Lines
    exclusion_deg: Floats  # by group
    group: Ints  # of each satellite
    elements: Floats
    passes: Ints
    times_s: Floats


@part
def _sight(scene: _Scene, row: int, start: int, size: int, tile: Floats) -> None:
    """Fill the rows of the tile with positions, lines of sight and their squared chords from the
    line to the GSO satellite, which is _NOTHING below the horizon."""
    site, x, y, z = scene.site, tile[0], tile[1], tile[2]
    dx, dy, dz, chord2 = tile[3], tile[4], tile[5], tile[6]
    place(
        scene.elements[scene.passes[row, 0]], site.lon, scene.times_s[start : start + size], x, y, z
    )
    for i in range(size):
        dx[i], dy[i], dz[i] = line_to(site.cos_lat, site.sin_lat, x[i], y[i], z[i])[0]
    for i in range(size):
        apart = (dx[i] - site.gso_x) ** 2 + (dy[i] - site.gso_y) ** 2 + (dz[i] - site.gso_z) ** 2
        chord2[i] = apart if dx[i] * site.cos_lat + dz[i] * site.sin_lat > 0 else _NOTHING


@inline
def _eligible(
    scene: _Scene, zone_deg: float, band: tuple[float, float, float], tile: Floats, i: int
) -> bool:
    line = (tile[3, i], tile[4, i], tile[5, i])
    return clears_elevation(scene.site, scene.elevation, line) and outside_zone(
        scene.site, zone_deg, band, line, (tile[0, i], tile[1, i], tile[2, i])
    )


@kernel
def _keep_nearest(scene: _Scene, tile: Floats, nearest: Floats) -> None:
    """Step 16. ``nearest[:, sample]`` gets the least squared chords, in ascending order."""
    bar, known_deg, band = nearest[len(nearest) - 1], -1.0, (0.0, 0.0, 0.0)
    for row in range(len(scene.passes)):
        zone_deg, end = scene.exclusion_deg[scene.group[scene.passes[row, 0]]], scene.passes[row, 2]
        if zone_deg != known_deg:
            known_deg, band = zone_deg, zone_band(scene.site, zone_deg)
        for start in range(scene.passes[row, 1], end, TILE):
            size = min(TILE, end - start)
            _sight(scene, row, start, size, tile)
            for i in range(size):
                chord2, sample = tile[6, i], np.uint64(start + i)
                if chord2 < bar[sample] and _eligible(scene, zone_deg, band, tile, i):
                    for slot in range(len(nearest)):
                        held = nearest[slot, sample]
                        nearest[slot, sample], chord2 = min(held, chord2), max(held, chord2)


@kernel
def _add_nearest(nearest: Floats, eirp: Lines, path_db: float, work: Floats, power: Floats) -> None:
    """Steps 18 to 23."""
    for slot in range(len(nearest)):
        chord2 = nearest[slot]
        for i in range(len(power)):
            work[i] = 2 * DEG * atan2(math.sqrt(chord2[i]), math.sqrt(max(4 - chord2[i], 0.0)))
        for i in range(len(power)):
            work[i] = line_at(eirp, 0, work[i]) if chord2[i] < _NOTHING else -math.inf
        for i in range(len(power)):
            power[i] += from_db(work[i] + path_db)


@kernel
def _list_links(scene: _Scene, tile: Floats, ends: Ints, lines: Floats) -> int:
    """Every eligible (sample, satellite) and its line of sight."""
    count = 0
    for row in range(len(scene.passes)):
        satellite, end = scene.passes[row, 0], scene.passes[row, 2]
        zone_deg = scene.exclusion_deg[scene.group[satellite]]
        band = zone_band(scene.site, zone_deg)
        for start in range(scene.passes[row, 1], end, TILE):
            size = min(TILE, end - start)
            _sight(scene, row, start, size, tile)
            for i in range(size):
                if tile[6, i] < _NOTHING and _eligible(scene, zone_deg, band, tile, i):
                    ends[count, 0], ends[count, 1] = start + i, satellite
                    lines[count, 0], lines[count, 1] = tile[3, i], tile[4, i]
                    lines[count, 2] = tile[5, i]
                    count += 1
    return count


class _Station:
    """What does not change during a simulation."""

    def __init__(
        self, simulation: Simulation[UplinkBand], at: Transmitter, groups: list[tuple[float, Curve]]
    ) -> None:
        parameters, mask = simulation.band.parameters, at.mask
        self.at, self.gso_lon_deg = at, simulation.geometry.gso_lon_deg
        self.site, self.elevation = site_of(at.lat_deg, at.lon_deg, self.gso_lon_deg, parameters)
        self.slots = int(parameters.max_co_freq.nearest(at.lat_deg))
        self.exclusion_deg = np.array([zone.linear(at.lat_deg) for _, zone in groups])
        self.path_db = at.path_db + mask.scale_db(BASE_BANDWIDTH_KHZ)
        radii_km = np.array([radius_km for radius_km, _ in groups])
        reach_deg = geo.coverage_angle_deg(radii_km, float(self.elevation.y.min()))
        self.cones = np.array([[cone(zenith(self.site), math.radians(a))] for a in reach_deg])
        self.eirp: Lines | None = None
        if isinstance(mask, EirpMask):
            angles, levels = mask.rows.row(int(nearest_latitude(mask.latitudes_deg, at.lat_deg)))
            self.eirp = pack_curves([Curve(tuple(angles), tuple(levels))])

    def eirp_db(self, lines: Floats) -> Floats:
        """Towards the GSO satellite, while pointing along each line."""
        site = Geometry(self.at.lat_deg, 0.0, self.gso_lon_deg - self.at.lon_deg)
        satellites_km = EARTH_RADIUS_KM * (zenith(self.site) + lines)
        return eirp_towards_gso_db(self.at.mask, site, satellites_km)


class Uplink:
    """A simulation made ready: call it with each chunk, from any thread."""

    def __init__(self, simulation: Simulation[UplinkBand]) -> None:
        self.simulation = simulation
        band, parameters = simulation.band, simulation.band.parameters
        groups: dict[tuple[float, Curve], int] = {}
        self.group = np.full(len(band.receivers), -1, np.int64)
        for index in np.flatnonzero(band.receivers):
            satellite = simulation.satellites[index]
            key = (
                EARTH_RADIUS_KM + satellite.orbit.apogee_km,
                parameters.exclusion(satellite.orb_id),
            )
            self.group[index] = groups.setdefault(key, len(groups))
        deployed = simulation.stations
        self.stations = [_Station(simulation, at, list(groups)) for at in deployed if groups]
        self.coupled = parameters.satellite_cap < math.inf or parameters.min_angle_at_sat_deg > 0
        # Without constraints, and under a mask that never rises, the highest are the nearest.
        self.nearest_first = all(station.eirp for station in self.stations) and not (
            simulation.edition.greedy_uplink
            and (
                self.coupled
                or parameters.min_angle_at_es_deg
                or any(s.eirp and (np.diff(s.eirp.y) > 0).any() for s in self.stations)
            )
        )

    def __call__(self, chunk: Chunk) -> Tally:
        elements = elements_of(self.simulation.motion_from(chunk.first))
        times_s = times_of(np.arange(chunk.simulated), self.simulation.timing.step_s)
        power = np.zeros(chunk.simulated)
        if self.nearest_first:
            for station in self.stations:
                self._add_nearest(station, self._scene(station, elements, times_s), power)
        else:
            for together in [self.stations] if self.coupled else [[s] for s in self.stations]:
                self._add_greedy(together, elements, times_s, power)
        return Tally.of(power, chunk.first, self.simulation.offsets_db)

    def _scene(self, station: _Station, elements: Floats, times_s: Floats) -> _Scene:
        step_s, lon = float(self.simulation.timing.step_s), station.site.lon
        passes = find_passes(elements, self.group, station.cones, lon, step_s, len(times_s))
        return _Scene(
            station.site,
            station.elevation,
            station.exclusion_deg,
            self.group,
            elements,
            passes,
            times_s,
        )

    @staticmethod
    def _add_nearest(station: _Station, scene: _Scene, power: Floats) -> None:
        if station.eirp:
            slots = min(station.slots, most_at_once(scene.passes, len(power)))
            nearest = scratch("nearest", (slots, len(power)))
            nearest.fill(_NOTHING)
            _keep_nearest(scene, scratch("tile", (8, TILE)), nearest)
            work = scratch("work", (len(power),))
            _add_nearest(nearest, station.eirp, station.path_db, work, power)

    def _add_greedy(
        self,
        stations: list[_Station],
        elements: Floats,
        times_s: Floats,
        power: Floats,
    ) -> None:
        scenes = [self._scene(station, elements, times_s) for station in stations]
        caps = np.array([float(station.slots) for station in stations])
        for batch in _batches(scenes):
            columns = []
            for number, (station, scene) in enumerate(zip(stations, scenes, strict=True)):
                ends, lines = _links(scene, batch)
                eirp_db = station.eirp_db(lines)
                cos, sin = math.cos(station.site.lon), math.sin(station.site.lon)
                x, y, z = lines.T
                shared = np.column_stack([x * cos - y * sin, x * sin + y * cos, z])
                columns.append(
                    (
                        ends[:, 0],
                        np.full(len(ends), number),
                        ends[:, 1],
                        shared,
                        eirp_db + station.path_db,
                    )
                )
            links = greedy.Links(*map(np.concatenate, zip(*columns, strict=True)))
            made = greedy.choose(links, caps, self.simulation.band.parameters)
            np.add.at(power, links.sample[made], 10 ** (links.level_db[made] / 10))


def _batches(scenes: list[_Scene]) -> Iterator[tuple[int, int]]:
    """Ranges of samples in which these stations together have few enough links."""
    samples = len(scenes[0].times_s) if scenes else 0
    size = max(1, BATCH_ENTRIES // max(1, sum(most_at_once(s.passes, samples) for s in scenes)))
    return ((first, min(first + size, samples)) for first in range(0, samples, size))


def _links(scene: _Scene, batch: tuple[int, int]) -> tuple[Ints, Floats]:
    passes = within(scene.passes, *batch)
    room = int((passes[:, 2] - passes[:, 1]).sum())
    ends, lines = np.empty((room, 2), np.int64), np.empty((room, 3))
    count = _list_links(scene._replace(passes=passes), scratch("tile", (8, TILE)), ends, lines)
    return ends[:count], lines[:count]
