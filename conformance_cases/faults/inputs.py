"""Faults in mask look-up, latitude arrays, run selection and validation."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from conformance_cases.derivation import Derivation
from conformance_cases.derivation.base import Array, Json
from conformance_cases.derivation.lookup import Pairs
from conformance_cases.faults.catalogue import fault


@fault("mask parameters", "C4.1", "Tables are interpolated in latitude, instead of the nearest")
class LatitudesBlended(Derivation):
    def table_weights(self, latitudes: list[float], lat: Array) -> Array:
        return self.axis_weights(latitudes, lat)


@fault("mask parameters", "C4.1", "Tables are chosen by the latitude without its sign")
class UnsignedLatitude(Derivation):
    def table_weights(self, latitudes: list[float], lat: Array) -> Array:
        return super().table_weights(latitudes, np.abs(lat))


@fault("mask", "D5.1.5", "A mask is interpolated in watts, not in dB")
class InterpolatedInWatts(Derivation):
    def blend(self, weights: Array, levels: Array) -> Any:
        return 10 * np.log10((weights * 10 ** (levels / 10)).sum(axis=-1))


@fault("mask", "D5.1.5", "A mask gives its nearest point, without interpolation")
class NearestPoint(Derivation):
    def axis_weights(self, axis: list[float], at: Array) -> Array:
        return self.table_weights(axis, at)


@fault("mask", "D5.1.5", "Outside a mask its largest angle is used, not its nearest edge")
class LargestAngleOutside(Derivation):
    def axis_weights(self, axis: list[float], at: Array) -> Array:
        return super().axis_weights(axis, np.where(at < axis[0], axis[-1], at))


@fault("mask", "D5.1.5", "A mask is taken to be symmetric in its last axis")
class MirroredMask(Derivation):
    def pfd(self, mask: Json, lat: Array, b: Array, c: Array) -> Any:
        return super().pfd(mask, lat, b, np.abs(c))


@fault("mask", "C4.2", "The gaps of a sparse table are taken for no transmission")
class GapsSilent(Derivation):
    def completed(self, rows: Pairs) -> tuple[list[float], Array]:
        columns = super().completed(rows)[0]
        filed = [dict(row) for _, row in rows]
        return columns, np.array([[row.get(c, -1000.0) for c in columns] for row in filed])


@fault("mask", "C4.1", "A mask is not scaled to the limit's bandwidth")
class BandwidthIgnored(Derivation):
    def scale_db(self, mask: Json, bandwidth_khz: float) -> float:
        return 0.0


@fault("mask", "C4.1", "The ratio of the bandwidths is upside down")
class BandwidthInverted(Derivation):
    def scale_db(self, mask: Json, bandwidth_khz: float) -> float:
        return -super().scale_db(mask, bandwidth_khz)


@fault("run_down run_up run_is", "C4.1", "A mask is scaled up to a bandwidth, but never down")
class NeverScaledDown(Derivation):
    def scale_db(self, mask: Json, bandwidth_khz: float) -> float:
        return max(0.0, super().scale_db(mask, bandwidth_khz))


@fault("mask", "D5.2.7", "The nearest pointing is judged as if azimuth and elevation were flat")
class FlatPointingOffset(Derivation):
    def pointing_offset(self, filed: list[float], azimuth: Array, elevation: Array) -> Any:
        return np.hypot(azimuth - filed[0], elevation - filed[1])


@fault("parameters", "B3.3", "MIN_EXCLUDE takes the nearest latitude, instead of interpolating")
class ExclusionStepped(Derivation):
    def exclusion(self, parameters: Json, orb_id: int, lat: Array) -> Any:
        return self.stepped(self.exclusion_table(parameters, orb_id), lat)


@fault("parameters", "B3.3", "A plane's own MIN_EXCLUDE is ignored")
class PlaneExclusionIgnored(Derivation):
    def exclusion_table(self, parameters: Json, orb_id: int) -> Pairs:
        return list(parameters["min_exclude_deg"])


@fault("parameters", "B3.3", "MIN_ELEV ignores the azimuth")
class AzimuthIgnored(Derivation):
    def min_elevation(self, parameters: Json, lat: Array, azimuth: Array) -> Any:
        return super().min_elevation(parameters, lat, 0 * azimuth)


@fault("runs", "D2.1", "Half the reference bandwidth is added in kHz to a frequency in MHz")
class KilohertzAsMegahertz(Derivation):
    def run_frequency(self, band: Json, other: Json, bandwidth_khz: float) -> float:
        return super().run_frequency(band, other, 1000 * bandwidth_khz)


@fault("runs coordination", "D2.1", "The run's frequency leaves out half the reference bandwidth")
class FrequencyAtEdge(Derivation):
    def run_frequency(self, band: Json, other: Json, bandwidth_khz: float) -> float:
        return super().run_frequency(band, other, 0)


@fault("runs", "D2.1", "Bands that only touch are taken to overlap")
class TouchingOverlaps(Derivation):
    def overlap(self, first: Json, second: Json) -> bool:
        return bool(
            first["low_mhz"] <= second["high_mhz"] and second["low_mhz"] <= first["high_mhz"]
        )


@fault("runs", "D2.1", "Duplicate limits are all run")
class DuplicatesRun(Derivation):
    def limit_identity(self, limit: Json) -> str:
        return repr(limit)


@fault("runs", "D2.1", "Limits for one dish are taken as duplicates across services and bandwidths")
class OneRunForEachDish(Derivation):
    def limit_identity(self, limit: Json) -> str:
        return repr(limit.get("dish_m"))


@fault("validate", "B5.1", "The tolerance on the argument of perigee is read as radians")
class ToleranceInRadians(Derivation):
    APOGEE_TOLERANCE_DEG = math.degrees(1e-5)


@fault("validate", "B5.1", "An argument of perigee of 270° is not wrapped, and so is refused")
class PerigeeNotWrapped(Derivation):
    def apogee_is_extreme(self, plane: Json) -> bool:
        return super().apogee_is_extreme(plane) and plane.get("perigee_deg", 0) <= 180


@fault("validate", "B5.1", "The perigee of a nearly circular orbit is tested too")
class NoCircularAllowance(Derivation):
    CIRCULAR_E = 1e-12


@fault("validate", "B5.1", "Repeating and non-repeating planes may be mixed")
class MixedRepeatAllowed(Derivation):
    def repeat_alike(self, planes: list[Json]) -> bool:
        return True


@fault("validate", "B5.3", "An e.i.r.p. mask must fall strictly, so a flat one is refused")
class StrictlyDecreasing(Derivation):
    def decreasing(self, points: list[list[float]]) -> bool:
        return all(later < earlier for (_, earlier), (_, later) in pairwise(points))
