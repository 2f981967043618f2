"""The downlink search (D3.1.2), visiting every point."""

import functools
import math
from collections.abc import Callable, Iterator

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Ints, Numbers
from reference_engine.examination.plain.downlink import pfd_db, zone_angle_deg
from reference_engine.examination.search.common import (
    ROOT_TOLERANCE_RAD,
    WorstCase,
    nearest_bin,
    radius_to_meet_km,
    velocity_rank,
)
from reference_engine.examination.search.downlink import (
    FIRST_ROOT_SLOT,
    HIGHEST_STATION_DEG,
    ROOT_MARGIN_DEG,
    SIGNS,
    SLOTS_PER_RING,
    Best,
    Candidate,
    DownlinkSearch,
    Victim,
    Viewpoint,
    better,
    theta_steps,
)
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
from reference_engine.filed.model import Geometry
from reference_engine.physics import geometry as geo

Points = tuple[Floats, Floats, Ints]  # θ, φ and the place in the order of the pseudo-code
Edge = Callable[[Viewpoint, float, int], tuple[bool, float]]


def single_entries_db(
    search: DownlinkSearch, view: Viewpoint, stations: Floats
) -> Iterator[tuple[Victim, Floats]]:
    """WCGD_CheckCase: each victim's epfd at each station, or minus infinity if none counts."""
    parameters, satellite = search.band.parameters, view.position_km
    lat = geo.latitude_deg(stations)
    alpha, alpha_0 = geo.alpha(stations, satellite), view.source.exclusion_deg.linear(lat)
    arc_point = geo.gso_km(alpha.arc_lon_deg)
    azimuth, elevation = geo.station_angles_deg(stations, satellite)
    possible = (np.abs(lat) <= HIGHEST_STATION_DEG) & parameters.serves(lat)
    outside = np.abs(zone_angle_deg(parameters, stations, satellite, alpha)) >= alpha_0
    operating = outside & (elevation >= parameters.min_elevation_deg.at(lat, azimuth))
    pfd = pfd_db(view.source.mask, stations, satellite, alpha)
    plane_deg = geo.plane_angle_deg(stations, arc_point, satellite)
    arc_elevation = geo.station_angles_deg(stations, arc_point)[1]
    for victim in search.victims:
        gain = victim.pattern.gain_dbi(alpha.angle_deg, plane_deg)
        counts = (operating & (arc_elevation >= search.arc_elevation_deg(victim))) | (
            ~outside
            if search.zone_counts
            else gain > victim.pattern.gain_set_threshold_dbi(alpha_0)
        )
        yield victim, np.where(possible & counts, pfd + gain - victim.pattern.peak_dbi, -np.inf)


def best_of(
    search: DownlinkSearch, number: int, index: int, lat_deg: float, points: Points
) -> Best:
    theta, phi, order = points
    view = search.viewpoint(search.sources[number], lat_deg)
    stations = geo.ground_point_km(view.position_km, theta, phi)
    velocity = velocity_rank(stations, view.position_km, view.velocity_km_s)
    best: list[Candidate | None] = []
    for victim, epfd_db in single_entries_db(search, view, stations):
        scale_db = 10 * math.log10(victim.limit.bandwidth_khz / BASE_BANDWIDTH_KHZ)
        bins = nearest_bin(
            epfd_db + scale_db - victim.limit.threshold_db(geo.latitude_deg(stations))
        )
        i = np.lexsort((order, velocity, -bins))[0]
        earliness = (-number, -index, -int(order[i]))
        found = Candidate(
            float(bins[i]), -float(velocity[i]), earliness, lat_deg, float(theta[i]), float(phi[i])
        )
        best.append(found if bins[i] > -np.inf else None)
    return tuple(best)


def _bisect(holds: Callable[[Floats], Bools], low: Floats, high: Floats) -> tuple[Floats, Bools]:
    """The end at which a test holds, once it is within tolerance of where it stops holding; and
    whether the range had such a place."""
    at_low = holds(low)
    bracketed = at_low != holds(high)
    good, bad = np.where(at_low, low, high), np.where(at_low, high, low)
    while bracketed.any() and np.abs(good - bad).max() > math.degrees(ROOT_TOLERANCE_RAD):
        middle = (good + bad) / 2
        passed = holds(middle)
        good, bad = np.where(passed, middle, good), np.where(passed, bad, middle)
    return good, bracketed


def _past(
    search: DownlinkSearch, view: Viewpoint, sign: Ints | int, theta: Numbers, phi: Numbers
) -> Bools:
    """WCGD_GetDeltaAlpha: whether α is beyond sign·α0, on the side away from the arc."""
    station = geo.ground_point_km(view.position_km, theta, phi)
    alpha = geo.alpha(station, view.position_km)
    angle_deg = zone_angle_deg(search.band.parameters, station, view.position_km, alpha)
    alpha_0 = view.source.exclusion_deg.linear(geo.latitude_deg(station))
    return np.asarray(np.where(sign, sign * angle_deg - alpha_0, angle_deg) > ROOT_MARGIN_DEG)


