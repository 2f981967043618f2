"""The invented systems that the benchmarks examine."""

import dataclasses

from reference_engine.filed.masks import EirpMask, PfdMask, Points
from reference_engine.filed.model import (
    DownlinkBand,
    Filing,
    InterSatelliteBand,
    Orbit,
    Satellite,
    Station,
    UplinkBand,
)
from reference_engine.filed.operating import Curve, ElevationTable, OperatingParameters

# Height, inclination, planes and satellites in each.
LOW_SHELLS = (
    (550, 53, 72, 22),
    (540, 53.2, 72, 22),
    (570, 70, 36, 20),
    (560, 97.6, 6, 58),
    (560, 97.6, 4, 43),
)
MEDIUM_SHELLS = ((8062, 90, 4, 16), (8062, 0, 1, 32), (8062, 45, 6, 12))
STATION_EIRP: Points = {0: 12, 1.5: 9, 3: 0, 10: -14, 20: -22, 48: -30, 180: -30}
SATELLITE_EIRP: Points = {0: -3, 18: -6, 35: -15, 70: -22, 90: -25, 180: -25}


def _fleet(
    shells: tuple[tuple[float, float, int, int], ...], repeat_s: float | None = None
) -> tuple[Satellite, ...]:
    return tuple(
        Satellite(
            1000 * shell + plane,
            slot,
            Orbit(height_km, height_km, inclination_deg, height_km, repeat_s=repeat_s),
            (360 * plane / planes + 7 * shell) % 360,
            360 * (slot + 0.37 * plane) / slots % 360,
        )
        for shell, (height_km, inclination_deg, planes, slots) in enumerate(shells)
        for plane in range(planes)
        for slot in range(slots)
    )


def pfd_tables(top_db: float, zone_deg: float) -> dict[float, dict[float, dict[float, float]]]:
    """32 dB down towards the arc, and uneven in latitude, α and Δlongitude."""
    away = ((0, -32), (zone_deg / 2, -32), (zone_deg, 0), (45, 0), (90, 0), (180, 0))
    return {
        float(lat): {
            side * alpha: {
                float(c): top_db + level - abs(lat - 20) / 90 - abs(c - 10) / 40 - 0.3 * (side > 0)
                for c in range(-80, 81, 20)
            }
            for alpha, level in away
            for side in (-1, 1)
        }
        for lat in range(-85, 86, 5)
    }


def _pfd_mask(top_db: float, zone_deg: float, low_mhz: float, high_mhz: float) -> PfdMask:
    return PfdMask.of(pfd_tables(top_db, zone_deg), low_mhz=low_mhz, high_mhz=high_mhz)


def _parameters(zone_deg: float, elevation_deg: float, max_co_freq: int) -> OperatingParameters:
    return OperatingParameters(
        Curve.constant(zone_deg),
        ElevationTable.constant(elevation_deg),
        Curve.constant(max_co_freq),
        es_distance_km=600,
        es_density_km2=2.8e-6,
    )


def low_system(times: int = 1) -> Filing:
    """4,408 satellites in five shells, or that many times as many planes, in Ku and Ka band."""
    fleet = _fleet(tuple((h, i, planes * times, slots) for h, i, planes, slots in LOW_SHELLS))
    terminal, satellite = EirpMask.of({0: STATION_EIRP}), EirpMask.of({0: SATELLITE_EIRP})
    count = len(fleet)
    bands = (
        DownlinkBand(
            10700, 12700, "", _parameters(18, 25, 1), (_pfd_mask(-146, 18, 10700, 12700),) * count
        ),
        DownlinkBand(
            17800, 18600, "", _parameters(18, 25, 8), (_pfd_mask(-140, 18, 17800, 18600),) * count
        ),
        UplinkBand(
            14000, 14500, "", _parameters(18, 25, 1), (Station(terminal, "", 3.0),), (True,) * count
        ),
        InterSatelliteBand(10700, 12700, "", (satellite,) * count),
    )
    return Filing(1, "LOW", fleet, bands)


def medium_system() -> Filing:
    """168 satellites on repeating tracks, with a track duration of 2,400 s."""
    fleet = _fleet(MEDIUM_SHELLS, 86164)
    parameters = dataclasses.replace(_parameters(5, 10, 3), min_duration_s=Curve.constant(2400))
    masks = (_pfd_mask(-148, 5, 19700, 20200),) * len(fleet)
    return Filing(2, "MEDIUM", fleet, (DownlinkBand(19700, 20200, "", parameters, masks),))


def elliptical_fleet() -> tuple[Satellite, ...]:
    """4,408 satellites between 600 and 2,500 km, at the critical inclination."""
    orbit = Orbit(2500, 600, 63.4, 600, 270)
    return tuple(dataclasses.replace(one, orbit=orbit) for one in _fleet(((0, 0, 76, 58),)))
