"""What each case was in each released suite, so that records of two suites can be compared."""

import hashlib
import json
from pathlib import Path

from conformance_cases.suite.cases import Case, Question, stored_cases, suite_digest

RELEASED = Path(__file__).with_name("released")  # one file for each suite, named by its digest


def fingerprint(case: Case) -> str:
    """A digest of what is asked and of how the answer is judged, but not of the wording."""
    checks = {name: case.tolerance.checks[name].model_dump() for name in case.expected}
    request = Question(case, case.editions[0]).request
    content = [request, case.editions, case.expected, checks]
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:8]


def fingerprints(digest: str) -> dict[str, str]:
    """By id, in today's suite or a released one. Any other suite has none."""
    if digest == suite_digest():
        return {case.id: fingerprint(case) for case in stored_cases()}
    for file in RELEASED.glob("*.json"):
        if file.stem == digest[:16]:
            return dict(json.loads(file.read_text("utf-8")))
    return {}
