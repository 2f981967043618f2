"""The same filing from every kind of source, and damaged sources."""

import hashlib
import os
import re
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import openpyxl
import pytest
import sqlalchemy as sa
from hypothesis import given, settings
from hypothesis import strategies as st

from epfd._api.convert import convert
from reference_engine.basics.errors import InputError, OutputError
from schemas.sns import metadata
from tests.validator.draft import (
    NOTICE,
    Draft,
    access_file,
    meaning,
    pfd_xml,
    rules,
    zipped,
    zipped_folder,
)
from validator.basics import caps
from validator.filing import read_filing
from validator.readers import access
from validator.readers.csv_tables import parse_csv
from validator.readers.sql import without_secrets

needs_mdbtools = pytest.mark.skipif(not shutil.which("mdb-export"), reason="no mdbtools")


@pytest.fixture(scope="module")
def forms(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forms")
    Draft().write(folder / "csv")
    Draft().write_access(folder / "a filing.MDB")
    (folder / "csv.zip").write_bytes(zipped_folder(folder / "csv"))
    inner = zipped({"../../SRS.mdb": (folder / "a filing.MDB").read_bytes()})
    (folder / "nested.zip").write_bytes(zipped({"inner.zip": inner, "__MACOSX/._a.xml": "x"}))
    convert(folder / "a filing.MDB", folder / "filing.sqlite")
    convert(folder / "filing.sqlite", folder / "filing.xlsx")
    convert(folder / "filing.xlsx", folder / "again")
    return folder


@pytest.fixture(scope="module")
def clean(forms):
    return meaning(read_filing([forms / "csv"]).checked())


@pytest.mark.parametrize(
    "names",
    [
        "a filing.MDB",
        "csv.zip",
        "nested.zip",
        "filing.sqlite",
        "again",
        "csv|a filing.MDB|filing.xlsx|csv",
    ],
)
def test_every_form_gives_the_same_filing(forms, clean, names):
    validation = read_filing([forms / name for name in names.split("|")])
    assert (validation.findings, meaning(validation.checked())) == ((), clean)


def test_inputs_have_their_digests(forms):
    (read,) = read_filing([f"sqlite:///{forms / 'filing.sqlite'}"]).inputs
    assert read.sha256 == hashlib.sha256((forms / "filing.sqlite").read_bytes()).hexdigest()


def test_no_member_is_written_under_its_own_name(forms, tmp_path, monkeypatch):
    (spool := tmp_path / "a" / "b").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(spool))
    assert read_filing([forms / "nested.zip"]).checked()
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


@pytest.mark.parametrize("pack", [str.encode, lambda xml: b"\x15\x1cOLE" + zipped({"x": xml})])
def test_a_stored_mask_may_be_plain_or_follow_a_header(tmp_path, clean, pack):
    row = {"ntc_id": NOTICE, "mask_id": 1, "mask": pack(pfd_xml())}
    access_file(Draft().file("1.xml", None).write(tmp_path) / "Masks.mdb", {"masks": [row]})
    assert meaning(read_filing([tmp_path]).checked()) == clean


def european(text):
    return text.replace(",", ";").replace(".", ",")


SPREADSHEETS = {
    "utf-16 tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "mark and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "code page": lambda text: text.encode("cp1252"),
    "decimal comma": lambda text: european(text).encode(),
    "grouped": lambda text: european(text).replace("1200,5", "1.200,5").encode(),
    "quoted comma": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text).encode(),
    "title": lambda text: f"sep=;\nExport; of 2023\n\n{european(text)};;\n\n".encode(),
    "capitals": lambda text: (text.partition("\n")[0].upper() + text[text.index("\n") :]).encode(),
    "lower flags": lambda text: text.replace(",N", ",n").replace(",E,", ", e ,").encode(),
    "dates": lambda text: text.replace("20230601", "01/06/2023 00:00").encode(),
    "rows reversed": lambda t: "\n".join([t.split("\n")[0], *t.split("\n")[:0:-1]]).encode(),
}


@pytest.mark.parametrize("name", SPREADSHEETS)
def test_csv_as_spreadsheets_save_it(tmp_path, clean, name):
    for file in list(Draft().write(tmp_path).glob("*.csv")):
        file.write_bytes(SPREADSHEETS[name](file.read_text(encoding="utf-8")))
        file.rename(file.with_name(file.name.upper().replace("LNK", "INK")))
    assert meaning(read_filing([tmp_path]).checked()) == clean


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a;b\n1,234;0,5", 1.234),
        ("a;b\n1,234;0.5", 1234),
        ("a;b\n1.234;0,5", 1234),
        ("a,b\n1.234,5", 1.234),
        ("a;b\n1\u00a0234,5;1", 1234.5),
        ("a,b\n\uff0d\uff19\uff0e\uff15,1", -9.5),
        ("a;b\n−2,5e-7;1", -2.5e-7),
    ],
)
def test_the_rest_of_the_file_settles_a_mark(text, expected):
    table = parse_csv(text.encode(), "t.csv")
    assert table.number(table.rows[0]["a"]) == expected


