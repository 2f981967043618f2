"""The record of a search, solve.json. Its JSON Schema is generated from these models."""

from typing import Literal

from pydantic import Field

from schemas.results import Examination, Frozen, Input, Range, RunName, Verdict
from schemas.survey import Survey

Vary = Literal["power", "exclusion", "elevation", "max-co-freq"]
Outcome = Literal["pass", "short", "fail", "in-doubt", "impossible"]


class MaskShift(Frozen):
    mask_id: int
    shift_db: float
    """Added to every level of the mask as it was given."""
    margin_db: float | None
    """The least of the runs that use it."""


class Trial(Frozen):
    """One value that was examined."""

    value: float
    outcome: Outcome
    """short: it meets the limits, but not the margin to keep. in-doubt: it exceeds nothing, but a
    run tested nothing or left something open. impossible: no filing can be built with it."""
    margin_db: float | None
    """The least of all runs that tested something, those of a survey included."""
    binding: RunName | None
    """The run that has that margin."""
    surveyed: bool
    """The margin is that of the survey, not that at the geometry of S.1503."""
    reason: str
    """Why it is in doubt or impossible."""
    masks: tuple[MaskShift, ...]
    """Only when the power is varied."""


class Solution(Frozen):
    """The least restrictive value that was found to pass."""

    format: Literal[1]
    kind: Literal["solution"]
    vary: Vary
    value: float | None
    """In dB, in degrees or a count; null if none passed. For the power it is the lowest of the
    masks' shifts, and for a rule that varies with latitude it is the highest of its table."""
    margin_db: float | None
    """At that value."""
    verdict: Verdict
    """Whether a value passed."""
    standard: bool
    """False if the examination is not standard, the survey is not complete, or a file of the input
    was not read. It is then no finding of compliance."""
    caveats: tuple[str, ...]
    notes: tuple[str, ...]
    name: str
    notice_id: int
    given: float
    """The value of the input."""
    keep_db: float
    """The margin that was asked for."""
    searched: Range
    resolution: float
    masks: tuple[MaskShift, ...]
    binding: RunName | None
    created: str
    """UTC, in ISO 8601."""
    inputs: tuple[Input, ...]
    trials: tuple[Trial, ...] = Field(repr=False)
    """In the order in which they were made."""
    examination: Examination | None = Field(repr=False)
    """Of the filing that was written, whose files are its inputs."""
    survey: Survey | None = Field(repr=False)
    """Of the same files, if one was asked for."""

    @property
    def passed(self) -> bool:
        """Whether a value passed. See also ``standard``."""
        return self.verdict == "pass"

    @property
    def passed_strictly(self) -> bool:
        """Whether it is standard too, with no warning on any run, as ``--strict`` demands."""
        return self.standard and self.examination is not None and self.examination.passed_strictly
