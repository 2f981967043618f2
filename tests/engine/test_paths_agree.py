"""The fast path against the plain one, on random systems."""

import dataclasses

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from reference_engine.examination.editions import EDITION_3, EDITION_4
from reference_engine.examination.fast import uplink_search as fast_uplink
from reference_engine.examination.fast.downlink_search import Sweeper
from reference_engine.examination.fast.search_cells import MOST_VICTIMS, STACK_COLUMNS, sweep
from reference_engine.examination.fast.search_points import (
    BEST_COLUMNS,
    POINT_COLUMNS,
    ROOTS_PER_SIDE,
    find_roots,
)
from reference_engine.examination.plain import downlink_search
from reference_engine.examination.plain import uplink_search as plain_uplink
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.search.downlink import (
    SLOTS_PER_RING,
    DownlinkSearch,
    Victim,
    theta_steps,
)
from reference_engine.examination.search.uplink import Candidates, UplinkSearch
from reference_engine.filed.limits import article_22
from reference_engine.filed.masks import PfdMask
from reference_engine.filed.model import DownlinkBand, Orbit, Station
from reference_engine.filed.operating import Curve
from reference_engine.physics import antennas
from reference_engine.running.jobs import simulator
from tests.engine import systems

SEEDS = st.integers(0, 2**32)
LONGER = st.sampled_from([1, 3000])


def assert_same(simulation, first=0, longer=1):
    """A longer run has finer maps. Only as many of its steps are compared."""
    chunk = simulation.chunk(0)._replace(first=first)
    simulation = systems.lengthened(simulation, longer)
    expected, found = (simulator(simulation, path)(chunk) for path in ("plain", "fast"))
    for ours, theirs in zip(found.histograms, expected.histograms, strict=True):
        assert ours.bins.tolist() == theirs.bins.tolist()
        assert np.array_equal(ours.counts, theirs.counts)
        assert np.array_equal(ours.silent, theirs.silent)
        assert (ours.counts.sum(axis=1) + ours.silent == chunk.counted).all()
    assert found.selected == expected.selected
    assert (found.peak and found.peak.level_db) == pytest.approx(
        expected.peak and expected.peak.level_db, abs=1e-6
    )


@settings(max_examples=80)
@given(SEEDS, st.sampled_from([0, 10**9]), LONGER)
def test_downlink(seed, first, longer):
    assert_same(systems.random_downlink(np.random.default_rng(seed)), first, longer)


@settings(max_examples=25)
@given(SEEDS)
def test_downlink_with_a_separation_angle(seed):
    assert_same(systems.random_downlink(np.random.default_rng(seed), min_angle_at_es_deg=20))


@given(SEEDS)
@example(35)  # a satellite starts exactly over the pole
def test_downlink_with_track_duration(seed):
    rng = np.random.default_rng(seed)
    assert_same(
        systems.random_downlink(
            rng, 400, min_duration_s=Curve.constant(systems.pick(rng, [20, 70, 300]))
        )
    )


@pytest.mark.parametrize("edition", [EDITION_3, EDITION_4], ids=["3", "4"])
@settings(max_examples=70)
@given(SEEDS, LONGER)
def test_uplink(edition, seed, longer):
    assert_same(systems.random_uplink(np.random.default_rng(seed), edition), longer=longer)


def test_uplink_stations_that_share_maps_and_lack_a_table_of_levels(monkeypatch):
    monkeypatch.setattr("reference_engine.examination.fast.uplink_sky._FEWEST_CELLS", 2**20)
    monkeypatch.setattr("reference_engine.examination.fast.uplink._MOST_LEVELS", 10)
    for rng in map(np.random.default_rng, range(12)):
        one = systems.random_uplink(rng, systems.pick(rng, [EDITION_3, EDITION_4]), 60)
        lat_deg, lon_deg = one.geometry.lat_deg, one.geometry.lon_deg
        masks = [station.mask for station in one.band.stations]
        stations = tuple(
            Station(systems.pick(rng, masks), "", 2.0, (lat_deg, lon_deg + east_deg))
            for east_deg in rng.uniform(-12, 12, 5).tolist()
        )
        band = dataclasses.replace(one.band, stations=stations)
        assert_same(dataclasses.replace(one, band=band), longer=3000)


