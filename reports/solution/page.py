"""The page of a solution."""

from reports.common import wording
from reports.common.page import inline_svg, render
from reports.examination import summary as examination
from reports.solution import summary
from schemas.results import RunName, RunResult
from schemas.solution import Solution


def html(record: Solution) -> str:
    from reports.examination import cdf_plot  # matplotlib is slow to import
    from reports.solution import plot

    run = _binding_run(record)
    what = summary.QUANTITIES[record.vary].name
    return render(
        "solution.html",
        record=record,
        solution=summary,
        summary=examination,
        wording=wording,
        rows=examination.rows(record.examination) if record.examination else [],
        margins=inline_svg(plot.figure(record), f"The margin against the {what}"),
        cdf=run and inline_svg(cdf_plot.figure(run), "The distribution in the run that binds"),
    )


def _binding_run(record: Solution) -> RunResult | None:
    if not (trial := summary.chosen(record)) or not record.examination:
        return None
    runs = record.examination.runs
    if trial.surveyed and record.survey:
        runs = tuple(curve.worst for curve in record.survey.curves)
    keys = set(RunName.model_fields)
    name = trial.binding.model_dump() if trial.binding else None
    return next((run for run in runs if run.model_dump(include=keys) == name), None)
