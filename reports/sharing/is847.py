"""IS.847 for a reader."""

from collections.abc import Iterator

import numpy as np

from reference_engine.companions.is847 import Contour, Location, Outline, Result
from reference_engine.companions.is847.site import SiteContour
from reports.sharing.document import COLOURS, Document, Mark, Plot, Table, chart, legend

_FIGURES = {
    "percent_time": ("p", "%"),
    "bandwidth_hz": ("B", "Hz"),
    "delta_gain_db": ("ΔG", "dB"),
    "terrestrial_power_dbw": ("Terrestrial power", "dBW"),
    "noise_temperature_k": ("Te", "K"),
    "link_noise_db": ("NL", "dB"),
    "margin_db": ("Ms", "dB"),
    "equivalence_db": ("W", "dB"),
    "permissible_dbw": ("Pr(p)", "dBW"),
}
_CASES = {
    1: "one satellite",
    2: "a part of the arc",
    3: "a part of the arc with inclination",
    4: "one satellite with inclination",
}


def document(result: Result) -> Document:
    study, edge, case = result.study, result.contours[0].outlines[0], result.appendix_1_case
    several = len(study.sites) > 1
    origin = f"the middle of the {len(study.sites)} sites" if several else "the station"
    extent = f"lies {edge.least_km:.1f} to {edge.greatest_km:.1f} km from {origin}"
    reason = (
        f"A {'transmitting' if study.transmit else 'receiving'} earth station at "
        f"{study.frequency_ghz:g} GHz, working with {_CASES[case]} (Appendix 1, case {case}). "
        f"Distances are from latitude {result.centre_lat_deg:.4f}°, longitude "
        f"{result.centre_lon_deg:.4f}°."
    )
    headline = f"The coordination contour {extent}"
    tables = []
    if result.places:
        reason = f"{headline}. {reason}"
        which = "No listed place" if result.verdict == "pass" else "A listed place"
        headline = f"{which} is inside the coordination area"
        tables.append(_places(result))
    for contour in result.contours:
        tables += [_extents(contour), _criteria(contour), _scatter(contour)]
    for contour in result.contours:
        tables += [_radials(contour, site, long=several) for site in contour.sites]
    title = "Rec. ITU-R IS.847-1: the coordination area of an earth station"
    return Document(title, study.name, headline, reason, tables)


def _line(outline: Outline) -> str:
    reduction = f", -{outline.reduction_db:g} dB" if outline.reduction_db else ""
    return outline.line.capitalize() + reduction


def _places(result: Result) -> Table:
    return Table(
        "Places",
        ["Place", ">Azimuth, °", ">Distance, km", *(f"In: {c.name}" for c in result.contours)],
        [
            [
                place.name,
                f"{place.azimuth_deg:.1f}",
                f"{place.distance_km:.1f}",
                *(Mark("inside" if inside else "outside", not inside) for inside in place.inside),
            ]
            for place in result.places
        ],
    )


def _extents(contour: Contour) -> Table:
    return Table(
        f"{contour.name}: {contour.role} contour",
        ["Line", ">Least, km", ">Greatest, km"],
        [[_line(o), f"{o.least_km:.1f}", f"{o.greatest_km:.1f}"] for o in contour.outlines],
        "Auxiliary contours are for mode 1. Mode 2 still applies inside its own line.",
    )


def _criteria(contour: Contour) -> Table:
    rows = []
    for figure in contour.criteria.figures:
        symbol, unit = _FIGURES[figure.key]
        rows.append([symbol, f"{round(figure.value, 3):.10g} {unit}, from {figure.source}"])
    rows.append(["Pt′ in B", f"{contour.criteria.power_dbw:.2f} dBW"])
    return Table(f"{contour.name}: parameters (§ 2.3.1)", [], rows)


