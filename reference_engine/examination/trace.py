"""The intermediate values of a simulation, step by step and satellite by satellite.

Every entry and every choice comes from the plain path, so a trace shows what a run does. The angles
on the way are worked out again beside it.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference_engine.basics.arrays import Bools, Floats, Ints
from reference_engine.basics.errors import InputError
from reference_engine.examination.decision.histogram import to_db
from reference_engine.examination.plain import downlink, inter_satellite, uplink
from reference_engine.examination.plain.stepping import positions_by_block
from reference_engine.examination.planning.stations import (
    eirp_towards_gso_db,
    stations_per_site_db,
)
from reference_engine.examination.planning.timing import Windows
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ, Chunk, Simulation
from reference_engine.filed.model import DownlinkBand, Geometry, InterSatelliteBand, UplinkBand
from reference_engine.physics import geometry as geo

Columns = dict[str, NDArray[Any]]


class Block(NamedTuple):
    """Some consecutive steps. ``entries`` has a row for each satellite in sight at each of them.

    Its columns are ``step``, ``satellite`` (an index), ``station`` in the uplink, and then the
    quantities in the order in which they are worked out.
    """

    steps: range
    epfd_db: Floats  # minus infinity for a silent step
    entries: Columns


def trace(
    simulation: Simulation[Any], steps: range, bandwidth_khz: float, window_set: int = 0
) -> Iterator[Block]:
    """Levels are in this bandwidth. With windows, steps count from the start of the set."""
    sets = simulation.windows.sets if simulation.windows else 1
    if window_set >= sets:
        raise InputError(f"there is no set {window_set} of windows. Use 0 to {sets - 1}.")
    offset_db = float(to_db(bandwidth_khz / BASE_BANDWIDTH_KHZ))
    first = steps.start
    for count, entries, counted in _blocks(simulation, steps, window_set):
        for name in ("mask_db", "entry_db"):
            entries[name] = entries[name] + offset_db
        powers = 10 ** (entries["entry_db"][counted] / 10)
        total = np.bincount(entries["step"][counted], powers, minlength=count).astype(float)
        entries["step"] = entries["step"] + first
        yield Block(range(first, first + count), to_db(total), entries)
        first += count


def _positions(simulation: Simulation[Any], first: int, count: int) -> Iterator[Floats]:
    return positions_by_block(simulation, Chunk(first, count, count))


def _blocks(
    simulation: Simulation[Any], steps: range, window_set: int
) -> Iterator[tuple[int, Columns, Bools]]:
    """The number of steps of each block, its entries, and which of those are summed."""
    if not (windows := simulation.windows):
        direction = simulation.band.direction
        of_direction: Any = {"down": _downlink, "up": _uplink, "is": _between}[direction]
        for positions in _positions(simulation, steps.start, len(steps)):
            entries, counted = of_direction(simulation, positions)
            yield len(positions), entries, counted
        return
    shift = window_set * windows.slide
    for start in range(steps.start - steps.start % windows.length, steps.stop, windows.length):
        held = _held(simulation, windows, shift + start)
        first, end = max(start, steps.start), min(start + windows.length, steps.stop)
        for positions in _positions(simulation, shift + first, end - first):
            yield len(positions), *_downlink(simulation, positions, held)


def _held(simulation: Simulation[DownlinkBand], windows: Windows, first: int) -> Bools:
    """D5.1.4 step 19: the satellites that are selected for the window from this step."""
    highest_db, throughout = [], []
    for positions in _positions(simulation, first, windows.length):
        entries = downlink.single_entries(simulation, positions)
        highest_db.append(entries.epfd_db.max(axis=0))
        throughout.append(np.all(entries.operating, axis=0))
    return downlink.select(
        simulation, np.max(highest_db, axis=0)[None], np.all(throughout, axis=0)[None], None
    )


def _from_station(
    simulation: Simulation[Any], where: Geometry, seen: Floats, satellite: Ints
) -> tuple[Columns, Columns]:
    """The angles at an earth station, and the thresholds that they are tested against."""
    parameters, site = simulation.band.parameters, geo.position_km(where.lat_deg, where.lon_deg)
    azimuth, elevation = geo.station_angles_deg(site, seen)
    alpha = geo.alpha(site, seen)
    zones = [parameters.exclusion(s.orb_id).linear(where.lat_deg) for s in simulation.satellites]
    angles = {
        "earth_fixed_km": seen,
        "azimuth_deg": azimuth,
        "elevation_deg": elevation,
        "alpha_deg": alpha.angle_deg,
        "delta_long_deg": alpha.delta_long_deg,
        "off_axis_deg": geo.angle_between_deg(geo.gso_km(where.gso_lon_deg) - site, seen - site),
    }
    lowest_deg = parameters.min_elevation_deg.at(where.lat_deg, azimuth)
    return angles, {
        "min_exclude_deg": np.array(zones)[satellite],
        "min_elevation_deg": np.broadcast_to(lowest_deg, azimuth.shape),
    }


def _downlink(
    simulation: Simulation[DownlinkBand], positions: Floats, held: Bools | None = None
) -> tuple[Columns, Bools]:
    victim, masks = simulation.geometry, simulation.band.masks
    entries = downlink.single_entries(simulation, positions)
    if held is None:
        chosen = downlink.select(simulation, entries.epfd_db, entries.operating, positions)
    else:
        chosen = np.broadcast_to(held, entries.operating.shape)
    at = step, satellite = np.nonzero(entries.epfd_db > -np.inf)
    seen, site = positions[at], geo.position_km(victim.lat_deg, victim.lon_deg)
    angles, thresholds = _from_station(simulation, victim, seen, satellite)
    mask_angles_deg, mask_db = np.zeros((len(seen), 2)), np.zeros(len(seen))
    for mask in filter(None, dict.fromkeys(masks)):
        own = np.array([one is mask for one in masks])[satellite]
        look = (mask, site, seen[own], geo.alpha(site, seen[own]))
        mask_angles_deg[own] = np.stack(downlink.mask_angles_deg(*look), axis=-1)
        mask_db[own] = downlink.pfd_db(*look)
    columns = {
        "step": step,
        "satellite": satellite,
        **angles,
        "mask_angles_deg": mask_angles_deg,
        "mask_db": mask_db,
        "gain_db": entries.epfd_db[at] - mask_db,
        "entry_db": entries.epfd_db[at],
        **thresholds,
        "eligible": entries.operating[at],
        "in_gain_set": entries.in_gain_set[at],
        "selected": chosen[at],
    }
    return columns, chosen[at] | entries.in_gain_set[at]


def _uplink(simulation: Simulation[UplinkBand], positions: Floats) -> tuple[Columns, Bools]:
    stations, gso_lon_deg = simulation.stations, simulation.geometry.gso_lon_deg
    if not stations:
        nothing = dict.fromkeys(("step", "satellite", "mask_db", "entry_db"), np.zeros(0, int))
        return nothing, np.zeros(0, bool)
    links = uplink.possible_links(simulation, stations, positions)
    made = np.isin(np.arange(len(links.step)), uplink.choose(simulation, stations, links))
    listening = simulation.motion.high_enough(positions) & np.array(simulation.band.receivers)
    parts = []
    for number, station in enumerate(stations):
        where = Geometry(station.lat_deg, station.lon_deg, gso_lon_deg)
        site = geo.position_km(station.lat_deg, station.lon_deg)
        at = step, satellite = np.nonzero(listening & geo.above_horizon(site, positions))
        angles, thresholds = _from_station(simulation, where, positions[at], satellite)
        del angles["delta_long_deg"]  # no mask of the uplink is read at it
        eligible, selected = np.zeros((2, *listening.shape), bool)
        own = links.station == number
        eligible[links.step[own], links.satellite[own]] = True
        selected[links.step[own], links.satellite[own]] = made[own]
        mask_db = eirp_towards_gso_db(station.mask, where, positions[at])
        mask_db = mask_db + station.mask.scale_db(BASE_BANDWIDTH_KHZ)
        spreading_db = geo.spreading_db(geo.norm(site - geo.gso_km(gso_lon_deg)))
        gain_db = station.path_db + spreading_db - stations_per_site_db(simulation.band)
        parts.append(
            {
                "step": step,
                "satellite": satellite,
                "station": np.tile([station.lat_deg, station.lon_deg], (len(step), 1)),
                **angles,
                "mask_db": mask_db,
                "gain_db": np.full(len(step), gain_db),
                "spreading_db": np.full(len(step), spreading_db),
                "entry_db": mask_db + station.path_db,
                **thresholds,
                "eligible": eligible[at],
                "selected": selected[at],
            }
        )
    order = np.argsort(np.concatenate([part["step"] for part in parts]), kind="stable")
    columns = {name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]}
    return columns, columns["selected"]


def _between(
    simulation: Simulation[InterSatelliteBand], positions: Floats
) -> tuple[Columns, Bools]:
    victim, pattern = simulation.geometry, simulation.pattern
    gso, boresight = geo.gso_km(victim.gso_lon_deg), geo.position_km(victim.lat_deg, victim.lon_deg)
    entries_db = inter_satellite.single_entries_db(simulation, positions)
    at = step, satellite = np.nonzero(entries_db > -np.inf)
    seen = positions[at]
    off_axis_deg = geo.angle_between_deg(boresight - gso, seen - gso)
    gain_db = pattern.gain_dbi(off_axis_deg) - pattern.peak_dbi
    spreading_db = geo.spreading_db(geo.norm(seen - gso))
    columns = {
        "step": step,
        "satellite": satellite,
        "earth_fixed_km": seen,
        "mask_angles_deg": geo.angle_between_deg(-seen, gso - seen)[:, None],
        "mask_db": entries_db[at] - gain_db + spreading_db,
        "gain_db": gain_db,
        "spreading_db": spreading_db,
        "entry_db": entries_db[at],
    }
    return columns, np.full(len(step), True)
