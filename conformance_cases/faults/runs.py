"""Faults in the simulations."""

import math
from typing import Any

import numpy as np

from conformance_cases.derivation import Derivation
from conformance_cases.derivation.base import Array, Json, between, latitude
from conformance_cases.derivation.downlink import Sky
from conformance_cases.derivation.statistics import Samples
from conformance_cases.derivation.uplink import Link
from conformance_cases.faults.catalogue import fault


@fault("run_down run_up", "D5.1.4", "Signed α is compared with α0, which excludes half the sky")
class SignedExclusion(Derivation):
    def outside_zone(self, alpha: Array, exclusion: Any) -> Any:
        return alpha >= exclusion


@fault("run_down", "D5.1.4", "Satellites near the victim's main beam are not added")
class NoGainSet(Derivation):
    def gain_set(self, victim: Json, relative_gain: Array, exclusion: Any) -> Any:
        return np.zeros(len(relative_gain), bool)


@fault("run_down", "D5.1.4", "The gain set takes the higher of its two thresholds, not the lower")
class HigherGainThreshold(Derivation):
    def gain_set(self, victim: Json, relative_gain: Array, exclusion: Any) -> Any:
        return relative_gain > np.maximum(-self.GAIN_SET_DB, self.relative_gain(victim, exclusion))


@fault("run_down", "D5.1.4", "A satellite that is tracked and in the gain set counts twice")
class CountedTwice(Derivation):
    def contributors(self, tracked: list[int], gain_set: list[int]) -> list[int]:
        return tracked + gain_set


@fault("run_down", "D5.1.4", "MAX_CO_FREQ is ignored in the downlink")
class DownlinkUncapped(Derivation):
    def tracked(self, sky: Sky, window: slice, most: int, separation_deg: float) -> list[int]:
        return super().tracked(sky, window, len(sky.entry_db), separation_deg)


@fault("run_down", "D5.1.4", "The victim's gain is taken at α, not at the off-axis angle")
class GainAtAlpha(Derivation):
    def victim_off_axis(self, station: Array, gso: Array, satellite: Array) -> Any:
        return np.abs(self.alpha(station, satellite)[0])


@fault("run_down", "D5.1.5", "The pfd table goes by the station's latitude, not the satellite's")
class MaskAtStationLatitude(Derivation):
    def mask_latitude(self, station: Array, satellite: Array) -> Any:
        return np.broadcast_to(latitude(station), len(satellite))


@fault("run_down run_is", "D5.1.4", "Only the strongest entry counts, not the sum of the powers")
class StrongestOnly(Derivation):
    def power_sum(self, levels_db: Any) -> float | None:
        return max(map(float, levels_db), default=None)


@fault("run_down run_up run_is", "D5.1.4", "The minimum operating height is ignored")
class HeightIgnored(Derivation):
    def high_enough(self, plane: Json, track: Array) -> Any:
        return np.ones(len(track), bool)


@fault("run_down", "D5.1.4", "MIN_DURATION is ignored: satellites are chosen afresh at each step")
class DurationIgnored(Derivation):
    def window_layout(self, given: Json) -> Json:
        return super().window_layout(given | {"parameters": {}})


@fault("run_down", "D5.1.4", "A satellite need only operate at the start of a window")
class EligibleAtStart(Derivation):
    def eligible(self, operating: Array) -> Any:
        return operating[:, 0]


@fault("run_down", "D5.1.4", "Satellites are ranked by their mean in a window, not their peak")
class RankedByMean(Derivation):
    def merit(self, entry_db: Array) -> Any:
        return entry_db.mean(axis=1)


@fault("run_down", "D5.1.4", "The sets of windows are pooled, though each must pass")
class SetsPooled(Derivation):
    def over_sets(self, percentages: list[float]) -> float:
        return sum(percentages) / len(percentages)


@fault("run_down", "D5.1.4", "The steps that only complete the last window are counted")
class LastWindowCounted(Derivation):
    def counted(self, samples: Samples, steps: int) -> Samples:
        return samples


@fault("run_down run_up", "D5.1.4.1", "MIN_ANGLE_AT_ES of S.1503-4 is ignored")
class SeparationIgnored(Derivation):
    def separation_deg(self, parameters: Json) -> float:
        return 0.0


@fault("run_down", "B3.3", "MIN_ANGLE_AT_ES is applied with a track duration or under S.1503-3")
class SeparationAlways(Derivation):
    def separation_deg(self, parameters: Json) -> float:
        return float(parameters.get("min_angle_at_es_deg", 0.0))


@fault("station_grid", "D5.2.5", "The service area is the -3 dB contour, not the -15 dB one")
class HalfPowerContour(Derivation):
    CONTOUR_DB = -3.0


@fault("station_grid", "D5.2.5", "The grid's columns do not spread with latitude")
class SquareGrid(Derivation):
    def column_deg(self, row_deg: float, lat: float) -> float:
        return row_deg


@fault("station_grid", "D5.2.5", "Stations are laid outside ES_LAT_MIN and ES_LAT_MAX")
class LatitudeRangeIgnored(Derivation):
    def served(self, parameters: Json, lat: Array) -> Any:
        return np.ones(np.shape(lat), bool)


@fault("station_grid run_up", "D5.2.5", "NUM_ES is left out")
class OneStationEach(Derivation):
    def represented(self, parameters: Json) -> float:
        return 1.0


@fault("run_up", "D5.2.6", "Stations that cannot see the GSO satellite are counted")
class HiddenStationsCount(Derivation):
    def sees_gso(self, sites: Array, gso: Array) -> Any:
        return np.ones(len(sites), bool)


@fault("run_up", "D5.2.6", "A station takes the satellites farthest from the GSO satellite first")
class FarthestFirst(Derivation):
    def rank(self, link: Link) -> float:
        return -super().rank(link)


