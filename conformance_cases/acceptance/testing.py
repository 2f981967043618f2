"""A folder of results of the acceptance pack, to a conformance record."""

import contextlib
import dataclasses
import functools
import itertools
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from conformance_cases.acceptance import judging
from conformance_cases.acceptance.examiner import Examiner
from conformance_cases.acceptance.judging import LABELS_DB, Judge, NotGiven
from conformance_cases.acceptance.pack import DESIGNS, Filing, pack, pack_digest
from conformance_cases.acceptance.results import Written, folder_of, read_written, seed_shown
from conformance_cases.derivation import Derivation
from conformance_cases.judging.record import (
    Clue,
    ConformanceRecord,
    Difference,
    Identity,
    Outcome,
    Scope,
    Status,
    printable,
)
from conformance_cases.protocol.operations import ASPECTS
from conformance_cases.running.selection import matching, read_known_failures
from conformance_cases.suite.cases import EDITIONS
from reference_engine.basics.errors import InputError
from reference_engine.examination.readings import CHOICES, DEFAULT_READINGS
from reference_engine.running.execution import Runner, Threads

_TOLERANCES = {
    "refusal": "There must be no result.",
    "run_list": "Each run must be there once, with its dish and under no other table, at its "
    "frequency to 1 kHz or to single precision.",
    "geometry": f"The score must be within {judging.SCORE_DB} dB of the best. Except in the "
    f"uplink, a satellite must then pass within {judging.PASSAGE_DB} dB of that entry (D3, E2).",
    "timing": "The count is exact, and the step is right to single precision. A coarse step is "
    "at most N_coarse fine ones (D4.7).",
    "distribution": f"Levels may be out by {judging.LEVEL_DB} dB, and each percentage by "
    f"{judging.SPARE_SAMPLES} samples and {judging.SPARE_SHARE:.1%} of itself, or by more outside "
    f"the main lobe, up to {judging.COARSE_DB:g} dB, if the file declares coarse steps.",
    "decision": f"Either verdict passes if {judging.LEVEL_DB} dB would change it.",
}
_UNSTATED_EDITION = 3  # as for epfd examine
_DERIVED = "Computed by conformance_cases.derivation, which shares no code with the engine."
_SIMULATED = "The reference engine, at the program's own geometry and timing."
# The readings that can alter each aspect.
_READINGS = {
    "geometry": ("f672", "boresight", "gain_set"),
    "timing": ("run_period", "long_run_tracks"),
    "distribution": ("gain_set", "artificial_precession", "run_period"),
    "decision": ("limit", "gain_set"),
}


@dataclass(frozen=True)
class PackSelection:
    """An empty field leaves nothing out. A pattern fits a filing's name or the id of a case."""

    aspects: Sequence[str] = ()
    patterns: Sequence[str] = ()
    editions: Sequence[int] = ()
    readings: Mapping[str, str] = field(default_factory=dict)
    seed: int | None = None

    def __post_init__(self) -> None:
        for aspect in self.aspects:
            if aspect not in ASPECTS:
                raise InputError(f"the pack has no aspect '{aspect}'. Use {', '.join(ASPECTS)}.")

    def cases(self, filings: Sequence[Filing], editions: Sequence[int]) -> dict[Filing, list[str]]:
        """The aspects to judge of each filing."""
        every = {filing: _aspects(filing) for filing in filings}
        names = [name for one, own in every.items() for name in (one.name, *_ids(one, own))]
        wanted = {name for one in self.patterns for name in matching(one, names, "the pack")}
        chosen = {
            filing: [
                aspect
                for aspect, case in zip(own, _ids(filing, own), strict=True)
                if (not self.aspects or aspect in self.aspects)
                and (not self.patterns or wanted & {filing.name, case})
            ]
            for filing, own in every.items()
            if {*filing.design.editions} & {*editions}
        }
        if not any(chosen.values()):
            raise InputError("no filing is left under these editions. Widen the selection.")
        return {filing: own for filing, own in chosen.items() if own}


def _aspects(filing: Filing) -> list[str]:
    valid = Examiner(Derivation()).accepts(filing)
    return [aspect for aspect in ASPECTS if (aspect != "refusal") == valid]


def _ids(filing: Filing, aspects: Sequence[str]) -> list[str]:
    return [f"{aspect}.{filing.name}" for aspect in aspects]


