"""The geometry of a run as its victim sees it, at the moment of the peak."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Wedge

from reference_engine import geometry as geo
from reference_engine.arrays import Floats, Numbers
from reference_engine.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reports.page import BLUE, INK, RULE, SOFT
from schemas.results import Contributor, Geometry, RunResult

_ORANGE, _ZONE, _LOW = "#b34a00", "#f6d9ae", "#dfe3e8"
_EARTH_DEG = float(np.degrees(np.arcsin(EARTH_RADIUS_KM / GSO_RADIUS_KM)))


def sky_point(azimuth_deg: Numbers, elevation_deg: Numbers) -> Floats:
    """Degrees from the zenith, to the east and to the north."""
    azimuth, away_deg = np.radians(azimuth_deg), 90 - np.asarray(elevation_deg)
    return np.array([away_deg * np.sin(azimuth), away_deg * np.cos(azimuth)])


def gso_view_point(gso_lon_deg: float, target_km: Floats) -> Floats:
    """Degrees from a GSO satellite's nadir, to the east and to the north."""
    gso = geo.gso_km(gso_lon_deg)
    east, north, up = (geo.dot(target_km - gso, axis) for axis in geo.local_axes(gso))
    away_deg, around = np.degrees(np.arctan2(np.hypot(east, north), -up)), np.arctan2(north, east)
    return np.array([away_deg * np.cos(around), away_deg * np.sin(around)])


def figure(run: RunResult, entries: Sequence[Contributor]) -> Figure:
    drawing = Figure(figsize=(4.8, 4.2))
    axes = drawing.add_axes((0, 0.13, 1, 0.87), aspect="equal")
    axes.set_axis_off()
    reach_deg = (_sky if run.direction == "down" else _earth)(axes, run, entries)
    axes.set(xlim=(-reach_deg, reach_deg), ylim=(-reach_deg, reach_deg))
    drawing.legend(
        loc="lower center",
        ncols=3,
        frameon=False,
        fontsize=9,
        markerscale=0.7,
        borderaxespad=0,
        columnspacing=1,
    )
    return drawing


def _sky(axes: Axes, run: RunResult, entries: Sequence[Contributor]) -> float:
    where = run.geometry
    station = geo.position_km(where.lat_deg, where.lon_deg)
    half_deg = np.degrees(geo.visible_arc_rad(station, 0.0))
    arc_km = geo.gso_km(where.lon_deg + half_deg * np.linspace(-1, 1, 121))
    horizon = Circle((0, 0), 90, fill=False, edgecolor=INK, zorder=3)
    axes.add_patch(horizon)
    if run.applied:
        lowest_deg, highest_deg = run.applied.min_elevation_deg
        if lowest_deg > 0:
            name = f"below {lowest_deg:.3g}° elevation"
            axes.add_patch(Wedge((0, 0), 90, 0, 360, width=lowest_deg, fc=_LOW, label=name))
        if highest_deg > lowest_deg:
            name = f"{highest_deg:.3g}° at some azimuths"
            axes.add_patch(Circle((0, 0), 90 - highest_deg, fill=False, ls=":", label=name))
        if zone_deg := max(run.applied.exclusion_deg):
            x, y, from_arc_deg = _angles_from_arc(station, arc_km)
            zone = axes.contourf(x, y, from_arc_deg, [-1, zone_deg], colors=_ZONE, alpha=0.8)
            zone.set_clip_path(horizon)
            axes.fill([], [], color=_ZONE, label=f"exclusion zone, {zone_deg:.3g}°")
    for elevation_deg in (30, 60):
        axes.add_patch(Circle((0, 0), 90 - elevation_deg, fill=False, ec=SOFT, lw=0.4, zorder=2))
        _label(axes, sky_point(45, elevation_deg - 7), f"{elevation_deg}°", size=8)
    for quarter, name in enumerate("NESW"):
        _label(axes, sky_point(90 * quarter, -7), name)
    arc = sky_point(*geo.station_angles_deg(station, arc_km))
    axes.plot(*arc, color=_ORANGE, linewidth=1.3, label="GSO arc")
    gso = sky_point(*geo.station_angles_deg(station, geo.gso_km(where.gso_lon_deg)))
    axes.plot(*gso, "D", ms=13, mfc="none", mec=_ORANGE, mew=1.8, zorder=30, label="GSO satellite")
    seen = [sky_point(one.azimuth_deg, one.elevation_deg) for one in entries]
    _numbered(axes, seen, "satellites")
    return 103


