"""A distribution against its limit, with others beside it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from reports.examination import cdf_plot
from schemas.results import Range

# Told apart by their dashes too, in print and without colour vision.
STYLES = (
    ("#b34a00", (5, 2)),
    ("#17663a", (1.5, 1.5)),
    ("#7b3294", (6, 2, 1.5, 2)),
    ("#566170", (3, 3)),
)


class Other(NamedTuple):
    cdf: Sequence[Range]
    silent_percent: float


def figure(main: cdf_plot.Plotted, others: Iterable[Other]) -> Figure:
    drawing = cdf_plot.figure(main)
    axes = drawing.axes[0]
    (low_db, high_db), floor = axes.get_xlim(), 10 ** axes.get_ylim()[0]
    for number, other in enumerate(others):
        if other.cdf:
            levels, percents = np.array(
                [(other.cdf[0][0], 100 - other.silent_percent), *other.cdf]
            ).T
            shown = levels > low_db - 1
            colour, dashes = STYLES[number % len(STYLES)]
            heights = np.log10(np.maximum(percents[shown], floor))
            axes.plot(levels[shown], heights, color=colour, dashes=dashes, linewidth=1.3)
    axes.set_xlim(low_db, high_db)
    return drawing
