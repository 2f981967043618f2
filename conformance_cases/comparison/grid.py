"""Conformance records, case by case."""

from collections import Counter
from collections.abc import Sequence

from pydantic import ValidationError

from conformance_cases.comparison.record import Comparison, GridColumn, GridRow
from conformance_cases.judging.record import ConformanceRecord, Outcome, Status
from conformance_cases.suite.releases import fingerprints
from reference_engine.basics.errors import InputError
from reference_engine.examination.readings import DEFAULT_READINGS
from validator.results.facts import Json
from validator.results.files import refusal


def compare_records(
    records: Sequence[ConformanceRecord], sources: tuple[str, ...], common_only: bool = False
) -> Comparison:
    """Records agree if each case has one status in all of them, even if that is a failure."""
    revised, varied = _revised(records, sources), _varied(records)
    statuses: list[dict[str, Status]] = [
        {_name(case, record, revised, varied): case.status for case in record.cases}
        for record in records
    ]
    rows = []
    for name in dict.fromkeys(name for column in statuses for name in column):
        row = tuple(column.get(name) for column in statuses)
        if not (common_only and None in row):
            rows.append(GridRow(id=name, statuses=row, agrees=len({*row}) == 1))
    alike = all(row.agrees for row in rows)
    answered = any(row.statuses[0] in ("passed", "failed") for row in rows)
    return Comparison(
        agrees=alike and answered,
        too_little=alike and not answered,
        sources=sources,
        common_only=common_only,
        columns=tuple(
            GridColumn(candidate=one.candidate, verdict=one.verdict, summary=one.summary)
            for one in records
        ),
        cases=tuple(rows),
    )


def _revised(records: Sequence[ConformanceRecord], sources: tuple[str, ...]) -> set[str]:
    """The ids that do not stand for the same case in the suites of all the records."""
    digests = {record.suite_digest: source for record, source in zip(records, sources, strict=True)}
    if len(digests) == 1:
        return set()
    suites = [fingerprints(digest) for digest in digests]
    if not all(suites):
        raise InputError(
            f"{' and '.join(digests.values())} come from different suites, in which one id may be "
            "two cases. Test the candidates with one version of epfd-harness, and on one pack."
        )
    seen = {pair for suite in suites for pair in suite.items()}
    return {name for name, count in Counter(name for name, _ in seen).items() if count > 1}


def _varied(records: Sequence[ConformanceRecord]) -> set[str]:
    """The ids that were not asked under the same edition and readings in all the records."""
    seen = {(case.id, _terms(case)) for record in records for case in record.cases}
    return {name for name, count in Counter(name for name, _ in seen).items() if count > 1}


def _terms(case: Outcome) -> str:
    others = sorted(case.readings.items() - DEFAULT_READINGS.as_dict().items())
    return ", ".join([f"S.1503-{case.edition}", *(f"{name}={value}" for name, value in others)])


def _name(case: Outcome, record: ConformanceRecord, revised: set[str], varied: set[str]) -> str:
    name = f"{case.id} ({_terms(case)})" if case.id in varied else case.id
    if case.id in revised:
        return f"{name} (suite {record.suite_digest[:8]})"
    return f"{name} (seed {record.scope.seed})" if case.id.startswith("random.") else name


def parse_conformance(record: Json, source: str) -> ConformanceRecord:
    try:
        return ConformanceRecord.model_validate(record)
    except ValidationError as error:
        raise refusal(source, error, "conform") from None
