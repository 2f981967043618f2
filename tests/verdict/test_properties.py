"""What must hold of the verdict as a whole, on random filings in every direction and edition."""

import copy
import re
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epfd
from tests.verdict.filings import (
    DARK_ARC,
    KA_HIGH,
    KA_LOW,
    SATELLITE,
    STATION,
    System,
    pfd_mask,
    shifted,
)

SEEDS, EDITIONS = st.integers(0, 2**32), st.sampled_from([3, 4])
SHORT = {"step_s": 41, "steps": 400}
FIXED = SHORT | {"geometry": (33, 12, 25)}


def random_system(seed, *, above_db=0, more_sites=0, more_co_freq=0, inclination=None):
    rng = np.random.default_rng(seed)

    def rough(levels, by_db):
        return {a: round(v + above_db + rng.uniform(-by_db, by_db), 3) for a, v in levels.items()}

    def rules():
        return {
            "zone": round(rng.uniform(2, 12), 1),
            "elevation": int(rng.integers(0, 20)),
            "co_freq": int(rng.integers(1, 3)) + more_co_freq,
        }

    drawn = round(rng.uniform(20, 120), 1)
    system = System(2, int(rng.integers(3, 7)), drawn if inclination is None else inclination)
    duration = {"min_duration": 200} if rng.random() < 0.3 else {}
    tilt = {"tilt_db": round(rng.uniform(-5, 5), 2)}
    system.downlink(KA_LOW, rough(DARK_ARC, 9), rough(SATELLITE, 3), tilt, **rules(), **duration)
    sites = np.round(rng.uniform((25, 0, -3), (40, 25, 3), (4, 3)), 2).tolist()[: 2 + more_sites]
    return system.uplink(rough(STATION, 0.9), sites, **rules())


def examined(system, **options):
    with tempfile.TemporaryDirectory() as folder:
        result = system.examine(Path(folder), **options)
    assert {run.direction for run in result.runs} == {"down", "up", "is"}
    return result


def levels(result):
    return [(r.direction, r.dish_m, r.bandwidth_khz, r.cdf, r.margin_db) for r in result.runs]


@settings(max_examples=4)
@given(SEEDS, EDITIONS, st.integers(-150, 150))
def test_raising_every_mask_lowers_every_margin_as_much(seed, edition, tenths):
    before, after = (
        examined(random_system(seed, above_db=by_db, inclination=0.8), edition=edition, **SHORT)
        for by_db in (0, tenths / 10)
    )
    for low, high in zip(before.runs, after.runs, strict=True):
        assert high.geometry == low.geometry
        for was, now in zip(low.points, high.points, strict=True):
            assert (was.margin_db is None) == (now.margin_db is None)
            if was.margin_db is not None:
                assert now.margin_db == pytest.approx(was.margin_db - tenths / 10)


def exceeded_percent(run, level_db):
    above = [percent for level, percent in run.cdf if level <= level_db + 0.01]
    return above[-1] if above else 100 - run.silent_percent


@settings(max_examples=8)
@given(SEEDS, EDITIONS, st.sampled_from(["more_sites", "more_co_freq"]))
def test_more_stations_or_more_links_never_lower_a_level(seed, edition, more):
    fewer, grown = (
        examined(random_system(seed, **{more: count}), edition=edition, **FIXED) for count in (0, 2)
    )
    for small, large in zip(fewer.runs, grown.runs, strict=True):
        assert all(exceeded_percent(large, at) >= percent - 1e-9 for at, percent in small.cdf)


def renumbered(system):
    for rows in system.tables.values():
        for row in rows:
            for column in ("orb_id", "orb_sat_id", "mask_id", "param_id", "e_as_id", "grp_id"):
                if row.get(column, -1) > 0:
                    row[column] = 90 - row[column]
    for name, xml in system.files.items():
        system.files[name] = re.sub(
            r'(mask_id|param_id)="(\d+)"', lambda m: f'{m[1]}="{90 - int(m[2])}"', xml
        )
    return system


def reordered(system):
    for rows in system.tables.values():
        rows.reverse()
    for name, xml in system.files.items():
        rows = re.findall(r"<by_b.*?</by_b>\n|<eirp .*?</eirp>\n", xml)
        system.files[name] = xml.replace("".join(rows), "".join(rows[::-1]))
    return system


def band_split(system):
    for table, key in (("epfd_freq", "seq_no"), ("grp", "grp_id")):
        row = system.tables[table][0]
        system.add(table, **row | {key: 70, "freq_min": 18100}).set(table, 0, freq_max=18100)
    return system


