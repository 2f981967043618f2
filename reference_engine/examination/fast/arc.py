"""α and X (D6.4.4), in the frame where the observer is at longitude 0.

With t = tan(θ/2) for the arc's longitude θ, the condition of D6.4.4.4 becomes

    q(t) = q4·t⁴ + q3·t³ + q1·t + q0 = 0,

without the squaring that doubles its roots. The arc nears the line of sight where q > 0. Taking
the line to the east makes q4 ≤ 0 ≤ q0 and puts the answer at t ≥ 0. By Descartes' rule there is
then one positive root, unless q3 > 0 > q1, which happens only around the celestial pole.
"""

import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.fast.jit import inline, kernel, part
from reference_engine.examination.fast.maths import DEG, angle_deg, atan2
from reference_engine.physics.geometry import MERIDIAN_TIE, dot, local_axes

Vector = tuple[float, float, float]

EARTH = EARTH_RADIUS_KM / GSO_RADIUS_KM  # the radius of the Earth, in units of that of the arc
WHOLE_ARC = 1e12  # the t of an end that is half a turn away


class Quartic(NamedTuple):
    q4: float
    q3: float
    q1: float
    q0: float


@inline
def quartic(p: float, z: float, dx: float, dy: float, dz: float) -> Quartic:
    """For an observer at (p, 0, z), in units of the arc's radius, who looks along d."""
    e = 1 + p * p + z * z
    odd = p * (dx * p + dz * z) - dx * e
    return Quartic(-dy * (e + 2 * p), 2 * (odd - p * dx), 2 * (odd + p * dx), dy * (e - 2 * p))


@inline
def value(q: Quartic, t: float) -> float:
    return (q.q4 * t + q.q3) * (t * t * t) + (q.q1 * t + q.q0)


@inline
def slope(q: Quartic, t: float) -> float:
    return (4 * q.q4 * t + 3 * q.q3) * (t * t) + q.q1


@inline
def first_guess(p: float, dx: float, dy: float) -> float:
    """The arc point at the hour angle of the line."""
    level = max(dx * dx + dy * dy, 1e-300)
    reach = math.sqrt(max(level - p * p * dy * dy, 0.0)) - p * dx
    return reach * dy / max(level * (1 + p) + reach * dx, 1e-300)


@inline
def arc_point(t: float) -> tuple[float, float]:
    """cos θ and sin θ."""
    scale = 1 / (1 + t * t)
    return (1 - t * t) * scale, 2 * t * scale


@inline
def station_end(p: float) -> float:
    """The t at which the arc sets for a station (D6.4.4.2)."""
    return math.sqrt(max(p - EARTH * EARTH, 0.0) / (p + EARTH * EARTH))


@part
def _root(q: Quartic, low: float, high: float, t: float) -> float:
    """Where q falls through zero, by Newton's method kept within a bracket."""
    for _ in range(200):
        if not low <= t <= high:
            t = 0.5 * (low + high)
        height, falling = value(q, t), slope(q, t)
        if height > 0:
            low = t
        else:
            high = t
        step = height / falling if falling < 0 else math.inf
        if abs(step) < 1e-9 * (1 + t):
            return t - step
        if high - low < 1e-15:
            break
        t -= step
    return low


@part
def _turn(q: Quartic, falling: float, rising: float) -> float:
    """Where the slope of q changes sign, between a point of each kind."""
    for _ in range(100):
        middle = 0.5 * (falling + rising)
        if slope(q, middle) < 0:
            falling = middle
        else:
            rising = middle
    return rising


@part
def _closeness(p: float, z: float, dx: float, dy: float, dz: float, t: float) -> float:
    cos, sin = arc_point(t)
    return (dx * (cos - p) + dy * sin - dz * z) / math.sqrt((cos - p) ** 2 + sin * sin + z * z)


