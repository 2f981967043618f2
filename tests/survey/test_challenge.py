"""``examine`` against its own passes."""

import re

import numpy as np
import pytest

import epfd
from reference_engine.filed.model import Geometry
from reference_engine.survey import challenge
from reference_engine.survey.search import Estimate, Search
from tests.survey.filings import ONE_CURVE


@pytest.fixture(scope="module")
def stripe(tmp_path_factory):
    return epfd.example("stripe", tmp_path_factory.mktemp("stripe"))


def warnings(filing, **options):
    """The folder keeps the checkpoints, so that nothing is computed twice."""
    result = epfd.examine(filing, out=filing.with_name("challenged"), **ONE_CURVE, **options)
    assert (result.verdict, result.runs[0].standard) == ("pass", True)
    return result.runs[0].warnings


def made_again(filing, message):
    """The margin that a warning states, and that of the run which its options give."""
    geometry = list(map(float, re.search(r"--geometry=([-\d.,]+)", message)[1].split(",")))
    timing = re.search(r"--step ([\d.]+) --steps (\d+)", message)
    options = {"step_s": float(timing[1]), "steps": int(timing[2])} if timing else {}
    (run,) = epfd.examine(filing, geometry=geometry, **options, **ONE_CURVE).runs
    assert "elsewhere" not in str(run.warnings)  # a geometry that is given is not challenged
    return float(re.search(r"margin of (-[\d.]+) dB", message)[1]), run.margin_db


def test_a_pass_that_another_geometry_refutes_keeps_its_verdict_and_gets_a_warning(stripe):
    (warning,) = warnings(stripe)
    assert warning.code == "exceeded-elsewhere"
    stated_db, found_db = made_again(stripe, warning.message)
    assert stated_db == found_db < 0
    assert warnings(stripe, challenge=False) == ()


def test_a_rival_that_is_too_long_is_shortened_or_else_left_as_a_suspicion(stripe, monkeypatch):
    monkeypatch.setattr(challenge, "_LEAST_BUDGET_S", 0.06)
    (warning,) = warnings(stripe)
    stated_db, found_db = made_again(stripe, warning.message)
    assert "a shortened run" in warning.message and stated_db == found_db
    monkeypatch.setattr(challenge, "_LEAST_BUDGET_S", 0.0)
    assert [one.code for one in warnings(stripe)] == ["suspect-elsewhere"]


def test_a_rival_that_passes_is_not_the_last(stripe, monkeypatch):
    """The quick survey is made to rank a harmless place first."""
    harmless, refine = Geometry(-50, 0, 10), Search.refine

    def misled(search, curves):
        refine(search, curves)
        search.found[harmless] = Estimate(search.depth.efforts[1], np.array([-99.0]))

    monkeypatch.setattr(Search, "refine", misled)
    (warning,) = warnings(stripe)
    assert warning.code == "exceeded-elsewhere" and "latitude -50.0°" not in warning.message


def test_a_curve_that_was_not_refined_keeps_its_own_failing_cell(stripe, monkeypatch):
    def for_another_curve(search, _):
        search.found[Geometry(-50, 0, 10)] = Estimate(search.depth.efforts[1], np.array([9.0]))

    monkeypatch.setattr(Search, "refine", for_another_curve)
    assert [one.code for one in warnings(stripe)] == ["exceeded-elsewhere"]


def test_estimates_that_are_lenient_at_the_examined_geometry_are_doubted_at_its_rivals(
    stripe, monkeypatch
):
    """The stripe fails by about 1.2 dB, which these would hide."""
    true_db = Search.margins_db
    monkeypatch.setattr(Search, "margins_db", lambda *given: true_db(*given) + 1.9)
    assert [one.code for one in warnings(stripe)] == ["exceeded-elsewhere"]
