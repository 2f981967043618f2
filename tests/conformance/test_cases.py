"""The stored cases: their form, and that they are what their sources give today."""

import hashlib
import json
import os
import re
import subprocess
import sys
import zlib
from itertools import combinations, product

import pytest

from conformance_cases.authoring import SHEETS, mixtures
from conformance_cases.authoring.schemas import schema_texts
from conformance_cases.authoring.sheet import Sheet, exactly
from conformance_cases.authoring.wording import ASSUMPTIONS, ORIGINS
from conformance_cases.faults import FAULTS
from conformance_cases.judging.judge import judge
from conformance_cases.protocol.operations import OPERATIONS
from conformance_cases.running.selection import Selection, questions
from conformance_cases.suite import releases
from conformance_cases.suite.cases import CaseFile, Question, resolve, stored_cases, stored_text
from epfd._api.conform import export_cases
from reference_engine.examination.readings import CHOICES
from tests.conformance.helper import ROOT, case, schema

STALE = "run: python -m conformance_cases.authoring"
DERIVE_ONE_IN = int(os.environ.get("EPFD_DERIVE_ONE_IN", "5"))  # of the cases of a slow operation


def test_there_are_over_1200_cases_with_distinct_ids_and_inputs():
    ids = [one.id for one in stored_cases()]
    assert len(set(ids)) == len(ids) >= 1200
    runs = [one for one in stored_cases() if one.op.startswith(("run_", "dual_"))]
    assert len({json.dumps([one.input, one.editions, one.readings]) for one in runs}) == len(runs)
    assert sum(one.required for one in questions(Selection(editions=(3,)).scope())) >= 850
    assert set(SHEETS) == set(OPERATIONS)


def derive_a_share(monkeypatch):
    """Every case is still written again, but the others take their stored answers and readings."""
    add, stored = Sheet.add, {one.id: one for one in stored_cases()}

    def sparing(sheet, name, purpose, given, **options):
        old = stored.get(f"{sheet.op}.{name}")
        with monkeypatch.context() as patch:
            if old and zlib.crc32(old.id.encode()) % DERIVE_ONE_IN:
                patch.setattr(sheet, "_derive", lambda *_: old.expected)
                options["readings"] = old.readings | dict(options.get("readings") or {})
                patch.setattr(sheet, "_readings", ())
            add(sheet, name, purpose, given, **options)

    monkeypatch.setattr(Sheet, "add", sparing)


@pytest.mark.parametrize("op", OPERATIONS)
def test_stored_cases_are_current(op, monkeypatch):
    """Last digits vary between platforms, so expected values get a hundredth of their tolerance."""
    if OPERATIONS[op].slow:
        derive_a_share(monkeypatch)
    stored, fresh = (
        CaseFile.model_validate_json(t) for t in (stored_text(op), SHEETS[op]().text())
    )
    all_but_expected = {"cases": {"__all__": {"expected"}}}
    assert stored.model_dump(exclude=all_but_expected) == fresh.model_dump(
        exclude=all_but_expected
    ), STALE
    for old, new in zip(resolve(stored), resolve(fresh), strict=True):
        assert old.expected.keys() == new.expected.keys(), STALE
        if old.expected != new.expected:
            for one in judge(Question(old, old.editions[0]), new.expected):
                assert one.within and abs(one.deviation) <= one.limit / 100 * 1.01, (old.id, STALE)


def test_no_id_of_a_released_suite_is_gone():
    """Users' files of known failures name them, and an unknown id is refused."""
    for file in releases.RELEASED.iterdir():
        assert releases.fingerprints(file.stem).keys() <= {one.id for one in stored_cases()}


def test_every_two_features_meet_in_some_run():
    chosen = list(mixtures.covering(mixtures.UPLINK_4))
    for (i, first), (j, second) in combinations(enumerate(mixtures.UPLINK_4.values()), 2):
        assert {(one[i], one[j]) for one in chosen} == {*product(first, second)}


def test_schemas_are_current():
    for name, text in schema_texts().items():
        stored = (ROOT / "schemas" / "json" / name).read_text(encoding="utf-8")
        assert json.loads(stored) == json.loads(text), STALE


