"""The acceptance pack: its files, and what is made of a program's results."""

import json
import random
import shutil
import struct
import subprocess

import numpy as np
import pytest
from lxml import etree

import epfd
from conformance_cases.acceptance.examiner import Examiner
from conformance_cases.acceptance.export import Files
from conformance_cases.acceptance.judging import _beyond_coarse
from conformance_cases.acceptance.pack import pack, pack_digest, seed_of
from conformance_cases.acceptance.power import BEYOND, Bench
from conformance_cases.derivation import Derivation
from conformance_cases.faults import FAULTS
from conformance_cases.suite.sns import table_csv
from reference_engine.basics.errors import InputError, OutputError
from reference_engine.running.execution import Runner, Threads
from reports.part_e import conformance
from tests.conformance.helper import ROOT, schema
from tests.validator.draft import access_file
from validator.filing import read_filing

SEED = 41
DOWN, UP, REFUSED = "verdict-between-points", "up-lone-station", "refuse-perigee"
ASPECTS = ("run_list", "geometry", "timing", "distribution", "decision")
FILINGS = {one.name: one for one in pack(SEED)}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pack")
    epfd.export_cases(folder, filings=True, seed=SEED, cases=[DOWN, UP, REFUSED])
    return folder


@pytest.fixture(scope="module")
def results(written):
    return {
        name: epfd.examine(written / name, challenge=False).model_dump(mode="json")
        for name in (DOWN, UP)
    }


def judged(folder, name, content=None, **options):
    if content is not None:
        (folder / name).mkdir(exist_ok=True)
        (folder / name / "results.json").write_text(json.dumps(content), encoding="utf-8")
    return epfd.conform(results=folder, **{"cases": [name]} | options)


def short(record):
    return {one.op: one.status for one in record.cases if one.status != "passed"}


def test_the_pack_is_wide_and_a_seed_varies_every_filing():
    designs = [one.design for one in FILINGS.values()]
    assert len(designs) == len(pack(SEED)) >= 40 and all(one.purpose for one in designs)
    assert {one.editions for one in designs} == {(3,), (4,), (3, 4)}
    assert all(one.system != FILINGS[one.name].system for one in pack(SEED + 1))
    assert pack_digest(pack(SEED)) == pack_digest(pack(SEED + 10**6))
    assert {seed_of(one.notice_id) for one in FILINGS.values()} == {SEED}
    manual = (ROOT / "docs" / "reference" / "pack.md").read_text(encoding="utf-8")
    assert f"{len(designs)} small filings" in manual
    assert f"catches {len(FAULTS) - len(BEYOND)} of the {len(FAULTS)}" in manual
    assert [name for name in BEYOND if f"`{name}`" not in manual or name not in FAULTS] == []


def test_a_step_that_divides_the_period_exists_at_every_inclination():
    systems = [
        one.system
        for seed in range(70)
        for one in pack(seed)
        if one.name.endswith("divides-period")
    ]
    assert {one.planes[0]["inclination_deg"] for one in systems} == {*range(46, 59)}


def test_the_validator_refuses_just_the_filings_that_are_to_be_refused(tmp_path):
    for name, filing in FILINGS.items():
        (tmp_path / name).mkdir()
        files = Files(filing).as_text()
        for file, content in files.items():
            (tmp_path / name / file).write_bytes(content)
        findings = read_filing([tmp_path / name], edition=filing.design.editions[0]).findings
        valid = not any(one.severity == "error" for one in findings)
        assert valid == Examiner(Derivation()).accepts(filing) != name.startswith("refuse-"), name
        assert filing.design.v9 == (not any(file.startswith("operating") for file in files))


def test_a_worst_case_is_in_one_place():
    examiner = Examiner(Derivation())
    lat, apart = (one.ravel() for one in np.meshgrid(np.arange(-60, 60.0), np.arange(-60, 60.0)))
    for name in ("mask-alpha-negative", "mask-azimuth-elevation", "down-in-line"):
        scores = examiner.rules.score_down(examiner.runs(FILINGS[name])[0].system, lat, apart)
        near = scores > scores.max() - 0.2
        assert max(np.ptp(lat[near]), np.ptp(apart[near])) <= 8, name


