"""Estimates in each of the three directions.

Two rules are only approached, and ordinary runs correct for both. With a track duration, a
satellite is eligible if it operates at the ends and the middle of a window, and is ranked by its
level at the instant. In the uplink, no station gives way to another under S.1503-4's caps.
"""

import functools
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.fast.entries import OPERATING, Entries
from reference_engine.examination.planning.stations import Transmitter, deploy
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
from reference_engine.filed.masks import EirpMask, PfdMask, PointingMask, StationMask
from reference_engine.filed.model import DownlinkBand, Geometry, InterSatelliteBand, UplinkBand
from reference_engine.filed.operating import latitude_edges, nearest_latitude
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import Motion
from reference_engine.survey import cost
from reference_engine.survey.estimating import gains
from reference_engine.survey.estimating import instants as sampling
from reference_engine.survey.estimating import sky as skies
from reference_engine.survey.estimating.family import Family, table_levels_db
from reference_engine.survey.estimating.fleet import Fleet
from reference_engine.survey.estimating.gains import axes_of, chord_of
from reference_engine.survey.estimating.instants import Instants, Sums, Tail
from reference_engine.survey.estimating.kernels import Receiver, Sky, View
from reference_engine.survey.estimating.margins import Sample
from reference_engine.survey.estimating.sky import Groups, Station
from reference_engine.survey.estimating.tracks import Points, Tracks, meetings
from reference_engine.survey.scope import offset_deg, wrapped_deg

_WIDEST_CONE_DEG = 30.0
_MOST_INSTANTS = 2**14
_GSO_HORIZON_KM = math.sqrt(GSO_RADIUS_KM**2 - EARTH_RADIUS_KM**2)
_NO_PFD = PfdMask.of({0.0: {0.0: {0.0: 0.0}}})
_UPLINK_DISTANCE_KM = 400.0
_UPLINK_STATIONS = 10  # at an effort of 1. A larger grid is thinned, and its power made good.


def _instants(entries: int, at_each: float, fewest: int, most: int) -> int:
    """A sparse sky needs more instants than a crowded one to be covered as closely, and they cost
    less. So it is the number of entries that is set."""
    return int(min(max(entries / at_each, fewest), most))


class Estimator(ABC):
    """Made ready for a family. Threads may share it.

    An estimate's ``effort`` multiplies its instants, and about as much its time.
    """

    instants: int  # of the body, at an effort of 1

    def __init__(self, family: Family, kinds: Sequence[Hashable]) -> None:
        """Satellites of one orbit and kind are alike. Those of the kind None take no part."""
        self.family, timing = family, family.timing
        motion = Motion.of(family.satellites, timing.run_s, timing.precession_deg_s)
        self.active = np.array([kind is not None for kind in kinds])
        self.fleet = Fleet(family.satellites, motion, self.active)
        alike = [
            None if kind is None else (one.orbit, kind)
            for one, kind in zip(family.satellites, kinds, strict=True)
        ]
        self._kinds = {kind: satellite for satellite, kind in enumerate(alike) if kind}
        self.tracks = Tracks(motion, alike, timing.run_s, fixed=family.fixed_tracks)

    def samples(self, places: Sequence[Geometry], effort: int) -> Iterator[list[Sample]]:
        """For each geometry, one for each pattern. Neighbours that share a sky share its cost."""
        body = sampling.body(self.family, self._count(effort))
        turned = places if self.family.by_longitude else map(self._turned, places)
        for _, together in itertools.groupby(turned, self._sky_key):
            for power, weights in self._weighed(list(together), body, effort):
                yield [Sample.of(column, weights) for column in power.T]

    def _count(self, effort: int) -> int:
        return min(self.instants * effort, _MOST_INSTANTS)

    def _turned(self, where: Geometry) -> Geometry:
        """The geometry that stands for all that differ from it only in longitude."""
        return Geometry(where.lat_deg, 0.0, offset_deg(where))

    @abstractmethod
    def _sky_key(self, where: Geometry) -> Hashable:
        """Equal for geometries that have the same entries before the victim's gain."""

    @abstractmethod
    def _weighed(
        self, places: list[Geometry], body: Instants, effort: int
    ) -> Iterator[tuple[Floats, Floats]]:
        """For geometries of one sky: the power by instant and pattern, and the weights."""

    @abstractmethod
    def _can_count(self, points: Points, observer_km: Floats) -> Bools: ...

    def _tail(
        self,
        ends_km: tuple[Floats, Floats],
        angles_deg: tuple[float, float],
        at_body: Sums,
        effort: int,
    ) -> Tail:
        """``angles_deg`` are the widest that its cone may be, and the finest that matters."""
        (observer_km, target_km), (widest, finest) = ends_km, map(chord_of, angles_deg)
        widest2 = min(sampling.cone_chord2(at_body, effort), widest**2)
        # The body shows a beam that is often crossed.
        if widest2 < finest**2 / 16 or sampling.takes_every_step(self.family, self._count(effort)):
            return sampling.NO_TAIL
        aim, chords = geo.unit(target_km - observer_km), (math.sqrt(widest2), finest)
        points = self.tracks.near(observer_km, aim, chords, self._points_effort(effort))
        counted = self._can_count(points, observer_km)
        return sampling.tail(points, counted, observer_km, aim, widest2, effort)

    def _points_effort(self, effort: int) -> int:
        return effort


