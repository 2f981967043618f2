"""The downlink search (D3.1.2): what is searched, in which order, and how it is cut into parts.

The satellite stands at longitude 0. φ is the angle from its nadir, and θ turns from east to north.
"""

import dataclasses
import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.editions import EDITION_3, Edition
from reference_engine.examination.search.common import (
    GRID_STEP_DEG,
    ROOT_TOLERANCE_RAD,
    as_searched,
    gso_min_elevation_deg,
)
from reference_engine.filed.limits import Limit
from reference_engine.filed.masks import PfdMask
from reference_engine.filed.model import DownlinkBand, Orbit, Satellite
from reference_engine.filed.operating import Curve, ElevationTable
from reference_engine.physics import geometry as geo
from reference_engine.physics.antennas import Pattern
from reference_engine.physics.orbits import lowest_operating_radius_km, state_at_latitude

HIGHEST_STATION_DEG = 81.2
SIGNS = (0, 1, -1)  # α is sought at these multiples of α0
# A root is kept this far on the side where the satellite operates, lest rounding discard it.
ROOT_MARGIN_DEG = 1e-9

# A point's place in the order of the pseudo-code: its ring, then its slot in the ring.
SLOTS_PER_RING = 2**20
FIRST_ROOT_SLOT = SLOTS_PER_RING - 6


@dataclass(frozen=True, eq=False)
class Victim:
    pattern: Pattern
    limit: Limit
    frequency_mhz: float


@dataclass(frozen=True, eq=False)
class Source:
    """The first satellite of each distinct mask, orbit and exclusion zone."""

    satellite: int
    orbit: Orbit
    mask: PfdMask
    exclusion_deg: Curve
    symmetric: bool  # between east and west, so that only the east is searched


class Viewpoint(NamedTuple):
    """A source at one latitude."""

    source: Source
    position_km: Floats
    velocity_km_s: Floats
    widest_deg: float  # φ0
    operates: bool


class Candidate(NamedTuple):
    """The greatest wins: the highest bin, then the slowest, then the first found."""

    bin: float
    slowness: float  # minus the rank of the angular velocity
    earliness: tuple[int, int, int]  # minus the numbers of the source, latitude and point
    lat_deg: float  # of the satellite
    theta_deg: float
    phi_deg: float


Best = tuple[Candidate | None, ...]  # for each victim


def better(a: Best, b: Best) -> Best:
    return tuple(max(filter(None, pair), default=None) for pair in zip(a, b, strict=True))


