"""Rules, what they find, and the list that every check adds to."""

import functools
import re
import tomllib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from difflib import get_close_matches
from importlib import resources
from typing import Any, Literal

from reference_engine.basics.arrays import Ints
from reference_engine.basics.errors import InputError
from validator.basics.caps import TooLargeError
from validator.basics.text import printable

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")
LISTED_PER_RULE = 200


@dataclass(frozen=True)
class Rule:
    id: str
    topic: str
    severity: Severity
    clause: str
    checks: str
    mend: str
    if_waived: str = ""  # what is computed under a waiver; empty if nothing can be


@dataclass(frozen=True)
class Finding:
    rule: str
    severity: Severity
    clause: str
    where: str  # file and line, or table, row and column
    message: str
    value: str | None  # as it was found
    mend: str
    count: int = 1  # above 1 on the finding that stands for those too many to list

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


class InvalidFilingError(InputError):
    """A filing has errors. ``findings`` holds those errors, and its warnings and notes."""

    def __init__(self, message: str, findings: tuple[Finding, ...] = ()) -> None:
        super().__init__(message)
        self.findings = findings


@functools.cache
def catalogue() -> Mapping[str, Rule]:
    source = resources.files(__package__).joinpath("catalogue.toml")
    return {
        name: Rule(name, topic, **fields)
        for topic, rules in tomllib.loads(source.read_text(encoding="utf-8")).items()
        for name, fields in rules.items()
    }


def find_rule(name: str) -> Rule:
    """The rule that a user named."""
    wanted = name.strip().lower()
    if wanted in catalogue():
        return catalogue()[wanted]
    close = get_close_matches(wanted, catalogue(), n=3)
    hint = f"Did you mean {' or '.join(close)}?" if close else "See: epfd validate --explain all"
    raise InputError(f"there is no rule {name!r}. {hint}")


def grouped(findings: Iterable[Finding]) -> dict[str, list[Finding]]:
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(finding.rule, []).append(finding)
    return groups


def refuse(
    findings: tuple[Finding, ...], subject: str, waived: Iterable[str] | None = None
) -> None:
    """Raise InvalidFilingError if there is an error that is not waived. None: none can be."""
    allowed = set(waived or ())
    errors = [each for each in findings if each.severity == "error" and each.rule not in allowed]
    if not errors:
        return
    total = sum(error.count for error in errors)
    lines = [f"{subject} has {total} error{'s' * (total > 1)}:"]
    for rule, (first, *others) in grouped(errors).items():
        more = f" (and {sum(each.count for each in others)} more)" if others else ""
        offer = waived is not None and catalogue()[rule].if_waived
        waiver = f" Or examine with --waive {rule}." if offer else ""
        lines += [f"  {rule}: {first.where}: {first.message}{more}", f"    {first.mend}{waiver}"]
    raise InvalidFilingError("\n".join(lines), findings)


def shown(value: object) -> str:
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return printable(text if len(text) <= 80 else f"{text[:77]}...")


def listing(values: Iterable[object], most: int = 8) -> str:
    items = list(values)
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(shown, items[:most])) + rest


class Findings:
    """Collects findings. The same one is kept once, and a flood of one rule is only counted."""

    def __init__(self) -> None:
        self._listed: dict[Finding, None] = {}
        self._seen: set[int] = set()
        self._counts: Counter[str] = Counter()
        self._unlisted: Counter[str] = Counter()
        # Rises with each error that cannot be waived. Only then may a step drop what it is making.
        self.fatal = 0

    def add(
        self, rule: str, where: str, message: str, value: object = None, mend: str = ""
    ) -> None:
        known = catalogue()[rule]
        self.fatal += known.severity == "error" and not known.if_waived
        identity = hash((rule, where, message))
        if identity in self._seen:
            return
        self._seen.add(identity)
        self._counts[rule] += 1
        if self._counts[rule] <= LISTED_PER_RULE:
            found = None if value is None else shown(value)
            place, text = printable(where), printable(message[:1000])
            advice = printable(mend or known.mend)
            self._listed[
                Finding(rule, known.severity, known.clause, place, text, found, advice)
            ] = None

    def some(self, rule: str, faults: Ints) -> Ints:
        """Of the places in an array that break a rule, those to report. The rest are counted."""
        self._unlisted[rule] += max(len(faults) - LISTED_PER_RULE, 0)
        return faults[:LISTED_PER_RULE]

    def add_unreadable(self, name: str, error: InputError) -> None:
        rule = "file-too-large" if isinstance(error, TooLargeError) else "file-unreadable"
        message = str(error).removeprefix(name).lstrip(":, ")
        if line := re.match(r"((?:line|sheet) [^:]*): ", message):
            name, message = f"{name}, {line[1]}", message[line.end() :]
        fault, _, mend = message.rpartition(". ")  # a reader's last sentence is its mend
        fault, mend = (f"{fault}.", mend) if fault else (message, "")
        self.add(rule, name, f"It {fault}", mend=mend)

    def has(self, *rules: str) -> bool:
        return any(self._counts[rule] for rule in rules)

    def all(self) -> tuple[Finding, ...]:
        """Errors first, and those of one rule together."""
        ordered = []
        for name, group in grouped(self._listed).items():
            ordered += group
            if rest := self._counts[name] + self._unlisted[name] - len(group):
                rule, text = catalogue()[name], f"{rest} more of this rule are not listed."
                ordered.append(
                    Finding(
                        name, rule.severity, rule.clause, "elsewhere", text, None, rule.mend, rest
                    )
                )
        return tuple(sorted(ordered, key=lambda finding: SEVERITIES.index(finding.severity)))
