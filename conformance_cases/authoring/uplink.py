"""Cases whose victim is a GSO satellite: the station grid, and small runs up and between."""

import math
from typing import Any

from conformance_cases.authoring import meridian, mixtures
from conformance_cases.authoring.runs import (
    GSO_HEIGHT_KM,
    bandwidths,
    budget,
    molniya,
    spreading_db,
    tolerances,
    vary,
)
from conformance_cases.authoring.sheet import Sheet, slug, tolerance
from conformance_cases.derivation.base import Base, Json
from conformance_cases.suite.scenes import (
    RUN_STEPS,
    Scenes,
    beam,
    geometry,
    mask,
    parameters,
    plane,
    victim,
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
    for width, km in ((1.5, 520), (4, 1150), (1.55, 2100)):
        for name, purpose, where, bounds in (
            ("limb", "The limb cuts the service area in the east.", (3, 66, 0), {}),
            ("pole", "Rows near the pole are wide apart in longitude.", (68, 8, 0), {}),
            ("aside", "The boresight is off the GSO satellite's meridian.", (-27, -150, 178), {}),
            ("one-row", "Only the boresight's row is allowed.", (22, 9, 0), {"min": 21, "max": 23}),
            (
                "no-centre",
                "The boresight is out of the stations' latitudes.",
                (-8, 0, 6),
                {"min": -6},
            ),
        ):
            limits = {f"es_lat_{end}_deg": lat for end, lat in bounds.items()}
            add(slug(name, width), purpose, width, geometry(*where), km, **limits)
    sheet.draw(3)
    return sheet


def run_up() -> Sheet:
    assumes = ["j2", "patterns", "absolute-alpha", "nearest-first", "grid"]
    sheet = Sheet("run_up", "D5.2.6", tolerances(RUN_STEPS // 2), assumes=assumes)
    scenes = Scenes("uplink")
    # From under the GSO satellite, one at latitude 20° and 8062 km is this far off the zenith.
    radius, lat = Base.EARTH_KM + 8062, math.radians(20)
    off_axis = math.degrees(
        math.atan2(radius * math.sin(lat), radius * math.cos(lat) - Base.EARTH_KM)
    )
    level = 10 - off_axis / 2 - spreading_db(GSO_HEIGHT_KM)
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
        budget(sheet, name, purpose, one | change, expected)

    vary(
        sheet,
        "grid.edge",
        "A boresight at the edge of coverage.",
        {"geometry": geometry(-41, 5, 0), "es_distance_km": 1600},
    )
    vary(
        sheet,
        "grid.narrow",
        "A narrow beam in 4 kHz.",
        {"victim": victim(beam(1.5), 4), "es_distance_km": 600},
    )
    vary(
        sheet,
        "grid.latitudes",
        "Stations only between two latitudes.",
        {"geometry": geometry(25, 0, 9), "es_lat_min_deg": 20, "es_lat_max_deg": 45},
    )
    vary(
        sheet,
        "select.by-plane",
        "One plane has its own exclusion zone.",
        {"plane_min_exclude_deg": [[1, [[0, 1]]]]},
        assumes=["own-table"],
    )
    vary(
        sheet,
        "select.duration",
        "The uplink takes no notice of a track duration.",
        {"min_duration_s": [[0, 2000]]},
        clause="D5.2.4.2",
    )
    heo = {"planes": molniya(), "geometry": geometry(30, 30, 20), "step_s": 860}
    vary(
        sheet,
        "orbit.elliptical",
        "Elliptical orbits with a minimum operating height.",
        heo,
        assumes=["below-height"],
    )
    for side, perigee_deg in (("south", 270), ("north", 90)):
        shape = {"apogee_km": 21000, "perigee_km": 1500, "perigee_deg": perigee_deg}
        ellipse = plane(1500, 6, phases_deg=[10, 70, 130, 190, 250, 310], **shape)
        where = geometry(-30 if side == "south" else 30, 12, 0)
        vary(
            sheet,
            f"grid.perigee-{side}",
            "No station is laid beyond the perigee's reach, though it could see the apogee.",
            {"planes": [ellipse], "geometry": where, "es_distance_km": 1100, "step_s": 860},
            clause="D3.2.3.6, D5.2.5",
        )
    sites = [(30, 10, 0), (33, 14, 1), (24, 2, 0), (-15, 40, 1), (10, 130, 0)]
    specific = {
        "stations": [{"lat_deg": lat, "lon_deg": lon, "mask": n} for lat, lon, n in sites],
        "masks": [scenes.off_axis_mask(), scenes.off_axis_mask(top_db=12)],
        "geometry": geometry(30, 10, 0),
    }
    vary(sheet, "specific.five", "Specific stations, of which one is beyond the horizon.", specific)

    fourth = {"editions": (4,), "assumes": ["greedy-links"]}
    three = {"max_co_freq": [[0, 3]], "es_distance_km": 1500}
    constraints = {"max_co_freq_sat": 2, "min_angle_at_es_deg": 65, "min_angle_at_sat_deg": 14}
    for key, value in constraints.items():
        vary(
            sheet,
            f"greedy.{key.replace('_', '-')}",
            f"The greedy choice under {key}.",
            three | {key: value},
            seed="greedy",
            **fourth,
        )
    vary(
        sheet,
        "greedy.all",
        "All three constraints together.",
        three | constraints,
        seed="greedy",
        **fourth,
    )
    vary(
        sheet,
        "greedy.edition-3",
        "S.1503-3 has none of these constraints.",
        three | constraints,
        seed="greedy",
        editions=(3,),
    )
    vary(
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
    vary(
        sheet,
        "pointing.grid",
        "A four-dimensional mask: the highest epfd is not the nearest.",
        pointing,
        clause="D5.2.6, D5.2.7",
        **fourth,
    )
    bandwidths(sheet, one, level)
    meridian.add_links(sheet)
    meridian.add_pointings(sheet)
    assumed = ["own-table", "below-height", "specific-stations"]
    mixtures.mix(sheet, "mixed", mixtures.UPLINK, assumes=assumed)
    assumed = ["greedy-links", "nearest-pointing", "cap-of-zero"]
    mixtures.mix(sheet, "competing", mixtures.UPLINK_4, editions=(4,), assumes=assumed)
    sheet.draw(2)
    return sheet


def run_is() -> Sheet:
    sheet = Sheet("run_is", "D5.3.5", tolerances(RUN_STEPS), assumes=["j2", "patterns"])
    one = {"masks": [mask("off_axis", [[0, [[0, 20], [180, -7]]]])], "victim": victim(beam(4))}
    level = -7 - spreading_db(GSO_HEIGHT_KM - 1200)
    for name, purpose, phases, expected in (
        (
            "below",
            "A satellite under the GSO satellite sends it the level at 180° from nadir.",
            [0],
            level,
        ),
        ("hidden", "A satellite behind the Earth adds nothing.", [180], None),
    ):
        budget(
            sheet, name, purpose, one | {"planes": [plane(1200, 50, phases_deg=phases)]}, expected
        )
    scenes = Scenes("between satellites")
    edge = {"geometry": geometry(0, 42, 0), "planes": scenes.walker(1200, 10, 1, 4)}
    vary(sheet, "orbit.limb", "Satellites pass the limb near a beam at the edge of coverage.", edge)
    vary(sheet, "orbit.equatorial", "An equatorial ring.", {"planes": scenes.walker(8062, 0, 1, 5)})
    vary(
        sheet,
        "orbit.elliptical",
        "Elliptical orbits with a minimum operating height.",
        {"planes": molniya(), "step_s": 431},
        assumes=["below-height"],
    )
    vary(sheet, "victim.narrow", "A narrow beam in 1 MHz.", {"victim": victim(beam(1.55), 1000)})
    planes = [
        plane(1200, 88, phases_deg=[0, 120, 240]),
        plane(8062, 45, orb_id=2, phases_deg=[40, 200], mask=1),
    ]
    masks = [scenes.off_axis_mask((0, 60, 180), top) for top in (15, 9)]
    vary(
        sheet,
        "mask.by-plane",
        "Two shells, each with its own mask.",
        {"planes": planes, "masks": masks},
    )
    bandwidths(sheet, one | {"planes": [plane(1200, 50)]}, level)
    meridian.add_lobes(sheet)
    mixtures.mix(sheet, "mixed", mixtures.BETWEEN_SATELLITES, assumes=["below-height", "held-ends"])
    sheet.draw(2)
    return sheet
