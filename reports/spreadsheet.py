"""Any stored record as CSV. Columns keep the names, and numbers the digits, of the JSON."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

from reports.aggregate.exports import cdf_rows
from reports.survey.exports import cell_rows
from validator.readers.csv_tables import guarded

Json = dict[str, Any]
Rows = list[Json]

# What tells one CDF from another, in the names that ``epfd compare`` reads.
_RUN_COLUMNS = (
    *("direction", "table", "service", "frequency_mhz", "dish_m", "beamwidth_deg", "bandwidth_khz"),
    *("configuration", "scenario", "step_s", "steps", "verdict"),
)
# By kind or method, the first of these that a record has.
_MAIN_TABLES = {
    "coordination": ("stations",),  # when there was no run
    "plan": ("runs",),
    "solution": ("trials",),
    "validation": ("findings",),
    "conformance": ("cases",),
    "comparison": ("runs", "cases"),
    "mask-verification": ("tables",),
    "s1591": ("receivers",),
    "bo1597": ("into_gso.curve", "into_non_gso.curve"),
    "rs1416": ("exposures", "pfd_checks"),
    "is847": ("contours.sites.radials",),
}
# Of the kinds that have curves: tables with named columns, the main one first.
_CURVE_TABLES = {
    "survey": {"cells": cell_rows},
    "aggregate": {"cdfs": cdf_rows, "cells": cell_rows},
}
_MOST_IN_A_CELL = 24  # a longer list of plain values gets a table of its own


def one_file(record: Json) -> str:
    """The main table: every CDF of an examination, or else the record's chief list."""
    for rows_of in _CURVE_TABLES.get(record["kind"], {}).values():
        return _as_csv(rows_of(record))
    if cdfs := _cdfs(record):
        return _as_csv([row for rows in cdfs.values() for row in rows])
    found = _tables(record)
    names = _MAIN_TABLES[record["method" if record["kind"] == "sharing" else "kind"]]
    return _as_csv(next((found[name] for name in names if name in found), found["summary"]))


def every_file(record: Json) -> dict[str, str]:
    """A file for each list in the record, and for each run's CDF."""
    named = {
        name: rows_of(record) for name, rows_of in _CURVE_TABLES.get(record["kind"], {}).items()
    }
    tables = _tables(record) | _cdfs(record) | named
    return {f"{name}.csv": _as_csv(rows) for name, rows in tables.items()}


def _cdfs(record: Json) -> dict[str, Rows]:
    """A run in which nothing transmitted has one row, without a level."""
    if record["kind"] not in ("examination", "coordination"):
        return {}
    cdfs = {}
    for number, run in enumerate(record["runs"], start=1):
        facts = {"run": number, "notice": run["notice_id"], "standard": record["standard"]}
        facts |= {name: run[name] for name in _RUN_COLUMNS} | run["geometry"]
        cdfs[f"cdf-{number:03}"] = [
            {"level_db": level_db, "percent_exceeded": percent, **facts}
            for level_db, percent in run["cdf"] or [(None, None)]
        ]
    return cdfs


def _tables(record: Json) -> dict[str, Rows]:
    tables: dict[str, Rows] = {"summary": []}

    def cells(item: Json, table: str, keys: Json, prefix: str = "") -> Iterator[tuple[str, Any]]:
        for name, value in item.items():
            if isinstance(value, dict):
                yield from cells(value, table, keys, f"{prefix}{name}.")
            elif not isinstance(value, list):
                yield prefix + name, value
            elif len(value) == 2 and all(isinstance(one, float) for one in value):
                yield from ((f"{prefix}{name}.{k}", one) for k, one in enumerate(value, start=1))
            elif value and _is_short(value):
                yield prefix + name, "; ".join("" if one is None else str(one) for one in value)
            elif f"{table}.{name}" not in ("runs.cdf", "curves.cells"):
                add(f"{table}.{prefix}{name}".lstrip("."), value, keys, f"{name}_no")

    def add(table: str, items: list[Any], outer_keys: Json, key: str) -> None:
        """Each row has its own number, from 1, and those of the rows that it lies in."""
        if not re.fullmatch(r"\w[\w.]*", table, re.ASCII):
            raise ValueError(f"'{table}' cannot be the name of a file")
        for number, item in enumerate(items, start=1):
            keys = outer_keys | {key: number}
            if isinstance(item, list) and not _is_short(item):
                add(table, item, keys, f"in_{key}")
                continue
            values = enumerate(item if isinstance(item, list) else [item], start=1)
            named = item if isinstance(item, dict) else {f"value_{k}": one for k, one in values}
            tables.setdefault(table, []).append(keys | dict(cells(named, table, keys)))

    tables["summary"].append(dict(cells(record, "", {})))
    return tables


def _is_short(items: list[Any]) -> bool:
    return len(items) <= _MOST_IN_A_CELL and not any(isinstance(one, dict | list) for one in items)


def _as_csv(rows: Rows) -> str:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines: list[list[Any]] = [columns, *([row.get(column) for column in columns] for row in rows)]
    text = io.StringIO()
    csv.writer(text).writerows(
        [guarded(cell) if isinstance(cell, str) else cell for cell in line] for line in lines
    )
    return "\ufeff" + text.getvalue()  # With the mark, Excel reads UTF-8 as such.
