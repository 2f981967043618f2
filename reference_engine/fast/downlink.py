"""The downlink epfd (D5.1.4)."""

import math
from collections.abc import Iterator

import numpy as np

from reference_engine import geometry as geo
from reference_engine.arrays import Bools, Floats, Ints, times_of
from reference_engine.constants import EARTH_RADIUS_KM
from reference_engine.fast import greedy, windows
from reference_engine.fast.entries import (
    GAIN_SET_ONLY,
    IN_GAIN_SET,
    NO_FLOOR,
    OPERATING,
    Entries,
    Shells,
    evaluate,
    mark_critical,
    sift,
)
from reference_engine.fast.gain import pack_pattern
from reference_engine.fast.jit import kernel
from reference_engine.fast.maths import from_db
from reference_engine.fast.passes import elements_of, find_passes, most_at_once, on_samples
from reference_engine.fast.site import site_of, zenith
from reference_engine.fast.sky import Shell, Victim, map_sky
from reference_engine.fast.stepping import BATCH_ENTRIES, TILE, dual_steps, scratch
from reference_engine.fast.tables import pack_masks
from reference_engine.model import DownlinkBand
from reference_engine.simulation import RANKS_PER_DB, Chunk, Simulation, Tally


@kernel
def _add_selected(
    entries: Entries, count: int, ranks: Floats, shares: Floats, power: Floats
) -> None:
    """Steps 19 to 21 with one-step windows. ``ranks`` and ``shares`` have a row for each sample
    and a column for each of the MAX_CO_FREQ slots."""
    slots = ranks.shape[1]
    for i in range(count):
        entries.x[i] = from_db(entries.level_db[i])
    for i in range(count):
        sample, share = np.uint32(entries.sample[i]), entries.x[i]
        if entries.flags[i] & IN_GAIN_SET:  # counts anyway, but may still use up a slot
            power[sample] += share
            share = 0.0
        rank, slot = np.rint(entries.level_db[i] * RANKS_PER_DB), slots
        if entries.flags[i] & OPERATING:
            while slot > 0 and rank > ranks[sample, slot - 1]:
                if slot < slots:
                    ranks[sample, slot] = ranks[sample, slot - 1]
                    shares[sample, slot] = shares[sample, slot - 1]
                slot -= 1
            if slot < slots:
                ranks[sample, slot], shares[sample, slot] = rank, share
    for row in range(len(power)):
        for slot in range(slots):
            power[row] += shares[row, slot]


