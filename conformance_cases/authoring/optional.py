"""Cases of the optional operations of S.1503: the longitude shift, the dual step and the trace."""

import math

from conformance_cases.authoring.runs import molniya
from conformance_cases.authoring.sheet import Sheet, slug, tolerance
from conformance_cases.derivation import Derivation
from conformance_cases.derivation.base import Base, Json
from conformance_cases.suite.scenes import (
    Scenes,
    beam,
    dish,
    geometry,
    mask,
    parameters,
    plane,
    victim,
)

_DUAL_STEPS = 1000
_PRINTED = {"gain_set": "printed"}


def longitude_shift() -> Sheet:
    reason = "The same sample must be taken. 0.001° is 130 m at a low satellite."
    close = tolerance(reason, lon_deg=("angle", 1e-3), gso_lon_deg=("angle", 1e-3))
    sheet = Sheet("longitude_shift", "D3, D3.3.3", {"sample": close}, ["j2", "nearest-sample"])
    repeats = {"repeat_s": 86164}
    orbits: dict[str, tuple[Json, float]] = {
        "low": (plane(550, 53), 0.9),
        "polar": (plane(1200, 87.9), 1.7),
        "retrograde": (plane(780, 98.5), 1.1),
        "far-retrograde": (plane(1400, 148), 2.3),
        "medium": (plane(8062, 45), 6.1),
        "kept": (plane(8042, 70, keep_range_deg=1.5, **repeats), 5.3),
        "precessed": (plane(20182, 55, precession_deg_s=4e-5, **repeats), 13.7),
        "kept-precessed": (
            plane(10353, 30, precession_deg_s=2e-5, keep_range_deg=0.4, **repeats),
            7.9,
        ),
        "elliptical": (molniya()[0], 9.7),
        "elliptical-kept": (molniya(keep_range_deg=2, **repeats)[0], 11.3),
        "apogee-south": (plane(7800, 63.4, perigee_km=520, perigee_deg=90), 3.1),
    }
    # The victim from the satellite's longitude, its GSO satellite, and the satellite's latitude
    # as a share of the highest that it reaches.
    found = {
        "north": ("A station in the north", 9.0, 24.0, 0.42),
        "south": ("A station in the south", -6.5, -31.0, -0.63),
        "node": ("A satellite over the equator", 3.0, -12.0, 0.0),
        "top": ("A satellite at its highest latitude", -14.0, 8.0, 1.0),
        "bottom": ("A satellite at its lowest latitude", 11.0, 19.0, -1.0),
        "limb": ("A satellite beyond the limb of the GSO satellite's beam", -70.0, -112.0, 0.18),
        "uplink": ("An uplink's boresight, with the GSO satellite at 0°", 17.0, 41.0, 0.77),
    }
    for orbit, (filed, step_s) in orbits.items():
        top_deg = min(filed["inclination_deg"], 180 - filed["inclination_deg"])
        for name, (what, lon_deg, gso_lon_deg, share) in found.items():
            scenes, start = Scenes(f"shift {orbit} {name}"), -gso_lon_deg * (name == "uplink")
            given = {
                "plane": filed
                | {"node_deg": scenes.whole(0, 359), "phases_deg": [scenes.whole(5, 355)]},
                "satellite": {"lat_deg": round(share * top_deg, 3), "lon_deg": start},
                "geometry": geometry(round(40 * share, 3), start + lon_deg, start + gso_lon_deg),
                "step_s": step_s,
                "steps": scenes.whole(10**5, 10**6),
            }
            if "repeat_s" not in filed:
                given["precession_deg_s"] = scenes.number(-3e-5, -1e-6, 9)
            sheet.add(f"{orbit}.{name}", f"{what}; the orbit is {orbit}.", given)
    for name, node, phase, lon in (
        ("east", 40, 25, 65),
        ("west", 300, 10, -50),
        ("across", 100, 75, 175),
    ):
        given = {
            "plane": plane(8062, 0, node_deg=node, phases_deg=[phase]),
            "satellite": {"lat_deg": 0, "lon_deg": 0},
            "geometry": geometry(12, 4, 15),
            "step_s": 2.4,
            "steps": 9000,
        }
        known = {"lon_deg": lon + 4.0, "gso_lon_deg": math.remainder(lon + 15, 360)}
        purpose = "An equatorial satellite starts at the sum of its node and its phase."
        sheet.add(f"equatorial.{name}", purpose, given, known=known)
    radius_km = Base.EARTH_KM + 8062
    motion_deg_s = math.degrees(math.sqrt(Base.MU / radius_km**3))
    for name, start_deg, sample in (
        ("north", 10, 500),
        ("far-side", 100, 300),
        ("south", 185, 410),
    ):
        time_s = 7.0 * sample
        from_node = math.radians(start_deg + motion_deg_s * time_s)
        passed = 30 + 180 * (math.cos(from_node) < 0) - Base.EARTH_DEG_S * time_s
        given = {
            "plane": plane(
                8062, 90, node_deg=30, phases_deg=[start_deg], precession_deg_s=0, **repeats
            ),
            "satellite": {
                "lat_deg": round(math.degrees(math.asin(math.sin(from_node))), 7),
                "lon_deg": 0,
            },
            "geometry": geometry(20, -5, 10),
            "step_s": 7,
            "steps": 200_000,
        }
        known = {
            "lon_deg": math.remainder(passed - 5, 360),
            "gso_lon_deg": math.remainder(passed + 10, 360),
        }
        purpose = "A polar satellite keeps to its node's meridian, while the Earth turns under it."
        sheet.add(f"meridian.{name}", purpose, given, known=known)
    return sheet


