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
    table_8_beamwidth_deg,
)
from reference_engine.examination.search.crowd import Crowd
from reference_engine.examination.search.f672 import f672_db
from reference_engine.examination.search.uplink import (
    HIGHEST_STATION_DEG,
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
_AMONG = ("", " among the stations beyond the edge of coverage")  # by resort


def _groups(search: UplinkSearch) -> int:
    return -(-len(search.band.stations) // _STATIONS_IN_A_PART)


class Specific:
    """The printed score has no spreading loss, but D3 asks for the highest epfd, and on drifting
    tracks the score may be read with F672. Each ranking can miss a failure that another finds, so
    the winners of all are returned."""

    def __init__(self, search: UplinkSearch, tools: Tools) -> None:
        self._search, self._tools = search, tools
        crowd = Crowd(search.band, set(search.zones), search.pattern)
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
        """ES_LAT_MIN and ES_LAT_MAX bound only the grid of typical stations."""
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
                resort, winners = _repeating(search, tools, station.mask, site, rankings, track)
            else:
                resort, winners = 0, _drifting(search, tools, station.mask, site, rankings)
            for ranking, found in enumerate(winners):
                yield Finding(number, ranking, resort, turn, found)

    def worst_case(self, findings: Sequence[Finding]) -> WorstCase:
        search, working = self._search, {one.station for one in findings}
        idle = tuple(number for number in range(len(search.band.stations)) if number not in working)
        if not findings:
            lat_deg, lon_deg = search.band.stations[0].site_deg or (0.0, 0.0)
            return WorstCase(Geometry(lat_deg, lon_deg, lon_deg), None, idle_stations=idle)
        # Scores are comparable only within one resort: a station that was searched to the horizon
        # must not displace those that D3.2.3.4 admits.
        first, *rivals = (
            WorstCase(
                found.geometry,
                single_entry_db(search, found),
                idle_stations=idle,
                ranking=how + _AMONG[resort],
            )
            for resort in sorted({one.resort for one in findings})
            for found, how in self._contenders([one for one in findings if one.resort == resort])
        )
        return replace(first, rivals=tuple(rivals))

    def _contenders(self, findings: Sequence[Finding]) -> list[tuple[Found, str]]:
        winners = [
            max((one.found for one in findings if one.ranking == ranking), key=lambda f: f.score)
            for ranking in range(len(self._rankings))
        ]
        return contenders(winners, self._rankings)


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
    fit_db = f672_db(table_8_beamwidth_deg(search.frequency_mhz), chi_deg)
    return _as_printed_db(search, crowd, candidates) + fit_db


def _arc_is_high(candidates: Candidates, lowest_deg: float) -> Bools:
    return geo.station_angles_deg(candidates.stations_km, geo.gso_km(candidates.gso_lon_deg))[
        1
    ] >= max(lowest_deg, 1e-6)


def _drifting(
    search: UplinkSearch,
    tools: Tools,
    mask: StationMask,
    site: tuple[float, float],
    rankings: Sequence[Ranking],
) -> list[Found]:
    """WCGA_UP_SpecificES_NonRepeating: GSO satellites along the arc that the station sees."""
    reach_deg = math.degrees(
        math.acos(EARTH_RADIUS_KM / GSO_RADIUS_KM / math.cos(math.radians(site[0])))
    )
    offsets_deg = np.linspace(
        -reach_deg, reach_deg, 2 * max(1, int(reach_deg / search.step_deg)) + 1
    )
    candidates = Candidates(*np.broadcast_arrays(*site, site[1] + offsets_deg))
    return over_shells(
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


def _repeating(
    search: UplinkSearch,
    tools: Tools,
    mask: StationMask,
    site: tuple[float, float],
    rankings: Sequence[Ranking],
    track: tuple[Floats, Bools],
) -> tuple[int, list[Found]]:
    """WCGA_UP_SpecificES_Repeating: the GSO satellite is at the arc point that gives α.

    D3.2.3.4 keeps it above the edge of its coverage. A station that never works with it so high
    would go unexamined, so as a last resort the search runs to the horizon.
    """
    seen, alpha = eligible_on_tracks(search, site, *track, tools.solver)
    candidates = Candidates(*np.broadcast_arrays(*site, alpha.arc_lon_deg))
    if isinstance(mask, PointingMask):
        pointing = geo.station_angles_deg(geo.position_km(*site), seen)
        eirp_db = mask.eirp_db(site[0], *pointing, candidates.delta_long_deg)
    else:
        eirp_db = mask.eirp_db(site[0], np.abs(alpha.angle_deg))
    for resort, lowest_deg in enumerate((gso_min_elevation_deg(search.frequency_mhz), 0.0)):
        usable_db = np.where(_arc_is_high(candidates, lowest_deg), eirp_db, -np.inf)
        if winners := first_highest(mask, candidates, rankings, usable_db):
            return resort, winners
    return 0, []
