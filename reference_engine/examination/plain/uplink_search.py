"""The two uplink searches that S.1503-4 adds to D3.2.3, trying every case."""

from collections.abc import Callable

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.basics.stopping import stop_if_asked
from reference_engine.examination.planning.stations import eirp_towards_gso_db
from reference_engine.examination.search.common import nearest_bin
from reference_engine.examination.search.pointing import loudest_pointing
from reference_engine.examination.search.uplink import (
    SCORES_PER_DB,
    Candidates,
    Tools,
    UplinkSearch,
    Winner,
)
from reference_engine.examination.search.uplink_sites import eligible_on_tracks
from reference_engine.filed.masks import PointingMask, StationMask
from reference_engine.filed.model import Geometry
from reference_engine.physics import geometry as geo


def _first_best(ranks: Floats, eirp_db: Floats) -> tuple[int, float]:
    if not np.isfinite(eirp_db).any():
        return -1, -np.inf
    return int(ranks.argmax()), float(eirp_db[ranks.argmax()])


def best_pointing(
    search: UplinkSearch, mask: PointingMask, candidates: Candidates, added_db: Floats
) -> tuple[int, float]:
    """The highest level over the directions in which a station may find a satellite."""
    shells, elevation = search.shells, search.band.parameters.min_elevation_deg
    eirp_db = np.array(
        [
            loudest_pointing(mask, Geometry(*site), shells, elevation, search.pointing_step_deg)[0]
            for site in zip(*candidates, strict=True)
        ]
    )
    return _first_best(np.rint((eirp_db + added_db) * SCORES_PER_DB), eirp_db)


def on_tracks(
    search: UplinkSearch, mask: StationMask, candidates: Candidates, added_db: Floats
) -> Callable[[range], Winner]:
    """The first station to reach the highest 0.1 dB bin over a span of the repeat period."""

    def best_in(span: range) -> Winner:
        eirp_db, track = np.full(len(added_db), -np.inf), search.track(span)
        for index, (lat_deg, lon_deg, gso_lon_deg) in enumerate(zip(*candidates, strict=True)):
            stop_if_asked()
            seen, _ = eligible_on_tracks(
                search, (lat_deg, lon_deg), *track, geo.nearest_on_circle_rad
            )
            levels_db = eirp_towards_gso_db(mask, Geometry(lat_deg, lon_deg, gso_lon_deg), seen)
            eirp_db[index] = levels_db.max(initial=-np.inf)
        index, _ = _first_best(bins := nearest_bin(eirp_db + added_db), eirp_db)
        return index, float(bins[index] / 10 - added_db[index]) if index >= 0 else -np.inf

    return best_in


TOOLS = Tools(geo.nearest_on_circle_rad, best_pointing, on_tracks)