def judge_results(
    folder: Path,
    selection: PackSelection,
    known_failures: Path | None,
    harness_version: str,
    on_progress: Callable[[int, int], None] | None = None,
) -> ConformanceRecord:
    if not folder.is_dir():
        raise InputError(
            f"{folder}: is not a folder. Name the one that holds a folder for each filing."
        )
    written = {
        design.name: read_written(folder_of(folder, number, design.name))
        for number, design in enumerate(DESIGNS, start=1)
    }
    if not any(written.values()):
        raise InputError(
            f"{folder}: holds no result of the pack. Put those of each filing in a folder with its "
            f"name, such as {folder / DESIGNS[0].name}. 'epfd cases --filings DIR' writes the pack."
        )
    filings = pack(seed_shown(folder, written) if selection.seed is None else selection.seed)
    stated = {run.stored.edition for one in written.values() for run in one.runs}
    declared = {one or _UNSTATED_EDITION for one in stated} & {*EDITIONS}
    editions = sorted({*selection.editions} or declared or {_UNSTATED_EDITION})
    chosen = selection.cases(filings, editions)
    every_id = [case for filing in filings for case in _ids(filing, _aspects(filing))]
    known = read_known_failures(known_failures, every_id) if known_failures else {}
    examined = [bool(written[one.name].runs) for one, own in chosen.items() if own != ["refusal"]]
    outcomes: dict[str, Outcome] = {}
    explained: dict[tuple[str, str], list[str]] = defaultdict(list)

    def judge(trial: _Trial, aspect: str) -> None:
        (case,) = _ids(trial.filing, [aspect])
        outcome = trial.outcome(aspect, case, all(examined) and bool(examined))
        if outcome.status == "failed" and (reading := trial.explaining(aspect)):
            explained[aspect, reading].append(case)
            outcome = outcome.model_copy(update={"message": f"It is right under {reading}."})
        outcomes[case] = outcome.model_copy(update={"known_failure": known.get(case)})

    with Threads() as workers:
        trials = {
            one: _Trial(one, written[one.name], editions, selection.readings, Runner(workers))
            for one in chosen
        }
        # A program labels all its bins in one way, taken to be the one that fits most runs.
        # So the distributions are judged last, though their simulations are made with the rest.
        fitting: Counter[str] = Counter()
        for done, (filing, aspects) in enumerate(chosen.items(), start=1):
            for aspect in aspects:
                if aspect == "distribution":
                    fitting.update(trials[filing].fitting_labels())
                else:
                    judge(trials[filing], aspect)
            if on_progress:
                on_progress(done, len(chosen))
        for filing, aspects in chosen.items():
            if "distribution" in aspects:
                trials[filing].label_by(max(LABELS_DB, key=lambda labels: fitting[labels]))
                judge(trials[filing], "distribution")
    scope = Scope(
        complete=not selection.patterns
        and (not selection.aspects or {*selection.aspects} == {*ASPECTS}),
        editions=tuple(editions),
        ops=tuple(selection.aspects),
        ids=tuple(selection.patterns),
        readings=dict(selection.readings),
        random=0,
        seed=filings[0].seed,
        pack=True,
    )
    program = Identity(
        name=printable(folder.resolve().name, 100),
        version="(results of the acceptance pack)",
        ops=tuple(ASPECTS),
        editions=tuple(one for one in EDITIONS if one in stated),
        source=printable(str(folder), 1000),
    )
    clues = [
        Clue(
            kind="reading",
            op=aspect,
            field=reading,
            cases=tuple(cases),
            text=f"{reading} would explain it",
        )
        for (aspect, reading), cases in explained.items()
    ]
    return ConformanceRecord.of(
        [outcomes[case] for case in every_id if case in outcomes],
        scope,
        candidate=program,
        suite_digest=pack_digest(filings),
        harness_version=harness_version,
        diagnoses=(),
        clues=clues,
        stderr="",
    )


