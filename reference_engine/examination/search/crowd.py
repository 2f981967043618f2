"""Roughly what all the specific stations of an uplink add together, for a beam aimed at one."""

from collections.abc import Collection

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.decision.histogram import to_db
from reference_engine.examination.planning.stations import receive_gain_db
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
from reference_engine.filed.masks import PointingMask, StationMask
from reference_engine.filed.model import Geometry, UplinkBand
from reference_engine.filed.operating import Curve
from reference_engine.physics import geometry as geo
from reference_engine.physics.antennas import Pattern

_OFFSETS_DEG = np.arange(-82.0, 83.0)  # of the GSO satellite from the boresight


class Crowd:
    """It settles ties between boresights, and is no part of any epfd."""

    def __init__(self, band: UplinkBand, zones: Collection[Curve], pattern: Pattern) -> None:
        lats, lons = np.array([station.site_deg for station in band.stations], dtype=float).T
        levels_db = np.array(
            [_eirp_db(one.mask, lat, zones) for one, lat in zip(band.stations, lats, strict=True)]
        )
        self._pattern, self._sites_km = pattern, geo.position_km(lats, lons)
        self._powers = band.parameters.max_co_freq.nearest(lats) * 10 ** (levels_db / 10)
        self._along_the_arc: dict[tuple[float, float], Floats] = {}

    def level_db(self, site_deg: tuple[float, float], delta_long_deg: Floats) -> Floats:
        if site_deg not in self._along_the_arc:
            aims = (Geometry(*site_deg, site_deg[1] + offset) for offset in _OFFSETS_DEG)
            self._along_the_arc[site_deg] = to_db(np.array([self._power(aim) for aim in aims]))
        seen = np.isfinite(levels_db := self._along_the_arc[site_deg])
        if not seen.any():
            return np.zeros(len(delta_long_deg))
        return np.asarray(np.interp(delta_long_deg, _OFFSETS_DEG[seen], levels_db[seen]))

    def near_db(self, site_deg: tuple[float, float], within_km: float) -> float:
        """The stations so near a site, whatever the beam. The nearer they are, the more surely
        they all point at the edge of the zone at once, as the sum over the beam supposes."""
        near = geo.norm(self._sites_km - geo.position_km(*site_deg)) <= within_km
        return float(to_db(self._powers[near].sum()))

    def _power(self, aim: Geometry) -> float:
        loss_db = geo.spreading_db(geo.norm(self._sites_km - geo.gso_km(aim.gso_lon_deg)))
        path_db = receive_gain_db(aim, self._pattern, self._sites_km) - loss_db
        return float(self._powers @ 10 ** (path_db / 10))


def _eirp_db(mask: StationMask, lat_deg: float, zones: Collection[Curve]) -> float:
    """At the edge of the zone; or the highest level, where a mask has no off-axis angle."""
    if isinstance(mask, PointingMask):
        level_db = mask.rows.levels_db.max()
    else:
        zone_deg = min((float(zone.linear(lat_deg)) for zone in zones), default=0.0)
        level_db = mask.eirp_db(lat_deg, zone_deg)
    return float(level_db) + mask.scale_db(BASE_BANDWIDTH_KHZ)