class _OneObserver(Estimator):
    """The victim sees the satellites itself, so every way that it points has the same sky."""

    @abstractmethod
    def _ends_km(self, where: Geometry) -> tuple[Floats, Floats]:
        """The victim, and what it points at."""

    @abstractmethod
    def _sums(self, places: list[Geometry], instants: Instants) -> list[Sums]: ...

    def _weighed(
        self, places: list[Geometry], body: Instants, effort: int
    ) -> Iterator[tuple[Floats, Floats]]:
        angles_deg = _WIDEST_CONE_DEG, self.family.beamwidth_deg / 3
        for where, at_body in zip(places, self._sums(places, body), strict=True):
            tail = self._tail(self._ends_km(where), angles_deg, at_body, effort)
            yield sampling.weighed(at_body, tail, self._sums([where], tail.instants)[0])

    def _nothing(self, places: list[Geometry], instants: Instants) -> list[Sums]:
        return [Sums.nothing(len(instants.times_s), len(self.family.patterns)) for _ in places]


class Downlink(_OneObserver):
    """D5.1.4."""

    def __init__(self, family: Family, band: DownlinkBand) -> None:
        self.groups = Groups(family.satellites, band.masks, band.parameters)
        super().__init__(
            family, [None if one < 0 else int(one) for one in self.groups.of_satellite]
        )
        self.instants = _instants(2**13, cost.in_view(family.satellites), 256, 2048)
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

    def _can_count(self, points: Points, observer_km: Floats) -> Bools:
        return geo.above_horizon(observer_km, points.place_km)

    def _sums(self, places: list[Geometry], instants: Instants) -> list[Sums]:
        where, found = places[0], self._nothing(places, instants)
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


