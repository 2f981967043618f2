"""The epfd limits of Article 22 of the Radio Regulations, as the records of B2."""

import functools
import tomllib
from dataclasses import dataclass, replace
from decimal import Decimal
from importlib import resources
from typing import Literal

import numpy as np

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.filed.model import Direction

PatternName = Literal["S.1428", "BO.1443", "22-1E", "S.672"]


@dataclass(frozen=True)
class LimitPoint:
    level_db: float
    percent: Decimal  # of the time during which the level must not be exceeded
    footnote: str | None = None  # that sets it, if the table does not


@dataclass(frozen=True)
class Limit:
    """One limit curve in one band. Repeated levels and percentages are steps of the curve."""

    table: str
    direction: Direction
    service: str
    low_mhz: float
    high_mhz: float
    bandwidth_khz: float
    pattern: PatternName
    points: tuple[LimitPoint, ...]  # in the printed order, lowest percentage first
    dish_m: float | None = None  # of a victim earth station
    beamwidth_deg: float | None = None  # of a victim satellite; a dish's is 70 λ/D unless given
    sidelobe_db: float | None = None  # Ls of S.672
    peak_dbi: float | None = None  # of S.672; Table 16 unless given
    latitude_dependent: bool = False  # RR Nos. 22.5C.4 and 22.5C.8 apply
    attestation: str = ""  # how well the figures are known
    provisional: bool = False

    @property
    def curve(self) -> "Limit":
        """The same limit in no band. Rows with the same curve are the duplicates of D2.1."""
        return replace(self, low_mhz=0, high_mhz=0)

    @property
    def highest_percent(self) -> Decimal | None:
        """The highest percentage below 100, which sets N_min (D4.6)."""
        return max((point.percent for point in self.points if point.percent < 100), default=None)

    def points_at(self, lat_deg: float) -> tuple[LimitPoint, ...]:
        """The points that bind a station at this latitude."""
        level = float(self.threshold_db(lat_deg))
        if level < self.points[-1].level_db:
            footnote = "No. 22.5C.8" if self.table == "22-1D" else "No. 22.5C.4"
            return (*self.points, LimitPoint(level, Decimal(100), footnote))
        return self.points

    def threshold_db(self, lat_deg: Numbers) -> Floats:
        """The level never to be exceeded, against which D3.1.2 takes its margin."""
        highest = np.full(np.shape(lat_deg), self.points[-1].level_db)
        if not self.latitude_dependent:
            return highest
        scale_db = 10 * np.log10(self.bandwidth_khz / 40)
        return np.asarray(np.minimum(highest, latitude_limit_db(lat_deg) + scale_db))


def latitude_limit_db(lat_deg: Numbers) -> Floats:
    """The 100% limit of RR Nos. 22.5C.4 and 22.5C.8, in 40 kHz."""
    lat = np.abs(lat_deg)
    return np.where(lat > 63.75, -165.3, -160 + 3.4 * np.minimum(57.5 - lat, 0) / 4)


def is_latitude_dependent(table: str, dish_m: float | None) -> bool:
    """Whether No. 22.5C.4 (Table 22-1A) or No. 22.5C.8 (Table 22-1D) applies to this dish."""
    dish = dish_m or 0.0
    return (table == "22-1A" and dish > 0.6) or (table == "22-1D" and dish >= 1.8)


@functools.cache
def article_22() -> tuple[Limit, ...]:
    """Tables 22-1A to 22-1E, 22-2 and 22-3."""
    source = resources.files(__package__).joinpath("article22.toml")
    return limits_in(source.read_text(encoding="utf-8"))


def limits_in(tables: str) -> tuple[Limit, ...]:
    """The limits of a text in the layout of article22.toml."""
    data = tomllib.loads(tables, parse_float=Decimal)
    return tuple(
        Limit(
            table=table["name"],
            direction=table["direction"],
            service=band.get("service", table["service"]),
            low_mhz=float(band["mhz"][0]),
            high_mhz=float(band["mhz"][1]),
            bandwidth_khz=float(bandwidth_khz),
            pattern=band.get("pattern", table["pattern"]),
            points=tuple(
                LimitPoint(float(level + raise_db), Decimal(percent))
                for level, percent in zip(curve["level_db"], curve["percent"], strict=True)
            ),
            latitude_dependent=is_latitude_dependent(table["name"], float(curve.get("dish_m", 0))),
            attestation=data["attestation"][band["attested"]]["text"],
            provisional=data["attestation"][band["attested"]]["provisional"],
            **{
                key: float(curve[key])
                for key in ("dish_m", "beamwidth_deg", "sidelobe_db")
                if key in curve
            },
        )
        for table in data["table"]
        for band in table["bands"]
        for curve in table["curve"]
        for bandwidth_khz, raise_db in table["bandwidths"]
    )
