"""Payloads for the tests: small, lopsided, and each with different features."""

import copy
import json

from reference_engine.generation.payload import Payload

ONE_BEAM = {
    "system": {"notice_id": 900000001, "name": "TEST"},
    "band": {"low_mhz": 17800, "high_mhz": 18600, "bandwidth_khz": 40},
    "mask": {"id": 1, "form": "alpha", "step_deg": 3, "latitude_step_deg": 10},
    "orbit": {"inclination_deg": 10, "height_km": 1200},
    "beams": {
        "pointing": "steered",
        "n_co": 1,
        "n_cross": 0,
        "power_dbw": -40,
        "min_elevation_deg": 30,
        "min_separation_deg": 0,
    },
    "antenna": {"pattern": "parabolic", "peak_dbi": 30, "beamwidth_deg": 6, "floor_dbi": 0},
    "avoidance": {"method": "none"},
}


def changed(base, **sections):
    """A copy with some keys replaced. None removes a key or a section."""
    data = copy.deepcopy(base)
    for name, keys in sections.items():
        merged = {} if keys is None else data.get(name, {}) | keys
        data[name] = {key: value for key, value in merged.items() if value is not None}
    return {name: keys for name, keys in data.items() if keys}


def payload(base, **sections):
    return Payload.model_validate(changed(base, **sections))


def write(path, data):
    def value(item):
        if isinstance(item, dict):
            return "{" + ", ".join(f"{key} = {value(each)}" for key, each in item.items()) + "}"
        return f"[{', '.join(map(value, item))}]" if isinstance(item, list) else json.dumps(item)

    lines = [f"{name} = {value(keys)}\n" for name, keys in data.items()]
    path.write_text("".join(lines), encoding="utf-8")
    return path


def beam(azimuth_deg, elevation_deg, colour=1, polarisation="A", **more):
    names = ("azimuth_deg", "elevation_deg", "colour", "polarisation")
    return dict(zip(names, (azimuth_deg, elevation_deg, colour, polarisation), strict=True)) | more


def fixed(*beams, attitude="north", **more):
    keys = {"pointing": "fixed", "min_separation_deg": None, "attitude": attitude}
    return keys | {"fixed": list(beams)} | more


def pattern(name, **keys):
    return dict.fromkeys(ONE_BEAM["antenna"]) | {"pattern": name} | keys


LOBED = [[0, 30], [3, 27], [7, 5], [9, 12], [9.4, 2], [30, -5], [100, -2], [180, -12]]
LOPSIDED_GRID = {
    "a_deg": [-40, -10, 0, 6, 30],
    "b_deg": [-25, -4, 0, 12],
    "gain_dbi": [[-3, 0, 2, 0, -4], [1, 17, 22, 15, 0], [8, 21, 25, 19, -2], [-5, 2, 6, 9, -5]],
    "beyond_dbi": -6,
}

ELLIPSE_1_2 = pattern(
    "S.1528", peak_dbi=33, beamwidth_deg=3, major_beamwidth_deg=11, sidelobe_db=-15
)
ELLIPSE_1_3 = pattern(
    "S.1528/1.3", peak_dbi=29, beamwidth_deg=4, major_beamwidth_deg=9, sidelobe_db=-12, floor_dbi=-3
)
TAYLOR = pattern(
    "S.1528/1.4",
    peak_dbi=31,
    radial_aperture_m=0.26,
    transverse_aperture_m=0.11,
    sidelobe_ratio_db=18,
    sidelobes=3,
    beyond_dbi=-9,
)

STATION = changed(
    ONE_BEAM,
    orbit=None,
    beams=None,
    avoidance=None,
    mask={"form": "station_eirp", "latitude_step_deg": 20},
    antenna=pattern("table", gain_dbi=LOBED),
    station={
        "id": -1,
        "min_elevation_deg": 20,
        "power_dbw_by_latitude": [[-50, -20], [3, -11], [17, -24], [70, -18]],
    },
)

VARIED = {
    "polar array": changed(
        ONE_BEAM,
        orbit={"inclination_deg": 97},
        beams={
            "n_co": 4,
            "n_cross": 3,
            "n_lit": 6,
            "min_separation_deg": 9,
            "power_dbw": None,
            "power_dbw_by_elevation": [[20, -37], [47, -44], [60, -41], [90, -45]],
            "total_power_dbw": -36,
            "min_elevation_deg": 20,
        },
        antenna={"cross_isolation_db": 8, "scan_loss_exponent": 1.4, "scan_broadening": True},
        avoidance={"method": "cell_centre", "angle_deg_by_latitude": [[-40, 6], [10, 17], [50, 9]]},
    ),
    "lobed, cells in km": changed(
        ONE_BEAM,
        orbit={"inclination_deg": 40, "height_km": 600},
        beams={"n_co": 8, "n_cross": 2, "min_separation_deg": 4},
        antenna=pattern("table", gain_dbi=LOBED, cross_gain_dbi=[[0, 5], [4, 19], [180, -20]]),
        avoidance={"method": "cell_wide", "angle_deg": 12, "cell_radius_km": 60},
    ),
    "elliptical": changed(
        ONE_BEAM,
        orbit={
            "height_km": None,
            "inclination_deg": 63.4,
            "apogee_km": 9000,
            "perigee_km": 2000,
            "apogee_over": "south",
            "min_height_km": 5000,
        },
        beams={"n_co": 2, "min_elevation_deg": 10, "min_separation_deg": 5},
        antenna={"beamwidth_deg": 3, "isoflux": True},
        avoidance={"method": "satellite", "angle_deg": 14, "cell_radius_deg": 1.5},
    ),
    "fixed, turning": changed(
        ONE_BEAM,
        orbit={"inclination_deg": 80},
        beams=fixed(
            beam(3, 2),
            beam(25, 10, power_offset_db=2),
            beam(14, 20, polarisation="B"),
            beam(-30, -14, colour=2, polarisation="B", power_offset_db=-3),
            beam(-21, -22, colour=2, polarisation="B"),
            attitude="track",
            n_co=2,
            n_cross=1,
            total_power_dbw=-37,
        ),
        antenna=pattern("table", gain_dbi=LOBED, cross_isolation_db=6, scan_broadening=True),
        avoidance={"method": "cell_wide", "angle_deg": 9, "cell_radius_deg": 3},
    ),
    "fixed, gridded": changed(
        ONE_BEAM,
        orbit={"inclination_deg": 30},
        beams=fixed(beam(-12, 31), beam(20, -5), beam(0, -26, polarisation="B"), n_co=2),
        antenna=pattern("grid", **LOPSIDED_GRID),
        avoidance={"method": "cell_centre", "angle_deg": 8},
    ),
}
