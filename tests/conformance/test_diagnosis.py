"""Faults that are in no catalogue, and what the runner can still say of them."""

import math

import numpy as np
import pytest
from lxml import html

from conformance_cases.derivation import Derivation
from conformance_cases.faults import FAULTS
from conformance_cases.judging.judge import agrees
from conformance_cases.running.replies import Reply
from reports.part_e import conformance
from tests.conformance.helper import UNTRACED, case, derived, memorised, question, record_of, schema


@pytest.fixture
def no_catalogue(monkeypatch):
    """Trying every known fault takes seconds, and none of them is in these tests."""
    monkeypatch.setattr("conformance_cases.running.explaining.diagnose", lambda _: [])


class SlantedElevation(Derivation):
    def min_elevation(self, parameters, lat, azimuth):
        return super().min_elevation(parameters, lat, 360 - azimuth)


class MaskReadEastward(Derivation):
    def pfd(self, mask, lat, b, c):
        return super().pfd(mask, lat, b, c + 9)


class WeakestFirst(Derivation):
    def merit(self, entry_db):
        return -super().merit(entry_db)


class LateStart(Derivation):
    def flown(self, given, steps):
        return [(plane, track[20:]) for plane, track in super().flown(given, steps + 20)]


class StopsAtStepNine(Derivation):
    def flown(self, given, steps):
        held = np.minimum(np.arange(steps), 8)
        return [(plane, track[held]) for plane, track in super().flown(given, steps)]


class RoundSpreading(Derivation):
    def spreading_db(self, distance_km):
        return np.round(super().spreading_db(distance_km))


class GridOffCentre(Derivation):
    def column_deg(self, row_deg, lat):
        return 0.9 * super().column_deg(row_deg, lat)


class MaskWithoutSign(Derivation):
    def pfd(self, mask, lat, b, c):
        return super().pfd(mask, lat, np.abs(b), c)


class HalfDuration(Derivation):
    def window_steps(self, duration, step):
        return super().window_steps(duration / 2, step)


def clues(record, kind):
    return [one for one in record.clues if one.kind == kind]


@pytest.mark.parametrize(
    ("fault", "name", "quantity", "clause"),
    [
        (LateStart, "run_down.alpha.north", "earth_fixed_km", "D6.3"),
        (SlantedElevation, "run_up.specific.five", "min_elevation_deg", "B3.3"),
        (MaskReadEastward, "run_down.alpha.south", "mask_db", "D5.1.5"),
        (WeakestFirst, "run_down.windows.short", "selected", "D5.1.4 steps 19 and 20"),
        (RoundSpreading, "run_is.orbit.limb", "spreading_db", "D5.3.5"),
        (GridOffCentre, "run_up.grid.edge", "station", "D5.2.5"),
    ],
)
def test_the_trace_gives_the_quantity_that_diverges(fault, name, quantity, clause, no_catalogue):
    record = record_of(derived(fault), ids=[name])
    (clue,) = clues(record, "divergence")
    assert (clue.field, clue.clause, clue.cases) == (quantity, clause, (name,))
    assert f"({quantity})" in record.cases[0].explanation and not clues(record, "smallest")


def test_the_trace_gives_the_first_step_and_the_record_holds_it():
    record = record_of(derived(StopsAtStepNine), ids=["run_is.orbit.limb"])
    (clue,) = record.clues
    assert (clue.step, clue.field, record.diagnoses) == (9, "earth_fixed_km", ())
    schema("conformance").validate(record.model_dump(mode="json"))
    for said in (conformance.text(record), conformance.junit(record).decode()):
        assert "first diverges at step 9, satellite" in said
    assert clue.text in html.fromstring(conformance.html(record)).text_content()


def test_a_trace_may_leave_out_quantities_but_not_a_satellite():
    asked = question("trace.down.alpha")
    rows = asked.case.expected["trace"]

    def changed(change):
        return {"trace": [row | {"entries": change(row["entries"])} for row in rows]}

    assert agrees(asked, changed(lambda own: [{"satellite": one["satellite"]} for one in own]))
    assert agrees(asked, changed(lambda own: [*own, {"satellite": 99, "visible": False}]))
    assert not agrees(asked, changed(lambda own: own[1:]))
    assert not agrees(asked, changed(lambda own: [*own, own[0]]))
    assert not agrees(asked, changed(lambda own: [one | {"selected": True} for one in own]))
    assert not agrees(asked, {"trace": rows[:1]})


def test_a_right_trace_of_a_wrong_run_points_at_the_statistics_and_the_run_is_shrunk():
    def hot(request):
        output = derived(Derivation)(request)
        if request["op"] == "run_is":
            return {"cdf": [[round(level + 3, 1), share] for level, share in output["cdf"]]}
        return output

    record = record_of(hot, ids=["run_is.budget.4-to-*"])
    assert "is right" in clues(record, "divergence")[0].text
    assert "1 satellite, 1 step" in clues(record, "smallest")[0].text


@pytest.mark.parametrize(
    ("fault", "name", "needs", "most_steps"),
    [
        (MaskWithoutSign, "run_down.alpha.north", "a signed mask (uneven in its first angle)", 2),
        (SlantedElevation, "run_up.specific.five", "a varying array (MIN_ELEV by azimuth)", 2),
        (HalfDuration, "run_down.windows.medium", "a track duration", 20),
    ],
)
def test_without_a_trace_the_run_is_shrunk(fault, name, needs, most_steps, no_catalogue):
    (clue,) = record_of(derived(fault), ids=[name], candidate=UNTRACED).clues
    assert clue.kind == "smallest" and needs in clue.text and "by plane" not in clue.text
    assert sum(len(plane["phases_deg"]) for plane in clue.input["planes"]) <= 2
    assert clue.input["steps"] <= most_steps
    assert fault().answer(clue.op, clue.input) != Derivation().answer(clue.op, clue.input)


