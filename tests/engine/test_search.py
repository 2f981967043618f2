"""The searches of D3, against geometries known in closed form."""

import dataclasses
import functools
import math

import numpy as np
import pytest

from reference_engine.examination.decision.histogram import to_db
from reference_engine.examination.editions import EDITION_3, EDITION_4
from reference_engine.examination.plain.downlink_search import worst_case
from reference_engine.examination.planning.stations import (
    latitude_range_deg,
    receive_gain_db,
    station_grid,
)
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.readings import Readings
from reference_engine.examination.search.common import WorstCase, shifted
from reference_engine.examination.search.downlink import DownlinkSearch, Victim
from reference_engine.examination.search.f672 import f672_db
from reference_engine.examination.search.inter_satellite import search_inter_satellite
from reference_engine.examination.search.pointing import nearest_pointing, place_on_orbit_km, rims
from reference_engine.examination.search.uplink import UplinkSearch
from reference_engine.filed.limits import article_22
from reference_engine.filed.masks import EirpMask, PfdMask, PointingMask
from reference_engine.filed.model import (
    DownlinkBand,
    Geometry,
    InterSatelliteBand,
    Orbit,
    Satellite,
    Station,
    UplinkBand,
)
from reference_engine.filed.operating import Curve, ElevationTable
from reference_engine.physics import antennas
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import Motion, nodal_period_s
from reference_engine.running.jobs import DownlinkSearchJob
from tests.engine.systems import parameters, search_uplink, walker

RE, RGEO = 6378.145, 42164.2
POLAR = Orbit(1200, 1200, 87.9)
BEAMS = {
    4: antennas.s672(4, 32.4, -20),
    1.5: antennas.s672(1.5, 41, -20),
    1.55: antennas.s672(1.55, 40.7, -10),
}


def spreading_db(km):
    return 10 * math.log10(4 * math.pi * (1000 * km) ** 2)


def downlink(masks, dish_m=0.6, orbits=(POLAR,), edition=EDITION_3, **others):
    limit = next(one for one in article_22() if one.dish_m == dish_m)
    fleet = tuple(Satellite(number, 1, orbit, 0.0, 0.0) for number, orbit in enumerate(orbits, 1))
    victim = Victim(antennas.s1428(dish_m, 10700), limit, 10700)
    band = DownlinkBand(0, 1, "", parameters(**others), tuple(masks))
    job = DownlinkSearchJob("fast", DownlinkSearch(fleet, band, (victim,), edition, 0.5))
    best = functools.reduce(job.merge, map(job.prepare(), range(job.parts)))[0]
    found = worst_case(job.search, victim, best)
    if best is None:
        return found, None, None
    station = geo.position_km(found.geometry.lat_deg, found.geometry.lon_deg)
    return (
        found,
        station,
        job.search.viewpoint(job.search.sources[-best.earliness[0]], best.lat_deg).position_km,
    )


def by_alpha(levels):
    return PfdMask.of({0: {alpha: {0: level} for alpha, level in levels.items()}})


def test_the_edge_of_the_zone_is_found_on_the_side_that_the_mask_favours():
    mask = by_alpha({-10: -140, -9.9: -200, 9.9: -200, 10: -141})
    found, station, satellite = downlink([mask], exclusion_deg=10, elevation_deg=20)
    gain_db = 29 - 25 - (20 * math.log10(0.6 * 10.7e9 / 299792458) + 7.7)
    assert found.single_entry_db == pytest.approx(-140 + gain_db, abs=0.1)
    assert geo.alpha(station, satellite).angle_deg == pytest.approx(-10, abs=0.1)
    assert geo.angle_between_deg(
        satellite - station, geo.gso_km(found.geometry.gso_lon_deg) - station
    ) == pytest.approx(10, abs=0.1)


def test_among_equal_levels_the_slowest_satellite_wins():
    found, station, satellite = downlink([by_alpha({0: -170})], elevation_deg=30)
    assert found.single_entry_db == pytest.approx(-170, abs=0.05)
    assert geo.station_angles_deg(station, satellite)[1] == pytest.approx(30, abs=1e-6)


