"""The API on NumPy arrays, and results in a notebook."""

import datetime
import math
import tomllib

import numpy as np
import pytest

import epfd
from reports import records
from tests.design.systems import system
from tests.reports.helper import FORMAT_1

EARTH_KM, GSO_KM = 6378.145, 42164.2


@pytest.fixture(scope="module")
def filing():
    return epfd.read_filing(system())


def test_satellites_start_where_their_elements_say(filing):
    every = filing.satellites
    node, u, i = np.radians([every.node_deg, every.phase_deg, every.inclination_deg])
    x = np.cos(node) * np.cos(u) - np.sin(node) * np.sin(u) * np.cos(i)
    y = np.sin(node) * np.cos(u) + np.cos(node) * np.sin(u) * np.cos(i)
    start = (EARTH_KM + every.apogee_km[:, None]) * np.stack([x, y, np.sin(u) * np.sin(i)], -1)
    assert len(every) == 24 and filing.positions_km(0) == pytest.approx(start, abs=1e-6)
    assert filing.positions_km([[0, 1, 2]] * 2).shape == (2, 3, 24, 3)
    swept = epfd.angles(filing.positions_km(0, run_s=100), 0, 0, 0).satellite_lon_deg
    nominal = epfd.angles(start, 0, 0, 0).satellite_lon_deg
    assert (nominal - swept) % 360 == pytest.approx(0.5)  # the template's keep_range_deg


def test_angles_in_the_plane_of_a_meridian():
    def from_zenith_deg(apart_deg, radius_km):
        apart = math.radians(apart_deg)
        return math.degrees(math.atan2(math.sin(apart), math.cos(apart) - EARTH_KM / radius_km))

    seen = epfd.angles(epfd.position_km([33, 38], 20, 1200), [[40], [85]], 20, 20)
    gso_deg = from_zenith_deg(40, GSO_KM)
    zenith_deg = np.array([from_zenith_deg(apart, EARTH_KM + 1200) for apart in (7, 2)])
    assert seen.elevation_deg[0] == pytest.approx(90 - zenith_deg)
    assert seen.alpha_deg[0] == pytest.approx(zenith_deg - gso_deg)
    assert seen.off_axis_deg[0] == pytest.approx(abs(zenith_deg - gso_deg))
    assert seen.azimuth_deg == pytest.approx(180) and np.isnan(seen.alpha_deg[1]).all()


def test_gains_and_limits_have_their_printed_figures():
    dish = {"dish_m": 3, "frequency_mhz": 12000}
    assert epfd.gain_dbi("S.1428", [[5, -50]], **dish)[0] == pytest.approx(
        [29 - 25 * math.log10(5), -12]
    )
    assert epfd.gain_dbi("S.672", 2, beamwidth_deg=4, peak_dbi=32.4, sidelobe_db=-20) == 29.4
    beam = {"pattern": "S.1528", "peak_dbi": 38, "beamwidth_deg": 2, "sidelobe_db": -25}
    assert epfd.gain_dbi(beam, [0, 1, 4], frequency_mhz=18000) == pytest.approx([38, 35, 13])
    wanted = {"table": "22-1A", "frequency_mhz": 11000, "dish_m": 3}
    (limit,), (northern,) = epfd.limit_curves(**wanted), epfd.limit_curves(**wanted, lat_deg=70)
    assert (limit.level_db[-1], limit.percent[-1], northern.level_db[-1]) == (-160, 100, -165.3)
    assert limit.gain_dbi(50, frequency_mhz=11000) == -12


def test_durations_are_seconds_and_angles_are_brought_onto_their_axes(filing):
    for times in (np.array([7], "timedelta64[m]"), [datetime.timedelta(minutes=7)]):
        assert np.array_equal(filing.positions_km(times), filing.positions_km([420]))
    pfd, station = filing.masks[1], filing.masks[3]
    assert station.level_db(0, -25) == station.level_db(0, 25) < station.level_db(0, 0)
    assert pfd.level_db(20, 40, 350) == pfd.level_db(20, 40, -10) != pfd.level_db(20, 40, 180)
    assert epfd.limit_curves(table="22-1A", dish_m=3)[0].gain_dbi(-50, frequency_mhz=11000) == -12


def test_the_plane_of_an_elliptical_beam_follows_its_orientation():
    """Half a beamwidth out, the gain is 3 dB down."""
    beam = {"pattern": "S.1528", "peak_dbi": 30, "sidelobe_db": -20, "beamwidth_deg": 2}
    for more, major_deg in (({"major_axis_deg": 25}, 25), ({"major_axis": "transverse"}, 90)):
        keys, planes = beam | {"major_beamwidth_deg": 5} | more, [major_deg, major_deg + 90]
        assert epfd.gain_dbi(keys, [2.5, 1], planes, frequency_mhz=12000) == pytest.approx(27)

    def taylor(radial_m, transverse_m, plane_deg):
        keys = {"pattern": "S.1528/1.4", "peak_dbi": 0, "sidelobe_ratio_db": 20, "sidelobes": 4}
        keys |= {"radial_aperture_m": radial_m, "transverse_aperture_m": transverse_m}
        return epfd.gain_dbi(keys | {"beyond_dbi": -50}, 1.5, plane_deg, frequency_mhz=12000)

    for radial_m, transverse_m in ((0.5, 0.3), (0.3, 0.5)):  # along an axis, only its own counts
        rounds = [float(taylor(size_m, size_m, 0)) for size_m in (radial_m, transverse_m)]
        assert taylor(radial_m, transverse_m, [0, 90]) == pytest.approx(rounds)


