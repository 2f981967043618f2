"""The checks of B5 and the runs of D2.1."""

from itertools import combinations, pairwise
from typing import Any

from conformance_cases.derivation.base import Json, exact
from conformance_cases.derivation.orbits import Orbits


class Planning(Orbits):
    CIRCULAR_E = 0.01
    APOGEE_TOLERANCE_DEG = 1e-5

    def op_runs(self, given: Json) -> Json:
        runs: list[list[Any]] = []
        for band in given["bands"]:
            lowest: dict[str, list[Any]] = {}
            for index, limit in enumerate(given["limits"]):
                if limit["direction"] == band["direction"] and self.overlap(band, limit):
                    run = [index, self.run_frequency(band, limit, limit["bandwidth_khz"])]
                    key = self.limit_identity(limit)
                    lowest[key] = min(lowest.get(key, run), run, key=lambda one: one[1])
            runs += lowest.values()
        return {"runs": sorted(runs)}

    def overlap(self, first: Json, second: Json) -> bool:
        return bool(first["low_mhz"] < second["high_mhz"] and second["low_mhz"] < first["high_mhz"])

    def run_frequency(self, band: Json, other: Json, bandwidth_khz: float) -> float:
        return float(exact(max(band["low_mhz"], other["low_mhz"])) + exact(bandwidth_khz) / 2000)

    def limit_identity(self, limit: Json) -> str:
        """Limits are duplicates when they differ in nothing but their bands."""
        return repr(sorted((k, v) for k, v in limit.items() if k not in ("low_mhz", "high_mhz")))

    def op_validate(self, given: Json) -> Json:
        planes, sets = given["planes"], given["parameter_sets"]
        checks = [
            all(self.apogee_is_extreme(plane) for plane in planes),
            self.repeat_alike(planes),
            all(self.in_range(one["parameters"]) for one in sets),
            all(self.excludes_every_plane(one["parameters"], planes) for one in sets),
            self.one_set_serves(given["band"], sets),
            all(self.decreasing(points) for _, points in given["mask"]["tables"]),
        ]
        return {"valid": all(checks)}

    def apogee_is_extreme(self, plane: Json) -> bool:
        if self.shape(plane)[1] < self.CIRCULAR_E:
            return True
        return bool(abs(exact(plane["perigee_deg"]) % 180 - 90) <= self.APOGEE_TOLERANCE_DEG)

    def repeat_alike(self, planes: list[Json]) -> bool:
        return len({"repeat_s" in plane for plane in planes}) == 1

    def in_range(self, parameters: Json) -> bool:
        tables = [
            parameters.get("min_exclude_deg", []),
            parameters["max_co_freq"],
            *(table for _, table in parameters.get("plane_min_exclude_deg", [])),
            *(row for _, row in parameters["min_elevation_deg"]),
        ]
        south, north = parameters.get("es_lat_min_deg", -90), parameters.get("es_lat_max_deg", 90)
        return bool(
            all(value >= 0 for table in tables for _, value in table)
            and all(value >= 1 for _, value in parameters.get("min_duration_s", []))
            and parameters["es_density_km2"] > 0
            and parameters["es_distance_km"] >= 0
            and -90 <= south < north <= 90
            and all(
                parameters.get(name, 0) >= 0
                for name in ("min_angle_at_es_deg", "min_angle_at_sat_deg", "max_co_freq_sat")
            )
        )

    def excludes_every_plane(self, parameters: Json, planes: list[Json]) -> bool:
        own = dict(parameters.get("plane_min_exclude_deg", []))
        return "min_exclude_deg" in parameters or all(plane["orb_id"] in own for plane in planes)

    def one_set_serves(self, band: Json, sets: list[Json]) -> bool:
        return not any(self.overlap(*pair) for pair in combinations(sets, 2)) and any(
            one["low_mhz"] <= band["low_mhz"] and band["high_mhz"] <= one["high_mhz"]
            for one in sets
        )

    def decreasing(self, points: list[list[float]]) -> bool:
        return all(later <= earlier for (_, earlier), (_, later) in pairwise(points))
