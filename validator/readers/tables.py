"""A table of any source, and the reading of its cells by value, not by declared type."""

import functools
import math
import re
import struct
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal

_LARGEST = 1e30
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SPACED = re.compile(r"[-+]?\d{1,3}([ '\u2019\u00a0\u202f\u2009]\d{3})+([.,]\d+)?")
# Dashes, and the full-width forms of East Asian keyboards.
_ASCII = {0x2212: "-", 0x2013: "-"} | {0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)}
_GROUPED = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


@dataclass(frozen=True, eq=False)
class Table:
    """Column names are in lower case. A null or empty cell is None."""

    name: str
    place: str  # the start of a row's place: "orbit.csv, line" or "SRS.mdb, table orbit, row"
    columns: tuple[str, ...]
    rows: list[dict[str, object]]
    numbers: list[int]  # the line or row number of each row, from 1
    decimal_mark: str | None = "."  # None where the table does not show which it uses
    guessed_encoding: str | None = None
    separator: str | None = None  # empty for a sheet, and None for a database
    calculated: tuple[str, ...] = ()  # Access's calculated columns, which are not read

    @property
    def source(self) -> str:
        return self.place.rpartition(",")[0]

    def where(self, index: int, column: str = "") -> str:
        return f"{self.place} {self.numbers[index]}" + (f", column {column}" if column else "")

    def number(self, cell: object) -> float:
        """The finite number in a cell. Raises ValueError with the reason there is none."""
        if isinstance(cell, str):
            return _parse(cell, self.decimal_mark)
        if isinstance(cell, bool) or not isinstance(cell, int | float | Decimal):
            raise ValueError("is not a number")
        if isinstance(cell, int) and abs(cell) >= _LARGEST:  # float() could overflow
            raise ValueError("is too large")
        return _finite(float(cell))


@dataclass(frozen=True)
class Database:
    """Tables that are read when asked for. ``table`` raises InputError if one is damaged."""

    names: tuple[str, ...]  # in lower case
    table: Callable[[str], Table]
    indirect: tuple[str, ...] = ()  # links and views, which are not followed


def database_table(
    source: str, name: str, columns: Iterable[str], rows: Iterable[Iterable[object]]
) -> Table:
    names = tuple(column.strip().lower() for column in columns)
    cells = [dict(zip(names, map(clean, row), strict=True)) for row in rows]
    return Table(name, f"{source}, table {name}, row", names, cells, [*range(1, len(cells) + 1)])


def clean(cell: object) -> object:
    if isinstance(cell, str):
        text = cell.strip().strip("\u200b\ufeff")
        return None if text in ("", "NULL", "null", "\\N") else text
    return bytes(cell) if isinstance(cell, memoryview | bytearray) else cell


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that numbers show beyond doubt. ``1,234`` and ``1.234`` show nothing."""
    readings = (_readings(cell) for cell in cells if "," in cell or "." in cell)
    return {mark for each in readings if len(each) == 1 for mark in each}


def decimal_mark(cells: Collection[str], separator: str) -> str | None:
    """The mark of one file. Where commas part the cells, a point is taken for decimal."""
    marks = marks_shown(cells)
    if separator == "," and not marks and not any("," in c and _readings(c) for c in cells):
        return "."
    return marks.pop() if len(marks) == 1 else None


def _readings(text: str) -> dict[str, float]:
    """The value of a text under each decimal mark that makes it a number."""
    text = text.translate(_ASCII).removeprefix("'")
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^-+\d.,]", "", text)
    readings = {}
    for mark, other in (".,", ",."):
        plain = text.replace(other, "") if _GROUPED[other].fullmatch(text) else text
        if other not in plain and _PLAIN.fullmatch(plain := plain.replace(mark, ".")):
            readings[mark] = float(plain)
    return readings


@functools.lru_cache(maxsize=4096)
def _parse(text: str, mark: str | None) -> float:
    readings = _readings(text)
    if mark in readings:
        return _finite(readings[mark])
    if not readings:
        raise ValueError("is not a number")
    if len(set(readings.values())) > 1:
        low, high = sorted(readings.values(), key=abs)
        raise ValueError(f"is ambiguous: its mark may be decimal ({low:g}) or thousands ({high:g})")
    return _finite(next(iter(readings.values())))


def _finite(value: float) -> float:
    if not abs(value) < _LARGEST:
        raise ValueError("is not a finite number" if not math.isfinite(value) else "is too large")
    return _without_single_noise(value)


def _without_single_noise(value: float) -> float:
    """87.9 from 87.9000015, which is how it reads back from a single-precision column."""
    if value.is_integer() or float(f"{value:.7g}") == value:
        return value
    single: float = struct.unpack("f", struct.pack("f", value))[0]
    digits = len(Decimal(repr(value)).as_tuple().digits)
    if not math.isclose(float(f"{single:.{digits}g}"), value, rel_tol=1e-14):
        return value
    for kept in (6, 7):
        short = float(f"{single:.{kept}g}")
        if struct.pack("f", short) == struct.pack("f", single):
            return short
    return value
