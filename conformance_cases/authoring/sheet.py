"""A case file in the making."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from conformance_cases.authoring.wording import ASSUMPTIONS, ORIGINS
from conformance_cases.derivation import Derivation
from conformance_cases.judging.judge import judge
from conformance_cases.suite.cases import (
    EDITIONS,
    CaseFile,
    Check,
    Json,
    Question,
    Rule,
    Tolerance,
    resolve,
)
from conformance_cases.suite.scenes import Scenes
from reference_engine.examination.readings import CHOICES

_DECIMALS = {"step_s": 12, "precession_deg_s": 15, "earth_fixed_km": 4}


def tolerance(reason: str, **checks: tuple[Rule, float] | Check) -> Tolerance:
    return Tolerance(
        reason=reason,
        checks={
            name: check if isinstance(check, Check) else Check(rule=check[0], limit=check[1])
            for name, check in checks.items()
        },
    )


def exactly(reason: str, *fields: str) -> Tolerance:
    return tolerance(reason, **{name: Check(rule="exact") for name in fields})


def slug(*parts: object) -> str:
    """Words and numbers as part of an id: -1.5 becomes m1p5."""
    words = (
        p if isinstance(p, str) else f"{p:g}".replace("-", "m").replace(".", "p") for p in parts
    )
    return "-".join(words).lower().replace(" ", "-").replace(".", "").replace("+", "")


def _rounded(value: Any, decimals: int) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item, _DECIMALS.get(key, decimals)) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item, decimals) for item in value]
    return round(float(value), decimals) + 0.0 if isinstance(value, float) else value


class Sheet:
    """Collects the cases of one operation. The first tolerance is the usual one."""

    def __init__(
        self,
        op: str,
        clause: str,
        tolerances: Mapping[str, Tolerance],
        assumes: Iterable[str] = (),
        readings: Iterable[str] = (),
    ) -> None:
        self.op, self._clause, self._tolerances = op, clause, dict(tolerances)
        self._assumes, self._readings = tuple(assumes), tuple(readings)
        self._cases: list[Json] = []

    def add(
        self,
        name: str,
        purpose: str,
        given: Json,
        *,
        known: Json | None = None,
        origin: str | None = None,
        omit: Iterable[str] = (),
        clause: str | None = None,
        editions: tuple[int, ...] = EDITIONS,
        readings: Mapping[str, str] | None = None,
        assumes: Iterable[str] = (),
        within: str | None = None,
    ) -> None:
        """Add a case. ``known`` values replace derived ones, which must agree with them.

        Any reading of this sheet that would change the outcome is named in the case.
        """
        named = dict(readings or {})
        derived = self._derive(given, editions[0], named) or known or {}
        case = {
            "id": f"{self.op}.{name}",
            "clause": clause or self._clause,
            "editions": editions,
            "purpose": purpose,
            "readings": named,
            "assumes": sorted({*self._assumes, *assumes}),
            "origin": origin or ("closed-form" if known else "derivation"),
            "tolerance": within or next(iter(self._tolerances)),
            "input": given,
            "expected": _rounded(
                {key: item for key, item in (derived | (known or {})).items() if key not in omit}, 8
            ),
        }
        question = Question(resolve(self._file([case]))[0], editions[0])
        if wrong := [one for one in judge(question, derived) if not one.within]:
            raise AssertionError(f"{case['id']}: the derivation contradicts {wrong}")
        for reading in self._readings:
            usual, other = CHOICES[reading]
            if reading not in named:
                otherwise = Derivation(editions[0], named | {reading: other}).answer(self.op, given)
                if not all(one.within for one in judge(question, otherwise)):
                    named[reading] = usual
        self._cases.append(case)

    def _derive(self, given: Json, edition: int, readings: Mapping[str, str]) -> Json | None:
        """The derivation covers S.1503. Cases of the companion methods stand on ``known`` alone."""
        if not hasattr(Derivation, f"op_{self.op}"):
            return None
        return Derivation(edition, readings).answer(self.op, given)

    def draw(self, count: int, **options: Any) -> None:
        """Add cases whose inputs are drawn with fixed seeds."""
        for n in range(1, count + 1):
            given = getattr(Scenes(f"stored {self.op} {n}"), self.op)()
            self.add(f"drawn.{n}", "An input with no special feature.", given, **options)

    def _under_edition_4(self) -> list[Json]:
        """The first, middle and last of the cases that hold in both editions, for edition 4 alone.

        Those are asked under edition 3, so a candidate could otherwise decline all of edition 4.
        """
        shared = [c for c in self._cases if c["editions"] == EDITIONS and not c["readings"]]
        if not shared or not hasattr(Derivation, f"op_{self.op}"):
            return []
        return [
            case | {"id": case["id"].replace(".", ".edition-4.", 1), "editions": (4,)}
            for case in (shared[n] for n in sorted({0, len(shared) // 2, len(shared) - 1}))
        ]

    def _file(self, cases: list[Json]) -> CaseFile:
        assumed = sorted({key for case in cases for key in case["assumes"]})
        return CaseFile.model_validate(
            {
                "format": 1,
                "kind": "cases",
                "op": self.op,
                "origins": {case["origin"]: ORIGINS[case["origin"]] for case in cases},
                "assumptions": {key: ASSUMPTIONS[key] for key in assumed},
                "tolerances": {c["tolerance"]: self._tolerances[c["tolerance"]] for c in cases},
                "cases": cases,
            }
        )

    def text(self) -> str:
        """The file, with one case to a line."""
        file = self._file(self._cases + self._under_edition_4())
        head = file.model_dump(mode="json", exclude_defaults=True)
        cases = ",\n".join(
            json.dumps(case, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
            for case in head.pop("cases")
        )
        opening = json.dumps(head, ensure_ascii=False, indent=1).removesuffix("\n}")
        return f'{opening},\n "cases": [\n{cases}\n]}}\n'
