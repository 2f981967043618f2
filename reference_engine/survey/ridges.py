"""The lines along which the epfd is far higher than beside them.

One is where the beam meets the top latitude of an orbit, since satellites linger there. Another is
where it meets a fixed track. Both can be a hundredth of a degree wide, so they are solved for.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.filed.model import Geometry, Orbit
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import lowest_operating_radius_km, state_at_latitude
from reference_engine.survey.scope import Scope, offset_deg, wrapped_deg

_STATIONS_DEG = np.linspace(-81.3, 81.3, 543)
_ON_TRACK_DEG = 0.001
_SECANT_STEPS = 4


class Turn(NamedTuple):
    """Where an orbit turns back towards the equator."""

    lat_deg: float
    radius_km: float

    def met_deg(self, lat_deg: Numbers, offset_deg: float) -> Floats:
        """The latitude at which a station's beam reaches this radius."""
        lat, cos_offset = np.radians(lat_deg), math.cos(math.radians(offset_deg))
        across = EARTH_RADIUS_KM * GSO_RADIUS_KM * np.cos(lat) * cos_offset
        whole_km = np.sqrt(EARTH_RADIUS_KM**2 + GSO_RADIUS_KM**2 - 2 * across)
        along_km = (across - EARTH_RADIUS_KM**2) / whole_km
        range_km = np.sqrt(along_km**2 + self.radius_km**2 - EARTH_RADIUS_KM**2) - along_km
        height_km = EARTH_RADIUS_KM * np.sin(lat) * (1 - range_km / whole_km)
        return np.asarray(np.degrees(np.arcsin(height_km / self.radius_km)))

    def station_deg(self, met_deg: float, offset_deg: float) -> float | None:
        """The latitude of the station whose beam does so at this one, if any sees its satellite."""
        cosines = np.cos(np.radians(_STATIONS_DEG)) * math.cos(math.radians(offset_deg))
        lats = _STATIONS_DEG[cosines > EARTH_RADIUS_KM / GSO_RADIUS_KM]
        met = self.met_deg(lats, offset_deg)
        if not len(met) or not met[0] <= met_deg <= met[-1]:
            return None
        return float(np.interp(met_deg, met, lats))

    def half_beam_deg(self, beamwidth_deg: float) -> float:
        """At the Earth's centre, for a beam that points at the zenith."""
        return beamwidth_deg / 2 * (1 - EARTH_RADIUS_KM / self.radius_km)


def turns_of(orbits: Iterable[Orbit]) -> list[Turn]:
    """Those that a beam can meet on its way to the arc."""
    turns = []
    for orbit in dict.fromkeys(orbits):
        for lat_deg in (-orbit.top_latitude_deg, orbit.top_latitude_deg):
            radius_km = float(geo.norm(state_at_latitude(orbit, lat_deg)[0]))
            if lowest_operating_radius_km(orbit) <= radius_km < GSO_RADIUS_KM:
                turns.append(Turn(lat_deg + 0.0, radius_km))
    return list(dict.fromkeys(turns))


def under_turns(
    turns: Iterable[Turn], beamwidth_deg: float, offsets_deg: Iterable[float]
) -> Iterator[tuple[float, float]]:
    """Latitudes and offsets at which the beam is just inside a turn."""
    offsets_deg = list(offsets_deg)
    for turn in turns:
        inside_deg = min(turn.half_beam_deg(beamwidth_deg), abs(turn.lat_deg))
        for offset in offsets_deg:
            lat_deg = turn.station_deg(
                turn.lat_deg - math.copysign(inside_deg, turn.lat_deg), offset
            )
            if lat_deg is not None:
                yield lat_deg, offset


def onto_track(
    scope: Scope,
    in_line_lon_deg: Callable[[float, float, float], float],
    wish: tuple[float, float, float],
    within_deg: float,
) -> Geometry | None:
    """A geometry of the scope near a latitude, longitude and offset, with a pass through its beam.

    It is turned about the Earth's axis if the scope allows. With one site or one GSO position it
    does not, and then the offset is changed, by no more than ``within_deg``.
    """
    lat_deg, lon_deg, first_deg = wish

    def tried(offset: float) -> tuple[float, Geometry] | None:
        if not (near := scope.nearest(lat_deg, lon_deg, offset)):
            return None
        on_track_deg = in_line_lon_deg(near.lat_deg, near.lon_deg, offset_deg(near))
        near = scope.nearest(near.lat_deg, on_track_deg, offset_deg(near)) or near
        return wrapped_deg(on_track_deg - near.lon_deg), near

    if not (last := tried(first_deg)):
        return None
    best, offset = last, offset_deg(last[1])
    nudges = (tried(offset + side * within_deg / 64) for side in (1, -1))
    if abs(best[0]) < _ON_TRACK_DEG:
        return best[1]
    this = next((one for one in nudges if one and one[1] != best[1]), None)
    for _ in range(_SECANT_STEPS):
        if not this or this[0] == last[0] or abs(best[0]) < _ON_TRACK_DEG:
            break
        slope = (offset_deg(this[1]) - offset_deg(last[1])) / (this[0] - last[0])
        move_deg = offset_deg(this[1]) - this[0] * slope - offset
        last, this = this, tried(offset + min(max(move_deg, -within_deg), within_deg))
        if this and abs(this[0]) < abs(best[0]):
            best = this
    return best[1]
