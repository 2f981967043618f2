"""Finding, by a map of the tracks, the satellites and steps that may count.

At each tick the *bar* is the Nth highest floor. A satellite whose ceiling is under the bar cannot
be among the N that are selected, and is never placed.
"""

import math
from collections.abc import Callable

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.fast.jit import kernel
from reference_engine.examination.fast.orbits import MEAN, NODE, NODE_RATE, PERIGEE
from reference_engine.examination.fast.passes import END, FIRST, SATELLITE, most_at_once, pass_at
from reference_engine.examination.fast.track_cells import ticks_per_turn
from reference_engine.examination.fast.track_map import (
    END_TICK,
    FIRST_CELL,
    FIRST_TICK,
    Singles,
    TrackMap,
)
from reference_engine.examination.fast.workspace import scratch

# A visit has the columns of a pass, counted in ticks from the first, and then its first cell.
_CELL = END + 1

_LOWEST, _HIGHEST = -1e30, 1e30  # between the ceilings that mean never and always
FEW_SLOTS = 8  # for no more than these, it does not pay to ask how many could be filled


@kernel
def _visit(
    tracks: TrackMap, elements: Floats, lon: float, first: int, end: int, found: Ints
) -> int:
    """The stretches that satellites cross in a range of ticks. Returns their number, or -1 if
    ``found`` is too short for them."""
    layout, stretches, count = tracks.layout, tracks.stretches, 0
    tick_s, phases = layout.tick_steps * layout.step_s, layout.phases
    for satellite in range(len(elements)):
        family = tracks.families.of_satellite[satellite]
        if family < 0:
            continue
        own, nodes, rows = elements[satellite], layout.nodes[family], layout.first_row[family]
        period = ticks_per_turn(layout, tracks.families.orbits[family])
        origin = -(own[MEAN] + own[PERIGEE]) * (period / math.tau)  # when revolution 0 began
        node, node_rate = (own[NODE] - lon) / math.tau, own[NODE_RATE] * tick_s / math.tau
        turn = np.floor((first - origin) / period - 1e-6)
        begins = origin + turn * period
        opening = math.ceil(begins)  # the revolution's first tick
        while opening < end:
            turns = node + node_rate * begins
            row = rows + phases * min(int((turns - np.floor(turns)) * nodes), nodes - 1)
            row += min(int((opening - begins) * phases), phases - 1)
            turn += 1
            if period < 0.5:  # revolutions that hold no tick are passed over
                turn = max(turn, np.floor((opening - origin) / period - 1e-6))
            begins = origin + turn * period
            closing = math.ceil(begins)
            for stretch in range(tracks.first_stretch[row], tracks.first_stretch[row + 1]):
                enters = opening + stretches[stretch, FIRST_TICK]
                start = max(enters, first)
                stop = min(opening + stretches[stretch, END_TICK], closing, end)
                if start < stop:
                    if count == len(found):
                        return -1
                    found[count, SATELLITE] = satellite
                    found[count, FIRST], found[count, END] = start - first, stop - first
                    found[count, _CELL] = stretches[stretch, FIRST_CELL] + start - enters
                    count += 1
            opening = closing
    return count


@kernel
def _raise(visits: Ints, floors: Singles, falling: Singles, highest: Singles) -> None:
    """Raise ``highest[:, tick]`` to the highest floors, in descending order."""
    last = len(highest) - 1
    for row in range(len(visits)):
        _, first, end = pass_at(visits, row)
        entering = floors[visits[row, _CELL] :]
        for slot in range(last):
            held = highest[slot][first:]
            for i in range(end - first):
                held[i], falling[i] = max(held[i], entering[i]), min(held[i], entering[i])
            entering = falling
        held = highest[last][first:]
        for i in range(end - first):
            held[i] = max(held[i], entering[i])


@kernel
def _keep(
    visits: Ints,
    ceilings: Singles,
    bar: Singles,
    tick_steps: int,
    span: tuple[int, int],
    kept: Ints,
) -> int:
    """The passes whose ceilings reach the bar. Returns their number, or -1 if ``kept`` is too
    short for them."""
    count, origin = 0, span[0] // tick_steps
    for row in range(len(visits)):
        satellite, first, end = pass_at(visits, row)
        own, bars = ceilings[visits[row, _CELL] :], bar[first:]
        i, size, one = np.uint64(0), np.uint64(end - first), np.uint64(1)
        while True:
            while i < size and own[i] < bars[i]:
                i += one
            if i == size:
                break
            start = max((origin + first + int(np.int64(i))) * tick_steps, span[0])
            while i < size and not own[i] < bars[i]:
                i += one
            if count == len(kept):
                return -1
            kept[count, SATELLITE], kept[count, FIRST] = satellite, start
            kept[count, END] = min((origin + first + int(np.int64(i))) * tick_steps, span[1])
            count += 1
    return count


def span_steps(slots: int) -> int:
    """As many steps as are best sifted at a time: their slots stay in the processor's cache."""
    return min(max(2**16 // max(slots, 1), 2**10), 2**14)


def _filled(name: str, columns: int, room: int, fill: Callable[[Ints], int]) -> Ints:
    while (count := fill(table := scratch(name, (room, columns), np.int64))) < 0:
        room *= 4
    return table[:count]


def sift(tracks: TrackMap, elements: Floats, lon: float, span: range, slots: int | None) -> Ints:
    """The passes that may count whatever is selected, or be among this many highest (with None,
    any that may count). The table is this thread's, until it sifts again."""
    tick_steps = tracks.layout.tick_steps
    first, end = span.start // tick_steps, -(-span.stop // tick_steps)
    room = 2**12 + len(span)
    visits = _filled(
        "visits", _CELL + 1, room, lambda found: _visit(tracks, elements, lon, first, end, found)
    )
    if slots is not None and slots > FEW_SLOTS and slots >= most_at_once(visits):
        slots = None
    highest = scratch("floors", (slots or 1, end - first), np.float32)
    highest.fill(_HIGHEST if slots == 0 else _LOWEST)
    if slots:
        _raise(visits, tracks.floors, scratch("falling", (end - first,), np.float32), highest)
    steps, bar = (span.start, span.stop), highest[-1]
    return _filled(
        "passes",
        END + 1,
        room + 2 * len(visits),
        lambda kept: _keep(visits, tracks.ceilings, bar, tick_steps, steps, kept),
    )
