"""The first point at which two traces of a run part."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import ValidationError

from conformance_cases.judging.record import brief
from conformance_cases.protocol.messages import TraceOutput
from conformance_cases.suite.cases import Json

_SAME_STATION_DEG = 0.01


class _Quantity(NamedTuple):
    words: str
    limit: float
    clause: str
    uplink_clause: str = ""
    between_satellites_clause: str = ""


# In the order of computation, so that a cause is met before its effects. A limit is well above
# what the cases of the quantity's own operation allow, and well below what moves a bin.
_QUANTITIES = {
    "station": _Quantity("the station", 0, "D5.2.5"),
    "earth_fixed_km": _Quantity("the position", 0.05, "D6.3"),
    "visible": _Quantity("visibility, with the operating height", 0, "D6.4.3"),
    "azimuth_deg": _Quantity("the azimuth", 0.005, "D6.4.5"),
    "elevation_deg": _Quantity("the elevation", 0.005, "D6.4.5"),
    "alpha_deg": _Quantity("α", 0.005, "D6.4.4"),
    "delta_long_deg": _Quantity("Δlongitude", 0.005, "D6.4.4"),
    "off_axis_deg": _Quantity("the off-axis angle", 0.005, "D5.1.4 step 15", "D5.2.6 step 18"),
    "mask_angles_deg": _Quantity(
        "the mask's angles", 0.005, "D5.1.4 step 13", between_satellites_clause="D5.3.5 step 13"
    ),
    "mask_db": _Quantity("the mask level", 0.01, "D5.1.5", "C4.3", "C4.4"),
    "gain_db": _Quantity("the victim's gain", 0.01, "D6.5.1", "D6.5.2", "D6.5.2"),
    "spreading_db": _Quantity("the spreading loss", 0.01, "D5.2.6", "D5.2.6", "D5.3.5"),
    "entry_db": _Quantity(
        "the single entry", 0.02, "D5.1.4 step 17", "D5.2.6 step 22", "D5.3.5 step 17"
    ),
    "min_exclude_deg": _Quantity("the exclusion angle", 0.005, "B3.3"),
    "min_elevation_deg": _Quantity("the minimum elevation", 0.005, "B3.3"),
    "eligible": _Quantity("eligibility", 0, "D5.1.4 step 18", "D5.2.6 step 16"),
    "in_gain_set": _Quantity("membership of the gain set", 0, "D5.1.4 step 18"),
    "selected": _Quantity("the selection", 0, "D5.1.4 steps 19 and 20", "D5.2.6 step 16"),
    "epfd_db": _Quantity("the sum", 0.02, "D5.1.4 step 21", "D5.2.6", "D5.3.5"),
}


class Divergence(NamedTuple):
    step: int
    quantity: str
    whose: str
    expected: Any
    got: Any

    def clause(self, direction: str) -> str:
        one = _QUANTITIES[self.quantity]
        own = {"up": one.uplink_clause, "is": one.between_satellites_clause}.get(direction)
        return own or one.clause

    @property
    def text(self) -> str:
        expected, got = (brief(_shown(value)) for value in (self.expected, self.got))
        return (
            f"step {self.step}{self.whose}, in {_QUANTITIES[self.quantity].words} "
            f"({self.quantity}): expected {expected}, got {got}"
        )


def read_trace(rows: Any) -> list[Json] | None:
    """A candidate's trace with every key, or None if it has another shape."""
    try:
        return list(TraceOutput.model_validate({"trace": rows}).model_dump()["trace"])
    except (ValidationError, OverflowError):
        return None


def first_divergence(expected: list[Json], got: list[Json]) -> Divergence | None:
    """The earliest step that differs, and its earliest quantity. ``got`` has every step."""
    order = list(_QUANTITIES)
    for wanted, own in zip(expected, got, strict=True):
        if found := list(_differences(wanted, own)):
            return min(found, key=lambda one: order.index(one.quantity))
    return None


def has_steps(expected: list[Json], got: list[Json]) -> bool:
    return [one["step"] for one in expected] == [one["step"] for one in got]


def _differences(expected: Json, got: Json) -> Iterator[Divergence]:
    step, unused = expected["step"], list(got["entries"])
    for wanted in expected["entries"]:
        own = next((one for one in unused if _is_same(wanted, one)), None)
        if own is None:
            yield _unmatched(step, wanted, got["entries"], expected=True)
            continue
        unused.remove(own)
        for name, value in ({"visible": True} | wanted).items():
            asked = name in _QUANTITIES and name != "station" and own[name] is not None
            if asked and _differs(name, value, own[name]):
                yield Divergence(step, name, _whose(wanted), value, own[name])
    for own in unused:
        if own["visible"]:
            yield _unmatched(step, own, expected["entries"], expected=False)
    if _differs("epfd_db", expected["epfd_db"], got["epfd_db"]):
        yield Divergence(step, "epfd_db", "", expected["epfd_db"], got["epfd_db"])


def _unmatched(step: int, entry: Json, others: list[Json], *, expected: bool) -> Divergence:
    """An entry of one trace only. If the other has stations but not this one, that is the cause."""
    stranger = others and not any(_same_station(entry, other) for other in others)
    return Divergence(
        step, "station" if stranger else "visible", _whose(entry), expected, not expected
    )


def _whose(entry: Json) -> str:
    station = entry.get("station")
    seen_from = f" from the station at {station[0]:.3f}°, {station[1]:.3f}°" if station else ""
    return f", satellite {entry['satellite']}{seen_from}"


def _is_same(first: Json, second: Json) -> bool:
    return first["satellite"] == second["satellite"] and _same_station(first, second)


def _same_station(first: Json, second: Json) -> bool:
    own, other = first.get("station"), second.get("station")
    if not (own and other):
        return not (own or other)
    return math.hypot(own[0] - other[0], math.remainder(own[1] - other[1], 360)) < _SAME_STATION_DEG


def _differs(name: str, expected: Any, got: Any) -> bool:
    if isinstance(expected, list):
        pairs = zip(expected, got, strict=False)
        return len(got) != len(expected) or any(_differs(name, *pair) for pair in pairs)
    if expected is None or got is None or isinstance(expected, bool):
        return bool(expected != got)
    gap = math.remainder(got - expected, 360) if name.endswith("_deg") else got - expected
    return bool(abs(gap) > _QUANTITIES[name].limit)


def _shown(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_shown(item) for item in value]
    return round(value, 3) if isinstance(value, float) else value