def test_the_limit_that_depends_on_latitude_draws_the_station_north_or_south():
    found, _, _ = downlink([by_alpha({0: -170})], dish_m=3, elevation_deg=5, es_lat_max_deg=40)
    assert found.geometry.lat_deg < -63.6


def test_every_mask_and_every_orbit_is_searched():
    quiet, loud = by_alpha({0: -170}), PfdMask.of({0: {0: {0: -175}}, 80: {0: {0: -165}}})
    low = Orbit(1200, 1200, 30)
    found, _, _ = downlink([quiet, loud, loud], orbits=(POLAR, low, POLAR))
    assert (found.satellite, round(found.single_entry_db)) == (2, -165)
    assert found.satellite_lat_deg > 40


def test_edition_4_needs_the_arc_above_ten_degrees():
    mask = PfdMask.of(
        {lat: {-30: {0: level}, -29.9: {0: -220}} for lat, level in ((0, -150), (170, -140))}
    )
    for edition, low in ((EDITION_3, True), (EDITION_4, False)):
        found, station, _ = downlink([mask], edition=edition, elevation_deg=45)
        assert (
            geo.station_angles_deg(station, geo.gso_km(found.geometry.gso_lon_deg))[1] < 10
        ) == low


def test_a_system_that_never_operates_has_no_worst_case():
    assert (
        downlink([by_alpha({0: -170})], orbits=(Orbit(1200, 1200, 50, 1300),))[0].single_entry_db
        is None
    )


@pytest.mark.parametrize(
    "orbit", [Orbit(700, 700, 98), Orbit(39000, 1000, 63.4, 0, 270, 86164, 1.5, 0.0)]
)
def test_the_shift_keeps_the_satellite_where_the_search_had_it(orbit):
    satellite, timing = Satellite(1, 1, orbit, 133.0, 200.0), Timing(7.0, 10**6, 1, 3e-4)
    moved = shifted(WorstCase(Geometry(50.0, 4.0, -20.0), -160.0, 0, 47.0), (satellite,), timing)
    track = Motion.of([satellite], timing.run_s, 3e-4).positions_km(
        np.arange(0, nodal_period_s(orbit), 7)
    )[:, 0]
    lon_deg = geo.longitude_deg(track[np.abs(geo.latitude_deg(track) - 47).argmin()])
    assert geo.wrap_deg(np.array([moved.lon_deg, moved.gso_lon_deg]) - lon_deg) == pytest.approx(
        [4, -20]
    )


def grid_sum_db(pattern, chi_deg, distance_km=100):
    where = Geometry(chi_deg, 0.0, 0.0)
    sites = geo.position_km(*station_grid(where, pattern, distance_km))
    loss_db = geo.spreading_db(geo.norm(sites - geo.gso_km(0.0)))
    return to_db((10 ** ((receive_gain_db(where, pattern, sites) - loss_db) / 10)).sum())


@pytest.mark.parametrize(
    ("beam", "chi_deg", "table_10"),
    [
        (4, (0, 20, 42.552), (-133.54, -133.03, -131.37)),
        (1.5, (0, 30, 56.23), (-142.20, -141.31, -138.08)),
        (1.55, (0, 20, 40, 50.934), (-133.32, -132.92, -133.49, -133.64)),
    ],
)
def test_the_station_grid_reproduces_table_10(beam, chi_deg, table_10):
    """For 1.55° this needs the side lobes, which at -10 dB are inside the -15 dB contour."""
    assert f672_db(beam, np.array(chi_deg)) == pytest.approx(table_10, abs=0.005)
    assert [grid_sum_db(BEAMS[beam], chi) for chi in chi_deg] == pytest.approx(table_10, abs=0.03)


def test_the_sum_falls_with_the_square_of_the_spacing():
    assert [grid_sum_db(BEAMS[4], 0.0, km) for km in (50, 200, 400)] == pytest.approx(
        [-127.52, -139.56, -145.55], abs=0.006
    )


def test_the_main_lobe_alone_is_far_below_table_10_for_the_narrow_beam():
    parabola = antennas.Pattern(0.0, 1.55, (antennas.Segment(math.inf, 0.0, -12 / 1.55**2),))
    assert [grid_sum_db(parabola, chi) for chi in (0, 20, 40, 50.934)] == pytest.approx(
        [-141.91, -141.53, -140.19, -138.55], abs=0.006
    )


