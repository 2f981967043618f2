"""How near the GSO satellite a station can point (D3.2.3.2, CalcMinOffaxisAngle)."""

import math
from collections.abc import Sequence

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Numbers
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.search.common import is_flat_ellipse, operating_radii_km
from reference_engine.filed.masks import PointingMask, sky_direction
from reference_engine.filed.model import Geometry, Orbit
from reference_engine.filed.operating import Curve, ElevationTable
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import lowest_operating_radius_km

_HIGHEST_RIM_DEG = 89.999  # a polar orbit's rim would shrink to a point
_HALVINGS = 20  # of a range of radii, to well under 1 km
_ROUNDS = 4  # of finding the edge of a zone in X, whose distance changes little with its angle


def rims(orbit: Orbit) -> list[tuple[float, float]]:
    """The latitude and radius of the northern and southern edges of the shell in which an orbit
    operates. There are none if it is never above H_MIN."""
    e, lowest_km = orbit.e, lowest_operating_radius_km(orbit)
    if orbit.a_km * (1 + e) < lowest_km:
        return []
    p, perigee = orbit.a_km * (1 - e * e), math.radians(orbit.perigee_deg)
    sin_top = math.sin(math.radians(min(orbit.top_latitude_deg, _HIGHEST_RIM_DEG)))
    edges = []
    for from_node in (math.pi / 2, -math.pi / 2):
        anomaly = from_node - perigee
        if p / (1 + e * math.cos(anomaly)) < lowest_km:
            anomaly = math.acos((p / lowest_km - 1) / e)
        lat_deg = math.degrees(math.asin(sin_top * math.sin(anomaly + perigee)))
        edges.append((lat_deg, p / (1 + e * math.cos(anomaly))))
    return edges


def on_sphere_km(stations: Floats, lines: Floats, radius_km: Numbers) -> Floats:
    """Where each unit line of sight meets a sphere."""
    along = geo.dot(stations, lines)
    reach = np.sqrt(along**2 + np.square(radius_km) - EARTH_RADIUS_KM**2) - along
    return np.asarray(stations + reach[..., None] * lines)


def shell_latitude_deg(stations: Floats, lines: Floats, radius_km: float) -> Floats:
    """The latitude at which each unit line of sight meets a sphere."""
    return geo.latitude_deg(on_sphere_km(stations, lines, radius_km))


def _to_shell_km(stations: Floats, lines: Floats, orbit: Orbit) -> Floats:
    """How far along each line it crosses the shell, if it does, by bisection between the rims."""
    (_, north_km), (_, south_km) = rims(orbit)
    tilt = math.sin(math.radians(orbit.top_latitude_deg)) * math.sin(
        math.radians(orbit.perigee_deg)
    )

    def north_of_shell(radius_km: Floats) -> Bools:
        """With the perigee at ±90° (B5.1), sin(latitude) = sin i · sin ω · cos v."""
        cos_anomaly = (orbit.a_km * (1 - orbit.e**2) / radius_km - 1) / orbit.e
        return on_sphere_km(stations, lines, radius_km)[:, 2] > radius_km * tilt * cos_anomaly

    one_km, other_km = np.full(len(lines), north_km), np.full(len(lines), south_km)
    if orbit.e:
        side = north_of_shell(one_km)
        for _ in range(_HALVINGS):
            middle_km = (one_km + other_km) / 2
            same = north_of_shell(middle_km) == side
            one_km, other_km = (
                np.where(same, middle_km, one_km),
                np.where(same, other_km, middle_km),
            )
    return geo.norm(on_sphere_km(stations, lines, one_km) - stations)


def _off_axis_of_x_deg(x_deg: Floats, to_satellite_km: Floats, to_gso_km: Floats) -> Floats:
    """X is an outer angle of the triangle of the station and the two satellites. So it exceeds the
    angle at the station by that at the GSO satellite, which the sine rule gives."""
    sine = np.minimum(to_satellite_km / to_gso_km * np.sin(np.radians(x_deg)), 1)
    return np.asarray(np.maximum(x_deg - np.degrees(np.arcsin(sine)), 0))


