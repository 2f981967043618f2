"""Cases of the worst-case geometry (D3), judged by what the geometry reaches.

Each optimum lies on a boundary that the search of D3 visits, or on a gentle slope, so that its
grid of 0.1° costs less than a bin.
"""

import math
from collections.abc import Callable
from typing import Any

from conformance_cases.authoring.sheet import Sheet, slug, tolerance
from conformance_cases.derivation.base import Json
from conformance_cases.suite.scenes import beam, dish, mask, parameters, plane, victim

_TOLERANCES = {
    "reached": tolerance(
        "Many geometries nearly tie, so the answer is scored, not compared: it must reach the "
        "best score less 0.15 dB, which is one bin of the tie-break and half a bin for the grid.",
        geometry=("reached", 0.15),
        single_entry_db=("absolute", 0.15),
    )
}


def _satellite(beamwidth_deg: float) -> Json:
    """The victim, at a frequency for which Table 8 gives this beam."""
    frequency = {1.5: 5925.02, 4: 12500.02, 1.55: 27500.02}[beamwidth_deg]
    return victim(beam(beamwidth_deg)) | {"frequency_mhz": frequency}


def _notched(floor_db: float, south_db: float, north_db: float, tilt_db: float = 0.0) -> list[Any]:
    """Rows of an α mask with a notch out to ±6°. The tilt is from Δlongitude -10° to +10°."""
    levels = ((-8, north_db), (-6, floor_db), (6, floor_db), (8, south_db))
    return [[b, [[-10, level - tilt_db / 2], [10, level + tilt_db / 2]]] for b, level in levels]


def worst_case_down() -> Sheet:
    assumes = ["patterns", "alpha-sign", "absolute-alpha"]
    sheet = Sheet("worst_case_down", "D3.1.2", _TOLERANCES, assumes=assumes)

    def add(name: str, purpose: str, tables: list[Any], change: Json, **options: Any) -> None:
        given = {
            "planes": [plane(20182, 20)],
            "masks": [mask("alpha_deltaLongitude", tables)],
            "parameters": parameters(8, 10, 1),
            "victim": victim(dish("S.1428", 1.2, 10700.02)),
        }
        sheet.add(name, purpose, given | change, **options)

    bright, dim = _notched(-165, -150, -150), _notched(-170, -150, -150)
    peak = {"known": {"single_entry_db": -165}}
    add(
        "in-line.latitude",
        "In line, from the latitudes with the highest mask.",
        [[-4, bright], [0, dim]],
        {},
        **peak,
    )
    add(
        "in-line.tilted",
        "In line, where Δlongitude is largest.",
        [[0, _notched(-165, -150, -150, 6)]],
        {},
    )
    for name, south, north in (("south", -125, -128), ("north", -128, -125)):
        purpose = f"A deep notch puts the worst case on the {name}ern edge of the zone."
        add(f"edge.{name}", purpose, [[0, _notched(-185, south, north)]], {})
    zone = parameters(8, 10, 1, min_exclude_deg=[[-30, 14], [25, 8], [60, 14]])
    rows = [[-8, [[0, -125]]], [-7.9, [[0, -185]]], [7.9, [[0, -185]]], [8, [[0, -125]]]]
    add(
        "edge.by-latitude",
        "The zone varies, but the gain set reaches inside it.",
        [[0, rows]],
        {"parameters": zone},
    )
    served = parameters(8, 10, 1, es_lat_min_deg=5)
    add(
        "stations.range",
        "No station stands under the highest mask.",
        [[-4, bright], [0, dim]],
        {"parameters": served},
        known={"single_entry_db": -170},
    )
    served = parameters(8, 10, 1, max_co_freq=[[-20, 0], [30, 2]])
    add(
        "stations.co-freq",
        "No satellite serves the latitudes under the highest mask.",
        [[-4, bright], [0, dim]],
        {"parameters": served},
        known={"single_entry_db": -170},
    )
    shells = {
        "planes": [plane(20182, 10), plane(14000, 12, orb_id=2, mask=1)],
        "masks": [mask("alpha_deltaLongitude", [[0, rows]]) for rows in (dim, bright)],
    }
    add("shells.second", "The second shell has the higher mask.", [], shells, **peak)
    tables = [
        [lat, _notched(floor, -150, -150)] for lat, floor in ((-12, -168), (0, -165), (12, -167))
    ]
    purpose = "The margin decides, and the 100% limit is lower at high latitudes."
    add(
        "limit.latitude",
        purpose,
        tables,
        {"latitude_limit": True, "planes": [plane(8062, 25)]},
        omit=["single_entry_db"],
    )
    heo = plane(39360, 63.4, perigee_km=1006, perigee_deg=270, min_height_km=6000)
    add(
        "elliptical.height",
        "In line only above the minimum operating height.",
        [[-10, bright], [5, dim]],
        {"planes": [heo]},
        assumes=["below-height"],
        known={"single_entry_db": -170},
    )
    rows = [[b, [[0, level]]] for b, level in ((-65, -185), (-60, -120), (-36, -120), (-30, -185))]
    polar = {
        "planes": [plane(20182, 55)],
        "parameters": parameters(12, 5, 1, es_lat_min_deg=63),
        "victim": victim(dish("S.1428", 0.7, 19700.02)),
    }
    far_lobe_db = -9 - 7.7 - 20 * math.log10(0.7 * 19700.02 / 299.792458)
    for edition, level in ((3, -120 + far_lobe_db), (4, -185)):
        purpose = "No station has the arc 20° up, so in S.1503-4 only the gain set is admitted."
        known = {"single_entry_db": level}
        add(
            f"arc-elevation.edition-{edition}",
            purpose,
            [[0, rows]],
            polar,
            editions=(edition,),
            known=known,
        )
    return sheet


