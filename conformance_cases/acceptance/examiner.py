"""The derivation, or a faulty variant of it, as a program that examines a whole filing."""

import functools
from collections import Counter
from dataclasses import dataclass

from conformance_cases.acceptance.pack import Filing
from conformance_cases.acceptance.parts import Band
from conformance_cases.derivation import Derivation
from conformance_cases.derivation.base import Json, latitude, longitude, wrap
from conformance_cases.suite.scenes import beam, dish, victim
from reference_engine.filed.limits import Limit, article_22
from validator.results.runs import RunKey

_SHELL_KEYS = ("apogee_km", "perigee_km", "inclination_deg", "min_height_km")


@dataclass(frozen=True, eq=False)
class Run:
    band: Band
    limit: Limit
    frequency_mhz: float
    system: Json  # as the input of a search

    @property
    def key(self) -> RunKey:
        limit = self.limit
        beamwidth_deg = None if limit.dish_m else limit.beamwidth_deg
        measures = (self.frequency_mhz, limit.dish_m, beamwidth_deg, limit.bandwidth_khz)
        return RunKey(limit.direction, *measures, limit.service)


@functools.cache
def _limits() -> list[Json]:
    names = ("direction", "low_mhz", "high_mhz", "service", "bandwidth_khz", "dish_m", "points")
    return [{name: getattr(limit, name) for name in names} for limit in article_22()]


class Examiner:
    def __init__(self, rules: Derivation) -> None:
        self.rules = rules

    def accepts(self, filing: Filing) -> bool:
        """B5."""
        rules, planes, bands = self.rules, filing.system.planes, filing.system.bands
        unused = {"es_density_km2": 1, "es_distance_km": 0}  # only typical stations need them
        sets = [unused | band.parameters for band in bands if band.parameters]
        eirp = [one for band in bands for one in band.masks if one["kind"] == "off_axis"]
        return (
            all(map(rules.apogee_is_extreme, planes))
            and rules.repeat_alike(planes)
            and all(rules.in_range(one) and rules.excludes_every_plane(one, planes) for one in sets)
            and all(rules.decreasing(points) for one in eirp for _, points in one["tables"])
        )

    def runs(self, filing: Filing) -> list[Run]:
        """D2.1."""
        found = []
        for band in filing.system.bands:
            low, high = band.range_mhz
            span = {"direction": band.direction, "low_mhz": low, "high_mhz": high}
            for index, mhz in self.rules.op_runs({"bands": [span], "limits": _limits()})["runs"]:
                limit = article_22()[index]
                run = Run(band, limit, mhz, self._system(filing, band, limit, mhz))
                if band.stations:  # D3.2.3.4 flies the satellites at the run's own step
                    run.system["search_step_s"] = self.timing(run)["step_s"]
                found.append(run)
        return found

    def _system(self, filing: Filing, band: Band, limit: Limit, frequency_mhz: float) -> Json:
        if limit.dish_m:
            antenna = dish(limit.pattern, limit.dish_m, frequency_mhz)
        else:
            antenna = beam(limit.beamwidth_deg or 0) | {"frequency_mhz": frequency_mhz}
        own_masks = band.direction != "up" and len(band.masks) > 1
        planes = [
            self._as_flown(one) | {"mask": one.get("mask", 0) * own_masks}
            for one in filing.system.planes
        ]
        system = {
            "planes": planes,
            "masks": band.masks,
            "stations": band.stations,
            "victim": victim(antenna, limit.bandwidth_khz),
            "latitude_limit": limit.latitude_dependent,
        }
        if band.parameters is None:
            return system
        # The protocol wants a zone for all planes, even where each plane has its own.
        own = band.parameters.get("plane_min_exclude_deg")
        unused = {"min_exclude_deg": own[0][1]} if own else {}
        return system | {"parameters": unused | band.parameters}

    def _as_flown(self, plane: Json) -> Json:
        """B5.1 makes a nearly circular orbit circular."""
        plane = {"min_height_km": plane["perigee_km"]} | plane
        if self.rules.shape(plane)[1] >= self.rules.CIRCULAR_E:
            return plane
        height_km = (plane["apogee_km"] + plane["perigee_km"]) / 2
        return plane | {"apogee_km": height_km, "perigee_km": height_km}

    def timing(self, run: Run, frequency_mhz: float | None = None) -> Json:
        """D4, with a dish's beamwidth taken at the run's frequency or at another."""
        limit, planes = run.limit, run.system["planes"]
        width_deg = run.band.beamwidth_deg or limit.beamwidth_deg
        if limit.dish_m:
            wavelength_m = self.rules.LIGHT_M_S / 1e6 / (frequency_mhz or run.frequency_mhz)
            width_deg = 70 * wavelength_m / limit.dish_m
        counts = Counter(
            tuple(plane[key] for key in _SHELL_KEYS)
            for plane in planes
            for _ in plane["phases_deg"]
        )
        shells = [
            dict(zip(_SHELL_KEYS, shape, strict=True)) | {"satellites": count}
            for shape, count in counts.items()
        ]
        given: Json = {"direction": limit.direction, "beamwidth_deg": width_deg, "shells": shells}
        if "repeat_s" in planes[0]:
            given["repeat_s"] = planes[0]["repeat_s"]
        if limit.highest_percent is not None:
            given["highest_percent"] = float(limit.highest_percent)
        return self.rules.op_time_step(given)

    def search(self, run: Run) -> Json:
        """The worst-case geometry of D3, before its shift."""
        found: Json = self.rules.answer(f"worst_case_{run.limit.direction}", run.system)["geometry"]
        return found

    def shifted(self, run: Run, found: Json, timing: Json) -> Json:
        """D3.2 describes no shift for the uplink."""
        if run.limit.direction == "up":
            return found
        plane, position = self.rules.critical_satellite(run.limit.direction, run.system, found)
        over = {"lat_deg": float(latitude(position)), "lon_deg": float(longitude(position))}
        apart_deg = wrap(found["gso_lon_deg"] - found["lon_deg"])
        geometry = found | {"lon_deg": 0.0, "gso_lon_deg": apart_deg}
        given = timing | {"plane": plane, "satellite": over, "geometry": geometry}
        return found | self.rules.op_longitude_shift(given)

    def passes(
        self, run: Run, lat_deg: float, counts: list[tuple[float, int]], silent: int
    ) -> bool:
        """D7.1.3, on the steps in each bin."""
        limits = [[one.level_db, float(one.percent)] for one in run.limit.points_at(lat_deg)]
        given = {"histogram": counts, "silent_steps": silent, "limits": limits}
        return bool(self.rules.op_verdict(given)["verdict"] == "pass")
