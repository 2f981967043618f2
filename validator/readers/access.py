"""Access files: pyopenvba, and mdbtools for Access 97 and for values above 16 MiB."""

import csv
import io
import itertools
import shutil
import subprocess
from pathlib import Path

from reference_engine.basics.errors import InputError
from validator.basics import caps
from validator.readers.tables import Database, Table, database_table

MDBTOOLS_SECONDS = 10  # and one more for each MiB: a damaged file can send it round for ever
_VERSION_BYTE = 0x14  # 0 in Access 97


def is_access(head: bytes) -> bool:
    return head[4:19] in (b"Standard Jet DB", b"Standard ACE DB")


def open_access(path: Path, source: str | None = None) -> Database:
    """Open an ``.mdb`` or ``.accdb`` file. ``source`` is its name in messages."""
    from pyopenvba.access import AccessDatabase

    label = source or str(path)
    try:
        caps.within(path.stat().st_size, caps.DATABASE_BYTES, label, "bytes")
        with path.open("rb") as file:
            head = file.read(32)
    except OSError as error:
        raise InputError(f"{label}: cannot be read ({error.strerror}). Check the name.") from error
    if not is_access(head) or len(head) < 32:
        raise InputError(f"{label}: is not an Access database. Get a fresh copy.")
    if head[_VERSION_BYTE] == 0:
        listed = _mdbtools("mdb-tables", path, label, "is in the Access 97 format", ["-1"])
        old = {name.lower(): name for name in listed.splitlines() if name}
        return Database(tuple(old), lambda name: _exported(path, label, old[name.lower()]))

    # A damaged page can make the library fail in any way at all.
    try:
        database = AccessDatabase(path)
        names = {name.lower(): name for name in database.table_names()}
    except Exception as error:
        raise _damaged(label, str(error)) from error

    def table(name: str) -> Table:
        try:
            stored = database.table(names[name.lower()])
            columns, expected = stored.column_names, stored.row_count
            rows = [
                [row[column] for column in columns]
                for row in itertools.islice(stored.rows(), caps.TABLE_ROWS + 1)
            ]
        except Exception as error:
            if "unknown long-value kind" in str(error):  # the length has run into the kind's byte
                return _exported(path, label, names[name.lower()])
            raise _damaged(label, f"table {name}: {error}") from error
        return _counted(database_table(label, name.lower(), columns, rows), expected, label)

    return Database(tuple(names), table)


def _damaged(source: str, reason: str) -> InputError:
    return InputError(
        f"{source}: is damaged, cut short or encrypted ({reason}). "
        "Get a fresh copy, or run Compact and Repair in Access."
    )


def _counted(table: Table, expected: int, source: str) -> Table:
    """Both readers pass over lost pages in silence, so rows are counted against the header."""
    caps.within(len(table.rows), caps.TABLE_ROWS, source, f"rows in table {table.name}")
    if len(table.rows) != expected:
        raise _damaged(source, f"table {table.name} gives {len(table.rows)} of {expected} rows")
    return table


def _exported(path: Path, source: str, name: str) -> Table:
    """A table through mdbtools. Every cell is text; a binary one is hexadecimal."""
    why = "has a value above 16 MiB"
    options = ["-b", "hex", "-D", "%Y-%m-%d", "-T", "%Y-%m-%d %H:%M:%S"]
    text = _mdbtools("mdb-export", path, source, why, options, name)
    count = _mdbtools("mdb-count", path, source, why, [], name)
    previous = csv.field_size_limit(caps.DATABASE_BYTES - 1)
    try:
        header, *rows = csv.reader(io.StringIO(text))
        table = database_table(source, name.lower(), header, (row or [""] for row in rows))
        return _counted(table, int(count), source)
    except (csv.Error, ValueError) as error:
        raise _damaged(source, f"table {name}: {error}") from error
    finally:
        csv.field_size_limit(previous)


def _mdbtools(tool: str, path: Path, source: str, why: str, options: list[str], *table: str) -> str:
    program = shutil.which(tool)
    if program is None:
        raise InputError(
            f"{source}: {why}, which only mdbtools can read. Install mdbtools, "
            "or give the tables as CSV and the masks as XML."
        )
    try:
        done = subprocess.run(
            [program, *options, "--", str(path.resolve()), *table],
            capture_output=True,
            timeout=MDBTOOLS_SECONDS + path.stat().st_size / 2**20,
            check=False,
        )
    except (OSError, ValueError, subprocess.TimeoutExpired) as error:
        raise _damaged(source, f"{tool} did not finish") from error
    if done.returncode:
        raise _damaged(source, f"{tool}: {done.stderr.decode(errors='replace').strip()[:200]}")
    return done.stdout.decode("utf-8", errors="replace")
