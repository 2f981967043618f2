"""The uplink search (D3.2). The geometry is that of the beam's boresight."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Ints, Numbers, times_of
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.basics.stopping import stop_if_asked
from reference_engine.examination.decision.histogram import to_db
from reference_engine.examination.editions import EDITION_3, Edition
from reference_engine.examination.planning.stations import spacing_km, stations_per_site_db
from reference_engine.examination.planning.timing import Timing, turn_s
from reference_engine.examination.readings import DEFAULT_READINGS, Readings
from reference_engine.examination.search.common import (
    GRID_STEP_DEG,
    Coverage,
    WorstCase,
    gso_min_elevation_deg,
)
from reference_engine.examination.search.crowd import Crowd
from reference_engine.examination.search.f672 import f672_db
from reference_engine.examination.search.pointing import (
    loudest_pointing,
    nearest_pointing,
    place_on_orbit_km,
)
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
from reference_engine.filed.masks import PointingMask, StationMask
from reference_engine.filed.model import Geometry, Orbit, Satellite, Station, UplinkBand
from reference_engine.filed.operating import Curve
from reference_engine.physics import geometry as geo
from reference_engine.physics.antennas import Pattern
from reference_engine.physics.orbits import Motion

HIGHEST_STATION_DEG = 81.29
SCORES_PER_DB = 1e6  # scores are compared in whole steps, and the first found wins a tie
# Scales what all stations add together until it can only settle a tie of the printed score.
_TIE_WEIGHT = 1e-3
_SAME_CROWD_DB = 0.01


class Candidates(NamedTuple):
    """Stations, each at the boresight of its own GSO satellite, in the order of the search."""

    lat_deg: Floats
    lon_deg: Floats
    gso_lon_deg: Floats

    def where(self, keep: Bools | Ints) -> "Candidates":
        return Candidates(*(column[keep] for column in self))

    @property
    def stations_km(self) -> Floats:
        return geo.position_km(self.lat_deg, self.lon_deg)

    @property
    def delta_long_deg(self) -> Floats:
        return geo.wrap_deg(self.gso_lon_deg - self.lon_deg)


@dataclass(frozen=True, eq=False)
class UplinkSearch:
    satellites: tuple[Satellite, ...]
    band: UplinkBand
    pattern: Pattern
    frequency_mhz: float
    timing: Timing
    edition: Edition = EDITION_3
    readings: Readings = DEFAULT_READINGS
    step_deg: float = GRID_STEP_DEG
    pointing_step_deg: float = 0.5

    @property
    def coverage(self) -> Coverage:
        return Coverage.of(self.pattern.beamwidth_deg, self.frequency_mhz, self.readings)

    @functools.cached_property
    def receivers(self) -> tuple[Satellite, ...]:
        return tuple(
            s for s, used in zip(self.satellites, self.band.receivers, strict=True) if used
        )

    @functools.cached_property
    def zones(self) -> tuple[Curve, ...]:
        """MIN_EXCLUDE of each receiver."""
        return tuple(self.band.parameters.exclusion(s.orb_id) for s in self.receivers)

    @property
    def shells(self) -> list[tuple[Orbit, Curve]]:
        return list(dict.fromkeys(zip((s.orbit for s in self.receivers), self.zones, strict=True)))

    @property
    def repeat_s(self) -> float:
        """Zero unless every track repeats. An equatorial ring has not been everywhere until it has
        made one turn, whatever period is filed; D4.6 flies it for as long."""
        periods_s = [
            orbit.repeat_s and max(orbit.repeat_s, min(turn_s(orbit), self.timing.run_s))
            if not (orbit.top_latitude_deg or orbit.e)
            else orbit.repeat_s
            for orbit in {satellite.orbit for satellite in self.receivers}
        ]
        return max(filter(None, periods_s)) if periods_s and all(periods_s) else 0.0

    @property
    def on_tracks(self) -> bool:
        """Whether typical stations are tried against the tracks, as S.1503-4 has it."""
        return self.edition.search_follows_tracks and self.repeat_s > 0

    @functools.cached_property
    def motion(self) -> Motion:
        return Motion.of(self.receivers, self.timing.run_s, self.timing.precession_deg_s)

    def tracks(self) -> Iterator[tuple[Floats, Bools]]:
        """The receivers over one repeat period, by step and satellite, and which may operate."""
        steps = math.floor(self.repeat_s / self.timing.step_s) + 1
        block = 64 * max(1, 2**13 // len(self.receivers))
        for first in range(0, steps, block):
            stop_if_asked()
            times_s = times_of(np.arange(first, min(first + block, steps)), self.timing.step_s)
            positions = self.motion.positions_km(times_s)
            yield positions, self.motion.high_enough(positions)


class Tools(NamedTuple):
    """The costly steps, which each path does in its own way. The last two return the index of the
    best candidate (-1 for none) and its e.i.r.p.; they are given what is added to make a score."""

    solver: geo.Solver
    best_pointing: Callable[[UplinkSearch, PointingMask, Candidates, Floats], tuple[int, float]]
    best_on_tracks: Callable[[UplinkSearch, StationMask, Candidates, Floats], tuple[int, float]]


class _Found(NamedTuple):
    score: float
    geometry: Geometry
    eirp_db: float  # in the base bandwidth


# What a ranking adds to the e.i.r.p. of each candidate, to make its score.
Ranking = Callable[[Candidates], Floats]


def search_uplink(search: UplinkSearch, tools: Tools) -> WorstCase:
    """WCGA_UP."""
    stations = search.band.stations
    if stations[0].site_deg:
        return _of_specific_stations(search, tools)
    best = _typical(search, tools, stations[0]) if search.receivers else None
    if best is None:
        return WorstCase(Geometry(0.0, 0.0, 0.0), None)
    at, epfd_db = best.geometry, _single_entry_db(search, best)
    if search.on_tracks:  # the longitudes are already real ones
        return WorstCase(at, epfd_db)
    return WorstCase(at, epfd_db, *_satellite_served(search, tools, stations[0].mask, at))


def _single_entry_db(search: UplinkSearch, found: _Found) -> float:
    at = found.geometry
    distance_km = geo.norm(geo.position_km(at.lat_deg, at.lon_deg) - geo.gso_km(at.gso_lon_deg))
    return float(found.eirp_db + stations_per_site_db(search.band) - geo.spreading_db(distance_km))


def _of_specific_stations(search: UplinkSearch, tools: Tools) -> WorstCase:
    """D3.2.3.4 and D3.2.3.5 print a score with no spreading loss, but D3 asks for the highest epfd.
    Either ranking can miss a failure that the other finds, so the winners of both are returned."""
    stations, crowd = search.band.stations, Crowd(search.band, set(search.zones), search.pattern)
    printed = functools.partial(_as_printed_db, search, crowd)
    rankings = (functools.partial(_by_epfd_db, search), printed)
    found = [
        _specific(search, tools, one, rankings) if search.receivers else [] for one in stations
    ]
    idle = tuple(number for number, own in enumerate(found) if not own)
    if len(idle) == len(stations):
        lat_deg, lon_deg = stations[0].site_deg or (0.0, 0.0)
        return WorstCase(Geometry(lat_deg, lon_deg, lon_deg), None, idle_stations=idle)
    best, rival = (
        max(winners, key=lambda one: one.score)
        for winners in zip(*filter(None, found), strict=True)
    )
    at, there = best.geometry, rival.geometry
    own_db = printed(Candidates(*np.array([[at.lat_deg], [at.lon_deg], [at.gso_lon_deg]])))[0]
    wins_both = best.eirp_db + own_db >= rival.score / SCORES_PER_DB - _TIE_WEIGHT * _SAME_CROWD_DB
    second = (there.lat_deg, there.lon_deg, there.gso_lon_deg, _single_entry_db(search, rival))
    return WorstCase(
        at,
        _single_entry_db(search, best),
        idle_stations=idle,
        as_printed=None if wins_both else second,
    )


def _by_epfd_db(search: UplinkSearch, candidates: Candidates) -> Floats:
    return _co_frequency_db(search, candidates.lat_deg) + _aggregate_db(search, candidates)


def _as_printed_db(search: UplinkSearch, crowd: Crowd, candidates: Candidates) -> Floats:
    """10 log N_co alone, for candidates at one site. That leaves like stations tied, and the whole
    arc. A tie goes to where the stations in the beam add most, so never by their order."""
    site_deg = float(candidates.lat_deg[0]), float(candidates.lon_deg[0])
    crowd_db = crowd.level_db(site_deg, candidates.delta_long_deg)
    return _co_frequency_db(search, candidates.lat_deg) + _TIE_WEIGHT * crowd_db


def _satellite_served(
    search: UplinkSearch, tools: Tools, mask: StationMask, at: Geometry
) -> tuple[int, float, float]:
    """For the longitude shift of D3 and D3.3.3: the first satellite of the shell that gave the
    worst case, and the latitude and longitude at which the station was pointing at it."""
    shells, elevation = search.shells, search.band.parameters.min_elevation_deg
    station, gso = geo.position_km(at.lat_deg, at.lon_deg), geo.gso_km(at.gso_lon_deg)
    if isinstance(mask, PointingMask):
        _, line, shell = loudest_pointing(mask, at, shells, elevation, search.pointing_step_deg)
    else:
        nearest = [
            nearest_pointing(station[None], gso[None], orbit, zone, elevation, tools.solver)
            for orbit, zone in shells
        ]
        shell = int(np.argmin([angle_deg[0] for angle_deg, _ in nearest]))
        line = nearest[shell][1][0]
    members = zip(search.receivers, search.zones, strict=True)
    satellite = next(one for one, zone in members if (one.orbit, zone) == shells[shell])
    place = place_on_orbit_km(station, line, satellite.orbit)
    lat_deg, lon_deg = float(geo.latitude_deg(place)), float(geo.longitude_deg(place))
    return search.satellites.index(satellite), lat_deg, lon_deg


def _typical(search: UplinkSearch, tools: Tools, station: Station) -> _Found | None:
    """WCGA_UP_General: boresights over the field of view of the GSO satellite."""
    mask, widest_deg, step_deg = station.mask, search.coverage.boresight_deg, search.step_deg
    rings = int(widest_deg / step_deg)
    thetas: list[Floats] = [np.zeros(1)]
    phis = [np.zeros(1)]
    for ring in range(1, rings + 1):
        stride_deg = step_deg * rings / ring
        thetas.append(stride_deg * np.arange(max(16, int(360 / stride_deg + 1e-9)), dtype=float))
        phis.append(np.full(len(thetas[-1]), widest_deg * ring / rings))
    gso_lon_deg = _dwelling_longitude_deg(search) if search.on_tracks else 0.0
    points = geo.ground_point_km(
        geo.gso_km(gso_lon_deg), np.concatenate(thetas), np.concatenate(phis)
    )
    candidates = Candidates(
        geo.latitude_deg(points), geo.longitude_deg(points), np.full(len(points), gso_lon_deg)
    )
    candidates = candidates.where(search.band.parameters.serves(candidates.lat_deg))
    if not search.on_tracks:
        found = _over_shells(
            search, tools, mask, candidates, [functools.partial(_by_epfd_db, search)]
        )
        return found[0] if found else None
    # The score of D3.2.3.4 has no term for the geometry. Among equal scores, the boresight with
    # the greatest aggregate is taken.
    aggregate = np.rint(_aggregate_db(search, candidates) * SCORES_PER_DB)
    candidates = candidates.where(np.argsort(-aggregate, kind="stable"))
    added_db = _co_frequency_db(search, candidates.lat_deg)
    return _found(
        mask, candidates, added_db, *tools.best_on_tracks(search, mask, candidates, added_db)
    )


def _dwelling_longitude_deg(search: UplinkSearch) -> float:
    """S.1503-4: the mean longitude of the satellite that is within 1° of its own for longest."""
    times_s = np.linspace(0, search.repeat_s, 4096, endpoint=False)
    best = (-1, 0.0)
    for satellite in search.receivers:
        lons = geo.longitude_deg(Motion.of([satellite], search.timing.run_s).positions_km(times_s))
        mean_deg = float(np.angle(np.exp(1j * np.radians(lons)).sum(), deg=True))
        best = max(
            best,
            (int((np.abs(geo.wrap_deg(lons - mean_deg)) <= 1).sum()), mean_deg),
            key=lambda one: one[0],
        )
    return best[1]


def _co_frequency_db(search: UplinkSearch, lat_deg: Numbers) -> Floats:
    return to_db(search.band.parameters.max_co_freq.nearest(lat_deg))


def _aggregate_db(search: UplinkSearch, candidates: Candidates) -> Floats:
    """The F672 term of D3.2.3.1. It ranks boresights and is no part of any epfd.

    F672 sums a grid, and favours the slant footprints that hold most of it. A station that stands
    alone has only its spreading loss, which favours the opposite.
    """
    stations, gso = candidates.stations_km, geo.gso_km(candidates.gso_lon_deg)
    distance_km = 0.0 if search.band.stations[0].site_deg else spacing_km(search.band.parameters)
    if distance_km == 0:
        return -geo.spreading_db(geo.norm(stations - gso))
    chi_deg = np.minimum(geo.angle_between_deg(stations, gso), search.coverage.geocentric_deg)
    fit_db = f672_db(search.pattern.beamwidth_deg, chi_deg)
    if search.readings.f672 == "printed":
        return (distance_km / 100) ** 2 * fit_db
    return fit_db - 20 * math.log10(distance_km / 100)


def _over_shells(
    search: UplinkSearch,
    tools: Tools,
    mask: StationMask,
    candidates: Candidates,
    rankings: Sequence[Ranking],
) -> list[_Found]:
    """CheckCaseUpGeneral: a satellite may be anywhere in its shell. The winner of each ranking, or
    none at all."""
    if not len(candidates.lat_deg):
        return []
    if isinstance(mask, PointingMask):
        found = (
            _found(mask, candidates, db, *tools.best_pointing(search, mask, candidates, db))
            for db in (ranking(candidates) for ranking in rankings)
        )
        return list(filter(None, found))
    stations, gso = candidates.stations_km, geo.gso_km(candidates.gso_lon_deg)
    eirp_db = np.full(len(stations), -np.inf)
    for orbit, zone in search.shells:
        angle_deg, _ = nearest_pointing(
            stations, gso, orbit, zone, search.band.parameters.min_elevation_deg, tools.solver
        )
        level_db = np.where(
            np.isfinite(angle_deg), mask.eirp_db(candidates.lat_deg, angle_deg), -np.inf
        )
        eirp_db = np.maximum(eirp_db, level_db)
    return _first_highest(mask, candidates, rankings, eirp_db)


def _first_highest(
    mask: StationMask, candidates: Candidates, rankings: Sequence[Ranking], eirp_db: Floats
) -> list[_Found]:
    found = []
    for ranking in rankings if np.isfinite(eirp_db).any() else ():
        added_db = ranking(candidates)
        index = int(np.rint((eirp_db + added_db) * SCORES_PER_DB).argmax())
        found.append(_found(mask, candidates, added_db, index, float(eirp_db[index])))
    return list(filter(None, found))


def _found(
    mask: StationMask, candidates: Candidates, added_db: Floats, index: int, eirp_db: float
) -> _Found | None:
    if index < 0:
        return None
    eirp_db += mask.scale_db(BASE_BANDWIDTH_KHZ)
    lat_deg, lon_deg, gso_lon_deg = (float(column[index]) for column in candidates)
    geometry = Geometry(lat_deg, lon_deg, float(geo.wrap_deg(gso_lon_deg)))
    return _Found(round((eirp_db + added_db[index]) * SCORES_PER_DB), geometry, eirp_db)


def _specific(
    search: UplinkSearch, tools: Tools, station: Station, rankings: Sequence[Ranking]
) -> list[_Found]:
    """One specific station. ES_LAT_MIN and ES_LAT_MAX bound only the grid of typical ones."""
    site = station.site_deg
    assert site is not None
    if (
        abs(site[0]) >= HIGHEST_STATION_DEG
        or search.band.parameters.max_co_freq.nearest(site[0]) < 1
    ):
        return []
    if not search.repeat_s:
        return _specific_drifting(search, tools, station.mask, site, rankings)
    # D3.2.3.4 keeps the GSO satellite above the edge of its coverage. A station that never works
    # with it so high would go unexamined, so its search then runs to the horizon.
    edge_deg = gso_min_elevation_deg(search.frequency_mhz)
    found = _specific_repeating(search, tools, station.mask, site, rankings, edge_deg)
    return found or _specific_repeating(search, tools, station.mask, site, rankings, 0.0)


def _arc_is_high(candidates: Candidates, lowest_deg: float) -> Bools:
    return geo.station_angles_deg(candidates.stations_km, geo.gso_km(candidates.gso_lon_deg))[
        1
    ] >= max(lowest_deg, 1e-6)


def _specific_drifting(
    search: UplinkSearch,
    tools: Tools,
    mask: StationMask,
    site: tuple[float, float],
    rankings: Sequence[Ranking],
) -> list[_Found]:
    """WCGA_UP_SpecificES_NonRepeating: GSO satellites along the arc that the station sees."""
    reach_deg = math.degrees(
        math.acos(EARTH_RADIUS_KM / GSO_RADIUS_KM / math.cos(math.radians(site[0])))
    )
    offsets_deg = np.linspace(
        -reach_deg, reach_deg, 2 * max(1, int(reach_deg / search.step_deg)) + 1
    )
    candidates = Candidates(*np.broadcast_arrays(*site, site[1] + offsets_deg))
    return _over_shells(
        search, tools, mask, candidates.where(_arc_is_high(candidates, 0.0)), rankings
    )


def eligible_on_tracks(
    search: UplinkSearch,
    site_deg: tuple[float, float],
    positions: Floats,
    high: Bools,
    solver: geo.Solver,
) -> tuple[Floats, geo.ArcAngle]:
    """The positions at which a station may work with a satellite, in order of time, and their α."""
    parameters, station = search.band.parameters, geo.position_km(*site_deg)
    steps, satellites = np.nonzero(high & geo.above_horizon(station, positions))
    seen = positions[steps, satellites]
    azimuth, elevation = geo.station_angles_deg(station, seen)
    clear = elevation >= parameters.min_elevation_deg.at(site_deg[0], azimuth)
    seen, satellites = seen[clear], satellites[clear]
    alpha = geo.alpha(station, seen, solver)
    zone = geo.x_angle(station, seen, solver) if parameters.exclusion_angle == "X" else alpha
    alpha_0 = {curve: curve.linear(site_deg[0]) for curve in set(search.zones)}
    outside = np.abs(zone.angle_deg) >= np.array([alpha_0[c] for c in search.zones])[satellites]
    return seen[outside], geo.ArcAngle(*(column[outside] for column in alpha))


def _specific_repeating(
    search: UplinkSearch,
    tools: Tools,
    mask: StationMask,
    site: tuple[float, float],
    rankings: Sequence[Ranking],
    lowest_deg: float,
) -> list[_Found]:
    """WCGA_UP_SpecificES_Repeating: the GSO satellite is at the arc point that gives α."""
    found = []
    for positions, high in search.tracks():
        seen, alpha = eligible_on_tracks(search, site, positions, high, tools.solver)
        candidates = Candidates(*np.broadcast_arrays(*site, alpha.arc_lon_deg))
        if isinstance(mask, PointingMask):
            pointing = geo.station_angles_deg(geo.position_km(*site), seen)
            eirp_db = mask.eirp_db(site[0], *pointing, candidates.delta_long_deg)
        else:
            eirp_db = mask.eirp_db(site[0], np.abs(alpha.angle_deg))
        eirp_db[~_arc_is_high(candidates, lowest_deg)] = -np.inf
        found.append(_first_highest(mask, candidates, rankings, eirp_db))
    by_ranking = zip(*filter(None, found), strict=True)
    return [max(winners, key=lambda one: one.score) for winners in by_ranking]
