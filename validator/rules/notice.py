"""The notice itself, and the masks' headers against it and against mask_info."""

import math

from reference_engine.filed.masks import PfdMask, PointingMask
from validator.basics.findings import shown
from validator.notice.parts import same_name
from validator.notice.records import NOT_NEGATIVE, POSITIVE, Notice, Record
from validator.readers.documents import Part

GHZ_BELOW = 1000  # mask_info has no unit, and no epfd band is below 1000 MHz or above 1000 GHz
_TYPE_CODES = {"alpha_deltaLongitude": "A", "azimuth_elevation": "Z", "X_deltaLongitude": "X"}


def check_notice(notice: Notice) -> str:
    """Check notice and non_geo, and give the name of the system."""
    for table in ("notice", "non_geo"):
        if not notice.rows(table) and not notice.findings.has("file-unreadable"):
            notice.findings.add("row-missing", table, f"Notice {notice.id} has no row in {table}.")
    if row := notice.first("notice"):
        row.code("ntc_type", "N", need=True)
        if (row.text("ntf_rsn") or "C").upper() not in ("C", "N"):
            message = "The notice is for neither coordination (C) nor notification (N)."
            row.report("notice-reason", "ntf_rsn", message)
        if (row.text("act_code") or "").upper() in ("M", "S") or row.integer("tgt_ntc_id"):
            column = "tgt_ntc_id" if row.integer("tgt_ntc_id") else "act_code"
            message = "The notice changes another, so it may describe only part of the system."
            row.report("notice-modification", column, message)
    for row in notice.rows("srv_cls"):
        row.integer("seq_no", NOT_NEGATIVE)
    if system := notice.first("non_geo"):
        system.code("ref_body", "T")
    return (system and system.text("sat_name")) or ""


def check_headers(notice: Notice, name: str, parts: list[Part], *, whole: bool) -> None:
    """``whole`` is false if some file was unreadable, which then may be the missing mask."""
    add = notice.findings.add
    index = {row.integer("mask_id"): row for row in notice.rows("mask_info")}
    for part in parts:
        filed_id, filed_name = part.header.get("ntc_id", notice.id), part.header.get("sat_name")
        if filed_id != notice.id:
            message = f"The {part.label} is of notice {filed_id}, not {notice.id}."
            add("header-mismatch", part.where, message, filed_id)
        if name and filed_name is not None and not same_name(name, filed_name):
            message = f"sat_name is {shown(filed_name)} here and {shown(name)} in non_geo."
            add("header-mismatch", part.where, message, filed_name)
        if part.id in index:
            _check_entry(index[part.id], part)
        elif part.kind != "R" and whole:  # Table 4 lists parameter sets in mask_lnk3 only
            add("row-missing", part.where, f"The {part.label} has no row in mask_info.", part.id)
    present = {part.id for part in parts}
    for mask_id, row in index.items():
        row.code("f_mask", "PESR", need=True)
        if mask_id not in present and whole:
            row.report("mask-missing", "mask_id", f"There is no XML for mask {mask_id}.")


def _check_entry(row: Record, part: Part) -> None:
    kind = row.code("f_mask", "PESR", need=True)
    if kind not in (None, part.kind):
        message = f"f_mask is {kind}, but {part.where} is of kind {part.kind}."
        row.report("header-mismatch", "f_mask", message)
    elif part.mask and (code := row.text("f_mask_type")):
        actual = "D" if isinstance(part.mask, PointingMask) else "O"
        actual = _TYPE_CODES[part.mask.kind] if isinstance(part.mask, PfdMask) else actual
        filed = _TYPE_CODES.get(code, code.upper())
        if filed != actual and (filed, actual) != ("A", "X"):  # no code for X is published
            message = f"f_mask_type is {shown(code)}, but {part.where} is of type {actual}."
            row.report("header-mismatch", "f_mask_type", message)

    low, high = row.number("freq_min", POSITIVE), row.number("freq_max", POSITIVE)
    if low is None or high is None:
        return
    if (low < GHZ_BELOW) != (high < GHZ_BELOW):
        message = f"Of {low:g} and {high:g}, one is in GHz and the other in MHz."
        row.report("unit-slip", "freq_min", message)
        return
    for column, filed_value, mhz in (
        ("freq_min", low, part.low_mhz),
        ("freq_max", high, part.high_mhz),
    ):
        if not any(math.isclose(filed_value * unit, mhz, rel_tol=1e-6) for unit in (1, 1000)):
            message = f"{column} is {shown(filed_value)}, but {part.where} has {shown(mhz)} MHz."
            row.report("header-mismatch", column, message)
