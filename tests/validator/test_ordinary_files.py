"""Workbooks, exports and cluttered folders: each is read as it is meant, or is named."""

import csv
import datetime
import random
import re
import shutil
import sqlite3
import subprocess
from pathlib import Path

import openpyxl
import pytest

from epfd import convert
from reference_engine.basics.errors import InputError
from tests.conftest import ROOT
from tests.validator.draft import NOTICE, Draft, meaning, pfd_xml, rules, zipped
from validator.filing import read_filing
from validator.readers.csv_tables import parse_csv


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return outcome(Draft().write(tmp_path_factory.mktemp("clean")))


def outcome(*sources):
    read = read_filing(sources)
    return read.findings, meaning(read.checked())


def grid(draft, table):
    columns = draft.columns(table)
    return [columns, *([row.get(column) for column in columns] for row in draft.tables[table])]


def workbook(path, sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def found(folder):
    findings = read_filing([folder]).findings
    return {(each.rule, each.where.removeprefix(str(folder))[1:]) for each in findings}


@pytest.mark.parametrize("layout", [Draft, lambda: Draft().v9()])
def test_the_columns_that_the_manual_calls_needed_give_no_finding(tmp_path, layout):
    page = (ROOT / "docs" / "reference" / "filings.md").read_text("utf-8")
    table, _, parameters = page.partition("Columns needed")[2].partition("\n\n")
    needed = {}
    for line in table.splitlines()[2:]:
        tables, columns = (re.findall(r"`(\w+)`", cell) for cell in line.split("|")[1:3])
        needed |= {name: {"ntc_id", *columns} for name in tables}
    draft = layout()
    if "mask_lnk3" not in draft.tables:  # v9 has its operating parameters in the tables
        named = set(re.findall(r"`(?:grp\.)?(\w+)`", parameters.partition("##")[0]))
        needed |= {
            name: needed.get(name, {"ntc_id"}) | named for name in ("non_geo", "grp", "sat_oper")
        }
    for name in list(draft.tables):
        kept = needed.get(name, set())
        spare = [c for c in draft.columns(name) if c not in kept and not c.endswith("_exp")]
        draft.without(name, *spare) if kept else draft.drop(name)
    assert draft.read(tmp_path).findings == ()


def test_one_workbook_for_a_table_and_one_sheet_for_each_of_the_others(tmp_path, clean):
    draft = Draft().set("notice", d_rcv=datetime.date(2023, 6, 1))
    draft.set("orbit", f_precess=False, apog_km="1200,5", inclin_ang=" 57,9")
    for file in draft.write(tmp_path).glob("*.csv"):
        file.unlink()
    header, first, second = grid(draft, "orbit")
    planes = [["The planes"], [], [None, *header], [None, *first, "a remark"], [], [None, *second]]
    workbook(tmp_path / "Orbit.XLSX", {"Hoja1": planes})
    others = {name.upper(): grid(draft, name) for name in draft.tables if name != "orbit"}
    workbook(tmp_path / "the rest.xlsx", others)
    assert outcome(tmp_path) == clean


@pytest.mark.parametrize("cell", ["=1+1", 1e99, "#REF!", datetime.date(2024, 5, 1), True])
def test_what_a_spreadsheet_made_of_a_number_is_neither_a_number_nor_empty(tmp_path, cell):
    draft = Draft().set("mask_lnk1", 1, sat_orb_id=cell)
    (draft.write(tmp_path) / "mask_lnk1.csv").unlink()
    workbook(tmp_path / "t.xlsx", {"mask_lnk1": grid(draft, "mask_lnk1")})
    assert ("value-type", "t.xlsx, sheet mask_lnk1, row 3, column sat_orb_id") in found(tmp_path)


def padded_mask():
    """Too long for one cell of a sheet or of the csv module, even when it is zipped."""
    return f"{pfd_xml()}<!-- {random.Random(1).randbytes(70_000).hex()} -->"


def test_a_workbook_keeps_text_as_text_and_every_digit_and_byte(tmp_path):
    texts = {"scen_name": "=HYPERLINK(1)", "a": "007", "b": "#N/A", "c": "1-2", "d": "x\x07y"}
    draft = Draft().set("epfd_param", **texts).set("orbit", long_asc=0.1 + 0.2)
    convert(draft.file("1.xml", padded_mask()).write(tmp_path / "in"), tmp_path / "f.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "f.xlsx")["epfd_param"][2]
    assert [cell.data_type for cell in cells] == list("nnsssss")
    convert(tmp_path / "f.xlsx", tmp_path / "out")
    row = parse_csv((tmp_path / "out" / "epfd_param.csv").read_bytes(), "t.csv").rows[0]
    assert row.items() >= texts.items()
    assert "0.30000000000000004" in (tmp_path / "out" / "orbit.csv").read_text("utf-8")
    assert (tmp_path / "out" / "mask_1.xml").read_text("utf-8") == padded_mask()


@pytest.mark.parametrize(
    ("table", "change", "expected"),
    [
        ("orbit", lambda d: d.set("orbit", f_precess=0), set()),
        ("orbit", lambda d: d.set("orbit", 1, inclin_ang=58), {"key-repeated"}),
        ("orbit", lambda d: d.drop("orbit", 1), {"table-twins"}),
        ("mask_lnk1", lambda d: d.drop("mask_lnk1", 1), {"table-twins"}),
        ("epfd_freq", lambda d: d.set("epfd_freq", 0, freq_max=18000), {"table-twins"}),
    ],
)
def test_a_table_that_disagrees_with_its_twin(tmp_path, table, change, expected):
    workbook(Draft().write(tmp_path) / f"{table}.xlsx", {"1": grid(change(Draft()), table)})
    assert rules(read_filing([tmp_path])) == expected


CLUTTER = [
    *("THUMBS.DB", "sub/ehThumbs.db", "Desktop.ini", "._orbit.csv", "~$orbit.xlsx", "SRS.ldb"),
    *("__macosx/1.xml", "$Recycle.Bin/orbit.csv", "orbit.csvZone.Identifier", "orbit.png"),
    *("out/checkpoints.sqlite", "out/results.json", "out/report.html", "out/contour.csv"),
    *("out/junit.xml", "out/earlier-20260101-120000/junit.xml", "letter.docx", "notes.txt"),
]


def test_clutter_is_ignored_in_a_folder_and_in_an_archive_made_on_windows(tmp_path, clean):
    folder = Draft().write(tmp_path / "filing")
    for name in CLUTTER:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(b"\xd0\xcf\x11\xe0 not for us\0")
    (folder / "findings.xml").write_text("<testsuites/>", "utf-8")
    (folder / "read.py").write_text("print(row.ntc_id, row.orb_id)", "utf-8")
    members = {
        str(path.relative_to(tmp_path)).replace("/", "\\") + "\\" * path.is_dir(): (
            b"" if path.is_dir() else path.read_bytes()
        )
        for path in folder.rglob("*")
    }
    (tmp_path / "filing.zip").write_bytes(zipped(members))
    assert outcome(folder) == outcome(tmp_path / "filing.zip") == clean


def test_what_may_belong_to_the_filing_is_never_skipped_in_silence(tmp_path):
    files = {
        **dict.fromkeys(("tables.xls", "sat_oper.ods", "masks.7z", "sat_oper.json"), b"?"),
        ".sat_oper.csv.icloud": b"?",
        "locked.xlsx": b"\xd0\xcf\x11\xe0",
        "sat_oper (2).csv": b"ntc_id;lat_fr\n1;2",
        "sat_oper.csv.txt": "ntc_id\tlat_fr\n1\t2".encode("utf-16"),
        "exported.xml": b"<dataroot><masks><f_mask>P</f_mask></masks></dataroot>",
        "9.xml.txt": pfd_xml(9).encode(),
        "SRS.bak": b"\0\1\0\0Standard Jet DB\0",
    }
    folder = Draft().write(tmp_path / "filing")
    for name, content in files.items():
        (folder / name).write_bytes(content)
    (folder / "more.zip").write_bytes(zipped({"a.rar": "?"}))
    workbook(folder / "b.xlsx", {"Planes": grid(Draft(), "orbit"), "Budget": [["loss", 3]]})
    workbook(folder / "sat_oper.xlsx", {"1": [[NOTICE, -90, 90, 2]]})
    database = sqlite3.connect(folder / "c.db")
    database.executescript("CREATE TABLE e_ant(ntc_id); CREATE VIEW sat_oper AS SELECT 1")
    database.close()
    others = ("more.zip/a.rar", "b.xlsx, sheet Planes", "sat_oper.xlsx", "c.db, table sat_oper")
    skipped = {("file-skipped", name) for name in (*files, *others)}
    assert found(folder) == skipped | {("file-ignored", "b.xlsx, sheet Budget")}
    assert len(convert(folder, tmp_path / "out").findings) == len(skipped) + 1


def test_a_folder_with_nothing_that_is_read_says_what_was_skipped(tmp_path):
    (tmp_path / "orbit.xls").touch()
    with pytest.raises(InputError, match=r"orbit\.xls: .* save it as \.xlsx or CSV"):
        read_filing([tmp_path])


def test_a_subfolder_that_cannot_be_read_is_named_and_the_rest_is_read(
    tmp_path, monkeypatch, clean
):
    (Draft().write(tmp_path) / "private").mkdir()
    iterdir = Path.iterdir

    def guarded(folder):
        if folder.name == "private":
            raise PermissionError(13, "Access is denied")
        return iterdir(folder)

    monkeypatch.setattr(Path, "iterdir", guarded)
    assert found(tmp_path) == {("file-skipped", "private")} and outcome(tmp_path)[1] == clean[1]


def test_the_filing_that_solve_wrote_inside_a_filing_is_not_part_of_it(tmp_path):
    Draft().set("orbit", inclin_ang=50).write(Draft().write(tmp_path) / "solved" / "filing")
    (tmp_path / "solved" / "solve.json").touch()
    assert found(tmp_path) == {("file-ignored", str(Path("solved/filing")))}
    assert found(tmp_path / "solved") == set()


@pytest.mark.parametrize(("yes", "no"), [(-1, 0), (1, "0"), ("-1.00", "0.00"), ("Sí", "FAUX")])
def test_yes_and_no_as_they_are_exported(tmp_path, yes, no):
    exported = Draft().repeating(f_stn_keep=yes, f_precess=no).write(tmp_path / "exported")
    assert outcome(exported) == outcome(Draft().repeating().write(tmp_path / "plain"))


def test_another_number_is_no_flag(tmp_path):
    assert rules(Draft().set("orbit", f_precess=2).read(tmp_path)) == {"value-code"}


@pytest.mark.parametrize("ruled", [True, False])
def test_tables_drawn_in_text(tmp_path, clean, ruled):
    draft = Draft()
    for file in list(draft.write(tmp_path).glob("*.csv")):
        rows = [[str(cell or 0) for cell in row] for row in grid(draft, file.stem)]
        lines = ["| " + " | ".join(cell.rjust(12) for cell in row) + " |" for row in rows]
        rule = "-" * len(lines[0]) if ruled else "+------+"
        drawn = [rule, lines[0], rule, (f"\r\n{rule}\r\n" if ruled else "\n").join(lines[1:]), rule]
        file.with_suffix(".txt").write_bytes("\r\n".join(drawn).encode("cp1252"))
        file.unlink()
    assert outcome(tmp_path)[1] == clean[1]


def test_a_cell_that_access_wrapped_is_one_cell():
    text = "---\n| id | name |\n---\n| 1 | Ku and |\n|   | Ka |\n---\n|   | other |\n---"
    table = parse_csv(text.encode(), "t.txt")
    assert table.rows == [{"id": "1", "name": "Ku and Ka"}, {"id": None, "name": "other"}]
    assert table.numbers == [4, 7]


@pytest.mark.skipif(not shutil.which("mdb-export"), reason="no mdbtools")
def test_masks_as_mdbtools_exports_them(tmp_path, clean):
    stored = Draft().file("1.xml", padded_mask()).write_access(tmp_path / "f.mdb")
    for file in Draft().write(tmp_path / "csv").glob("*.xml"):
        file.unlink()
    for form in ("hex", "octal", "raw"):
        with (tmp_path / "csv" / "masks.csv").open("wb") as file:
            subprocess.run(["mdb-export", "-b", form, stored, "MASKS"], stdout=file, check=True)
        if form != "raw":
            assert outcome(tmp_path / "csv") == clean
    assert "-b hex" in read_filing([tmp_path / "csv"]).findings[0].mend
    assert csv.field_size_limit() == 131072


@pytest.mark.parametrize(
    ("others", "separator", "cell", "expected"),
    [
        (",.", "\t", "7.125", 7.125),
        (";,", ";", "7,125", 7.125),
        (";,", "\t", "7,125", 7.125),
        (";,", ";", "1.234", None),  # 1234, which is no angle
        (",.", ";", "7,125", "ambiguous"),  # saved again in another language, perhaps
        (";,", "\t", "7.125", "ambiguous"),
    ],
)
def test_the_rest_of_the_filing_settles_a_mark(tmp_path, others, separator, cell, expected):
    draft = Draft().set("orbit", nbr_sat_pl=1)
    for file in draft.write(tmp_path).glob("*.csv"):
        file.write_bytes(file.read_bytes().translate(bytes.maketrans(b",.", others.encode())))
    rows = [
        "ntc_id|orb_id|orb_sat_id|phase_ang|prov",
        *(f"{NOTICE}|{n}|1|{cell}|9.12" for n in "12"),
    ]
    (tmp_path / "phase.csv").write_text("\n".join(rows).replace("|", separator), "utf-8")
    read = read_filing([tmp_path])
    if expected is None:
        assert rules(read) == {"angle-range"}
    elif expected == "ambiguous":
        assert expected in read.findings[0].message
    else:
        plain = draft.set("phase", phase_ang=expected)
        plain.tables["phase"] = plain.tables["phase"][::3]
        assert outcome(tmp_path) == outcome(plain.write(tmp_path / ".plain"))
