"""The ``validate`` operation: the input is written out as a filing, which the validator reads."""

import csv
import tempfile
from pathlib import Path

from lxml import etree

from conformance_cases.protocol import messages as m
from conformance_cases.reference import Context
from conformance_cases.suite.cases import Json
from validator.filing import read_filing

_NOTICE, _NAME = 1, "CASE"


def validate(given: m.ValidateInput, context: Context) -> Json:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for table, rows in _tables(given).items():
            with (folder / f"{table}.csv").open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, ["ntc_id", *rows[0]])
                writer.writeheader()
                writer.writerows({"ntc_id": _NOTICE} | row for row in rows)
        (folder / "mask.xml").write_bytes(_mask_xml(given))
        for number, one in enumerate(given.parameter_sets, start=2):
            (folder / f"parameters_{number}.xml").write_bytes(_parameters_xml(number, one))
        findings = read_filing([folder], edition=context.edition.number).findings
    return {"valid": not any(finding.severity == "error" for finding in findings)}


def _tables(given: m.ValidateInput) -> dict[str, list[Json]]:
    def edges(band: m.Range) -> Json:
        return {"freq_min": band.low_mhz, "freq_max": band.high_mhz}

    sets = list(enumerate(given.parameter_sets, start=2))
    tables: dict[str, list[Json]] = {
        "notice": [{"ntc_type": "N", "ntf_rsn": "C"}],
        "non_geo": [{"sat_name": _NAME, "ref_body": "T", "nbr_plane": len(given.planes)}],
        "orbit": [_orbit_row(plane) for plane in given.planes],
        "phase": [
            {"orb_id": plane.orb_id, "orb_sat_id": number, "phase_ang": phase}
            for plane in given.planes
            for number, phase in enumerate(plane.phases_deg, start=1)
        ],
        "epfd_param": [{"scen_id": 1, "scen_name": _NAME}],
        "epfd_freq": [{"scen_id": 1, "seq_no": 1, "emi_rcp": "R"} | edges(given.band)],
        "mask_info": [{"mask_id": 1, "f_mask": "E", "f_mask_type": "O"} | edges(given.band)]
        + [{"mask_id": n, "f_mask": "R", "f_mask_type": ""} | edges(one) for n, one in sets],
        "mask_lnk2": [{"scen_id": 1, "seq_no": 1, "orb_id": -1, "mask_id": 1, "e_as_id": -1}],
        "mask_lnk3": [{"param_id": n} for n, _ in sets],
    }
    return {name: rows for name, rows in tables.items() if rows}


def _orbit_row(plane: m.Plane) -> Json:
    minutes, seconds = divmod(round(plane.repeat_s or 0), 60)
    hours, minutes = divmod(minutes, 60)
    return {
        "orb_id": plane.orb_id,
        "nbr_sat_pl": len(plane.phases_deg),
        "inclin_ang": plane.inclination_deg,
        "apog_km": plane.apogee_km,
        "perig_km": plane.perigee_km,
        "op_ht_km": plane.min_height_km or plane.perigee_km,
        "perig_arg": plane.perigee_deg,
        "long_asc": plane.node_deg,
        "f_stn_keep": "N" if plane.repeat_s is None else "Y",
        "rpt_prd_dd": hours // 24,
        "rpt_prd_hh": hours % 24,
        "rpt_prd_mm": minutes,
        "rpt_prd_ss": seconds,
        "keep_rnge": plane.keep_range_deg,
        "f_precess": "N" if plane.precession_deg_s is None else "Y",
        "precession": (plane.precession_deg_s or 0) * 86400,
    }


def _text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _element(parent: etree._Element, tag: str, **attributes: object) -> etree._Element:
    given = {name: _text(value) for name, value in attributes.items() if value is not None}
    return etree.SubElement(parent, tag, given)


def _points(parent: etree._Element, tag: str, axis: str, rows: m.Table) -> None:
    for at, value in rows:
        _element(parent, tag, **{axis: at}).text = _text(value)


def _root() -> etree._Element:
    return etree.Element("satellite_system", ntc_id=str(_NOTICE), sat_name=_NAME)


def _mask_xml(given: m.ValidateInput) -> bytes:
    root = _root()
    mask = _element(
        root,
        "eirp_mask_es",
        mask_id=1,
        low_freq_mhz=given.band.low_mhz,
        high_freq_mhz=given.band.high_mhz,
        refbw_khz=given.mask.bandwidth_khz,
        a_name="latitude",
        b_name="offaxis angle",
        ES_ID=-1,
    )
    for lat, rows in given.mask.tables:
        _points(_element(mask, "by_a", a=lat), "eirp", "b", rows)
    return etree.tostring(root)


def _parameters_xml(number: int, one: m.ParameterSet) -> bytes:
    root, given = _root(), one.parameters
    head = _element(
        root,
        "non_gso_operating_parameters",
        param_id=number,
        low_freq_mhz=one.low_mhz,
        high_freq_mhz=one.high_mhz,
        es_lat_min=given.es_lat_min_deg,
        es_lat_max=given.es_lat_max_deg,
        es_density=given.es_density_km2,
        es_distance=given.es_distance_km,
        min_angle_at_es=given.min_angle_at_es_deg or None,
        min_angle_at_sat=given.min_angle_at_sat_deg or None,
        max_co_freq_sat=given.max_co_freq_sat,
        a_name="latitude",
        b_name="azimuth",
        c_name="orb_id",
    )
    for plane, rows in [(0, given.min_exclude_deg), *given.plane_min_exclude_deg]:
        if rows:
            _points(_element(head, "min_exclude", c=plane), "exclusion_zone_angle", "a", rows)
    _points(head, "max_co_freq", "a", given.max_co_freq)
    _points(head, "min_duration", "a", given.min_duration_s or [])
    for lat, row in given.min_elevation_deg:
        _points(_element(head, "min_elev", a=lat), "elev_angle", "b", row)
    return etree.tostring(root)
