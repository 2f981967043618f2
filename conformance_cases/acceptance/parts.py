"""What the filings of the pack are made of.

Runs must be short and worst cases plain. So orbits are equatorial or high, beams are wide, and each
mask has one highest point, on slopes gentle enough for the grid of D3 to reach it within a bin.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from conformance_cases.derivation.base import Json
from conformance_cases.protocol.messages import Direction
from conformance_cases.suite.cases import EDITIONS
from conformance_cases.suite.scenes import Scenes, mask, parameters, plane

Pairs = Sequence[tuple[float, float]]
Range = tuple[int, int]

# Ranges in MHz, each under one table of Article 22 unless its name says otherwise.
C_DOWN: Range = (3700, 4200)
KA_DOWN: Range = (18400, 18600)
KU_DOWN_AND_BETWEEN: Range = (10700, 11700)
KU_DOWN_FSS_AND_BSS: Range = (11700, 12200)
KU_UP: Range = (13750, 14500)

SIDEREAL_DAY_S = 86164
TWICE_A_DAY_KM = 20182


@dataclass(frozen=True)
class Band:
    """A plane or a specific station names its mask by its index, if there are several."""

    direction: Direction
    range_mhz: Range
    masks: list[Json]
    parameters: Json | None = None
    stations: list[Json] = field(default_factory=list)
    beamwidth_deg: float | None = None  # of the stations of an uplink
    in_line: bool = False  # whether the worst case of a downlink is in the victim's main beam

    def operated(self, **change: Any) -> "Band":
        """With other operating parameters. None takes one away."""
        merged = (self.parameters or {}) | change
        return replace(self, parameters={k: v for k, v in merged.items() if v is not None})


@dataclass(frozen=True)
class System:
    planes: list[Json]
    bands: list[Band]


@dataclass(frozen=True)
class Design:
    name: str
    clause: str
    purpose: str
    editions: tuple[int, ...]
    v9: bool  # the older layout: masks go by group, and there is no operating-parameter file
    build: Callable[[Scenes], System]


class Designs(list[Design]):
    def add(
        self, clause: str, editions: tuple[int, ...] = EDITIONS, v9: bool = False
    ) -> Callable[[Callable[[Scenes], System]], None]:
        """The function's name is the filing's, and its docstring says what the filing is for."""

        def register(build: Callable[[Scenes], System]) -> None:
            name, purpose = (
                build.__name__.replace("_", "-"),
                " ".join((build.__doc__ or "").split()),
            )
            self.append(Design(name, clause, purpose, editions, v9, build))

        return register


def ring(scenes: Scenes, satellites: int = 10, **more: Any) -> Json:
    """Unevenly spaced satellites over the equator, whose run is one turn over the ground."""
    gap = 360 / satellites
    phases = [round(gap * (n + scenes.number(0, 0.6)), 2) for n in range(satellites)]
    height_km = 10 * scenes.whole(770, 840)
    return plane(height_km, 0, node_deg=scenes.whole(0, 359), phases_deg=phases) | more


def inclined(scenes: Scenes, each: int = 3, inclination_deg: int = 0, **more: Any) -> list[Json]:
    """Two planes that go round twice a day."""
    planes = scenes.walker(TWICE_A_DAY_KM, inclination_deg or scenes.whole(46, 58), 2, each)
    planes[1]["node_deg"] = (planes[1]["node_deg"] - scenes.whole(50, 70)) % 360
    return [one | more for one in planes]


def repeating(scenes: Scenes, **more: Any) -> list[Json]:
    return inclined(scenes, repeat_s=SIDEREAL_DAY_S, **more)


def usual(scenes: Scenes, exclusion_deg: float, co_freq: int = 2) -> Json:
    zone_deg = round(exclusion_deg + scenes.number(0, 1), 1)
    return parameters(zone_deg, scenes.whole(8, 14), co_freq)


def raised(pairs: Pairs, by_db: float) -> list[list[float]]:
    return [[round(at, 2), round(level + by_db, 2)] for at, level in pairs]


def grid(rows: Pairs, columns: Pairs, level_db: float) -> list[Any]:
    """A table that is the sum of a shape along each axis."""
    return [[round(b, 2), raised(columns, level_db + db)] for b, db in rows]


def tent(scenes: Scenes, low_deg: float, high_deg: float, db_per_deg: float) -> Pairs:
    """A peak to one side, which falls more steeply on the other."""
    side = scenes.pick([-1, 1])
    top = scenes.number(low_deg, high_deg, 1)
    ends = [(-180, -45 * db_per_deg), (top - 20, -32 * db_per_deg), (top + 20, -20 * db_per_deg)]
    points = [*ends, (top, 0), (180, -26 * db_per_deg)]
    return sorted((side * at, db) for at, db in points)


def shoulders(scenes: Scenes, side: int, stretch: float = 1) -> Pairs:
    """A deep notch between two crests, of which the one on this side is the higher.

    The rise to a crest is steeper than the fall of the victim's gain, so the worst case is on it.
    """
    crest = scenes.number(11.5, 12.5, 1)
    half = [
        (1.5, -75),
        (crest - 6, -19),
        (crest - 1.5, -2.6),
        (crest, 0),
        (crest + 12, -2),
        (90, -9),
    ]
    points = [(0, -80), *half, *((-at, db - 4) for at, db in half)]
    return sorted((side * min(at * stretch, 180), db) for at, db in points)


def loudness_db(scenes: Scenes, quiet_db: float, loud_db: float) -> float:
    """Far under every limit or far over, as the seed has it."""
    return scenes.pick([quiet_db, loud_db]) + scenes.number(-2, 2)


def crested(scenes: Scenes, side: int = 1, range_mhz: Range = KA_DOWN) -> Band:
    """For a ring. The worst case is some 22° from the equator: north of it, if the side is +1.

    From there a satellite has an α of 12° on the meridian, and of 7° on the horizon.
    """
    rows, columns = shoulders(scenes, side), tent(scenes, 3, 7, 0.2)
    table = grid(rows, columns, loudness_db(scenes, -162, -116))
    return Band("down", range_mhz, [mask("alpha_deltaLongitude", [[0, table]])], usual(scenes, 7))


def in_line(
    scenes: Scenes,
    range_mhz: Range = C_DOWN,
    by_latitude: Pairs = ((0, 0),),
    level_db: float | None = None,
    columns: Pairs | None = None,
) -> Band:
    """A shallow notch, which leaves the worst case in the victim's main beam."""
    rows = [(-180, 14), (-13, 18), (-5, 2), (-2, 0), (2, 0), (5, 3), (11, 19), (180, 16)]
    columns = columns or tent(scenes, 1, 2.5, 0.6)
    level_db = level_db or loudness_db(scenes, -212, -150)
    tables = [[round(lat, 2), grid(rows, columns, level_db + db)] for lat, db in by_latitude]
    band = Band("down", range_mhz, [mask("alpha_deltaLongitude", tables)], in_line=True)
    return band.operated(**usual(scenes, 7, co_freq=1))


def hot_latitude(lat_deg: float, apart_deg: float, less_db: float = 7) -> Pairs:
    """One table above the rest, between two neighbours that narrow its reach."""
    near = [(lat_deg - apart_deg, -less_db), (lat_deg, 0), (lat_deg + apart_deg, -less_db - 1)]
    return [(-64, -less_db - 4), *near, (64, -less_db - 2)]


def passing(scenes: Scenes, range_mhz: Range = C_DOWN) -> Band:
    """For inclined orbits. In line, 2° of the satellite's latitude is some 23° of the station's."""
    lat_deg = scenes.pick([-1, 1]) * scenes.number(1.6, 2.6, 1)
    return in_line(scenes, range_mhz, hot_latitude(lat_deg, 0.5))
