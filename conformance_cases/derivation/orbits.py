"""D6.3, with Kepler's equation solved by bisection and rotations made with complex numbers."""

import math
from typing import Any, NamedTuple

import numpy as np

from conformance_cases.derivation.base import Array, Base, Json


class Rates(NamedTuple):
    """In radians a second."""

    anomaly: float
    node: float
    perigee: float


class Orbits(Base):
    def op_orbit(self, given: Json) -> Json:
        return {"earth_fixed_km": self.track(given, np.array(given["times_s"], float)).tolist()}

    def focal_km(self, a: float, e: float) -> float:
        return a * (1 - e * e)

    def point_mass_rates(self, a: float) -> Rates:
        return Rates(math.sqrt(self.MU / a**3), 0.0, 0.0)

    def j2_rates(self, a: float, e: float, inclination: float) -> Rates:
        """Eqs (20) to (22), written in cos i."""
        cos_i = math.cos(math.radians(inclination))
        k = 0.75 * self.J2 * (self.EARTH_KM / self.focal_km(a, e)) ** 2
        n = self.point_mass_rates(a).anomaly * (1 + k * (3 * cos_i**2 - 1) * math.sqrt(1 - e * e))
        return Rates(n, -2 * k * n * cos_i, k * n * (5 * cos_i**2 - 1))

    def case_rates(self, given: Json) -> Rates:
        """Eqs (40) to (48), without station keeping."""
        case = given.get("case", 1)
        if case == 3:
            rates = self.point_mass_rates(given["a_km"])
        else:
            rates = self.j2_rates(given["a_km"], given["e"], given["inclination_deg"])
        forced = 0.0 if case == 2 else math.radians(given.get("precession_deg_s", 0.0))
        return rates._replace(node=rates.node + forced)

    def keeping_deg(self, given: Json, t: Array) -> Any:
        if given.get("case", 1) == 1 or not given.get("keep_range_deg"):
            return 0.0
        return given["keep_range_deg"] * (2 * t / given["run_s"] - 1)

    def first_mean_anomaly(self, true_anomaly: float, e: float) -> float:
        eccentric = math.atan2(
            math.sqrt(1 - e * e) * math.sin(true_anomaly), e + math.cos(true_anomaly)
        )
        return eccentric - e * math.sin(eccentric)

    def eccentric_anomaly(self, mean: Array, e: float) -> Any:
        """Eq. (16). The root lies within e of M, and E - e sin E only rises."""
        low, high = mean - e, mean + e
        for _ in range(52 if e else 0):
            middle = (low + high) / 2
            under = middle - e * np.sin(middle) < mean
            low, high = np.where(under, middle, low), np.where(under, high, middle)
        return (low + high) / 2

    def track(self, given: Json, t: Array) -> Array:
        """Earth-fixed positions. The X axis passes through Greenwich at t = 0."""
        a, e = given["a_km"], given["e"]
        rates = self.case_rates(given)
        start = self.first_mean_anomaly(math.radians(given["true_anomaly_deg"]), e)
        eccentric = self.eccentric_anomaly((start + rates.anomaly * t) % math.tau, e)
        from_perigee = a * (np.cos(eccentric) - e + 1j * math.sqrt(1 - e * e) * np.sin(eccentric))
        from_node = from_perigee * np.exp(
            1j * (math.radians(given["perigee_deg"]) + rates.perigee * t)
        )
        tilt = math.radians(given["inclination_deg"])
        node_deg = given["node_deg"] + self.keeping_deg(given, t) - self.EARTH_DEG_S * t
        flat = (from_node.real + 1j * from_node.imag * math.cos(tilt)) * np.exp(
            1j * (np.radians(node_deg) + rates.node * t)
        )
        return np.stack([flat.real, flat.imag, from_node.imag * math.sin(tilt)], axis=-1)

    def shape(self, plane: Json) -> tuple[float, float]:
        """a and e from the heights (D6.3.7)."""
        a = self.EARTH_KM + (plane["apogee_km"] + plane["perigee_km"]) / 2
        return a, (plane["apogee_km"] - plane["perigee_km"]) / (2 * a)

    def orbit_case(self, plane: Json) -> int:
        if plane["inclination_deg"] == 0 or "repeat_s" not in plane:
            return 1
        return 3 if "precession_deg_s" in plane else 2

    def true_anomaly_deg(self, plane: Json, phase_deg: float) -> float:
        return phase_deg - float(plane.get("perigee_deg", 0.0))

    def flown(self, given: Json, steps: int) -> list[tuple[Json, Array]]:
        """The fleet of a run over its first steps."""
        times, run_s = np.arange(steps) * given["step_s"], given["steps"] * given["step_s"]
        return self.fleet(given["planes"], times, run_s, given.get("precession_deg_s", 0.0))

    def fleet(
        self, planes: list[Json], t: Array, run_s: float, artificial_deg_s: float = 0.0
    ) -> list[tuple[Json, Array]]:
        """The plane and the track of each satellite."""
        tracks = []
        for plane in planes:
            a, e = self.shape(plane)
            case = self.orbit_case(plane)
            orbit = {"perigee_deg": 0.0} | plane | {"a_km": a, "e": e, "case": case, "run_s": run_s}
            if case != 3:
                orbit["precession_deg_s"] = artificial_deg_s if plane["inclination_deg"] else 0.0
            for phase in plane["phases_deg"]:
                start = {"true_anomaly_deg": self.true_anomaly_deg(plane, phase)}
                tracks.append((plane, self.track(orbit | start, t)))
        return tracks
