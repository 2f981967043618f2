"""``epfd aggregate``."""

import dataclasses
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from epfd._notebook import shown_as_summary
from epfd._running import orders as options
from epfd._running import session
from epfd._running.orders import OneOrMore, Study
from epfd._running.planning import plan_filing
from epfd._running.systems import AnyFiling, sources_of
from reference_engine.aggregate import planning, stages
from reference_engine.aggregate.limits import PREFIX
from reference_engine.aggregate.planning import Sum, System
from reference_engine.aggregate.record import aggregate_record
from reference_engine.basics.errors import InputError
from reference_engine.examination.planning.runs import Selection
from reference_engine.examination.planning.timing import Timing
from reference_engine.recording import ledger
from reference_engine.running.execution import Progress
from reports import aggregate as reports
from reports import spreadsheet
from schemas.aggregate import Aggregate
from validator.basics.text import printable
from validator.filing import Validation, notice_ids
from validator.readers.geojson import read_area
from validator.writers.folder import output_folder, publish

PathLike = str | os.PathLike[str]


shown_as_summary(Aggregate)


def aggregate(
    systems: Sequence[AnyFiling],
    *,
    out: PathLike | None = None,
    joint: bool = False,
    area: PathLike | None = None,
    exact: bool = False,
    notices: Sequence[int] | None = None,
    edition: int = 3,
    readings: OneOrMore[str] | Mapping[str, str] = None,
    waive: OneOrMore[str] = None,
    include_suppressed: bool = False,
    direction: OneOrMore[str] = None,
    frequency_mhz: OneOrMore[float] = None,
    table: OneOrMore[str] = None,
    dish_m: OneOrMore[float] = None,
    bandwidth_khz: OneOrMore[float] = None,
    geometry: Sequence[float] | None = None,
    step_s: float | None = None,
    steps: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Aggregate:
    """Screen the sum of several systems' downlinks against Resolution 76, by a draft method.

    The arguments are the options of ``epfd aggregate``. Each of ``systems`` is what ``examine``
    takes as a filing. With ``out``, that folder gets aggregate.json, report.html, aggregate.csv and
    checkpoints. A pass says little unless it is ``complete``.
    """
    area_file = None if area is None else Path(area)
    with output_folder(out, "aggregate.json") as folder:
        method = options.method_of(edition, readings)
        selection = options.selection_of(direction, frequency_mhz, table, dish_m, bandwidth_khz)
        study = Study(options.geometry_of(geometry), step_s, steps)
        if study.geometry and area_file:
            raise InputError("--geometry gives the one place to examine. Omit it, or omit --area.")
        outline = read_area(area_file) if area_file else None
        grid = planning.draft_grid(outline.area if outline else None)
        plans = [
            plan_filing(source, notice, method, None, waive, include_suppressed)
            for source, notice in _filings(systems, notices or ())
        ]
        reads = [plan.read for plan in plans]
        names = _names(reads)
        members = [
            System(name, plan.configurations, plan.read.inventory)
            for name, plan in zip(names, plans, strict=True)
        ]
        plan = planning.plan_sums(members, method.edition)
        sums = _selected(plan.sums, selection)
        origin = options.origin_of(reads, area_file)
        timing = Timing(float(step_s), int(steps)) if step_s and steps else None
        how = stages.Options(method, joint, exact, timing)
        with session.running(folder, jobs, scheduler, on_progress) as runner:
            results = stages.screen(
                sums, [study.geometry] if study.geometry else grid.places, how, runner
            )
        reasons = dataclasses.replace(study, geometry=None).caveats()
        reasons += ["One geometry was given, in place of the grid."] * bool(study.geometry)
        reasons += _unseen(grid.unseen)
        reasons += options.waiver_caveats(origin.waivers)
        record = aggregate_record(
            members,
            plan,
            results,
            how,
            list(ledger.departures(reasons, len(results))),
            origin,
            area=printable(str(area_file)) if area_file else None,
            geometry_given=bool(study.geometry),
            notes=(*(outline.notes if outline else ()), *_notes(names, reads, grid.added)),
        )
        if folder:
            files = {
                "aggregate.json": record.model_dump_json() + "\n",
                "report.html": reports.html(record),
                "aggregate.csv": spreadsheet.one_file(record.model_dump(mode="json")),
            }
            publish(folder, files)
    return record


def _filings(
    systems: Sequence[AnyFiling], notices: Sequence[int]
) -> list[tuple[AnyFiling, int | None]]:
    """A source that holds several of the notices gives a system for each."""
    filings: list[tuple[AnyFiling, int | None]] = []
    given = [systems] if isinstance(systems, str | os.PathLike | Mapping) else systems
    for source in map(sources_of, given):
        held = [one for one in notice_ids(source) if one in notices] if notices else []
        filings += [(source, notice) for notice in held] or [(source, None)]
    if missing := set(notices) - {notice for _, notice in filings}:
        raise InputError(f"notice {min(missing)} is in none of the systems named. Check --notice.")
    if len(filings) < 2:
        raise InputError(
            "an aggregate needs two systems or more. Name a folder, zip file or URL for each, or "
            "pick them from one database with --notice. To check one alone, use epfd examine."
        )
    return filings


def _names(reads: Sequence[Validation]) -> list[str]:
    """With its place in the list, where a name does not tell a system from the others."""
    counts = Counter(read.name for read in reads)
    return [
        read.name if read.name and counts[read.name] == 1 else f"{read.name or 'System'} #{number}"
        for number, read in enumerate(reads, start=1)
    ]


def _selected(sums: list[Sum], selection: Selection) -> list[Sum]:
    """A table may be named as 1A, as the Resolution does."""
    tables = [PREFIX + name if len(name) == 2 else name for name in selection.tables]
    kept = list(
        filter(lambda one: dataclasses.replace(selection, tables=tables).keeps(one.run), sums)
    )
    if not kept:
        offered: dict[str, dict[str, None]] = {}
        for run in (one.run for one in sums):
            for low, high in run.ranges_mhz:
                dishes = offered.setdefault(f"{run.limit.table} in {low:g}-{high:g} MHz", {})
                dishes[f"{run.limit.dish_m:g}"] = None
        listed = "; ".join(f"{band}, for {', '.join(own)} m" for band, own in offered.items())
        raise InputError(f"no sum fits that selection. All are downlinks, and there are: {listed}.")
    return kept


def _unseen(middles_deg: Sequence[tuple[float, float]]) -> Iterator[str]:
    for lat_deg, lon_deg in middles_deg:
        yield (
            f"The part of the area at latitude {lat_deg:g}°, longitude {lon_deg:g}° was not "
            f"examined: the grid needs the GSO arc at {planning.MIN_ELEVATION_DEG:g}° of elevation "
            "or more. Where the arc is in view at all, use --geometry."
        )


def _notes(names: Sequence[str], reads: Sequence[Validation], added: int) -> Iterator[str]:
    if added:
        yield (
            f"The grid has no station in {added} part{'s' * (added > 1)} of the area, so one was "
            "added in the middle of each."
        )
    first_with: dict[object, str] = {}
    for name, read in zip(names, reads, strict=True):
        content = read.notice_id, frozenset(one.sha256 for one in read.inputs)
        if (twin := first_with.setdefault(content, name)) != name:
            yield f"{twin} and {name} are the same filing, which is counted twice."
