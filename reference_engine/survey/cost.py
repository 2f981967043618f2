"""What an ordinary run costs, roughly, in seconds of one core.

Budgets rest on this model and not on a clock, so that a result is the same on every machine.
"""

import math
from collections.abc import Sequence
from typing import Any

from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.simulation import Simulation
from reference_engine.filed.model import Satellite
from reference_engine.physics import geometry as geo

_SETTING_UP_S = 0.02
_LOW_GSO_DEG = 25.0
_WINDOWS = 3  # times the cost of a step


def in_view(satellites: Sequence[Satellite]) -> float:
    """How many satellites a station has above its horizon, on average over the Earth."""
    return sum(1 - EARTH_RADIUS_KM / one.orbit.a_km for one in satellites) / 2


def _has_wide_gain_set(simulation: Simulation[Any]) -> bool:
    """Near the horizon, or through a back lobe, it holds much of the sky."""
    where = simulation.geometry
    station_km = geo.position_km(where.lat_deg, where.lon_deg)
    elevation_deg = geo.station_angles_deg(station_km, geo.gso_km(where.gso_lon_deg))[1]
    return simulation.pattern.three_dimensional or bool(elevation_deg < _LOW_GSO_DEG)


def run_s(simulation: Simulation[Any]) -> float:
    """The fast path rules out most of a large fleet, so its cost grows more slowly than that."""
    seen = in_view(simulation.satellites)
    crowd = math.sqrt(seen)
    downlink_us = 0.1 + 0.1 * crowd + 0.02 * seen * _has_wide_gain_set(simulation)
    step_us = {
        "down": downlink_us * (_WINDOWS if simulation.windows else 1),
        "up": 0.08 * crowd * len(simulation.stations),
        "is": 0.04 * len(simulation.satellites),
    }[simulation.band.direction]
    return _SETTING_UP_S + 1e-6 * step_us * simulation.timing.steps
