"""Single points of the downlink search (D3.1.2): WCGD_CheckCase and the boundary searches."""

import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM, EARTH_RATE_DEG_S
from reference_engine.examination.fast import arc, gain
from reference_engine.examination.fast.arc import EARTH, Vector
from reference_engine.examination.fast.jit import inline, kernel, part
from reference_engine.examination.fast.maths import DEG, asin, atan2, sin_cos
from reference_engine.examination.fast.site import azimuth_deg
from reference_engine.examination.fast.tables import (
    AZIMUTH_MASK,
    X_MASK,
    Lines,
    Masks,
    first_not_below,
    line_at,
    pfd_at,
)
from reference_engine.examination.search.common import (
    BIN_ROUNDING,
    ROOT_TOLERANCE_RAD,
    VELOCITY_STEPS_PER_RAD_S,
)
from reference_engine.examination.search.downlink import (
    FIRST_ROOT_SLOT,
    HIGHEST_STATION_DEG,
    ROOT_MARGIN_DEG,
    SLOTS_PER_RING,
)

SPIN = math.radians(EARTH_RATE_DEG_S)
TOLERANCE_DEG = math.degrees(ROOT_TOLERANCE_RAD)

# The rows of Rules.lines. MIN_ELEV comes last, with a row for each of its latitudes.
EXCLUSION, CO_FREQ_EDGES, ELEVATION_EDGES, ELEVATIONS = range(4)
# The columns of Rules.victims: levels are in the base bandwidth.
LIMIT_DB, LATITUDE_DEPENDENT, SIN_ARC_ELEVATION = range(3)
# The columns of a victim's best candidate.
BEST_COLUMNS = 5
BIN, VELOCITY, ORDER, THETA, PHI = range(BEST_COLUMNS)
# The columns of a point to be checked.
POINT_COLUMNS = 3
POINT_THETA, POINT_PHI, POINT_ORDER = range(POINT_COLUMNS)
# The boundary searches on each side of a ring: for the angles 0, +α0 and -α0.
ROOTS_PER_SIDE = 3
AT_ARC, AT_PLUS_EDGE, AT_MINUS_EDGE = range(ROOTS_PER_SIDE)


class Rules(NamedTuple):
    """What holds for one source at every latitude.

    A row of edges pairs the highest latitude of each entry with the entry.
    """

    lines: Lines
    patterns: Floats
    victims: Floats
    lat_min: float
    lat_max: float
    zone_in_x: bool
    mask_kind: int
    sides: int
    zone_counts: bool


class View(NamedTuple):
    """The satellite at one latitude."""

    radius: float
    cos_lat: float
    sin_lat: float
    vx: float
    vy: float
    vz: float
    widest_deg: float
    rings: int
    table: int
    order: float  # of its first point


class Probe(NamedTuple):
    """A station. Vectors are in the frame where it is at longitude 0, unless they say otherwise."""

    lat_deg: float
    cos_lat: float
    sin_lat: float
    cos_lon: float
    sin_lon: float
    line: Vector
    distance: float
    alpha: float
    delta_long: float
    t: float
    x_angle: float  # and its ΔLong; only where a mask or the zone needs them
    x_delta_long: float
    local: Vector  # the ray at the satellite: east, down, north


@inline
def step_value(lines: Lines, row: int, lat_deg: float) -> float:
    return float(
        lines.y[first_not_below(lines.x, lines.start[row], lines.start[row + 1] - 1, lat_deg)]
    )


@inline
def latitude_limit_db(lat_deg: float) -> float:
    """The compiled twin of :func:`reference_engine.filed.limits.latitude_limit_db`."""
    return -165.3 if abs(lat_deg) > 63.75 else -160 + 3.4 * min(57.5 - abs(lat_deg), 0.0) / 4


@inline
def threshold_db(rules: Rules, victim: int, by_latitude_db: float) -> float:
    limit_db = float(rules.victims[victim, LIMIT_DB])
    return min(limit_db, by_latitude_db) if rules.victims[victim, LATITUDE_DEPENDENT] else limit_db