def test_the_databases_hold_what_the_text_files_do(written):
    index = json.loads((written / "index.json").read_text(encoding="utf-8"))
    assert (index["seed"], [one["runs"] for one in index["filings"]]) == (SEED, [6, 1, 0])
    for one in index["filings"][:2]:
        folder = written / one["name"]
        databases = [folder / one["srs"], folder / one["masks"]]
        text = [path for path in folder.iterdir() if path not in databases]
        plans = [epfd.runs(files, estimate=False) for files in (databases, text, folder)]
        assert plans[0] == plans[1] == plans[2]
    if shutil.which("mdb-export"):
        rows = subprocess.check_output(["mdb-export", databases[0], "phase"], text=True)
        assert len(rows.splitlines()) == len((folder / "phase.csv").read_bytes().splitlines())


def test_a_blank_gives_mdb_files(reference_files, tmp_path):
    blank = reference_files / "access" / "blank-jet4.mdb"
    epfd.export_cases(tmp_path, filings=True, cases=["layout-v9-uplink"], blank=blank)
    databases = list((tmp_path / "layout-v9-uplink").glob("*.mdb"))
    assert len(databases) == 2 and epfd.validate(databases).passed


def test_a_pack_is_written_whole_into_an_empty_folder_or_not_at_all(written, tmp_path):
    with pytest.raises(OutputError, match="is not empty"):
        epfd.export_cases(written, filings=True)
    for options in ({"blank": written / "none.mdb"}, {"cases": ["up-alone"]}, {"seed": -1}):
        with pytest.raises(InputError):
            epfd.export_cases(tmp_path / "new", filings=True, **options)
    assert not list(tmp_path.iterdir())


def test_right_results_pass_and_show_their_seed(results, tmp_path):
    record = judged(tmp_path, DOWN, results[DOWN], out=tmp_path / "out")
    assert (record.verdict, record.summary.passed, record.scope.seed) == ("partial", 5, SEED)
    schema("conformance").validate(json.loads((tmp_path / "out" / "conformance.json").read_bytes()))
    assert etree.parse(tmp_path / "out" / "junit.xml").getroot().get("tests") == "5"
    assert "acceptance pack from seed 41" in epfd.report(tmp_path / "out").text
    assert short(judged(tmp_path, DOWN, seed=7)) == dict.fromkeys(ASPECTS, "error")
    everything = judged(tmp_path, DOWN, cases=[])
    assert (everything.verdict, everything.summary.passed) == ("fails", 5)


def moved(run):
    return {"geometry": run["geometry"] | {"gso_lon_deg": run["geometry"]["gso_lon_deg"] + 55}}


def louder(db):
    return lambda run: {"cdf": [[round(level + db, 1), share] for level, share in run["cdf"]]}


@pytest.mark.parametrize(
    ("change", "wrong"),
    [
        (lambda run: {"frequency_mhz": run["frequency_mhz"] - 0.02}, {"run_list": "failed"}),
        (lambda run: {"steps": run["steps"] + 1}, {"timing": "failed"}),
        (louder(0.1), {"distribution": "failed"}),
        (lambda run: {"cdf": run["cdf"][-3:]}, {"distribution": "failed"}),
        (lambda run: {"max_epfd_db": run["max_epfd_db"] - 0.3}, {"distribution": "failed"}),
        (lambda run: {"table": "22-1A"}, {"run_list": "failed"}),
        (lambda run: {"coarse_ratio": 2000}, {"timing": "failed"}),
        (lambda run: {"cdf": []}, {"distribution": "failed"}),
        (
            lambda run: {"verdict": "fail" if run["verdict"] == "pass" else "pass"},
            {"decision": "failed"},
        ),
        (moved, {"geometry": "failed", "distribution": "failed"}),
        (lambda run: {"verdict": None}, {"decision": "unsupported"}),
        (lambda run: {"cdf": None}, {"distribution": "unsupported"}),
        (lambda run: {"geometry": None}, dict.fromkeys(ASPECTS[1::2], "unsupported")),
        (lambda run: {"steps": None}, dict.fromkeys(ASPECTS[2:4], "unsupported")),
        (
            lambda run: {"steps": 10**15, "step_s": 1e-300},
            {"timing": "failed", "distribution": "unsupported", "decision": "unsupported"},
        ),
        (lambda run: {"cdf": "none"}, dict.fromkeys(ASPECTS, "error")),
    ],
)
def test_each_aspect_is_judged_apart(results, tmp_path, change, wrong):
    (run,) = results[UP]["runs"]
    record = judged(tmp_path, UP, results[UP] | {"runs": [run | change(run)]}, seed=SEED)
    assert (short(record), record.verdict) == (wrong, "fails")