def off_axis_deg(lat_deg, orbit, exclusion_deg, elevation_deg):
    rules = Curve.constant(exclusion_deg), ElevationTable.constant(elevation_deg)
    return nearest_pointing(
        geo.position_km(lat_deg, 0.0)[None],
        geo.gso_km(0.0),
        orbit,
        *rules,
        geo.nearest_on_circle_rad,
    )[0][0]


def elevation_deg(lat_deg, radius_km):
    lat = math.radians(lat_deg)
    return math.degrees(math.atan2(math.cos(lat) - RE / radius_km, math.sin(lat)))


def test_the_least_off_axis_angle_in_the_cases_of_d3_2_3_2():
    equatorial = Orbit(8062, 8062, 0)
    assert off_axis_deg(20, POLAR, 8, 10) == 8  # Fig. 19
    assert off_axis_deg(65, POLAR, 8, 40) == pytest.approx(40 - elevation_deg(65, RGEO))  # Fig. 20
    assert off_axis_deg(30, equatorial, 5, 10) == pytest.approx(
        elevation_deg(30, RGEO) - elevation_deg(30, RE + 8062)
    )
    assert off_axis_deg(60, equatorial, 5, 10) == math.inf  # Fig. 18


@pytest.mark.parametrize(
    ("orbit", "lat_deg"),
    [(Orbit(8062, 8062, 80), 24), (Orbit(20000, 2500, 50, 2500, 270), 17), (POLAR, -31)],
)
def test_the_nearest_pointing_under_a_zone_in_x_is_on_its_edge(orbit, lat_deg):
    station, rules = geo.position_km(lat_deg, 0.0), (Curve.constant(9), ElevationTable.constant(5))
    (angle_deg,), (line,) = nearest_pointing(
        station[None], geo.gso_km(0.0), orbit, *rules, geo.nearest_on_circle_rad, zone_in_x=True
    )
    satellite = place_on_orbit_km(station, line, orbit)
    assert angle_deg < 9
    assert abs(geo.x_angle(station, satellite).angle_deg) == pytest.approx(9, abs=0.01)


def test_the_shell_and_the_latitudes_of_an_elliptical_orbit():
    orbit = Orbit(39360, 1006, 63.4, 20000, 270)
    (north_deg, north_km), (south_deg, south_km) = rims(orbit)
    assert (north_deg, north_km, south_km) == pytest.approx(
        (63.4, RE + 39360, RE + 20000), abs=0.002
    )
    track = Motion.of([Satellite(1, 1, orbit, 0, 0)], 1, case=3).positions_km(np.arange(43000.0))[
        :, 0
    ]
    assert south_deg == pytest.approx(
        geo.latitude_deg(track[geo.norm(track) > south_km]).min(), abs=0.01
    )
    near_deg = 20 + math.degrees(math.acos(RE / (RE + 1006)))
    assert latitude_range_deg(Orbit(39360, 1006, 20, 0, 90), 0.0) == pytest.approx((-90, near_deg))


EIRP = EirpMask.of({0: {0: 20, 40: -20}})
ONE_POLAR = walker(POLAR, 1, 1)


def uplink(stations, fleet=ONE_POLAR, edition=EDITION_3, f672="printed", step_deg=0.5, **others):
    band = UplinkBand(
        0,
        1,
        "",
        parameters(10, **{"elevation_deg": 5} | others),
        tuple(stations),
        (True,) * len(fleet),
    )
    search = UplinkSearch(
        fleet,
        band,
        BEAMS[4],
        14000,
        Timing(20.0, 10**5),
        edition,
        Readings(f672=f672),
        step_deg,
        2.0,
    )
    return search_uplink(search, "fast")


def test_typical_stations_are_worst_at_the_edge_of_coverage():
    found = uplink([Station(EIRP)], es_distance_km=200, es_density_km2=1e-4)
    assert dataclasses.astuple(found.geometry) == pytest.approx((0, 42.5517, 0), abs=5e-5)
    distance_km = math.sqrt(RE**2 + RGEO**2 - 2 * RE * RGEO * math.cos(math.radians(42.5517)))
    assert found.single_entry_db == pytest.approx(
        10 + 10 * math.log10(4) - spreading_db(distance_km)
    )


