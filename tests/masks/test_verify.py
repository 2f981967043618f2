"""E3, on masks with a known fault."""

from dataclasses import replace
from math import acos, asin, cos, degrees, log10, pi

import numpy as np
import pytest

from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.filed.masks import EirpMask, PfdMask
from reference_engine.generation.generate import generate
from reference_engine.generation.verify import verify
from reference_engine.physics import geometry
from tests.masks import simulation
from tests.masks.payloads import ONE_BEAM, STATION, VARIED, beam, changed, fixed, pattern, payload

NADIR_DB = -10 - 10 * log10(4 * pi * 1200e3**2)
STILL = changed(ONE_BEAM, orbit={"inclination_deg": 0})


def flat(level_db, **header):
    return PfdMask.of({0: {0: {0: level_db}}}, **header)


def lowered(mask, by_db):
    return replace(mask, rows=replace(mask.rows, levels_db=mask.rows.levels_db - by_db))


@pytest.mark.parametrize("form", ["alpha", "X", "azimuth_elevation", "satellite_eirp"])
@pytest.mark.parametrize("name", ["elliptical", "fixed, gridded"])
def test_a_generated_mask_passes_and_fails_once_lowered(name, form):
    described = payload(VARIED[name], mask={"form": form, "step_deg": 4, "latitude_step_deg": 30})
    mask = generate(described)
    assert verify(mask, described, tolerance_db=0.01, step_deg=5).verdict == "pass"
    result = verify(lowered(mask, 1), described, step_deg=5)
    assert (result.verdict, result.form) == ("fail", form)
    assert 0.7 < result.worst.place.excess_db < 1.01


SQUINTED = {
    "a_deg": [-4, 0, 4],
    "b_deg": [-1, 3, 7],
    "gain_dbi": [[0, 5, 0], [4, 33, 2], [0, 9, 0]],
    "beyond_dbi": 0,
}
SIDE_LOBE = [[0, 30], [1.5, 27], [3, 0], [4.4, 16], [6, 0], [180, -10]]


@pytest.mark.parametrize(
    ("antenna", "beams", "row", "excess_db"),
    [
        (pattern("grid", **SQUINTED), [beam(35, 0)], {0: -8}, 1),
        # Midway between two beams each is 12·(0.9/3)² dB down, and their powers add.
        ({"beamwidth_deg": 3}, [beam(35, 0.9), beam(35, 2.7)], {0: -9}, 10 * log10(2) - 1.08 - 1),
        # The mask is 6 dB under the side lobe on a ring that crosses it far from the beam's spoke.
        (
            pattern("table", gain_dbi=SIDE_LOBE),
            [beam(35, 0)],
            {0: 0, 37.8: 0, 38: -30, 38.2: 0},
            6,
        ),
    ],
)
def test_a_ring_about_nadir_is_searched_between_the_boresights(antenna, beams, row, excess_db):
    lit = fixed(*beams, n_co=len(beams))
    described = payload(STILL, antenna=antenna, beams=lit, mask={"form": "satellite_eirp"})
    result = verify(EirpMask.of({0: row}), described)
    assert result.verdict == "fail"
    assert result.worst.place.excess_db == pytest.approx(excess_db, abs=0.1)


def test_excess_share_and_slack_of_a_flat_mask():
    result = verify(flat(NADIR_DB - 1), payload(STILL), tolerance_db=0, step_deg=0.25)
    table, place = result.worst, result.worst.place
    assert (result.verdict, place.b_deg, place.ground_lat_deg) == pytest.approx(
        ("fail", 0, 0), abs=1e-6
    )
    assert place.excess_db == pytest.approx(1)
    assert place.reached_db == pytest.approx(NADIR_DB)
    # The area of a cap is linear in the square of its range, and the limb has the floor gain.
    limb_km2 = (EARTH_RADIUS_KM + 1200) ** 2 - EARTH_RADIUS_KM**2
    share = 1200**2 * (10**0.1 - 1) / (limb_km2 - 1200**2)
    assert table.exceeded_percent == pytest.approx(100 * share, rel=0.05)
    assert table.most_slack_db == pytest.approx(29 + 10 * log10(limb_km2 / 1200**2), abs=0.01)
    half_km2 = (1200**2 * 10**0.1 + limb_km2) / 2
    orbit_km = EARTH_RADIUS_KM + 1200
    past_rim_rad = acos((half_km2 + limb_km2) / (2 * orbit_km * half_km2**0.5)) - asin(
        EARTH_RADIUS_KM / orbit_km * cos(pi / 6)
    )
    by_hand = 12 * (degrees(past_rim_rad) / 6) ** 2 + 10 * log10(half_km2 / 1200**2) - 1
    assert table.median_slack_db == pytest.approx(by_hand, abs=0.7)  # one ring of the mesh