class InterSatellite(_OneObserver):
    """D5.3.5."""

    _VIEW = View(1.0, 0.0, float(GSO_RADIUS_KM), -2.0, -2.0)

    def __init__(self, family: Family, band: InterSatelliteBand) -> None:
        super().__init__(family, band.masks)
        self.instants = _instants(2**14, len(family.satellites), 32, 1024)
        masks = tuple(filter(None, dict.fromkeys(band.masks)))
        self._mask_of = np.array([masks.index(one) if one else -1 for one in band.masks])
        # One search finds any mask's table, since the sines of each are 4 above the last one's.
        edges = [np.append(np.sin(np.radians(latitude_edges(m.latitudes_deg))), 2) for m in masks]
        self._edges = np.concatenate([[], *(own + 4 * k for k, own in enumerate(edges))])
        self._eirp = np.array(
            [
                gains.mask_table(mask, table) * 10 ** (mask.scale_db(BASE_BANDWIDTH_KHZ) / 10)
                for mask in masks
                for table in range(len(mask.latitudes_deg))
            ],
            np.float32,
            ndmin=2,
        )
        self._receiver = gains.receiver_of(family.patterns)

    def _turned(self, where: Geometry) -> Geometry:
        return Geometry(where.lat_deg, -offset_deg(where), 0.0)

    def _sky_key(self, where: Geometry) -> Hashable:
        return where.gso_lon_deg

    def _ends_km(self, where: Geometry) -> tuple[Floats, Floats]:
        return skies.gso_km(where.gso_lon_deg), skies.ground_km(where.lat_deg, where.lon_deg)

    def _can_count(self, points: Points, observer_km: Floats) -> Bools:
        return geo.in_sight(points.place_km, observer_km)

    def _sums(self, places: list[Geometry], instants: Instants) -> list[Sums]:
        gso_km, found = skies.gso_km(0.0), self._nothing(places, instants)
        axes = [axes_of(gso_km, skies.ground_km(p.lat_deg, -offset_deg(p))) for p in places]
        for block in self.fleet.blocks(instants):
            entries, lines = self.fleet.seen(
                instants.cut(block), places[0].gso_lon_deg, self._VIEW, -180, self._receiver
            )
            sky = self._radiated(entries, lines)
            for own_axes, sums in zip(axes, found, strict=True):
                skies.add_up(sky, entries.satellite, self._receiver, own_axes, sums.cut(block))
        return found

    def _radiated(self, entries: Entries, lines: Floats) -> Sky:
        """Steps 11 to 15: each entry's pfd at the GSO satellite, and a flag if it is in sight."""
        x, aside2 = entries.x, entries.y**2 + entries.z**2
        radius2, distance2 = x * x + aside2, (x - GSO_RADIUS_KM) ** 2 + aside2
        reach_km = _GSO_HORIZON_KM + np.sqrt(np.maximum(radius2 - EARTH_RADIUS_KM**2, 0))
        cos_nadir = (radius2 - GSO_RADIUS_KM * x) / np.sqrt(radius2 * distance2)
        sines = entries.z / np.sqrt(radius2) + 4 * self._mask_of[entries.satellite]
        rows = self._edges.searchsorted(sines) * self._eirp.shape[1] + gains.rows_of(
            2 - 2 * cos_nadir
        )
        power = self._eirp.take(rows) / (4e6 * math.pi * distance2)
        flags = (distance2 < reach_km**2) * np.uint8(OPERATING)
        return Sky(entries.sample, np.zeros(len(x), np.int64), flags, lines, power)


class _Sender(NamedTuple):
    at: Transmitter
    path_db: float  # to the base bandwidth, and for the stations that it stands for