def test_a_candidate_that_answers_only_the_stored_cases_is_asked_no_further():
    asked = []

    def stored_only(request):
        asked.append(request["id"])
        return Reply("error") if "probe" in request["id"] else {"cdf": [[-100, 0]]}

    record = record_of(stored_only, ids=["run_is.budget.below"])
    assert (record.summary.failed, record.clues, len(asked)) == (1, (), 3)


def test_the_ingredient_of_every_failure_and_of_no_pass(no_catalogue):
    def deaf_when_held(request):
        held = "min_duration_s" in request["input"]["parameters"]
        if "probe" in request["id"]:
            return Reply("unsupported")
        return {"cdf": []} if held else memorised(request)

    ids = ["run_down.windows.[sl]*", "run_down.select.*", "run_down.alpha.*"]
    (clue,) = clues(record_of(deaf_when_held, ids=ids, candidate=UNTRACED), "ingredients")
    assert clue.text == "All 3 failing cases, and none of 8 passing, have a track duration"


@pytest.mark.parametrize(
    ("op", "change", "said"),
    [
        ("gain", lambda out: {"gain_dbi": out["gain_dbi"] + 2.15}, "constant offset of +2.15"),
        ("mask", lambda out: {"levels_db": [x - 30 for x in out["levels_db"]]}, "offset of -30"),
        ("windows", lambda out: {"sets": out["sets"] + 1}, "sets has a constant offset of +1"),
        ("time_step", lambda out: {"step_s": out["step_s"] * 60}, "constant factor of 60"),
        (
            "angles",
            lambda out: {"off_axis_deg": math.radians(out["off_axis_deg"])},
            "radians for degrees",
        ),
        (
            "angles",
            lambda out: {"station_elevation_deg": 90 - out["station_elevation_deg"]},
            "is 90 less the right value",
        ),
        (
            "angles",
            lambda out: {"station_azimuth_deg": (out["station_azimuth_deg"] + 180) % 360},
            "constant offset of",
        ),
        (
            "angles",
            lambda out: {"satellite_elevation_deg": out["satellite_azimuth_deg"]},
            "is swapped: it holds the value of satellite_azimuth_deg",
        ),
        (
            "orbit",
            lambda out: {"earth_fixed_km": [[x, y, -z] for x, y, z in out["earth_fixed_km"]]},
            "earth_fixed_km z has the opposite sign",
        ),
        (
            "cdf",
            lambda out: {"cdf": [[level, share / 100] for level, share in out["cdf"]]},
            "a fraction for a percentage",
        ),
    ],
)
def test_a_slip_in_one_field_is_recognised(op, change, said, no_catalogue):

    def slipped(request):
        right = derived(Derivation)(request) if op == "angles" else memorised(request)
        return right | change(right)

    selection = {"ids": ["angles.sky.*"]} if op == "angles" else {"ops": [op]}
    (clue,) = clues(record_of(slipped, **selection), "pattern")
    assert said in clue.text


def test_noise_is_no_pattern():
    def noisy(request):
        return {"gain_dbi": memorised(request)["gain_dbi"] + math.sin(len(str(request)))}

    record = record_of(noisy, ops=["gain"])
    assert record.summary.failed > 50 and not clues(record, "pattern") and not record.diagnoses


@pytest.mark.parametrize(
    ("op", "names"),
    [
        ("orbit", ("solar-day", "wgs-mu")),
        ("mask", ("interpolated-in-watts", "bandwidth-inverted")),
        ("time_step", ("still-earth", "step-unrounded")),
        ("cdf", ("bin-truncated", "complemented-cdf")),
    ],
)
def test_two_known_faults_in_one_field_are_both_named(op, names):
    both = type("Both", tuple(FAULTS[name].implementation for name in names), {})
    record = record_of(derived(both), ops=[op])
    assert {one.fault for one in record.diagnoses} == {*names}


def test_the_summary_counts_by_operation_and_field_before_it_lists_a_case():
    def spoilt(request):
        right = memorised(request)
        return right | {"sets": 0} | ({"repeats": 0} if "layout" in request["id"] else {})

    said = [
        line.split() for line in conformance.text(record_of(spoilt, ops=["windows"])).split("\n")
    ]
    first_listed = next(n for n, words in enumerate(said) if words[:1] == ["failed"])
    assert said.index(["windows", "sets", "18"]) + 1 == said.index(["windows", "repeats", "11"])
    assert said.index(["windows", "repeats", "11"]) < first_listed


def test_a_later_reading_is_not_sent_to_an_adapter_that_does_not_list_it(no_catalogue):
    def printed_only(request):
        return derived(Derivation)({"op": request["op"], "input": request["input"]})

    ids = ["run_down.zone-added.wide", "run_down.budget.two"]
    assert case(ids[0]).readings == {"gain_set": "zone"}
    assert record_of(printed_only, ids=ids, candidate={"readings": ()}).passed
    assert not record_of(printed_only, ids=ids, candidate={"ops": ("run_down",)}).passed
