"""The masks (C4, D5.1.5, D5.2.7) and the arrays of operating parameters (B3.3).

A sparse pfd table is first completed to a full grid, as C4.2 describes.
"""

import math
from typing import Any

import numpy as np

from conformance_cases.derivation.base import Array, Base, Json, between, point, wrap

Pairs = list[list[Any]]


def _linear(pairs: Pairs, at: Array) -> Any:
    return np.interp(at, [angle for angle, _ in pairs], [value for _, value in pairs])


class Lookup(Base):
    def op_mask(self, given: Json) -> Json:
        mask, columns = given["mask"], np.array(given["at"], float).T
        eirp: Json = {"off_axis": self.eirp, "pointing": self.pointed_eirp}
        look_up = eirp.get(mask["kind"], self.pfd)
        levels = look_up(mask, *columns) + self.scale_db(mask, given["bandwidth_khz"])
        return {"levels_db": levels.tolist()}

    def op_parameters(self, given: Json) -> Json:
        parameters, lat = given["parameters"], np.array([given["lat_deg"]])
        azimuth = np.array([given["azimuth_deg"]])
        return {
            "min_exclude_deg": float(self.exclusion(parameters, given["orb_id"], lat)[0]),
            "min_elevation_deg": float(self.min_elevation(parameters, lat, azimuth)[0]),
            "max_co_freq": int(self.co_freq(parameters, lat)[0]),
            "min_duration_s": float(self.stepped(parameters["min_duration_s"], lat)[0]),
        }

    def scale_db(self, mask: Json, bandwidth_khz: float) -> float:
        return 10 * math.log10(bandwidth_khz / mask["bandwidth_khz"])

    def table_weights(self, latitudes: list[float], lat: Array) -> Array:
        """The share of each latitude's table: all for the nearest, the lower one on a tie."""
        nearest = np.argmin(np.abs(lat[:, None] - np.array(latitudes)), axis=1)
        shares: Array = np.eye(len(latitudes))[nearest]
        return shares

    def axis_weights(self, axis: list[float], at: Array) -> Array:
        """The share of each point of an axis: linear between two, all for an end beyond it."""
        return np.stack([np.interp(at, axis, tent) for tent in np.eye(len(axis))], axis=1)

    def blend(self, weights: Array, levels: Array) -> Any:
        """Levels are interpolated in dB."""
        return (weights * levels).sum(axis=-1)

    def along(self, pairs: Pairs, at: Array) -> Any:
        axis, values = zip(*pairs, strict=True)
        return self.blend(self.axis_weights(list(axis), at), np.array(values, float))

    def by_latitude(self, tables: Pairs, lat: Array, each: list[Any]) -> Any:
        weights = self.table_weights([own for own, _ in tables], lat)
        return (weights * np.stack(np.broadcast_arrays(*each), axis=-1)).sum(axis=-1)

    def completed(self, rows: Pairs) -> tuple[list[float], Array]:
        """The union of the ``c`` values, and a level for each of them in each row."""
        columns = sorted({c for _, row in rows for c, _ in row})
        return columns, np.array([self.along(row, np.array(columns)) for _, row in rows])

    def pfd(self, mask: Json, lat: Array, b: Array, c: Array) -> Any:
        weights = self.table_weights([own for own, _ in mask["tables"]], lat)
        levels = np.zeros(len(lat))
        for (_, rows), weight in zip(mask["tables"], weights.T, strict=True):
            if (used := weight > 0).any():
                columns, grid = self.completed(rows)
                in_rows = self.blend(self.axis_weights(columns, c[used])[:, None, :], grid)
                across = self.axis_weights([own for own, _ in rows], b[used])
                levels[used] += weight[used] * self.blend(across, in_rows)
        return levels

    def eirp(self, mask: Json, lat: Array, off_axis: Array) -> Any:
        each = [self.along(points, off_axis) for _, points in mask["tables"]]
        return self.by_latitude(mask["tables"], lat, each)

    def pointing_offset(self, filed: list[float], azimuth: Array, elevation: Array) -> Any:
        return between(point(filed[1], filed[0], 1.0), point(elevation, azimuth, 1.0))

    def pointed_eirp(
        self, mask: Json, lat: Array, azimuth: Array, elevation: Array, delta_long: Array
    ) -> Any:
        """D5.2.7 of S.1503-4."""
        each = []
        for _, entries in mask["tables"]:
            offsets = [self.pointing_offset(filed, azimuth, elevation) for filed, _ in entries]
            levels = np.array([self.along(points, wrap(delta_long)) for _, points in entries])
            each.append(levels[np.argmin(offsets, axis=0), np.arange(len(lat))])
        return self.by_latitude(mask["tables"], lat, each)

    def stepped(self, pairs: Pairs, lat: Array) -> Any:
        return self.by_latitude(pairs, lat, [value for _, value in pairs])

    def co_freq(self, parameters: Json, lat: Array) -> Any:
        return self.stepped(parameters["max_co_freq"], lat)

    def exclusion_table(self, parameters: Json, orb_id: int) -> Pairs:
        own = dict(parameters.get("plane_min_exclude_deg", []))
        table: Pairs = own.get(orb_id) or parameters["min_exclude_deg"]
        return table

    def exclusion(self, parameters: Json, orb_id: int, lat: Array) -> Any:
        return _linear(self.exclusion_table(parameters, orb_id), lat)

    def min_elevation(self, parameters: Json, lat: Array, azimuth: Array) -> Any:
        tables = parameters["min_elevation_deg"]
        each = [_linear(row, azimuth % 360) for _, row in tables]
        return self.by_latitude(tables, lat, each)

    def served(self, parameters: Json, lat: Array) -> Any:
        """Whether the system has earth stations at these latitudes."""
        return (lat >= parameters.get("es_lat_min_deg", -90)) & (
            lat <= parameters.get("es_lat_max_deg", 90)
        )
