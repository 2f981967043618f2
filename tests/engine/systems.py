"""Small systems for tests. Masks are lopsided and every table varies, since flat ones hide bugs."""

import dataclasses
import functools

import numpy as np

from reference_engine.examination.editions import EDITION_3, EDITION_4
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.search.downlink import DownlinkSearch, Victim
from reference_engine.examination.simulation import Simulation
from reference_engine.filed.limits import article_22
from reference_engine.filed.masks import EirpMask, PfdMask, PointingMask
from reference_engine.filed.model import (
    DownlinkBand,
    Geometry,
    InterSatelliteBand,
    Orbit,
    Satellite,
    Station,
    UplinkBand,
)
from reference_engine.filed.operating import Curve, ElevationTable, OperatingParameters
from reference_engine.physics import antennas
from reference_engine.running.jobs import UplinkSearchJob

PATTERNS = [
    antennas.s1428(0.6, 10700),
    antennas.s1428(1.2, 11000),
    antennas.s1428(3, 12000),
    antennas.bo1443(0.3, 11700),
    antennas.bo1443(0.6, 11700),
    antennas.c_band(4.5, 3700),
]
BEAMS = [antennas.s672(4, 32.4, -20), antennas.s672(1.55, 40.7, -10)]
KINDS = ["alpha_deltaLongitude"] * 3 + ["azimuth_elevation"] * 2 + ["X_deltaLongitude"]


def walker(orbit, planes, per_plane, node_step_deg=None, phasing_deg=7.0, first_id=1):
    return tuple(
        Satellite(
            first_id + plane,
            1 + slot,
            orbit,
            plane * (node_step_deg or 360 / planes),
            (slot * 360 / per_plane + plane * phasing_deg) % 360,
        )
        for plane in range(planes)
        for slot in range(per_plane)
    )


def parameters(exclusion_deg=0.0, elevation_deg=0.0, max_co_freq=1, **others):
    return OperatingParameters(
        Curve.constant(exclusion_deg),
        ElevationTable.constant(elevation_deg),
        Curve.constant(max_co_freq),
        **others,
    )


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def axis(rng, low, high, most):
    return sorted({round(x, 2) for x in rng.uniform(low, high, rng.integers(1, most + 1)).tolist()})


def curve(rng, low, high, span=(-70, 70)):
    angles = axis(rng, *span, 4)
    return Curve(tuple(angles), tuple(rng.uniform(low, high, len(angles)).tolist()))


def random_pfd_mask(rng, kinds=KINDS):
    spread_db, off = pick(rng, [1, 6, 30]), pick(rng, [0, 0, 0.1])

    def level():
        return -999.0 if rng.random() < off else rng.uniform(-150 - spread_db, -150)

    tables = {
        lat: {b: {c: level() for c in axis(rng, -70, 90, 6)} for b in axis(rng, -80, 60, 9)}
        for lat in axis(rng, -70, 70, 6)
    }
    return PfdMask.of(tables, pick(rng, kinds), bandwidth_khz=pick(rng, [4, 40, 1000]))


def random_eirp_mask(rng, rising=False):
    def row():
        angles = [0.0, *axis(rng, 0.5, 140, 7)]
        falls = rng.uniform(-4 if rising else 0, 14, len(angles))
        return dict(zip(angles, 20 - np.cumsum(falls), strict=True))

    tables = {lat: row() for lat in axis(rng, -60, 60, 3)}
    return EirpMask.of(tables, bandwidth_khz=pick(rng, [4, 40]))


def random_pointing_mask(rng):
    return PointingMask.of(
        {
            lat: {
                (az, el): {e: rng.uniform(-35, 5) for e in axis(rng, -70, 70, 4)}
                for az in axis(rng, 0, 359, 5)
                for el in axis(rng, 5, 89, 3)
            }
            for lat in axis(rng, -60, 60, 3)
        }
    )


def random_orbit(rng, repeat_s=None):
    kept = {
        "repeat_s": repeat_s,
        "keep_range_deg": rng.uniform(0, 2),
        "precession_deg_s": pick(rng, [None, rng.uniform(-5e-5, 5e-5)]),
    }
    inclination = pick(rng, [0.0, 90.0, *rng.uniform(20, 150, 6).tolist()])
    if rng.random() < 0.2:
        apogee = pick(rng, [8000.0, 39000.0])
        return Orbit(apogee, 900.0, inclination or 63.4, apogee / 3, pick(rng, [90, 270]), **kept)
    height = pick(rng, [550.0, 1200.0, 1200.0, 8062.0, 20000.0])
    return Orbit(height, height, inclination, height, **kept)


def random_fleet(rng, shells=3, most=12):
    repeat_s, fleet = pick(rng, [None, 86164.0]), ()
    for shell in range(rng.integers(1, shells + 1)):
        orbit = random_orbit(rng, repeat_s)
        size = most if orbit.apogee_km < 2000 else 4
        planes, per_plane = rng.integers(2, size + 1, 2).tolist()
        fleet += walker(
            orbit, planes, per_plane, rng.uniform(10, 50), rng.uniform(0, 30), 100 * shell + 1
        )
    return fleet


