"""A survey's outcome as the record of ``schemas.survey``, and what an aggregate shares with it."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from reference_engine.filed.model import DownlinkBand, Geometry, UplinkBand
from reference_engine.recording import ledger, record, remarks
from reference_engine.recording.record import Origin
from reference_engine.running.stages import Method, Outcome
from reference_engine.survey.confirming import ACCURACY_DB, FAR_ABOVE_DB
from reference_engine.survey.grid import filed_latitudes_deg
from reference_engine.survey.scope import WHOLE_TURN, Scope
from reference_engine.survey.stages import Standard, Surveyed, margin_db
from schemas import survey
from schemas.results import LedgerEntry, Verdict

ASTRAY = (
    f"For {{}}, a run's margin was more than {FAR_ABOVE_DB:g} dB above its estimate, so the "
    "estimates may have led away from the worst place."
)


def finite(margin_db: float) -> float | None:
    """Rounded down to 0.1 dB, as D7 does. None stands for no transmission."""
    return math.floor(10 * margin_db + 1e-6) / 10 + 0.0 if margin_db < math.inf else None


def word(margin_db: float | None) -> Verdict:
    return "fail" if margin_db is not None and margin_db < 0 else "pass"


def cells(
    estimates_db: Mapping[Geometry, float], runs_db: Mapping[Geometry, float]
) -> tuple[survey.Cell, ...]:
    margins_db = {**estimates_db, **runs_db}
    places = sorted(margins_db, key=lambda one: (one.lat_deg, one.lon_deg, one.gso_lon_deg))
    return tuple(
        (
            p.lat_deg,
            p.lon_deg,
            p.gso_lon_deg,
            finite(margins_db[p]),
            "run" if p in runs_db else "estimate",
        )
        for p in places
    )


def in_doubt(subject: str, curves: Sequence[int], why: str) -> Iterator[LedgerEntry]:
    """An entry for these curves, if there are any. ``why`` has {} where they are named."""
    if curves:
        named = f"curve{'s' * (len(curves) > 1)} {', '.join(str(one + 1) for one in curves)}"
        yield LedgerEntry(
            kind="run",
            subject=subject,
            status="not-examined",
            reason=why.format(named),
            runs=tuple(curves),
        )


def screening_fields(
    margins_db: Sequence[float | None],
    entries: Iterable[LedgerEntry],
    method: Method,
    origin: Origin,
) -> dict[str, Any]:
    """The fields of ``survey.Screening``, but for its notes and its area."""
    fields = record.common_fields((), entries, method, origin)
    least_db = min((one for one in margins_db if one is not None), default=None)
    return fields | {
        "verdict": word(least_db),
        "margin_db": least_db,
        "complete": fields["standard"],
    }


def survey_record(
    results: Sequence[Surveyed],
    entries: Iterable[LedgerEntry],
    scope: Scope,
    origin: Origin,
    notes: Sequence[str],
    **naming: Any,
) -> survey.Survey:
    """``entries`` account for the filing. Those on the survey itself are added here."""
    curves, family = [_curve(one) for one in results], results[0].search.family
    entries = [
        *entries,
        *ledger.void_runs([_most_telling(one) for one in results]),
        *_doubts(results),
    ]
    return survey.Survey(
        kind="survey",
        notice_id=results[0].order.run.filing.notice_id,
        gso_ranges_deg=None if scope.gso == WHOLE_TURN else scope.gso,
        min_elevation_deg=scope.min_elevation_deg,
        timing_given=family.timing_given,
        notes=(
            *notes,
            *_unseen(scope),
            *dict.fromkeys(note for one in results for note in _notes(one)),
        ),
        curves=tuple(curves),
        **naming,
        **screening_fields([one.margin_db for one in curves], entries, family.method, origin),
    )


def _unseen(scope: Scope) -> Iterator[str]:
    """A position that is out of sight may well have the wrong sign."""
    for span in scope.gso:
        if dataclasses.replace(scope, gso=(span,)).is_empty:
            where = " to ".join(f"{lon_deg:g}°" for lon_deg in dict.fromkeys(span))
            yield f"No point of the area sees the GSO at {where} east, so that was not surveyed."


def _most_telling(result: Surveyed) -> Outcome:
    """A run that tested something, if any did. The worst place may well be one that is unserved."""
    tested = (one for one in result.outcomes.values() if not any(remarks.voiding(one)))
    return next(tested, result.worst)


def _doubts(results: Sequence[Surveyed]) -> Iterator[LedgerEntry]:
    numbered = list(enumerate(results))
    yield from in_doubt(
        "Estimates of a failure",
        [number for number, one in numbered if one.shortlist.doubts()],
        "For {}, every run passed, but some geometries that were not run are estimated to fail.",
    )
    yield from in_doubt(
        "Estimates that the runs belie",
        [number for number, one in numbered if one.shortlist.is_astray],
        ASTRAY,
    )
    yield from in_doubt(
        "A narrow pass",
        [
            number
            for number, one in numbered
            if one.shortlist.is_narrow or 0 <= margin_db(one.worst) < ACCURACY_DB
        ],
        "For {}, the margin is within the error of the estimates, which may have missed a failure.",
    )
    yield from in_doubt(
        "The latitudes of the filing",
        [
            number
            for number, one in numbered
            if len(filed_latitudes_deg(one.search.family, one.search.scope))
            > one.search.depth.spacing.most_latitudes
        ],
        "For {}, the filing has more latitudes than the grid holds. Survey it in parts (--area).",
    )


def _notes(result: Surveyed) -> Iterator[str]:
    band, worst = result.order.run.band, result.worst
    if isinstance(band, DownlinkBand):
        if band.parameters.has_track_duration:
            yield (
                "The estimates only approach the rule of MIN_DURATION, so the map is rougher, and "
                "the worst place less sure, than without one. The runs apply the rule in full."
            )
        if not worst.verdict.passed and not band.parameters.serves(
            worst.simulation.geometry.lat_deg
        ):
            yield (
                "A failure lies at a latitude where the system has no station of its own. D3 does "
                "not search there, but its satellites are in view, and D5 counts them."
            )
    if isinstance(band, UplinkBand) and (
        band.parameters.max_co_freq_sat or band.parameters.min_angle_at_sat_deg
    ):
        yield (
            "The estimates leave out MAX_CO_FREQ_SAT and MIN_ANGLE_AT_SAT, so the uplink's map "
            "is too dark, and its worst place less sure. The runs apply both."
        )


def _curve(result: Surveyed) -> survey.SurveyCurve:
    search, worst = result.search, result.worst
    spacing, stride = search.depth.spacing, 0.5**search.depth.rounds
    filed = filed_latitudes_deg(search.family, search.scope)[: spacing.most_latitudes]
    errors_db = result.errors_db
    return survey.SurveyCurve(
        **dict(record.run_name(result.order.run)),
        verdict=word(finite(margin_db(worst))),
        margin_db=finite(margin_db(worst)),
        worst=record.run_result(worst, standard=False),
        standard=_standard(result.standard),
        spacing=survey.Spacing(
            lat_deg=spacing.lat_deg,
            offset_deg=spacing.offset_deg,
            lon_deg=spacing.lon_deg if search.family.by_longitude else None,
            filed_latitudes=len(filed),
            in_line_deg=spacing.in_line_deg
            if isinstance(search.family.band, DownlinkBand)
            else None,
            finest_lat_deg=stride * spacing.lat_deg,
            finest_offset_deg=stride * spacing.offset_deg,
        ),
        error=survey.EstimateError(
            geometries=len(errors_db),
            mean_db=round(sum(errors_db) / len(errors_db), 2),
            largest_db=round(max(map(abs, errors_db)), 2),
        )
        if errors_db
        else None,
        cells=cells(
            {where: float(one.margins_db[result.number]) for where, one in search.found.items()},
            {where: margin_db(outcome) for where, outcome in result.outcomes.items()},
        ),
    )


def _standard(standard: Standard) -> survey.StandardGeometry:
    if outcome := standard.outcome:
        histogram, found_db = outcome.histogram, margin_db(outcome)
        cdf, heard = histogram.cdf(), int(histogram.at_or_above[0]) / histogram.steps
    else:
        assert standard.distribution is not None
        rows, found_db = standard.distribution.tolist(), standard.estimate_db
        # Its first row is the empty bin below the lowest level.
        cdf = [(level / 10, min(100 * share, 100.0)) for level, share in rows[1:]]
        heard = min(rows[0][1], 1.0) if rows else 0.0
    return survey.StandardGeometry.model_validate(
        {
            "geometry": dataclasses.asdict(standard.geometry),
            "in_scope": standard.in_scope,
            "source": "run" if outcome else "estimate",
            "margin_db": finite(found_db),
            "silent_percent": 100 * (1 - heard),
            "cdf": cdf,
        }
    )
