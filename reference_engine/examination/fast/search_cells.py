"""The grid of the downlink search (D3.1.2), by branch and bound.

A cell is a range of rings and of θ. Its points are visited only if, by bounds that hold over the
whole cell, one of them might beat some victim's best candidate. The boundary searches of a ring
are needed only where such a cell may hold their root.
"""

import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.fast import arc, gain
from reference_engine.examination.fast.arc import EARTH
from reference_engine.examination.fast.jit import inline, kernel, part
from reference_engine.examination.fast.maths import DEG, angle_deg, asin, atan2, sin_cos
from reference_engine.examination.fast.search_points import (
    BIN,
    CO_FREQ_EDGES,
    ELEVATION_EDGES,
    ELEVATIONS,
    EXCLUSION,
    SIN_ARC_ELEVATION,
    SPIN,
    VELOCITY,
    Probe,
    Rules,
    View,
    check,
    latitude_limit_db,
    mask_angles_deg,
    needs_x,
    probe,
    step_value,
    sweep_rate,
    threshold_db,
)
from reference_engine.examination.fast.tables import (
    ALPHA_MASK,
    AZIMUTH_MASK,
    Masks,
    circular_range,
    first_not_below,
    line_range,
    pfd_range,
    spread_deg,
)
from reference_engine.examination.search.common import BIN_ROUNDING, VELOCITY_STEPS_PER_RAD_S
from reference_engine.examination.search.downlink import HIGHEST_STATION_DEG, SLOTS_PER_RING

_LEAF_POINTS = 8
_SLACK_DB, _SLACK_DEG = 1e-6, 1e-3  # against rounding; a root is found to 6e-4°
_ANY = (-180.0, 180.0)
Range = tuple[float, float]


class Extent(NamedTuple):
    """How far a cell reaches from its centre."""

    ray: float  # radians, at the satellite
    ground: float  # radians, at the Earth's centre
    longest_km: float
    highest_deg: float  # elevation


@inline
def _on_ring(view: View, phi: float) -> tuple[float, float, float, float]:
    """sin φ, the geocentric angle, its sine, and the distance to the ground."""
    sin, cos = sin_cos(phi)
    distance = view.radius * cos - math.sqrt(
        max(EARTH_RADIUS_KM**2 - (view.radius * sin) ** 2, 0.0)
    )
    sin_psi = distance * sin / EARTH_RADIUS_KM
    return sin, asin(sin_psi), sin_psi, distance


@inline
def _corner(radial: float, sines: float, half_sin_theta: float) -> float:
    """The haversine formula, with sin x ≤ x."""
    return 2 * asin(math.sqrt(radial * radial / 4 + sines * half_sin_theta**2)) + 1e-9


@part
def _extent(view: View, inner: float, outer: float, theta_span: float) -> Extent:
    _, near_psi, _, _ = _on_ring(view, inner)
    mid_sin, mid_psi, mid_sin_psi, _ = _on_ring(view, (inner + outer) / 2)
    far_sin, far_psi, far_sin_psi, longest_km = _on_ring(view, outer)
    half_sin = sin_cos(theta_span / 4)[0]
    return Extent(
        _corner((outer - inner) / 2, mid_sin * far_sin, half_sin),
        _corner(max(far_psi - mid_psi, mid_psi - near_psi), mid_sin_psi * far_sin_psi, half_sin),
        longest_km,
        90 - DEG * (inner + near_psi),
    )


@inline
def _arc_end(lat_deg: float) -> float:
    """The longitude, from a station's own, at which the arc sets."""
    return 2 * DEG * atan2(arc.station_end(EARTH * sin_cos(lat_deg / DEG)[1]), 1.0)


