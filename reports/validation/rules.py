"""The catalogue of rules, for ``epfd validate --explain`` and for docs/reference/rules.md."""

import itertools
import sys
import textwrap

from validator.basics.findings import LISTED_PER_RULE, Rule, catalogue

_TOPICS = {
    "files": "Files",
    "xml": "XML",
    "masks": "Masks",
    "tables": "Tables",
    "orbits": "Orbits",
    "parameters": "Operating parameters",
    "bands": "Bands and links",
    "editions": "Editions",
    "other": "Files of limits and of large earth stations",
}
_INTRODUCTION = f"""\
# Validation rules

<!-- Made from the catalogue: python -m reports.validation.rules > docs/reference/rules.md -->

Every finding of `epfd validate` names one of these rules. `epfd validate --explain RULE` prints
one. Clauses are those of Rec. ITU-R S.1503-3; B5 also allows checks beyond those it lists.

| Severity | `validate` | `validate --strict` | `examine` |
|---|---|---|---|
| error | fails | fails | refuses, unless the rule can be waived and `--waive RULE` names it |
| warning | passes | fails | runs |
| note | passes | passes | runs |

The first {LISTED_PER_RULE} findings of a rule are listed. One more finding counts the rest.
"""


def explanation(rule: Rule) -> str:
    facts = {"Checks": rule.checks, "Mend": rule.mend}
    if rule.severity == "error":
        possible = f"With examine --waive {rule.id}: {rule.if_waived}"
        facts["Waiver"] = possible if rule.if_waived else "It cannot be waived."
    lines = (
        textwrap.fill(
            f"{name + ':':8}{fact}", 88, subsequent_indent=" " * 8, break_on_hyphens=False
        )
        for name, fact in facts.items()
    )
    return "\n".join([f"{rule.id} ({rule.severity}; {rule.clause})", *lines])


def index() -> str:
    return "\n".join(f"{rule.id:26}{rule.severity:9}{rule.clause}" for rule in catalogue().values())


def markdown() -> str:
    lines = [_INTRODUCTION]
    for topic, rules in itertools.groupby(catalogue().values(), key=lambda rule: rule.topic):
        lines += [f"## {_TOPICS[topic]}", ""]
        lines += ["| Rule | Severity | Clause | What must hold | Mend |", "|---|---|---|---|---|"]
        for rule in rules:
            waiver = f" **If waived:** {rule.if_waived}" if rule.if_waived else ""
            cells = (f"`{rule.id}`", rule.severity, rule.clause, rule.checks, rule.mend + waiver)
            lines.append(f"| {' | '.join(cells)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    sys.stdout.buffer.write(markdown().encode("utf-8"))
