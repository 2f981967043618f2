"""The uplink search for specific stations (D3.2.3.4, D3.2.3.5)."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.search.common import (
    WorstCase,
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
    over_shells,
    single_entry_db,
)
from reference_engine.examination.search.uplink_sites import (
    ADMITTED,
    AMONG,
    BEYOND_COVERAGE,
    UNSERVED,
    along_the_arc,
    on_repeating_tracks,
)
from reference_engine.filed.model import Geometry
from reference_engine.physics import geometry as geo

_STATIONS_IN_A_PART = 8
_MOST_SITES = 48  # that are handed on as runners-up
_BIN_DB = 0.1
_NEAR_KM = (20, 100, 500)  # one farm, and stations that see much the same sky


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
                by_resort = on_repeating_tracks(search, tools, station.mask, site, rankings, track)
            else:
                resort = ADMITTED if search.band.parameters.serves(site[0]) else UNSERVED
                candidates = along_the_arc(search, site)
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
        admitted = {one.station for one in findings if one.resort == ADMITTED}
        findings = [
            one for one in findings if one.resort != BEYOND_COVERAGE or one.station not in admitted
        ]
        cases: dict[Geometry, WorstCase] = {}
        for resort in sorted({one.resort for one in findings}):
            for found, how in self._contenders([one for one in findings if one.resort == resort]):
                entry_db, told = single_entry_db(search, found), how + AMONG[resort]
                case = WorstCase(found.geometry, entry_db, idle_stations=idle, ranking=told)
                cases.setdefault(found.geometry, case)
        first, *rivals = cases.values()
        by_epfd = sorted((one for one in findings if not one.ranking), key=lambda f: -f.found.score)
        best_of: dict[tuple[float, float], dict[Geometry, None]] = {}
        for at in (one.found.geometry for one in by_epfd):
            best_of.setdefault((at.lat_deg, at.lon_deg), {})[at] = None
        runners_up = tuple(at for own in list(best_of.values())[:_MOST_SITES] for at in own)
        return replace(first, rivals=tuple(rivals), runners_up=runners_up)

    def _contenders(self, findings: Sequence[Finding]) -> list[tuple[Found, str]]:
        winners = [
            max((one.found for one in findings if one.ranking == ranking), key=lambda f: f.score)
            for ranking in range(len(self._rankings))
        ]
        kept = contenders(winners, self._rankings)
        # D3 lets scores be rounded to 0.1 dB. Like stations on repeating tracks differ by less, and
        # only by where the samples fall, which must not choose a lone antenna over a farm.
        tied = [
            one.found
            for one in findings
            if winners[one.ranking].score - one.found.score < _BIN_DB * SCORES_PER_DB
        ]
        tied.sort(key=self._crowd_db, reverse=True)
        sums: dict[str, Callable[[Found], float]] = {"in its beam": self._crowd_db}
        sums |= {f"within {km} km": functools.partial(self._near_db, km) for km in _NEAR_KM}
        for where, sum_db in sums.items():
            busiest = max(tied, key=sum_db)
            if sum_db(busiest) > max(sum_db(one) for one, _ in kept) + _BIN_DB:
                kept.append((busiest, f"by the stations {where} (of those tied to 0.1 dB)"))
        return kept

    def _near_db(self, within_km: float, found: Found) -> float:
        at = found.geometry
        return round(self._crowd.near_db((at.lat_deg, at.lon_deg), within_km), 6)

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
