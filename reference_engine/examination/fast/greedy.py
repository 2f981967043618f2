"""The greedy choice of links under caps and separations (S.1503-4, D5.1.4.1 and D5.2.6).

Merging the stations' own rankings tries the links in the order of the whole ranking, less those of
a station or a satellite that is already full. So most links are never put in order.
"""

import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.fast.jit import ZERO, inline, kernel, part
from reference_engine.examination.fast.passes import FIRST, SATELLITE, lengths, pass_at
from reference_engine.examination.fast.workspace import scratch
from reference_engine.examination.simulation import RANKS_PER_DB
from reference_engine.filed.operating import OperatingParameters

_STATION, _SATELLITE = range(2)  # the two ends of a link


class Links(NamedTuple):
    """One for each step of each pass. Passes are by station and then by satellite, which is the
    order that breaks a tie."""

    passes: Ints
    first_pass: Ints  # by station, and the end
    dx: Floats  # the unit line to the satellite, in a frame that all stations share
    dy: Floats
    dz: Floats
    level_db: Floats  # minus infinity for a link that may not be made


class _Queue(NamedTuple):
    rank: Floats  # by link; minus infinity once it has been tried
    origin: Ints  # by pass: the number of its link at a step, less the step
    heap: Ints  # the stations that have room and a link to try
    offered: Floats  # by station: the rank of that link,
    offer: Ints  # and its pass


class _Made(NamedTuple):
    """The links made so far at one step."""

    taken: Ints  # [end, station or satellite]
    last: Ints  # likewise: the pass of the latest link made there
    earlier: Ints  # [end, pass]: the pass of the link made there before this one


@inline
def _before(offered: Floats, a: int, b: int) -> bool:
    of_a, of_b = offered[np.uint64(a)], offered[np.uint64(b)]
    return bool((of_a > of_b) | ((of_a == of_b) & (a < b)))


@part
def _sink(heap: Ints, offered: Floats, at: int, size: int) -> None:
    station = heap[at]
    while 2 * at + 1 < size:
        left = 2 * at + 1
        right = heap[np.uint64(min(left + 1, size - 1))]
        child = left + _before(offered, right, heap[np.uint64(left)])
        if _before(offered, station, heap[np.uint64(child)]):
            break
        heap[np.uint64(at)], at = heap[np.uint64(child)], child
    heap[np.uint64(at)] = station


@inline
def _offer(links: Links, queue: _Queue, taken: Ints, cap: int, station: int, step: int) -> bool:
    """Find a station's first untried link to a satellite that has room, if it has one."""
    best, highest = -1, -math.inf
    for row in range(links.first_pass[station], links.first_pass[station + 1]):
        satellite, first, end = pass_at(links.passes, row)
        rank = queue.rank[np.uint64(queue.origin[np.uint64(row)] + min(max(step, first), end - 1))]
        better = (
            (first <= step) & (step < end) & (taken[np.uint64(satellite)] < cap) & (rank > highest)
        )
        best, highest = row if better else best, rank if better else highest
    queue.offer[station], queue.offered[station] = best, highest
    return best >= 0


@inline
def _apart(
    links: Links, origin: Ints, step: int, row: int, other: int, earlier: Ints, cos_least: float
) -> bool:
    """Whether a link keeps its distance from those at one end, which are chained from ``other``."""
    while other >= 0 and cos_least <= 1:
        a, b = origin[row] + step, origin[other] + step
        if (
            links.dx[a] * links.dx[b] + links.dy[a] * links.dy[b] + links.dz[a] * links.dz[b]
            > cos_least
        ):
            return False
        other = earlier[other]
    return True


@kernel
def _choose(
    links: Links,
    steps: tuple[int, int],
    caps: Floats,
    rules: tuple[int, float, float],
    queue: _Queue,
    made: _Made,
    chosen: Ints,
) -> int:
    (satellite_cap, cos_at_station, cos_at_satellite), count = rules, 0
    rank, origin, heap, offered, offer = queue
    taken, last, earlier = made
    for link in range(len(rank)):
        rank[link] = np.rint(links.level_db[link] * RANKS_PER_DB)
    for step in range(steps[0], steps[1]):
        size, before = 0, count
        for station in range(len(links.first_pass) - 1):
            taken[_STATION, station], last[_STATION, station], heap[size] = 0, -1, station
            if caps[station] > 0:
                size += _offer(links, queue, taken[_SATELLITE], satellite_cap, station, step)
        for top in range(size // 2 - 1, -1, -1):
            _sink(heap, offered, top, size)
        while size > 0:
            station = heap[0]
            row = offer[station]
            satellite, rank[origin[row] + step] = links.passes[row, SATELLITE], -math.inf
            here, there = last[_STATION, station], last[_SATELLITE, satellite]
            if (
                taken[_SATELLITE, satellite] < satellite_cap
                and _apart(links, origin, step, row, here, earlier[_STATION], cos_at_station)
                and _apart(links, origin, step, row, there, earlier[_SATELLITE], cos_at_satellite)
            ):
                earlier[_STATION, row], last[_STATION, station] = here, row
                earlier[_SATELLITE, row], last[_SATELLITE, satellite] = there, row
                taken[_STATION, station] += 1
                taken[_SATELLITE, satellite] += 1
                chosen[count], count = row, count + 1
            if taken[_STATION, station] >= caps[station] or not _offer(
                links, queue, taken[_SATELLITE], satellite_cap, station, step
            ):
                size -= 1
                heap[0] = heap[size]
            _sink(heap, offered, ZERO, size)
        for one in range(before, count):
            satellite = links.passes[chosen[one], SATELLITE]
            taken[_SATELLITE, satellite], last[_SATELLITE, satellite] = 0, -1
            chosen[one] = origin[chosen[one]] + step
    return count


def choose(links: Links, span: range, caps: Floats, parameters: OperatingParameters) -> Ints:
    """The numbers of the links that are made. ``caps`` is MAX_CO_FREQ of each station."""
    passes, count, stations = links.passes, len(links.level_db), len(links.first_pass) - 1
    places = max(stations, int(passes[:, SATELLITE].max(initial=0)) + 1)
    at_station, at_satellite = (
        math.cos(math.radians(least_deg)) if least_deg else 2.0
        for least_deg in (parameters.min_angle_at_es_deg, parameters.min_angle_at_sat_deg)
    )
    rules = (int(min(parameters.satellite_cap, stations)), at_station, at_satellite)
    sizes = lengths(passes)
    origin = np.cumsum(sizes) - sizes - passes[:, FIRST]
    heap, offer = np.empty((2, stations), np.int64)
    queue = _Queue(scratch("link ranks", (count,)), origin, heap, np.empty(stations), offer)
    made = _Made(
        np.zeros((2, places), np.int64),
        np.full((2, places), -1, np.int64),
        np.empty((2, len(passes)), np.int64),
    )
    chosen = scratch("links made", (count,), np.int64)
    return chosen[: _choose(links, (span.start, span.stop), caps, rules, queue, made, chosen)]