def random_parameters(rng, **others):
    latitudes, widest = axis(rng, -60, 60, 3), pick(rng, [0, 5, 15, 35])
    lowest = pick(rng, [0, 10, 25])
    caps = tuple(float(pick(rng, [1, 1, 2, 3, 50, 0])) for _ in latitudes)
    return OperatingParameters(
        curve(rng, widest / 2, widest),
        ElevationTable(
            tuple(latitudes), tuple(curve(rng, lowest, lowest + 15, (0, 370)) for _ in latitudes)
        ),
        Curve(tuple(latitudes), caps),
        plane_min_exclude_deg=((2, curve(rng, 0, 12)),),
        exclusion_angle=pick(rng, ["alpha"] * 7 + ["X"]),
        **others,
    )


def random_geometry(rng):
    lon = rng.uniform(-180, 180)
    lat = pick(rng, [0.0, *rng.uniform(-70, 70, 6).tolist()])
    return Geometry(lat, lon, lon + rng.uniform(-55, 55))


def random_timing(rng, steps):
    step_s = pick(rng, [0.31, 2.7, 19.0, 140.0])
    return Timing(step_s, steps, precession_deg_s=rng.uniform(-1e-4, 1e-4))


def each_satellite(rng, fleet, masks):
    by_plane = {s.orb_id: pick(rng, [*masks * 5, None]) for s in fleet}
    return (masks[0], *(by_plane[s.orb_id] for s in fleet[1:]))


def random_downlink(rng, steps=500, **others):
    fleet = random_fleet(rng)
    masks = each_satellite(rng, fleet, [random_pfd_mask(rng), random_pfd_mask(rng)])
    band = DownlinkBand(10700, 12700, "", random_parameters(rng, **others), masks)
    where, timing = random_geometry(rng), random_timing(rng, steps)
    pattern, zone_counts = pick(rng, PATTERNS), bool(rng.random() < 0.3)
    return Simulation(fleet, band, pattern, where, timing, (40.0, 1000.0), zone_counts=zone_counts)


def random_uplink(rng, edition, steps=120):
    fleet, where = random_fleet(rng, 2, 9), random_geometry(rng)
    constraints = {
        "min_angle_at_es_deg": pick(rng, [0, 0, 25]),
        "min_angle_at_sat_deg": pick(rng, [0, 0, 12]),
        "max_co_freq_sat": pick(rng, [None, 0, 1, 2]),
    }
    operating = edition.applied(
        random_parameters(
            rng, es_distance_km=pick(rng, [0, 2400]), es_density_km2=3e-6, **constraints
        )
    )

    if not edition.x_angle:
        operating = dataclasses.replace(operating, exclusion_angle="alpha")

    def mask():
        if edition is EDITION_4 and rng.random() < 0.3:
            return random_pointing_mask(rng)
        return random_eirp_mask(rng, rising=rng.random() < 0.3)

    stations = (Station(mask(), beamwidth_deg=2.0),)
    if rng.random() < 0.5:
        sites = np.array([where.lat_deg, where.lon_deg]) + rng.uniform(-9, 9, (4, 2))
        stations = tuple(Station(mask(), "", 2.0, tuple(site)) for site in sites.tolist())
    receivers = tuple((rng.random(len(fleet)) < 0.9).tolist())
    band = UplinkBand(14000, 14500, "", operating, stations, receivers)
    return Simulation(
        fleet, band, pick(rng, BEAMS), where, random_timing(rng, steps), (40.0,), edition
    )


def random_inter_satellite(rng, steps=300):
    fleet = random_fleet(rng)
    masks = each_satellite(rng, fleet, [random_eirp_mask(rng, True), random_eirp_mask(rng)])
    band = InterSatelliteBand(10700, 11700, "", masks)
    timing = Timing(pick(rng, [3.0, 47.0]), steps)
    return Simulation(
        fleet, band, pick(rng, BEAMS), random_geometry(rng), timing, (40.0,), EDITION_3
    )


def random_search(rng, step_deg=6.0):
    fleet = sum(
        (walker(random_orbit(rng), 1, 1, first_id=i) for i in range(rng.integers(1, 3), 3)), ()
    )
    masks = tuple(random_pfd_mask(rng) for _ in fleet)
    reach = {"es_lat_min_deg": pick(rng, [-90, -35]), "es_lat_max_deg": pick(rng, [90, 66])}
    band = DownlinkBand(10700, 12700, "", random_parameters(rng, **reach), masks)
    limits = [limit for limit in article_22() if limit.direction == "down"]
    victims = tuple(
        Victim(antennas.victim_pattern(limit, limit.low_mhz), limit, limit.low_mhz)
        for limit in (pick(rng, limits) for _ in range(4))
    )
    edition, zone_counts = pick(rng, [EDITION_3, EDITION_4]), bool(rng.random() < 0.3)
    return DownlinkSearch(fleet, band, victims, edition, step_deg, zone_counts)


def lengthened(simulation, times):
    timing = dataclasses.replace(simulation.timing, steps=simulation.timing.steps * times)
    return dataclasses.replace(simulation, timing=timing)


def search_uplink(search, path):
    """The parts are merged last first, since their order must not matter."""
    job = UplinkSearchJob(path, search)
    found = list(map(job.prepare(), range(job.parts)))
    return job.worst_case(functools.reduce(job.merge, reversed(found)))
