"""``epfd solve``."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple, cast, get_args

from epfd._api.examine import examine
from epfd._api.survey import survey as make_survey
from epfd._notebook import shown_as_summary
from epfd._running import orders as options
from epfd._running import session, variations
from epfd._running.arguments import one_number
from epfd._running.orders import OneOrMore
from epfd._running.planning import plan_filing
from epfd._running.systems import (
    AnyFiling,
    is_system,
    label_of,
    listed_sources,
    paths_read,
    sources_of,
)
from epfd._running.trials import Passed, Trials
from epfd._running.variations import OneRule, Power
from reference_engine.basics.errors import InputError, OutputError
from reference_engine.design import solving
from reference_engine.design.standing import Standing, impossible
from reference_engine.running.execution import Progress
from reports import examination as examination_report
from reports import solution as solution_report
from reports import survey as survey_report
from reports.examination.summary import label
from schemas.results import Range
from schemas.solution import Solution, Trial, Vary
from validator.basics.own_files import SOLVED
from validator.basics.text import printable
from validator.building.files import Design, build, read_design
from validator.readers.sources import Made, Sources
from validator.writers.convert import folder_files
from validator.writers.folder import output_folder, publish
from validator.writers.tree import keep_inputs

PathLike = str | os.PathLike[str]

MOST_MARGIN_DB = 100

shown_as_summary(Solution)


class _Found(NamedTuple):
    trial: Trial | None
    given: float
    searched: Range
    resolution: float
    notes: list[str]


class _BeyondReachError(Exception):
    """A run falls short whatever the value is."""


def solve(
    filing: AnyFiling,
    vary: str,
    *,
    out: PathLike | None = None,
    margin_db: float = 0.0,
    survey: bool = False,
    lowest: float | None = None,
    highest: float | None = None,
    resolution: float | None = None,
    every: bool = False,
    notice: int | None = None,
    edition: int = 3,
    readings: OneOrMore[str] | Mapping[str, str] = None,
    limits: PathLike | None = None,
    waive: OneOrMore[str] = None,
    include_suppressed: bool = False,
    direction: OneOrMore[str] = None,
    frequency_mhz: OneOrMore[float] = None,
    table: OneOrMore[str] = None,
    dish_m: OneOrMore[float] = None,
    bandwidth_khz: OneOrMore[float] = None,
    step_s: float | None = None,
    steps: int | None = None,
    challenge: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Solution:
    """Find the least restrictive "power", "exclusion", "elevation" or "max-co-freq" that passes.

    The arguments are the options of ``epfd solve``. The power of any filing can be varied; the
    others need a system with its payloads. The value returned was examined, and is None if none
    passed. With ``out``, that folder gets solve.json, report.html, the reports that confirm the
    value, and the filing that has it. It is a finding of compliance only if it is ``standard``.
    """
    given = listed_sources(filing)
    _keep_inputs(given, limits, out)
    with output_folder(out, "solve.json") as folder, session.checkpoints_in(folder):
        what, keep_db = _what(vary), _margin(one_number("margin_db", margin_db))
        shared: dict[str, Any] = {
            "edition": edition,
            "readings": readings,
            "limits": limits,
            "waive": waive,
            "include_suppressed": include_suppressed,
            "direction": direction,
            "frequency_mhz": frequency_mhz,
            "table": table,
            "dish_m": dish_m,
            "bandwidth_khz": bandwidth_khz,
            "step_s": step_s,
            "steps": steps,
            "jobs": jobs,
            "scheduler": scheduler,
        }
        design = read_design(cast(Any, given[0])) if [*map(is_system, given)] == [True] else None
        rule = _rule(design, what, given, refined=resolution is not None or every)
        trials = Trials(
            lambda one, watch, rivals: examine(one, **shared, challenge=rivals, on_progress=watch),
            (lambda one, watch: make_survey(one, **shared, on_progress=watch)) if survey else None,
            keep_db,
            str(Path(folder or "", SOLVED)),
            on_progress or (lambda _: None),
            rule.reaches if rule else lambda _: False,
        )
        searched = variations.bounds(what, lowest, highest, rule.usual() if rule else (-100, 100))
        step = rule.resolution(resolution) if rule else variations.POWER_STEP_DB
        trials.watcher("Reading the input")
        sources: Sources = build(design).filing if design else sources_of(given)
        limits_file = None if limits is None else Path(limits)
        method = options.method_of(edition, readings)
        read = plan_filing(sources, notice, method, limits_file, waive, include_suppressed).read
        if rule:
            trial, notes = _solve_rule(rule, searched, step, every, trials)
        else:
            files, lacking = (
                (sources.files, []) if isinstance(sources, Made) else folder_files(sources, notice)
            )
            trial, notes = _solve_power(Power(files, read.masks, design), searched, trials)
            notes += lacking if trial else []
        passed = trials.confirmed(trial, challenge=challenge) if trial else None
        notes += [
            f"As given, this run tests nothing, and it was not solved: {label(run)}."
            for run in dict.fromkeys(trials.excused())
        ]
        found = _Found(trial, rule.given if rule else 0.0, searched, step, notes)
        # What could not be read is not in the copy, so its examination cannot know of it.
        unread = [one.reason for one in read.inventory.omissions if one.kind == "file"]
        record = _record(
            what, found, trials, passed, unread, options.origin_of([read], limits_file).inputs
        )
        _write(folder, record, passed)
    return record


def _what(vary: str) -> Vary:
    name = str(vary).strip().lower().replace("_", "-")
    if name not in get_args(Vary):
        raise InputError(f"--vary {printable(str(vary))}: use one of {', '.join(get_args(Vary))}.")
    return cast(Vary, name)


def _margin(margin_db: float) -> float:
    """Margins come in tenths, so one in between needs the next."""
    if not 0 <= margin_db <= MOST_MARGIN_DB:
        raise InputError(f"--margin {margin_db:g}: give dB to keep, from 0 to {MOST_MARGIN_DB}.")
    return math.ceil(10 * margin_db - 1e-9) / 10 + 0.0


def _keep_inputs(given: Sequence[Any], limits: PathLike | None, out: PathLike | None) -> None:
    if out is None:
        return
    paths = [*paths_read(given), *([] if limits is None else [Path(limits)])]
    keep_inputs(paths, Path(out, SOLVED))
    if any(path.resolve() == Path(out).resolve() for path in paths):
        raise OutputError(
            f"{out}: the filing that is written there would be mixed with the input. Choose "
            "another folder."
        )


def _rule(
    design: Design | None, vary: Vary, given: Sequence[Any], *, refined: bool
) -> OneRule | None:
    if vary == "power":
        if refined:
            raise InputError("the power is always found to 0.1 dB. Omit --resolution and --every.")
        return None
    if design is None:
        raise InputError(
            f"--vary {vary} needs the payload, so that the masks can follow the rule, and "
            f"{', '.join(map(label_of, given))} is not one system file. Describe the system (epfd "
            "build --template), or use --vary power, which works on any filing."
        )
    return OneRule.of(design, vary)


def _solve_power(power: Power, searched: Range, trials: Trials) -> tuple[Trial | None, list[str]]:
    def attempt(shifts_db: solving.Shifts) -> tuple[Trial, list[Standing]]:
        moved = ", ".join(f"{db:+.1f}" for db in dict.fromkeys(shifts_db.values()))
        watcher, filing = trials.begin(f"masks by {moved} dB"), trials.filing(power.at(shifts_db))
        evidence = trials.evidence(filing, watcher, survey_a_failure=True)
        return trials.judge(min(shifts_db.values()), filing, evidence, shifts_db)

    filing = trials.filing(power.files)
    evidence = trials.evidence(filing, trials.begin("as given"), survey_a_failure=True)
    standings = trials.standings(evidence)
    live = (one for one in standings if not one.excused or one.falls_short(trials.keep_db))
    groups = power.groups({mask for one in live for mask in one.run.mask_ids})
    given = trials.judge(0.0, filing, evidence, {mask: 0.0 for own in groups for mask in own})
    found = solving.highest_power(groups, trials.keep_db, searched, given, attempt)
    return found, power.notes({one.mask_id: one.shift_db for one in found.masks} if found else {})


def _solve_rule(
    rule: OneRule, searched: Range, step: float, every: bool, trials: Trials
) -> tuple[Trial | None, list[str]]:
    def attempt(value: float) -> Trial:
        watcher = trials.begin(f"{rule.vary} {value:g}")
        try:
            filing = trials.filing(rule.at(value))
        except InputError as error:
            trials.made.append(impossible(value, printable(" ".join(str(error).split()))))
            return trials.made[-1]
        evidence = trials.evidence(filing, watcher, survey_a_failure=False)
        trial, standings = trials.judge(value, filing, evidence, {})
        for one in standings:
            if one.falls_short(trials.keep_db) and not rule.reaches(one.run):
                raise _BeyondReachError(label(one.run))
        return trial

    grid, probes = rule.grid(searched, step)
    try:
        made = {rule.given: attempt(rule.given)}
        first = grid if every else probes
        found = solving.least_restrictive(grid, first, trials.keep_db, made, attempt)
    except _BeyondReachError as run:
        said = (
            f"The search stopped, since this rule has no bearing on a run that falls short: {run}."
        )
        return None, [said, *rule.notes(None)]
    return found, rule.notes(found.value if found else None)


def _record(
    vary: Vary, found: _Found, trials: Trials, passed: Passed | None, unread: list[str], inputs: Any
) -> Solution:
    trial, evidence = found.trial, passed.evidence if passed else trials.given
    examination, survey = evidence.examination, evidence.survey
    caveats = dict.fromkeys([*unread, *examination.caveats, *(survey.caveats if survey else ())])
    return Solution(
        format=1,
        kind="solution",
        vary=vary,
        value=trial.value if trial else None,
        margin_db=trial.margin_db if trial else None,
        verdict="pass" if trial else "fail",
        standard=not caveats and examination.standard,
        caveats=tuple(caveats),
        notes=tuple(found.notes),
        name=examination.name,
        notice_id=examination.notice_id,
        given=found.given,
        keep_db=trials.keep_db,
        searched=found.searched,
        resolution=found.resolution,
        masks=trial.masks if trial else (),
        binding=trial.binding if trial else None,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        inputs=inputs,
        trials=tuple(trials.made),
        examination=examination if passed else None,
        survey=survey if passed else None,
    )


def _write(folder: Path | None, record: Solution, passed: Passed | None) -> None:
    if folder is None:
        return
    files = {
        "solve.json": record.model_dump_json() + "\n",
        "report.html": solution_report.html(record),
    }
    if record.examination:
        files["examination.html"] = examination_report.html(record.examination)
    if record.survey:
        files["survey.html"] = survey_report.html(record.survey)
    publish(folder, files, passed.filing.files if passed else None)