def _scatter(contour: Contour) -> Table:
    rows = []
    for site in contour.sites:
        s = site.scatter
        offset = max((circle.offset_km for circle in s.circles), default=None)
        drawn = ["not used"] * 2 if offset is None else [f"{s.radius_km:.1f}", f"{offset:.1f}"]
        losses = f"{s.required_loss_db:.1f}", f"{s.table_5_db:g}"
        rows.append([site.name, *losses, f"{s.rain_rate_mm_h:.1f}", *drawn])
    headings = ["Site", ">L(p), dB", ">Table 5, dB", ">R, mm/h", ">Radius, km", ">Offset, km"]
    return Table(f"{contour.name}: mode 2 (Appendix 2)", headings, rows)


def _radials(contour: Contour, site: SiteContour, long: bool) -> Table:
    farthest = max(site.radials, key=lambda radial: radial.distance_km)
    headings = [">Azimuth, °", ">Horizon, °", ">φ, °", ">Gain, dBi", ">Lb(p), dB", ">d1, km"]
    return Table(
        f"{contour.name}: distances from {site.name}",
        [*headings, "d1 set by", ">d2, km", ">Distance, km"],
        [
            [
                f"{r.azimuth_deg:g}",
                f"{r.horizon_deg:.2f}",
                *(f"{x:.1f}" for x in (r.off_axis_deg, r.gain_dbi, r.required_loss_db, r.mode1_km)),
                r.mode1_set_by,
                f"{r.mode2_km:.1f}",
                f"{r.distance_km:.1f}",
            ]
            for r in site.radials
            if r.azimuth_deg % 5 == 0 or r is farthest
        ],
        "Every 5°, and the farthest point. The CSV and the JSON have every degree.",
        long,
    )


def plots(result: Result) -> Iterator[Plot]:
    for contour in result.contours:
        yield _map(result, contour)
    figure, axes = chart("Azimuth, °", "Gain towards the horizon, dBi", 2.8)
    for site in result.contours[0].sites:
        axes.plot(*zip(*((r.azimuth_deg, r.gain_dbi) for r in site.radials), strict=True))
    axes.set(xlim=(0, 360), xticks=range(0, 361, 45))
    yield figure, "The gain towards the horizon (Appendix 1), with one line for each site."


def _map(result: Result, contour: Contour) -> Plot:
    figure, axes = chart("East, km", "North, km", 6.4)
    edge, first, second, *auxiliary = contour.outlines

    def east_north(azimuth_deg: tuple[float, ...], km: tuple[float, ...]) -> list[list[float]]:
        turn = np.radians(azimuth_deg)
        return [np.multiply(km, part(turn)).tolist() for part in (np.sin, np.cos)]

    def draw(outline: Outline, colour: str, dash: str, width: float, label: str) -> None:
        east, north = east_north(outline.azimuth_deg, outline.distance_km)
        axes.plot(east + east[:1], north + north[:1], color=colour, ls=dash, lw=width, label=label)

    def mark(spots: tuple[Location, ...], marker: str, label: str) -> None:
        polar = zip(*((spot.azimuth_deg, spot.distance_km) for spot in spots), strict=True)
        axes.plot(*east_north(*polar), marker, label=label)

    axes.fill(*east_north(edge.azimuth_deg, edge.distance_km), color="#e9eff8")
    draw(edge, COLOURS[0], "-", 2.6, f"{contour.role.capitalize()} contour")
    draw(first, "k", "--", 1.0, "Mode 1")
    draw(second, COLOURS[1], "-.", 1.5, "Mode 2")
    for k, outline in enumerate(auxiliary):
        draw(outline, "#566170", "-", 0.6, "" if k else "Auxiliary")
    mark(result.sites, "k^", "Earth station")
    if result.places:
        mark(result.places, "kx", "Place")
    axes.set_aspect("equal", adjustable="datalim")
    legend(figure, 3)
    steps = ", ".join(f"{db:g}" for db in result.study.auxiliary_db)
    inwards = f" Going inwards, the auxiliary contours are for {steps} dB less loss."
    caption = f"{contour.name}. Distances and azimuths from the origin are true."
    return figure, caption + (inwards if steps else "")
