"""RS.1416, recommends 2 and 3: the pfd of a GSO link, and the derivation of its limit."""

import math
from dataclasses import dataclass

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.companions.rs1416 import budget
from reference_engine.companions.rs1416.study import EARTH_RADIUS_KM, Study
from reference_engine.physics.geometry import spreading_db, wrap_deg

PROTECTED_HEIGHT_KM = 1000.0


@dataclass(frozen=True)
class Limit:
    """Table 9, worked at the study's frequency. Levels are in 200 MHz."""

    threshold_dbw: float
    sensor_gain_dbi: float
    aperture_db_m2: float  # of an isotropic antenna
    multiple_systems_db: float
    derived_dbw_m2: float
    limit_dbw_m2: float  # as recommended, which is what a link is held to


@dataclass(frozen=True)
class Pfd:
    sensor_offset_deg: float | None  # of a GSO sensor; None for heights from 0 to 1 000 km
    pfd_dbw_m2: float
    margin_db: float
    complies: bool


def limit(study: Study) -> Limit:
    gain, systems = 45.0, 3.0
    aperture = 10 * math.log10(budget.wavelength_m(study.frequency_ghz) ** 2 / (4 * math.pi))
    derived = budget.THRESHOLD_DBW - gain - aperture - systems
    recommended = -148.0 if study.lower_band else -144.0
    return Limit(budget.THRESHOLD_DBW, gain, aperture, systems, derived, recommended)


def checks(study: Study) -> tuple[Pfd, ...]:
    """The highest pfd up to 1 000 km, and near each GSO sensor."""
    found: list[tuple[float | None, float]] = [(None, _below_1000_km(study))]
    found += [(at, _near_gso_sensor(study, at)) for at in study.gso_sensor.offsets_deg or ()]
    most = limit(study).limit_dbw_m2
    return tuple(Pfd(at, pfd, most - pfd, pfd <= most) for at, pfd in found)


def _below_1000_km(study: Study) -> float:
    """Along any ray the pfd is highest where it enters the shell, and of all rays at one angle
    from nadir, the one in the plane of the link is nearest the beam."""
    link, shell = study.link.radius_km, EARTH_RADIUS_KM + PROTECTED_HEIGHT_KM
    limb = math.degrees(math.acos(shell / link))
    rays = budget.link_nadir_deg(study.link.angle_deg) + budget.link_beam(study).offsets_deg()
    angles = np.r_[np.linspace(0, limb, 20_001), budget.crossings_deg(link, shell, rays)]
    return _highest(study, shell, angles[angles <= limb])


def _near_gso_sensor(study: Study, offset_deg: float) -> float:
    """Along the arc on both sides of the sensor. No credit is taken for the Earth's shadow."""
    vicinity = study.gso_sensor.vicinity_deg
    angles = offset_deg + np.linspace(-vicinity, vicinity, 2001)
    receiver = np.clip(study.link.angle_deg, angles[0], angles[-1])
    return _highest(study, study.link.radius_km, wrap_deg(np.r_[angles, receiver]))


def _highest(study: Study, radius_km: float, geocentric_deg: Floats) -> float:
    span = study.link.angle_deg
    distance, nadir = budget.look(study.link.radius_km, radius_km, geocentric_deg)
    gain = budget.link_beam(study).gain_dbi(nadir - budget.link_nadir_deg(span))
    return float(np.max(budget.power_dbw(study, span) + gain - spreading_db(distance)))