@pytest.mark.parametrize("text", ["a;b\n1,234;5", "a;b\n1.234;5", 'a,b\n"1,234",5'])
def test_a_truly_ambiguous_number_is_not_guessed(text):
    table = parse_csv(text.encode(), "t.csv")
    with pytest.raises(ValueError, match=r"decimal \(1.234\) or thousands \(1234\)"):
        table.number(table.rows[0]["a"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2\n3,4,5", "line 3: does not have"),
        ("a,b,c\n1,2", "line 2: does not have"),
        ('a,b\n"1,2\n3,4', "line 2: is not valid CSV"),
        ("a,A\n1,2", "twice"),
        ("1,2\n3,4", "no header"),
    ],
)
def test_csv_that_cannot_be_trusted(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_csv(text.encode(), "t.csv")


@pytest.mark.parametrize(
    ("cap", "value", "name"),
    [
        ("UNZIPPED_BYTES", 1000, "csv.zip"),
        ("ZIP_DEPTH", 1, "nested.zip"),
        ("FILES", 5, "csv"),
        ("CSV_BYTES", 100, "csv"),
        ("CSV_BYTES", 20_000, "filing.xlsx"),
        ("SHEET_ROWS", 5, "filing.xlsx"),
        ("SHEET_CELLS", 20, "filing.xlsx"),
        ("TABLE_ROWS", 5, "filing.sqlite"),
        ("TABLE_ROWS", 5, "a filing.MDB"),
        ("DATABASE_BYTES", 1000, "a filing.MDB"),
    ],
)
def test_beyond_a_limit_a_source_is_refused(forms, monkeypatch, cap, value, name):
    monkeypatch.setattr(caps, cap, value)
    assert "file-too-large" in rules(read_filing([forms / name]))


def test_a_source_that_is_not_there_is_an_input_error(tmp_path):
    for source in (tmp_path / "no.mdb", f"sqlite:///{tmp_path / 'no.db'}", tmp_path):
        with pytest.raises(InputError, match=r"no such file|holds no SNS table"):
            read_filing([source])
    assert list(tmp_path.iterdir()) == []


def test_an_access_file_that_lost_whole_pages_never_gives_a_smaller_filing(forms, tmp_path):
    data = (forms / "a filing.MDB").read_bytes()
    for pages in range(1, 12):
        (tmp_path / "cut.mdb").write_bytes(data[: -4096 * pages])
        assert "file-unreadable" in rules(read_filing([tmp_path / "cut.mdb"]))


@pytest.mark.parametrize(
    "name", ["a filing.MDB", "filing.sqlite", "csv.zip", "1.xml", "4.xml", "orbit.csv"]
)
@settings(max_examples=40)
@given(random=st.randoms(use_true_random=True))
def test_a_mutated_file_gives_findings_and_never_a_traceback(forms, name, random):
    loose = [path for path in (forms / "csv").iterdir() if path.name != name]
    whole = (forms / name).exists()
    data = bytearray((forms / name if whole else forms / "csv" / name).read_bytes())
    used = [index for index, byte in enumerate(data) if byte]
    cut = random.random() < 0.2
    for at in random.sample(used, random.choice([1, 3, 30])):
        data[at] = random.choice([0, 255, random.randrange(256), *b'-9.,"<'])
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / name).write_bytes(data[: random.choice(used)] if cut else data)
        try:
            validation = read_filing(
                [Path(folder) / name, *([] if whole else loose)], notice=NOTICE
            )
        except InputError as error:  # the mutation renumbered the notice
            assert "no non-GSO notice" in str(error)
            return
    if not any(finding.severity == "error" for finding in validation.findings):
        assert len(validation.checked()[0].satellites) == 6


@needs_mdbtools
def test_mdbtools_reads_the_same_filing(forms, clean, monkeypatch):
    monkeypatch.setattr(access, "_through_library", access._through_mdbtools)
    assert meaning(read_filing([forms / "a filing.MDB"]).checked()) == clean


@needs_mdbtools
def test_access_97_and_overflow_rows(reference_files, monkeypatch):
    overflowing = access.open_access(reference_files / "access" / "overflow-rows-jet4.mdb")
    assert len(overflowing.table("table1").rows) == 7
    old = access.open_access(reference_files / "access" / "jet3.mdb")
    assert any(old.table(name).rows for name in old.names)
    monkeypatch.setattr(shutil, "which", lambda _: None)
    with pytest.raises(InputError, match=r"Access 97.*Install mdbtools"):
        access.open_access(reference_files / "access" / "jet3.mdb")


def test_convert_keeps_text_and_unknown_columns_and_defuses_formulas(tmp_path):
    draft = (
        Draft().set("epfd_param", scen_name="=1+1", remark="'-x").set("orbit", 0, inclin_ang=200)
    )
    convert(draft.write(tmp_path / "in"), tmp_path / "out")
    written = (tmp_path / "out" / "epfd_param.csv").read_bytes()
    assert b",'=1+1,'-x" in written
    assert parse_csv(written, "t.csv").rows[0]["scen_name"] == "=1+1"
    assert rules(read_filing([tmp_path / "out"])) == {"value-range"}


