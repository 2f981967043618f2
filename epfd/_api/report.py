"""``epfd report``."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

from epfd._notebook import shown_as_summary
from reference_engine.basics.errors import InputError
from reports import records, spreadsheet, survey
from schemas.survey import Screening
from validator.writers.atomic import write_atomically

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Report:
    """A stored record, rendered again."""

    kind: str
    passed: bool  # whether the command that made the record ended with status 0
    text: str  # the summary for a terminal
    files: tuple[Path, ...]  # those that were written


shown_as_summary(*get_args(records.AnyRecord))
shown_as_summary(Report, text=lambda report: report.text)


def load(path: PathLike) -> records.AnyRecord:
    """Read a stored record, or the one in an output folder, as the object that its command returns.

    A damaged record, or one of a later format, raises InputError.
    """
    return records.read(Path(path)).record


def report(
    record: PathLike,
    *,
    out: PathLike | None = None,
    csv: PathLike | None = None,
    geojson: PathLike | None = None,
) -> Report:
    """Render a stored record of any kind again. Nothing is computed.

    ``out`` is an .html file. ``csv`` is a .csv file, for the record's main table, or a folder, for
    all its tables. ``geojson`` is a .geojson file, for the stations of a survey or an aggregate.
    """
    page, sheets, shapes = (None if path is None else Path(path) for path in (out, csv, geojson))
    if page and (page.suffix.lower() not in (".html", ".htm") or page.is_dir()):
        raise InputError(f"{page}: the report is one HTML file. Name it as in --out report.html.")
    single = sheets is not None and sheets.suffix.lower() == ".csv" and not sheets.is_dir()
    if sheets and not single and not sheets.is_dir() and (sheets.suffix or sheets.exists()):
        raise InputError(f"{sheets}: --csv takes a .csv file or a folder. Name one of those.")
    if shapes and (shapes.suffix.lower() not in (".geojson", ".json") or shapes.is_dir()):
        raise InputError(
            f"{shapes}: --geojson takes one file. Name it as in --geojson map.geojson."
        )
    stored = records.read(Path(record))
    if shapes and not isinstance(stored.record, Screening):
        raise InputError(f"{stored.path}: has no map. --geojson is for a survey or an aggregate.")
    try:
        text = records.summary(stored.record)
        files = {page: stored.kind.html(stored.record)} if page else {}
        if shapes:
            files[shapes] = survey.geojson(stored.content)
        if sheets and single:
            files[sheets] = spreadsheet.one_file(stored.content)
        elif sheets:
            tables = spreadsheet.every_file(stored.content)
            files |= {sheets / name: table for name, table in tables.items()}
    except (ValueError, LookupError, ArithmeticError) as error:
        # Values of the right types can still be at odds with each other.
        raise records.damaged(stored.path, f"it cannot be rendered: {error}") from error
    if any(path.exists() and path.samefile(stored.path) for path in files):
        raise InputError(f"{stored.path}: is the record itself. Choose another name to write to.")
    for path, content in files.items():
        write_atomically(path, content)
    return Report(stored.content["kind"], stored.kind.passed(stored.record), text, tuple(files))
