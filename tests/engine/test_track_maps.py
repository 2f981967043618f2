"""The maps of the ground tracks, against the plain path's positions and entries."""

import dataclasses

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from reference_engine.examination.editions import EDITION_3
from reference_engine.examination.fast import sifting
from reference_engine.examination.fast.downlink import Downlink
from reference_engine.examination.fast.orbits import elements_of
from reference_engine.examination.fast.site import site_of
from reference_engine.examination.fast.track_cells import Layout, cells_of, families_of
from reference_engine.examination.fast.track_map import map_tracks
from reference_engine.examination.fast.uplink import Uplink
from reference_engine.examination.plain import downlink, uplink
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.simulation import Chunk
from reference_engine.filed.model import Geometry, Orbit, Station
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import Motion
from tests.engine import systems

SEEDS = st.integers(0, 2**32)


def cells_visited(tracks, elements, lon_deg, steps):
    """By step and satellite, or -1."""
    size = tracks.layout.tick_steps
    ticks = -(-steps // size)
    visits = np.empty((ticks * len(elements), 4), np.int64)
    count = sifting._visit(tracks, elements, np.radians(lon_deg), 0, ticks, visits)
    cells = np.full((ticks, len(elements)), -1)
    for satellite, first, end, cell in visits[:count]:
        assert (cells[first:end, satellite] == -1).all()  # or one floor would count twice
        cells[first:end, satellite] = cell + np.arange(end - first)
    return cells.repeat(size, axis=0)[:steps]


def bounds_of(tracks, cells):
    return (np.append(bounds, -np.inf)[cells] for bounds in (tracks.ceilings, tracks.floors))


@settings(max_examples=120)
@given(SEEDS)
def test_a_satellite_in_view_is_in_the_ball_of_its_cell(seed):
    rng = np.random.default_rng(seed)
    apogee_km, inclination_deg = systems.pick(rng, [700.0, 1500.0, 9000.0]), rng.uniform(0, 120)
    turning = Orbit(apogee_km, 500.0, inclination_deg, 600.0, rng.uniform(0, 360))
    fleet = systems.random_fleet(rng, 2, 3) + systems.walker(turning, 2, 2, first_id=900)
    steps, step_s = 600, systems.pick(rng, [3.0, 20.0, 200.0, 50_000.0])
    motion, group = (
        Motion.of(fleet, steps * step_s, rng.uniform(-1e-3, 1e-3)),
        np.zeros(len(fleet), int),
    )
    half_s, lat_deg, lon_deg = steps * step_s / 2, rng.uniform(-80, 80), rng.uniform(-180, 180)
    families = families_of(elements_of(motion.restarted(half_s)), group, half_s)
    nodes, phases = rng.integers(1, 200, len(families.group)), systems.pick(rng, [1, 5])
    tick_steps = systems.pick(rng, [1, 2, 9]) * (6 if step_s == 3 else 1)
    layout = Layout(step_s, tick_steps, phases, nodes, np.append(0, np.cumsum(nodes * phases)))
    (site, _), lowest_deg = site_of(lat_deg, 0.0, 0.0, systems.parameters()), rng.uniform(0, 30, 1)

    def anything(_, ceilings, floors):
        ceilings[:] = floors[:] = 0

    tracks = map_tracks(families, layout, site, lowest_deg, anything)
    balls = np.concatenate([some.balls for some in cells_of(families, layout, site, lowest_deg)])
    cells = cells_visited(tracks, elements_of(motion), lon_deg, steps)
    turned = dataclasses.replace(motion, node=motion.node - np.radians(lon_deg))
    positions = turned.positions_km(np.arange(steps) * step_s)
    _, elevation_deg = geo.station_angles_deg(geo.position_km(lat_deg, 0.0), positions)
    high = motion.high_enough(positions)
    assert (cells[high & (elevation_deg >= lowest_deg)] >= 0).all()
    own = balls[cells[cells >= 0]]
    assert (geo.norm(positions[cells >= 0] - own[:, :3]) <= own[:, 3]).all()
    _, floors = bounds_of(tracks, cells)
    assert high[floors == 0].all()


def first_steps(simulation, longer):
    """A longer run, which has finer maps, and where its satellites are at first."""
    steps, simulation = simulation.timing.steps, systems.lengthened(simulation, longer)
    positions = simulation.motion.positions_km(np.arange(steps) * simulation.timing.step_s)
    return simulation, Chunk(0, steps, steps), elements_of(simulation.motion), positions


@settings(max_examples=60)
@given(SEEDS, st.sampled_from([1, 5000]))
def test_the_sky_map_bounds_every_entry(seed, longer):
    one = systems.random_downlink(np.random.default_rng(seed))
    simulation, chunk, elements, positions = first_steps(one, longer)
    tracks = Downlink(simulation).atlas.during(chunk)
    cells = cells_visited(tracks, elements, simulation.geometry.lon_deg, chunk.simulated)
    ceilings, floors = bounds_of(tracks, cells)
    epfd_db, operating, in_gain_set = downlink.single_entries(simulation, positions)
    assert (ceilings[in_gain_set] == np.inf).all()
    assert (ceilings[operating] >= epfd_db[operating]).all()
    assert (floors <= np.where(operating, epfd_db, -np.inf)).all()


def test_elliptical_orbits_and_masks_in_x_are_sifted_too():
    rng = np.random.default_rng(3)
    fleet = systems.walker(Orbit(8000, 900, 63.4, 2000, 270), 12, 12)
    for kind in ("alpha_deltaLongitude", "X_deltaLongitude"):
        masks = (systems.random_pfd_mask(rng, [kind]),) * len(fleet)
        one = systems.random_downlink(rng)
        band = dataclasses.replace(one.band, parameters=systems.parameters(5, 10), masks=masks)
        simulation = dataclasses.replace(
            one,
            satellites=fleet,
            band=band,
            pattern=systems.PATTERNS[2],
            geometry=Geometry(45.0, 10.0, 20.0),
            timing=Timing(7.0, 400),
            zone_counts=False,
        )
        simulation, chunk, elements, positions = first_steps(simulation, 5000)
        tracks = Downlink(simulation).atlas.during(chunk)
        passes = sifting.sift(tracks, elements, np.radians(10.0), range(400), 1)
        operating = downlink.single_entries(simulation, positions).operating
        assert (passes[:, 2] - passes[:, 1]).sum() < operating.sum() / 3


@settings(max_examples=40)
@given(SEEDS, st.sampled_from([1, 5000]))
def test_the_uplink_map_bounds_every_angle(seed, longer):
    """The stations are near enough to share a map."""
    rng = np.random.default_rng(seed)
    one = systems.random_uplink(rng, EDITION_3, 300)
    lat_deg, lon_deg, _ = dataclasses.astuple(one.geometry)
    sites = [(lat_deg, lon_deg + east_deg) for east_deg in rng.uniform(0, 0.6, 3).tolist()]
    stations = tuple(Station(one.band.stations[0].mask, "", 2.0, site) for site in sites)
    one = dataclasses.replace(one, band=dataclasses.replace(one.band, stations=stations))
    simulation, chunk, elements, positions = first_steps(one, longer)
    for number, station in enumerate(simulation.stations):
        if number == 0:
            skies = Uplink(simulation).atlas.during(chunk)
        tracks, links = (
            skies.maps[skies.of_station[number]],
            uplink.possible_links(simulation, [station], positions),
        )
        worth = np.full(positions.shape[:2], -np.inf)
        worth[links.step, links.satellite] = -links.off_axis_deg
        ceilings, floors = bounds_of(tracks, cells_visited(tracks, elements, station.lon_deg, 300))
        assert (floors <= worth).all() and (worth <= ceilings).all()
