"""The downlink epfd (D5.1.4)."""

import functools

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.fast import greedy, windows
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
from reference_engine.examination.fast.passes import by_satellite, by_time, most_at_once, pieces
from reference_engine.examination.fast.placing import placed
from reference_engine.examination.fast.sifting import FEW_SLOTS, sift, span_steps
from reference_engine.examination.fast.site import site_of, zenith
from reference_engine.examination.fast.sky import Victim
from reference_engine.examination.fast.sky_map import map_sky
from reference_engine.examination.fast.tables import pack_masks
from reference_engine.examination.fast.tallying import tally_of
from reference_engine.examination.fast.track_map import Atlas
from reference_engine.examination.fast.workspace import BATCH_ENTRIES, scratch
from reference_engine.examination.simulation import Chunk, Simulation, Tally
from reference_engine.filed.masks import PfdMask
from reference_engine.filed.model import DownlinkBand


@kernel
def _enter(entries: Entries, first: int, ranks: Floats, shares: Floats, power: Floats) -> None:
    """Steps 19 to 21 with one-step windows. ``ranks`` and ``shares`` have a row for each sample
    from the first, and a column for each of the MAX_CO_FREQ slots."""
    samples, flags, levels_db = entries.sample, entries.flags, entries.level_db
    always, if_selected = entries.x, entries.y  # the places are no longer needed
    for i in range(len(samples)):
        share = from_db(levels_db[i])  # a member of the gain set counts anyway, but may use a slot
        always[i], if_selected[i] = (share, 0.0) if flags[i] & IN_GAIN_SET else (0.0, share)
    for i in range(len(samples)):
        power[np.uint32(samples[i])] += always[i]
        if flags[i] & OPERATING:
            compete(ranks, shares, samples[i] - first, levels_db[i], if_selected[i])


def _shells(simulation: Simulation[DownlinkBand], masks: tuple[PfdMask, ...]) -> Shells:
    numbers: dict[tuple[int, float], int] = {}
    of_satellite = [
        numbers.setdefault((masks.index(mask), zone_deg), len(numbers)) if mask else -1
        for mask, zone_deg in zip(
            simulation.band.masks, simulation.exclusion_deg.tolist(), strict=True
        )
    ]
    zones_deg = np.array([zone_deg for _, zone_deg in numbers])
    return Shells(
        np.array(of_satellite, np.int64),
        np.array([mask for mask, _ in numbers], np.int64),
        zones_deg,
        simulation.pattern.gain_set_threshold_dbi(zones_deg),
        simulation.zone_counts,
    )


class Downlink:
    """A simulation made ready: call it with each chunk, from any thread."""

    def __init__(self, simulation: Simulation[DownlinkBand]) -> None:
        self.simulation, self.step_s = simulation, float(simulation.timing.step_s)
        parameters, where = simulation.band.parameters, simulation.geometry
        masks = tuple(filter(None, dict.fromkeys(simulation.band.masks)))
        site, elevation = site_of(where.lat_deg, where.lon_deg, where.gso_lon_deg, parameters)
        self.victim = Victim(site, elevation, pack_pattern(simulation.pattern), pack_masks(masks))
        self.slots = int(parameters.max_co_freq.nearest(where.lat_deg))
        self.shells = _shells(simulation, masks)
        draw = functools.partial(map_sky, self.victim, self.shells, self.step_s)
        self.atlas = Atlas(simulation, self.shells.of_satellite, draw)

    def __call__(self, chunk: Chunk) -> Tally:
        simulation = self.simulation
        if simulation.windows:
            elements = elements_of(simulation.motion_from(chunk.first))
            passes = self._passes(chunk, elements, range(chunk.simulated), None)
            batches = (
                self._entries(elements, some) for some in by_satellite(passes, BATCH_ENTRIES)
            )
            line = windows.timeline(batches, passes, chunk.simulated)
            return windows.tally(line, simulation.windows, chunk, self.slots, simulation.offsets_db)
        power = scratch("power", (chunk.simulated,))
        selected = self._fill(chunk, power)
        return tally_of(power, chunk.first, simulation.offsets_db, selected)

    def power(self, chunk: Chunk) -> tuple[Floats, bool]:
        """At each step of a run without windows, and whether any satellite was selected."""
        power = np.empty(chunk.simulated)
        return power, self._fill(chunk, power)

    def _fill(self, chunk: Chunk, power: Floats) -> bool:
        elements, selected = elements_of(self.simulation.motion_from(chunk.first)), False
        # Under a separation angle a higher satellite may itself be passed over, so there is no bar.
        separated = self.simulation.band.parameters.min_angle_at_es_deg > 0
        add = self._add_separated if separated else self._add_highest
        power.fill(0)
        for span in pieces(range(chunk.simulated), span_steps(self.slots)):
            passes = self._passes(chunk, elements, span, None if separated else self.slots)
            selected |= add(elements, passes, span, power)
        return selected

    def _passes(self, chunk: Chunk, elements: Floats, span: range, slots: int | None) -> Ints:
        return sift(self.atlas.during(chunk), elements, self.victim.site.lon, span, slots)

    def _entries(self, elements: Floats, passes: Ints) -> Entries:
        entries = placed(elements, self.victim.site.lon, self.step_s, passes)
        return evaluated(self.victim, self.shells, entries)

    def _add_highest(self, elements: Floats, passes: Ints, span: range, power: Floats) -> bool:
        """Add the power of a range of samples, and say whether any satellite was selected."""
        slots = min(self.slots, most_at_once(passes)) if self.slots > FEW_SLOTS else self.slots
        ranks, shares = scratch("slots", (2, len(span), slots))
        ranks.fill(-np.inf)
        shares.fill(0)
        for some in by_satellite(passes, BATCH_ENTRIES):
            _enter(self._entries(elements, some), span.start, ranks, shares, power)
        for slot in range(slots):
            power[span.start : span.stop] += shares[:, slot]
        return bool(ranks[:, :1].max(initial=-np.inf) > -np.inf)

    def _add_separated(self, elements: Floats, passes: Ints, span: range, power: Floats) -> bool:
        """The same under MIN_ANGLE_AT_ES."""
        selected = False
        for batch, some in by_time(passes, span, BATCH_ENTRIES):
            entries = self._entries(elements, some)
            chosen, counted = self._separated(entries, some, batch), entries.flags >= IN_GAIN_SET
            counted[chosen] = True
            np.add.at(power, entries.sample[counted], 10 ** (entries.level_db[counted] / 10))
            selected = selected or len(chosen) > 0
        return selected

    def _separated(self, entries: Entries, passes: Ints, span: range) -> Ints:
        """S.1503-4, D5.1.4.1: the numbers of the entries chosen under MIN_ANGLE_AT_ES."""
        station_km = EARTH_RADIUS_KM * zenith(self.victim.site)
        lines = np.array([entries.x, entries.y, entries.z]) - station_km[:, None]
        dx, dy, dz = lines / np.sqrt((lines * lines).sum(axis=0))
        level_db = np.where(entries.flags & OPERATING, entries.level_db, -np.inf)
        links = greedy.Links(passes, np.array([0, len(passes)]), dx, dy, dz, level_db)
        caps = np.array([float(self.slots)])
        return greedy.choose(links, span, caps, self.simulation.band.parameters)
