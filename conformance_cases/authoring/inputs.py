"""Cases of mask look-up, latitude arrays, run selection and validation."""

import math
from typing import Any

from conformance_cases.authoring.sheet import Sheet, exactly, tolerance
from conformance_cases.derivation.base import Json
from conformance_cases.suite.scenes import mask, parameters, plane


def mask_lookup() -> Sheet:
    reason = "Interpolation is plain arithmetic, and 0.001 dB allows for single precision."
    sheet = Sheet(
        "mask", "C4.1, D5.1.5", {"linear": tolerance(reason, levels_db=("absolute", 1e-3))}
    )

    def add(name: str, purpose: str, filed: Json, *rows: tuple[float, ...], **more: Any) -> None:
        """Each row is a place in the mask, then the level there."""
        given = {
            "mask": filed,
            "bandwidth_khz": more.pop("khz", 40),
            "at": [[*r[:-1]] for r in rows],
        }
        sheet.add(name, purpose, given, known={"levels_db": [row[-1] for row in rows]}, **more)

    held, sparse = {"assumes": ["held-ends"]}, {"assumes": ["sparse-rows"], "clause": "C4.2"}
    rows = [[-10, [[-20, -150], [60, -142]]], [30, [[-20, -170], [60, -146]]]]
    for kind in ("alpha_deltaLongitude", "X_deltaLongitude", "azimuth_elevation"):
        cell, name = mask(kind, [[0, rows]]), kind.split("_")[0].lower()
        editions = {"editions": (3,)} if name == "x" else {}
        corners = [(0, -10, -20, -150), (0, -10, 60, -142), (0, 30, -20, -170), (0, 30, 60, -146)]
        add(f"{name}.corners", "The filed points themselves.", cell, *corners, **editions)
        inside = [(0, 10, 20, -152), (0, 0, 40, -146), (0, 20, 0, -160)]
        add(f"{name}.bilinear", "Bilinear in dB inside a cell.", cell, *inside, **editions)
        outside = [(0, -90, 20, -146), (0, 90, 20, -158), (0, 10, -80, -160), (0, 80, 90, -146)]
        purpose = "Beyond a lopsided table its nearest edge holds; it is not mirrored."
        add(f"{name}.outside", purpose, cell, *outside, **editions, **held)
    layers = [[lat, [[0, [[0, level]]]]] for lat, level in ((-40, -150), (0, -160), (10, -170))]
    layered = mask("alpha_deltaLongitude", layers)
    near = [(-21, 0, 0, -150), (-19, 0, 0, -160), (4.9, 5, 5, -160), (5.1, 0, 0, -170)]
    add("latitude.nearest", "The nearest latitude's table, never a blend.", layered, *near)
    add("latitude.beyond", "Beyond the last table.", layered, (-88, 0, 0, -150), (40, 0, 0, -170))
    tie = [(-20, 0, 0, -150), (5, 0, 0, -160)]
    add("latitude.tie", "Midway between two tables.", layered, *tie, assumes=["lower-latitude"])
    for filed_khz, khz in ((40, 1000), (1000, 40), (4, 40), (40, 4)):
        scaled = (0, 0, 0, -160 + 10 * math.log10(khz / filed_khz))
        purpose = f"A mask in {filed_khz} kHz against a limit in {khz} kHz."
        add(
            f"bandwidth.{filed_khz}-to-{khz}",
            purpose,
            layered | {"bandwidth_khz": filed_khz},
            scaled,
            khz=khz,
        )
    ragged = [
        [-12, [[0, -141]]],
        [0, [[-25, -183], [0, -176], [25, -181]]],
        [12, [[-60, -146], [60, -140]]],
    ]
    gappy = mask("alpha_deltaLongitude", [[0, ragged]])
    add(
        "sparse.gap",
        "A gap in a row is filled along that row.",
        gappy,
        (0, 12, 0, -143),
        (0, 12, 20, -142),
        **sparse,
    )
    add(
        "sparse.ends",
        "A short row holds its ends.",
        gappy,
        (0, 0, 60, -181),
        (0, -12, -50, -141),
        **sparse,
    )
    add(
        "sparse.between",
        "Between two ragged rows.",
        gappy,
        (0, 6, 10, -160.25),
        (0, -3, -25, -172.5),
        **sparse,
    )
    off = mask(
        "azimuth_elevation", [[0, [[0, [[0, -150], [10, -1000]]], [4, [[0, -1000], [10, -1000]]]]]]
    )
    add(
        "off.interpolated",
        "The level of no transmission is interpolated in dB.",
        off,
        (0, 0, 1, -235),
        (0, 2, 0, -575),
    )
    falling = mask("off_axis", [[-30, [[0, 20], [5, 0], [45, -20]]], [20, [[2, 10], [12, -15]]]])
    eirp = {"clause": "C4.3, C4.4"}
    add(
        "eirp.linear",
        "Linear in dB and in the angle.",
        falling,
        (-30, 1, 16),
        (-30, 15, -5),
        (20, 4, 5),
        **eirp,
    )
    add(
        "eirp.ends",
        "Beyond the filed angles.",
        falling,
        (-30, 180, -20),
        (20, 0, 10),
        **eirp,
        **held,
    )
    add(
        "eirp.latitude",
        "The nearest latitude, with its sign.",
        falling,
        (-6, 5, 0),
        (-4, 5, 2.5),
        (30, 5, 2.5),
        **eirp,
    )
    entries = [
        [[10, 30], [[-60, -20], [0, -5], [40, -13]]],
        [[200, 30], [[0, -9]]],
        [[100, 85], [[0, -1]]],
    ]
    pointing = mask("pointing", [[0, entries], [50, [[[0, 45], [[0, -30]]]]]])
    fourth = {"editions": (4,), "clause": "D5.2.7", "assumes": ["nearest-pointing"]}
    add(
        "pointing.linear",
        "Linear in DeltaLongES, with no symmetry.",
        pointing,
        (0, 10, 30, -20, -10),
        (0, 10, 30, 20, -9),
        (0, 10, 30, 70, -13),
        **fourth,
    )
    add(
        "pointing.nearest",
        "The nearest pointing, never a blend.",
        pointing,
        (0, 40, 35, 0, -5),
        (0, 170, 20, 0, -9),
        (30, 40, 35, 0, -30),
        **fourth,
    )
    add(
        "pointing.sphere",
        "Azimuth wraps, and counts for little near the zenith.",
        pointing,
        (0, 350, 30, 0, -5),
        (0, 200, 75, 0, -1),
        **fourth,
    )
    sheet.draw(10, assumes=["sparse-rows", "held-ends"])
    return sheet