def test_the_mask_is_referred_to_the_payloads_bandwidth():
    wide = flat(NADIR_DB + 10 * log10(25) - 2, bandwidth_khz=1000)
    assert verify(wide, payload(STILL)).worst.place.excess_db == pytest.approx(2)


@pytest.mark.parametrize("kind", ["alpha_deltaLongitude", "X_deltaLongitude", "azimuth_elevation"])
def test_a_pinhole_between_the_points_of_the_mesh_is_found(kind):
    row = {-7.35: -140, -7.33: -170, -7.31: -140}
    mask = PfdMask.of({0: {12.41: {0: -140}, 12.43: row, 12.45: {0: -140}}}, kind)
    result = verify(mask, payload(STILL))
    place = result.worst.place
    assert result.verdict == "fail"
    assert (place.b_deg, place.c_deg, place.mask_db) == pytest.approx(
        (12.43, -7.33, -170), abs=0.01
    )


def test_a_table_is_checked_over_every_latitude_that_reads_it():
    tables = {-20: {0: {0: -140}}, 39: {0: {0: -150}}, 80: {0: {0: -999}}}
    result = verify(PfdMask.of(tables), payload(ONE_BEAM), step_deg=3)
    assert [(t.lat_deg, t.verdict) for t in result.tables] == [(-20, "pass"), (39, "fail")]
    assert 9.5 <= result.worst.place.lat_deg <= 10


def test_a_fixed_beam_is_caught_just_as_it_switches_on():
    rule = {"method": "cell_centre", "angle_deg": 4.3}
    described = payload(ONE_BEAM, beams=fixed(beam(0, 0)), avoidance=rule)
    rows = {-4.31: {0: -140}, -4.3: {0: NADIR_DB - 0.5}, 4.3: {0: NADIR_DB - 0.5}, 4.31: {0: -140}}
    result = verify(PfdMask.of({0: rows}), described, step_deg=3)
    assert result.worst.place.excess_db == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("name", ["polar array", "lobed, cells in km", "fixed, turning"])
def test_the_beams_shown_are_legal_and_give_the_level_reported(name):
    described = payload(VARIED[name], orbit={"inclination_deg": 12})
    mask = PfdMask.of({0: {-20: {0: -120}, 3: {0: -190}, 20: {0: -120}}})
    place, beams = verify(mask, described, step_deg=4).worst.place, described.beams
    satellite = geometry.position_km(place.lat_deg, 0.0, EARTH_RADIUS_KM + place.height_km)
    north = geometry.local_axes(satellite)[1]
    rays = [simulation.ray_of(satellite, north, b.azimuth_deg, b.elevation_deg) for b in place.lit]
    lit = [
        (ray, int(each.polarisation == "cross"), 10 ** (each.power_dbw / 10))
        for ray, each in zip(rays, place.lit, strict=True)
    ]
    ground = geometry.position_km(np.array([place.ground_lat_deg]), place.ground_lon_deg)
    assert simulation.pfd_db(described, satellite, north, lit, ground) == pytest.approx(
        place.reached_db
    )
    assert simulation.mask_db(mask, satellite, ground) == pytest.approx(place.mask_db, abs=1e-3)
    assert place.mask_db < place.reached_db <= place.bound_db + 0.01
    assert simulation.is_legal(described, satellite, np.array(rays)).all()
    assert sum(watts for *_, watts in lit) <= 10 ** ((beams.total_power_dbw or 0) / 10) * 1.000001
    for hand, most in enumerate((beams.n_co, beams.n_cross)):
        same = np.array([ray for ray, its, _ in lit if its == hand]).reshape(-1, 3)
        apart = geometry.angle_between_deg(same[:, None], same)[np.triu_indices(len(same), 1)]
        assert len(same) <= most
        assert np.all(apart >= (beams.min_separation_deg or 0))


def test_a_mask_between_the_bound_and_the_beams_found_is_undecided_not_passed():
    # Three beams 3° apart give 3 × 10^(-1.2 / 12) = 2.383 times one beam at the centre of their
    # triangle. The bound lets two of them be only 1.5° away, which gives 2.477.
    described = payload(STILL, beams={"n_co": 3, "min_separation_deg": 3})
    masks = [flat(NADIR_DB + 10 * log10(times)) for times in (2.25, 2.42, 2.5)]
    assert [verify(mask, described, 0).verdict for mask in masks] == ["fail", "undecided", "pass"]


def test_a_station_mask_that_misses_a_side_lobe():
    described = payload(STATION)
    assert verify(generate(described), described, tolerance_db=1e-6).verdict == "pass"
    result = verify(EirpMask.of({0: {0: 20, 3: 20, 8: -1, 180: -1}}), described)
    place = result.worst.place
    # The lobe is 12 dBi at 9°, and the power peaks at -11 dBW at latitude 3°.
    assert result.verdict == "fail"
    assert (place.lat_deg, place.b_deg, place.excess_db) == pytest.approx((3, 9, 2))
