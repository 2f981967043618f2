"""Conformance records, case by case."""

from collections.abc import Sequence

from pydantic import ValidationError

from conformance_cases.comparison.record import Comparison, GridColumn, GridRow
from conformance_cases.judging.record import ConformanceRecord, Outcome, Status
from reference_engine.basics.errors import InputError
from validator.results.files import Json, refusal


def compare_records(
    records: Sequence[ConformanceRecord], sources: tuple[str, ...], common_only: bool = False
) -> Comparison:
    """Records agree if each case has one status in all of them, even if that is a failure."""
    for record, source in zip(records, sources, strict=True):
        if record.suite_digest != records[0].suite_digest:
            raise InputError(
                f"{sources[0]} and {source} come from different suites, in which one id may be "
                "two cases. Test both candidates with one version of epfd-harness."
            )
    statuses: list[dict[str, Status]] = [
        {_name(case, record): case.status for case in record.cases} for record in records
    ]
    rows = []
    for name in dict.fromkeys(name for column in statuses for name in column):
        row = tuple(column.get(name) for column in statuses)
        if not (common_only and None in row):
            rows.append(GridRow(id=name, statuses=row, agrees=len({*row}) == 1))
    return Comparison(
        agrees=bool(rows) and all(row.agrees for row in rows),
        sources=sources,
        common_only=common_only,
        columns=tuple(
            GridColumn(candidate=one.candidate, verdict=one.verdict, summary=one.summary)
            for one in records
        ),
        cases=tuple(rows),
    )


def _name(case: Outcome, record: ConformanceRecord) -> str:
    return f"{case.id} (seed {record.scope.seed})" if case.id.startswith("random.") else case.id


def parse_conformance(record: Json, source: str) -> ConformanceRecord:
    try:
        return ConformanceRecord.model_validate(record)
    except ValidationError as error:
        raise refusal(source, error, "conform") from None
