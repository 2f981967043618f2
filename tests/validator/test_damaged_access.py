"""Whatever the bytes of an Access file, reading it ends soon, with its rows or with a finding.

Set EPFD_FUZZ to a larger number of mutations for a long trial.
"""

import os
import random
import struct
import sys

import pytest
from pyopenvba.access import AccessDatabase, _lval

from reference_engine.basics.errors import InputError
from tests.validator.draft import NOTICE, Draft, access_file, meaning, rules
from validator.filing import read_filing
from validator.readers import mdbtools
from validator.readers.access import open_access

PAGE = 4096
ROWS = [
    {"ntc_id": NOTICE, "mask_id": n, "sat_name": "A", "mask": bytes([n]) * 9} for n in range(99)
]
ROWS[0]["mask"] = bytes(range(256)) * 2000


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return access_file(tmp_path_factory.mktemp("sound") / "f.mdb", {"masks": ROWS}).read_bytes()


def read(data, folder):
    (folder / "f.mdb").write_bytes(data)
    database = open_access(folder / "f.mdb")
    return {name: database.table(name).rows for name in database.names}


def table_of(data, name="masks"):
    return AccessDatabase(bytes(data)).table(name)


@pytest.mark.parametrize("offset", [0x2E, 0x32, 0x36])
@pytest.mark.parametrize("name", ["MSysObjects", "masks"])
def test_a_count_of_columns_or_indexes_is_not_believed(sound, tmp_path, name, offset):
    data = bytearray(sound)
    data[table_of(sound, name).definition.page * PAGE + offset] = 0x7F
    with pytest.raises(InputError, match=r"declares .* columns or indexes"):
        read(data, tmp_path)


def test_rows_that_all_lead_to_one_long_value_do_not_multiply_it(sound, tmp_path):
    (page, first, _), *others = table_of(sound).raw_rows()
    data = bytearray(sound)
    for other, slot, _ in others:
        at = other * PAGE + 14 + 2 * slot
        (start,) = struct.unpack_from("<H", data, at)
        struct.pack_into("<H", data, at, start | 0x4000)  # the row has moved, to where it points
        struct.pack_into("<I", data, other * PAGE + start, page << 8 | first)
    with pytest.raises(InputError, match="hold more than the file"):
        read(data, tmp_path)


def test_a_map_that_claims_millions_of_pages(sound, tmp_path):
    count = len(sound) // PAGE
    pointers = b"\1" + struct.pack("<I", count) * 1000
    page = struct.pack("<B11xHH", 1, 1, PAGE - len(pointers)).ljust(PAGE - len(pointers), b"\0")
    data = bytearray(sound + b"\5\1\0\0".ljust(PAGE, b"\xff") + page + pointers)
    struct.pack_into("<I", data, table_of(sound).definition.page * PAGE + 0x37, (count + 1) << 8)
    with pytest.raises(InputError, match="more pages than a file can have"):
        read(data, tmp_path)


def test_mutations_of_the_pages_that_describe_and_hold_the_rows(sound, tmp_path):
    assert read(sound, tmp_path) == {"masks": ROWS}
    pages = {0}
    for table in (table_of(sound), table_of(sound, "MSysObjects")):
        owned = table.definition.owned_pages_ref >> 8
        pages |= {table.definition.page, owned, *table.data_pages()}
    used = [
        p * PAGE + i for p in sorted(pages) for i in range(PAGE) if i < 80 or sound[p * PAGE + i]
    ]
    heads = [at for at in used if at % PAGE < 80]
    chance, outcomes = random.Random(17), set()
    for _ in range(int(os.environ.get("EPFD_FUZZ", "150"))):
        data = bytearray(sound)
        for at in chance.sample(chance.choice([used, heads]), chance.choice([1, 1, 4, 30])):
            data[at] = chance.choice([0, 0x7F, 0xFF, chance.randrange(256)])
        try:
            outcomes.add(len(read(data, tmp_path).get("masks", ())))
        except InputError:
            outcomes.add("refused")
    assert (
        {len(ROWS), "refused"} <= outcomes <= {len(ROWS), 0, "refused"}
    )  # 0: its name has changed


def test_a_mask_above_16_mib_needs_no_other_program(tmp_path, monkeypatch):
    def definition(length, kind, row, page, stamp):
        return struct.pack("<III", kind << 24 | length, page << 8 | row, stamp)

    monkeypatch.setattr(_lval, "_definition", definition)
    monkeypatch.setattr("pyopenvba.access.database.Table._exact_values", lambda *_: {})
    blob = bytes(range(251)) * 67_000
    path = access_file(tmp_path / "f.mdb", {"masks": [{"mask": blob}]})
    assert len(blob) > 2**24 and open_access(path).table("masks").rows == [{"mask": blob}]


def test_a_calculated_column_is_named_and_is_no_damage(tmp_path):
    draft = Draft().set("orbit", period=b"wrapped, and of no stated length")
    data = draft.write_access(tmp_path / "f.mdb").read_bytes()

    def with_calculated(name):
        definition = table_of(data, "orbit").definition
        at = data.index(definition.column(name).raw, definition.page * PAGE)
        changed = bytearray(data)
        changed[at], changed[at + 16] = 7, 0xC0  # a Double, and calculated
        (tmp_path / "f.mdb").write_bytes(changed)
        return read_filing([tmp_path / "f.mdb"])

    unused = with_calculated("period")
    assert rules(unused) == {"file-ignored"}
    assert meaning(unused.checked()) == meaning(Draft().read(tmp_path / "csv").checked())
    needed = with_calculated("apog_km").findings[0]
    assert (needed.severity, needed.message[:30]) == ("error", "apog_km is a calculated column")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")
@pytest.mark.parametrize(
    ("script", "reason"), [("exec sleep 60", "did not finish"), ("exec yes", "more than the file")]
)
def test_mdbtools_is_stopped_when_it_goes_on_for_ever(tmp_path, monkeypatch, script, reason):
    (tool := tmp_path / "mdb-tables").write_text(f"#!/bin/sh\n{script}\n", "utf-8")
    tool.chmod(0o700)
    monkeypatch.setattr(mdbtools.shutil, "which", lambda _: str(tool))
    monkeypatch.setattr(mdbtools, "SECONDS", 0.3 if "sleep" in script else 60)
    with pytest.raises(InputError, match=reason):
        read(b"\0\1\0\0Standard Jet DB".ljust(PAGE, b"\0"), tmp_path)