def mask_split_by_plane(system):
    for row, (mask_id, kind) in enumerate(((2, "P"), (3, "S"))):
        xml = system.files[f"{mask_id}.xml"]
        twin = system.new(kind, KA_LOW, lambda n, xml=xml: re.sub(r'_id="\d"', f'_id="{n}"', xml))
        system.set("mask_lnk1", row, orb_id=1).link(twin, orb_id=2)
    return system


@settings(max_examples=12)
@given(SEEDS, EDITIONS, st.sampled_from([renumbered, reordered, band_split, mask_split_by_plane]))
def test_another_way_to_file_the_same_system_changes_nothing(seed, edition, refiled):
    first, second = (
        examined(system, edition=edition, **FIXED)
        for system in (random_system(seed), refiled(random_system(seed)))
    )
    assert levels(second) == levels(first) and second.caveats == first.caveats


@settings(max_examples=2)
@given(SEEDS, EDITIONS)
def test_a_mask_split_by_frequency_keeps_every_run_and_adds_those_of_its_upper_part(seed, edition):
    system = random_system(seed)
    xml = system.files["2.xml"]
    upper = xml.replace('low_freq_mhz="17800"', 'low_freq_mhz="18200"')
    system.edit(2, '"18600"', '"18200"').set("mask_info", 1, freq_max=18200)
    system.link(system.new("P", (18200, 18600), lambda n: upper.replace('_id="2"', f'_id="{n}"')))
    whole, split = (examined(s, edition=edition, **FIXED) for s in (random_system(seed), system))
    assert [row for row in levels(split) if row in levels(whole)][:6] == levels(whole)[:6]
    assert len(split.runs) == len(whole.runs) + 6 and split.margin_db <= whole.margin_db


def failing(culprit):
    """Only one thing is too loud, so that losing it would give a pass."""
    louder = {name: 40 * (name == culprit) for name in ("band", "plane", "satellite", "station")}
    quiet = shifted(DARK_ARC, -25)
    system = System(planes=2, each=3)
    system.downlink(KA_LOW, quiet, shifted(SATELLITE, louder["satellite"] - 20))
    system.downlink(KA_HIGH, shifted(quiet, louder["band"]))
    own = shifted(quiet, louder["plane"])
    system.set("mask_lnk1", 0, orb_id=1)
    system.link(system.new("P", KA_LOW, lambda n: pfd_mask(n, KA_LOW, own)), orb_id=2)
    if culprit == "typical":
        return system.uplink(shifted(STATION, 15), es_distance=2000, es_density=2.5e-7)
    return system.uplink(shifted(STATION, -15), [(25, 0, 0), (-33, 60, louder["station"])])


NUMBER = re.compile(r'(?<=[">])-?\d[\d.e-]*(?=["<])')


def damages(system):
    """Every way to lose one row or file, or to slip one value by a factor of 1,000."""
    for table, rows in system.tables.items():
        yield "drop", table, None, None
        for index, row in enumerate(rows):
            yield "drop", table, index, None
            for column, cell in row.items():
                if cell and not isinstance(cell, str):
                    yield from ((factor, table, index, column) for factor in (1000, 0.001))
    for name, xml in system.files.items():
        yield "drop", name, None, None
        for found in NUMBER.finditer(xml, xml.index("<satellite_system")):
            if float(found[0]):
                yield from ((factor, name, found.start(), found.end()) for factor in (1000, 0.001))


def damaged(system, damage):
    (how, name, first, second), system = damage, copy.deepcopy(system)
    if name in system.tables:
        if how == "drop":
            return system.drop(name, first)
        return system.set(name, first, **{second: system.tables[name][first][second] * how})
    xml = system.files[name]
    if how == "drop":
        return system.file(name, None)
    return system.file(name, f"{xml[:first]}{float(xml[first:second]) * how:.12g}{xml[second:]}")


def passes_unnoticed(system, edition):
    with tempfile.TemporaryDirectory() as folder:
        try:
            if system.read(Path(folder), edition=edition).findings:
                return False
        except epfd.InputError:
            return False
        result = system.examine(Path(folder), edition=edition)
    return result.passed and result.standard


CULPRITS = ["band", "plane", "satellite", "station", "typical"]


@pytest.mark.parametrize("culprit", [*CULPRITS, "nobody"])
def test_the_filings_to_be_damaged_have_no_finding_and_fail_by_their_culprit(tmp_path, culprit):
    result = failing(culprit).examine(tmp_path)
    assert result.standard and not result.findings and result.passed == (culprit == "nobody")


@settings(max_examples=40)
@given(st.sampled_from(CULPRITS), EDITIONS, st.data())
def test_no_single_loss_or_slip_turns_a_failure_into_a_pass_unnoticed(culprit, edition, data):
    system = failing(culprit)
    damage = data.draw(st.sampled_from(list(damages(system))))
    assert not passes_unnoticed(damaged(system, damage), edition)
