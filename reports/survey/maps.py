"""Margins by place: a heat map, with the worst margin of each latitude beside it."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reference_engine.basics.arrays import Floats
from reference_engine.physics.geometry import wrap_deg
from reports.common.page import BLUE, FAIL, INK, RULE
from schemas.results import Geometry
from schemas.survey import Cell

Across = Literal["offset", "longitude"]

_SILENT = "#c9ced6"
_ABOVE_WORST_DB = (0.5, 1, 2, 3, 5, 10, 20)  # where the colour changes
_SHOWN_DB = 20


class View(NamedTuple):
    across: Across
    lat_step_deg: float
    across_step_deg: float
    station: str = "Station"


def _across_deg(view: View, lon_deg: Floats | float, gso_lon_deg: Floats | float) -> Floats:
    """180° is drawn as -180°, where the grids begin."""
    return -wrap_deg(-np.subtract(gso_lon_deg, lon_deg) if view.across == "offset" else -lon_deg)


def raster(cells: Sequence[Cell], view: View) -> tuple[Floats, tuple[float, float, float, float]]:
    """The least margin in each pixel, and the pixels' extent.

    A pixel is infinite where nothing transmits, and not a number where nothing was tried.
    """
    lats, lons, gsos = np.array([cell[:3] for cell in cells]).T
    margins_db = [math.inf if cell[3] is None else cell[3] for cell in cells]
    rows = np.rint(lats / view.lat_step_deg).astype(int)
    columns = np.rint(_across_deg(view, lons, gsos) / view.across_step_deg).astype(int)
    if view.across == "longitude" and 360 % view.across_step_deg == 0 and np.ptp(lons) > 180:
        # The pixel about 180° is at both edges of the map.
        split = np.flatnonzero(np.abs(columns) * view.across_step_deg == 180)
        rows, columns = np.append(rows, rows[split]), np.append(columns, -columns[split])
        margins_db += [margins_db[cell] for cell in split]
    pixels = np.full((np.ptp(rows) + 1, np.ptp(columns) + 1), np.nan)
    np.fmin.at(pixels, (rows - rows.min(), columns - columns.min()), margins_db)
    return pixels, (
        (columns.min() - 0.5) * view.across_step_deg,
        (columns.max() + 0.5) * view.across_step_deg,
        (rows.min() - 0.5) * view.lat_step_deg,
        (rows.max() + 0.5) * view.lat_step_deg,
    )


def _scale(least_db: float) -> tuple[list[float], ListedColormap]:
    """Reds below 0 dB and blues above it, in steps that are finest near the worst margin."""
    start_db = math.floor(2 * least_db) / 2
    edges = [start_db, *(start_db + above for above in _ABOVE_WORST_DB)]
    edges = sorted({*edges, 0.0, max(edges[-1], 5.0)} if start_db < 0 else edges)
    reds = sum(edge < 0 for edge in edges)
    colours = [
        *colormaps["Reds"](np.linspace(0.85, 0.3, reds)),
        *colormaps["YlGnBu"](np.linspace(0.12, 0.8, len(edges) - reds)),
    ]
    return edges, ListedColormap(colours)


def figure(
    cells: Sequence[Cell], view: View, worst: Geometry, standard: Geometry | None = None
) -> Figure:
    pixels, extent = raster(cells, view)
    least_db = min((cell[3] for cell in cells if cell[3] is not None), default=0.0)
    edges, colours = _scale(least_db)

    drawing = Figure(figsize=(4.8, 4.3))
    axes = drawing.add_axes((0.125, 0.265, 0.63, 0.72))
    options: dict[str, Any] = {
        "extent": extent,
        "origin": "lower",
        "aspect": "auto",
        "interpolation": "none",
    }
    if np.isinf(pixels).any():
        axes.imshow(np.where(np.isinf(pixels), 0, np.nan), ListedColormap([_SILENT]), **options)
    norm = BoundaryNorm(edges, colours.N, extend="max")
    image = axes.imshow(np.ma.masked_invalid(pixels), colours, norm, **options)
    for place, marker, size in ((standard, "o", 10), (worst, "X", 9)):
        if place and extent[2] <= place.lat_deg <= extent[3]:
            x = float(_across_deg(view, place.lon_deg, place.gso_lon_deg))
            filled = INK if marker == "X" else "#ffffff80"
            axes.plot(
                x,
                place.lat_deg,
                marker,
                markersize=size,
                color=filled,
                markeredgewidth=1.2,
                markeredgecolor="white" if marker == "X" else INK,
                clip_on=not extent[0] <= x <= extent[1],
            )
    axes.set(xlim=np.clip(extent[:2], -180, 180), ylim=np.clip(extent[2:], -90, 90))
    noun = view.station.lower()
    axes.set_xlabel(
        f"GSO satellite east of the {noun}, °"
        if view.across == "offset"
        else f"{view.station} longitude, ° E"
    )
    axes.set_ylabel(f"{view.station} latitude, ° N", labelpad=1)
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 3, 6, 10], prune="upper"))
    _by_latitude(
        drawing.add_axes((0.775, 0.265, 0.205, 0.72), sharey=axes), pixels, extent, least_db
    )
    bar = drawing.colorbar(
        image, drawing.add_axes((0.125, 0.1, 0.855, 0.03)), orientation="horizontal", format="%g"
    )
    bar.set_ticks(edges)
    bar.set_label("Margin, dB", labelpad=1)
    return drawing


def _by_latitude(axes: Axes, pixels: Floats, extent: Sequence[float], least_db: float) -> None:
    margins_db = np.fmin.reduce(pixels, axis=1)
    heard_db = margins_db[np.isfinite(margins_db)]
    low_db = min(least_db, 0.0) - 0.5
    high_db = max(min(float(heard_db.max(initial=least_db)), least_db + _SHOWN_DB), 0.0) + 0.5
    edges_deg = np.linspace(extent[2], extent[3], len(pixels) + 1)
    axes.axvspan(low_db, 0, color=FAIL, alpha=0.08, linewidth=0)
    axes.axvline(0, color=FAIL, linewidth=0.8)
    axes.plot(
        np.repeat(np.minimum(margins_db, high_db + 9), 2),
        np.repeat(edges_deg, 2)[1:-1],
        color=BLUE,
        linewidth=1.1,
    )
    axes.set(xlim=(low_db, high_db), xlabel="Worst, dB")
    axes.xaxis.set_major_locator(MaxNLocator(3, integer=True))
    axes.tick_params(labelleft=False, left=False)
    axes.grid(color=RULE, linewidth=0.5)
