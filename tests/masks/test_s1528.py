"""The patterns of Rec. ITU-R S.1528, and the bounds on beams that are not round or have lobes."""

from dataclasses import replace
from math import log10, pi

import numpy as np
import pytest
from scipy.special import jn_zeros

from reference_engine.filed.masks import EirpMask, PfdMask
from reference_engine.generation import patterns, view
from reference_engine.generation.generate import generate, satellite_of
from reference_engine.generation.verify import verify
from reference_engine.physics import geometry
from tests.masks import s1528_formulas, simulation
from tests.masks.payloads import (
    ELLIPSE_1_2,
    ELLIPSE_1_3,
    LOPSIDED_GRID,
    ONE_BEAM,
    STATION,
    TAYLOR,
    beam,
    changed,
    fixed,
    pattern,
    payload,
)

STILL = changed(ONE_BEAM, orbit={"inclination_deg": 0})
ONE_FREQUENCY = {"low_mhz": 17800, "high_mhz": 17800.00001}
SHAPES = {
    "1.2": ELLIPSE_1_2 | {"major_axis": "radial"},
    "1.3": ELLIPSE_1_3 | {"major_axis": "radial"},
    "1.4": TAYLOR,
}


def gain_of(antenna, **sections):
    described = payload(ONE_BEAM, antenna=antenna, **sections)
    return patterns.co_polar(described.antenna, described.band)


# The Recommendation prints no gains. These were worked from its formulas by another program.
@pytest.mark.parametrize(
    ("peak", "half", "level", "z", "expected"),
    [
        (35, 1.6, -15, 1, [33.518, 30.807, 23.141, 20, 15.719, 5.069, 0, 8.75]),
        (35, 1.6, -20, 1, [33.518, 30.807, 23.141, 15, 10.719, 0.069, 0, 3.75]),
        (35, 1.6, -20, 2, [33.518, 30.807, 21.021, 15, 10.719, 0.069, 0, 5.255]),
        (39, 1, -25, 1, [36, 30.515, 14, 11.441, 4.616, 0, 0, 0]),
        (39, 1, -30, 1, [36, 30.515, 9, 6.441, 0, 0, 0, 0]),
    ],
)
def test_recommends_1_2_on_the_minor_axis(peak, half, level, z, expected):
    keys = {"beamwidth_deg": 2 * half, "major_beamwidth_deg": 2 * half * z, "major_axis": "radial"}
    gain = gain_of(pattern("S.1528/1.2", peak_dbi=peak, sidelobe_db=level, **keys))
    found = gain.at(np.array([1.0, 2, 4, 8, 15, 40, 90, 120]), np.array(90.0))
    assert found == pytest.approx(expected, abs=6e-4)


def test_side_lobes_that_run_past_90_degrees_are_not_cut_down_to_the_back_lobe():
    gain = gain_of(pattern("S.1528", peak_dbi=28, beamwidth_deg=30, sidelobe_db=-20))
    # The plateau of 8 dBi ends at 94.8°, and the back lobe is 2 dBi.
    found = gain.at(np.array([93.0, 120, 180]), np.array(0.0))
    assert found == pytest.approx([8, 8 - 25 * log10(120 / 94.8), 2])


@pytest.mark.parametrize(
    ("level", "floor", "expected"),
    [
        (-12, 3, [33.828, 30.312, 20.577, 13.051, 6.226, 3]),
        (-6.75, 5, [33.828, 30.312, 22.704, 15.178, 8.353, 5]),
    ],
)
def test_recommends_1_3_for_the_antennas_of_annex_1(level, floor, expected):
    keys = {"peak_dbi": 35, "beamwidth_deg": 3.2, "sidelobe_db": level, "floor_dbi": floor}
    found = gain_of(pattern("S.1528/1.3", **keys)).at(np.array([1.0, 2, 4, 8, 15, 40]), 0.0)
    assert found == pytest.approx(expected, abs=6e-4)


