"""Edits to the text of well-formed XML that leave every other byte as it was.

No XML library writes a file back with its quotes, its spacing and its encoding, and a filed mask is
a document that its owner compares with the last one.
"""

import codecs
import functools
import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple
from xml.sax.saxutils import escape, unescape

from validator.basics.text import marked_encoding
from validator.writers.mask_xml import number

_OPAQUE = r"<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?\]\]>"
_ATTRIBUTE = r"""\s+([^\s=]+)\s*=\s*("[^"]*"|'[^']*')"""
_ATTRIBUTES = r"""(?:\s+[^\s=]+\s*=\s*(?:"[^"]*"|'[^']*'))*+\s*"""


class Span(NamedTuple):
    """An element, and where it stands in the text that holds it."""

    start: int
    end: int
    head: str  # the opening tag
    body: str
    tail: str

    def attribute(self, *names: str) -> str:
        """The value of whichever of these it has."""
        values = (value for name, value in re.findall(_ATTRIBUTE, self.head) if name in names)
        return content(next(values)[1:-1])

    @property
    def text(self) -> str:
        return self.head + self.body + self.tail


def decoded(xml: bytes) -> tuple[str, str]:
    """The text, and the codec that gives the same bytes again.

    Markup is ASCII in every code page, so a file that is not UTF-16 or UTF-32 is taken bytewise.
    """
    marked = marked_encoding(xml) or ""
    if marked in ("utf-16", "utf-32"):  # named by its byte order, the codec keeps the mark
        marked += "-le" if xml.startswith(codecs.BOM_UTF16_LE) else "-be"
    encoding = marked if marked.startswith(("utf-16", "utf-32")) else "latin-1"
    return xml.decode(encoding), encoding


def content(text: str) -> str:
    """What a parser makes of an attribute's value, or of the body of a childless element."""
    if "<" not in text and "&" not in text:
        return text
    text = re.sub(r"<!--.*?-->|<\?.*?\?>|<!\[CDATA\[|\]\]>", "", text, flags=re.DOTALL)
    text = re.sub(r"&#(x?)(\w+);", lambda code: chr(int(code[2], 16 if code[1] else 10)), text)
    return unescape(text)


@functools.cache
def _pattern(tag: str) -> re.Pattern[str]:
    body = rf"(?:[^<]++|{_OPAQUE}|<(?!/(?:{tag})\s*>))*+"
    return re.compile(rf"{_OPAQUE}|(<(?:{tag}){_ATTRIBUTES}>)({body})(</[^>]+>)", re.DOTALL)


def elements(text: str, tag: str) -> Iterator[Span]:
    """Those with this tag, or with any of "one|other", outside comments. They must not nest."""
    for found in _pattern(tag).finditer(text):
        if found[1]:
            yield Span(found.start(), found.end(), found[1], found[2], found[3])


def rewritten(text: str, tag: str, change: Callable[[Span], str]) -> str:
    """The text, with each such element replaced."""
    pieces, done = [], 0
    for span in elements(text, tag):
        pieces += [text[done : span.start], change(span)]
        done = span.end
    return "".join([*pieces, text[done:]])


def with_values(head: str, values: Mapping[str, object]) -> str:
    """An opening tag with new values, in ASCII, for those of these attributes that it has."""

    def changed(found: re.Match[str]) -> str:
        if found[1] not in values:
            return found[0]
        value, quote = values[found[1]], found[2][0]
        said = number(value) if isinstance(value, float) else str(value)
        said = escape(said, {'"': "&quot;", "'": "&apos;"})
        said = said.encode("ascii", "xmlcharrefreplace").decode()
        return found[0][: -len(found[2])] + quote + said + quote

    return re.sub(_ATTRIBUTE, changed, head)


def with_attributes(text: str, tag: str, values: Mapping[str, object]) -> str:
    return rewritten(text, tag, lambda one: with_values(one.head, values) + one.body + one.tail)