def _edge_phi_deg(search: DownlinkSearch, view: Viewpoint, theta: Numbers) -> Floats:
    """WCGD_CalcPhiFromThetaElev."""

    def high_enough(phi: Floats) -> Bools:
        station = geo.ground_point_km(view.position_km, theta, phi)
        azimuth, elevation = geo.station_angles_deg(station, view.position_km)
        table = search.band.parameters.min_elevation_deg
        return np.asarray((phi == 0) | (elevation >= table.at(geo.latitude_deg(station), azimuth)))

    widest = np.full(np.shape(theta), view.widest_deg)
    phi, bracketed = _bisect(high_enough, 0 * widest, widest)
    return np.where(bracketed, phi, widest)


def _edge(search: DownlinkSearch, view: Viewpoint, theta: float, sign: int) -> tuple[bool, float]:
    phi = _edge_phi_deg(search, view, theta)
    return bool(_past(search, view, sign, theta, phi)), float(phi)


def _points(search: DownlinkSearch, view: Viewpoint) -> Iterator[Points]:
    """WCGD_CalcAtLat."""
    count, sides = search.steps_in(view.widest_deg), 1 if view.source.symmetric else 2
    rings = np.arange(1, count + 1)
    phis = view.widest_deg * rings / max(count, 1)
    yield np.zeros(1), np.zeros(1), np.zeros(1, np.int64)
    for ring, phi, steps in zip(rings, phis, theta_steps(rings), strict=True):
        slots = np.arange(steps + 1)
        yield (
            -90 + 180 * sides * slots / steps,
            np.full(steps + 1, phi),
            ring * SLOTS_PER_RING + slots,
        )
    slots = FIRST_ROOT_SLOT + np.arange(3 * sides)
    signs, starts = np.tile(SIGNS, sides), np.repeat([-90.0, 90.0][:sides], 3)

    # WCGD_CheckAlphaPhiCase, by ring and slot
    phi, start = np.broadcast_arrays(phis[:, None], starts)
    theta, found = _bisect(lambda t: _past(search, view, signs, t, phi), start, start + 180)
    yield theta[found], phi[found], (rings[:, None] * SLOTS_PER_RING + slots)[found]

    # WCGD_CheckAlphaElevCase
    edge_phi = functools.partial(_edge_phi_deg, search, view)
    theta, found = _bisect(
        lambda t: _past(search, view, signs, t, edge_phi(t)), starts, starts + 180
    )
    yield theta[found], edge_phi(theta[found]), (count + 1) * SLOTS_PER_RING + slots[found]


def best_of_extremes(search: DownlinkSearch, part: int, edge: Edge) -> Best:
    best: Best = (None,) * len(search.victims)
    for number in range(part, len(search.sources), search.parts):
        source = search.sources[number]
        cases = enumerate(search.extreme_cases(source, edge), len(search.latitudes_deg(source)))
        for index, (lat_deg, theta_deg, phi_deg) in cases:
            point = (np.array([theta_deg]), np.array([phi_deg]), np.zeros(1, np.int64))
            best = better(best, best_of(search, number, index, lat_deg, point))
    return best


def search_part(search: DownlinkSearch, part: int) -> Best:
    best = best_of_extremes(search, part, functools.partial(_edge, search))
    for number, index, lat_deg in search.share_of(part):
        if (view := search.viewpoint(search.sources[number], lat_deg)).operates:
            theta, phi, order = map(np.concatenate, zip(*_points(search, view), strict=True))
            best = better(best, best_of(search, number, index, lat_deg, (theta, phi, order)))
    return best


def worst_case(search: DownlinkSearch, victim: Victim, found: Candidate | None) -> WorstCase:
    """The station of a candidate, with the GSO satellite at the arc point that gives α."""
    if found is None:
        return WorstCase(Geometry(0.0, 0.0, 0.0), None)
    view = search.viewpoint(search.sources[-found.earliness[0]], found.lat_deg)
    station = geo.ground_point_km(view.position_km, found.theta_deg, found.phi_deg)
    arc_lon_deg = float(geo.alpha(station, view.position_km).arc_lon_deg)
    return WorstCase(
        Geometry(float(geo.latitude_deg(station)), float(geo.longitude_deg(station)), arc_lon_deg),
        float(dict(single_entries_db(search, view, station[None]))[victim][0]),
        view.source.satellite,
        found.lat_deg,
        satellite_radius_km=radius_to_meet_km(view.source.orbit, view.position_km),
    )
