"""One time simulation of D5, cut into chunks whose results add up.

The chunks depend on the simulation alone, so threads, checkpoints and clusters agree exactly.

Every step is fine. The dual step of D4.7 is an option that must not alter the result (A3), and no
rule for it can promise that: a coarse step may jump the main lobe, or any peak of a mask.
"""

import functools
import math
from dataclasses import dataclass
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.decision.histogram import Histogram, to_db
from reference_engine.examination.editions import EDITION_3, Edition
from reference_engine.examination.planning.stations import Transmitter, deploy
from reference_engine.examination.planning.timing import Timing, Windows, plan_windows
from reference_engine.filed.masks import EirpMask, Rows
from reference_engine.filed.model import Band, DownlinkBand, Geometry, Satellite, UplinkBand
from reference_engine.physics.antennas import Pattern
from reference_engine.physics.geometry import coverage_angle_deg
from reference_engine.physics.orbits import Motion

# Powers are summed in this bandwidth, whichever bandwidths are then binned.
BASE_BANDWIDTH_KHZ = 40.0

# Entries are ranked in whole steps of 1e-7 dB, and the lower index wins a tie, so that rounding
# cannot decide between equals.
RANKS_PER_DB = 1e7

_MOST_STEPS, _ENTRIES_PER_CHUNK = 2**17, 2**26

B_co = TypeVar("B_co", bound=Band, covariant=True)


def _in_view(radii_km: Floats, elevation_deg: float) -> float:
    """How many satellites a station would see if they were spread evenly, and at least 1."""
    reach = np.radians(coverage_angle_deg(radii_km, elevation_deg))
    return max(1.0, float((1 - np.cos(reach)).sum() / 2))


def _rises(rows: Rows) -> bool:
    rising = np.diff(rows.levels_db) > 0
    rising[rows.start[1:-1] - 1] = False  # from the end of one row to the start of the next
    return bool(rising.any())


class Chunk(NamedTuple):
    first: int  # step
    counted: int  # steps that enter each histogram
    simulated: int  # more than that, when windows reach past the end


@dataclass(frozen=True)
class Peak:
    """The highest sample."""

    level_db: float  # in the base bandwidth
    step: int
    tracked: tuple[int, ...] | None = None  # with windows: the satellites then selected


@dataclass(frozen=True, eq=False)
class Tally:
    """What some chunks of a simulation gave."""

    histograms: tuple[Histogram, ...]  # one for each bandwidth
    peak: Peak | None
    selected: bool = True  # false for a downlink on which no satellite was ever selected

    @classmethod
    def of(cls, power: Floats, first: int, offsets_db: Floats, selected: bool = True) -> Self:
        """The samples of a chunk that starts at this step."""
        levels_db, top = to_db(power), int(power.argmax())
        return cls(
            tuple(Histogram.of(levels_db + offset_db) for offset_db in offsets_db),
            Peak(float(levels_db[top]), first + top) if power[top] > 0 else None,
            selected,
        )

    def __add__(self, other: "Tally") -> "Tally":
        peaks = [peak for peak in (self.peak, other.peak) if peak]
        return Tally(
            tuple(a + b for a, b in zip(self.histograms, other.histograms, strict=True)),
            max(peaks, key=lambda peak: (peak.level_db, -peak.step), default=None),
            self.selected or other.selected,
        )


