"""The base of every section of a payload or system file, and the kinds of value they hold."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from reference_engine.basics.arrays import Floats, Numbers

Table = tuple[tuple[float, float], ...]


def between(low: float, high: float) -> Any:
    return Field(ge=low, le=high, strict=True)


def _ascending(angles_deg: Iterable[float]) -> None:
    for before, after in pairwise(angles_deg):
        if after <= before:
            raise ValueError(f"the angles must rise, but {after:g} follows {before:g}")


def rising_table(rows: Table) -> Table:
    if len(rows) < 2:
        raise ValueError("needs two or more rows of [angle, value]")
    _ascending(angle for angle, _ in rows)
    return rows


def _all_round(rows: Table) -> Table:
    if (rows[0][0], rows[-1][0]) != (0, 180):
        raise ValueError("must run from 0° to 180°, since a mask needs the back lobes too")
    return rows


Level = Annotated[float, between(-200, 100)]
Latitude = Annotated[float, between(-90, 90)]
Quadrant = Annotated[float, between(0, 90)]
Height = Annotated[float, between(100, 100_000)]
Beamwidth = Annotated[float, between(0.05, 180)]
Aperture = Annotated[float, between(0.001, 50)]
Roll = Annotated[float, between(-180, 180)]
Peak = Annotated[float, between(0, 90)]
Frequency = Annotated[float, between(1000, 999_999)]
Count = Annotated[int, between(1, 1000)]
Flag = Annotated[bool, Field(strict=True)]
GainTable = Annotated[
    tuple[tuple[Annotated[float, between(0, 180)], Level], ...],
    AfterValidator(rising_table),
    AfterValidator(_all_round),
]


def look_up(constant: float | None, table: Table | None, angle_deg: Numbers) -> Floats:
    """A value given as a constant or as a table, which is linear and holds its ends."""
    angles, values = np.array(table or ((0.0, constant),), dtype=float).T
    return np.asarray(np.interp(angle_deg, angles, values))


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    def need_one(self, *keys: str) -> None:
        if not self.given(*keys):
            raise ValueError(f"{' or '.join(keys)} is missing. Add it")
        if len(self.given(*keys)) > 1:
            raise ValueError(f"{' and '.join(self.given(*keys))} are alternatives. Keep one")

    def refuse(self, *keys: str, because: str) -> None:
        if found := self.given(*keys):
            raise ValueError(f"{found[0]} has no meaning {because}. Remove it")
