"""SQLite files and any database that SQLAlchemy can reach. Nothing is written to either."""

import contextlib
import os
import re
import sqlite3
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import TYPE_CHECKING
from urllib.parse import quote

from reference_engine.basics.errors import InputError
from validator.basics import caps
from validator.readers.tables import Database, Table, database_table

if TYPE_CHECKING:  # it is slow to import, and most filings are not in such a database
    import sqlalchemy as sa

CONNECT_SECONDS = 15


def is_sqlite(head: bytes) -> bool:
    return head.startswith(b"SQLite format 3\0")


def is_url(source: str) -> bool:
    return re.match(r"[A-Za-z][\w+]+://", source) is not None


def without_secrets(source: str) -> str:
    """A URL without its password or its query, which may hold one."""
    if not re.match(r"[A-Za-z][\w+]+:[/\\]", source):
        return source
    source = re.sub(r"\?\w+=.*", "", source) if re.search(r"\?\w+=.*@", source) else source
    return re.sub(r"(:[/\\]+[^:/\\]*):.*@", r"\1@", source, count=1).partition("?")[0]


def parse_url(source: str) -> "sa.URL":
    import sqlalchemy as sa

    try:
        url = sa.make_url(source)
    except (sa.exc.ArgumentError, ValueError):
        url = None
    if url is None or "@" in (url.host or "") + (url.database or "") * bool(url.host):
        raise InputError(
            "a database URL cannot be read. Write it as dialect://user:password@host:port/name, "
            "with %40 for an @ in the password."
        )
    return url


def read_only_uri(path: PurePath) -> str:
    """SQLite refuses an authority, so a network share is file:////server/share."""
    name = re.sub(r"^//\?/(UNC/)?", lambda found: "//" if found[1] else "", path.as_posix())
    return f"file://{'' if name.startswith('/') else '/'}{quote(os.fsencode(name), '/:')}?mode=ro"


@contextlib.contextmanager
def open_sqlite(path: Path, source: str) -> Iterator[Database]:
    import sqlalchemy as sa

    uri = read_only_uri(path.resolve())
    engine = sa.create_engine("sqlite://", creator=lambda: sqlite3.connect(uri, uri=True))
    with _open(engine, source, "Get a fresh copy.", views=False) as database:
        yield database


@contextlib.contextmanager
def open_url(url: "sa.URL", source: str) -> Iterator[Database]:
    import sqlalchemy as sa

    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "postgresql" and "connect_timeout" not in url.query:
        url = url.update_query_dict({"connect_timeout": str(CONNECT_SECONDS)})
    try:
        engine = sa.create_engine(url)
    except (ImportError, sa.exc.SQLAlchemyError) as error:
        raise InputError(
            f"{source}: there is no driver for {url.drivername}. Install one; for PostgreSQL: "
            "pip install epfd-harness[postgres]"
        ) from error
    mend = "Check the address, the name, the password and your rights."
    with _open(engine, source, mend, views=True) as database:
        yield database


@contextlib.contextmanager
def _open(engine: "sa.Engine", source: str, mend: str, *, views: bool) -> Iterator[Database]:
    """``views`` is off for files: a view in a file is a stranger's query, and may never end."""
    import sqlalchemy as sa

    @contextlib.contextmanager
    def connected() -> Iterator[sa.Connection]:
        try:
            with engine.connect() as connection:
                yield connection
        except (sa.exc.SQLAlchemyError, sqlite3.Error, ValueError, MemoryError) as error:
            reason = str(getattr(error, "orig", error)).partition("\n")[0]
            for secret in (engine.url.password, engine.url.query.get("password")):
                reason = reason.replace(str(secret), "***") if secret else reason
            raise InputError(f"{source}: cannot be read ({reason}). {mend}") from None

    def table(name: str) -> Table:
        stored = sa.table(sa.quoted_name(names[name.lower()], quote=True))
        query: sa.Select[object] = sa.select(sa.text("*")).select_from(stored)
        with connected() as connection:
            result = connection.execute(query.limit(caps.TABLE_ROWS + 1))
            found = database_table(source, name.lower(), result.keys(), result)
        caps.within(len(found.rows), caps.TABLE_ROWS, source, f"rows in table {name}")
        return found

    try:
        with connected() as connection:
            inspector = sa.inspect(connection)
            listed = inspector.get_table_names()
            queries = inspector.get_view_names()
        names = {str(name).lower(): name for name in (listed + queries if views else listed)}
        yield Database(tuple(names), table, () if views else tuple(map(str.lower, queries)))
    finally:
        engine.dispose()
