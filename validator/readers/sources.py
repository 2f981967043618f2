"""Folders, files, archives and URLs to the SNS tables and XML documents that they hold."""

import contextlib
import hashlib
import io
import lzma
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import IO, Self

from reference_engine.basics.errors import InputError
from schemas.sns import COLUMN_SPELLINGS, metadata
from validator.basics import caps
from validator.basics.findings import Findings
from validator.basics.own_files import SOLVED
from validator.readers import recognising, sql, workbooks
from validator.readers.access import is_access, open_access
from validator.readers.csv_tables import parse_csv
from validator.readers.marks import settle_decimal_marks
from validator.readers.recognising import ZIP, file_name, is_clutter, is_read, table_named
from validator.readers.tables import Database, Table
from validator.readers.xml_stream import root_name

Opener = Callable[[], IO[bytes]]

_HEAD_BYTES = 2**16
_XML_TABLES = ("dataroot", "Workbook")  # the roots under which Access and Excel export a table
# What reading a file or a damaged, encrypted or oddly compressed archive can raise.
_READ_ERRORS = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    OverflowError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)


@dataclass(frozen=True)
class Input:
    """A file or a database that was read. A server's digest is that of its SNS tables."""

    name: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Made:
    """The files of a filing that a command made, and that are not on disk."""

    name: str  # stands for their folder in messages
    files: Mapping[str, bytes]
    inputs: tuple[Input, ...]  # what they were made from

    @classmethod
    def as_folder(cls, name: str, files: Mapping[str, bytes]) -> Self:
        """With the inputs that reading them from a folder of this name would give."""
        digests = {file: hashlib.sha256(files[file]).hexdigest() for file in sorted(files)}
        return cls(name, files, tuple(Input(str(Path(name, f)), d) for f, d in digests.items()))


Source = str | os.PathLike[str] | Made
Sources = Source | Sequence[Source]


@dataclass(frozen=True)
class Document:
    """An XML file that has not been parsed yet."""

    name: str
    open: Opener

    @classmethod
    def of(cls, name: str, content: bytes) -> Self:
        return cls(name, partial(io.BytesIO, content))

    def chunks(self) -> Iterator[bytes]:
        with _reading(self.name), self.open() as stream:
            while chunk := stream.read(2**17):
                yield chunk


@contextlib.contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except _READ_ERRORS as error:
        reason = getattr(error, "strerror", None) or str(error) or "it ends too soon"
        raise InputError(f"{name}: cannot be read ({reason}). Get a fresh copy.") from error


