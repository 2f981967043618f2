"""What an ordinary run costs, roughly, in seconds of one core.

Budgets rest on this model and not on a clock, so that a result is the same on every machine.
"""

from collections.abc import Sequence
from typing import Any

from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.simulation import Simulation
from reference_engine.filed.model import DownlinkBand, Satellite
from reference_engine.physics import geometry as geo

_SETTING_UP_S = 0.02
_LOW_GSO_DEG = 25.0
_MOST_SLOTS = 20  # Beyond that, few more satellites operate.
_WINDOWS = 3  # times the cost of a step


def in_view(satellites: Sequence[Satellite]) -> float:
    """How many satellites a station has above its horizon, on average over the Earth."""
    return sum(1 - EARTH_RADIUS_KM / one.orbit.a_km for one in satellites) / 2


def _downlink_us(simulation: Simulation[DownlinkBand], seen: float) -> float:
    """Near the horizon, or through a back lobe, the gain set holds much of the sky."""
    where = simulation.geometry
    station_km = geo.position_km(where.lat_deg, where.lon_deg)
    low = geo.station_angles_deg(station_km, geo.gso_km(where.gso_lon_deg))[1] < _LOW_GSO_DEG
    gain_set_us = 0.007 if low else 0.003 * simulation.pattern.three_dimensional
    slots = min(float(simulation.band.parameters.max_co_freq.nearest(where.lat_deg)), _MOST_SLOTS)
    step_us = 0.11 + seen * (0.002 + 0.0007 * slots + gain_set_us)
    return step_us * (_WINDOWS if simulation.windows else 1)


def run_s(simulation: Simulation[Any]) -> float:
    """Fitted to fleets of 4 to 4,408 satellites, most within a factor of two."""
    seen, stations = in_view(simulation.satellites), len(simulation.stations)
    if simulation.band.direction == "down":
        maps_s, step_us = 0.0015 * seen, _downlink_us(simulation, seen)
    elif simulation.band.direction == "up":
        maps_s, step_us = 0.012 * stations, (0.02 + 0.0005 * seen) * stations
    else:
        maps_s, step_us = 0.0, 0.02 * len(simulation.satellites)
    return _SETTING_UP_S + maps_s + 1e-6 * step_us * simulation.timing.steps
