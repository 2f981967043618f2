"""Attributes and numbers of one XML file, checked against the XSD and reported by line."""

import math
import re
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from validator.basics.findings import Findings, shown
from validator.readers import xml_types
from validator.readers.xml_stream import Element


def _number_mend(text: str) -> str:
    if re.search("[\u2010-\u2015\u2212]", text):
        return "Replace the dash, as printed in the Recommendation, with a plain minus sign (-)."
    if "," in text:
        return "Write numbers with a decimal point and no thousands separator."
    return ""


@dataclass(frozen=True)
class Fields:
    name: str
    findings: Findings

    def where(self, line: Element | int | None) -> str:
        number = line.sourceline if isinstance(line, Element) else line
        return f"{self.name}, line {number}"

    def header(self, element: Element) -> dict[str, Any] | None:
        """The typed attributes of an element, with the XSD's defaults; None if one is wrong."""
        tag, where, errors = element.tag, self.where(element), self.findings.fatal
        declared = xml_types.declared(tag)
        given = {str(key): str(text) for key, text in element.items() if str(key)[0] != "{"}
        values = {}
        for key in sorted(given.keys() - declared.keys()):
            absent = {name.lower(): name for name in declared if name not in given}
            if close := get_close_matches(key.lower(), absent, n=1, cutoff=0.7):
                message = f"<{tag}> has no attribute {shown(key)}."
                self.findings.add("xml-schema", where, message, key, f"Write {absent[close[0]]}.")
            else:
                message = f"The attribute {shown(key)} of <{tag}> is not known and is not used."
                self.findings.add("xml-unknown-attribute", where, message, given[key])
        for key, attribute in declared.items():
            text = given.get(key, attribute.default)
            if text is None:
                if attribute.required:
                    self.findings.add("xml-schema", where, f"<{tag}> lacks the attribute {key}.")
                continue
            value, fault = xml_types.decoded(tag, key, text)
            if fault is not None or (isinstance(value, int | float) and not abs(value) < 1e30):
                reason = fault or "the value is too large"
                reason = "it is not a number" if "[0-9]" in reason else reason
                message = f'{key}="{shown(text)}" of <{tag}> is not valid: {reason}.'
                self.findings.add("xml-schema", where, message, text, _number_mend(text))
            values[key] = value
        return values if self.findings.fatal == errors else None

    def number(self, element: Element, text: str | None, what: str) -> float:
        """A finite number, or NaN and a finding."""
        try:
            value = float(text) if text and text.isascii() and "_" not in text else math.nan
        except ValueError:
            value = math.nan
        if abs(value) < 1e30:
            return value
        fault = f"is {shown(text)}, not a finite number" if text and text.strip() else "is missing"
        message = f"{what} of <{element.tag}> {fault}."
        self.findings.add(
            "xml-number", self.where(element), message, text, _number_mend(text or "")
        )
        return math.nan

    def value(self, element: Element) -> float:
        if len(element):
            self.unexpected(element[0], "a number")
        return self.number(element, element.text, "The value")

    def index(self, element: Element, names: tuple[str, ...], low: float, high: float) -> float:
        """The attribute, under any one of its names, that places an element on its axis."""
        given = [name for name in names if element.get(name) is not None]
        if len(given) > 1:
            message = f"<{element.tag}> has both {' and '.join(given)}."
            self.findings.add("xml-schema", self.where(element), message, mend="Keep one.")
            return math.nan
        name = given[0] if given else " or ".join(names)
        value = self.number(element, element.get(name) if given else None, f"Attribute {name}")
        if value < low or value > high:
            message = f"{name} of <{element.tag}> is {value:g}, outside {low:g} to {high:g}."
            self.findings.add("xml-angle-range", self.where(element), message, value)
            return math.nan
        return value

    def unexpected(self, element: Element, expected: str) -> None:
        tag = shown(element.tag)
        mend = "Write pfd; pdf is a misprint in the Recommendation." * tag.startswith("pdf")
        mend += "Remove the xmlns attribute; these files have no namespace." * tag.startswith("{")
        message = f"<{tag}> stands where {expected} belongs."
        self.findings.add("xml-schema", self.where(element), message, tag, mend)
