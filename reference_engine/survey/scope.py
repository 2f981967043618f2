"""The geometries that a survey covers: stations in an area, and positions on the GSO arc.

A geometry's *offset* is the longitude of its GSO satellite less that of its station or boresight.
"""

import functools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.basics.constants import GSO_RADIUS_KM
from reference_engine.filed.model import Geometry
from reference_engine.physics import geometry as geo

# The limits bind down to the horizon. This keeps a rounded geometry above it.
LOWEST_ELEVATION_DEG = 0.1
# Geometries are rounded to about 10 m, so that one can be typed again exactly.
DECIMALS = 4
_GRAIN_DEG = 10.0**-DECIMALS

Span = tuple[float, float]  # closed, and perhaps a single point
Spans = tuple[Span, ...]  # ascending and apart
WHOLE_TURN: Spans = ((-180.0, 180.0),)


def wrapped_deg(angle_deg: float) -> float:
    return 180 - (180 - angle_deg) % 360


def offset_deg(where: Geometry) -> float:
    return wrapped_deg(where.gso_lon_deg - where.lon_deg)


def rounded(lat_deg: float, lon_deg: float, gso_lon_deg: float) -> Geometry:
    angles = (lat_deg, wrapped_deg(lon_deg), wrapped_deg(gso_lon_deg))
    return Geometry(*(round(float(angle), DECIMALS) + 0.0 for angle in angles))


def merged(spans: Iterable[Span]) -> Spans:
    joined: list[Span] = []
    for low, high in sorted(spans):
        if joined and low <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    return tuple(joined)


def on_circle(spans: Iterable[Span]) -> Spans:
    """Ranges of longitude, each running eastward, cut so as to lie within ±180°."""
    pieces = []
    for west, east in spans:
        if east - west >= 360:
            return WHOLE_TURN
        turns_deg = 360 * math.floor((west + 180) / 360)
        pieces.append((west - turns_deg, min(east - turns_deg, 180.0)))
        if east - turns_deg >= 180:
            pieces.append((-180.0, east - turns_deg - 360))
    return merged(pieces)


def common(first: Spans, second: Spans) -> Spans:
    """What lies in both. Points that only rounding keeps apart still meet."""
    overlaps = ((max(a[0], b[0]), min(a[1], b[1])) for a in first for b in second)
    return tuple((low, max(low, high)) for low, high in overlaps if low <= high + 1e-9)


def nearest_in(spans: Spans, wish_deg: float) -> float:
    """The nearest angle of the spans, going either way round."""
    if any(low <= wish_deg <= high for low, high in spans):
        return wish_deg
    ends = (end for span in spans for end in span)
    return min(ends, key=lambda end: abs(wrapped_deg(end - wish_deg)))


def nodes_in(spans: Spans, step_deg: float) -> list[float]:
    """The multiples of a step that lie in the spans, and the ends of each."""
    nodes = {end for span in spans for end in span}
    for low, high in spans:
        multiples = range(math.ceil(low / step_deg), math.floor(high / step_deg) + 1)
        nodes.update(step_deg * multiple for multiple in multiples)
    return sorted(nodes)


def _drawn_in(low: float, high: float) -> Span:
    """So that what is rounded afterwards is still inside."""
    middle = (low + high) / 2
    return min(low + _GRAIN_DEG, middle), max(high - _GRAIN_DEG, middle)


@dataclass(frozen=True, eq=False)
class Area:
    """Polygons and single sites. A vertex is a longitude and a latitude, in degrees."""

    polygons: tuple[tuple[Floats, ...], ...]  # each is its closed outline, then any holes
    sites: tuple[tuple[float, float], ...] = ()

    @functools.cached_property
    def _edges(self) -> Floats:
        """Rows of the polygon's number and the two vertices."""
        rows = [
            np.column_stack([np.full(len(ring) - 1, number), ring[:-1], ring[1:]])
            for number, rings in enumerate(self.polygons)
            for ring in rings
        ]
        return np.concatenate([np.empty((0, 5)), *rows])

    def parts(self) -> Iterator["Area"]:
        yield from (Area((rings,)) for rings in self.polygons)
        yield from (Area((), (site,)) for site in self.sites)

    @functools.cached_property
    def extents(self) -> tuple[Span, ...]:
        """The latitudes that each part reaches."""
        outlines = (rings[0][:, 1] for rings in self.polygons)
        return (
            *(_drawn_in(float(lats.min()), float(lats.max())) for lats in outlines),
            *((lat_deg, lat_deg) for _, lat_deg in self.sites),
        )

    def holds(self, lat_deg: float, lon_deg: float) -> bool:
        """A point on the outline is inside."""
        near = ((lon_deg - 2 * _GRAIN_DEG, lon_deg + 2 * _GRAIN_DEG),)
        lats = (lat_deg - _GRAIN_DEG, lat_deg + _GRAIN_DEG)
        reached = any(
            low - 3 * _GRAIN_DEG <= lat_deg <= high + 3 * _GRAIN_DEG for low, high in self.extents
        )
        return reached and any(common(self.longitudes(lat), near) for lat in lats)

    def middle(self) -> tuple[float, float]:
        """The latitude and longitude of a point well inside the first part."""
        lat_deg = round(sum(self.extents[0]) / 2, DECIMALS)
        west, east = max(self.longitudes(lat_deg), key=lambda span: span[1] - span[0])
        return lat_deg, (west + east) / 2

    def longitudes(self, lat_deg: float) -> Spans:
        """Where a parallel is inside: between its first and second crossing of a polygon's edges,
        its third and fourth, and so on."""
        edges = self._edges
        crossed = edges[(edges[:, 2] <= lat_deg) != (edges[:, 4] <= lat_deg)]
        number, lon_0, lat_0, lon_1, lat_1 = crossed.T
        crossings = lon_0 + (lat_deg - lat_0) / (lat_1 - lat_0) * (lon_1 - lon_0)
        pairs = crossings[np.lexsort((crossings, number))].reshape(-1, 2).tolist()
        sites = [(lon, lon) for lon, lat in self.sites if abs(lat - lat_deg) <= _GRAIN_DEG]
        return on_circle([*(_drawn_in(west, east) for west, east in pairs), *sites])