@part
def probe(view: View, needs_x: bool, theta_deg: float, phi_deg: float) -> Probe:
    (sin_theta, cos_theta), (sin_phi, down) = sin_cos(theta_deg / DEG), sin_cos(phi_deg / DEG)
    east, north = sin_phi * cos_theta, sin_phi * sin_theta
    ray_x, ray_z = (
        -north * view.sin_lat - down * view.cos_lat,
        north * view.cos_lat - down * view.sin_lat,
    )
    distance = view.radius * down - math.sqrt(
        max(EARTH_RADIUS_KM**2 - (view.radius * sin_phi) ** 2, 0.0)
    )
    sat_x, sat_z = view.radius * view.cos_lat, view.radius * view.sin_lat
    x, y, z = sat_x + distance * ray_x, distance * east, sat_z + distance * ray_z
    across = max(math.sqrt(x * x + y * y), 1e-300)
    cos_lon, sin_lon, cos_lat, sin_lat = (
        x / across,
        y / across,
        across / EARTH_RADIUS_KM,
        z / EARTH_RADIUS_KM,
    )
    line = (-ray_x * cos_lon - east * sin_lon, ray_x * sin_lon - east * cos_lon, -ray_z)
    alpha, delta_long, t = arc.alpha(EARTH * cos_lat, EARTH * sin_lat, line, cos_lon, -sin_lon)
    x_angle = x_delta_long = 0.0
    if needs_x:
        x_angle, x_delta_long = arc.x_angle((-ray_x, -east, -ray_z), (sat_x, 0.0, sat_z))
    return Probe(
        DEG * atan2(z, across),
        cos_lat,
        sin_lat,
        cos_lon,
        sin_lon,
        line,
        distance,
        alpha,
        delta_long,
        t,
        math.copysign(x_angle, alpha),
        x_delta_long,
        (east, down, north),
    )


@inline
def needs_x(rules: Rules) -> bool:
    return rules.zone_in_x or rules.mask_kind == X_MASK


@inline
def mask_angles_deg(kind: int, at: Probe) -> tuple[float, float]:
    if kind == AZIMUTH_MASK:
        east, down, north = at.local
        return DEG * atan2(east, down), DEG * asin(north)
    return (at.x_angle, at.x_delta_long) if kind == X_MASK else (at.alpha, at.delta_long)


@part
def sweep_rate(view: View, at: Probe) -> tuple[float, float]:
    """The satellite's speed across the line of sight, and its whole speed, against the station."""
    vx = view.vx * at.cos_lon + view.vy * at.sin_lon
    vy = view.vy * at.cos_lon - view.vx * at.sin_lon - SPIN * EARTH_RADIUS_KM * at.cos_lat
    x, y, z = at.line
    across2 = (y * view.vz - z * vy) ** 2 + (z * vx - x * view.vz) ** 2 + (x * vy - y * vx) ** 2
    return math.sqrt(across2), math.sqrt(vx * vx + vy * vy + view.vz**2)


@part
def _high_enough(lines: Lines, at: Probe) -> bool:
    row = ELEVATIONS + int(step_value(lines, ELEVATION_EDGES, at.lat_deg))
    north = at.line[2] * at.cos_lat - at.line[0] * at.sin_lat
    up = at.line[0] * at.cos_lat + at.line[2] * at.sin_lat
    elevation_deg = DEG * atan2(up, math.sqrt(north * north + at.line[1] ** 2))
    return elevation_deg >= line_at(lines, row, azimuth_deg(at.cos_lat, at.sin_lat, at.line))


