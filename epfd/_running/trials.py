"""The trials of one search: each a whole filing, examined and perhaps surveyed."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from reference_engine.design.solving import Shifts
from reference_engine.design.standing import Evidence, Standing, trial_of
from reference_engine.running.execution import Progress
from schemas.results import Examination, RunName
from schemas.solution import Trial
from schemas.survey import Survey
from validator.readers.sources import Made

Watcher = Callable[[Progress], None]


class Passed(NamedTuple):
    filing: Made
    evidence: Evidence
    shifts_db: Shifts


@dataclass
class Trials:
    """The first trial must be that of the input as it came."""

    examine: Callable[[Made, Watcher, bool], Examination]  # with the challenge, or without
    survey: Callable[[Made, Watcher], Survey] | None
    keep_db: float
    folder: str  # where the filing that passes will be written
    on_progress: Watcher
    may_wake: Callable[[RunName], bool]  # whether another value could end a run's silence
    made: list[Trial] = field(default_factory=list)
    _given: Evidence | None = None
    _passed: dict[Trial, Passed] = field(default_factory=dict)

    @property
    def given(self) -> Evidence:
        assert self._given
        return self._given

    def excused(self) -> list[RunName]:
        """The runs that test nothing whatever the value is, unless there is no other to solve."""
        idle = [run for run in self.given.empty_runs() if not self.may_wake(run)]
        return idle if len(idle) < len(self.given.examination.runs) else []

    def standings(self, evidence: Evidence) -> list[Standing]:
        return evidence.standings(self.given, self.excused())

    def watcher(self, label: str) -> Watcher:
        def relabelled(progress: Progress) -> None:
            self.on_progress(dataclasses.replace(progress, stage=label))

        relabelled(Progress(label, 0.0, None))
        return relabelled

    def begin(self, what: str) -> Watcher:
        return self.watcher(f"Trial {len(self.made) + 1}: {what}")

    def evidence(self, filing: Made, watcher: Watcher, *, survey_a_failure: bool) -> Evidence:
        examination = self.examine(filing, watcher, False)
        wanted = survey_a_failure or not self._given or (examination.margin_db or 0) >= self.keep_db
        survey = self.survey(filing, watcher) if self.survey and wanted else None
        found = Evidence(examination, survey)
        self._given = self._given or found
        return found

    def filing(self, files: Mapping[str, bytes]) -> Made:
        return Made.as_folder(self.folder, files)

    def judge(
        self, value: float, filing: Made, evidence: Evidence, shifts_db: Shifts
    ) -> tuple[Trial, list[Standing]]:
        standings = self.standings(evidence)
        self.made.append(trial := trial_of(value, standings, self.keep_db, shifts_db))
        if trial.outcome == "pass":
            self._passed[trial] = Passed(filing, evidence, shifts_db)
        return trial, standings

    def confirmed(self, trial: Trial, *, challenge: bool) -> Passed:
        """The same bytes again, now with the challenge. Checkpoints spare the runs themselves."""
        filing, evidence, shifts_db = self._passed[trial]
        if challenge:
            examination = self.examine(filing, self.watcher("Confirming"), True)
            evidence = Evidence(examination, evidence.survey)
        again = trial_of(trial.value, self.standings(evidence), self.keep_db, shifts_db)
        if again != trial or (self.survey and not evidence.survey):
            raise AssertionError("a second examination of the same filing differs from the first")
        return Passed(filing, evidence, shifts_db)
