"""The contours of IS.847 for a spreadsheet and for a map."""

import csv
import dataclasses
import io
import json
from typing import Any

from reference_engine.companions.is847 import Result
from reference_engine.companions.is847.site import Radial


def as_csv(result: Result) -> str:
    """A row for each azimuth of each site, then for each of the envelope if there is one."""
    fields = [field.name for field in dataclasses.fields(Radial) if field.name != "auxiliary_km"]
    reductions = [f"auxiliary_{db:g}_db_km" for db in result.study.auxiliary_db]
    text = io.StringIO()
    writer = csv.DictWriter(text, ["contour", "role", "origin", "site", *fields, *reductions])
    writer.writeheader()
    for contour in result.contours:
        rows: list[dict[str, Any]] = [
            {"origin": "site", "site": _as_text(site.name)}
            | {name: getattr(radial, name) for name in fields}
            | dict(zip(reductions, radial.auxiliary_km, strict=True))
            for site in contour.sites
            for radial in site.radials
        ]
        if len(contour.sites) > 1:
            edge, keys = contour.outlines[0], ("azimuth_deg", "distance_km", "lat_deg", "lon_deg")
            points = zip(*(getattr(edge, key) for key in keys), strict=True)
            rows += [dict(zip(keys, point, strict=True), origin="envelope") for point in points]
        for row in rows:
            rounded = {key: round(x, 6) if isinstance(x, float) else x for key, x in row.items()}
            writer.writerow({"contour": _as_text(contour.name), "role": contour.role} | rounded)
    return "\ufeff" + text.getvalue()  # the mark tells Excel that this is UTF-8


def _as_text(name: str) -> str:
    """Keep a spreadsheet from taking a name for a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def as_geojson(result: Result) -> str:
    """RFC 7946: an area for each line of each contour, and a point for each site and place."""
    features = []
    for contour in result.contours:
        for outline in contour.outlines:
            parts = [[ring] for ring in outline.polygons]
            about: dict[str, object] = {"name": contour.name, "role": contour.role}
            about |= {"line": outline.line, "reduction_db": outline.reduction_db}
            if len(parts) == 1:
                features.append(_feature("Polygon", parts[0], about))
            else:
                features.append(_feature("MultiPolygon", parts, about))
    for role, spots in (("site", result.study.sites), ("place", result.study.places)):
        for spot in spots:
            position = [spot.lon_deg - 360 if spot.lon_deg > 180 else spot.lon_deg, spot.lat_deg]
            features.append(_feature("Point", position, {"name": spot.name, "role": role}))
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"


def _feature(shape: str, coordinates: object, properties: object) -> dict[str, object]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}
