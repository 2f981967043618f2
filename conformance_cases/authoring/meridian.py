"""Single steps in the plane of the GSO satellite's meridian, whose outcomes are worked out.

Every angle there is one of plane geometry, and the satellites or links that count can be named
beforehand. A position is a complex number, with the GSO satellite on the real axis.
"""

import cmath
import math
from typing import Any

from conformance_cases.authoring.runs import budget, spreading_db
from conformance_cases.authoring.sheet import Sheet, slug
from conformance_cases.derivation.base import Base, Json
from conformance_cases.suite.scenes import (
    BEAMS,
    beam,
    dish,
    geometry,
    mask,
    parameters,
    plane,
    victim,
)

_STATIONS_DEG = {"A": 0, "B": 6}
_SATELLITES_DEG = {"1": 20, "2": 32, "3": -26}
_HEIGHT_KM = 8062


def _at(lat_deg: float, radius_km: float) -> complex:
    return cmath.rect(radius_km, math.radians(lat_deg))


def _power(link: str) -> float:
    """Of a link such as B1. The mask falls by 0.2 dB a degree, and the beam is 4° wide."""
    station = _at(_STATIONS_DEG[link[0]], Base.EARTH_KM)
    satellite = _at(_SATELLITES_DEG[link[1]], Base.EARTH_KM + _HEIGHT_KM)
    path = Base.GSO_KM - station
    off_axis_deg = abs(math.degrees(cmath.phase((satellite - station) / path)))
    gain_db = -3 * (math.degrees(cmath.phase(path)) / 2) ** 2
    return float(10 ** ((10 - off_axis_deg / 5 + gain_db - spreading_db(abs(path))) / 10))


# Station A sees satellite 1 at 18.0° from 2 and 78.3° from 3; station B, at 19.2° and 77.1°.
# Satellite 1 sees the stations 3.9° apart, and the others 2.7°. By epfd the links run as in _ALL.
_AT_ES, _AT_SAT, _CAP = "min_angle_at_es_deg", "min_angle_at_sat_deg", "max_co_freq_sat"
_ALL = "A1 B1 A3 B3 A2 B2"
# The purpose, MAX_CO_FREQ, any other parameters, and the links that are made.
_CHOICES: dict[str, tuple[str, int, Json, str]] = {
    "shared": ("With no cap, both stations take one satellite.", 1, {}, "A1 B1"),
    "cap-0": ("A satellite's cap of 0 never acts.", 1, {_CAP: 0}, "A1 B1"),
    "cap-1": ("The highest link takes the satellite.", 1, {_CAP: 1}, "A1 B3"),
    "cap-2": ("A cap that is just reached takes nothing.", 1, {_CAP: 2}, "A1 B1"),
    "cap-1-links-2": ("Three satellites serve three links.", 2, {_CAP: 1}, "A1 A3 B2"),
    "cap-1-links-3": ("A station may be left with no link.", 3, {_CAP: 1}, "A1 A3 A2"),
    "links-0": ("A station with no links sends nothing.", 0, {}, ""),
    "links-2": ("Each station takes its two highest.", 2, {}, "A1 B1 A3 B3"),
    "links-3": ("Every link is made.", 3, {}, _ALL),
    "station-17": ("Satellites just far enough apart.", 3, {_AT_ES: 17}, _ALL),
    "station-19": ("Too near for one station only.", 3, {_AT_ES: 18.6}, "A1 B1 A3 B3 B2"),
    "station-20": ("Too near the first link, not the last.", 3, {_AT_ES: 20}, "A1 B1 A3 B3"),
    "station-78": ("A station finds no second satellite.", 2, {_AT_ES: 77.7}, "A1 B1 A3"),
    "station-85": ("The first link blocks two that fit together.", 3, {_AT_ES: 85}, "A1 B1"),
    "satellite-2": ("Stations just far enough apart.", 3, {_AT_SAT: 2}, _ALL),
    "satellite-3": ("Too near for one satellite only.", 2, {_AT_SAT: 3}, "A1 B1 A3 B2"),
    "satellite-6": ("Stations too near each other to share.", 1, {_AT_SAT: 6}, "A1 B3"),
    "both-angles": ("A blocked link blocks no other.", 3, {_AT_ES: 20, _AT_SAT: 6}, "A1 A3 B2"),
    "angle-and-cap": ("A blocked link uses no cap.", 3, {_AT_ES: 20, _CAP: 1}, "A1 A3 B2"),
    "zone": ("One link is excluded.", 1, {"min_exclude_deg": [[0, 33]]}, "A1 B3"),
    "by-latitude": ("Each station has its cap.", 1, {"max_co_freq": [[0, 2], [6, 0]]}, "A1 A3"),
}


