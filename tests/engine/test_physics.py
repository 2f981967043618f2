"""Results against link budgets worked by hand, and against symmetries, on both paths."""

import dataclasses
import math

import numpy as np
import pytest

from reference_engine.examination.editions import EDITION_3, EDITION_4
from reference_engine.examination.peak import contributors
from reference_engine.examination.planning.timing import Timing, Windows
from reference_engine.examination.simulation import Simulation
from reference_engine.filed.masks import EirpMask, PfdMask
from reference_engine.filed.model import (
    DownlinkBand,
    Geometry,
    InterSatelliteBand,
    Orbit,
    Satellite,
    Station,
    UplinkBand,
)
from reference_engine.filed.operating import Curve
from reference_engine.physics import antennas
from reference_engine.running.jobs import SimulationJob, simulator
from tests.engine import systems
from tests.engine.systems import parameters, walker

pytestmark = pytest.mark.parametrize("path", ["plain", "fast"])

RE, RGEO, HEIGHT = 6378.145, 42164.2, 1200.0
OVERHEAD = Geometry(0.0, 0.0, 0.0)
DISH, BEAM = antennas.s1428(1.2, 11000), antennas.s672(4, 32.4, -20)
DISH_PEAK_DBI = 20 * math.log10(1.2 * 11e9 / 299792458) + 7.7
PFD = PfdMask.of({0: {-40: {0: -150}, 0: {0: -170}, 40: {0: -130}}})  # by α alone
EIRP = EirpMask.of({0: {0: 20, 40: -20, 180: -34}})


def at_zenith_angle(angle_deg, orb_id=1):
    """At t = 0, so far north (or, if negative, south) of the zenith of latitude 0, longitude 0."""
    z = math.radians(angle_deg)
    lat = z - math.asin(RE / (RE + HEIGHT) * math.sin(z))
    return Satellite(orb_id, 1, Orbit(HEIGHT, HEIGHT, 90), 0.0, math.degrees(lat))


def spreading_db(km):
    return 10 * math.log10(4 * math.pi * (1000 * km) ** 2)


def total_db(*levels_db):
    return 10 * math.log10(sum(10 ** (level / 10) for level in levels_db))


def first_step(path, fleet, band, pattern, where=OVERHEAD, edition=EDITION_3):
    simulation = Simulation(tuple(fleet), band, pattern, where, Timing(1.0, 1), edition=edition)
    peak = simulator(simulation, path)(simulation.chunk(0)).peak
    if peak:
        assert total_db(*(one.epfd_db for one in contributors(simulation, peak))) == pytest.approx(
            peak.level_db
        )
    return peak and peak.level_db


def downlink(path, angles_deg, **others):
    fleet = [at_zenith_angle(angle, number) for number, angle in enumerate(angles_deg, 1)]
    return first_step(
        path, fleet, DownlinkBand(0, 1, "", parameters(**others), (PFD,) * len(fleet)), DISH
    )


def side_lobe_db(angle_deg):
    """One satellite due north or south: α is minus its zenith angle."""
    pfd = -170 + (angle_deg / 2 if angle_deg > 0 else -angle_deg)
    return pfd + 29 - 25 * math.log10(abs(angle_deg)) - DISH_PEAK_DBI


def test_one_satellite_on_the_downlink(path):
    assert downlink(path, [0]) == pytest.approx(-170)
    assert downlink(path, [20]) == pytest.approx(side_lobe_db(20))
    assert downlink(path, [-20]) == pytest.approx(side_lobe_db(-20))
    assert downlink(path, [-20], exclusion_deg=10, elevation_deg=71) is None


def test_the_gain_set_is_added_to_the_selection_and_nothing_counts_twice(path):
    rules = {"exclusion_deg": 15, "max_co_freq": 1}
    assert downlink(path, [10, -12, 25, -30], **rules) == pytest.approx(
        total_db(*map(side_lobe_db, [10, -12, -30]))
    )
    # At 3°, the satellite operates and is within 30 dB of the peak: it takes the only slot.
    assert downlink(path, [3, -16], exclusion_deg=2) == pytest.approx(side_lobe_db(3))


def test_the_exclusion_zone_of_a_plane(path):
    own = ((2, Curve((-10.0, 30.0), (20.0, 40.0))),)  # 25° at the equator
    found = downlink(path, [-30, -22], exclusion_deg=5, plane_min_exclude_deg=own)
    assert found == pytest.approx(total_db(side_lobe_db(-30), side_lobe_db(-22)))
    assert downlink(path, [-30, -22], exclusion_deg=5) == pytest.approx(side_lobe_db(-30))


