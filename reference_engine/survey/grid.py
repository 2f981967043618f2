"""The geometries from which a survey starts.

A regular grid would step over a narrow stripe. But every stripe comes from something filed, so the
grid also has each latitude of a table, each specific station, each place where a satellite in the
beam is stronger than at the nodes around it, and places on the ``ridges``.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.planning.runs import masks_of
from reference_engine.filed.model import DownlinkBand, Geometry, InterSatelliteBand, UplinkBand
from reference_engine.filed.operating import latitude_edges
from reference_engine.running.execution import Runner
from reference_engine.running.jobs import Job
from reference_engine.survey import ridges
from reference_engine.survey.estimating.family import Family, table_levels_db
from reference_engine.survey.jobs import finished
from reference_engine.survey.scope import (
    DECIMALS,
    WHOLE_TURN,
    Scope,
    Spans,
    common,
    nodes_in,
    wrapped_deg,
)

_LATITUDE_LIMIT_DEG = (57.5, 63.75)  # where Nos. 22.5C.4 and 22.5C.8 bend
_STANDS_OUT_DB = 0.3
_LEAST_SHARE = 1 / 32  # of its spacing, that a small scope's grid may have
_FLOOR_DB = -300.0  # a mask's "off" would otherwise hide every other difference
_GOLDEN_DEG = 137.5  # A longitude that moves on by this from row to row repeats late.

Table = tuple[Sequence[float] | Floats, Sequence[float]]  # latitudes, and a figure for each


@dataclass(frozen=True)
class Spacing:
    lat_deg: float
    offset_deg: float
    lon_deg: float | None  # of the regular grid in longitude, where it matters; None for none
    in_line_deg: float  # of the much finer grid on which only a satellite in the beam is tried
    most_latitudes: int  # of those that the filing adds
    most_spots: int  # of those from the fine grid
    most_turns: int  # of the orbits, two for each


def _tables(family: Family) -> Iterator[Table]:
    band = family.band
    for mask in masks_of(band):
        tables = range(len(mask.latitudes_deg))
        levels = (np.maximum(table_levels_db(mask, table), _FLOOR_DB) for table in tables)
        yield mask.latitudes_deg, [float(one.max() + one.mean()) for one in levels]
    if not isinstance(band, InterSatelliteBand):
        given = band.parameters
        zones = (curve for _, curve in given.plane_min_exclude_deg)
        for curve in {given.min_exclude_deg, given.max_co_freq, given.min_duration_s, *zones}:
            if curve:
                yield curve.angles_deg, curve.values
        elevations = given.min_elevation_deg
        yield elevations.latitudes_deg, [float(np.mean(c.values)) for c in elevations.by_azimuth]


def _fixed_latitudes_deg(family: Family) -> list[float]:
    latitudes = [0.0]
    if any(limit.latitude_dependent for _, limit in family.curves):
        latitudes += [side * lat for lat in _LATITUDE_LIMIT_DEG for side in (-1, 1)]
    if isinstance(band := family.band, UplinkBand):
        latitudes += [band.parameters.es_lat_min_deg, band.parameters.es_lat_max_deg]
    return latitudes


def filed_latitudes_deg(family: Family, scope: Scope) -> list[float]:
    """Those of every table that has several, the one that stands out most from its own first."""
    prominence: dict[float, float] = {}
    for latitudes, values in _tables(family):
        padded = np.pad(values, 1, mode="edge")
        bends = np.abs(np.diff(padded, 2)) / (np.ptp(padded) or 1)
        for lat_deg, bend in zip(latitudes, bends, strict=True) if len(values) > 1 else ():
            prominence[float(lat_deg)] = max(bend, prominence.get(float(lat_deg), 0.0))
    inside = [lat for lat in prominence if common(scope.latitudes, ((lat, lat),))]
    return sorted(inside, key=lambda lat: (-prominence[lat], lat))


def edges_deg(family: Family) -> Floats:
    """The latitudes at which one table gives way to the next."""
    return np.unique(np.concatenate([latitude_edges(lats) for lats, _ in _tables(family)]))


def turns_of(family: Family) -> list[ridges.Turn]:
    """Of a downlink's orbits that transmit, those with most satellites first."""
    if not isinstance(family.band, DownlinkBand):
        return []
    counts = Counter(one.orbit for one in itertools.compress(family.satellites, family.band.masks))
    return ridges.turns_of(orbit for orbit, _ in counts.most_common())


