"""CSV as spreadsheets save it: any encoding, separator and decimal mark, under any title."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from pathlib import Path, PurePath

from reference_engine.basics.errors import InputError
from validator.basics import caps
from validator.basics.findings import listing
from validator.basics.text import decode, read_bytes
from validator.readers.tables import Table, clean, decimal_mark

SEPARATORS = ",;\t|"
HEADER_WITHIN_LINES = 50
_FORMULA = re.compile(r"'*[-=+@#]")
_GUARDED = re.compile(r"'+[-=+@#]")


def guarded(text: str) -> str:
    """Text that neither a spreadsheet takes for a formula nor this reader for a comment."""
    return f"'{text}" if _FORMULA.match(text) else text


def read_csv(path: Path, known: Collection[str] = ()) -> Table:
    """Read a CSV file. ``known`` column names, in lower case, help to find the header."""
    return parse_csv(read_bytes(path, caps.CSV_BYTES), str(path), known)


def parse_csv(data: bytes, source: str, known: Collection[str] = ()) -> Table:
    decoded = decode(data, source)
    caps.within(decoded.text.count("\n"), caps.TABLE_ROWS, source, "lines")
    lines = decoded.text.split("\n", HEADER_WITHIN_LINES)
    start, separator, header = _header(lines[:HEADER_WITHIN_LINES], known, source)
    columns = tuple(filter(None, header))
    if repeated := sorted({name for name in columns if columns.count(name) > 1}):
        raise InputError(
            f"{source}, line {start + 1}: has the column {listing(repeated)} twice. Keep one."
        )
    width = max(index for index, name in enumerate(header, 1) if name)
    rows, numbers, ragged = [], [], []
    for number, cells in _rows("\n".join(lines[start + 1 :]), separator, start + 1, source):
        values = [clean(cell[1:] if _GUARDED.match(cell) else cell) for cell in cells]
        if not any(values) or _is_comment(cells) or _names(cells) == header:
            continue
        if (
            len(values) < width
            or any(values[width:])
            or (len(values) > len(header) and separator == ",")
        ):
            ragged.append(number)
        rows.append({name: value for name, value in zip(header, values, strict=False) if name})
        numbers.append(number)
    if ragged:
        raise InputError(
            f"{source}, line {listing(ragged)}: does not have the header's {width} cells. "
            "Look for a decimal comma without quotes, a missing separator or a row cut short."
        )
    texts = {cell for row in rows for cell in row.values() if isinstance(cell, str)}
    return Table(
        PurePath(source).stem.lower(),
        f"{source}, line",
        columns,
        rows,
        numbers,
        decimal_mark(texts, separator),
        decoded.encoding if decoded.guessed else None,
    )


def _is_comment(cells: list[str]) -> bool:
    """A row of data may also start with #: spreadsheets write their errors as #N/A or #REF!."""
    return cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))


def _rows(text: str, separator: str, skipped: int, source: str) -> Iterator[tuple[int, list[str]]]:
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


def _names(cells: list[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.strip().lstrip("#\ufeff ").lower()) for cell in cells]


def _header(lines: list[str], known: Collection[str], source: str) -> tuple[int, str, list[str]]:
    """The first line with the most known names, or failing those with the most names."""
    best, found = (0, 0), None
    for index, line in enumerate(lines):
        for separator in SEPARATORS:
            cells = next(
                csv.reader([line[:50_000]], delimiter=separator, skipinitialspace=True), []
            )
            names = _names(cells)
            if any(re.fullmatch(r"[-+\d.,e]*\d", cell.strip()) for cell in cells):
                continue
            score = (sum(name in known for name in names), sum(map(bool, names)))
            if score > best and (score[0] or not known):
                best, found = score, (index, separator, names)
    if found is None:
        example = f", such as {listing(known, 4)}" if known else ""
        raise InputError(f"{source}: has no header. Put the names of the columns first{example}.")
    return found
