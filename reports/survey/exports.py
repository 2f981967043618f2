"""The cells of a survey or an aggregate, for a spreadsheet or a GIS. They come from its JSON."""

import json
from collections.abc import Iterator
from typing import Any

Json = dict[str, Any]

_CELL = ("lat_deg", "lon_deg", "gso_lon_deg", "margin_db", "source")
_NAMING = (
    *("direction", "table", "service", "frequency_mhz", "dish_m", "beamwidth_deg", "bandwidth_khz"),
    *("configuration", "scenario"),
)


def naming(record: Json, number: int) -> Json:
    """What tells a curve from the others, and how far its figures can be trusted."""
    curve = record["curves"][number - 1]
    return {
        "curve": number,
        **{key: curve[key] for key in _NAMING if key in curve},
        "complete": record["complete"],
    }


def _cells(curve: Json) -> Iterator[Json]:
    worst = list(curve["worst"]["geometry"].values())
    for cell in curve["cells"]:
        yield dict(zip(_CELL, cell, strict=True)) | {"worst": cell[:3] == worst}


def cell_rows(record: Json) -> list[Json]:
    return [
        naming(record, number) | cell
        for number, curve in enumerate(record["curves"], start=1)
        for cell in _cells(curve)
    ]


def geojson(record: Json) -> str:
    """A feature for each curve and station, with the worst of its GSO positions.

    Where every longitude is alike and all were surveyed, it is the whole parallel.
    """
    features = []
    for number, curve in enumerate(record["curves"], start=1):
        by_longitude = curve["spacing"]["lon_deg"] if "spacing" in curve else curve["by_longitude"]
        restricted = record["area"] or record.get("gso_ranges_deg") or record.get("geometry_given")
        parallels = not (by_longitude or restricted)
        stations: dict[object, Json] = {}
        for cell in sorted(_cells(curve), key=_gravity):
            stations.setdefault((cell["lat_deg"], parallels or cell["lon_deg"]), cell)
        for cell in reversed(stations.values()):  # The worst is drawn last, on top.
            lat_deg = cell["lat_deg"]
            shape = (
                {
                    "type": "LineString",
                    "coordinates": [[lon, lat_deg] for lon in range(-180, 181, 30)],
                }
                if parallels
                else {"type": "Point", "coordinates": [cell["lon_deg"], lat_deg]}
            )
            features.append(
                {"type": "Feature", "geometry": shape, "properties": naming(record, number) | cell}
            )
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, ensure_ascii=False, separators=(",", ":")) + "\n"


def _gravity(cell: Json) -> tuple[bool, bool, float]:
    return not cell["worst"], cell["margin_db"] is None, cell["margin_db"] or 0.0
