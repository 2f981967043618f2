"""``epfd mask shift``: what the examination reads afterwards, and what stays as it was."""

import contextlib
import re
import sqlite3

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epfd
from reference_engine.filed.masks import EirpMask
from validator.filing import read_filing
from validator.shifting import Shift, check_shifted

HEAD = '<satellite_system ntc_id="7" sat_name="{name}">\n<{tag} mask_id="3" {band} {more}>\n'
BAND = 'low_freq_mhz="17800" high_freq_mhz="18600"'
SLIVER_DEG = 0.011


def xml(tag, body, more="", name="A"):
    return (
        HEAD.format(name=name, tag=tag, band=BAND, more=more)
        + body
        + f"</{tag}>\n</satellite_system>\n"
    )


def pfd_xml(latitudes=(-50, -35, -20, -3, 8, 21.5, 40, 55)):
    """Ragged and lopsided, with every table unlike the others."""
    rng, lines = np.random.default_rng(5), []
    for lat in latitudes:
        lines.append(f'<by_a a="{lat}">')
        for b in (-170, *sorted(rng.choice(np.arange(-60, 60), 5, replace=False)), 175):
            points = (
                f'<pfd c="{c}">{rng.uniform(-170, -140):.1f}</pfd>'
                for c in (-80, rng.integers(-50, 50), 80)
            )
            lines.append(f'<by_b b="{b}">{"".join(points)}</by_b>')
        lines.append("</by_a>")
    return xml("pfd_mask", "\n".join(lines) + "\n", 'type="alpha_deltaLongitude"')


FALLING = (
    '<eirp d="0">30</eirp><eirp d="4">9.5</eirp><eirp d="50">-20</eirp><eirp d="120">-22</eirp>'
)


def shifted(folder, text, **options):
    (folder / "in.xml").write_bytes(text.encode() if isinstance(text, str) else text)
    done = epfd.shift_mask(folder / "in.xml", folder / "out.xml", **options)
    return done, *(read_filing(folder / name).masks[0] for name in ("in.xml", "out.xml"))


def spans(most):
    ends = st.one_of(
        st.integers(-most * 100, most * 100).map(lambda n: n / 100),
        st.sampled_from([-most, -27.5, -3, 2.5, 8, most]),
    )
    return st.none() | st.lists(ends, min_size=2, max_size=2, unique=True).map(sorted)


def inside(values, span):
    """Whether each is in the range, and whether it is clear of the slivers just outside."""
    low, high = span or (-999, 999)
    within = (low <= values) & (values <= high)
    return within, within | (values < low - SLIVER_DEG) | (values > high + SLIVER_DEG)


@settings(max_examples=30)
@given(spans(90), spans(180), st.sampled_from([(10,), (-40, 0, 40), (55, 30, 8, -3, -20, -50)]))
def test_the_whole_range_moves_and_nothing_outside_it(tmp_path_factory, latitudes, angles, tables):
    options = {"by_db": -3.7, "latitudes_deg": latitudes, "angles_deg": angles}
    _, before, after = shifted(tmp_path_factory.mktemp("shift"), pfd_xml(tables), **options)
    rng = np.random.default_rng(1)
    lat, b, c = rng.uniform(-1, 1, (3, 6000)) * [[90], [180], [100]]
    for values, span, most in ((lat, latitudes, 90), (b, angles, 180)):
        near = np.add.outer(span or [0], [-0.02, 0, 0.003, 0.02]).ravel().clip(-most, most)
        values[rng.choice(6000, 1500)] = rng.choice(near, 1500)
    (in_lat, lat_clear), (in_b, b_clear) = inside(lat, latitudes), inside(b, angles)
    change = after.pfd_db(lat, b, c) - before.pfd_db(lat, b, c)
    clear = lat_clear & b_clear
    assert change[clear] == pytest.approx(np.where(in_lat & in_b, -3.7, 0)[clear], abs=1e-5)


@pytest.mark.parametrize("span", [(-11.5, 2.5), (-11.49, 2.49)])
def test_a_range_that_ends_midway_between_tables_leaves_them_parted_there(span, tmp_path):
    _, before, after = shifted(tmp_path, pfd_xml(), by_db=-2, latitudes_deg=span)
    lat = np.add.outer([-11.5, 2.5], np.arange(-30, 31) / 1000).ravel().round(3)
    change = (after.pfd_db(lat, 7, 9) - before.pfd_db(lat, 7, 9)).round(5)
    within, clear = inside(lat, span)
    assert set(change) == {-2, 0} and (change[clear] == -2 * within[clear]).all()


def test_the_check_sees_a_sliver_that_reads_the_wrong_table():
    south, north = {0: 10.0}, {0: 20.0}
    lower = {-7.51: south, -7.5: {0: 9.0}, -7.495: {0: 19.0}, 0: {0: 19.0}}
    before, after = EirpMask.of({-15: south, 0: north}), EirpMask.of({-15: south} | lower)
    with pytest.raises(epfd.InputError, match="cannot be parted"):
        check_shifted(before, after, Shift(-1, (-7.5, 90)))


