"""The plots and the views, against closed forms and the engine's own α."""

import math

import numpy as np
import pytest
from lxml import html

from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.physics import geometry as geo
from reports import examination as report
from reports.examination import cdf_plot, views
from schemas.results import Point
from tests.reports.helper import UP, examination, stored


def points(*pairs):
    rest = {"simulated_percent": 100, "verdict": "pass", "margin_db": None}
    return [Point(level_db=level, percent=percent, **rest) for level, percent in pairs]


def at(lat_deg, lon_deg, gso_lon_deg):
    return {"geometry": {"lat_deg": lat_deg, "lon_deg": lon_deg, "gso_lon_deg": gso_lon_deg}}


def from_nadir_deg(central_deg):
    angle = math.radians(central_deg)
    depth_km = GSO_RADIUS_KM - EARTH_RADIUS_KM * math.cos(angle)
    return math.degrees(math.atan2(EARTH_RADIUS_KM * math.sin(angle), depth_km))


def test_a_limit_that_depends_on_latitude_cuts_the_curve_short():
    """Halfway in dB from 1% to 0.01% is 0.1%."""
    limit = points((-180, 0), (-170, 99), (-160, 99.99), (-160, 100), (-165, 100))
    levels, percents = cdf_plot.limit_curve(limit, floor=1e-5)
    assert levels[-3:] == [-170, -165, -165]
    assert percents[-3:] == pytest.approx([1, 0.1, 1e-5])


def test_a_single_limit_is_an_upright_line():
    levels, percents = cdf_plot.limit_curve(points((-160, 100)), floor=1e-5)
    assert (set(levels), percents[0], percents[-1]) == ({-160}, 100, 1e-5)


def test_the_plot_holds_the_limit_and_the_peak_but_not_minus_1000_db():
    (run,) = examination({"cdf": [[-1000, 50], [-150, 0]]}).runs
    low_db, high_db = cdf_plot.level_range_db(run)
    assert -200 < low_db < run.points[0].level_db
    assert -150 < high_db < -145
    curve = cdf_plot.figure(run).axes[0].lines[1]
    assert curve.get_xydata()[-2] == pytest.approx([-1000, math.log10(50)])


def test_a_northern_station_sees_its_satellite_to_the_south():
    view = views.sky(examination(at(40, 10, 10)).runs[0], ())
    assert view.gso == pytest.approx([0, -(40 + from_nadir_deg(40))], abs=1e-6)
    assert np.hypot(*view.arc[[0, -1]].T) == pytest.approx([90, 90])
    assert views.sky(examination(at(40, 10, 30)).runs[0], ()).gso[0] > 0


@pytest.mark.parametrize("lat_deg", [0, -35, 62, 81.2])
def test_the_outline_of_the_zone_is_where_alpha_is_the_exclusion_angle(lat_deg):
    (run,) = examination(at(lat_deg, 25, 25)).runs
    x, y = views.sky(run, ()).zone.T
    away, azimuth = np.radians(np.hypot(x, y)), np.arctan2(x, y)
    station = geo.position_km(lat_deg, 25)
    local = np.stack([np.sin(away) * np.sin(azimuth), np.sin(away) * np.cos(azimuth), np.cos(away)])
    alpha = geo.alpha(station, station + 1000 * local.T @ np.array(geo.local_axes(station)))
    assert np.abs(alpha.angle_deg) == pytest.approx(run.applied.exclusion_deg[1], abs=0.01)


def test_the_gso_satellite_sees_east_on_the_right_and_north_up():
    uplink = stored("examination")["runs"][UP]
    east, north = examination(uplink | at(0, 50, 20), uplink | at(30, 20, 20)).runs
    assert views.earth(east, ()).boresight == pytest.approx([from_nadir_deg(30), 0], abs=1e-9)
    tree = html.fromstring(report.html(examination(north.model_dump())))
    (place,) = tree.xpath("//svg[@class='view']/g[circle[contains(@class, 'beam')]]/@transform")
    assert place.endswith(f"0.0 {-90 * from_nadir_deg(30) / views.EARTH_DEG:.1f})")
