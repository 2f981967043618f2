"""A mask is an envelope (C1): no legal set of beams, anywhere, gives more than it reads."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.generation import raster, steered
from reference_engine.generation.generate import generate
from reference_engine.generation.kernels import nearest_chords, thinned
from reference_engine.generation.steered import packing_radii_deg
from reference_engine.generation.view import Pose
from reference_engine.physics import geometry
from tests.masks import simulation
from tests.masks.payloads import ONE_BEAM, VARIED, beam, fixed, payload

TOLERANCE_DB = 0.05  # as stated in docs/reference/masks.md
FORMS = ("alpha", "X", "azimuth_elevation", "satellite_eirp")


@pytest.mark.parametrize("name", VARIED)
def test_random_legal_beams_stay_under_every_form(name):
    masks = [generate(payload(VARIED[name], mask={"form": f, "step_deg": 4})) for f in FORMS]
    for excess in simulation.excesses_db(payload(VARIED[name]), masks, trials=40, seed=7):
        assert excess.max() <= TOLERANCE_DB
        assert excess.max() > -3  # so the mask is no mere ceiling, and the trials come close


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("zone", [[[-30, 6], [0, 17], [30, 6]], [[-30, 6], [0, 17], [30, 12]]])
def test_a_southern_table_is_mirrored_only_where_building_it_gives_the_same(
    form, zone, monkeypatch
):
    described = payload(
        ONE_BEAM,
        mask={"form": form, "step_deg": 6, "latitude_step_deg": 20, "thinning_db": 0},
        orbit={"inclination_deg": 20},
        avoidance={"method": "cell_centre", "angle_deg_by_latitude": zone},
    )
    mask = generate(described)
    monkeypatch.setattr(steered, "_same_in_both_hemispheres", lambda _: False)
    built, rng = generate(described), np.random.default_rng(1)
    for lat_deg in (-20, 20):
        pose = Pose(lat_deg, EARTH_RADIUS_KM + 1200)
        phi, theta = pose.limb_deg * rng.random(500), rng.uniform(0, 360, 500)
        if form == "satellite_eirp":
            difference = mask.eirp_db(lat_deg, phi) - built.eirp_db(lat_deg, phi)
        else:
            place = lat_deg, *pose.coordinates_deg(mask.kind, phi, theta)
            difference = mask.pfd_db(*place) - built.pfd_db(*place)
        assert np.percentile(np.abs(difference), 90) < 0.05  # the rest borders on filled nodes


@pytest.mark.parametrize("points", [1, 32, 333])
def test_the_nearest_point_of_an_outline_is_that_of_a_full_search(points):
    rng = np.random.default_rng(points)
    outline, targets = rng.normal(size=(points, 3)).cumsum(axis=0), 9 * rng.normal(size=(400, 3))
    expected = np.linalg.norm(targets[:, None] - outline, axis=-1).min(axis=1)
    assert nearest_chords(targets, outline) == pytest.approx(expected, rel=1e-12)


def test_the_trials_catch_a_mask_that_leaves_a_beam_out():
    crowded = payload(ONE_BEAM, beams={"n_co": 2})
    (excess,) = simulation.excesses_db(crowded, [generate(payload(ONE_BEAM))], trials=10, seed=7)
    assert 2 < excess.max() < 3.02


@pytest.mark.parametrize("form", ["alpha", "X"])
def test_the_envelope_holds_over_the_pole_where_delta_longitude_jumps(form):
    described = payload(
        ONE_BEAM,
        mask={"form": form, "step_deg": 4},
        orbit={"inclination_deg": 80},
        beams=fixed(beam(9, 38), beam(-4, -20)),
    )
    mask, rng = generate(described), np.random.default_rng(3)
    for lat_deg in (-79.8, -74.9, 66, 75.1, 80):
        satellite = geometry.position_km(lat_deg, 0.0, EARTH_RADIUS_KM + 1200)
        ahead = geometry.local_axes(satellite)[1]
        lon_deg = np.append(rng.uniform(-180, 180, 600), rng.normal([0, 180], 1, (300, 2)))
        ground = geometry.position_km(np.sign(lat_deg) * (90 - 35 * rng.random(1200) ** 3), lon_deg)
        ground = ground[geometry.above_horizon(ground, satellite)]
        for each in described.beams.fixed:
            ray = simulation.ray_of(satellite, ahead, each.azimuth_deg, each.elevation_deg)
            pfd = simulation.pfd_db(described, satellite, ahead, [(ray, 0, 1e-4)], ground)
            assert (pfd - simulation.mask_db(mask, satellite, ground)).max() <= TOLERANCE_DB


@pytest.mark.parametrize("pose", [Pose(0, 7000), Pose(-37, 7600), Pose(85, 7600), Pose(55, 40000)])
def test_the_axes_are_those_that_the_examination_reads(pose):
    rng = np.random.default_rng(1)
    phi, theta = pose.limb_deg * rng.random(200), rng.uniform(0, 360, 200)
    ground = geometry.ground_point_km(pose.position_km, theta, phi)
    for kind, expected in {
        "alpha_deltaLongitude": geometry.alpha(ground, pose.position_km)[:2],
        "X_deltaLongitude": geometry.x_angle(ground, pose.position_km)[:2],
        "azimuth_elevation": geometry.satellite_angles_deg(pose.position_km, ground),
    }.items():
        np.testing.assert_allclose(pose.coordinates_deg(kind, phi, theta), expected, atol=1e-5)


def test_x_just_beside_the_meridian_where_the_far_side_of_the_arc_is_nearest():
    pose, theta = Pose(79.5, 7778.145), -90 + np.geomspace(1e-14, 1e-2, 300)
    ground = geometry.ground_point_km(pose.position_km, theta, np.full(300, 21.0))
    expected = geometry.x_angle(ground, pose.position_km).angle_deg
    found = pose.coordinates_deg("X_deltaLongitude", 21.0, theta)[0]
    np.testing.assert_allclose(found, expected, atol=1e-4)


levels = arrays(float, 25, elements=st.floats(-200, -120))


@given(levels)
def test_coarse_nodes_cover_the_fine_ones_and_keep_the_peak(fine):
    nodes = raster.covered(fine, 4)
    assert np.all(np.interp(np.arange(25) / 4, np.arange(7), nodes) >= fine - 1e-9)
    assert nodes.max() == pytest.approx(fine.max())


@given(levels, st.floats(0, 3))
def test_thinning_never_lowers_a_level_and_raises_none_by_more_than_allowed(row, spare_db):
    angles = np.arange(25.0) ** 2 / 4
    kept = thinned(angles, row, spare_db)
    rise = np.interp(angles, [*kept], [*kept.values()]) - row
    assert -1e-6 <= rise.min() <= rise.max() <= spare_db + 0.02 + 1e-6


def test_a_straight_row_is_two_points():
    assert thinned(np.arange(9.0), -150 - np.arange(9.0) / 2, 0) == {0: -150, 8: -154}


def test_packing_radii_are_never_above_those_of_real_packings():
    # Regular polygons up to five points; then hexagonal patches of 7, 19 and 37.
    known = {2: 0.5, 3: 3**-0.5, 4: 2**-0.5, 5: 0.5 / np.sin(np.pi / 5), 7: 1, 19: 2, 37: 3}
    radii = packing_radii_deg(37, 0.1) / 0.1
    for count, radius in known.items():
        assert 0.8 * radius < radii[count - 1] <= radius + 1e-9
