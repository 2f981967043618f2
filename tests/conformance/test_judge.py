import pytest
from hypothesis import given
from hypothesis import strategies as st

from conformance_cases.judging.judge import agrees, judge
from conformance_cases.suite.cases import stored_cases
from tests.conformance.helper import case, question

FIRST_OF_EACH = list({one.op: one.id for one in reversed(stored_cases())}.values())
JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.text(max_size=3)
    | st.just(10**400),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["lat_deg", "lon_deg", "gso_lon_deg"]), inner)
    ),
    max_leaves=8,
)


def changed(case_id, **fields):
    return agrees(question(case_id), case(case_id).expected | fields)


@given(JSON)
def test_any_json_is_judged_and_none_of_it_raises(value):
    for case_id in FIRST_OF_EACH:
        expected = case(case_id).expected
        differences = judge(question(case_id), dict.fromkeys(expected, value))
        assert len(differences) == len(expected)


@pytest.mark.parametrize("case_id", FIRST_OF_EACH)
def test_an_empty_output_fails_and_the_expected_one_passes(case_id):
    assert changed(case_id, extra="is ignored")
    assert {(one.within, one.got) for one in judge(question(case_id), {})} == {(False, "nothing")}


def test_the_deviation_is_signed_and_the_limit_is_sharp():
    name = "gain.s672.4-half-power"
    assert changed(name, gain_dbi=29.404)
    (one,) = judge(question(name), {"gain_dbi": 29.394})
    assert (one.within, one.deviation) == (False, pytest.approx(-0.006))


def test_types_are_not_coerced():
    assert not changed("validate.plain.valid", valid=1)
    assert not changed("windows.layout.one-step", sets=True)
    assert not changed("gain.s672.4-half-power", gain_dbi="29.4")
    assert changed("windows.layout.one-step", sets=1.0)
    assert not changed("verdict.bin.at", points=[True, True])


def test_angles_may_differ_by_turns_and_x_is_not_asked_of_edition_4():
    name = "angles.sky.north-20"
    assert changed(name, station_azimuth_deg=case(name).expected["station_azimuth_deg"] - 360)
    assert not changed(name, x_deg=None)
    assert agrees(question(name, 4), case(name).expected | {"x_deg": None})


def test_a_set_has_no_order_but_each_member_once():
    name = "station_grid.grid.cross"
    stations = case(name).expected["stations"]
    assert changed(name, stations=[[lat, lon + 360] for lat, lon in reversed(stations)])
    assert not changed(name, stations=[*stations[:-1], stations[0]])
    assert not changed(name, stations=[*stations, stations[0]])
    assert not changed("runs.bands.inside", runs=[[0, 10950.02 + 360]])


def test_a_cdf_needs_every_bin():
    rows = case("cdf.shape.gap").expected["cdf"]
    assert not changed("cdf.shape.gap", cdf=[rows[0], rows[-1]])
    assert not changed("cdf.shape.gap", cdf=[*rows, [-170.0, 0]])
    assert not changed("cdf.shape.gap", cdf=[])


def test_a_run_may_be_out_by_one_sample_and_no_more():
    name = "run_down.alpha.north"
    rows = case(name).expected["cdf"]
    assert changed(name, cdf=[[level, percent + 0.5] for level, percent in rows])
    assert not changed(
        name, cdf=[[level, percent + (n == 9)] for n, (level, percent) in enumerate(rows)]
    )
    assert not changed(name, cdf=[[round(level + 0.1, 1), percent] for level, percent in rows])
    assert not changed(name, cdf=rows[:-2])


def test_a_geometry_is_judged_by_what_it_reaches_not_by_what_is_claimed():
    name = "worst_case_down.in-line.latitude"
    assert changed(name, geometry={"lat_deg": -50, "lon_deg": 170, "gso_lon_deg": -175})
    assert not changed(name, geometry={"lat_deg": 30, "lon_deg": 170, "gso_lon_deg": -175})
    assert not changed(name, geometry={"lat_deg": -50, "lon_deg": 0, "gso_lon_deg": 180})
    assert not changed(name, single_entry_db=-164.5)
    assert not changed(
        "worst_case_up.specific.drifting",
        geometry={"lat_deg": 35, "lon_deg": 0, "gso_lon_deg": 25.75},
    )
    assert not changed(
        "worst_case_is.line.boresight", geometry={"lat_deg": 0, "lon_deg": 0, "gso_lon_deg": 0}
    )
