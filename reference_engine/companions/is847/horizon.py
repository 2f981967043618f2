"""IS.847-1, Appendix 1: the gain of the earth station towards its horizon.

Eqs (19) to (24) are worked with vectors, whose axes are east, north and up at the station.
"""

import math

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.basics.constants import LIGHT_KM_S
from reference_engine.basics.errors import InputError
from reference_engine.companions.common import rounded_inwards, tabulated_gain_dbi
from reference_engine.companions.is847.study import Antenna, Satellites, Site
from reference_engine.physics.geometry import (
    angle_between_deg,
    latitude_deg,
    local_axes,
    longitude_deg,
    position_km,
    station_angles_deg,
    unit,
    wrap_deg,
)

K = 6.62  # the radius of the orbit, in Earth radii
# § 2 suggests 0.5° to 1°, which can step over a main beam that grazes the horizon.
_STEP_DEG = 0.02


def arc_deg(site: Site, satellites: Satellites) -> tuple[float, float]:
    """δw and δe: how far east of the station the two ends of the arc are."""
    west = float(wrap_deg(satellites.lon_deg[0] - site.lon_deg))
    east = west + satellites.span_deg
    cosine = 1 / (K * math.cos(math.radians(site.lat_deg)))
    where = f"sites, '{site.name}'"
    if cosine > 1:
        raise InputError(
            f"{where}: the GSO is below the horizon. lat_deg must be in the range -81.3 to 81.3."
        )
    seen = math.degrees(math.acos(cosine))
    if west < -seen or east > seen:
        first, last = wrap_deg(np.array(rounded_inwards(site.lon_deg - seen, site.lon_deg + seen)))
        raise InputError(
            f"{where}: the GSO is visible only from longitude {first:.1f} eastwards to {last:.1f}. "
            "Keep satellites.lon_deg in that range, with the western end first."
        )
    return west, east


def look_deg(lat_deg: float, i_deg: float, delta_deg: float) -> tuple[float, float]:
    """Eqs (19) to (23): the azimuth and elevation of a satellite."""
    station, satellite = position_km(lat_deg, 0.0, 1.0), position_km(i_deg, delta_deg, K)
    azimuth, elevation = station_angles_deg(station, satellite)
    return float(azimuth) % 360, float(elevation)


def extreme_beams_deg(site: Site, satellites: Satellites) -> list[tuple[float, float]]:
    """Appendix 2: the azimuths and elevations of the ends of the arc, at both extreme latitudes."""
    tilt = satellites.inclination_deg
    ends = sorted(set(arc_deg(site, satellites)))
    return [look_deg(site.lat_deg, i, delta) for delta in ends for i in sorted({-tilt, tilt})]


def elevation_deg(site: Site, azimuth_deg: Numbers) -> Floats:
    """ε(α), linear between the azimuths that are given."""
    azimuths, elevations = zip(*site.horizon_deg, strict=True)
    return np.asarray(np.interp(azimuth_deg, azimuths, elevations, period=360))


def off_axis_deg(site: Site, satellites: Satellites, azimuth_deg: Floats) -> Floats:
    """φ(α) by eqs (27) to (32), to which cases 1, 2 and 4 reduce."""
    tilt = satellites.inclination_deg
    west, east = arc_deg(site, satellites)
    swing = (tilt / 15) ** 2  # eq. (32)
    west, east = west - swing, east + swing
    deltas, latitudes = _steps(west, east), _steps(-tilt, tilt)
    border = np.concatenate(
        [position_km(i, deltas, K) for i in {-tilt, tilt}]  # eqs (28) and (29)
        + [position_km(latitudes, delta, K) for delta in (west, east)]  # eqs (30) and (31)
    )
    station = position_km(site.lat_deg, 0.0, 1.0)
    beams = unit(border - station)
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg(site, azimuth_deg))
    level, rise = np.cos(elevation), np.sin(elevation)
    local = np.stack([level * np.sin(azimuth), level * np.cos(azimuth), rise], axis=-1)
    horizon = local @ np.array(local_axes(station))
    phi = angle_between_deg(horizon, beams[[np.argmax(beams @ line) for line in horizon]])

    # The four arcs only bound the region. A horizon inside it can lie on the beam's axis.
    behind = station + horizon * (np.sqrt(rise**2 + K**2 - 1) - rise)[:, None]
    delta = longitude_deg(behind)
    inside = (np.abs(latitude_deg(behind)) < tilt) & (west < delta) & (delta < east)
    return np.where(inside, 0.0, phi)


def _steps(low_deg: float, high_deg: float) -> Floats:
    return np.linspace(low_deg, high_deg, math.ceil((high_deg - low_deg) / _STEP_DEG) + 1)


def gain_dbi(antenna: Antenna, frequency_ghz: float, phi_deg: Floats) -> Floats:
    """Eq. (33), or the station's own pattern."""
    if antenna.pattern is not None:
        return tabulated_gain_dbi(antenna.pattern, phi_deg)
    peak = antenna.peak_gain_dbi
    assert peak is not None
    if antenna.diameter_m is None:
        size = 10 ** ((peak - 7.7) / 20)
    else:
        size = antenna.diameter_m * frequency_ghz * 1e6 / LIGHT_KM_S
    if size < 35:
        raise InputError(
            f"antenna: it is {math.floor(10 * size) / 10:g} wavelengths across, and eq. (33) "
            "holds from 35 upwards. Give its pattern instead."
        )
    if size >= 100:
        g1, phi_r = -1 + 15 * math.log10(size), 15.85 * size**-0.6
    else:
        g1, phi_r = -21 + 25 * math.log10(size), 100 / size
    ideal = 20 * math.log10(math.pi * size)
    if not g1 < peak <= ideal:
        low, high = rounded_inwards(g1, ideal)
        raise InputError(
            f"antenna: peak_gain_dbi = {peak:g} is outside the range {low:.1f} to {high:.1f} dBi "
            "that is possible for this diameter_m. Check both."
        )
    phi_m = 20 / size * math.sqrt(peak - g1)
    main_lobe = peak - 2.5e-3 * (size * phi_deg) ** 2
    side_lobes = 29 - 25 * np.log10(np.maximum(phi_deg, phi_r))
    ranges = [phi_deg < phi_m, phi_deg < phi_r, phi_deg < 36]
    return np.select(ranges, [main_lobe, g1, side_lobes], -10.0)
