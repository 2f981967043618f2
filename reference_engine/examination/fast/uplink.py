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
from reference_engine.examination.fast.orbits import elements_of, place
from reference_engine.examination.fast.passes import (
    cone,
    find_passes,
    lengths,
    most_at_once,
    pass_at,
    within,
)
from reference_engine.examination.fast.site import (
    Site,
    clears_elevation,
    direction_to,
    site_of,
    zenith,
)
from reference_engine.examination.fast.tables import Lines, line_at, pack_curves
from reference_engine.examination.fast.workspace import BATCH_ENTRIES, TILE, scratch, tile_of
from reference_engine.examination.fast.zone import NO_ZONE, Zone, outside_zone, zone_at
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


class _Sights(NamedTuple):
    """One satellite from the station, at a tile of samples."""

    x: Floats
    y: Floats
    z: Floats
    dx: Floats  # the line of sight
    dy: Floats
    dz: Floats
    chord2: Floats  # squared, from the line to the GSO satellite; _NOTHING below the horizon


class _Eligible(NamedTuple):
    """The links that one station could make."""

    sample: Ints
    satellite: Ints
    lines: Floats


@part
def _sight(scene: _Scene, satellite: int, start: int, size: int, tile: _Sights) -> None:
    site = scene.site
    x, y, z, dx, dy, dz, chord2 = tile
    place(scene.elements[satellite], site.lon, scene.times_s[start : start + size], x, y, z)
    for i in range(size):
        dx[i], dy[i], dz[i] = direction_to(site, x[i], y[i], z[i])
    for i in range(size):
        apart = (dx[i] - site.gso_x) ** 2 + (dy[i] - site.gso_y) ** 2 + (dz[i] - site.gso_z) ** 2
        chord2[i] = apart if dx[i] * site.cos_lat + dz[i] * site.sin_lat > 0 else _NOTHING


@inline
def _eligible(scene: _Scene, zone: Zone, tile: _Sights, i: int) -> bool:
    line = (tile.dx[i], tile.dy[i], tile.dz[i])
    return clears_elevation(scene.site, scene.elevation, line) and outside_zone(
        scene.site, zone, line, (tile.x[i], tile.y[i], tile.z[i])
    )


@inline
def _zone_of(scene: _Scene, satellite: int, known: Zone) -> Zone:
    """Most satellites have the zone of the one before."""
    zone_deg = scene.exclusion_deg[scene.group[satellite]]
    return known if zone_deg == known.angle_deg else zone_at(scene.site, zone_deg)


@kernel
def _keep_nearest(scene: _Scene, tile: _Sights, nearest: Floats) -> None:
    """Step 16. ``nearest[:, sample]`` gets the least squared chords, in ascending order."""
    bar, zone = nearest[len(nearest) - 1], NO_ZONE
    for row in range(len(scene.passes)):
        satellite, first, end = pass_at(scene.passes, row)
        zone = _zone_of(scene, satellite, zone)
        for start in range(first, end, TILE):
            size = min(TILE, end - start)
            _sight(scene, satellite, start, size, tile)
            for i in range(size):
                chord2, sample = tile.chord2[i], np.uint64(start + i)
                if chord2 < bar[sample] and _eligible(scene, zone, tile, i):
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
def _list_links(scene: _Scene, tile: _Sights, found: _Eligible) -> int:
    count, zone = 0, NO_ZONE
    for row in range(len(scene.passes)):
        satellite, first, end = pass_at(scene.passes, row)
        zone = _zone_of(scene, satellite, zone)
        for start in range(first, end, TILE):
            size = min(TILE, end - start)
            _sight(scene, satellite, start, size, tile)
            for i in range(size):
                if tile.chord2[i] < _NOTHING and _eligible(scene, zone, tile, i):
                    found.sample[count], found.satellite[count] = start + i, satellite
                    line = found.lines[count]
                    line[0], line[1], line[2] = tile.dx[i], tile.dy[i], tile.dz[i]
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
            _keep_nearest(scene, tile_of(_Sights), nearest)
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
                sample, satellite, lines = _links(scene, batch)
                level_db = station.eirp_db(lines) + station.path_db
                cos, sin = math.cos(station.site.lon), math.sin(station.site.lon)
                x, y, z = lines.T
                shared = np.column_stack([x * cos - y * sin, x * sin + y * cos, z])
                columns.append((sample, np.full(len(sample), number), satellite, shared, level_db))
            links = greedy.Links(*map(np.concatenate, zip(*columns, strict=True)))
            made = greedy.choose(links, caps, self.simulation.band.parameters)
            np.add.at(power, links.sample[made], 10 ** (links.level_db[made] / 10))


def _batches(scenes: list[_Scene]) -> Iterator[tuple[int, int]]:
    """Ranges of samples in which these stations together have few enough links."""
    samples = len(scenes[0].times_s) if scenes else 0
    size = max(1, BATCH_ENTRIES // max(1, sum(most_at_once(s.passes, samples) for s in scenes)))
    return ((first, min(first + size, samples)) for first in range(0, samples, size))


def _links(scene: _Scene, batch: tuple[int, int]) -> _Eligible:
    passes = within(scene.passes, *batch)
    room = int(lengths(passes).sum())
    found = _Eligible(np.empty(room, np.int64), np.empty(room, np.int64), np.empty((room, 3)))
    count = _list_links(scene._replace(passes=passes), tile_of(_Sights), found)
    return _Eligible._make(column[:count] for column in found)
