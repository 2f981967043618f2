"""The numbers that a caller of the API gives, checked once at the door."""

import contextlib
import datetime
import math
from typing import Any

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.basics.errors import InputError

_TIMES = (np.datetime64, np.timedelta64, datetime.date, datetime.timedelta)


def numbers(name: str, given: Any) -> Floats:
    """An array, refusing whatever NumPy would turn into numbers of another meaning.

    An argument in seconds, whose name ends in _s, may be given as durations.
    """
    if hasattr(given, "unit") and hasattr(given, "to_value"):  # one of Astropy's quantities
        raise InputError(f"{name}: has a unit, which would be lost. Give plain numbers.")
    if np.ma.is_masked(given):
        raise InputError(f"{name}: has masked values, which would be used. Leave them out.")
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        values = np.asarray(given)
        objects = values.ravel().tolist() if values.dtype == object else []
        if name.endswith("_s"):
            if objects and all(isinstance(one, datetime.timedelta) for one in objects):
                values = values.astype("timedelta64[us]")
            if values.dtype.kind == "m":
                return np.asarray(values / np.timedelta64(1, "s"))
        if values.dtype.kind in "mM" or any(isinstance(one, _TIMES) for one in objects):
            mend = "A filing has no epoch, so give seconds or durations from its time 0"
            raise InputError(
                f"{name}: has a date or a time. {mend if name.endswith('_s') else 'Give numbers'}."
            )
        if values.dtype.kind != "c" and not any(one is None for one in objects):
            return np.asarray(values, dtype=float)
    raise InputError(f"{name}: give a number, or an array of numbers.")


def floats(name: str, given: Any, most: float = math.inf) -> Floats:
    """An array of finite numbers, none further from 0 than ``most``."""
    values = numbers(name, given)
    if not (sound := np.isfinite(values) & (np.abs(values) <= most)).all():
        within = f" within ±{most:g}" * (most < math.inf)
        raise InputError(f"{name} has {values[~sound].flat[0]:g}. Give finite numbers{within}.")
    return values


def one_number(name: str, given: Any) -> float:
    """It may be NaN or infinite: the caller checks its range."""
    values = numbers(name, given)
    if values.size != 1:
        raise InputError(f"{name}: has {values.size} values. Give one number, and call for each.")
    return float(values.item())


def positive(name: str, given: Any) -> float:
    if not 0 < (value := one_number(name, given)) < math.inf:
        raise InputError(f"{name} is {value:g}, and must be above 0 and finite.")
    return value


def whole_numbers(name: str, given: Any) -> list[int]:
    values = floats(name, given).ravel()
    if (values % 1).any():
        raise InputError(f"{name}: give whole numbers.")
    return [*map(int, values)]
