"""Every kind of stored record: how it is read back, and what renders it."""

import json
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match
from pydantic import TypeAdapter, ValidationError

from conformance_cases.comparison.record import Comparison
from conformance_cases.judging.record import ConformanceRecord
from reference_engine.basics.errors import InputError
from reference_engine.companions import methods
from reference_engine.generation.verdict import MaskVerification, TableCheck
from reports import aggregate, examination, sharing, solution, survey
from reports.masks import verification
from reports.part_e import comparison, conformance
from reports.validation import findings
from schemas import json_schema
from schemas.aggregate import Aggregate
from schemas.results import Coordination, Examination, Plan, RunResult
from schemas.solution import Solution
from schemas.survey import Survey
from validator.basics.text import printable, read_text
from validator.result import ValidationResult

FORMAT = 1
FILE_NAMES = (
    "results",
    "survey",
    "aggregate",
    "solve",
    "conformance",
    "comparison",
    "sharing",
    "verification",
)

Json = dict[str, Any]
T = TypeVar("T")
AnyRecord = (
    Examination
    | Coordination
    | Survey
    | Aggregate
    | Solution
    | Plan
    | ValidationResult
    | ConformanceRecord
    | Comparison
    | MaskVerification
    | methods.Result
)


class Kind(NamedTuple):
    model: Any  # a class, or a union of them
    parse: Callable[[Json], AnyRecord]  # raises ValueError for a damaged record
    text: Callable[[Any], str]
    html: Callable[[Any], str]
    passed: Callable[[Any], bool]  # whether the command that made it ended with status 0


class Stored(NamedTuple):
    path: Path
    content: Json
    kind: Kind
    record: AnyRecord


def read(path: Path) -> Stored:
    """Read a record, or the one record of an output folder."""
    if path.is_dir():
        inside = [file for name in FILE_NAMES if (file := path / f"{name}.json").is_file()]
        if len(inside) != 1:
            raise InputError(f"{path}: holds {len(inside) or 'no'} records. Name the JSON file.")
        path = inside[0]
    content = _content(path)
    kind = KINDS[content["kind"]]
    try:
        return Stored(path, content, kind, kind.parse(content))
    except ValidationError as error:
        first = error.errors()[0]
        raise damaged(path, f"{_place(first['loc'])}: {first['msg']}") from None
    except ValueError as error:
        raise damaged(path, str(error)) from None


def summary(record: AnyRecord) -> str:
    """What the command that makes this record prints."""
    kind = next(kind for kind in KINDS.values() if isinstance(record, kind.model))
    return "\n".join(map(printable, kind.text(record).split("\n")))


def damaged(path: Path, why: str) -> InputError:
    return InputError(
        f"{path}: is damaged or was edited ({printable(why[:300])}). Use the file as epfd wrote it."
    )


def _content(path: Path) -> Json:
    text = read_text(path).text
    try:
        content = json.loads(text, parse_constant=_not_finite)
        json.dumps(content, ensure_ascii=False, allow_nan=False).encode()  # 1e999, half a character
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: is not valid JSON ({error}). Name a whole record, such as results.json."
        ) from None
    if not isinstance(content, dict) or not {"format", "kind"} <= content.keys():
        raise InputError(f"{path}: has no format and kind. Name a record that epfd wrote.")
    if type(version := content["format"]) is not int or version < 1:
        raise damaged(path, "its format is not a number from 1")
    if version > FORMAT:
        raise InputError(
            f"{path}: has format {version}, and this version reads format {FORMAT}. "
            "Install a later epfd-harness."
        )
    if str(content["kind"]) not in KINDS:
        raise InputError(
            f"{path}: is of the kind '{printable(str(content['kind'])[:40])}'. This version reads: "
            f"{', '.join(KINDS)}."
        )
    return content


def _not_finite(word: str) -> None:
    raise ValueError(f"{word} is not a number")


def _place(path: Any) -> str:
    return ".".join(map(str, path)) or "the record"


def _typed(cls: type[T], content: object) -> T:
    return TypeAdapter(cls).validate_python(content)


def _checked(content: Json) -> Json:
    """For records that no pydantic model describes whole."""
    schema = Draft202012Validator(json_schema(content["kind"]))
    if error := best_match(schema.iter_errors(content)):
        raise ValueError(f"{_place(error.absolute_path)}: {error.message}")
    return content


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)


