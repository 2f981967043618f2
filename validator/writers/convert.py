"""One notice written again, as a folder of CSV and XML, as a workbook or as a database."""

import contextlib
import csv
import os
import shutil
import sqlite3
import uuid
from dataclasses import dataclass
from pathlib import Path

import sqlalchemy as sa

from reference_engine.basics.errors import InputError, OutputError
from validator.basics.findings import Finding, Findings, refuse
from validator.notice.parts import read_parts
from validator.notice.records import Notice, Record, choose_notice
from validator.readers.csv_tables import guarded
from validator.readers.documents import Part
from validator.readers.sources import Sources, gather
from validator.writers import access
from validator.writers.atomic import replacing, write_atomically
from validator.writers.tables import MASK_COLUMNS, Rows, column_type, zipped_mask
from validator.writers.workbook import workbook_bytes

SQLITE_SUFFIXES = (".sqlite", ".sqlite3", ".db")
_OF_FILES = ("file-ignored", "file-skipped", "table-twins")


@dataclass(frozen=True)
class Conversion:
    """What was written."""

    path: Path
    notice_id: int
    rows: tuple[tuple[str, int], ...]  # each table, and how many rows it has
    xml_files: int
    tables_left_out: tuple[str, ...]  # those that are not SNS tables of S.1503
    findings: tuple[Finding, ...] = ()  # of the reading, such as files that were skipped


def convert_filing(
    sources: Sources,
    out: Path,
    notice: int | None = None,
    *,
    masks: Path | None = None,
    blank: Path | None = None,
    masks_blank: Path | None = None,
) -> Conversion:
    """The filing must be readable, but need not be valid: converting is a way to mend one.

    ``masks`` is a second Access file, for the masks alone. ``blank`` is an empty Access database of
    which a copy is filled; it serves for ``masks`` too, unless there is a ``masks_blank``.
    """
    _check_targets(out, masks, blank, masks_blank)
    findings, suffix = Findings(), out.suffix.lower()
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
            if suffix in SQLITE_SUFFIXES:
                _write_sqlite(out, tables | _masks_table(chosen, files))
            elif suffix == ".xlsx":
                write_atomically(out, workbook_bytes(out, tables | _masks_table(chosen, files)))
            elif masks:
                srs = access.access_bytes(out, tables, blank)
                stored = _masks_table(chosen, files)
                _write_new(
                    {out: srs, masks: access.access_bytes(masks, stored, masks_blank or blank)}
                )
            elif suffix in access.SUFFIXES:
                whole = tables | _masks_table(chosen, files)
                write_atomically(out, access.access_bytes(out, whole, blank))
            else:
                _write_folder(out, tables, files)
        except (OSError, sa.exc.SQLAlchemyError) as error:
            reason = getattr(error, "strerror", None) or getattr(error, "orig", error)
            raise OutputError(
                f"{out}: cannot be written ({reason}). Choose another place."
            ) from error
    counts = tuple((name, len(rows)) for name, (_, rows) in tables.items())
    left_out = tuple(sorted(set(bundle.other_tables)))
    of_files = tuple(each for each in findings.all() if each.rule in _OF_FILES)
    return Conversion(out, chosen.id, counts, len(files), left_out, of_files)


def _check_targets(
    out: Path, masks: Path | None, blank: Path | None, masks_blank: Path | None
) -> None:
    suffix = out.suffix.lower()
    if suffix in (".zip", ".csv", ".xml", ".xls", ".xlsm", ".ods"):
        raise InputError(
            f"{out}: {out.suffix} cannot be written. Name a folder, or a file ending in .sqlite, "
            ".xlsx, .accdb or .mdb."
        )
    if masks_blank and not masks:
        raise InputError("--masks-blank is the blank for --masks. Give that too, or neither.")
    for path in (out, masks) if masks or blank else ():
        if path and path.suffix.lower() not in access.SUFFIXES:
            raise InputError(
                f"{path}: --masks and --blank are for Access. End the name in .accdb or .mdb."
            )
    if masks and os.path.normcase(masks.resolve()) == os.path.normcase(out.resolve()):
        raise InputError(f"{masks}: is also --out. For one file with everything, omit --masks.")
    as_folder = suffix not in (*SQLITE_SUFFIXES, *access.SUFFIXES, ".xlsx")
    for path in filter(None, (out, masks)):
        if os.path.lexists(path) and not (as_folder and path.is_dir() and not any(path.iterdir())):
            raise OutputError(f"{path}: already exists, and is left as it is. Choose a new name.")


def _write_new(files: dict[Path, bytes]) -> None:
    """Write files that did not exist: all of them, or none."""
    with contextlib.ExitStack() as undo:
        for path, content in files.items():
            write_atomically(path, content)
            undo.callback(path.unlink)
        undo.pop_all()


def _rows(notice: Notice, name: str, filed_columns: list[str]) -> Rows:
    columns = list(dict.fromkeys(filed_columns))
    return columns, [[_cell(row, column) for column in columns] for row in notice.rows(name)]


def _cell(row: Record, column: str) -> object:
    kind, cell = column_type(row.table.name, column), row.cell(column)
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


def _masks_table(notice: Notice, files: list[Part]) -> dict[str, Rows]:
    forms = {row.integer("mask_id"): row.text("f_mask_type") for row in notice.rows("mask_info")}
    rows: list[list[object]] = []
    for part in files:
        blob = zipped_mask(notice.id, part.id, part.document.chunks())
        name = part.header.get("sat_name")
        rows.append([notice.id, part.id, name, part.kind, forms.get(part.id), blob])
    return {"masks": (MASK_COLUMNS, rows)}


def _write_sqlite(out: Path, tables: dict[str, Rows]) -> None:
    """Tables have the columns that were filed, and no constraints, which the validator checks."""
    with replacing(out) as draft:
        engine = sa.create_engine("sqlite://", creator=lambda: sqlite3.connect(draft))
        try:
            with engine.begin() as connection:
                for name, (columns, rows) in tables.items():
                    stored = (sa.Column(column, column_type(name, column)) for column in columns)
                    table = sa.Table(name, sa.MetaData(), *stored)
                    table.create(connection)
                    if rows:
                        cells = [dict(zip(columns, row, strict=True)) for row in rows]
                        connection.execute(table.insert(), cells)
        finally:
            engine.dispose()
