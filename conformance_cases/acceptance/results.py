"""Finding what a program wrote for each filing of the pack."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from conformance_cases.acceptance.export import INDEX
from conformance_cases.acceptance.judging import Given
from conformance_cases.acceptance.pack import DEFAULT_SEED, seed_of
from reference_engine.basics.errors import InputError
from schemas.sns import metadata
from validator.basics.own_files import EARLIER
from validator.basics.text import read_text
from validator.readers.access import open_access
from validator.results.csv_files import SUFFIXES
from validator.results.files import read_runs

_DEPTH = 3


@dataclass(frozen=True)
class Written:
    """The runs in one filing's folder, a note of refusal, or why the folder cannot be read."""

    runs: tuple[Given, ...] = ()
    refused: bool = False
    problem: str = ""

    def __bool__(self) -> bool:
        return bool(self.runs or self.refused or self.problem)


def read_written(folder: Path) -> Written:
    """The folder may be the filing's own. A results.json hides any other form of the same runs."""
    try:
        files = list(_files(folder, _DEPTH)) if folder.is_dir() else []
        found = [file for file in files if file.name.lower() == "results.json"]
        labels_known = bool(found)
        found = found or [file for file in files if _is_results_database(file)]
        found = found or [file for file in files if _is_results_table(file)]
        # Each of the Bureau's two tables brings in the other, so the same runs can come twice.
        runs = [run for own in dict.fromkeys(map(read_runs, found)) for run in own]
    except InputError as error:
        return Written(problem=str(error))
    except OSError as error:
        return Written(problem=f"{folder}: cannot be read ({error.strerror}).")
    refused = any(file.stem.lower() == "refused" for file in files)
    return Written(tuple(Given(run, labels_known) for run in runs), refused)


def _files(folder: Path, depth: int) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if not path.name.startswith((".", "~", EARLIER)):
            if path.is_file():
                yield path
            elif path.is_dir() and depth > 1:
                yield from _files(path, depth - 1)


def _is_results_database(file: Path) -> bool:
    """One with no run in it is what some programs leave of a filing that they refuse."""
    if file.suffix.lower() not in (".mdb", ".accdb"):
        return False
    database = open_access(file)
    return "results" in database.names and bool(database.table("results").rows)


def _is_results_table(file: Path) -> bool:
    """Other text files are taken for logs."""
    stem, suffix = file.stem.lower(), file.suffix.lower()
    if suffix not in SUFFIXES or stem in (*metadata.tables, "refused"):
        return False
    return suffix != ".txt" or bool(re.search("(results|cdf)$", stem))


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
