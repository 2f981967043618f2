"""The greedy choice of links under caps and separations (S.1503-4, D5.1.4.1 and D5.2.6)."""

import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Ints
from reference_engine.examination.fast.jit import inline, kernel, part
from reference_engine.examination.simulation import RANKS_PER_DB
from reference_engine.filed.operating import OperatingParameters

_STATION, _SATELLITE = range(2)  # the two ends of a link


class Links(NamedTuple):
    """By station and then by satellite, which is the order that breaks a tie."""

    sample: Ints
    station: Ints
    satellite: Ints
    lines: Floats  # [link, axis]: unit vectors in a frame that all stations share
    level_db: Floats


@inline
def _before(rank: Floats, a: int, b: int) -> bool:
    return bool(rank[a] > rank[b] or (rank[a] == rank[b] and a < b))


@part
def _sink(heap: Ints, rank: Floats, at: int, size: int) -> None:
    link = heap[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and _before(rank, heap[child + 1], heap[child]):
            child += 1
        if _before(rank, link, heap[child]):
            break
        heap[at], at = heap[child], child
    heap[at] = link


@inline
def _free(lines: Floats, link: int, last: int, earlier: Ints, cap: float, cos_least: float) -> bool:
    """Whether an end, whose links so far are chained from ``last``, can take one more."""
    count = 0
    while last >= 0:
        cosine = lines[link, 0] * lines[last, 0] + lines[link, 1] * lines[last, 1]
        if cosine + lines[link, 2] * lines[last, 2] > cos_least:
            return False
        count, last = count + 1, earlier[last]
    return count < cap


@kernel
def _choose(
    links: Links,
    rank: Floats,
    ends: Ints,
    order: Ints,
    caps: Floats,
    rules: tuple[float, float, float],
    last: Ints,
    earlier: Ints,
    made: Bools,
) -> None:
    """At each end, ``last`` is the latest link made, and ``earlier`` chains it to those before."""
    satellite_cap, cos_at_station, cos_at_satellite = rules
    for link in range(len(rank)):  # a counting sort, which leaves each sample's end in ``ends``
        order[ends[links.sample[link]]] = link
        ends[links.sample[link]] += 1
    start = 0
    for end in ends:
        heap, size = order[start:end], end - start
        for link in heap:
            last[_STATION, links.station[link]] = last[_SATELLITE, links.satellite[link]] = -1
        for at in range(size // 2 - 1, -1, -1):
            _sink(heap, rank, at, size)
        room = caps.sum()
        while size > 0 and room > 0:
            link, size = heap[0], size - 1
            heap[0] = heap[size]
            _sink(heap, rank, 0, size)
            station, satellite = links.station[link], links.satellite[link]
            at_station, at_satellite = last[_STATION, station], last[_SATELLITE, satellite]
            if _free(
                links.lines, link, at_station, earlier[_STATION], caps[station], cos_at_station
            ) and _free(
                links.lines,
                link,
                at_satellite,
                earlier[_SATELLITE],
                satellite_cap,
                cos_at_satellite,
            ):
                earlier[_STATION, link], last[_STATION, station] = at_station, link
                earlier[_SATELLITE, link], last[_SATELLITE, satellite] = at_satellite, link
                made[link] = True
                room -= 1
        start = end


def choose(links: Links, caps: Floats, parameters: OperatingParameters) -> Bools:
    """Which links are made. ``caps`` is MAX_CO_FREQ of each station."""
    count = len(links.sample)
    made = np.full(count, False)
    if count:
        sizes = np.bincount(links.sample)
        at_station, at_satellite = (
            math.cos(math.radians(least_deg)) if least_deg else 2.0
            for least_deg in (parameters.min_angle_at_es_deg, parameters.min_angle_at_sat_deg)
        )
        _choose(
            links,
            np.rint(links.level_db * RANKS_PER_DB),
            np.cumsum(sizes) - sizes,
            np.empty(count, np.int64),
            caps,
            (parameters.satellite_cap, at_station, at_satellite),
            np.empty((2, max(len(caps), int(links.satellite.max()) + 1)), np.int64),
            np.empty((2, count), np.int64),
            made,
        )
    return made
