"""The protocol's planes, masks and parameters as they are filed: rows of tables, and XML."""

import csv
import io
from collections.abc import Sequence
from typing import Any, NamedTuple

from lxml import etree

from conformance_cases.derivation.base import Json

_STATION_LIMITS = {
    "es_lat_min": "es_lat_min_deg",
    "es_lat_max": "es_lat_max_deg",
    "es_density": "es_density_km2",
    "es_distance": "es_distance_km",
    "max_co_freq_sat": "max_co_freq_sat",
}


class Heading(NamedTuple):
    """What every XML file says of itself."""

    notice_id: int
    sat_name: str
    part_id: int
    low_mhz: float
    high_mhz: float


def orbit_row(plane: Json) -> Json:
    minutes, seconds = divmod(round(plane.get("repeat_s", 0)), 60)
    hours, minutes = divmod(minutes, 60)
    return {
        "orb_id": plane["orb_id"],
        "nbr_sat_pl": len(plane["phases_deg"]),
        "inclin_ang": plane["inclination_deg"],
        "apog_km": plane["apogee_km"],
        "perig_km": plane["perigee_km"],
        "op_ht_km": plane.get("min_height_km") or plane["perigee_km"],
        "perig_arg": plane.get("perigee_deg", 0),
        "long_asc": plane["node_deg"],
        "f_stn_keep": "Y" if "repeat_s" in plane else "N",
        "rpt_prd_dd": hours // 24,
        "rpt_prd_hh": hours % 24,
        "rpt_prd_mm": minutes,
        "rpt_prd_ss": seconds,
        "keep_rnge": plane.get("keep_range_deg", 0),
        "f_precess": "Y" if "precession_deg_s" in plane else "N",
        "precession": round(plane.get("precession_deg_s", 0) * 86400, 9),
    }


def phase_rows(planes: Sequence[Json]) -> list[Json]:
    return [
        {"orb_id": plane["orb_id"], "orb_sat_id": number, "phase_ang": phase}
        for plane in planes
        for number, phase in enumerate(plane["phases_deg"], start=1)
    ]


def table_csv(rows: Sequence[Json]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode("utf-8")


def _text(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value + 0.0:.12f}".rstrip("0").rstrip(".") if abs(value) < 1e-3 else f"{value:.15g}"


def _element(parent: etree._Element, tag: str, **attributes: object) -> etree._Element:
    given = {name: _text(value) for name, value in attributes.items() if value is not None}
    return etree.SubElement(parent, tag, given)


def _points(parent: etree._Element, tag: str, axis: str, rows: Sequence[Any]) -> None:
    for at, value in rows:
        _element(parent, tag, **{axis: at}).text = _text(value)


def _head(heading: Heading, tag: str, **attributes: object) -> etree._Element:
    root = etree.Element(
        "satellite_system", ntc_id=str(heading.notice_id), sat_name=heading.sat_name
    )
    band = {"low_freq_mhz": heading.low_mhz, "high_freq_mhz": heading.high_mhz}
    return _element(root, tag, **attributes, **band, a_name="latitude")


def _written(head: etree._Element) -> bytes:
    return etree.tostring(
        head.getroottree(), encoding="UTF-8", xml_declaration=True, pretty_print=True
    )


def mask_xml(heading: Heading, mask: Json, station_id: int | None = None) -> bytes:
    """An e.i.r.p. mask is a satellite's unless it has a ``station_id``, which is -1 if typical."""
    common = {"mask_id": heading.part_id, "refbw_khz": mask["bandwidth_khz"]}
    if mask["kind"] == "pointing":
        axes = {"c_name": "azimuth angle", "d_name": "elevation angle", "e_name": "DeltaLongES"}
        head = _head(heading, "eirp_mask_es", **common, format="A", **axes, ES_ID=station_id)
        for lat, entries in mask["tables"]:
            table = _element(head, "by_a", a=lat)
            for (azimuth, elevation), points in entries:
                pointing = _element(_element(table, "by_c", c=azimuth), "by_d", d=elevation)
                _points(pointing, "eirp", "e", points)
    elif mask["kind"] == "off_axis":
        if station_id is None and mask["bandwidth_khz"] == 40:
            del common["refbw_khz"]  # the default of C4.1; the Bureau's schema has no such field
        tag = "eirp_mask_ss" if station_id is None else "eirp_mask_es"
        head = _head(heading, tag, **common, d_name="separation angle", ES_ID=station_id)
        for lat, points in mask["tables"]:
            _points(_element(head, "by_a", a=lat), "eirp", "d", points)
    else:
        b_name, c_name = mask["kind"].split("_")
        head = _head(heading, "pfd_mask", **common, type=mask["kind"], b_name=b_name, c_name=c_name)
        for lat, rows in mask["tables"]:
            table = _element(head, "by_a", a=lat)
            for b, points in rows:
                _points(_element(table, "by_b", b=b), "pfd", "c", points)
    return _written(head)


def parameters_xml(heading: Heading, given: Json) -> bytes:
    head = _head(
        heading,
        "non_gso_operating_parameters",
        param_id=heading.part_id,
        **{name: given.get(key) for name, key in _STATION_LIMITS.items()},
        min_angle_at_es=given.get("min_angle_at_es_deg") or None,
        min_angle_at_sat=given.get("min_angle_at_sat_deg") or None,
        b_name="azimuth",
        c_name="orb_id",
    )
    for plane, rows in [(0, given.get("min_exclude_deg")), *given.get("plane_min_exclude_deg", [])]:
        if rows:
            _points(_element(head, "min_exclude", c=plane), "exclusion_zone_angle", "a", rows)
    _points(head, "max_co_freq", "a", given["max_co_freq"])
    _points(head, "min_duration", "a", given.get("min_duration_s", []))
    for lat, row in given["min_elevation_deg"]:
        _points(_element(head, "min_elev", a=lat), "elev_angle", "b", row)
    return _written(head)