def rows_deg(family: Family, scope: Scope, spacing: Spacing) -> list[float]:
    filed = filed_latitudes_deg(family, scope)[: spacing.most_latitudes]
    fixed = [lat for lat in _fixed_latitudes_deg(family) if common(scope.latitudes, ((lat, lat),))]
    # All that sees a GSO position may be a sliver of the area, between two rows.
    regular = scope.usable_latitudes_deg(spacing.lat_deg) or scope.usable_latitudes_deg(1.0)
    return sorted({*regular, *filed, *fixed})


def by_longitude(scope: Scope, step_deg: float) -> Iterator[tuple[float, float, float]]:
    """A coarser grid in all three angles, for the time when no satellite is near the beam."""
    for lat_deg in nodes_in(scope.latitudes, step_deg / 3):
        stations = scope.area.longitudes(lat_deg) if scope.area else WHOLE_TURN
        offsets = nodes_in(scope.offsets(lat_deg), step_deg)
        yield from ((lat_deg, lon, one) for lon in _spread(stations, step_deg) for one in offsets)


def fitted(spacing: Spacing, scope: Scope) -> Spacing:
    """A small scope gets closer grids, each with up to half the nodes that the whole Earth has.

    There, a stripe that slips between some nodes is met by others, at another offset. A few
    positions or sites have no such others.
    """

    def share(nodes: Callable[[Scope, float], int]) -> float:
        found, most = 1.0, nodes(Scope(), 1.0) / 2
        while found > _LEAST_SHARE and nodes(scope, found / 2) <= most:
            found /= 2
        return found

    def by_offset(own: Scope, share: float) -> int:
        rows = own.usable_latitudes_deg(share * spacing.lat_deg)
        return sum(len(nodes_in(own.offsets(lat), share * spacing.offset_deg)) for lat in rows)

    if scope.is_whole:
        return spacing
    closer, lon_deg = share(by_offset), spacing.lon_deg
    if step_deg := lon_deg:
        lon_deg = step_deg * share(lambda own, part: len(list(by_longitude(own, part * step_deg))))
    return replace(
        spacing,
        lat_deg=closer * spacing.lat_deg,
        offset_deg=closer * spacing.offset_deg,
        lon_deg=lon_deg,
    )


def first_places(family: Family, scope: Scope, spacing: Spacing, runner: Runner) -> list[Geometry]:
    (rows,) = finished(runner, "Laying out the grid", [GridJob("fast", family, scope, spacing)])
    return [Geometry(*row) for row in rows.tolist()]


