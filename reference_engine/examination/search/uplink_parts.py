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

_COLUMNS = 10


def _kind(search: UplinkSearch) -> type[Specific] | type[Typical]:
    return Specific if search.band.stations[0].site_deg else Typical


def _table(findings: Iterable[Finding]) -> Floats:
    rows = [
        (station, ranking, resort, turn, at.candidate, at.score, at.eirp_db, *astuple(at.geometry))
        for station, ranking, resort, turn, at in findings
    ]
    return np.array(rows, float).reshape(-1, _COLUMNS)


def _finding(row: list[float]) -> Finding:
    station, ranking, resort, turn, candidate = map(int, row[:5])
    score, eirp_db, *where = row[5:]
    return Finding(
        station, ranking, resort, turn, Found(score, Geometry(*where), eirp_db, candidate)
    )


def parts_of(search: UplinkSearch) -> int:
    return _kind(search).parts(search) * len(search.variants)


def searcher(search: UplinkSearch, tools: Tools) -> Callable[[int], Floats]:
    """A function that searches one part. Typical stations are a single station, so the number of
    the variant takes the place of that of the station."""
    if not search.receivers:
        return lambda _: _table([])
    searchers = [_kind(one)(one, tools).searcher() for one in search.variants.values()]

    def searched(number: int) -> Floats:
        variant, part = divmod(number, _kind(search).parts(search))
        findings = searchers[variant](part)
        return _table(one._replace(station=one.station + variant) for one in findings)

    return searched


def merged(*tables: Floats) -> Floats:
    """The winner for each station, ranking and resort, in that order."""
    findings = sorted(
        map(_finding, np.concatenate(tables).tolist()),
        key=lambda one: (one.station, one.ranking, one.resort, -one.found.score, one.turn),
    )
    winners: dict[tuple[int, int, int], Finding] = {}
    for one in findings:
        winners.setdefault((one.station, one.ranking, one.resort), one)
    return _table(winners.values())


def worst_case(search: UplinkSearch, tools: Tools, table: Floats) -> WorstCase:
    findings = list(map(_finding, merged(table).tolist()))
    if len(search.variants) == 1 or not findings:
        return _kind(search)(search, tools).worst_case(findings)
    cases: dict[Geometry, WorstCase] = {}
    for number, (how, variant) in enumerate(search.variants.items()):
        own = [one for one in findings if one.station == number]
        found = Typical(variant, tools).worst_case(own)
        for case in (found, *found.rivals) if own else ():
            told = replace(case, ranking=f"{case.ranking} {how}".strip(), rivals=())
            cases.setdefault(case.geometry, told)
    first, *rivals = cases.values()
    return replace(first, rivals=tuple(rivals))
