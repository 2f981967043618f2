"""The record of a survey, survey.json. Its JSON Schema is generated from these models."""

from typing import Literal

from pydantic import Field

from schemas.results import (
    Finding,
    Frozen,
    Geometry,
    Input,
    LedgerEntry,
    Range,
    RunName,
    RunResult,
    Verdict,
)

# Latitude, longitude and GSO longitude; the margin, null where nothing transmits; and its source.
Cell = tuple[float, float, float, float | None, Literal["estimate", "run"]]


class Screening(Frozen):
    """What a survey and an aggregate have in common. Neither is a finding under S.1503."""

    format: Literal[1]
    verdict: Verdict
    """Of the ordinary runs. Estimates only choose where those are made."""
    complete: bool
    """False if something filed was left out, overridden or left in doubt."""
    caveats: tuple[str, ...]
    """Why it is not complete."""
    notes: tuple[str, ...]
    margin_db: float | None
    """The least of the curves'."""
    area: str | None
    """The file that gave the stations or boresights; null for the whole Earth."""
    edition: int
    readings: dict[str, str]
    created: str
    """UTC, in ISO 8601."""
    versions: dict[str, str]
    inputs: tuple[Input, ...]
    waivers: tuple[str, ...]
    findings: tuple[Finding, ...] = Field(repr=False)
    ledger: tuple[LedgerEntry, ...] = Field(repr=False)
    """Its ``runs`` are indices into the curves."""

    @property
    def passed(self) -> bool:
        """Whether every run that was made passes. See also ``complete``."""
        return self.verdict == "pass"


class Spacing(Frozen):
    """What the map of a curve rests on."""

    lat_deg: float
    offset_deg: float
    """Of the GSO satellite's longitude from the station's or boresight's."""
    lon_deg: float | None
    """Null where longitude makes no difference."""
    filed_latitudes: int
    """How many latitudes of the filing's masks and parameters are rows of the grid as well."""
    in_line_deg: float | None
    """Of the finer grid on which a satellite in a downlink's beam was tried."""
    finest_lat_deg: float
    """The last stride of the refinement."""
    finest_offset_deg: float


class EstimateError(Frozen):
    """Estimates such as those of the grid, less the ordinary runs at the same geometries."""

    geometries: int
    mean_db: float
    largest_db: float
    """In size."""


class StandardGeometry(Frozen):
    """The one geometry that S.1503 examines (D3)."""

    geometry: Geometry
    in_scope: bool
    """It lies within the area and the GSO positions asked for, and so counts for the verdict."""
    source: Literal["estimate", "run"]
    """A long run is only estimated, unless it could be the worst."""
    margin_db: float | None
    silent_percent: float
    cdf: tuple[Range, ...] = Field(repr=False)


class SurveyCurve(RunName):
    verdict: Verdict
    margin_db: float | None
    """At the worst geometry; null if nothing transmits anywhere."""
    worst: RunResult = Field(repr=False)
    """An ordinary run of D5, which ``examine --geometry`` makes again."""
    standard: StandardGeometry = Field(repr=False)
    spacing: Spacing
    error: EstimateError | None
    cells: tuple[Cell, ...] = Field(repr=False)
    """Latitude, longitude, GSO longitude, margin and its source, for each geometry tried."""


class Survey(Screening):
    """A filing against epfd limits at every geometry."""

    kind: Literal["survey"]
    name: str
    notice_id: int
    gso_ranges_deg: tuple[Range, ...] | None
    """The positions protected, each range running eastward; null for the whole arc."""
    min_elevation_deg: float
    """Of the GSO satellite."""
    timing_given: bool
    curves: tuple[SurveyCurve, ...] = Field(repr=False)
