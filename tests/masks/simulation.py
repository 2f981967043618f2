"""Legal sets of lit beams and their link budgets, written apart from the generator.

Everything here is in Earth-fixed vectors, at any longitude, with the engine's plain geometry. It
knows the patterns "parabolic", "table", "grid" and those of S.1528.
"""

import numpy as np
from scipy.interpolate import interpn
from scipy.spatial.transform import Rotation

from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.physics import geometry as g
from tests.masks import s1528_formulas


def place(orbit, rng):
    """A random position and direction of flight at which the satellite transmits."""
    far = EARTH_RADIUS_KM + (orbit.height_km or orbit.apogee_km)
    near = EARTH_RADIUS_KM + (orbit.height_km or orbit.perigee_km)
    e, perigee_rad = (
        (far - near) / (far + near),
        np.pi / (2 if orbit.apogee_over == "south" else -2),
    )
    while True:
        u = rng.uniform(0, 2 * np.pi)
        radius_km = near * (1 + e) / (1 + e * np.cos(u - perigee_rad))
        if radius_km >= EARTH_RADIUS_KM + (orbit.min_height_km or 0):
            angles = [rng.uniform(-180, 180), orbit.inclination_deg, np.degrees(u)]
            up, ahead, _ = Rotation.from_euler("ZXZ", angles, degrees=True).as_matrix().T
            return radius_km * up, ahead


def hit(satellite, rays):
    """The ground point of each ray, or the point of the limb beside a ray that misses."""
    east, north, up = (g.dot(rays, axis) for axis in g.local_axes(satellite))
    phi = np.degrees(np.arctan2(np.hypot(east, north), -up))
    limb = g.nadir_angle_deg(g.norm(satellite), 1e-4)
    return g.ground_point_km(satellite, np.degrees(np.arctan2(north, east)), np.minimum(phi, limb))


def around(axis, angle_deg, bearing_rad):
    first = g.unit(np.cross(axis, [0.3, 0.5, 0.8]))
    side = np.cos(bearing_rad)[..., None] * first + np.sin(bearing_rad)[..., None] * np.cross(
        axis, first
    )
    angle = np.radians(angle_deg)[..., None]
    return np.cos(angle) * axis + np.sin(angle) * side


def is_legal(payload, satellite, rays):
    rule, centre = payload.avoidance, hit(satellite, rays)
    on_earth = g.angle_between_deg(rays, centre - satellite) < 1e-5
    high = g.station_angles_deg(centre, satellite)[1] >= payload.beams.min_elevation_deg - 1e-6
    if rule.method == "none":
        return on_earth & high
    cell, bearings = centre[None], np.linspace(0, 2 * np.pi, 24, endpoint=False)[:, None]
    if rule.cell_radius_deg:
        cell = hit(satellite, around(rays, np.array(rule.cell_radius_deg), bearings))
    elif rule.cell_radius_km:
        arc_deg = np.degrees(np.array(rule.cell_radius_km) / EARTH_RADIUS_KM)
        cell = EARTH_RADIUS_KM * around(g.unit(centre), arc_deg, bearings)
    angle = (g.x_angle if rule.method == "satellite" else g.alpha)(cell, satellite).angle_deg
    table = np.array(rule.angle_deg_by_latitude or [(0, rule.angle_deg)])
    zone = np.interp(g.latitude_deg(cell), *table.T) - 1e-6
    return on_earth & high & ((angle >= zone).all(axis=0) | (angle <= -zone).all(axis=0))


def power_w(payload, satellite, rays):
    table = np.array(payload.beams.power_dbw_by_elevation or [(0, payload.beams.power_dbw)])
    elevation = g.station_angles_deg(hit(satellite, rays), satellite)[1]
    return 10 ** (np.interp(elevation, *table.T) / 10)


def from_major_axis_rad(payload, satellite, ahead, ray, targets):
    """The angle, about the boresight, from the beam's major axis to each target."""
    antenna, nadir = payload.antenna, -g.unit(satellite)
    if antenna.pattern == "S.1528/1.4":
        shorter_radial = antenna.radial_aperture_m < antenna.transverse_aperture_m
        lie = "radial" if shorter_radial else "transverse"
    else:
        lie = antenna.major_axis or antenna.major_axis_deg or 0
    for each in payload.beams.fixed or ():
        own = ray_of(satellite, ahead, each.azimuth_deg, each.elevation_deg)
        if each.major_axis_deg is not None and np.allclose(own, ray):
            lie = each.major_axis_deg
    if lie == "any":  # whichever way chance has it
        major = np.cross(ray, [0.6, -0.7, 0.2])
    elif lie in ("radial", "transverse"):
        major = np.cross(ray, nadir) if lie == "transverse" else nadir - ray * (ray @ nadir)
    else:
        flat = np.cos(np.radians(lie)) * np.cross(nadir, ahead) + np.sin(np.radians(lie)) * ahead
        major = Rotation.align_vectors([ray], [nadir])[0].apply(flat)
    return np.arctan2(targets @ np.cross(ray, major), targets @ major)


