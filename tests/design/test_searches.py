"""The two searches, against invented margins."""

import math

from hypothesis import given
from hypothesis import strategies as st

from reference_engine.design.solving import highest_power, least_restrictive
from reference_engine.design.standing import Standing, trial_of
from schemas.results import RunName
from tests.reports.helper import stored

NAME = RunName.model_validate(stored("examination")["runs"][0])


def run(margin_db, *masks, **more):
    return Standing(NAME.model_copy(update={"mask_ids": masks or (1,)}), margin_db, **more)


def search(margins_db, probes, keep_db=0.0):
    """None stands for a value at which the system is silent."""
    made = []

    def attempt(value):
        margin_db = margins_db[int(value)]
        standing = run(800.0, doubt="Silent.", empty=True) if margin_db is None else run(margin_db)
        made.append(trial_of(value, [standing], keep_db, {}))
        return made[-1]

    return least_restrictive(
        [*map(float, range(len(margins_db)))], probes, keep_db, {}, attempt
    ), made


MARGINS = st.lists(st.none() | st.integers(-30, 15).map(lambda n: n / 10), min_size=1, max_size=40)


@given(MARGINS, st.sampled_from([0.0, 0.5]))
def test_any_value_returned_was_examined_and_its_neighbour_fails(margins_db, keep_db):
    passing = [n for n, db in enumerate(margins_db) if db is not None and db >= keep_db]
    found, made = search(margins_db, range(0, len(margins_db), 7), keep_db)
    values = [trial.value for trial in made]
    assert len(set(values)) == len(values)
    if found:
        assert found in made and found.value == min(set(values) & set(passing))
        assert found.value == 0 or found.value - 1 in values
    else:
        assert not set(values) & set(passing)
    every, _ = search(margins_db, range(len(margins_db)), keep_db)
    assert (every and every.value) == min(passing, default=None)


def test_a_narrow_pass_between_failure_and_silence_is_found():
    found, made = search([n - 26.5 for n in range(29)] + [None] * 32, range(0, 61, 20))
    assert found.value == 27 and len(made) < 12


def test_a_plateau_far_below_the_limit_is_not_searched_further():
    found, made = search([-2.7, -2.6, -2.8] * 20 + [-2.7], range(0, 61, 20))
    assert found is None and len(made) == 4


def power(standings_at, groups, keep_db=0.0, bounds_db=(-100, 100)):
    made = []

    def attempt(shifts_db):
        standings = standings_at(shifts_db)
        made.append(trial_of(min(shifts_db.values()), standings, keep_db, shifts_db))
        return made[-1], standings

    start = attempt({mask: 0.0 for group in groups for mask in group})
    found = highest_power(groups, keep_db, bounds_db, start, attempt)
    assert found is None or (found in made and found.outcome == "pass")
    return found and [one.shift_db for one in found.masks]


def apart(shifts_db):
    return [run(round(db - shifts_db[mask], 1), mask) for mask, db in ((1, -3.2), (2, 6.5), (3, 1))]


def test_each_mask_takes_what_its_runs_can_spare():
    assert power(apart, [[1], [2], [3]]) == [-3.2, 6.5, 1]
    assert power(apart, [[1], [2, 3]], keep_db=0.5) == [-3.7, 0.5, 0.5]
    assert power(apart, [[1], [2], [3]], bounds_db=(-9, 0)) == [-3.2, 0, 0]
    assert power(apart, [[1], [2], [3]], bounds_db=(-3, 9)) is None


def test_masks_that_add_in_one_run_end_within_its_limit():
    def shared(shifts_db):
        sum_db = 10 * math.log10(10 ** (shifts_db[1] / 10) + 10 ** (shifts_db[2] / 10))
        return [run(math.floor(-10 * sum_db) / 10, 1, 2), run(round(-10 - shifts_db[2], 1), 2)]

    first, second = power(shared, [[1], [2]])
    assert second == -10 and -0.7 <= first <= 10 * math.log10(0.9)


def one_sum(*shares):
    def standings_at(shifts_db):
        total = sum(share * 10 ** (shifts_db[n] / 10) for n, share in enumerate(shares, 1))
        return [run(math.floor(-100 * math.log10(total)) / 10, *range(1, len(shares) + 1))]

    return standings_at


def test_a_mask_that_shares_a_run_and_is_not_the_cause_goes_back():
    """5 is 6.99 dB, and leaves room for 0.002 more once it is 7 dB down."""
    assert power(one_sum(1e-4, 5, 1e-3), [[1], [2], [3]], bounds_db=(-99, 0)) == [0, -7, 0]
    assert power(one_sum(5, 1e-4), [[1], [2]], bounds_db=(-99, -2)) == [-7, -2]
    loud, quiet = power(one_sum(4.9, 0.03), [[1], [2]])  # 0.022 is left, which is 1.3 dB down
    assert loud == -7 and -5 < quiet <= -1.3


def test_a_pass_that_is_in_doubt_or_silent_is_never_returned():
    def narrow(shifts_db):
        margin_db = round(2 - shifts_db[1], 1)
        return [run(margin_db, doubt="Narrow." * (0 <= margin_db < 0.5))]

    assert power(narrow, [[1]]) == [1.4]
    assert power(lambda shifts: [run(round(-shifts[1], 1), doubt="Always.")], [[1]]) is None
    assert (
        power(lambda _: [run(1.0), run(800.0, 2, doubt="Silent.", empty=True)], [[1], [2]]) is None
    )
