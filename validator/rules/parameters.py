"""The operating parameters of a band: from its XML, else epfd_param, else non_geo and grp."""

import itertools
import math
import operator
from collections.abc import Iterable, Iterator
from typing import Any

from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.editions import Edition
from reference_engine.filed.inventory import uncovered
from reference_engine.filed.operating import Curve, ElevationTable, OperatingParameters
from validator.basics.findings import listing, shown
from validator.notice.records import NOT_NEGATIVE, Notice, Range, Record, between
from validator.readers.documents import Part
from validator.readers.operating_xml import RANGES, curve
from validator.rules.laxity import first_difference, laxer_than
from validator.rules.links import Span, groups_within
from validator.rules.orbits import SLIPPED_DEG

BESIDE_BOUNDARY_DEG = 1e-6
MOST_STATIONS_KM2 = 10  # more than this is an area per station, or a count
NEAREST_SITES_KM = 1e-3
FEWEST_PER_SITE = 0.1  # NUM_ES below this takes more than 10 dB off every station
_NAMES = {
    "min_exclude_deg": "MIN_EXCLUDE",
    "exclusion_angle": "the kind of exclusion angle",
    "min_elevation_deg": "MIN_ELEV",
    "max_co_freq": "MAX_CO_FREQ",
    "es_density_km2": "ES_DENSITY",
    "es_distance_km": "ES_DISTANCE",
}
_NEEDED = ("min_exclude_deg", "min_elevation_deg", "max_co_freq")

Layer = tuple[str, str, dict[str, Any]]  # a source's name, its place, and the fields it gives


def linked_sets(notice: Notice, parts: dict[int, Part], *, whole: bool) -> list[Part]:
    """The parameter sets that mask_lnk3 names, or all of them if it names none."""
    sets = {part.id: part for part in parts.values() if part.kind == "R"}
    rows = {row.integer("param_id"): row for row in notice.rows("mask_lnk3")}
    for param_id, row in rows.items():
        if param_id not in sets and whole:
            row.report("link-broken", "param_id", f"There is no parameter set {param_id}.")
    used = [part for part in sets.values() if part.id in rows or not rows]
    used.sort(key=lambda part: part.low_mhz)
    for first, second in itertools.combinations(used, 2):
        if second.low_mhz < first.high_mhz:
            message = (
                f"Parameter sets {first.id} and {second.id} both apply from "
                f"{shown(second.low_mhz)} to {shown(min(first.high_mhz, second.high_mhz))} MHz."
            )
            notice.findings.add("parameters-overlap", second.where, message, second.low_mhz)
    return used