def add_links(sheet: Sheet) -> None:
    def add(name: str, purpose: str, most: int, change: Json, made: str, **options: Any) -> None:
        given = {
            "planes": [
                plane(_HEIGHT_KM, 90, phases_deg=[at % 360 for at in _SATELLITES_DEG.values()])
            ],
            "masks": [mask("off_axis", [[0, [[0, 10], [100, -10]]]])],
            "stations": [{"lat_deg": lat, "lon_deg": 0} for lat in _STATIONS_DEG.values()],
            "victim": victim(beam(4)),
            "parameters": parameters(5, 10, most) | change,
        }
        level_db = 10 * math.log10(sum(map(_power, made.split()))) if made else None
        budget(sheet, name, purpose, given, level_db, **options)

    for name, choice in _CHOICES.items():
        assumes = ["greedy-links", *["cap-of-zero"] * (name == "cap-0")]
        add(f"choice.{name}", *choice, editions=(4,), assumes=assumes)
    for name, bound in (("south", "es_lat_min_deg"), ("north", "es_lat_max_deg")):
        purpose = f"A specific station {name} of the latitudes of the grid still counts."
        add(f"outside.{name}", purpose, 1, {bound: 3}, "B1 A1", assumes=["specific-stations"])


def _polar(*latitudes_deg: float, height_km: float = _HEIGHT_KM, **more: Any) -> Json:
    return plane(height_km, 90, phases_deg=[round(at % 360, 6) for at in latitudes_deg], **more)


def _latitude_deg(zenith_angle_deg: float) -> float:
    """Of a satellite that a station on the equator sees so far north of its zenith."""
    sine = Base.EARTH_KM / (Base.EARTH_KM + _HEIGHT_KM) * math.sin(math.radians(zenith_angle_deg))
    return zenith_angle_deg - math.degrees(math.asin(sine))


def add_pointings(sheet: Sheet) -> None:
    """A mask of format A, from under a satellite that is due north or south."""
    filed = {(0, 30): -20, (0, 70): -16, (180, 25): -23, (175, 62): -11, (90, 50): -5}
    entries = [[[*at], [[-40, db - 6], [10, db], [40, db - 3]]] for at, db in filed.items()]
    for name, zenith_deg, nearest in (
        ("north-low", 55, (0, 30)),
        ("north-high", 35, (0, 70)),
        ("south-low", -52, (180, 25)),
        ("south-high", -40, (175, 62)),
    ):
        for side, gso_lon_deg, less_db in (("west", -15, 3), ("east", 25, 1.5), ("held", 60, 3)):
            given = {
                "planes": [_polar(_latitude_deg(zenith_deg))],
                "masks": [mask("pointing", [[0, sorted(entries)]])],
                "stations": [{"lat_deg": 0, "lon_deg": 0}],
                "victim": victim(beam(4)),
                "parameters": parameters(5, 10, 1),
                "geometry": geometry(0, 0, gso_lon_deg),
            }
            path_km = abs(_at(gso_lon_deg, Base.GSO_KM) - Base.EARTH_KM)
            budget(
                sheet,
                f"pointing.{name}-{side}",
                f"The nearest pointing is {nearest}, and DeltaLongES is {gso_lon_deg}°.",
                given,
                filed[nearest] - less_db - spreading_db(path_km),
                editions=(4,),
                clause="D5.2.6, D5.2.7",
                assumes=["nearest-pointing"],
            )


