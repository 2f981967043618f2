"""The operating rules of a system (B3.3), each a constant or a table by latitude."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from reference_engine.filed.operating import Curve
from reference_engine.generation.sections import Latitude, Quadrant, Section

T = TypeVar("T")
Rule = Literal["exclusion_deg", "min_elevation_deg", "max_co_freq", "min_duration_s"]

NEEDED: tuple[Rule, ...] = ("exclusion_deg", "min_elevation_deg", "max_co_freq")
BY_LATITUDE: tuple[Rule, ...] = (*NEEDED, "min_duration_s")


def _northward(rows: tuple[tuple[float, T], ...]) -> tuple[tuple[float, T], ...]:
    if len(rows) < 2:
        raise ValueError("needs two or more rows of [latitude, value]")
    for (before, _), (after, _) in pairwise(rows):
        if after <= before:
            raise ValueError(f"the latitudes must rise, but {after:g} follows {before:g}")
    return rows


_Table = Annotated[tuple[tuple[Latitude, T], ...], AfterValidator(_northward)]
_Count = Annotated[int, Field(ge=1, le=9999, strict=True)]
_CountOrNone = Annotated[int, Field(ge=0, le=9999, strict=True)]
_Duration = Annotated[float, Field(ge=1, le=99_999, strict=True)]


class Rules(Section):
    """Every latitude is that of an earth station."""

    exclusion_deg: Quadrant | None = None
    exclusion_deg_by_latitude: _Table[Quadrant] | None = None
    min_elevation_deg: Quadrant | None = None
    min_elevation_deg_by_latitude: _Table[Quadrant] | None = None
    max_co_freq: _Count | None = None
    max_co_freq_by_latitude: _Table[_CountOrNone] | None = None
    min_duration_s: _Duration | None = None
    min_duration_s_by_latitude: _Table[_Duration] | None = None
    station_latitudes_deg: tuple[Latitude, Latitude] | None = None
    min_angle_at_es_deg: Quadrant | None = None  # this and the next two: S.1503-4
    min_angle_at_sat_deg: Quadrant | None = None
    max_co_freq_sat: _Count | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        for rule in BY_LATITUDE:
            if self.curve(rule):
                self.need_one(*forms(rule))
        if self.station_latitudes_deg:
            south, north = self.station_latitudes_deg
            if south >= north:
                raise ValueError("station_latitudes_deg must be [south, north]. Swap them")
        if (counts := self.curve("max_co_freq")) and not any(counts.values):
            raise ValueError("max_co_freq_by_latitude is 0 everywhere, so nothing is served")
        return self

    def curve(self, rule: Rule) -> Curve | None:
        constant, table = (getattr(self, key) for key in forms(rule))
        if table:
            return Curve(*map(tuple, zip(*table, strict=True)))
        return None if constant is None else Curve.constant(constant)

    def over(self, general: "Rules") -> "Rules":
        """These rules, and the general ones where these are silent."""
        own: dict[str, Any] = self.model_dump(exclude_none=True)
        for rule in filter(self.curve, BY_LATITUDE):
            own |= {key: getattr(self, key) for key in forms(rule)}
        return general.model_copy(update=own)

    def with_value(self, rule: Rule, value: float) -> "Rules":
        """A table keeps its shape, and moves until its highest value is this one.

        No angle goes below 0, and a latitude stays served or unserved.
        """
        constant, by_latitude = forms(rule)
        counts = rule == "max_co_freq"
        if not (table := getattr(self, by_latitude)):
            return self.model_copy(update={constant: int(value) if counts else value})
        rise = value - max(each for _, each in table)
        moved = tuple(
            (lat, (each and max(1, int(each + rise))) if counts else max(0, round(each + rise, 6)))
            for lat, each in table
        )
        return self.model_copy(update={by_latitude: moved})


def forms(rule: Rule) -> tuple[str, str]:
    return rule, f"{rule}_by_latitude"
