"""WCGA_UP in parts, whose findings are tables that can be stored and merged in any order."""

from collections.abc import Callable, Iterable
from dataclasses import astuple, replace

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.search.common import WorstCase
from reference_engine.examination.search.uplink import Tools, UplinkSearch
from reference_engine.examination.search.uplink_scores import Finding, Found
from reference_engine.examination.search.uplink_specific import Specific
from reference_engine.examination.search.uplink_typical import Typical
from reference_engine.filed.model import Geometry

_COLUMNS = 11

Row = tuple[int, Finding]  # with the number of its variant of the search


def _kind(search: UplinkSearch) -> type[Specific] | type[Typical]:
    return Specific if search.band.stations[0].site_deg else Typical


def _table(rows: Iterable[Row]) -> Floats:
    cells = [
        (variant, *place, at.candidate, at.score, at.eirp_db, *astuple(at.geometry))
        for variant, (*place, at) in rows
    ]
    return np.array(cells, float).reshape(-1, _COLUMNS)


def _row(cells: list[float]) -> Row:
    variant, station, ranking, resort, turn, candidate = map(int, cells[:6])
    score, eirp_db, *where = cells[6:]
    found = Found(score, Geometry(*where), eirp_db, candidate)
    return variant, Finding(station, ranking, resort, turn, found)


def _parts(search: UplinkSearch) -> list[tuple[int, int]]:
    """The number of each variant, with that of each of its own parts."""
    variants = enumerate(search.variants.values())
    return [(number, part) for number, one in variants for part in range(_kind(one).parts(one))]


def parts_of(search: UplinkSearch) -> int:
    return len(_parts(search))


def searcher(search: UplinkSearch, tools: Tools) -> Callable[[int], Floats]:
    """A function that searches one part."""
    if not search.receivers:
        return lambda _: _table([])
    searchers = [_kind(one)(one, tools).searcher() for one in search.variants.values()]
    parts = _parts(search)

    def searched(number: int) -> Floats:
        variant, part = parts[number]
        return _table((variant, finding) for finding in searchers[variant](part))

    return searched


def merged(*tables: Floats) -> Floats:
    """The winner for each variant, station, ranking and resort, in that order."""
    winners: dict[tuple[int, ...], Row] = {}
    rows = map(_row, np.concatenate(tables).tolist())
    for variant, one in sorted(rows, key=lambda row: (-row[1].found.score, row[1].turn)):
        winners.setdefault((variant, one.station, one.ranking, one.resort), (variant, one))
    return _table(winners[key] for key in sorted(winners))


def worst_case(search: UplinkSearch, tools: Tools, table: Floats) -> WorstCase:
    """That of the first variant which found any, with all other distinct winners as its rivals."""
    rows = list(map(_row, merged(table).tolist()))
    found = {
        how: _kind(one)(one, tools).worst_case([own for variant, own in rows if variant == number])
        for number, (how, one) in enumerate(search.variants.items())
    }
    idle = set.intersection(*(set(one.idle_stations) for one in found.values()))
    cases: dict[Geometry, WorstCase] = {}
    for how, winner in found.items():
        for case in (winner, *winner.rivals) if winner.single_entry_db is not None else ():
            ranking = ", ".join(filter(None, (case.ranking, how))) or "of the whole fleet, as filed"
            told = replace(case, ranking=ranking, rivals=(), idle_stations=tuple(sorted(idle)))
            cases.setdefault(case.geometry, told)
    first, *rivals = list(cases.values()) or list(found.values())[:1]
    runners_up = (where for one in found.values() for where in one.runners_up)
    return replace(first, rivals=tuple(rivals), runners_up=tuple(dict.fromkeys(runners_up)))