@dataclass(frozen=True, eq=False)
class Scope:
    area: Area | None = None  # of the stations, or of the boresights
    gso: Spans = WHOLE_TURN
    min_elevation_deg: float = LOWEST_ELEVATION_DEG  # of the GSO satellite

    @functools.cached_property
    def reach_deg(self) -> float:
        """How far a station can be from the point below its GSO satellite."""
        return float(geo.coverage_angle_deg(GSO_RADIUS_KM, self.min_elevation_deg))

    @functools.cached_property
    def latitudes(self) -> Spans:
        top_deg = math.floor(self.reach_deg / _GRAIN_DEG) * _GRAIN_DEG
        seen = ((-top_deg, top_deg),)
        return common(merged(self.area.extents), seen) if self.area else seen

    @property
    def is_whole(self) -> bool:
        whole_arc = self.gso == WHOLE_TURN
        return not self.area and whole_arc and self.min_elevation_deg <= LOWEST_ELEVATION_DEG

    @property
    def is_empty(self) -> bool:
        return not self.usable_latitudes_deg(1.0)

    def usable_latitudes_deg(self, step_deg: float) -> list[float]:
        """The multiples of a step and the ends of the scope, where they have a geometry.

        Each part of an area that they would step over adds its middle.
        """
        extents = self.area.extents if self.area else ()
        middles = [(low + high) / 2 for low, high in extents if high - low < 2 * step_deg]
        lats = {round(lat, DECIMALS) for lat in (*nodes_in(self.latitudes, step_deg), *middles)}
        return sorted(filter(self.offsets, lats))

    @functools.cached_property
    def _parallels(self) -> dict[float, tuple[Spans, Spans]]:
        return {}

    def _parallel(self, lat_deg: float) -> tuple[Spans, Spans]:
        """The longitudes of the stations at a latitude, and the offsets that any of them has."""
        if lat_deg not in self._parallels:
            stations = self.area.longitudes(lat_deg) if self.area else WHOLE_TURN
            cosine = math.cos(math.radians(self.reach_deg)) / math.cos(math.radians(lat_deg))
            widest_deg = math.degrees(math.acos(min(cosine, 1.0)))
            possible = on_circle(
                (gso[0] - east, gso[1] - west) for gso in self.gso for west, east in stations
            )
            seen = ((-widest_deg, widest_deg),) if cosine <= 1 else ()
            self._parallels[lat_deg] = stations, common(possible, seen)
        return self._parallels[lat_deg]

    def offsets(self, lat_deg: float) -> Spans:
        return self._parallel(lat_deg)[1]

    def longitudes(self, lat_deg: float, offset_deg: float) -> Spans:
        """Of the stations at this latitude that have a GSO satellite at this offset."""
        below = on_circle((west - offset_deg, east - offset_deg) for west, east in self.gso)
        return common(self._parallel(lat_deg)[0], below)

    def nearest(self, lat_deg: float, lon_deg: float, offset_deg: float) -> Geometry | None:
        """The geometry of the scope that keeps closest to this latitude, then to this offset, then
        to this longitude. None if no station at that latitude sees one of the GSO positions."""
        if not self.latitudes:
            return None
        lat_deg = round(nearest_in(self.latitudes, lat_deg), DECIMALS)
        if not (offsets := self.offsets(lat_deg)):
            return None
        offset_deg = nearest_in(offsets, offset_deg)
        if not (longitudes := self.longitudes(lat_deg, offset_deg)):
            return None
        lon_deg = nearest_in(longitudes, wrapped_deg(lon_deg))
        return rounded(lat_deg, lon_deg, lon_deg + offset_deg)

    def turned(self, where: Geometry) -> Geometry | None:
        """The nearest geometry of the scope that differs from this one in longitude alone."""
        near = self.nearest(where.lat_deg, where.lon_deg, offset_deg(where))
        alike = near and _agree(
            (near.lat_deg, where.lat_deg), (offset_deg(near), offset_deg(where))
        )
        return near if alike else None

    def holds(self, where: Geometry) -> bool:
        near = self.turned(where)
        return near is not None and _agree((near.lon_deg, where.lon_deg))


def _agree(*pairs_deg: tuple[float, float]) -> bool:
    return all(abs(wrapped_deg(a - b)) < 3 * _GRAIN_DEG for a, b in pairs_deg)
