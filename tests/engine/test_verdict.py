import csv
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reference_engine.examination.decision.histogram import Histogram, bin_of, to_db
from reference_engine.examination.decision.verdict import allowed_percent_by_bin, decide
from reference_engine.examination.readings import Readings
from reference_engine.filed.limits import LimitPoint, article_22, latitude_limit_db


def histogram(counts, silent=0):
    return Histogram.of(np.array([*counts, -np.inf]), np.array([*counts.values(), silent]))


def points(*pairs):
    return [LimitPoint(level, Decimal(str(percent))) for level, percent in pairs]


def limit(table, dish_m):
    return next(one for one in article_22() if (one.table, one.dish_m) == (table, dish_m))


def test_levels_round_down_and_exact_tenths_keep_their_bins():
    assert bin_of(np.array([-160.01, -160.0, -159.95, -190.45, -158.33])).tolist() == [
        -1601,
        -1600,
        -1600,
        -1905,
        -1584,
    ]
    tenths = np.arange(-2000, -1500)
    assert bin_of(to_db(10 ** (tenths / 100))).tolist() == tenths.tolist()


def test_the_cdf_counts_higher_bins_out_of_all_steps():
    assert histogram({-160.31: 5, -160.05: 3}, silent=2).cdf() == [
        (-160.4, 30),
        (-160.3, 30),
        (-160.2, 30),
        (-160.1, 0),
    ]
    assert histogram({}, silent=9).cdf() == []


def test_a_sample_in_the_limits_own_bin_fails_only_at_100_percent():
    assert decide(histogram({-159.95: 10}), points((-160.0, 99))).passed
    assert not decide(histogram({-160.0: 1}, 10**9), points((-160.0, 100))).passed
    assert decide(histogram({-160.01: 1}), points((-160.0, 100))).margin_db == 0


def test_exactly_the_time_allowed_fails_and_is_flagged():
    verdict = decide(histogram({-150: 10}, 999_990), points((-160, 99.999)))
    assert (verdict.passed, verdict.points[0].tied, verdict.margin_db) == (False, True, -10)
    assert decide(histogram({-150: 10}, 999_991), points((-160, 99.999))).passed


def test_a_point_at_zero_percent_constrains_nothing():
    assert decide(histogram({-100: 10}), points((-175.4, 0))).passed


def test_every_window_set_must_pass():
    sets = Histogram.of_sets(
        [histogram({-150: 1}, 99), histogram({-155: 3}, 97), histogram({}, 100)]
    )
    assert sets.cdf()[0] == (-155.0, 1)
    assert [row.passed for row in decide(sets, points((-160, 97.5), (-152, 98.5))).points] == [
        False,
        True,
    ]


@pytest.mark.parametrize("reading", ["points", "curve"])
@given(
    st.dictionaries(st.integers(-1850, -1580), st.integers(1, 10**5), min_size=1, max_size=6),
    st.integers(0, 10**6),
)
def test_the_margin_is_the_largest_rise_that_passes(reading, counts, silent):
    def raised(by_db):
        shifted = histogram(
            {level / 10 + 0.05 + by_db: count for level, count in counts.items()}, silent
        )
        return decide(shifted, limit("22-1A", 1.2).points, Readings(limit=reading))

    margin_db = raised(0).margin_db
    assert raised(margin_db).passed and not raised(margin_db + 0.1).passed


def test_the_curve_between_points():
    allowed = allowed_percent_by_bin(limit("22-1A", 0.6).points)
    assert (float(allowed[-1747]), float(allowed[-1680])) == pytest.approx(
        (31.6228, 0.513467), rel=2e-6
    )
    assert allowed[-1679] > 0.5 > allowed[-1678]  # 0.5% is allowed at -167.8884
    assert float(allowed_percent_by_bin(limit("22-1C", 0.7).points)[-1630]) == pytest.approx(
        0.220384, rel=3e-6
    )


def test_a_crossing_between_points_fails_only_under_the_curve_reading():
    crossing, curve = histogram({-171.0: 9}, 91), limit("22-1A", 0.6).points
    assert decide(crossing, curve).passed
    assert [(c.from_db, c.to_db) for c in decide(crossing, curve).crossings] == [(-173.8, -171.1)]
    assert not decide(crossing, curve, Readings(limit="curve")).passed


def test_the_limit_that_depends_on_latitude():
    latitudes = np.array([0, 57.5, 58, -60, 62, 63.75, 70])
    assert latitude_limit_db(latitudes) == pytest.approx(
        [-160, -160, -160.425, -162.125, -163.825, -165.3125, -165.3]
    )
    dependent = {(one.table, one.dish_m) for one in article_22() if one.latitude_dependent}
    assert dependent == {("22-1A", d) for d in (1.2, 3, 10)} | {("22-1D", d) for d in (1.8, 2.4, 3)}
    rare = histogram({-163: 1}, 10**7)
    assert [decide(rare, limit("22-1A", 3).points_at(lat)).passed for lat in (60, -62)] == [
        True,
        False,
    ]


def test_the_tables_equal_a_separate_transcription(reference_files):
    with (reference_files / "data" / "article22_limits.csv").open(encoding="utf-8") as file:
        names = (
            "band_start_mhz",
            "band_end_mhz",
            "ref_bw_khz",
            "antenna_diameter_m",
            "beamwidth_deg",
            "sidelobe_ls_db",
            "epfd_db",
            "percent_not_exceeded",
        )
        theirs = [
            (
                row["table"],
                row["direction"],
                row["service"],
                # A second source has since been found for Table 22-1B.
                row["sources_agreeing"].startswith(("SINGLE", "MEMORY"))
                and row["table"] != "22-1B",
                *(float(row[n] or 0) for n in names),
            )
            for row in csv.DictReader(file)
        ]
    ours = [
        (
            x.table,
            x.direction,
            x.service,
            x.provisional,
            x.low_mhz,
            x.high_mhz,
            x.bandwidth_khz,
            x.dish_m or 0,
            x.beamwidth_deg or 0,
            x.sidelobe_db or 0,
            p.level_db,
            float(p.percent),
        )
        for x in article_22()
        for p in x.points
    ]
    assert sorted(ours) == sorted(theirs)
