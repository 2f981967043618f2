"""RS.1416, §§ 3.2, 3.3 and 4: interference at a sensor, in its level and in its duration."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.companions.rs1416 import budget
from reference_engine.companions.rs1416.budget import SENSOR_BACK_LOBE_DBI, THRESHOLD_DBW, Beam
from reference_engine.companions.rs1416.study import EARTH_RADIUS_KM, GSO_HEIGHT_KM, Study

ALLOWED_PERCENT = 0.01  # § 3
ATMOSPHERE_KM = 200.0  # § 3.2: the least height of the middle of a link
SHORTEST_SPAN_DEG = 0.001
NEAREST_ON_GSO_DEG = 1.0  # between a GSO transmitter and a GSO sensor of unstated place


@dataclass(frozen=True)
class View:
    """A sensor in one mode."""

    sensor: Literal["leo", "gso"]
    mode: Literal["scan", "calibration"]
    radius_km: float
    beam: Beam
    # The angles from nadir between which the beam points, or None if it is normal to the plane.
    pointing_deg: tuple[float, float] | None


def views(study: Study) -> tuple[View, ...]:
    """Table 2."""
    leo, gso = study.leo_sensor, study.gso_sensor
    low, high = EARTH_RADIUS_KM + leo.height_km, EARTH_RADIUS_KM + GSO_HEIGHT_KM
    scanning, calibrating, geostationary = (
        Beam(gain, SENSOR_BACK_LOBE_DBI)
        for gain in (leo.gain_dbi, leo.calibration_gain_dbi or leo.gain_dbi, gso.gain_dbi)
    )
    return (
        View("leo", "scan", low, scanning, (0, leo.scan_deg)),
        View("leo", "calibration", low, calibrating, (leo.calibration_deg, leo.calibration_deg)),
        View("gso", "scan", high, geostationary, (0, gso.scan_deg)),
        View("gso", "calibration", high, geostationary, None),
    )


def interference_dbw(study: Study, view: View, span_deg: float, geocentric_deg: Numbers) -> Floats:
    """Eq. (3), with both beams turned towards each other in one plane (§ 4.1.1).

    A scanning beam is taken at the point of its sweep that is nearest the transmitter.
    """
    _, at_sensor = budget.look(view.radius_km, study.link.radius_km, geocentric_deg)
    off_axis = at_sensor - np.clip(at_sensor, *view.pointing_deg) if view.pointing_deg else 90.0
    return _isotropic_dbw(study, view, span_deg, geocentric_deg) + view.beam.gain_dbi(off_axis)


def _isotropic_dbw(study: Study, view: View, span_deg: float, geocentric_deg: Numbers) -> Floats:
    """Eq. (3) without the sensor's gain."""
    distance, at_link = budget.look(study.link.radius_km, view.radius_km, geocentric_deg)
    return (
        budget.power_dbw(study, span_deg)
        + budget.link_beam(study).gain_dbi(at_link - budget.link_nadir_deg(span_deg))
        - budget.path_loss_db(study.frequency_ghz, distance)
    )


def geocentric_grid_deg(
    study: Study, view: View, span_deg: float, pointing_deg: tuple[float, ...] | None = None
) -> Floats:
    """Angles out to the horizon, closest together where either beam meets the other's orbit."""
    link, sensor = study.link.radius_km, view.radius_km
    first, last = NEAREST_ON_GSO_DEG if link == sensor else 0.0, budget.horizon_deg(link, sensor)
    link_rays = budget.link_nadir_deg(span_deg) + budget.link_beam(study).offsets_deg()
    sensor_rays = np.add.outer(pointing_deg or view.pointing_deg or (), view.beam.offsets_deg())
    angles = np.r_[
        np.linspace(first, last, 600),
        np.geomspace(1e-3, last, 300),
        budget.crossings_deg(link, sensor, link_rays),
        budget.crossings_deg(sensor, link, sensor_rays.ravel()),
    ]
    return np.unique(angles[(angles >= first) & (angles <= last)])