def test_a_separation_at_the_station_removes_the_runner_up(path):
    found = downlink(path, [-30, -25, 20], max_co_freq=2, min_angle_at_es_deg=6)
    assert found == pytest.approx(total_db(side_lobe_db(-30), side_lobe_db(20)))


def test_a_satellite_below_its_operating_height_is_silent(path):
    for operating_km, expected in ((HEIGHT, pytest.approx(-170)), (HEIGHT + 0.01, None)):
        fleet = [Satellite(1, 1, Orbit(HEIGHT, HEIGHT, 90, operating_km), 0.0, 0.0)]
        assert (
            first_step(path, fleet, DownlinkBand(0, 1, "", parameters(), (PFD,)), DISH) == expected
        )


ONE_STATION = (Station(EIRP, site_deg=(0.0, 0.0)),)


def uplink(path, angles_deg, stations=ONE_STATION, edition=EDITION_3, **others):
    fleet = [at_zenith_angle(angle) for angle in angles_deg]
    band = UplinkBand(0, 1, "", parameters(**others), stations, (True,) * len(fleet))
    return first_step(path, fleet, band, BEAM, edition=edition)


def test_one_station_on_the_uplink(path):
    loss = spreading_db(RGEO - RE)
    assert uplink(path, [30, -12, 8], exclusion_deg=10) == pytest.approx(8 - loss)
    assert uplink(path, [30, -12, 8], exclusion_deg=10, max_co_freq=2) == pytest.approx(
        total_db(8, -10) - loss
    )
    # Stations 9000 km apart leave one in the beam, which stands for 9000² × 1e-7.
    typical = uplink(path, [-12], (Station(EIRP),), es_distance_km=9000, es_density_km2=1e-7)
    assert typical == pytest.approx(8 + 10 * math.log10(8.1) - loss)


def test_edition_4_takes_the_highest_uplink_and_edition_3_the_nearest(path):
    rising = (Station(EirpMask.of({0: {0: 0, 50: 5}}), site_deg=(0.0, 0.0)),)
    found = [
        uplink(path, [10, -30], rising, edition) + spreading_db(RGEO - RE)
        for edition in (EDITION_3, EDITION_4)
    ]
    assert found == pytest.approx([1, 3])


def test_the_caps_and_angles_of_edition_4(path):
    weaker = EirpMask.of({0: {0: 10, 40: -30}})
    pair = (Station(weaker, site_deg=(0.0, 0.0)), Station(EIRP, site_deg=(0.0, 0.0)))

    def level(**others):
        return uplink(path, [10, 14], pair, EDITION_4, **others) + spreading_db(RGEO - RE)

    assert level() == pytest.approx(total_db(10, 0))
    assert (
        level(max_co_freq_sat=1) == level(min_angle_at_sat_deg=1) == pytest.approx(total_db(10, -4))
    )
    assert level(max_co_freq=2) == pytest.approx(total_db(10, 6, 0, -4))
    assert level(max_co_freq=2, min_angle_at_es_deg=5) == pytest.approx(total_db(10, 0))


def test_one_satellite_between_satellites(path):
    band = InterSatelliteBand(0, 1, "", (EIRP,))
    assert first_step(path, [at_zenith_angle(0)], band, BEAM) == pytest.approx(
        -34 - spreading_db(RGEO - RE - HEIGHT)
    )
    over_pole, behind = (
        Satellite(1, 1, Orbit(HEIGHT, HEIGHT, 90), 0.0, phase) for phase in (90.0, 180.0)
    )
    off_axis = math.degrees(math.atan((RE + HEIGHT) / RGEO))
    expected = -20 - (90 - off_axis - 40) / 10 - spreading_db(math.hypot(RGEO, RE + HEIGHT)) - 20
    assert first_step(path, [over_pole], band, BEAM) == pytest.approx(expected)
    assert first_step(path, [behind], band, BEAM) is None


FLEET = walker(Orbit(HEIGHT, HEIGHT, 61), 9, 11)


def system(direction, seed=3, **others):
    rng = np.random.default_rng(seed)
    rules = parameters(**{"exclusion_deg": 7, "elevation_deg": 8, "max_co_freq": 2} | others)
    pfd, eirp = (
        systems.random_pfd_mask(rng, ["alpha_deltaLongitude"]),
        systems.random_eirp_mask(rng),
    )
    sites = tuple(Station(eirp, site_deg=site) for site in ((33.0, 20.0), (38.0, 27.0)))
    band = {
        "down": DownlinkBand(0, 1, "", rules, (pfd,) * len(FLEET)),
        "up": UplinkBand(0, 1, "", rules, sites, (True,) * len(FLEET)),
        "is": InterSatelliteBand(0, 1, "", (eirp,) * len(FLEET)),
    }[direction]
    return Simulation(
        FLEET,
        band,
        DISH if direction == "down" else BEAM,
        Geometry(35.0, 22.0, 40.0),
        Timing(13.0, 400),
    )


