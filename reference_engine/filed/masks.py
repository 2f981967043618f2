"""The pfd and e.i.r.p. masks (B4, C4) and their look-up (C4.1, D5.1.5).

A mask keeps its points as they were filed, in flat arrays, so a ragged mask of millions of points
costs 16 bytes a point. Masks compare by identity.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from reference_engine.basics.arrays import Floats, Ints, Numbers
from reference_engine.filed.operating import nearest_latitude

# A system that turns its beams away puts side lobes on the ground, well below this share of its
# peak. A mask that is within it describes a beam.
LIT_WITHIN_DB = 6

PfdKind = Literal["alpha_deltaLongitude", "X_deltaLongitude", "azimuth_elevation"]
Points = Mapping[float, float]


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows of levels against an angle. Row ``r`` owns points ``start[r]:start[r + 1]``."""

    start: Ints
    angles_deg: Floats  # strictly ascending within a row; no row is empty
    levels_db: Floats

    @classmethod
    def of(cls, rows: list[Points]) -> Self:
        points = np.array([point for row in rows for point in sorted(row.items())], dtype=float)
        return cls(_starts([len(row) for row in rows]), points[:, 0].copy(), points[:, 1].copy())

    def row(self, index: int) -> tuple[Floats, Floats]:
        span = slice(self.start[index], self.start[index + 1])
        return self.angles_deg[span], self.levels_db[span]

    def at(self, rows: Ints, angle_deg: Numbers) -> Floats:
        """Linear in dB along each row, with its end values held (C4.1, C4.2)."""
        rows, angles = np.broadcast_arrays(rows, angle_deg)
        levels, order = np.empty(rows.size), np.argsort(rows, axis=None, kind="stable")
        flat_rows, flat_angles = rows.ravel(), angles.ravel()
        for same in np.split(order, np.flatnonzero(np.diff(flat_rows[order])) + 1):
            if len(same):
                levels[same] = np.interp(flat_angles[same], *self.row(flat_rows[same[0]]))
        return levels.reshape(rows.shape)


@dataclass(frozen=True, eq=False)
class Mask:
    """What every mask has. Tables are chosen by nearest latitude and never blended."""

    mask_id: int
    low_mhz: float
    high_mhz: float
    bandwidth_khz: float
    latitudes_deg: Floats  # strictly ascending
    rows: Rows

    def scale_db(self, bandwidth_khz: float) -> float:
        """What to add to refer the levels to another bandwidth (C4.1)."""
        return 10 * math.log10(bandwidth_khz / self.bandwidth_khz)


@dataclass(frozen=True, eq=False)
class PfdMask(Mask):
    """pfd by sub-satellite latitude, ``b`` (α, X or azimuth) and ``c`` (Δlongitude or elevation).

    Table ``t`` owns rows ``table_start[t]:table_start[t + 1]``.
    """

    kind: PfdKind
    table_start: Ints
    b_deg: Floats  # of each row; strictly ascending within a table

    @classmethod
    def of(
        cls,
        tables: Mapping[float, Mapping[float, Points]],
        kind: PfdKind = "alpha_deltaLongitude",
        *,
        mask_id: int = 1,
        low_mhz: float = 0.0,
        high_mhz: float = math.inf,
        bandwidth_khz: float = 40.0,
    ) -> Self:
        """Build a mask from ``{latitude: {b: {c: pfd}}}``."""
        latitudes = sorted(tables)
        keys = [(lat, b) for lat in latitudes for b in sorted(tables[lat])]
        return cls(
            mask_id,
            low_mhz,
            high_mhz,
            bandwidth_khz,
            np.array(latitudes, dtype=float),
            Rows.of([tables[lat][b] for lat, b in keys]),
            kind,
            _starts([len(tables[lat]) for lat in latitudes]),
            np.array([b for _, b in keys], dtype=float),
        )

    def pfd_db(self, lat_deg: Numbers, b_deg: Numbers, c_deg: Numbers) -> Floats:
        """D5.1.5. Interpolating along the two rows first also completes a sparse table (C4.2)."""
        tables, b, c = np.broadcast_arrays(
            nearest_latitude(self.latitudes_deg, lat_deg), b_deg, c_deg
        )
        pfd = np.empty(tables.shape)
        for table in np.unique(tables):
            here = tables == table
            first, end = self.table_start[table : table + 2]
            position = np.interp(b[here], self.b_deg[first:end], np.arange(end - first))
            below = position.astype(np.int64)
            share = position - below
            low = self.rows.at(first + below, c[here])
            high = self.rows.at(np.minimum(first + below + 1, end - 1), c[here])
            pfd[here] = (1 - share) * low + share * high
        return pfd