def gains(payload, satellite, ahead, ray, targets):
    """The co-polar and cross-polar gain of one beam towards each target."""
    antenna, nadir = payload.antenna, -g.unit(satellite)
    cos_scan = ray @ nadir
    off = g.angle_between_deg(targets, ray) * (cos_scan if antenna.scan_broadening else 1)
    if antenna.pattern == "parabolic":
        co = np.maximum(
            antenna.peak_dbi - 12 * (off / antenna.beamwidth_deg) ** 2, antenna.floor_dbi
        )
    elif antenna.pattern == "table":
        co = np.interp(off, *np.array(antenna.gain_dbi).T)
    elif antenna.pattern.startswith("S.1528"):
        plane_rad = from_major_axis_rad(payload, satellite, ahead, ray, targets)
        co = s1528_formulas.gain_dbi(antenna, payload.band, off, plane_rad)
    else:
        tilt = Rotation.align_vectors([ray], [nadir])[0]
        a, b = (targets @ tilt.apply(axis) for axis in (np.cross(nadir, ahead), ahead))
        points = np.stack([b, a], axis=-1) * (off / np.maximum(np.hypot(a, b), 1e-30))[:, None]
        axes, grid = (antenna.b_deg, antenna.a_deg), np.array(antenna.gain_dbi)
        co = interpn(axes, grid, points, bounds_error=False, fill_value=antenna.beyond_dbi)
    cross = co - (antenna.cross_isolation_db or 0)
    if antenna.cross_gain_dbi:
        cross = np.interp(off, *np.array(antenna.cross_gain_dbi).T)
    return 10 ** (np.array([co, cross]) / 10) * cos_scan**antenna.scan_loss_exponent


def ray_of(satellite, ahead, azimuth_deg, elevation_deg):
    nadir, az, el = -g.unit(satellite), np.radians(azimuth_deg), np.radians(elevation_deg)
    return (
        np.cos(el) * (np.cos(az) * nadir + np.sin(az) * np.cross(nadir, ahead)) + np.sin(el) * ahead
    )


def light(payload, satellite, ahead, focus, rng):
    """A legal set of (ray, 0 if co-polar or 1, watts), crowded towards one direction."""
    beams = payload.beams
    if beams.fixed:
        colour, hand = rng.choice([b.colour for b in beams.fixed]), rng.choice(["A", "B"])
        own = [b for b in beams.fixed if b.colour == colour]
        rays = np.array([ray_of(satellite, ahead, b.azimuth_deg, b.elevation_deg) for b in own])
        hands = np.array([int(b.polarisation != hand) for b in own])
        offsets = np.array([10 ** (b.power_offset_db / 10) for b in own])
    else:
        rays = around(focus, 30 * rng.random(150) ** 1.5, rng.uniform(0, 2 * np.pi, 150))
        hands, offsets = (rng.random(150) < 0.3).astype(int), 1
    watts, legal = power_w(payload, satellite, rays) * offsets, is_legal(payload, satellite, rays)
    left = np.inf if beams.total_power_dbw is None else 10 ** (beams.total_power_dbw / 10)
    lit = []
    for i in np.argsort(-rays @ focus):
        peers = [ray for ray, hand, _ in lit if hand == hands[i]]
        if not legal[i] or len(peers) == (beams.n_co, beams.n_cross)[hands[i]]:
            continue
        apart = all(
            g.angle_between_deg(rays[i], p) >= (beams.min_separation_deg or 0) for p in peers
        )
        if apart and left > 0 and len(lit) != beams.n_lit:
            lit.append((rays[i], hands[i], min(watts[i], left)))
            left -= watts[i]
    return lit


def eirp_dbw(payload, satellite, ahead, lit, targets):
    total = sum(w * gains(payload, satellite, ahead, ray, targets)[hand] for ray, hand, w in lit)
    if payload.antenna.isoflux:
        height_km = g.norm(satellite) - EARTH_RADIUS_KM
        total = total * (g.norm(hit(satellite, targets) - satellite) / height_km) ** 2
    return 10 * np.log10(total)


def pfd_db(payload, satellite, ahead, lit, ground):
    eirp = eirp_dbw(payload, satellite, ahead, lit, g.unit(ground - satellite))
    return eirp - 10 * np.log10(4 * np.pi * (1000 * g.norm(ground - satellite)) ** 2)


def mask_db(mask, satellite, ground):
    """As the examination reads it."""
    if mask.kind == "azimuth_elevation":
        b, c = g.satellite_angles_deg(satellite, ground)
    else:
        b, c, _ = (g.alpha if mask.kind[0] == "a" else g.x_angle)(ground, satellite)
    return mask.pfd_db(g.latitude_deg(satellite), b, c)


def excesses_db(payload, masks, trials, seed):
    """For each mask, the simulated level less the mask's, at random points of random trials."""
    rng, found = np.random.default_rng(seed), [[] for _ in masks]
    while len(found[0]) < trials:
        satellite, ahead = place(payload.orbit, rng)
        if payload.beams.attitude != "track":
            ahead = g.local_axes(satellite)[1]
        phi = g.nadir_angle_deg(g.norm(satellite), 90 * rng.random(100) ** 1.5)
        anywhere = g.ground_point_km(satellite, rng.uniform(0, 360, 100), phi)
        lit = light(payload, satellite, ahead, g.unit(anywhere[0] - satellite), rng)
        if not lit:
            continue
        near = around(lit[0][0], 15 * rng.random(200) ** 2, rng.uniform(0, 2 * np.pi, 200))
        ground = np.concatenate([anywhere, hit(satellite, near)])
        for mask, excess in zip(masks, found, strict=True):
            if hasattr(mask, "kind"):
                pfd = pfd_db(payload, satellite, ahead, lit, ground)
                excess.append(pfd - mask_db(mask, satellite, ground))
            else:
                sky = np.concatenate([near, g.unit(rng.normal(size=(100, 3)))])
                filed = mask.eirp_db(
                    g.latitude_deg(satellite), g.angle_between_deg(sky, -satellite)
                )
                excess.append(eirp_dbw(payload, satellite, ahead, lit, sky) - filed)
    return [np.concatenate(each) for each in found]
