"""XML of any size in little memory, with no entities and no outside references.

The parser is fed a chunk at a time. After each, the elements that are complete are handed to a
tree of ``Reader`` objects and dropped.
"""

import codecs
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any

from lxml import etree

from validator.basics import caps
from validator.basics.findings import Findings
from validator.basics.text import legacy_encoding, marked_encoding

Element = etree._Element

_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")
_FIRST_TAG = re.compile(
    r"\s*(?:(?:<\?(?>.*?\?>)|<!--(?>.*?-->))\s*)*+<(!DOCTYPE\s+)?([^\s/>\[]+)", re.S
)
_PRINTED = (
    (
        r"=\s*[«»\u201c\u201d\u2018\u2019]",
        "Replace the curly quotes or guillemets with straight quotes.",
    ),
    (r"<[^<>]*\w\s*=\s*[^\s\"']", "Put every attribute's value in straight quotes."),
    (r"<[^<>]*\"\s*,", "Remove the comma between the attributes."),
    (r"</?pdf", "Write pfd, not pdf, which is a misprint in the Recommendation."),
    (r"&(?!#?\w+;)", "Write & as &amp;."),
)


class Reader:
    """Reads the children of one element. This base reads past them."""

    takes_whole_children = False

    def enter(self, child: Element) -> "Reader":
        """A child has begun; only its attributes are known yet."""
        return Reader()

    def take(self, children: list[Element]) -> None:
        """Some more complete children, if ``takes_whole_children``."""

    def close(self) -> None:
        """The element has ended."""


def root_name(head: bytes) -> str | None:
    """The name of the first element, if these first bytes are those of XML."""
    text = head.decode(marked_encoding(head) or "utf-8", errors="replace")
    found = _FIRST_TAG.match(text.lstrip("\ufeff"))
    return found[2] if found else None


def stream(chunks: Iterable[bytes], name: str, top: Reader, findings: Findings) -> bool:
    """Hand the root element to ``top``. False if the file is not well-formed."""
    parser, stack = None, [top]
    root: Any = None
    errors, idle, lines_before, recent = findings.fatal, 0, 0, [b"", b""]
    try:
        for chunk in _as_utf8(iter(chunks), name, findings):
            lines_before += recent[0].count(b"\n")
            recent = [recent[1], chunk]
            if parser is None:
                first = _FIRST_TAG.match(chunk.decode("utf-8", errors="replace"))
                if first is None or first[1]:
                    _refuse_start(name, findings, doctype=first is not None)
                    return False
                parser = _parser(first[2])
            parser.feed(chunk)
            for _, element in parser.read_events():
                root = element if root is None else root
            idle += len(chunk)
            if root is not None:
                if len(stack) == 1:
                    stack.append(top.enter(root))
                idle *= not _drain(root, stack, 1, name, complete=False)
            caps.within(idle, caps.XML_ELEMENT_BYTES, name, "bytes in one element")
            caps.within(findings.fatal - errors, caps.XML_FAULTS, name, "faults")
        assert parser is not None  # there is always a first chunk
        root = parser.close()
    except etree.XMLSyntaxError as error:
        lines = b"".join(recent).decode("utf-8", errors="replace").split("\n")
        index = (error.lineno or 1) - 1 - lines_before
        line = lines[index].strip() if 0 <= index < len(lines) else ""
        mend = next((mend for slip, mend in _PRINTED if re.search(slip, line[:2000])), "")
        message = f"The XML is not well-formed: {error.msg}."
        findings.add("xml-syntax", f"{name}, line {error.lineno or 1}", message, line or None, mend)
        return False
    except UnicodeError as error:
        findings.add("xml-syntax", name, f"The text is not in its encoding: {error}.")
        return False
    if len(stack) == 1:
        stack.append(top.enter(root))
    _drain(root, stack, 1, name, complete=True)
    stack.pop().close()
    return True


def _parser(root_tag: str) -> etree.XMLPullParser:
    local_name = re.sub(r"[^\w.-]", "", root_tag.rpartition(":")[2]) or "_"
    return etree.XMLPullParser(
        events=("start",),
        tag=f"{{*}}{local_name}",
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
        remove_blank_text=True,
        collect_ids=False,
    )


def _refuse_start(name: str, findings: Findings, *, doctype: bool) -> None:
    if doctype:
        findings.add("xml-doctype", name, "The file has a DOCTYPE, so it was not read.")
    else:
        findings.add("xml-syntax", f"{name}, line 1", "The file does not begin with an element.")


def _drain(element: Element, stack: list[Reader], depth: int, name: str, *, complete: bool) -> int:
    """Hand over and drop the finished children, and count them. The last may be unfinished."""
    caps.within(depth, caps.XML_DEPTH, name, "levels of elements")
    reader, count = stack[depth], len(element)
    done = handed = count if complete else max(count - 1, 0)
    if reader.takes_whole_children:
        if done:
            reader.take(element[:done])  # type: ignore[index, arg-type]
    else:
        for index, child in enumerate(element):
            if len(stack) == depth + 1:
                stack.append(reader.enter(child))
            handed += _drain(child, stack, depth + 1, name, complete=index < done)
            if index < done:
                stack.pop().close()
    del element[:done]
    return handed


def _as_utf8(chunks: Iterator[bytes], name: str, findings: Findings) -> Iterator[bytes]:
    """The file in UTF-8 with no declaration. Editors change the bytes and leave that as it was."""
    head = next(chunks, b"")
    decoder = codecs.getincrementaldecoder(_encoding(head, name, findings))()
    text = decoder.decode(head).lstrip("\ufeff")
    yield _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text).encode()
    for chunk in itertools.chain(chunks, [b""]):
        if text := decoder.decode(chunk, final=not chunk).rstrip("\x1a"):
            yield text.encode()


def _encoding(head: bytes, name: str, findings: Findings) -> str:
    if marked := marked_encoding(head):
        return marked
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
        valid_utf8 = True
    except UnicodeDecodeError:
        valid_utf8 = False
    if valid_utf8 and not head.isascii():
        return "utf-8"
    if declared := re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", head):
        try:
            encoding = declared[1].decode()
            if "<?xml".encode(encoding) == b"<?xml" and not encoding.lower().startswith("utf"):
                return encoding
        except (LookupError, UnicodeError):
            pass  # an unknown name says nothing, so the bytes decide
    if valid_utf8:
        return "utf-8"
    guess = legacy_encoding(head)
    message = "The file is not in the encoding it declares, so accented letters may be misread."
    findings.add("file-encoding", name, message, guess)
    return guess
