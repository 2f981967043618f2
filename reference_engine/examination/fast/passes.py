"""Tables of passes. A pass is one satellite over a range of steps at which it may count."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from reference_engine.basics.arrays import Ints
from reference_engine.examination.fast.jit import inline, kernel

# The columns of a table, whose rows are in order of satellite and then of time.
SATELLITE, FIRST, END = range(3)


@inline
def pass_at(passes: Ints, row: int) -> tuple[int, int, int]:
    """The satellite, its first step, and the step after its last."""
    return passes[row, SATELLITE], passes[row, FIRST], passes[row, END]


def lengths(passes: Ints) -> Ints:
    return passes[:, END] - passes[:, FIRST]


def most_at_once(passes: Ints) -> int:
    """The most passes that share a step, and at least 1."""
    size = int(passes[:, END].max(initial=0)) + 1
    begun, ended = (np.bincount(passes[:, column], minlength=size) for column in (FIRST, END))
    return max(1, int(np.cumsum(begun - ended).max()))


@kernel
def _clip(passes: Ints, first: int, end: int, clipped: Ints) -> int:
    count = 0
    for row in range(len(passes)):
        if passes[row, FIRST] < end and passes[row, END] > first:
            for column in range(passes.shape[1]):
                clipped[count, column] = passes[row, column]
            clipped[count, FIRST] = max(passes[row, FIRST], first)
            clipped[count, END] = min(passes[row, END], end)
            count += 1
    return count


def within(passes: Ints, first: int, end: int) -> Ints:
    """The parts of passes in a range of steps. Further columns are kept."""
    clipped = np.empty_like(passes)
    return clipped[: _clip(passes, first, end, clipped)]


def by_satellite(passes: Ints, entries: int) -> list[Ints]:
    """Whole passes, with about this many steps in each batch."""
    ends = np.cumsum(lengths(passes))
    cuts = np.searchsorted(ends, np.arange(entries, ends[-1] if len(ends) else 0, entries)).tolist()
    return [passes[first:end] for first, end in itertools.pairwise([0, *cuts, len(passes)])]


def by_time(passes: Ints, span: range, entries: int) -> Iterator[tuple[range, Ints]]:
    """Ranges of steps with all their passes, which have at most about this many steps in all."""
    size = max(1, entries // most_at_once(passes))
    # Passes are first narrowed to a group of batches, so that not every batch reads them all.
    for group in pieces(span, size * max(1, math.isqrt(len(span) // size))):
        near = within(passes, group.start, group.stop)
        for batch in pieces(group, size):
            yield batch, within(near, batch.start, batch.stop)


def pieces(span: range, size: int) -> Iterator[range]:
    return (span[first : first + size] for first in range(0, len(span), size))