@dataclass
class Bundle:
    """Everything found in a user's sources. Its documents can be read until it is closed."""

    findings: Findings
    resources: contextlib.ExitStack
    named: set[Path]  # the sources themselves, which are read whatever their suffix
    tables: dict[str, list[Table]] = field(default_factory=dict)
    documents: list[Document] = field(default_factory=list)
    inputs: list[Input] = field(default_factory=list)
    other_tables: list[str] = field(default_factory=list)
    _visited: set[Path] = field(default_factory=set)
    _files: int = 0
    _unzipped_bytes: int = 0

    def add(self, source: str) -> None:
        if sql.is_url(source):
            url, name = sql.parse_url(source), sql.without_secrets(source)
            if url.get_backend_name() != "sqlite":
                with sql.open_url(url, name) as database:
                    read = [(each.name, each.rows) for each in self._database(database, name)]
                self.inputs.append(Input(name, hashlib.sha256(ascii(read).encode()).hexdigest()))
                return
            source = url.database or name
        path = Path(source)
        if source and os.path.isdir(path):  # noqa: PTH112 (Path raises on a name too long)
            with self._reporting(source):
                for file in self._walk(path, 1):
                    self._path(file, named=False)
        elif os.path.isfile(path):  # noqa: PTH113
            self._path(path, named=True)
        else:
            name = sql.without_secrets(source)
            raise InputError(f"{name}: there is no such file or folder. Check the name.")

    def add_made(self, made: Made) -> None:
        for file, content in sorted(made.files.items()):
            with self._reporting(name := f"{made.name}/{file}"):
                self._file(name, partial(io.BytesIO, content), len(content), 0, None, named=True)
        self.inputs += made.inputs

    def unpack(self, blob: bytes, name: str) -> list[Document]:
        """The XML in a cell of the masks table: zipped, perhaps after a header, or plain."""
        before, errors = len(self.documents), self.findings.fatal
        with self._reporting(name):
            if ZIP in blob[:_HEAD_BYTES]:
                self._archive(name, partial(io.BytesIO, blob), caps.ZIP_DEPTH, xml_only=True)
            else:
                self.documents.append(Document.of(name, blob))
        found, self.documents = self.documents[before:], self.documents[:before]
        if not found and errors == self.findings.fatal:
            self.findings.add("file-unreadable", name, "The archive is empty.")
        return found

    @contextlib.contextmanager
    def _reporting(self, name: str) -> Iterator[None]:
        try:
            with _reading(name):
                yield
        except InputError as error:
            self.findings.add_unreadable(name, error)

    def _count(self, name: str, files: int) -> None:
        self._files += files
        caps.within(self._files, caps.FILES, name, "files")

    def _skip(self, name: str, why: str, mend: str, *, likely: bool = False) -> None:
        """``likely``: its name or its content is that of a part of a filing."""
        advice = f"If it belongs to the filing: {mend[0].lower()}{mend[1:]} If not, move it away."
        self.findings.add("file-skipped", name, why, recognising.LIKELY if likely else None, advice)

    def _walk(self, folder: Path, depth: int) -> list[Path]:
        if folder.resolve() in self._visited:
            return []
        self._visited.add(folder.resolve())
        entries = sorted(entry for entry in folder.iterdir() if not is_clutter(entry.name))
        self._count(str(folder), len(entries))
        files, inner = [], []
        for entry in entries:
            try:
                if entry.is_file():
                    files.append(entry)
                elif entry.is_dir():
                    inner += self._subfolder(entry, depth)
                elif not entry.exists():
                    self._skip(str(entry), "It is a link that leads nowhere.", "Mend the link.")
            except OSError as error:
                why = f"It cannot be opened ({error.strerror or error})."
                self._skip(str(entry), why, "Get the right to read it.")
        return files + inner

    def _subfolder(self, folder: Path, parent_depth: int) -> list[Path]:
        if parent_depth > 1 and folder.name == SOLVED and folder.with_name("solve.json").exists():
            mend = "To read that version of the filing, name this folder."
            self.findings.add("file-ignored", str(folder), "epfd solve wrote it.", mend=mend)
        elif parent_depth >= caps.FOLDER_DEPTH:
            with self._reporting(str(folder)):
                caps.within(parent_depth + 1, caps.FOLDER_DEPTH, str(folder), "levels of folders")
        else:
            return self._walk(folder, parent_depth + 1)
        return []

    def _path(self, path: Path, *, named: bool) -> None:
        if path.resolve() in self._visited:
            return
        if not (named or is_read(path.name)):
            if path.absolute() not in self.named:
                self._pass_over(str(path), _opener(path))
            return
        self._visited.add(path.resolve())
        with self._reporting(str(path)):
            opener = _opener(path)
            if self._file(str(path), opener, path.stat().st_size, 0, path, named=named):
                with path.open("rb") as file:
                    digest = hashlib.file_digest(file, "sha256").hexdigest()
                self.inputs.append(Input(str(path), digest))

    def _pass_over(self, name: str, opener: Opener) -> bool:
        """Report a file that is not read, if it may belong to the filing, and say if it may."""
        head = b""
        with contextlib.suppress(*_READ_ERRORS), opener() as stream:
            head = stream.read(_HEAD_BYTES)
        if doubt := recognising.doubt(name, head):
            self._skip(name, *doubt, likely=not recognising.is_stray(name))
        return doubt is not None

    def _file(
        self, name: str, opener: Opener, size: int, depth: int, path: Path | None, *, named: bool
    ) -> bool:
        """Take in one file, known by its content, and say whether it is part of a filing."""
        with opener() as stream:
            head = stream.read(_HEAD_BYTES)
        file = file_name(name)
        table = table_named(file.stem)
        if is_access(head) or sql.is_sqlite(head):
            caps.within(size, caps.DATABASE_BYTES, name, "bytes")
            stored = path or self._spooled(opener)
            if is_access(head):
                return bool(self._database(open_access(stored, name), name))
            with sql.open_sqlite(stored, name) as database:
                return bool(self._database(database, name))
        if file.suffix in workbooks.SUFFIXES or (
            head.startswith(ZIP) and table and file.suffix in recognising.TEXT_TABLES
        ):
            return self._workbook(name, opener, size, needed=named or table is not None)
        if file.suffix == ".zip" or (head.startswith(ZIP) and not recognising.unread_format(name)):
            caps.within(depth + 1, caps.ZIP_DEPTH, name, "levels of archives")
            self._archive(name, opener if path else _opener(self._spooled(opener)), depth + 1)
        elif file.suffix in recognising.TEXT_TABLES and table:
            caps.within(size, caps.CSV_BYTES, name, "bytes")
            with opener() as stream:
                self._keep(table, parse_csv(stream.read(), name, metadata.tables[table].c.keys()))
        elif (root := root_name(head)) or file.suffix == ".xml":
            if root and not named and (root in _XML_TABLES or not recognising.mentions_masks(head)):
                self._other_xml(name, root)
                return False
            caps.within(size, caps.XML_BYTES, name, "bytes")
            self.documents.append(Document(name, opener))
        elif file.suffix in recognising.DATABASES:
            raise InputError(f"{name}: is not an Access or SQLite database. Get a fresh copy.")
        elif named:
            raise InputError(
                f"{name}: is not an Access or SQLite database, a zip archive, XML, .xlsx, or CSV "
                f"named after an SNS table (orbit.csv). {recognising.unread_format(name)}".strip()
            )
        else:
            if not self._pass_over(name, opener):
                self.findings.add("file-ignored", name, "No SNS table has the name of this file.")
            return False
        return True

    def _other_xml(self, name: str, root: str) -> None:
        if root in _XML_TABLES:
            self._skip(
                name, "Tables are not read from XML.", "Export it as .xlsx or CSV.", likely=True
            )
        elif root not in ("testsuites", "testsuite"):  # as --junit writes
            self.findings.add("file-ignored", name, "This XML is not a mask.", root)

    def _workbook(self, name: str, opener: Opener, size: int, *, needed: bool) -> bool:
        """A sheet is the table that it is named after. Failing that, one may be the file's."""
        with workbooks.quietly():
            try:
                caps.within(size, caps.CSV_BYTES, name, "bytes")
                with opener() as stream:
                    sheets = workbooks.read_sheets(stream.read(), name)
            except InputError:
                if needed:
                    raise
                self._skip(name, "The workbook cannot be read.", "Name it alone, to see why.")
                return False
            tables = [table_named(sheet.title) for sheet in sheets]
            own = table_named(file_name(name).stem)
            if not needed and not any(
                table and sheet.has_header(metadata.tables[table].c.keys())
                for sheet, table in zip(sheets, tables, strict=True)
            ):  # a workbook of the user's own may well have a sheet called Orbit
                tables = [None] * len(sheets)
            for index, sheet in enumerate(sheets):
                if own and own not in tables and tables[index] is None:
                    tables[index] = own if sheet.has_header(metadata.tables[own].c.keys()) else None
            if own and not any(tables):
                why = f"No sheet has the columns of {own}."
                self._skip(name, why, "Put their names in the first row.")
                return False
            for sheet, table in zip(sheets, tables, strict=True):
                if table:
                    with self._reporting(name):
                        self._keep(table, sheet.table(metadata.tables[table].c.keys()))
                elif not recognising.is_unneeded_table(sheet.title) and recognising.has_sns_header(
                    " ".join(map(str, row)) for _, row in sheet.top
                ):
                    why = "It has the columns of an SNS table, but not the name of one."
                    mend = "Name the sheet after its table, as in orbit."
                    self._skip(sheet.source, why, mend, likely=True)
                else:
                    why = "No SNS table has the name of this sheet."
                    mend = "If it is a table, name the sheet after that table, as in orbit."
                    self.findings.add("file-ignored", sheet.source, why, mend=mend)
        return any(tables)

    def _archive(self, name: str, opener: Opener, depth: int, *, xml_only: bool = False) -> None:
        archive = zipfile.ZipFile(self.resources.enter_context(opener()))
        members = [
            member
            for member in archive.infolist()
            if not member.filename.endswith(("/", "\\")) and not is_clutter(member.filename)
        ]
        self._count(name, len(members))
        self._unzipped_bytes += sum(member.file_size for member in members)
        caps.within(self._unzipped_bytes, caps.UNZIPPED_BYTES, name, "bytes when unzipped")
        for member in members:  # zipfile never gives more than a member's declared size
            inner, open_member = f"{name}/{member.filename}", partial(archive.open, member)
            if xml_only:
                caps.within(member.file_size, caps.XML_BYTES, name, "bytes when unzipped")
                self.documents.append(Document(inner if members[1:] else name, open_member))
            elif not is_read(member.filename):
                self._pass_over(inner, open_member)
            else:
                with self._reporting(inner):
                    self._file(inner, open_member, member.file_size, depth, None, named=False)

    def _spooled(self, opener: Opener) -> Path:
        """A copy of a member on disk, under a name of our own."""
        path = Path(self.resources.enter_context(tempfile.TemporaryDirectory())) / "member"
        with opener() as stream, path.open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        return path

    def _database(self, database: Database, name: str) -> list[Table]:
        read = []
        for stored in sorted(database.names):
            if table := table_named(stored):
                with self._reporting(name):
                    read.append(self._keep(table, database.table(stored)))
            else:
                self.other_tables.append(stored)
        for stored in filter(table_named, database.indirect):
            why = "It is a link or a view, and those are not followed."
            mend = "Name the database that holds its rows."
            self._skip(f"{name}, table {stored}", why, mend, likely=True)
        if not any(map(table_named, database.names)):
            self.findings.add("file-ignored", name, "This database has no SNS table.")
        return read

    def _keep(self, name: str, table: Table) -> Table:
        spellings = COLUMN_SPELLINGS | {  # the satellite's number has two names
            "phase": {"sat_orb_id": "orb_sat_id"},
            "mask_lnk1": {"orb_sat_id": "sat_orb_id"},
            "mask_lnk2": {"orb_sat_id": "sat_orb_id"},
        }.get(name, {})
        renamed = {
            old: new
            for old, new in spellings.items()
            if old in table.columns and new not in table.columns
        }
        for old, new in renamed.items():
            for row in table.rows:
                row[new] = row.pop(old)
        table = replace(table, name=name, columns=tuple(renamed.get(c, c) for c in table.columns))
        for column in table.calculated:
            message = f"{column} is a calculated column, whose values cannot be read."
            rule = "file-unreadable" if column in metadata.tables[name].c else "file-ignored"
            mend = "If it is needed, export the table from Access as .xlsx or CSV."
            self.findings.add(rule, table.source, message, mend=mend)
        if table.guessed_encoding:
            message = "The file is not Unicode, so accented letters in names may be misread."
            self.findings.add("file-encoding", table.source, message, table.guessed_encoding)
        self.tables.setdefault(name, []).append(table)
        return table


@contextlib.contextmanager
def gather(sources: Sources, findings: Findings) -> Iterator[Bundle]:
    """Open the sources. One that is not there is an InputError; a damaged one is a finding."""
    given = [sources] if isinstance(sources, str | os.PathLike | Made) else list(sources)
    names = [source for source in given if not isinstance(source, Made)]
    with contextlib.ExitStack() as resources:
        bundle = Bundle(findings, resources, {Path(name).absolute() for name in names})
        for source in given:
            if isinstance(source, Made):
                bundle.add_made(source)
            else:
                bundle.add(os.fspath(source))
        if not (bundle.tables or bundle.documents or findings.fatal):
            shown = ", ".join(sql.without_secrets(os.fspath(name)) for name in names)
            raise InputError(
                f"{shown or 'the list of sources'}: holds no SNS table and no mask. Name the "
                "filing's Access files, or a folder of CSV tables (orbit.csv, ...) and XML masks."
                + "".join(
                    f"\n  {each.where}: {each.message} {each.mend}" for each in findings.all()[:8]
                )
            )
        settle_decimal_marks(bundle.tables)
        yield bundle


def _opener(path: Path) -> Opener:
    return lambda: path.open("rb")