@part
def check(
    rules: Rules,
    masks: Masks,
    view: View,
    live: int,
    theta: float,
    phi: float,
    order: int,
    best: Floats,
) -> None:
    """WCGD_CheckCase, for the victims whose bits are set in ``live``."""
    at = probe(view, needs_x(rules), theta, phi)
    lat, lines = at.lat_deg, rules.lines
    if abs(lat) > HIGHEST_STATION_DEG or not rules.lat_min <= lat <= rules.lat_max:
        return
    if step_value(lines, CO_FREQ_EDGES, lat) <= 0:
        return
    b, c = mask_angles_deg(rules.mask_kind, at)
    pfd_db = pfd_at(masks, view.table, b, c)
    by_latitude_db = latitude_limit_db(lat)
    angle, log_angle = abs(at.alpha), gain.log_angle(abs(at.alpha))
    cos, sin = arc.arc_point(at.t)
    to_arc = (cos - EARTH * at.cos_lat, sin, -EARTH * at.sin_lat)
    reach = math.sqrt(to_arc[0] ** 2 + sin * sin + to_arc[2] ** 2)
    forward = (to_arc[0] / reach, sin / reach, to_arc[2] / reach)
    across, _ = sweep_rate(view, at)
    velocity = np.rint(across / at.distance * VELOCITY_STEPS_PER_RAD_S)
    for victim in range(len(best)):
        if not live >> victim & 1:
            continue
        pattern, held = rules.patterns[victim], best[victim]
        if gain.in_back_lobe(pattern, angle):
            plane_deg = gain.plane_angle_deg((at.cos_lat, 0.0, at.sin_lat), forward, at.line)
            gain_dbi = gain.back_lobe_dbi(angle, plane_deg)
        else:
            gain_dbi = gain.round_gain_dbi(pattern, angle, log_angle)
        margin_db = (
            pfd_db + gain_dbi - gain.peak_dbi(pattern) - threshold_db(rules, victim, by_latitude_db)
        )
        level = np.floor(10 * margin_db + BIN_ROUNDING)
        slower = velocity < held[VELOCITY] or (
            velocity == held[VELOCITY] and view.order + order < held[ORDER]
        )
        if level < held[BIN] or (level == held[BIN] and not slower):
            continue
        zone_deg = line_at(lines, EXCLUSION, lat)
        outside = abs(at.x_angle if rules.zone_in_x else angle) >= zone_deg
        operating = (
            outside
            and forward[0] * at.cos_lat + forward[2] * at.sin_lat
            >= rules.victims[victim, SIN_ARC_ELEVATION]
            and _high_enough(lines, at)
        )
        if gain.in_back_lobe(pattern, zone_deg):
            at_zone_dbi = gain.back_lobe_dbi(zone_deg, 0.0)
        else:
            at_zone_dbi = gain.round_gain_dbi(pattern, zone_deg, gain.log_angle(zone_deg))
        high_gain = gain_dbi > min(gain.peak_dbi(pattern) - 30, at_zone_dbi)
        if operating or (not outside if rules.zone_counts else high_gain):
            held[BIN], held[VELOCITY], held[ORDER] = level, velocity, view.order + order
            held[THETA], held[PHI] = theta, phi


@kernel
def past(rules: Rules, view: View, sign: int, theta: float, ring: int) -> tuple[bool, float]:
    """Whether α is beyond sign·α0, and φ: on a ring or, past the last, at ε0."""
    phi = view.widest_deg * min(ring, view.rings) / max(view.rings, 1)
    at = probe(view, rules.zone_in_x, theta, phi)
    if ring > view.rings and not _high_enough(rules.lines, at):  # WCGD_CalcPhiFromThetaElev
        phi, beyond = 0.0, phi
        while beyond - phi > TOLERANCE_DEG:
            middle = (phi + beyond) / 2
            if _high_enough(rules.lines, probe(view, rules.zone_in_x, theta, middle)):
                phi = middle
            else:
                beyond = middle
        at = probe(view, rules.zone_in_x, theta, phi)
    angle = at.x_angle if rules.zone_in_x else at.alpha
    excess = sign * angle - line_at(rules.lines, EXCLUSION, at.lat_deg) if sign else angle
    return excess > ROOT_MARGIN_DEG, phi


@kernel
def find_roots(rules: Rules, view: View, wanted: Bools, found: Floats) -> int:
    """WCGD_CheckAlphaPhiCase and WCGD_CheckAlphaElevCase, wherever ``wanted[ring, slot]`` is set.

    Returns the number of points found.
    """
    count = 0
    for ring in range(1, view.rings + 2):
        for slot in range(ROOTS_PER_SIDE * rules.sides):
            if not wanted[ring, slot]:
                continue
            side, root = divmod(slot, ROOTS_PER_SIDE)
            sign, good = -1 if root == AT_MINUS_EDGE else root, 180.0 * side - 90
            bad = good + 180
            at_first, _ = past(rules, view, sign, good, ring)
            at_last, _ = past(rules, view, sign, bad, ring)
            if at_first == at_last:
                continue
            if not at_first:
                good, bad = bad, good
            while abs(good - bad) > TOLERANCE_DEG:
                middle = (good + bad) / 2
                beyond, _ = past(rules, view, sign, middle, ring)
                if beyond:
                    good = middle
                else:
                    bad = middle
            _, phi = past(rules, view, sign, good, ring)
            found[count, POINT_THETA], found[count, POINT_PHI] = good, phi
            found[count, POINT_ORDER] = ring * SLOTS_PER_RING + FIRST_ROOT_SLOT + slot
            count += 1
    return count
