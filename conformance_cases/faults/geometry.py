"""Faults in orbits, angles and antennas."""

import math
from typing import Any

import numpy as np

from conformance_cases.derivation import Derivation
from conformance_cases.derivation.base import Array, Json, longitude, wrap
from conformance_cases.derivation.orbits import Rates
from conformance_cases.faults.catalogue import fault


@fault("orbit", "A2.2", "J2 is rounded to 1.083e-3, not 0.001082636")
class RoundedJ2(Derivation):
    J2 = 1.083e-3


@fault("angles", "A2.2", "The Earth's radius is 6378.137 km, not 6378.145 km")
class WgsRadius(Derivation):
    EARTH_KM = 6378.137


@fault("orbit", "A2.2", "μ is 398 600.4418 km³/s², not 398 601.2")
class WgsMu(Derivation):
    MU = 398600.4418


@fault("orbit", "A2.2", "The Earth turns once in a solar day, not a sidereal one")
class SolarDay(Derivation):
    EARTH_DEG_S = 360 / 86400


@fault("orbit", "A2.2", "Orbits use the rounded Earth rate of D4.6.2, not that of Table 2")
class RoundedEarthRate(Derivation):
    EARTH_DEG_S = 0.250684 / 60


@fault("orbit", "D6.1", "Positions are inertial: the Earth's rotation is left out")
class InertialFrame(Derivation):
    EARTH_DEG_S = 0.0


@fault("orbit", "D6.3.2", "The J2 terms use the semi-major axis in place of p")
class AxisForFocalParameter(Derivation):
    def focal_km(self, a: float, e: float) -> float:
        return a


@fault("orbit", "D6.3.2", "The mean anomaly advances at n0, without its J2 term")
class UnperturbedMeanMotion(Derivation):
    def j2_rates(self, a: float, e: float, inclination: float) -> Rates:
        return (
            super().j2_rates(a, e, inclination)._replace(anomaly=self.point_mass_rates(a).anomaly)
        )


@fault("orbit", "D6.3.2", "The argument of perigee does not precess")
class FixedPerigee(Derivation):
    def j2_rates(self, a: float, e: float, inclination: float) -> Rates:
        return super().j2_rates(a, e, inclination)._replace(perigee=0.0)


@fault("orbit", "D6.3.1", "The initial true anomaly is taken for the mean anomaly")
class TrueAsMeanAnomaly(Derivation):
    def first_mean_anomaly(self, true_anomaly: float, e: float) -> float:
        return true_anomaly


@fault("orbit", "D6.3.3", "Kepler's equation gets one fixed-point iteration")
class KeplerOnce(Derivation):
    def eccentric_anomaly(self, mean: Array, e: float) -> Any:
        return mean + e * np.sin(mean)


@fault("orbit", "D6.3.6", "Case 3 adds the filed precession to J2 instead of replacing it")
class FiledRateAddedToJ2(Derivation):
    def case_rates(self, given: Json) -> Rates:
        return super().case_rates(given | {"case": 1} if given.get("case") == 3 else given)


@fault("orbit", "D6.3.6", "The sign of a forced precession is dropped")
class UnsignedPrecession(Derivation):
    def case_rates(self, given: Json) -> Rates:
        return super().case_rates(
            given | {"precession_deg_s": abs(given.get("precession_deg_s", 0))}
        )


@fault("orbit", "D6.3.4", "Station keeping runs from 0 to W_delta, not from -W_delta")
class OneSidedKeeping(Derivation):
    def keeping_deg(self, given: Json, t: Array) -> Any:
        return (super().keeping_deg(given, t) - super().keeping_deg(given, 0 * t)) / 2


@fault("run_down", "D6.3.7", "The phase angle is taken for the true anomaly")
class PhaseAsAnomaly(Derivation):
    def true_anomaly_deg(self, plane: Json, phase_deg: float) -> float:
        return phase_deg


@fault("run_down", "D6.3.6", "A repeating orbit gets neither station keeping nor its filed rate")
class AlwaysCase1(Derivation):
    def orbit_case(self, plane: Json) -> int:
        return 1


@fault("angles", "D6.4.4.1", "Δlongitude has the opposite sign")
class DeltaLongSign(Derivation):
    def delta_long(self, arc_lon: Any, station: Array, satellite: Array) -> Any:
        return -super().delta_long(arc_lon, station, satellite)


@fault("angles", "D6.4.4.1", "Δlongitude is measured from the station, not from the satellite")
class DeltaLongFromStation(Derivation):
    def delta_long(self, arc_lon: Any, station: Array, satellite: Array) -> Any:
        return wrap(arc_lon - longitude(station))


