"""What the estimates of the three directions have in common: a body, a tail and their weights."""

import functools
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.fast.entries import Entries
from reference_engine.filed.model import Geometry
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import Motion
from reference_engine.survey.estimating import instants as sampling
from reference_engine.survey.estimating import sky as skies
from reference_engine.survey.estimating.family import Family
from reference_engine.survey.estimating.fleet import Fleet
from reference_engine.survey.estimating.gains import chord_of
from reference_engine.survey.estimating.instants import Instants, Sums, Tail
from reference_engine.survey.estimating.margins import Sample
from reference_engine.survey.estimating.tracks import Tracks
from reference_engine.survey.scope import offset_deg

WIDEST_CONE_DEG = 30.0
_MOST_INSTANTS = 2**14
_OVERHEAD_ENTRIES, _ENTRIES_PER_ELLIPSE = 4, 8  # what an instant and Kepler's equation cost


class Estimator(ABC):
    """Made ready for a family. Threads may share it.

    An estimate's ``effort`` multiplies its instants, and about as much its time.
    """

    instants: int  # of the body, at an effort of 1

    def __init__(self, family: Family, kinds: Sequence[Hashable]) -> None:
        """Satellites of one orbit and kind are alike. Those of the kind None take no part."""
        self.family, timing = family, family.timing
        motion = Motion.of(family.satellites, timing.run_s, timing.precession_deg_s)
        self.active = np.array([kind is not None for kind in kinds])
        self.fleet = Fleet(family.satellites, motion, self.active)
        alike = [
            None if kind is None else (one.orbit, kind)
            for one, kind in zip(family.satellites, kinds, strict=True)
        ]
        self._kinds = {kind: satellite for satellite, kind in enumerate(alike) if kind}
        self.tracks = Tracks(motion, alike, timing.run_s, fixed=family.fixed_tracks)

    def samples(self, places: Sequence[Geometry], effort: int) -> Iterator[list[Sample]]:
        """For each geometry, one for each pattern. Neighbours that share a sky share its cost."""
        body = sampling.body(self.family, self._count(effort))
        turned = places if self.family.by_longitude else map(self._turned, places)
        for _, together in itertools.groupby(turned, self._sky_key):
            for power, weights in self._weighed(list(together), body, effort):
                yield [Sample.of(column, weights) for column in power.T]

    def _afforded(self, entries: float, at_each: float, fewest: int) -> int:
        """A sparse sky needs more instants than a crowded one to be covered as closely, and they
        cost less. So it is the number of entries that is set."""
        ellipses = any(orbit.e for orbit, _ in self._kinds)
        at_each = _OVERHEAD_ENTRIES + at_each * (_ENTRIES_PER_ELLIPSE if ellipses else 1)
        return int(min(max(entries / at_each, fewest), 4 * max(fewest, 128)))

    def _count(self, effort: int) -> int:
        return min(self.instants * effort, _MOST_INSTANTS)

    def _turned(self, where: Geometry) -> Geometry:
        """The geometry that stands for all that differ from it only in longitude."""
        return Geometry(where.lat_deg, 0.0, offset_deg(where))

    @abstractmethod
    def _sky_key(self, where: Geometry) -> Hashable:
        """Equal for geometries that have the same entries before the victim's gain."""

    @abstractmethod
    def _weighed(
        self, places: list[Geometry], body: Instants, effort: int
    ) -> Iterator[tuple[Floats, Floats]]:
        """For geometries of one sky: the power by instant and pattern, and the weights."""

    def _tail(
        self,
        ends_km: tuple[Floats, Floats],
        angles_deg: tuple[float, float],
        at_body: Sums,
        effort: int,
        alone: Callable[[Entries, Floats], Sums],
    ) -> Tail:
        """``angles_deg`` are the widest that its cone may be, and the finest that matters.
        ``alone`` takes entries in the observer's frame, one an instant, with their lines of sight.
        """
        (observer_km, target_km), (widest, finest) = ends_km, map(chord_of, angles_deg)
        widest2 = min(sampling.cone_chord2(at_body, effort), widest**2)
        # The body shows a beam that is often crossed.
        if widest2 < finest**2 / 16 or sampling.takes_every_step(self.family, self._count(effort)):
            return sampling.NO_TAIL
        aim, chords = geo.unit(target_km - observer_km), (math.sqrt(widest2), finest)
        points = self.tracks.near(observer_km, aim, chords, self._points_effort(effort))
        lon = math.atan2(observer_km[1], observer_km[0])
        cos, sin = math.cos(lon), math.sin(lon)
        to_frame = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        entries = skies.entries_at(points.satellite, points.place_km @ to_frame)
        lines = geo.unit(points.place_km - observer_km) @ to_frame
        return sampling.tail(points, alone(entries, lines), widest2, effort)

    def _points_effort(self, effort: int) -> int:
        return effort


class OneObserver(Estimator):
    """The victim sees the satellites itself, so every way that it points has the same sky."""

    @abstractmethod
    def _ends_km(self, where: Geometry) -> tuple[Floats, Floats]:
        """The victim, and what it points at."""

    @abstractmethod
    def _sums(self, places: list[Geometry], instants: Instants) -> list[Sums]: ...

    @abstractmethod
    def _alone(self, where: Geometry, entries: Entries, lines: Floats) -> Sums: ...

    def _weighed(
        self, places: list[Geometry], body: Instants, effort: int
    ) -> Iterator[tuple[Floats, Floats]]:
        angles_deg = WIDEST_CONE_DEG, self.family.beamwidth_deg / 3
        for where, at_body in zip(places, self._sums(places, body), strict=True):
            alone = functools.partial(self._alone, where)
            tail = self._tail(self._ends_km(where), angles_deg, at_body, effort, alone)
            yield sampling.weighed(at_body, tail, self._sums([where], tail.instants)[0])

    def _nothing(self, instants: int) -> Sums:
        return Sums.nothing(instants, len(self.family.patterns))
