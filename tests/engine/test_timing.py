"""Unless a test names its source, figures were worked out apart from the engine, by D4."""

from decimal import Decimal

import pytest

from reference_engine.examination.planning.timing import (
    Windows,
    beam_crossing,
    minimum_steps,
    plan_timing,
    plan_windows,
)
from reference_engine.examination.readings import Readings
from reference_engine.filed.model import Orbit
from reference_engine.physics.antennas import s1428
from reference_engine.physics.orbits import nodal_period_s

POLAR = Orbit(1200, 1200, 87.9)


def test_the_step_and_count_of_the_bureaus_software():
    """As the SHARC-Orbit project quotes them from the Bureau's result file."""
    beam = s1428(1, 17800.02).beamwidth_deg
    timing = plan_timing(
        [POLAR], 18 * 43, "down", beam, Decimal("99.971"), Readings(run_period="anomalistic")
    )
    assert (timing.step_s, timing.steps) == (4.256, 23_811_330)
    assert plan_timing([POLAR], 18 * 43, "down", beam).steps == 23_824_941


def test_a_drifting_run_before_it_is_reduced():
    timing = plan_timing([POLAR], 720, "down", 1.4, reduce_long_runs=False)
    assert beam_crossing(POLAR, "down", 1.4).half_angle_deg == pytest.approx(0.110849, abs=5e-7)
    assert nodal_period_s(POLAR) == pytest.approx(6572.8238, abs=5e-5)
    assert (timing.step_s, timing.steps, timing.coarse_ratio) == (0.253, 337_500_213, 17)
    assert round(timing.run_s / 6572.8238) == 12_991
    assert timing.precession_deg_s == pytest.approx(-2.250319e-6, abs=5e-13)
    assert 27.476880 + timing.precession_deg_s * 6572.8238 == pytest.approx(
        360 * 991 / 12_991, abs=1e-6
    )


def test_the_corrected_precession_has_the_other_sign():
    corrected = Readings(artificial_precession="corrected")
    timing = plan_timing([POLAR], 1, "down", 1.4, None, corrected)
    assert timing.precession_deg_s == pytest.approx(2.250319e-6, abs=5e-13)


@pytest.mark.parametrize(("tracks", "steps"), [("kept", 84_476_522), ("reduced", 3_381_349)])
def test_the_reduction_of_a_long_run(tracks, steps):
    whole = plan_timing([POLAR], 625, "down", 0.56, reduce_long_runs=False)
    assert (whole.step_s, whole.steps) == (0.101, 2_113_585_858)
    timing = plan_timing([POLAR], 625, "down", 0.56, None, Readings(long_run_tracks=tracks))
    assert (timing.step_s, timing.steps, timing.coarse_ratio) == (2.527, steps, 1)


def test_the_coarse_ratio_survives_a_reduction_by_itself():
    assert plan_timing([POLAR], 10_000, "down", 24 / 49.5).coarse_ratio == 1
    assert plan_timing([POLAR], 9, "down", 24 / 49.5).coarse_ratio == 16


def test_the_step_follows_the_beamwidth():
    beam = s1428(1.2, 10700.02).beamwidth_deg
    assert beam == pytest.approx(1.63438, abs=5e-6)
    assert [float(beam_crossing(POLAR, "down", b).step_s(16)) for b in (beam, 1.61762)] == [
        0.295,
        0.292,
    ]


def test_the_inter_satellite_step():
    assert beam_crossing(POLAR, "is", 4).half_angle_deg == pytest.approx(12.4886, abs=5e-5)
    timing = plan_timing([POLAR], 720, "is", 4)
    assert (timing.step_s, timing.coarse_ratio) == (28.472, 1)
    assert 2 * beam_crossing(Orbit(8062, 8062, 0), "is", 1.55).half_angle_deg == pytest.approx(
        5.60, abs=5e-3
    )


def test_an_equatorial_run_is_one_turn():
    timing = plan_timing([Orbit(8062, 8062, 0)], 20, "down", 1.4, Decimal("99.999"))
    assert timing.run_s <= 21603.355 < timing.run_s + timing.step_s
    assert timing.precession_deg_s == 0


def test_equatorial_orbits_at_two_heights_need_more_than_one_turn():
    assert plan_timing([Orbit(8062, 8062, 0), Orbit(7000, 7000, 0)], 20, "down", 1.4).run_s > 1e6


def test_the_fewest_steps_are_exact():
    assert [minimum_steps(p) for p in (Decimal("99.999"), Decimal("99.971"), None)] == [
        10**6,
        34483,
        0,
    ]


def test_a_repeating_run():
    orbit = Orbit(1200, 1200, 87.9, repeat_s=1000.0)
    assert plan_timing([orbit], 1, "down", 1.4).steps == 16_000_000 // 253
    assert plan_timing([orbit], 1, "down", 1.4, Decimal("99.9993")).steps == 362_000_000 // 253


def test_a_step_that_divides_the_repeat_period_is_lengthened():
    timing = plan_timing([Orbit(1200, 1200, 87.9, repeat_s=253.0)], 1, "down", 1.4)
    assert (timing.step_s, timing.steps) == (0.253253, 16_000_000 // 1001)


def test_an_elliptical_orbit_is_sized_at_its_lowest_operating_height():
    for operating_km, as_circular_km in ((20000, 20000), (500, 1006)):
        elliptical, circular = (
            Orbit(39360, 1006, 63.4, operating_km, 270),
            Orbit(as_circular_km, as_circular_km, 63.4),
        )
        assert beam_crossing(elliptical, "down", 2) == pytest.approx(
            beam_crossing(circular, "down", 2)
        )
    low = Orbit(20182, 20182, 55, 20000)
    assert beam_crossing(low, "down", 2) == beam_crossing(Orbit(20182, 20182, 55), "down", 2)


def test_mixed_shells_take_the_least_step_and_the_longest_run():
    shells = [Orbit(700, 700, 140), Orbit(690, 690, 10)]
    first, second = (plan_timing([one], 1, "down", 6) for one in shells)
    both = plan_timing(shells, 1, "down", 6)
    assert first.step_s < second.step_s and first.run_s < second.run_s  # the higher shell is faster
    assert (both.step_s, both.precession_deg_s) == (first.step_s, second.precession_deg_s)
    assert both.run_s == pytest.approx(second.run_s, abs=second.step_s)


def test_the_windows_of_d5_1_3():
    windows = plan_windows(400, 0.253, 10**6, [POLAR], 720)
    assert windows == Windows(length=1581, slide=4, sets=396, repeats=633)
    assert windows.total_steps == 1_002_353
    assert plan_windows(0.1, 0.253, 1000, [POLAR], 720).sets == 1
