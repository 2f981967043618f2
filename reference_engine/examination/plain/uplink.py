"""The uplink epfd (D5.2.6)."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.plain.downlink import zone_angle_deg
from reference_engine.examination.plain.stepping import positions_by_block
from reference_engine.examination.planning.stations import Transmitter, eirp_towards_gso_db
from reference_engine.examination.simulation import (
    BASE_BANDWIDTH_KHZ,
    RANKS_PER_DB,
    Chunk,
    Simulation,
    Tally,
)
from reference_engine.filed.model import Geometry, UplinkBand
from reference_engine.physics import geometry as geo


class Links(NamedTuple):
    """The links that could be made, one a row."""

    step: Ints
    station: Ints
    satellite: Ints
    line_km: Floats  # from the station to the satellite
    off_axis_deg: Floats  # of the GSO satellite, at the station
    epfd_db: Floats


def possible_links(
    simulation: Simulation[UplinkBand], stations: Sequence[Transmitter], positions: Floats
) -> Links:
    """Steps 12 to 22 for every eligible satellite."""
    parameters, gso_lon_deg = simulation.band.parameters, simulation.geometry.gso_lon_deg
    listening = simulation.motion.high_enough(positions) & np.array(simulation.band.receivers)
    planes, plane_of = np.unique([s.orb_id for s in simulation.satellites], return_inverse=True)
    found = []
    for number, station in enumerate(stations):
        site = geo.position_km(station.lat_deg, station.lon_deg)
        step, satellite = np.nonzero(listening & geo.above_horizon(site, positions))
        seen = positions[step, satellite]
        alpha_0 = np.array([parameters.exclusion(p).linear(station.lat_deg) for p in planes])
        zone_deg = zone_angle_deg(parameters, site, seen, geo.alpha(site, seen))
        clearance_deg = np.abs(zone_deg) - alpha_0[plane_of[satellite]]
        azimuth, elevation = geo.station_angles_deg(site, seen)
        off_axis_deg = geo.angle_between_deg(seen - site, geo.gso_km(gso_lon_deg) - site)
        mask = station.mask
        eirp_db = eirp_towards_gso_db(
            mask, Geometry(station.lat_deg, station.lon_deg, gso_lon_deg), seen
        )
        links = Links(
            step,
            np.full(len(step), number),
            satellite,
            seen - site,
            off_axis_deg,
            eirp_db + mask.scale_db(BASE_BANDWIDTH_KHZ) + station.path_db,
        )
        min_elevation_deg = parameters.min_elevation_deg.at(station.lat_deg, azimuth)
        eligible = (clearance_deg >= 0) & (elevation >= min_elevation_deg)
        found.append([column[eligible] for column in links])
    return Links(*map(np.concatenate, zip(*found, strict=True)))


def choose(
    simulation: Simulation[UplinkBand], stations: Sequence[Transmitter], links: Links
) -> list[int]:
    """The links that are made: nearest the GSO satellite first at each station (step 16) or, in
    S.1503-4, highest epfd first under its caps and separations."""
    parameters = simulation.band.parameters
    caps = parameters.max_co_freq.nearest(np.array([station.lat_deg for station in stations]))
    greedy = simulation.edition.greedy_uplink
    rank = -np.rint(links.epfd_db * RANKS_PER_DB) if greedy else links.off_axis_deg
    chosen: list[int] = []
    order = np.lexsort((links.satellite, links.station, rank, links.step))
    for of_step in np.split(order, np.flatnonzero(np.diff(links.step[order])) + 1):
        made: list[int] = []
        at_station: Counter[int] = Counter()
        at_satellite: Counter[int] = Counter()
        for link in of_step:
            station, satellite = links.station[link], links.satellite[link]
            if (
                at_station[station] < caps[station]
                and at_satellite[satellite] < parameters.satellite_cap
                and _apart(links, link, made, links.station, parameters.min_angle_at_es_deg)
                and _apart(links, link, made, links.satellite, parameters.min_angle_at_sat_deg)
            ):
                made.append(link)
                at_station[station] += 1
                at_satellite[satellite] += 1
        chosen += made
    return chosen


def _apart(links: Links, link: int, made: list[int], end: Ints, least_deg: float) -> bool:
    """Whether a link keeps its distance from those already made that share this end with it."""
    if not least_deg:
        return True
    others = links.line_km[[other for other in made if end[other] == end[link]]]
    return bool(np.all(geo.angle_between_deg(others, links.line_km[link]) >= least_deg))


def simulate(simulation: Simulation[UplinkBand], chunk: Chunk) -> Tally:
    stations = simulation.stations
    power, first = np.zeros(chunk.simulated), 0
    for positions in positions_by_block(simulation, chunk) if stations else ():
        links = possible_links(simulation, stations, positions)
        made = choose(simulation, stations, links)
        np.add.at(power, first + links.step[made], 10 ** (links.epfd_db[made] / 10))
        first += len(positions)
    return Tally.of(power, chunk.first, simulation.offsets_db)