def test_recommends_1_4_for_the_antenna_of_annex_2():
    gain = gain_of(TAYLOR | {"sidelobe_ratio_db": 20, "sidelobes": 4}, band=ONE_FREQUENCY)

    def relative_db(u, aperture_m=0.11, roll_deg=0.0):
        sine = np.array(u) * 299.792458 / 17800 / (pi * aperture_m)
        return gain.at(np.degrees(np.arcsin(sine)), np.array(roll_deg)) - 31

    u = [0, 0.5, 1, 2, 3, 5, 8, 12, 20]
    expected = [0, -0.272, -1.105, -4.733, -12.494, -20.737, -21.946, -25.368, -41.841]
    assert relative_db(u) == pytest.approx(expected, abs=6e-4)
    assert relative_db(u, 0.26, 90.0) == pytest.approx(expected, abs=6e-4)
    # The printed A = 0.95277 and σ = 1.1692 place the first null.
    assert relative_db([pi * 1.1692 * np.hypot(0.95277, 0.5)]) < -80
    poles = jn_zeros(1, 3)
    beside = (relative_db(poles - 1e-5) + relative_db(poles + 1e-5)) / 2
    assert relative_db(poles) == pytest.approx(beside, abs=1e-3)


@pytest.mark.parametrize("name", SHAPES)
def test_the_gain_at_every_roll_and_across_the_band(name, monkeypatch):
    monkeypatch.setattr(s1528_formulas, "FREQUENCIES", 200)
    described, rng = payload(ONE_BEAM, antenna=SHAPES[name]), np.random.default_rng(2)
    off, roll = 180 * rng.random(2000) ** 2, rng.uniform(-360, 360, 2000)
    expected = s1528_formulas.gain_dbi(described.antenna, described.band, off, np.radians(roll))
    assert gain_of(SHAPES[name]).at(off, roll) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("name", SHAPES)
def test_the_highest_gain_on_a_ring_is_that_of_a_dense_search(name):
    described = payload(ONE_BEAM, antenna=SHAPES[name], band=ONE_FREQUENCY)
    edges = np.array([0, 2, 7.5, 9, 9.4, 11, 17, 19.5, 20, 33, 60, 89, 95, 180])
    off = np.linspace(edges[:-1], edges[1:], 60)[..., None]
    rolls = np.linspace(0, pi / 2, 200)
    dense = s1528_formulas.gain_dbi(described.antenna, described.band, off, rolls)
    found = gain_of(SHAPES[name], band=ONE_FREQUENCY).ring_highest(edges)
    spare = found - dense.max(axis=(0, 2))
    assert -1e-5 < spare.min() <= spare.max() < 0.1


@pytest.mark.parametrize("narrowing", [1, 0.45])
@pytest.mark.parametrize("name", [*SHAPES, "grid"])
def test_the_widened_gain_covers_every_direction_in_reach(name, narrowing):
    wide = {"a_deg": [-85, -70, 0, 6, 80], "b_deg": [-25, -4, 0, 6]}
    gain = gain_of(SHAPES.get(name) or pattern("grid", **LOPSIDED_GRID | wide))
    rng, reach_deg = np.random.default_rng(4), 1.5
    off, roll = 179.5 * rng.random(1500) ** 2, rng.uniform(-180, 180, 1500)
    away, bearings = np.tile([reach_deg, 0.6 * reach_deg], 16)[:, None], np.arange(32)[:, None] / 5
    near_off, near_roll = view.polar_deg(
        simulation.around(view.unit_vector(off, roll), away, bearings)
    )
    dense = gain.at(near_off * narrowing, near_roll).max(axis=0)
    spare = gain.widened(reach_deg)(off, roll, np.array(narrowing)) - dense
    assert spare.min() > -1e-9
    assert np.percentile(spare, 10) < 0.1  # so it is no mere ceiling


SLANTED = changed(
    ONE_BEAM,
    orbit={"inclination_deg": 35},
    beams=fixed(
        beam(0, 0, major_axis_deg=-65),
        beam(27, 11, power_offset_db=2),
        beam(-14, 30, colour=2, major_axis_deg=20),
        beam(-25, -9, colour=2, polarisation="B"),
        attitude="track",
        n_co=2,
        n_cross=1,
    ),
    antenna={"cross_isolation_db": 7},
    avoidance={"method": "cell_centre", "angle_deg": 7},
)
STEERED = changed(
    SLANTED,
    beams={"pointing": "steered", "fixed": None, "attitude": None, "min_separation_deg": 6},
    avoidance={"angle_deg": 19},
)
BROADENED = {"scan_broadening": True, "scan_loss_exponent": 1.3}
SATELLITES = {
    "fixed 1.2": changed(SLANTED, antenna=ELLIPSE_1_2 | {"major_axis_deg": 35}),
    "fixed 1.3": changed(
        SLANTED,
        antenna=ELLIPSE_1_3 | {"major_axis": "any"},
        beams={"fixed": [beam(0, 0), beam(27, 11), beam(-14, 30, polarisation="B")]},
    ),
    "fixed 1.4": changed(SLANTED, antenna=TAYLOR | BROADENED),
    "steered 1.2": changed(
        STEERED, antenna=ELLIPSE_1_2 | {"major_axis_deg": 35}, beams={"attitude": "track"}
    ),
    "steered 1.3": changed(STEERED, antenna=SHAPES["1.3"] | BROADENED),
    "steered 1.4": changed(STEERED, antenna=TAYLOR),
}


