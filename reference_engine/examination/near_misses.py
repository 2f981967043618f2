"""The highest single entry that the orbits allow at a given earth station.

D3 moves the victim of Article 22 under a satellite. The station of Nos. 9.7A and 9.7B stays where
it is, and the tracks of D4.6 may pass on either side of its beam: the 16 passes of D4.6.1 are
further apart than the beam of a large dish once the keeping range is a tenth of a degree or more,
and those of D4.6.2 bunch together on an orbit that nearly repeats.
"""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.plain.downlink import single_entries
from reference_engine.examination.search.common import operating_radii_km
from reference_engine.examination.search.pointing import on_sphere_km
from reference_engine.examination.simulation import Simulation
from reference_engine.filed.model import DownlinkBand, Geometry, Orbit, Satellite
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import Motion

_NORTHBOUND = np.radians(np.arange(-90.0, 91.0))  # angles from the node
_AROUND_DEG = np.arange(-180.0, 180.0)
# Along the track from the nearest place: a mask may be dark in line and bright just beside it.
_BESIDE = np.radians([0, *np.geomspace(0.003, 10, 24), *-np.geomspace(0.003, 10, 24)])
_FINER = 101  # points to which the two steps round the nearest are divided, again and again
_REFINEMENTS = 4
_RADII = 65


def highest_possible_db(simulation: Simulation[DownlinkBand]) -> float:
    """In the base bandwidth, of the places tried; minus infinity if nothing counts at any."""
    band, victim = simulation.band, simulation.geometry
    alike: dict[object, list[int]] = {}
    for index, (satellite, mask) in enumerate(zip(simulation.satellites, band.masks, strict=True)):
        if mask:
            key = (satellite.orbit, mask, simulation.exclusion_deg[index])
            alike.setdefault(key, []).append(index)
    # Under a track duration, to be eligible for an instant is not to be selected.
    selectable = not simulation.windows and band.parameters.max_co_freq.nearest(victim.lat_deg) > 0
    highest_db = -math.inf
    for indices in alike.values():
        satellites = [simulation.satellites[index] for index in indices]
        one = dataclasses.replace(band, masks=(band.masks[indices[0]],))
        alone = dataclasses.replace(simulation, satellites=(satellites[0],), band=one)
        for places_km in _places_km(satellites, victim):
            entries = single_entries(alone, places_km.reshape(-1, 1, 3))
            counted = entries.in_gain_set | (entries.operating & selectable)
            highest_db = max(highest_db, entries.epfd_db[counted].max(initial=-math.inf))
    return float(highest_db)


def _places_km(satellites: list[Satellite], victim: Geometry) -> Iterator[Floats]:
    """Places that these satellites, all on one orbit, may come to."""
    orbit = satellites[0].orbit
    if not orbit.top_latitude_deg:
        if orbit.e and orbit.repeat_s is not None:  # D6.3.6 gives it no range to sweep
            return
        radii_km = operating_radii_km(orbit, _RADII if orbit.e else 1)[:, None]
        axis_deg = geo.longitude_deg(_on_axis_km(victim, radii_km))
        yield geo.position_km(0.0, axis_deg + _AROUND_DEG, radii_km)
        return
    near = (_nearest_the_axis(orbit, victim)[:, None] + _BESIDE).ravel()
    if orbit.repeat_s is None:  # nothing holds the track to any longitude
        lat_deg, radii_km = _along(orbit, np.concatenate([near, _NORTHBOUND])[:, None])
        axis_deg = geo.longitude_deg(_on_axis_km(victim, radii_km))
        yield geo.position_km(lat_deg, axis_deg + _AROUND_DEG, radii_km)
    elif keep_deg := orbit.keep_range_deg:  # without a range, the run flies the only track
        from_node = np.concatenate([near, math.pi - near])
        lat_deg, radii_km = _along(orbit, from_node)
        axis_deg = geo.longitude_deg(_on_axis_km(victim, radii_km))
        off_deg = _nearest_passes_deg(satellites, from_node, axis_deg)
        yield geo.position_km(
            lat_deg, axis_deg + off_deg - off_deg.clip(-keep_deg, keep_deg), radii_km
        )