@fault("run_up", "D5.2.6", "S.1503-4 takes links nearest first, not by highest epfd")
class NeverGreedy(Derivation):
    def rank(self, link: Link) -> float:
        return link.off_axis_deg


@fault("run_up", "D5.2.6", "A station's mask is read at α, not at the angle to the GSO satellite")
class EirpAtAlpha(Derivation):
    def station_off_axis(self, station: Array, gso: Array, satellite: Array) -> Any:
        return np.abs(self.alpha(station, satellite)[0])


@fault("run_up run_is", "D5.2.6", "The spreading loss takes kilometres for metres")
class SpreadingInKilometres(Derivation):
    def spreading_db(self, distance_km: Any) -> Any:
        return super().spreading_db(distance_km) - 60


@fault(
    "run_up run_is", "D5.2.6", "The peak gain is subtracted from a gain that is already relative"
)
class PeakSubtractedTwice(Derivation):
    def coupling_db(self, given: Json, source: Array) -> Any:
        return super().coupling_db(given, source) - given["victim"]["peak_dbi"]

    def grid(self, given: Json) -> Array:
        return Derivation().grid(given)


@fault("run_up", "D5.2.6", "MAX_CO_FREQ_SAT of S.1503-4 is ignored")
class SatelliteCapIgnored(Derivation):
    def satellite_cap(self, parameters: Json) -> float:
        return math.inf


@fault("run_up", "D5.2.6", "MIN_ANGLE_AT_SAT of S.1503-4 is ignored")
class AngleAtSatelliteIgnored(Derivation):
    def too_close(self, parameters: Json, link: Link, taken: Link) -> bool:
        return link.station == taken.station and super().too_close(parameters, link, taken)


@fault("run_up", "D6.4.4.5", "DeltaLongES has the opposite sign")
class StationDeltaLongSign(Derivation):
    def delta_long_es(self, station: Array, gso: Array) -> Any:
        return -super().delta_long_es(station, gso)


@fault("run_is", "D5.3.5", "Satellites behind the Earth are counted")
class TransparentEarth(Derivation):
    def clears_earth(self, satellite: Array, gso: Array) -> Any:
        return np.ones(len(satellite), bool)


@fault("run_is", "D5.3.5", "A satellite's mask is read from the zenith, not from nadir")
class AngleFromZenith(Derivation):
    def nadir_angle(self, satellite: Array, gso: Array) -> Any:
        return between(satellite, gso - satellite)


@fault("coordination", "D2.2", "One of the three conditions on the station is taken as enough")
class AnyCondition(Derivation):
    def large_enough(self, station: Json, trigger: Json) -> bool:
        return any(self.station_conditions(station, trigger))


@fault("coordination", "D2.2", "The station's G/T is not tested")
class FigureOfMeritIgnored(Derivation):
    def large_enough(self, station: Json, trigger: Json) -> bool:
        return super().large_enough(station, trigger | {"g_over_t_db": -math.inf})


@fault("coordination", "D2.2", "The threshold for high orbits needs every satellite to be high")
class EverySatelliteHigh(Derivation):
    def flies_high(self, planes: list[Json], height_km: float) -> bool:
        return all(plane["perigee_km"] > height_km for plane in planes)


@fault("run_down", "D5.1.4", "The reading gain_set=zone is always used; say so with --reading")
class AlwaysZoneGainSet(Derivation):
    def always_counted(self, victim: Json, gain: Array, exclusion: Any, outside: Array) -> Any:
        return ~outside


@fault("run_up", "D5.2.5", "ES_LAT_MIN and ES_LAT_MAX silence specific stations, not just the grid")
class SpecificStationsBounded(Derivation):
    def deployed(self, given: Json) -> tuple[Array, list[int], float]:
        sites, masks, crowd_db = super().deployed(given)
        kept = self.served(given["parameters"], latitude(sites))
        return sites[kept], np.array(masks, int)[kept].tolist(), crowd_db


@fault("run_up", "D5.2.6", "A MAX_CO_FREQ_SAT of 0 forbids every link, though it can never act")
class CapOfZeroSilences(Derivation):
    def satellite_cap(self, parameters: Json) -> float:
        silenced = self.edition == 4 and parameters.get("max_co_freq_sat") == 0
        return 0 if silenced else super().satellite_cap(parameters)


@fault("run_up", "D5.2.6", "S.1503-4 serves the stations in turn, not the highest link first")
class StationsInTurn(Derivation):
    def rank(self, link: Link) -> float:
        return 1000 * link.station + super().rank(link)


@fault("run_up", "D5.2.6", "MIN_ANGLE_AT_ES parts the links of different stations too")
class SeparationAcrossStations(Derivation):
    def too_close(self, parameters: Json, link: Link, taken: Link) -> bool:
        as_own = taken._replace(station=link.station)
        return any(Derivation.too_close(self, parameters, link, one) for one in (taken, as_own))


@fault("dual_step", "D4.7", "Coarse steps follow the printed rule, and jump over the main lobe")
class PrintedDualStep(Derivation):
    def sampled(self, samples: Samples, critical: Array, coarse_ratio: int) -> Samples:
        counted = list(samples[:1])
        while (left := len(samples) - len(counted)) > 0:
            stride = 1 if critical[len(counted) - 1] or left < coarse_ratio else coarse_ratio
            counted += [samples[len(counted) - 1 + stride]] * stride
        return counted


@fault("dual_step", "D5.1.4", "A coarse step counts once, not once for each of its fine steps")
class CoarseStepCountsOnce(Derivation):
    def sampled(self, samples: Samples, critical: Array, coarse_ratio: int) -> Samples:
        return [x for step, x in enumerate(samples) if critical[step] or step % coarse_ratio == 0]