def latitude_arrays() -> Sheet:
    reason = "Interpolation is plain arithmetic, and 1e-4 allows for single precision."
    close = tolerance(
        reason,
        min_exclude_deg=("absolute", 1e-4),
        min_elevation_deg=("absolute", 1e-4),
        max_co_freq=("exact", 0),
        min_duration_s=("absolute", 1e-4),
    )
    sheet = Sheet("parameters", "B3.3", {"linear": close})
    arrays = {
        "min_exclude_deg": [[-50, 2], [0, 12], [40, 4]],
        "plane_min_exclude_deg": [[7, [[-10, 20], [10, 30]]]],
        "min_elevation_deg": [[-30, [[0, 10], [90, 40], [360, 10]]], [30, [[40, 20], [240, 30]]]],
        "max_co_freq": [[-60, 1], [0, 8], [50, 0]],
        "min_duration_s": [[-20, 400], [40, 60]],
    }
    held, own = ["held-ends"], ["own-table"]
    cases: list[tuple[str, str, tuple[float, float, int], tuple[float, ...], list[str]]] = [
        ("filed", "At filed points.", (-50, 90, 1), (2, 40, 1, 400), []),
        (
            "north",
            "MIN_EXCLUDE is interpolated; the rest are not.",
            (20, 140, 1),
            (8, 25, 8, 60),
            [],
        ),
        ("south", "The south is not a mirror of the north.", (-20, 45, 1), (8, 25, 8, 400), []),
        ("none", "A latitude with no satellites.", (26, 240, 1), (6.8, 30, 0, 60), []),
        ("west", "MIN_ELEV is linear in azimuth.", (-35, 270, 1), (5, 20, 1, 400), []),
        ("pole", "Beyond the last latitude.", (85, 100, 1), (4, 23, 0, 60), held),
        ("far-south", "Before the first latitude.", (-80, 0, 1), (2, 10, 1, 400), held),
        ("short-axis", "Beyond the last azimuth.", (5, 300, 1), (11, 30, 8, 400), held),
        ("own", "A plane with its own exclusion zone.", (5, 40, 7), (27.5, 20, 8, 400), own),
        ("own-held", "Beyond a plane's own table.", (-40, 0, 7), (20, 10, 1, 400), own + held),
        ("tie", "Midway between two latitudes.", (25, 40, 1), (7, 20, 8, 60), ["lower-latitude"]),
    ]
    for name, purpose, (lat, azimuth, orb_id), values, assumes in cases:
        given = {"parameters": arrays, "lat_deg": lat, "azimuth_deg": azimuth, "orb_id": orb_id}
        known = dict(zip(close.checks, values, strict=True))
        sheet.add(f"arrays.{name}", purpose, given, known=known, assumes=assumes)
    sheet.draw(8, assumes=held + own)
    return sheet


