"""pyopenvba, held to work and memory in proportion to the size of the file, whatever its bytes.

The library believes the counts and pointers that it finds. Each of its loops is bounded here before
it is entered, either by what Access allows or by the fact that sound rows share no bytes. This is
the only module that reads through the library's inner parts. A fault is an exception of any type.
"""

import dataclasses
import struct
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from pyopenvba.access import AccessDatabase
from pyopenvba.access._lval import read_long_value
from pyopenvba.access._pages import PAGE_SIZE, read_usage_map_ref
from pyopenvba.access._rows import LongValueRef, decode_scalar, decode_text, split_row
from pyopenvba.access.database import Table

_CATALOGUE_PAGE = 2
_STORED, _LINKED = (1,), (4, 6)  # the kinds of table, in the catalogue's Type
_SYSTEM = 0x80000000  # in its Flags
_COUNTS, _COUNTS_AT = struct.Struct("<HII"), 0x2D  # columns, named indexes and stored indexes
_MOST_COUNTED = 1024  # Access allows 255 columns and 32 indexes
_DEFINITION_PAGES = 64  # 255 columns with the longest names need 10
_MAP_PAGES = 1024  # a page holds no more pointers to the parts of a map of pages
_FILE_PAGES = 2**31 // PAGE_SIZE
_CALCULATED = 0xC0  # in a column's second byte of flags
_LENGTH_BITS = 30  # of a long value; the library takes only 24, and so stops at 16 MiB


class BoundedDatabase(AccessDatabase):  # type: ignore[misc]
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._read_page, self.store.read = self.store.read, self._counted_read
        self._checked: set[int] = set()
        self._reads_left = 0
        self.allow_one_step()

    @classmethod
    def new_accdb(cls) -> "BoundedDatabase":
        with tempfile.TemporaryDirectory() as folder:
            return cls(AccessDatabase.create_new(Path(folder) / "empty.accdb").to_bytes())

    def allow_one_step(self, reads: int = _MAP_PAGES) -> None:
        """Until the next call, let each page be read once, and ``reads`` more."""
        self._reads_left = self.store.page_count + reads

    def _counted_read(self, page: int) -> bytes:
        self._reads_left -= 1
        if self._reads_left < 0:
            raise ValueError("its pages lead round in a circle")
        return bytes(self._read_page(page))

    def definition(self, page: int) -> Any:
        if page not in self._checked:
            if (
                count := max(_COUNTS.unpack_from(self._read_page(page), _COUNTS_AT))
            ) > _MOST_COUNTED:
                raise ValueError(f"page {page} declares {count:,} columns or indexes")
            left, self._reads_left = self._reads_left, _DEFINITION_PAGES
            definition = super().definition(page)
            self._reads_left = left + _MAP_PAGES
            owned = read_usage_map_ref(self.store, definition.owned_pages_ref)
            if int.from_bytes(owned.bitmap).bit_count() > _FILE_PAGES:
                raise ValueError(f"page {page} claims more pages than a file can have")
            self._checked.add(page)
        return super().definition(page)

    def user_tables(self) -> tuple[dict[str, int], list[str]]:
        """The page that defines each table, by its name in lower case; and the linked tables."""
        rows = self.rows(_CATALOGUE_PAGE, only=("Id", "Name", "Type", "Flags"))
        tables = [
            (row["Name"].lower(), row["Type"], row["Id"])
            for row in rows
            if row["Type"] in (*_STORED, *_LINKED)
            and not (row["Flags"] & _SYSTEM or row["Name"].startswith("MSys"))
        ]
        pages = {name: page for name, kind, page in tables if kind in _STORED}
        return pages, [name for name, kind, _ in tables if kind in _LINKED]

    def columns(self, page: int) -> tuple[list[str], list[str]]:
        """The names of a table's stored columns, and of its calculated ones."""
        columns = self.definition(page).columns
        calculated = [c.name for c in columns if c.misc_flags & _CALCULATED == _CALCULATED]
        if len({column.name.lower() for column in columns}) < len(columns):
            raise ValueError("two columns have one name")
        return [column.name for column in columns if column.name not in calculated], calculated

    def rows(self, page: int, only: Collection[str]) -> Iterator[dict[str, Any]]:
        self.allow_one_step()
        whole = self.definition(page)
        wanted = dataclasses.replace(whole, columns=[c for c in whole.columns if c.name in only])
        table = Table(self, whole, "")
        # A row is counted as stored and again as read, and a cell even if it is empty.
        bytes_left = 4 * PAGE_SIZE * self.store.page_count
        self.allow_one_step(self.store.page_count + 2 * _MAP_PAGES)
        for _, _, stored in table.raw_rows():
            self.allow_one_step(self.store.page_count + 2 * _MAP_PAGES)
            values = split_row(wanted, stored).values
            row = {
                column.name: self._cell(column, values[column.number]) for column in wanted.columns
            }
            bytes_left -= len(stored) + len(row)
            bytes_left -= sum(len(cell) for cell in row.values() if isinstance(cell, str | bytes))
            if bytes_left < 0:
                raise ValueError("its rows hold more than the file does")
            yield row

    def _cell(self, column: Any, stored: bytes | None) -> object:
        if stored is None:
            return False if column.type_name == "Boolean" else None
        if not column.is_long_value:
            return decode_scalar(column, stored)
        word, row, page = struct.unpack_from("<IB3s", stored)
        kind, length = divmod(word, 2**_LENGTH_BITS)
        place = LongValueRef(length, kind << 6, stored[12:], row, int.from_bytes(page, "little"))
        value = read_long_value(self.store, place)
        if len(value) != length:
            raise ValueError(f"a value of {column.name} has {len(value)} of {length} bytes")
        return decode_text(value) if column.type_name == "Memo" else value