@dataclass(frozen=True, eq=False)
class GridJob(Job[Floats]):
    """Rows of a latitude, a longitude and a GSO longitude."""

    family: Family
    scope: Scope
    spacing: Spacing

    def prepare(self) -> Callable[[int], Floats]:
        def do(_: int) -> Floats:
            places = filter(None, (self.scope.nearest(*wish) for wish in self._wishes()))
            rows = [(one.lat_deg, one.lon_deg, one.gso_lon_deg) for one in dict.fromkeys(places)]
            return np.array(rows).reshape(-1, 3)

        return do

    def _wishes(self) -> Iterator[tuple[float, float, float]]:
        """Latitudes, longitudes and offsets."""
        from reference_engine.survey.estimating.estimator import estimator_of

        family, scope, spacing = self.family, self.scope, self.spacing
        nodes = [
            (lat_deg, offset_deg)
            for lat_deg in rows_deg(family, scope, spacing)
            for offset_deg in nodes_in(scope.offsets(lat_deg), spacing.offset_deg)
        ]
        if isinstance(family.band, DownlinkBand):
            nodes += [*self._spots(), *self._under_turns()]
        tracks = estimator_of(family).tracks
        for lat_deg, offset_deg in nodes:
            if not family.by_longitude:
                yield lat_deg, 0.0, offset_deg
            elif isinstance(family.band, InterSatelliteBand) or not family.fixed_tracks:
                yield lat_deg, _GOLDEN_DEG * round(lat_deg / spacing.lat_deg), offset_deg
            elif allowed := scope.longitudes(lat_deg, offset_deg):
                wish = lat_deg, tracks.busiest_lon_deg(lat_deg, offset_deg, allowed), offset_deg
                yield wish
                if allowed != WHOLE_TURN and (
                    on := ridges.onto_track(scope, tracks.in_line_lon_deg, wish, spacing.offset_deg)
                ):
                    yield on.lat_deg, on.lon_deg, wrapped_deg(on.gso_lon_deg - on.lon_deg)
        for lat_deg, lon_deg in family.sites_deg:
            seen = Scope(None, scope.gso, scope.min_elevation_deg).offsets(lat_deg)
            arc = tuple(
                (west - lon_deg + turn, east - lon_deg + turn)
                for west, east in scope.gso
                for turn in (-360, 0, 360)
            )
            for offset_deg in nodes_in(common(seen, arc) or seen, spacing.offset_deg):
                yield lat_deg, lon_deg, offset_deg
        if family.by_longitude and spacing.lon_deg:
            yield from by_longitude(scope, spacing.lon_deg)

    def _under_turns(self) -> Iterator[tuple[float, float]]:
        step_deg, scope = self.spacing.offset_deg, self.scope
        turns = turns_of(self.family)[: self.spacing.most_turns]
        for lat_deg, offset_deg in ridges.under_turns(
            turns, self.family.beamwidth_deg, nodes_in(((-80, 80),), step_deg)
        ):
            if common(scope.offsets(round(lat_deg, DECIMALS)), ((offset_deg, offset_deg),)):
                yield lat_deg, offset_deg

    def _spots(self) -> list[tuple[float, float]]:
        """In each cell of the grid, the point of the fine grid that stands out from the corners.

        A site, a small area or an edge may lie between the fine rows. Each has a row of its own.
        """
        spacing, fine_deg = self.spacing, self.spacing.in_line_deg
        lats, high = self._fine_axis(spacing.lat_deg)
        between = set(self.scope.usable_latitudes_deg(fine_deg)) - set(lats.round(DECIMALS))
        regular = self._standing_out(lats, high)
        others = [spot for lat in between for spot in self._standing_out(np.array([lat]), 1)]
        best = (spot for own in (regular, others) for spot in sorted(own)[: spacing.most_spots])
        return sorted({(lat_deg, offset_deg) for _, lat_deg, offset_deg in best})

    def _fine_axis(self, step_deg: float) -> tuple[Floats, int]:
        """Whole cells of this step that cover the visible Earth, and the fine steps in one."""
        fine_deg = self.spacing.in_line_deg
        size = max(1, round(step_deg / fine_deg))
        reach = size * math.ceil(82 / fine_deg / size)
        return fine_deg * np.arange(-reach, reach + 1, dtype=float), size

    def _standing_out(self, lats: Floats, high: int) -> list[tuple[float, float, float]]:
        """The negated score, latitude and offset of each spot, in cells of so many rows."""
        from reference_engine.survey.estimating.estimator import downlink_of

        estimator, fine_deg = downlink_of(self.family), self.spacing.in_line_deg
        offsets, wide = self._fine_axis(self.spacing.offset_deg)
        scores_db = np.full((len(lats), len(offsets)), -np.inf)
        for row, lat_deg in enumerate(lats.tolist()):
            inside = np.full(len(offsets), False)
            for west, east in self.scope.offsets(lat_deg) if abs(lat_deg) < 90 else ():
                inside |= (offsets > west - fine_deg / 2) & (offsets < east + fine_deg / 2)
            if inside.any():
                scores_db[row, inside] = estimator.in_line_db(lat_deg, offsets[inside])
        spots = []
        for top in range(0, max(len(lats) - 1, 1), high):
            for left in range(0, len(offsets) - 1, wide):
                cell = scores_db[top : top + high + 1, left : left + wide + 1]
                if (best_db := cell.max()) > cell[::high, ::wide].max() + _STANDS_OUT_DB:
                    row, column = divmod(int(cell.argmax()), wide + 1)
                    spots.append((-best_db, float(lats[top + row]), float(offsets[left + column])))
        return spots


def _spread(spans: Spans, step_deg: float) -> list[float]:
    """Nodes of spans, of which a coast may have hundreds, no nearer than a third of a step."""
    kept: list[float] = []
    for node in nodes_in(spans, step_deg):
        if node < 180 and (not kept or node - kept[-1] >= step_deg / 3):
            kept.append(node)
    return kept
