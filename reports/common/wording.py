"""How quantities are worded."""

from collections.abc import Iterable
from itertools import groupby

_UNITS = (("years", 31_557_600, 7e7), ("days", 86400, 2e5), ("h", 3600, 6000), ("min", 60, 100))


def duration(seconds: float) -> str:
    """A length of time in the largest unit that leaves two figures."""
    for unit, size, from_s in _UNITS:
        if seconds >= from_s:
            return f"{seconds / size:.{int(seconds < 10 * size)}f} {unit}"
    return f"{seconds:.{int(seconds < 10)}f} s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def number(value: float) -> str:
    """A filed or tabulated figure with all its digits."""
    return f"{value + 0.0:.10g}"


def decibels(value_db: float | None, form: str = ".1f") -> str:
    return "-" if value_db is None else format(value_db + 0.0, form)


def percent(value: float) -> str:
    """Six decimals, or as many as tell it from 0 and from 100."""
    places = next((n for n in range(6, 14) if 0 < round(value, n) < 100), 6)
    return f"{value:.{places}f}".rstrip("0").rstrip(".")


def span(low: float, high: float, unit: str) -> str:
    ends = dict.fromkeys(number(round(end, 2)) for end in (low, high))
    return " to ".join(ends) + unit


def latitude(lat_deg: float) -> str:
    return f"{abs(lat_deg):.2f}° {'S' if round(lat_deg, 2) < 0 else 'N'}"


def longitude(lon_deg: float) -> str:
    return f"{abs(lon_deg):.2f}° {'W' if round(lon_deg, 2) < 0 else 'E'}"


def place(lat_deg: float, lon_deg: float) -> str:
    return f"{latitude(lat_deg)}, {longitude(lon_deg)}"


def numbered(noun: str, numbers: Iterable[int]) -> str:
    """As in "runs 1-3, 7"."""
    ordered, parts = sorted(set(numbers)), []
    for _, pairs in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0]):
        own = [str(each) for _, each in pairs]
        parts += [f"{own[0]}-{own[-1]}"] if len(own) > 2 else own
    return f"{noun}{'s' * (len(ordered) != 1)} {', '.join(parts)}"
