"""A conformance record as text, as an acceptance report, and as JUnit XML."""

from collections import Counter, defaultdict

from lxml import etree

from conformance_cases.judging.record import ConformanceRecord, Outcome, Summary
from conformance_cases.protocol.operations import ASPECTS, OPERATIONS
from reports.common.page import render
from validator.basics.text import printable

_LISTED_IN_TERMINAL = 10
_DETAILED_PER_OP = 12
VERDICTS = {
    "conforms": ("pass", "Conforms"),
    "partial": ("warn", "Passes a selection"),
    "known-failures": ("warn", "Known failures only"),
    "fails": ("fail", "Does not conform"),
}


def _by_op(record: ConformanceRecord) -> dict[str, list[Outcome]]:
    grouped = defaultdict(list)
    for case in record.cases:
        grouped[case.op].append(case)
    return grouped


def counts(summary: Summary) -> str:
    errors = "1 error" if summary.errors == 1 else f"{summary.errors} errors"
    answered = f"{summary.passed} passed, {summary.failed} failed"
    return f"{answered}, {errors}, {summary.unsupported} unsupported"


def _statement(record: ConformanceRecord) -> list[str]:
    """What the verdict means, and what it rests on."""
    editions = " and ".join(f"S.1503-{number}" for number in record.scope.editions)
    short = [case for case in record.cases if case.falls_short]
    missing = sum(case.status == "unsupported" for case in short)
    stale = sum(case.unexpected and case.status == "passed" for case in record.cases)
    said = {
        "conforms": f"Every required case of {editions} passed, and no case failed.",
        "partial": f"The selected cases of {editions} passed. Others were left out, so this is "
        "not a finding of conformance.",
        "known-failures": f"Cases of {editions} that fall short: {len(short)}, all listed as "
        "known failures. This is not a finding of conformance.",
        "fails": f"Cases of {editions} that fall short: {len(short)} of {len(record.cases)}.",
    }
    lines = [said[record.verdict]]
    if missing and record.scope.pack:
        lines.append(f"{missing} of those are not given in the program's files.")
    elif missing:
        lines.append(f"{missing} of those are required cases that the candidate does not support.")
    if stale:
        lines.append(f"Known failures that now pass: {stale}. Take them off the list.")
    if record.verdict == "fails" and not short and not stale:
        lines = ["The candidate supports none of the selected cases."]
    if record.scope.readings:
        named = ", ".join(f"{name}={value}" for name, value in record.scope.readings.items())
        lines.append(f"The candidate was tested on its own readings: {named}.")
    if record.scope.random:
        lines.append(f"Random cases were drawn from seed {record.scope.seed}.")
    if record.scope.pack:
        lines.append(f"The cases are those of the acceptance pack from seed {record.scope.seed}.")
        inferred = [one for one in record.cases if one.op == "refusal" and one.status == "passed"]
        if count := sum(bool(one.message) for one in inferred):
            lines.append(
                f"Invalid filings taken as refused because they alone have no result: {count}. "
                "Check that the program was given them."
            )
    return lines


def _failures_by_field(record: ConformanceRecord) -> list[tuple[str, str, int]]:
    """Each operation and field with the number of cases that it is wrong in, the most first."""
    wrong = Counter(
        (case.op, name)
        for case in record.cases
        if case.status == "failed"
        for name in dict.fromkeys(one.name for one in case.differences if not one.within)
    )
    return [(op, name, count) for (op, name), count in wrong.most_common()]


def _causes(record: ConformanceRecord) -> list[str]:
    def extent(cases: tuple[str, ...]) -> str:
        return f"({len(cases)} case{'s' * (len(cases) != 1)})"

    lines = [f"{one.text}, {one.clause} {extent(one.cases)}" for one in record.diagnoses]
    for clue in record.clues:
        clause = f", {clue.clause}" * bool(clue.clause)
        counted = f" {extent(clue.cases)}" * (clue.kind not in ("smallest", "ingredients"))
        lines.append(f"{clue.op}: {clue.text}{clause}{counted}")
    return lines