def worst_case_up() -> Sheet:
    sheet = Sheet("worst_case_up", "D3.2.3.3", _TOLERANCES, assumes=["patterns"])
    falling = [[0, 10], [30, -5], [180, -20]]
    lower = [[angle, level - 4] for angle, level in falling]

    def add(name: str, purpose: str, change: Json, operating: Json, **options: Any) -> None:
        given = {
            "planes": [plane(1200, 90)],
            "masks": [mask("off_axis", [[0, falling]])],
            "parameters": parameters(6, 5, 1, es_distance_km=100, es_density_km2=1e-4) | operating,
            "victim": _satellite(4),
        }
        sheet.add(name, purpose, given | change, **options)

    add("general.edge", "With nothing else to choose by, the edge of coverage.", {}, {})
    add(
        "general.c-band",
        "The edge of coverage of a 1.5° beam.",
        {"victim": _satellite(1.5)},
        {},
    )
    add(
        "general.mask",
        "The mask is highest in the south.",
        {"masks": [mask("off_axis", [[-40, falling], [0, lower]])]},
        {},
    )
    add(
        "general.co-freq",
        "Stations in the north have more links.",
        {},
        {"max_co_freq": [[0, 1], [50, 3]]},
    )
    add(
        "general.zone",
        "The zone is narrowest at 10° north.",
        {},
        {"min_exclude_deg": [[-30, 14], [10, 4], [50, 14]]},
    )
    add(
        "general.range",
        "The higher mask is outside the stations' latitudes.",
        {"masks": [mask("off_axis", [[-40, falling], [0, lower]])]},
        {"es_lat_min_deg": -10},
    )
    add(
        "general.elevation",
        "A high minimum elevation draws the boresight inwards.",
        {},
        {"min_elevation_deg": [[0, [[0, 55]]]]},
    )
    add(
        "general.low-inclination",
        "No satellite comes in line with these stations.",
        {"planes": [plane(8062, 5)]},
        {"es_lat_min_deg": 25},
    )
    ka = {"victim": _satellite(1.55)}
    add("general.side-lobes", "A 1.55° beam takes in most where it aims near the nadir.", ka, {})
    steep = {"es_distance_km": 300, "min_elevation_deg": [[0, [[0, 65]]]]}
    for reading in ("printed", "physical"):
        purpose = f"Stations 300 km apart: the {reading} F672 sets geometry against e.i.r.p."
        add(f"f672.{reading}", purpose, {}, steep, readings={"f672": reading}, clause="D3.2.3.1")
    sites = [(10, 20, 1), (35, -100, 0), (-20, 140, 1)]
    specific = {
        "stations": [{"lat_deg": lat, "lon_deg": lon, "mask": n} for lat, lon, n in sites],
        "masks": [mask("off_axis", [[0, points]]) for points in (falling, lower)],
    }
    drifting: Json = {"clause": "D3.2.3.5", "assumes": ["specific-stations"]}
    purpose = "Of specific stations, the one with the highest mask, from where it is nearest."
    add("specific.drifting", purpose, specific, {}, **drifting)
    for name, purpose, width, sites in (
        ("lone", "A lone station is loudest with the GSO satellite overhead.", 4, [(0, 20, 0)]),
        ("lone-north", "A lone station in the north, in a narrow beam.", 1.5, [(48, -75, 0)]),
        ("nearer", "Of like stations, the nearer to the arc.", 4, [(52, 10, 0), (-8, 130, 0)]),
        ("far-north", "A station beyond the edge of coverage.", 1.55, [(0, -100, 1), (64, 20, 0)]),
        ("far-south", "A station that sees the arc 7° up.", 4, [(20, 60, 1), (-74, 165, 0)]),
    ):
        stations = [{"lat_deg": lat, "lon_deg": lon, "mask": n} for lat, lon, n in sites]
        change = specific | {"stations": stations, "victim": _satellite(width)}
        add(f"specific.{name}", purpose, change, {}, **drifting)
    _on_tracks(add)
    planes = [plane(8041, 8, phases_deg=[0, 130], repeat_s=86164, precession_deg_s=0)]
    purpose = "Along a repeating track, where it passes the edge of a station's zone."
    add(
        "specific.repeating",
        purpose,
        specific | {"planes": planes},
        {},
        clause="D3.2.3.4",
        editions=(3,),
    )
    entries = [
        [[azimuth, 60], [[-60, level], [-15, level + 5], [60, level - 4]]]
        for azimuth, level in ((0, -12), (120, -9), (240, -14))
    ]
    purpose = "A four-dimensional mask is highest with the GSO satellite 15° to the west."
    add(
        "pointing.west",
        purpose,
        {"masks": [mask("pointing", [[0, entries]])]},
        {},
        editions=(4,),
        clause="D3.2.3",
        assumes=["nearest-pointing"],
    )
    return sheet


