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


class Typical:
    """WCGA_UP_General: boresights over the field of view of the GSO satellite."""

    def __init__(self, search: UplinkSearch, tools: Tools) -> None:
        self._search, self._tools, self._mask = search, tools, search.band.stations[0].mask
        self._rankings: list[Ranking] = [functools.partial(by_epfd_db, search)]
        if not search.on_tracks and spacing_km(search.band.parameters) == 0:
            self._rankings.append(functools.partial(_as_printed_db, search))

    @staticmethod
    def parts(search: UplinkSearch) -> int:
        return len(search.spans) if search.on_tracks else 1

    def searcher(self) -> Callable[[int], Iterator[Finding]]:
        search, tools, mask = self._search, self._tools, self._mask
        candidates = _boresights(search)

        def over_all_shells(_: int) -> Iterator[Finding]:
            winners = over_shells(search, tools, mask, candidates, self._rankings)
            return (Finding(0, ranking, 0, 0, one) for ranking, one in enumerate(winners))

        if not search.on_tracks:
            return over_all_shells
        # The score of D3.2.3.4 has no term for the geometry. Among equal scores, the boresight with
        # the greatest aggregate is taken.
        aggregate = np.rint(aggregate_db(search, candidates) * SCORES_PER_DB)
        ordered = candidates.where(np.argsort(-aggregate, kind="stable"))
        added_db = co_frequency_db(search, ordered.lat_deg)
        best_in = tools.on_tracks(search, mask, ordered, added_db)

        def on_tracks(part: int) -> Iterator[Finding]:
            if found := found_at(mask, ordered, added_db, *best_in(search.spans[part])):
                yield Finding(0, 0, 0, found.candidate, found)

        return on_tracks

    def worst_case(self, findings: Sequence[Finding]) -> WorstCase:
        if not findings:
            return WorstCase(Geometry(0.0, 0.0, 0.0), None)
        winners = [(findings[0].found, "")]
        if len(findings) > 1:
            winners = contenders(findings[0].found, findings[1].found, self._rankings[1])
        first, *rivals = (replace(self._placed(found), ranking=how) for found, how in winners)
        return replace(first, rivals=tuple(rivals))

    def _placed(self, found: Found) -> WorstCase:
        search, at = self._search, found.geometry
        if search.on_tracks:  # the longitudes are already real ones
            return WorstCase(at, single_entry_db(search, found))
        satellite, place_km = _satellite_served(search, self._tools, self._mask, at)
        return WorstCase(
            at,
            single_entry_db(search, found),
            search.satellites.index(satellite),
            float(geo.latitude_deg(place_km)),
            float(geo.longitude_deg(place_km)),
            satellite_radius_km=radius_to_meet_km(satellite.orbit, place_km),
        )


def _as_printed_db(search: UplinkSearch, candidates: Candidates) -> Floats:
    """With no spacing, F672 drops out of the printed score. A tie goes to the nearer station."""
    ties_db = TIE_WEIGHT * aggregate_db(search, candidates)
    return co_frequency_db(search, candidates.lat_deg) + ties_db


def _boresights(search: UplinkSearch) -> Candidates:
    widest_deg, step_deg = search.coverage.boresight_deg, search.step_deg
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
    return candidates.where(may_stand(search.band, search.satellites, candidates.lat_deg))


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
            nearest_pointing(station[None], gso[None], orbit, zone, elevation, tools.solver)
            for orbit, zone in shells
        ]
        shell = int(np.argmin([angle_deg[0] for angle_deg, _ in nearest]))
        line = nearest[shell][1][0]
    members = zip(search.receivers, search.zones, strict=True)
    satellite = next(one for one, zone in members if (one.orbit, zone) == shells[shell])
    return satellite, place_on_orbit_km(station, line, satellite.orbit)
