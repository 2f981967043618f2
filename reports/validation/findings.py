"""The findings of ``epfd validate`` as text, HTML and JUnit XML."""

from xml.etree import ElementTree

from validator.basics.findings import SEVERITIES, Finding, catalogue, grouped
from validator.basics.text import printable
from validator.result import ValidationResult

SHOWN_PER_RULE = 5


def subject(result: ValidationResult) -> str:
    name = printable(result.name)
    if result.notice_id is not None:
        return f"{name} (notice {result.notice_id})" if name else f"notice {result.notice_id}"
    return f"masks of {name}" if name else "the files given"


def tally(result: ValidationResult) -> str:
    counts = ((result.count(severity), severity) for severity in SEVERITIES)
    summary = ", ".join(f"{count} {word}{'s' * (count != 1)}" for count, word in counts)
    return summary + (" (strict: warnings fail)" if result.strict else "")


def text(result: ValidationResult, *, every: bool = False) -> str:
    lines = []
    for rule, group in grouped(result.findings).items():
        first, total = group[0], sum(finding.count for finding in group)
        lines.append(
            f"{first.severity}: {rule} ({first.clause})" + f", {total} times" * (total > 1)
        )
        listed = group if every else group[:SHOWN_PER_RULE]
        one_mend = len({finding.mend for finding in listed}) == 1
        for finding in listed:
            lines += [f"  {finding.where}", f"    {_statement(finding)}"]
            lines += [] if one_mend else [f"    Mend: {finding.mend}"]
        if rest := total - sum(finding.count for finding in listed):
            lines.append(f"  and {rest} more, which --all lists")
        if one_mend:
            lines.append(f"  Mend: {first.mend}")
        if catalogue()[rule].if_waived:
            lines.append(f"  To examine it as it is: --waive {rule}")
        lines.append("")
    verdict = "VALID" if result.passed else "INVALID"
    lines.append(f"{verdict} under S.1503-{result.edition}: {subject(result)}. {tally(result)}.")
    return "\n".join(lines)


def html(result: ValidationResult) -> str:
    from reports.common.page import render  # slow to import

    return render(
        "validation.html",
        result=result,
        subject=subject(result),
        tally=tally(result),
        groups=grouped(result.findings),
        rules=catalogue(),
        shown=SHOWN_PER_RULE,
        inputs=[(printable(each.name), each.sha256) for each in result.inputs],
    )


def junit(result: ValidationResult) -> str:
    """A test for each rule that found something, and one for the whole, so there is always one."""
    groups = grouped(result.findings)
    failed = sum(result.fails(group[0]) for group in groups.values()) + (not result.passed)
    counts = {"tests": str(len(groups) + 1), "failures": str(failed), "errors": "0"}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(
        root, "testsuite", counts, name=f"Validation of {subject(result)}"
    )
    whole = ElementTree.SubElement(suite, "testcase", classname="validate", name="filing")
    if not result.passed:
        ElementTree.SubElement(whole, "failure", message=tally(result))
    for rule, group in groups.items():
        first = group[0]
        case = ElementTree.SubElement(suite, "testcase", classname="validate", name=rule)
        if result.fails(first):
            body = ElementTree.SubElement(
                case, "failure", type=first.severity, message=first.message
            )
        else:
            body = ElementTree.SubElement(case, "system-out")
        body.text = "\n".join(
            f"{each.severity} ({each.clause}): {each.where}: {_statement(each)} {each.mend}"
            for each in group
        )
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _statement(finding: Finding) -> str:
    said = finding.value is None or finding.value in finding.message
    return finding.message if said else f"{finding.message} Found: {finding.value}"
