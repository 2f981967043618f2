"""``epfd compare``."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import cast

from pydantic import ValidationError

from conformance_cases.comparison.grid import compare_records, parse_conformance
from conformance_cases.comparison.record import Comparison, Tolerances
from conformance_cases.comparison.results import compare_results
from epfd._notebook import shown_as_summary
from reference_engine.basics.errors import InputError
from reference_engine.filed.model import Direction
from reports.part_e import comparison
from validator.basics.text import printable
from validator.results.files import read_result_file
from validator.results.runs import RunKey, StoredRun
from validator.writers.folder import output_folder, publish

PathLike = str | os.PathLike[str]
_USUAL = Tolerances()
_FREQUENCY_SLACK_MHZ = 1.0  # so that the edge of a band finds the run just above it


shown_as_summary(Comparison)


def compare(
    first: PathLike,
    second: PathLike,
    *more: PathLike,
    out: PathLike | None = None,
    level_db: float = _USUAL.level_db,
    time_percent: float = _USUAL.time_percent,
    geometry_deg: float = _USUAL.geometry_deg,
    step_s: float = _USUAL.step_s,
    steps_percent: float = _USUAL.steps_percent,
    least_percent: float = _USUAL.least_percent,
    ignore: Sequence[str] = (),
    common: bool = False,
    direction: str | None = None,
    frequency_mhz: float | None = None,
    table: str | None = None,
    dish_m: float | None = None,
    bandwidth_khz: float | None = None,
) -> Comparison:
    """Compare two results, or two or more conformance records (E4).

    A result is a results.json or its folder, a CDF in CSV, or the Bureau's EPFDRESULTS database.
    With ``common``, runs or cases that only one file has do not count. Two distributions agree only
    if both describe ``least_percent`` of the fuller one. ``out`` is a folder for comparison.json
    and report.html.
    """
    with output_folder(out, "comparison.json") as folder:
        sources = tuple(printable(os.fspath(one)) for one in (first, second, *more))
        read = [read_result_file(Path(one)) for one in (first, second, *more)]
        records = [
            parse_conformance(one, source)
            for one, source in zip(read, sources, strict=True)
            if isinstance(one, dict)
        ]
        results = [one for one in read if not isinstance(one, dict)]
        if not results:
            outcome = compare_records(records, sources, common)
        elif records or more:
            raise InputError("compare exactly two results, or else conformance records alone.")
        else:
            try:
                tolerances = Tolerances.model_validate(
                    {
                        "level_db": level_db,
                        "time_percent": time_percent,
                        "geometry_deg": geometry_deg,
                        "step_s": step_s,
                        "steps_percent": steps_percent,
                        "least_percent": least_percent,
                        "ignore": ignore,
                    }
                )
            except ValidationError as error:
                problem = error.errors()[0]
                raise InputError(
                    f"{problem['loc'][0]} is {problem['input']}. {problem['msg']}."
                ) from None
            wanted = _wanted(direction, table, dish_m, bandwidth_khz)
            ours, theirs = (
                _selected(runs, wanted, frequency_mhz, source)
                for runs, source in zip(results, sources, strict=True)
            )
            outcome = compare_results(ours, theirs, sources, tolerances, common)
        if folder is not None:
            record = outcome.model_dump_json() + "\n"
            publish(folder, {"comparison.json": record, "report.html": comparison.html(outcome)})
    return outcome


def _wanted(
    direction: str | None, table: str | None, dish_m: float | None, bandwidth_khz: float | None
) -> RunKey:
    if direction not in (None, "down", "up", "is"):
        raise InputError(f"there is no direction '{direction}'. Use down, up or is.")
    way = cast(Direction | None, direction) or ("down" if dish_m else None)
    return RunKey(direction=way, table=table, dish_m=dish_m, bandwidth_khz=bandwidth_khz)


def _selected(
    runs: Sequence[StoredRun], wanted: RunKey, frequency_mhz: float | None, source: str
) -> list[StoredRun]:
    kept = [
        run
        for run in runs
        if run.key.matches(wanted)
        and (
            frequency_mhz is None
            or abs((run.key.frequency_mhz or frequency_mhz) - frequency_mhz) <= _FREQUENCY_SLACK_MHZ
        )
    ]
    if not kept:
        listed = "; ".join(run.key.label for run in runs[:8]) + "; ..." * (len(runs) > 8)
        raise InputError(f"{source}: has no such run. Choose among: {listed}.")
    return kept