@pytest.mark.parametrize("name", SATELLITES)
def test_random_legal_beams_stay_under_the_masks(name):
    forms = ("alpha" if "1.3" in name else "azimuth_elevation", "satellite_eirp")
    masks = [generate(payload(SATELLITES[name], mask={"form": f, "step_deg": 4})) for f in forms]
    for excess in simulation.excesses_db(payload(SATELLITES[name]), masks, trials=25, seed=11):
        assert -3 < excess.max() <= 0.05


@pytest.mark.parametrize("antenna", [ELLIPSE_1_2 | {"major_axis_deg": 35}, TAYLOR])
def test_a_fixed_beams_mask_follows_its_ellipse_and_covers_the_whole_ground(antenna):
    output = {"form": "azimuth_elevation", "step_deg": 1}
    described = payload(STILL, antenna=antenna, beams=fixed(beam(21, -13)), mask=output)
    mask, satellite = generate(described), view.Pose(0, 7578.145).position_km
    north, rng = geometry.local_axes(satellite)[1], np.random.default_rng(5)
    ground = geometry.ground_point_km(satellite, rng.uniform(0, 360, 20000), 57 * rng.random(20000))
    lit = [(simulation.ray_of(satellite, north, 21, -13), 0, 1e-4)]
    pfd = simulation.pfd_db(described, satellite, north, lit, ground)
    spare = simulation.mask_db(mask, satellite, ground) - pfd
    assert spare.min() > -0.05
    ring = simulation.hit(
        satellite, simulation.around(lit[0][0], np.array(9.0), np.arange(63) / 10)
    )
    assert np.ptp(simulation.mask_db(mask, satellite, ring)) > 6  # a round cover varies by 2 dB


def test_a_steered_beam_stands_back_to_put_a_side_lobe_where_it_would_have_a_null():
    antenna = TAYLOR | {"radial_aperture_m": 0.11}
    rule = {"method": "satellite", "angle_deg": 30, "cell_radius_deg": 0}
    described = payload(STILL, antenna=antenna, band=ONE_FREQUENCY, avoidance=rule)
    # On the meridian X is φ, so the nearest legal beam is 30° north of nadir.
    off = np.arange(0, 60, 0.01)
    gains = s1528_formulas.gain_dbi(described.antenna, described.band, off, 0.0)
    null = gains[off < 15].argmin()
    phi, theta, pose = 30 - off[null], 90.0, view.Pose(0, 7578.145)
    satellite, lobe_dbw = satellite_of(described), gains[null:].max() - 40
    assert gains[null] < gains[null:].max() - 30
    bound_w = satellite.towards(pose, np.array([phi]), np.array([theta]))[0]
    assert 10 * log10(bound_w) == pytest.approx(lobe_dbw, abs=0.01)
    (lit,) = satellite.witness(pose, phi, theta)
    assert lit.power_dbw + lit.gain_dbi == pytest.approx(lobe_dbw, abs=0.1)


@pytest.mark.parametrize("name", ["fixed 1.2", "fixed 1.4", "steered 1.4"])
def test_a_generated_mask_passes_and_fails_once_lowered(name):
    output = {"form": "azimuth_elevation", "step_deg": 4}
    described = payload(SATELLITES[name], mask=output, orbit={"inclination_deg": 0})
    mask = generate(described)
    assert verify(mask, described, tolerance_db=0.01, step_deg=5).verdict == "pass"
    lowered = replace(mask, rows=replace(mask.rows, levels_db=mask.rows.levels_db - 2))
    assert verify(lowered, described, step_deg=5).verdict == "fail"


