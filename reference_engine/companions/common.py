"""What the studies and results of the four methods share."""

import math
import unicodedata
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator

from reference_engine.basics.arrays import Floats, Numbers


class Input(BaseModel):
    """A study, or a table of one."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_not_1(cls, value: object) -> object:
        if _holds_boolean(value):
            raise ValueError("cannot be true or false")
        return value


def _holds_boolean(value: object) -> bool:
    listed = isinstance(value, list | tuple) and any(map(_holds_boolean, value))
    return listed or isinstance(value, bool)


def within(low: float, high: float, unit: str, why: str = "") -> AfterValidator:
    """Refuse a value outside a closed range, and name the range."""

    def check(value: float) -> float:
        if not low <= value <= high:
            span = f"{low:g} to {high:g} {unit}".strip()
            raise ValueError(f"is outside the range {span}{', ' if why else ''}{why}")
        return value

    return AfterValidator(check)


def rounded_inwards(low: float, high: float) -> tuple[float, float]:
    """A range to one decimal for a message, so that the ends that it names are accepted."""
    return math.ceil(10 * low) / 10, math.floor(10 * high) / 10


def _one_line(text: str) -> str:
    if any(unicodedata.category(letter) == "Cc" for letter in text):
        raise ValueError("must be one line, with no tabs or control characters")
    return text


Name = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]
Level = Annotated[float, within(-300, 300, "dB")]
Gain = Annotated[float, within(-50, 100, "dBi")]
Kelvin = Annotated[float, within(1, 1e6, "K")]
Longitude = Annotated[float, within(-180, 360, "degrees east")]
Latitude = Annotated[float, within(-90, 90, "degrees north")]


def _whole_pattern(rows: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    angles = [angle for angle, _ in rows]
    if not angles or angles[0] != 0 or angles[-1] != 180:
        raise ValueError("list [off-axis angle, gain] pairs from 0 to 180 degrees, with both ends")
    if any(a >= b for a, b in pairwise(angles)):
        raise ValueError("list the off-axis angles in ascending order, each once")
    if any(gain > rows[0][1] for _, gain in rows):
        raise ValueError("the gain must be highest at 0 degrees")
    return rows


GainTable = Annotated[tuple[tuple[float, Gain], ...], AfterValidator(_whole_pattern)]


def tabulated_gain_dbi(table: GainTable, off_axis_deg: Numbers) -> Floats:
    """A filed pattern, interpolated linearly in dB."""
    angles, gains = zip(*table, strict=True)
    return np.asarray(np.interp(off_axis_deg, angles, gains))


@dataclass(frozen=True)
class Outcome:
    """The head of every result. The verdict is None when the study sets nothing to decide."""

    verdict: Literal["pass", "fail"] | None
    warnings: tuple[str, ...]
