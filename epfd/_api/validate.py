"""``epfd validate``."""

import os
from pathlib import Path

from epfd._notebook import shown_as_summary
from epfd._running.systems import AnyFiling, sources_of
from reports.validation import findings
from validator.filing import read_filing
from validator.limits_file import read_limits
from validator.result import ValidationResult

shown_as_summary(ValidationResult, text=findings.text)


def validate(
    filing: AnyFiling,
    *,
    notice: int | None = None,
    edition: int = 3,
    strict: bool = False,
    limits: str | os.PathLike[str] | None = None,
) -> ValidationResult:
    """Check a filing, or masks alone, and give every finding.

    ``filing`` is any mix of folders, Access, SQLite, .xlsx, XML and zip files and database URLs,
    or the description of a system, as a .toml file or a mapping.
    A faulty or damaged filing gives findings. InputError means that nothing could be checked:
    a source is not there, or there are several notices and ``notice`` chooses none.
    """
    own = None if limits is None else read_limits(Path(limits))
    read = read_filing(sources_of(filing), notice=notice, edition=edition, limits=own)
    return ValidationResult(read.findings, read.inputs, read.notice_id, read.name, edition, strict)
