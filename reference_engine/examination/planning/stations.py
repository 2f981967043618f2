"""The non-GSO earth stations of an uplink run (D3.2.3.6, D4.3, D5.2.5)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.basics.errors import InputError
from reference_engine.filed.masks import EirpMask, PointingMask, StationMask
from reference_engine.filed.model import Geometry, Orbit, Satellite, Station, UplinkBand
from reference_engine.filed.operating import OperatingParameters
from reference_engine.physics import geometry as geo
from reference_engine.physics.antennas import Pattern

SERVICE_AREA_DB = -15.0  # D5.2.5 step 3
MOST_GRID_POINTS = 20_000_000
_GRID_POINTS_AT_ONCE = 2**17


@dataclass(frozen=True, eq=False)
class Transmitter:
    """A station that the GSO satellite sees."""

    lat_deg: float
    lon_deg: float
    mask: StationMask
    path_db: float  # turns its e.i.r.p. into epfd: NUM_ES, spreading and relative gain


def eirp_towards_gso_db(mask: StationMask, site: Geometry, satellites_km: Floats) -> Floats:
    """D5.2.6 step 18: the level of a station that points at each of these satellites."""
    station = geo.position_km(site.lat_deg, site.lon_deg)
    if isinstance(mask, PointingMask):
        pointing = geo.station_angles_deg(station, satellites_km)
        return mask.eirp_db(site.lat_deg, *pointing, geo.wrap_deg(site.gso_lon_deg - site.lon_deg))
    to_gso = geo.gso_km(site.gso_lon_deg) - station
    return mask.eirp_db(site.lat_deg, geo.angle_between_deg(satellites_km - station, to_gso))


def narrowest_beam_deg(stations: Iterable[Station]) -> float:
    """D4.3: the least of the filed beamwidths and of those that the masks show."""
    widths_deg = []
    for station in stations:
        shown = mask_beam(station.mask)
        if not (shown or station.beamwidth_deg):
            raise InputError(
                f"mask {station.mask.mask_id}: the time step (D4.3) needs the station's beamwidth, "
                "and the mask shows no half-power angle. Give it in e_as_stn.bmwdth."
            )
        widths_deg += [station.beamwidth_deg or math.inf, shown.width_deg if shown else math.inf]
    return min(widths_deg)


class MaskBeam(NamedTuple):
    width_deg: float  # twice the angle at which the mask, as it is interpolated, is 3 dB down
    at_most_deg: float  # twice the first filed angle that is so far down


def mask_beam(mask: StationMask) -> MaskBeam | None:
    """The narrowest beam of any latitude. A flat mask, or one of format A, shows none."""
    beams = []
    for row in range(len(mask.latitudes_deg)) if isinstance(mask, EirpMask) else ():
        angles, levels = mask.rows.row(row)
        below = np.flatnonzero(levels <= levels[0] - 3)
        if len(below):
            pair = [below[0], below[0] - 1]
            half_deg = float(np.interp(levels[0] - 3, levels[pair], angles[pair]))
            beams.append(MaskBeam(2 * half_deg, 2 * float(angles[below[0]])))
    return min(beams, default=None)


def latitude_range_deg(orbit: Orbit, elevation_deg: float) -> tuple[float, float]:
    """D3.2.3.6: the latitudes of the stations of an orbit. On the side of the perigee, those of a
    little-inclined ellipse stop short of where its apogee can be seen."""
    far, near = (
        min(90.0, orbit.top_latitude_deg + float(geo.coverage_angle_deg(radius, elevation_deg)))
        for radius in (EARTH_RADIUS_KM + orbit.apogee_km, EARTH_RADIUS_KM + orbit.perigee_km)
    )
    apogee_south = math.sin(math.radians(orbit.perigee_deg)) > 0
    return (-far, near) if apogee_south else (-near, far)


def typical_range_deg(band: UplinkBand, satellites: Iterable[Satellite]) -> tuple[float, float]:
    """The same for a fleet. Every orbit's range holds the equator, so together they make one."""
    lowest_deg = band.parameters.min_elevation_deg.lowest_deg
    ranges = [latitude_range_deg(orbit, lowest_deg) for orbit in {s.orbit for s in satellites}]
    return min(south for south, _ in ranges), max(north for _, north in ranges)


def may_stand(band: UplinkBand, satellites: Iterable[Satellite], lats_deg: Floats) -> Bools:
    """Where a typical station may be. The search and the grid must agree on it, or the beam is
    aimed at a station that is not then deployed."""
    south_deg, north_deg = typical_range_deg(band, satellites)
    return (lats_deg >= south_deg) & (lats_deg <= north_deg) & band.parameters.serves(lats_deg)


