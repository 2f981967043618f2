"""The height at which a ground track repeats, under the orbit model of D6.3.6."""

import math
from dataclasses import replace

from reference_engine.basics.constants import EARTH_RATE_DEG_S
from reference_engine.filed.model import Orbit
from reference_engine.physics.orbits import j2_rates, point_mass_rate_rad_s

LOWEST_KM, HIGHEST_KM = 100.0, 100_000.0
_HALVINGS = 50  # of that range, which leaves far less than a millimetre


def turns_per_s(orbit: Orbit) -> tuple[float, float]:
    """Of the satellite from node to node, and of the Earth under the plane.

    An ellipse on the equator has no node, and its perigee cannot be held. It repeats only if its
    perigee returns over the same place, so both are counted from the perigee.
    """
    rates = j2_rates(orbit)
    along, node = rates.mean + rates.perigee, rates.node
    if orbit.e and not orbit.top_latitude_deg:
        along = rates.mean
        node += rates.perigee * math.cos(math.radians(orbit.inclination_deg))
    elif orbit.precession_deg_s is not None:  # case 3 is a point mass whose node is steered
        along, node = point_mass_rate_rad_s(orbit), math.radians(orbit.precession_deg_s)
    return along / math.tau, (math.radians(EARTH_RATE_DEG_S) - node) / math.tau


def closed(shape: Orbit, orbits: int, days: int, *, circular: bool) -> Orbit | None:
    """The orbit that makes so many turns while the Earth makes ``days`` under its plane.

    It is ``shape`` at another height or, if it is not circular, with another apogee. None if there
    is no such height. The period is filed in whole seconds, and the satellite is the faster of the
    two, so the height is the one that brings the satellite round in that rounded period.
    """

    def at(height_km: float) -> Orbit:
        perigee_km = height_km if circular else shape.perigee_km
        return replace(shape, apogee_km=height_km, perigee_km=perigee_km)

    def height_km(period_s: float | None) -> float | None:
        def too_fast(trial_km: float) -> bool:
            along, earth = turns_per_s(at(trial_km))
            return along * (period_s or days / earth) > orbits

        low, high = LOWEST_KM if circular else shape.perigee_km, HIGHEST_KM
        if not too_fast(low) or too_fast(high):
            return None
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if too_fast(middle) else (low, middle)
        return low

    if (exact_km := height_km(None)) is None:
        return None
    period_s = float(round(days / turns_per_s(at(exact_km))[1]))
    return replace(at(round(height_km(period_s) or exact_km, 3)), repeat_s=period_s)
