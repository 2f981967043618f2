"""BO.1597 for a reader."""

from collections.abc import Iterator

from reference_engine.companions.bo1597 import Degradation, Result
from reports.sharing.document import COLOURS, DASHES, Document, Mark, Plot, Table, chart, legend


def _directions(result: Result) -> list[tuple[str, Degradation]]:
    both = (("Non-GSO into GSO", result.into_gso), ("GSO into non-GSO", result.into_non_gso))
    return [(label, found) for label, found in both if found]


def document(result: Result) -> Document:
    threshold = result.study.threshold_percent
    headings = ["Direction", ">ΔT/T, %", ">I0, dB(W/Hz)", ">N0, dB(W/Hz)", ">Satellites"]
    rows: list[list[str | Mark]] = []
    for label, found in _directions(result):
        levels = f"{found.i0_dbw_hz:.3f}", f"{found.n0_dbw_hz:.3f}"
        rows.append([label, f"{found.delta_t_over_t_percent:.4g}", *levels, str(found.satellites)])
        if threshold is not None:
            above = bool(found.above_threshold)
            rows[-1].insert(2, Mark("above" if above else "within", not above))
    if threshold is None:
        headline, reason = "Worst-case ΔT/T", "BO.1597 sets no threshold, so there is no verdict."
    else:
        headings.insert(2, "Threshold")
        headline = f"ΔT/T is {'within' if result.verdict == 'pass' else 'above'} {threshold:g} %"
        reason = "The threshold is the study's own. BO.1597 sets none."
    note = (
        f"I0 is that of one satellite. At {result.study.frequency_mhz:g} MHz, 10 log(λ²/4π) is "
        f"{result.aperture_db_m2:.3f} dB(m²)."
    )
    title = "Rec. ITU-R BO.1597: non-GSO sound broadcasting and GSO networks"
    table = Table("Interference (Annex 1, § 2)", headings, rows, note)
    return Document(title, result.study.name, headline, reason, [table])


def plots(result: Result) -> Iterator[Plot]:
    figure, axes = chart("pfd of one satellite, dB(W/(m²·Hz))", "ΔT/T, %")
    for k, (label, found) in enumerate(_directions(result)):
        style = {"color": COLOURS[k], "linestyle": DASHES[k], "marker": "ox"[k], "markevery": [1]}
        axes.semilogy(*zip(*found.curve, strict=True), label=label, markersize=8, **style)
    if result.study.threshold_percent is not None:
        axes.axhline(result.study.threshold_percent, color="k", linestyle=":", label="Threshold")
    axes.yaxis.set_major_formatter("{x:g}")
    legend(figure, 3)
    yield figure, "How ΔT/T varies with the pfd. The markers are the study's values."