@part
def nearest(p: float, z: float, dx: float, dy: float, dz: float, end: float) -> float:
    """The t in [0, end] of the arc point that appears nearest a unit vector with dy ≥ 0."""
    q = quartic(p, z, dx, dy, dz)
    low = 0.0
    near = -1.0
    if q.q3 > 0 > q.q1:  # q falls, may rise about its one inflection, and falls again
        bend = min(end, -q.q3 / (2 * q.q4)) if q.q4 < 0 else end
        if slope(q, bend) > 0:
            trough = _turn(q, 0.0, bend)
            crest = end if slope(q, end) >= 0 else _turn(q, end, bend)
            if value(q, trough) < 0 < value(q, crest):
                near, low = _root(q, 0.0, trough, 0.0), crest
    far = end if value(q, end) >= 0 else _root(q, low, end, first_guess(p, dx, dy))
    if near >= 0 and _closeness(p, z, dx, dy, dz, near) > _closeness(p, z, dx, dy, dz, far):
        return near
    return far


@inline
def sign(p: float, z: float, dx: float, dy: float, dz: float) -> float:
    """Of α and X, for a station at (p, 0, z) in units of the arc's radius (D6.4.4.1)."""
    x, y = p * dz - z * dx, z * dy
    inside = (z * dz < 0) & (x * x + y * y < dz * dz)
    south = dz <= 0 if z == 0 else inside == (z > 0)
    return 1.0 if south else -1.0


@inline
def angle_to(p: float, z: float, line: Vector, t: float) -> float:
    """The unsigned angle, in degrees, between the line and the answer t."""
    scale = 1 + t * t  # the line to the arc point is this much too long, which saves a division
    return angle_deg(line[0], abs(line[1]), line[2], 2 - scale - p * scale, 2 * t, -z * scale)


@inline
def delta_long_of(t: float, dy: float, sat_x: float, sat_y: float) -> tuple[float, float]:
    """ΔLong of the answer t, and t with its sign. A tie takes the positive ΔLong."""
    tie = abs(dy) < MERIDIAN_TIE
    t = -t if (sat_x < 0 if tie else dy < 0) else t
    cos, sin = 1 - t * t, 2 * t
    delta_long = DEG * atan2(sin * sat_x - cos * sat_y, cos * sat_x + sin * sat_y)
    return abs(delta_long) if tie else delta_long, t


@part
def alpha(
    p: float, z: float, line: Vector, sat_x: float, sat_y: float
) -> tuple[float, float, float]:
    """α and ΔLong in degrees, and the t of the arc point. The satellite is at (x, y, ...)."""
    dx, dy, dz = line
    t = nearest(p, z, dx, abs(dy), dz, station_end(p))
    delta_long, signed_t = delta_long_of(t, dy, sat_x, sat_y)
    return sign(p, z, dx, dy, dz) * angle_to(p, z, line, t), delta_long, signed_t


@inline
def from_satellite(line: Vector, satellite_km: Vector) -> tuple[float, float, Vector]:
    """The satellite's p and z, and the line, in the frame where the satellite is at longitude 0."""
    x, y, z = satellite_km
    across = max(math.sqrt(x * x + y * y), 1e-300)
    cos, sin = x / across, y / across
    turned = (line[0] * cos + line[1] * sin, line[1] * cos - line[0] * sin, line[2])
    return across * (1 / GSO_RADIUS_KM), z * (1 / GSO_RADIUS_KM), turned


@inline
def satellite_end(p: float, z: float) -> float:
    """The t at which the arc sets for a satellite."""
    horizon = math.sqrt(max(p * p + z * z - EARTH * EARTH, 0.0))
    p_cos = EARTH * EARTH - horizon * math.sqrt(1 - EARTH * EARTH)
    return math.sqrt(max(p - p_cos, 0.0) / (p + p_cos)) if p_cos > -p else WHOLE_ARC


