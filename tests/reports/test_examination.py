"""What the text and the page of an examination say."""

import pytest
from lxml import html
from rich.cells import cell_len

from reports import examination as report
from reports.common import wording
from schemas.results import Examination, Plan
from tests.reports.helper import SILENT, coordination, examination, failing, stored, warned, words

FINDING = {
    "rule": "mask-lit-in-zone",
    "severity": "warning",
    "clause": "C2.2",
    "where": "mask_1.xml, line 4",
    "message": "The mask is lit.",
    "value": "-120",
    "mend": "Dim it.",
    "count": 1,
}


def openings(record):
    """The first lines of the text, and all that the page has above its first heading."""
    above = words(report.html(record), "//main/h2[1]/preceding-sibling::*")
    return " ".join(report.text(record).split("\n\n")[0].split()), " ".join(above)


def test_both_open_with_the_verdict_and_the_run_that_sets_the_margin():
    record = examination({"margin_db": 5.0}, failing(-0.4), failing(-2.5, dish_m=3))
    for opening in openings(record):
        assert "FAIL A limit is exceeded in 2 of the 3 runs." in opening
        assert "Worst margin: -2.5 dB, in run 3 (downlink" in opening
        assert "3 m dish" in opening


def test_runs_are_listed_worst_first_and_a_silent_run_is_not_buried():
    record = examination({"margin_db": 9.0}, SILENT, {"margin_db": 0.0}, failing(-1))
    listed = words(report.html(record), "//table[@class='overview'][not(ancestor::section)]//tr")
    assert [row.split()[:2] for row in listed[1:]] == [
        ["4", "FAIL"],
        ["2", "UNTESTED"],
        ["3", "pass"],
        ["1", "pass"],
    ]
    table = report.text(record).split("\n\n")[1].splitlines()
    assert [line.split()[0] for line in table if " down " in line] == ["4", "2", "3", "1"]


@pytest.mark.parametrize("run", [{"standard": False}, failing(-1, standard=False), SILENT])
def test_a_result_that_is_not_standard_is_no_finding(run):
    record = examination(run, standard=False, caveats=["The step was set by hand."])
    for opening in openings(record):
        assert "NOT STANDARD: no finding of compliance The step" in opening.replace(" - ", " ")
    for whole in (report.text(record), words(report.html(record))[0]):
        assert "pass" not in whole.lower().replace("to pass,", "")
        assert "are met" not in whole


def test_a_partial_result_lists_what_it_left_out():
    left_out = stored("examination")["runs"][6:]
    record = examination(standard=False, caveats=["Only 1 of 3."], not_examined=left_out)
    assert "PASS" not in report.text(record)
    (table,) = words(report.html(record), "//h2[.='Not examined']/following-sibling::div[1]")
    assert "uplink 22-2" in table
    assert "inter-satellite 22-3" in table


@pytest.mark.parametrize(
    "code", ["silent", "no-geometry", "worst-case-missed", "curve-crossed", "tie", "provisional"]
)
def test_every_warning_is_above_the_table_and_changes_the_headline(code):
    record = examination({}, warned(code, "Mind the second run."))
    _, page_opening = openings(record)
    assert "PASS, WITH WARNINGS" in page_opening
    assert "Run 2 : Mind the second run." in page_opening
    assert report.text(record).splitlines()[1] == "PASS, WITH WARNINGS"
    assert "(run 2)\n  Mind the second run." in report.text(record)


def test_a_run_whose_masks_are_off_has_no_margin():
    off = SILENT | {"margin_db": 825.0, "cdf": [[-1000.0, 0.0]], "max_epfd_db": -1000.0}
    record = examination(off, standard=False, caveats=["Nothing transmitted."])
    assert "825.0" not in report.text(record) + words(report.html(record))[0]


def test_a_failing_run_says_what_to_lower_and_what_made_the_peak():
    crossing = {"from_db": -178, "to_db": -177, "excess_db": 3.1}
    record = examination(failing(-2.5, mask_ids=[1, 8], crossings=[crossing]))
    page, first = report.html(record), record.runs[0].peak.contributors[0]
    said = "masks 1, 8 must be 2.5 dB lower throughout; 3.1 dB to clear the whole curve."
    assert said in words(page)[0]
    assert said in " ".join(report.text(record).split())
    rows = words(page, "//details[@open]//tbody/tr")
    assert len(rows) == len(record.runs[0].peak.contributors)
    assert f"{first.orb_id} / {first.sat_id}" in rows[0]
    assert "alpha" in rows[0]
    assert "deltaLongitude" in rows[0]


