"""The small bounds on which the fast path builds, each against samples of what it bounds."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.examination.fast import arc, gain, sifting, sky, tables, zone
from reference_engine.examination.fast.downlink import Downlink
from reference_engine.examination.fast.jit import kernel
from reference_engine.examination.fast.maths import Range
from reference_engine.examination.fast.site import site_of
from reference_engine.examination.fast.sky_map import SLACK_PLACE
from reference_engine.examination.fast.workspace import tile_of
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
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
    return sky._arc_bound(p, z, line, radius, t)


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


def test_single_precision_misplaces_a_satellite_by_less_than_the_cells_allow():
    """A map of very small cells about the true place, whose bounds are their own row and column."""
    side, cell, errors = 64, 1e-6, []
    numbers = np.indices((side, side), np.float32).reshape(2, -1).T[None].copy()
    for rng in map(np.random.default_rng, range(12)):
        simulation = systems.random_downlink(rng)
        chunk, where = simulation.chunk(0)._replace(first=10**9), simulation.geometry
        tracks = Downlink(simulation, 16)._tracks(chunk)
        time_s = rng.uniform(0, 1e8, 1)
        (units,) = geo.unit(simulation.motion_from(chunk.first).positions_km(time_s))
        east, north, up = geo.local_axes(geo.position_km(where.lat_deg, where.lon_deg))
        for satellite in np.flatnonzero((units @ up > 0.1) & (tracks.shells.of_satellite >= 0)):
            if simulation.satellites[satellite].orbit.e == 0:
                grid = [(1 / cell, side / 2 - units[satellite] @ a / cell) for a in (north, east)]
                grids = np.tile(np.ravel(grid).astype(np.float32), (len(tracks.maps.grid), 1))
                maps = sifting.Maps(grids, numbers.repeat(len(grids), axis=0), side)
                one = tracks._replace(
                    maps=maps, passes=np.array([[satellite, 0, 1]]), times_s=time_s
                )
                row, column = np.zeros(1, np.float32), np.zeros((1, 1), np.float32)
                sifting._survey(one, 0, column, 1, tile_of(sifting._Rough, np.float32), row)
                errors.append(
                    cell * math.hypot(row.item() + 0.5 - side / 2, column.item() + 0.5 - side / 2)
                )
    assert len(errors) > 100 and max(errors) < SLACK_PLACE / 2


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
