"""Any number in any place gives a finding, a refusal or a plan: never a fault of the program.

Set EPFD_FUZZ to a larger number of changes for a long trial. Each takes about 0.15 s.
"""

import os
import random
import re
import warnings

import pytest

import epfd
from tests.validator.draft import Draft, pointing_xml, rules

EXTREMES = ("1e29", "-1e29", "1e-300", "-1e-300", "5e-324", "0", "2147483647", "1e9", "1e-9", "-1")
NUMBER = re.compile(r'(?<=[">])[-+]?[\d.]+(?=["<])')


def elliptical():
    heights = {"apog_km": 39360, "perig_km": 1006, "op_ht_km": 20000, "perig_arg": 270}
    draft = Draft().set("orbit", inclin_ang=63.4, f_precess="Y", precession=0.1, **heights)
    draft.edit(4, "</max_co_freq>", '</max_co_freq><min_duration a="0">90</min_duration>')
    station = {"stn_type": "S", "lat_dec": 40, "long_dec": 5, "gain": 45, "ant_diam": 1.8}
    draft.set("e_as_stn", **station).set("mask_lnk2", e_as_id=7)
    return draft.edit(2, 'ES_ID="-1"', 'ES_ID="7"')


def pointing():
    limits = 'max_co_freq_sat="9" min_angle_at_sat="2" min_angle_at_es="3" es_distance'
    return Draft().file("2.xml", pointing_xml()).edit(5, "es_distance", limits)


LAYOUTS = {  # each with its edition
    "examination": (Draft, 3),
    "v9, repeating": (lambda: Draft().repeating().v9().set("orbit", apog=26.8, perig=26.8), 3),
    "elliptical": (elliptical, 3),
    "pointing": (pointing, 4),
}


def places(draft):
    """Each numeric column of a table, and the first of each kind of number in the XML."""
    for table, rows in draft.tables.items():
        yield from ((table, c) for c, cell in rows[0].items() if isinstance(cell, int | float))
    for name, xml in draft.files.items():
        kinds = {}
        for found in NUMBER.finditer(xml, xml.index("<satellite_system")):
            before = re.split(r"[<\s]", xml[: found.start()])[-1]
            kinds.setdefault(re.sub(r"[-+\d.]", "", before), found.span())
        yield from ((name, span) for span in kinds.values())


def changed(draft, source, place, number):
    if source in draft.tables:
        return draft.set(source, **{place: number})
    xml = draft.files[source]
    return draft.file(source, xml[: place[0]] + number + xml[place[1] :])


def outcome(folder, edition):
    """As far as ``validate`` and ``runs --no-estimate`` go, with every waiver that there is."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            findings = epfd.validate(folder, edition=edition).findings
            errors = sorted({each.rule for each in findings if each.severity == "error"})
            plan = epfd.runs(folder, edition=edition, waive=errors, estimate=False)
        except epfd.InputError:
            return "refused"
    assert all(run.steps > 0 and 0 < run.step_s < float("inf") for run in plan.runs)
    return "planned"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_extreme_numbers(tmp_path, layout):
    make, edition = LAYOUTS[layout]
    assert outcome(make().write(tmp_path), edition) == "planned"
    changes = [(*place, number) for place in places(make()) for number in EXTREMES]
    random.Random(17).shuffle(changes)
    chosen = changes[: int(os.environ.get("EPFD_FUZZ", "24")) // len(LAYOUTS)]
    for change in chosen:
        outcome(changed(make(), *change).write(tmp_path), edition)


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda d: d.set("orbit", apog_km=1e29, perig_arg=270), "value-range"),
        (lambda d: d.set("orbit", apog_km=1e-300, perig_km=1e-300), "orbit-inside-earth"),
        (lambda d: d.repeating(rpt_prd_hh=0, rpt_prd_mm=1e-300), "value-range"),
        (lambda d: d.repeating(rpt_prd_dd=1e29), "value-range"),
        (lambda d: d.repeating(f_precess="Y", precession=1e29), "value-range"),
        (lambda d: d.set("e_as_stn", bmwdth=1e-300), "value-range"),
        (lambda d: d.edit(5, '"500"', '"1e-300"'), "parameter-range"),
    ],
)
def test_a_number_with_which_nothing_can_be_computed_is_a_finding(tmp_path, change, rule):
    assert rule in rules(change(Draft()).read(tmp_path))
