"""The look-up of masks and operating parameters."""

import numpy as np
import pytest

from reference_engine.filed.masks import EirpMask, PfdMask, PointingMask
from reference_engine.filed.operating import Curve, ElevationTable

RAGGED = PfdMask.of(
    {
        -10: {0: {0: -999}},
        20: {-12: {0: -141}, 0: {-20: -183, 0: -175, 30: -181}, 10: {-60: -146, 60: -140}},
    }
)


@pytest.mark.parametrize(
    ("b", "c", "expected"),
    [
        (0, 15, -178),
        (5, 15, (-178 - 142.25) / 2),
        (-3, -10, 0.25 * -141 + 0.75 * -179),
        (-90, 77, -141),
        (90, -170, -146),
    ],
)
def test_a_sparse_table_is_completed_along_its_rows_and_held_at_its_edges(b, c, expected):
    assert RAGGED.pfd_db(20.0, b, c) == pytest.approx(expected)


def test_tables_are_never_blended_and_the_lower_latitude_wins_a_tie():
    assert RAGGED.pfd_db(np.array([-90, 5, 5.001, 90]), 0.0, 0.0).tolist() == [
        -999,
        -999,
        -175,
        -175,
    ]


def test_levels_scale_with_bandwidth():
    assert EirpMask.of({0: {0: 1}}, bandwidth_khz=40).scale_db(1000) == pytest.approx(
        13.979, abs=5e-4
    )


def test_a_pointing_mask_takes_the_nearest_pointing_across_north():
    mask = PointingMask.of({0: {(5, 30): {-10: 0, 30: 8}, (300, 30): {0: -20}, (180, 88): {0: -7}}})
    found = mask.eirp_db(0.0, np.array([350.0, 320, 0]), np.array([30.0, 30, 80]), 5.0)
    assert found.tolist() == [3, -20, -7]


def test_the_elevation_example_of_b3_3_jumps_at_north():
    table = ElevationTable(
        (-30.0, 0.0), (Curve((0, 90, 280, 370), (30, 40, 30, 40)), Curve.constant(20))
    )
    assert table.at(-16.0, np.array([359.999, 360, 45])) == pytest.approx([38.9, 30, 35], abs=0.02)
    assert table.at(-14.0, 45.0) == 20