def _angles_from_arc(station: Floats, arc_km: Floats) -> tuple[Floats, Floats, Floats]:
    """|α| over a mesh of the sky, to the accuracy of a drawing."""
    x, y = np.meshgrid(*[np.linspace(-93, 93, 94)] * 2)
    away, azimuth = np.radians(np.hypot(x, y)), np.arctan2(x, y)
    local = np.stack(
        [np.sin(away) * np.sin(azimuth), np.sin(away) * np.cos(azimuth), np.cos(away)], axis=-1
    )
    arc = geo.unit(arc_km - station) @ np.array(geo.local_axes(station)).T
    return x, y, np.degrees(np.arccos(np.clip((local @ arc.T).max(axis=-1), -1, 1)))


def _earth(axes: Axes, run: RunResult, entries: Sequence[Contributor]) -> float:
    where, radius_deg = run.geometry, (run.beamwidth_deg or 0) / 2
    axes.add_patch(Circle((0, 0), _EARTH_DEG, facecolor="#eef3f9", edgecolor=INK))
    _graticule(axes, where)
    aim = gso_view_point(where.gso_lon_deg, geo.position_km(where.lat_deg, where.lon_deg))
    beam = f"{2 * radius_deg:g}° beam, to −3 dB"
    axes.add_patch(
        Circle(tuple(aim), radius_deg, fc=f"{_ZONE}cc", ec=_ORANGE, zorder=3, label=beam)
    )
    axes.plot(*aim, "+", ms=20, color=_ORANGE, mew=1.5, zorder=4, label="boresight")
    seen = [
        gso_view_point(
            where.gso_lon_deg,
            geo.position_km(*one.station_deg)
            if one.station_deg
            else geo.position_km(one.lat_deg, one.lon_deg, EARTH_RADIUS_KM + one.height_km),
        )
        for one in entries
    ]
    _numbered(axes, seen, "earth stations" if run.direction == "up" else "satellites")
    farthest = [_EARTH_DEG, np.abs(aim).max() + radius_deg, *(np.abs(one).max() for one in seen)]
    reach_deg = 1.13 * float(max(farthest))
    _label(axes, np.array([0, _EARTH_DEG + reach_deg / 16]), "N")
    return reach_deg


def _graticule(axes: Axes, where: Geometry) -> None:
    """Every 30°, on the side of the Earth that is in sight."""
    gso, along = geo.gso_km(where.gso_lon_deg), np.linspace(-90, 90, 61)
    lines = [geo.position_km(lat, where.gso_lon_deg + along) for lat in range(-60, 61, 30)]
    lines += [geo.position_km(along, lon) for lon in range(0, 360, 30)]
    points = [
        np.where(geo.above_horizon(line, gso), gso_view_point(where.gso_lon_deg, line), np.nan)
        for line in lines
    ]
    gap = np.full((2, 1), np.nan)
    axes.plot(*np.hstack([part for one in points for part in (one, gap)]), color=RULE, lw=0.7)


def _label(axes: Axes, at: Floats, words: str, size: float = 10) -> None:
    axes.text(at[0], at[1], words, ha="center", va="center_baseline", color=SOFT, size=size)


def _numbered(axes: Axes, points: Sequence[Floats], what: str) -> None:
    """Numbered as in the table of the peak. Where they overlap, the greater entry is on top."""
    for index, (x, y) in enumerate(points):
        name, layer = "_" * bool(index) + f"{what} of the peak", 28 - 2 * index
        axes.plot(x, y, "o", ms=11, color=BLUE, mec="white", mew=0.5, zorder=layer, label=name)
        axes.text(
            x,
            y,
            str(index + 1),
            ha="center",
            va="center_baseline",
            color="white",
            size=7.5,
            zorder=layer + 1,
        )
