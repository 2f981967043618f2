import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from matplotlib.path import Path
from pydantic import ValidationError

from reference_engine.basics.errors import InputError
from reference_engine.companions.is847 import maps, mode1, mode2
from tests.sharing.studies import assess


def site(lat, lon, zone="C"):
    ground = {"horizon_deg": [[0, 0]], "sectors": [{"from_deg": 0, "zones": [zone]}]}
    return {"name": f"{lat} {lon}", "lat_deg": lat, "lon_deg": lon, "rain_zone": "N", **ground}


def radials(result, contour=0):
    return {radial.azimuth_deg: radial for radial in result.contours[contour].sites[0].radials}


def covered(rings, lon, lat):
    return sum(Path(ring).contains_points(np.c_[lon, lat]).astype(int) for ring in rings)


def test_the_template_due_west_from_end_to_end():
    west = radials(assess("is847"))[270]
    loss = -34 + 10 * math.log10(4000) + 29 - 25 * math.log10(west.off_axis_deg) + 50 + 128
    rate = {zone: mode1.attenuation_db_km(zone, 14, 0.005) for zone in ("A2", "A1", "B")}
    fixed = 120 + 20 * math.log10(14) + math.log10(0.005) + 5 * math.sqrt(0.005)
    distance = 85 + (loss - fixed - 60 * rate["A2"] - 25 * rate["A1"]) / rate["B"]
    assert west.required_loss_db == pytest.approx(loss)
    assert west.distance_km == west.mode1_km == pytest.approx(distance)
    assert west.auxiliary_km[:2] == pytest.approx([distance - db / rate["B"] for db in (5, 10)])
    arc = distance / 6371
    assert math.sin(math.radians(west.lat_deg)) == pytest.approx(
        math.sin(math.radians(43)) * math.cos(arc)
    )
    assert west.lon_deg < -8


def test_sectors_wrap_through_north_and_a_border_takes_the_greater_distance():
    sectors = [{"from_deg": 90.5, "zones": ["A2"]}, {"from_deg": 300, "zones": ["C"]}]
    found = radials(assess("is847", sites=[site(43, -8) | {"sectors": sectors}]))
    sea, land = found[0].mode1_km, found[91].mode1_km
    assert sea > land
    assert [found[a].mode1_km for a in (90.5, 299, 300)] == [sea, land, sea]


def test_a_notch_in_the_horizon_between_whole_degrees_is_seen():
    result = assess("is847", sites=[site(43, -8) | {"horizon_deg": [[10, 2], [10.5, 0], [11, 2]]}])
    assert radials(result)[10.5].mode1_km > radials(result)[10].mode1_km
    assert "interpolated over 359°" in result.warnings[0]


def test_table_5_can_be_followed_and_is_flagged_either_way():
    always, screened = assess("is847"), assess("is847", rain_scatter="table-5")
    assert radials(always)[0].distance_km == radials(always)[0].mode2_km > 150
    assert radials(screened)[0].distance_km == 100
    assert always.warnings[0].endswith("Appendix 2.")
    assert screened.warnings[0].endswith("Table 5.")
    strong = assess("is847", rain_scatter="table-5", transmit__rain_increase_db=9)
    assert radials(strong)[0].mode2_km > 200
    assert radials(strong)[270].mode1_km == radials(always)[270].mode1_km
    assert not strong.warnings


def test_site_diversity_caps_the_rain_rate():
    scatter = assess("is847", sites__0__diversity_rain_mm_h=8).contours[0].sites[0].scatter
    assert scatter.rain_rate_mm_h == 8
    rain = mode2.Rain(14, 8, 3.5, 50)
    assert rain.loss_db(scatter.radius_km) == pytest.approx(scatter.required_loss_db)


def test_an_inclined_arc_has_four_scatter_circles():
    result = assess("is847", satellites={"lon_deg": [-60, 30], "inclination_deg": 4})
    assert len(set(result.contours[0].sites[0].scatter.circles)) == 4