def test_a_program_is_judged_at_its_own_geometry_and_timing(written, tmp_path):
    site = FILINGS[UP].system.bands[0].stations[0]
    where = (site["lat_deg"], site["lon_deg"], site["lon_deg"] + 60)
    astray = epfd.examine(written / UP, geometry=where, challenge=False).model_dump(mode="json")
    assert short(judged(tmp_path, UP, astray)) == {"geometry": "failed"}


def test_a_repeating_search_may_count_the_spreading_loss(tmp_path):
    """At this seed the engine's geometry is 0.2 dB short in e.i.r.p. alone."""
    name = "up-station-repeating"
    epfd.export_cases(tmp_path, filings=True, seed=14, cases=[name])
    content = epfd.examine(tmp_path / name, challenge=False).model_dump(mode="json")
    (case,) = judged(tmp_path, name, content, only=["geometry"]).cases
    assert case.differences[0].deviation > -0.05


def test_a_missing_or_an_extra_run_fails_and_passes_nothing(results, tmp_path):
    runs = results[DOWN]["runs"]
    record = judged(tmp_path, DOWN, results[DOWN] | {"runs": runs[:1]})
    assert short(record) == dict.fromkeys(ASPECTS, "unsupported") | {"run_list": "failed"}
    twice = results[UP] | {"runs": results[UP]["runs"] * 2}
    assert short(judged(tmp_path, UP, twice)) == {"run_list": "failed"}


def test_the_bureaus_database_in_single_precision_with_upper_edges(results, tmp_path):
    def single(value):
        return struct.unpack("f", struct.pack("f", value))[0]

    (run,) = results[UP]["runs"]
    row = {"result_id": 1, "ntc_id": FILINGS[UP].notice_id, "epfd_type": "?"}
    row |= {"number_timesteps": run["steps"], "pass": -int(run["verdict"] == "pass")}
    names = ("worst_es_lat", "worst_es_long", "worst_gso_long", "freq_used", "fine_timestep_used")
    values = (*run["geometry"].values(), run["frequency_mhz"], run["step_s"])
    row |= dict(zip(names, map(single, values), strict=True)) | {"reference_bandwidth": 0.04}
    points = [
        {"result_id": 1, "epfd": single(level), "calc_percentage": single(share)}
        for level, share in louder(0.1)(run)["cdf"]
    ]
    (tmp_path / UP).mkdir()
    access_file(tmp_path / UP / "EPFDRESULTS_1.MDB", {"results": [row], "cdf": points})
    assert short(judged(tmp_path, UP)) == {}


@pytest.mark.parametrize(
    ("name", "reading", "aspect"),
    [
        (DOWN, "limit=curve", "decision"),
        (UP, "run_period=anomalistic", "timing"),
    ],
)
def test_a_reading_that_explains_a_difference_is_named(written, tmp_path, name, reading, aspect):
    content = epfd.examine(written / name, readings=[reading], challenge=False).model_dump(
        mode="json"
    )
    record = judged(tmp_path, name, content, only=[aspect])
    assert short(record) == {aspect: "failed"}
    assert f"{aspect}: --reading {reading} would explain it" in conformance.text(record)
    assert judged(tmp_path, name, only=[aspect], readings=[reading]).passed


def test_a_refusal_needs_a_note_or_a_result_for_every_other_filing(results, tmp_path):
    judged(tmp_path, UP, results[UP], only=["timing"])
    assert short(judged(tmp_path, REFUSED)) == {"refusal": "unsupported"}
    both = judged(tmp_path, REFUSED, cases=[REFUSED, f"timing.{UP}"])
    assert both.passed and "taken as refused" in conformance.text(both)
    assert "refusal" in short(judged(tmp_path, REFUSED, cases=[REFUSED, f"timing.{DOWN}"]))
    (tmp_path / REFUSED).mkdir()
    (tmp_path / REFUSED / "refused.txt").write_text("bad orbit", encoding="utf-8")
    assert judged(tmp_path, REFUSED).passed
    assert short(judged(tmp_path, REFUSED, results[UP])) == {"refusal": "failed"}


def as_csv(folder, name, runs, by_db=0.0, **change):
    """A program's own table, which says neither its edition nor how it labels its bins."""
    names = ("direction", "frequency_mhz", "bandwidth_khz", "dish_m", "step_s", "steps", "verdict")
    rows = [
        {"level_db": round(level + run.get("by_db", by_db), 2), "percent_exceeded": share}
        | {key: run[key] for key in names}
        | run["geometry"]
        | change
        for run in runs
        for level, share in run["cdf"]
    ]
    (folder / name).mkdir(exist_ok=True)
    (folder / name / "theirs.csv").write_bytes(table_csv(rows))


