"""Pictures of masks, as SVG, PNG or one HTML page."""

import io
import math
import textwrap
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.typing import LineStyleType

from reference_engine.filed.masks import PointingMask
from reference_engine.generation.picture import EirpPicture, HeatMap, Line, PfdPicture, Zone
from reports.common.page import inline_svg, render

Picture = PfdPicture | EirpPicture

_AXES = {
    "alpha_deltaLongitude": ("α", "Δlongitude"),
    "X_deltaLongitude": ("X", "Δlongitude"),
    "azimuth_elevation": ("azimuth", "elevation"),
}
_COLOURS = matplotlib.colormaps["viridis"].with_extremes(under="#b8bdc4")
_STYLES: tuple[LineStyleType, ...] = ("--", ":", "-.", "-", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3)))
_RANGE_DB = 70
_OFF_DB = -300
_LISTED_RISES = 50


def title(picture: Picture) -> str:
    mask = picture.mask
    if isinstance(picture, PfdPicture):
        what = "pfd by {} and {}".format(*_AXES[picture.mask.kind])
    else:
        what = f"{picture.transmitter} e.i.r.p."
    return f"Mask {mask.mask_id}: {what}, {mask.low_mhz:.10g}–{mask.high_mhz:.10g} MHz"


def as_image(picture: Picture, name: str, image_format: str) -> bytes:
    """One mask on one sheet."""
    if isinstance(picture, PfdPicture):
        columns = min(len(picture.maps), 3)
        rows = math.ceil(len(picture.maps) / columns)
        figure = Figure(figsize=(max(4 * columns, 7), 3.6 * rows + 4.2), layout="constrained")
        grid = figure.add_gridspec(2, 1, height_ratios=[3.6 * rows, 3.2])
        upper, lower = map(figure.add_subfigure, [grid[0], grid[1]])
        for place, heat in enumerate(picture.maps, 1):
            _heat_map(upper.add_subplot(rows, columns, place), picture, heat)
        _key(upper, picture, upper.axes)
        _overview(lower, picture)
    else:
        figure = Figure(figsize=(8, 5.5), layout="constrained")
        _curves(figure, picture)
    width = round(figure.get_figwidth() * 10)
    figure.suptitle(textwrap.fill(f"{name} · {title(picture)}", width), parse_math=False)
    if picture.notes:
        notes = textwrap.fill(" ".join(picture.notes), width)
        figure.supxlabel(notes, fontsize="small", parse_math=False)
    drawing = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": name}):
        undated = {"Date": None} if image_format == "svg" else None
        figure.savefig(drawing, format=image_format, dpi=130, metadata=undated)
    return drawing.getvalue()


def as_html(pictures: Sequence[Picture], name: str, notes: Sequence[str]) -> str:
    sections = []
    for picture in pictures:
        drawings = []
        if isinstance(picture, PfdPicture):
            for heat in picture.maps:
                figure = Figure(figsize=(4.6, 4.3), layout="constrained")
                _heat_map(figure.add_subplot(), picture, heat)
                _key(figure, picture, figure.axes)
                drawings.append(inline_svg(figure, f"{title(picture)}, at {heat.lat_deg:g}°"))
            figure = Figure(figsize=(4.6, 4.3), layout="constrained")
            _overview(figure, picture)
        else:
            figure = Figure(figsize=(6, 4.4), layout="constrained")
            _curves(figure, picture)
        drawings.append(inline_svg(figure, title(picture)))
        sections.append(
            {
                "title": title(picture),
                "picture": picture,
                "pfd": isinstance(picture, PfdPicture),
                "tested": not isinstance(picture.mask, PointingMask),
                "drawings": drawings,
            }
        )
    return render("mask_plot.html", name=name, notes=notes, sections=sections, most=_LISTED_RISES)


def _scale(picture: PfdPicture) -> Normalize:
    levels = picture.mask.rows.levels_db
    top = levels.max()
    lowest = levels.min(initial=top - 1, where=levels > _OFF_DB)
    return Normalize(max(lowest, top - _RANGE_DB) - 1e-6, top)


def _heat_map(axes: Axes, picture: PfdPicture, heat: HeatMap) -> None:
    b_name, c_name = _AXES[picture.mask.kind]
    # North is up in every form.
    upright = picture.mask.kind == "azimuth_elevation"
    x, y = (heat.b_deg, heat.c_deg) if upright else (heat.c_deg, heat.b_deg)
    levels = heat.levels_db.T if upright else heat.levels_db
    axes.pcolormesh(x, y, levels, cmap=_COLOURS, norm=_scale(picture), rasterized=True)
    halo = [withStroke(linewidth=2.8, foreground="black")]
    for lines, style in zip(heat.zone_lines, _STYLES, strict=False):
        for line in lines:
            points = line.T if upright else line.T[::-1]
            axes.plot(*points, color="white", linestyle=style, linewidth=1.2, path_effects=halo)
    x_name, y_name = (b_name, c_name) if upright else (c_name, b_name)
    axes.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]), xlabel=f"{x_name} (°)", ylabel=f"{y_name} (°)")
    axes.set_title(f"Latitude {heat.lat_deg:g}°", fontsize="medium")