@pytest.mark.parametrize("op", OPERATIONS)
def test_files_and_requests_fit_their_schemas(op):
    schema("cases").validate(json.loads(stored_text(op)))
    own = [one for one in stored_cases() if one.op == op]
    for one in own:
        OPERATIONS[op].input.model_validate(one.input)
        assert one.expected.keys() <= OPERATIONS[op].output.model_fields.keys()
        assert one.expected and one.purpose and one.clause and one.tolerance.reason
    request = Question(own[-1], own[-1].editions[-1]).request
    assert schema("protocol").is_valid(request)
    assert not schema("protocol").is_valid(request | {"input": request["input"] | {"extra": 1}})


def test_every_origin_assumption_and_reading_is_used():
    cases = stored_cases()
    assert {one.origin for one in cases} == set(ORIGINS.values())
    assert {text for one in cases for text in one.assumes} == set(ASSUMPTIONS.values())
    named = {pair for one in cases for pair in one.readings.items()}
    assert named == {(name, value) for name, values in CHOICES.items() for value in values}


def test_a_request_has_only_what_is_not_the_default():
    usual, bureau = case("time_step.bureau.nodal"), case("time_step.bureau.anomalistic")
    assert usual.readings["run_period"] == "nodal"
    assert Question(usual, 3).request == {"id": usual.id, "op": "time_step", "input": usual.input}
    request = Question(bureau, 4).request
    assert (request["edition"], request["readings"]) == (4, {"run_period": "anomalistic"})


def test_a_closed_form_that_the_derivation_contradicts_is_refused():
    sheet = Sheet("cdf", "D7", {"exact": exactly("", "cdf")})
    with pytest.raises(AssertionError, match="contradicts"):
        sheet.add("wrong.one", "", {"samples_db": [-160.05]}, known={"cdf": [[-160.0, 0]]})


def test_the_derivation_and_its_faults_load_nothing_of_the_engine():
    code = "import sys, conformance_cases.faults; sys.exit('reference_engine' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_the_export_stands_alone_and_its_requests_hold_no_answers(tmp_path):
    requests = export_cases(tmp_path / "all", only=["orbit"]).read_text(encoding="utf-8")
    lines = [json.loads(line) for line in requests.splitlines()]
    assert [line["op"] for line in lines[:2]] == ["hello", "orbit"]
    for line in lines:
        assert line.keys() == {"id", "op", "input", *["edition"] * (".edition-4." in line["id"])}
    files = sorted((tmp_path / "all" / "cases").iterdir(), key=lambda path: path.name)
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()
    assert (tmp_path / "all" / "digest.txt").read_text(encoding="utf-8").strip() == digest
    assert (tmp_path / "all" / "schemas" / "cases.schema.json").is_file()
    export_cases(tmp_path / "blind", requests_only=True)
    assert [path.name for path in (tmp_path / "blind").iterdir()] == ["requests.jsonl"]


def test_the_command_shows_a_case_in_full(epfd_command):
    (shown,) = json.loads(epfd_command("cases", "--case", "cdf.silent.half", "--json").stdout)
    assert shown["expected"] == {"cdf": [[-170, 25], [-169.9, 0]]}
    assert shown["tolerance"]["checks"]["cdf"]["rule"] == "cdf"


def test_the_manual_gives_todays_counts():
    manual = (ROOT / "docs" / "reference" / "cases.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| [^|]+ \| (`[^|]+`) \| (\d+) \|", manual, flags=re.MULTILINE)
    for ops, count in rows:
        assert sum(f"`{one.op}`" in ops for one in stored_cases()) == int(count)
    assert f"| All | | {sum(int(count) for _, count in rows)} |" in manual
    assert f"| All | | {len(stored_cases())} |" in manual
    assert f"holds {len(FAULTS)} variants" in manual
    protocol = (ROOT / "docs" / "reference" / "protocol.md").read_text(encoding="utf-8")
    for op, one in OPERATIONS.items():
        for word in (op, *one.input.model_fields, *one.output.model_fields):
            assert re.search(rf"\b{word}\b", protocol), word