@pytest.mark.parametrize(("f672", "weight"), [("printed", 16), ("physical", 1)])
def test_the_factor_on_f672_moves_the_balance_between_geometry_and_power(f672, weight):
    """Under a minimum elevation of 65°, a station further out must point further off."""
    phi = np.radians(6.5673) * np.arange(14) / 13
    zenith_deg = np.degrees(np.arcsin(RGEO / RE * np.sin(phi)))
    chi_deg = zenith_deg - np.degrees(phi)
    score = weight * f672_db(4, chi_deg) - np.maximum(10, zenith_deg - 25)
    at = uplink(
        [Station(EIRP)], f672=f672, elevation_deg=65, es_distance_km=400, es_density_km2=1e-5
    ).geometry
    found_deg = geo.angle_between_deg(geo.position_km(at.lat_deg, at.lon_deg), geo.gso_km(0.0))
    assert found_deg == pytest.approx(chi_deg[score.argmax()], abs=1e-3)
    assert (found_deg > 35) == (f672 == "printed")


def test_a_lone_typical_station_is_worst_where_it_is_nearest():
    assert uplink([Station(EIRP)], es_distance_km=0).geometry == Geometry(0, 0, 0)


def test_a_specific_station_is_examined_wherever_it_is():
    loud = EirpMask.of({0: {0: 26, 40: -14}})
    for lat_deg in (52.0, 77.0):  # beyond φ_BS, and beyond the edge of coverage
        assert uplink([Station(loud, site_deg=(lat_deg, 170.0))]).geometry.lat_deg == lat_deg
    found = uplink([Station(EIRP, site_deg=(5.0, 0.0)), Station(loud, site_deg=(52.0, 170.0))])
    assert (found.geometry.lat_deg, found.geometry.lon_deg) == (52, 170)


def test_a_repeating_track_puts_the_gso_satellite_where_alpha_is_least():
    ring = (Satellite(1, 1, Orbit(8062, 8062, 0, repeat_s=86164), 0.0, 0.0),)
    found = uplink([Station(EIRP, site_deg=(30.0, 100.0))], ring)
    station = geo.position_km(30.0, 100.0)
    seen = geo.position_km(0.0, np.arange(0, 200, 0.01), RE + 8062)
    alpha_deg = np.abs(
        geo.alpha(station, seen[geo.station_angles_deg(station, seen)[1] >= 5]).angle_deg
    )
    loss_db = geo.spreading_db(geo.norm(station - geo.gso_km(found.geometry.gso_lon_deg)))
    assert found.single_entry_db + loss_db == pytest.approx(20 - max(10, alpha_deg.min()), abs=0.05)


def test_edition_4_puts_the_gso_satellite_where_a_repeating_track_dwells():
    figure_of_eight = Orbit(RGEO - RE, RGEO - RE, 12, repeat_s=86164, precession_deg_s=0.0)
    fleet = (
        Satellite(1, 1, Orbit(8062, 8062, 45, repeat_s=86164), 0, 0),
        Satellite(2, 1, figure_of_eight, 70.0, 0.0),
    )
    rules = {"es_distance_km": 500, "es_density_km2": 4e-6}
    assert uplink([Station(EIRP)], fleet, EDITION_4, **rules).geometry.gso_lon_deg == pytest.approx(
        70, abs=0.01
    )
    assert uplink([Station(EIRP)], fleet, EDITION_3, **rules).geometry.gso_lon_deg == 0


def test_the_pointing_search_ignores_pointings_inside_the_zone():
    around = {(azimuth, 80): {0: -5 - azimuth / 90} for azimuth in (0, 90, 180, 270)}
    mask = PointingMask.of({0: {(0, 90): {0: 30}, **around}})
    found = uplink([Station(mask, site_deg=(0.0, 0.0))], edition=EDITION_4, step_deg=10.0)
    distance_km = geo.norm(geo.position_km(0.0, 0.0) - geo.gso_km(found.geometry.gso_lon_deg))
    assert found.single_entry_db == pytest.approx(-5 - spreading_db(distance_km))


def inter_satellite(orbit, mask):
    return search_inter_satellite(
        walker(orbit, 1, 1), InterSatelliteBand(0, 1, "", (mask,)), BEAMS[4], 11000
    )