# Satellites by their angle north of the zenith of a station on the equator, which is also the
# off-axis angle and minus α. A 60 cm dish is 30 dB down at 10.5°.
_SKY_DEG = (-70, -45, -20, -6, 3, 12, 40, 62)
_DISH_WAVELENGTHS = 0.6 * 10700.02 / 299.792458
_HIGHER_NORTH = [[0, [[0, 55], [180, 10], [360, 55]]]]
_HIGHER_SOUTH = [[0, [[0, 10], [180, 75], [360, 10]]]]
# The purpose, α0, MAX_CO_FREQ, any other parameters, and the satellites that are summed. By
# their entries they run 3, 40, 62, -45, -70, -20, 12, -6.
_SUMS: dict[str, tuple[str, float, int, Json, tuple[int, ...]]] = {
    "none": ("With no satellite selected, the gain set is left.", 8, 0, {}, (3, -6)),
    "one": ("The highest that operates joins the gain set.", 8, 1, {}, (3, -6, 40)),
    "two": ("The two highest, not the two nearest.", 8, 2, {}, (3, -6, 40, 62)),
    "four": ("The four highest.", 8, 4, {}, (3, -6, 40, 62, -45, -70)),
    "all": ("Every satellite.", 8, 9, {}, _SKY_DEG),
    "slot": ("A satellite of the gain set uses the one slot.", 2, 1, {}, (3, -6)),
    "slots": ("It uses one slot of two.", 2, 2, {}, (3, -6, 40)),
    "wide-zone": ("The gain set reaches to α0.", 22, 0, {}, (3, -6, 12, -20)),
    "low": (
        "A satellite under 30° is not selected.",
        8,
        2,
        {"min_elevation_deg": [[0, [[0, 30]]]]},
        (3, -6, 40, -45),
    ),
    "low-north": (
        "The minimum elevation is high in the north.",
        8,
        1,
        {"min_elevation_deg": _HIGHER_NORTH},
        (3, -6, -45),
    ),
    "low-south": (
        "It is high in the south.",
        8,
        4,
        {"min_elevation_deg": _HIGHER_SOUTH},
        (3, -6, 40, 62, 12),
    ),
    "low-gain-set": (
        "The gain set needs no elevation.",
        8,
        3,
        {"min_elevation_deg": [[0, [[0, 89]]]]},
        (3, -6),
    ),
    "zone-between": (
        "α0 is interpolated to 22°.",
        0,
        0,
        {"min_exclude_deg": [[-10, 14], [40, 54]]},
        (3, -6, 12, -20),
    ),
    "own-zone": (
        "The plane's own α0 prevails.",
        22,
        0,
        {"plane_min_exclude_deg": [[1, [[0, 8]]]]},
        (3, -6),
    ),
    "nearest-cap": (
        "MAX_CO_FREQ is that of the nearest latitude.",
        8,
        0,
        {"max_co_freq": [[-9, 1], [11, 5]]},
        (3, -6, 40),
    ),
}
_SUMS_APART: dict[str, tuple[str, float, int, Json, tuple[int, ...]]] = {
    "apart-21": ("Two satellites just far enough apart.", 8, 2, {_AT_ES: 21}, (3, -6, 40, 62)),
    "apart-23": ("The second highest is too near.", 8, 2, {_AT_ES: 23}, (3, -6, 40, -45)),
    "apart-26": ("Each choice removes its neighbours.", 8, 4, {_AT_ES: 26}, (3, -6, 40, -45, 12)),
    "apart-88": ("Only a far satellite is left.", 8, 4, {_AT_ES: 88}, (3, -6, 40, -70)),
    "apart-gain-set": (
        "One that is removed stays in the gain set.",
        2,
        2,
        {_AT_ES: 40},
        (3, -6, 62),
    ),
}


