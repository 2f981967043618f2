"""SNS tables to an Access file: a new ``.accdb``, or a filled copy of an empty database.

The library can create only ``.accdb``. An ``.mdb`` therefore starts from a blank of the user's,
whose own tables, if it has any, keep their columns, types and indexes.
"""

import contextlib
import datetime
import math
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from reference_engine.basics.errors import InputError
from schemas.sns import metadata
from validator.basics import caps
from validator.basics.findings import shown
from validator.basics.text import read_bytes
from validator.readers.access import open_access
from validator.writers.tables import Rows, column_type

SUFFIXES = (".accdb", ".mdb")

_SIGNATURES = {".accdb": b"Standard ACE DB", ".mdb": b"Standard Jet DB"}
_TEXT_CHARACTERS = 255  # the most in a Text column; a Memo holds more
_BLOB_BYTES = 2**24 - 1  # the most that the library stores in a cell
_SINGLE_PRECISION = 2**-23  # the Bureau's own databases round this much
_STEP_READS = 2**17  # pages; the largest mask takes a tenth of this, and a damaged blank has no end
_CREATED = datetime.datetime(2000, 1, 1)  # fixed, so that the same filing gives the same bytes


def access_bytes(path: Path, tables: Mapping[str, Rows], blank: Path | None = None) -> bytes:
    """The content of the Access file ``path``, which is not written. ``blank`` is only read.

    A table or a column that the blank lacks is added. A value that its column would alter, by more
    than single precision does, is an InputError.
    """
    database = _empty(path, blank)
    present, _ = database.user_tables()
    for name, (columns, rows) in tables.items():
        where = f"{path}, table {name}"
        try:
            specs = [_spec(name, c, [row[i] for row in rows]) for i, c in enumerate(columns)]
            database.allow_one_step(_STEP_READS)
            if name not in present:
                database.create_table(name, specs, created=_CREATED)
            for spec in specs:
                if spec.name not in map(str.lower, database.table(name).column_names):
                    database.table(name).add_column(spec, updated=_CREATED)
            _fill(database.table(name), columns, rows, where)
        except InputError:
            raise
        except Exception as error:  # the library's refusals have no one type
            raise InputError(
                f"{where}: cannot be stored in Access ({error}). Correct that, or convert to a "
                "folder or a .sqlite file."
            ) from error
    return bytes(database.to_bytes())


def _empty(path: Path, blank: Path | None) -> Any:
    from validator.readers.access_pages import BoundedDatabase

    suffix = path.suffix.lower()
    if blank is None and suffix == ".mdb":
        raise InputError(
            f"{path}: an .mdb file cannot be made from nothing. Give an empty one to fill with "
            "--blank EMPTY.mdb, or name an .accdb file."
        )
    if blank is None:
        return BoundedDatabase.new_accdb()
    data = read_bytes(blank, caps.DATABASE_BYTES)
    if data[4:19] != _SIGNATURES[suffix] or data[0x14:0x15] == b"\0":
        raise InputError(
            f"{blank}: is not an {suffix} database of Access 2000 or later, so it cannot become "
            f"{path.name}. In Access, save an empty database in that format."
        )
    stored = open_access(blank)
    for name in stored.names:
        if name in metadata.tables and stored.table(name).rows:
            raise InputError(f"{blank}: has rows in table {name}. Give an empty database.")
    return BoundedDatabase(data)


def _spec(table: str, column: str, cells: list[object]) -> Any:
    from pyopenvba.access import ColumnSpec

    kind, values = column_type(table, column), [cell for cell in cells if cell is not None]
    if len(column) > 64 or not column.isprintable() or set(column) & set(".!`[]"):
        raise ValueError(f"it allows no column named {shown(column)}")
    if isinstance(kind, sa.LargeBinary):
        return ColumnSpec(column, "OLE")
    if isinstance(kind, sa.Integer) and all(isinstance(v, int) and abs(v) < 2**31 for v in values):
        return ColumnSpec(column, "Long")
    if isinstance(kind, sa.Integer | sa.Double):
        return ColumnSpec(column, "Double")
    if any(len(str(value).encode("utf-16-le")) > 2 * _TEXT_CHARACTERS for value in values):
        return ColumnSpec(column, "Memo")
    return ColumnSpec(column, "Text", size=_TEXT_CHARACTERS)


def _fill(table: Any, columns: list[str], rows: list[list[object]], where: str) -> None:
    stored = {column.name.lower(): column for column in table.columns}
    numbered = list(enumerate(rows, 1))
    if any(index.unique for index in table.indexes):
        # The library looks for a repeated key from the lowest up. Tables are filed in the order of
        # their keys, so from the last row to the first each search ends at once.
        numbered.reverse()
    written = {}
    for number, row in numbered:
        cells = {}
        for name, cell in zip(columns, row, strict=True):
            if isinstance(cell, bytes) and len(cell) > _BLOB_BYTES:
                raise ValueError(f"the mask in row {number} is above 16 MiB even when zipped")
            if cell is not None:
                cells[stored[name].name] = _as_type(cell, stored[name].type_name.lower())
        table.database.allow_one_step(_STEP_READS)
        written[table.insert_row(cells)] = number, cells
    for place, found in table.rows_with_ids():
        table.database.allow_one_step(_STEP_READS)
        number, cells = written[place]
        for name, cell in cells.items():
            if not _kept(cell, found[name]):
                raise InputError(
                    f"{where}, row {number}, column {name}: the blank's column would turn "
                    f"{shown(cell)} into {shown(found[name])}. Round the value in the filing, or "
                    "use a blank that has no tables."
                )


def _as_type(cell: object, kind: str) -> object:
    """A cell as a column of this type takes it. Left as it is, the library will refuse it."""
    with contextlib.suppress(ValueError, ArithmeticError, KeyError):
        if kind in ("text", "memo"):
            return str(cell)
        if kind == "boolean":
            return {"Y": True, "N": False}[str(cell).upper()]
        if kind == "datetime":
            return datetime.datetime.fromisoformat(str(cell))
        if kind in ("decimal", "currency"):
            return Decimal(str(cell))
        if kind in ("single", "double"):
            return float(str(cell))
        if kind in ("byte", "integer", "long", "bigint"):
            return int(str(cell))
    return cell


def _kept(given: object, found: object) -> bool:
    if isinstance(given, float | Decimal) and isinstance(found, float | Decimal):
        return math.isclose(given, found, rel_tol=_SINGLE_PRECISION)
    if isinstance(given, datetime.datetime) and isinstance(found, datetime.datetime):
        return abs(given - found) < datetime.timedelta(seconds=1)
    return given == found or (isinstance(found, str) and given == found.rstrip())
