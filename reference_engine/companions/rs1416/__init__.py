"""Rec. ITU-R RS.1416: passive sensors and inter-satellite links near 118 and 183 GHz."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reference_engine.companions.common import Outcome
from reference_engine.companions.rs1416 import budget, pfd, sensors
from reference_engine.companions.rs1416.study import EARTH_RADIUS_KM, GSO_HEIGHT_KM, Study

__all__ = ["Result", "Study", "assess"]


@dataclass(frozen=True)
class LinkBudget:
    span_deg: float
    length_km: float
    mid_height_km: float
    noise_temperature_k: float
    c_n_db: float
    power_dbw: float  # in 200 MHz


@dataclass(frozen=True)
class Exposure:
    """One sensor in one mode."""

    sensor: Literal["leo", "gso"]
    mode: Literal["scan", "calibration"]
    peak_dbw: float
    peak_geocentric_deg: float
    above_threshold: bool
    longest_harmless_deg: float
    longest_harmless_km: float
    limited_by: Literal["interference", "atmosphere"]
    percent_of_time: float | None  # for one satellite; None for a GSO link, which stands still
    most_satellites: int | None  # for 0.01 % of the time; None if there is no such bound
    curve: tuple[tuple[float, float], ...]  # geocentric angle and dB(W/200 MHz)
    # The first and the last geocentric angle above the threshold, to within the search's grid.
    harmful_deg: tuple[float, float] | None = None


@dataclass(frozen=True)
class Calibration:
    """§ 4.1.4 and Table 8: where the LEO sensor can calibrate, with the link in a lower orbit."""

    least_deg: float | None  # from nadir; None if even the zenith is harmed
    protected: bool  # at the study's own angle and beyond


@dataclass(frozen=True)
class Coupling:
    """§ 4.2.2: one path from a non-GSO link to a GSO sensor, as a level at an isotropic antenna."""

    lobe: Literal["side", "main"]
    level_dbw: float
    threshold_dbw: float
    above_threshold: bool


@dataclass(frozen=True)
class Result(Outcome):
    study: Study
    ground: Literal["pfd", "non-gso", "passive band"]  # of the verdict
    threshold_dbw: float
    link: LinkBudget
    exposures: tuple[Exposure, ...]
    couplings: tuple[Coupling, ...]  # of a non-GSO link only
    limit: pfd.Limit
    pfd_checks: tuple[pfd.Pfd, ...]  # of a GSO link only
    calibration: Calibration | None = None  # of a link below the LEO sensor only


def assess(study: Study) -> Result:
    """Only a GSO link can pass (recommends 1), and it does so by its pfd (recommends 2 and 3)."""
    link, span = study.link, study.link.angle_deg
    link_budget = LinkBudget(
        span_deg=span,
        length_km=budget.length_km(link.radius_km, span),
        mid_height_km=link.radius_km * math.cos(math.radians(span / 2)) - EARTH_RADIUS_KM,
        noise_temperature_k=budget.noise_temperature_k(study),
        c_n_db=budget.c_n_db(study),
        power_dbw=budget.power_dbw(study, span),
    )
    checks = pfd.checks(study) if link.geostationary else ()
    passive = 182 < study.frequency_ghz < 185  # Table 1
    passes = link.geostationary and not passive and all(check.complies for check in checks)
    exposures = tuple(_exposure(study, view) for view in sensors.views(study))

    warnings = []
    if 122 < study.frequency_ghz <= 126:
        warnings.append("Recommends 1 and 2 stop at 122 GHz. Annex 1, § 5.1, is applied above it.")
    if link.geostationary and not study.gso_sensor.offsets_deg:
        warnings.append("The study lists no GSO sensor, so the pfd is not checked on the GSO.")
    if passes and any(found.above_threshold for found in exposures if found.sensor == "leo"):
        warnings.append("The link meets the pfd limit, yet exceeds this LEO sensor's threshold.")
    if link_budget.mid_height_km < sensors.ATMOSPHERE_KM - 1e-6:
        warnings.append("The link dips below 200 km. Eq. (2) allows for no atmospheric loss.")
    return Result(
        verdict="pass" if passes else "fail",
        warnings=tuple(warnings),
        study=study,
        ground="passive band" if passive else "pfd" if link.geostationary else "non-gso",
        threshold_dbw=budget.THRESHOLD_DBW,
        link=link_budget,
        exposures=exposures,
        couplings=() if link.geostationary else _couplings(study, link_budget.power_dbw),
        limit=pfd.limit(study),
        pfd_checks=checks,
        calibration=_calibration(study),
    )


def _calibration(study: Study) -> Calibration | None:
    if study.link.height_km > study.leo_sensor.height_km:
        return None
    (view,) = (v for v in sensors.views(study) if (v.sensor, v.mode) == ("leo", "calibration"))
    least = sensors.least_calibration_deg(study, view)
    return Calibration(least, least is not None and least <= study.leo_sensor.calibration_deg)


def _exposure(study: Study, view: sensors.View) -> Exposure:
    span = study.link.angle_deg
    angles = sensors.geocentric_grid_deg(study, view, span)
    levels = sensors.interference_dbw(study, view, span, angles)
    harmful = angles[levels > budget.THRESHOLD_DBW].tolist()
    above = bool(harmful)
    harmless, harms = sensors.longest_harmless_deg(study, view)

    percent: float | None
    if study.link.geostationary:
        percent = None
    elif not above:
        percent = 0.0
    elif view.sensor == "leo":
        percent = sensors.percent_of_time(study, view)
    else:  # § 4.2.3 has a method for the scanning beam only
        percent = sensors.footprint_percent(study) if view.mode == "scan" else None

    # The highest point of every 0.25°, which keeps the narrow peaks.
    groups = np.split(np.arange(angles.size), np.flatnonzero(np.diff(angles // 0.25)) + 1)
    shown = [group[levels[group].argmax()] for group in groups]
    return Exposure(
        sensor=view.sensor,
        mode=view.mode,
        peak_dbw=float(levels.max()),
        peak_geocentric_deg=float(angles[levels.argmax()]),
        above_threshold=above,
        longest_harmless_deg=harmless,
        longest_harmless_km=budget.length_km(study.link.radius_km, harmless),
        limited_by="interference" if harms else "atmosphere",
        percent_of_time=percent,
        most_satellites=math.floor(sensors.ALLOWED_PERCENT / percent) if percent else None,
        curve=tuple(zip(angles[shown].tolist(), levels[shown].tolist(), strict=True)),
        harmful_deg=(harmful[0], harmful[-1]) if above else None,
    )


def _couplings(study: Study, power_dbw: float) -> tuple[Coupling, ...]:
    """The back lobe from beneath the sensor, and the main lobe from 90° round the orbit."""
    low, high = study.link.radius_km, EARTH_RADIUS_KM + GSO_HEIGHT_KM
    paths: tuple[tuple[Literal["side", "main"], float, float, float], ...] = (
        ("side", budget.LINK_BACK_LOBE_DBI, high - low, study.gso_sensor.gain_dbi),
        ("main", study.link.gain_dbi, math.hypot(high, low), 20.0),
    )
    found = []
    for lobe, link_gain, distance, sensor_gain in paths:
        level = power_dbw + link_gain - float(budget.path_loss_db(study.frequency_ghz, distance))
        threshold = budget.THRESHOLD_DBW - sensor_gain
        found.append(Coupling(lobe, level, threshold, level > threshold))
    return tuple(found)
