"""The Bureau's tables ``results`` and ``cdf``, from its database or exported from it."""

import re
from collections import defaultdict

from reference_engine.basics.errors import InputError
from validator.readers.tables import Table
from validator.results.facts import Json, facts_in, number_in, stored_run
from validator.results.runs import StoredRun

# Our names for the columns of the Bureau's table `results`. Its bandwidth is in MHz.
COLUMNS = {
    "direction": "epfd_type",
    "frequency_mhz": "freq_used",
    "dish_m": "dish_size",
    "beamwidth_deg": "beamwidth",
    "bandwidth_khz": "reference_bandwidth",
    "service": "service",
    "notice": "ntc_id",
    "lat_deg": "worst_es_lat",
    "lon_deg": "worst_es_long",
    "gso_lon_deg": "worst_gso_long",
    "step_s": "fine_timestep_used",
    "coarse_step_s": "course_timestep_used",
    "steps": "number_timesteps",
    "verdict": "pass",
    "percent_complete": "percentage_complete",
}
# The columns that no other layout has.
_OWN_COLUMNS = {"epfd_type", "freq_used", "dish_size", "worst_es_lat", "fine_timestep_used"}


def describes_runs(table: Table) -> bool:
    return bool(_OWN_COLUMNS & {*table.columns})


def holds_points(table: Table) -> bool:
    return {"epfd", "calc_percentage"} <= {*table.columns}


def bureau_facts(table: Table, index: int) -> Json:
    facts = facts_in(table, index, COLUMNS, strict=False)
    if "bandwidth_khz" in facts:
        facts["bandwidth_khz"] = round(facts["bandwidth_khz"] * 1000, 3)
    # The column is free text, whose spellings are not attested.
    service = re.search("[FB]SS", facts.get("service", "").upper())
    return facts | {"service": service and service[0]}


def bureau_runs(results: Table, points: Table | None) -> list[StoredRun]:
    """One run for each row of ``results``. Without ``points``, none has a distribution."""
    rows: dict[float, list[tuple[float, float]]] = defaultdict(list)
    if points is not None:
        for n in range(len(points.rows)):
            point = number_in(points, n, "epfd"), number_in(points, n, "calc_percentage")
            rows[number_in(points, n, "result_id")].append(point)
    runs: dict[float, StoredRun] = {}
    for n in range(len(results.rows)):
        number = number_in(results, n, "result_id")
        if number in runs:
            raise InputError(f"{results.where(n)}: result_id {number:g} comes twice. Keep one.")
        own = None if points is None else rows[number]
        runs[number] = stored_run(bureau_facts(results, n), own, results.where(n))
    return list(runs.values())