def test_convert_overwrites_nothing_and_leaves_nothing_when_it_fails(forms, tmp_path):
    for out in ("csv", "filing.sqlite"):
        with pytest.raises(OutputError, match="already exists"):
            convert(forms / "csv", forms / out)
    with pytest.raises(InputError, match="xml-syntax"):
        convert(Draft().file("1.xml", pfd_xml()[:300]).write(tmp_path / "in"), tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["in"]


def load(url):
    """Put the draft in a database made from the published metadata."""
    draft, engine = Draft(), sa.create_engine(url)
    for name, xml in draft.files.items():
        draft.add("masks", mask_id=int(name[0]), mask=zipped({name: xml}))
    metadata.create_all(engine)
    with engine.begin() as connection:
        for table in metadata.sorted_tables:
            for row in draft.tables.get(table.name, []):
                connection.execute(table.insert(), row)
    engine.dispose()


def test_a_database_made_from_the_metadata(tmp_path, clean):
    load(url := f"sqlite:///{tmp_path / 'sns.db'}")
    assert meaning(read_filing([url]).checked()) == clean


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:s3cret@db.invalid/sns",
        "postgresql://me:s3@cr/et@db.invalid/sns",
        "postgresql://me:s3?cret@db.invalid/sns",
        "postgresql://me@db.invalid/sns?password=s3@cret",
        "postgresql:/me:s3cret@db.invalid/sns",
    ],
)
def test_the_name_of_a_url_has_no_password(url):
    assert re.fullmatch(r"postgresql://?me@db.invalid/sns", without_secrets(url))


@pytest.fixture
def postgres():
    """A server of this test's own on loopback, whose user is me and password s3cret."""
    pytest.importorskip("psycopg")
    found = shutil.which("initdb") or next(Path("/usr/lib/postgresql").glob("*/bin/initdb"), None)
    if not found or os.name != "posix":
        pytest.skip("PostgreSQL is not installed")
    user = {"user": "nobody"} if os.geteuid() == 0 else {}  # it refuses to run as root
    with tempfile.TemporaryDirectory() as folder, socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        Path(folder, "password").write_text("s3cret")
        if user:
            shutil.chown(folder, "nobody")

        def run(tool, *arguments):
            command = [Path(found).with_name(tool), "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL, **user)

        run("initdb", "-U", "me", "-A", "password", "--pwfile=password", "-E", "UTF8", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -k '' -F"
        run("pg_ctl", "-w", "-l", "log", "-o", options, "start")
        try:
            yield f"127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "-m", "immediate", "stop")


def test_postgresql(postgres, clean):
    load(f"postgresql+psycopg://me:s3cret@{postgres}")
    validation = read_filing([f"postgresql://me:s3cret@{postgres}"])
    assert meaning(validation.checked()) == clean
    assert [each.name for each in validation.inputs] == [f"postgresql://me@{postgres}"]
    with pytest.raises(InputError, match="authentication failed") as raised:
        read_filing([f"postgresql://me:wr0ng@{postgres}"])
    assert "wr0ng" not in str(raised.value)


def test_a_row_that_starts_with_a_spreadsheet_error_is_not_taken_for_a_comment():
    table = parse_csv(b"ntc_id,orb_id\n# by plane, then\n#note,\n#N/A,2\n7,3\n", "orbit.csv")
    assert [row["orb_id"] for row in table.rows] == ["2", "3"]


def test_the_other_tables_of_a_whole_export_are_no_doubt(tmp_path):
    draft = Draft().add("s_beam", emi_rcp="E", beam_name="B1", gain=30)
    assert rules(draft.read(tmp_path / "a")) == {"file-ignored"}
    assert rules(Draft().add("beams", emi_rcp="E").read(tmp_path / "b")) == {"file-skipped"}


def test_rows_above_a_second_wider_header_are_not_lost(tmp_path):
    path = Draft().write(tmp_path) / "phase.csv"
    head, *rows = path.read_text(encoding="utf-8").splitlines()
    joined = [head, *rows[:3], f"{head},act_code", *(f"{row},A" for row in rows[3:])]
    path.write_text("\n".join(joined), encoding="utf-8")
    assert "second header" in read_filing([tmp_path]).findings[0].message


def test_a_sheet_called_orbit_in_another_workbook_is_no_table(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Orbit"
    book.active.append(["Slant range", 1234])
    book.save(Draft().write(tmp_path) / "link budget.xlsx")
    assert rules(read_filing([tmp_path])) == {"file-ignored"}


def test_a_row_of_sat_oper_with_no_scenario_fills_what_the_scenario_leaves(tmp_path):
    draft = Draft().edit(4, '<max_co_freq a="0">2</max_co_freq>', "")
    draft.add("sat_oper", scen_id=1, lat_fr=-90, lat_to=10, nbr_op_sat=1)
    draft.add("sat_oper", lat_fr=10, lat_to=90, nbr_op_sat=5)
    (filing,) = draft.read(tmp_path).checked()
    assert filing.bands[0].parameters.max_co_freq.nearest([0, 40]).tolist() == [1, 5]
