"""The compiled twin of :meth:`Tally.of`: from the power at each step to its bin."""

import math

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.decision.histogram import BIN_GUARD, Histogram, to_db
from reference_engine.examination.fast.jit import awaited, kernel
from reference_engine.examination.fast.maths import log10
from reference_engine.examination.fast.workspace import TILE, scratch
from reference_engine.examination.simulation import Peak, Tally

_LEAST_POWER = 1e-305  # less than any level but silence has, and still a normal number
_SILENCE = 0  # the bin of a step without power


@kernel
def _count(power: Floats, shifts: Floats, tenths: Floats, counts: Ints) -> None:
    """``shifts`` moves the levels of each bandwidth above the bin of silence."""
    for start in range(0, len(power), TILE):
        some = power[start : start + TILE]
        for i in range(len(some)):
            tenths[i] = 100 * log10(max(some[i], _LEAST_POWER)) if some[i] > 0 else -math.inf
        for width in range(len(shifts)):
            own, shift = counts[width], shifts[width]
            for i in range(len(some)):
                own[np.uint32(np.int32(max(tenths[i] + shift, _SILENCE)))] += 1


def tally_of(power: Floats, first: int, offsets_db: Floats, selected: bool = True) -> Tally:
    top = int(power.argmax())
    least = max(power.min() or power[power > 0].min(initial=power[top]), _LEAST_POWER)
    below = np.floor(10 * (to_db(least) + offsets_db)).astype(np.int64) - 2  # silence takes it
    bins = int(10 * (to_db(max(power[top], least)) - to_db(least))) + 6
    counts = np.zeros((len(offsets_db), bins), np.int64)
    _count(power, 10 * offsets_db + BIN_GUARD - below, scratch("tenths", (TILE,)), counts)
    histograms = []
    for own, silence in zip(counts, below, strict=True):
        occupied = np.flatnonzero(own[1:]) + 1
        histograms.append(Histogram(occupied + silence, own[occupied][None], own[:1].copy()))
    peak = Peak(float(to_db(power[top])), first + top) if power[top] > 0 else None
    return Tally(tuple(histograms), peak, selected)


def never_compiled() -> bool:
    """Whether no simulation has been compiled yet, judged by the last kernel of each."""
    return awaited(_count)
