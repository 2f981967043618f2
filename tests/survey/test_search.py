"""Narrow places that a search must not miss. Each is first shown to be there by construction."""

import dataclasses

import numpy as np
import pytest

from reference_engine.examination.planning.runs import plan_runs
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.readings import Readings
from reference_engine.filed.limits import article_22
from reference_engine.filed.masks import EirpMask, PfdMask
from reference_engine.filed.model import DownlinkBand, Filing, Geometry, Orbit, Station, UplinkBand
from reference_engine.filed.operating import Curve
from reference_engine.physics import geometry as geo
from reference_engine.running.execution import Runner, Threads
from reference_engine.running.stages import Method, Order, examine, find_worst_cases
from reference_engine.survey import stages
from reference_engine.survey.estimating.family import family_of
from reference_engine.survey.ridges import Turn
from reference_engine.survey.scope import Area, Scope, on_circle
from reference_engine.survey.search import Search, full_depth, quick_depth
from tests.engine import systems
from tests.survey.filings import box

FLAT = PfdMask.of({0: {0: {0: -160}}}, low_mhz=18400)  # 4 dB over the limit, in the beam
REPEATING = systems.walker(Orbit(4144.59, 4144.59, 53, 0, 0, 85917), 1, 1)


@pytest.fixture(scope="module")
def runner():
    with Threads(1) as workers:
        yield Runner(workers)


def downlink(fleet, mask, dish_m=5, exclusion_deg=6):
    parameters = systems.parameters(exclusion_deg, 10)
    band = DownlinkBand(18400, 18600, "", parameters, (mask,) * len(fleet))
    runs = plan_runs(Filing(1, "", fleet, (band,)), article_22())
    run = next(one for one in runs if one.limit.dish_m == dish_m)
    return Order(run, run.timing(Readings()))


def searching(order, scope, runner):
    family = family_of([order], Method(), timing_given=False)
    return Search(family, scope, quick_depth(family), runner, "")


def test_a_turn_is_met_where_the_line_to_the_arc_reaches_its_radius():
    turn, gso_km = Turn(40, 7000), geo.gso_km(55)
    station_km = geo.position_km(turn.station_deg(40, 55), 0)
    line_km = station_km + np.linspace(0, 0.1, 100_001)[:, None] * (gso_km - station_km)
    met_km = line_km[np.abs(geo.norm(line_km) - 7000).argmin()]
    assert geo.latitude_deg(met_km) == pytest.approx(40, abs=0.002)
    assert Turn(80, 7000).station_deg(80, 55) is None


def test_the_latitude_at_which_satellites_turn_is_on_the_first_grid(runner):
    """They linger there, so the percentages are exceeded on a line some 0.05° wide."""
    mask = PfdMask.of({0: {0: {0: -168}}}, low_mhz=18400)
    order = downlink(systems.walker(Orbit(600, 600, 40), 20, 20), mask)
    search = searching(order, Scope(), runner)
    search.lay_grid()
    scan = [Geometry(lat_deg, 0, 60) for lat_deg in np.arange(46.4, 47.6, 0.03).tolist()]
    scan_db = search.margins_db(scan, 1, "")[:, 0]
    assert scan_db.min() < min(scan_db[0], scan_db[-1]) - 2
    at_60 = [one for one in search.found if abs(one.gso_lon_deg) == 60]
    assert min(search.found[one].margins_db[0] for one in at_60) < scan_db.min() + 0.5


@pytest.mark.parametrize(
    "scope",
    [Scope(Area((), ((-3.7, 40.4),))), Scope(gso=on_circle([(19.2, 19.2)]), min_elevation_deg=60)],
    ids=["one site", "one GSO position"],
)
def test_a_fixed_track_is_found_where_the_geometry_cannot_be_turned_onto_it(scope, runner):
    search = searching(downlink(REPEATING, FLAT), scope, runner)
    search.lay_grid()
    assert search.least_db()[0] <= -3.8


def test_a_small_scope_gets_a_closer_grid():
    family = family_of([downlink(REPEATING, FLAT)], Method(), timing_given=False)
    whole, position, site = (
        full_depth(family, scope).spacing
        for scope in (Scope(), Scope(gso=((5, 5),)), Scope(Area((), ((-3.7, 40.4),))))
    )
    assert position == whole and (whole.offset_deg, whole.lon_deg) == (10, 30)
    assert site.offset_deg < 0.5 and site.lon_deg < 2
    island = Area(((np.array(box(1, 40.2, 2, 40.8), float),),))  # which one halving steps over too
    assert full_depth(family, Scope(island, ((19.2, 19.2),))).spacing.lat_deg < 0.1


