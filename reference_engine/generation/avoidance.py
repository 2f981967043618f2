"""Arc avoidance: where a beam may point (C2.2)."""

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.generation.kernels import arc_angles_deg
from reference_engine.generation.payload import Avoidance
from reference_engine.generation.sections import look_up
from reference_engine.generation.view import Pose, polar_deg, tilt, unit_vector
from reference_engine.physics import geometry

_COMPASS_DEG = np.array([0.0, 90.0, 180.0, 270.0])


def clearance_deg(rule: Avoidance, pose: Pose, phi_deg: Floats, theta_deg: Floats) -> Floats:
    """By how much a beam pointed this way clears the zone. It may be lit at 0 or more."""
    phi, theta = np.broadcast_arrays(phi_deg, theta_deg)
    if rule.method == "none":
        return np.full(phi.shape, 90.0)

    def seen_from(ground: Floats) -> tuple[Floats, Floats]:
        angle = arc_angles_deg(ground, pose.position_km, rule.method == "satellite")[0]
        latitude = geometry.latitude_deg(ground)
        return angle, look_up(rule.angle_deg, rule.angle_deg_by_latitude, latitude)

    centre = pose.ground_km(phi, theta)
    angle, zone = seen_from(centre)
    if not (rule.cell_radius_deg or rule.cell_radius_km):
        return np.asarray(np.abs(angle) - zone)

    def on_edge(bearing_deg: Floats) -> Floats:
        if rule.cell_radius_deg:
            edge = tilt(unit_vector(rule.cell_radius_deg, bearing_deg), unit_vector(phi, theta))
            ground = pose.ground_km(*polar_deg(edge))
        else:
            arc_deg = np.degrees((rule.cell_radius_km or 0.0) / EARTH_RADIUS_KM)
            east, north, up = np.moveaxis(unit_vector(arc_deg, bearing_deg)[..., None], -2, 0)
            axes = geometry.local_axes(centre)
            ground = EARTH_RADIUS_KM * (east * axes[0] + north * axes[1] + up * axes[2])
        there, zone_there = seen_from(ground)
        # An edge on the other side of the arc counts as negative, unless it got there through 180°.
        same_side = np.where(angle < 0, -there, there)
        return np.asarray(np.where(same_side < -90, -same_side, same_side) - zone_there)

    # Four points of the edge give the slope across the cell; its lowest point lies down that slope.
    east, north, west, south = compass = on_edge(_COMPASS_DEG.reshape(-1, *[1] * phi.ndim))
    lowest = on_edge(np.degrees(np.arctan2(south - north, west - east)))
    clearance = np.min([*compass, lowest, np.abs(angle) - zone], axis=0)
    no_zone = zone == 0  # nothing is nearer the arc than 0°
    return np.asarray(np.where(no_zone, np.maximum(clearance, 0), clearance))
