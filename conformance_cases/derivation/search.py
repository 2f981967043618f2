"""The worst-case geometries of D3, as the highest points of a score.

The Recommendation sweeps directions from a satellite. Here each victim geometry (a latitude, and
the GSO satellite's longitude from it) is given the best single entry that it can receive. The
same score then rates whatever geometry a candidate returns, so near-ties need no tie rule.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from conformance_cases.derivation.base import (
    Array,
    Json,
    between,
    cosd,
    latitude,
    longitude,
    meet_sphere,
    point,
    sind,
    unit,
    wrap,
)
from conformance_cases.derivation.uplink import Uplink

NOTHING_DB = -9999.0
_SLACK_DEG = 0.01  # a candidate's geometry may lie on a boundary, to its own precision

# Table 10: a, b, c, d, e, f, g, h. The key is the beamwidth, and whether χ is above 35°.
_TABLE_10 = {
    (4.0, False): "-133.536851 1.384021e-3 6.37798e-4 6.9531e-7 -1.94494e-7 1.41944e-9 "
    "-0.033027982 4.34998e-4",
    (1.5, False): "-142.1952459 -1.235207e-3 1.21213e-3 -4.77102e-5 6.5926e-7 -2.83069e-9 "
    "-0.033787173 3.06156e-4",
    (1.55, False): "-133.323814 0.017909858 -0.011981864 2.350044e-3 -4.61428e-5 -3.3e-7 "
    "-0.408584467 0.054553642",
    (1.55, True): "-133.323814 0.02314611 -1.336397e-3 2.26511e-5 -6.95017e-8 -7.75011e-10 "
    "-0.036720978 3.70144e-4",
}

Score = Callable[[Json, Array, Array], Array]


class Search(Uplink):
    def reached_db(self, op: str, given: Json, geometry: Json) -> float:
        """The score of a geometry that was given as the answer to a search."""
        score: Score = getattr(self, op.replace("worst_case", "score"))
        nudges = np.array([0, -_SLACK_DEG, _SLACK_DEG])
        if op == "worst_case_up" and given.get("stations"):
            return self._at_specific_station(given, geometry, nudges)
        apart = wrap(geometry["gso_lon_deg"] - geometry["lon_deg"])
        lat, lon = np.meshgrid(geometry["lat_deg"] + nudges, apart + nudges)
        return float(score(given, lat.ravel(), lon.ravel()).max())

    def climb(self, score: Score, given: Json, reach_deg: float) -> tuple[float, Json]:
        """The best point of a grid, then of ever finer grids around it."""
        lat, apart, span = 0.0, 0.0, reach_deg
        for count in (41, 9, 9, 9, 9, 9, 9):
            offsets = np.linspace(-span, span, count)
            lats, aparts = (axis.ravel() for axis in np.meshgrid(lat + offsets, apart + offsets))
            scores = score(given, lats, aparts)
            best = int(np.argmax(scores.round(6)))
            lat, apart, span = float(lats[best]), float(aparts[best]), 3 * span / (count - 1)
        return float(scores[best]), {"lat_deg": lat, "lon_deg": 0.0, "gso_lon_deg": apart}

    def top_latitude(self, plane: Json) -> float:
        return float(min(plane["inclination_deg"], 180 - plane["inclination_deg"]))

    def on_shell(self, plane: Json, station: Array, direction: Array) -> tuple[Array, Any]:
        """Where lines of sight meet the surface that a plane sweeps, and whether it gets there."""
        a, e = self.shape(plane)
        top = self.top_latitude(plane)
        low, high = np.array(a * (1 - e)), np.array(a * (1 + e))
        for _ in range(30 if e else 0):  # ω = ±90°, so cos v = ±sin(latitude) / sin i
            middle = (low + high) / 2
            sine = sind(latitude(meet_sphere(station, direction, middle))) / sind(top)
            inside = middle < a * (1 - e * e) / (
                1 + e * np.clip(sine, -1, 1) * sind(plane["perigee_deg"])
            )
            low, high = np.where(inside, middle, low), np.where(inside, high, middle)
        satellite = meet_sphere(station, direction, (low + high) / 2)
        return satellite, (np.abs(latitude(satellite)) <= top) & self.high_enough(plane, satellite)

    def op_worst_case_down(self, given: Json) -> Json:
        margin, geometry = self.climb(self.score_down, given, 81.0)
        threshold = self.threshold_db(given, np.array([geometry["lat_deg"]]))[0]
        return {"geometry": geometry, "single_entry_db": margin + float(threshold)}

    def threshold_db(self, given: Json, lat: Array) -> Any:
        """The 100% limit, which RR No. 22.5C.4 lowers at high latitudes for some dishes."""
        if not given.get("latitude_limit"):
            return np.full(len(lat), -160.0)
        sloping = -160 + 3.4 * (57.5 - np.maximum(np.abs(lat), 57.5)) / 4
        return np.where(np.abs(lat) > 63.75, -165.3, sloping)

    def lowest_arc_deg(self, victim: Json) -> float:
        """ε_GSO of D3.1.2, which is new in S.1503-4."""
        return 0.0 if self.edition == 3 else 20.0 if victim["frequency_mhz"] >= 17000 else 10.0

    def searched_planes(self, given: Json) -> list[Json]:
        return list(given["planes"])

    def offsets_deg(self, exclusion: Array, mask: Json) -> Array:
        """The values of α to try: the arc, the edges of the zone, the mask's rows, and a sweep."""
        edges = np.outer(exclusion, [-1.000001, -0.999999, 0.999999, 1.000001])
        rows = {b for _, table in mask["tables"] for b, _ in table}
        fixed = [*rows, -0.2, -1e-9, 1e-9, 0.2, *range(-58, 60, 4)]
        if len(exclusion) < 10:  # one geometry is being rated, and may lie by any boundary
            fixed += [*np.arange(-0.995, 1, 0.01), *np.arange(-59.95, 60, 0.1)]
        return np.hstack([edges, np.tile(fixed, (len(exclusion), 1))])

    def score_down(self, given: Json, lat: Array, apart: Array) -> Array:
        """The best margin of D3.1.2, over directions square to the arc from the GSO satellite."""
        parameters, victim = given["parameters"], given["victim"]
        best = np.full(len(lat), NOTHING_DB)
        for plane in self.searched_planes(given):
            zone = self.exclusion(parameters, plane["orb_id"], lat)
            mask = given["masks"][plane.get("mask", 0)]
            offsets = self.offsets_deg(zone, mask)
            each = np.repeat(np.arange(len(lat)), offsets.shape[1])
            offset, here = offsets.ravel()[:, None], lat[each]
            station, gso = point(here, 0, self.EARTH_KM), point(0, apart[each], self.GSO_KM)
            aim = unit(gso - station)
            southward = unit(np.cross(point(0, apart[each] + 90, 1.0), aim))
            satellite, reached = self.on_shell(
                plane, station, cosd(offset) * aim + sind(offset) * southward
            )
            alpha = offset[:, 0]
            azimuth, elevation = self.sky(station, satellite)
            arc_elevation, gain = self.sky(station, gso)[1], self.relative_gain(victim, abs(alpha))
            operating = (
                self.outside_zone(alpha, zone[each])
                & (elevation >= self.min_elevation(parameters, here, azimuth))
                & (arc_elevation >= self.lowest_arc_deg(victim))
            )
            lowest = min(el for _, row in parameters["min_elevation_deg"] for _, el in row)
            admitted = (
                reached
                & (elevation >= lowest)
                & (arc_elevation >= 0)
                & (np.abs(here) <= 81.2)
                & self.populated(parameters, here)
                & (operating | self.gain_set(victim, gain, zone[each]))
            )
            arc = alpha, self.delta_long(apart[each], station, satellite)
            entry = self.pfd_towards(mask, station, satellite, arc) + gain
            margin = entry + self.scale_db(mask, victim["bandwidth_khz"])
            margin = np.where(admitted, margin - self.threshold_db(given, here), NOTHING_DB)
            best = np.maximum(best, margin.reshape(offsets.shape).max(axis=1))
        return best

    def populated(self, parameters: Json, lat: Array) -> Any:
        return self.served(parameters, lat) & (self.co_freq(parameters, lat) > 0)

    def widest_aim_deg(self, victim: Json) -> float:
        """φ_BS of Table 9."""
        elevation = 20 if victim["beamwidth_deg"] == 1.55 else 10
        edge = math.asin(self.EARTH_KM / self.GSO_KM * math.cos(math.radians(elevation)))
        return math.degrees(edge) - float(victim["beamwidth_deg"]) / 2

    def f672_db(self, victim: Json, chi: Array) -> Any:
        """Table 10: the sum of D3.2.3.1 for stations 100 km apart."""
        fits = []
        for above in (False, victim["beamwidth_deg"] == 1.55):
            a, b, c, d, e, f, g, h = map(float, _TABLE_10[victim["beamwidth_deg"], above].split())
            fits.append(a + np.polyval([f, e, d, c, b, 0], chi) / np.polyval([h, g, 1], chi))
        return np.where(chi > 35, fits[1], fits[0])

    def least_off_axis(self, given: Json, plane: Json, station: Array, gso: Array) -> Any:
        """D3.2.3.2 for a circular orbit and one minimum elevation; infinite if there is none."""
        parameters, lat = given["parameters"], latitude(station)
        zone = self.exclusion(parameters, plane["orb_id"], lat)
        azimuth, elevation = self.sky(station, gso)
        floor = self.min_elevation(parameters, lat, azimuth)
        crossing, in_line = self.on_shell(plane, station, unit(gso - station))
        rim_lat = np.sign(latitude(crossing)) * self.top_latitude(plane)
        rim_lon = longitude(crossing) + np.linspace(-15, 15, 61)[:, None]
        rim = point(rim_lat, rim_lon, self.shape(plane)[0])
        angles = between(rim - station, gso - station)
        nearest = rim[angles.argmin(axis=0), np.arange(len(lat))]
        beta = np.where(self.sky(station, nearest)[1] >= floor, angles.min(axis=0), np.inf)
        return np.maximum(zone, np.where(in_line, floor - elevation, beta))

    def score_up(self, given: Json, lat: Array, apart: Array) -> Array:
        """D3.2.3.3, without the terms that are the same at every boresight."""
        parameters, victim, mask = given["parameters"], given["victim"], given["masks"][0]
        station, gso = point(lat, 0, self.EARTH_KM), point(0, apart, self.GSO_KM)
        chi = between(station, gso)
        if mask["kind"] == "pointing":
            eirp = self._best_pointing(mask, station, gso)
        else:
            angles = [self.least_off_axis(given, plane, station, gso) for plane in given["planes"]]
            angle = np.min(angles, axis=0)
            eirp = np.where(angle < 180, self.eirp(mask, lat, np.minimum(angle, 180)), NOTHING_DB)
        widest = self.widest_aim_deg(victim)
        edge = math.degrees(math.asin(self.GSO_KM / self.EARTH_KM * sind(widest))) - widest
        # D3.2.3.5 does not say where its scan of the arc stops. Beyond χ_BS nothing is gained.
        covered = chi <= (81 if given.get("stations") else edge)
        geometry_db = self.f672_factor(given) * self.f672_db(victim, np.minimum(chi, edge))
        score = eirp + self.links_db(self.co_freq(parameters, lat)) + geometry_db
        return np.where(covered & self.populated(parameters, lat), score, NOTHING_DB)

    def f672_factor(self, given: Json) -> float:
        """As printed, (D_ES/100)² multiplies a value in dB. Physically it only adds a constant."""
        if given.get("stations") or self.readings["f672"] == "physical":
            return 1.0
        return float(given["parameters"]["es_distance_km"] / 100) ** 2

    def links_db(self, links: Array) -> Any:
        return 10 * np.log10(np.maximum(links, 1))

    def _best_pointing(self, mask: Json, station: Array, gso: Array) -> Any:
        """D3.2.3 of S.1503-4, for masks in which a station can use every filed pointing."""
        lat, apart = latitude(station), self.delta_long_es(station, gso)
        each = [
            np.max([self.along(points, apart) for _, points in entries], axis=0)
            for _, entries in mask["tables"]
        ]
        return self.by_latitude(mask["tables"], lat, each)

    def _score_station(self, given: Json, station: Json, apart: Array) -> Array:
        own = given | {"masks": [given["masks"][station.get("mask", 0)]]}
        lat, period = station["lat_deg"], given["planes"][0].get("repeat_s")
        if period is None:  # D3.2.3.5
            return self.score_up(own, np.full(len(apart), lat), apart)
        # D3.2.3.4: the satellites are flown, and the GSO satellite is wherever α points.
        site, parameters = point(lat, station["lon_deg"], self.EARTH_KM), given["parameters"]
        least = np.full(len(apart), np.inf)
        for plane, track in self.fleet(given["planes"], np.arange(0, period, 10.0), period):
            azimuth, elevation = self.sky(site, track)
            here = np.full(len(track), lat)
            high = track[elevation >= self.min_elevation(parameters, here, azimuth)]
            zone = self.exclusion(parameters, plane["orb_id"], here[:1])
            usable = high[self.outside_zone(self.alpha(site, high)[0], zone)]
            gso = point(0, station["lon_deg"] + apart[:, None], self.GSO_KM)
            least = np.minimum(
                least, between(gso - site, usable - site).min(axis=1, initial=np.inf)
            )
        here = np.full(len(apart), lat)
        score = self.eirp(own["masks"][0], here, np.minimum(least, 180))
        score += self.links_db(self.co_freq(parameters, here))
        return np.where((least < 180) & self.populated(parameters, here), score, NOTHING_DB)

    def _at_specific_station(self, given: Json, geometry: Json, nudges: Array) -> float:
        aim = point(geometry["lat_deg"], geometry["lon_deg"], 1.0)
        apart = wrap(geometry["gso_lon_deg"] - geometry["lon_deg"]) + nudges
        scores = [
            float(self._score_station(given, one, apart).max())
            for one in given["stations"]
            if between(aim, point(one["lat_deg"], one["lon_deg"], 1.0)) < _SLACK_DEG
        ]
        return max(scores, default=NOTHING_DB)

    def op_worst_case_up(self, given: Json) -> Json:
        if not given.get("stations"):
            return {"geometry": self.climb(self.score_up, given, 57.0)[1]}
        apart = np.linspace(-80, 80, 641)
        scores = np.array([self._score_station(given, one, apart) for one in given["stations"]])
        index, best = np.unravel_index(np.argmax(scores.round(6)), scores.shape)
        lat, lon = (given["stations"][index][key] for key in ("lat_deg", "lon_deg"))
        gso_lon = float(wrap(lon + apart[best]))
        return {"geometry": {"lat_deg": lat, "lon_deg": lon, "gso_lon_deg": gso_lon}}

    def critical_lines(self, victim: Json) -> list[tuple[float, bool]]:
        """D3.3.3: along the boresight on the near side, and past the limb on the far side."""
        limb = math.degrees(math.asin(self.EARTH_KM / self.GSO_KM))
        return [(self.widest_aim_deg(victim), False), (limb, True)]

    def score_is(self, given: Json, lat: Array, apart: Array) -> Array:
        """The better of the two geometries of D3.3.3, on each boresight's side of the Earth."""
        gso, best = point(0, 0, self.GSO_KM), np.full(len(lat), NOTHING_DB)
        for n, aim in enumerate(point(lat, -apart, self.EARTH_KM)):
            geometry = {"lat_deg": lat[n], "lon_deg": -apart[n], "gso_lon_deg": 0.0}
            side = np.array([0, aim[1], aim[2]]) / max(math.hypot(aim[1], aim[2]), 1e-9)
            for plane in self.searched_planes(given):
                for phi, far in self.critical_lines(given["victim"]):
                    line = sind(phi) * side - cosd(phi) * unit(gso)
                    satellite = meet_sphere(gso, line[None], self.shape(plane)[0], far)
                    if abs(latitude(satellite)[0]) <= self.top_latitude(plane) + 1e-9:
                        scene = given | {"geometry": geometry}
                        best[n] = max(best[n], self.satellite_entry(scene, plane, satellite)[0])
        return best

    def op_worst_case_is(self, given: Json) -> Json:
        gso, phi = point(0, 0, self.GSO_KM), self.widest_aim_deg(given["victim"])
        around = np.arange(-90.0, 91.0, 3.0)
        lines = np.stack(
            [np.full(61, -cosd(phi)), sind(phi) * cosd(around), sind(phi) * sind(around)]
        )
        aims = meet_sphere(gso, lines.T, self.EARTH_KM, far=False)
        scores = self.score_is(given, latitude(aims), -longitude(aims))
        aim = aims[np.argmax(scores.round(6))]
        geometry = {"lat_deg": latitude(aim), "lon_deg": longitude(aim), "gso_lon_deg": 0.0}
        return {
            "geometry": {key: float(value) for key, value in geometry.items()},
            "single_entry_db": float(scores.max()),
        }