def spacing_km(parameters: OperatingParameters) -> float:
    """ES_DISTANCE, which typical stations must have."""
    if parameters.es_distance_km is None or (
        parameters.es_distance_km and not parameters.es_density_km2
    ):
        raise InputError(
            f"{parameters.source or 'operating parameters'}: typical stations need ES_DISTANCE "
            "and ES_DENSITY (D5.2.5). Give both."
        )
    return parameters.es_distance_km


def stations_per_site_db(band: UplinkBand) -> float:
    """10 log NUM_ES (D5.2.5 step 1). It is 0 for specific stations and for no spacing."""
    if band.stations[0].site_deg or not (distance_km := spacing_km(band.parameters)):
        return 0.0
    return 10 * math.log10(distance_km**2 * (band.parameters.es_density_km2 or 0))


def station_grid(geometry: Geometry, pattern: Pattern, distance_km: float) -> tuple[Floats, Floats]:
    """D5.2.5 step 4: the latitudes and longitudes of the grid within the -15 dB contour."""
    if distance_km == 0:
        return np.array([geometry.lat_deg]), np.array([geometry.lon_deg])
    if 4 * math.pi * (EARTH_RADIUS_KM / distance_km) ** 2 > MOST_GRID_POINTS:
        raise InputError(
            f"an ES_DISTANCE of {distance_km:g} km puts millions of stations on the grid of "
            "D5.2.5. Check that it is in km; the least that can be examined is about 5 km."
        )
    step_deg = math.degrees(distance_km / EARTH_RADIUS_KM)
    count = math.ceil(180 / step_deg)
    rows_deg = geometry.lat_deg + step_deg * np.arange(-count, count + 1)
    rows_deg, found = rows_deg[np.abs(rows_deg) < 90], []
    for some in np.array_split(rows_deg, 1 + len(rows_deg) * 2 * count // _GRID_POINTS_AT_ONCE):
        across_deg = step_deg / np.cos(np.radians(some))
        sides = np.ceil(180 / across_deg).astype(np.int64) - 1
        row = np.repeat(np.arange(len(some)), 2 * sides + 1)
        middles = np.cumsum(2 * sides + 1) - sides - 1
        lon = geo.wrap_deg(
            geometry.lon_deg + across_deg[row] * (np.arange(len(row)) - middles[row])
        )
        gain_db = receive_gain_db(geometry, pattern, geo.position_km(some[row], lon))
        found.append(np.array([some[row], lon])[:, gain_db >= SERVICE_AREA_DB])
    lats, lons = np.concatenate(found, axis=1)
    return lats, lons


def receive_gain_db(geometry: Geometry, pattern: Pattern, stations_km: Floats) -> Floats:
    """The GSO satellite's relative gain towards stations; minus infinity where it sees none."""
    gso = geo.gso_km(geometry.gso_lon_deg)
    boresight = geo.position_km(geometry.lat_deg, geometry.lon_deg)
    gain_db = pattern.gain_dbi(geo.angle_between_deg(boresight - gso, stations_km - gso))
    return np.where(geo.above_horizon(stations_km, gso), gain_db - pattern.peak_dbi, -np.inf)


def deploy(
    band: UplinkBand, satellites: Iterable[Satellite], geometry: Geometry, pattern: Pattern
) -> tuple[Transmitter, ...]:
    """The stations that can add to the epfd: the specific ones, or the grid of typical ones."""
    parameters = band.parameters
    if band.stations[0].site_deg:
        lats, lons = np.array([station.site_deg for station in band.stations], dtype=float).T
        masks = [station.mask for station in band.stations]
        # ES_LAT_MIN and ES_LAT_MAX bound the grid of typical stations, not these.
        allowed = parameters.max_co_freq.nearest(lats) > 0
    else:
        lats, lons = station_grid(geometry, pattern, spacing_km(parameters))
        masks = [band.stations[0].mask] * len(lats)
        allowed = may_stand(band, satellites, lats)
    sites = geo.position_km(lats, lons)
    path_db = (
        stations_per_site_db(band)
        - geo.spreading_db(geo.norm(sites - geo.gso_km(geometry.gso_lon_deg)))
        + receive_gain_db(geometry, pattern, sites)
    )
    return tuple(
        Transmitter(float(lats[i]), float(lons[i]), masks[i], float(path_db[i]))
        for i in np.flatnonzero(allowed & (path_db > -np.inf))
    )
