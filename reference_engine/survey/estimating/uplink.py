"""Estimates of the uplink (D5.2.6).

A station is a downlink's victim with its mask for a pattern, and no gain set. None gives way to
another under S.1503-4's caps; ordinary runs correct for that.
"""

import functools
import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.fast.entries import Entries
from reference_engine.examination.planning.stations import Transmitter, deploy
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
from reference_engine.filed.masks import EirpMask, PfdMask, PointingMask, StationMask
from reference_engine.filed.model import Geometry, UplinkBand
from reference_engine.filed.operating import nearest_latitude
from reference_engine.physics import geometry as geo
from reference_engine.survey import cost
from reference_engine.survey.estimating import gains
from reference_engine.survey.estimating import instants as sampling
from reference_engine.survey.estimating import sky as skies
from reference_engine.survey.estimating.base import (
    WIDEST_CONE_DEG,
    Estimator,
)
from reference_engine.survey.estimating.family import Family, table_levels_db
from reference_engine.survey.estimating.gains import axes_of
from reference_engine.survey.estimating.instants import Instants, Sums
from reference_engine.survey.estimating.kernels import Receiver
from reference_engine.survey.estimating.sky import Groups, Station
from reference_engine.survey.scope import wrapped_deg

_NO_PFD = PfdMask.of({0.0: {0.0: {0.0: 0.0}}})
# All at an effort of 1.
_LEAST_DISTANCE_KM = 400.0
_FEW_STATIONS, _MANY_STATIONS = 5, 30
_PEAK_INSTANTS = 16


class _Sender(NamedTuple):
    at: Transmitter
    path_db: float  # to the base bandwidth, and for the stations that it stands for


class Uplink(Estimator):
    def __init__(self, family: Family, band: UplinkBand) -> None:
        masks = [_NO_PFD if receives else None for receives in band.receivers]
        self._band, self._groups = band, Groups(family.satellites, masks, band.parameters)
        super().__init__(
            family, [None if one < 0 else int(one) for one in self._groups.of_satellite]
        )
        self.instants = self._afforded(2**11, cost.in_view(family.satellites), 128)
        self._at = functools.lru_cache(maxsize=1024)(self._station_at)
        self._receiver = functools.lru_cache(maxsize=1024)(self._receiver_at)
        self._edge_db = functools.lru_cache(maxsize=1024)(self._edge_at_db)
        self._antenna = functools.cache(_mask_antenna)
        self._one_group = np.zeros(len(family.satellites), np.int64)
        self._orbits = tuple({one.orbit: one for one in family.satellites}.values())

    def _station_at(self, lat_deg: float) -> Station:
        return Station(self._groups, lat_deg, "none")

    def _receiver_at(self, mask: StationMask, lat_deg: float) -> Receiver:
        antenna = self._antenna(mask, int(nearest_latitude(mask.latitudes_deg, lat_deg)))
        return gains.selecting(antenna, self._band.parameters, lat_deg)

    def _sky_key(self, where: Geometry) -> Hashable:
        return where

    def _points_effort(self, effort: int) -> int:
        return 4 * effort  # The peak is at the edge of the zone, where the points are far apart.

    def _weighed(
        self, places: list[Geometry], body: Instants, effort: int
    ) -> Iterator[tuple[Floats, Floats]]:
        for where in places:
            band = _sparse(self._band, effort)
            stations = deploy(band, self._orbits, where, self.family.patterns[0])
            if stations and self.active.any():
                yield self._of_stations(stations, where.gso_lon_deg, body, effort)
            else:
                yield np.zeros((1, 1)), np.ones(1)

    def _of_stations(
        self, stations: Sequence[Transmitter], gso_lon_deg: float, body: Instants, effort: int
    ) -> tuple[Floats, Floats]:
        """A few stations that stand for many agree with them on the mean, but peak too high. So the
        highest instants are made again with many, and no other instant may exceed those."""
        loudness_db = np.array(
            [self._edge_db(one.mask, one.lat_deg) + one.path_db for one in stations]
        )
        few, many = (
            _thinned(stations, loudness_db, round(most * math.sqrt(effort)))
            for most in (_FEW_STATIONS, _MANY_STATIONS)
        )
        loudest, at_body = few[0].at, self._sums(few, gso_lon_deg, body)
        zone_deg = float(self._at(loudest.lat_deg).exclusion_deg.min())

        def alone(entries: Entries, lines: Floats) -> Sums:
            sums = Sums.nothing(len(lines), 1)
            self._add(few[0], gso_lon_deg, entries, lines, sums)
            return sums

        ends_km = skies.ground_km(loudest.lat_deg, loudest.lon_deg), skies.gso_km(gso_lon_deg)
        angles_deg = min(zone_deg + WIDEST_CONE_DEG, 180), max(zone_deg / 2, 0.3)
        tail = self._tail(ends_km, angles_deg, at_body, effort, alone)
        at_tail = self._sums(few, gso_lon_deg, tail.instants)
        power, weights = sampling.weighed(at_body, tail, at_tail)
        if len(few) < len(stations):
            highest = np.argsort(-power[:, 0])[: _PEAK_INSTANTS * effort]
            again = Instants(
                *(np.append(*both)[highest] for both in zip(body, tail.instants, strict=True))
            )
            exact = self._sums(many, gso_lon_deg, again).power
            power = np.minimum(power, exact.max())
            power[highest] = exact
        return power, weights

    def _sums(self, senders: list[_Sender], gso_lon_deg: float, instants: Instants) -> Sums:
        """The nearest satellite is that of the first station."""
        total = Sums.nothing(len(instants.times_s), 1)
        others = Sums.nothing(len(instants.times_s), 1)._replace(power=total.power)
        for sender, block in itertools.product(senders, self.fleet.blocks(instants)):
            at, station = sender.at, self._at(sender.at.lat_deg)
            receiver = self._receiver(at.mask, at.lat_deg)
            entries, lines = self.fleet.seen(
                instants.cut(block), at.lon_deg, station.view, station.lowest_deg, receiver
            )
            sums = total if sender is senders[0] else others
            self._add(sender, gso_lon_deg, entries, lines, sums.cut(block))
        return total

    def _add(
        self, sender: _Sender, gso_lon_deg: float, entries: Entries, lines: Floats, sums: Sums
    ) -> None:
        at, station = sender.at, self._at(sender.at.lat_deg)
        entries, offset = station.evaluated(entries), wrapped_deg(gso_lon_deg - at.lon_deg)
        entries.level_db[:] += sender.path_db
        if isinstance(at.mask, PointingMask) and len(entries.x):
            pointing = geo.station_angles_deg(station.place_km, skies.places_km(entries))
            entries.level_db[:] += at.mask.eirp_db(at.lat_deg, *pointing, offset)
        sky, axes = (
            skies.sky_of(entries, lines, self._one_group),
            axes_of(station.place_km, skies.gso_km(offset)),
        )
        skies.add_up(sky, entries.satellite, self._receiver(at.mask, at.lat_deg), axes, sums)

    def _edge_at_db(self, mask: StationMask, lat_deg: float) -> float:
        """The most that a station here can send towards the arc, from outside its zone."""
        table = int(nearest_latitude(mask.latitudes_deg, lat_deg))
        levels_db = table_levels_db(mask, table)
        if isinstance(mask, EirpMask):
            angles_deg, zone_deg = (
                mask.rows.row(table)[0],
                self._groups.exclusion_deg(lat_deg).min(),
            )
            levels_db = np.interp(np.maximum(angles_deg, zone_deg), angles_deg, levels_db)
        return float(levels_db.max()) + mask.scale_db(BASE_BANDWIDTH_KHZ)


