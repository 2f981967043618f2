"""The sliding windows of the downlink (D5.1.3, D5.1.4 steps 19 to 22).

Thousands of window sets cost little more than one, because neighbouring windows mostly select the
same satellites. A sample is binned once for each distinct selection, and entered for the whole
range of sets that make it as two differences, which are summed over the sets at the end.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference_engine.basics.arrays import Bools, Floats, Ints
from reference_engine.examination.decision.histogram import BIN_GUARD, Histogram, bin_of, to_db
from reference_engine.examination.fast.entries import IN_GAIN_SET, OPERATING, Entries, compete
from reference_engine.examination.fast.jit import inline, kernel
from reference_engine.examination.fast.maths import from_db, log10
from reference_engine.examination.fast.passes import END, FIRST, SATELLITE, lengths
from reference_engine.examination.fast.workspace import scratch
from reference_engine.examination.planning.timing import Windows
from reference_engine.examination.simulation import Chunk, Peak, Tally

Layout = tuple[int, int, int]  # N_SW, N_MSL, N_TW
Counts = NDArray[np.int32]

# A spell is an unbroken run of samples in which one satellite operates. It has the columns of a
# pass, and then where its entries are stored.
STORED = END + 1
_SILENCE = 0  # the bin of a sample without power


class Timeline(NamedTuple):
    gain_set: Floats  # the power that always counts, by sample
    spells: Ints  # by satellite
    level_db: Floats  # of the spells' entries
    share: Floats  # the power that selecting an entry adds: none for a member of the gain set


@kernel
def _store(entries: Entries, line: Timeline, spells: int, stored: int) -> tuple[int, int]:
    for i in range(len(entries.sample)):
        entries.x[i] = from_db(entries.level_db[i])
    for i in range(len(entries.sample)):
        sample, share = entries.sample[i], entries.x[i]
        if entries.flags[i] & IN_GAIN_SET:
            line.gain_set[sample] += share
            share = 0.0
        if entries.flags[i] & OPERATING:
            spell = line.spells[max(spells - 1, 0)]
            if spells == 0 or spell[SATELLITE] != entries.satellite[i] or spell[END] != sample:
                spell = line.spells[spells]
                spell[SATELLITE], spell[FIRST], spell[STORED] = entries.satellite[i], sample, stored
                spells += 1
            spell[END] = sample + 1
            line.level_db[stored], line.share[stored] = entries.level_db[i], share
            stored += 1
    return spells, stored


def timeline(batches: Iterable[Entries], passes: Ints, samples: int) -> Timeline:
    room = int(lengths(passes).sum())
    line = Timeline(
        np.zeros(samples),
        scratch("spells", (room // 2 + len(passes) + 1, STORED + 1), np.int64),
        scratch("spell levels", (room,)),
        scratch("spell shares", (room,)),
    )
    spells = stored = 0
    for entries in batches:
        spells, stored = _store(entries, line, spells, stored)
    return line._replace(
        spells=line.spells[:spells], level_db=line.level_db[:stored], share=line.share[:stored]
    )


@kernel
def _select(line: Timeline, layout: Layout, queue: Ints, ranks: Floats, chosen: Ints) -> None:
    """Steps 19 and 19bis: for each window, the spells that span it and peak highest in it."""
    length, slide, sets = layout
    for number in range(len(line.spells)):
        spell = line.spells[number]
        origin, latest = spell[FIRST], spell[END] - length
        levels_db, repeat = line.level_db[spell[STORED] :], origin // length
        member = (origin - repeat * length + slide - 1) // slide
        head = tail = seen = 0  # the queue holds the samples that may yet be a window's peak
        while True:
            if member >= sets:
                repeat, member = repeat + 1, 0
            start, window = repeat * length + member * slide, repeat * sets + member
            if start > latest or window >= len(ranks):
                break
            while seen < start + length - origin:
                while tail > head and levels_db[queue[tail - 1]] <= levels_db[seen]:
                    tail -= 1
                queue[tail] = seen
                tail, seen = tail + 1, seen + 1
            while queue[head] < start - origin:
                head += 1
            compete(ranks, chosen, window, levels_db[queue[head]], number)
            member += 1


@inline
def _first_set_after(offset: int, slide: int, first_set: int, end_set: int) -> int:
    """The first of a range of sets whose window starts after this offset, or else ``end_set``."""
    if offset < first_set * slide:
        return first_set
    return end_set if offset >= (end_set - 1) * slide else offset // slide + 1


@kernel
def _count(
    line: Timeline,
    layout: Layout,
    counted: int,
    chosen: Ints,
    shift: Floats,
    power: Floats,
    tenths: Floats,
    differences: Counts,
    occupied: Bools,
) -> tuple[float, int, int]:
    """Steps 20 to 22. ``shift`` moves every level above the bin of silence. ``power`` and
    ``tenths`` (of a decibel) are working rows.

    Returns the highest power, its sample and a window that gives it.
    """
    length, slide, sets = layout
    top, top_sample, top_window = 0.0, 0, 0
    window = 0
    while window < len(chosen):
        repeat, first_set = window // sets, window % sets
        end_set, same = first_set + 1, True
        while same and end_set < sets:
            for slot in range(chosen.shape[1]):
                same &= chosen[window, slot] == chosen[repeat * sets + end_set, slot]
            end_set += same
        origin = repeat * length
        kept = min(length, counted - origin)  # a set's last window may outlast the run
        first = origin + first_set * slide
        size = (end_set - 1 - first_set) * slide + kept
        gain_set = line.gain_set[first:]
        for i in range(size):
            power[i] = gain_set[i]
        for number in chosen[window]:
            if number >= 0:
                share = line.share[
                    line.spells[number, STORED] + first - line.spells[number, FIRST] :
                ]
                for i in range(size):
                    power[i] += share[i]
        for i in range(size):
            tenths[i] = 100 * log10(max(power[i], 1e-305))
        for i in range(size):
            offset = first + i - origin  # the windows of the sets from since to until hold it
            since = _first_set_after(offset - kept, slide, first_set, end_set)
            until = _first_set_after(offset, slide, first_set, end_set)
            for width in range(len(shift)):
                level = math.floor(tenths[i] + shift[width]) if power[i] > 0 else _SILENCE
                occupied[width, level] = True
                differences[width, level, since] += 1
                differences[width, level, until] -= 1
            if power[i] > top and since < until:
                top, top_sample, top_window = power[i], first + i, window
        window = repeat * sets + end_set
    return top, top_sample, top_window


def tally(line: Timeline, windows: Windows, chunk: Chunk, slots: int, offsets_db: Floats) -> Tally:
    layout = (windows.length, windows.slide, windows.sets)
    begins, ends = np.sort(line.spells[:, FIRST]), np.sort(line.spells[:, END])
    overlap = np.arange(1, len(begins) + 1) - np.searchsorted(ends, begins, side="right")
    shape = (-(-chunk.counted // windows.length) * windows.sets, min(slots, overlap.max(initial=0)))
    chosen = np.full(shape, -1, np.int64)
    _select(line, layout, np.empty(len(line.gain_set), np.int64), np.full(shape, -np.inf), chosen)
    chosen.sort(axis=1)

    least = min(part.min(where=part > 0, initial=1.0) for part in (line.gain_set, line.share))
    most = max(least, line.gain_set.max() + shape[1] * line.share.max(initial=0))
    below = bin_of(to_db(least) + offsets_db) - 2  # the bin that silence takes
    bins = int(bin_of(to_db(most) - to_db(least))) + 6
    differences = np.zeros((len(offsets_db), bins, windows.sets + 1), np.int32)
    occupied = np.full(differences.shape[:2], False)
    shift = 10 * offsets_db + BIN_GUARD - below
    power, tenths = scratch("window sums", (2, len(line.gain_set)))
    top, sample, window = _count(
        line, layout, chunk.counted, chosen, shift, power, tenths, differences, occupied
    )

    histograms = []
    for rows, used, silence in zip(differences, occupied, below, strict=True):
        levels = np.flatnonzero(used[1:]) + 1
        counts = rows[levels, :-1].cumsum(axis=1, dtype=np.int64)
        real = counts.any(axis=1)
        silent = rows[_SILENCE, :-1].cumsum(dtype=np.int64)
        histograms.append(Histogram(levels[real] + silence, counts[real].T, silent))
    tracked = tuple(int(line.spells[number, SATELLITE]) for number in chosen[window] if number >= 0)
    peak = Peak(float(to_db(top)), chunk.first + sample, tracked) if top else None
    return Tally(tuple(histograms), peak, bool((chosen >= 0).any()))