@given(SEEDS)
def test_inter_satellite(seed):
    assert_same(systems.random_inter_satellite(np.random.default_rng(seed)))


@pytest.mark.parametrize(
    "extra", [{}, {"min_angle_at_es_deg": 20}, {"min_duration_s": Curve.constant(60)}]
)
def test_batches_change_nothing(extra, monkeypatch):
    monkeypatch.setattr("reference_engine.examination.fast.downlink.BATCH_ENTRIES", 150)
    monkeypatch.setattr("reference_engine.examination.fast.uplink.BATCH_ENTRIES", 150)
    for module in ("downlink", "uplink"):
        monkeypatch.setattr(f"reference_engine.examination.fast.{module}.span_steps", lambda _: 7)
    for rng in map(np.random.default_rng, range(6)):
        assert_same(systems.random_downlink(rng, 200, **extra))
        assert_same(systems.random_uplink(rng, EDITION_4, 40))


@settings(max_examples=12)
@given(SEEDS)
def test_downlink_search(seed):
    search = systems.random_search(np.random.default_rng(seed), step_deg=9.0)
    plain, fast = downlink_search.search_part(search, 1), Sweeper(search)(1)
    assert [one and one[:4] for one in fast] == [one and one[:4] for one in plain]


def assert_the_sweep_finds_the_best(search, lat_deg):
    """Against the same kernel when it is handed every point of the grid and every root."""
    sweeper, source = Sweeper(search), search.sources[0]
    view, rules = sweeper.view(search.viewpoint(source, lat_deg), lat_deg, 0), sweeper.rules[source]
    bounded, exhaustive = np.full((2, len(search.victims), BEST_COLUMNS), -np.inf)
    sweeper.sweep(source, view, bounded)

    wanted = np.full((view.rings + 2, 2 * ROOTS_PER_SIDE), True)
    roots = np.zeros((wanted.size + 1, POINT_COLUMNS))
    points = [roots[: find_roots(rules, view, wanted, roots) + 1]]
    for ring in range(1, view.rings + 1):
        slots = np.arange(theta_steps(ring) + 1)
        theta, phi = (
            180.0 * rules.sides * slots / slots[-1] - 90,
            view.widest_deg * ring / view.rings,
        )
        points.append(
            np.column_stack([theta, np.full(len(slots), phi), ring * SLOTS_PER_RING + slots])
        )
    stack = np.empty((1, STACK_COLUMNS))
    sweep(rules, sweeper.masks, view, np.concatenate(points), stack, wanted, exhaustive)
    assert bounded.tolist() == exhaustive.tolist()


@settings(max_examples=120)
@given(SEEDS)
def test_bounds_never_discard_the_best_point_of_a_fine_grid(seed):
    rng = np.random.default_rng(seed)
    search = systems.random_search(rng, step_deg=0.5)
    top_deg = search.sources[0].orbit.top_latitude_deg
    assert_the_sweep_finds_the_best(search, rng.uniform(-1, 1) * top_deg)


@pytest.mark.parametrize("lat_deg", [25.0, 27.0, 33.0])
def test_a_root_is_found_where_the_zone_jumps_at_the_last_latitude_served(lat_deg):
    """Of the two points that bracket such a root, only one is a place for a station."""
    parameters = dataclasses.replace(
        systems.parameters(elevation_deg=10, es_lat_max_deg=30.0),
        min_exclude_deg=Curve((30.0, 30.000001), (2.0, 170.0)),
    )
    levels = {az: {-60: -260 - abs(az) / 10, 60: -140 - abs(az) / 10} for az in (-60, 0, 60)}
    louder_to_the_north = PfdMask.of({0: levels}, "azimuth_elevation")
    band = DownlinkBand(10700, 12700, "", parameters, (louder_to_the_north,))
    limit = next(one for one in article_22() if one.dish_m == 0.6)
    victim = Victim(antennas.s1428(0.6, 10700), limit, 10700)
    fleet = systems.walker(Orbit(1200, 1200, 87.9), 1, 1)
    assert_the_sweep_finds_the_best(DownlinkSearch(fleet, band, (victim,), EDITION_3, 1.0), lat_deg)