def nearest_pointing(
    stations: Floats,
    gso: Floats,
    orbit: Orbit,
    exclusion_deg: Curve,
    min_elevation: ElevationTable,
    solver: geo.Solver,
    zone_in_x: bool = False,
) -> tuple[Floats, Floats]:
    """The nearest of the valid points a to e of Figs 24 to 27: its angle from the GSO satellite,
    which is infinite where none is valid, and the unit line to it.

    The text measures α0 from the GSO satellite itself, and a zone in X is measured likewise.
    """
    least, pointing = np.full(len(stations), np.inf), np.zeros_like(stations)
    if not (edges := rims(orbit)):
        return least, pointing
    lat_deg, to_gso = geo.latitude_deg(stations), geo.unit(gso - stations)
    zone_deg, to_gso_km = exclusion_deg.linear(lat_deg), geo.norm(gso - stations)

    def in_shell(lines: Floats) -> Bools:
        (north_deg, north_km), (south_deg, south_km) = edges
        # Between the rims. At a low inclination, a line may pass the northern one on its north and
        # still cross the shell, further out or further in.
        past_north = shell_latitude_deg(stations, lines, north_km) - north_deg
        return past_north * (shell_latitude_deg(stations, lines, south_km) - south_deg) <= 0

    def elevation_lack_deg(lines: Floats) -> Floats:
        azimuth, elevation = geo.station_angles_deg(stations, stations + EARTH_RADIUS_KM * lines)
        return min_elevation.at(lat_deg, azimuth) - elevation

    def turned(towards: Floats, angle_deg: Floats) -> Floats:
        aside = towards - geo.dot(towards, to_gso)[:, None] * to_gso
        aside /= np.maximum(geo.norm(aside), 1e-300)[:, None]
        angle = np.radians(angle_deg)[:, None]
        return np.asarray(np.cos(angle) * to_gso + np.sin(angle) * aside)

    def off_axis_of_zone_deg(to_satellite_km: Floats) -> Floats:
        return _off_axis_of_x_deg(zone_deg, to_satellite_km, to_gso_km) if zone_in_x else zone_deg

    def edge_deg(towards: Floats) -> Floats:
        """The off-axis angle at which the shell leaves the zone on that side."""
        angle_deg = zone_deg
        for _ in range(_ROUNDS if zone_in_x else 0):
            to_shell_km = _to_shell_km(stations, turned(towards, angle_deg), orbit)
            angle_deg = off_axis_of_zone_deg(to_shell_km)
        return angle_deg

    def consider(valid: Bools, angle_deg: Floats, lines: Floats) -> None:
        nearer = valid & (angle_deg < least)
        least[nearer], pointing[nearer] = angle_deg[nearer], lines[nearer]

    # A shell whose rims are both nearer than α0 lies wholly inside the zone, as an equatorial orbit
    # does from the equator. No point of it is valid, whatever rounding makes of c, d and e.
    clears_zone = np.full(len(stations), False)
    for rim_deg, radius_km in edges:
        across_km, _, z_km = geo.position_km(rim_deg, 0.0, radius_km)
        turn = solver(stations, to_gso, across_km, z_km, math.pi)
        rim = geo.position_km(rim_deg, geo.longitude_deg(stations) + np.degrees(turn), radius_km)
        to_rim = geo.unit(rim - stations)
        beta = geo.angle_between_deg(to_gso, to_rim)
        outside = beta >= off_axis_of_zone_deg(geo.norm(rim - stations))
        clears_zone |= outside
        consider(outside & (elevation_lack_deg(to_rim) <= 0), beta, to_rim)  # a and b
        alpha_0 = edge_deg(to_rim)
        on_zone = turned(to_rim, alpha_0)
        high = elevation_lack_deg(on_zone) <= 0
        consider(outside & in_shell(on_zone) & high, alpha_0, on_zone)  # c and d

    lack_deg = elevation_lack_deg(to_gso)
    above_deg = np.maximum(edge_deg(geo.unit(stations)), lack_deg)
    above = turned(geo.unit(stations), above_deg)
    consider(clears_zone & in_shell(to_gso) & (lack_deg > 0), above_deg, above)  # e
    return least, pointing