def test_the_peak_at_the_edge_of_the_zone_is_seen_with_the_least_effort(runner):
    """The mask is off within 3°, so the peak is the gain there, 29 - 25 log 3, less the dish's."""
    notch = {-3: {0: -130}, -2.99: {0: -250}, 2.99: {0: -250}, 3: {0: -130}}
    fleet = systems.walker(Orbit(600, 600, 55), 1, 2)
    order = downlink(fleet, PfdMask.of({0: notch}, low_mhz=18400), 1, 3)
    places = [Geometry(lat_deg, 0, 20) for lat_deg in range(-40, 41, 10)]
    margins_db = searching(order, Scope(), runner).margins_db(places, 1, "")
    peak_db = -130 + 29 - 25 * np.log10(3) - order.run.pattern.peak_dbi
    assert np.median(margins_db) == pytest.approx(-164 - peak_db, abs=0.6)


def test_a_few_stations_that_stand_for_many_do_not_raise_the_peak(runner):
    mask = EirpMask.of({0: {0: 40, 1: 37, 2: 22, 10: 4, 48: -12, 180: -12}})
    parameters = dataclasses.replace(
        systems.parameters(3, 10, es_distance_km=400, es_density_km2=1e-6),
        min_exclude_deg=Curve((30.3, 30.8, 31.3), (10, 3, 10)),
    )
    fleet = systems.walker(Orbit(1200, 1200, 70), 4, 6)
    band = UplinkBand(27500, 28600, "", parameters, (Station(mask, "", 2.0),), (True,) * 24)
    (run,) = plan_runs(Filing(1, "", fleet, (band,)), article_22())
    order, where = Order(run, Timing(47.3, 30_000)), Geometry(30.8, 0, 55)
    (outcome,) = stages.run_at([(order, where)], Method(), runner, "")
    estimate_db = searching(order, Scope(), runner).margins_db([where], 1, "")[0, 0]
    assert estimate_db == pytest.approx(stages.margin_db(outcome), abs=1)


@pytest.fixture
def blind(monkeypatch):
    """Estimates that pass everything, and no time for any run that is not needed."""
    monkeypatch.setattr(stages, "_STANDARD_BUDGET_S", 0)  # as for a long run
    monkeypatch.setattr(stages, "_RUNS_BUDGET_S", 0)
    monkeypatch.setattr(stages, "full_depth", lambda family, *_: quick_depth(family))
    monkeypatch.setattr(
        Search,
        "margins_db",
        lambda _, places, *__: np.array([[99 + abs(p.lat_deg)] for p in places]),
    )


@pytest.mark.parametrize("gso", [(-180, 180), (19.2, 19.2)], ids=["whole", "one GSO position"])
def test_a_peak_that_only_d3_finds_is_not_passed(gso, runner, blind):
    """A spot of the mask, 12° from the beam, is over the limit."""
    quiet = {0: -170}
    spot = {-0.4: -200, -0.3: -105, 0.3: -105, 0.4: -200}
    mask = PfdMask.of({0: {11.8: quiet, 11.9: spot, 12.1: spot, 12.2: quiet}}, low_mhz=18400)
    order = downlink(systems.walker(Orbit(8062, 8062, 0), 1, 1), mask, 1)
    (examined,) = examine([order], Method(), runner)
    scope = Scope(gso=on_circle([gso]))
    (found,) = stages.survey([order], Method(), scope, runner, spacing_deg=2, timing_given=False)
    assert stages.margin_db(found.worst) == pytest.approx(stages.margin_db(examined), abs=0.2)
    assert not examined.verdict.passed


def test_where_d3_ends_in_two_geometries_no_survey_passes_without_both(runner, blind):
    mask = EirpMask.of({30: {0: -10, 40: -50}, 40: {0: -9.8, 40: -49.8}})
    parameters = systems.parameters(12, 15, es_distance_km=0)
    fleet = systems.walker(Orbit(8062, 8062, 50), 1, 2)
    band = UplinkBand(14000, 14500, "", parameters, (Station(mask, "", 2.0),), (True,) * 2)
    (run,) = plan_runs(Filing(1, "", fleet, (band,)), article_22())
    order = Order(run, Timing(40.0, 750))
    worst, _ = find_worst_cases([order], Method(), runner)[run]
    (found,) = stages.survey([order], Method(), Scope(), runner, spacing_deg=2, timing_given=False)
    run_deg = {where.lat_deg for where in found.outcomes}
    assert run_deg >= {worst.geometry.lat_deg, worst.rivals[0].geometry.lat_deg}
