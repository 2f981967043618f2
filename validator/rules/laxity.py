"""Two sources of one operating parameter, compared wherever each is looked up (B3.3)."""

import itertools
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from reference_engine.filed.operating import Curve, ElevationTable, latitude_edges

Test = Callable[[Any, Any], bool]

_SLIVER_DEG = 1e-5  # two boundaries as near as this are one
_LAXER: dict[str, Test] = {
    "min_exclude_deg": operator.lt,
    "min_elevation_deg": operator.lt,
    "max_co_freq": operator.gt,
    "es_density_km2": operator.gt,
}


class Difference(NamedTuple):
    other: Any
    used: Any
    place: str  # such as " at latitude 40°"; empty if neither varies


def laxer_than(name: str) -> Test:
    """Whether one value may allow more interference than another. Of two spacings of stations, or
    of α and X, either may."""
    return _LAXER.get(name, operator.ne)


def first_difference(name: str, other: Any, used: Any, test: Test) -> Difference | None:
    return next((one for one in _pairs(name, other, used) if test(one.other, one.used)), None)


def _pairs(name: str, other: Any, used: Any) -> Iterator[Difference]:
    """The two values at enough places that, between them, their order cannot change unseen."""
    if isinstance(used, ElevationTable):
        for lat_deg in _between_edges(other.latitudes_deg, used.latitudes_deg):
            rows = other.row(lat_deg), used.row(lat_deg)
            varies = len(other.latitudes_deg) + len(used.latitudes_deg) > 2
            for azimuth_deg in _corners(*rows, 0, 360):
                place = f" at latitude {lat_deg:g}°" * varies
                place += f" towards {azimuth_deg:g}°" * _vary(*rows)
                yield Difference(_at(rows[0], azimuth_deg), _at(rows[1], azimuth_deg), place)
    elif name == "min_exclude_deg":
        for lat_deg in _corners(other, used, -90, 90):
            place = f" at latitude {lat_deg:g}°" * _vary(other, used)
            yield Difference(_at(other, lat_deg), _at(used, lat_deg), place)
    elif isinstance(used, Curve):
        for lat_deg in _between_edges(other.angles_deg, used.angles_deg):
            place = f" at latitude {lat_deg:g}°" * _vary(other, used)
            yield Difference(float(other.nearest(lat_deg)), float(used.nearest(lat_deg)), place)
    else:
        yield Difference(other, used, "")


def _at(curve: Curve, angle_deg: float) -> float:
    return round(float(curve.linear(angle_deg)), 9)


def _vary(first: Curve, second: Curve) -> bool:
    return len(set(first.values)) + len(set(second.values)) > 2


def _corners(first: Curve, second: Curve, low_deg: float, high_deg: float) -> list[float]:
    angles = first.angles_deg + second.angles_deg
    return sorted({min(max(angle, low_deg), high_deg) for angle in angles})


def _between_edges(first_deg: Sequence[float], second_deg: Sequence[float]) -> list[float]:
    """A latitude in each stretch over which neither of two nearest-latitude tables changes."""
    edges = sorted({-90.0, 90.0, *latitude_edges(first_deg), *latitude_edges(second_deg)})
    stretches = (pair for pair in itertools.pairwise(edges) if pair[1] - pair[0] > _SLIVER_DEG)
    return [round(float(south + north) / 2, 6) + 0.0 for south, north in stretches]