def _sparse(band: UplinkBand, effort: int) -> UplinkBand:
    """A close grid takes long to lay out, only to be thinned. NUM_ES makes up for a wider one."""
    least_km = _LEAST_DISTANCE_KM / math.sqrt(effort)
    if not 0 < (band.parameters.es_distance_km or 0) < least_km:
        return band
    return replace(band, parameters=replace(band.parameters, es_distance_km=least_km))


def _mask_antenna(mask: StationMask, table: int) -> Receiver:
    """It has no gain set. Under format A it is isotropic, and the entries carry the levels."""
    if isinstance(mask, EirpMask):
        eirp = gains.mask_table(mask, table)
    else:
        eirp = gains.tabulated(np.zeros_like)
    return gains.plain_receiver(eirp[:, None])._replace(thresholds=np.full((1, 1), math.inf))


def _thinned(stations: Sequence[Transmitter], loudness_db: Floats, most: int) -> list[_Sender]:
    """About that many stations, the loudest first. Each is kept with a chance in proportion to its
    power, which is then raised by as much, so that the mean of the sum is unchanged."""
    power = 10 ** (np.maximum(loudness_db - loudness_db.max(), -100) / 10)
    chances = np.ones(len(power))
    if len(power) > most:
        ranked = np.sort(power)[::-1]
        # The loudest few are certain, and leave the rest of the number to the others.
        scales = (most - np.arange(most)) / np.cumsum(ranked[::-1])[::-1][:most]
        chances = np.minimum(power * scales.max(), 1)
    kept = np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0))
    senders = []
    for k in kept[np.argsort(-power[kept], kind="stable")]:
        path_db = stations[k].path_db + stations[k].mask.scale_db(BASE_BANDWIDTH_KHZ)
        senders.append(_Sender(stations[k], path_db - 10 * math.log10(chances[k])))
    return senders
