"""One notice written again, as a folder of CSV and XML or as one SQLite file."""

import contextlib
import csv
import os
import shutil
import sqlite3
import uuid
import zipfile
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import sqlalchemy as sa

from reference_engine.basics.errors import InputError, OutputError
from schemas.sns import metadata
from validator.basics.findings import Findings, refuse
from validator.notice.parts import read_parts
from validator.notice.records import Notice, Record, choose_notice
from validator.readers.csv_tables import guarded
from validator.readers.documents import Part
from validator.readers.sources import Sources, gather
from validator.writers.atomic import replacing

SQLITE_SUFFIXES = (".sqlite", ".sqlite3", ".db")

Rows = tuple[list[str], list[list[object]]]  # the columns, and the cells of each row


@dataclass(frozen=True)
class Conversion:
    """What was written."""

    path: Path
    notice_id: int
    rows: tuple[tuple[str, int], ...]  # each table, and how many rows it has
    xml_files: int
    tables_left_out: tuple[str, ...]  # those that are not SNS tables of S.1503


def convert_filing(sources: Sources, out: Path, notice: int | None) -> Conversion:
    """The filing must be readable, but need not be valid: converting is a way to mend one."""
    as_sqlite = out.suffix.lower() in SQLITE_SUFFIXES
    if out.suffix.lower() in (".mdb", ".accdb", ".zip", ".csv", ".xml", ".xlsx"):
        raise InputError(f"{out}: {out.suffix} cannot be written. Name a folder or a .sqlite file.")
    if os.path.lexists(out) and (as_sqlite or not out.is_dir() or any(out.iterdir())):
        raise OutputError(f"{out}: already exists, and is left as it is. Choose a new name.")
    findings = Findings()
    with gather(sources, findings) as bundle:
        chosen = choose_notice(bundle.tables, notice, findings)
        if chosen is None:
            refuse(findings.all(), "the filing")
            raise InputError("there is no non-GSO notice to convert. Name its SNS tables too.")
        parts, _ = read_parts(bundle, chosen, notice)
        tables = {
            name: _rows(chosen, name, [c for table in found for c in table.columns])
            for name, found in sorted(bundle.tables.items())
            if name != "masks"
        }
        refuse(findings.all(), "the filing, which is not converted,")
        files = list({part.document: part for part in reversed(parts)}.values())[::-1]
        try:
            if as_sqlite:
                _write_sqlite(out, tables | {"masks": _mask_rows(chosen, files)})
            else:
                _write_folder(out, tables, files)
        except (OSError, sa.exc.SQLAlchemyError) as error:
            reason = getattr(error, "strerror", None) or getattr(error, "orig", error)
            raise OutputError(
                f"{out}: cannot be written ({reason}). Choose another place."
            ) from error
    counts = tuple((name, len(rows)) for name, (_, rows) in tables.items())
    return Conversion(out, chosen.id, counts, len(files), tuple(sorted(set(bundle.other_tables))))


def _rows(notice: Notice, name: str, filed_columns: list[str]) -> Rows:
    columns = list(dict.fromkeys(filed_columns))
    return columns, [[_cell(row, column) for column in columns] for row in notice.rows(name)]


def _type(table: str, column: str) -> sa.types.TypeEngine[object]:
    known = metadata.tables[table].c
    return known[column].type if column in known else sa.Text()  # type: ignore[return-value]


def _cell(row: Record, column: str) -> object:
    kind, cell = _type(row.table.name, column), row.cell(column)
    if isinstance(kind, sa.Integer | sa.Double):
        value = row.number(column)
        return (
            int(value) if value is not None and value.is_integer() and abs(value) < 2**53 else value
        )
    return cell.hex() if isinstance(cell, bytes) else row.text(column)


def _file_name(part: Part) -> str:
    return f"{'operating' if part.kind == 'R' else 'mask'}_{part.id}.xml"


def _write_folder(out: Path, tables: dict[str, Rows], files: list[Part]) -> None:
    out = out.resolve()
    draft = out.with_name(f".{out.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        draft.mkdir(parents=True)
        for name, (columns, rows) in tables.items():
            # With the mark, Excel reads UTF-8 as such.
            with (draft / f"{name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
                csv.writer(file).writerows(
                    [guarded(cell) if isinstance(cell, str) else cell for cell in row]
                    for row in [list[object](columns), *rows]
                )
        for part in files:
            with (draft / _file_name(part)).open("wb") as xml:
                xml.writelines(part.document.chunks())
        with contextlib.suppress(FileNotFoundError):
            out.rmdir()
        draft.rename(out)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _mask_rows(notice: Notice, files: list[Part]) -> Rows:
    rows: list[list[object]] = []
    for part in files:
        blob, member = BytesIO(), zipfile.ZipInfo(_file_name(part))
        member.compress_type = zipfile.ZIP_DEFLATED
        with zipfile.ZipFile(blob, "w") as archive, archive.open(member, "w") as xml:
            xml.writelines(part.document.chunks())
        rows.append([notice.id, part.id, part.header.get("sat_name"), part.kind, blob.getvalue()])
    return ["ntc_id", "mask_id", "sat_name", "f_mask", "mask"], rows


def _write_sqlite(out: Path, tables: dict[str, Rows]) -> None:
    """Tables have the columns that were filed, and no constraints, which the validator checks."""
    with replacing(out) as draft:
        engine = sa.create_engine("sqlite://", creator=lambda: sqlite3.connect(draft))
        try:
            with engine.begin() as connection:
                for name, (columns, rows) in tables.items():
                    stored = (sa.Column(column, _type(name, column)) for column in columns)
                    table = sa.Table(name, sa.MetaData(), *stored)
                    table.create(connection)
                    if rows:
                        cells = [dict(zip(columns, row, strict=True)) for row in rows]
                        connection.execute(table.insert(), cells)
        finally:
            engine.dispose()
