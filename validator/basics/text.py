"""The one place where a user's bytes become text."""

import codecs
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from reference_engine.basics.errors import InputError

MAX_TEXT_BYTES = 256 * 2**20

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Decoded:
    text: str  # with LF line ends and no byte-order mark
    encoding: str
    guessed: bool  # a legacy code page: ASCII is right, other letters may not be


def marked_encoding(head: bytes) -> str | None:
    """The Unicode encoding that the first bytes show, by a mark or by their zero bytes."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    head = head[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(data: bytes, name: str) -> Decoded:
    """Decode a text file however it was saved. ``name`` is for the message if it is not text."""
    marked = marked_encoding(data)
    encoding, guessed = marked or "utf-8", False
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(
                f"{name}: begins as {marked.upper().removesuffix('-SIG')} but byte {error.start} "
                "is not. The file is damaged or cut short; save it again as UTF-8."
            ) from error
        encoding, guessed = legacy_encoding(data), True
        text = data.decode(encoding, errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # DOS ends a file with Ctrl-Z
    if "\0" in text:
        raise InputError(f"{name}: is not a text file. Save it as plain text in UTF-8.")
    return Decoded(unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text)), encoding, guessed)


def legacy_encoding(data: bytes) -> str:
    """The likeliest code page of bytes that are not UTF-8."""
    # Western text has its accents one or two at a time, which is too little for statistics.
    if not re.search(rb"[\x80-\xff]{3}", data):
        return "cp1252"
    import charset_normalizer

    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    usual = ["cp1251", "gb18030", "cp932", "cp949", "cp1256", "cp1253", "cp1250", "cp1252"]
    best = charset_normalizer.from_bytes(lines[: 2**16], cp_isolation=usual).best()
    return best.encoding if best else "cp1252"


def read_bytes(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> bytes:
    """The content of a file that is to be held in memory whole."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder. Name a file.")
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > max_bytes else file.read(max_bytes + 1)
            too_large = max(path.stat().st_size, len(data)) > max_bytes
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror or error}). Check the name and the folder."
        ) from error
    if too_large:
        raise InputError(
            f"{path}: is larger than {max_bytes // 2**20} MiB, the limit for such a file. "
            "Check that it is the right one."
        )
    return data


def read_text(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> Decoded:
    return decode(read_bytes(path, max_bytes), str(path))


def printable(text: str) -> str:
    """Text with every control character spelled out, so that it is safe in a terminal or XML."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
