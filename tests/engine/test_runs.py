import dataclasses

from reference_engine.examination.editions import EDITION_3, EDITION_4
from reference_engine.examination.planning.runs import Selection, plan_runs
from reference_engine.examination.planning.stations import narrowest_beam_deg
from reference_engine.filed.limits import article_22
from reference_engine.filed.masks import EirpMask, PfdMask
from reference_engine.filed.model import DownlinkBand, Filing, InterSatelliteBand, Orbit, Station
from reference_engine.filed.operating import Curve
from tests.engine.systems import parameters, walker

FLEET = walker(Orbit(1200, 1200, 87.9), 2, 1)


def band(low, high, mask=None, **others):
    mask = mask or PfdMask.of({0: {0: {0: -160}}}, low_mhz=low, high_mhz=high)
    return DownlinkBand(low, high, "", parameters(**others), (mask, mask))


def planned(*bands, edition=EDITION_3):
    return plan_runs(Filing(1, "TEST", FLEET, bands), article_22(), edition)


def test_a_limit_that_comes_up_again_is_run_at_its_lowest_frequency_only():
    runs = planned(band(10700, 12750))
    assert [(r.limit.table, r.frequency_mhz) for r in runs] == [("22-1A", 10700.02)] * 4 + [
        ("22-1D", 11700.02)
    ] * 8
    assert (runs[0].ranges_mhz, runs[-1].ranges_mhz) == (((10700, 12750),), ((11700, 12750),))


def test_a_band_that_only_touches_a_limit_has_no_run():
    assert planned(band(18600, 19700)) == ()


def test_each_mask_and_each_parameter_set_has_its_own_runs():
    wide = PfdMask.of({0: {0: {0: -160}}}, low_mhz=10700, high_mhz=11700)
    bands = (
        band(10800, 10900, wide),
        band(10900, 11000, wide, max_co_freq=2),
        band(11000, 11100, wide),
        band(11200, 11300),
    )
    runs = [run for run in planned(*bands) if run.limit.dish_m == 3]
    assert [(run.frequency_mhz, run.ranges_mhz) for run in runs] == [
        (10700.02, ((10800, 10900), (11000, 11100))),
        (10700.02, ((10900, 11000),)),
        (11200.02, ((11200, 11300),)),
    ]


def test_no_other_mask_raises_the_frequency_of_a_run():
    """D2.1: max(fmin of the mask, fmin of the limit) + RefBW/2."""
    wide, twin, narrow = (
        PfdMask.of({0: {0: {0: level}}}, low_mhz=low_mhz, high_mhz=18600)
        for level, low_mhz in ((-150, 17900), (-170, 17900), (-180, 18300))
    )
    upper = band(18400, 18600, wide)
    mixed = dataclasses.replace(upper, masks=(narrow, wide))
    for bands in ([upper], [band(18000, 18100, twin), upper], [mixed]):
        runs = [run for run in planned(*bands) if run.limit.bandwidth_khz == 40]
        assert {run.frequency_mhz for run in runs} == {17900.02}


def test_both_bandwidths_are_run_and_share_their_work():
    narrow, wide = planned(band(19700, 20200))[:2]
    assert (narrow.frequency_mhz, wide.frequency_mhz, wide.limit.bandwidth_khz) == (
        19700.02,
        19700.5,
        1000,
    )
    assert wide.leader is narrow


def test_a_provisional_limit_does_not_stand_for_an_attested_one():
    runs = planned(InterSatelliteBand(17300, 18600, "", (EirpMask.of({0: {0: 1}}),) * len(FLEET)))
    assert [(run.ranges_mhz, run.limit.provisional) for run in runs] == [
        (((17300, 17700),), True),
        (((17800, 18400),), False),
    ]


def test_a_direction_without_masks_has_no_runs():
    assert planned(InterSatelliteBand(10700, 11700, "", (None, None))) == ()


def test_selection():
    runs = planned(band(10700, 12750), band(17800, 18600))

    def count(**wanted):
        return sum(map(Selection(**wanted).keeps, runs))

    assert (count(), count(frequencies_mhz=[11000]), count(frequencies_mhz=[12000])) == (18, 4, 12)
    assert (
        count(dishes_m=[3]),
        count(tables=["22-1b"], bandwidths_khz=[1000]),
        count(directions=["up"]),
    ) == (2, 3, 0)


def test_only_edition_4_applies_a_separation_and_only_without_track_duration():
    apart = band(19700, 20200, min_angle_at_es_deg=4)
    tracked = dataclasses.replace(
        apart, parameters=parameters(min_angle_at_es_deg=4, min_duration_s=Curve((0, 50), (0, 9)))
    )
    cases = (apart, EDITION_3), (apart, EDITION_4), (tracked, EDITION_4)
    assert [planned(b, edition=e)[0].band.parameters.min_angle_at_es_deg for b, e in cases] == [
        0,
        4,
        0,
    ]


def test_a_stations_beamwidth_is_the_filed_one_or_that_of_its_mask_if_narrower():
    mask = EirpMask.of({0: {0: 10, 1: 8, 2: 4, 180: -20}, 40: {0: 10, 4: 4}})
    assert narrowest_beam_deg([Station(mask)]) == 2.5
    assert narrowest_beam_deg([Station(mask, beamwidth_deg=3.0)]) == 2.5
    assert narrowest_beam_deg([Station(mask, beamwidth_deg=2.0)]) == 2
