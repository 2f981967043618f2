"""A screening's outcome as the record of ``schemas.aggregate``."""

import dataclasses
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from reference_engine.aggregate.judging import Judged, Total, is_silent, judge
from reference_engine.aggregate.limits import resolution_76
from reference_engine.aggregate.planning import Plan, System
from reference_engine.aggregate.stages import Options, Screened
from reference_engine.examination.decision.histogram import Histogram
from reference_engine.examination.planning.runs import Run, masks_of, plan_runs
from reference_engine.filed.model import Geometry
from reference_engine.recording.accounts import Account
from reference_engine.recording.record import Origin
from reference_engine.running.stages import Method
from reference_engine.survey.record import ASTRAY, cells, finite, in_doubt, screening_fields, word
from schemas import aggregate
from schemas.results import LedgerEntry


def aggregate_record(
    systems: Sequence[System],
    plan: Plan,
    results: Sequence[Screened],
    options: Options,
    departures: Sequence[LedgerEntry],
    origin: Origin,
    **naming: Any,
) -> aggregate.Aggregate:
    curves = [_curve(one, options.method) for one in results]
    entries = [*departures, *_doubts(systems, plan, results)]
    for number in range(len(systems)):
        entries += _account(systems[number], number, results, options.method)
    return aggregate.Aggregate(
        kind="aggregate",
        method="joint" if options.joint else "convolution",
        systems=tuple(
            aggregate.System(
                name=one.name, notice_id=one.configurations[0].notice_id, alone_mhz=alone
            )
            for one, alone in zip(systems, plan.alone_mhz, strict=True)
        ),
        curves=tuple(curves),
        **naming,
        **screening_fields([one.margin_db for one in curves], entries, options.method, origin),
    )


def _account(
    system: System, number: int, results: Sequence[Screened], method: Method
) -> Iterator[LedgerEntry]:
    """One system's ledger, under the limits of the Resolution."""
    limits = resolution_76()
    planned = [r for one in system.configurations for r in plan_runs(one, limits, method.edition)]
    summed = {
        _identity(run): index
        for index, result in reversed(list(enumerate(results)))
        for member, run in zip(result.sum.systems, result.sum.runs, strict=True)
        if member == number
    }
    made = {run: summed[_identity(run)] for run in planned if _identity(run) in summed}
    by_filing = [(filing, limits) for filing in system.configurations]
    for entry in Account(
        system.inventory, by_filing, planned, made, {}, f"{system.name}: "
    ).entries():
        if entry.kind != "station":  # Those transmit in the uplink.
            reason = entry.reason and f"{system.name}: {entry.reason}"
            yield entry.model_copy(update={"reason": reason})


def _identity(run: Run) -> Hashable:
    band = dataclasses.replace(run.band, low_mhz=0, high_mhz=0, scenario="")
    return run.filing.configuration, band, run.limit.curve


def _doubts(
    systems: Sequence[System], plan: Plan, results: Sequence[Screened]
) -> Iterator[LedgerEntry]:
    if len(results) < len(plan.sums):
        yield LedgerEntry(
            kind="method",
            subject="The selection",
            status="not-examined",
            reason=f"Only {len(results)} of the {len(plan.sums)} sums were made.",
        )
    numbered = list(enumerate(results))
    for number, system in enumerate(systems):
        name = system.name.replace("{", "{{").replace("}", "}}")
        yield from in_doubt(
            f"{system.name}: silence",
            [k for k, one in numbered if number in one.sum.systems and number not in one.heard],
            f"In {{}}, {name} never transmitted at any geometry, so the sum does not test it.",
        )
        yield from in_doubt(
            f"{system.name}: no selection",
            [k for k, one in numbered if number in one.heard - one.serving],
            f"In {{}}, no satellite of {name} was ever selected, so only its gain set was "
            "tested. Check MIN_DURATION, the exclusion angle, the elevations and MAX_CO_FREQ.",
        )
    yield from in_doubt(
        "The tail of the distribution",
        [k for k, one in numbered if one.worst and not all(one.worst[1].supported)],
        "For {}, the runs are too short to test the rarest percentages of the limit.",
    )
    yield from in_doubt(
        "Estimates of an excess",
        [k for k, one in numbered if one.shortlist and one.shortlist.doubts()],
        "For {}, every run passed, but some geometries that were not run are estimated to exceed "
        "the limit. --exact runs them all.",
    )
    yield from in_doubt(
        "Estimates that the runs belie",
        [k for k, one in numbered if one.shortlist and one.shortlist.is_astray],
        ASTRAY + " --exact runs every geometry.",
    )
    yield from in_doubt(
        "Peaks that did not coincide",
        [k for k, one in numbered if one.peaks_fail and min(one.margins_db.values()) >= 0],
        "For {}, the sum of the systems' peaks would exceed the limit. They did not coincide in "
        "these runs, but may in longer ones, or from other starting positions.",
    )
    yield from in_doubt(
        "A narrow pass",
        [k for k, one in numbered if one.worst and one.worst[1].margin_db == 0 and not one.joint],
        "For {}, the margin is less than the 0.1 dB to which each system's levels are known.",
    )
    yield from in_doubt(
        "A narrow pass at some longitudes",
        [k for k, one in numbered if 0 <= min(one.margins_db.values()) < one.ripple_db - 0.05],
        "For {}, the margin is less than the tracks of a run can change it from one longitude to "
        "the next.",
    )
    yield from in_doubt(
        "A narrow pass among estimates",
        [k for k, one in numbered if one.shortlist and one.shortlist.is_narrow],
        "For {}, the margin is within the error of the estimates. --exact runs every geometry.",
    )


