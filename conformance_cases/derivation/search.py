"""The worst-case geometries of D3, as the highest points of a score.

The Recommendation sweeps directions from a satellite. Here each victim geometry (a latitude, and
the GSO satellite's longitude from it) is given the best single entry that it can receive. The
same score then rates whatever geometry a candidate returns, so near-ties need no tie rule.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from conformance_cases.derivation.base import (
    Array,
    Json,
    cosd,
    latitude,
    length,
    longitude,
    meet_sphere,
    point,
    sind,
    unit,
    wrap,
)
from conformance_cases.derivation.uplink import Uplink

NOTHING_DB = -9999.0
SLACK_DEG = 0.01  # a candidate's geometry may lie on a boundary, to its own precision

_TABLE_8 = ((0, 10, 1.5), (10_000, 10, 4.0), (17_000, 20, 1.55))  # from MHz: ε and beamwidth
NUDGES_DEG = np.array([0, -SLACK_DEG, SLACK_DEG])

# Each plane, with the score and the position of its satellites by geometry and by direction tried.
Sources = Iterator[tuple[Json, Array, Array]]
Score = Callable[[Json, Array, Array], Array]


def around(geometry: Json) -> tuple[Array, Array]:
    """A geometry and its near neighbours, as latitudes and longitudes of the GSO satellite."""
    apart = wrap(geometry["gso_lon_deg"] - geometry["lon_deg"])
    lat, lon = np.meshgrid(geometry["lat_deg"] + NUDGES_DEG, apart + NUDGES_DEG)
    return lat.ravel(), lon.ravel()


def _best(sources: Sources) -> Array:
    best: Array = np.max([scores.max(axis=1) for _, scores, _ in sources], axis=0)
    return best


class Search(Uplink):
    def reached_db(self, op: str, given: Json, geometry: Json) -> float:
        """The score of a geometry that was given as the answer to a search."""
        score: Score = getattr(self, op.replace("worst_case", "score"))
        return float(score(given, *around(geometry)).max())

    def critical_satellite(self, direction: str, given: Json, geometry: Json) -> tuple[Json, Array]:
        """The plane and the position that give a geometry its score, with the victim at 0° E."""
        sources = getattr(self, f"sources_{direction}")(given, *around(geometry))
        plane, scores, satellites = max(sources, key=lambda source: source[1].max())
        return plane, satellites.reshape(-1, 3)[scores.argmax()]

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
        return satellite, (np.abs(latitude(satellite)) <= top + 1e-7) & self.high_enough(
            plane, satellite
        )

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
        """One of each kind: where a plane's node and satellites are makes no difference."""
        own_zones = dict(given.get("parameters", {}).get("plane_min_exclude_deg", []))
        kinds: dict[str, Json] = {}
        for plane in given["planes"]:
            kind = plane | {
                "orb_id": own_zones.get(plane["orb_id"]),
                "node_deg": 0,
                "phases_deg": 0,
            }
            kinds.setdefault(repr(kind), plane)
        return list(kinds.values())

    def offsets_deg(self, exclusion: Array, mask: Json) -> Array:
        """The values of α to try: the arc, the edges of the zone, the mask's rows, and a sweep."""
        edges = np.outer(exclusion, [-1.000001, -0.999999, 0.999999, 1.000001])
        rows = {b for _, table in mask["tables"] for b, _ in table}
        fixed = [*rows, -0.2, -1e-9, 1e-9, 0.2, *range(-58, 60, 4)]
        if len(exclusion) < 10:  # one geometry is being rated, and may lie by any boundary
            fixed += [*np.arange(-0.995, 1, 0.01), *np.arange(-59.95, 60, 0.1)]
        return np.hstack([edges, np.tile(fixed, (len(exclusion), 1))])

    def off_arc(self, lat: Array, apart: Array, offset_deg: Array) -> Array:
        """Directions square to the arc, southward from the GSO satellite."""
        aim = unit(point(0, apart, self.GSO_KM) - point(lat, 0, self.EARTH_KM))
        southward = unit(np.cross(point(0, apart + 90, 1.0), aim))
        direction: Array = cosd(offset_deg)[:, None] * aim + sind(offset_deg)[:, None] * southward
        return direction

    def equator_offset_deg(self, plane: Json, lat: Array, apart: Array) -> Array:
        """The one value of α at which each geometry has an equatorial orbit, by bisection."""
        station = point(lat, 0, self.EARTH_KM)
        low, high = np.full(len(lat), -70.0), np.full(len(lat), 70.0)
        for _ in range(36):
            middle = (low + high) / 2
            line = self.off_arc(lat, apart, middle)
            north = meet_sphere(station, line, self.shape(plane)[0])[:, 2] > 0
            low, high = np.where(north, middle, low), np.where(north, high, middle)
        return low[:, None]

    def score_down(self, given: Json, lat: Array, apart: Array) -> Array:
        """The best margin of D3.1.2, over directions square to the arc from the GSO satellite."""
        return _best(self.sources_down(given, lat, apart))

    def sources_down(self, given: Json, lat: Array, apart: Array) -> Sources:
        parameters, victim = given["parameters"], given["victim"]
        for plane in self.searched_planes(given):
            zone = self.exclusion(parameters, plane["orb_id"], lat)
            mask = given["masks"][plane.get("mask", 0)]
            if self.top_latitude(plane):
                offsets = self.offsets_deg(zone, mask)
            else:
                offsets = self.equator_offset_deg(plane, lat, apart)
            each = np.repeat(np.arange(len(lat)), offsets.shape[1])
            alpha, here = offsets.ravel(), lat[each]
            station, gso = point(here, 0, self.EARTH_KM), point(0, apart[each], self.GSO_KM)
            line = self.off_arc(here, apart[each], alpha)
            satellite, reached = self.on_shell(plane, station, line)
            azimuth, elevation = self.sky(station, satellite)
            arc_elevation, gain = self.sky(station, gso)[1], self.relative_gain(victim, abs(alpha))
            outside = self.outside_zone(alpha, zone[each])
            operating = (
                outside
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
                & (operating | self.always_counted(victim, gain, zone[each], outside))
            )
            arc = alpha, self.delta_long(apart[each], station, satellite)
            entry = self.pfd_towards(mask, station, satellite, arc) + gain
            margin = entry + self.scale_db(mask, victim["bandwidth_khz"])
            margin = np.where(admitted, margin - self.threshold_db(given, here), NOTHING_DB)
            yield plane, margin.reshape(offsets.shape), satellite

    def populated(self, parameters: Json, lat: Array) -> Any:
        return self.served(parameters, lat) & (self.co_freq(parameters, lat) > 0)

    def widest_aim_deg(self, victim: Json) -> float:
        """φ_BS of Table 9."""
        _, elevation, width = max(row for row in _TABLE_8 if row[0] <= victim["frequency_mhz"])
        if self.readings["boresight"] == "limit":
            width = victim["beamwidth_deg"]
        edge = math.asin(self.EARTH_KM / self.GSO_KM * math.cos(math.radians(elevation)))
        return math.degrees(edge) - width / 2

    def critical_lines(self, victim: Json) -> list[tuple[float, bool]]:
        """D3.3.3: along the boresight on the near side, and past the limb on the far side."""
        limb = math.degrees(math.asin(self.EARTH_KM / self.GSO_KM))
        return [(self.widest_aim_deg(victim), False), (limb, True)]

    def score_is(self, given: Json, lat: Array, apart: Array) -> Array:
        """The better of the two geometries of D3.3.3, on each boresight's side of the Earth."""
        return _best(self.sources_is(given, lat, apart))

    def sources_is(self, given: Json, lat: Array, apart: Array) -> Sources:
        gso = point(0, apart, self.GSO_KM)
        aim = point(lat, 0, self.EARTH_KM)
        side = aim - unit(gso) * (aim * unit(gso)).sum(axis=-1)[:, None]
        side /= np.maximum(length(side), 1e-9)[:, None]
        scene = given | {"geometry": {"lat_deg": lat, "lon_deg": 0.0, "gso_lon_deg": apart}}
        for plane in self.searched_planes(given):
            for phi, far in self.critical_lines(given["victim"]):
                line = sind(phi) * side - cosd(phi) * unit(gso)
                satellite = meet_sphere(gso, line, self.shape(plane)[0], far)
                reached = np.abs(latitude(satellite)) <= self.top_latitude(plane) + 1e-9
                entry = self.satellite_entry(scene, plane, satellite)
                yield plane, np.where(reached, entry, NOTHING_DB)[:, None], satellite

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
