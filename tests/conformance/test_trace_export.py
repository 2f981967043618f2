"""``epfd examine --trace``."""

import csv
import math
from collections import Counter, defaultdict

import pytest

import epfd
from conformance_cases.acceptance.export import Files
from conformance_cases.acceptance.pack import pack
from reference_engine.basics.errors import InputError

STUDY = {"geometry": (21, 0, 9), "step_s": 70.0, "steps": 120, "plain": True, "challenge": False}


def filing(name, folder):
    folder.mkdir()
    for file, content in Files(next(one for one in pack(0) if one.name == name)).as_text().items():
        (folder / file).write_bytes(content)
    return folder


def rows(folder):
    with (folder / "trace.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("name", "choice"),
    [
        ("array-co-frequency", {"dish_m": 1}),
        ("up-grid", {}),
        ("between-equatorial", {"direction": "is"}),
    ],
)
def test_the_entries_of_a_whole_trace_sum_to_the_distribution(name, choice, tmp_path):
    source = filing(name, tmp_path / "filing")
    result = epfd.examine(source, out=tmp_path / "out", trace_s=(0, 1e9), **STUDY, **choice)
    powers = defaultdict(float)
    for row in rows(tmp_path / "out"):
        counted = row["entry_db"] and (row["selected"] != "0" or row["in_gain_set"] == "1")
        power = 10 ** (float(row["entry_db"]) / 10) if counted else 0
        powers[int(row["run"]), int(row["step"])] += power
    for number, run in enumerate(result.runs, start=1):
        own = [power for (of, _), power in powers.items() if of == number]
        bins = Counter(math.floor(100 * math.log10(power)) for power in own if power)
        assert len(own) == 120 and len(bins) > 5
        for level, percent in run.cdf:
            above = sum(count for at, count in bins.items() if at > round(10 * level))
            assert percent == pytest.approx(100 * above / 120)


def test_a_span_has_its_own_steps_and_no_later_run_keeps_the_file(tmp_path):
    source, out = filing("duration", tmp_path / "filing"), tmp_path / "out"
    epfd.examine(source, out=out, trace_s=(0, 1400), dish_m=1.8, **STUDY)
    longer = rows(out)
    epfd.examine(source, out=out, trace_s=(210, 700), dish_m=1.8, **STUDY)
    assert rows(out) == [row for row in longer if 3 <= int(row["step"]) <= 10] != []
    epfd.examine(source, out=out, dish_m=1.8, **STUDY)
    assert not (out / "trace.csv").exists()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"trace_s": (9, 3)}, "two times"),
        ({"trace_s": (float("nan"), 3)}, "two times"),
        ({"trace_s": (1e300, 1e300)}, "no run has a step"),
        ({"trace_s": (0, 1e12), "steps": 10**7}, "Shorten the span"),
        ({"trace_s": (0, 1), "out": None}, "Give a folder"),
    ],
)
def test_a_span_that_cannot_be_traced_is_refused_before_the_runs(options, said, tmp_path):
    source = filing("duration", tmp_path / "filing")
    with pytest.raises(InputError, match=said):
        epfd.examine(source, **STUDY | {"out": tmp_path / "out"} | options)
