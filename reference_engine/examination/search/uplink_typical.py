"""The uplink search for typical stations (D3.2.3.3)."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.planning.stations import may_stand, spacing_km
from reference_engine.examination.search.common import (
    WorstCase,
    radius_to_meet_km,
)
from reference_engine.examination.search.pointing import (
    loudest_pointing,
    nearest_pointing,
    place_on_orbit_km,
)
from reference_engine.examination.search.uplink import (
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
    aggregate_db,
    by_epfd_db,
    co_frequency_db,
    contenders,
    found_at,
    over_shells,
    single_entry_db,
)
from reference_engine.filed.masks import PointingMask, StationMask
from reference_engine.filed.model import Geometry, Satellite
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import Motion

_ON_TRACKS, _OVER_SHELLS = range(2)  # the rankings of a search on repeating tracks
_LEAST_RESULTANT = 0.5  # of a track's longitudes as unit vectors; one that circles has almost none
_NO_HIGHER_DB = 0.2  # two bins of the score on tracks


class Typical:
    """WCGA_UP_General: boresights over the field of view of the GSO satellite.

    S.1503-4 puts that satellite at the mean longitude of a repeating track. A track that circles
    the Earth has none, so rounding chooses one, which may be far from both loops of a Molniya
    orbit. The shells are then searched too, and their winner is a rival if it scores higher.
    """

    def __init__(self, search: UplinkSearch, tools: Tools) -> None:
        self._search, self._tools, self._mask = search, tools, search.band.stations[0].mask
        self._rankings: list[Ranking] = [functools.partial(by_epfd_db, search)]
        if not search.on_tracks and spacing_km(search.band.parameters) == 0:
            self._rankings.append(functools.partial(_as_printed_db, search))

    @staticmethod
    def parts(search: UplinkSearch) -> int:
        return len(search.spans) + 1 if search.on_tracks else 1

    def searcher(self) -> Callable[[int], Iterator[Finding]]:
        search, tools, mask = self._search, self._tools, self._mask

        def over_all_shells(rankings: Sequence[Ranking], first: int) -> Iterator[Finding]:
            winners = over_shells(search, tools, mask, _boresights(search, 0.0), rankings)
            return (Finding(0, ranking, 0, 0, one) for ranking, one in enumerate(winners, first))

        if not search.on_tracks:
            return lambda _: over_all_shells(self._rankings, 0)
        gso_lon_deg, resultant = _dwelling_longitude_deg(search)
        candidates = _boresights(search, gso_lon_deg)
        # The score of D3.2.3.4 has no term for the geometry. Among equal scores, the boresight with
        # the greatest aggregate is taken.
        aggregate = np.rint(aggregate_db(search, candidates) * SCORES_PER_DB)
        ordered = candidates.where(np.argsort(-aggregate, kind="stable"))
        added_db = co_frequency_db(search, ordered.lat_deg)
        best_in = tools.on_tracks(search, mask, ordered, added_db)

        def on_tracks(part: int) -> Iterator[Finding]:
            if part < len(search.spans):
                if found := found_at(mask, ordered, added_db, *best_in(search.spans[part])):
                    yield Finding(0, _ON_TRACKS, 0, found.candidate, found)
            elif resultant < _LEAST_RESULTANT:
                yield from over_all_shells(
                    [functools.partial(_as_printed_db, search)], _OVER_SHELLS
                )

        return on_tracks

    def worst_case(self, findings: Sequence[Finding]) -> WorstCase:
        if not findings:
            return WorstCase(Geometry(0.0, 0.0, 0.0), None)
        if self._search.on_tracks:
            return self._worst_on_tracks({one.ranking: one.found for one in findings})
        winners = [(findings[0].found, "")]
        if len(findings) > 1:
            winners = contenders([one.found for one in findings], self._rankings)
        first, *rivals = (replace(self._placed(found), ranking=how) for found, how in winners)
        return replace(first, rivals=tuple(rivals))

    def _worst_on_tracks(self, winners: dict[int, Found]) -> WorstCase:
        search, flown, rival = self._search, winners.get(_ON_TRACKS), winners.get(_OVER_SHELLS)
        if flown is None:
            return self._placed(winners[_OVER_SHELLS])
        printed = WorstCase(flown.geometry, single_entry_db(search, flown))  # at real longitudes
        if rival is None or _sent_db(search, rival) <= _sent_db(search, flown) + _NO_HIGHER_DB:
            return printed
        anywhere = replace(self._placed(rival), ranking="at any longitude (as for drifting tracks)")
        return replace(printed, ranking="at the mean longitude of a track", rivals=(anywhere,))

    def _placed(self, found: Found) -> WorstCase:
        search, at = self._search, found.geometry
        satellite, place_km = _satellite_served(search, self._tools, self._mask, at)
        return WorstCase(
            at,
            single_entry_db(search, found),
            search.satellites.index(satellite),
            float(geo.latitude_deg(place_km)),
            float(geo.longitude_deg(place_km)),
            satellite_radius_km=radius_to_meet_km(satellite.orbit, place_km),
        )


def _sent_db(search: UplinkSearch, found: Found) -> float:
    return found.eirp_db + float(co_frequency_db(search, found.geometry.lat_deg))


def _as_printed_db(search: UplinkSearch, candidates: Candidates) -> Floats:
    """With no spacing, or on tracks, the printed score has no F672. It then settles ties alone."""
    ties_db = TIE_WEIGHT * aggregate_db(search, candidates)
    return co_frequency_db(search, candidates.lat_deg) + ties_db


def _boresights(search: UplinkSearch, gso_lon_deg: float) -> Candidates:
    widest_deg, step_deg = search.coverage.boresight_deg, search.step_deg
    rings = int(widest_deg / step_deg)
    thetas: list[Floats] = [np.zeros(1)]
    phis = [np.zeros(1)]
    for ring in range(1, rings + 1):
        stride_deg = step_deg * rings / ring
        thetas.append(stride_deg * np.arange(max(16, int(360 / stride_deg + 1e-9)), dtype=float))
        phis.append(np.full(len(thetas[-1]), widest_deg * ring / rings))
    points = geo.ground_point_km(
        geo.gso_km(gso_lon_deg), np.concatenate(thetas), np.concatenate(phis)
    )
    candidates = Candidates(
        geo.latitude_deg(points), geo.longitude_deg(points), np.full(len(points), gso_lon_deg)
    )
    return candidates.where(may_stand(search.band, search.satellites, candidates.lat_deg))


def _dwelling_longitude_deg(search: UplinkSearch) -> tuple[float, float]:
    """S.1503-4: the mean longitude of the satellite that is within 1° of its own for longest. With
    it, the length of that mean as a vector: 1 for a satellite that never leaves it."""
    times_s = np.linspace(0, search.repeat_s, 4096, endpoint=False)
    longest, best = -1, (0.0, 0.0)
    for satellite in search.receivers:
        lons = geo.longitude_deg(Motion.of([satellite], search.timing.run_s).positions_km(times_s))
        mean = np.exp(1j * np.radians(lons)).mean()
        mean_deg = float(np.angle(mean, deg=True))
        if (near := int((np.abs(geo.wrap_deg(lons - mean_deg)) <= 1).sum())) > longest:
            longest, best = near, (mean_deg, float(abs(mean)))
    return best


def _satellite_served(
    search: UplinkSearch, tools: Tools, mask: StationMask, at: Geometry
) -> tuple[Satellite, Floats]:
    """For the longitude shift of D3 and D3.3.3: the first satellite of the shell that gave the
    worst case, and the place at which the station was pointing at it."""
    shells, elevation = search.shells, search.band.parameters.min_elevation_deg
    station, gso = geo.position_km(at.lat_deg, at.lon_deg), geo.gso_km(at.gso_lon_deg)
    if isinstance(mask, PointingMask):
        _, line, shell = loudest_pointing(mask, at, shells, elevation, search.pointing_step_deg)
    else:
        nearest = [
            nearest_pointing(
                station[None], gso[None], orbit, zone, elevation, tools.solver, search.zone_in_x
            )
            for orbit, zone in shells
        ]
        shell = int(np.argmin([angle_deg[0] for angle_deg, _ in nearest]))
        line = nearest[shell][1][0]
    members = zip(search.receivers, search.zones, strict=True)
    satellite = next(one for one, zone in members if (one.orbit, zone) == shells[shell])
    return satellite, place_on_orbit_km(station, line, satellite.orbit)
