"""Text tables as they are exported: any encoding, separator and decimal mark, under any title."""

import contextlib
import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path, PurePath

from reference_engine.basics.errors import InputError
from validator.basics import caps
from validator.basics.text import decode, read_bytes
from validator.readers.grids import Row, find_header, grid_table
from validator.readers.tables import Table, clean

SEPARATORS = ",;\t|"
HEADER_WITHIN_LINES = 50
_FORMULA = re.compile(r"'*[-=+@#]")
_GUARDED = re.compile(r"'+[-=+@#]")
_RULE = re.compile(r"[ |+:]*[-=]{3}[-=|+: ]*")  # between the rows of a table drawn in text


def guarded(text: str) -> str:
    """Text that neither a spreadsheet takes for a formula nor this reader for a comment."""
    return f"'{text}" if _FORMULA.match(text) else text


def _unguarded(cell: object) -> object:
    return clean(cell[1:] if isinstance(cell, str) and _GUARDED.match(cell) else cell)


@contextlib.contextmanager
def long_cells() -> Iterator[None]:
    """A mask in hexadecimal is far longer than the csv module allows a cell to be."""
    previous = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(previous)


def read_csv(path: Path, known: Collection[str] = ()) -> Table:
    """Read a CSV file. ``known`` column names, in lower case, help to find the header."""
    return parse_csv(read_bytes(path, caps.CSV_BYTES), str(path), known)


def parse_csv(data: bytes, source: str, known: Collection[str] = ()) -> Table:
    if b"PK\x03\x04" in data[4:] and b"\0" in data:
        raise InputError(
            f"{source}: has zipped masks as raw bytes, which text cannot hold. "
            "Export the table with mdb-export -b hex, or name the Access file itself."
        )
    decoded = decode(data, source)
    caps.within(decoded.text.count("\n"), caps.TABLE_ROWS, source, "lines")
    lines = decoded.text.split("\n", HEADER_WITHIN_LINES)
    if _is_drawn(lines[:HEADER_WITHIN_LINES]):
        drawn = _drawn_rows(decoded.text.split("\n"))
        start = find_header(drawn[:HEADER_WITHIN_LINES], known, source)
        head, body, separator = drawn[start], iter(drawn[start + 1 :]), "|"
    else:
        splits = _splits(lines[:HEADER_WITHIN_LINES])
        found = find_header(splits, known, source)
        head, separator = splits[found], SEPARATORS[found % len(SEPARATORS)]
        body = _rows("\n".join(lines[head[0] :]), separator, head[0], source)
    name, place = PurePath(source).stem.lower(), f"{source}, line"
    with long_cells():
        table = grid_table(name, place, head, body, separator, _unguarded)
    return replace(table, guessed_encoding=decoded.encoding if decoded.guessed else None)


def _splits(lines: list[str]) -> list[Row]:
    """Each line as each separator would split it."""
    return [
        (number, next(csv.reader([line[:50_000]], delimiter=separator, skipinitialspace=True), []))
        for number, line in enumerate(lines, 1)
        for separator in SEPARATORS
    ]


def _rows(text: str, separator: str, skipped: int, source: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = skipped + 1
    try:
        for cells in reader:
            yield line, cells
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{source}, line {line}: is not valid CSV ({error}). Look for a stray quotation mark."
        ) from error


def _is_drawn(lines: list[str]) -> bool:
    """Whether this is Access's "formatted" text, or the like: cells in a frame of | and -."""
    framed = any(re.fullmatch(r"\|.*\|", line.strip()) for line in lines)
    return framed and any(_RULE.fullmatch(line.strip()) for line in lines)


def _drawn_rows(lines: list[str]) -> list[Row]:
    """Access wraps a cell that is wider than its column onto more lines, with no rule between."""
    rows: list[Row] = []
    open_row: list[str] = []
    for number, text in enumerate((line.strip() for line in lines), 1):
        if not text or _RULE.fullmatch(text):
            open_row = []
            continue
        cells = [cell.strip() for cell in text.removeprefix("|").removesuffix("|").split("|")]
        if not cells[0] and len(cells) == len(open_row):
            open_row[:] = [f"{old} {new}".strip() for old, new in zip(open_row, cells, strict=True)]
        else:
            rows.append((number, open_row := cells))
    return rows