def _run_faults(run: RunResult) -> Iterator[str]:
    if not run.points:
        yield "has no limit"
    if (run.verdict == "fail") != ((run.margin_db or 0) < 0):
        yield "has a verdict that does not follow from its margin"
    if run.verdict == "pass" and any(point.verdict == "fail" for point in run.points):
        yield "passes although one of its points fails"
    curve = [(point.level_db, point.percent) for point in run.points]
    if not all(abs(level) < 1e5 and 0 <= percent <= 100 for level, percent in (*curve, *run.cdf)):
        yield "has a level or a percentage that is out of range"
    if any(abs(angle_deg) > 360 for _, angle_deg in run.geometry):
        yield "has a geometry that is out of range"


def _result(content: Json) -> Examination | Coordination:
    """A record whose summary contradicts its runs would be shown with a wrong verdict."""
    model = Examination if content["kind"] == "examination" else Coordination
    record = model.model_validate(content)
    for number, run in enumerate(record.runs, start=1):
        for fault in _run_faults(run):
            raise ValueError(f"run {number} {fault}")
    passed = all(run.verdict == "pass" for run in record.runs)
    _require(record.passed == passed, "its verdict does not follow from its runs")
    whole = not record.caveats and all(run.standard for run in record.runs)
    whole = whole and all(entry.status != "not-examined" for entry in record.ledger)
    cited = {index for entry in record.ledger for index in entry.runs}
    _require(cited <= {*range(len(record.runs))}, "its ledger names a run that it does not have")
    if isinstance(record, Examination):
        _require(bool(record.runs), "it has no runs")
        whole = whole and not record.not_examined
    else:
        _require(record.coordination_required != passed, "its answer does not follow from its runs")
        named = sorted(index for station in record.stations for index in station.runs)
        _require(named == [*range(len(record.runs))], "its stations do not match its runs")
    _require(whole or not record.standard, "it is called standard, but is partial or overridden")
    return record


def _solution(content: Json) -> Solution:
    record = Solution.model_validate(content)
    if record.examination:
        _result(content["examination"])
    if record.survey:
        survey.parse(content["survey"])
    solution.check(record)
    return record


def _validation(content: Json) -> ValidationResult:
    result = _typed(ValidationResult, _checked(content))
    follows = result.passed == (content["verdict"] == "pass")
    _require(follows, "its verdict does not follow from its findings")
    return result


def _sharing(content: Json) -> methods.Result:
    return _typed(methods.METHODS[_checked(content)["method"]].result, content)


def _verification(content: Json) -> MaskVerification:
    plain = ("name", "mask_id", "form", "bandwidth_khz", "tolerance_db", "step_deg", "points")
    excess_db = np.array(_checked(content)["excess_map_db"], dtype=float)
    result = MaskVerification(
        **{key: content[key] for key in plain},
        tables=tuple(_typed(TableCheck, table) for table in content["tables"]),
        excess_map_db=np.where(np.isnan(excess_db), -np.inf, excess_db),
        notes=tuple(content["notes"]),
    )
    _require(result.verdict == content["verdict"], "its verdict does not follow from its tables")
    return result


_RESULT = Kind(
    Examination | Coordination, _result, examination.text, examination.html, lambda one: one.passed
)

KINDS: Mapping[str, Kind] = {
    "examination": _RESULT,
    "coordination": _RESULT,
    "survey": Kind(Survey, survey.parse, survey.text, survey.html, lambda one: one.passed),
    "aggregate": Kind(
        Aggregate, aggregate.parse, aggregate.text, aggregate.html, lambda one: one.passed
    ),
    "solution": Kind(Solution, _solution, solution.text, solution.html, lambda one: one.passed),
    "plan": Kind(
        Plan, Plan.model_validate, examination.plan_text, examination.plan_html, lambda _: True
    ),
    "validation": Kind(
        ValidationResult, _validation, findings.text, findings.html, lambda one: one.passed
    ),
    "conformance": Kind(
        ConformanceRecord,
        ConformanceRecord.model_validate,
        conformance.text,
        conformance.html,
        lambda one: one.passed,
    ),
    "comparison": Kind(
        Comparison,
        Comparison.model_validate,
        comparison.text,
        comparison.html,
        lambda one: one.agrees,
    ),
    "sharing": Kind(
        methods.Result, _sharing, sharing.text, sharing.html, lambda one: one.verdict != "fail"
    ),
    "mask-verification": Kind(
        MaskVerification,
        _verification,
        verification.as_text,
        verification.as_html,
        lambda one: one.verdict == "pass",
    ),
}
