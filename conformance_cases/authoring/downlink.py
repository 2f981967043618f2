"""Cases of small downlink runs at a given geometry, and of Nos. 9.7A and 9.7B."""

import math
from typing import Any

from conformance_cases.authoring import meridian, mixtures
from conformance_cases.authoring.runs import (
    bandwidths,
    budget,
    molniya,
    tolerances,
    vary,
)
from conformance_cases.authoring.sheet import Sheet, tolerance
from conformance_cases.derivation.base import Json
from conformance_cases.suite.scenes import (
    RUN_STEPS,
    Scenes,
    dish,
    geometry,
    mask,
    parameters,
    plane,
    victim,
)


def run_down() -> Sheet:
    assumes = ["j2", "patterns", "alpha-sign", "absolute-alpha", "union", "no-duration", "frames"]
    sheet = Sheet(
        "run_down",
        "D5.1.4",
        tolerances(RUN_STEPS),
        assumes=[*assumes, "sparse-rows"],
        readings=["gain_set"],
    )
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
        budget(sheet, name, purpose, one | change, level)

    for name, where in (
        ("north", (42, 10, 25)),
        ("south", (-35, 179, -170)),
        ("equator", (0, -60, -45)),
    ):
        vary(sheet, f"alpha.{name}", "A lopsided α mask.", {"geometry": geometry(*where)})
    vary(
        sheet,
        "mask.azimuth",
        "An azimuth and elevation mask.",
        {"masks": [scenes.pfd_mask("azimuth_elevation")]},
    )
    vary(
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
    vary(sheet, "mask.by-plane", "Two shells, each with its own mask and bandwidth.", shells)
    low = {"planes": scenes.walker(1200, 98, 4, 15), "geometry": geometry(66, 20, 15), "step_s": 37}
    vary(sheet, "orbit.retrograde", "A low retrograde shell over a high latitude.", low)
    high = {"geometry": geometry(20, 30, 10), "step_s": 431}
    for name, more in (("case-2", {}), ("case-3", {"precession_deg_s": 3e-5})):
        planes = molniya(repeat_s=86164, keep_range_deg=2, **more)
        purpose = "Repeating elliptical orbits with a minimum operating height."
        vary(sheet, f"orbit.{name}", purpose, high | {"planes": planes}, assumes=["below-height"])
    vary(
        sheet,
        "victim.bss",
        "A small BSS dish, whose back lobes depend on the plane.",
        {"victim": victim(dish("BO.1443", 0.45, 11700.02))},
    )
    vary(
        sheet,
        "victim.c-band",
        "A C-band dish in 4 kHz.",
        {"victim": victim(dish("22-1E", 1.8, 3700.002), 4)},
    )
    vary(
        sheet,
        "select.none",
        "With MAX_CO_FREQ = 0, only the gain set is left.",
        {"max_co_freq": [[0, 0]]},
    )
    vary(sheet, "select.all", "MAX_CO_FREQ above the number in view.", {"max_co_freq": [[0, 40]]})
    vary(
        sheet,
        "select.narrow-zone",
        "In a narrow zone, 30 dB below the peak bounds the gain set.",
        {"min_exclude_deg": [[0, 2]], "max_co_freq": [[0, 1]]},
    )
    vary(
        sheet,
        "select.wide-zone",
        "In a wide zone, the far lobes join the gain set.",
        {"min_exclude_deg": [[0, 27]]},
    )
    vary(
        sheet,
        "select.by-plane",
        "One plane has its own exclusion zone.",
        {"plane_min_exclude_deg": [[2, [[0, 3]]]]},
        assumes=["own-table"],
    )

    _windows(sheet)
    bandwidths(sheet, one | {"planes": [plane(8062, 50)]}, -150.25)
    meridian.add_sums(sheet)
    assumed = ["own-table", "window-sets", "below-height", "held-ends"]
    mixtures.mix(sheet, "mixed", mixtures.DOWNLINK, assumes=assumed)
    mixtures.mix(sheet, "apart", mixtures.DOWNLINK_4, editions=(4,), assumes=["window-sets"])
    mixtures.mix(
        sheet, "zone-mixed", mixtures.ZONE_ADDED, readings={"gain_set": "zone"}, assumes=assumed
    )
    for name, zone_deg in (("narrow", 2), ("usual", 14), ("wide", 27)):
        purpose = f"The satellites inside a zone of {zone_deg}° are added, not those of high gain."
        zone = {"min_exclude_deg": [[0, zone_deg]], "max_co_freq": [[0, 1]]}
        vary(sheet, f"zone-added.{name}", purpose, zone, readings={"gain_set": "zone"})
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
        vary(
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
    vary(
        sheet, "windows.sliding", "The sets of windows start three steps apart.", change, **windows
    )
    change = {"min_duration_s": [[-40, 200], [30, 1100]], "geometry": geometry(10, 0, 5)}
    vary(
        sheet,
        "windows.by-latitude",
        "The duration is that of the victim's latitude.",
        change,
        **windows,
    )

    fourth = {"editions": (4,), "clause": "D5.1.4.1"}
    for angle, most in ((35, 3), (70, 4)):
        change = {"min_angle_at_es_deg": angle, "max_co_freq": [[0, most]]}
        vary(
            sheet,
            f"separation.{angle}",
            f"Tracked satellites must be {angle}° apart.",
            change,
            seed="apart",
            **fourth,
        )
    vary(
        sheet,
        "separation.edition-3",
        "S.1503-3 has no MIN_ANGLE_AT_ES.",
        change,
        seed="apart",
        editions=(3,),
    )
    purpose = "A track duration sets MIN_ANGLE_AT_ES aside."
    vary(
        sheet,
        "separation.with-duration",
        purpose,
        change | {"min_duration_s": [[0, 400]]},
        **windows | {"editions": (4,), "clause": "D5.1.4.2"},
    )


def coordination() -> Sheet:
    reason = "The decisions are exact, and each peak is 0.5 dB or more from its threshold."
    close = tolerance(
        reason,
        examined=("exact", 0),
        required=("exact", 0),
        frequency_mhz=("absolute", 1e-6),
        threshold_db=("absolute", 1e-6),
    )
    sheet = Sheet(
        "coordination",
        "D2.2, D2.3",
        {"exact": close},
        assumes=["any-exceedance"],
        readings=["gain_set"],
    )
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
    for name, pfd in (("over", -159.9), ("under", -161.1)):
        wide = mask("alpha_deltaLongitude", [[0, [[0, [[0, pfd]]]]]], 1000)
        purpose = "A mask in 1 MHz is scaled down to the trigger's 40 kHz."
        add(f"wide-mask.{name}", purpose, pfd, (True, name == "over", *low), masks=[wide])
    for name, pfd in (("over", -198.4), ("under", -199.6)):
        outcome = (True, name == "over", 17800.5, -185)
        high_ka = in_ka | {"planes": [plane(8062, 50)], "station": station}
        add(f"ka.high-{name}", "The threshold for high orbits, in 1 MHz.", pfd, outcome, **high_ka)
    pair = [plane(1200, 50), plane(2000, 50, orb_id=2)]
    purpose = "Two satellites in line add up, though each is under the threshold."
    add("level.sum", purpose, -176.9, (True, True, *low), planes=pair)
    purpose = "Bands that only touch do not overlap."
    add("band.touching", purpose, -150, unexamined, band={"low_mhz": 11450, "high_mhz": 11700})
    return sheet