@fault("angles", "D6.4.4.1", "α and X have the opposite sign")
class AlphaSign(Derivation):
    def arc_sign(self, station: Array, satellite: Array) -> Any:
        return -super().arc_sign(station, satellite)


@fault("angles", "D6.4.4.1", "α and X have no sign")
class UnsignedAlpha(Derivation):
    def arc_sign(self, station: Array, satellite: Array) -> Any:
        return 1.0


@fault("angles", "D6.4.4.1", "α is always positive in the south, as S.1503-3 misprints it")
class SouthAlwaysPositive(Derivation):
    def arc_sign(self, station: Array, satellite: Array) -> Any:
        return np.where(station[..., 2] < 0, 1.0, super().arc_sign(station, satellite))


@fault("angles", "D6.4.4.1", "The northern rule for the sign of α is used in the south too")
class SouthMirrored(Derivation):
    def arc_sign(self, station: Array, satellite: Array) -> Any:
        return np.where(station[..., 2] < 0, -1, 1) * super().arc_sign(station, satellite)


@fault("angles", "D6.4.4.2", "α and X are taken over the whole arc, not only its visible part")
class WholeArc(Derivation):
    def half_arc(self, observer: Array) -> Any:
        return np.full(len(observer), math.pi)


@fault("angles", "D6.4.4.1", "A tie between the ends of the arc takes the negative Δlongitude")
class TieGoesWest(Derivation):
    def tie_goes_east(self) -> bool:
        return False


@fault("angles", "D6.4.4.1", "X is taken to be α")
class AlphaForX(Derivation):
    def x_angle(self, station: Array, satellite: Array) -> tuple[Any, Any]:
        return self.alpha(station, satellite)


@fault("angles", "A2.2", "The radius of the GSO is 42 164 km, not 42 164.2 km")
class RoundedGsoRadius(Derivation):
    GSO_KM = 42164.0


@fault("angles", "D6.4.5", "A station's azimuth runs anticlockwise")
class AnticlockwiseAzimuth(Derivation):
    def sky(self, station: Array, target: Array) -> tuple[Any, Any]:
        azimuth, elevation = super().sky(station, target)
        return -azimuth % 360, elevation


@fault("angles", "D6.4.5", "A satellite's azimuth is positive to the west")
class WestwardSatelliteAzimuth(Derivation):
    def view(self, satellite: Array, target: Array) -> tuple[Any, Any]:
        azimuth, elevation = super().view(satellite, target)
        return -azimuth, elevation


@fault("angles", "D6.4.5", "A satellite's elevation is atan(north / nadir), not asin(north)")
class ProjectedSatelliteElevation(Derivation):
    def view(self, satellite: Array, target: Array) -> tuple[Any, Any]:
        _, north, up = self.east_north_up(satellite, target)
        return super().view(satellite, target)[0], np.degrees(np.arctan2(north, -up))


@fault("gain", "D6.5.1", "A large S.1428 dish has a peak of 20 log(D/λ) + 7.7 dBi, not + 8.4")
class OldLargeDishPeak(Derivation):
    LARGE_FSS_PEAK_DB = 7.7


@fault("gain", "D6.5.1", "BO.1443 has the peak gain of S.1428")
class FssPeakForBss(Derivation):
    BSS_PEAK_DB = 7.7


@fault("gain", "A2.2", "The wavelength uses 3e8 m/s for the speed of light")
class RoundedLight(Derivation):
    LIGHT_M_S = 3e8


@fault("gain", "D6.5.1", "The back lobes of BO.1443 ignore the plane angle")
class FlatBackLobe(Derivation):
    def back_lobe(self, phi: Any, theta: Any) -> Any:
        return super().back_lobe(phi, 0 * theta)


@fault("run_down", "D6.5.1", "The plane angle of BO.1443 is upside down")
class InvertedPlaneAngle(Derivation):
    def plane_angle(self, station: Array, boresight: Array, target: Array) -> Any:
        return -super().plane_angle(station, boresight, target) % 360


@fault("gain", "D6.5.2", "S.672 takes the whole beamwidth for ψ0, which is half of it")
class FullBeamwidth(Derivation):
    def s672_half_width(self, antenna: Json) -> float:
        return float(antenna["beamwidth_deg"])


@fault("gain", "D6.5.2", "S.672 with -10 dB side lobes ends its main lobe at 2.58 ψ0, not 1.83")
class OneMainLobeWidth(Derivation):
    def s672_main_lobe(self, sidelobe_db: float) -> float:
        return 2.58


@fault("gain", "D6.5.2", "S.672 has no floor at 0 dBi")
class NoGainFloor(Derivation):
    def s672_floor(self) -> float:
        return -math.inf
