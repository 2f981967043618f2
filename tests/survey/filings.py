"""Small filings and outlines on disk, for surveys and aggregates."""

import dataclasses
import json

from epfd._examples import ELLIPTICAL, SMALL

# Its only limits are those of Table 22-1B, and a selection of one curve keeps a test short.
KA = dataclasses.replace(SMALL, satellite_eirp_db=None, down_mhz=(18400, 18600))
HEO = dataclasses.replace(ELLIPTICAL, down_mhz=KA.down_mhz, min_duration_s=None)
ONE_CURVE = {"dish_m": 1, "bandwidth_khz": 40, "jobs": 1}


def filed(folder, system=KA, **changes):
    folder.mkdir(parents=True)
    for name, text in dataclasses.replace(system, **changes).files().items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def outline(folder, *rings, content=None):
    path = folder / "area.geojson"
    path.write_text(json.dumps(content or {"type": "Polygon", "coordinates": rings}), "utf-8")
    return path


def angles(geometry):
    return [angle_deg for _, angle_deg in geometry]
