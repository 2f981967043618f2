import math

import pytest
from pydantic import ValidationError

from tests.sharing.studies import assess


def test_each_direction_agrees_with_the_same_sum_in_watts():
    result = assess(
        "bo1597",
        frequency_mhz=2631,
        into_gso__satellites=3,
        into_non_gso={"pfd_dbw_m2_hz": -183, "gain_dbi": -2, "noise_temperature_k": 240},
    )
    area_m2 = (299.792458 / 2631) ** 2 / (4 * math.pi)
    rise_k = 3 * 1e-19 * 10**0.5 * area_m2 / 1.380649e-23
    assert result.into_gso.delta_t_over_t_percent == pytest.approx(100 * rise_k / 150)
    rise_k = 10**-18.3 * 10**-0.2 * area_m2 / 1.380649e-23
    assert result.into_non_gso.delta_t_over_t_percent == pytest.approx(100 * rise_k / 240)


def test_template_gives_the_separately_worked_example():
    result = assess("bo1597")
    assert result.aperture_db_m2 == pytest.approx(-29.896, abs=5e-4)
    assert result.into_gso.i0_dbw_hz == pytest.approx(-214.896, abs=5e-4)
    assert result.into_gso.n0_dbw_hz == pytest.approx(-206.838, abs=5e-4)
    assert result.into_gso.delta_t_over_t_percent == pytest.approx(15.64, abs=5e-3)
    assert result.verdict is None
    assert "derived" in result.warnings[0]


@pytest.mark.parametrize("quiet", ["into_gso", "into_non_gso"])
@pytest.mark.parametrize(("threshold", "verdict"), [(15.6, "fail"), (15.7, "pass")])
def test_either_direction_can_exceed_the_threshold(quiet, threshold, verdict):
    changes = {f"{quiet}__pfd_dbw_m2_hz": -220, "threshold_percent": threshold}
    assert assess("bo1597", **changes).verdict == verdict


def test_one_direction_is_flagged_and_none_is_refused():
    assert "one direction" in assess("bo1597", into_gso=None).warnings[1]
    with pytest.raises(ValidationError, match="or both"):
        assess("bo1597", into_gso=None, into_non_gso=None)
