"""What a record says as a whole, in words that the text and the page share."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from reports.common.wording import counted, decibels, duration, number, numbered
from schemas.results import (
    Coordination,
    Examination,
    LedgerEntry,
    Plan,
    RunName,
    RunResult,
    StationResult,
    Trigger,
    Verdict,
)

Result = Examination | Coordination
Tone = Literal["pass", "fail", "warn"]

DIRECTIONS = {"down": "downlink", "up": "uplink", "is": "inter-satellite"}

# By the code of a run's warning, gravest first: a word for a table, and a heading.
WARNINGS = {
    "silent": ("silent", "Nothing transmitted"),
    "unselected": ("unselected", "No satellite was ever selected"),
    "no-geometry": ("no worst case", "No worst case was found"),
    "exceeded-elsewhere": ("elsewhere", "The limit is exceeded at another geometry"),
    "suspect-elsewhere": ("elsewhere?", "The limit may be exceeded at another geometry"),
    "curve-crossed": ("curve", "The limit curve is crossed"),
    "worst-case-missed": ("E2", "The worst case was not met"),
    "back-lobe": ("back lobe", "A back lobe decides the failure"),
    "mask-hot": ("hot mask", "The mask is hot where the system says that it does not operate"),
    "tie": ("tie", "A limit is reached exactly"),
    "provisional": ("provisional", "The limit is provisional"),
}
REASONS = {"selected": "selected", "gain-set": "in the gain set", "in-sight": "in sight", None: ""}
STANDINGS: dict[str, tuple[str, Tone]] = {
    "not-examined": ("not examined", "warn"),
    "not-applicable": ("not applicable", "pass"),
    "examined": ("examined", "pass"),
}


class Mark(NamedTuple):
    words: str
    tone: Tone


class Row(NamedTuple):
    """A run as it is listed. Its number is its place in the record, from 1."""

    number: int
    run: RunResult
    case: str
    mark: Mark
    warnings: dict[str, list[str]]  # the messages, by code

    @property
    def flags(self) -> str:
        return ", ".join(word for code, (word, _) in WARNINGS.items() if code in self.warnings)

    @property
    def margin_db(self) -> float | None:
        """None for a silent run, whose hundreds of dB would mean nothing."""
        return None if "silent" in self.warnings else self.run.margin_db

    @property
    def label(self) -> str:
        return label(self.run, self.case)


class Alert(NamedTuple):
    """One kind of warning, over all runs."""

    heading: str
    numbers: list[int]
    messages: dict[str, list[int]]  # the runs that have each


def title(record: Result | Plan) -> str:
    if isinstance(record, Coordination):
        numbers = "Nos." if " " in record.provision else "No."
        return f"Coordination under {numbers} {record.provision}: {record.name}"
    what = "Runs planned for" if isinstance(record, Plan) else "Examination of"
    return f"{what} {record.name} (notice {record.notice_id})"


def antenna(run: RunName) -> str:
    if run.dish_m is not None:
        return f"{number(run.dish_m)} m"
    return f"{number(run.beamwidth_deg or 0)}°"


def label(run: RunName, case: str = "") -> str:
    table = run.table if run.table.startswith("Appendix") else f"Table {run.table}"
    parts = (
        DIRECTIONS[run.direction],
        f"{table} ({run.service})",
        f"{number(run.frequency_mhz)} MHz",
        f"{antenna(run)} {'beam' if run.dish_m is None else 'dish'}",
        f"{number(run.bandwidth_khz)} kHz",
        case,
    )
    return ", ".join(filter(None, parts))


def cases(runs: Sequence[RunName]) -> list[str]:
    """For each run, what else it takes to tell it from the others."""
    notices, scenarios = {run.notice_id for run in runs}, {run.scenario for run in runs}
    told = [
        [f"notice {run.notice_id}"] * (len(notices) > 1)
        + [f"configuration {run.configuration}"] * (run.configuration is not None)
        + [run.scenario] * (len(scenarios) > 1)
        for run in runs
    ]
    names = [(label(run), *parts) for run, parts in zip(runs, told, strict=True)]
    counts = Counter(names)
    return [
        ", ".join(filter(None, parts + [numbered("mask", run.mask_ids)] * (counts[name] > 1)))
        for run, parts, name in zip(runs, told, names, strict=True)
    ]


def rows(record: Result) -> list[Row]:
    """Worst first: failures, then runs that test nothing, then by margin."""
    coordination, listed = isinstance(record, Coordination), []
    told = cases(record.runs)
    if isinstance(record, Coordination):
        for station in record.stations:
            for index in station.runs:
                told[index] = ", ".join(filter(None, [station.name, told[index]]))
    for index, run in enumerate(record.runs):
        warnings: dict[str, list[str]] = {}
        for warning in run.warnings:
            # A coordination check says once, for all its runs, how its figures are attested.
            if not (coordination and warning.code == "provisional"):
                warnings.setdefault(warning.code, []).append(warning.message)
        result = mark(run, run.verdict, coordination)
        listed.append(Row(index + 1, run, told[index], result, warnings))
    return sorted(
        listed,
        key=lambda row: (
            row.run.verdict == "pass",
            "silent" not in row.warnings,
            row.run.margin_db is None,
            row.run.margin_db or 0,
        ),
    )


def mark(run: RunResult, verdict: Verdict, coordination: bool) -> Mark:
    """The word for a run, or for one of its points."""
    if verdict == "fail":
        return Mark("REACHED", "warn") if coordination else Mark("FAIL", "fail")
    if any(warning.code in ("silent", "unselected") for warning in run.warnings):
        return Mark("UNTESTED", "warn")
    words = "below" if coordination else "pass" if run.standard else "within"
    return Mark(words, "pass" if run.standard else "warn")


def alerts(listed: Sequence[Row]) -> Iterator[Alert]:
    for code, (_, heading) in WARNINGS.items():
        messages: dict[str, list[int]] = {}
        for row in listed:
            for message in row.warnings.get(code, ()):
                messages.setdefault(message, []).append(row.number)
        if messages:
            yield Alert(heading, [row.number for row in listed if code in row.warnings], messages)


def headline(record: Result) -> Mark:
    """Only a standard result is worded as a finding."""
    if not record.standard:
        if isinstance(record, Coordination):
            return Mark("NOT STANDARD: no finding on coordination", "warn")
        return Mark("NOT STANDARD: no finding of compliance", "warn" if record.passed else "fail")
    if isinstance(record, Coordination):
        if record.coordination_required:
            return Mark("COORDINATION IS REQUIRED", "warn")
        return Mark("COORDINATION IS NOT REQUIRED", "pass")
    if not record.passed:
        return Mark("FAIL", "fail")
    if any(run.warnings for run in record.runs):
        return Mark("PASS, WITH WARNINGS", "warn")
    return Mark("PASS", "pass")


def statements(record: Result, listed: Sequence[Row]) -> Iterator[str]:
    """The outcome, and the worst margin with the run that sets it."""
    failed = sum(run.verdict == "fail" for run in record.runs)
    count, made = len(record.runs), " made" * (not record.standard)
    every = {1: "the only run", 2: "both runs"}.get(count, f"all {count} runs") + made
    some = every if failed == count else f"{failed} of the {count} runs{made}"
    if isinstance(record, Coordination):
        if not record.runs and not record.standard:
            yield "No run was made."
        elif not record.runs:
            yield (
                "No run was needed: no station both meets the conditions of Appendix 5 and shares "
                "a band with a non-GSO system."
            )
        elif failed:
            yield f"The epfd reaches the threshold in {some}. That breaks no limit."
        else:
            yield f"The epfd stays below the threshold in {every}."
    elif failed:
        yield f"A limit is exceeded in {some}."
    elif record.standard:
        yield f"The limits of Article 22 are met in {every}, under S.1503-{record.edition}."
    else:
        yield f"No limit was exceeded in the {counted(count, 'run')} made."
    if worst := next((row for row in listed if row.margin_db is not None), None):
        margin = decibels(worst.margin_db, "+.1f")
        yield f"Worst margin: {margin} dB, in run {worst.number} ({worst.label})."
        yield from worst.run.notes


def ledger_tally(record: Result) -> str:
    counts: Counter[str] = Counter(entry.status for entry in record.ledger)
    return ", ".join(f"{counts[status]} {words}" for status, (words, _) in STANDINGS.items())


def run_numbers(entry: LedgerEntry) -> list[int]:
    return [index + 1 for index in entry.runs]


def tally(record: Result) -> str:
    """The findings of validation. An error can only be here under a waiver."""
    counts: Counter[str] = Counter()
    for finding in record.findings:
        counts[finding.severity.replace("error", "waived error")] += finding.count
    return ", ".join(counted(count, word) for word, count in counts.items())


def reduction(run: RunResult, coordination: bool) -> str:
    """What a failing run asks of its masks."""
    needed_db = -(run.margin_db or 0)
    masks = numbered("mask", run.mask_ids)
    aim = "stay below the threshold" if coordination else "pass"
    said = f"To {aim}, {masks} must be {needed_db:.1f} dB lower throughout"
    curve_db = max((crossing.excess_db for crossing in run.crossings), default=0)
    return said + f"; {curve_db:.1f} dB to clear the whole curve" * (curve_db > needed_db) + "."


def station_outcome(record: Coordination, station: StationResult) -> Mark:
    if station.coordinate_with:
        notices = numbered("notice", station.coordinate_with)
        verb = "must coordinate with" if record.standard else "threshold reached by"
        return Mark(f"{verb} {notices}", "warn")
    if station.unmet:
        return Mark(
            f"not covered: {'; '.join(station.unmet)}", "pass" if record.standard else "warn"
        )
    if not station.runs:
        if not record.standard:
            return Mark("no run was made", "warn")
        return Mark("no non-GSO system shares its band", "pass")
    return Mark("threshold not reached", "pass" if record.standard else "warn")


def plan_statement(plan: Plan) -> str:
    said = f"{counted(len(plan.runs), 'run')} under S.1503-{plan.edition}"
    if plan.estimated_s is None:
        return f"{said}."
    return f"{said}: about {duration(plan.estimated_s)} on {counted(plan.jobs, 'thread')}."


def threshold(trigger: Trigger) -> str:
    return (
        f"{number(trigger.low_orbit_epfd_db)} in {number(trigger.bandwidth_khz)} kHz; "
        f"{number(trigger.high_orbit_epfd_db)} above {number(trigger.low_orbit_km)} km"
    )
