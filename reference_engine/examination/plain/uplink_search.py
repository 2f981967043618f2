"""The two uplink searches that S.1503-4 adds to D3.2.3, trying every case."""

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.search.common import nearest_bin
from reference_engine.examination.search.pointing import pointing_grid_deg, shell_latitude_deg
from reference_engine.examination.search.uplink import (
    SCORES_PER_DB,
    Candidates,
    Tools,
    UplinkSearch,
    eligible_on_tracks,
)
from reference_engine.filed.masks import EirpMask, PointingMask, sky_direction
from reference_engine.physics import geometry as geo


def _first_best(ranks: Floats, eirp_db: Floats) -> tuple[int, float]:
    if not np.isfinite(eirp_db).any():
        return -1, -np.inf
    return int(ranks.argmax()), float(eirp_db[ranks.argmax()])


def best_pointing(
    search: UplinkSearch, mask: PointingMask, candidates: Candidates, added_db: Floats
) -> tuple[int, float]:
    """The highest level over the directions in which a station may find a satellite."""
    azimuths, elevations = pointing_grid_deg(search.pointing_step_deg)
    eirp_db = np.full(len(added_db), -np.inf)
    for index, (lat_deg, delta_long_deg) in enumerate(
        zip(candidates.lat_deg, candidates.delta_long_deg, strict=True)
    ):
        station = geo.position_km(lat_deg, 0.0)
        lines = sky_direction(azimuths, elevations) @ np.array(geo.local_axes(station))
        alpha_deg = np.abs(geo.alpha(station, station + EARTH_RADIUS_KM * lines).angle_deg)
        usable = np.full(len(lines), False)
        for orbit, zone in search.shells:
            reachable = [
                np.abs(shell_latitude_deg(station, lines, EARTH_RADIUS_KM + height_km))
                <= orbit.top_latitude_deg
                for height_km in (orbit.apogee_km, orbit.perigee_km)
            ]
            usable |= reachable[0] & reachable[1] & (alpha_deg >= zone.linear(lat_deg))
        usable &= elevations >= search.band.parameters.min_elevation_deg.at(lat_deg, azimuths)
        levels_db = mask.eirp_db(lat_deg, azimuths[usable], elevations[usable], delta_long_deg)
        eirp_db[index] = levels_db.max(initial=-np.inf)
    return _first_best(np.rint((eirp_db + added_db) * SCORES_PER_DB), eirp_db)


def best_on_tracks(
    search: UplinkSearch, mask: EirpMask, candidates: Candidates, added_db: Floats
) -> tuple[int, float]:
    """The first station to reach the highest 0.1 dB bin over one repeat period."""
    eirp_db = np.full(len(added_db), -np.inf)
    for positions, high in search.tracks():
        for index, (lat_deg, lon_deg, gso_lon_deg) in enumerate(zip(*candidates, strict=True)):
            station = geo.position_km(lat_deg, lon_deg)
            seen, _ = eligible_on_tracks(
                search, (lat_deg, lon_deg), positions, high, geo.nearest_on_circle_rad
            )
            off_axis_deg = geo.angle_between_deg(seen - station, geo.gso_km(gso_lon_deg) - station)
            eirp_db[index] = mask.eirp_db(lat_deg, off_axis_deg).max(initial=eirp_db[index])
    index, _ = _first_best(bins := nearest_bin(eirp_db + added_db), eirp_db)
    return index, float(bins[index] / 10 - added_db[index]) if index >= 0 else -np.inf


TOOLS = Tools(geo.nearest_on_circle_rad, best_pointing, best_on_tracks)
