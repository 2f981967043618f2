"""The downlink epfd (D5.1.4)."""

import math

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Ints, times_of
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.fast import greedy, sifting, windows
from reference_engine.examination.fast.entries import (
    IN_GAIN_SET,
    OPERATING,
    Entries,
    Shells,
    compete,
    evaluated,
)
from reference_engine.examination.fast.gain import pack_pattern
from reference_engine.examination.fast.jit import kernel
from reference_engine.examination.fast.maths import from_db
from reference_engine.examination.fast.orbits import elements_of
from reference_engine.examination.fast.passes import find_passes
from reference_engine.examination.fast.sifting import Maps, Tracks
from reference_engine.examination.fast.site import site_of, zenith
from reference_engine.examination.fast.sky import Shell, Victim
from reference_engine.examination.fast.sky_map import map_sky
from reference_engine.examination.fast.tables import pack_masks
from reference_engine.examination.fast.workspace import scratch
from reference_engine.examination.simulation import Chunk, Simulation, Tally
from reference_engine.filed.masks import PfdMask
from reference_engine.filed.model import DownlinkBand
from reference_engine.physics import geometry as geo


@kernel
def _add_selected(entries: Entries, ranks: Floats, shares: Floats, power: Floats) -> None:
    """Steps 19 to 21 with one-step windows. ``ranks`` and ``shares`` have a row for each sample
    and a column for each of the MAX_CO_FREQ slots."""
    slots, count = ranks.shape[1], len(entries.x)
    for i in range(count):
        entries.x[i] = from_db(entries.level_db[i])
    for i in range(count):
        sample, share = np.uint32(entries.sample[i]), entries.x[i]
        if entries.flags[i] & IN_GAIN_SET:  # counts anyway, but may still use up a slot
            power[sample] += share
            share = 0.0
        if entries.flags[i] & OPERATING:
            compete(ranks, shares, int(sample), entries.level_db[i], share)
    for row in range(len(power)):
        for slot in range(slots):
            power[row] += shares[row, slot]


def _shells(
    simulation: Simulation[DownlinkBand], masks: tuple[PfdMask, ...]
) -> tuple[list[Shell], Ints]:
    """The distinct shells, and the number of each satellite's."""
    parameters, lat_deg = simulation.band.parameters, simulation.geometry.lat_deg
    planes = {satellite.orb_id for satellite in simulation.satellites}
    zones = {plane: float(parameters.exclusion(plane).linear(lat_deg)) for plane in planes}
    thresholds = {
        z: float(simulation.pattern.gain_set_threshold_dbi(z)) for z in set(zones.values())
    }
    numbers: dict[Shell, int] = {}
    of_satellite = np.full(len(simulation.satellites), -1, np.int64)
    for index, mask in enumerate(simulation.band.masks):
        if mask is not None:
            orbit, zone = (
                simulation.satellites[index].orbit,
                zones[simulation.satellites[index].orb_id],
            )
            radius_km = EARTH_RADIUS_KM + orbit.apogee_km
            shell = Shell(
                radius_km,
                orbit.e == 0,
                masks.index(mask),
                zone,
                thresholds[zone],
                simulation.zone_counts,
            )
            of_satellite[index] = numbers.setdefault(shell, len(numbers))
    return list(numbers), of_satellite


