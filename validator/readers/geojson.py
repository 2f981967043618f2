"""An area of the Earth, from a GeoJSON file (RFC 7946)."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.basics.errors import InputError
from reference_engine.survey.scope import Area
from validator.basics.text import printable, read_text

_COLLECTIONS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_IN_DEGREES = re.compile(r"CRS:?84|\b(4326|4258|4269|4283|4674|4979)\b", re.IGNORECASE)


class Outline(NamedTuple):
    area: Area
    notes: tuple[str, ...]  # on what may not be as it was meant


def read_area(path: Path) -> Outline:
    """Every polygon and point of the file. Anything else in it is refused, never passed over."""
    try:
        content = json.loads(read_text(path).text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: is not valid JSON ({error}). --area takes GeoJSON, to which a GIS can export "
            "a shapefile or KML."
        ) from None
    reader = _Reader(path)
    try:
        reader.take(content, "the top level")
    except RecursionError:
        reader.refuse("the top level", "has collections nested too deeply. Flatten them.")
    if not reader.polygons and not reader.sites:
        reader.refuse("the top level", "has no polygon or point. Give at least one.")
    return Outline(Area(tuple(reader.polygons), tuple(reader.sites)), tuple(reader.notes))


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.polygons: list[tuple[Floats, ...]] = []
        self.sites: list[tuple[float, float]] = []
        self.notes: list[str] = []

    def refuse(self, place: str, why: str) -> NoReturn:
        raise InputError(f"{self._path}, {place}: {why}")

    def take(self, item: Any, place: str) -> None:
        if not isinstance(item, dict) or not isinstance(kind := item.get("type"), str):
            self.refuse(place, 'is not GeoJSON: it has no "type". Give a Polygon, or Features.')
        if (crs := item.get("crs")) and not _IN_DEGREES.search(json.dumps(crs)):
            self.refuse(place, "has a crs that is not longitude and latitude. Export it in WGS 84.")
        inside = "" if place == "the top level" else f"{place}."
        if kind in _COLLECTIONS:
            for member, own in self._members(
                item.get(_COLLECTIONS[kind]), inside + _COLLECTIONS[kind]
            ):
                self.take(member, own)
        elif kind == "Feature":
            if item.get("geometry") is None:
                self.refuse(place, "is a Feature without a geometry. Give it one, or remove it.")
            self.take(item["geometry"], f"{inside}geometry")
        elif kind in ("Polygon", "Point"):
            self._shape(kind, item.get("coordinates"), f"{inside}coordinates")
        elif kind in ("MultiPolygon", "MultiPoint"):
            for member, own in self._members(item.get("coordinates"), f"{inside}coordinates"):
                self._shape(kind.removeprefix("Multi"), member, own)
        else:
            self.refuse(
                place,
                f"has the type '{printable(kind[:40])}'. Use Polygon or MultiPolygon for an area, "
                "Point or MultiPoint for stations, or a Feature of those, spelt just so.",
            )

    def _members(self, items: Any, place: str) -> Iterator[tuple[Any, str]]:
        if not isinstance(items, list):
            self.refuse(place, "is missing, or is not a list. Export the file again as GeoJSON.")
        return ((item, f"{place}[{number}]") for number, item in enumerate(items))

    def _shape(self, kind: str, coordinates: Any, place: str) -> None:
        if kind == "Point":
            self.sites.append(self._position(coordinates, place))
        elif rings := tuple(self._ring(*member) for member in self._members(coordinates, place)):
            self._check_inside(rings, place)
            self.polygons.append(rings)
        else:
            self.refuse(place, "is a polygon without an outline. Give it one, or remove it.")

    def _position(self, position: Any, place: str) -> tuple[float, float]:
        listed = isinstance(position, list) and len(position) >= 2
        if not listed or not all(type(number) in (int, float) for number in position[:2]):
            self.refuse(
                place,
                "is not a longitude and a latitude, as numbers. A polygon is a list of rings, "
                "as in [[[0, 40], [9, 40], [9, 48], [0, 40]]].",
            )
        lon_deg, lat_deg = position[:2]
        if not (abs(lon_deg) <= 360 and abs(lat_deg) <= 90 + 1e-6):
            self.refuse(
                place,
                f"[{lon_deg!s:.20}, {lat_deg!s:.20}] is out of range. Give the longitude first, "
                "then the latitude, both in degrees.",
            )
        return float(lon_deg), float(lat_deg)

    def _ring(self, positions: Any, place: str) -> Floats:
        ring = [self._position(*member) for member in self._members(positions, place)]
        if len(set(ring)) < 3:
            self.refuse(place, "has fewer than three corners. For one station, use a Point.")
        vertices = np.array(ring if ring[0] == ring[-1] else [*ring, ring[0]])
        leaps_deg = np.abs(np.diff(vertices[:, 0]))
        if np.any((leaps_deg > 180) & (leaps_deg < 360)):
            self.notes.append(
                f"In {printable(self._path.name)}, an edge of {place} spans more than 180° of "
                "longitude. As RFC 7946 requires, it was taken the long way round. To cross 180°, "
                "cut the polygon there, or let its longitudes run on to 190° and so on."
            )
        return vertices

    def _check_inside(self, rings: tuple[Floats, ...], place: str) -> None:
        """A polygon that encloses nothing would be left out without a word."""
        alone = Area((rings,))
        spans = alone.longitudes(sum(alone.extents[0]) / 2)
        if not spans or np.linalg.matrix_rank(rings[0] - rings[0][0], tol=1e-9) < 2:
            self.refuse(place, "has all its corners on one line. Give an outline, or use Points.")
