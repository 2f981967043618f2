"""``epfd survey``."""

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from epfd._notebook import shown_as_summary
from epfd._running import orders as options
from epfd._running import session
from epfd._running.orders import OneOrMore, Study
from epfd._running.planning import plan_filing
from epfd._running.systems import AnyFiling
from reference_engine.basics.errors import InputError
from reference_engine.recording import ledger
from reference_engine.running.execution import Progress
from reference_engine.survey import stages
from reference_engine.survey.record import survey_record
from reference_engine.survey.scope import LOWEST_ELEVATION_DEG, WHOLE_TURN, Scope, Span, on_circle
from reference_engine.survey.search import SPACING_DEG
from reports import spreadsheet
from reports import survey as reports
from schemas.survey import Survey
from validator.basics.text import printable
from validator.readers.geojson import read_area
from validator.writers.folder import output_folder, publish

PathLike = str | os.PathLike[str]
Position = float | str | tuple[float, float]


shown_as_summary(Survey)


def survey(
    filing: AnyFiling,
    *,
    out: PathLike | None = None,
    area: PathLike | None = None,
    gso: float | str | Sequence[Position] | None = None,
    min_elevation_deg: float | None = None,
    spacing_deg: float = SPACING_DEG,
    notice: int | None = None,
    edition: int = 3,
    readings: OneOrMore[str] | Mapping[str, str] = None,
    limits: PathLike | None = None,
    waive: OneOrMore[str] = None,
    include_suppressed: bool = False,
    direction: OneOrMore[str] = None,
    frequency_mhz: OneOrMore[float] = None,
    table: OneOrMore[str] = None,
    dish_m: OneOrMore[float] = None,
    bandwidth_khz: OneOrMore[float] = None,
    step_s: float | None = None,
    steps: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Survey:
    """Map a filing's margins over all geometries, and confirm the worst by ordinary runs.

    The arguments are the options of ``epfd survey``. ``area`` is a GeoJSON file. ``gso`` has
    longitudes, and ranges of them as ``(west, east)`` within a list or as ``"west:east"``. With
    ``out``, that folder gets survey.json, report.html, survey.csv, survey.geojson and checkpoints.
    A survey is not the finding of S.1503, and a pass says little unless it is ``complete``.
    """
    limits_file, area_file = (None if path is None else Path(path) for path in (limits, area))
    with output_folder(out, "survey.json") as folder:
        method = options.method_of(edition, readings)
        selection = options.selection_of(direction, frequency_mhz, table, dish_m, bandwidth_khz)
        study = Study(None, step_s, steps)
        _check_angles(spacing_deg, min_elevation_deg or 0.0)
        outline = read_area(area_file) if area_file else None
        scope = Scope(
            outline.area if outline else None,
            WHOLE_TURN if gso is None else on_circle(_positions(gso)),
            max(float(min_elevation_deg or 0.0), LOWEST_ELEVATION_DEG),
        )
        plan = plan_filing(filing, notice, method, limits_file, waive, include_suppressed)
        orders = study.orders(options.selected(plan.runs, selection), method.readings)
        origin = options.origin_of([plan.read], limits_file, area_file)
        with session.running(folder, jobs, scheduler, on_progress) as runner:
            results = stages.survey(
                orders,
                method,
                scope,
                runner,
                spacing_deg=float(spacing_deg),
                timing_given=bool(steps),
            )
        made = {order.run: index for index, order in enumerate(orders)}
        idle = {one.order.run: one.standard.idle_stations for one in results}
        entries = [
            *ledger.departures(study.caveats() + plan.departures(origin), len(orders)),
            *plan.account(made, idle).entries(),
        ]
        record = survey_record(
            results,
            entries,
            scope,
            origin,
            outline.notes if outline else (),
            name=plan.read.name,
            area=printable(str(area_file)) if area_file else None,
        )
        if folder:
            content = record.model_dump(mode="json")
            files = {
                "survey.json": record.model_dump_json() + "\n",
                "report.html": reports.html(record),
                "survey.csv": spreadsheet.one_file(content),
                "survey.geojson": reports.geojson(content),
            }
            publish(folder, files)
    return record


def _check_angles(spacing_deg: float, min_elevation_deg: float) -> None:
    if not 0.5 <= spacing_deg <= 15:
        raise InputError(f"--spacing {spacing_deg:g}: give degrees of latitude, from 0.5 to 15.")
    if not 0 <= min_elevation_deg <= 89:
        raise InputError(f"--min-elevation {min_elevation_deg:g}: give degrees, from 0 to 89.")


def _positions(gso: float | str | Iterable[Position]) -> list[Span]:
    spans = []
    for given in gso if isinstance(gso, Iterable) and not isinstance(gso, str) else [gso]:
        if isinstance(given, str):
            spans += [_span(one.replace("−", "-").split(":"), given) for one in given.split(",")]
        else:
            spans.append(_span(list(given) if isinstance(given, Iterable) else [given], given))
    if not spans:
        raise InputError("gso is empty, so nothing would be protected. Use None for the whole arc.")
    return spans


def _span(ends: Sequence[float | str], given: object) -> Span:
    try:
        numbers = [float(end) for end in ends]
    except (ValueError, TypeError):
        numbers = [math.nan]
    if len(numbers) not in (1, 2) or not all(abs(number) <= 360 for number in numbers):
        raise InputError(
            f"--gso {printable(str(given))}: give longitudes in degrees east, or ranges that run "
            "eastward, as in --gso=-30,19.2,60:75. West is negative. Use decimal points."
        )
    west, east = numbers[0], numbers[-1]
    return west, east if east >= west else west + (east - west) % 360