@part
def x_angle(line: Vector, satellite_km: Vector) -> tuple[float, float]:
    """Unsigned X and its ΔLong, in degrees. Any longitude may be the frame's zero."""
    p, z, turned = from_satellite(line, satellite_km)
    t = nearest(p, z, turned[0], abs(turned[1]), turned[2], satellite_end(p, z))
    delta_long, _ = delta_long_of(t, turned[1], 1.0, 0.0)
    return angle_to(p, z, turned, t), delta_long


@inline
def _halley(q: Quartic, t: float) -> tuple[float, bool]:
    """A step of Halley's method, and whether it ends within rounding of a point where q falls
    through zero: the error left is under the cube of the ratio that is tested."""
    height, falling, bend = value(q, t), slope(q, t), (6 * q.q4 * t + 3 * q.q3) * t
    step = height * falling / max(falling * falling - height * bend, 1e-30)
    scale = abs(falling) + abs(bend) + abs(q.q3) + abs(q.q4) * (1 + t)
    return step, (falling < 0) & (abs(height) * scale < 1e-4 * falling * falling)


class Lookouts(NamedTuple):
    """Observers, the t at which the arc sets for each, and their lines of sight."""

    p: Floats
    z: Floats
    end: Floats
    dx: Floats
    dy: Floats
    dz: Floats


@part
def nearest_of_tile(lookouts: Lookouts, ts: Floats, angles_deg: Floats) -> None:
    """The answer t of each, and the unsigned angle to it. Each loop is simple enough to vectorise,
    except that which takes up the few that Halley's method left in doubt."""
    p, z, end, dx, dy, dz = lookouts
    size = len(ts)
    for i in range(size):
        ts[i] = min(first_guess(p[i], dx[i], abs(dy[i])), end[i])
    for i in range(size):
        step, _ = _halley(quartic(p[i], z[i], dx[i], abs(dy[i]), dz[i]), ts[i])
        ts[i] = min(max(ts[i] - step, 0.0), end[i])
    doubts = 0
    for i in range(size):
        q = quartic(p[i], z[i], dx[i], abs(dy[i]), dz[i])
        step, near = _halley(q, ts[i])
        settled = max(ts[i] - step, 0.0) if near else -1.0
        single = end[i] if value(q, end[i]) >= 0 else settled
        ts[i] = -1.0 if (q.q3 > 0) & (q.q1 < 0) else single
        doubts += ts[i] < 0
    for i in range(size if doubts else 0):
        if ts[i] < 0:
            ts[i] = nearest(p[i], z[i], dx[i], abs(dy[i]), dz[i], end[i])
    for i in range(size):
        angles_deg[i] = angle_to(p[i], z[i], (dx[i], dy[i], dz[i]), ts[i])


@kernel
def _nearest_of_each(
    ps: Floats, zs: Floats, dxs: Floats, dys: Floats, dzs: Floats, spans: Floats, thetas: Floats
) -> None:
    for i in range(len(thetas)):
        dy, end = dys[i], min(math.tan(spans[i] / 2), WHOLE_ARC)
        t = nearest(ps[i], zs[i], dxs[i], abs(dy), dzs[i], end)
        thetas[i] = math.copysign(2 * math.atan(t), dy)


def nearest_on_circle_rad(
    observer: Floats, line: Floats, radius_km: Numbers, z_km: Numbers, half_span_rad: Numbers
) -> Floats:
    """The compiled twin of :func:`reference_engine.physics.geometry.nearest_on_circle_rad`."""
    east, _, _ = local_axes(observer)
    outward = np.cross(east, [0.0, 0.0, 1.0])
    columns = np.broadcast_arrays(
        dot(observer, outward) / radius_km,
        (observer[..., 2] - z_km) / radius_km,
        dot(line, outward),
        dot(line, east),
        line[..., 2],
        half_span_rad,
    )
    ps, zs, dxs, dys, dzs, spans = np.stack(columns).reshape(len(columns), -1)
    thetas = np.empty(columns[0].shape)
    _nearest_of_each(ps, zs, dxs, dys, dzs, spans, thetas.reshape(-1))
    return thetas
