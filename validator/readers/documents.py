"""An XML file to the masks and parameter sets in it, each with its header and its place."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from reference_engine.basics.arrays import Ints
from reference_engine.basics.errors import InputError
from reference_engine.filed.masks import Mask
from validator.basics import caps
from validator.basics.findings import Findings
from validator.readers.mask_xml import MaskReader
from validator.readers.operating_xml import ParameterReader, ParameterSet
from validator.readers.sources import Document
from validator.readers.xml_fields import Fields
from validator.readers.xml_stream import Element, Reader, stream

KINDS = {  # element: its code in mask_info.f_mask
    "pfd_mask": "P",
    "eirp_mask_es": "E",
    "eirp_mask_ss": "S",
    "non_gso_operating_parameters": "R",
}


@dataclass(eq=False)
class Part:
    """One mask or parameter set. One too faulty to check further has neither."""

    kind: str
    document: Document
    where: str
    header: dict[str, Any]  # its attributes, with ntc_id and sat_name if the root has them
    mask: Mask | None = None
    parameters: ParameterSet | None = None
    lines: Ints | None = field(default=None, repr=False)  # of each point of the mask
    sound: bool = False  # it was read without an error

    @property
    def id(self) -> int:
        return int(self.header["param_id" if self.kind == "R" else "mask_id"])

    @property
    def low_mhz(self) -> float:
        return float(self.header["low_freq_mhz"])

    @property
    def high_mhz(self) -> float:
        return float(self.header["high_freq_mhz"])

    @property
    def station_id(self) -> int:
        """ES_ID, which is -1 for a typical station."""
        return int(self.header.get("ES_ID", self.header.get("es_id", -1)))

    @property
    def label(self) -> str:
        return f"{'parameter set' if self.kind == 'R' else 'mask'} {self.id}"


def read_document(
    document: Document, findings: Findings, other_notices: Collection[int] = ()
) -> list[Part] | None:
    """The parts of a file, or None if it is too faulty to tell which it has.

    A file of one of ``other_notices`` has none.
    """
    top = _File(document, Fields(document.name, findings), other_notices)
    try:
        whole = stream(document.chunks(), document.name, top, findings)
    except _OtherNoticeError:
        return []
    except InputError as error:
        findings.add_unreadable(document.name, error)
        return None
    if whole and not top.count and top.system is not None:
        findings.add("xml-empty", document.name, "<satellite_system> holds no mask.")
    if top.count > 1:
        message = f"The file holds {top.count} masks or parameter sets."
        findings.add("xml-several-masks", document.name, message, top.count)
    return top.parts if whole and 0 < top.count == len(top.parts) else None


class _OtherNoticeError(Exception):
    """Stops the parser at the first line of a file that is not wanted."""


class _File(Reader):
    """Reads the root element, and then its children."""

    def __init__(self, document: Document, fields: Fields, others: Collection[int]) -> None:
        self.document, self.fields, self.others = document, fields, others
        self.system: dict[str, Any] | None = None
        self.parts: list[Part] = []
        self.count = 0

    def enter(self, child: Element) -> Reader:
        if self.system is not None:
            return self._part(child, self.system)
        if child.tag != "satellite_system":
            self.fields.unexpected(child, "<satellite_system>")
            return Reader()
        self.system = self.fields.header(child) or {}
        if self.system.get("ntc_id") in self.others:
            raise _OtherNoticeError
        return self

    def _part(self, element: Element, system: dict[str, Any]) -> Reader:
        self.count += 1
        caps.within(self.count, caps.XML_PARTS, self.document.name, "masks")
        if element.tag not in KINDS:
            self.fields.unexpected(element, "a mask or a set of operating parameters")
            return Reader()
        findings = self.fields.findings
        errors = findings.fatal
        header, where = self.fields.header(element), self.fields.where(element)
        part = Part(KINDS[element.tag], self.document, where, system | (header or {}))
        if header is not None and part.low_mhz >= part.high_mhz:
            message = f"low_freq_mhz, {part.low_mhz:g}, is not below high_freq_mhz."
            findings.add("frequency-order", where, message, part.high_mhz)
        elif header is not None:
            self.parts.append(part)

        def keep_mask(mask: Mask | None, lines: Ints) -> None:
            part.mask, part.lines = mask, lines
            part.sound = errors == findings.fatal

        def keep_parameters(parameters: ParameterSet | None) -> None:
            part.parameters, part.sound = parameters, errors == findings.fatal

        if part.kind == "R":
            return ParameterReader(element, header, self.fields, keep_parameters)
        return MaskReader(element, header, self.fields, keep_mask)