class _Trial:
    """One filing, and what was written for it."""

    def __init__(
        self,
        filing: Filing,
        written: Written,
        editions: Sequence[int],
        readings: Mapping[str, str],
        runner: Runner,
    ) -> None:
        self.filing, self.written, self.readings = filing, written, readings
        self._allowed = [one for one in filing.design.editions if one in editions]
        self._stated = {run.stored.edition for run in written.runs} - {None}
        self.edition = next((one for one in self._allowed if one in self._stated), self._allowed[0])
        self._judge = functools.cache(
            lambda *other: Judge(filing, self.edition, {**readings, **dict(other)}, runner)
        )

    def fitting_labels(self) -> Iterator[str]:
        """For each run whose file does not say, every way of labelling under which it is right."""
        if all(len(one.labels) == 1 for one in self.written.runs) or self._mix_up():
            return
        judge = self._judge()
        for run, given in judging.paired(judge.runs, self.written.runs).items():
            for labels in given.labels:
                with contextlib.suppress(NotGiven):
                    found = judge.distribution(run, given._replace(labels=(labels,)))
                    if all(one.within for one in found):
                        yield labels

    def label_by(self, labels: str) -> None:
        runs = tuple(
            one._replace(labels=(labels,)) if labels in one.labels else one
            for one in self.written.runs
        )
        self.written = dataclasses.replace(self.written, runs=runs)

    def outcome(self, aspect: str, case: str, others_examined: bool) -> Outcome:
        started = time.perf_counter()
        status, message, differences = self._judged(aspect, others_examined)
        failed = status == "failed"
        return Outcome(
            id=case,
            op=aspect,
            clause=self.filing.design.clause,
            edition=self.edition,
            readings={
                n: v for n, v in dict(self.readings).items() if n in _READINGS.get(aspect, ())
            },
            purpose=self.filing.design.purpose,
            required=True,
            status=status,
            message=printable(message, 600),
            differences=tuple(differences),
            tolerance=_TOLERANCES[aspect] * failed,
            origin=(_SIMULATED if aspect in ("distribution", "decision") else _DERIVED) * failed,
            seconds=round(time.perf_counter() - started, 4),
            files=tuple(printable(name) for name in self.written.files),
        )

    def _judged(self, aspect: str, others_examined: bool) -> tuple[Status, str, list[Difference]]:
        written = self.written
        if written.problem:
            return "error", written.problem, []
        if aspect == "refusal":
            if written.runs:
                return (
                    "failed",
                    "",
                    [judging.unlike("refusal", "no result", f"{len(written.runs)} runs")],
                )
            if written.refused:
                return "passed", "", []
            if others_examined:
                return (
                    "passed",
                    "Inferred from absence: it has no result, and each valid filing judged has.",
                    [],
                )
            return "unsupported", "There is neither a result nor a refused.txt.", []
        if written.refused and aspect == "run_list":
            return "failed", "", [judging.unlike("refusal", "a result", "a refusal")]
        if not written.runs:
            return "unsupported", "There is no result.", []
        if mix_up := self._mix_up():
            return "error", mix_up, []
        try:
            differences, missing = self._differences(self._judge(), aspect)
        except NotGiven as lacking:
            return "unsupported", f"The file gives no {lacking}.", []
        if not all(one.within for one in differences):
            labels = {name for one in written.runs for name in one.labels} - {"lower edges"}
            said = f"The program's bins are taken to be labelled by their {' or '.join(labels)}."
            return "failed", said * bool(labels and aspect == "distribution"), differences
        if missing:
            return "unsupported", f"There is no result for {missing[0]}.", differences
        return "passed", "", differences

    def _mix_up(self) -> str:
        notices = {run.stored.notice for run in self.written.runs} - {None, self.filing.notice_id}
        if notices:
            return (
                f"The result is of notice {notices.pop()}, not {self.filing.notice_id}. "
                "Check its folder, and give the pack's --seed."
            )
        if other := self._stated - {self.edition}:
            return f"It was examined under edition {other.pop()}. Examine it under {self.edition}."
        return ""

    def _differences(self, judge: Judge, aspect: str) -> tuple[list[Difference], list[str]]:
        """With the runs that the file does not have."""
        if aspect == "run_list":
            return judging.run_list(judge.runs, self.written.runs), []
        pairs = judging.paired(judge.runs, self.written.runs)
        found, lacking = [], None
        for run, given in pairs.items():
            try:
                found += getattr(judge, aspect)(run, given)
            except NotGiven as error:
                lacking = error
        belied = [one.stored.overall for one in pairs.values() if not one.stored.overall_follows]
        if aspect == "decision" and belied and len(pairs) == len(judge.runs):
            found.append(judging.unlike("verdict (overall)", "that of the runs", str(belied[0])))
        if lacking and all(one.within for one in found):
            raise lacking
        return found, [run.key.label for run in judge.runs if run not in pairs]

    def explaining(self, aspect: str) -> str:
        """The fewest other readings under which a failed aspect is right, as options."""
        for other in self._other_readings(aspect):
            try:
                differences, _ = self._differences(self._judge(*other), aspect)
            except NotGiven:
                continue
            if all(one.within for one in differences):
                return " ".join(f"--reading {name}={value}" for name, value in other)
        return ""

    def _other_readings(self, aspect: str) -> Iterator[tuple[tuple[str, str], ...]]:
        own = DEFAULT_READINGS.as_dict() | dict(self.readings)
        directions = {band.direction for band in self.filing.system.bands}
        drifts = any(
            "repeat_s" not in p and p["inclination_deg"] for p in self.filing.system.planes
        )
        idle = set() if "down" in directions else {"gain_set"}
        idle |= set() if "up" in directions else {"f672"}
        idle |= {"boresight"} if directions == {"down"} else set()
        idle |= set() if drifts else {"run_period", "long_run_tracks", "artificial_precession"}
        others = [
            (name, value)
            for name in _READINGS.get(aspect, ())
            for value in CHOICES[name]
            if value != own[name] and name not in idle
        ]
        for count in (1, 2):
            yield from itertools.combinations(others, count)
