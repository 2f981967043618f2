"""The trace of some runs as CSV: a row for each satellite in sight at each step."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from reference_engine.examination.trace import Block
from reference_engine.filed.model import Satellite

# The quantities that have several numbers, and the column of each.
_PARTS = {
    "station": ("station_lat_deg", "station_lon_deg"),
    "earth_fixed_km": ("x_km", "y_km", "z_km"),
    "mask_angles_deg": ("mask_b_deg", "mask_c_deg"),
}
COLUMNS = (
    *("run", "step", "time_s", "epfd_db", "satellite", "orb_id", "sat_id"),
    *_PARTS["station"],
    *_PARTS["earth_fixed_km"],
    *("azimuth_deg", "elevation_deg", "alpha_deg", "delta_long_deg", "off_axis_deg"),
    *_PARTS["mask_angles_deg"],
    *("mask_db", "gain_db", "spreading_db", "entry_db", "min_exclude_deg", "min_elevation_deg"),
    *("eligible", "in_gain_set", "selected"),
)


class Traced(NamedTuple):
    run: int  # from 1, in the order of results.json
    step_s: float
    satellites: Sequence[Satellite]
    block: Block


def trace_csv(parts: Iterable[Traced]) -> str:
    """A step with no satellite in sight has one row, with no satellite."""
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS)
    writer.writeheader()
    for part in parts:
        for row in _rows(part):
            writer.writerow({name: _cell(value) for name, value in row.items()})
    return "\ufeff" + text.getvalue()  # With the mark, Excel reads UTF-8 as such.


def _rows(part: Traced) -> Iterator[dict[str, Any]]:
    block = part.block
    by_step: dict[int, list[dict[str, Any]]] = {step: [] for step in block.steps}
    for cells in zip(*(column.tolist() for column in block.entries.values()), strict=True):
        row: dict[str, Any] = {}
        for name, value in zip(block.entries, cells, strict=True):
            row |= dict(zip(_PARTS[name], value, strict=False)) if name in _PARTS else {name: value}
        satellite = part.satellites[row["satellite"]]
        by_step[row["step"]].append(row | {"orb_id": satellite.orb_id, "sat_id": satellite.sat_id})
    for (step, rows), level_db in zip(by_step.items(), block.epfd_db.tolist(), strict=True):
        head = {"run": part.run, "step": step, "time_s": step * part.step_s, "epfd_db": level_db}
        yield from (head | row for row in rows or [{}])


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.6f}" if math.isfinite(value) else ""
    return int(value)
