"""Inputs drawn at random: with fixed seeds for stored cases, with any seed for fresh ones.

Masks are lopsided and ragged, and arrays vary, because flat ones hide most faults.
"""

import math
import random
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from conformance_cases.derivation.base import (
    Base,
    Json,
    cosd,
    latitude,
    longitude,
    meet_sphere,
    point,
    sind,
)

_T = TypeVar("_T")
RUN_STEPS = 200
BEAMS = {1.5: (41.0, -20.0), 4.0: (32.4, -20.0), 1.55: (40.7, -10.0)}  # Table 16, RR Table 22-2


def dish(pattern: str, dish_m: float, frequency_mhz: float) -> Json:
    return {"pattern": pattern, "dish_m": dish_m, "frequency_mhz": frequency_mhz}


def beam(beamwidth_deg: float) -> Json:
    peak, sidelobe = BEAMS[beamwidth_deg]
    return {
        "pattern": "S.672",
        "beamwidth_deg": beamwidth_deg,
        "peak_dbi": peak,
        "sidelobe_db": sidelobe,
    }


def victim(antenna: Json, bandwidth_khz: float = 40) -> Json:
    return antenna | {"bandwidth_khz": bandwidth_khz}


def geometry(lat_deg: float, lon_deg: float, gso_lon_deg: float) -> Json:
    return {"lat_deg": lat_deg, "lon_deg": lon_deg, "gso_lon_deg": gso_lon_deg}


def mask(kind: str, tables: list[Any], bandwidth_khz: float = 40) -> Json:
    return {"kind": kind, "bandwidth_khz": bandwidth_khz, "tables": tables}


def heights(apogee_km: float, inclination_deg: float, perigee_km: float | None = None) -> Json:
    return {
        "apogee_km": apogee_km,
        "perigee_km": perigee_km or apogee_km,
        "inclination_deg": inclination_deg,
    }


def shell(apogee_km: float, inclination_deg: float, satellites: int, **more: float) -> Json:
    return (
        heights(apogee_km, inclination_deg)
        | {"min_height_km": apogee_km, "satellites": satellites}
        | more
    )


def plane(height_km: float, inclination_deg: float, **more: Any) -> Json:
    start = {"node_deg": 0, "phases_deg": [0]}
    return {"orb_id": 1} | heights(height_km, inclination_deg) | start | more


def parameters(exclusion_deg: float, elevation_deg: float, co_freq: int, **more: Any) -> Json:
    """Operating parameters that are the same everywhere, except as overridden."""
    return {
        "min_exclude_deg": [[0, exclusion_deg]],
        "min_elevation_deg": [[0, [[0, elevation_deg]]]],
        "max_co_freq": [[0, co_freq]],
    } | more


def seen_at(where: Json, azimuth_deg: float, elevation_deg: float, height_km: float) -> Json:
    """The input of ``angles`` for a satellite in a given direction from the station."""
    lat, lon = where["lat_deg"], where["lon_deg"]
    level = sind(azimuth_deg) * point(0, lon + 90, 1) + cosd(azimuth_deg) * point(lat + 90, lon, 1)
    line = cosd(elevation_deg) * level + sind(elevation_deg) * point(lat, lon, 1)
    found = meet_sphere(point(lat, lon, Base.EARTH_KM), line, Base.EARTH_KM + height_km)
    place = [round(float(angle), 7) + 0.0 for angle in (latitude(found), longitude(found))]
    return {
        "station": {"lat_deg": lat, "lon_deg": lon},
        "satellite": {"lat_deg": place[0], "lon_deg": place[1], "height_km": height_km},
        "gso_lon_deg": where["gso_lon_deg"],
    }


