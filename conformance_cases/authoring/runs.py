"""Cases of small whole runs at a given geometry, of the station grid, and of Nos. 9.7A and 9.7B."""

import math
from typing import Any

from conformance_cases.authoring.sheet import Sheet, tolerance
from conformance_cases.cases import Tolerance
from conformance_cases.derivation.base import Base, Json
from conformance_cases.scenes import (
    RUN_STEPS,
    Scenes,
    beam,
    dish,
    geometry,
    mask,
    parameters,
    plane,
    victim,
)

_ONE_STEP = {"step_s": 1, "steps": 1, "geometry": geometry(0, 0, 0)}
_GSO_HEIGHT_KM = Base.GSO_KM - Base.EARTH_KM


def _tolerances(steps: int) -> dict[str, Tolerance]:
    return {
        "one-sample": tolerance(
            f"One sample in {steps} may fall across the edge of a bin, since D1.4 allows a scan "
            "for α. For the same reason each end of the range may be out by one bin.",
            cdf=("run", round(101 / steps, 6)),
        ),
        "one-bin": tolerance("The one sample is well inside its bin.", cdf=("cdf", 1e-6)),
    }


def _budget(sheet: Sheet, name: str, purpose: str, given: Json, level_db: float | None) -> None:
    rows = [] if level_db is None else [[math.floor(level_db * 10) / 10, 0]]
    sheet.add(f"budget.{name}", purpose, _ONE_STEP | given, known={"cdf": rows}, within="one-bin")


def _spreading_db(distance_km: float) -> float:
    return 10 * math.log10(4 * math.pi * distance_km**2) + 60


def _vary(sheet: Sheet, name: str, purpose: str, change: Json, **options: Any) -> None:
    """A drawn run, with some of its parts and of its operating parameters replaced."""
    given = getattr(Scenes(options.pop("seed", f"{sheet.op} {name}")), sheet.op)()
    parts = {key: change[key] for key in change if key in given or key == "stations"}
    if rest := {key: change[key] for key in change if key not in parts}:
        given["parameters"] |= rest
    sheet.add(name, purpose, given | parts, **options)


def _molniya(**more: Any) -> list[Json]:
    shape = {"perigee_km": 1006, "perigee_deg": 270, "min_height_km": 20000} | more
    starts = enumerate(((10, 275), (130, 68), (250, 111), (60, 95)), start=1)
    return [
        plane(39360, 63.4, orb_id=n, node_deg=node, phases_deg=[phase], **shape)
        for n, (node, phase) in starts
    ]