class Parameters:
    """Finds the parameters of each band of one notice."""

    def __init__(self, notice: Notice, sets: list[Part], edition: Edition) -> None:
        self.notice, self.sets, self.edition = notice, sets, edition
        self.add = notice.findings.add
        self.filed_planes = {row.integer("orb_id") for row in notice.rows("orbit")}

    def of(
        self,
        spans: list[Span],
        low_mhz: float,
        high_mhz: float,
        planes: list[int],
        *,
        typical: bool,
    ) -> OperatingParameters | list[str]:
        """The parameters, or the names of what is lacking; none if the fault is already reported.

        ``spans`` are the rows that the band comes from; ``typical`` says that it needs a density.
        """
        errors = self.notice.findings.fatal
        part = next((s for s in self.sets if s.low_mhz <= low_mhz and high_mhz <= s.high_mhz), None)
        if part and part.parameters is None:
            return []
        layers = [self._from_xml(part, planes)] if part else []
        layers += self._from_tables(spans, low_mhz, high_mhz, layers)
        values, sources = self._merged(layers, planes, typical=typical)
        if errors != self.notice.findings.fatal:
            return []
        where = part.where if part else spans[0].row.where()
        lacking = [name for name in _NEEDED if name not in values]
        if typical:
            lacking += [name for name in ("es_density_km2", "es_distance_km") if name not in values]
            if values.get("es_density_km2") == 0:
                message = "ES_DENSITY is 0; for typical stations it must be above 0."
                self.add("parameter-range", where, message, 0)
            if 0 < (distance_km := values.get("es_distance_km", 0)) < NEAREST_SITES_KM:
                message = f"ES_DISTANCE is {distance_km:g} km; it must be 0, or at least a metre."
                self.add("parameter-range", where, message, distance_km)
        if lacking == ["min_elevation_deg"]:
            self.add("elevation-missing", where, "No minimum elevation is filed; 0° is used.")
            values["min_elevation_deg"] = ElevationTable.constant(0.0)
        elif lacking:
            return [_NAMES[name] for name in lacking]
        density = values["es_density_km2"] = values.get("es_density_km2") or None
        if typical and density and density > MOST_STATIONS_KM2:
            message = f"ES_DENSITY is {density:g}, which does not look like stations per km²."
            self.add("unit-slip", where, message, density)
        if values.get("exclusion_angle") == "X" and not self.edition.x_angle:
            place = next(at for _, at, given in layers if "exclusion_angle" in given)
            message = f"f_x_zone is N, but S.1503-{self.edition.number} has no exclusion zone in X."
            self.add("edition-zone", place, message, "N")
        if not any(values["max_co_freq"].values):
            self.add("parameter-zero", where, "MAX_CO_FREQ is 0 at every latitude.", 0)
        parameters = OperatingParameters(**values, source="; ".join(sources))
        for message, value in _slips(parameters, typical=typical):
            self.add("value-doubt", where, message, value)
        return parameters

    def _merged(
        self, layers: list[Layer], planes: list[int], *, typical: bool
    ) -> tuple[dict[str, Any], list[str]]:
        values: dict[str, Any] = {}
        origins: dict[str, str] = {}
        for source, where, given in layers:
            for name, value in given.items():
                if name not in values:
                    values[name], origins[name] = value, source
                    continue
                for whose, used in _as_used(name, values, planes):
                    laxer = first_difference(name, value, used, laxer_than(name))
                    if not (found := laxer or first_difference(name, value, used, operator.ne)):
                        continue
                    message = (
                        f"{_NAMES[name]} is {shown(found.other)} here, but {shown(found.used)}"
                        f"{whose}{found.place} in {origins[name]}, which is used."
                    )
                    self.add("parameters-disagree", where, message, found.other)
                    if laxer and _bears(name, values, typical=typical):
                        message += " The other may allow more interference."
                        self.add("filed-twice", where, message, found.other)
        sources = list(dict.fromkeys(origins.values()))
        if len(sources) > 1:
            for index, source in enumerate(sources):
                taken = [_NAMES[name] for name in _NAMES if origins.get(name) == source]
                named = ", ".join(name for name in taken if name.isupper())
                sources[index] += f": {named}" if named else ""
        return values, sources

    def _from_xml(self, part: Part, planes: Iterable[int]) -> Layer:
        assert part.parameters is not None
        values, own = dict(part.parameters.values), dict(part.parameters.min_exclude_deg)
        general = own.pop(None, None)
        if 0 in own and 0 not in self.filed_planes:
            if general not in (None, own[0]):
                self.add("parameter-twice", part.where, "Two <min_exclude> apply to every plane.")
            general = own.pop(0)
            if own:
                message = f"Plane 0 is read as every plane other than {listing(own)}."
                self.add("exclusion-planes-doubt", part.where, message, 0)
        if strangers := [plane for plane in own if plane not in self.filed_planes]:
            message = f"MIN_EXCLUDE is given for plane {listing(strangers)}, which is not in orbit."
            self.add("exclusion-planes-doubt", part.where, message, strangers[0])
        if own and general is None and (bare := [plane for plane in planes if plane not in own]):
            message = f"MIN_EXCLUDE varies by plane, but plane {listing(bare)} has none."
            self.add("exclusion-plane-missing", part.where, message, bare[0])
        if general or own:
            values["min_exclude_deg"] = general or next(iter(own.values()))
            values["plane_min_exclude_deg"] = tuple(sorted(own.items()))
            values["exclusion_angle"] = "alpha"  # B3.3
        return part.label, part.where, values

    def _from_tables(
        self, spans: list[Span], low_mhz: float, high_mhz: float, before: list[Layer]
    ) -> list[Layer]:
        scenario, downlink = spans[0].scenario, spans[0].transmits
        rows = [r for r in self.notice.rows("epfd_param") if r.integer("scen_id") == scenario]
        layers = [
            (row.table.name, row.where(), _columns(row, downlink=downlink))
            for row in rows + self.notice.rows("non_geo")
        ]
        if downlink and (bands := self._latitude_bands(scenario)):
            layers.append(bands)
        groups = [span.row for span in spans]
        if scenario is not None:  # v10 may still keep the elevation in grp
            rows = groups_within(self.notice, "E" if downlink else "R", low_mhz, high_mhz)
            # Where grp is the only source, one group's elevation is not that of the others.
            given = any("min_elevation_deg" in fields for _, _, fields in before + layers)
            groups = [group for group in rows if group.has("elev_min") or not given]
        filed = [(group.number("elev_min", between(0, 90)), group) for group in groups]
        if any(angle is not None for angle, _ in filed):
            lowest, group = min(((angle or 0.0, row) for angle, row in filed), key=lambda e: e[0])
            if len({angle for angle, _ in filed}) > 1:
                message = f"Groups on the same frequency differ in elev_min; {lowest:g}° is used."
                group.report("parameters-disagree", "elev_min", message)
            table = ElevationTable.constant(lowest)
            layers.append(("grp", group.where("elev_min"), {"min_elevation_deg": table}))
        return layers

    def _latitude_bands(self, scenario: int | None) -> Layer | None:
        """sat_oper has ranges, and the engine the nearest point: so one just inside each end."""
        rows = self.notice.rows("sat_oper")
        own = [row for row in rows if scenario is None or row.integer("scen_id") == scenario]
        bands = []
        # A row of no scenario holds for every one, at the latitudes where that has no row.
        shared = [row for row in rows if row not in own and not row.has("scen_id")]
        cut = [row for row in shared if any(_overlap(row, one) for one in own)]
        for row in own + [row for row in shared if row not in cut]:
            south, north = (
                row.number(c, between(-90, 90), need=True) for c in ("lat_fr", "lat_to")
            )
            count = row.integer("nbr_op_sat", between(0, 9999), need=True)
            if south is not None and north is not None and south >= north:
                row.report("value-range", "lat_to", f"lat_to must be above lat_fr, {south:g}.")
            elif south is not None and north is not None and count is not None:
                bands.append((south, north, count, row))
        if not bands:
            return None
        bands += _remains(cut, [band[:2] for band in bands])
        points: dict[float, float] = {}
        reached, last = -90.0, None
        for south, north, count, row in sorted(bands, key=lambda band: band[:2]):
            if south < reached and count != last:
                row.report("latitudes-overlap", "lat_fr", f"Two rows cover latitude {south:g}°.")
            elif south > reached:
                row.report("latitudes-gap", "lat_fr", f"No row covers {reached:g} to {south:g}°.")
            if count == 0:
                row.report("parameter-zero", "nbr_op_sat", "No satellite serves these latitudes.")
            points[south + BESIDE_BOUNDARY_DEG] = points[north - BESIDE_BOUNDARY_DEG] = float(count)
            reached, last = max(reached, north), count
        if reached < 90:
            row.report("latitudes-gap", "lat_to", f"No row covers {reached:g} to 90°.")
        return "sat_oper", bands[0][3].where(), {"max_co_freq": curve(points)}