class Scenes:
    """Each method that is named after an operation returns an input for it."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed)

    def number(self, low: float, high: float, decimals: int = 2) -> float:
        # random() alone is promised to give the same sequence in every version of Python.
        return round(low + (high - low) * self._random.random(), decimals) + 0.0

    def whole(self, low: int, high: int) -> int:
        return low + math.floor((high - low + 1) * self._random.random())

    def pick(self, choices: Sequence[_T]) -> _T:
        return choices[self.whole(0, len(choices) - 1)]

    def place(self, reach_deg: float) -> Json:
        lon = self.number(-180, 180)
        gso_lon = round(math.remainder(lon + self.number(-reach_deg, reach_deg) / 2, 360), 2)
        return geometry(self.number(-reach_deg, reach_deg), lon, gso_lon)

    def orbit(self) -> Json:
        e, case = self.pick([0.0, self.number(0.01, 0.72, 3)]), self.whole(1, 3)
        given = {
            "a_km": round(self.number(6800, 12000) / (1 - e), 1),
            "e": e,
            "inclination_deg": self.number(1, 150),
            "node_deg": self.number(0, 360),
            "perigee_deg": self.pick([90, 270]) if e else 0,
            "true_anomaly_deg": self.number(0, 360),
            "times_s": sorted(self.number(0, 86400) for _ in range(3)),
            "case": case,
        }
        if case != 2:
            given["precession_deg_s"] = self.number(-2e-5, 2e-5, 9)
        if case != 1:
            given |= {"keep_range_deg": self.number(0, 2), "run_s": self.whole(86400, 10**6)}
        return given

    def angles(self) -> Json:
        height = self.pick([550, 1200, 8062, 20000])
        return seen_at(self.place(72), self.number(0, 360), self.number(1, 89), height)

    def gain(self) -> Json:
        antenna = self.pick(
            [
                dish("S.1428", self.number(0.6, 5), self.number(10700, 20200)),
                dish("BO.1443", self.number(0.3, 1.2), self.number(11700, 12700))
                | {"plane_deg": self.number(0, 360)},
                dish("22-1E", self.number(1.8, 15), self.number(3700, 4200)),
                beam(self.pick(list(BEAMS))),
            ]
        )
        return antenna | {"off_axis_deg": round(180 * self.number(0, 1, 6) ** 3, 4)}

    def time_step(self) -> Json:
        direction = self.pick(["down", "down", "up", "is"])
        given = {
            "direction": direction,
            "beamwidth_deg": self.pick(list(BEAMS))
            if direction == "is"
            else self.number(0.2, 4, 3),
            "shells": [shell(self.whole(400, 9000), self.number(5, 140), self.whole(1, 3000))],
        }
        if self.whole(0, 2) == 0:
            given["repeat_s"] = self.whole(40000, 900000)
            given["highest_percent"] = self.pick([99.9, 99.997, 99.9993])
        return given

    def cdf(self) -> Json:
        low = self.number(-200, -150)
        levels = [self.number(low, low + 1.5, 3) for _ in range(self.whole(5, 30))]
        return {"samples_db": [level if self.whole(0, 5) else None for level in levels]}

    def verdict(self) -> Json:
        low = self.whole(-1900, -1700)
        histogram = [[(low + 3 * n) / 10, self.whole(1, 4 ** (6 - n))] for n in range(6)]
        percents = [self.number(50, 95), self.number(95, 99.9, 3), 100]
        levels = [self.number(low / 10 + n / 2, low / 10 + 0.9 + n / 2) for n in range(3)]
        limits = [list(pair) for pair in zip(sorted(levels), percents, strict=True)]
        return {"histogram": histogram, "silent_steps": self.whole(0, 3000), "limits": limits}

    def pfd_mask(self, kind: str = "alpha_deltaLongitude", level_db: float = -140) -> Json:
        """Two latitudes of ragged rows, with a notch at α or X = 0."""
        notched = kind != "azimuth_elevation"
        rows = [-130, -14, 0, 9, 130] if notched else [-70, -10, 15, 70]

        def row(b: float) -> list[list[float]]:
            edge = 180 if notched else 70
            columns = [-edge, *[self.whole(-40, 40)] * self.whole(0, 1), edge]
            notch = 25 if notched and b == 0 else 0
            return [
                [c, self.number(level_db - notch - 6, level_db - notch + 6, 1)] for c in columns
            ]

        latitudes = [self.whole(-30, -5), self.whole(25, 60)]
        return mask(kind, [[lat, [[b, row(b)] for b in rows]] for lat in latitudes])

    def off_axis_mask(
        self, angles: Sequence[float] = (0, 4, 15, 50, 180), top_db: float = 5
    ) -> Json:
        """Two latitudes, each falling strictly with the angle."""

        def points() -> list[list[float]]:
            falls = np.cumsum([self.number(1, 9, 1) for _ in angles])
            return [
                [at, round(top_db - float(fall), 1)] for at, fall in zip(angles, falls, strict=True)
            ]

        return mask("off_axis", [[self.whole(-20, 5), points()], [self.whole(25, 50), points()]])

    def pointing_mask(self) -> Json:
        def entries() -> list[Any]:
            return [
                [[azimuth, elevation], [[e, self.number(-22, -6, 1)] for e in (-70, 3, 70)]]
                for azimuth, elevation in ((10, 32), (125, 41), (238, 27), (300, 78))
            ]

        return mask("pointing", [[self.whole(-20, 5), entries()], [self.whole(25, 50), entries()]])

    def mask(self) -> Json:
        if self.whole(0, 2):
            chosen, spans = self.pfd_mask(), [(-60, 60), (-140, 140), (-180, 180)]
        else:
            chosen, spans = self.off_axis_mask(), [(-60, 60), (0, 70)]
        at = [[self.number(*span) for span in spans] for _ in range(5)]
        return {"mask": chosen, "bandwidth_khz": self.pick([4, 40, 1000]), "at": at}

    def varied_parameters(self, **more: Any) -> Json:
        def by_azimuth() -> list[list[float]]:
            north = self.whole(5, 25)
            return [[0, north], [self.whole(60, 300), self.whole(10, 35)], [360, north]]

        return {
            "min_exclude_deg": [[-60, self.number(11, 19, 1)], [65, self.number(11, 19, 1)]],
            "min_elevation_deg": [[-31, by_azimuth()], [self.whole(20, 90), by_azimuth()]],
            "max_co_freq": [[-40, self.whole(1, 3)], [self.whole(20, 90), self.whole(1, 3)]],
        } | more

    def parameters(self) -> Json:
        varied = self.varied_parameters(
            plane_min_exclude_deg=[[2, [[-20, self.number(2, 9)], [30, self.number(2, 9)]]]],
            min_duration_s=[[-10, self.whole(10, 900)], [self.whole(0, 60), self.whole(10, 900)]],
        )
        where = {"lat_deg": self.number(-80, 80, 3), "azimuth_deg": self.number(0, 359)}
        return {"parameters": varied, "orb_id": self.whole(1, 2)} | where

    def windows(self) -> Json:
        return {
            "step_s": self.number(0.02, 3, 3),
            "steps": self.whole(10**4, 10**8),
            "min_duration_s": self.whole(5, 2400),
            "shells": [shell(self.whole(500, 1500), self.whole(30, 98), self.whole(100, 4000))],
        }

    def walker(
        self, height_km: float, inclination_deg: float, planes: int, each: int
    ) -> list[Json]:
        first = self.whole(0, 359)
        return [
            plane(
                height_km,
                inclination_deg,
                orb_id=n + 1,
                node_deg=(first + 360 * n // planes) % 360,
                phases_deg=[(17 * n + first + 360 * k // each) % 360 for k in range(each)],
            )
            for n in range(planes)
        ]

    def run_down(self) -> Json:
        return {
            "planes": self.walker(8062, self.whole(40, 75), 3, 10),
            "masks": [self.pfd_mask()],
            "parameters": self.varied_parameters(),
            "victim": victim(dish("S.1428", 0.6, 10700.02)),
            "geometry": self.place(50),
            "step_s": 83,
            "steps": RUN_STEPS,
        }

    def station_grid(self) -> Json:
        spacing = {"es_distance_km": self.whole(900, 1500), "es_density_km2": 3e-6}
        return {
            "victim": victim(beam(4.0)),
            "geometry": self.place(36),
            "parameters": self.varied_parameters(**spacing),
        }

    def run_up(self) -> Json:
        return self.station_grid() | {
            "planes": self.walker(8062, self.whole(40, 75), 3, 5),
            "masks": [self.off_axis_mask()],
            "step_s": 211,
            "steps": RUN_STEPS // 2,
        }

    def run_is(self) -> Json:
        return {
            "planes": self.walker(self.pick([1200, 8062]), self.whole(30, 100), 2, 6),
            "masks": [self.off_axis_mask((0, 30, 70, 120, 180), 15)],
            "victim": victim(beam(4.0)),
            "geometry": self.place(36),
            "step_s": 71,
            "steps": RUN_STEPS,
        }
