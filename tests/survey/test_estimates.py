"""Estimates against closed forms, and against the engine's own runs."""

import dataclasses
import math

import numpy as np
import pytest

from reference_engine.examination.decision.histogram import Histogram, to_db
from reference_engine.examination.decision.verdict import decide
from reference_engine.examination.editions import EDITION_3, EDITION_4
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.readings import Readings
from reference_engine.examination.simulation import Simulation
from reference_engine.filed.limits import article_22
from reference_engine.filed.masks import PfdMask
from reference_engine.filed.model import DownlinkBand, Geometry, Orbit
from reference_engine.physics.antennas import s1428
from reference_engine.running.execution import Runner, Threads
from reference_engine.running.jobs import SimulationJob
from reference_engine.running.stages import Method
from reference_engine.survey.estimating.estimator import estimator_of
from reference_engine.survey.estimating.family import Family
from reference_engine.survey.estimating.margins import Gauge, Sample
from tests.engine import systems

EARTH_KM = 6378.145


def estimate(simulation, effort, given=False):
    readings = Readings(gain_set="zone" if simulation.zone_counts else "printed")
    method = Method(simulation.edition, readings)
    family = Family(
        simulation.satellites,
        simulation.band,
        simulation.timing,
        given,
        (simulation.pattern,),
        (),
        method,
    )
    return next(estimator_of(family).samples([simulation.geometry], effort))[0]


def run(simulation):
    with Threads(1) as workers:
        return Runner(workers).run("", [SimulationJob("fast", simulation)])[0].value.histograms[0]


def level_db(sample, share):
    return float(to_db(sample.power[np.searchsorted(sample.share_above, share)]))


def random_simulation(seed):
    rng = np.random.default_rng(seed)
    if seed % 6 < 3:
        simulation = systems.random_downlink(rng, 60, min_angle_at_es_deg=20 * (seed % 6 == 1))
        return dataclasses.replace(simulation, zone_counts=seed % 6 == 2)
    if seed % 6 == 3:
        return systems.random_inter_satellite(rng, 60)
    simulation = systems.random_uplink(rng, (EDITION_3, EDITION_4)[seed % 2], 60)
    parameters = dataclasses.replace(
        simulation.band.parameters, max_co_freq_sat=None, min_angle_at_sat_deg=0
    )
    band = dataclasses.replace(simulation.band, parameters=parameters)
    return dataclasses.replace(simulation, band=band, edition=EDITION_4)  # whose masks may rise


@pytest.mark.parametrize("seed", range(24))
def test_at_the_steps_of_a_run_an_estimate_has_its_levels(seed):
    simulation = random_simulation(seed)
    histogram, sample = run(simulation), estimate(simulation, 64, given=True)
    levels_db = np.repeat(histogram.bins, histogram.counts[0])[::-1] / 10 + 0.05
    assert to_db(sample.power[sample.power > 0]) == pytest.approx(levels_db, abs=0.15)


def test_the_tail_is_as_heavy_as_the_time_that_satellites_spend_in_the_beam():
    """Over the equator a polar satellite is within ρ of a point for ρ²/2π of the time. So 3 dB
    below the peak is exceeded for 4e-8 of it here, which no scatter of instants would find."""
    orbit, dish = Orbit(1200, 1200, 90), s1428(10, 11000)
    fleet = systems.walker(orbit, 2, 3)
    band = DownlinkBand(0, 0, "", systems.parameters(), (PfdMask.of({0: {0: {0: -150}}}),) * 6)
    sample = estimate(Simulation(fleet, band, dish, Geometry(0, 10, 10), Timing(1, 10**9)), 8)
    for down_db in (3, 10, 20):
        off_axis = math.radians(math.sqrt(down_db / -dish.segments[0].square))
        share = 6 * (off_axis * 1200 / (EARTH_KM + 1200)) ** 2 / math.tau
        assert level_db(sample, share) == pytest.approx(-150 - down_db, abs=0.06 * down_db)


@pytest.mark.parametrize(
    ("orbit", "where"),
    [
        (Orbit(8034.05, 8034.05, 50, 0, 0, 86067, 1.0), Geometry(33, 21.5, 50)),
        (Orbit(39295.4, 1057.1, 63.4, 3000, 270, 86133, 0.5), Geometry(12, -70, -100)),
        (Orbit(8062, 8062, 0), Geometry(1, 0, 30)),
    ],
    ids=["repeating", "elliptical", "equatorial"],
)
def test_an_estimate_follows_a_long_run_into_its_tail(orbit, where):
    fleet = systems.walker(orbit, 3, 2)
    mask = PfdMask.of(
        {-20: {-40: {0: -152}, 0: {-50: -163, 50: -158}, 30: {0: -149}}, 25: {0: {0: -156}}}
    )
    band = DownlinkBand(0, 0, "", systems.parameters(5, 10, 2), (mask,) * 6)
    simulation = Simulation(fleet, band, s1428(0.6, 11000), where, Timing(3.1, 440_000))
    if orbit.repeat_s:  # A beam that no track crosses would have no tail to follow.
        family = Family(fleet, band, simulation.timing, False, (simulation.pattern,), (), Method())
        offset = where.gso_lon_deg - where.lon_deg
        lon_deg = estimator_of(family).tracks.in_line_lon_deg(where.lat_deg, where.lon_deg, offset)
        simulation = dataclasses.replace(
            simulation, geometry=Geometry(where.lat_deg, lon_deg, lon_deg + offset)
        )
    cdf, sample = np.array(run(simulation).cdf()), estimate(simulation, 48)
    assert cdf[-1, 0] > -164  # the main beam
    for percent in (10, 0.1, 0.01, 0.002):
        found_db = cdf[np.argmax(cdf[:, 1] < percent), 0] + 0.05
        assert level_db(sample, percent / 100) == pytest.approx(found_db, abs=0.4)


@pytest.mark.parametrize("reading", ["points", "curve"])
def test_a_gauge_gives_the_margin_of_d7_before_its_rounding(reading):
    rng, readings = np.random.default_rng(3), Readings(limit=reading)
    for limit in list({one.curve: one for one in article_22()}.values())[::2]:
        levels_db, lat_deg = -190 + rng.exponential(rng.uniform(1, 5), 4999), rng.uniform(50, 70)
        scale_db = 10 * math.log10(limit.bandwidth_khz / 40)
        verdict = decide(Histogram.of(levels_db + scale_db), limit.points_at(lat_deg), readings)
        sample = Sample.of(10 ** (levels_db / 10), np.full(4999, 1 / 4999))
        assert 0 <= Gauge(limit, readings).margin_db(sample, lat_deg) - verdict.margin_db <= 0.1
