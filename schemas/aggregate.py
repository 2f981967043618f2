"""The record of an aggregate, aggregate.json. Its JSON Schema is generated from these models.

Levels are in dB(W/m²) in the curve's reference bandwidth.
"""

from typing import Literal

from pydantic import Field

from schemas.results import Crossing, Frozen, Geometry, Range, Verdict
from schemas.survey import Cell, Screening


class System(Frozen):
    name: str
    notice_id: int
    alone_mhz: tuple[Range, ...]
    """Where it has a limit of Resolution 76 but no other system transmits."""


class SumPoint(Frozen):
    """One tabulated point of a limit."""

    level_db: float
    percent: float
    """Of the time during which the level is not to be exceeded."""
    verdict: Literal["pass", "fail", "unknown"]
    """Unknown if the runs are too short to show so rare an excess."""
    margin_db: float | None
    """The largest rise in epfd that would pass; null if any would, or if it is unknown."""


class Part(Frozen):
    """One system in a sum."""

    system: int
    """An index into the record's systems."""
    configuration: str | None
    scenario: str
    mask_ids: tuple[int, ...]
    step_s: float
    steps: int
    share_percent: float
    """Of the power, while the sum is at the deciding level or above."""
    mean_share_percent: float
    """Of the power over all the time."""
    margin_db: float | None
    """If it were alone; null if it is silent here."""
    silent_percent: float
    cdf: tuple[Range, ...] = Field(repr=False)


class WorstSum(Frozen):
    """From ordinary runs of D5."""

    geometry: Geometry
    margin_db: float | None
    """The largest rise in epfd that would pass; null if nothing transmits."""
    bandwidth_khz: float
    max_epfd_db: float | None
    """The lower edge of the highest bin. In a convolution, that of the sum of the peaks."""
    deciding_db: float | None
    """The level of the sum that sets the margin."""
    shortest_percent: float
    """One step of the shortest run. The distribution is unknown below it, and is cut there."""
    silent_percent: float
    points: tuple[SumPoint, ...]
    crossings: tuple[Crossing, ...]
    parts: tuple[Part, ...]
    cdf: tuple[Range, ...] = Field(repr=False)
    """Each 0.1 dB bin's lower edge, and the percentage of the time in higher bins."""


class AggregateCurve(Frozen):
    """One limit against the systems that share some frequencies."""

    table: str
    service: str
    pattern: str
    dish_m: float
    bandwidth_khz: float
    frequency_mhz: float
    ranges_mhz: tuple[Range, ...]
    provisional: bool
    """The limit is weakly attested."""
    attestation: str
    verdict: Verdict
    margin_db: float | None
    by_longitude: bool
    """If not, one longitude of the grid stands for all."""
    worst: WorstSum = Field(repr=False)
    cells: tuple[Cell, ...] = Field(repr=False)
    """Latitude, longitude, GSO longitude, margin and its source, for each geometry."""


class Aggregate(Screening):
    """Several systems against Resolution 76, by a draft method of screening."""

    kind: Literal["aggregate"]
    method: Literal["convolution", "joint"]
    geometry_given: bool
    systems: tuple[System, ...]
    curves: tuple[AggregateCurve, ...] = Field(repr=False)