@dataclass(frozen=True, eq=False)
class DownlinkSearch:
    """One sweep, shared by every dish of a band."""

    satellites: tuple[Satellite, ...]
    band: DownlinkBand
    victims: tuple[Victim, ...]
    edition: Edition = EDITION_3
    step_deg: float = GRID_STEP_DEG
    zone_counts: bool = False  # as in a Simulation

    @functools.cached_property
    def sources(self) -> tuple[Source, ...]:
        parameters = self.band.parameters
        even = _even_elevations(parameters.min_elevation_deg)
        symmetric = {m: even and _even_mask(m) for m in set(self.band.masks) if m is not None}
        zones = {
            plane: parameters.exclusion(plane) for plane in {s.orb_id for s in self.satellites}
        }
        found: dict[tuple[object, ...], Source] = {}
        for index, (satellite, mask) in enumerate(
            zip(self.satellites, self.band.masks, strict=True)
        ):
            if mask is not None:
                orbit, zone = satellite.orbit, zones[satellite.orb_id]
                found.setdefault(
                    (mask, orbit, zone), Source(index, orbit, mask, zone, symmetric[mask])
                )
        return tuple(
            dataclasses.replace(source, orbit=orbit)
            for source in found.values()
            for orbit in as_searched(source.orbit)
        )

    def latitudes_deg(self, source: Source) -> list[float]:
        """0, then each step north and south."""
        top = source.orbit.top_latitude_deg
        count = self.steps_in(top)
        return [0.0, *(side * top * n / count for n in range(1, count + 1) for side in (1, -1))]

    def steps_in(self, angle_deg: float) -> int:
        return math.ceil(angle_deg / self.step_deg - 1e-9)

    def viewpoint(self, source: Source, lat_deg: float) -> Viewpoint:
        position, velocity = state_at_latitude(source.orbit, lat_deg)
        radius_km = math.hypot(*position)
        widest_deg = geo.nadir_angle_deg(
            radius_km, self.band.parameters.min_elevation_deg.lowest_deg
        )
        operates = radius_km >= lowest_operating_radius_km(source.orbit)
        # The outermost ring is drawn in a hair, so that rounding cannot put it below ε0.
        return Viewpoint(source, position, velocity, float(widest_deg) * (1 - 1e-10), operates)

    def arc_elevation_deg(self, victim: Victim) -> float:
        """How high the arc must stand for an operating satellite to count (S.1503-4)."""
        needed = self.edition.search_needs_arc_elevation
        return gso_min_elevation_deg(victim.frequency_mhz) if needed else -90.0

    @functools.cached_property
    def parts(self) -> int:
        latitudes = sum(len(self.latitudes_deg(source)) for source in self.sources)
        return max(2, min(64, 2 * (latitudes // 1500)))

    def share_of(self, part: int) -> Iterator[tuple[int, int, float]]:
        """The source number, latitude number and latitude of each sweep in a part.

        They go from coarse to fine, so that a good candidate is known early.
        """
        sweeps = [
            (number, index, lat_deg)
            for number, source in enumerate(self.sources)
            for index, lat_deg in enumerate(self.latitudes_deg(source))
            if (index + 1) // 2 % self.parts == part
        ]
        order = sorted(range(len(sweeps)), key=lambda i: f"{i:032b}"[::-1])
        return (sweeps[i] for i in order)

    @property
    def nominal_points(self) -> int:
        """How many grid points the pseudo-code visits."""
        total = 0
        for source in self.sources:
            for lat_deg in self.latitudes_deg(source):
                view = self.viewpoint(source, lat_deg)
                rings = np.arange(1, self.steps_in(view.widest_deg) + 1)
                total += view.operates * (1 + int((theta_steps(rings) + 1).sum()))
        return total

    def extreme_cases(
        self, source: Source, edge: Callable[[Viewpoint, float, int], tuple[bool, float]]
    ) -> Iterator[tuple[float, float, float]]:
        """WCGD_CheckExtremeCase: the latitude, θ and φ at which α takes a special value due north
        or south at the minimum elevation.

        ``edge`` gives whether α is past that value there, and φ. The text lists two of the six
        cases twice; all six are tried, in both hemispheres.
        """
        top = source.orbit.top_latitude_deg
        for sign in SIGNS if top else ():
            for theta_deg in (90.0, -90.0):
                for low, high in ((0.0, top), (-top, 0.0)):
                    past_low = edge(self.viewpoint(source, low), theta_deg, sign)[0]
                    if past_low == edge(self.viewpoint(source, high), theta_deg, sign)[0]:
                        continue
                    past, short = (low, high) if past_low else (high, low)
                    while abs(past - short) > math.degrees(ROOT_TOLERANCE_RAD):
                        middle = (past + short) / 2
                        if edge(self.viewpoint(source, middle), theta_deg, sign)[0]:
                            past = middle
                        else:
                            short = middle
                    if (view := self.viewpoint(source, past)).operates:
                        yield past, theta_deg, edge(view, theta_deg, sign)[1]


def theta_steps(ring: Ints) -> Ints:
    """NumThetaSteps of a ring, whose φ is that many steps."""
    return np.asarray(np.maximum(16, np.ceil(math.tau * ring)), dtype=np.int64)


def _even_elevations(table: ElevationTable) -> bool:
    def even(curve: Curve) -> bool:
        azimuths = np.clip([0, *curve.angles_deg], 0, 360)
        return bool(np.allclose(curve.linear(azimuths), curve.linear(360 - azimuths), 0, 1e-12))

    return all(map(even, table.by_azimuth))


@functools.lru_cache(maxsize=8)
def _even_mask(mask: PfdMask) -> bool:
    """Whether every point has its mirror image in ΔLong or in azimuth."""
    rows = mask.rows
    sizes, points = np.diff(rows.start), np.arange(rows.start[-1])
    if mask.kind == "azimuth_elevation":
        tables = mask.table_start
        twin = np.repeat(tables[:-1] + tables[1:] - 1, np.diff(tables)) - np.arange(len(sizes))
        if (mask.b_deg[twin] != -mask.b_deg).any() or (sizes[twin] != sizes).any():
            return False
        image, side = points + np.repeat(rows.start[twin] - rows.start[:-1], sizes), 1
    else:
        image, side = np.repeat(rows.start[:-1] + rows.start[1:] - 1, sizes) - points, -1
    return bool(
        (rows.angles_deg[image] == side * rows.angles_deg).all()
        and (rows.levels_db[image] == rows.levels_db).all()
    )