class Uplink(Estimator):
    """D5.2.6. A station is a downlink's victim with its mask for a pattern, and no gain set."""

    def __init__(self, family: Family, band: UplinkBand) -> None:
        masks = [_NO_PFD if receives else None for receives in band.receivers]
        self._band, self._groups = band, Groups(family.satellites, masks, band.parameters)
        super().__init__(
            family, [None if one < 0 else int(one) for one in self._groups.of_satellite]
        )
        self.instants = _instants(2**11, cost.in_view(family.satellites), 128, 512)
        self._at = functools.lru_cache(maxsize=1024)(self._station_at)
        self._receiver = functools.lru_cache(maxsize=1024)(self._receiver_at)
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

    def _can_count(self, points: Points, observer_km: Floats) -> Bools:
        lat_deg, lon = float(geo.latitude_deg(observer_km)), math.atan2(*observer_km[1::-1])
        cos, sin = math.cos(lon), math.sin(lon)
        turned_km = points.place_km @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        entries = skies.entries_at(points.satellite, turned_km)
        return np.asarray(self._at(lat_deg).evaluated(entries).flags > 0)

    def _weighed(
        self, places: list[Geometry], body: Instants, effort: int
    ) -> Iterator[tuple[Floats, Floats]]:
        for where in places:
            stations = deploy(
                _sparse(self._band, effort), self._orbits, where, self.family.patterns[0]
            )
            if not stations or not self.active.any():
                yield np.zeros((1, 1)), np.ones(1)
                continue
            senders = _thinned(stations, round(_UPLINK_STATIONS * math.sqrt(effort)))
            loudest = senders[0].at
            zone_deg = float(self._at(loudest.lat_deg).exclusion_deg.min())
            at_body = self._sums(senders, where.gso_lon_deg, body)
            tail = self._tail(
                (
                    skies.ground_km(loudest.lat_deg, loudest.lon_deg),
                    skies.gso_km(where.gso_lon_deg),
                ),
                (min(zone_deg + _WIDEST_CONE_DEG, 180), max(zone_deg / 2, 0.3)),
                at_body,
                effort,
            )
            at_tail = self._sums(senders, where.gso_lon_deg, tail.instants)
            yield sampling.weighed(at_body, tail, at_tail)

    def _sums(self, senders: list[_Sender], gso_lon_deg: float, instants: Instants) -> Sums:
        """The nearest satellite is that of the first station."""
        total = Sums.nothing(len(instants.times_s), 1)
        others = Sums.nothing(len(instants.times_s), 1)._replace(power=total.power)
        for (at, path_db), block in itertools.product(senders, self.fleet.blocks(instants)):
            station, offset = self._at(at.lat_deg), wrapped_deg(gso_lon_deg - at.lon_deg)
            receiver = self._receiver(at.mask, at.lat_deg)
            placed, lines = self.fleet.seen(
                instants.cut(block), at.lon_deg, station.view, station.lowest_deg, receiver
            )
            entries = station.evaluated(placed)
            entries.level_db[:] += path_db
            if isinstance(at.mask, PointingMask) and len(entries.x):
                pointing = geo.station_angles_deg(station.place_km, skies.places_km(entries))
                entries.level_db[:] += at.mask.eirp_db(at.lat_deg, *pointing, offset)
            skies.add_up(
                skies.sky_of(entries, lines, self._one_group),
                entries.satellite,
                receiver,
                axes_of(station.place_km, skies.gso_km(offset)),
                (total if at is senders[0].at else others).cut(block),
            )
        return total


def _sparse(band: UplinkBand, effort: int) -> UplinkBand:
    """A close grid takes long to lay out, only to be thinned. NUM_ES makes up for a wider one."""
    least_km = _UPLINK_DISTANCE_KM / math.sqrt(effort)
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


@functools.lru_cache(maxsize=1024)
def _peak_eirp_db(mask: StationMask, lat_deg: float) -> float:
    table = int(nearest_latitude(mask.latitudes_deg, lat_deg))
    return float(table_levels_db(mask, table).max())


def _thinned(stations: Sequence[Transmitter], most: int) -> list[_Sender]:
    """About that many stations, the loudest first. Each is kept with a chance in proportion to its
    power, which is then raised by as much, so that the mean of the sum is unchanged."""
    paths_db = np.array([one.path_db + one.mask.scale_db(BASE_BANDWIDTH_KHZ) for one in stations])
    loudness_db = paths_db + [_peak_eirp_db(one.mask, one.lat_deg) for one in stations]
    power = 10 ** ((loudness_db - loudness_db.max()) / 10)
    chances = (
        np.minimum(most * power / power.sum(), 1) if len(power) > most else np.ones(len(power))
    )
    kept = np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0))
    return [
        _Sender(stations[k], float(paths_db[k] - 10 * math.log10(chances[k])))
        for k in kept[np.argsort(-power[kept], kind="stable")]
    ]


def downlink_of(family: Family) -> Downlink:
    estimator = estimator_of(family)
    assert isinstance(estimator, Downlink)
    return estimator


@functools.lru_cache(maxsize=16)
def estimator_of(family: Family) -> Estimator:
    band = family.band
    if isinstance(band, DownlinkBand):
        return Downlink(family, band)
    return Uplink(family, band) if isinstance(band, UplinkBand) else InterSatellite(family, band)