class Downlink:
    """A simulation made ready: call it with each chunk, from any thread."""

    def __init__(self, simulation: Simulation[DownlinkBand], cells: int | None = None) -> None:
        """``cells`` is the side of each sky map. It changes the speed and nothing else."""
        self.simulation = simulation
        band, pattern, where = simulation.band, simulation.pattern, simulation.geometry
        parameters = band.parameters
        masks = tuple(filter(None, dict.fromkeys(band.masks)))
        site, elevation = site_of(where.lat_deg, where.lon_deg, where.gso_lon_deg, parameters)
        self.victim = Victim(site, elevation, pack_pattern(pattern), pack_masks(masks))
        self.slots = int(parameters.max_co_freq.nearest(where.lat_deg))

        zones = {
            plane: float(parameters.exclusion(plane).linear(where.lat_deg))
            for plane in {satellite.orb_id for satellite in simulation.satellites}
        }
        thresholds = {z: float(pattern.gain_set_threshold_dbi(z)) for z in set(zones.values())}
        numbers: dict[Shell, int] = {}
        of_satellite = np.full(len(band.masks), -1, np.int64)
        for index, (satellite, mask) in enumerate(
            zip(simulation.satellites, band.masks, strict=True)
        ):
            if mask is not None:
                orbit, zone = satellite.orbit, zones[satellite.orb_id]
                radius_km = EARTH_RADIUS_KM + orbit.apogee_km
                shell = Shell(radius_km, orbit.e == 0, masks.index(mask), zone, thresholds[zone])
                of_satellite[index] = numbers.setdefault(shell, len(numbers))
        work = simulation.timing.steps * len(band.masks) / len(numbers)
        cells = cells or int(min(max(math.sqrt(work / 1e4), 16), 256 / len(numbers) ** 0.2))
        skies = [map_sky(self.victim, shell, cells) for shell in numbers]
        self.cones = np.array([sky.cones for sky in skies])
        self.gain_cones = np.array([[sky.gain_cone] for sky in skies])
        self.shells = Shells(
            of_satellite,
            np.array([shell.mask for shell in numbers], np.int64),
            np.array([shell.exclusion_deg for shell in numbers]),
            np.array([shell.threshold_dbi for shell in numbers]),
            np.array([sky.grid for sky in skies]),
            np.array([sky.bounds.reshape(-1, 2) for sky in skies]),
            cells + 2,
        )

    def __call__(self, chunk: Chunk) -> Tally:
        simulation, timing = self.simulation, self.simulation.timing
        elements = elements_of(simulation.motion_from(chunk.first))
        passes = self._passes(elements, self.cones, chunk)
        steps = np.arange(chunk.simulated)
        if timing.coarse_ratio > 1:
            steps = dual_steps(self._critical(elements, chunk), timing.coarse_ratio)
            passes = on_samples(passes, steps)
        times_s = times_of(steps, timing.step_s)
        if simulation.windows:
            timeline = windows.timeline(
                self._by_satellite(elements, passes, times_s), passes, steps
            )
            return windows.tally(
                timeline, simulation.windows, chunk, self.slots, simulation.offsets_db
            )
        return Tally.of(
            self._power(elements, passes, times_s), steps, chunk.first, simulation.offsets_db
        )

    def _passes(self, elements: Floats, cones: Floats, chunk: Chunk) -> Ints:
        lon, step_s = self.victim.site.lon, float(self.simulation.timing.step_s)
        return find_passes(elements, self.shells.of_satellite, cones, lon, step_s, chunk.simulated)

    def _entries(
        self,
        elements: Floats,
        passes: Ints,
        times_s: Floats,
        batch: slice,
        room: int,
        slots: int | None,
    ) -> Entries:
        """Evaluate a batch of samples, but for entries that can neither be among this many highest
        nor be in the gain set. With None, any operating entry may matter."""
        floors = scratch("floors", (slots or 1, batch.stop - batch.start), np.float32)
        floors.fill(GAIN_SET_ONLY if slots == 0 else NO_FLOOR)
        entries, tile = Entries.room_for(room), scratch("tile", (8, TILE))
        cells = scratch("cells", (TILE,), np.int32)
        site = self.victim.site
        count = sift(
            site,
            self.shells,
            elements,
            passes,
            times_s,
            batch.start,
            floors,
            bool(slots),
            tile,
            cells,
            entries,
        )
        evaluate(self.victim, self.shells, entries, count, tile)
        return Entries._make(column[:count] for column in entries)

    def _by_time(
        self, elements: Floats, passes: Ints, times_s: Floats, slots: int | None
    ) -> Iterator[tuple[slice, Entries, int]]:
        """Each batch of samples, its entries and the most slots that they can fill."""
        crowd = most_at_once(passes, len(times_s))
        size = max(1, BATCH_ENTRIES // crowd)
        slots = slots and min(slots, crowd)
        for first in range(0, len(times_s), size):
            batch = slice(first, min(first + size, len(times_s)))
            yield (
                batch,
                self._entries(elements, passes, times_s, batch, size * crowd, slots),
                slots or 0,
            )

    def _by_satellite(self, elements: Floats, passes: Ints, times_s: Floats) -> Iterator[Entries]:
        """Every entry that may count, some whole passes at a time."""
        batches = np.cumsum(passes[:, 2] - passes[:, 1]) // BATCH_ENTRIES
        for some in np.split(passes, np.flatnonzero(np.diff(batches)) + 1):
            room = int((some[:, 2] - some[:, 1]).sum())
            yield self._entries(elements, some, times_s, slice(0, len(times_s)), room, None)

    def _critical(self, elements: Floats, chunk: Chunk) -> Bools:
        critical = np.full(chunk.simulated, False)
        passes, victim = self._passes(elements, self.gain_cones, chunk), self.victim
        times_s = times_of(np.arange(chunk.simulated), self.simulation.timing.step_s)
        tile, cells = scratch("tile", (8, TILE)), scratch("cells", (TILE,), np.int32)
        mark_critical(
            victim.site,
            victim.pattern,
            self.shells,
            elements,
            passes,
            times_s,
            tile,
            cells,
            critical,
        )
        return critical

    def _power(self, elements: Floats, passes: Ints, times_s: Floats) -> Floats:
        power = np.zeros(len(times_s))
        if self.simulation.band.parameters.min_angle_at_es_deg:
            for batch, entries, _ in self._by_time(elements, passes, times_s, None):
                counted = self._separated(entries) | (entries.flags >= IN_GAIN_SET)
                np.add.at(
                    power[batch], entries.sample[counted], 10 ** (entries.level_db[counted] / 10)
                )
            return power
        for batch, entries, slots in self._by_time(elements, passes, times_s, self.slots):
            shape = (batch.stop - batch.start, slots)
            ranks, shares = scratch("ranks", shape), scratch("shares", shape)
            ranks.fill(-np.inf)
            shares.fill(0)
            _add_selected(entries, len(entries.sample), ranks, shares, power[batch])
        return power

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