def run_down() -> Sheet:
    assumes = ["j2", "patterns", "alpha-sign", "absolute-alpha", "union", "no-duration", "frames"]
    sheet = Sheet("run_down", "D5.1.4", _tolerances(RUN_STEPS), assumes=[*assumes, "sparse-rows"])
    scenes, small = Scenes("downlink"), victim(dish("S.1428", 0.6, 10700.02))
    flat = mask("alpha_deltaLongitude", [[0, [[0, [[0, -150.25]]]]]])
    one = {"masks": [flat], "victim": small, "parameters": parameters(5, 10, 1)}
    far_lobe = -9 - 20 * math.log10(0.6 * 10700.02 / 299.792458) - 7.7
    north, south = (plane(8062, 90, orb_id=n, phases_deg=[at]) for n, at in ((1, 25), (2, 335)))
    for name, purpose, change, level in (
        (
            "in-line",
            "In line and inside the zone, a satellite counts by its gain.",
            {"planes": [plane(1200, 50)]},
            -150.25,
        ),
        (
            "two",
            "The gain set is not capped by MAX_CO_FREQ.",
            {"planes": [plane(1200, 50), plane(8062, 50, orb_id=2)]},
            -150.25 + 10 * math.log10(2),
        ),
        (
            "bandwidth",
            "The same satellite in 1 MHz.",
            {"planes": [plane(1200, 50)], "victim": victim(small, 1000)},
            -150.25 + 10 * math.log10(25),
        ),
        (
            "far-lobe",
            "Of two operating satellites, MAX_CO_FREQ = 1 keeps one.",
            {"planes": [north, south]},
            -150.25 + far_lobe,
        ),
        (
            "too-low",
            "A satellite below the minimum elevation adds nothing.",
            {"planes": [north], "parameters": parameters(5, 60, 1)},
            None,
        ),
    ):
        _budget(sheet, name, purpose, one | change, level)

    for name, where in (
        ("north", (42, 10, 25)),
        ("south", (-35, 179, -170)),
        ("equator", (0, -60, -45)),
    ):
        _vary(sheet, f"alpha.{name}", "A lopsided α mask.", {"geometry": geometry(*where)})
    _vary(
        sheet,
        "mask.azimuth",
        "An azimuth and elevation mask.",
        {"masks": [scenes.pfd_mask("azimuth_elevation")]},
    )
    _vary(
        sheet,
        "mask.x",
        "An X mask.",
        {"masks": [scenes.pfd_mask("X_deltaLongitude")]},
        editions=(3,),
    )
    planes = [
        *scenes.walker(8062, 60, 2, 8),
        plane(20182, 55, orb_id=3, phases_deg=[5, 95, 185, 275], mask=1),
    ]
    shells = {
        "planes": planes,
        "masks": [scenes.pfd_mask(), scenes.pfd_mask(level_db=-136) | {"bandwidth_khz": 4}],
    }
    _vary(sheet, "mask.by-plane", "Two shells, each with its own mask and bandwidth.", shells)
    low = {"planes": scenes.walker(1200, 98, 4, 15), "geometry": geometry(66, 20, 15), "step_s": 37}
    _vary(sheet, "orbit.retrograde", "A low retrograde shell over a high latitude.", low)
    high = {"geometry": geometry(20, 30, 10), "step_s": 431}
    for name, more in (("case-2", {}), ("case-3", {"precession_deg_s": 3e-5})):
        planes = _molniya(repeat_s=86164, keep_range_deg=2, **more)
        purpose = "Repeating elliptical orbits with a minimum operating height."
        _vary(sheet, f"orbit.{name}", purpose, high | {"planes": planes}, assumes=["below-height"])
    _vary(
        sheet,
        "victim.bss",
        "A small BSS dish, whose back lobes depend on the plane.",
        {"victim": victim(dish("BO.1443", 0.45, 11700.02))},
    )
    _vary(
        sheet,
        "victim.c-band",
        "A C-band dish in 4 kHz.",
        {"victim": victim(dish("22-1E", 1.8, 3700.002), 4)},
    )
    _vary(
        sheet,
        "select.none",
        "With MAX_CO_FREQ = 0, only the gain set is left.",
        {"max_co_freq": [[0, 0]]},
    )
    _vary(sheet, "select.all", "MAX_CO_FREQ above the number in view.", {"max_co_freq": [[0, 40]]})
    _vary(
        sheet,
        "select.narrow-zone",
        "In a narrow zone, 30 dB below the peak bounds the gain set.",
        {"min_exclude_deg": [[0, 2]], "max_co_freq": [[0, 1]]},
    )
    _vary(
        sheet,
        "select.wide-zone",
        "In a wide zone, the far lobes join the gain set.",
        {"min_exclude_deg": [[0, 27]]},
    )
    _vary(
        sheet,
        "select.by-plane",
        "One plane has its own exclusion zone.",
        {"plane_min_exclude_deg": [[2, [[0, 3]]]]},
        assumes=["own-table"],
    )

    _windows(sheet)
    sheet.draw(2)
    return sheet


