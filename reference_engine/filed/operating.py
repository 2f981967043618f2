"""The operating parameters of a non-GSO system (B3.3) and how each is looked up."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Ints, Numbers
from reference_engine.basics.constants import LATITUDE_TIE_DEG


def latitude_edges(latitudes_deg: Sequence[float] | Floats) -> Floats:
    """The highest latitude that each table but the last serves."""
    latitudes = np.asarray(latitudes_deg, dtype=float)
    return np.asarray((latitudes[1:] + latitudes[:-1]) / 2 + LATITUDE_TIE_DEG)


def nearest_latitude(latitudes_deg: Sequence[float] | Floats, lat_deg: Numbers) -> Ints:
    """The index of the nearest of the ascending latitudes; the lower one on a tie."""
    return np.asarray(np.searchsorted(latitude_edges(latitudes_deg), lat_deg))


@dataclass(frozen=True)
class Curve:
    """Values at strictly ascending angles. The end values hold beyond the ends."""

    angles_deg: tuple[float, ...]
    values: tuple[float, ...]

    @classmethod
    def constant(cls, value: float) -> Self:
        return cls((0.0,), (value,))

    def linear(self, angle_deg: Numbers) -> Floats:
        return np.asarray(np.interp(angle_deg, self.angles_deg, self.values))

    def nearest(self, lat_deg: Numbers) -> Floats:
        values = np.asarray(self.values, dtype=float)
        return np.asarray(values[nearest_latitude(self.angles_deg, lat_deg)])


@dataclass(frozen=True)
class ElevationTable:
    """MIN_ELEV: the nearest latitude, then linear in azimuth on the axis as filed."""

    latitudes_deg: tuple[float, ...]
    by_azimuth: tuple[Curve, ...]

    @classmethod
    def constant(cls, elevation_deg: float) -> Self:
        return cls((0.0,), (Curve.constant(elevation_deg),))

    @property
    def lowest_deg(self) -> float:
        return min(min(curve.values) for curve in self.by_azimuth)

    def row(self, lat_deg: float) -> Curve:
        return self.by_azimuth[int(nearest_latitude(self.latitudes_deg, lat_deg))]

    def at(self, lat_deg: Numbers, azimuth_deg: Numbers) -> Floats:
        rows, azimuths = np.broadcast_arrays(
            nearest_latitude(self.latitudes_deg, lat_deg), np.mod(azimuth_deg, 360.0)
        )
        elevations = np.empty(rows.shape)
        for row in np.unique(rows):
            elevations[rows == row] = self.by_azimuth[row].linear(azimuths[rows == row])
        return elevations


@dataclass(frozen=True)
class OperatingParameters:
    """One parameter set. Every latitude in it is that of the earth station."""

    min_exclude_deg: Curve  # linear in latitude; for planes without a curve of their own
    min_elevation_deg: ElevationTable
    max_co_freq: Curve  # nearest latitude
    min_duration_s: Curve | None = None  # nearest latitude
    plane_min_exclude_deg: tuple[tuple[int, Curve], ...] = ()  # by orb_id
    exclusion_angle: Literal["alpha", "X"] = "alpha"
    es_lat_min_deg: float = -90.0
    es_lat_max_deg: float = 90.0
    es_density_km2: float | None = None  # needed for typical uplink stations only
    es_distance_km: float | None = None
    min_angle_at_es_deg: float = 0.0  # this and the next two: S.1503-4
    min_angle_at_sat_deg: float = 0.0
    max_co_freq_sat: int | None = None  # None or 0: no cap
    source: str = field(default="", compare=False)  # where the set was filed, for reports

    @property
    def has_track_duration(self) -> bool:
        return self.min_duration_s is not None and any(self.min_duration_s.values)

    @property
    def satellite_cap(self) -> float:
        """D5.2.6 of S.1503-4 tests MAX_CO_FREQ_SAT after adding a link, so 0 never acts."""
        return float(self.max_co_freq_sat or np.inf)

    def exclusion(self, orb_id: int) -> Curve:
        """MIN_EXCLUDE of one plane."""
        return next(
            (curve for plane, curve in self.plane_min_exclude_deg if plane == orb_id),
            self.min_exclude_deg,
        )

    def serves(self, lat_deg: Numbers) -> Bools:
        """Whether the system has stations at this latitude (D3.1.2, D3.2.3.3)."""
        lat = np.asarray(lat_deg)
        within = (lat >= self.es_lat_min_deg) & (lat <= self.es_lat_max_deg)
        return np.asarray(within & (self.max_co_freq.nearest(lat) > 0))
