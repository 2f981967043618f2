"""RS.1416, § 3.2: antennas, the link's length and power, and the geometry of one plane."""

import math
from dataclasses import dataclass

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.companions.rs1416.study import EARTH_RADIUS_KM, Study

THRESHOLD_DBW = -163.0  # § 3: -160 dB(W/200 MHz), less 3 dB for the terrestrial services
BANDWIDTH_HZ = 200e6
BOLTZMANN_J_K = 1.38e-23
LINK_BACK_LOBE_DBI = -10.0  # Table 3
SENSOR_BACK_LOBE_DBI = -14.0  # Table 2

_MAIN_LOBE_END, _NEAR_LOBES_END = 2.88, 6.32  # S.672, in half beamwidths
_NEAR_LOBES_DB = 25.0


@dataclass(frozen=True)
class Beam:
    """The S.672 pattern with a -25 dB side lobe, carried down to a back lobe below 0 dBi."""

    peak_dbi: float
    back_lobe_dbi: float

    @property
    def half_width_deg(self) -> float:
        # No law is printed. This one gives the 1.15°, 0.102° and 6.5° of Table 2 and § 4.1.4.
        return 1.15 / 2 * math.pow(10, (45 - self.peak_dbi) / 20)

    def gain_dbi(self, off_axis_deg: Numbers) -> Floats:
        x = np.abs(off_axis_deg) / self.half_width_deg
        far = np.where(x <= _NEAR_LOBES_END, _NEAR_LOBES_DB, 5 + 25 * np.log10(np.maximum(x, 1)))
        loss = np.where(x <= _MAIN_LOBE_END, 3 * x**2, far)
        return np.asarray(np.maximum(self.peak_dbi - loss, self.back_lobe_dbi))

    def reach_deg(self, gain_dbi: Floats) -> Floats:
        """The off-axis angle out to which the gain exceeds a value."""
        loss = np.maximum(self.peak_dbi - gain_dbi, 0)
        main = np.minimum(np.sqrt(loss / 3), _MAIN_LOBE_END)
        far = np.maximum(10 ** ((loss - 5) / 25), _NEAR_LOBES_END)
        angle = self.half_width_deg * np.where(loss <= _NEAR_LOBES_DB, main, far)
        return np.where(gain_dbi < self.back_lobe_dbi, 180, np.minimum(angle, 180))

    def offsets_deg(self) -> Floats:
        """Angles on both sides of the axis, close enough together to trace the whole pattern."""
        side = np.r_[np.linspace(0, 3, 100, endpoint=False), np.geomspace(3, 3000, 150)]
        return np.asarray(self.half_width_deg * np.r_[-side[:0:-1], side])


def link_beam(study: Study) -> Beam:
    return Beam(study.link.gain_dbi, LINK_BACK_LOBE_DBI)


def wavelength_m(frequency_ghz: float) -> float:
    """As in eq. (2), whose constant 0.3 needs the frequency in GHz."""
    return 0.3 / frequency_ghz


def path_loss_db(frequency_ghz: float, distance_km: Numbers) -> Floats:
    return np.asarray(20 * np.log10(4e3 * np.pi * distance_km / wavelength_m(frequency_ghz)))


def length_km(radius_km: float, span_deg: float) -> float:
    """Eq. (1), from the geocentric angle."""
    return 2 * radius_km * math.sin(math.radians(span_deg / 2))


def noise_temperature_k(study: Study) -> float:
    return study.link.noise_temperature_k or (2000.0 if study.lower_band else 3000.0)  # Table 3


def c_n_db(study: Study) -> float:
    """The C/N that the link keeps at any length: given, that of its given power, or Table 3's."""
    link = study.link
    if link.power_dbw is not None:
        return link.power_dbw - _noise_equivalent_dbw(study, link.angle_deg)
    return 12.0 if link.c_n_db is None else link.c_n_db


def power_dbw(study: Study, span_deg: float) -> float:
    """Eq. (2)."""
    return _noise_equivalent_dbw(study, span_deg) + c_n_db(study)


def _noise_equivalent_dbw(study: Study, span_deg: float) -> float:
    loss = path_loss_db(study.frequency_ghz, length_km(study.link.radius_km, span_deg))
    noise = 10 * math.log10(BOLTZMANN_J_K * noise_temperature_k(study) * BANDWIDTH_HZ)
    return float(loss) + noise - 2 * study.link.gain_dbi


def link_nadir_deg(span_deg: float) -> float:
    """The angle between a link and the nadir of its transmitter."""
    return 90 - span_deg / 2


def look(from_km: float, to_km: float, geocentric_deg: Numbers) -> tuple[Floats, Floats]:
    """The distance, and the angle from nadir, from one radius to a point at another."""
    angle = np.radians(geocentric_deg)
    down, across = from_km - to_km * np.cos(angle), to_km * np.sin(angle)
    return np.hypot(down, across), np.degrees(np.arctan2(across, down))


def horizon_deg(a_km: float, b_km: float) -> float:
    """The greatest geocentric angle at which two radii see each other (Fig. 1)."""
    return math.degrees(math.acos(EARTH_RADIUS_KM / a_km) + math.acos(EARTH_RADIUS_KM / b_km))


def crossings_deg(from_km: float, to_km: float, nadir_deg: Floats) -> Floats:
    """The geocentric angles at which rays from one radius meet the sphere of another."""
    nadir = np.abs(nadir_deg)
    sine = from_km / to_km * np.sin(np.radians(nadir))
    meets = (nadir <= 180) & (sine <= 1)
    arrival = np.degrees(np.arcsin(sine[meets]))
    angles = np.r_[arrival - nadir[meets], 180 - arrival - nadir[meets]]
    return np.asarray(angles[angles >= 0])
