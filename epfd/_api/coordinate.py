"""``epfd coordinate``."""

import dataclasses
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from epfd._notebook import shown_as_summary
from epfd._running import orders as options
from epfd._running import session
from epfd._running.orders import OneOrMore, Study
from epfd._running.systems import AnyFiling, sources_of
from reference_engine.basics.errors import InputError
from reference_engine.examination.planning import coordination
from reference_engine.filed.model import LargeStation
from reference_engine.recording import ledger, record
from reference_engine.recording.stations import Case, unread_entry
from reference_engine.running import stages
from reference_engine.running.execution import Progress
from schemas import results
from validator.filing import notice_ids, read_filing
from validator.large_stations import read_large_stations
from validator.readers.toml_input import read_toml
from validator.writers.folder import output_folder

Provision = Literal["9.7A", "9.7B", "9.7A and 9.7B"]


shown_as_summary(results.Coordination)


def coordinate(
    filing: AnyFiling,
    *,
    out: str | os.PathLike[str] | None = None,
    notice: int | None = None,
    triggers: str | os.PathLike[str] | None = None,
    edition: int = 3,
    readings: OneOrMore[str] | Mapping[str, str] = None,
    waive: OneOrMore[str] = None,
    include_suppressed: bool = False,
    step_s: float | None = None,
    steps: int | None = None,
    fine: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> results.Coordination:
    """Find whether large earth stations and non-GSO systems must coordinate (D2.2, D2.3).

    ``filing`` holds notices of both kinds. ``notice`` names an earth station's, to examine it
    against every system (No. 9.7A), or a system's, against every station (No. 9.7B); without it,
    every pair is examined. ``triggers`` is a TOML file in place of the built-in Appendix 5.
    """
    triggers_file = None if triggers is None else Path(triggers)
    with output_folder(out, "results.json") as folder:
        method, study = options.method_of(edition, readings), Study(None, step_s, steps)
        figures = (
            read_toml(triggers_file, coordination.Triggers)
            if triggers_file
            else coordination.appendix_5()
        )
        sources = sources_of(filing)
        large = read_large_stations(sources)
        provision, stations, systems = _parties(large.stations, notice_ids(sources), notice)
        read = [
            read_filing(sources, notice=one, edition=edition, include_suppressed=include_suppressed)
            for one in systems
        ]
        checked = [(one.inventory, one.checked(options.listed(waive))) for one in read]
        cases = [Case.of(station, checked, figures, method.edition) for station in stations]
        orders = [
            order
            for case in cases
            for order in dataclasses.replace(study, geometry=case.station.geometry).orders(
                case.runs, method.readings
            )
        ]
        origin = options.origin_of(read, triggers_file, findings=large.findings)
        with session.running(folder, jobs, scheduler, on_progress) as runner:
            outcomes = stages.examine(orders, method, runner)
            made = {order.run: index for index, order in enumerate(orders)}
            departures = study.caveats() + options.waiver_caveats(origin.waivers)
            entries = [
                *ledger.departures(departures, len(orders)),
                *map(unread_entry, large.omissions),
                *(entry for case in cases for entry in case.entries(made)),
                *ledger.void_runs(outcomes),
            ]
            result = results.Coordination(
                kind="coordination",
                name=", ".join(dict.fromkeys(validation.name for validation in read)),
                provision=provision,
                coordination_required=not all(outcome.verdict.passed for outcome in outcomes),
                triggers=tuple(results.Trigger(**dict(trigger)) for trigger in figures.trigger),
                trigger_attestation=figures.attestation,
                stations=tuple(case.result(made, outcomes) for case in cases),
                **record.common_fields(outcomes, entries, method, origin),
            )
            session.write(folder, result)
    return result


def _parties(
    stations: Sequence[LargeStation], systems: Sequence[int], notice: int | None
) -> tuple[Provision, Sequence[LargeStation], Sequence[int]]:
    if not systems:
        raise InputError(
            "there is no non-GSO notice. Name its tables and masks as well as the station's."
        )
    if notice is None:
        return "9.7A and 9.7B", stations, systems
    if notice in systems:
        return "9.7B", stations, [notice]
    if own := [station for station in stations if station.notice_id == notice]:
        return "9.7A", own, systems
    known = sorted({*systems, *(station.notice_id for station in stations)})
    raise InputError(f"there is no notice {notice}. Choose one of: {', '.join(map(str, known))}.")