def _range(low_mhz: float, high_mhz: float, **more: Any) -> Json:
    return {"low_mhz": low_mhz, "high_mhz": high_mhz} | more


def run_selection() -> Sheet:
    reason = "The same limits must be run. 1e-6 MHz allows for floating point in the frequency."
    sheet = Sheet("runs", "D2.1", {"same": tolerance(reason, runs=("set", 1e-6))})
    fss = {"direction": "down", "service": "FSS", "bandwidth_khz": 40, "dish_m": 1.2}
    fss["points"] = [[-175, 90], [-160, 100]]
    space = {"service": "FSS", "bandwidth_khz": 40, "beamwidth_deg": 4, "points": [[-160, 100]]}
    limits = [
        _range(10700, 11700, **fss),
        _range(11700, 12200, **fss),
        _range(11700, 12500, **fss | {"service": "BSS"}),
        _range(17800, 18600, **fss | {"dish_m": 1}),
        _range(17800, 18600, **fss | {"dish_m": 2}),
        _range(17800, 18600, **fss | {"dish_m": 2, "bandwidth_khz": 1000}),
        _range(17300, 18100, direction="up", **space),
        _range(5925, 6725, direction="up", **space | {"bandwidth_khz": 4, "beamwidth_deg": 1.5}),
        _range(17800, 18400, direction="is", **space),
    ]
    ka = [[3, 17800.02], [4, 17800.02], [5, 17800.5]]
    cases: list[tuple[str, str, list[tuple[str, int, int]], list[list[float]]]] = [
        (
            "inside",
            "The mask's lower edge plus half the bandwidth.",
            [("down", 10950, 11200)],
            [[0, 10950.02]],
        ),
        (
            "below",
            "The limit's lower edge, when it is the higher.",
            [("down", 10000, 11000)],
            [[0, 10700.02]],
        ),
        ("touching", "Bands that only touch do not overlap.", [("down", 12500, 12750)], []),
        ("no-limit", "A band with no limit has no run.", [("down", 37500, 38000)], []),
        (
            "services",
            "FSS and BSS limits are run apart.",
            [("down", 11800, 12000)],
            [[1, 11800.02], [2, 11800.02]],
        ),
        (
            "duplicate",
            "Of duplicate limits, the lowest frequency.",
            [("down", 11000, 12000)],
            [[0, 11000.02], [2, 11700.02]],
        ),
        ("dishes", "Each dish and each bandwidth has a run.", [("down", 17700, 18600)], ka),
        ("up", "An uplink band meets uplink limits only.", [("up", 17700, 18400)], [[6, 17700.02]]),
        ("narrow", "A reference bandwidth of 4 kHz.", [("up", 5850, 6425)], [[7, 5925.002]]),
        (
            "is",
            "An inter-satellite mask meets its own limits only.",
            [("is", 18000, 18600)],
            [[8, 18000.02]],
        ),
        (
            "all",
            "All three directions.",
            [("down", 17800, 18000), ("up", 17300, 17700), ("is", 17800, 18000)],
            [*ka, [6, 17300.02], [8, 17800.02]],
        ),
    ]
    for name, purpose, bands, runs in cases:
        given = {"bands": [_range(low, high, direction=way) for way, low, high in bands]}
        sheet.add(f"bands.{name}", purpose, given | {"limits": limits}, known={"runs": runs})
    return sheet


