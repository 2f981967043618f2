"""Which geometries a survey covers, and the GeoJSON that says so."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reference_engine.basics.errors import InputError
from reference_engine.filed.model import Geometry
from reference_engine.physics import geometry as geo
from reference_engine.survey.scope import Scope, on_circle
from tests.survey.filings import box, outline
from validator.readers.geojson import read_area


def spans(found):
    return [pytest.approx(span, abs=1e-3) for span in found]


def test_a_hole_is_outside_and_a_slanting_edge_is_followed(tmp_path):
    triangle = [[0, 0], [40, 0], [0, 40]]  # not closed
    area = read_area(outline(tmp_path, triangle, box(5, 5, 10, 15))).area
    assert spans(area.longitudes(10)) == [(0, 5), (10, 30)]
    assert spans(area.longitudes(30)) == [(0, 10)]
    assert [area.holds(*at) for at in ((10, 7), (0, 15), (15, 25), (15, 26))] == [
        False,
        True,
        True,
        False,
    ]


def test_overlapping_polygons_do_not_cancel(tmp_path):
    both = {"type": "MultiPolygon", "coordinates": [[box(0, 0, 20, 9)], [box(10, 0, 30, 9)]]}
    assert spans(read_area(outline(tmp_path, content=both)).area.longitudes(4)) == [(0, 30)]


def test_an_area_may_run_past_180_but_a_leap_across_it_is_pointed_out(tmp_path):
    pacific = read_area(outline(tmp_path, box(170, -20, 190, -10)))
    assert (spans(pacific.area.longitudes(-15)), pacific.notes) == ([(-180, -170), (170, 180)], ())
    assert "the long way round" in read_area(outline(tmp_path, box(170, -20, -170, -10))).notes[0]
    assert read_area(outline(tmp_path, box(-180, -20, 180, -10))).notes == ()


def test_features_and_points_are_read_however_the_file_was_saved(tmp_path):
    shapes = [
        {"type": "Point", "coordinates": [-3.7, 40.4, 650]},
        {"type": "Polygon", "coordinates": [box(5, 44, 9, 47)]},
    ]
    features = [
        {"type": "Feature", "properties": {"name": "Genève"}, "geometry": one} for one in shapes
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}
    path = tmp_path / "saved.json"
    path.write_text(
        json.dumps(
            {"type": "FeatureCollection", "crs": crs, "features": features}, ensure_ascii=False
        ),
        "utf-16",
    )
    scope = Scope(read_area(path).area, on_circle([(19.2, 19.2)]))
    assert scope.nearest(0, 0, 0) == Geometry(40.4, -3.7, 19.2)
    assert scope.holds(Geometry(45, 6, 19.2)) and not scope.holds(Geometry(45, 6, 19.3))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ({"type": "FeatureCollection", "features": []}, "has no polygon or point"),
        ({"type": "Feature", "geometry": None}, "without a geometry"),
        (
            {"type": "LineString", "coordinates": box(0, 0, 1, 1)},
            "'LineString'. Use Polygon",
        ),
        (
            {"type": "Polygon", "coordinates": box(0, 0, 1, 1)},
            r"coordinates\[0\]\[0\]: is not a longitude",
        ),
        ({"type": "Polygon", "coordinates": [box(10, 100, 20, 120)]}, "longitude first"),
        ({"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [2, 2], [0, 0]]]}, "on one line"),
        ({"type": "Polygon", "coordinates": []}, "without an outline"),
        ({"type": "Point", "coordinates": ["3", "40"]}, "as numbers"),
        ({"type": "Point", "coordinates": [float("nan"), 40]}, "out of range"),
        (
            {"type": "Point", "coordinates": [3, 4], "crs": {"properties": {"name": "EPSG:3857"}}},
            "WGS 84",
        ),
        ([1, 2], 'no "type"'),
    ],
)
def test_an_outline_that_cannot_be_used_is_refused_with_its_place(content, said, tmp_path):
    with pytest.raises(InputError, match=f"area.geojson, .*{said}"):
        read_area(outline(tmp_path, content=content))


@given(
    st.floats(-90, 90),
    st.floats(-400, 400),
    st.floats(-180, 180),
    st.floats(-180, 180),
    st.floats(0.1, 60),
)
def test_the_nearest_geometry_sees_one_of_the_positions_high_enough(
    lat, lon, offset, west, elevation
):
    scope = Scope(None, on_circle([(west, west + 25)]), elevation)
    where = scope.nearest(lat, lon, offset)
    station, gso = geo.position_km(where.lat_deg, where.lon_deg), geo.gso_km(where.gso_lon_deg)
    assert geo.station_angles_deg(station, gso)[1] > elevation - 1e-3
    assert (where.gso_lon_deg - west + 1e-3) % 360 < 25.002
    assert scope.holds(where)
