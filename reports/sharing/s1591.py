"""S.1591 for a reader."""

from collections.abc import Iterator

from reference_engine.companions.s1591 import Result
from reports.sharing.document import COLOURS, DASHES, Document, Mark, Plot, Table, chart, legend


def document(result: Result) -> Document:
    below = [receiver.station for receiver in result.receivers if receiver.below_threshold]
    if result.exempt:
        reason = "θ is at least 3°, and the line G1-N2 misses the non-GSO orbit."
    elif below:
        reason = f"C/I is below the threshold at {', '.join(below)}."
    else:
        reason = "C/I meets the threshold at all four receivers."
    tables = [_ratios(result), _geometry(result)]
    return Document(
        "Rec. ITU-R S.1591: non-GSO/GSO and GSO/GSO inter-satellite links",
        result.study.name,
        f"Coordination is {'' if result.coordination_required else 'not '}required by Annex 2",
        reason,
        [*tables, _simulation(result)] if result.simulation else tables,
    )


def _ratios(result: Result) -> Table:
    return Table(
        "C/I in 1 MHz (Annex 2)",
        ["At", ">C/I, dB", ">Threshold, dB", "Result", "From", ">φ, °", ">Discrimination, dB"],
        [
            [
                r.station,
                f"{r.c_i_db:.2f}",
                f"{r.threshold_db:.2f}",
                Mark("below" if r.below_threshold else "meets", not r.below_threshold),
                r.interferer,
                f"{r.off_axis_deg:.3f}",
                f"{r.discrimination_db:.2f}",
            ]
            for r in result.receivers
        ],
        "The threshold is the receiver's C/N + 3 dB, or 30 dB where the study gives no C/N.",
    )


def _geometry(result: Result) -> Table:
    g1, g2, n1, _ = result.receivers
    side = "inside" if result.theta_deg < 0 else "outside"
    rows = [
        ["α, from G1 to G2", f"{result.alpha_deg:g}°"],
        ["θ, from G2 to N2", f"{abs(result.theta_deg):g}°, {side} the arc"],
        ["The line G1-N2", f"{'cuts' if result.intersects else 'misses'} the non-GSO orbit"],
        ["G1-G2", f"{g1.wanted_path_km:.1f} km"],
        ["N1-N2", f"{n1.wanted_path_km:.1f} km"],
        ["G1-N2", f"{g1.interfering_path_km:.1f} km"],
        ["N1-G2", f"{g2.interfering_path_km:.1f} km"],
    ]
    return Table("Geometry (Fig. 5)", [], rows)


def _simulation(result: Result) -> Table:
    run = result.study.simulation
    assert run is not None
    rows = []
    for found in result.simulation:
        low = found.minimum
        cells = ["no interference", "", ""]
        if low:
            cells = [f"{low.c_i_db:.2f}", f"{low.time_s:.10g}", f"{low.n1_lat_deg:.2f}"]
        rows.append([found.station, *cells, f"{found.percent_below_threshold:.4g}"])
    return Table(
        "Simulation (Annex 1)",
        [
            "Receiver",
            ">Least C/I, dB",
            ">At, s",
            ">Latitude of N1, °",
            ">Below threshold, % of time",
        ],
        rows,
        f"{run.steps} steps of {run.step_s:g} s. The minima depend on the starting phase. "
        "The simulation guides coordination, and does not decide whether it is required.",
    )


def plots(result: Result) -> Iterator[Plot]:
    receivers = result.receivers
    figure, axes = chart("C/I, dB", "Receiver", 2.8)
    stations = [receiver.station for receiver in receivers]
    axes.plot([r.c_i_db for r in receivers], stations, "o", color=COLOURS[0], label="Annex 2")
    if heard := {found.station: found.minimum for found in result.simulation if found.minimum}:
        least = [low.c_i_db for low in heard.values()]
        axes.plot(least, list(heard), "x", ms=9, color=COLOURS[1], label="Least in simulation")
    axes.plot([r.threshold_db for r in receivers], stations, "k|", ms=18, mew=2, label="Threshold")
    axes.set_ylim(3.5, -0.5)
    legend(figure, 3)
    yield figure, "C/I at each receiver. A point to the left of its threshold is below it."

    if heard:
        figure, axes = chart("C/I, dB", "Time for which C/I is lower, %")
        for found, colour, dash in zip(result.simulation, COLOURS, DASHES, strict=True):
            if found.cdf:
                levels, percents = zip(*found.cdf, strict=True)
                label = f"At {found.station}"
                axes.step(levels, percents, where="post", color=colour, ls=dash, label=label)
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        legend(figure, 4)
        yield figure, "The distribution of C/I over time (Annex 1)."
