"""How near the GSO satellite a station can point (D3.2.3.2, CalcMinOffaxisAngle)."""

import math

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.filed.model import Orbit
from reference_engine.filed.operating import Curve, ElevationTable
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import lowest_operating_radius_km

_HIGHEST_RIM_DEG = 89.999  # a polar orbit's rim would shrink to a point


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


def shell_latitude_deg(stations: Floats, lines: Floats, radius_km: float) -> Floats:
    """The latitude at which each unit line of sight meets a sphere."""
    along = geo.dot(stations, lines)
    reach = np.sqrt(along**2 + radius_km**2 - EARTH_RADIUS_KM**2) - along
    return geo.latitude_deg(stations + reach[..., None] * lines)


def least_off_axis_deg(
    stations: Floats,
    gso: Floats,
    orbit: Orbit,
    exclusion_deg: Curve,
    min_elevation: ElevationTable,
    solver: geo.Solver,
) -> Floats:
    """The least of the valid points a to e of Figs 24 to 27; infinite where none is valid."""
    least = np.full(len(stations), np.inf)
    if not (edges := rims(orbit)):
        return least
    lat_deg, to_gso = geo.latitude_deg(stations), geo.unit(gso - stations)
    alpha_0 = exclusion_deg.linear(lat_deg)

    def in_shell(lines: Floats) -> Bools:
        (north_deg, north_km), (south_deg, south_km) = edges
        return (shell_latitude_deg(stations, lines, north_km) <= north_deg) & (
            shell_latitude_deg(stations, lines, south_km) >= south_deg
        )

    def elevation_lack_deg(lines: Floats) -> Floats:
        azimuth, elevation = geo.station_angles_deg(stations, stations + EARTH_RADIUS_KM * lines)
        return min_elevation.at(lat_deg, azimuth) - elevation

    for rim_deg, radius_km in edges:
        across_km, _, z_km = geo.position_km(rim_deg, 0.0, radius_km)
        turn = solver(stations, to_gso, across_km, z_km, math.pi)
        rim = geo.position_km(rim_deg, geo.longitude_deg(stations) + np.degrees(turn), radius_km)
        to_rim = geo.unit(rim - stations)
        beta = geo.angle_between_deg(to_gso, to_rim)
        valid = (beta >= alpha_0) & (elevation_lack_deg(to_rim) <= 0)  # a and b
        least = np.minimum(least, np.where(valid, beta, np.inf))

        aside = to_rim - geo.dot(to_rim, to_gso)[:, None] * to_gso
        aside /= np.maximum(geo.norm(aside), 1e-300)[:, None]
        turned = np.radians(alpha_0)[:, None]
        on_zone = np.cos(turned) * to_gso + np.sin(turned) * aside
        valid = in_shell(on_zone) & (elevation_lack_deg(on_zone) <= 0)  # c and d
        least = np.minimum(least, np.where(valid, alpha_0, np.inf))

    lack_deg = elevation_lack_deg(to_gso)
    valid = in_shell(to_gso) & (lack_deg > 0)  # e
    return np.where(valid, np.minimum(least, np.maximum(alpha_0, lack_deg)), least)


def pointing_grid_deg(step_deg: float) -> tuple[Floats, Floats]:
    """The azimuths and elevations that S.1503-4 tries for a mask of format A."""
    around, up = round(360 / step_deg) + 1, round(90 / step_deg) + 1
    azimuths, elevations = np.meshgrid(
        -180 + 360 * np.arange(around) / around, 90 * np.arange(up + 1) / up
    )
    return np.mod(azimuths.ravel(), 360), elevations.ravel()