def test_a_supplementary_contour_that_is_larger_is_flagged_and_counts():
    contours = [{"name": kind, "terrestrial": kind} for kind in ("digital", "analogue")]
    reach = [c.sites[0].radials[0].distance_km for c in assess("is847", contours=contours).contours]
    place = {"name": "between", "lat_deg": 43 + math.degrees(np.mean(reach) / 6371), "lon_deg": -8}
    result = assess("is847", contours=contours, places=[place])
    assert [contour.role for contour in result.contours] == ["coordination", "supplementary"]
    assert (result.places[0].inside, result.verdict) == ((False, True), "fail")
    assert "beyond the coordination contour" in result.warnings[-1]


@pytest.mark.parametrize(("extra_km", "verdict"), [(-0.1, "fail"), (0.1, "pass")])
def test_a_place_at_the_edge(extra_km, verdict):
    lat = 43 + math.degrees((radials(assess("is847"))[0].distance_km + extra_km) / 6371)
    assert assess("is847", places=[{"name": "x", "lat_deg": lat, "lon_deg": -8}]).verdict == verdict


def test_the_envelope_holds_every_site_contour_and_touches_them_across_the_date_line():
    sites = [site(-10, 172), site(-22, -170, "A2"), site(-25, 175, "B")]
    result = assess("is847", sites=sites, satellites__lon_deg=[180])
    contour, centre = result.contours[0], (result.centre_lon_deg, result.centre_lat_deg)
    edge = contour.outlines[0]
    for found in contour.sites:
        azimuth, distance = maps.bearing(
            centre, *np.array([(r.lon_deg, r.lat_deg) for r in found.radials]).T
        )
        room = np.interp(azimuth, edge.azimuth_deg, edge.distance_km, period=360) - distance
        assert room.min() == pytest.approx(0, abs=1e-3)
    assert len(edge.polygons) == 2
    assert covered(edge.polygons, [179, -179, 0], [-19] * 3).tolist() == [1, 1, 0]


@given(st.floats(-81, 81), st.floats(165, 195), st.integers(1, 9), st.floats(0, 6))
@example(0, 180, 4, 0)
@example(80, 170, 1, 1.5)
@example(-80, 10, 3, 1.5)
@example(80, 180, 7, 0.3)
def test_polygons_cover_exactly_the_area_across_the_date_line_and_the_poles(lat, lon, lobes, turn):
    def reach(azimuth):
        return 800 + 600 * np.sin(lobes * np.radians(azimuth) + turn)

    azimuths = np.arange(0, 360, 0.25)
    rings = maps.polygons(*maps.travel((lon, lat), azimuths, reach(azimuths)))
    for ring in rings:
        x, y = np.array(ring).T
        assert ring[0] == ring[-1]
        assert np.abs(x).max() <= 180
        assert np.sum((x[:-1] - x[0]) * np.diff(y) - (y[:-1] - y[0]) * np.diff(x)) > 0
        assert np.all((np.abs(np.diff(x)) <= 180) | (np.abs(y[1:]) == 90))
    rng = np.random.default_rng(0)
    azimuth, distance = rng.uniform(0, 360, 400), rng.uniform(0, 2500, 400)
    clear = np.abs(distance - reach(azimuth)) > 15
    found = covered(rings, *maps.travel((lon, lat), azimuth[clear], distance[clear]))
    assert found.tolist() == (distance < reach(azimuth))[clear].astype(int).tolist()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"satellites__lon_deg": [100]}, "from longitude -86.0 eastwards to 70.0"),
        ({"satellites__lon_deg": [10, -30]}, "western end first"),
        ({"sites__0__lat_deg": 85}, "-81.3 to 81.3"),
        ({"satellites__inclination_deg": 30}, "0 to 15 degrees"),
        ({"contours__0__percent_time": 0.0001}, "0.001 to 50 %"),
        ({"contours__0__terrestrial_power_dbw": 3}, "receiving earth station"),
        ({"sites": []}, "at least one"),
        ({"satellites__lon_deg": True}, "true or false"),
        ({"receive": {}}, "not both"),
        ({"sites__0__horizon_deg": [[10, 0], [5, 0]]}, "ascending"),
        ({"sites__0__horizon_deg": [[0, 0], [360, 1]]}, "write 360 as 0"),
        ({"sites__0__sectors__1__lengths_km": [1, 2, 3]}, "needs 2 values"),
        ({"sites": [site(0, -140), site(0, 0)], "transmit__power_density_dbw_hz": 0}, "Divide"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises((InputError, ValidationError), match=message):
        assess("is847", **changes)
