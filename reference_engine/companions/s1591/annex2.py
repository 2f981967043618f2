"""S.1591, Annex 2: the four C/I ratios, with N1 at its worst place in the equatorial plane.

The triangles of Fig. 5 are solved with vectors. The printed arcsine for φ_N1 fails when angle
O-N1-N2 is obtuse, and the arccosine for φ_G2 loses its sign when G1-G2 cuts the orbit.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.companions.s1591.study import GSO_RADIUS_KM, STATIONS, Station, Study
from reference_engine.physics.geometry import angle_between_deg, norm, position_km

PARTNER: Mapping[Station, Station] = {"G1": "G2", "G2": "G1", "N1": "N2", "N2": "N1"}
INTERFERER: Mapping[Station, Station] = {"G1": "N2", "G2": "N1", "N1": "G2", "N2": "G1"}
Positions = Mapping[Station, Floats]


@dataclass(frozen=True)
class Receiver:
    station: Station
    interferer: Station
    wanted_path_km: float
    interfering_path_km: float
    off_axis_deg: float  # φ at this station
    discrimination_db: float
    c_i_db: float
    threshold_db: float
    below_threshold: bool


def c_i_db(study: Study, at: Positions) -> dict[Station, Floats]:
    """The four equations of Annex 2, for any positions of the four stations."""
    loss = {station: _discrimination_db(study, at, station) for station in STATIONS}
    return {
        victim: study.terminal(PARTNER[victim]).eirp_dbw_mhz
        - study.terminal(source).eirp_dbw_mhz
        + loss[source]
        + loss[victim]
        + 20 * np.log10(norm(at[source] - at[victim]) / norm(at[PARTNER[victim]] - at[victim]))
        for victim, source in INTERFERER.items()
    }


def _off_axis_deg(at: Positions, station: Station) -> Floats:
    here = at[station]
    return angle_between_deg(at[PARTNER[station]] - here, at[INTERFERER[station]] - here)


def _discrimination_db(study: Study, at: Positions, station: Station) -> Floats:
    antenna = study.terminal(station).antenna
    return antenna.discrimination_db(_off_axis_deg(at, station), study.frequency_ghz)


def _figure_5(study: Study, n1_deg: float) -> Positions:
    """The stations in the equatorial plane, at angles counted from G1 towards G2."""
    return {
        "G1": position_km(0.0, 0.0, GSO_RADIUS_KM),
        "G2": position_km(0.0, study.alpha_deg, GSO_RADIUS_KM),
        "N1": position_km(0.0, n1_deg, study.orbit_radius_km),
        "N2": position_km(0.0, study.alpha_deg + study.theta_deg, GSO_RADIUS_KM),
    }


def _crossing_deg(study: Study, span_deg: float) -> float | None:
    """Where a chord from G1 leaves the non-GSO orbit, or None if it misses the orbit.

    This is the crossing farther from G1: the principal value of the arcsine for O-N1-G1.
    """
    cosine = GSO_RADIUS_KM * math.cos(math.radians(span_deg / 2)) / study.orbit_radius_km
    return span_deg / 2 + math.degrees(math.acos(cosine)) if abs(cosine) <= 1 else None


def intersects(study: Study) -> bool:
    """Whether the line G1-N2 cuts the non-GSO orbit."""
    return _crossing_deg(study, study.alpha_deg + study.theta_deg) is not None


def receivers(study: Study) -> tuple[Receiver, ...]:
    """N1 is on G1-N2 if that line cuts its orbit, and otherwise opposite the middle of G1-G2."""
    crossing = _crossing_deg(study, study.alpha_deg + study.theta_deg)
    return _receivers(study, study.alpha_deg / 2 if crossing is None else crossing)


def receivers_with_n1_on_gso_link(study: Study) -> tuple[Receiver, ...]:
    """The alignment that Annex 2 leaves out. Empty if G1-G2 misses the orbit."""
    crossing = _crossing_deg(study, study.alpha_deg)
    return () if crossing is None else _receivers(study, crossing)


def _receivers(study: Study, n1_deg: float) -> tuple[Receiver, ...]:
    at = _figure_5(study, n1_deg)
    return tuple(
        Receiver(
            station=station,
            interferer=INTERFERER[station],
            wanted_path_km=float(norm(at[PARTNER[station]] - at[station])),
            interfering_path_km=float(norm(at[INTERFERER[station]] - at[station])),
            off_axis_deg=float(_off_axis_deg(at, station)),
            discrimination_db=float(_discrimination_db(study, at, station)),
            c_i_db=float(ratio),
            threshold_db=study.terminal(station).threshold_db,
            below_threshold=bool(ratio < study.terminal(station).threshold_db),
        )
        for station, ratio in c_i_db(study, at).items()
    )
