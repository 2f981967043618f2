"""The record of a comparison, as it is stored in ``comparison.json``."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from conformance_cases.judging.record import Identity, Status, Summary, Verdict

Aspect = Literal["geometry", "step", "steps", "verdict", "cdf"]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Tolerances(_Part):
    """How far two runs may differ and still agree."""

    level_db: float = Field(default=0.1, ge=0)
    time_percent: float = Field(
        default=1.0, ge=0, lt=100
    )  # of each percentage of time, not of the run
    geometry_deg: float = Field(default=0.1, ge=0)
    step_s: float = Field(default=0.0005, ge=0)
    steps_percent: float = Field(default=0.1, ge=0)
    least_percent: float = Field(default=50.0, ge=0, le=100)  # of the fuller distribution
    ignore: tuple[Aspect, ...] = ()


class Finding(_Part):
    """One aspect of a pair of runs. `agrees` is null if it is ignored or not given."""

    aspect: Aspect | Literal["complete", "peak", "floor", "overall"]
    first: str
    second: str
    difference: str
    agrees: bool | None


class Percentile(_Part):
    """The level exceeded for this share of the time; null if it is at or below the lowest bin."""

    percent: float
    first_db: float | None
    second_db: float | None
    gap_db: float | None
    agrees: bool


class Extent(_Part):
    """How much of two distributions lies at levels that both describe.

    `percent` is of the time that the fuller one accounts for.
    """

    bins: int
    of_bins: int
    percent: float
    enough: bool


class RunPair(_Part):
    label: str
    agrees: bool
    findings: tuple[Finding, ...]
    percentiles: tuple[Percentile, ...]
    largest_gap_db: float | None
    notes: tuple[str, ...]
    first_cdf: tuple[tuple[float, float], ...]
    second_cdf: tuple[tuple[float, float], ...]
    extent: Extent | None = None  # null if the distributions were ignored, or either is silent

    @property
    def differs(self) -> bool:
        return any(finding.agrees is False for finding in self.findings)


class GridRow(_Part):
    """One case in each record; null where it was not asked."""

    id: str
    statuses: tuple[Status | None, ...]
    agrees: bool


class GridColumn(_Part):
    candidate: Identity
    verdict: Verdict
    summary: Summary


class Comparison(_Part):
    """Two results compared run by run, or conformance records compared case by case (E4)."""

    format: Literal[1] = 1
    kind: Literal["comparison"] = "comparison"
    agrees: bool
    sources: tuple[str, ...]
    common_only: bool
    tolerances: Tolerances | None = None
    runs: tuple[RunPair, ...] = ()
    only_in_first: tuple[str, ...] = ()
    only_in_second: tuple[str, ...] = ()
    columns: tuple[GridColumn, ...] = ()
    cases: tuple[GridRow, ...] = ()
    too_little: bool = False  # nothing differs, but not enough was compared to call it agreement
