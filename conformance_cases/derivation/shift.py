"""The longitude shift of D3, which turns a geometry to where its satellite really passes."""

import math

import numpy as np

from conformance_cases.derivation.base import Array, Json, latitude, longitude, wrap
from conformance_cases.derivation.orbits import Orbits


class Shift(Orbits):
    def op_longitude_shift(self, given: Json) -> Json:
        track, found = self.first_orbit(given), given["satellite"]
        there = track[self.nearest_sample(latitude(track) - found["lat_deg"])]
        return self.turned(given["geometry"], float(longitude(there)) - found["lon_deg"])

    def first_orbit(self, given: Json) -> Array:
        """At the run's step and by its orbit model. On the equator, the start will do."""
        plane = given["plane"] | {"phases_deg": given["plane"]["phases_deg"][:1]}
        rates = self.j2_rates(*self.shape(plane), plane["inclination_deg"])
        period_s = math.tau / (rates.anomaly + rates.perigee) if plane["inclination_deg"] else 0
        ((_, track),) = self.flown(given | {"planes": [plane]}, int(period_s / given["step_s"]) + 1)
        return track

    def nearest_sample(self, miss_deg: Array) -> int:
        return int(np.argmin(np.abs(miss_deg)))

    def turned(self, geometry: Json, shift_deg: float) -> Json:
        """The victim and the GSO satellite turn together."""
        return {name: wrap(geometry[name] + shift_deg) for name in ("lon_deg", "gso_lon_deg")}
