"""The masks and parameter sets of a notice, from loose XML and from the masks table."""

import re
import unicodedata
from dataclasses import fields, replace

import numpy as np

from validator.basics.findings import listing, shown
from validator.notice.records import Notice, Record, records
from validator.readers.documents import Part, read_document
from validator.readers.sources import Bundle, Document


def read_parts(
    bundle: Bundle, notice: Notice | None, wanted: int | None
) -> tuple[list[Part], bool]:
    """Every distinct part, and whether every file could be read far enough to tell what it has."""
    findings, found, whole = bundle.findings, [], True
    rows = notice.rows("masks") if notice else [*records(bundle.tables, "masks", findings)]
    for row in rows:
        if notice or wanted in (None, row.integer("ntc_id")):
            parts = _stored(bundle, row)
            whole &= parts is not None
            found += parts or []
    for document in bundle.documents:
        parts = read_document(
            document, findings, notice.register.ids - {notice.id} if notice else ()
        )
        whole &= parts is not None
        found += [p for p in parts or [] if notice or wanted in (None, p.header.get("ntc_id"))]

    distinct: dict[object, Part] = {}
    for part in found:
        # Without a notice, the masks of several may be checked side by side.
        first = distinct.setdefault(
            part.id if notice else (part.header.get("ntc_id"), part.id), part
        )
        if first is not part and first.sound and part.sound and not _same(first, part):
            message = f"The id {part.id} is also that of a different one at {first.where}."
            findings.add("mask-id-conflict", part.where, message, part.id)
    return list(distinct.values()), whole


def same_name(first: str, second: str) -> bool:
    one, other = (
        unicodedata.normalize("NFKC", each).casefold().split() for each in (first, second)
    )
    return one == other


def _stored(bundle: Bundle, row: Record) -> list[Part] | None:
    blob, mask_id = row.cell("mask", need=True), row.integer("mask_id", need=True)
    if isinstance(blob, str):
        blob = _from_text(blob)
    if not isinstance(blob, bytes):
        if blob is not None:
            row.report("value-type", "mask", "The cell holds neither a zip archive nor XML.")
        return None
    documents: list[Document] = bundle.unpack(blob, f"{row.where()} (mask {mask_id})")
    read = [read_document(document, bundle.findings) for document in documents]
    parts = [part for each in read for part in each or []]
    if parts and mask_id not in (None, *(part.id for part in parts)):
        message = f"The row holds the XML of {listing(part.label for part in parts)}."
        row.report("header-mismatch", "mask_id", message)
    kind = (row.text("f_mask") or "").upper()
    for part in parts:
        if kind and part.id == mask_id and kind != part.kind:
            message = f"f_mask is {shown(kind)}, but the XML is of kind {part.kind}."
            row.report("header-mismatch", "f_mask", message)
    return parts if read and None not in read else None


def _from_text(text: str) -> bytes:
    """A binary cell as it is exported: in hexadecimal, in mdbtools' octal, or as the XML itself."""
    try:
        if re.match(r"\\[0-3]", text):
            return bytes(int(digits, 8) for digits in text.split("\\")[1:])
        return bytes.fromhex(re.sub(r"^(\\x|0x|x')|'$", "", text, flags=re.IGNORECASE))
    except ValueError:
        return text.encode()


def _same(first: Part, second: Part) -> bool:
    """Whether two parts mean the same, however they are spelled."""
    one, other = (
        (p.kind, p.low_mhz, p.high_mhz, p.station_id, p.parameters, type(p.mask))
        for p in (first, second)
    )
    return one == other and (first.mask is None or _equal(first.mask, second.mask))


def same_levels(first: Part, second: Part) -> bool:
    """Whether two masks differ in their id and their frequencies at most."""
    if first is second or not (
        first.mask and type(first.mask) is type(second.mask) and second.mask
    ):
        return first is second
    own = {name: getattr(first.mask, name) for name in ("mask_id", "low_mhz", "high_mhz")}
    return _equal(first.mask, replace(second.mask, **own))


def _equal(first: object, second: object) -> bool:
    if hasattr(first, "__dataclass_fields__"):
        names = (field.name for field in fields(first))  # type: ignore[arg-type]
        return all(_equal(getattr(first, name), getattr(second, name)) for name in names)
    return np.array_equal(first, second)  # type: ignore[arg-type]