@dataclass(frozen=True, eq=False)
class Simulation(Generic[B_co]):
    satellites: tuple[Satellite, ...]
    band: B_co
    pattern: Pattern
    geometry: Geometry
    timing: Timing
    bandwidths_khz: tuple[float, ...] = (BASE_BANDWIDTH_KHZ,)
    edition: Edition = EDITION_3
    zone_counts: bool = False  # the gain set is the exclusion zone: the reading gain_set=zone

    @property
    def offsets_db(self) -> Floats:
        return to_db(np.array(self.bandwidths_khz) / BASE_BANDWIDTH_KHZ)

    @functools.cached_property
    def motion(self) -> Motion:
        return Motion.of(self.satellites, self.timing.run_s, self.timing.precession_deg_s)

    def motion_from(self, step: int) -> Motion:
        return self.motion.restarted(step * self.timing.step_s)

    def positions_km(self, step: int) -> Floats:
        """Every satellite at one step, as one row, just as its chunk places it."""
        first = step - step % self.chunk_steps
        return self.motion_from(first).positions_km(np.array([(step - first) * self.timing.step_s]))

    @functools.cached_property
    def stations(self) -> tuple[Transmitter, ...]:
        """The earth stations of an uplink (D5.2.5). The other directions have none."""
        if not isinstance(self.band, UplinkBand):
            return ()
        return deploy(self.band, self.satellites, self.geometry, self.pattern)

    @functools.cached_property
    def exclusion_deg(self) -> Floats:
        """MIN_EXCLUDE of each satellite, at the victim of a downlink."""
        assert isinstance(self.band, DownlinkBand)
        parameters, planes = self.band.parameters, [one.orb_id for one in self.satellites]
        zones = {
            p: float(parameters.exclusion(p).linear(self.geometry.lat_deg)) for p in set(planes)
        }
        return np.array([zones[plane] for plane in planes])

    @functools.cached_property
    def windows(self) -> Windows | None:
        """The sliding windows, unless satellites are selected afresh at every step."""
        if not isinstance(self.band, DownlinkBand) or not self.band.parameters.min_duration_s:
            return None
        windows = plan_windows(
            float(self.band.parameters.min_duration_s.nearest(self.geometry.lat_deg)),
            self.timing.step_s,
            self.timing.steps,
            {satellite.orbit for satellite in self.satellites},
            len(self.satellites),
        )
        return windows if windows.length > 1 else None

    @functools.cached_property
    def nearest_first(self) -> bool:
        """Whether each station of an uplink works with the satellites nearest the GSO satellite,
        whatever the others do. S.1503-4 takes the highest levels, which are those of the nearest
        if nothing constrains the choice and no mask rises."""
        if not isinstance(self.band, UplinkBand):
            return False
        masks, parameters = {station.mask for station in self.stations}, self.band.parameters
        constrained = (
            parameters.satellite_cap < math.inf
            or parameters.min_angle_at_sat_deg > 0
            or parameters.min_angle_at_es_deg > 0
        )
        return all(isinstance(mask, EirpMask) for mask in masks) and not (
            self.edition.greedy_uplink and (constrained or any(_rises(m.rows) for m in masks))
        )

    @functools.cached_property
    def chunk_steps(self) -> int:
        """At most about two seconds of work, even if no bound rules out any satellite."""
        if self.band.direction == "is":
            return min(_MOST_STEPS, max(2**6, 2**23 // len(self.satellites)))
        radii_km = EARTH_RADIUS_KM + np.array([one.orbit.apogee_km for one in self.satellites])
        if not isinstance(self.band, UplinkBand):
            steps = min(_MOST_STEPS, max(2**10, int(_ENTRIES_PER_CHUNK / _in_view(radii_km, 0.0))))
            length = self.windows.length if self.windows else 1
            return length * max(2, steps // length)
        in_view = _in_view(radii_km, self.band.parameters.min_elevation_deg.lowest_deg)
        steps = int(_ENTRIES_PER_CHUNK / in_view / max(len(self.stations), 1))
        # Each station costs some time a chunk, so that shorter ones than these would not pay.
        if self.nearest_first:
            return min(_MOST_STEPS, max(2**10, 4 * steps))
        return min(_MOST_STEPS, max(2**4, steps // 2))

    @property
    def chunks(self) -> int:
        return -(-self.timing.steps // self.chunk_steps)

    def chunk(self, index: int) -> Chunk:
        first = index * self.chunk_steps
        counted = min(self.chunk_steps, self.timing.steps - first)
        if not self.windows:
            return Chunk(first, counted, counted)
        return Chunk(first, counted, self.windows.span(-(-counted // self.windows.length)))
