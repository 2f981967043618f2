"""The ``validate`` operation: the input is written out as a filing, which the validator reads."""

import tempfile
from pathlib import Path

from conformance_cases.protocol import messages as m
from conformance_cases.reference import Context
from conformance_cases.suite import sns
from conformance_cases.suite.cases import Json
from validator.filing import read_filing

_NOTICE, _NAME = 1, "CASE"


def validate(given: m.ValidateInput, context: Context) -> Json:
    def heading(number: int, band: m.Range) -> sns.Heading:
        return sns.Heading(_NOTICE, _NAME, number, band.low_mhz, band.high_mhz)

    files = {
        f"{table}.csv": sns.table_csv([{"ntc_id": _NOTICE} | row for row in rows])
        for table, rows in _tables(given).items()
    }
    files["mask.xml"] = sns.mask_xml(heading(1, given.band), given.mask.model_dump(), station_id=-1)
    for number, one in enumerate(given.parameter_sets, start=2):
        filed = one.parameters.model_dump(exclude_none=True)
        files[f"parameters_{number}.xml"] = sns.parameters_xml(heading(number, one), filed)
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        findings = read_filing([folder], edition=context.edition.number).findings
    return {"valid": not any(finding.severity == "error" for finding in findings)}


def _tables(given: m.ValidateInput) -> dict[str, list[Json]]:
    def edges(band: m.Range) -> Json:
        return {"freq_min": band.low_mhz, "freq_max": band.high_mhz}

    sets = list(enumerate(given.parameter_sets, start=2))
    planes = [plane.model_dump(exclude_none=True) for plane in given.planes]
    tables: dict[str, list[Json]] = {
        "notice": [{"ntc_type": "N", "ntf_rsn": "C"}],
        "non_geo": [{"sat_name": _NAME, "ref_body": "T", "nbr_plane": len(planes)}],
        "orbit": [sns.orbit_row(plane) for plane in planes],
        "phase": sns.phase_rows(planes),
        "epfd_param": [{"scen_id": 1, "scen_name": _NAME}],
        "epfd_freq": [{"scen_id": 1, "seq_no": 1, "emi_rcp": "R"} | edges(given.band)],
        "mask_info": [{"mask_id": 1, "f_mask": "E", "f_mask_type": "O"} | edges(given.band)]
        + [{"mask_id": n, "f_mask": "R", "f_mask_type": ""} | edges(one) for n, one in sets],
        "mask_lnk2": [{"scen_id": 1, "seq_no": 1, "orb_id": -1, "mask_id": 1, "e_as_id": -1}],
        "mask_lnk3": [{"param_id": n} for n, _ in sets],
    }
    return {name: rows for name, rows in tables.items() if rows}