def _along(orbit: Orbit, from_node: Floats) -> tuple[Floats, Floats]:
    """The latitude and the radius at these angles from the node."""
    sine = math.sin(math.radians(orbit.inclination_deg)) * np.sin(from_node)
    anomaly = from_node - math.radians(orbit.perigee_deg)
    radii_km = orbit.a_km * (1 - orbit.e**2) / (1 + orbit.e * np.cos(anomaly))
    return np.degrees(np.arcsin(sine)), radii_km


def _on_axis_km(victim: Geometry, radii_km: Floats) -> Floats:
    """Where the station's line to its GSO satellite is so far from the Earth's centre."""
    station = geo.position_km(victim.lat_deg, victim.lon_deg)
    axis = geo.unit(geo.gso_km(victim.gso_lon_deg) - station)
    return on_sphere_km(station, axis, radii_km)


def _nearest_the_axis(orbit: Orbit, victim: Geometry) -> Floats:
    """The angles from the node at which the northbound track crosses the latitude of the station's
    axis, or comes nearest to it. By B5.1 the southbound half is its mirror image."""

    def miss_deg(from_node: Floats) -> Floats:
        lat_deg, radii_km = _along(orbit, from_node)
        return np.asarray(np.abs(lat_deg - geo.latitude_deg(_on_axis_km(victim, radii_km))))

    misses = np.pad(miss_deg(_NORTHBOUND), 1, constant_values=np.inf)
    found = _NORTHBOUND[(misses[1:-1] <= misses[:-2]) & (misses[1:-1] <= misses[2:])]
    step = _NORTHBOUND[1] - _NORTHBOUND[0]
    for _ in range(_REFINEMENTS):
        tried = found[:, None] + np.linspace(-step, step, _FINER)
        found = tried[np.arange(len(found)), miss_deg(tried).argmin(axis=1)]
        step *= 2 / (_FINER - 1)
    return np.asarray(found)


def _nearest_passes_deg(satellites: list[Satellite], from_node: Floats, lon_deg: Floats) -> Floats:
    """At each angle from the node, how far east of its longitude the nearest pass of one repeat
    period is, with the nodes in the middle of their keeping range."""
    orbit = dataclasses.replace(satellites[0].orbit, keep_range_deg=0.0)
    assert orbit.repeat_s is not None
    motion = Motion.of([dataclasses.replace(one, orbit=orbit) for one in satellites], 1.0)
    there = Motion.of([Satellite(0, 0, orbit, 0.0, one) for one in np.degrees(from_node)], 1.0)
    rate, node_rate = motion.mean_rate[0] + motion.perigee_rate[0], motion.node_rate[0]
    turns = np.arange(max(1, round(orbit.repeat_s * rate / math.tau)))
    # Each orbit moves every node alike, so one sorted ring of those shifts serves all satellites.
    shifts = np.sort(np.mod(node_rate * turns * math.tau / rate, math.tau))
    shifts = np.append(shifts, math.tau)
    level = math.cos(math.radians(orbit.inclination_deg)) * np.sin(from_node)
    wanted_nodes = np.radians(lon_deg) - np.arctan2(level, np.cos(from_node))
    nearest = []
    for mean_anomaly, wanted in zip(there.mean_anomaly, wanted_nodes, strict=True):
        first_s = np.mod(mean_anomaly - motion.mean_anomaly, math.tau) / rate
        needed = np.mod(wanted - motion.node - node_rate * first_s, math.tau)
        above = np.searchsorted(shifts, needed).clip(1, len(shifts) - 1)
        off = np.concatenate([shifts[above] - needed, shifts[above - 1] - needed])
        nearest.append(off[np.abs(off).argmin()])
    return np.degrees(nearest)
