"""RS.1416 for a reader."""

from collections.abc import Iterator

from reference_engine.companions.rs1416 import Exposure, Result
from reports.sharing.document import COLOURS, DASHES, Document, Mark, Plot, Table, chart, legend

_PFD = "dB(W/(m²·200 MHz))"


def document(result: Result) -> Document:
    passes = result.verdict == "pass"
    limit = f"{result.limit.limit_dbw_m2:g} {_PFD}"
    headline, reason = {
        "pfd": (
            f"The GSO link {'meets' if passes else 'exceeds'} the pfd limit",
            f"The limit is {limit}, up to a height of 1000 km and near GSO sensors.",
        ),
        "non-gso": (
            "A non-GSO link should not share this band",
            "Recommends 1 rules out co-frequency operation, whatever the figures below.",
        ),
        "passive band": (
            "No link may use 182-185 GHz",
            "Table 1 gives this band to the passive services alone.",
        ),
    }[result.ground]
    tables = [_pfd(result), _link(result), _levels(result), _calibration(result), _time(result)]
    return Document(
        "Rec. ITU-R RS.1416: passive sensors and inter-satellite links",
        result.study.name,
        headline,
        reason,
        [table for table in (*tables, _couplings(result), _table_9(result)) if table.rows],
    )


def _label(found: Exposure) -> str:
    return f"{found.sensor.upper()}, {found.mode}"


def _mark(above: bool) -> Mark:
    return Mark("above" if above else "within", not above)


def _pfd(result: Result) -> Table:
    rows: list[list[str | Mark]] = []
    for check in result.pfd_checks:
        offset = check.sensor_offset_deg
        where = "From 0 to 1000 km" if offset is None else f"GSO sensor at {offset:+g}°"
        levels = f"{check.pfd_dbw_m2:.2f}", f"{check.margin_db:.2f}"
        rows.append([where, *levels, _mark(not check.complies)])
    headings = ["Where", ">Highest", ">Margin, dB", "Limit"]
    return Table(f"pfd in {_PFD} (recommends 2 and 3)", headings, rows)


def _link(result: Result) -> Table:
    link = result.link
    rows = [
        ["Geocentric angle", f"{link.span_deg:.3f}°"],
        ["Length", f"{link.length_km:.1f} km"],
        ["Height of its middle", f"{link.mid_height_km:.1f} km"],
        ["Noise temperature", f"{link.noise_temperature_k:g} K"],
        ["C/N", f"{link.c_n_db:.2f} dB"],
        ["Power", f"{link.power_dbw:.2f} dB(W/200 MHz)"],
    ]
    return Table("The link (eqs 1 and 2)", [], rows)


def _levels(result: Result) -> Table:
    return Table(
        "Interference at a sensor in the worst place (eq. 3)",
        ["Sensor", ">Peak, dBW", ">At, °", "Threshold", ">Longest harmless link, °", ">km"],
        [
            [
                _label(found),
                f"{found.peak_dbw:.2f}",
                f"{found.peak_geocentric_deg:.2f}",
                _mark(found.above_threshold),
                f"{found.longest_harmless_deg:.4g}" + "*" * (found.limited_by == "atmosphere"),
                f"{found.longest_harmless_km:.1f}",
            ]
            for found in result.exposures
        ],
        f"The threshold is {result.threshold_dbw:g} dBW in 200 MHz. Angles are geocentric."
        + (
            " * The link reaches the atmosphere before it does harm."
            if any(found.limited_by == "atmosphere" for found in result.exposures)
            else ""
        )
        + _on_the_gso(result),
    )


def _on_the_gso(result: Result) -> str:
    if not result.pfd_checks:
        return ""
    note = " The worst place for a GSO sensor may be one that no sensor occupies."
    arcs = [each.harmful_deg for each in result.exposures if each.sensor == "gso"]
    if ends := [end for arc in arcs for end in arc or ()]:
        note += (
            f" It is above the threshold only between {min(ends):.1f}° and {max(ends):.1f}°, and "
            f"the link's receiver is at {result.link.span_deg:.1f}°. § 4.2.4 sets aside a sensor "
            "that is co-located with the receiver."
        )
    return note


def _calibration(result: Result) -> Table:
    rows: list[list[str | Mark]] = []
    if found := result.calibration:
        least = "none up to 180°" if found.least_deg is None else f"{found.least_deg:.1f}°"
        own = f"{result.study.leo_sensor.calibration_deg:g}°"
        rows.append([least, own, Mark("yes" if found.protected else "no", found.protected)])
    headings = [">Least angle from nadir", ">This sensor's", "Beyond the least"]
    return Table("Calibration that the link cannot harm (§ 4.1.4, Table 8)", headings, rows)


def _time(result: Result) -> Table:
    return Table(
        "Satellites allowed for 0.01 % of the time (§§ 3.3 and 4.2.3)",
        ["Sensor", ">Time for one satellite, %", ">Most satellites"],
        [
            [
                _label(found),
                f"{found.percent_of_time:.3g}",
                "no bound" if found.most_satellites is None else str(found.most_satellites),
            ]
            for found in result.exposures
            if found.percent_of_time is not None
        ],
    )


def _couplings(result: Result) -> Table:
    return Table(
        "Coupling into a GSO sensor (§ 4.2.2)",
        ["Lobe of the link", ">Level at the GSO, dBW", ">Sensitivity, dBW", "Result"],
        [
            [c.lobe, f"{c.level_dbw:.1f}", f"{c.threshold_dbw:.1f}", _mark(c.above_threshold)]
            for c in result.couplings
        ],
    )


def _table_9(result: Result) -> Table:
    limit = result.limit
    rows = [
        ["Sensor's threshold", f"{limit.threshold_dbw:g} dB(W/200 MHz)"],
        ["less its gain", f"{limit.sensor_gain_dbi:g} dBi"],
        ["less 10 log(λ²/4π)", f"{limit.aperture_db_m2:.2f} dB(m²)"],
        ["less, for several GSO systems", f"{limit.multiple_systems_db:g} dB"],
        ["gives", f"{limit.derived_dbw_m2:.2f} {_PFD}"],
        ["Recommended limit", f"{limit.limit_dbw_m2:g} {_PFD}"],
    ]
    title = f"Derivation of the pfd limit at {result.study.frequency_ghz:g} GHz (Table 9)"
    return Table(title, [], rows)


def plots(result: Result) -> Iterator[Plot]:
    for sensor in ("leo", "gso"):
        x_label = "Geocentric angle from the transmitter to the sensor, °"
        figure, axes = chart(x_label, "Interference, dB(W/200 MHz)", 3.4)
        modes = (found for found in result.exposures if found.sensor == sensor)
        for k, found in enumerate(modes):
            angles, levels = zip(*found.curve, strict=True)
            axes.plot(angles, levels, color=COLOURS[k], ls=DASHES[k], label=found.mode.capitalize())
        axes.axhline(result.threshold_dbw, color="k", linestyle=":", label="Threshold")
        legend(figure, 3)
        yield figure, f"The {sensor.upper()} sensor, with both beams in one plane."
