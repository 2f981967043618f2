"""The outcome of ``epfd validate``."""

from dataclasses import asdict, dataclass
from typing import Any

from validator.basics.findings import SEVERITIES, Finding, Severity
from validator.readers.sources import Input


@dataclass(frozen=True)
class ValidationResult:
    """Every finding about a filing or about masks alone, errors first."""

    findings: tuple[Finding, ...]
    inputs: tuple[Input, ...]
    notice_id: int | None  # None where only masks were given
    name: str
    edition: int
    strict: bool  # warnings fail too

    @property
    def passed(self) -> bool:
        return not any(map(self.fails, self.findings))

    def fails(self, finding: Finding) -> bool:
        return finding.severity == "error" or (self.strict and finding.severity == "warning")

    def count(self, severity: Severity) -> int:
        return sum(finding.count for finding in self.findings if finding.severity == severity)

    def as_dict(self) -> dict[str, Any]:
        """The record that schemas/json/validation.schema.json describes."""
        return {
            "format": 1,
            "kind": "validation",
            "verdict": "pass" if self.passed else "fail",
            "notice_id": self.notice_id,
            "name": self.name,
            "edition": self.edition,
            "strict": self.strict,
            "summary": {f"{severity}s": self.count(severity) for severity in SEVERITIES},
            "inputs": [asdict(each) for each in self.inputs],
            "findings": [finding.as_dict() for finding in self.findings],
        }
