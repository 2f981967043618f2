"""Finding what a program wrote for each filing of the pack."""

import contextlib
import dataclasses
import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from conformance_cases.acceptance.export import INDEX
from conformance_cases.acceptance.judging import Given
from conformance_cases.acceptance.pack import DEFAULT_SEED, seed_of
from conformance_cases.comparison.record import Tolerances
from conformance_cases.comparison.results import compare_runs
from reference_engine.basics.errors import InputError
from schemas.sns import metadata
from validator.basics.own_files import EARLIER, RECORDS
from validator.basics.text import read_text
from validator.readers.access import open_access
from validator.results.csv_files import SUFFIXES, looks_like_result
from validator.results.files import NoRun, read_runs
from validator.results.runs import StoredRun

_DEPTH = 3
_ROUNDING = Tolerances(time_percent=0.01, geometry_deg=1e-4, steps_percent=0)


@dataclass(frozen=True)
class Written:
    """The runs in one filing's folder, a note of refusal, or why the folder cannot be read."""

    runs: tuple[Given, ...] = ()
    refused: bool = False
    problem: str = ""
    files: tuple[str, ...] = ()  # those that the runs come from

    def __bool__(self) -> bool:
        return bool(self.runs or self.refused or self.problem)


def folder_of(results: Path, number: int, name: str) -> Path:
    """That of the pack's filing ``number``, from 1: by its name, or else by its notice number."""
    numbered = sorted(results.glob(f"9{'[0-9]' * 6}{number:02}"))
    named = results / name
    return numbered[0] if len(numbered) == 1 and not named.is_dir() else named


def read_written(folder: Path) -> Written:
    """The folder may be the filing's own. Results in several forms must be of one examination."""
    try:
        files = list(_files(folder, _DEPTH)) if folder.is_dir() else []
        refused = any(file.stem.lower() == "refused" for file in files)
        tables = [file for file in files if _may_be_table(file)]
        forms = [
            _read([file for file in files if file.name.lower() == "results.json"]),
            _read([file for file in files if _is_results_database(file)]),
            _read([file for file in tables if _is_result(file)]),
        ]
        if not any(forms) and not refused:
            # Absence counts as a refusal, so a table that may be the result must be readable.
            forms = [_read([file for file in tables if "log" not in file.stem.lower()])]
    except InputError as error:
        return Written(problem=str(error))
    except OSError as error:
        return Written(problem=f"{folder}: cannot be read ({error.strerror}).")
    judged, *others = [form for form in forms if form] or [{}]
    # Each of the Bureau's two tables brings in the other, so the same runs can come twice.
    runs = [run for own in dict.fromkeys(judged.values()) for run in own]
    for form in others:
        for file, own in form.items():
            if not all(any(_is_export(one, run) for run in runs) for one in own):
                return Written(
                    problem=f"{next(iter(judged))} and {file} are not the results of one "
                    "examination. Keep only what the program under test wrote."
                )
    return Written(
        tuple(Given(run, ("lower edges",)) if run.from_lowest_bin else Given(run) for run in runs),
        refused,
        files=tuple(file.relative_to(folder.parent).as_posix() for file in judged),
    )


def _read(files: Sequence[Path]) -> dict[Path, tuple[StoredRun, ...]]:
    """A file with no run in it is what some programs leave of a filing that they refuse."""
    found = {}
    for file in files:
        with contextlib.suppress(NoRun):
            if file.stat().st_size:
                found[file] = read_runs(file)
    return found


def _is_export(copy: StoredRun, run: StoredRun) -> bool:
    """Whether all that the copy gives is the run's own, but for rounding and its bins' labels."""
    if not copy.key.matches(run.key) or copy.unknown_verdict != run.unknown_verdict:
        return False
    if not copy.has_cdf:
        copy = dataclasses.replace(copy, cdf=run.cdf)
    pair = compare_runs(run, copy, _ROUNDING)
    return pair.agrees if run.cdf else not pair.differs


def _files(folder: Path, depth: int) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if not path.name.startswith((".", "~", EARLIER)):
            if path.is_file():
                yield path
            elif path.is_dir() and depth > 1:
                yield from _files(path, depth - 1)


def _is_results_database(file: Path) -> bool:
    if file.suffix.lower() not in (".mdb", ".accdb"):
        return False
    database = open_access(file)
    return "results" in database.names and bool(database.table("results").rows)


def _is_named_as_result(file: Path) -> bool:
    return file.stem.lower().endswith(("results", "cdf"))


def _may_be_table(file: Path) -> bool:
    """Other text files are taken for logs. ``epfd report`` writes its side tables as runs.*.csv."""
    stem, suffix = file.stem.lower(), file.suffix.lower()
    ours = stem.startswith("runs.") or file.name in RECORDS["results.json"]
    if ours or suffix not in SUFFIXES or stem in (*metadata.tables, "refused"):
        return False
    return suffix != ".txt" or _is_named_as_result(file)


def _is_result(table: Path) -> bool:
    return _is_named_as_result(table) or looks_like_result(read_text(table).text)


def seed_shown(folder: Path, written: Mapping[str, Written]) -> int:
    """That of the pack's index, if the results are beside it, or else of the notices in them."""
    if (folder / INDEX).is_file():
        try:
            return int(json.loads(read_text(folder / INDEX).text)["seed"])
        except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
            raise InputError(f"{folder / INDEX}: does not give the seed. Add --seed S.") from None
    notices = [run.stored.notice for one in written.values() for run in one.runs[:1]]
    seeds = Counter(seed_of(notice) for notice in notices if notice is not None)
    del seeds[None]
    return (seeds.most_common(1)[0][0] or 0) if seeds else DEFAULT_SEED
