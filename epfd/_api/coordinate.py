"""``epfd coordinate``."""

import dataclasses
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from epfd._running import orders as options
from epfd._running import session
from epfd._running.orders import OneOrMore, Study
from reference_engine.basics.errors import InputError
from reference_engine.examination.planning import coordination
from reference_engine.filed.model import LargeStation
from reference_engine.recording import record
from reference_engine.running import stages
from reference_engine.running.execution import Progress
from schemas import results
from validator.filing import notice_ids, read_filing
from validator.large_stations import read_large_stations
from validator.readers.sources import Sources
from validator.readers.toml_input import read_toml

Provision = Literal["9.7A", "9.7B", "9.7A and 9.7B"]


def coordinate(
    filing: Sources,
    *,
    out: str | os.PathLike[str] | None = None,
    notice: int | None = None,
    triggers: str | os.PathLike[str] | None = None,
    edition: int = 3,
    readings: OneOrMore[str] | Mapping[str, str] = None,
    waive: OneOrMore[str] = None,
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
    folder, triggers_file = (None if path is None else Path(path) for path in (out, triggers))
    method, study = options.method_of(edition, readings), Study(None, step_s, steps)
    figures = (
        read_toml(triggers_file, coordination.Triggers)
        if triggers_file
        else coordination.appendix_5()
    )
    provision, stations, systems = _parties(read_large_stations(filing), notice_ids(filing), notice)
    read = [read_filing(filing, notice=system, edition=edition) for system in systems]
    filings = [one for validation in read for one in validation.checked(options.listed(waive))]

    orders: list[stages.Order] = []
    spans = []
    for station in stations:
        runs = [
            run
            for one in filings
            for run in coordination.coordination_runs(station, one, figures, method.edition)
        ]
        spans.append(range(len(orders), len(orders) + len(runs)))
        orders += dataclasses.replace(study, geometry=station.geometry).orders(
            runs, method.readings
        )
    origin = options.origin_of(read, triggers_file)
    overrides = study.caveats() + options.waiver_caveats(origin.waivers)

    with session.running(folder, jobs, scheduler, on_progress) as runner:
        outcomes = stages.examine(orders, method, runner)
        made = [record.run_result(outcome, overridden=bool(overrides)) for outcome in outcomes]
        result = results.Coordination(
            kind="coordination",
            name=", ".join(dict.fromkeys(validation.name for validation in read)),
            provision=provision,
            coordination_required=any(run.verdict == "fail" for run in made),
            triggers=tuple(results.Trigger(**dict(trigger)) for trigger in figures.trigger),
            trigger_attestation=figures.attestation,
            stations=tuple(
                _station_result(station, figures, span, made)
                for station, span in zip(stations, spans, strict=True)
            ),
            **record.common_fields(made, overrides, method, origin),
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


def _station_result(
    station: LargeStation,
    figures: coordination.Triggers,
    span: range,
    made: Sequence[results.RunResult],
) -> results.StationResult:
    return results.StationResult(
        notice_id=station.notice_id,
        name=station.name,
        geometry=results.Geometry(**dataclasses.asdict(station.geometry)),
        range_mhz=(station.low_mhz, station.high_mhz),
        gain_dbi=station.gain_dbi,
        gain_to_noise_db_k=coordination.gain_to_noise_db_k(station),
        emission_bandwidth_mhz=station.emission_bandwidth_mhz,
        unmet=tuple(coordination.unmet_conditions(station, figures)),
        runs=tuple(span),
        coordinate_with=tuple(
            sorted({made[i].notice_id for i in span if made[i].verdict == "fail"})
        ),
    )