def place_on_orbit_km(station: Floats, line: Floats, orbit: Orbit) -> Floats:
    """Where a satellite of this orbit is when the station sees it along this unit line."""
    if is_flat_ellipse(orbit):
        places = on_sphere_km(station, line, operating_radii_km(orbit, 1025))
        return np.asarray(places[np.abs(places[:, 2]).argmin()])
    radii_km = EARTH_RADIUS_KM + np.linspace(orbit.perigee_km, orbit.apogee_km, 1025)
    places = on_sphere_km(station, line, radii_km)
    if not orbit.e:
        return np.asarray(places[0])
    # With the perigee at ±90° (B5.1), cos v = sin ω · sin(latitude) / sin i.
    sin_top = max(math.sin(math.radians(orbit.top_latitude_deg)), 1e-9)
    from_node = np.clip(places[:, 2] / radii_km / sin_top, -1, 1)
    cos_anomaly = math.sin(math.radians(orbit.perigee_deg)) * from_node
    on_orbit_km = orbit.a_km * (1 - orbit.e**2) / (1 + orbit.e * cos_anomaly)
    return np.asarray(places[np.abs(on_orbit_km - radii_km).argmin()])


def pointing_grid_deg(step_deg: float) -> tuple[Floats, Floats]:
    """The azimuths and elevations that S.1503-4 tries for a mask of format A."""
    around, up = round(360 / step_deg) + 1, round(90 / step_deg) + 1
    azimuths, elevations = np.meshgrid(
        -180 + 360 * np.arange(around) / around, 90 * np.arange(up + 1) / up
    )
    return np.mod(azimuths.ravel(), 360), elevations.ravel()


def reachable_latitude_deg(orbit: Orbit, step_deg: float) -> float:
    """The top latitude, for that grid. An equatorial ring is a line that no direction of it meets,
    so it is given the width that a step subtends at the ring's greatest distance."""
    step_there_deg = step_deg * math.sqrt(1 - (EARTH_RADIUS_KM / orbit.a_km) ** 2)
    return max(orbit.top_latitude_deg, step_there_deg / 2)


def loudest_pointing(
    mask: PointingMask,
    site: Geometry,
    shells: Sequence[tuple[Orbit, Curve]],
    min_elevation: ElevationTable,
    step_deg: float,
) -> tuple[float, Floats, int]:
    """The pointing search of S.1503-4 at one station: the highest level where it may find a
    satellite (minus infinity if nowhere), the unit line that gives it, and that shell's number."""
    azimuths, elevations = pointing_grid_deg(step_deg)
    station = geo.position_km(site.lat_deg, site.lon_deg)
    lines = sky_direction(azimuths, elevations) @ np.array(geo.local_axes(station))
    alpha_deg = np.abs(geo.alpha(station, station + EARTH_RADIUS_KM * lines).angle_deg)
    served = np.tile(elevations >= min_elevation.at(site.lat_deg, azimuths), (len(shells), 1))
    for shell, (orbit, zone) in enumerate(shells):
        served[shell] &= alpha_deg >= zone.linear(site.lat_deg)
        for height_km in (orbit.apogee_km, orbit.perigee_km):
            lat_deg = shell_latitude_deg(station, lines, EARTH_RADIUS_KM + height_km)
            served[shell] &= np.abs(lat_deg) <= reachable_latitude_deg(orbit, step_deg)
    usable, levels_db = served.any(axis=0), np.full(len(lines), -np.inf)
    levels_db[usable] = mask.eirp_db(
        site.lat_deg,
        azimuths[usable],
        elevations[usable],
        geo.wrap_deg(site.gso_lon_deg - site.lon_deg),
    )
    best = int(levels_db.argmax())
    return float(levels_db[best]), lines[best], int(served[:, best].argmax())
