"""The comparison of a mask with a payload, as text, JSON and HTML."""

import json
from dataclasses import asdict

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from reference_engine.generation.verdict import MAP_STEP_DEG, MaskVerification, TableCheck
from reports.common.page import inline_svg, render
from validator.basics.text import printable

_AXES = {
    "alpha": ("α", "Δlongitude"),
    "X": ("X", "Δlongitude"),
    "azimuth_elevation": ("azimuth", "elevation"),
    "satellite_eirp": ("angle from nadir", ""),
    "station_eirp": ("off-axis angle", ""),
}
_LISTED = 12


def headline(result: MaskVerification) -> str:
    mask, count = f"mask {result.mask_id}", len(result.tables)
    bad = sum(table.verdict == result.verdict for table in result.tables)
    excess, place = result.excess_db, result.worst.place
    tables = f"{bad} of {count} latitude tables" if count > 1 else "its one latitude table"
    if result.verdict == "pass":
        return f"The payload stays within {mask}, to a tolerance of {result.tolerance_db:g} dB."
    if result.verdict == "fail" and place.reached_db is not None:
        span = dict.fromkeys(f"{each:.2f}" for each in (place.reached_db - place.mask_db, excess))
        return f"The payload exceeds {mask} in {tables}, at worst by {' to '.join(span)} dB."
    return (
        f"The payload's upper bound exceeds {mask} in {tables}, by up to {excess:.2f} dB, but no "
        "legal set of beams was found that does. The mask is not shown to hold."
    )


def facts(result: MaskVerification) -> list[tuple[str, str]]:
    check, (b_name, c_name) = result.worst, _AXES[result.form]
    place = check.place
    unit = f"{'dB(W/m²)' if c_name else 'dBW'} in {result.bandwidth_khz:g} kHz"
    who = "station" if place.height_km is None else f"satellite at {place.height_km:.0f} km,"
    angles = f"{b_name} {place.b_deg:.2f}°" + (f", {c_name} {place.c_deg:.2f}°" if c_name else "")
    rows = [
        (
            "Nearest place" if result.verdict == "pass" else "Worst place",
            f"{who} latitude {place.lat_deg:.2f}° (table {check.lat_deg:g}°); {angles}",
        )
    ]
    if place.ground_lon_deg is not None:
        side = "east" if place.ground_lon_deg >= 0 else "west"
        away = f"{abs(place.ground_lon_deg):.2f}° {side} of the satellite"
        rows.append(("On the ground", f"latitude {place.ground_lat_deg:.2f}°, {away}"))
    rows.append(("Mask there", f"{place.mask_db:.2f} {unit}"))
    rows.append(("Payload at most", f"{place.bound_db:.2f} ({place.excess_db:+.2f} dB)"))
    if place.lit and place.reached_db is not None:
        over = f"{place.reached_db - place.mask_db:+.2f} dB"
        rows.append(("Payload reaches", f"{place.reached_db:.2f} ({over}) with the beams below"))
    held = [table for table in result.tables if table.median_slack_db is not None]
    if held:
        medians = sorted(table.median_slack_db or 0.0 for table in held)
        most = max(table.most_slack_db or 0.0 for table in held)
        span = " to ".join(dict.fromkeys(f"{each:.2f}" for each in (medians[0], medians[-1])))
        rows.append(("Slack where it holds", f"median {span} dB, by table; at most {most:.2f} dB"))
    rows.append(("Searched", f"{result.points:,} points, from a mesh of {result.step_deg:g}°"))
    return rows


def _headings(result: MaskVerification) -> list[str]:
    b_name = _AXES[result.form][0]
    return [
        "Table (°)",
        "Verdict",
        "Excess (dB)",
        f"at {b_name} (°)",
        "Exceeded (%)",
        "between (°)",
        "Median slack (dB)",
    ]


def _cells(table: TableCheck) -> list[str]:
    span = table.exceeded_b_deg
    return [
        f"{table.lat_deg:g}",
        table.verdict,
        f"{table.place.excess_db:+.2f}",
        f"{table.place.b_deg:.2f}",
        "<0.01" if span and table.exceeded_percent < 0.01 else f"{table.exceeded_percent:.2f}",
        "{:.1f} and {:.1f}".format(*span) if span else "-",
        "-" if table.median_slack_db is None else f"{table.median_slack_db:.2f}",
    ]