@pytest.mark.parametrize("name", ["steered 1.2", "steered 1.4"])
def test_the_steered_beams_shown_lie_as_the_payload_says(name):
    described = payload(SATELLITES[name], orbit={"inclination_deg": 0})
    mask = PfdMask.of({0: {-18: {0: -120}, 9: {0: -190}, 18: {0: -120}}})
    place = verify(mask, described, step_deg=4).worst.place
    satellite = view.Pose(0, 7578.145).position_km
    east, north, _ = geometry.local_axes(satellite)
    rays = [simulation.ray_of(satellite, north, b.azimuth_deg, b.elevation_deg) for b in place.lit]
    lit = [
        (ray, int(each.polarisation == "cross"), 10 ** (each.power_dbw / 10))
        for ray, each in zip(rays, place.lit, strict=True)
    ]
    ground = geometry.position_km(np.array([place.ground_lat_deg]), place.ground_lon_deg)
    by_hand = simulation.pfd_db(described, satellite, east, lit, ground)
    assert by_hand == pytest.approx(place.reached_db, abs=0.01)
    assert place.mask_db < place.reached_db <= place.bound_db + 0.01


@pytest.mark.parametrize("form", ["azimuth_elevation", "satellite_eirp"])
def test_a_side_lobe_far_narrower_than_the_mesh_is_found(form):
    antenna = TAYLOR | {"radial_aperture_m": 4.1, "transverse_aperture_m": 2.9}
    antenna["isoflux"] = form == "azimuth_elevation"  # so that the spreading is one figure
    described = payload(STILL, antenna=antenna, beams=fixed(beam(0, 21.3)))
    # The mask clears the main lobe, and only on its far side is it 1 dB under the first side lobe.
    off = np.arange(0.25, 0.5, 1e-4)
    gains = s1528_formulas.gain_dbi(described.antenna, described.band, off, pi / 2)
    null = gains[off < 0.35].argmin()
    edge_deg, lobe_dbw = 21.3 + off[null], gains[null:].max() - 40
    row = {0: 0, edge_deg - 0.01: 0, edge_deg: lobe_dbw - 1, 180: lobe_dbw - 1}
    mask = EirpMask.of({0: row})
    if form == "azimuth_elevation":
        spreading_db = 10 * log10(4 * pi * 1200e3**2)
        mask = PfdMask.of({0: {0: {c: level - spreading_db for c, level in row.items()}}}, form)
    result = verify(mask, described, step_deg=5)
    assert (result.verdict, result.excess_db) == ("fail", pytest.approx(1, abs=0.02))


def test_a_slanting_ellipse_is_caught_between_the_spokes():
    antenna = ELLIPSE_1_3 | {"beamwidth_deg": 2, "major_beamwidth_deg": 10, "major_axis_deg": 45}
    described = payload(STILL, antenna=antenna, beams=fixed(beam(0, 40)))
    satellite = view.Pose(0, 7578.145).position_km
    north = geometry.local_axes(satellite)[1]
    ring = simulation.around(-geometry.unit(satellite), np.array(44.0), np.arange(0, 6.3, 1e-3))
    lit = [(simulation.ray_of(satellite, north, 0, 40), 0, 1e-4)]
    level_dbw = simulation.eirp_dbw(described, satellite, north, lit, ring).max() - 1
    mask = EirpMask.of({0: {0: 0, 43.99: 0, 44: level_dbw, 180: level_dbw}})
    result = verify(mask, described)
    assert (result.verdict, result.excess_db) == ("fail", pytest.approx(1, abs=0.1))


def test_a_station_takes_the_highest_gain_at_any_roll():
    described = payload(STATION, antenna=TAYLOR | {"gain_dbi": None}, mask={"thinning_db": 0})
    mask, off = generate(described), np.arange(0, 180, 0.37)
    dense = s1528_formulas.gain_dbi(
        described.antenna, described.band, off[:, None], np.linspace(0, pi / 2)
    )
    spare = mask.eirp_db(0, off) + 11 - patterns.from_above(dense.max(axis=1))
    assert -1e-6 < spare.min() <= spare.max() < 0.1
    assert verify(mask, described, tolerance_db=1e-6).verdict == "pass"
