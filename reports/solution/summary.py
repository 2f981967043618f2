"""What a solution says, in words that the text and the page share."""

from collections.abc import Iterator
from typing import NamedTuple

from reports.common.wording import counted, decibels, number, numbered
from reports.examination import summary as examination
from reports.examination.summary import Mark
from schemas.solution import Outcome, Solution, Trial, Vary


class Quantity(NamedTuple):
    name: str
    unit: str
    axis: str


QUANTITIES: dict[Vary, Quantity] = {
    "power": Quantity("power", " dB", "Shift of the mask, dB"),
    "exclusion": Quantity("exclusion angle", "°", "Exclusion angle, degrees"),
    "elevation": Quantity("minimum elevation", "°", "Minimum elevation, degrees"),
    "max-co-freq": Quantity("MAX_CO_FREQ", "", "MAX_CO_FREQ"),
}
MARKS: dict[Outcome, Mark] = {
    "pass": Mark("pass", "pass"),
    "short": Mark("short", "warn"),
    "fail": Mark("FAIL", "fail"),
    "in-doubt": Mark("IN DOUBT", "warn"),
    "impossible": Mark("impossible", "warn"),
}


class Row(NamedTuple):
    number: int  # in the order in which the trials were made
    trial: Trial
    value: str
    mark: Mark
    remark: str  # the run that binds, or why there is none to believe
    chosen: bool


def title(record: Solution) -> str:
    what = QUANTITIES[record.vary].name
    return f"Search for the {what} of {record.name} (notice {record.notice_id})"


def value(record: Solution, figure: float) -> str:
    said = decibels(figure, "+.1f") if record.vary == "power" else number(figure)
    return said + QUANTITIES[record.vary].unit


def shifts(trial: Trial) -> str:
    masks: dict[float, list[int]] = {}
    for one in trial.masks:
        masks.setdefault(one.shift_db, []).append(one.mask_id)
    return "; ".join(
        f"{numbered('mask', ids)} by {db:+.1f} dB" for db, ids in sorted(masks.items())
    )


def chosen(record: Solution) -> Trial | None:
    ours = ("pass", record.value, record.masks)
    return next((one for one in record.trials if (one.outcome, one.value, one.masks) == ours), None)


def binding(trial: Trial) -> str:
    said = examination.label(trial.binding) if trial.binding else ""
    return said + ", in the survey" * trial.surveyed


def rows(record: Solution) -> list[Row]:
    """By value. Trials of the power have one for each mask, and stay in their order."""
    listed = [
        Row(
            place,
            trial,
            shifts(trial) or value(record, trial.value),
            Mark("within", "warn")
            if trial.outcome == "pass" and not record.standard
            else MARKS[trial.outcome],
            trial.reason or binding(trial),
            trial is chosen(record),
        )
        for place, trial in enumerate(record.trials, 1)
    ]
    return listed if record.vary == "power" else sorted(listed, key=lambda row: row.trial.value)


def headline(record: Solution) -> Mark:
    """Only a standard result is worded as a finding."""
    if not record.passed:
        return Mark("FAIL: no value that was tried passes", "fail")
    if not record.standard:
        return Mark("NOT STANDARD: no finding of compliance", "warn")
    if not record.passed_strictly:
        return Mark("SOLVED, WITH WARNINGS", "warn")
    return Mark("SOLVED", "pass")


def statements(record: Solution) -> Iterator[str]:
    quantity, trial = QUANTITIES[record.vary], chosen(record)
    keeping = f", keeping {record.keep_db:.1f} dB" * (record.keep_db > 0)
    span = " to ".join(value(record, end) for end in record.searched)
    if trial is None:
        yield f"None of {counted(len(record.trials), 'trial')} from {span} passes{keeping}."
        yield from _nearest_miss(record)
        return
    outcome = "The limits of Article 22 are met" if record.standard else "No limit is exceeded"
    outcome += " in the examination and in the survey" * (record.survey is not None)
    if record.vary == "power":
        yield f"{outcome}{keeping}, once shifted: {shifts(trial)}."
    else:
        yield (
            f"{outcome}{keeping}, with the {quantity.name} at {value(record, trial.value)}. "
            f"It was given as {value(record, record.given)}."
        )
    margin = decibels(trial.margin_db, "+.1f")
    yield f"The margin is {margin} dB. The run that binds: {binding(trial)}."
    if record.vary != "power":
        yield from _next_value(record, trial, span)
    elif any(one.shift_db == record.searched[1] for one in trial.masks):
        yield f"No mask was tried above {value(record, record.searched[1])}."
    advice = " Solve with --survey." * (record.survey is None)
    runs = record.examination.runs if record.examination else ()
    if any(warning.code.endswith("-elsewhere") for run in runs for warning in run.warnings):
        yield "That holds at the geometry of S.1503, but may not at others." + advice


def _next_value(record: Solution, trial: Trial, span: str) -> Iterator[str]:
    laxer = 1 if record.vary == "max-co-freq" else -1
    low, high = record.searched
    beyond = [
        one
        for one in record.trials
        if laxer * (one.value - trial.value) > 0 and low <= one.value <= high
    ]
    if not beyond:
        yield f"That is the end of the range searched, {span}."
        return
    nearest = min(beyond, key=lambda one: abs(one.value - trial.value))
    why = nearest.reason or (
        f"The margin there is {decibels(nearest.margin_db, '+.1f')} dB: {binding(nearest)}."
    )
    yield f"The next value, {value(record, nearest.value)}, does not pass. {why}"
    farthest = max(abs(one.value - trial.value) for one in beyond)
    if len(beyond) < round(farthest / record.resolution):
        yield "Some less restrictive values were not tried, and one may pass: --every tries each."


def _nearest_miss(record: Solution) -> Iterator[str]:
    missed = [one for one in record.trials if one.outcome in ("fail", "short")]
    if best := max(missed, key=lambda one: one.margin_db or 0, default=None):
        yield (
            f"The best margin is {decibels(best.margin_db, '+.1f')} dB, at "
            f"{shifts(best) or value(record, best.value)}. The run that binds: {binding(best)}."
        )
    if doubted := [one for one in record.trials if one.outcome == "in-doubt"]:
        yield f"A trial that is in doubt is no pass. {doubted[-1].reason}"
