"""Whole runs in which every two features meet, since many faults need two to show."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from conformance_cases.authoring.runs import SHORT_STEPS, molniya
from conformance_cases.authoring.sheet import Sheet
from conformance_cases.derivation.base import Json
from conformance_cases.suite.scenes import Scenes, beam, dish, geometry, plane, victim

Option = Callable[[Scenes, Json], Json]  # what it replaces in a run, or in its parameters
Factors = Mapping[str, Mapping[str, Option]]
_RUN_KEYS = ("planes", "masks", "victim", "geometry", "step_s", "stations")


def covering(factors: Factors) -> Iterator[tuple[str, ...]]:
    """A few choices of one option from each factor, in which each pair of options comes up."""
    options = [[(n, name) for name in factor] for n, factor in enumerate(factors.values())]
    wanted = [
        frozenset(pair)
        for first, second in itertools.combinations(options, 2)
        for pair in itertools.product(first, second)
    ]
    while wanted:
        chosen, left = set(wanted[0]), set(wanted)
        for own in options:  # each factor adds the option that makes the most new pairs
            if chosen.isdisjoint(own):
                new = [sum(frozenset((one, other)) in left for other in chosen) for one in own]
                chosen.add(own[new.index(max(new))])
        wanted = [pair for pair in wanted if not pair <= chosen]
        yield tuple(name for _, name in sorted(chosen))


def mix(sheet: Sheet, group: str, factors: Factors, **options: Any) -> None:
    for choice in covering(factors):
        scenes = Scenes(f"{sheet.op} {choice}")
        given = getattr(scenes, sheet.op)() | {"steps": SHORT_STEPS}
        for factor, name in zip(factors.values(), choice, strict=True):
            for key, value in factor[name](scenes, given).items():
                (given if key in _RUN_KEYS else given["parameters"])[key] = value
        features = "; ".join(
            f"{factor}: {name}" for factor, name in zip(factors, choice, strict=True)
        )
        only: Json = {"editions": (3,)} if given["masks"][0]["kind"] == "X_deltaLongitude" else {}
        sheet.add(
            f"{group}.{'.'.join(choice)}",
            f"Features that meet. {features[0].upper()}{features[1:]}.",
            given,
            within="short-run",
            **options | only,
        )


def _fixed(**change: Any) -> Option:
    return lambda scenes, given: change


def _shell(
    height_km: float, inclination_deg: float, step_s: float, each: int, **more: Any
) -> Option:
    def option(scenes: Scenes, given: Json) -> Json:
        planes = scenes.walker(height_km, inclination_deg, 3, each)
        return {"planes": [one | more for one in planes], "step_s": step_s}

    return option


def _bandwidths(mask_khz: float, limit_khz: float) -> Option:
    return lambda scenes, given: {
        "masks": [one | {"bandwidth_khz": mask_khz} for one in given["masks"]],
        "victim": victim(given["victim"], limit_khz),
    }


def _at(south_deg: float, north_deg: float, lon_deg: float | None = None) -> Option:
    def option(scenes: Scenes, given: Json) -> Json:
        lon = scenes.number(-150, 150) if lon_deg is None else lon_deg
        gso_lon = round((lon + scenes.number(4, 25) + 180) % 360 - 180, 2)
        return {"geometry": geometry(scenes.number(south_deg, north_deg), lon, gso_lon)}

    return option


def _two_shells(scenes: Scenes, given: Json) -> Json:
    high = plane(20182, 55, orb_id=3, node_deg=scenes.whole(0, 359), phases_deg=[5, 95, 185, 275])
    return {"planes": [*scenes.walker(8062, 60, 2, 5), high], "step_s": 311}


def _gateways(scenes: Scenes, given: Json) -> Json:
    """Four stations around the boresight, with two masks between them."""
    where, (first,) = given["geometry"], given["masks"]
    second = scenes.pointing_mask() if first["kind"] == "pointing" else scenes.off_axis_mask()
    stations = [
        {key: round(where[key] + scenes.number(-12, 12), 2) for key in ("lat_deg", "lon_deg")}
        | {"mask": n % 2}
        for n in range(4)
    ]
    return {"stations": stations, "masks": [first, second]}


_ORBITS: dict[str, Option] = {
    "drifting": _shell(8062, 52, 283, 5),
    "retrograde": _shell(10353, 118, 307, 4),
    "kept": _shell(13892, 48, 419, 4, repeat_s=86164, keep_range_deg=3),
    "precessed": _shell(20182, 56, 733, 3, repeat_s=86164, precession_deg_s=8e-5),
    "two-shells": _two_shells,
}
_APOGEE_SOUTH = [
    one | {"orb_id": one["orb_id"] + 4, "node_deg": one["node_deg"] + 55}
    for one in molniya(min_height_km=9000, perigee_deg=90)
]
_ELLIPTICAL = _fixed(planes=molniya(min_height_km=9000) + _APOGEE_SOUTH, step_s=907)
_BANDWIDTHS = {
    "same": _bandwidths(40, 40),
    "1000-to-40": _bandwidths(1000, 40),
    "40-to-4": _bandwidths(40, 4),
    "4-to-1000": _bandwidths(4, 1000),
}
_PLACES = {
    "north": _at(18, 40),
    "south": _at(-40, -18),
    "equator": _at(0, 0),
    "date-line": _at(-25, 25, 177.5),
}
_BEAMS = {
    name: _fixed(victim=victim(beam(width)))
    for name, width in (("ku", 4.0), ("c", 1.5), ("ka", 1.55))
}


def _pfd(kind: str) -> Option:
    return lambda scenes, given: {"masks": [scenes.pfd_mask(kind)]}


def _duration(steps: float, most: int) -> Option:
    return lambda scenes, given: {
        "min_duration_s": [[0, round(steps * given["step_s"])]],
        "max_co_freq": [[0, most]],
    }


DOWNLINK: Factors = {
    "orbit": _ORBITS | {"elliptical": _ELLIPTICAL},
    "mask": {
        "alpha": _pfd("alpha_deltaLongitude"),
        "azimuth": _pfd("azimuth_elevation"),
        "x": _pfd("X_deltaLongitude"),
    },
    "dish": {
        "small": _fixed(victim=victim(dish("S.1428", 0.6, 10700.02))),
        "medium": _fixed(victim=victim(dish("S.1428", 1, 17800.02))),
        "large": _fixed(victim=victim(dish("S.1428", 3, 10700.02))),
        "bss": _fixed(victim=victim(dish("BO.1443", 0.3, 11700.02))),
        "c-band": _fixed(victim=victim(dish("22-1E", 3.7, 3700.002))),
    },
    "bandwidth in kHz": _BANDWIDTHS,
    "place": _PLACES,
    "selection": {
        "one": _fixed(max_co_freq=[[0, 1]]),
        "three": _fixed(max_co_freq=[[0, 3]]),
        "own-zone": _fixed(plane_min_exclude_deg=[[2, [[-30, 3], [40, 7]]]]),
        "wide-zone": _fixed(min_exclude_deg=[[-50, 24], [50, 31]]),
        "held": _duration(3.5, 1),
        "two-held": _duration(5.2, 2),
    },
}
DOWNLINK_4: Factors = {
    "orbit": {name: _ORBITS[name] for name in ("drifting", "retrograde", "two-shells")},
    "mask": {name: DOWNLINK["mask"][name] for name in ("alpha", "azimuth")},
    "separation": {f"{angle}-apart": _fixed(min_angle_at_es_deg=angle) for angle in (25, 50, 80)},
    "selection": {
        "two": _fixed(max_co_freq=[[0, 2]]),
        "all": _fixed(max_co_freq=[[0, 9]]),
        "wide-zone": _fixed(min_exclude_deg=[[0, 26]], max_co_freq=[[0, 3]]),
        "held": _duration(2.5, 3),
    },
}
ZONE_ADDED: Factors = {
    "mask": {name: DOWNLINK["mask"][name] for name in ("alpha", "azimuth")},
    "dish": {name: DOWNLINK["dish"][name] for name in ("small", "bss")},
    "selection": DOWNLINK["selection"],
}


def _grid(scenes: Scenes, given: Json) -> Json:
    spacing_km = {4.0: 2300, 1.5: 850, 1.55: 3300}[given["victim"]["beamwidth_deg"]]
    return {"es_distance_km": spacing_km + scenes.whole(0, 200)}


def _bounded(stations: Option) -> Option:
    def option(scenes: Scenes, given: Json) -> Json:
        lat = given["geometry"]["lat_deg"]
        bounds = {"es_lat_min_deg": round(lat - 2, 2), "es_lat_max_deg": round(lat + 5, 2)}
        return stations(scenes, given) | bounds

    return option


UPLINK: Factors = {
    "orbit": _ORBITS | {"elliptical": _ELLIPTICAL},
    "beam": _BEAMS,
    "place": _PLACES,
    "stations": {
        "grid": _grid,
        "bounded-grid": _bounded(_grid),
        "single": _fixed(es_distance_km=0),
        "specific": _gateways,
        "bounded-specific": _bounded(_gateways),
    },
    "bandwidth in kHz": _BANDWIDTHS,
    "selection": {
        "one": _fixed(max_co_freq=[[0, 1]]),
        "by-latitude": _fixed(max_co_freq=[[-30, 3], [-4, 1], [26, 2]]),
        "own-zone": _fixed(plane_min_exclude_deg=[[2, [[-30, 3], [40, 7]]]]),
    },
}
UPLINK_4: Factors = {
    "orbit": {name: _ORBITS[name] for name in ("drifting", "retrograde", "kept", "two-shells")},
    "mask": {
        "format-t": _fixed(),
        "format-a": lambda scenes, given: {"masks": [scenes.pointing_mask()]},
    },
    "stations": {"grid": _grid, "specific": _gateways},
    "satellite's cap": {"uncapped": _fixed()}
    | {f"cap-{most}": _fixed(max_co_freq_sat=most) for most in (0, 1, 2, 3, 5)},
    "separation": {
        "any-angle": _fixed(),
        "at-station": _fixed(min_angle_at_es_deg=55),
        "wide-at-station": _fixed(min_angle_at_es_deg=85),
        "at-satellite": _fixed(min_angle_at_sat_deg=7),
        "wide-at-satellite": _fixed(min_angle_at_sat_deg=16),
        "at-both": _fixed(min_angle_at_es_deg=45, min_angle_at_sat_deg=9),
    },
    "station's cap": {f"links-{most}": _fixed(max_co_freq=[[0, most]]) for most in (1, 2, 4)},
}


def _mask_by_plane(scenes: Scenes, given: Json) -> Json:
    planes = [one | {"mask": n % 2} for n, one in enumerate(given["planes"])]
    return {"planes": planes, "masks": [*given["masks"], scenes.off_axis_mask((0, 60, 180), 8)]}


BETWEEN_SATELLITES: Factors = {
    "orbit": _ORBITS | {"elliptical": _ELLIPTICAL, "low": _shell(780, 86.4, 131, 3)},
    "beam": _BEAMS,
    "mask": {
        "one": _fixed(),
        "by-plane": _mask_by_plane,
        "short": lambda scenes, given: {"masks": [scenes.off_axis_mask((25, 50, 110), 12)]},
    },
    "bandwidth in kHz": _BANDWIDTHS,
    "place": _PLACES,
}
