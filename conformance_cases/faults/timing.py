"""Faults in the time step, the run length and the layout of windows."""

import math
from fractions import Fraction

from conformance_cases.derivation import Derivation
from conformance_cases.derivation.base import Json, exact
from conformance_cases.derivation.timing import Sizing
from conformance_cases.faults.catalogue import fault


@fault("time_step", "D4.2", "The step is rounded down to a millisecond, not to the nearest")
class StepRoundedDown(Derivation):
    def rounded_step(self, seconds: float) -> Fraction:
        return Fraction(max(1, math.floor(seconds * 1000)), 1000)


@fault("time_step", "D4.2", "The step is not rounded to a millisecond")
class StepUnrounded(Derivation):
    def rounded_step(self, seconds: float) -> Fraction:
        return Fraction(seconds)


@fault("time_step", "D4.2", "ω_s is computed from μ, not from the printed 0.071")
class UnroundedOrbitRate(Derivation):
    SURFACE_ORBIT_DEG_S = math.degrees(math.sqrt(Derivation.MU / Derivation.EARTH_KM**3))


@fault("time_step", "D4.2", "The rate across the beam leaves out the Earth's rotation")
class StillEarth(Derivation):
    def ground_rate(self, own: float, inclination_deg: float) -> float:
        return own


@fault("time_step", "D4.2", "An elliptical orbit is sized at its perigee, not at H_MIN")
class SizedAtPerigee(Derivation):
    def height_km(self, shell: Json, direction: str) -> float:
        return float(shell["perigee_km"])


@fault("time_step", "D4.2", "A circular orbit is sized at H_MIN, not at its altitude")
class SizedAtMinimumHeight(Derivation):
    def height_km(self, shell: Json, direction: str) -> float:
        if shell["apogee_km"] == shell["perigee_km"]:
            return float(shell["min_height_km"])
        return super().height_km(shell, direction)


@fault("time_step", "D4.4", "The inter-satellite step uses eq. (3) instead of eq. (4)")
class DownlinkStepBetweenSatellites(Derivation):
    def phi_deg(self, direction: str, beamwidth_deg: float, height_km: float) -> float:
        return super().phi_deg("down", beamwidth_deg, height_km)


@fault("time_step", "D4.4", "The φ of eq. (4) is not doubled by eq. (2)")
class HalvedCrossing(Derivation):
    def phi_deg(self, direction: str, beamwidth_deg: float, height_km: float) -> float:
        return super().phi_deg(direction, beamwidth_deg, height_km) / (
            2 if direction == "is" else 1
        )


@fault("time_step", "D4.6", "The equatorial run divides 2π, not 360°, by rates in °/s")
class RadiansInEquatorialRun(Derivation):
    def equatorial_run_s(self, own_deg_s: float) -> float:
        return math.radians(super().equatorial_run_s(own_deg_s))


@fault("time_step", "D4.6", "N_min is ignored")
class NoMinimumSteps(Derivation):
    SAMPLES = 0


@fault("time_step", "D4.6.1", "A step that divides the repeat period is not lengthened")
class StepNotRevised(Derivation):
    def revised_step(self, step: Fraction, period: Fraction) -> Fraction:
        return step


@fault("time_step", "D4.6.1", "A repeating run has no floor of 16 repeats")
class OneRepeat(Derivation):
    def repeating(self, step: Fraction, period: Fraction, fewest: Fraction) -> Sizing:
        step = self.revised_step(step, period)
        return Sizing(step, period * max(math.ceil(fewest * step / period), 1), 0.0)


@fault("time_step", "D4.6.2", "N_orbits is rounded down, not up")
class OrbitsRoundedDown(Derivation):
    def orbit_count(self, spacing_deg: float) -> int:
        return math.floor(180 / spacing_deg)


@fault("time_step", "D4.6.2", "N_orbits covers 360°, though each orbit has two nodes")
class OrbitsForWholeEquator(Derivation):
    def orbit_count(self, spacing_deg: float) -> int:
        return math.ceil(360 / spacing_deg)


@fault("time_step", "D4.6.2", "N_360 is rounded to the nearest, not down")
class TurnsRounded(Derivation):
    def whole_turns(self, degrees: float) -> int:
        return round(degrees / 360)


@fault("time_step", "D4.6.2", "The number of steps is rounded up, not down")
class StepsRoundedUp(Derivation):
    def count(self, sizing: Sizing) -> int:
        return math.ceil(sizing.duration_s / sizing.step_s)


@fault("time_step", "D4.1", "Runs of more than 1e8 steps are not reduced")
class NoReduction(Derivation):
    def may_reduce(self, given: Json) -> bool:
        return False


@fault("time_step", "D4.1", "Repeating runs of more than 1e8 steps are reduced too")
class RepeatingReduced(Derivation):
    def may_reduce(self, given: Json) -> bool:
        return True


@fault("time_step", "D4.1", "N'_hit is rounded up to a whole number")
class WholeHits(Derivation):
    def reduced_hits(self, coarse: int, satellites: int) -> float:
        return math.ceil(super().reduced_hits(coarse, satellites))


@fault("time_step", "D4.1", "Only the lowest shell is sized")
class LowestShellOnly(Derivation):
    def sized_shells(self, given: Json) -> list[Json]:
        return [min(given["shells"], key=lambda shell: shell["perigee_km"])]


@fault("time_step", "D4.7.1", "N_coarse is rounded to the nearest, not down")
class CoarseRounded(Derivation):
    def coarse_ratio(self, beamwidth_deg: float) -> int:
        return max(1, round(24 / exact(beamwidth_deg)))


@fault(
    "time_step",
    "D4.6.2",
    "The reading run_period=anomalistic is always used; say so with --reading",
)
class AlwaysAnomalistic(Derivation):
    def op_time_step(self, given: Json) -> Json:
        self.readings["run_period"] = "anomalistic"
        return super().op_time_step(given)


@fault(
    "time_step", "D4.1", "The reading long_run_tracks=reduced is always used; say so with --reading"
)
class AlwaysReducedTracks(Derivation):
    def op_time_step(self, given: Json) -> Json:
        self.readings["long_run_tracks"] = "reduced"
        return super().op_time_step(given)


@fault("time_step", "D4.6.2", "The artificial precession has the opposite sign to the printed one")
class AlwaysCorrectedPrecession(Derivation):
    def op_time_step(self, given: Json) -> Json:
        self.readings["artificial_precession"] = "corrected"
        return super().op_time_step(given)


@fault("windows", "D5.1.3", "N_SW is rounded up, not down")
class WindowRoundedUp(Derivation):
    def window_steps(self, duration: Fraction, step: Fraction) -> int:
        return math.ceil(duration / step)


@fault("windows", "D5.1.3", "N_SW loses a step to floating point when the ratio is whole")
class WindowInFloatingPoint(Derivation):
    def window_steps(self, duration: Fraction, step: Fraction) -> int:
        return math.floor(float(duration) / float(step))


@fault("windows", "D5.1.3", "N_MSL is rounded down, not up")
class SlideRoundedDown(Derivation):
    def slide_steps(self, sliding: Fraction, step: Fraction) -> int:
        return max(1, math.floor(sliding / step))


@fault("windows", "D5.1.3", "MIN_SLIDING_TIME is always 1 s")
class SlideOfOneSecond(Derivation):
    def sliding_s(self, shells: list[Json]) -> Fraction:
        return Fraction(1)


@fault("windows run_down", "D5.1.3", "There is one set of windows, which does not slide")
class OneWindowSet(Derivation):
    def window_sets(self, window: int, slide: int) -> int:
        return 1