def _overlap(first: Record, second: Record) -> bool:
    south, north = ([row.aside(c) or 0 for row in (first, second)] for c in ("lat_fr", "lat_to"))
    return max(south) < min(north)


def _remains(
    rows: list[Record], taken: list[tuple[float, float]]
) -> Iterator[tuple[float, float, int, Record]]:
    """What is left of rows of sat_oper beside these latitudes. The highest count prevails."""
    taken = list(taken)
    for row in sorted(rows, key=lambda row: -(row.aside("nbr_op_sat") or 0)):
        south, north, count = (row.aside(c) for c in ("lat_fr", "lat_to", "nbr_op_sat"))
        if south is not None and north is not None and count is not None and 0 <= count <= 9999:
            for span in uncovered((max(south, -90), min(north, 90)), taken):
                taken.append(span)
                yield *span, math.ceil(count), row


def _as_used(name: str, values: dict[str, Any], planes: list[int]) -> list[tuple[str, Any]]:
    """The distinct values of a parameter that apply to these planes, each with whose it is."""
    own = dict(values.get("plane_min_exclude_deg", ())) if name == "min_exclude_deg" else {}
    if not own:
        return [("", values[name])]
    first = {own.get(plane, values[name]): plane for plane in reversed(planes)}
    return [(f" for plane {plane}", zone) for zone, plane in first.items()]