def _curve(result: Screened, method: Method) -> aggregate.AggregateCurve:
    assert result.worst is not None
    run, (where, judged) = result.sum.run, result.worst
    limit = run.limit
    return aggregate.AggregateCurve(
        table=limit.table,
        service=limit.service,
        pattern=limit.pattern,
        dish_m=limit.dish_m or 0.0,
        bandwidth_khz=limit.bandwidth_khz,
        frequency_mhz=run.frequency_mhz,
        ranges_mhz=run.ranges_mhz,
        provisional=limit.provisional,
        attestation=limit.attestation,
        verdict=word(finite(judged.margin_db)),
        margin_db=finite(judged.margin_db),
        by_longitude=result.by_longitude,
        worst=_worst(result, where, judged, method),
        cells=cells(result.estimates_db, result.margins_db),
    )


def _silent_percent(histogram: Histogram) -> float:
    return 100 * int(histogram.silent.min()) / histogram.steps


def _worst(result: Screened, where: Geometry, judged: Judged, method: Method) -> aggregate.WorstSum:
    total, limit = judged.total, result.sum.run.limit
    histogram, shortest_percent = total.histogram, 100 / total.steps
    deciding_db = judged.deciding_db
    shares, means = (100 * total.shares(level_db) for level_db in (deciding_db or -1e4, -1e4))
    parts = []
    for k, (order, own) in enumerate(zip(result.orders, total.own, strict=True)):
        alone = judge(Total(own, total.power, (), own.steps), limit, where.lat_deg, method.readings)
        parts.append(
            aggregate.Part(
                system=result.sum.systems[k],
                configuration=order.run.filing.configuration,
                scenario=order.run.band.scenario,
                mask_ids=tuple(mask.mask_id for mask in masks_of(order.run.band)),
                step_s=order.timing.step_s,
                steps=order.timing.steps,
                share_percent=round(shares[k], 2),
                mean_share_percent=round(means[k], 2),
                margin_db=finite(alone.margin_db),
                silent_percent=_silent_percent(own),
                cdf=tuple(own.cdf()),
            )
        )
    cdf = histogram.cdf()
    known = next(
        (k for k, row in enumerate(cdf) if 0 < row[1] < shortest_percent * (1 - 1e-9)), None
    )
    points = (
        {"level_db": point.level_db, "percent": float(point.percent)}
        | (
            {"verdict": word(row.margin_db), "margin_db": row.margin_db}
            if supported or not row.passed
            else {"verdict": "unknown", "margin_db": None}
        )
        for point, supported, row in zip(
            judged.points, judged.supported, judged.verdict.points, strict=True
        )
    )
    return aggregate.WorstSum.model_validate(
        {
            "geometry": dataclasses.asdict(where),
            "margin_db": finite(judged.margin_db),
            "bandwidth_khz": limit.bandwidth_khz,
            "max_epfd_db": None if is_silent(histogram) else cdf[-1][0],
            "deciding_db": deciding_db,
            "shortest_percent": shortest_percent,
            "silent_percent": _silent_percent(histogram),
            "points": list(points),
            "crossings": [dataclasses.asdict(one) for one in judged.verdict.crossings],
            "parts": parts,
            "cdf": cdf[:known],
        }
    )
