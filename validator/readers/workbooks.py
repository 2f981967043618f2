"""Excel workbooks (.xlsx), sheet by sheet. A formula is read as the value saved with it."""

import contextlib
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

from reference_engine.basics.errors import InputError
from validator.basics import caps
from validator.basics.findings import shown
from validator.readers.csv_tables import HEADER_WITHIN_LINES
from validator.readers.grids import Row, column_names, find_header, grid_table
from validator.readers.tables import Table

SUFFIXES = (".xlsx", ".xlsm")
MASK_PART = "mask_part_"  # begins the names of the columns in which a long mask goes on


@dataclass(frozen=True)
class Sheet:
    title: str
    source: str  # the file and the sheet, for messages
    top: list[Row]  # its first rows, less the empty ones
    _values: Any
    _formulas: Any

    def has_header(self, known: Collection[str]) -> bool:
        return any(name in known for _, cells in self.top for name in column_names(cells))

    def table(self, known: Collection[str]) -> Table:
        head = self.top[find_header(self.top, known, self.source)]
        body = (row for row in self._rows() if row[0] > head[0])
        return _with_whole_masks(grid_table(self.title, f"{self.source}, row", head, body, ""))

    def _rows(self) -> Iterator[Row]:
        cells_so_far = 0
        with _reading(self.source):
            both = zip(self._values.iter_rows(), self._formulas.iter_rows(), strict=True)
            for number, (values, formulas) in enumerate(both, 1):
                cells_so_far += len(values)
                caps.within(number, caps.SHEET_ROWS, self.source, "rows")
                caps.within(cells_so_far, caps.SHEET_CELLS, self.source, "cells")
                if values:
                    yield number, list(map(_cell, values, formulas))


def read_sheets(data: bytes, source: str) -> list[Sheet]:
    """The sheets that are not empty. Only their first rows have been read."""
    import openpyxl

    with _reading(source):
        unzipped = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        caps.within(unzipped, caps.CSV_BYTES, source, "bytes when unzipped")
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), True, data_only=saved, keep_links=False)
            for saved in (True, False)
        )
        sheets = []
        for pair in zip(values.worksheets, formulas.worksheets, strict=True):
            for each in pair:
                each.reset_dimensions()  # some programs declare a smaller sheet than they write
            sheet = Sheet(pair[0].title, f"{source}, sheet {pair[0].title}", [], *pair)
            filled = (row for row in sheet._rows() if any(cell is not None for cell in row[1]))
            sheets.append(replace(sheet, top=list(itertools.islice(filled, HEADER_WITHIN_LINES))))
    return [sheet for sheet in sheets if sheet.top]


@contextlib.contextmanager
def _reading(source: str) -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:  # a damaged part can make the library fail in any way at all
        raise InputError(
            f"{source}: is damaged, protected by a password or not a workbook ({shown(error)}). "
            "Open it in Excel and save it as .xlsx, with no password."
        ) from error


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """The library warns of styles and extensions that it does not keep, and we do not need."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        yield


def _cell(value: Any, formula: Any) -> object:
    # Read as empty, a formula that was never calculated could mean "every satellite".
    if formula.data_type == "f" and value.value is None and value.data_type != "str":
        return "=(a formula saved without its value)"
    if isinstance(value.value, str):  # the format's escape for a control character
        return re.sub(r"_x(00[01][0-9A-F])_", lambda found: chr(int(found[1], 16)), value.value)
    return value.value


def _with_whole_masks(table: Table) -> Table:
    parts = [column for column in table.columns if column.startswith(MASK_PART)]
    if not parts or "mask" not in table.columns:
        return table
    for row in table.rows:
        row["mask"] = "".join(str(row.pop(column) or "") for column in ("mask", *parts)) or None
    return replace(table, columns=tuple(c for c in table.columns if c not in parts))
