"""The boresights and GSO positions that are tried for one specific station (D3.2.3.4, D3.2.3.5)."""

import math
from collections.abc import Sequence

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.search.common import (
    gso_min_elevation_deg,
)
from reference_engine.examination.search.uplink import (
    Candidates,
    Tools,
    UplinkSearch,
)
from reference_engine.examination.search.uplink_scores import (
    Found,
    Ranking,
    first_highest,
)
from reference_engine.filed.masks import PointingMask, StationMask
from reference_engine.physics import geometry as geo

# The readings of which stations and GSO positions are candidates. Each has its own winners, so that
# what one reading admits cannot displace the winner of another.
ADMITTED, BEYOND_COVERAGE, TO_THE_HORIZON, ANYWHERE_COVERED, UNSERVED = range(5)
AMONG = (
    "",
    " among the stations beyond the edge of coverage",
    " with the GSO satellite down to the horizon",
    " with the GSO satellite anywhere within the edge of coverage",
    " among the stations outside ES_LAT_MIN to ES_LAT_MAX",
)
_INSIDE_DEG = 1e-6  # of the edge of coverage, lest rounding put a position beyond it


def _arc_is_high(candidates: Candidates, lowest_deg: float) -> Bools:
    return geo.station_angles_deg(candidates.stations_km, geo.gso_km(candidates.gso_lon_deg))[
        1
    ] >= max(lowest_deg, 1e-6)


def along_the_arc(search: UplinkSearch, site: tuple[float, float]) -> Candidates:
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


def on_repeating_tracks(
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
        anywhere = _with_filed_offsets(along_the_arc(search, site), mask)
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
        ADMITTED: admitted,
        BEYOND_COVERAGE: [] if admitted else lowest,
        TO_THE_HORIZON: winners(anywhere, anywhere_db, 0.0)
        if isinstance(mask, PointingMask)
        else lowest,
        ANYWHERE_COVERED: winners(anywhere, anywhere_db, edge_deg),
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