def _beams(result: MaskVerification) -> list[list[str]]:
    """Headings and rows; nothing if no beams were sought."""
    headings = ["Beam", "Azimuth (°)", "Elevation (°)", "Power (dBW)", "Gain there (dBi)"]
    rows = [
        [f"{beam.polarisation}-polar"]
        + [
            f"{v:.2f}"
            for v in (beam.azimuth_deg, beam.elevation_deg, beam.power_dbw, beam.gain_dbi)
        ]
        for beam in result.worst.place.lit
    ]
    return [headings, *rows] if rows else []


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["", *("  ".join(map(str.rjust, row, widths)) for row in rows)] if rows else []


def as_text(result: MaskVerification) -> str:
    lines = [f"{result.verdict.upper()}: {headline(result)}"]
    lines += [f"  {label + ':':<22}{value}" for label, value in facts(result)]
    lines += [f"  Note: {printable(note)}" for note in result.notes]
    lines += _aligned(_beams(result))
    bad = [table for table in result.tables if table.verdict != "pass"]
    if bad:
        worst = sorted(bad, key=lambda table: -table.place.excess_db)[:_LISTED]
        worst.sort(key=lambda table: table.lat_deg)
        lines += _aligned([_headings(result), *map(_cells, worst)])
    if len(bad) > _LISTED:
        lines.append(f"These are the worst {_LISTED} of {len(bad)}. --json and --out list all.")
    return "\n".join(lines)


def as_json(result: MaskVerification, version: str) -> str:
    keys = (
        "name",
        "mask_id",
        "form",
        "bandwidth_khz",
        "tolerance_db",
        "step_deg",
        "points",
        "notes",
    )
    record = {
        "format": 1,
        "kind": "mask-verification",
        "version": version,
        "verdict": result.verdict,
        "excess_db": result.excess_db,
        **{key: getattr(result, key) for key in keys},
        "tables": [asdict(table) | {"excess_db": table.place.excess_db} for table in result.tables],
        "excess_map_db": [
            [level if level > -np.inf else None for level in row]
            for row in result.excess_map_db.tolist()
        ],
    }
    return json.dumps(record, allow_nan=False)


def as_html(result: MaskVerification) -> str:
    return render(
        "mask_verification.html",
        result=result,
        headline=headline(result),
        facts=facts(result),
        beams=_beams(result),
        headings=_headings(result),
        rows=[_cells(table) for table in result.tables],
        drawing=inline_svg(
            _map(result), "The payload's excess over the mask, by latitude and angle"
        ),
    )


def _map(result: MaskVerification) -> Figure:
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes, excess = figure.add_subplot(), np.ma.masked_invalid(result.excess_map_db.T)
    b_deg, lat_deg = (
        (np.arange(count + 1) - count / 2) * MAP_STEP_DEG for count in result.excess_map_db.T.shape
    )
    span = min(max(np.abs(excess).max(), 1), 20)
    colours = colormaps["RdBu_r"].with_extremes(bad="#d5dae1")
    shown = axes.pcolormesh(
        lat_deg, b_deg, excess, cmap=colours, norm=Normalize(-span, span), rasterized=True
    )
    rows, columns = np.nonzero(excess.filled(-np.inf) > result.tolerance_db)
    if rows.size:
        middles = lat_deg[columns] + MAP_STEP_DEG / 2, b_deg[rows] + MAP_STEP_DEG / 2
        axes.plot(*middles, "k.", markersize=1.2, rasterized=True, label="above the tolerance")
        figure.legend(loc="outside lower center", frameon=False, markerscale=4)
    rows, columns = np.nonzero(np.isfinite(result.excess_map_db.T))
    axes.set(
        xlim=(lat_deg[columns.min()], lat_deg[columns.max() + 1]),
        ylim=(b_deg[rows.min()], b_deg[rows.max() + 1]),
        xlabel="latitude (°)",
        ylabel=f"{_AXES[result.form][0]} (°)",
    )
    figure.colorbar(shown, label="payload less mask (dB)", extend="both")
    figure.set_dpi(160)
    return figure
