"""SNS tables to one Excel workbook, with a sheet for each. Text stays text."""

import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reference_engine.basics.errors import InputError
from validator.basics import caps
from validator.readers.workbooks import MASK_PART
from validator.writers.tables import Rows

_CELL_CHARACTERS = 32_767  # Excel's limits
_COLUMNS = 16_384
_PART_BYTES = 16_000  # of a mask, at two hexadecimal digits each


def workbook_bytes(path: Path, tables: Mapping[str, Rows]) -> bytes:
    """The content of the workbook ``path``, which is not written."""
    import openpyxl

    sheets = {name: _in_parts(*rows) if name == "masks" else rows for name, rows in tables.items()}
    characters = 0
    for name, (columns, rows) in sheets.items():
        lengths = [len(_escaped(cell)) for row in rows for cell in row if isinstance(cell, str)]
        characters += sum(lengths)
        if (
            len(rows) >= caps.SHEET_ROWS
            or len(columns) > _COLUMNS
            or max(lengths, default=0) > _CELL_CHARACTERS
            or characters > caps.CSV_BYTES / 2  # or it might not be read again
        ):
            raise InputError(
                f"{path}: table {name}, or a cell of it, is too large for a workbook. Convert to "
                "a folder or a .sqlite file."
            )
    book = openpyxl.Workbook(write_only=True)
    for name, (columns, rows) in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for row in [list[object](columns), *rows]:
            sheet.append([None if cell is None else _cell(sheet, cell) for cell in row])
    book.save(content := io.BytesIO())
    return content.getvalue()


def _in_parts(columns: list[str], rows: list[list[object]]) -> Rows:
    """The last column, of zipped masks, in hexadecimal and over as many columns as it needs."""
    spread: list[list[object]] = []
    for *cells, blob in rows:
        assert isinstance(blob, bytes)
        parts = (blob[at : at + _PART_BYTES].hex() for at in range(0, len(blob), _PART_BYTES))
        spread.append([*cells, *parts])
    more = max(map(len, spread), default=0) - len(columns)
    return [*columns, *(f"{MASK_PART}{n + 2}" for n in range(more))], spread


def _escaped(text: str) -> str:
    return re.sub(r"[\0-\x08\x0b-\x1f]", lambda found: f"_x{ord(found[0]):04X}_", text)


def _cell(sheet: Any, value: object) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, _escaped(value))
        cell.data_type, cell.number_format = "s", "@"  # never a formula, even once it is edited
    else:
        cell = WriteOnlyCell(sheet, repr(value))  # the library would drop a float's 17th digit
        cell.data_type = "n"
    return cell