class Downlink:
    """A simulation made ready: call it with each chunk, from any thread."""

    def __init__(self, simulation: Simulation[DownlinkBand], cells: int | None = None) -> None:
        """``cells`` is the side of each sky map. It changes the speed and nothing else."""
        self.simulation = simulation
        parameters, where = simulation.band.parameters, simulation.geometry
        masks = tuple(filter(None, dict.fromkeys(simulation.band.masks)))
        site, elevation = site_of(where.lat_deg, where.lon_deg, where.gso_lon_deg, parameters)
        self.victim = Victim(site, elevation, pack_pattern(simulation.pattern), pack_masks(masks))
        self.slots = int(parameters.max_co_freq.nearest(where.lat_deg))

        shells, of_satellite = _shells(simulation, masks)
        self.shells = Shells(
            of_satellite,
            np.array([shell.mask for shell in shells], np.int64),
            np.array([shell.exclusion_deg for shell in shells]),
            np.array([shell.threshold_dbi for shell in shells]),
            simulation.zone_counts,
            site.zone_in_x or any(mask.kind != "alpha_deltaLongitude" for mask in masks),
        )
        # A finer map costs as its area, and saves evaluations as the inverse of its side.
        work = simulation.timing.steps * len(of_satellite) / len(shells)
        cells = cells or int(min(max(math.cbrt(work / 700), 16), 256 / len(shells) ** 0.2))
        skies = [map_sky(self.victim, shell, cells) for shell in shells]
        self.cones = np.array([sky.cones for sky in skies])
        bounds = np.array([sky.bounds.reshape(-1, 2) for sky in skies])
        self.maps = Maps(np.array([sky.grid for sky in skies], np.float32), bounds, cells + 2)

    def __call__(self, chunk: Chunk) -> Tally:
        simulation = self.simulation
        if simulation.windows:
            tracks = self._tracks(chunk)
            batches = map(self._evaluated, sifting.by_satellite(tracks))
            line = windows.timeline(batches, tracks.passes, chunk.simulated)
            return windows.tally(line, simulation.windows, chunk, self.slots, simulation.offsets_db)
        power, selected = self.power(chunk)
        return Tally.of(power, chunk.first, simulation.offsets_db, selected)

    def power(self, chunk: Chunk) -> tuple[Floats, bool]:
        """At each step of a run without windows, and whether any satellite was selected."""
        power = np.zeros(chunk.simulated)
        separated = self.simulation.band.parameters.min_angle_at_es_deg > 0
        add = self._add_separated if separated else self._add_highest
        return power, add(self._tracks(chunk), power)

    def _tracks(self, chunk: Chunk) -> Tracks:
        site, step_s = self.victim.site, float(self.simulation.timing.step_s)
        elements = elements_of(self.simulation.motion_from(chunk.first))
        passes = find_passes(
            elements, self.shells.of_satellite, self.cones, site.lon, step_s, chunk.simulated
        )
        times_s = times_of(np.arange(chunk.simulated), step_s)
        return Tracks(site, self.shells, self.maps, elements, passes, times_s)

    def _evaluated(self, entries: Entries) -> Entries:
        return evaluated(self.victim, self.shells, entries)

    def _add_highest(self, tracks: Tracks, power: Floats) -> bool:
        """Fill in the power of each sample, and say whether any satellite was selected."""
        selected = False
        for batch, entries, slots in sifting.by_time(tracks, self.slots):
            shape = (batch.stop - batch.start, slots)
            ranks, shares = scratch("ranks", shape), scratch("shares", shape)
            ranks.fill(-np.inf)
            shares.fill(0)
            _add_selected(self._evaluated(entries), ranks, shares, power[batch])
            selected = selected or bool(ranks.max(initial=-np.inf) > -np.inf)
        return selected

    def _add_separated(self, tracks: Tracks, power: Floats) -> bool:
        """The same under MIN_ANGLE_AT_ES."""
        selected = False
        for batch, entries, _ in sifting.by_time(tracks, None):
            chosen = self._separated(self._evaluated(entries))
            counted = chosen | (entries.flags >= IN_GAIN_SET)
            np.add.at(power[batch], entries.sample[counted], 10 ** (entries.level_db[counted] / 10))
            selected = selected or bool(chosen.any())
        return selected

    def _separated(self, entries: Entries) -> Bools:
        """S.1503-4, D5.1.4.1: the entries chosen under MIN_ANGLE_AT_ES."""
        chosen = (entries.flags & OPERATING).astype(bool)
        positions = np.column_stack([entries.x[chosen], entries.y[chosen], entries.z[chosen]])
        links = greedy.Links(
            entries.sample[chosen].astype(np.int64),
            np.zeros(len(positions), np.int64),
            entries.satellite[chosen].astype(np.int64),
            geo.unit(positions - EARTH_RADIUS_KM * zenith(self.victim.site)),
            entries.level_db[chosen],
        )
        parameters = self.simulation.band.parameters
        chosen[chosen.copy()] = greedy.choose(links, np.array([float(self.slots)]), parameters)
        return chosen