def validation() -> Sheet:
    sheet = Sheet(
        "validate", "B5.2", {"exact": exactly("A filing is valid or it is not.", "valid")}
    )
    usual = parameters(5, 20, 2, es_density_km2=1e-5, es_distance_km=300)
    circular = [plane(1200, 88), plane(1200, 88, orb_id=2, node_deg=90)]

    def add(name: str, purpose: str, valid: bool, change: Json, **options: Any) -> None:
        """``change`` holds parts of the filing, or else operating parameters."""
        given = {"planes": circular, "band": _range(14000, 14500)}
        given["mask"] = mask("off_axis", [[0, [[0, 20], [10, -10], [180, -20]]]])
        sets = [_range(14000, 14500, parameters=usual)]
        if not change.keys() & {*given, "parameter_sets"}:
            changed = {key: value for key, value in (usual | change).items() if value is not None}
            sets, change = [_range(14000, 14500, parameters=changed)], {}
        given |= {"parameter_sets": sets} | change
        sheet.add(name, purpose, given, known={"valid": valid}, **options)

    add("plain.valid", "A filing with no fault.", True, {})
    for perigee, valid in (
        (90, True),
        (270, True),
        (270.000005, True),
        (270.0002, False),
        (0, False),
        (180, False),
    ):
        planes = [plane(39360, 63.4, perigee_km=1006, perigee_deg=perigee)]
        purpose = (
            f"An elliptical orbit with its perigee at {perigee}°. The tolerance is in degrees."
        )
        add(
            f"perigee.{str(perigee).replace('.', 'p')}",
            purpose,
            valid,
            {"planes": planes},
            clause="B5.1",
        )
    for name, apogee, valid in (("below", 1340, True), ("above", 1370, False)):
        planes = [plane(apogee, 88, perigee_km=1200, perigee_deg=30)]
        purpose = f"An eccentricity just {name} 0.01, with the perigee at 30°."
        add(f"eccentricity.{name}", purpose, valid, {"planes": planes}, clause="B5.1")
    repeating = [one | {"repeat_s": 86164, "keep_range_deg": 0.5} for one in circular]
    add("repeat.all", "Every plane repeats.", True, {"planes": repeating}, clause="B5.1")
    add(
        "repeat.mixed",
        "Only one plane repeats.",
        False,
        {"planes": [repeating[0], circular[1]]},
        clause="B5.1",
    )
    ranges: list[tuple[str, str, Any, Any]] = [
        ("exclude", "min_exclude_deg", [[0, 0]], [[0, 5], [40, -0.1]]),
        ("elevation", "min_elevation_deg", [[0, [[0, 0]]]], [[0, [[0, 5], [180, -1]]]]),
        ("duration", "min_duration_s", [[0, 1]], [[0, 0.5]]),
        ("co-freq", "max_co_freq", [[0, 2], [80, 0]], [[0, -1]]),
        ("density", "es_density_km2", 2.8e-7, 0),
        ("distance", "es_distance_km", 0, -1),
        ("south", "es_lat_min_deg", -90, -91),
        ("north", "es_lat_max_deg", 90, 91),
        ("angle-at-es", "min_angle_at_es_deg", 0, -1),
        ("angle-at-sat", "min_angle_at_sat_deg", 0, -1),
    ]
    for name, key, inside, outside in ranges:
        editions = (4,) if name.startswith("angle") else (3, 4)
        add(
            f"{name}.edge",
            f"{key} at the edge of its range.",
            True,
            {key: inside},
            editions=editions,
        )
        add(
            f"{name}.outside", f"{key} outside its range.", False, {key: outside}, editions=editions
        )
    add(
        "latitudes.equal",
        "ES_LAT_MAX must be above ES_LAT_MIN.",
        False,
        {"es_lat_min_deg": 10, "es_lat_max_deg": 10},
    )
    files = {"clause": "B5.3"}
    for name, ids in (("each", (1, 2)), ("missing", (1,))):
        change: Json = {
            "min_exclude_deg": None,
            "plane_min_exclude_deg": [[n, [[0, 4 + n]]] for n in ids],
        }
        add(
            f"planes.{name}",
            "MIN_EXCLUDE by plane must cover every plane.",
            name == "each",
            change,
            **files,
        )
    for name, purpose, edges in (
        ("wider", "One parameter set holds the band.", [(13750, 14500)]),
        ("elsewhere", "No parameter set serves the band.", [(27500, 28600)]),
        ("twice", "Two parameter sets serve the band.", [(14000, 14500), (13750, 14500)]),
    ):
        sets = [_range(*pair, parameters=usual) for pair in edges]
        add(f"sets.{name}", purpose, name == "wider", {"parameter_sets": sets}, **files)
    for name, last in (("flat", -10), ("rising", -9.5)):
        change = {"mask": mask("off_axis", [[0, [[0, 20], [50, -10], [180, last]]]])}
        purpose = f"An e.i.r.p. mask with a {name} tail."
        add(f"mask.{name}", purpose, name == "flat", change, assumes=["non-increasing"], **files)
    return sheet
