"""Access files: pyopenvba, and mdbtools for Access 97."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from reference_engine.basics.errors import InputError
from validator.basics import caps
from validator.basics.findings import shown
from validator.readers.mdbtools import Mdbtools
from validator.readers.tables import Database, Table, database_table

_VERSION_BYTE = 0x14  # 0 in Access 97


def is_access(head: bytes) -> bool:
    return head[4:19] in (b"Standard Jet DB", b"Standard ACE DB")


def open_access(path: Path, source: str | None = None) -> Database:
    """Open an ``.mdb`` or ``.accdb`` file. ``source`` is its name in messages."""
    label = source or str(path)
    try:
        caps.within(path.stat().st_size, caps.DATABASE_BYTES, label, "bytes")
        with path.open("rb") as file:
            head = file.read(32)
    except OSError as error:
        raise InputError(f"{label}: cannot be read ({error.strerror}). Check the name.") from error
    if not is_access(head) or len(head) < 32:
        raise InputError(f"{label}: is not an Access database. Get a fresh copy.")
    with _as_damage(label):
        return (_through_mdbtools if head[_VERSION_BYTE] == 0 else _through_library)(path, label)


def _through_library(path: Path, source: str) -> Database:
    from validator.readers.access_pages import BoundedDatabase

    database = BoundedDatabase(path.read_bytes())
    pages, linked = database.user_tables()

    def table(name: str) -> Table:
        with _as_damage(source, f"table {name}: "):
            page = pages[name.lower()]
            columns, calculated = database.columns(page)
            expected = database.definition(page).row_count
            rows = itertools.islice(database.rows(page, columns), caps.TABLE_ROWS + 1)
            read = database_table(source, name.lower(), columns, (row.values() for row in rows))
            _check_count(read, expected, source)
        return replace(read, calculated=tuple(column.lower() for column in calculated))

    return Database(tuple(pages), table, tuple(linked))


def _through_mdbtools(path: Path, source: str) -> Database:
    tools = Mdbtools(path, source)
    names = {name.lower(): name for name in tools.names()}

    def table(name: str) -> Table:
        with _as_damage(source, f"table {name}: "):
            read = database_table(source, name.lower(), *tools.export(names[name.lower()]))
            _check_count(read, tools.row_count(names[name.lower()]), source)
        return read

    return Database(tuple(names), table)


@contextlib.contextmanager
def _as_damage(source: str, place: str = "") -> Iterator[None]:
    """A damaged page can make a reader fail in any way at all."""
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:
        raise InputError(
            f"{source}: is damaged, cut short or encrypted ({place}{shown(error)}). "
            "Get a fresh copy, or run Compact and Repair in Access."
        ) from error


def _check_count(table: Table, expected: int, source: str) -> None:
    """Both readers pass over lost pages in silence, so rows are counted against the header."""
    caps.within(len(table.rows), caps.TABLE_ROWS, source, f"rows in table {table.name}")
    if len(table.rows) != expected:
        raise ValueError(f"it gives {len(table.rows)} of {expected} rows")
