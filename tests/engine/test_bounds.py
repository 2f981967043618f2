"""The small bounds on which the fast path builds, each against samples of what it bounds."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.fast import arc, gain, patches, pointings, tables, zone
from reference_engine.examination.fast.jit import kernel
from reference_engine.examination.fast.maths import Range
from reference_engine.examination.fast.site import site_of
from reference_engine.examination.fast.track_cells import Ball
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
from reference_engine.filed.masks import PointingMask, sky_direction
from reference_engine.physics import geometry as geo
from tests.engine import systems

ROOT = Path(__file__).resolve().parents[2]


# Python cannot call a part of a kernel, so each gets a kernel of its own.
@kernel
def gain_range_dbi(pattern, low, high, planes):
    return gain.gain_range_dbi(pattern, low, high, planes)


@kernel
def pfd_range(masks, table, b, c):
    return tables.pfd_range(masks, table, b, c)


@kernel
def arc_bound(p, z, line, radius, t):
    return patches.arc_bound(p, z, 0.0, line, radius, t, arc.station_end(p))


@kernel
def x_ranges(site, ball):
    return patches.x_ranges(ball, patches.patch_of(site, ball))


@kernel
def nearest_pointing(index, of_set, line):
    cell = pointings.cell_of(index.across, of_set, line)
    return pointings.nearest_pointing(index, of_set, cell, line)


@kernel
def zone_at(site, zone_deg):
    return zone.zone_at(site, zone_deg)


def some_range(rng, low, high):
    start = rng.uniform(low, high)
    return Range(start, min(high, start + (high - low) * 10 ** rng.uniform(-3, 0)))


def assert_within(values, bounds):
    assert bounds.low - 1e-9 <= values.min() and values.max() <= bounds.high + 1e-9


def lines_above(rng, lat_deg, count):
    """Unit vectors into the sky of a station at longitude 0."""
    lines, up = geo.unit(rng.normal(size=(count, 3))), geo.unit(geo.position_km(lat_deg, 0.0))
    return lines * np.sign(lines @ up)[:, None]


@pytest.mark.parametrize("number", range(len(systems.PATTERNS)))
def test_a_gain_range_holds_every_gain(number):
    rng, pattern = np.random.default_rng(number), systems.PATTERNS[number]
    packed = gain.pack_pattern(pattern)
    for _ in range(200):
        phis, planes = (
            some_range(rng, 0.0, systems.pick(rng, [4.0, 180.0])),
            some_range(rng, 0.0, 360.0),
        )
        gains = pattern.gain_dbi(*np.meshgrid(np.linspace(*phis, 40), np.linspace(*planes, 15)))
        assert_within(gains, gain_range_dbi(packed, *phis, planes))


def test_a_mask_range_holds_every_level():
    for rng in map(np.random.default_rng, range(20)):
        mask = systems.random_pfd_mask(rng)
        packed, table = tables.pack_masks((mask,)), int(rng.integers(len(mask.latitudes_deg)))
        for _ in range(15):
            b, c = some_range(rng, -100.0, 100.0), some_range(rng, -100.0, 100.0)
            bs, cs = (
                axis.ravel() for axis in np.meshgrid(np.linspace(*b, 25), np.linspace(*c, 25))
            )
            levels = mask.pfd_db(mask.latitudes_deg[table], bs, cs)
            assert_within(
                levels + mask.scale_db(BASE_BANDWIDTH_KHZ), pfd_range(packed, table, b, c)
            )


def test_no_arc_point_of_a_circle_of_the_sky_passes_the_arc_bound():
    rng, short_of_the_end = np.random.default_rng(0), 0
    for lat_deg in rng.uniform(-80, 80, 150):
        station, radius = geo.position_km(lat_deg, 0.0), 10 ** rng.uniform(-3, -0.5)
        (line,) = lines_above(rng, lat_deg, 1)
        aside = geo.unit(np.cross(line, rng.normal(size=(40, 3))))
        rim = line * math.cos(radius) + aside * math.sin(radius)
        satellites = station + 1000 * np.vstack([line, rim])
        lons_deg = geo.alpha(station, satellites).delta_long_deg + geo.longitude_deg(satellites)
        centre, *others = np.tan(np.radians(lons_deg) / 2)
        p, _, z = arc.EARTH * station / EARTH_RADIUS_KM
        bound = arc_bound(p, z, tuple(line), radius, centre)
        assert max(others) <= bound + 1e-9
        short_of_the_end += bound < centre + 3 * radius
    assert short_of_the_end > 100  # or the end of the arc would pass for a bound


def test_the_band_of_declinations_holds_the_zone_and_little_more():
    rng = np.random.default_rng(0)
    for lat_deg in (-78.0, -41.0, 0.0, 12.0, 63.0):
        site, _ = site_of(lat_deg, 0.0, 0.0, systems.parameters())
        station, lines = geo.position_km(lat_deg, 0.0), lines_above(rng, lat_deg, 4000)
        alpha_deg = np.abs(geo.alpha(station, station + 1000 * lines).angle_deg)
        for zone_deg in (3.0, 10.0, 35.0):
            seen, sines = zone_at(site, zone_deg), lines[alpha_deg < zone_deg, 2]
            assert_within(sines, Range(seen.sin_south, seen.sin_north))
            assert seen.sin_north - seen.sin_south < 2 * math.radians(zone_deg + 1)
            assert seen.cos_inside >= math.cos(math.radians(zone_deg))


def test_a_line_that_is_surely_inside_the_zone_is_inside():
    rng = np.random.default_rng(1)
    for lat_deg in (-78.0, -41.0, 0.0, 12.0, 63.0):
        site, _ = site_of(lat_deg, 0.0, 0.0, systems.parameters())
        station, lines = geo.position_km(lat_deg, 0.0), lines_above(rng, lat_deg, 3000)
        alpha_deg = np.abs(geo.alpha(station, station + 1000 * lines).angle_deg)
        for zone_deg in (0.0, 3.0, 35.0):
            seen = zone_at(site, zone_deg)
            sure = np.array([zone.surely_inside.py_func(site, seen, line) for line in lines])
            assert (alpha_deg[sure] < zone_deg).all()
            assert sure.sum() >= 0.5 * (alpha_deg < zone_deg).sum()


def points_in(rng, centre, radius, count):
    """Most are on the surface, where bounds are tightest."""
    depth = np.where(rng.random((count, 1)) < 0.8, 1.0, rng.random((count, 1)))
    return centre + radius * depth * geo.unit(rng.normal(size=(count, 3)))


def test_the_ranges_of_x_hold_over_a_ball():
    rng, narrow = np.random.default_rng(0), 0
    for lat_deg in rng.uniform(-80, 80, 300):
        station, distance_km = geo.position_km(lat_deg, 0.0), 10 ** rng.uniform(2.7, 4.7)
        (line,) = lines_above(rng, lat_deg, 1)
        centre, radius_km = station + distance_km * line, distance_km * 10 ** rng.uniform(-3, -1)
        site, _ = site_of(lat_deg, 0.0, 0.0, systems.parameters())
        angles, delta_longs = x_ranges(site, Ball(*centre, radius_km))
        points = points_in(rng, centre, radius_km, 60)
        points = points[geo.above_horizon(station, points)]
        found = geo.x_angle(station, np.vstack([centre, points]))
        assert_within(np.abs(found.angle_deg), angles)
        assert_within(found.delta_long_deg, delta_longs)
        narrow += angles.high - angles.low < 10 and delta_longs.high - delta_longs.low < 20
    assert narrow > 150  # or the whole turn would pass for a bound


@pytest.mark.parametrize("look_ups", [0, 1e7])
def test_the_cells_of_pointings_list_the_nearest(look_ups):
    rng = np.random.default_rng(2)
    grid = {(az, el): {0: 0} for az in range(0, 360, 15) for el in (10, 25, 60, 85, 90)}
    masks = [PointingMask.of({0: grid}), systems.random_pointing_mask(rng)]
    sets = [sky_direction(m.azimuths_deg, m.elevations_deg)[: m.table_start[1]] for m in masks]
    index = pointings.index_pointings(sets, look_ups)
    azimuths, elevations = rng.uniform((0, 0), (360, 90), (3000, 2)).T
    azimuths[:100], elevations[:5] = 7.5 * rng.integers(48, size=100), 90  # ties
    for number, mask in enumerate(masks):
        expected = mask.nearest_rows(mask.latitudes_deg[0], azimuths, elevations)
        lines = sky_direction(azimuths, elevations)
        assert [nearest_pointing(index, number, tuple(one)) for one in lines] == expected.tolist()


def test_every_test_that_the_proofs_name_exists():
    page = (ROOT / "docs" / "maintainers" / "fast-path.md").read_text(encoding="utf-8")
    sources = "".join(
        p.read_text(encoding="utf-8") for p in (ROOT / "tests" / "engine").glob("*.py")
    )
    proofs = page.split("\n### ")[1:]
    assert len(proofs) > 10
    assert [proof.splitlines()[0] for proof in proofs if "`test_" not in proof] == []
    named = set(re.findall(r"`(test_\w+)`", page))
    assert named - set(re.findall(r"^def (test_\w+)", sources, re.MULTILINE)) == set()