def test_an_overall_verdict_must_follow_from_the_runs(results, tmp_path):
    other = "pass" if results[UP]["verdict"] == "fail" else "fail"
    record = judged(tmp_path, UP, results[UP] | {"verdict": other}, only=["decision"])
    assert short(record) == {"decision": "failed"}


def test_a_list_of_runs_needs_its_dishes(results, tmp_path):
    as_csv(tmp_path, DOWN, results[DOWN]["runs"], dish_m=None)
    record = judged(tmp_path, DOWN, only=["run_list"], seed=SEED)
    assert short(record) == {"run_list": "unsupported"}


def test_coarse_steps_cannot_move_a_plateau():
    right = [(level / 10, 3 - level / 1000) for level in range(100)] + [(10.0, 0)]
    near, far = ([(level, max(0, p - by)) for level, p in right] for by in (0.005, 0.05))
    assert _beyond_coarse(near, right, right, lambda _: 0) is None  # 0.5 dB
    assert _beyond_coarse(far, right, right, lambda _: 0)  # 5 dB


def test_bins_are_labelled_in_one_way_throughout(results, tmp_path):
    def failed(*names):
        record = judged(tmp_path, UP, cases=names, only=["distribution"], seed=SEED)
        return [one.id.split(".")[1] for one in record.cases if one.status != "passed"]

    first, *rest = results[DOWN]["runs"]
    as_csv(tmp_path, UP, results[UP]["runs"], 0.1)
    as_csv(tmp_path, DOWN, [first, *rest], 0.05)
    assert (failed(UP), failed(UP, DOWN)) == ([], [UP])
    as_csv(tmp_path, DOWN, [first | {"by_db": 0.1}, *rest])
    assert failed(DOWN) == [DOWN]


def test_several_forms_must_be_of_one_examination(results, tmp_path):
    (run,) = results[UP]["runs"]
    as_csv(tmp_path, UP, [run])
    (tmp_path / UP / "progress.csv").write_text("step,note\n1,begun\n", encoding="utf-8")
    record = judged(tmp_path, UP, only=["timing"], seed=SEED)
    assert (record.passed, record.scope.editions) == (True, (3,))
    assert record.cases[0].files == (f"{UP}/theirs.csv",)
    judged(tmp_path, UP, results[UP], only=["timing"])
    epfd.report(tmp_path / UP / "results.json", csv=tmp_path / UP / "sheets")
    record = judged(tmp_path, UP, only=["timing"])
    assert record.passed and f"From {UP}/results.json" in conformance.html(record)
    for runs, by_db in (([run], 0.4), ([run | {"cdf": run["cdf"][-1:]}], 0)):
        as_csv(tmp_path, UP, runs, by_db)
        assert short(judged(tmp_path, UP, only=["timing"])) == {"timing": "error"}


def test_results_may_go_by_notice_number(results, tmp_path):
    as_csv(tmp_path, str(FILINGS[UP].notice_id), results[UP]["runs"])
    assert judged(tmp_path, UP, only=["timing"], seed=SEED).passed


def test_an_empty_result_is_a_refusal_unless_it_claims_a_pass(tmp_path):
    (tmp_path / REFUSED).mkdir()
    for name, text in (("refused.txt", "no"), ("out.csv", "epfd,percent\n"), ("cdf.csv", "")):
        (tmp_path / REFUSED / name).write_text(text, encoding="utf-8")
    assert judged(tmp_path, REFUSED, {"runs": []}).passed
    assert not judged(tmp_path, REFUSED, {"verdict": "pass", "runs": []}).passed


def test_a_result_of_another_edition_is_not_judged(results, tmp_path):
    assert set(short(judged(tmp_path, UP, results[UP], editions=[4])).values()) == {"error"}


def test_a_folder_with_no_result_is_not_a_test(written, tmp_path):
    for folder in (written, tmp_path, tmp_path / "none"):
        with pytest.raises(InputError, match=r"no result of the pack|not a folder"):
            epfd.conform(results=folder)


def test_a_seeded_share_of_the_planted_faults_is_caught():
    """benchmarks/pack.py tries them all. These are among the quick ones."""
    planning = [name for name, one in FAULTS.items() if one.ops[0] in ("time_step", "runs")]
    share = random.Random(1).sample([name for name in planning if name not in BEYOND], 4)
    with Threads(1) as workers:
        bench = Bench(0, Runner(workers))
        caught = [bench.catch(FAULTS[name]) for name in (*share, "alpha-sign", "ceiling-inclusive")]
    assert all(caught) and {one.aspect for one in caught[-2:]} == {"distribution", "decision"}