def _zone_label(zone: Zone) -> str:
    low, high = min(zone.curve.values), max(zone.curve.values)
    span = f"{low:g}°" if low == high else f"{low:g}° to {high:g}°"
    label = f"exclusion angle |{'X' if zone.angle == 'X' else 'α'}| = {span}"
    return f"{label}, orbit up to {zone.orbit.top_km:g} km" if zone.orbit else label


def _colour_bar(figure: FigureBase, picture: PfdPicture, axes: Sequence[Axes]) -> None:
    scale = _scale(picture)
    figure.colorbar(
        ScalarMappable(scale, _COLOURS),
        ax=list(axes),
        label=f"dB(W/m²) in {picture.mask.bandwidth_khz:g} kHz",
        extend="min" if picture.mask.rows.levels_db.min() < scale.vmin else "neither",
    )


def _key(figure: FigureBase, picture: PfdPicture, axes: Sequence[Axes]) -> None:
    _colour_bar(figure, picture, axes)
    handles = [
        Line2D([], [], color="black", linestyle=style, label=_zone_label(zone))
        for zone, style in zip(picture.zones, _STYLES, strict=False)
    ]
    if handles:
        figure.legend(handles=handles, loc="outside lower center", frameon=False, fontsize="small")


def _overview(figure: FigureBase, picture: PfdPicture) -> None:
    axes, (kept, over) = figure.add_subplot(), _AXES[picture.mask.kind]
    if picture.mask.kind == "azimuth_elevation":
        kept, over = over, kept
    b, lat = picture.across_deg, picture.mask.latitudes_deg
    reach = np.diff(lat).min() / 2 if lat.size > 1 else 180
    b_edges = np.concatenate([b[:1], (b[1:] + b[:-1]) / 2, b[-1:]])
    edges = np.concatenate([lat[:1] - reach, (lat[1:] + lat[:-1]) / 2, lat[-1:] + reach])
    levels, scale = picture.highest_db.T, _scale(picture)
    axes.pcolormesh(
        edges.clip(-90, 90), b_edges, levels, cmap=_COLOURS, norm=scale, rasterized=True
    )
    axes.set(xlabel="latitude of the satellite (°)", ylabel=f"{kept} (°)")
    axes.set_title(f"Every table: highest over {over}", fontsize="medium")
    _colour_bar(figure, picture, [axes])


def _line_label(line: Line) -> str:
    latitudes = [f"{lat:g}°" for lat in line.latitudes_deg]
    if line.pointing_deg:
        azimuth, elevation = line.pointing_deg
        return f"latitude {latitudes[0]}, azimuth {azimuth:g}°, elevation {elevation:g}°"
    if len(latitudes) > 4:
        return f"{len(latitudes)} latitudes from {latitudes[0]} to {latitudes[-1]}"
    return f"latitude {', '.join(latitudes)}"


def _curves(figure: FigureBase, picture: EirpPicture) -> None:
    axes, pointing = figure.add_subplot(), isinstance(picture.mask, PointingMask)
    for number, line in enumerate(picture.lines):
        silent = line.levels_db.max() < _OFF_DB
        axes.plot(
            [-180 * pointing, *line.angles_deg, 180],
            np.pad(line.levels_db, 1, "edge") * (np.nan if silent else 1),
            color=matplotlib.colormaps["Dark2"](number % 8),
            linestyle=_STYLES[(number + 3) % len(_STYLES)],
            label=_line_label(line) + " (silent)" * int(silent),
        )
    drawn = {line.latitudes_deg[0] for line in picture.lines}
    for number, rise in enumerate(rise for rise in picture.rises if rise.lat_deg in drawn):
        axes.plot(
            [rise.from_deg, rise.to_deg],
            [rise.from_db, rise.to_db],
            color="#a8201a",
            linewidth=3,
            marker="^",
            markersize=9,
            markevery=[1],
            label=None if number else "rise (B5.3)",
        )
    if pointing:
        axes.set(xlim=(-180, 180), xlabel="DeltaLongES (°)")
    elif picture.transmitter == "station":
        axes.set_xscale("symlog", linthresh=1)
        ticks = [0, 0.5, 1, 2, 5, 10, 20, 50, 100, 180]
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.set(xlim=(0, 180), xlabel="angle from the boresight (°), logarithmic above 1°")
    else:
        axes.set(xlim=(0, 180), xlabel="angle from nadir (°)")
    if axes.get_ylim()[0] < _OFF_DB:
        top = picture.mask.rows.levels_db.max()
        axes.set_ylim(top - 100, top + 5)
    axes.set_ylabel(f"e.i.r.p., dBW in {picture.mask.bandwidth_khz:g} kHz")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