def _on_tracks(add: Callable[..., None]) -> None:
    """A satellite that works only around its apogee, so that no station points away from there."""
    for name, sign in (("north", 1), ("south", -1)):
        towards, away = (0, 180)[::sign]
        levels = {-40 * sign: {towards: -25, away: -5}, 20 * sign: {towards: -12, away: -12}}
        tables = [
            [
                lat,
                [
                    [[azimuth, 45], [[-80, level], [80, level]]]
                    for azimuth, level in sorted(own.items())
                ],
            ]
            for lat, own in sorted(levels.items())
        ]
        shape = {"perigee_km": 24400, "perigee_deg": 180 + 90 * sign, "min_height_km": 42000}
        change = {
            "planes": [plane(47170, 63.4, node_deg=70, repeat_s=86164, **shape)],
            "masks": [mask("pointing", tables)],
        }
        purpose = f"The highest pointing of a mask is never used by a track in the {name}."
        assumes = ["on-tracks", "nearest-pointing", "below-height"]
        add(f"pointing.track-{name}", purpose, change, {}, editions=(4,), assumes=assumes)


def worst_case_is() -> Sheet:
    sheet = Sheet("worst_case_is", "D3.3", _TOLERANCES, assumes=["patterns"])
    flat, steep = [[0, 0], [180, -1]], [[0, 20], [70, 15], [100, -15], [180, -20]]
    lower = [[angle, level - 5] for angle, level in steep]

    def add(name: str, purpose: str, tables: list[Any], *planes: Json, width: float = 4) -> None:
        masks = [mask("off_axis", one) for one in tables]
        sheet.add(
            name, purpose, {"planes": list(planes), "masks": masks, "victim": _satellite(width)}
        )

    add(
        "line.boresight",
        "With a flat mask, the satellite on the boresight.",
        [[[0, flat]]],
        plane(1200, 88),
    )
    add(
        "line.limb",
        "With a steep mask, the satellite beyond the limb.",
        [[[0, steep]]],
        plane(1200, 88),
    )
    add(
        "line.narrow",
        "A narrow beam and a high orbit.",
        [[[0, steep]]],
        plane(8062, 45),
        width=1.55,
    )
    add(
        "latitude.south",
        "The mask is highest in the south.",
        [[[-40, steep], [0, lower]]],
        plane(1200, 53),
    )
    add(
        "latitude.unreached",
        "The orbit never gets to the highest mask.",
        [[[0, lower], [70, steep]]],
        plane(1200, 20),
    )
    shells = plane(1200, 88), plane(600, 50, orb_id=2, mask=1)
    add(
        "shells.second",
        "The second shell has the higher mask.",
        [[[0, lower]], [[0, steep]]],
        *shells,
    )
    for orbit, filed in (
        ("low", plane(550, 53)),
        ("retrograde", plane(780, 98.5)),
        ("far-retrograde", plane(1400, 148)),
        ("high", plane(20182, 55)),
    ):
        for width in (1.5, 4, 1.55):
            for name, points in (("flat", flat), ("steep", steep)):
                purpose = f"A {name} mask and a beam of {width}°; the orbit is {orbit}."
                add(f"{orbit}.{slug(name, width)}", purpose, [[[0, points]]], filed, width=width)
    for reading, whose in (("limit", "the limit's own beam"), ("table9", "the beam of Table 8")):
        given = {
            "planes": [plane(1200, 88)],
            "masks": [mask("off_axis", [[0, steep]])],
            "victim": _satellite(4) | {"frequency_mhz": 17800.02},
        }
        purpose = f"A 4° beam at 17.8 GHz, with φ_BS from {whose}."
        sheet.add(f"boresight.{reading}", purpose, given, readings={"boresight": reading})
    return sheet
