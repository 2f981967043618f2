"""What an uplink search (D3.2) is given. The geometry sought is that of the beam's boresight."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Ints, times_of
from reference_engine.examination.editions import EDITION_3, Edition
from reference_engine.examination.planning.timing import Timing, turn_s
from reference_engine.examination.readings import DEFAULT_READINGS, Readings
from reference_engine.examination.search.common import (
    GRID_STEP_DEG,
    Coverage,
    table_8_beamwidth_deg,
)
from reference_engine.filed.masks import PointingMask, StationMask
from reference_engine.filed.model import Orbit, Satellite, UplinkBand
from reference_engine.filed.operating import Curve
from reference_engine.physics import geometry as geo
from reference_engine.physics.antennas import Pattern
from reference_engine.physics.orbits import Motion

HIGHEST_STATION_DEG = 81.29
SCORES_PER_DB = 1e6  # scores are compared in whole steps, and the first found wins a tie


def _is_ring(orbit: Orbit) -> bool:
    return not (orbit.top_latitude_deg or orbit.e)


class Candidates(NamedTuple):
    """Stations, each at the boresight of its own GSO satellite, in the order of the search."""

    lat_deg: Floats
    lon_deg: Floats
    gso_lon_deg: Floats

    def where(self, keep: Bools | Ints) -> "Candidates":
        return Candidates(*(column[keep] for column in self))

    @property
    def stations_km(self) -> Floats:
        return geo.position_km(self.lat_deg, self.lon_deg)

    @property
    def delta_long_deg(self) -> Floats:
        return geo.wrap_deg(self.gso_lon_deg - self.lon_deg)


@dataclass(frozen=True, eq=False)
class UplinkSearch:
    satellites: tuple[Satellite, ...]
    band: UplinkBand
    pattern: Pattern
    frequency_mhz: float
    timing: Timing
    edition: Edition = EDITION_3
    readings: Readings = DEFAULT_READINGS
    step_deg: float = GRID_STEP_DEG
    pointing_step_deg: float = 0.5
    f672_beamwidth_deg: float | None = None  # in place of that of the pattern
    rings_repeat: bool | None = None  # in place of what f_stn_keep says of equatorial rings

    @property
    def coverage(self) -> Coverage:
        return Coverage.of(self.pattern.beamwidth_deg, self.frequency_mhz, self.readings)

    @functools.cached_property
    def variants(self) -> dict[str, "UplinkSearch"]:
        """The search under each reading that the text leaves open, by the words that name it."""
        return {
            ", ".join(filter(None, (beam, tracks))): variant
            for tracks, flown in self._by_tracks().items()
            for beam, variant in flown._by_beam().items()
        }

    def _by_tracks(self) -> dict[str, "UplinkSearch"]:
        """An equatorial ring repeats its track and has no station keeping (D3.2.3.2, D6.3.6), so
        f_stn_keep says nothing of it. The rings of a fleet are searched alone as well, in the way
        that the whole fleet is not."""
        pairs = zip(self.satellites, self.band.receivers, strict=True)
        rings = tuple(used and _is_ring(satellite.orbit) for satellite, used in pairs)
        if not (
            any(rings) and (self.band.stations[0].site_deg or self.edition.search_follows_tracks)
        ):
            return {"": self}
        other = replace(
            self, band=replace(self.band, receivers=rings), rings_repeat=not self.repeat_s
        )
        return {
            "": self,
            f"taking the ring as a {'shell' if self.repeat_s else 'repeating track'}": other,
        }

    def _by_beam(self) -> dict[str, "UplinkSearch"]:
        """Where the limit has another beam than Table 8, that table may be meant for φ_BS alone or,
        as D3.2.2 prints it, for F672 too. Specific stations have no φ_BS."""
        width_deg, specific = (
            table_8_beamwidth_deg(self.frequency_mhz),
            self.band.stations[0].site_deg,
        )
        if width_deg == self.pattern.beamwidth_deg or (specific and self.repeat_s):
            return {"": self}
        widest = replace(self, readings=replace(self.readings, boresight="table9"))
        own = specific or self.readings.boresight == "limit"
        variants = {"for the limit's beam": self} if own else {}
        if not specific:
            variants["for the limit's beam, aimed as far out as Table 9 allows"] = widest
        variants["for the beam of Table 8"] = replace(widest, f672_beamwidth_deg=width_deg)
        return variants

    @functools.cached_property
    def receivers(self) -> tuple[Satellite, ...]:
        return tuple(
            s for s, used in zip(self.satellites, self.band.receivers, strict=True) if used
        )

    @functools.cached_property
    def zones(self) -> tuple[Curve, ...]:
        """MIN_EXCLUDE of each receiver."""
        return tuple(self.band.parameters.exclusion(s.orb_id) for s in self.receivers)

    @property
    def shells(self) -> list[tuple[Orbit, Curve]]:
        return list(dict.fromkeys(zip((s.orbit for s in self.receivers), self.zones, strict=True)))

    @property
    def zone_in_x(self) -> bool:
        return self.band.parameters.exclusion_angle == "X"

    @property
    def repeat_s(self) -> float:
        """Zero unless every track repeats. An equatorial ring has not been everywhere until it has
        made one turn, whatever period is filed; D4.6 flies it for as long."""
        periods_s = [
            self._ring_s(orbit) if _is_ring(orbit) else orbit.repeat_s
            for orbit in {satellite.orbit for satellite in self.receivers}
        ]
        return max(filter(None, periods_s)) if periods_s and all(periods_s) else 0.0

    def _ring_s(self, ring: Orbit) -> float:
        repeats = bool(ring.repeat_s) if self.rings_repeat is None else self.rings_repeat
        return max(ring.repeat_s or 0, min(turn_s(ring), self.timing.run_s)) if repeats else 0.0

    @property
    def on_tracks(self) -> bool:
        """Whether typical stations are tried against the tracks, as S.1503-4 has it."""
        return self.edition.search_follows_tracks and self.repeat_s > 0

    @functools.cached_property
    def motion(self) -> Motion:
        return Motion.of(self.receivers, self.timing.run_s, self.timing.precession_deg_s)

    @functools.cached_property
    def spans(self) -> list[range]:
        """The steps of one repeat period, as many at a time as are placed together."""
        steps = range(math.floor(self.repeat_s / self.timing.step_s) + 1)
        size = 64 * max(1, 2**13 // max(len(self.receivers), 1))
        return [steps[first : first + size] for first in steps[::size]]

    def track(self, span: range) -> tuple[Floats, Bools]:
        """The receivers by step and satellite, and which of them may operate."""
        positions = self.motion.positions_km(times_of(np.asarray(span), self.timing.step_s))
        return positions, self.motion.high_enough(positions)


Winner = tuple[int, float]  # the index of the best candidate (-1 for none), and its e.i.r.p.


class Tools(NamedTuple):
    """The costly steps, which each path does in its own way. The last two are given what is added
    to make a score. The last returns a function of a span of the tracks, which may answer with a
    better winner that it has found in another span."""

    solver: geo.Solver
    best_pointing: Callable[[UplinkSearch, PointingMask, Candidates, Floats], Winner]
    on_tracks: Callable[[UplinkSearch, StationMask, Candidates, Floats], Callable[[range], Winner]]
