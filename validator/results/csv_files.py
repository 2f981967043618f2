"""Runs from CSV: a distribution, several with their facts, or the Bureau's two tables."""

import csv
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from reference_engine.basics.errors import InputError
from validator.basics.text import read_text
from validator.readers.csv_tables import HEADER_WITHIN_LINES, SEPARATORS, parse_csv
from validator.readers.tables import Table
from validator.results import bureau
from validator.results.facts import facts_in, number_in, stored_run
from validator.results.runs import StoredRun

SUFFIXES = (".csv", ".tsv", ".txt")
_COLUMNS = {
    name: name
    for name in (*bureau.COLUMNS, "table", "configuration", "scenario", "edition", "max_epfd_db")
}
_LEVELS = ("level_db", "epfd_db", "epfd", "level")
_PERCENTS = (
    *("percent_exceeded", "calc_percentage", "percent_not_exceeded", "percent_at_or_above"),
    *("percent", "percentage"),
)
_LIKE_A_LEVEL = "^(epfd|level)(?!_type|.*(%|percent|pct))"
_LIKE_A_PERCENT = "^(?!percent(age)?_complete).*(percent|pct|%|exceed|above)"
_AT_OR_ABOVE = "at_or_above|equal.*or.*(exceed|above)|reached|>=|≥"
_NUMBER = r"\"?[-+\u2212]?[\d.,]*\d\.?([eE][-+]?\d+)? ?%?\"?"
_BARE_ROW = re.compile(rf"\s*({_NUMBER})? *[,;\t ] *{_NUMBER}\s*")


def csv_runs(path: Path, text: str) -> list[StoredRun]:
    """Either of the Bureau's tables brings in the other, if that is named likewise."""
    table = _table(path, text)
    if bureau.describes_runs(table) and not bureau.holds_points(table):
        return bureau.bureau_runs(table, _partner(path, "results", "cdf"))
    if bureau.holds_points(table) and "result_id" in table.columns:
        results = _partner(path, "cdf", "results")
        if results and bureau.describes_runs(results):
            return bureau.bureau_runs(results, table)
    return _runs(path, table)


def looks_like_result(text: str) -> bool:
    """Whether it has the header of a result, or starts with bare levels and percentages."""
    head = text.split("\n", HEADER_WITHIN_LINES)[:HEADER_WITHIN_LINES]
    return any(
        _header(line) or (_BARE_ROW.fullmatch(line) and line.lstrip('" ')[0] in "-\u2212")
        for line in head
    )


def _partner(path: Path, own: str, other: str) -> Table | None:
    before, found, after = path.name.lower().rpartition(own)
    for file in sorted(path.parent.iterdir()) if found else ():
        if file.name.lower() == before + other + after and file.is_file():
            table = _table(file, read_text(file).text)
            return table if "result_id" in table.columns else None
    return None


def _table(path: Path, text: str) -> Table:
    """The table under its header, or just a level and a percentage on each line."""
    lines = text.split("\n")
    head = lines[:HEADER_WITHIN_LINES]
    first_bare = next((n for n, line in enumerate(head) if _BARE_ROW.fullmatch(line)), None)
    headers = [(n, names) for n, line in enumerate(head[:first_bare]) if (names := _header(line))]
    if headers:
        # A remark may speak of levels and percentages too, but comes before the header.
        plain = [one for one in headers if not head[one[0]].lstrip('" ').startswith("#")]
        start, names = (plain or headers)[-1]
        lines[:start] = [""] * start
        return parse_csv("\n".join(lines).encode(), str(path), names)
    if first_bare is None or any(_is_row_of_names(line) for line in head[:first_bare]):
        return parse_csv(text.encode(), str(path))
    lines[:first_bare] = [""] * first_bare
    separator = next((one for one in ";\t" if one in head[first_bare].strip()), ",")
    if re.fullmatch(rf"\s*{_NUMBER} +{_NUMBER}\s*", head[first_bare]):
        separator, lines = ";", [re.sub(r"(?<=\d) +(?=[\d.])", ";", line) for line in lines]
    table = parse_csv("\n".join([f"level{separator}percent", *lines]).encode(), str(path), _LEVELS)
    table.numbers[:] = [number - 1 for number in table.numbers]
    return table


def _is_row_of_names(line: str) -> bool:
    cells = re.split(f"[{SEPARATORS}]", line)
    return not line.lstrip('" ').startswith("#") and sum(bool(one.strip()) for one in cells) > 1


def _header(line: str) -> list[str]:
    """The names in a line, if they can be those of a result's columns."""
    for separator in SEPARATORS:
        cells = next(csv.reader([line[:50_000]], delimiter=separator, skipinitialspace=True), [])
        names = [re.sub(r"[\s-]+", "_", cell.strip().lstrip("#\ufeff ").lower()) for cell in cells]
        levels, percents = _fitting(names, _LIKE_A_LEVEL), _fitting(names, _LIKE_A_PERCENT)
        if "result_id" in names or (levels and percents and levels != percents):
            return names
    return []


def _fitting(names: Sequence[str], pattern: str) -> list[str]:
    return [name for name in names if re.search(pattern, name) and "limit" not in name]


def _column(table: Table, path: Path, names: Sequence[str], pattern: str) -> str:
    """The column with a usual name, or else the only one whose name fits."""
    usual = [name for name in names if name in table.columns]
    fitting = _fitting(table.columns, pattern)
    if not usual and len(fitting) != 1:
        raise InputError(
            f"{path}: cannot tell which column holds the {names[0]}. Name the two columns "
            "level_db and percent_exceeded."
        )
    return (usual or fitting)[0]


def _runs(path: Path, table: Table) -> list[StoredRun]:
    level = _column(table, path, _LEVELS, _LIKE_A_LEVEL)
    percent = _column(table, path, _PERCENTS, _LIKE_A_PERCENT)
    joined = bureau.describes_runs(table)  # a query over both of the Bureau's tables
    grouped: dict[tuple[Any, ...], list[tuple[float, float]]] = defaultdict(list)
    for n, row in enumerate(table.rows):
        facts = bureau.bureau_facts(table, n) if joined else facts_in(table, n, _COLUMNS, True)
        run = grouped[row.get("run") or row.get("result_id"), *facts.items()]
        if not facts or row.get(level) is not None or row.get(percent) is not None:
            run.append((number_in(table, n, level), number_in(table, n, percent)))
    inclusive = True if re.search(_AT_OR_ABOVE, percent) else None
    runs = []
    for (_, *facts_of_run), rows in grouped.items():
        unnamed = not inclusive and not re.search("exceed|calc|above", percent)
        complement = "not" in percent or (unnamed and rows and min(rows)[1] < max(rows)[1])
        exceeded = [(at, round(100 - share, 12) if complement else share) for at, share in rows]
        runs.append(stored_run(dict(facts_of_run), exceeded, str(path), at_or_above=inclusive))
    return runs