def test_a_mask_is_read_as_filed(tmp_path):
    alone = epfd.read_filing(epfd.example("failing", tmp_path) / "mask_2.xml")
    mask = alone.masks[2]  # 8 dBW at 30° north, 3.5 dB less at 20° from nadir
    assert (mask.kind, len(alone.satellites)) == ("satellite_eirp", 0)
    assert mask.level_db(33, [0, 10, 20]) == pytest.approx([8, 6.25, 4.5])
    assert mask.level_db(33, 0, bandwidth_khz=400) == pytest.approx(18)


@pytest.mark.parametrize(
    "run", [{"dish_m": 2, "bandwidth_khz": 1000}, {"direction": "up"}, {"direction": "is"}]
)
def test_a_time_series_has_the_samples_of_the_examination(filing, run):
    study = {"geometry": (31, 4, -12), "step_s": 170, "steps": 120}
    series = filing.time_series(**study, **run)
    (examined,) = epfd.examine(system(), **study, **run, challenge=False, jobs=1).runs
    bins = np.floor(10 * series.epfd_db)
    assert series.times_s[series.epfd_db.argmax()] == examined.peak.time_s
    assert [100 * np.mean(bins > round(10 * level)) for level, _ in examined.cdf] == pytest.approx(
        [percent for _, percent in examined.cdf]
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda f: f.time_series((0, 0, 0), 1, 9, dish_m=1), "(?s)has 2 runs.*2: downlink"),
        (lambda f: f.time_series((0, 0, 170), 1, 9, direction="up"), "below the horizon"),
        (lambda f: f.positions_km([0, math.nan]), "times_s has nan"),
        (lambda f: f.masks[1].level_db(0, 5), "latitude, alpha, deltaLongitude"),
        (lambda f: f.masks[1].level_db([0, 1], [1, 2, 3], 0), "do not broadcast"),
        (lambda _: epfd.angles([40, 20, 1200], 0, 0, 0), "from the centre of the Earth"),
        (lambda _: epfd.gain_dbi("S.1428", 1, dish_m=1), "takes dish_m, frequency_mhz"),
        (lambda f: f.positions_km(np.datetime64("2030-01-01")), "has no epoch"),
        (lambda f: f.positions_km([1.0, np.timedelta64(1, "m")]), "has a date or a time"),
        (lambda f: f.positions_km(0, run_s=[1, 2]), "run_s: has 2 values"),
        (lambda f: f.time_series((0, 0, 0), [1, 2], 9), "step_s: has 2 values"),
        (lambda f: f.time_series((0, 0, 0), 1, None), "go together"),
        (lambda f: f.masks[1].level_db(0, 1, 1, bandwidth_khz=[4, 40]), "has 2 values"),
        (lambda _: epfd.gain_dbi("S.1428", 1, dish_m=[1, 2], frequency_mhz=12e3), "has 2 values"),
        (lambda _: epfd.gain_dbi("S.1428", 1, dish_m=1, frequency_mhz=12e9), "look like MHz"),
        (lambda _: epfd.gain_dbi("BO.1443", 1, dish_m=-1, frequency_mhz=12e3), "above 0"),
        (lambda _: epfd.limit_curves(lat_deg=[1, 2]), "lat_deg: has 2 values"),
        (lambda _: epfd.limit_curves(dish_m="wide"), "dish_m: give a number"),
        (lambda _: epfd.position_km(1j, 0), "give a number"),
        (lambda _: epfd.position_km(np.ma.array([1, 2], mask=[0, 1]), 0), "masked values"),
        (lambda _: epfd.position_km(100, 0), "within ±90"),
    ],
)
def test_a_slip_is_named(filing, call, cause):
    with pytest.raises(epfd.InputError, match=cause):
        call(filing)


def test_a_study_may_be_a_mapping(tmp_path):
    (tmp_path / "study.toml").write_text(text := epfd.sharing_template("bo1597"), encoding="utf-8")
    assert epfd.sharing("bo1597", tomllib.loads(text)) == epfd.sharing(
        "bo1597", tmp_path / "study.toml"
    )
    with pytest.raises(epfd.InputError, match=r"^the study: .* faults"):
        epfd.sharing("bo1597", {"x": 1})


class Printer(list):
    text = list.append


@pytest.mark.parametrize("kind", records.KINDS)
def test_a_result_shows_as_its_summary(kind):
    result, printed = epfd.load(FORMAT_1 / f"{kind}.json"), Printer()
    result._repr_pretty_(printed, False)
    assert printed == [epfd.report(FORMAT_1 / f"{kind}.json").text]


def test_a_name_stays_text_in_a_notebook(tmp_path):
    keys = system(system={"name": "<b>"}, downlink=[])
    for result in (epfd.validate(keys), epfd.read_filing(keys), epfd.build(keys, tmp_path / "f")):
        assert "&lt;b&gt;" in result._repr_html_() and "<b>" not in result._repr_html_()