def test_between_satellites_the_beam_or_the_limb_is_worst():
    radius_km, phi = RE + 1200, math.radians(6.5673)
    in_beam_km = RGEO * math.cos(phi) - math.sqrt(radius_km**2 - (RGEO * math.sin(phi)) ** 2)
    assert inter_satellite(POLAR, EirpMask.of({0: {0: 0}})).single_entry_db == pytest.approx(
        -spreading_db(in_beam_km), abs=1e-4
    )
    past_limb_km = math.sqrt(RGEO**2 - RE**2) + math.sqrt(radius_km**2 - RE**2)
    gain_db = -3 * ((math.degrees(math.asin(RE / RGEO)) - 6.5673) / 2) ** 2
    found = inter_satellite(POLAR, EirpMask.of({0: {80: 0, 100: -30}}))
    assert found.single_entry_db == pytest.approx(gain_db - spreading_db(past_limb_km), abs=1e-3)
    at = found.geometry
    assert geo.angle_between_deg(
        geo.position_km(at.lat_deg, at.lon_deg), geo.gso_km(at.gso_lon_deg)
    ) == pytest.approx(42.5517, abs=1e-4)


def test_between_satellites_an_equatorial_system_has_a_fixed_geometry():
    found = inter_satellite(Orbit(8062, 8062, 0), EIRP)
    assert (*dataclasses.astuple(found.geometry), found.satellite) == pytest.approx(
        (0, 42.5517, 0, None), abs=5e-5
    )


def test_a_typical_station_that_stands_alone_is_also_ranked_as_printed():
    """The mask is 0.2 dB higher north of 35°, where the path loses over 0.3 dB more."""
    mask = EirpMask.of({30: {0: 20, 40: -20}, 40: {0: 20.2, 40: -19.8}})
    worst = uplink([Station(mask)], es_distance_km=0)
    near, far = worst.geometry, worst.rivals[0].geometry
    assert near.lat_deg == pytest.approx(0, abs=1e-6) and 35 < far.lat_deg < 41
    distance_km = geo.norm(geo.position_km(far.lat_deg, far.lon_deg) - geo.gso_km(far.gso_lon_deg))
    assert worst.rivals[0].single_entry_db == pytest.approx(
        10.2 - 10 * math.log10(4e6 * math.pi * distance_km**2), abs=0.01
    )
    assert uplink([Station(EIRP)], es_distance_km=0).rivals == ()


@pytest.mark.parametrize("sites", [[None], [(10.0 * k - 45, 31.0 * k) for k in range(10)]])
def test_an_uplink_search_finds_the_same_in_however_many_parts(sites):
    fleet = walker(Orbit(8062, 8062, 50, repeat_s=30_000), 2, 3)
    stations = tuple(Station(EIRP, "", 2.0, site) for site in sites)
    rules = parameters(12, 15, es_distance_km=900, es_density_km2=1e-6)
    band = UplinkBand(0, 1, "", rules, stations, (True,) * 6)
    whole, cut = (
        UplinkSearch(fleet, band, BEAMS[4], 14000, Timing(40.0, 750), EDITION_4, step_deg=2.0)
        for _ in range(2)
    )
    (steps,) = whole.spans
    cut.__dict__["spans"] = [steps[first : first + 100] for first in steps[::100]]
    assert search_uplink(cut, "fast") == search_uplink(whole, "fast")


def test_a_station_beyond_the_edge_of_coverage_displaces_no_other():
    """At 73° the arc is never 10° high, so that station is searched only as a last resort."""
    fleet, loud = walker(Orbit(8062, 8062, 70, repeat_s=30_000), 2, 3), {0: {0: 29, 40: -11}}
    covered, arctic = (
        Station(EIRP, "", 2.0, (20.0, 0.0)),
        Station(EirpMask.of(loud), "", 2.0, (73.0, 90.0)),
    )
    alone, both = uplink([covered], fleet), uplink([arctic, covered], fleet)
    assert both.geometry == alone.geometry
    assert both.rivals[-1].geometry.lat_deg == 73 and "beyond the edge" in both.rivals[-1].ranking
    assert both.rivals[-1].single_entry_db > both.single_entry_db
