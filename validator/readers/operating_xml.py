"""One element of operating parameters (B3.3), in any of its three dialects, checked by B5.2."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from reference_engine.filed.operating import Curve, ElevationTable
from validator.basics.findings import shown
from validator.readers.xml_fields import Fields
from validator.readers.xml_stream import Element, Reader

_LATITUDE = (("a", "latitude"), -90.0, 90.0)
_AZIMUTH = (("b", "azimuth"), -math.inf, math.inf)

# Each quantity of B5.2, by its name in the XML: what it must be, and the test of that.
RANGES: dict[str, tuple[str, Callable[[float], bool]]] = {
    "exclusion_zone_angle": ("from 0 to 180°", lambda v: 0 <= v <= 180),
    "elev_angle": ("from 0 to 90°", lambda v: 0 <= v <= 90),
    "min_duration": ("from 1 to 99999 s", lambda v: v == 0 or 1 <= v <= 99_999),
    "max_co_freq": ("a whole number from 0 to 9999", lambda v: 0 <= v <= 9999 and v % 1 == 0),
    "max_co_freq_sat": ("a whole number from 0 to 9999", lambda v: 0 <= v <= 9999 and v % 1 == 0),
    "es_density": ("above 0", lambda v: v > 0),
    "es_distance": ("at least 0", lambda v: v >= 0),
    "es_lat_min": ("from -90° to below 90°", lambda v: -90 <= v < 90),
    "es_lat_max": ("above -90° and at most 90°", lambda v: -90 < v <= 90),
    "min_angle_at_es": ("from 0 to 90°", lambda v: 0 <= v <= 90),
    "min_angle_at_sat": ("from 0 to 90°", lambda v: 0 <= v <= 90),
}
_SCALARS = {  # attribute: field of OperatingParameters
    "es_lat_min": "es_lat_min_deg",
    "es_lat_max": "es_lat_max_deg",
    "es_density": "es_density_km2",
    "es_distance": "es_distance_km",
    "min_angle_at_es": "min_angle_at_es_deg",
    "min_angle_at_sat": "min_angle_at_sat_deg",
    "max_co_freq_sat": "max_co_freq_sat",
}


@dataclass(frozen=True)
class ParameterSet:
    """What one element gives; the tables may supply the rest."""

    values: dict[str, Any]  # by the field names of OperatingParameters
    min_exclude_deg: dict[int | None, Curve]  # by plane as filed; None where none is named


class ParameterReader(Reader):
    takes_whole_children = True

    def __init__(
        self,
        element: Element,
        header: dict[str, Any] | None,
        fields: Fields,
        done: Callable[[ParameterSet | None], None],
    ) -> None:
        self.header, self.fields, self.done = header, fields, done
        self.where = fields.where(element)
        self.by_latitude: dict[str, dict[float, float]] = {"max_co_freq": {}, "min_duration": {}}
        self.exclusion: dict[int | None, dict[float, float]] = {}
        self.elevation: dict[float, dict[float, float]] = {}
        self.unreadable = False  # a value out of range is still read, so that later rules run

    def take(self, children: list[Element]) -> None:
        for child in children:
            if child.tag in self.by_latitude:
                self._point(child, _LATITUDE, self.by_latitude[child.tag])
            elif child.tag == "min_exclude":
                points = self.exclusion.setdefault(self._plane(child), {})
                self._points(child, "exclusion_zone_angle", _LATITUDE, points)
            elif child.tag == "min_elev":
                points = self.elevation.setdefault(self.fields.index(child, *_LATITUDE), {})
                self._points(child, "elev_angle", _AZIMUTH, points)
            else:
                expected = "<min_exclude>, <max_co_freq>, <min_duration> or <min_elev>"
                self.fields.unexpected(child, expected)
                self.unreadable = True

    def close(self) -> None:
        header, add = dict(self.header or {}), self.fields.findings.add
        if "angle_at_es" in header:
            message = "angle_at_es is read as min_angle_at_es."
            add("parameter-spelling", self.where, message, "angle_at_es")
            if header.setdefault("min_angle_at_es", header["angle_at_es"]) != header["angle_at_es"]:
                add("parameter-twice", self.where, "angle_at_es and min_angle_at_es differ.")
        # The density and distance matter only to a typical uplink station, and are judged there.
        for name in sorted((header.keys() & RANGES.keys()) - {"es_density", "es_distance"}):
            self._check(name, header[name], self.where)
        for name in ("es_density", "es_distance"):
            if header.get(name, 0) < 0:
                self._check(name, header[name], self.where)
        if header.get("es_density") == 0:
            add("parameter-zero", self.where, "es_density is 0, which B5.2 does not allow.", 0)
        if header.get("es_lat_min", -math.inf) >= header.get("es_lat_max", math.inf):
            message = "es_lat_max must be above es_lat_min."
            add("parameter-range", self.where, message, header["es_lat_max"])
        for name, table in (*self.by_latitude.items(), ("elev_angle", self.elevation)):
            if name in header and table:
                message = f"{name} is given both in the header and by latitude."
                add("parameter-twice", self.where, message, header[name])
        tables = (*self.exclusion.values(), *self.elevation.values())
        if self.header is None or self.unreadable or not all(tables):
            self.done(None)
            return
        values = {field: header[name] for name, field in _SCALARS.items() if name in header}
        if "max_co_freq_sat" in values:
            values["max_co_freq_sat"] = int(values["max_co_freq_sat"])
        for name, field in (("max_co_freq", "max_co_freq"), ("min_duration", "min_duration_s")):
            if points := {0.0: header[name]} if name in header else self.by_latitude[name]:
                values[field] = curve(points)
        if rows := {0.0: {0.0: header["elev_angle"]}} if "elev_angle" in header else self.elevation:
            latitudes = tuple(sorted(rows))
            curves = tuple(curve(self._whole_turn(lat, rows[lat])) for lat in latitudes)
            values["min_elevation_deg"] = ElevationTable(latitudes, curves)
        exclusion = {plane: curve(points) for plane, points in self.exclusion.items()}
        self.done(ParameterSet(values, exclusion))

    def _whole_turn(self, lat_deg: float, points: dict[float, float]) -> dict[float, float]:
        """MIN_ELEV at one latitude, over all the azimuths from 0 to 360° that are looked up.

        Held at its last value, a high elevation in the west would shut the sky up to the north.
        """
        first, last = min(points), max(points)
        if first == last or (first <= 0 and last >= 360):
            return points
        if last - first < 360 and points[first] != points[last]:
            message = (
                f"At latitude {lat_deg:g}°, MIN_ELEV runs only from azimuth {first:g} to "
                f"{last:g}°. The turn is closed with the value at {first:g}°."
            )
            self.fields.findings.add("parameter-azimuth", self.where, message, last)
        before = {at - 360: value for at, value in points.items() if at - 360 < first}
        after = {at + 360: value for at, value in points.items() if at + 360 > last}
        turns = curve(before | points | after)
        inside = (at for at in turns.angles_deg if 0 < at < 360)
        return {at: float(turns.linear(at)) for at in (0.0, *inside, 360.0)}

    def _plane(self, element: Element) -> int | None:
        header = self.fields.header(element) or {}
        where = self.fields.where(element)
        if "oc" in header:
            self.fields.findings.add("parameter-spelling", where, "oc is read as c.", "oc")
        if len(set(header.values())) > 1:
            self.fields.findings.add("parameter-twice", where, "<min_exclude> names two planes.")
        if not header and element.keys():  # an unknown name must not make it mean every plane
            self.unreadable = True
            message = "<min_exclude> has attributes, but no valid c or orb_id."
            self.fields.findings.add("xml-schema", where, message, element.keys()[0])
        return next(iter(header.values()), None)

    def _points(self, parent: Element, tag: str, axis: Any, points: dict[float, float]) -> None:
        if not len(parent):
            message = f"<{parent.tag}> holds no <{tag}>."
            self.fields.findings.add("xml-empty", self.fields.where(parent), message)
        for child in parent:
            if child.tag == tag:
                self._point(child, axis, points)
            else:
                self.fields.unexpected(child, f"<{tag}>")

    def _point(self, element: Element, axis: Any, points: dict[float, float]) -> None:
        angle, value = self.fields.index(element, *axis), self.fields.value(element)
        where, add = self.fields.where(element), self.fields.findings.add
        if math.isnan(angle) or math.isnan(value):
            self.unreadable = True
            return
        self._check(element.tag, value, where)
        if axis is _AZIMUTH and not 0 <= angle <= 360:
            add("parameter-azimuth", where, f"The azimuth {angle:g}° is outside 0 to 360°.", angle)
        if angle in points:
            rule = "point-repeated" if points[angle] == value else "point-conflict"
            message = f"{element.tag} at {angle:g}° is {value:g} here, and {points[angle]:g} above."
            add(rule, where, message, value)
        points[angle] = value

    def _check(self, name: str, value: float, where: str) -> None:
        wanted, holds = RANGES[name]
        if not holds(value):
            message = f"{name} is {shown(value)}; it must be {wanted}."
            self.fields.findings.add("parameter-range", where, message, value)
        elif value == 0 and name in ("min_duration", "max_co_freq_sat"):
            meaning = "no track duration" if name == "min_duration" else "no cap"
            message = f"{name} is 0, which is read as: {meaning}."
            self.fields.findings.add("parameter-zero", where, message, value)


def curve(points: dict[float, float]) -> Curve:
    angles = tuple(sorted(points))
    return Curve(angles, tuple(points[angle] for angle in angles))