def _windows(sheet: Sheet) -> None:
    """Track durations, and the separation of S.1503-4 that a duration sets aside."""
    change: Json
    windows = {"clause": "D5.1.3, D5.1.4", "assumes": ["window-sets"]}
    for name, duration, most in (
        ("short", 300, 1),
        ("medium", 900, 2),
        ("long", 1900, 1),
        ("one-step", 100, 2),
    ):
        change = {"min_duration_s": [[0, duration]], "max_co_freq": [[0, most]]}
        _vary(
            sheet,
            f"windows.{name}",
            f"A track duration of {duration} s, at steps of 83 s.",
            change,
            **windows,
        )
    planes = [
        plane(1200, 87, orb_id=n + 1, node_deg=15 * n - 20, phases_deg=[30 + 9 * n, 58 + 4 * n])
        for n in range(3)
    ]
    change = {"planes": planes, "geometry": geometry(70, 0, 0), "step_s": 4.5}
    change |= {"min_duration_s": [[0, 150]], "max_co_freq": [[0, 1]]}
    _vary(
        sheet, "windows.sliding", "The sets of windows start three steps apart.", change, **windows
    )
    change = {"min_duration_s": [[-40, 200], [30, 1100]], "geometry": geometry(10, 0, 5)}
    _vary(
        sheet,
        "windows.by-latitude",
        "The duration is that of the victim's latitude.",
        change,
        **windows,
    )

    fourth = {"editions": (4,), "clause": "D5.1.4.1"}
    for angle, most in ((35, 3), (70, 4)):
        change = {"min_angle_at_es_deg": angle, "max_co_freq": [[0, most]]}
        _vary(
            sheet,
            f"separation.{angle}",
            f"Tracked satellites must be {angle}° apart.",
            change,
            seed="apart",
            **fourth,
        )
    _vary(
        sheet,
        "separation.edition-3",
        "S.1503-3 has no MIN_ANGLE_AT_ES.",
        change,
        seed="apart",
        editions=(3,),
    )
    purpose = "A track duration sets MIN_ANGLE_AT_ES aside."
    _vary(
        sheet,
        "separation.with-duration",
        purpose,
        change | {"min_duration_s": [[0, 400]]},
        **windows | {"editions": (4,), "clause": "D5.1.4.2"},
    )


def station_grid() -> Sheet:
    reason = "The same stations must be kept. 1e-4° is 11 m, and NUM_ES is a plain product."
    close = tolerance(reason, stations=("set", 1e-4), num_es=("relative", 1e-6))
    sheet = Sheet("station_grid", "D5.2.5", {"same": close}, assumes=["grid", "patterns"])

    def add(name: str, purpose: str, width: float, where: Json, km: float, **more: Any) -> None:
        known = more.pop("known", None)
        spacing = parameters(5, 10, 1, es_distance_km=km, es_density_km2=2e-6, **more)
        given = {"victim": victim(beam(width)), "geometry": where, "parameters": spacing}
        sheet.add(f"grid.{name}", purpose, given, known=known)

    apart = math.degrees(900 / Base.EARTH_KM)
    cross = {"stations": [[0, 0], [apart, 0], [-apart, 0], [0, apart], [0, -apart]], "num_es": 1.62}
    add(
        "cross",
        "At the nadir, a narrow beam holds a cross of five.",
        1.5,
        geometry(0, 0, 0),
        900,
        known=cross,
    )
    single = {"stations": [[30, 12]], "num_es": 1}
    add(
        "single",
        "With no spacing, one station stands at the boresight.",
        4,
        geometry(30, 12, 0),
        0,
        known=single,
    )
    add("nadir", "A wide beam at the nadir.", 4, geometry(0, 20, 20), 800)
    add(
        "north",
        "At the northern edge of coverage, columns spread in longitude.",
        4,
        geometry(42.5, 0, 0),
        1100,
    )
    add("south-west", "The horizon cuts the service area.", 1.5, geometry(-40, -42, 0), 700)
    add("wrap", "The grid crosses longitude 180°.", 4, geometry(15, 178, -170), 1000)
    add(
        "side-lobes",
        "Side lobes of -10 dB put the -15 dB contour far out.",
        1.55,
        geometry(35, 30, 0),
        1900,
    )
    limits = {"es_lat_min_deg": 12, "es_lat_max_deg": 41}
    add(
        "latitudes", "ES_LAT_MIN and ES_LAT_MAX cut the grid.", 4, geometry(30, 5, 0), 900, **limits
    )
    sheet.draw(3)
    return sheet


