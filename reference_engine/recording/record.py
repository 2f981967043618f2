"""The engine's outcomes as the records of ``schemas.results``."""

import dataclasses
import platform
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

from reference_engine.examination.planning.runs import Run, masks_of
from reference_engine.examination.simulation import Simulation
from reference_engine.filed.model import InterSatelliteBand, UplinkBand
from reference_engine.recording.ledger import Ledger
from reference_engine.recording.remarks import remarks
from reference_engine.running.jobs import engine_digest
from reference_engine.running.stages import E2_TOLERANCE_DB, Method, Outcome
from schemas import results


@dataclasses.dataclass(frozen=True)
class Origin:
    """What was read, what the validator said of it, and by which release."""

    version: str
    inputs: tuple[results.Input, ...]
    findings: tuple[results.Finding, ...]

    @property
    def waivers(self) -> list[str]:
        """The rules that were broken in filings that were nevertheless accepted."""
        return sorted({finding.rule for finding in self.findings if finding.severity == "error"})


def run_name(run: Run) -> results.RunName:
    limit = run.limit
    return results.RunName(
        direction=limit.direction,
        table=limit.table,
        service=limit.service,
        pattern=limit.pattern,
        frequency_mhz=run.frequency_mhz,
        ranges_mhz=run.ranges_mhz,
        dish_m=run.dish_m,
        beamwidth_deg=None if run.dish_m else limit.beamwidth_deg,
        bandwidth_khz=limit.bandwidth_khz,
        notice_id=run.filing.notice_id,
        configuration=run.filing.configuration,
        scenario=run.band.scenario,
        mask_ids=tuple(mask.mask_id for mask in masks_of(run.band)),
        provisional=limit.provisional,
        attestation=limit.attestation,
    )


def _word(passed: bool) -> results.Verdict:
    return "pass" if passed else "fail"


def run_result(outcome: Outcome, *, standard: bool) -> results.RunResult:
    simulation, verdict, histogram = outcome.simulation, outcome.verdict, outcome.histogram
    (warnings, notes), cdf = remarks(outcome), histogram.cdf()
    peak = {
        "epfd_db": outcome.peak_db,
        "time_s": outcome.peak_time_s,
        "contributors": [dataclasses.asdict(one) for one in outcome.contributors],
    }
    fields = {
        "verdict": _word(verdict.passed),
        "standard": standard,
        "margin_db": verdict.margin_db,
        "geometry": dataclasses.asdict(simulation.geometry),
        "single_entry_db": outcome.single_entry_db,
        "worst_case_met": outcome.worst_case_met,
        "max_epfd_db": cdf[-1][0] if cdf else None,
        "peak": peak if cdf else None,
        "silent_percent": 100 * int(histogram.silent.min()) / histogram.steps,
        "windows": simulation.windows and dataclasses.asdict(simulation.windows),
        "applied": _applied(simulation),
        "points": [
            results.Point(
                level_db=row.point.level_db,
                percent=float(row.point.percent),
                simulated_percent=row.percent_not_exceeded,
                verdict=_word(row.passed),
                margin_db=row.margin_db,
                footnote=row.point.footnote,
            )
            for row in verdict.points
        ],
        "crossings": [dataclasses.asdict(crossing) for crossing in verdict.crossings],
        "warnings": warnings,
        "notes": notes,
        "seconds": {"geometry": outcome.geometry_s, "simulation": outcome.simulation_s},
        "cdf": cdf,
    }
    return results.RunResult.model_validate(
        dict(run_name(outcome.run)) | dataclasses.asdict(simulation.timing) | fields
    )


def _applied(simulation: Simulation[Any]) -> results.Applied | None:
    band, lat_deg = simulation.band, simulation.geometry.lat_deg
    if isinstance(band, InterSatelliteBand):
        return None
    parameters, uplink = band.parameters, isinstance(band, UplinkBand)
    planes = {satellite.orb_id for satellite in simulation.satellites}
    zones = [float(parameters.exclusion(plane).linear(lat_deg)) for plane in planes]
    elevations, duration = (
        parameters.min_elevation_deg.row(lat_deg).values,
        parameters.min_duration_s,
    )
    return results.Applied(
        source=parameters.source,
        exclusion_angle=parameters.exclusion_angle,
        exclusion_deg=(min(zones), max(zones)),
        min_elevation_deg=(min(elevations), max(elevations)),
        max_co_freq=int(parameters.max_co_freq.nearest(lat_deg)),
        min_duration_s=float(duration.nearest(lat_deg)) or None
        if duration and not uplink
        else None,
        min_angle_at_es_deg=parameters.min_angle_at_es_deg,
        min_angle_at_sat_deg=parameters.min_angle_at_sat_deg if uplink else 0.0,
        max_co_freq_sat=(parameters.max_co_freq_sat or None) if uplink else None,
        stations=len(simulation.stations) if uplink else None,
    )


def common_fields(
    outcomes: Sequence[Outcome],
    entries: Iterable[results.LedgerEntry],
    method: Method,
    origin: Origin,
    more_warnings: Sequence[Sequence[results.RunWarning]] = (),
) -> dict[str, Any]:
    """The fields of ``results.Record``, but for its name. ``more_warnings`` is by run."""
    ledger = Ledger.of(entries)
    runs = [run_result(one, standard=ledger.vouches_for(n)) for n, one in enumerate(outcomes)]
    for index, more in enumerate(more_warnings):
        runs[index] = runs[index].model_copy(update={"warnings": (*more, *runs[index].warnings)})
    libraries = {name: metadata.version(name) for name in ("numpy", "numba")}
    return {
        "format": 1,
        "verdict": _word(all(run.verdict == "pass" for run in runs)),
        "standard": ledger.standard,
        "caveats": ledger.caveats,
        "margin_db": min(
            (run.margin_db for run in runs if run.margin_db is not None), default=None
        ),
        "edition": method.edition.number,
        "readings": method.readings.as_dict(),
        "e2_tolerance_db": E2_TOLERANCE_DB,
        "path": method.path,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {
            "epfd-harness": origin.version,
            "engine": engine_digest()[:16],
            "python": platform.python_version(),
            **libraries,
        },
        "inputs": origin.inputs,
        "waivers": origin.waivers,
        "findings": origin.findings,
        "runs": runs,
        "ledger": ledger.entries,
    }
