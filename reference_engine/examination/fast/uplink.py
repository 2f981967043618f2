"""The uplink epfd (D5.2.6)."""

import functools

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.stopping import stop_if_asked
from reference_engine.examination.fast import greedy
from reference_engine.examination.fast.orbits import elements_of
from reference_engine.examination.fast.passes import (
    END,
    by_satellite,
    by_time,
    lengths,
    most_at_once,
    pieces,
)
from reference_engine.examination.fast.placing import placed
from reference_engine.examination.fast.pointings import index_pointings
from reference_engine.examination.fast.sifting import FEW_SLOTS, sift, span_steps
from reference_engine.examination.fast.tables import Lines, pack_curves
from reference_engine.examination.fast.tallying import tally_of
from reference_engine.examination.fast.track_map import Atlas
from reference_engine.examination.fast.uplink_candidates import Stations
from reference_engine.examination.fast.uplink_links import (
    BY_ANGLE,
    NOTHING,
    Network,
    Pointed,
    Sights,
    add_nearest,
    keep_nearest,
    make_links,
    tabulate,
)
from reference_engine.examination.fast.uplink_sky import Skies, map_skies
from reference_engine.examination.fast.workspace import BATCH_ENTRIES, scratch, tile_of
from reference_engine.examination.planning.stations import Transmitter
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ, Chunk, Simulation, Tally
from reference_engine.filed.masks import PointingMask, sky_direction
from reference_engine.filed.model import UplinkBand
from reference_engine.filed.operating import Curve, nearest_latitude
from reference_engine.physics import geometry as geo

_STATION = END + 1  # a further column of the passes of several stations
_NEPERS_PER_DB = np.log(10) / 10
_MOST_LEVELS = 2**22


def _rows_of(station: Transmitter) -> slice:
    """Those of its mask that serve its latitude."""
    mask = station.mask
    table = int(nearest_latitude(mask.latitudes_deg, station.lat_deg))
    if isinstance(mask, PointingMask):
        return slice(*mask.table_start[table : table + 2].tolist())
    return slice(table, table + 1)


def _stations_of(simulation: Simulation[UplinkBand], zones: list[Curve]) -> Stations:
    deployed, parameters = simulation.stations, simulation.band.parameters
    lats_deg, lons_deg = np.array([(at.lat_deg, at.lon_deg) for at in deployed]).T.copy()
    masks = list(dict.fromkeys(at.mask for at in deployed))
    sizes = [np.diff(mask.rows.start) for mask in masks]
    first_row = dict(zip(masks, np.cumsum([0, *map(len, sizes)]).tolist(), strict=False))
    return Stations(
        lats_deg,
        lons_deg,
        geo.wrap_deg(simulation.geometry.gso_lon_deg - lons_deg),
        np.array([at.path_db + at.mask.scale_db(BASE_BANDWIDTH_KHZ) for at in deployed]),
        np.array([first_row[at.mask] + _rows_of(at).start for at in deployed], np.int64),
        nearest_latitude(parameters.min_elevation_deg.latitudes_deg, lats_deg),
        pack_curves(parameters.min_elevation_deg.by_azimuth),
        Lines(
            np.append(0, np.cumsum(np.concatenate(sizes))),
            np.concatenate([mask.rows.angles_deg for mask in masks]),
            np.concatenate([mask.rows.levels_db for mask in masks]),
        ),
        pack_curves(zones),
        parameters.exclusion_angle == "X",
    )


