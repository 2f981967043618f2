"""From a grid towards the worst geometries of each curve, with more effort at each stage."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.filed.model import DownlinkBand, Geometry, InterSatelliteBand
from reference_engine.running.execution import Runner
from reference_engine.survey import cost, grid, ridges
from reference_engine.survey.estimating.family import Family
from reference_engine.survey.grid import Spacing
from reference_engine.survey.jobs import MarginsJob, finished
from reference_engine.survey.scope import Scope, offset_deg, wrapped_deg

SPACING_DEG = 2.0
_CROWDED = 60  # satellites in view
_BESIDE_EDGE_DEG = 0.001
_MOST_BELOW = 40
_MOST_HALVINGS = 5  # more, of a stride across a turn


@dataclass(frozen=True)
class Depth:
    spacing: Spacing
    efforts: tuple[int, int, int]  # on the grid, while climbing, and at the end
    promoted: int  # places of each curve that are estimated again after the grid
    climbers: int
    rounds: int  # each halves the climbers' stride
    finalists: int


def full_depth(family: Family, scope: Scope, spacing_deg: float = SPACING_DEG) -> Depth:
    """``spacing_deg`` is that of a downlink's latitudes. A victim satellite's beam is far wider."""
    wide = not isinstance(family.band, DownlinkBand)
    lat_deg = spacing_deg * (3 if wide else 1)
    offset_deg = min(spacing_deg * (7.5 if wide else 5), 45.0)
    spacing = Spacing(
        lat_deg, offset_deg, min(15 * spacing_deg, 90.0), min(spacing_deg / 8, 0.5), 400, 160, 64
    )
    spacing = grid.fitted(spacing, scope)
    if cost.in_view(family.satellites) > _CROWDED:  # An instant costs far more.
        return Depth(spacing, (1, 4, 24), 8, 2, 3, 3)
    return Depth(spacing, (1 if wide else 2, 8, 48), 24, 3, 4, 5)


def quick_depth(family: Family) -> Depth:
    wide = not isinstance(family.band, DownlinkBand)
    spacing = Spacing(20.0 if wide else 9.0, 45.0 if wide else 30.0, None, 0.75, 10, 16, 12)
    final = 6 if cost.in_view(family.satellites) > _CROWDED else 48
    return Depth(spacing, (1, 3, final), 4, 1, 3, 0)


class Estimate(NamedTuple):
    effort: int
    margins_db: Floats  # by curve; infinite where nothing transmits


class Search:
    """The estimates of one family so far."""

    def __init__(
        self, family: Family, scope: Scope, depth: Depth, runner: Runner, name: str
    ) -> None:
        self.family, self.scope, self.depth = family, scope, depth
        self._runner, self._name = runner, name
        self.found: dict[Geometry, Estimate] = {}
        self._edges_deg, self._turns = grid.edges_deg(family), grid.turns_of(family)

    def margins_db(self, places: Sequence[Geometry], effort: int, doing: str) -> Floats:
        """By place and curve, without keeping them."""
        if not places:
            return np.empty((0, len(self.family.curves)))
        job = MarginsJob("fast", tuple(places), effort, self.family)
        return np.asarray(finished(self._runner, f"{doing} {self._name}", [job])[0][:, 1:])

    def _estimate(self, places: Iterable[Geometry | None], effort: int, doing: str) -> None:
        new = [
            where
            for where in dict.fromkeys(places)
            if where and (where not in self.found or self.found[where].effort < effort)
        ]
        new.sort(key=lambda where: (where.lat_deg, where.lon_deg))
        for where, margins_db in zip(new, self.margins_db(new, effort, doing), strict=True):
            self.found[where] = Estimate(effort, margins_db)

    def lay_grid(self, seeds: Iterable[Geometry] = ()) -> None:
        first = grid.first_places(self.family, self.scope, self.depth.spacing, self._runner)
        near = (self.scope.nearest(one.lat_deg, one.lon_deg, offset_deg(one)) for one in seeds)
        self._estimate([*first, *near], self.depth.efforts[0], "Mapping")

    def refine(self, curves: Sequence[int]) -> None:
        depth, (_, climbing, final), doing = self.depth, self.depth.efforts, "Refining"
        promoted = [one for curve in curves for one in self._apart(curve, 0, depth.promoted, 1.2)]
        self._estimate([*promoted, *self._on_each_track(promoted)], climbing, doing)
        climbers = [
            (curve, where)
            for curve in curves
            for where in self._apart(curve, climbing, depth.climbers, 1.2)
        ]
        for number in range(1, depth.rounds + _MOST_HALVINGS + 1):
            moves = self._around if number <= depth.rounds else self._across_turn
            around = {where: [where, *moves(where, 0.5**number)] for _, where in climbers}
            self._estimate((one for own in around.values() for one in own), climbing, doing)
            climbers = [
                (curve, min(around[where], key=lambda one: self.found[one].margins_db[curve]))
                for curve, where in climbers
            ]
        # The lowest of many estimates is partly luck. Once it is made again, another may be lowest.
        for _ in range(2):
            best = (self._apart(curve, climbing, depth.finalists, 0.2) for curve in curves)
            self._estimate([one for own in best for one in own], final, doing)

    def settle(self, places: Iterable[Geometry]) -> None:
        """Estimate these again, with the greatest effort."""
        self._estimate(places, self.depth.efforts[-1], "Refining")

    def ranked(self, curve: int, least_effort: int = 0) -> list[Geometry]:
        """Worst first, without those where nothing transmits."""
        margins_db = {
            where: float(found.margins_db[curve])
            for where, found in self.found.items()
            if found.effort >= least_effort and found.margins_db[curve] < math.inf
        }
        return sorted(margins_db, key=margins_db.__getitem__)

    def least_db(self) -> Floats:
        """Of each curve."""
        return np.asarray(np.min([one.margins_db for one in self.found.values()], axis=0))

    def below(self, curve: int, margin_db: float) -> list[Geometry]:
        """Places that lie apart, and are estimated under this margin. The refined ones and those of
        the grid are both taken, since the refinement may have served other curves."""
        places = (
            where
            for effort in (self.depth.efforts[1], 0)
            for where in self._apart(curve, effort, _MOST_BELOW, 1.2)
        )
        return [p for p in dict.fromkeys(places) if self.found[p].margins_db[curve] < margin_db]

    def _apart(self, curve: int, least_effort: int, count: int, steps: float) -> list[Geometry]:
        """The worst places, each more than so many steps of the grid from any worse one."""
        spacing = self.depth.spacing
        chosen: list[Geometry] = []
        for where in self.ranked(curve, least_effort):
            if len(chosen) == count:
                break
            if not any(
                abs(where.lat_deg - other.lat_deg) < steps * spacing.lat_deg
                and abs(offset_deg(where) - offset_deg(other)) < steps * spacing.offset_deg
                and (
                    not self.family.by_longitude
                    or abs(wrapped_deg(where.lon_deg - other.lon_deg)) < steps * spacing.offset_deg
                )
                for other in chosen
            ):
                chosen.append(where)
        return chosen

    @property
    def _follows_tracks(self) -> bool:
        return self.family.fixed_tracks and not isinstance(self.family.band, InterSatelliteBand)

    def _on_each_track(self, places: Iterable[Geometry]) -> Iterator[Geometry | None]:
        """The busiest longitude of all tracks together need not be on the strongest of them."""
        from reference_engine.survey.estimating.estimator import estimator_of

        tracks = estimator_of(self.family).tracks if self._follows_tracks else ()
        for number, where in enumerate(places if len(tracks) > 1 else ()):
            lat_deg, offset = where.lat_deg, offset_deg(where)
            if tracks and (allowed := self.scope.longitudes(lat_deg, offset)):
                lon_deg = tracks.busiest_lon_deg(lat_deg, offset, allowed, number % len(tracks))
                yield self.scope.nearest(lat_deg, lon_deg, offset)

    def _nearest_turn(self, where: Geometry) -> tuple[ridges.Turn, float]:
        """And the latitude at which the beam reaches its radius."""
        pairs = ((one, float(one.met_deg(where.lat_deg, offset_deg(where)))) for one in self._turns)
        return min(pairs, key=lambda pair: abs(pair[0].lat_deg - pair[1]))

    def _around(self, where: Geometry, stride: float) -> Iterator[Geometry]:
        """A stride along each axis, and up to the edge of a table if that is nearer.

        A turn or a stripe of the mask is at one latitude of the satellite. So a stride in offset is
        also made with the station moved to keep that.
        """
        lat_deg, lon_deg, offset = where.lat_deg, where.lon_deg, offset_deg(where)
        north_deg = stride * self.depth.spacing.lat_deg
        east_deg = stride * self.depth.spacing.offset_deg
        offsets = offset - east_deg, offset + east_deg
        moves = [(lat_deg + side * north_deg, offset) for side in (-1, 1)]
        moves += [(lat_deg, one) for one in offsets]
        if self._turns:
            turn, met_deg = self._nearest_turn(where)
            kept = ((turn.station_deg(met_deg, one), one) for one in offsets)
            moves += [(lat, one) for lat, one in kept if lat and abs(lat - lat_deg) > north_deg / 8]
        edge_deg = min(self._edges_deg, key=lambda edge: abs(edge - lat_deg), default=math.inf)
        if 2 * _BESIDE_EDGE_DEG < abs(edge_deg - lat_deg) <= north_deg:
            moves.append((edge_deg + math.copysign(_BESIDE_EDGE_DEG, lat_deg - edge_deg), offset))
        yield from self._moved(where, moves, east_deg)
        for side in (-1, 1) if self.family.by_longitude else ():
            if aside := self.scope.nearest(lat_deg, lon_deg + side * east_deg, offset):
                yield aside

    def _across_turn(self, where: Geometry, stride: float) -> Iterator[Geometry]:
        """Beside a turn, strides in latitude go on halving until they are within the beam."""
        if self._turns:
            (turn, met_deg), north_deg = (
                self._nearest_turn(where),
                stride * self.depth.spacing.lat_deg,
            )
            beside = abs(met_deg - turn.lat_deg) < 1
            if beside and north_deg > turn.half_beam_deg(self.family.beamwidth_deg) / 2:
                moves = [(where.lat_deg + side * north_deg, offset_deg(where)) for side in (-1, 1)]
                yield from self._moved(where, moves, stride * self.depth.spacing.offset_deg)

    def _moved(
        self, where: Geometry, moves: list[tuple[float, float]], within_deg: float
    ) -> Iterator[Geometry]:
        """To these latitudes and offsets. A fixed track is a ridge, which such a move alone would
        fall off. So it keeps its distance from the track, and one more goes onto the track."""
        from reference_engine.survey.estimating.estimator import estimator_of

        if not self._follows_tracks:
            yield from filter(None, (self.scope.nearest(a, where.lon_deg, b) for a, b in moves))
            return
        in_line = estimator_of(self.family).tracks.in_line_lon_deg
        here = where.lat_deg, where.lon_deg, offset_deg(where)
        aside_deg = where.lon_deg - in_line(*here)

        def beside(lat_deg: float, lon_deg: float, offset: float) -> float:
            return in_line(lat_deg, lon_deg - aside_deg, offset) + aside_deg

        places = [ridges.onto_track(self.scope, in_line, here, within_deg)]
        for lat_deg, offset in moves:
            wish = lat_deg, where.lon_deg, offset
            places.append(ridges.onto_track(self.scope, beside, wish, within_deg))
            if not self.scope.is_whole:  # It may have been led back.
                places.append(self.scope.nearest(*wish))
        yield from filter(None, places)
