"""The limits, the grid and the convolution."""

import csv
import itertools
from decimal import Decimal

import numpy as np
import pytest

from reference_engine.aggregate.convolution import Distribution, convolved
from reference_engine.aggregate.limits import resolution_76
from reference_engine.aggregate.planning import draft_grid
from reference_engine.basics.errors import InputError
from reference_engine.examination.decision.histogram import Histogram, to_db
from reference_engine.survey.scope import Area, offset_deg
from tests.survey.filings import box


def distribution(levels_db, probabilities):
    return Distribution(np.array(probabilities), 10 ** (np.array(levels_db)[:, None] / 10))


def test_two_systems_of_two_levels():
    one = distribution([-170, -163], [0.9, 0.1])
    both = convolved([one, one])
    assert to_db(both.total) == pytest.approx([-166.990, -162.210, -159.990], abs=5e-4)
    assert both.probability == pytest.approx([0.81, 0.18, 0.01])


def test_silence_leaves_the_other_level_as_it_is():
    both = convolved(
        [distribution([-np.inf, -170], [0.5, 0.5]), distribution([-np.inf, -180], [0.8, 0.2])]
    )
    assert to_db(both.total) == pytest.approx([-np.inf, -180, -170, -169.586], abs=5e-4)
    assert both.probability == pytest.approx([0.4, 0.1, 0.4, 0.1])


def test_many_faint_systems_are_not_lost_in_the_rounding():
    systems = [distribution([-160], [1.0]), *[distribution([-195], [1.0])] * 300]
    assert to_db(convolved(systems).total) == pytest.approx(
        -160 + 10 * np.log10(1 + 300 * 10**-3.5)
    )


def test_the_convolution_is_the_direct_sum_over_every_combination_in_any_order():
    rng = np.random.default_rng(76)
    samples_db = [rng.normal(mean_db, 4, 40) for mean_db in (-175, -170, -181)]
    direct = np.sort(
        [sum(each) for each in itertools.product(*(10 ** (s / 10) for s in samples_db))]
    )
    shares = np.array([0.001, 0.1, 0.5, 0.9, 0.999]) + 1e-6
    for order in itertools.permutations(samples_db):
        found = convolved(distribution(np.sort(one), np.full(40, 1 / 40)) for one in order)
        levels = found.total[np.searchsorted(np.cumsum(found.probability), shares)]
        assert to_db(levels) == pytest.approx(
            to_db(direct[(shares * 40**3).astype(int)]), abs=0.015
        )


def test_a_run_enters_at_the_middles_of_its_bins_with_its_peak_and_its_highest_window_set():
    sets = Histogram(np.array([-1700, -1631]), np.array([[8, 1], [5, 2]]), np.array([1, 3]))
    found = Distribution.of_run(sets, -163.01)
    assert to_db(found.total) == pytest.approx([-np.inf, -169.95, -163.01])
    assert found.probability == pytest.approx([0.1, 0.7, 0.2])


def test_the_grid_has_the_counts_of_the_draft():
    places = draft_grid(None).places
    assert len(set(places)) == 1248
    assert len({(abs(one.lat_deg), offset_deg(one)) for one in places}) == 29


def test_a_part_of_an_area_that_the_grid_misses_gets_a_station_of_its_own():
    def area(*boxes):
        return Area(tuple((np.array(box(*one), dtype=float),) for one in boxes))

    grid = draft_grid(area((6, 46, 10, 48), (15, 30, 29, 44)))
    assert ({(one.lat_deg, one.lon_deg) for one in grid.places}, grid.added) == (
        {(47, 8), (30, 15)},
        1,
    )
    with pytest.raises(InputError, match="no station of the area sees the GSO arc"):
        draft_grid(area((0, 80, 20, 85)))


def test_only_the_larger_ku_band_dishes_have_the_limit_by_latitude():
    found = {(one.table[-2:], one.dish_m) for one in resolution_76() if one.latitude_dependent}
    assert found == {("1A", 1.2), ("1A", 3), ("1A", 10), ("1D", 1.8), ("1D", 2.4), ("1D", 3)}


def test_the_limits_are_those_of_the_reference_table(reference_files):
    names = ("band_start_mhz", "band_end_mhz", "ref_bw_khz", "antenna_diameter_m", "epfd_db")
    with (reference_files / "data" / "resolution76_limits.csv").open(encoding="utf-8") as file:
        listed = [
            (
                row["table"],
                *(float(row[name]) for name in names),
                Decimal(row["percent_not_exceeded"]),
            )
            for row in csv.DictReader(file)
        ]
    ours = [
        (
            one.table,
            one.low_mhz,
            one.high_mhz,
            one.bandwidth_khz,
            one.dish_m,
            point.level_db,
            point.percent,
        )
        for one in resolution_76()
        for point in one.points
    ]
    assert sorted(ours) == sorted(listed)