@dataclass(frozen=True, eq=False)
class EirpMask(Mask):
    """e.i.r.p. by latitude and off-axis angle, one row a latitude (C4.3, C4.4).

    The angle is from the boresight for a station, and from nadir for a satellite.
    """

    @classmethod
    def of(
        cls,
        tables: Mapping[float, Points],
        *,
        mask_id: int = 1,
        low_mhz: float = 0.0,
        high_mhz: float = math.inf,
        bandwidth_khz: float = 40.0,
    ) -> Self:
        """Build a mask from ``{latitude: {angle: e.i.r.p.}}``."""
        latitudes = sorted(tables)
        rows = Rows.of([tables[lat] for lat in latitudes])
        return cls(mask_id, low_mhz, high_mhz, bandwidth_khz, np.array(latitudes, float), rows)

    def eirp_db(self, lat_deg: Numbers, off_axis_deg: Numbers) -> Floats:
        return self.rows.at(nearest_latitude(self.latitudes_deg, lat_deg), off_axis_deg)


@dataclass(frozen=True, eq=False)
class PointingMask(Mask):
    """A station's e.i.r.p. by latitude, pointing and DeltaLongES (format A of S.1503-4).

    Table ``t`` owns rows ``table_start[t]:table_start[t + 1]``, one for each pointing.
    """

    table_start: Ints
    azimuths_deg: Floats  # of each row
    elevations_deg: Floats

    @classmethod
    def of(
        cls,
        tables: Mapping[float, Mapping[tuple[float, float], Points]],
        *,
        mask_id: int = 1,
        low_mhz: float = 0.0,
        high_mhz: float = math.inf,
        bandwidth_khz: float = 40.0,
    ) -> Self:
        """Build a mask from ``{latitude: {(azimuth, elevation): {DeltaLongES: e.i.r.p.}}}``."""
        latitudes = sorted(tables)
        keys = [(lat, pointing) for lat in latitudes for pointing in sorted(tables[lat])]
        return cls(
            mask_id,
            low_mhz,
            high_mhz,
            bandwidth_khz,
            np.array(latitudes, dtype=float),
            Rows.of([tables[lat][pointing] for lat, pointing in keys]),
            _starts([len(tables[lat]) for lat in latitudes]),
            np.array([pointing[0] for _, pointing in keys], dtype=float),
            np.array([pointing[1] for _, pointing in keys], dtype=float),
        )

    def nearest_rows(self, lat_deg: float, azimuth_deg: Numbers, elevation_deg: Numbers) -> Ints:
        """The row of the nearest pointing in the nearest table; the first on a tie."""
        table = int(nearest_latitude(self.latitudes_deg, lat_deg))
        rows = np.arange(self.table_start[table], self.table_start[table + 1])
        filed = sky_direction(self.azimuths_deg[rows], self.elevations_deg[rows])
        wanted = sky_direction(azimuth_deg, elevation_deg)
        nearest = []
        for some in np.array_split(wanted.reshape(-1, 3), 1 + wanted.size * len(rows) // 2**22):
            nearness = some @ filed.T
            tied = nearness >= nearness.max(axis=-1, keepdims=True) - POINTING_TIE
            nearest.append(rows[tied.argmax(axis=-1)])
        return np.concatenate(nearest).reshape(wanted.shape[:-1])

    def eirp_db(
        self, lat_deg: float, azimuth_deg: Numbers, elevation_deg: Numbers, delta_long_deg: Numbers
    ) -> Floats:
        """D5.2.7 of S.1503-4: the nearest pointing, linear in DeltaLongES."""
        return self.rows.at(self.nearest_rows(lat_deg, azimuth_deg, elevation_deg), delta_long_deg)


StationMask = EirpMask | PointingMask

POINTING_TIE = 1e-13  # in the cosine of the offset; every azimuth at the zenith is such a tie


def sky_direction(azimuth_deg: Numbers, elevation_deg: Numbers) -> Floats:
    """The unit vector (east, north, up) of a direction at an earth station (D6.4.5)."""
    az, el = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(elevation_deg))
    return np.stack([np.cos(el) * np.sin(az), np.cos(el) * np.cos(az), np.sin(el)], axis=-1)


def _starts(lengths: list[int]) -> Ints:
    return np.cumsum([0, *lengths], dtype=np.int64)
