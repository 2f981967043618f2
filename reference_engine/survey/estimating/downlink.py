"""Estimates of the downlink (D5.1.4).

A track duration is only approached, and ordinary runs correct for that: a satellite is eligible if
it operates at the ends and the middle of a window, and is ranked by its level at the instant.
"""

import functools
import math
from collections.abc import Hashable, Sequence

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.examination.fast.entries import OPERATING, Entries
from reference_engine.filed.model import DownlinkBand, Geometry
from reference_engine.physics import geometry as geo
from reference_engine.survey import cost
from reference_engine.survey.estimating import gains
from reference_engine.survey.estimating import instants as sampling
from reference_engine.survey.estimating import sky as skies
from reference_engine.survey.estimating.base import (
    OneObserver,
)
from reference_engine.survey.estimating.family import Family
from reference_engine.survey.estimating.gains import axes_of
from reference_engine.survey.estimating.instants import Instants, Sums
from reference_engine.survey.estimating.kernels import Receiver
from reference_engine.survey.estimating.sky import Groups, Station
from reference_engine.survey.estimating.tracks import meetings
from reference_engine.survey.scope import offset_deg


class Downlink(OneObserver):
    def __init__(self, family: Family, band: DownlinkBand) -> None:
        self.groups = Groups(family.satellites, band.masks, band.parameters)
        super().__init__(
            family, [None if one < 0 else int(one) for one in self.groups.of_satellite]
        )
        skies_each = 4 if band.parameters.has_track_duration else 1  # see _lasting
        self.instants = self._afforded(2**13 / skies_each, cost.in_view(family.satellites), 256)
        self._antennas = gains.receiver_of(family.patterns)
        self._at = functools.lru_cache(maxsize=64)(self._station_at)
        self._receiver = functools.lru_cache(maxsize=64)(self._receiver_at)
        self._gain_sets = functools.lru_cache(maxsize=64)(self._gain_sets_for)

    def _station_at(self, lat_deg: float) -> Station:
        zone_counts = self.family.method.zone_counts
        return Station(self.groups, lat_deg, "in the zone" if zone_counts else "in sight")

    def _gain_sets_for(self, *exclusions_deg: float) -> Receiver:
        if self.family.method.zone_counts:
            return self._antennas._replace(zone_counts=True)
        return gains.with_gain_sets(self._antennas, self.family.patterns, np.array(exclusions_deg))

    def _receiver_at(self, lat_deg: float) -> tuple[Receiver, float]:
        """And how far from the boresight it hears a satellite that does not operate."""
        receiver = self._gain_sets(*self._at(lat_deg).exclusion_deg.tolist())
        return gains.selecting(receiver, self.groups.parameters, lat_deg), gains.widest_heard_deg(
            receiver
        )

    def in_line_db(self, lat_deg: float, offsets_deg: Floats) -> Floats:
        """A score for the worst satellite that can stand in the beam at each of these offsets: its
        pfd, and more where it lingers, at the top of its orbit. Minus infinity if none can."""
        station = self._at(lat_deg)
        lines = geo.unit(geo.gso_km(offsets_deg) - station.place_km)
        scores_db = np.full(len(lines), -np.inf)
        for (orbit, _), satellite in self._kinds.items():
            places_km, lingering = meetings(orbit, station.place_km, lines)
            met = np.flatnonzero(lingering)
            entries = station.evaluated(
                skies.entries_at(np.full(len(met), satellite), places_km[met])
            )
            scores_db[met] = np.maximum(
                scores_db[met], entries.level_db + 5 * np.log10(lingering[met])
            )
        return scores_db

    def _sky_key(self, where: Geometry) -> Hashable:
        return where.lat_deg, where.lon_deg

    def _ends_km(self, where: Geometry) -> tuple[Floats, Floats]:
        return skies.ground_km(where.lat_deg, where.lon_deg), skies.gso_km(where.gso_lon_deg)

    def _alone(self, where: Geometry, entries: Entries, lines: Floats) -> Sums:
        station, sums = self._at(where.lat_deg), self._nothing(len(lines))
        sky = skies.sky_of(station.evaluated(entries), lines, self.groups.of_satellite)
        axes = axes_of(station.place_km, skies.gso_km(offset_deg(where)))
        skies.add_up(sky, entries.satellite, self._receiver(where.lat_deg)[0], axes, sums)
        return sums

    def _sums(self, places: list[Geometry], instants: Instants) -> list[Sums]:
        where, found = places[0], [self._nothing(len(instants.times_s)) for _ in places]
        station, (receiver, _) = self._at(where.lat_deg), self._receiver(where.lat_deg)
        axes = [axes_of(station.place_km, skies.gso_km(offset_deg(one))) for one in places]
        for block in self.fleet.blocks(instants):
            entries, lines = self._flagged(where, instants.cut(block), axes)
            sky = skies.sky_of(entries, lines, self.groups.of_satellite)
            for own_axes, sums in zip(axes, found, strict=True):
                skies.add_up(sky, entries.satellite, receiver, own_axes, sums.cut(block))
        return found

    def serves(self, where: Geometry) -> bool:
        """Whether a satellite is selected here at any of a few scattered instants."""
        entries, _ = self._flagged(where, sampling.body(self.family, 64), ())
        slots = self._receiver(where.lat_deg)[0].slots
        return slots > 0 and bool(np.any(entries.flags & OPERATING))

    def _flagged(
        self, where: Geometry, instants: Instants, axes: Sequence[Floats]
    ) -> tuple[Entries, Floats]:
        lasting = self._lasting(where, instants)
        entries, lines = self._entries(where, instants, axes)
        if lasting is not None:
            entries.flags[~lasting[entries.sample, entries.satellite]] &= 255 - OPERATING
        return entries, lines

    def _entries(
        self, where: Geometry, instants: Instants, axes: Sequence[Floats] = ()
    ) -> tuple[Entries, Floats]:
        """Those that may operate, or be in the gain set along one of these axes."""
        station, (receiver, heard_deg) = self._at(where.lat_deg), self._receiver(where.lat_deg)
        view = station.view
        sines = (min(one[0] * view.cos_lat + one[2] * view.sin_lat, 1.0) for one in axes)
        lowest_deg = [max(math.degrees(math.asin(sine)) - heard_deg, 0.0) for sine in sines]
        above_deg = min([station.lowest_deg, *lowest_deg])
        entries, lines = self.fleet.seen(instants, where.lon_deg, view, above_deg, receiver, axes)
        return station.evaluated(entries), lines

    def _lasting(self, where: Geometry, instants: Instants) -> Bools | None:
        """By instant and satellite: whether it operates through a window about that instant."""
        durations = self.groups.parameters.min_duration_s
        duration_s = float(durations.nearest(where.lat_deg)) if durations else 0.0
        if duration_s < 2 * self.family.timing.step_s:
            return None
        starts_s = instants.times_s - np.mod(instants.times_s, duration_s)
        lasting = np.full((len(starts_s), len(self.active)), True)
        for share in (0.0, 0.5, 1.0):
            then = instants._replace(times_s=starts_s + share * duration_s)
            entries, _ = self._entries(where, then)
            operating = np.zeros_like(lasting)
            operating[entries.sample, entries.satellite] = entries.flags & OPERATING
            lasting &= operating
        return lasting
