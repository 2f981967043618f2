"""The scores by which an uplink search ranks boresights (D3.2.3.1, D3.2.3.3)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.examination.decision.histogram import to_db
from reference_engine.examination.planning.stations import spacing_km, stations_per_site_db
from reference_engine.examination.search.f672 import f672_db
from reference_engine.examination.search.pointing import (
    nearest_pointing,
)
from reference_engine.examination.search.uplink import (
    SCORES_PER_DB,
    Candidates,
    Tools,
    UplinkSearch,
)
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
from reference_engine.filed.masks import PointingMask, StationMask
from reference_engine.filed.model import Geometry
from reference_engine.physics import geometry as geo

# Scales a second score until it can only settle a tie of the printed one.
TIE_WEIGHT = 1e-3
_SAME_DB = 0.01  # in that second score

_RANKINGS = (
    "by epfd (with the spreading loss)",
    "by e.i.r.p. and N_co alone (as D3.2.3 prints it)",
    "by e.i.r.p., N_co and F672 (as D3.2.3.5 can be read)",
)


class Found(NamedTuple):
    score: float
    geometry: Geometry
    eirp_db: float  # in the base bandwidth
    candidate: int


class Finding(NamedTuple):
    """What a part of a search found. Of those for one station, ranking and resort, the winner has
    the highest score, then the lowest turn."""

    station: int
    ranking: int
    resort: int
    turn: int
    found: Found


# What a ranking adds to the e.i.r.p. of each candidate, to make its score.
Ranking = Callable[[Candidates], Floats]


def single_entry_db(search: UplinkSearch, found: Found) -> float:
    at = found.geometry
    distance_km = geo.norm(geo.position_km(at.lat_deg, at.lon_deg) - geo.gso_km(at.gso_lon_deg))
    return float(found.eirp_db + stations_per_site_db(search.band) - geo.spreading_db(distance_km))


def contenders(winners: Sequence[Found], rankings: Sequence[Ranking]) -> list[tuple[Found, str]]:
    """The winner of each ranking, unless that of an earlier one scores as well by it."""
    kept: list[tuple[Found, str]] = []
    for winner, ranking, how in zip(winners, rankings, _RANKINGS, strict=False):
        to_match_db = winner.score / SCORES_PER_DB - TIE_WEIGHT * _SAME_DB
        if not any(
            one.eirp_db + ranking(Candidates(*np.array(astuple(one.geometry))[:, None]))[0]
            >= to_match_db
            for one, _ in kept
        ):
            kept.append((winner, how))
    return kept


def by_epfd_db(search: UplinkSearch, candidates: Candidates) -> Floats:
    return co_frequency_db(search, candidates.lat_deg) + aggregate_db(search, candidates)


def co_frequency_db(search: UplinkSearch, lat_deg: Numbers) -> Floats:
    return to_db(search.band.parameters.max_co_freq.nearest(lat_deg))


def aggregate_db(search: UplinkSearch, candidates: Candidates) -> Floats:
    """The F672 term of D3.2.3.1. It ranks boresights and is no part of any epfd.

    F672 sums a grid, and favours the slant footprints that hold most of it. A station that stands
    alone has only its spreading loss, which favours the opposite.
    """
    stations, gso = candidates.stations_km, geo.gso_km(candidates.gso_lon_deg)
    distance_km = 0.0 if search.band.stations[0].site_deg else spacing_km(search.band.parameters)
    if distance_km == 0:
        return -geo.spreading_db(geo.norm(stations - gso))
    chi_deg = np.minimum(geo.angle_between_deg(stations, gso), search.coverage.geocentric_deg)
    fit_db = f672_db(search.f672_beamwidth_deg or search.pattern.beamwidth_deg, chi_deg)
    if search.readings.f672 == "printed":
        return (distance_km / 100) ** 2 * fit_db
    return fit_db - 20 * math.log10(distance_km / 100)


def over_shells(
    search: UplinkSearch,
    tools: Tools,
    mask: StationMask,
    candidates: Candidates,
    rankings: Sequence[Ranking],
) -> list[Found]:
    """CheckCaseUpGeneral: a satellite may be anywhere in its shell. The winner of each ranking, or
    none at all."""
    if not len(candidates.lat_deg):
        return []
    if isinstance(mask, PointingMask):
        found = (
            found_at(mask, candidates, db, *tools.best_pointing(search, mask, candidates, db))
            for db in (ranking(candidates) for ranking in rankings)
        )
        return list(filter(None, found))
    stations, gso = candidates.stations_km, geo.gso_km(candidates.gso_lon_deg)
    eirp_db, elevation = np.full(len(stations), -np.inf), search.band.parameters.min_elevation_deg
    for orbit, zone in search.shells:
        angle_deg, _ = nearest_pointing(
            stations, gso, orbit, zone, elevation, tools.solver, search.zone_in_x
        )
        level_db = np.where(
            np.isfinite(angle_deg), mask.eirp_db(candidates.lat_deg, angle_deg), -np.inf
        )
        eirp_db = np.maximum(eirp_db, level_db)
    return first_highest(mask, candidates, rankings, eirp_db)


def first_highest(
    mask: StationMask, candidates: Candidates, rankings: Sequence[Ranking], eirp_db: Floats
) -> list[Found]:
    found = []
    for ranking in rankings if np.isfinite(eirp_db).any() else ():
        added_db = ranking(candidates)
        index = int(np.rint((eirp_db + added_db) * SCORES_PER_DB).argmax())
        found.append(found_at(mask, candidates, added_db, index, float(eirp_db[index])))
    return list(filter(None, found))


def found_at(
    mask: StationMask, candidates: Candidates, added_db: Floats, index: int, eirp_db: float
) -> Found | None:
    if index < 0:
        return None
    eirp_db += mask.scale_db(BASE_BANDWIDTH_KHZ)
    lat_deg, lon_deg, gso_lon_deg = (float(column[index]) for column in candidates)
    geometry = Geometry(lat_deg, lon_deg, float(geo.wrap_deg(gso_lon_deg)))
    return Found(round((eirp_db + added_db[index]) * SCORES_PER_DB), geometry, eirp_db, index)