def test_a_sweep_serves_as_many_victims_as_it_takes():
    search = systems.random_search(np.random.default_rng(1), step_deg=3.0)
    victims = search.victims * MOST_VICTIMS
    assert_the_sweep_finds_the_best(
        dataclasses.replace(search, victims=victims[:MOST_VICTIMS]), 0.0
    )
    with pytest.raises(ValueError, match="at most"):
        Sweeper(dataclasses.replace(search, victims=victims[: MOST_VICTIMS + 1]))


@pytest.mark.parametrize("edition", [EDITION_3, EDITION_4], ids=["3", "4"])
@settings(max_examples=30)
@given(SEEDS)
def test_uplink_search(edition, seed):
    rng = np.random.default_rng(seed)
    one = systems.random_uplink(rng, edition)
    band = dataclasses.replace(one.band, stations=one.band.stations[:2])
    step_deg = 3.0 if band.stations[0].site_deg is None else 12.0
    search = UplinkSearch(
        one.satellites,
        band,
        one.pattern,
        14000.0,
        Timing(1500.0, 999),
        edition,
        step_deg=step_deg,
        pointing_step_deg=20.0,
    )
    plain, fast = (systems.search_uplink(search, path) for path in ("plain", "fast"))
    assert dataclasses.astuple(fast.geometry) == pytest.approx(
        dataclasses.astuple(plain.geometry), abs=1e-7
    )
    assert fast.single_entry_db == pytest.approx(plain.single_entry_db, abs=1e-7)


@settings(max_examples=10)
@given(SEEDS)
def test_uplink_search_on_tracks_with_a_mask_by_pointing(seed):
    rng = np.random.default_rng(seed)
    one = systems.random_uplink(rng, EDITION_4)
    fleet = tuple(
        dataclasses.replace(s, orbit=dataclasses.replace(s.orbit, repeat_s=20_000.0))
        for s in one.satellites[:3]
    )
    stations = (Station(systems.random_pointing_mask(rng), beamwidth_deg=2.0),)
    band = dataclasses.replace(one.band, stations=stations, receivers=(True,) * len(fleet))
    timing = Timing(systems.pick(rng, [15.0, 200.0]), 999)
    search = UplinkSearch(
        fleet, band, one.pattern, 14000.0, timing, EDITION_4, step_deg=3.0, pointing_step_deg=20.0
    )
    plain, fast = (systems.search_uplink(search, path) for path in ("plain", "fast"))
    assert fast.geometry == plain.geometry
    assert fast.single_entry_db == pytest.approx(plain.single_entry_db, abs=1e-7)


@pytest.mark.parametrize("by_pointing", [False, True], ids=["by angle", "by pointing"])
@settings(max_examples=12)
@given(SEEDS)
def test_no_block_of_a_track_is_skipped_that_holds_a_winner(by_pointing, seed):
    """The steps are short, so that the balls are small enough for most to be skipped."""
    rng = np.random.default_rng(seed)
    one = systems.random_uplink(rng, EDITION_4)
    orbit = Orbit(
        height_km := systems.pick(rng, [1200.0, 8062.0]), height_km, 63.0, repeat_s=9000.0
    )
    fleet = systems.walker(orbit, 3, 2, rng.uniform(40, 120))
    mask = systems.random_pointing_mask(rng) if by_pointing else systems.random_eirp_mask(rng, True)
    band = dataclasses.replace(one.band, stations=(Station(mask),), receivers=(True,) * len(fleet))
    search = UplinkSearch(fleet, band, one.pattern, 14000.0, Timing(9.0, 999), EDITION_4)
    for lat_deg, lon_deg in rng.uniform((-55, -180), (55, 180), (3, 2)):
        lons_deg = lon_deg + rng.uniform(-5, 5, 2)
        candidates = Candidates(np.full(2, lat_deg), lons_deg, lons_deg + rng.uniform(-50, 50, 2))
        plain, fast = (
            path.TOOLS.on_tracks(search, mask, candidates, np.array([0.0, 0.3]))(search.spans[0])
            for path in (plain_uplink, fast_uplink)
        )
        assert fast == pytest.approx(plain, abs=1e-9)
