"""Filings written as Access files, read back by this project and by mdbtools."""

import csv
import io
import shutil
import subprocess
import zipfile

import pytest
from pyopenvba.access import AccessDatabase, ColumnSpec, IndexSpec

from epfd import convert
from reference_engine.basics.errors import InputError, OutputError
from tests.validator.draft import NOTICE, Draft, meaning
from validator.filing import read_filing
from validator.readers.access import open_access

LONG_TEXT = "Ω=1+1 " * 60 + "end"


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    draft = Draft().set("epfd_param", remark=LONG_TEXT).set("orbit", 1, long_asc=100.123456789)
    return draft.write(tmp_path_factory.mktemp("source"))


def same_filing(written, source):
    read = read_filing(written)
    return (read.findings, meaning(read.checked())) == ((), meaning(read_filing(source).checked()))


def exported(path, table):
    done = subprocess.run(["mdb-export", "-b", "hex", path, table], capture_output=True, check=True)
    return list(csv.DictReader(io.StringIO(done.stdout.decode())))


def test_one_accdb_holds_the_filing_and_is_the_same_each_time(source, tmp_path):
    first, second = (convert(source, tmp_path / name).path for name in ("a.accdb", "b.ACCDB"))
    assert same_filing(first, source)
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.skipif(not shutil.which("mdb-export"), reason="no mdbtools")
@pytest.mark.parametrize("suffix", [".accdb", ".mdb"])
def test_mdbtools_reads_what_was_filed(source, tmp_path, suffix, request):
    blank = None
    if suffix == ".mdb":
        blank = request.getfixturevalue("reference_files") / "access" / "blank-jet4.mdb"
    srs, masks = tmp_path / f"SRS{suffix}", tmp_path / f"Masks{suffix}"
    convert(source, srs, masks=masks, blank=blank)
    assert same_filing([srs, masks], source)
    assert [row["long_asc"] for row in exported(srs, "orbit")] == ["0", "100.123456789"]
    assert exported(srs, "non_geo")[0]["sat_name"] == "DÉMO"
    assert exported(srs, "epfd_param")[0]["remark"] == LONG_TEXT
    assert open_access(masks).names == ("masks",) and "masks" not in open_access(srs).names
    rows = exported(masks, "masks")
    assert [row["f_mask"] for row in rows] == list("PESRR")
    for row in rows:
        archive = zipfile.ZipFile(io.BytesIO(bytes.fromhex(row["mask"])))
        xml = archive.read(f"mask ntc_id {NOTICE} mask_id {row['mask_id']}.xml")
        assert xml == (source / f"{row['mask_id']}.xml").read_bytes()


def blank_with_tables(path, node):
    database = AccessDatabase.create_new(path)
    key = [ColumnSpec("NTC_ID", "Long"), ColumnSpec("orb_id", "Integer")]
    others = [ColumnSpec("inclin_ang", "Single"), ColumnSpec("f_precess", "Boolean"), node]
    index = IndexSpec("key", ("NTC_ID", "orb_id"), primary=True)
    database.create_table("ORBIT", [*key, *others], [index])
    database.create_table("notice", [key[0], ColumnSpec("d_rcv", "DateTime")])
    database.create_table("adm", [ColumnSpec("code", "Text")]).insert_row({"code": "F"})
    return database.save()


def test_the_tables_of_a_blank_keep_their_types(source, tmp_path):
    blank = blank_with_tables(tmp_path / "blank.accdb", ColumnSpec("long_asc", "Decimal", (12, 9)))
    before = blank.read_bytes()
    out = convert(source, tmp_path / "out.accdb", blank=blank).path
    assert same_filing(out, source) and blank.read_bytes() == before
    assert str(open_access(out).table("notice").rows[0]["d_rcv"]) == "2023-06-01 00:00:00"
    assert open_access(out).table("adm").rows == [{"code": "F"}]
    with pytest.raises(InputError, match="has rows in table"):
        convert(source, tmp_path / "again.accdb", blank=out)


@pytest.mark.parametrize(
    ("node", "message"),
    [
        (ColumnSpec("long_asc", "Decimal", (5, 2)), r"row 2, column long_asc.* into 100.12\."),
        (ColumnSpec("long_asc", "Byte"), "table orbit: cannot be stored.*long_asc"),
    ],
)
def test_a_blank_that_would_alter_a_value_is_refused(source, tmp_path, node, message):
    blank = blank_with_tables(tmp_path / "blank.accdb", node)
    with pytest.raises(InputError, match=message):
        convert(source, tmp_path / "out.accdb", blank=blank)
    assert list(tmp_path.iterdir()) == [blank]


def test_a_pair_is_written_whole_or_not_at_all(source, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(OutputError, match="cannot be written"):
        convert(source, tmp_path / "SRS.accdb", masks=tmp_path / "file" / "Masks.accdb")
    with pytest.raises(InputError, match="--blank"):
        convert(source, tmp_path / "SRS.accdb", masks=tmp_path / "Masks.mdb")
    with pytest.raises(InputError, match=r"is not an \.mdb database"):
        convert(source, tmp_path / "SRS.mdb", blank=tmp_path / "file")
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