def _pointed(simulation: Simulation[UplinkBand], stations: Stations) -> Pointed:
    numbers: dict[bytes, int] = {}
    sets: list[Floats] = []
    deployed = simulation.stations
    of_station = np.full(len(deployed), BY_ANGLE, np.int64)
    for index, at in enumerate(deployed):
        if isinstance(at.mask, PointingMask):
            rows = _rows_of(at)
            angles_deg = np.array([at.mask.azimuths_deg[rows], at.mask.elevations_deg[rows]])
            of_station[index] = numbers.setdefault(angles_deg.tobytes(), len(sets))
            if of_station[index] == len(sets):
                sets.append(sky_direction(*angles_deg))
    most = max(map(len, sets), default=0)
    levels_db = np.empty((min(len(deployed), _MOST_LEVELS // max(most, 1)), most))
    look_ups = simulation.timing.steps * len(deployed)
    pointed = Pointed(index_pointings(sets, look_ups), of_station, levels_db)
    if sets:
        tabulate(stations, pointed)
    return pointed


class Uplink:
    """A simulation made ready: call it with each chunk, from any thread."""

    def __init__(self, simulation: Simulation[UplinkBand]) -> None:
        self.simulation, self.step_s = simulation, float(simulation.timing.step_s)
        band, parameters = simulation.band, simulation.band.parameters
        self.silent = not (simulation.stations and any(band.receivers))
        if self.silent:
            return
        planes = dict.fromkeys(satellite.orb_id for satellite in simulation.satellites)
        numbers: dict[Curve, int] = {}
        of_plane = {p: numbers.setdefault(parameters.exclusion(p), len(numbers)) for p in planes}
        zones = np.array([of_plane[satellite.orb_id] for satellite in simulation.satellites])
        zones = np.where(band.receivers, zones, -1).astype(np.int64)
        stations = _stations_of(simulation, list(numbers))
        self.network = Network(stations, zones)
        self.caps = parameters.max_co_freq.nearest(stations.lat_deg)
        self.pointed = _pointed(simulation, stations)
        draw = functools.partial(
            map_skies, stations, list(numbers), parameters, self.step_s, simulation.nearest_first
        )
        self.atlas = Atlas(simulation, zones, draw)

    def __call__(self, chunk: Chunk) -> Tally:
        simulation, power = self.simulation, np.zeros(chunk.simulated)
        if not self.silent:
            add = self._add_nearest if simulation.nearest_first else self._add_greedy
            add(self.atlas.during(chunk), elements_of(simulation.motion_from(chunk.first)), power)
        return tally_of(power, chunk.first, simulation.offsets_db)

    def _passes(
        self, skies: Skies, elements: Floats, station: int, span: range, slots: int | None
    ) -> Ints:
        stop_if_asked()
        lon = float(np.radians(self.network.stations.lon_deg[station]))
        return sift(skies.maps[skies.of_station[station]], elements, lon, span, slots)

    def _add_nearest(self, skies: Skies, elements: Floats, power: Floats) -> None:
        tile = tile_of(Sights)
        for station, cap in enumerate(map(int, self.caps)):
            for span in pieces(range(len(power)), 4 * span_steps(cap)):
                passes = self._passes(skies, elements, station, span, cap)
                slots = min(cap, most_at_once(passes)) if cap > FEW_SLOTS else cap
                nearest = scratch("slots", (slots, len(span)))
                nearest.fill(NOTHING)
                for some in by_satellite(passes, BATCH_ENTRIES):
                    entries = placed(elements, 0.0, self.step_s, some)
                    keep_nearest(self.network, station, entries, span.start, tile, nearest)
                add_nearest(self.network.stations, station, nearest, power[span.start : span.stop])

    def _add_greedy(self, skies: Skies, elements: Floats, power: Floats) -> None:
        span, tables = range(len(power)), []
        for station in range(len(self.caps)):
            own = self._passes(skies, elements, station, span, None)
            tables.append(np.column_stack([own, np.full(len(own), station)]))
        # Each station costs some time a batch, which several steps should share.
        room = BATCH_ENTRIES * min(1 + len(self.caps) // 256, 16)
        for batch, passes in by_time(np.concatenate(tables), span, room):
            stop_if_asked()
            entries = placed(elements, 0.0, self.step_s, passes)
            first_pass = np.searchsorted(passes[:, _STATION], np.arange(len(self.caps) + 1))
            first_entry = np.append(0, np.cumsum(lengths(passes)))[first_pass]
            make_links(self.network, self.pointed, entries, first_entry, tile_of(Sights))
            links = greedy.Links(
                passes, first_pass, entries.x, entries.y, entries.z, entries.level_db
            )
            made = greedy.choose(links, batch, self.caps, self.simulation.band.parameters)
            np.add.at(power, entries.sample[made], np.exp(entries.level_db[made] * _NEPERS_PER_DB))