def run_up() -> Sheet:
    assumes = ["j2", "patterns", "absolute-alpha", "nearest-first", "grid"]
    sheet = Sheet("run_up", "D5.2.6", _tolerances(RUN_STEPS // 2), assumes=assumes)
    scenes = Scenes("uplink")
    # From under the GSO satellite, one at latitude 20° and 8062 km is this far off the zenith.
    radius, lat = Base.EARTH_KM + 8062, math.radians(20)
    off_axis = math.degrees(
        math.atan2(radius * math.sin(lat), radius * math.cos(lat) - Base.EARTH_KM)
    )
    level = 10 - off_axis / 2 - _spreading_db(_GSO_HEIGHT_KM)
    one = {
        "planes": [plane(8062, 90, phases_deg=[20])],
        "masks": [mask("off_axis", [[0, [[0, 10], [80, -30]]]])],
        "victim": victim(beam(4)),
        "parameters": parameters(5, 10, 2, es_distance_km=0, es_density_km2=1e-6),
    }
    crowd = parameters(5, 10, 2, es_distance_km=5000, es_density_km2=4e-7)
    for name, purpose, change, expected in (
        ("single", "One station under the GSO satellite.", {}, level),
        (
            "crowd",
            "The one station of a coarse grid stands for ten.",
            {"parameters": crowd},
            level + 10,
        ),
        (
            "two-links",
            "A station with two links sends twice.",
            {"planes": [plane(8062, 90, phases_deg=[20, 340])]},
            level + 10 * math.log10(2),
        ),
        (
            "excluded",
            "A station does not send into the exclusion zone.",
            {"planes": [plane(8062, 90, phases_deg=[2])]},
            None,
        ),
    ):
        _budget(sheet, name, purpose, one | change, expected)

    _vary(
        sheet,
        "grid.edge",
        "A boresight at the edge of coverage.",
        {"geometry": geometry(-41, 5, 0), "es_distance_km": 1600},
    )
    _vary(
        sheet,
        "grid.narrow",
        "A narrow beam in 4 kHz.",
        {"victim": victim(beam(1.5), 4), "es_distance_km": 600},
    )
    _vary(
        sheet,
        "grid.latitudes",
        "Stations only between two latitudes.",
        {"geometry": geometry(25, 0, 9), "es_lat_min_deg": 20, "es_lat_max_deg": 45},
    )
    _vary(
        sheet,
        "select.by-plane",
        "One plane has its own exclusion zone.",
        {"plane_min_exclude_deg": [[1, [[0, 1]]]]},
        assumes=["own-table"],
    )
    _vary(
        sheet,
        "select.duration",
        "The uplink takes no notice of a track duration.",
        {"min_duration_s": [[0, 2000]]},
        clause="D5.2.4.2",
    )
    heo = {"planes": _molniya(), "geometry": geometry(30, 30, 20), "step_s": 860}
    _vary(
        sheet,
        "orbit.elliptical",
        "Elliptical orbits with a minimum operating height.",
        heo,
        assumes=["below-height"],
    )
    sites = [(30, 10, 0), (33, 14, 1), (24, 2, 0), (-15, 40, 1), (10, 130, 0)]
    specific = {
        "stations": [{"lat_deg": lat, "lon_deg": lon, "mask": n} for lat, lon, n in sites],
        "masks": [scenes.off_axis_mask(), scenes.off_axis_mask(top_db=12)],
        "geometry": geometry(30, 10, 0),
    }
    _vary(
        sheet, "specific.five", "Specific stations, of which one is beyond the horizon.", specific
    )

    fourth = {"editions": (4,), "assumes": ["greedy-links"]}
    three = {"max_co_freq": [[0, 3]], "es_distance_km": 1500}
    constraints = {"max_co_freq_sat": 2, "min_angle_at_es_deg": 65, "min_angle_at_sat_deg": 14}
    for key, value in constraints.items():
        _vary(
            sheet,
            f"greedy.{key.replace('_', '-')}",
            f"The greedy choice under {key}.",
            three | {key: value},
            seed="greedy",
            **fourth,
        )
    _vary(
        sheet,
        "greedy.all",
        "All three constraints together.",
        three | constraints,
        seed="greedy",
        **fourth,
    )
    _vary(
        sheet,
        "greedy.edition-3",
        "S.1503-3 has none of these constraints.",
        three | constraints,
        seed="greedy",
        editions=(3,),
    )
    _vary(
        sheet,
        "greedy.specific",
        "Specific stations compete for satellites.",
        specific | {"max_co_freq_sat": 1},
        **fourth,
    )
    fourth["assumes"] = ["greedy-links", "nearest-pointing"]
    pointing = {
        "masks": [scenes.pointing_mask()],
        "geometry": geometry(20, 25, 0),
        "max_co_freq": [[0, 1]],
    }
    _vary(
        sheet,
        "pointing.grid",
        "A four-dimensional mask: the highest epfd is not the nearest.",
        pointing,
        clause="D5.2.6, D5.2.7",
        **fourth,
    )
    sheet.draw(2)
    return sheet


def run_is() -> Sheet:
    sheet = Sheet("run_is", "D5.3.5", _tolerances(RUN_STEPS), assumes=["j2", "patterns"])
    one = {"masks": [mask("off_axis", [[0, [[0, 20], [180, -7]]]])], "victim": victim(beam(4))}
    level = -7 - _spreading_db(_GSO_HEIGHT_KM - 1200)
    for name, purpose, phases, expected in (
        (
            "below",
            "A satellite under the GSO satellite sends it the level at 180° from nadir.",
            [0],
            level,
        ),
        ("hidden", "A satellite behind the Earth adds nothing.", [180], None),
    ):
        _budget(
            sheet, name, purpose, one | {"planes": [plane(1200, 50, phases_deg=phases)]}, expected
        )
    scenes = Scenes("between satellites")
    edge = {"geometry": geometry(0, 42, 0), "planes": scenes.walker(1200, 10, 1, 4)}
    _vary(
        sheet, "orbit.limb", "Satellites pass the limb near a beam at the edge of coverage.", edge
    )
    _vary(
        sheet, "orbit.equatorial", "An equatorial ring.", {"planes": scenes.walker(8062, 0, 1, 5)}
    )
    _vary(
        sheet,
        "orbit.elliptical",
        "Elliptical orbits with a minimum operating height.",
        {"planes": _molniya(), "step_s": 431},
        assumes=["below-height"],
    )
    _vary(sheet, "victim.narrow", "A narrow beam in 1 MHz.", {"victim": victim(beam(1.55), 1000)})
    planes = [
        plane(1200, 88, phases_deg=[0, 120, 240]),
        plane(8062, 45, orb_id=2, phases_deg=[40, 200], mask=1),
    ]
    masks = [scenes.off_axis_mask((0, 60, 180), top) for top in (15, 9)]
    _vary(
        sheet,
        "mask.by-plane",
        "Two shells, each with its own mask.",
        {"planes": planes, "masks": masks},
    )
    sheet.draw(2)
    return sheet


def coordination() -> Sheet:
    reason = "The decisions are exact, and each peak is 0.5 dB or more from its threshold."
    close = tolerance(
        reason,
        examined=("exact", 0),
        required=("exact", 0),
        frequency_mhz=("absolute", 1e-6),
        threshold_db=("absolute", 1e-6),
    )
    sheet = Sheet("coordination", "D2.2, D2.3", {"exact": close}, assumes=["any-exceedance"])
    criteria = ("low_mhz", "high_mhz", "gain_dbi", "g_over_t_db", "emission_bandwidth_mhz")
    levels = ("bandwidth_khz", "height_km", "low_orbit_db", "high_orbit_db")
    ku = dict(
        zip(criteria + levels, (10700, 12750, 64, 44, 250, 40, 2500, -174.5, -202), strict=True)
    )
    ka = dict(
        zip(criteria + levels, (17800, 18600, 68, 44, 800, 1000, 2500, -157, -185), strict=True)
    )
    large = {"low_mhz": 10950, "high_mhz": 11450, "dish_m": 18, "gain_dbi": 64.7, "noise_k": 100}
    large["emission_bandwidth_mhz"] = 500

    def add(
        name: str, purpose: str, pfd_db: float, outcome: tuple[Any, ...], **change: Any
    ) -> None:
        """A satellite is in line at the first step, so the peak epfd is its pfd."""
        given = {
            "planes": [plane(1200, 50)],
            "masks": [mask("alpha_deltaLongitude", [[0, [[0, [[0, pfd_db]]]]]])],
            "parameters": parameters(5, 10, 1),
            "band": {"low_mhz": 10700, "high_mhz": 12750},
            "station": large | change.pop("station", {}),
            "geometry": geometry(0, 0, 0),
            "trigger": ku,
            "step_s": 5,
            "steps": 20,
        }
        known = dict(zip(close.checks, outcome, strict=False))
        sheet.add(name, purpose, given | change, known=known)

    low, high, unexamined = (10950.02, -174.5), (10950.02, -202), (False, False)
    add("level.over", "One step over the threshold is enough.", -174, (True, True, *low))
    add("level.under", "The peak stays under the threshold.", -175, (True, False, *low))
    add(
        "height.at",
        "At 2500 km the threshold for low orbits holds.",
        -190,
        (True, False, *low),
        planes=[plane(2500, 50)],
    )
    add(
        "height.above",
        "Above 2500 km the lower threshold holds.",
        -190,
        (True, True, *high),
        planes=[plane(2501, 50)],
    )
    planes = [plane(1200, 50), plane(8062, 50, orb_id=2, phases_deg=[180])]
    add(
        "height.any",
        "One high shell sets the threshold for all.",
        -190,
        (True, True, *high),
        planes=planes,
    )
    planes = [
        plane(1200, 50),
        plane(4000, 63.4, orb_id=2, perigee_km=900, perigee_deg=270, phases_deg=[180]),
    ]
    add(
        "height.apogee", "An apogee above 2500 km counts.", -190, (True, True, *high), planes=planes
    )
    add(
        "station.gain",
        "A station with too little gain.",
        -150,
        unexamined,
        station={"gain_dbi": 63.9, "noise_k": 50},
    )
    add(
        "station.noise", "A station with too low a G/T.", -150, unexamined, station={"noise_k": 120}
    )
    add(
        "station.emission",
        "Too narrow an emission.",
        -150,
        unexamined,
        station={"emission_bandwidth_mhz": 249},
    )
    edge = {"gain_dbi": 64, "noise_k": 99, "emission_bandwidth_mhz": 250}
    add(
        "station.edge",
        "A station that just meets the conditions.",
        -150,
        (True, True, *low),
        station=edge,
    )
    add(
        "band.apart",
        "The bands do not overlap.",
        -150,
        unexamined,
        band={"low_mhz": 11700, "high_mhz": 12200},
    )
    add(
        "band.higher",
        "The run starts at the higher of the lower edges.",
        -150,
        (True, True, 11200.02, -174.5),
        band={"low_mhz": 11200, "high_mhz": 11700},
    )
    station = {"low_mhz": 17800, "high_mhz": 18600, "gain_dbi": 69, "emission_bandwidth_mhz": 800}
    in_ka = {"trigger": ka, "band": {"low_mhz": 17800, "high_mhz": 18600}}
    for name, pfd in (("over", -170.4), ("under", -171.6)):
        purpose = "A mask in 40 kHz is scaled to the trigger's 1 MHz."
        add(
            f"ka.{name}",
            purpose,
            pfd,
            (True, name == "over", 17800.5, -157),
            station=station,
            **in_ka,
        )
    return sheet