def test_the_page_shows_how_the_result_was_made():
    windows = {"length": 120, "slide": 3, "sets": 40, "repeats": 7}
    run = {"windows": windows, "worst_case_met": False, "single_entry_db": -170.0}
    record = examination(run, findings=[FINDING], waivers=["eirp-rises"], edition=4)
    (page,) = words(report.html(record))
    shortfall_db = -170 - record.runs[0].peak.epfd_db
    for expected in (
        "S.1503-4",
        "run_period=nodal",
        "Waivers eirp-rises",
        "The mask is lit. Found: -120 mask_1.xml, line 4",
        "Window sets 40, 3 steps apart; each has 7 windows of 120 steps",
        "MAX_CO_FREQ 2",
        "(E2): not met",
        f"{shortfall_db:.2f} dB below the search's single entry of -170.00",
        *(f"{one.name} {one.sha256}" for one in record.inputs),
    ):
        assert expected in page
    assert "warning mask-lit-in-zone: The mask is lit." in report.text(record)


def test_users_text_stays_text_and_the_summary_fits_100_columns():
    nasty = "<script>[red]$x^$ \x1b[2J {{ 1 }} " + "long" * 40
    run = failing(-1, scenario=nasty, configuration="衛星" * 30, table=nasty, attestation=nasty)
    record = examination(
        run | warned("curve-crossed", nasty),
        {},
        name=nasty,
        findings=[FINDING | {"message": nasty}],
    )
    assert not html.fromstring(report.html(record)).xpath("//script")
    text = report.text(record)
    assert "\x1b" not in text
    assert "[red]" in text
    assert max(map(cell_len, text.splitlines())) <= 100
    assert " -1.0  FAIL" in text


def test_runs_that_differ_only_in_their_masks_are_told_apart():
    table = report.text(examination({"mask_ids": [1]}, {"mask_ids": [9]})).split("\n\n")[1]
    assert "mask 1" in table
    assert "mask 9" in table


def test_a_distribution_down_to_minus_1000_db_keeps_the_page_small():
    cdf = stored("examination")["runs"][0]["cdf"]
    empty = [[tenths / 10, 99.999] for tenths in range(-10_000, round(10 * cdf[0][0]))]
    page = report.html(examination({"cdf": empty + cdf}))
    assert len(page) < 1.1 * len(report.html(examination()))
    assert "-1000.0 99.999" in words(page, "//pre")[0]


def test_a_page_needs_no_other_file_and_its_links_lead_somewhere():
    tree = html.fromstring(report.html(Examination.model_validate(stored("examination"))))
    ids = tree.xpath("//@id")
    assert len(ids) == len(set(ids))
    assert not tree.xpath("//*[@src]")
    assert set(tree.xpath("//@href")) <= {"data:,", *(f"#{each}" for each in ids)}
    assert len(tree.xpath("//svg[@role='img']")) == 2 * 8


def test_coordination_is_no_failure_and_shows_how_its_figures_are_attested():
    record = coordination()
    for whole in (" ".join(report.text(record).split()), words(report.html(record))[0]):
        assert "COORDINATION IS REQUIRED" in whole
        assert "must coordinate with notice 999000002" in whole
        assert "-157 in 1000 kHz; -185 above 2500 km" in whole
        assert record.trigger_attestation in whole
        assert "fail" not in whole.lower()


def test_coordination_without_runs_says_why():
    station = stored("coordination")["stations"][0]
    station |= {"unmet": ["its gain is low"], "runs": [], "coordinate_with": []}
    record = coordination(runs=[], stations=[station], verdict="pass", coordination_required=False)
    for whole in (report.text(record), words(report.html(record))[0]):
        assert "COORDINATION IS NOT REQUIRED" in whole
        assert "not covered: its gain is low" in whole


def test_a_shortened_coordination_check_gives_no_answer():
    record = coordination(standard=False, caveats=["The step was set by hand."])
    for whole in (report.text(record), words(report.html(record))[0]):
        assert "NOT STANDARD" in whole
        assert "REQUIRED" not in whole
        assert "must coordinate" not in whole


def test_a_plan_lists_steps_and_times():
    content = stored("plan")
    run = content["runs"][0] | {"step_s": 0.5, "steps": 864_000, "provisional": True}
    timed = content | {"runs": [run | {"estimated_s": 180}], "estimated_s": 180, "jobs": 4}
    text = report.plan_text(Plan.model_validate(timed))
    assert "0.500 864,000 5.0 days 3.0 min" in " ".join(text.split())
    assert "provisional in run 1" in text
    assert text.endswith("about 3.0 min on 4 threads.")
    untimed = content | {"runs": [run | {"estimated_s": None}], "estimated_s": None}
    assert "Takes" not in report.plan_text(Plan.model_validate(untimed))


def test_a_percentage_is_never_rounded_to_all_or_nothing():
    shown = [wording.percent(value) for value in (0, 100, 99.5, 2e-8, 100 - 2e-8)]
    assert shown == ["0", "100", "99.5", "0.00000002", "99.99999998"]
    assert wording.numbered("run", [7, 2, 1, 3, 9, 10]) == "runs 1-3, 7, 9, 10"