def dual_step() -> Sheet:
    close = tolerance(
        "The levels lie in the main lobe, where every step must be fine. One sample may fall "
        "across the edge of a bin, and so may the highest.",
        max_epfd_db=("absolute", 0.1001),
        percent_exceeded=("absolute", 101 / _DUAL_STEPS),
    )
    sheet = Sheet("dual_step", "A3, D4.7", {"fine": close}, ["j2", "patterns", "fine-result"])
    flat = mask("alpha_deltaLongitude", [[0, [[0, [[0, -166.05]]]]]])
    for orbit, height_km in (("low", 1200), ("medium", 8062), ("high", 20182)):
        for dish_m, frequency_mhz in (
            (1.2, 10700.02),
            (3, 10700.02),
            (5, 17800.02),
            (10, 10700.02),
        ):
            antenna = victim(dish("S.1428", dish_m, frequency_mhz))
            width_deg = 70 * Base.LIGHT_M_S / 1e6 / frequency_mhz / dish_m
            for zone_deg in (0.3, 1, 2.5):
                given = _passing(f"{orbit} {dish_m} {zone_deg}", "down", height_km, width_deg) | {
                    "masks": [flat],
                    "parameters": parameters(zone_deg, 10, 1),
                    "victim": antenna,
                    "levels_db": [-167.0, -169.0, -176.0, -184.0],
                }
                purpose = f"Satellites cross the beam of a {dish_m} m dish, with α0 = {zone_deg}°."
                sheet.add(
                    f"down.{slug(orbit, dish_m, 'm', zone_deg)}", purpose, given, readings=_PRINTED
                )
        for width_deg in (0.15, 0.3, 0.6, 1.2):
            angles = [0, width_deg / 2, 1.3 * width_deg, 2 * width_deg, 180]
            points = [
                [round(at, 4), db] for at, db in zip(angles, (3, 0, -17, -28, -50), strict=True)
            ]
            given = _passing(f"{orbit} {width_deg}", "up", height_km, width_deg) | {
                "masks": [mask("off_axis", [[0, points]])],
                "stations": [{"lat_deg": 0, "lon_deg": 0}],
                "parameters": parameters(0, 10, 1),
                "victim": victim(beam(4)),
                "levels_db": [-160.0, -162.0, -169.0, -177.0],
            }
            purpose = (
                f"With no exclusion zone, a beam of {width_deg}° sweeps over the GSO satellite."
            )
            sheet.add(f"up.{slug(orbit, width_deg)}", purpose, given, clause="A3, D4.7.2")
    return sheet


def _passing(seed: str, direction: str, height_km: float, width_deg: float) -> Json:
    """Three equatorial satellites that pass overhead during the run, at the steps of D4."""
    scenes, derivation = Scenes(f"dual {seed}"), Derivation()
    shell = plane(height_km, 0) | {"min_height_km": height_km, "satellites": 3}
    timing = {"direction": direction, "beamwidth_deg": width_deg, "shells": [shell]}
    sized = derivation.op_time_step(timing)
    run_deg = 360 * _DUAL_STEPS / sized["steps"]
    behind = [run_deg * scenes.number(share, share + 0.2, 4) for share in (0.1, 0.4, 0.7)]
    return {
        "direction": direction,
        "planes": [plane(height_km, 0, phases_deg=[round(360 - one, 4) for one in behind])],
        "geometry": geometry(0, 0, 0),
        "step_s": sized["step_s"],
        "steps": _DUAL_STEPS,
        "coarse_ratio": sized["coarse_ratio"],
    }


def trace() -> Sheet:
    reason = "Each quantity that is given: 50 m, 0.005°, and 0.01 dB, or 0.02 dB for an epfd."
    assumes = ["j2", "patterns", "alpha-sign", "absolute-alpha", "frames"]
    sheet = Sheet(
        "trace", "D5", {"each": tolerance(reason, trace=("trace", 0))}, assumes, ["gain_set"]
    )

    def add(
        name: str, purpose: str, change: Json, operating: Json, edition: int | None = None
    ) -> None:
        direction = name.partition(".")[0]
        given = getattr(Scenes(f"trace {name}"), f"run_{direction}")()
        given |= {"direction": direction, "steps": 12, "first_step": 5, "count": 2} | change
        if operating:
            given["parameters"] |= operating
        sheet.add(name, purpose, given, editions=(edition,) if edition else (3, 4))

    scenes, held = Scenes("trace"), {"min_duration_s": [[0, 350]]}
    add("down.alpha", "Two steps of a downlink.", {}, {})
    add(
        "down.azimuth",
        "A mask in azimuth and elevation.",
        {"masks": [scenes.pfd_mask("azimuth_elevation")]},
        {},
    )
    add("down.x", "A mask in X.", {"masks": [scenes.pfd_mask("X_deltaLongitude")]}, {}, 3)
    add("down.first-set", "Satellites that are held for a window.", {}, held)
    add("down.later-set", "The steps count from the start of the set.", {"window_set": 2}, held)
    add("down.apart", "A selection under MIN_ANGLE_AT_ES.", {}, {"min_angle_at_es_deg": 60}, 4)
    few = {"es_distance_km": 2600}
    add("up.grid", "Each station of a grid, with each satellite that it sees.", {}, few)
    add("up.pointing", "A four-dimensional mask.", {"masks": [scenes.pointing_mask()]}, few, 4)
    add("up.capped", "Stations compete for satellites.", {}, few | {"max_co_freq_sat": 1}, 4)
    add("is.walker", "Two steps between satellites.", {}, {})
    add("is.end", "A span stops where the run does.", {"first_step": 11}, {})
    return sheet