def with_masks(simulation, change):
    band = simulation.band
    if isinstance(band, UplinkBand):
        band = dataclasses.replace(
            band, stations=tuple(dataclasses.replace(s, mask=change(s.mask)) for s in band.stations)
        )
    else:
        band = dataclasses.replace(band, masks=(change(band.masks[0]),) * len(FLEET))
    return dataclasses.replace(simulation, band=band)


def histogram(path, simulation):
    found = simulator(simulation, path)(simulation.chunk(0)).histograms[0]
    assert len(found.bins) > 10
    return found


DIRECTIONS = pytest.mark.parametrize("direction", ["down", "up", "is"])


@DIRECTIONS
def test_three_db_more_power_moves_the_cdf_by_three_db(path, direction):
    def louder(mask):
        return dataclasses.replace(
            mask, rows=dataclasses.replace(mask.rows, levels_db=mask.rows.levels_db + 3)
        )

    before, after = (
        histogram(path, system(direction)),
        histogram(path, with_masks(system(direction), louder)),
    )
    assert (after.bins - 30).tolist() == before.bins.tolist()
    assert after.counts.tolist() == before.counts.tolist()


@pytest.mark.parametrize("direction", ["down", "up"])
def test_a_larger_max_co_freq_never_lowers_the_cdf(path, direction):
    levels = np.arange(-11000, -1000)
    above = np.array(
        [histogram(path, system(direction, max_co_freq=n)).steps_above(levels) for n in (1, 2, 5)]
    )
    assert (np.diff(above, axis=0) >= 0).all()
    assert (np.diff(above, axis=0) > 0).any(axis=1).all()


@DIRECTIONS
def test_mirroring_north_and_south_changes_nothing(path, direction):
    def mirror(mask):
        rows = [dict(zip(*mask.rows.row(r), strict=True)) for r in range(len(mask.rows.start) - 1)]
        scale = {"bandwidth_khz": mask.bandwidth_khz}
        if isinstance(mask, EirpMask):
            return EirpMask.of(dict(zip(-mask.latitudes_deg, rows, strict=True)), **scale)
        spans = zip(mask.latitudes_deg, mask.table_start, mask.table_start[1:], strict=False)
        return PfdMask.of(
            {-lat: {-mask.b_deg[r]: rows[r] for r in range(a, b)} for lat, a, b in spans}, **scale
        )

    north = system(direction)
    fleet = tuple(
        dataclasses.replace(s, node_deg=s.node_deg + 180, phase_deg=s.phase_deg + 180)
        for s in FLEET
    )
    south = dataclasses.replace(
        with_masks(north, mirror), satellites=fleet, geometry=Geometry(-35.0, 22.0, 40.0)
    )
    if direction == "up":
        sites = tuple(
            dataclasses.replace(s, site_deg=(-s.site_deg[0], s.site_deg[1]))
            for s in south.band.stations
        )
        south = dataclasses.replace(south, band=dataclasses.replace(south.band, stations=sites))
    assert histogram(path, south).cdf() == histogram(path, north).cdf()


def test_one_step_windows_equal_no_windows(path):
    forced = system("down")
    forced.__dict__["windows"] = Windows(length=1, slide=1, sets=1, repeats=400)
    expected = histogram(path, system("down")).cdf()
    assert histogram(path, forced).cdf() == expected
    assert histogram(path, system("down", min_duration_s=Curve.constant(13))).cdf() == expected


def test_a_duration_that_no_pass_lasts_leaves_only_the_gain_set(path):
    tracked = system("down", exclusion_deg=15, min_duration_s=Curve.constant(1500))
    gain_set_only = system("down", exclusion_deg=15, max_co_freq=0)
    first_set, expected = histogram(path, tracked), histogram(path, gain_set_only)
    assert (
        first_set.counts[0, np.isin(first_set.bins, expected.bins)].tolist()
        == expected.counts[0].tolist()
    )
    assert first_set.silent[0] == expected.silent[0]


@pytest.mark.parametrize("duration_s", [None, Curve.constant(130)])
def test_chunks_add_up_to_the_whole(path, duration_s):
    whole, cut = (system("down", min_duration_s=duration_s) for _ in range(2))
    whole, cut = (dataclasses.replace(one, timing=Timing(13.0, 397)) for one in (whole, cut))
    cut.__dict__["chunk_steps"] = 90
    job = SimulationJob(path, cut)
    parts = list(map(job.prepare(), range(job.parts)))
    assert len(parts) == 5
    assert np.array_equal(
        sum(parts[1:], parts[0]).histograms[0].counts, histogram(path, whole).counts
    )
