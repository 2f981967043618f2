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
from reference_engine.examination.fast.maths import (
    DEG,
    Range,
    angle_deg,
    asin,
    atan2,
    cos_of,
    sin_cos,
    sin_of,
)
from reference_engine.examination.fast.patches import unsigned
from reference_engine.examination.fast.search_points import (
    AT_ARC,
    AT_MINUS_EDGE,
    AT_PLUS_EDGE,
    BIN,
    CO_FREQ_EDGES,
    ELEVATION_EDGES,
    ELEVATIONS,
    EXCLUSION,
    POINT_ORDER,
    POINT_PHI,
    POINT_THETA,
    ROOTS_PER_SIDE,
    SIN_ARC_ELEVATION,
    SPIN,
    TOLERANCE_DEG,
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
_SLACK_DB, _SLACK_DEG = 1e-6, 1e-3  # against rounding
_ANY = Range(-180.0, 180.0)

# The columns of a cell that waits on the stack: its rings, its range of θ, and a bit for each
# victim that it may still serve.
STACK_COLUMNS = 5
_INNER, _OUTER, _FIRST_DEG, _LAST_DEG, _LIVE = range(STACK_COLUMNS)
MOST_VICTIMS = 53  # in one sweep: the bits that a floating-point number holds exactly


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
    half_sin = sin_of(theta_span / 4)
    return Extent(
        _corner((outer - inner) / 2, mid_sin * far_sin, half_sin),
        _corner(max(far_psi - mid_psi, mid_psi - near_psi), mid_sin_psi * far_sin_psi, half_sin),
        longest_km,
        90 - DEG * (inner + near_psi),
    )


@inline
def _arc_end(lat_deg: float) -> float:
    """The longitude, from a station's own, at which the arc sets."""
    return 2 * DEG * atan2(arc.station_end(EARTH * cos_of(lat_deg / DEG)), 1.0)


@part
def _alpha_range(at: Probe, extent: Extent, lats: Range) -> tuple[Range, float]:
    """Bounds on α, and how far the longitude of its arc point can move.

    α moves by no more than the line of sight, the parallax of the arc, and the arc's ends.
    """
    nearest_km = GSO_RADIUS_KM - EARTH_RADIUS_KM
    blur = DEG * (extent.ray + extent.ground * EARTH_RADIUS_KM / nearest_km)
    here = _arc_end(at.lat_deg)
    ends_move = spread_deg(extent.ground, at.cos_lat) + max(
        _arc_end(lats.low) - here, here - _arc_end(lats.high)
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
        return Range(-most, most)
    return Range(least, most) if centre > 0 else Range(-most, -least)


@part
def _survivors(
    rules: Rules, masks: Masks, view: View, at: Probe, extent: Extent, live: int, best: Floats
) -> tuple[int, int]:
    """The victims for which the cell may hold a better point, and the roots that it may hold,
    each as bits."""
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
            at, extent, Range(max(abs(at.lat_deg) - reach, 0.0), abs(at.lat_deg) + reach)
        )
    ray_deg = DEG * extent.ray
    xs = Range(abs(at.x_angle) - ray_deg, abs(at.x_angle) + ray_deg)  # its sign is that of α
    xs = Range(xs.low if alphas.low > 0 else -xs.high, -xs.low if alphas.high < 0 else xs.high)
    b, c = mask_angles_deg(rules.mask_kind, at)
    bs, cs = xs, _ANY
    if rules.mask_kind == ALPHA_MASK:
        bs, cs = alphas, circular_range(c, arc_moves, -180.0)
    elif rules.mask_kind == AZIMUTH_MASK:
        _, _, northward = at.local
        across = spread_deg(extent.ray, math.sqrt(1 - northward**2))
        bs, cs = Range(b - across, b + across), Range(c - ray_deg, c + ray_deg)
    pfd_db = pfd_range(masks, view.table, bs, cs).high

    # Not from south to north only: a boundary search also tries points where no station may be.
    zones = line_range(lines, EXCLUSION, at.lat_deg - reach, at.lat_deg + reach)
    angles = xs if rules.zone_in_x else alphas
    lowest_deg = 90.0
    for row in range(
        int(step_value(lines, ELEVATION_EDGES, south)),
        int(step_value(lines, ELEVATION_EDGES, north)) + 1,
    ):
        lowest_deg = min(lowest_deg, line_range(lines, ELEVATIONS + row, 0.0, 360.0).low)
    may_operate = (
        unsigned(angles).high + _SLACK_DEG >= zones.low
        and extent.highest_deg + _SLACK_DEG >= lowest_deg
    )
    least_lat, most_lat = unsigned(Range(south, north))
    cos_least = cos_of(least_lat / DEG)
    sin_arc = (cos_least - EARTH) / math.sqrt(1 + EARTH * EARTH - 2 * EARTH * cos_least) + 1e-9
    by_latitude_db = latitude_limit_db(min(most_lat, 63.75) if least_lat <= 63.75 else most_lat)
    across, speed = sweep_rate(view, at)
    slowest = (
        across - speed * extent.ray - SPIN * EARTH_RADIUS_KM * extent.ground
    ) / extent.longest_km
    near, far = unsigned(alphas)
    for victim in range(len(best)):
        if not live >> victim & 1:
            continue
        pattern = rules.patterns[victim]
        gain_dbi = gain.gain_range_dbi(pattern, near, far, gain.ANY_PLANE).high + _SLACK_DB
        margin_db = (
            pfd_db + gain_dbi - gain.peak_dbi(pattern) - threshold_db(rules, victim, by_latitude_db)
        )
        level = np.floor(10 * margin_db + BIN_ROUNDING)
        beaten = level < best[victim, BIN] or (
            level == best[victim, BIN]
            and slowest * VELOCITY_STEPS_PER_RAD_S > best[victim, VELOCITY] + 1
        )
        if not beaten and not (may_operate and sin_arc >= rules.victims[victim, SIN_ARC_ELEVATION]):
            at_zone_dbi = gain.gain_range_dbi(pattern, zones.low, zones.high, Range(0.0, 0.0)).low
            if rules.zone_counts:
                beaten = unsigned(angles).low - _SLACK_DEG >= zones.high
            else:
                beaten = gain_dbi < min(gain.peak_dbi(pattern) - 30, at_zone_dbi)
        live ^= beaten << victim
    low, high = angles.low - _SLACK_DEG, angles.high + _SLACK_DEG
    at_arc = low <= 0 <= high
    at_plus = low <= zones.high and high >= zones.low
    at_minus = low <= -zones.low and high >= -zones.high
    return live, at_arc << AT_ARC | at_plus << AT_PLUS_EDGE | at_minus << AT_MINUS_EDGE


@inline
def _put(cell: Floats, inner: int, outer: int, first: float, last: float, live: int) -> None:
    cell[_INNER], cell[_OUTER], cell[_LIVE] = inner, outer, live
    cell[_FIRST_DEG], cell[_LAST_DEG] = first, last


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
    """Check the given points or, with none, the grid; the grid marks in ``wanted``
    the boundary searches that might find a better point."""
    everyone, depth = (1 << len(best)) - 1, 0
    for row in range(len(given)):
        theta, phi = given[row, POINT_THETA], given[row, POINT_PHI]
        check(rules, masks, view, everyone, theta, phi, int(given[row, POINT_ORDER]), best)
    for quarter in range(2 * rules.sides if view.rings and not len(given) else 0):
        _put(stack[depth], 1, view.rings, 90.0 * quarter - 90, 90.0 * quarter, everyone)
        depth += 1
    ring_deg, span_deg = view.widest_deg / max(view.rings, 1), 180.0 * rules.sides
    while depth:
        depth -= 1
        cell = stack[depth]
        inner, outer = int(cell[_INNER]), int(cell[_OUTER])
        first, last = cell[_FIRST_DEG], cell[_LAST_DEG]
        at = probe(view, needs_x(rules), (first + last) / 2, ring_deg * (inner + outer) / 2)
        # With a root, the widened cell holds the other end of the bracket that found it.
        widened = (last - first + 2 * TOLERANCE_DEG) / DEG
        extent = _extent(view, ring_deg * inner / DEG, ring_deg * outer / DEG, widened)
        live, roots = _survivors(rules, masks, view, at, extent, int(cell[_LIVE]), best)
        if not live:
            continue
        around = (last - first) / span_deg * max(16.0, math.tau * outer)
        if (outer - inner + 1) * around > _LEAF_POINTS:
            if outer > inner and outer - inner + 1 > (last - first) / DEG * outer:
                middle = (inner + outer) // 2
                _put(stack[depth], inner, middle, first, last, live)
                _put(stack[depth + 1], middle + 1, outer, first, last, live)
            else:
                _put(stack[depth], inner, outer, first, (first + last) / 2, live)
                _put(stack[depth + 1], inner, outer, (first + last) / 2, last, live)
            depth += 2
            continue
        for ring in range(inner, outer + 1):
            for root in range(ROOTS_PER_SIDE):
                wanted[ring, ROOTS_PER_SIDE * (first >= 90) + root] |= (roots >> root & 1) == 1
            steps, phi = max(16, math.ceil(math.tau * ring)), view.widest_deg * ring / view.rings
            for slot in range(
                math.ceil((first + 90) / span_deg * steps),
                math.floor((last + 90) / span_deg * steps) + 1,
            ):
                theta = span_deg * slot / steps - 90
                check(rules, masks, view, live, theta, phi, ring * SLOTS_PER_RING + slot, best)
