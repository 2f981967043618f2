"""Which runs favour some longitudes, although no station keeping is filed."""

import dataclasses

import numpy as np
import pytest

from reference_engine.examination.planning.runs import plan_runs
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.readings import Readings
from reference_engine.filed.limits import article_22
from reference_engine.filed.masks import PfdMask
from reference_engine.filed.model import DownlinkBand, Filing, Geometry, Orbit, Satellite
from reference_engine.physics.orbits import Motion
from reference_engine.running.stages import Method, Order
from reference_engine.survey.confirming import Shortlist
from reference_engine.survey.estimating import spread
from reference_engine.survey.estimating.estimator import estimator_of
from reference_engine.survey.estimating.family import families, family_of
from tests.engine import systems

MASK = PfdMask.of({0: {0: {0: -160}}}, low_mhz=10700)
LOW = systems.walker(Orbit(1200, 1200, 70), 3, 5)


def orders_of(fleet, band_mhz=(10700, 11700)):
    band = DownlinkBand(*band_mhz, "", systems.parameters(5, 10), (MASK,) * len(fleet))
    runs = plan_runs(Filing(1, "", tuple(fleet), (band,)), article_22())
    return [Order(run, run.timing(Readings())) for run in runs]


def is_fixed(order):
    return family_of([order], Method(), timing_given=False).fixed_tracks


def nodes_deg(order):
    """Where the run's first satellite crosses the equator northward, by propagating it."""
    timing = order.timing
    motion = Motion.of(order.run.filing.satellites[:1], timing.run_s, timing.precession_deg_s)
    (day_s,) = 2 * np.pi / (motion.mean_rate + motion.perigee_rate)
    x, y, _ = motion.positions_km(np.arange(0, timing.run_s, day_s))[:, 0].T
    return np.degrees(np.arctan2(y, x))


@pytest.mark.parametrize(
    "orbit",
    [
        Orbit(35790, 35790, 30),
        Orbit(46340, 25240, 63.4349, 25240, 270),
        Orbit(39350, 1010, 63.4349, 12000, 270),
        Orbit(20182, 20182, 55),
    ],
    ids=["geosynchronous", "Tundra", "Molniya", "12 hours"],
)
def test_a_resonant_orbit_is_fixed_if_its_passes_leave_longitudes_out(orbit):
    seen = set()
    for rise_km in range(-6, 7):
        heights = {"apogee_km": orbit.apogee_km + rise_km, "perigee_km": orbit.perigee_km + rise_km}
        order = orders_of([Satellite(1, 1, dataclasses.replace(orbit, **heights), 20, 0)])[0]
        counts = np.histogram(nodes_deg(order), 36, (-180, 180))[0]
        if counts.min() < 0.5 * counts.mean():
            seen.add(is_fixed(order))
    assert seen == {True}


def test_drifting_tracks_and_a_ring_are_alike_at_every_longitude():
    for fleet in (LOW, systems.walker(Orbit(8062, 8062, 0), 1, 6)):
        assert len(families(orders_of(fleet), Method(), timing_given=False)) == 1
        assert not any(map(is_fixed, orders_of(fleet)))


def test_one_resonant_shell_is_enough_and_each_timing_has_its_own_tracks():
    orders = orders_of([*LOW, Satellite(9, 1, Orbit(35786, 35786, 30), 20, 0)])[:2]
    # In a year it drifts by a few degrees, while the low shell is everywhere.
    orders = [Order(one.run, Timing(1.0 + k, 30_000_000)) for k, one in enumerate(orders)]
    assert all(map(is_fixed, orders))
    assert len(families(orders, Method(), timing_given=False)) == 2


def test_a_ripple_of_a_few_beams_is_followed_or_else_doubted(monkeypatch):
    """These passes are even over 2°, and leave no gap that a peak could hide in."""
    orbit = Orbit(14165.27635528529, 14165.27635528529, 64.39810717600817)
    order = orders_of(systems.walker(orbit, 2, 3), (18400, 18600))[0]
    family = family_of([order], Method(), timing_given=False)
    assert family.fixed_tracks
    places = [Geometry(0, lon_deg, lon_deg) for lon_deg in np.arange(0, 1.5, 0.15).tolist()]
    samples = [one for (one,) in estimator_of(family).samples(places, 8)]
    share = np.mean([one.share_above[one.power > 10**-17.5].max() for one in samples])
    levels_db = [10 * np.log10(one.power[one.share_above >= share].max()) for one in samples]
    assert max(levels_db) - np.mean(levels_db) > 0.5

    monkeypatch.setattr(spread, "MOST_PASSES", 100)  # as for a large fleet
    run = order.run
    unlisted = spread.spread_of.__wrapped__(
        run.filing.satellites, run.band, order.timing, run.pattern.beamwidth_deg
    )
    assert not unlisted.fixed and 0.5 < unlisted.ripple_db < 2
    assert Shortlist({places[0]: 0.55}, 1, 1, {places[0]: 0.5}, unlisted.ripple_db).is_narrow
