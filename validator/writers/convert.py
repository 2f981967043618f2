"""One notice written again, as a folder of CSV and XML, as a workbook or as a database."""

import contextlib
import os
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import sqlalchemy as sa

from reference_engine.basics.errors import InputError, OutputError
from validator.basics.findings import Finding, Findings, listing, refuse
from validator.notice.parts import read_parts
from validator.notice.records import Notice, Record, choose_notice
from validator.readers.documents import Part
from validator.readers.sources import Bundle, Made, Sources, gather
from validator.writers import access
from validator.writers.atomic import replacing, write_atomically
from validator.writers.tables import MASK_COLUMNS, Rows, column_type, csv_bytes, zipped_mask
from validator.writers.tree import check_tree, write_new_tree, write_tree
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
    masks_path: Path | None = None  # of a second Access file

    def __str__(self) -> str:
        places = f"{self.path} and {self.masks_path}" if self.masks_path else self.path
        lines = [
            f"Wrote notice {self.notice_id} to {places}: {len(self.rows)} tables, "
            f"{sum(count for _, count in self.rows)} rows and {self.xml_files} XML files."
        ]
        lines += _left_out(self.tables_left_out)
        lines += [f"{one.severity}: {one.where}: {one.message} {one.mend}" for one in self.findings]
        return "\n".join(lines)


def _left_out(tables: Iterable[str]) -> list[str]:
    unused = listing(sorted(set(tables)), 200)
    return [f"Left out, since S.1503 does not use them: {unused}."] * bool(unused)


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
    check_targets(out, masks, blank, masks_blank)
    suffix = out.suffix.lower()
    with _reading(sources, notice) as (bundle, chosen, tables, files):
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
                write_new_tree(out, _folder(tables, files))
        except (OSError, sa.exc.SQLAlchemyError) as error:
            reason = getattr(error, "strerror", None) or getattr(error, "orig", error)
            raise OutputError(
                f"{out}: cannot be written ({reason}). Choose another place."
            ) from error
    counts = tuple((name, len(rows)) for name, (_, rows) in tables.items())
    left_out = tuple(sorted(set(bundle.other_tables)))
    of_files = tuple(each for each in bundle.findings.all() if each.rule in _OF_FILES)
    return Conversion(out, chosen.id, counts, len(files), left_out, of_files, masks)


def folder_files(sources: Sources, notice: int | None = None) -> tuple[dict[str, bytes], list[str]]:
    """The files of the folder that ``convert_filing`` would write, and notes of what they lack."""
    with _reading(sources, notice) as (bundle, _, tables, files):
        folder = {name: b"".join(chunks) for name, chunks in _folder(tables, files).items()}
    unread = (one for one in bundle.findings.all() if one.rule in _OF_FILES)
    notes = [f"Not copied: {one.where}. {one.message}" for one in unread]
    return folder, [*_left_out(bundle.other_tables), *notes]


def mask_file(sources: Sources, notice: int | None, mask_id: int) -> bytes:
    """The XML file that holds a mask, which the sources are known to have."""
    findings = Findings()
    with gather(sources, findings) as bundle:
        parts, _ = read_parts(bundle, choose_notice(bundle.tables, notice, findings), notice)
        return b"".join(next(part for part in parts if part.id == mask_id).document.chunks())


def write_filing(
    filing: Made,
    out: Path,
    masks: Path | None = None,
    blank: Path | None = None,
    masks_blank: Path | None = None,
) -> None:
    """As ``convert_filing``. But a folder gets these very bytes, and may replace an earlier one."""
    check_targets(out, masks, blank, masks_blank, replacing=True)
    if _is_folder(out):
        write_tree(out, filing.files)
    else:
        convert_filing(filing, out, masks=masks, blank=blank, masks_blank=masks_blank)


@contextlib.contextmanager
def _reading(
    sources: Sources, notice: int | None
) -> Iterator[tuple[Bundle, Notice, dict[str, Rows], list[Part]]]:
    """The notice, its tables, and the first part of each of its XML files."""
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
        yield bundle, chosen, tables, files


def _is_folder(out: Path) -> bool:
    return out.suffix.lower() not in (*SQLITE_SUFFIXES, *access.SUFFIXES, ".xlsx")


def check_targets(
    out: Path,
    masks: Path | None = None,
    blank: Path | None = None,
    masks_blank: Path | None = None,
    *,
    replacing: bool = False,
) -> None:
    """``replacing``: a folder may be one that ``write_filing`` wrote."""
    suffix = out.suffix.lower()
    if suffix in (".zip", ".csv", ".xml", ".toml", ".xls", ".xlsm", ".ods"):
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
    as_folder = _is_folder(out)
    if as_folder and replacing:
        check_tree(out)
        return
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


def _folder(tables: dict[str, Rows], files: list[Part]) -> dict[str, Iterable[bytes]]:
    folder: dict[str, Iterable[bytes]] = {_file_name(p): p.document.chunks() for p in files}
    return {f"{name}.csv": [csv_bytes(rows)] for name, rows in tables.items()} | folder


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