def text(record: ConformanceRecord) -> str:
    row = "{:<16}{:>7}{:>7}{:>7}{:>12}"
    lines = [f"{record.candidate.name} {record.candidate.version}", ""]
    lines.append(row.format("operation", "passed", "failed", "errors", "unsupported"))
    lines += [row.format(op, *vars(Summary.of(own)).values()) for op, own in _by_op(record).items()]
    if fields := _failures_by_field(record):
        row = "{:<16}{:<26}{:>7}"
        lines += ["", row.format("operation", "field", "failed")]
        lines += [row.format(*one) for one in fields]
    wrong = [case for case in record.cases if case.unexpected and case.status != "unsupported"]
    if wrong:
        lines.append("")
        lines += [
            f"{one.status} {one.id}: {one.explanation}" for one in wrong[:_LISTED_IN_TERMINAL]
        ]
        if len(wrong) > _LISTED_IN_TERMINAL:
            lines.append(f"... and {len(wrong) - _LISTED_IN_TERMINAL} more, in the report.")
        if said := next((one.stderr for one in wrong if one.stderr), ""):
            lines += ["", "The candidate's standard error:", *said.split("\n")[-8:]]
    if causes := _causes(record):
        lines += ["", "Likely causes:", *(f"  {one}" for one in causes)]
    lines += ["", f"{VERDICTS[record.verdict][1].upper()}: {counts(record.summary)}"]
    return "\n".join(map(printable, lines + _statement(record)))


def html(record: ConformanceRecord) -> str:
    groups = [
        {
            "op": op,
            "title": OPERATIONS[op].title if op in OPERATIONS else ASPECTS.get(op, op),
            "required": any(case.required for case in cases),
            "summary": Summary.of(cases),
            "short": any(case.falls_short for case in cases),
            "cases": cases,
            "wrong": [
                case
                for case in cases
                if case.status != "unsupported" and (case.falls_short or case.unexpected)
            ],
        }
        for op, cases in _by_op(record).items()
    ]
    return render(
        "conformance.html",
        record=record,
        verdict=VERDICTS[record.verdict],
        counts=counts(record.summary),
        statement=_statement(record),
        groups=groups,
        fields=_failures_by_field(record),
        detailed=_DETAILED_PER_OP,
        causes={case: one for one in reversed(record.diagnoses) for case in one.cases},
    )


def _junit_result(case: Outcome) -> tuple[str, str] | None:
    """The element and its message. A required case that is unsupported fails, as the test does."""
    if case.unexpected:
        prefix = "Required, but unsupported. " * (case.status == "unsupported")
        return "error" if case.status == "error" else "failure", prefix + case.explanation
    if case.falls_short:
        return "skipped", f"Known failure: {case.known_failure}"
    return ("skipped", f"Optional. {case.message}") if case.status == "unsupported" else None


def junit(record: ConformanceRecord) -> bytes:
    root = etree.Element("testsuites", name="S.1503 conformance")
    causes = {case: one for one in reversed(record.diagnoses) for case in one.cases}
    for op, cases in _by_op(record).items():
        suite = etree.SubElement(root, "testsuite", name=op, timestamp=record.created[:19])
        for case in cases:
            test = etree.SubElement(
                suite, "testcase", classname=op, name=case.id, time=f"{case.seconds:.4f}"
            )
            if result := _junit_result(case):
                lines = [f"{case.purpose} ({case.clause})", case.tolerance]
                if cause := causes.get(case.id):
                    lines.append(f"Likely cause: {cause.text} ({cause.clause}).")
                lines += [f"Clue: {one.text}." for one in record.clues if case.id in one.cases]
                etree.SubElement(test, result[0], message=result[1]).text = "\n".join(lines)
            if case.stderr:
                etree.SubElement(test, "system-err").text = case.stderr
    if not record.passed and not any(case.unexpected for case in record.cases):
        suite = etree.SubElement(root, "testsuite", name="verdict", timestamp=record.created[:19])
        test = etree.SubElement(suite, "testcase", classname="verdict", name="any-case-passes")
        etree.SubElement(test, "failure", message=" ".join(_statement(record)))
    for element in (root, *root):
        totals = {
            "tests": "testcase",
            "failures": "failure",
            "errors": "error",
            "skipped": "skipped",
        }
        for name, tag in totals.items():
            element.set(name, str(len(element.findall(f".//{tag}"))))
    return etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True)