@part
def _alpha_range(at: Probe, extent: Extent, lats: Range) -> tuple[Range, float]:
    """Bounds on α, and how far the longitude of its arc point can move.

    α moves by no more than the line of sight, the parallax of the arc, and the arc's ends.
    """
    nearest_km = GSO_RADIUS_KM - EARTH_RADIUS_KM
    blur = DEG * (extent.ray + extent.ground * EARTH_RADIUS_KM / nearest_km)
    here = _arc_end(at.lat_deg)
    ends_move = spread_deg(extent.ground, at.cos_lat) + max(
        _arc_end(lats[0]) - here, here - _arc_end(lats[1])
    )
    p, angle = EARTH * at.cos_lat, abs(at.alpha)
    cos, sin = arc.arc_point(arc.station_end(p))
    to_end = angle_deg(at.line[0], abs(at.line[1]), at.line[2], cos - p, sin, -EARTH * at.sin_lat)
    lost = max(2 * DEG * atan2(abs(at.t), 1.0) + ends_move - here, 0.0)
    least = min(angle, to_end - ends_move * GSO_RADIUS_KM / nearest_km) - blur
    most = angle + lost * GSO_RADIUS_KM / nearest_km + blur
    # Both arc points are that near the line of sight. Seen from the Earth, the arc keeps within
    # 8.7° of the equator and its hour angle turns at least 1/1.152 as fast as its longitude.
    apart = angle + most + blur
    return _signed(at.alpha, least, most), 1.2 * apart if apart < 60 else 360.0


@inline
def _signed(centre: float, least: float, most: float) -> Range:
    """An angle that passes through zero to change its sign."""
    if least <= 0:
        return -most, most
    return (least, most) if centre > 0 else (-most, -least)


@inline
def _unsigned(angles: Range) -> Range:
    return max(angles[0], -angles[1], 0.0), min(max(-angles[0], angles[1]), 180.0)


@part
def _survivors(
    rules: Rules, masks: Masks, view: View, at: Probe, extent: Extent, live: int, best: Floats
) -> tuple[int, int]:
    """The victims for which the cell may hold a better point, and the roots that it may hold."""
    lines, reach = rules.lines, DEG * extent.ground
    south = max(at.lat_deg - reach, rules.lat_min, -HIGHEST_STATION_DEG)
    north = min(at.lat_deg + reach, rules.lat_max, HIGHEST_STATION_DEG)
    if south > north:
        return 0, 0
    last, served = lines.start[CO_FREQ_EDGES + 1] - 1, False
    for entry in range(
        first_not_below(lines.x, lines.start[CO_FREQ_EDGES], last, south),
        first_not_below(lines.x, lines.start[CO_FREQ_EDGES], last, north) + 1,
    ):
        served |= lines.y[entry] > 0
    if not served:
        return 0, 0

    alphas, arc_moves = _ANY, 360.0
    if abs(at.lat_deg) + reach < 81.29:  # the arc is in sight throughout
        alphas, arc_moves = _alpha_range(
            at, extent, (max(abs(at.lat_deg) - reach, 0.0), abs(at.lat_deg) + reach)
        )
    ray_deg = DEG * extent.ray
    xs = (abs(at.x_angle) - ray_deg, abs(at.x_angle) + ray_deg)  # its sign is that of α
    xs = (xs[0] if alphas[0] > 0 else -xs[1], -xs[0] if alphas[1] < 0 else xs[1])
    b, c = mask_angles_deg(rules.mask_kind, at)
    bs, cs = xs, _ANY
    if rules.mask_kind == ALPHA_MASK:
        bs, cs = alphas, circular_range(c, arc_moves, -180.0)
    elif rules.mask_kind == AZIMUTH_MASK:
        across = spread_deg(extent.ray, math.sqrt(1 - at.local[2] ** 2))
        bs, cs = (b - across, b + across), (c - ray_deg, c + ray_deg)
    pfd_db = pfd_range(masks, view.table, bs, cs)[1]

    zones, angles = line_range(lines, EXCLUSION, south, north), xs if rules.zone_in_x else alphas
    lowest_deg = 90.0
    for row in range(
        int(step_value(lines, ELEVATION_EDGES, south)),
        int(step_value(lines, ELEVATION_EDGES, north)) + 1,
    ):
        lowest_deg = min(lowest_deg, line_range(lines, ELEVATIONS + row, 0.0, 360.0)[0])
    may_operate = (
        _unsigned(angles)[1] + _SLACK_DEG >= zones[0]
        and extent.highest_deg + _SLACK_DEG >= lowest_deg
    )
    least_lat, most_lat = _unsigned((south, north))
    cos_least = sin_cos(least_lat / DEG)[1]
    sin_arc = (cos_least - EARTH) / math.sqrt(1 + EARTH * EARTH - 2 * EARTH * cos_least) + 1e-9
    by_latitude_db = latitude_limit_db(min(most_lat, 63.75) if least_lat <= 63.75 else most_lat)
    across, speed = sweep_rate(view, at)
    slowest = (
        across - speed * extent.ray - SPIN * EARTH_RADIUS_KM * extent.ground
    ) / extent.longest_km
    near, far = _unsigned(alphas)
    for victim in range(len(best)):
        if not live >> victim & 1:
            continue
        pattern = rules.patterns[victim]
        gain_dbi = gain.gain_range_dbi(pattern, near, far, (0.0, 360.0))[1] + _SLACK_DB
        margin_db = (
            pfd_db + gain_dbi - gain.peak_dbi(pattern) - threshold_db(rules, victim, by_latitude_db)
        )
        level = np.floor(10 * margin_db + BIN_ROUNDING)
        beaten = level < best[victim, BIN] or (
            level == best[victim, BIN]
            and slowest * VELOCITY_STEPS_PER_RAD_S > best[victim, VELOCITY] + 1
        )
        if not beaten and not (may_operate and sin_arc >= rules.victims[victim, SIN_ARC_ELEVATION]):
            at_zone_dbi = gain.gain_range_dbi(pattern, zones[0], zones[1], (0.0, 0.0))[0]
            if rules.zone_counts:
                beaten = _unsigned(angles)[0] - _SLACK_DEG >= zones[1]
            else:
                beaten = gain_dbi < min(gain.peak_dbi(pattern) - 30, at_zone_dbi)
        live ^= beaten << victim
    low, high = angles[0] - _SLACK_DEG, angles[1] + _SLACK_DEG
    roots = (low <= 0 <= high) + 2 * (low <= zones[1] and high >= zones[0])
    return live, roots + 4 * (low <= -zones[0] and high >= -zones[1])


