"""Bounds on the single entry of the downlink, over one ball of the victim's sky.

For a fixed station and mask, a satellite's entry depends on its position alone.
"""

import math
from typing import NamedTuple

from reference_engine.basics.arrays import Floats
from reference_engine.examination.fast import gain, patches
from reference_engine.examination.fast.jit import part
from reference_engine.examination.fast.maths import DEG, Range, atan2, cos_of, sin_of
from reference_engine.examination.fast.patches import ArcRanges, Patch
from reference_engine.examination.fast.site import Site, off_axis_deg, satellite_angles_deg
from reference_engine.examination.fast.tables import (
    ALPHA_MASK,
    X_MASK,
    Lines,
    Masks,
    circular_range,
    pfd_range,
    spread_deg,
    table_at,
)
from reference_engine.examination.fast.track_cells import Ball

SLACK_DB = 1e-3  # more than single precision and the ranking lose


class Shell(NamedTuple):
    """Satellites whose entries are the same function of position."""

    mask: int
    exclusion_deg: float
    threshold_dbi: float  # of the gain set
    zone_counts: bool  # the gain set is the exclusion zone instead


class Victim(NamedTuple):
    site: Site
    elevation: Lines
    pattern: Floats
    masks: Masks


@part
def _gains_dbi(site: Site, pattern: Floats, patch: Patch) -> Range:
    phi, blur_deg, thetas = off_axis_deg(site, patch.line), DEG * patch.blur, gain.ANY_PLANE
    if gain.in_back_lobe(pattern, phi + blur_deg):
        forward = (site.gso_x, site.gso_y, site.gso_z)
        theta = gain.plane_angle_deg((site.cos_lat, 0.0, site.sin_lat), forward, patch.line)
        thetas = circular_range(theta, spread_deg(patch.blur, sin_of(phi / DEG)), 0.0)
    return gain.gain_range_dbi(pattern, max(phi - blur_deg, 0.0), phi + blur_deg, thetas)


@part
def _pfds_db(masks: Masks, mask: int, ball: Ball, patch: Patch, b: Range, c: Range) -> Range:
    """Over every table that the ball's latitudes reach."""
    lat = atan2(ball.z, math.sqrt(ball.x**2 + ball.y**2))
    south = table_at(masks, mask, sin_of(max(lat - patch.moved, -math.pi / 2)))
    north = table_at(masks, mask, sin_of(min(lat + patch.moved, math.pi / 2)))
    least_db, most_db = math.inf, -math.inf
    for table in range(south, north + 1):
        low, high = pfd_range(masks, table, b, c)
        least_db, most_db = min(least_db, low), max(most_db, high)
    return Range(least_db, most_db)


@part
def cell_bounds(victim: Victim, shell: Shell, ball: Ball) -> tuple[float, float]:
    """The ceiling and the floor. The worth of a satellite is its entry, and it counts whatever is
    selected if it is in the gain set."""
    site, kind = victim.site, victim.masks.kind[shell.mask]
    patch = patches.patch_of(site, ball)
    if patch.blur == math.inf:
        return math.inf, -math.inf
    least_dbi, most_dbi = _gains_dbi(site, victim.pattern, patch)
    in_gain_set = not shell.zone_counts and most_dbi > shell.threshold_dbi - SLACK_DB
    if not (in_gain_set or shell.zone_counts) and (
        sin_of(min(patch.elevation + patch.blur, math.pi / 2)) < site.sin_lowest
    ):
        return -math.inf, -math.inf  # most of a wide sky, so it is settled before α is sought

    alphas, t = patches.alpha_of(site, patch)
    xs = ArcRanges(alphas, alphas)
    if site.zone_in_x or kind == X_MASK:
        xs = patches.x_ranges(ball, patch)
    zone = patches.unsigned(alphas)
    if site.zone_in_x:
        zone = Range(max(xs.unsigned.low, 0.0), xs.unsigned.high)
    in_gain_set |= shell.zone_counts and zone.low < shell.exclusion_deg
    some, every = patches.service(site, victim.elevation, patch, zone, shell.exclusion_deg)
    if not (some or in_gain_set):
        return -math.inf, -math.inf
    if in_gain_set and not every:
        return math.inf, -math.inf

    if kind == ALPHA_MASK:
        b, c = alphas, patches.alpha_delta_long(site, ball, patch, t)
    elif kind == X_MASK:  # X has the sign of α
        (least, most), c = xs
        b = Range(least if alphas.low > 0 else -most, -least if alphas.high < 0 else most)
    else:  # the satellite's own axes turn as it moves
        turned = patch.blur + patch.moved + patch.lon_spread_deg / DEG
        az, el = satellite_angles_deg(patch.line, (ball.x, ball.y, ball.z))
        b = circular_range(az, spread_deg(turned, cos_of(el / DEG)), -180.0)
        c = Range(el - DEG * turned, el + DEG * turned)
    least_db, most_db = _pfds_db(victim.masks, shell.mask, ball, patch, b, c)
    peak = gain.peak_dbi(victim.pattern)
    return (
        math.inf if in_gain_set else most_db + most_dbi - peak + SLACK_DB,
        least_db + least_dbi - peak - SLACK_DB if every else -math.inf,
    )