def longest_harmless_deg(study: Study, view: View) -> tuple[float, bool]:
    """§ 4.1.3: the span up to which no link exceeds the threshold, and whether any link does.

    A longer link may be harmless again, as its beam turns away, so the search runs upwards.
    """

    def harms(span_deg: float) -> bool:
        angles = geocentric_grid_deg(study, view, span_deg)
        return bool(interference_dbw(study, view, span_deg, angles).max() > THRESHOLD_DBW)

    longest = study.link.span_with_middle_at(ATMOSPHERE_KM)
    spans = np.r_[np.geomspace(SHORTEST_SPAN_DEG, longest, 60), np.linspace(0, longest, 161)[1:]]
    safe = 0.0
    for span in np.unique(spans).tolist():
        if harms(span):
            harmful = span
            while safe and harmful - safe > 1e-5 * safe:
                middle = (safe + harmful) / 2
                safe, harmful = (safe, middle) if harms(middle) else (middle, harmful)
            return safe, True
        safe = span
    return longest, False


def least_calibration_deg(study: Study, view: View) -> float | None:
    """§ 4.1.4 and Table 8: the angle from nadir beyond which the link harms no calibration.

    None if it does even at the zenith. From each place of the transmitter, the sensor's beam must
    be turned away by as much as its gain takes to fall to a harmless one.
    """
    span = study.link.angle_deg
    angles = geocentric_grid_deg(study, view, span)
    _, arrival = budget.look(view.radius_km, study.link.radius_km, angles)
    harmful_gain = THRESHOLD_DBW - _isotropic_dbw(study, view, span, angles)
    reach = view.beam.reach_deg(harmful_gain)
    least = float(np.max(arrival + reach, where=reach > 0, initial=0.0))
    return least if least < 180 else None


def percent_of_time(study: Study, view: View) -> float:
    """§ 3.3: how long one satellite exceeds the threshold, as a share of its orbital sphere.

    The satellite is equally likely to be anywhere, and its link to point in any azimuth.
    A scanning beam spends equal times at all angles of its sweep.
    """
    assert view.pointing_deg is not None
    low, high = view.pointing_deg
    nodes, weights = np.polynomial.legendre.leggauss(8 if high > low else 1)
    shares = [_share(study, view, low + (high - low) * (node + 1) / 2) for node in nodes]
    return float(100 * np.dot(weights, shares) / 2)


def _share(study: Study, view: View, pointing_deg: float) -> float:
    """Summed over the geocentric angle and the sensor's azimuth; exact in the link's azimuth."""
    span = study.link.angle_deg
    rings = geocentric_grid_deg(study, view, span, (pointing_deg,))
    middles = (rings[:-1, None] + rings[1:, None]) / 2
    distance, at_sensor = budget.look(view.radius_km, study.link.radius_km, middles)
    _, at_link = budget.look(study.link.radius_km, view.radius_km, middles)

    edges = np.r_[0, np.geomspace(view.beam.half_width_deg / 20, 180, 160)]
    azimuth = np.radians(edges[:-1] + edges[1:]) / 2
    along, across = _cosine_rule(at_sensor, pointing_deg)
    off_axis = np.degrees(np.arccos(np.clip(along + across * np.cos(azimuth), -1, 1)))
    harmful_gain = (
        THRESHOLD_DBW
        - budget.power_dbw(study, span)
        - view.beam.gain_dbi(off_axis)
        + budget.path_loss_db(study.frequency_ghz, distance)
    )
    reach = np.radians(budget.link_beam(study).reach_deg(harmful_gain))
    along, across = _cosine_rule(at_link, budget.link_nadir_deg(span))
    turn = np.arccos(np.clip((np.cos(reach) - along) / np.maximum(across, 1e-300), -1, 1))
    harmful = np.where(reach > 0, turn / math.pi, 0)
    return float(-np.diff(np.cos(np.radians(rings))) / 2 @ harmful @ np.diff(edges) / 180)


def _cosine_rule(a_deg: Floats, b_deg: float) -> tuple[Floats, Floats]:
    """The terms in cos(separation) = first + second·cos(azimuth), for two angles from nadir."""
    a, b = np.radians(a_deg), math.radians(b_deg)
    return np.cos(a) * math.cos(b), np.sin(a) * math.sin(b)


def footprint_percent(study: Study) -> float:
    """§ 4.2.3: the share of the link's orbital sphere that lies in a GSO sensor's footprint."""
    return 100 * study.gso_sensor.footprint_km2 / (4 * math.pi * study.link.radius_km**2)
