"""The result of comparing a mask with a payload (E3)."""

from dataclasses import dataclass
from typing import Literal

from reference_engine.basics.arrays import Floats
from reference_engine.generation.payload import Form

Verdict = Literal["pass", "fail", "undecided"]

TOLERANCE_DB = 0.1  # one bin of the epfd statistics (D1.4)
SEARCH_STEP_DEG = 1.0
MAP_STEP_DEG = 2.0


@dataclass(frozen=True)
class LitBeam:
    """One beam of a legal set. Its pointing is in the satellite's frame of D6.4.5."""

    azimuth_deg: float
    elevation_deg: float
    polarisation: Literal["co", "cross"]
    power_dbw: float
    gain_dbi: float  # towards the place under test


@dataclass(frozen=True)
class Place:
    """Where the payload comes nearest to one table of the mask, or goes furthest above it."""

    lat_deg: float  # of the satellite, or of the transmitting station
    b_deg: float  # α, X, azimuth or off-axis angle
    mask_db: float  # this and the next two: in the payload's bandwidth
    bound_db: float  # no legal set of beams gives more
    reached_db: float | None = None  # what ``lit`` gives; sought only where the bound is too high
    lit: tuple[LitBeam, ...] = ()
    height_km: float | None = None
    c_deg: float | None = None  # ΔLong or elevation
    ground_lat_deg: float | None = None
    ground_lon_deg: float | None = None  # east of the satellite

    @property
    def excess_db(self) -> float:
        return self.bound_db - self.mask_db


@dataclass(frozen=True)
class TableCheck:
    """One latitude table. Shares and slack are over the visible ground, or over the angles."""

    lat_deg: float
    verdict: Verdict
    place: Place
    exceeded_percent: float
    exceeded_b_deg: tuple[float, float] | None
    median_slack_db: float | None  # this and the next: where the mask holds
    most_slack_db: float | None


@dataclass(frozen=True, eq=False)
class MaskVerification:
    """A mask against a payload.

    It passes if the payload's bound is nowhere above it by more than the tolerance, and fails if a
    legal set of beams is. It is undecided if only the bound is.
    """

    name: str
    mask_id: int
    form: Form
    bandwidth_khz: float
    tolerance_db: float
    step_deg: float
    points: int
    tables: tuple[TableCheck, ...]  # those that are read while the payload transmits
    excess_map_db: Floats  # highest, by latitude from -90° and b from -180°; -inf where none
    notes: tuple[str, ...] = ()

    @property
    def worst(self) -> TableCheck:
        order = ("pass", "undecided", "fail")
        return max(self.tables, key=lambda t: (order.index(t.verdict), t.place.excess_db))

    @property
    def excess_db(self) -> float:
        """The most that the bound is above the mask."""
        return float(self.excess_map_db.max())

    @property
    def verdict(self) -> Verdict:
        return self.worst.verdict
