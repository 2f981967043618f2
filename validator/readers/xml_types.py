"""The attributes that the XSD declares, and their values by its types.

The schema library takes longer to start than a small filing takes to check. So a value that is
plainly good is recognised here, from the same XSD. The library judges any other.
"""

import functools
import operator
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from lxml import etree

from schemas import xsd_path

_XS = "{http://www.w3.org/2001/XMLSchema}"
_PLAIN: dict[str, tuple[str, type]] = {  # forms that are valid and that no parser would tidy
    "xs:double": (r"-?[0-9]{1,15}(\.[0-9]+)?([eE]-?[0-9]{1,2})?", float),
    "xs:integer": (r"-?[0-9]{1,18}", int),
    "xs:nonNegativeInteger": (r"[0-9]{1,18}", int),
    "xs:token": (r"\w+( \w+)*", str),
    "xs:string": (r"[ -~]*", str),
}
_BOUNDS = {
    "minInclusive": operator.ge,
    "maxInclusive": operator.le,
    "minExclusive": operator.gt,
    "maxExclusive": operator.lt,
}


class Attribute(NamedTuple):
    required: bool
    default: str | None
    type: Any  # the name of a built-in type, or an xs:simpleType


@functools.cache
def _definitions() -> dict[tuple[str, str], Any]:
    roots = (etree.parse(str(xsd_path(name))).getroot() for name in ("satellite_system", "types"))
    return {(one.tag, one.get("name", "")): one for root in roots for one in root.iterfind("*")}


@functools.cache
def declared(tag: str) -> dict[str, Attribute]:
    """Of an element, by name."""
    definitions = _definitions()
    element = definitions.get((f"{_XS}element", tag))
    owner = definitions[f"{_XS}complexType", tag] if element is None else element[0]
    return dict(_attributes(owner))


def _attributes(owner: Any) -> Iterator[tuple[str, Attribute]]:
    for child in owner:
        if child.tag == f"{_XS}attributeGroup":
            yield from _attributes(_definitions()[child.tag, child.get("ref")])
        elif child.tag == f"{_XS}attribute":
            kind = _named(child.get("type")) if child.get("type") else child[0]
            required = child.get("use") == "required"
            yield child.get("name"), Attribute(required, child.get("default"), kind)


def _named(name: str) -> Any:
    return _definitions().get((f"{_XS}simpleType", name), name)


def plain_value(kind: Any, text: str) -> Any:
    """None unless the text is certainly valid."""
    if isinstance(kind, str):
        form, convert = _PLAIN[kind]
        return convert(text) if re.fullmatch(form, text, re.ASCII) else None
    restriction = kind.find(f"{_XS}restriction")
    if (value := plain_value(_named(restriction.get("base")), text)) is None:
        return None
    choices = []
    for facet in restriction.iterfind("*"):
        name, bound = facet.tag.removeprefix(_XS), facet.get("value")
        if name == "enumeration":
            choices.append(bound)
        elif name == "pattern" and re.fullmatch(bound, text):
            continue
        elif not (name in _BOUNDS and _BOUNDS[name](value, float(bound))):
            return None
    return value if text in choices or not choices else None


def decoded(tag: str, name: str, text: str) -> tuple[Any, str | None]:
    """An attribute's value, and why it is not valid if it is not."""
    if (value := plain_value(declared(tag)[name].type, text)) is not None:
        return value, None
    value, faults = by_library(tag)[name].type.decode(text, validation="lax")
    return value, faults[0].reason or "it is not of its type" if faults else None


def by_library(tag: str) -> Any:
    schema = _schema()
    return (schema.elements[tag] if tag in schema.elements else schema.types[tag]).attributes


@functools.cache
def _schema() -> Any:
    import xmlschema

    return xmlschema.XMLSchema(str(xsd_path("satellite_system")), allow="local")
