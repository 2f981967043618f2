"""D4 and D5.1.3, with every count made in exact fractions."""

import math
from fractions import Fraction
from typing import NamedTuple

from conformance_cases.derivation.base import Json, exact
from conformance_cases.derivation.orbits import Orbits


class Sizing(NamedTuple):
    step_s: Fraction
    duration_s: Fraction
    precession_deg_s: float


class Timing(Orbits):
    HITS = 16
    TRACKS = 16
    SURFACE_ORBIT_DEG_S = 0.071
    LONG_RUN_STEPS = 10**8
    SAMPLES = 10  # N_s

    def op_time_step(self, given: Json) -> Json:
        coarse = 1 if given["direction"] == "is" else self.coarse_ratio(given["beamwidth_deg"])
        sizing = self.size(given, self.HITS, self.TRACKS)
        if self.may_reduce(given) and self.count(sizing) > self.LONG_RUN_STEPS:
            satellites = sum(shell["satellites"] for shell in given["shells"])
            hits = self.reduced_hits(coarse, satellites)
            kept = self.readings["long_run_tracks"] == "kept"
            sizing = self.size(given, hits, self.TRACKS if kept else hits)
            coarse = max(1, math.isqrt(coarse**2 // satellites))  # floor(N_coarse / k)
        return {
            "step_s": float(sizing.step_s),
            "steps": self.count(sizing),
            "coarse_ratio": coarse,
            "precession_deg_s": sizing.precession_deg_s,
        }

    def count(self, sizing: Sizing) -> int:
        return math.floor(sizing.duration_s / sizing.step_s)

    def coarse_ratio(self, beamwidth_deg: float) -> int:
        return max(1, math.floor(self.HITS * Fraction(3, 2) / exact(beamwidth_deg)))

    def may_reduce(self, given: Json) -> bool:
        return "repeat_s" not in given

    def reduced_hits(self, coarse: int, satellites: int) -> float:
        return self.HITS / min(coarse, math.sqrt(satellites))

    def sized_shells(self, given: Json) -> list[Json]:
        return list(given["shells"])

    def size(self, given: Json, hits: float, tracks: float) -> Sizing:
        """D4.1: the smallest step and the longest duration of all the shells."""
        each = [self.size_shell(given, shell, hits, tracks) for shell in self.sized_shells(given)]
        longest = max(each, key=lambda sizing: sizing.duration_s)
        return longest._replace(step_s=min(sizing.step_s for sizing in each))

    def size_shell(self, given: Json, shell: Json, hits: float, tracks: float) -> Sizing:
        height = self.height_km(shell, given["direction"])
        phi = self.phi_deg(given["direction"], given["beamwidth_deg"], height)
        own = self.SURFACE_ORBIT_DEG_S * (self.EARTH_KM / (self.EARTH_KM + height)) ** 1.5
        step = self.rounded_step(2 * phi / self.ground_rate(own, shell["inclination_deg"]) / hits)
        if shell["inclination_deg"] == 0:
            return Sizing(step, Fraction(self.equatorial_run_s(own)), 0.0)
        fewest = self.fewest_steps(given.get("highest_percent"))
        if "repeat_s" in given:
            return self.repeating(step, exact(given["repeat_s"]), fewest)
        return self.drifting(shell, step, 2 * phi / tracks, fewest)

    def height_km(self, shell: Json, direction: str) -> float:
        a, e = self.shape(shell)
        lowest = a * (1 - e * e) - self.EARTH_KM if direction == "is" else shell["perigee_km"]
        return float(max(lowest, shell["min_height_km"]) if e else shell["perigee_km"])

    def phi_deg(self, direction: str, beamwidth_deg: float, height_km: float) -> float:
        """φ of eq. (3) or eq. (4), from the coordinates of the crossing."""
        half, radius = math.radians(beamwidth_deg / 2), self.EARTH_KM + height_km
        if direction != "is":
            up = self.EARTH_KM * math.cos(half)
            slant = math.sqrt(up**2 + radius**2 - self.EARTH_KM**2) - up
            return math.degrees(math.asin(slant * math.sin(half) / radius))
        beyond = math.sqrt(radius**2 - self.EARTH_KM**2)
        width = 2 * (math.sqrt(self.GSO_KM**2 - self.EARTH_KM**2) - beyond) * math.sin(half)
        return math.degrees(2 * math.atan2(width * beyond, 2 * radius**2 - width * self.EARTH_KM))

    def ground_rate(self, own: float, inclination_deg: float) -> float:
        earth = self.EARTH_DEG_S
        return math.sqrt(
            own**2 + earth**2 - 2 * own * earth * math.cos(math.radians(inclination_deg))
        )

    def rounded_step(self, seconds: float) -> Fraction:
        return Fraction(max(1, round(seconds * 1000)), 1000)

    def equatorial_run_s(self, own_deg_s: float) -> float:
        return 360 / (own_deg_s - self.EARTH_DEG_S)

    def fewest_steps(self, highest_percent: float | None) -> Fraction:
        if highest_percent is None:
            return Fraction(0)
        return self.SAMPLES * 100 / (100 - exact(highest_percent))

    def revised_step(self, step: Fraction, period: Fraction) -> Fraction:
        per_period = period / step
        return step * (1 + per_period) / per_period if per_period.denominator == 1 else step

    def repeating(self, step: Fraction, period: Fraction, fewest: Fraction) -> Sizing:
        """D4.6.1."""
        step = self.revised_step(step, period)
        return Sizing(step, period * max(math.ceil(fewest * step / period), self.TRACKS), 0.0)

    def orbit_count(self, spacing_deg: float) -> int:
        return math.ceil(180 / spacing_deg)

    def whole_turns(self, degrees: float) -> int:
        return math.floor(degrees / 360)

    def drifting(self, shell: Json, step: Fraction, spacing_deg: float, fewest: Fraction) -> Sizing:
        """D4.6.2."""
        rates = self.j2_rates(*self.shape(shell), shell["inclination_deg"])
        nodal = math.tau / (rates.anomaly + rates.perigee)
        period = nodal if self.readings["run_period"] == "nodal" else math.tau / rates.anomaly
        per_pass = (0.250684 / 60 - math.degrees(rates.node)) * nodal
        orbits = self.orbit_count(spacing_deg)
        orbits *= max(1, math.ceil(fewest * step / Fraction(orbits * period)))
        extra = (360 * self.whole_turns(orbits * per_pass) / orbits - per_pass) / period
        sign = 1 if self.readings["artificial_precession"] == "printed" else -1
        return Sizing(step, orbits * Fraction(period), sign * extra)

    def op_windows(self, given: Json) -> Json:
        step = exact(given["step_s"])
        window = max(1, self.window_steps(exact(given["min_duration_s"]), step))
        slide = self.slide_steps(self.sliding_s(given["shells"]), step)
        sets = self.window_sets(window, slide)
        repeats = -(-given["steps"] // window)
        return {
            "window_steps": window,
            "slide_steps": slide,
            "sets": sets,
            "repeats": repeats,
            "total_steps": repeats * window + (sets - 1) * slide,
        }

    def sliding_s(self, shells: list[Json]) -> Fraction:
        fastest = max(self.point_mass_rates(self.shape(shell)[0]).anomaly for shell in shells)
        satellites = sum(shell["satellites"] for shell in shells)
        return Fraction(max(1.0, math.tau / fastest / (100 * satellites)))

    def window_steps(self, duration: Fraction, step: Fraction) -> int:
        return math.floor(duration / step)

    def slide_steps(self, sliding: Fraction, step: Fraction) -> int:
        return math.ceil(sliding / step)

    def window_sets(self, window: int, slide: int) -> int:
        return -(-window // slide)