@kernel
def sweep(
    rules: Rules,
    masks: Masks,
    view: View,
    given: Floats,
    stack: Floats,
    wanted: Bools,
    best: Floats,
) -> None:
    """Check the given points (θ, φ, order) or, with none, the grid; the grid marks in ``wanted``
    the boundary searches that might find a better point."""
    everyone, depth = (1 << len(best)) - 1, 0
    for row in range(len(given)):
        check(rules, masks, view, everyone, given[row, 0], given[row, 1], int(given[row, 2]), best)
    for quarter in range(2 * rules.sides if view.rings and not len(given) else 0):
        stack[depth, 0], stack[depth, 1], stack[depth, 4] = 1, view.rings, everyone
        stack[depth, 2], stack[depth, 3] = 90 * quarter - 90, 90 * quarter
        depth += 1
    ring_deg, span_deg = view.widest_deg / max(view.rings, 1), 180.0 * rules.sides
    while depth:
        depth -= 1
        cell = stack[depth]
        inner, outer, first, last = int(cell[0]), int(cell[1]), cell[2], cell[3]
        at = probe(view, needs_x(rules), (first + last) / 2, ring_deg * (inner + outer) / 2)
        extent = _extent(view, ring_deg * inner / DEG, ring_deg * outer / DEG, (last - first) / DEG)
        live, roots = _survivors(rules, masks, view, at, extent, int(cell[4]), best)
        if not live:
            continue
        around = (last - first) / span_deg * max(16.0, math.tau * outer)
        if (outer - inner + 1) * around > _LEAF_POINTS:
            other = stack[depth + 1]
            other[0], other[1], other[2], other[3] = inner, outer, first, last
            cell[4] = other[4] = live
            if outer > inner and outer - inner + 1 > (last - first) / DEG * outer:
                cell[1], other[0] = (inner + outer) // 2, (inner + outer) // 2 + 1
            else:
                cell[3] = other[2] = (first + last) / 2
            depth += 2
            continue
        for ring in range(inner, outer + 1):
            for sign in range(3):
                wanted[ring, 3 * (first >= 90) + sign] |= (roots >> sign & 1) == 1
            steps, phi = max(16, math.ceil(math.tau * ring)), view.widest_deg * ring / view.rings
            for slot in range(
                math.ceil((first + 90) / span_deg * steps),
                math.floor((last + 90) / span_deg * steps) + 1,
            ):
                theta = span_deg * slot / steps - 90
                check(rules, masks, view, live, theta, phi, ring * SLOTS_PER_RING + slot, best)
