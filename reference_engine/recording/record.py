"""The engine's outcomes as the records of ``schemas.results``."""

import dataclasses
import platform
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

from reference_engine.examination.planning.runs import Run, masks_of
from reference_engine.examination.planning.timing import N_HIT
from reference_engine.examination.simulation import Simulation
from reference_engine.filed.model import InterSatelliteBand, UplinkBand
from reference_engine.running.jobs import engine_digest
from reference_engine.running.stages import E2_TOLERANCE_DB, Method, Outcome
from schemas import results

# A mask says "off" with -999 or -1000 (C1), which no gain or sum brings back up to this level.
NO_TRANSMISSION_DB = -900.0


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
        dish_m=limit.dish_m,
        beamwidth_deg=None if limit.dish_m else limit.beamwidth_deg,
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


def run_result(outcome: Outcome, *, overridden: bool) -> results.RunResult:
    simulation, verdict, histogram = outcome.simulation, outcome.verdict, outcome.histogram
    warnings, cdf = list(_warnings(outcome)), histogram.cdf()
    unsound = any(warning.code in ("silent", "no-geometry") for warning in warnings)
    peak = {
        "epfd_db": outcome.peak_db,
        "time_s": outcome.peak_time_s,
        "contributors": [dataclasses.asdict(one) for one in outcome.contributors],
    }
    fields = {
        "verdict": _word(verdict.passed),
        "standard": not (overridden or unsound),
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
            )
            for row in verdict.points
        ],
        "crossings": [dataclasses.asdict(crossing) for crossing in verdict.crossings],
        "warnings": warnings,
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
        max_co_freq_sat=parameters.max_co_freq_sat if uplink else None,
        stations=len(simulation.stations) if uplink else None,
    )


def _warnings(outcome: Outcome) -> Iterator[results.RunWarning]:
    verdict, limit, warning = outcome.verdict, outcome.run.limit, results.RunWarning
    if outcome.peak_db is None or outcome.peak_db < NO_TRANSMISSION_DB:
        yield warning(
            code="silent",
            message="Nothing ever transmitted, so this run tests nothing. Check the masks, the "
            "minimum operating height, the exclusion angle, the elevations and MAX_CO_FREQ.",
        )
    if outcome.searched and outcome.single_entry_db is None:
        yield warning(
            code="no-geometry",
            message="The search found no geometry at which the system counts, so the run was made "
            "at a default one, which need not be the worst.",
        )
    if outcome.worst_case_met is False and outcome.peak_db and outcome.single_entry_db:
        thinned = " D4.1 thinned this run's samples." * (outcome.simulation.timing.hits < N_HIT)
        short_db = outcome.single_entry_db - outcome.peak_db
        yield warning(
            code="worst-case-missed",
            message=f"The worst case was not met (E2): the peak is {short_db:.2f} dB below the "
            f"search's single entry of {outcome.single_entry_db:.2f} dB.{thinned}",
        )
    if verdict.crossings and all(row.passed for row in verdict.points):
        worst = max(verdict.crossings, key=lambda crossing: crossing.excess_db)
        yield warning(
            code="curve-crossed",
            message="Every tabulated point is met, but the curve between them (RR No. 22.5C.5) is "
            f"crossed by up to {worst.excess_db:.1f} dB, "
            f"from {worst.from_db:.1f} to {worst.to_db:.1f} dB.",
        )
    for row in verdict.points:
        if row.tied:
            yield warning(
                code="tie",
                message=f"{row.point.level_db:g} dB is exceeded for exactly the time allowed. "
                "D7.1.3 fails that; Article 22 would allow it.",
            )
    if limit.provisional:
        yield warning(code="provisional", message=f"The limit is provisional. {limit.attestation}")


def common_fields(
    runs: Sequence[results.RunResult],
    caveats: Sequence[str],
    method: Method,
    origin: Origin,
) -> dict[str, Any]:
    """The fields of ``results.Record``, but for its name."""
    codes = [{warning.code for warning in run.warnings} for run in runs]
    caveats = list(caveats)
    for code, what in (
        ("silent", "nothing ever transmitted"),
        ("no-geometry", "no worst case was found"),
    ):
        if count := sum(code in own for own in codes):
            caveats.append(f"In {count} of {len(runs)} runs {what}.")
    libraries = {name: metadata.version(name) for name in ("numpy", "numba")}
    return {
        "format": 1,
        "verdict": _word(all(run.verdict == "pass" for run in runs)),
        "standard": not caveats,
        "caveats": caveats,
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
    }