def add_sums(sheet: Sheet) -> None:
    """The mask puts each satellite's entry near a level of its own, so that each one shows."""
    wanted_db = {3: -170, 40: -171, 62: -171.5, -45: -172, -70: -172.5, -20: -173, 12: -173.5}
    wanted_db[-6] = -174
    peak_dbi = 20 * math.log10(_DISH_WAVELENGTHS) + 7.7

    def gain_db(angle_deg: float) -> float:
        if angle_deg < 4:
            return -2.5e-3 * (_DISH_WAVELENGTHS * angle_deg) ** 2
        return max(29 - 25 * math.log10(angle_deg), -9) - peak_dbi

    pfd_db = {at: round(level - gain_db(abs(at)), 1) for at, level in wanted_db.items()}
    rows = [[-at + side, [[0, pfd_db[at]]]] for at in _SKY_DEG[::-1] for side in (-1, 1)]
    for editions, sums in (((3, 4), _SUMS), ((4,), _SUMS_APART)):
        for name, (purpose, zone_deg, most, change, summed) in sums.items():
            given = {
                "planes": [_polar(*map(_latitude_deg, _SKY_DEG))],
                "masks": [mask("alpha_deltaLongitude", [[0, rows]])],
                "victim": victim(dish("S.1428", 0.6, 10700.02)),
                "parameters": parameters(zone_deg, 10, most) | change,
            }
            power = sum(10 ** ((pfd_db[at] + gain_db(abs(at))) / 10) for at in summed)
            budget(sheet, f"sum.{name}", purpose, given, 10 * math.log10(power), editions=editions)


def add_lobes(sheet: Sheet) -> None:
    """One satellite in each part of the GSO satellite's pattern, and on each side of the limb."""
    radius_km, falling = Base.EARTH_KM + 20182, mask("off_axis", [[0, [[0, 20], [180, -7]]]])
    limb_deg = math.degrees(math.asin(Base.EARTH_KM / Base.GSO_KM))
    for width_deg, (peak_dbi, sidelobe_db) in BEAMS.items():
        half_deg = width_deg / 2

        def far_db(angle_deg: float, top_db: float = sidelobe_db, unit: float = half_deg) -> float:
            return top_db + 20 - 25 * math.log10(angle_deg / unit)

        for name, where, angle_deg, beyond, gain_db in (
            ("half-power", "at the half-power angle", half_deg, False, -3),
            ("main-lobe", "low in the main lobe", 1.8 * half_deg, False, -3 * 1.8**2),
            ("shoulder", "on the first side lobe", 5 * half_deg, False, sidelobe_db),
            ("slope", "in the far side lobes", 7 * half_deg, False, far_db(7 * half_deg)),
            ("wide", "at the edge of its shell", 38, False, max(far_db(38), -peak_dbi)),
            ("far-side", "beyond the Earth", 15, True, max(far_db(15), -peak_dbi)),
            ("hidden", "just behind the limb", limb_deg - 0.01, True, None),
        ):
            # ψ of D3.3.3 is obtuse on the near side of the shell, and acute on the far side.
            acute = math.asin(Base.GSO_KM / radius_km * math.sin(math.radians(angle_deg)))
            nadir_deg = math.degrees(acute if beyond else math.pi - acute)
            from_node_deg = 180 - angle_deg - nadir_deg
            path_km = abs(Base.GSO_KM - _at(from_node_deg, radius_km))
            given = {
                "planes": [_polar(from_node_deg, height_km=20182)],
                "masks": [falling],
                "victim": victim(beam(width_deg)),
            }
            level_db = gain_db and 20 - 0.15 * nadir_deg + gain_db - spreading_db(path_km)
            purpose = f"A satellite {where}, for a beam of {width_deg}°."
            budget(sheet, f"{slug(width_deg)}.{name}", purpose, given, level_db)