def test_tables_that_are_not_copied_are_named(tmp_path):
    stored = epfd.convert(epfd.example("failing", tmp_path / "filing"), tmp_path / "a.sqlite").path
    with contextlib.closing(sqlite3.connect(stored)) as database:
        database.execute("create table remarks (said text)")
    left_out = "Left out, since S.1503 does not use them: remarks."
    assert epfd.shift_mask(stored, tmp_path / "b.sqlite", by_db=-1).notes == (left_out,)
    assert left_out in epfd.solve(stored, "power", direction="is", challenge=False, jobs=1).notes


ODD = xml(
    "pfd_mask",
    "<!-- é <pfd c='0'>-1</pfd> </by_a> -->\n<by_a  a = '0' >\n"
    "\t<by_b b='-180'><pfd c='0'> -150.50 </pfd><pfd c='5'>-999</pfd></by_b >\n"
    "<by_b b='180'><pfd c='0'>-1<!-- -->4&#48;</pfd></by_b></by_a>\n",
    "type='azimuth_elevation' note='a > b'",
    name="Dé",
).replace("\n", "\r\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"])
def test_only_the_levels_change_and_off_stays_off(encoding, tmp_path):
    shifted(tmp_path, ODD.encode(encoding), by_db=-0.4)
    expected = ODD.replace("-150.50", "-150.9").replace("-1<!-- -->4&#48;", "-140.4")
    assert (tmp_path / "out.xml").read_bytes() == expected.encode(encoding)


def test_an_eirp_mask_is_shifted_outwards_and_never_made_to_rise(tmp_path):
    early = xml("eirp_mask_es", FALLING)  # with no latitudes
    _, before, after = shifted(
        tmp_path, early, by_db=-2, angles_deg=(20, 180), latitudes_deg=(0, 35)
    )
    lat, angle = np.meshgrid([-80, -0.01, 0, 35, 35.01], [0, 10, 19.99, 20, 30, 180])
    change = after.eirp_db(lat, angle) - before.eirp_db(lat, angle)
    assert change == pytest.approx(-2 * ((lat >= 0) & (lat <= 35) & (angle >= 20)), abs=1e-5)
    (tmp_path / "out.xml").unlink()
    with pytest.raises(epfd.InputError, match=r"rises from .* B5.3 forbids"):
        shifted(tmp_path, early, by_db=-2, angles_deg=(20, 40))
    assert not (tmp_path / "out.xml").exists()


def test_a_range_may_not_hide_that_half_a_mask_is_missing(tmp_path):
    northern = pfd_xml((0, 15, 30, 45))
    with pytest.raises(epfd.InputError, match=r"stops short in negative latitude.*±90°"):
        shifted(tmp_path, northern, by_db=1, latitudes_deg=(-40, 10))


def test_a_filing_is_written_whole_and_stays_strictly_valid(epfd_command, tmp_path):
    folder = epfd.example("failing", tmp_path / "filing")
    words = ("mask", "shift", "filing", "--id", 1, "--by", "-0.4", "--latitude=-10:25")
    done = epfd_command(*words, "--angle=-8:8", "--out", "lower")
    assert done.stdout.startswith("lower: mask 1 lowered by 0.4 dB at latitudes from -10 to 25°")
    assert epfd.validate(tmp_path / "lower", strict=True).passed
    for name in ("mask_2.xml", "operating_4.xml"):
        assert (tmp_path / "lower" / name).read_bytes() == (folder / name).read_bytes()
    stored = epfd.shift_mask(folder, tmp_path / "all.sqlite", by_db=1.5)
    for old, new in zip(read_filing(folder).masks, read_filing(stored).masks, strict=True):
        assert new.rows.levels_db == pytest.approx(old.rows.levels_db + 1.5)


@pytest.mark.parametrize(
    ("out", "options", "cause"),
    [
        ("filing", {}, "did not write"),
        ("filing/mask_1.xml", {"mask_id": 1}, "is being read"),
        ("one.xml", {}, "there are masks 1, 2. Choose one"),
        ("new", {"mask_id": [1, 9]}, "no mask 9"),
        ("new", {"angles_deg": (0, 9)}, "another angle for each kind"),
        ("new", {"latitudes_deg": (9, 9)}, "lower end and then the higher"),
        ("new", {"latitudes_deg": (0.001, 9)}, "two decimals"),
        ("new", {"by_db": float("nan")}, "give dB"),
        ("new", {"by_db": [1, 2]}, "by_db: has 2 values"),
        ("new", {"latitudes_deg": 30}, "lower end and then the higher"),
        ("new", {"mask_id": np.array([1, 9])}, "no mask 9"),
        ("new", {"mask_id": 1.5}, "whole numbers"),
        ("new", {"by_db": 100}, "not credible"),
    ],
)
def test_what_cannot_be_done_writes_nothing(out, options, cause, tmp_path):
    folder = epfd.example("failing", tmp_path / "filing")
    with pytest.raises(epfd.EpfdError, match=re.escape(cause)):
        epfd.shift_mask(folder, tmp_path / out, **{"by_db": -1} | options)
    assert [*tmp_path.iterdir()] == [epfd.example("failing", folder)]
