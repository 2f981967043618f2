"""The uplink search for specific stations (D3.2.3.4, D3.2.3.5)."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.search.common import (
    WorstCase,
    gso_min_elevation_deg,
)
from reference_engine.examination.search.crowd import Crowd
from reference_engine.examination.search.f672 import f672_db
from reference_engine.examination.search.uplink import (
    HIGHEST_STATION_DEG,
    SCORES_PER_DB,
    Candidates,
    Tools,
    UplinkSearch,
)
from reference_engine.examination.search.uplink_scores import (
    TIE_WEIGHT,
    Finding,
    Found,
    Ranking,
    by_epfd_db,
    co_frequency_db,
    contenders,
    first_highest,
    over_shells,
    single_entry_db,
)
from reference_engine.filed.masks import PointingMask, StationMask
from reference_engine.filed.model import Geometry
from reference_engine.physics import geometry as geo

_STATIONS_IN_A_PART = 8
_MOST_RUNNERS_UP = 48
_BIN_DB = 0.1

# The readings of which stations and GSO positions are candidates. Each has its own winners, so that
# what one reading admits cannot displace the winner of another.
_ADMITTED, _BEYOND_COVERAGE, _TO_THE_HORIZON, _ANYWHERE_COVERED, _UNSERVED = range(5)
_AMONG = (
    "",
    " among the stations beyond the edge of coverage",
    " with the GSO satellite down to the horizon",
    " with the GSO satellite anywhere within the edge of coverage",
    " among the stations outside ES_LAT_MIN to ES_LAT_MAX",
)
_INSIDE_DEG = 1e-6  # of the edge of coverage, lest rounding put a position beyond it


def _groups(search: UplinkSearch) -> int:
    return -(-len(search.band.stations) // _STATIONS_IN_A_PART)


class Specific:
    """The printed score has no spreading loss, but D3 asks for the highest epfd, and on drifting
    tracks the score may be read with F672. Each ranking can miss a failure that another finds, so
    the winners of all are returned."""

    def __init__(self, search: UplinkSearch, tools: Tools) -> None:
        self._search, self._tools = search, tools
        self._crowd = crowd = Crowd(search.band, set(search.zones), search.pattern)
        self._rankings: list[Ranking] = [
            functools.partial(by_epfd_db, search),
            functools.partial(_as_printed_db, search, crowd),
        ]
        if not search.repeat_s:
            self._rankings.append(functools.partial(_with_f672_db, search, crowd))

    @staticmethod
    def parts(search: UplinkSearch) -> int:
        return _groups(search) * (len(search.spans) if search.repeat_s else 1)

    def searcher(self) -> Callable[[int], Iterator[Finding]]:
        return self._findings

    def _findings(self, part: int) -> Iterator[Finding]:
        """D3.2.3.5 drops a station outside ES_LAT_MIN to ES_LAT_MAX, but it still transmits."""
        search, tools, rankings = self._search, self._tools, self._rankings
        turn, group = divmod(part, _groups(search))
        track = search.track(search.spans[turn]) if search.repeat_s else None
        numbered, first = list(enumerate(search.band.stations)), group * _STATIONS_IN_A_PART
        for number, station in numbered[first : first + _STATIONS_IN_A_PART]:
            site, caps = station.site_deg, search.band.parameters.max_co_freq
            assert site is not None
            if abs(site[0]) >= HIGHEST_STATION_DEG or caps.nearest(site[0]) < 1:
                continue
            if track:
                by_resort = _repeating(search, tools, station.mask, site, rankings, track)
            else:
                resort = _ADMITTED if search.band.parameters.serves(site[0]) else _UNSERVED
                candidates = _along_the_arc(search, site)
                by_resort = {resort: over_shells(search, tools, station.mask, candidates, rankings)}
            for resort, winners in by_resort.items():
                for ranking, found in enumerate(winners):
                    yield Finding(number, ranking, resort, turn, found)

    def worst_case(self, findings: Sequence[Finding]) -> WorstCase:
        search, working = self._search, {one.station for one in findings}
        idle = tuple(number for number in range(len(search.band.stations)) if number not in working)
        if not findings:
            lat_deg, lon_deg = search.band.stations[0].site_deg or (0.0, 0.0)
            return WorstCase(Geometry(lat_deg, lon_deg, lon_deg), None, idle_stations=idle)
        admitted = {one.station for one in findings if one.resort == _ADMITTED}
        findings = [
            one for one in findings if one.resort != _BEYOND_COVERAGE or one.station not in admitted
        ]
        cases: dict[Geometry, WorstCase] = {}
        for resort in sorted({one.resort for one in findings}):
            for found, how in self._contenders([one for one in findings if one.resort == resort]):
                entry_db, told = single_entry_db(search, found), how + _AMONG[resort]
                case = WorstCase(found.geometry, entry_db, idle_stations=idle, ranking=told)
                cases.setdefault(found.geometry, case)
        first, *rivals = cases.values()
        by_epfd = sorted((one.found for one in findings if not one.ranking), key=lambda f: -f.score)
        runners_up = tuple(dict.fromkeys(found.geometry for found in by_epfd))[:_MOST_RUNNERS_UP]
        return replace(first, rivals=tuple(rivals), runners_up=runners_up)

    def _contenders(self, findings: Sequence[Finding]) -> list[tuple[Found, str]]:
        winners = [
            max((one.found for one in findings if one.ranking == ranking), key=lambda f: f.score)
            for ranking in range(len(self._rankings))
        ]
        kept = contenders(winners, self._rankings)
        # D3 lets scores be rounded to 0.1 dB. Like stations on repeating tracks differ by less, and
        # only by where the samples fall, which must not choose a lone antenna over a farm.
        tied = (
            one.found
            for one in findings
            if winners[one.ranking].score - one.found.score < _BIN_DB * SCORES_PER_DB
        )
        busiest = max(tied, key=self._crowd_db)
        if self._crowd_db(busiest) > max(self._crowd_db(one) for one, _ in kept) + _BIN_DB:
            kept.append(
                (busiest, "by the stations in its beam, of those within 0.1 dB of the best")
            )
        return kept

    def _crowd_db(self, found: Found) -> float:
        at = found.geometry
        offset_deg = geo.wrap_deg(np.array([at.gso_lon_deg - at.lon_deg]))
        return float(self._crowd.level_db((at.lat_deg, at.lon_deg), offset_deg)[0])


def _as_printed_db(search: UplinkSearch, crowd: Crowd, candidates: Candidates) -> Floats:
    """10 log N_co alone, for candidates at one site. That leaves like stations tied, and the whole
    arc. A tie goes to where the stations in the beam add most, so never by their order."""
    site_deg = float(candidates.lat_deg[0]), float(candidates.lon_deg[0])
    crowd_db = crowd.level_db(site_deg, candidates.delta_long_deg)
    return co_frequency_db(search, candidates.lat_deg) + TIE_WEIGHT * crowd_db


def _with_f672_db(search: UplinkSearch, crowd: Crowd, candidates: Candidates) -> Floats:
    """CheckCaseUpGeneral with D_ES = 100, which leaves F672 as it is. Its fits stay smooth out to
    the horizon."""
    chi_deg = geo.angle_between_deg(candidates.stations_km, geo.gso_km(candidates.gso_lon_deg))
    fit_db = f672_db(search.f672_beamwidth_deg or search.pattern.beamwidth_deg, chi_deg)
    return _as_printed_db(search, crowd, candidates) + fit_db


def _arc_is_high(candidates: Candidates, lowest_deg: float) -> Bools:
    return geo.station_angles_deg(candidates.stations_km, geo.gso_km(candidates.gso_lon_deg))[
        1
    ] >= max(lowest_deg, 1e-6)


def _along_the_arc(search: UplinkSearch, site: tuple[float, float]) -> Candidates:
    """WCGA_UP_SpecificES_NonRepeating: GSO satellites along the arc that the station sees."""
    reach_deg = math.degrees(
        math.acos(EARTH_RADIUS_KM / GSO_RADIUS_KM / math.cos(math.radians(site[0])))
    )
    offsets_deg = np.linspace(
        -reach_deg, reach_deg, 2 * max(1, int(reach_deg / search.step_deg)) + 1
    )
    candidates = Candidates(*np.broadcast_arrays(*site, site[1] + offsets_deg))
    return candidates.where(_arc_is_high(candidates, 0.0))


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


def _repeating(
    search: UplinkSearch,
    tools: Tools,
    mask: StationMask,
    site: tuple[float, float],
    rankings: Sequence[Ranking],
    track: tuple[Floats, Bools],
) -> dict[int, list[Found]]:
    """WCGA_UP_SpecificES_Repeating: the winners of each resort.

    Its pseudo-code puts the GSO satellite at the arc point that gives α, however low. Its prose
    keeps it above the edge of coverage, which may drop a sample or move the satellite to that edge.
    For a mask of format A, α does not give the worst point, so the whole arc is tried.
    """
    seen, alpha = eligible_on_tracks(search, site, *track, tools.solver)
    if not len(seen):
        return {}
    edge_deg, station = gso_min_elevation_deg(search.frequency_mhz), geo.position_km(*site)
    at_alpha = Candidates(*np.broadcast_arrays(*site, alpha.arc_lon_deg))

    def winners(candidates: Candidates, eirp_db: Floats, lowest_deg: float) -> list[Found]:
        usable_db = np.where(_arc_is_high(candidates, lowest_deg), eirp_db, -np.inf)
        return first_highest(mask, candidates, rankings, usable_db)

    if isinstance(mask, PointingMask):
        rows = mask.nearest_rows(site[0], *geo.station_angles_deg(station, seen))
        alpha_db = mask.rows.at(rows, at_alpha.delta_long_deg)
        anywhere = _with_filed_offsets(_along_the_arc(search, site), mask)
        anywhere_db = mask.rows.at(np.unique(rows)[:, None], anywhere.delta_long_deg).max(axis=0)
    else:
        alpha_db = mask.eirp_db(site[0], np.abs(alpha.angle_deg))
        anywhere = _within_coverage(at_alpha, site, edge_deg)
        off_axis_deg = geo.angle_between_deg(
            seen - station, geo.gso_km(anywhere.gso_lon_deg) - station
        )
        moved = anywhere.gso_lon_deg != at_alpha.gso_lon_deg
        anywhere_db = np.where(moved, mask.eirp_db(site[0], off_axis_deg), alpha_db)
    admitted, lowest = winners(at_alpha, alpha_db, edge_deg), winners(at_alpha, alpha_db, 0.0)
    return {
        _ADMITTED: admitted,
        _BEYOND_COVERAGE: [] if admitted else lowest,
        _TO_THE_HORIZON: winners(anywhere, anywhere_db, 0.0)
        if isinstance(mask, PointingMask)
        else lowest,
        _ANYWHERE_COVERED: winners(anywhere, anywhere_db, edge_deg),
    }


def _within_coverage(
    candidates: Candidates, site: tuple[float, float], edge_deg: float
) -> Candidates:
    """Each GSO satellite that is lower than this is moved along the arc until it is not."""
    chi = math.radians(float(geo.coverage_angle_deg(GSO_RADIUS_KM, edge_deg)) - _INSIDE_DEG)
    reach_deg = math.degrees(math.acos(min(1, math.cos(chi) / math.cos(math.radians(site[0])))))
    offsets_deg = candidates.delta_long_deg
    edges_deg = site[1] + np.copysign(reach_deg, offsets_deg)
    return candidates._replace(
        gso_lon_deg=np.where(np.abs(offsets_deg) > reach_deg, edges_deg, candidates.gso_lon_deg)
    )


def _with_filed_offsets(candidates: Candidates, mask: PointingMask) -> Candidates:
    """These at one site, and one at each DeltaLongES of the mask, where alone it can peak."""
    lat_deg, lon_deg = candidates.lat_deg[0], candidates.lon_deg[0]
    offsets_deg = np.union1d(candidates.delta_long_deg, mask.rows.angles_deg)
    return Candidates(*np.broadcast_arrays(lat_deg, lon_deg, lon_deg + offsets_deg))