def _bears(name: str, values: dict[str, Any], *, typical: bool) -> bool:
    """Whether a parameter has any part in this band."""
    if name == "exclusion_angle":
        return any(values["min_exclude_deg"].values) or bool(values.get("plane_min_exclude_deg"))
    return typical or name != "es_distance_km"


def _slips(parameters: OperatingParameters, *, typical: bool) -> Iterator[tuple[str, float]]:
    """Values that are legal, but are what a slipped decimal mark makes of a usual one."""
    zones = (parameters.min_exclude_deg, *(own for _, own in parameters.plane_min_exclude_deg))
    angles_deg = {
        "MIN_EXCLUDE": [angle for zone in zones for angle in zone.values],
        "MIN_ELEV": [a for row in parameters.min_elevation_deg.by_azimuth for a in row.values],
        "ES_LAT_MIN": [parameters.es_lat_min_deg],
        "ES_LAT_MAX": [parameters.es_lat_max_deg],
    }
    for name, values in angles_deg.items():
        for angle in [angle for angle in values if 0 < abs(angle) < SLIPPED_DEG][:1]:
            yield f"{name} is {shown(angle)}°, which is neither 0 nor a usual angle.", angle
    distance_km, density = parameters.es_distance_km, parameters.es_density_km2
    if typical and distance_km and density:
        per_site = distance_km * distance_km * density
        if per_site < FEWEST_PER_SITE or distance_km > math.pi * EARTH_RADIUS_KM:
            message = (
                f"ES_DISTANCE of {distance_km:g} km and ES_DENSITY of {density:g} per km² put "
                f"{per_site:.2g} stations at each site; D5.2.5 expects 1 or more."
            )
            yield message, density


def _columns(row: Record, *, downlink: bool) -> dict[str, Any]:
    """What a row of epfd_param or non_geo gives."""
    values: dict[str, Any] = {}
    if (zone := row.number("x_zone", Range(*RANGES["exclusion_zone_angle"]))) is not None:
        values["min_exclude_deg"] = Curve.constant(zone)
        in_x = row.code("f_x_zone", "YN", need=zone > 0) == "N"
        values["exclusion_angle"] = "X" if in_x and zone > 0 else "alpha"
    if (elevation := row.number("elev_min", between(0, 90))) is not None:
        values["min_elevation_deg"] = ElevationTable.constant(elevation)
    if downlink:
        return values
    if (count := row.integer("nbr_sat_td", between(0, 9999))) is not None:
        values["max_co_freq"] = Curve.constant(float(count))
    for column, name in (("density", "es_density_km2"), ("avg_dist", "es_distance_km")):
        if (value := row.number(column, NOT_NEGATIVE)) is not None:
            values[name] = value
    return values
