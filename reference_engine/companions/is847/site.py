"""IS.847-1, § 6: the distances around one site, for one kind of terrestrial station."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.companions.is847 import horizon, maps, mode1, mode2
from reference_engine.companions.is847.criteria import Criteria
from reference_engine.companions.is847.study import Site, Study


@dataclass(frozen=True)
class Scatter:
    """Mode 2."""

    required_loss_db: float  # eq. (18)
    table_5_db: float
    called_for: bool  # by § 4: the loss exceeds Table 5 by more than ΔG
    rain_rate_mm_h: float
    rain_height_km: float
    radius_km: float  # by Appendix 2, whether or not § 4 calls for it
    circles: tuple[mode2.Circle, ...]  # those that the contour uses


@dataclass(frozen=True)
class Radial:
    azimuth_deg: float
    horizon_deg: float
    off_axis_deg: float
    gain_dbi: float
    required_loss_db: float  # eq. (6)
    mode1_km: float
    mode1_set_by: mode1.Bound
    mode2_km: float
    distance_km: float
    lat_deg: float
    lon_deg: float
    auxiliary_km: tuple[float, ...]  # mode 1, for each of the study's auxiliary_db


@dataclass(frozen=True)
class SiteContour:
    name: str
    scatter: Scatter
    radials: tuple[Radial, ...]


def contour(study: Study, site: Site, criteria: Criteria) -> SiteContour:
    azimuths = _azimuths_deg(study, site)
    elevations = horizon.elevation_deg(site, azimuths)
    off_axis = horizon.off_axis_deg(site, study.satellites, azimuths)
    gains = horizon.gain_dbi(study.antenna, study.frequency_ghz, off_axis)
    losses = criteria.power_dbw + gains + 42 + criteria.delta_gain_db - criteria.permissible_dbw
    starts = [sector.from_deg for sector in site.sectors]

    def great_circle(k: int, reduction_db: float) -> tuple[float, mode1.Bound]:
        """On the border of two sectors, the greater of their distances."""
        sectors = {find(starts, azimuths[k]) - 1 for find in (bisect_left, bisect_right)}
        loss, elevation = float(losses[k]) - reduction_db, float(elevations[k])
        return max(
            mode1.distance_km(
                loss, study.frequency_ghz, criteria.percent_time, elevation, site.sectors[sector]
            )
            for sector in sectors
        )

    first = [great_circle(k, 0) for k in range(azimuths.size)]
    scatter = _scatter(study, site, criteria)
    second = mode2.distance_km(scatter.radius_km, scatter.circles, azimuths)
    distances = np.maximum([distance for distance, _ in first], second)
    lons, lats = maps.travel((site.lon_deg, site.lat_deg), azimuths, distances)
    radials = tuple(
        Radial(
            azimuth_deg=float(azimuths[k]),
            horizon_deg=float(elevations[k]),
            off_axis_deg=float(off_axis[k]),
            gain_dbi=float(gains[k]),
            required_loss_db=float(losses[k]),
            mode1_km=float(first[k][0]),
            mode1_set_by=first[k][1],
            mode2_km=float(second[k]),
            distance_km=float(distances[k]),
            lat_deg=float(lats[k]),
            lon_deg=float(lons[k]),
            auxiliary_km=tuple(float(great_circle(k, db)[0]) for db in study.auxiliary_db),
        )
        for k in range(azimuths.size)
    )
    return SiteContour(site.name, scatter, radials)


def _azimuths_deg(study: Study, site: Site) -> Floats:
    """Every degree, every azimuth that the site lists, and those of the extreme beams."""
    beams = horizon.extreme_beams_deg(site, study.satellites)
    return np.unique(
        np.r_[
            np.arange(360.0),
            [azimuth for azimuth, _ in site.horizon_deg],
            [sector.from_deg for sector in site.sectors],
            [round(azimuth, 3) % 360 for azimuth, _ in beams],
        ]
    )


def _scatter(study: Study, site: Site, criteria: Criteria) -> Scatter:
    required = criteria.rain_power_dbw - criteria.permissible_dbw  # eq. (18)
    table = mode2.table_5_db(site.rain_zone, study.frequency_ghz)
    called_for = required > table + criteria.delta_gain_db
    rate = mode2.rain_rate_mm_h(site.rain_zone, criteria.percent_time)
    rate = min(rate, site.diversity_rain_mm_h or rate)  # § 8
    height = mode2.rain_height_km(site.lat_deg)
    rain = mode2.Rain(study.frequency_ghz, rate, height, 42 + criteria.delta_gain_db)
    radius = rain.radius_km(required)
    drawn = rate > 0 and (called_for or study.rain_scatter == "always")
    beams = horizon.extreme_beams_deg(site, study.satellites) if drawn else []
    circles = tuple(mode2.circle(radius, *beam) for beam in beams)
    return Scatter(required, table, called_for, rate, height, radius, circles)
