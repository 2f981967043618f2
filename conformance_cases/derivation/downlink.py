"""D5.1.4 as plain loops over windows, and the coordination triggers of D2.2 and D2.3."""

import math
from typing import Any, NamedTuple

import numpy as np

from conformance_cases.derivation.angles import Angles
from conformance_cases.derivation.antennas import Antennas
from conformance_cases.derivation.base import Array, Json, between, latitude, length, point
from conformance_cases.derivation.lookup import Lookup
from conformance_cases.derivation.planning import Planning
from conformance_cases.derivation.statistics import Samples, Statistics
from conformance_cases.derivation.timing import Timing


class Sky(NamedTuple):
    """What the victim sees. Each array has a row for each satellite and a column for each step."""

    entry_db: Array
    operating: Array
    in_gain_set: Array
    line_km: Array
    seen: Array
    noted: dict[str, Array]  # the values on the way to an entry, by their names in a trace


class Downlink(Angles, Antennas, Lookup, Planning, Statistics, Timing):
    GAIN_SET_DB = 30.0

    def op_run_down(self, given: Json) -> Json:
        return {"cdf": self.cdf(self.downlink_samples(given))}

    def power_sum(self, levels_db: Any) -> float | None:
        powers = [10 ** (level / 10) for level in levels_db]
        return 10 * math.log10(math.fsum(powers)) if powers else None

    def high_enough(self, plane: Json, track: Array) -> Any:
        return length(track) - self.EARTH_KM >= plane.get("min_height_km", 0.0) - 1e-3

    def outside_zone(self, alpha: Array, exclusion: Any) -> Any:
        return np.abs(alpha) >= exclusion

    def gain_set(self, victim: Json, relative_gain: Array, exclusion: Any) -> Any:
        """Step 18: G(φ) > min(G_max - 30, G(α0))."""
        return relative_gain > np.minimum(-self.GAIN_SET_DB, self.relative_gain(victim, exclusion))

    def always_counted(self, victim: Json, gain: Array, exclusion: Any, outside: Array) -> Any:
        """The satellites that a run adds to those selected."""
        if self.readings["gain_set"] == "zone":
            return ~outside
        return self.gain_set(victim, gain, exclusion)

    def mask_latitude(self, station: Array, satellite: Array) -> Any:
        return latitude(satellite)

    def victim_off_axis(self, station: Array, gso: Array, satellite: Array) -> Any:
        return between(gso - station, satellite - station)

    def mask_angles(self, mask: Json, station: Array, satellite: Array, alpha: Any) -> Any:
        """Step 13, given α and its Δlongitude."""
        if mask["kind"] == "azimuth_elevation":
            return self.view(satellite, station)
        return self.x_angle(station, satellite) if mask["kind"] == "X_deltaLongitude" else alpha

    def pfd_towards(self, mask: Json, station: Array, satellite: Array, alpha: Any) -> Any:
        """Step 14."""
        b, c = self.mask_angles(mask, station, satellite, alpha)
        return self.pfd(mask, self.mask_latitude(station, satellite), b, c)

    def observe(self, given: Json, steps: int) -> Sky:
        """Steps 7 to 18, for all steps at once."""
        where, victim, parameters = given["geometry"], given["victim"], given["parameters"]
        station = point(where["lat_deg"], where["lon_deg"], self.EARTH_KM)
        gso = point(0, where["gso_lon_deg"], self.GSO_KM)
        fleet = self.flown(given, steps)
        tracks = np.array([track for _, track in fleet])
        azimuth, elevation = self.sky(station, tracks)
        seen = (elevation > 0) & [self.high_enough(plane, track) for plane, track in fleet]
        noted = {"earth_fixed_km": tracks, "azimuth_deg": azimuth, "elevation_deg": elevation}
        for plane in given["planes"]:
            here = seen & np.array([own is plane for own, _ in fleet])[:, None]
            satellite, mask = tracks[here], given["masks"][plane.get("mask", 0)]
            lat = np.full(len(satellite), where["lat_deg"])
            alpha = self.alpha(station, satellite)
            off_axis = self.victim_off_axis(station, gso, satellite)
            gain = self.relative_gain(victim, off_axis, self.plane_angle(station, gso, satellite))
            exclusion = self.exclusion(parameters, plane["orb_id"], lat)
            lowest = self.min_elevation(parameters, lat, azimuth[here])
            pfd = self.pfd_towards(mask, station, satellite, alpha)
            pfd += self.scale_db(mask, victim["bandwidth_khz"])
            outside = self.outside_zone(alpha[0], exclusion)
            for name, values in {
                "alpha_deg": alpha[0],
                "delta_long_deg": alpha[1],
                "off_axis_deg": off_axis,
                "mask_angles_deg": np.stack(self.mask_angles(mask, station, satellite, alpha), -1),
                "mask_db": pfd,
                "gain_db": gain,
                "entry_db": pfd + gain,
                "min_exclude_deg": exclusion,
                "min_elevation_deg": lowest,
                "eligible": outside & (elevation[here] >= lowest),
                "in_gain_set": self.always_counted(victim, gain, exclusion, outside),
            }.items():
                shape = seen.shape + values.shape[1:]
                noted.setdefault(name, np.zeros(shape, values.dtype))[here] = values
        entry, eligible, added = (noted[name] for name in ("entry_db", "eligible", "in_gain_set"))
        return Sky(entry, eligible, added, tracks - station, seen, noted)

    def eligible(self, operating: Array) -> Any:
        """Step 19: the satellites that operate throughout a window."""
        return operating.all(axis=1)

    def merit(self, entry_db: Array) -> Any:
        """Step 19bis: each satellite's peak in a window."""
        return entry_db.max(axis=1)

    def separation_deg(self, parameters: Json) -> float:
        """MIN_ANGLE_AT_ES, which S.1503-4 applies only without a track duration."""
        applies = self.edition == 4 and "min_duration_s" not in parameters
        return float(parameters.get("min_angle_at_es_deg", 0.0)) if applies else 0.0

    def tracked(self, sky: Sky, window: slice, most: int, separation_deg: float) -> list[int]:
        merit, lines = self.merit(sky.entry_db[:, window]), sky.line_km[:, window.start]
        chosen: list[int] = []
        candidates = np.flatnonzero(self.eligible(sky.operating[:, window])).tolist()
        for one in sorted(candidates, key=lambda index: -merit[index]):
            if len(chosen) < most and not (
                separation_deg
                and any(between(lines[one], lines[other]) < separation_deg for other in chosen)
            ):
                chosen.append(one)
        return chosen

    def contributors(self, tracked: list[int], gain_set: list[int]) -> list[int]:
        """Step 20: a satellite in both groups counts once."""
        return sorted({*tracked, *gain_set})

    def window_layout(self, given: Json) -> Json:
        lat = np.array([given["geometry"]["lat_deg"]])
        duration = self.stepped(given["parameters"].get("min_duration_s", [[0, 0]]), lat)[0]
        shells = [plane | {"satellites": len(plane["phases_deg"])} for plane in given["planes"]]
        return self.op_windows(given | {"min_duration_s": duration, "shells": shells})

    def counted(self, samples: Samples, steps: int) -> Samples:
        """Step 22: the end of the last window serves only to choose its satellites."""
        return samples[:steps]

    def sampled(self, samples: Samples, critical: Array, coarse_ratio: int) -> Samples:
        """The level that each fine step is counted at. By A3, coarse steps must not alter it."""
        return samples

    def choices(self, given: Json, sky: Sky, layout: Json, number: int) -> list[list[int]]:
        """The satellites that are tracked at each step of one set of windows."""
        parameters, size = given["parameters"], layout["window_steps"]
        most = int(self.co_freq(parameters, np.array([given["geometry"]["lat_deg"]]))[0])
        chosen = []
        for repeat in range(layout["repeats"]):
            start = number * layout["slide_steps"] + repeat * size
            window = slice(start, start + size)
            chosen += [self.tracked(sky, window, most, self.separation_deg(parameters))] * size
        return chosen

    def summed(self, sky: Sky, step: int, tracked: list[int]) -> float | None:
        counted = self.contributors(tracked, sky.in_gain_set[:, step].nonzero()[0].tolist())
        return self.power_sum(sky.entry_db[counted, step].tolist())

    def downlink_samples(self, given: Json) -> list[Samples]:
        """The epfd at each step, for each set of windows."""
        layout = self.window_layout(given)
        sky, sets = self.observe(given, layout["total_steps"]), []
        critical = sky.in_gain_set.max(axis=0)  # D4.7.1
        for number in range(layout["sets"]):
            first = number * layout["slide_steps"]
            chosen = enumerate(self.choices(given, sky, layout, number), first)
            samples = self.counted([self.summed(sky, *one) for one in chosen], given["steps"])
            sets.append(self.sampled(samples, critical[first:], given.get("coarse_ratio", 1)))
        return sets

    def op_coordination(self, given: Json) -> Json:
        station, trigger = given["station"], given["trigger"]
        if not (
            self.overlap(station, trigger)
            and self.overlap(station, given["band"])
            and self.large_enough(station, trigger)
        ):
            return {"examined": False, "required": False}
        bandwidth = trigger["bandwidth_khz"]
        frequency = self.run_frequency(given["band"], station, bandwidth)
        victim = {"pattern": "S.1428", "dish_m": station["dish_m"], "frequency_mhz": frequency}
        sets = self.downlink_samples(given | {"victim": victim | {"bandwidth_khz": bandwidth}})
        high = self.flies_high(given["planes"], trigger["height_km"])
        threshold = trigger["high_orbit_db" if high else "low_orbit_db"]
        return {
            "examined": True,
            "frequency_mhz": frequency,
            "threshold_db": threshold,
            "required": any(x is not None and x > threshold for one in sets for x in one),
        }

    def large_enough(self, station: Json, trigger: Json) -> bool:
        return all(self.station_conditions(station, trigger))

    def station_conditions(self, station: Json, trigger: Json) -> list[bool]:
        return [
            station["gain_dbi"] >= trigger["gain_dbi"],
            station["gain_dbi"] - 10 * math.log10(station["noise_k"]) >= trigger["g_over_t_db"],
            station["emission_bandwidth_mhz"] >= trigger["emission_bandwidth_mhz"],
        ]

    def flies_high(self, planes: list[Json], height_km: float) -> bool:
        return any(plane["apogee_km"] > height_km for plane in planes)
