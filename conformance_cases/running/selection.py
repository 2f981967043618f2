"""Which cases are put to a candidate, and which of them are known to fail."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Self

from conformance_cases.judging.record import Scope, printable
from conformance_cases.protocol.operations import OPERATIONS
from conformance_cases.suite.cases import EDITIONS, Case, Question, stored_cases
from reference_engine.basics.errors import InputError
from reference_engine.examination.editions import edition
from reference_engine.examination.readings import DEFAULT_READINGS, Readings
from validator.basics.text import read_text

MOST_RANDOM_CASES = 100_000


@dataclass(frozen=True)
class Selection:
    """An empty field leaves nothing out. Without editions, those of the candidate are taken."""

    ops: tuple[str, ...] = ()
    ids: tuple[str, ...] = ()  # with * and ? as wildcards
    editions: tuple[int, ...] = ()
    readings: Mapping[str, str] = field(default_factory=dict)  # those the candidate is built on
    random: int = 0
    seed: int | None = None

    @classmethod
    def of(
        cls,
        ops: Sequence[str] = (),
        ids: Sequence[str] = (),
        editions: Sequence[int] = (),
        readings: Sequence[str] = (),
        random: int = 0,
        seed: int | None = None,
    ) -> Self:
        """From options as a user gives them, with readings as ``NAME=VALUE`` or ``bureau``."""
        settings, usual = several(readings), DEFAULT_READINGS.as_dict()
        named = {setting.partition("=")[0].strip() for setting in settings}
        chosen = Readings.parse(settings).as_dict()
        own = {name: one for name, one in chosen.items() if name in named or one != usual[name]}
        return cls(several(ops), several(ids), tuple(editions), own, random, seed)

    def __post_init__(self) -> None:
        for op in self.ops:
            if op not in OPERATIONS:
                raise InputError(f"there is no operation '{op}'. Use {', '.join(OPERATIONS)}.")
        for number in self.editions:
            edition(number)
        if not 0 <= self.random <= MOST_RANDOM_CASES:
            raise InputError(f"{self.random} random cases: ask for 0 to {MOST_RANDOM_CASES}.")
        if self.seed is not None and not self.random:
            raise InputError("a seed has no use without random cases. Add --random N.")
        if self.random and self.seed is None:
            raise InputError(
                "requests and replies in files must be made from one seed. Add --seed S to both."
            )

    def scope(self, declared: Iterable[int] = EDITIONS) -> Scope:
        editions = {*self.editions} or {*declared} & {*EDITIONS} or {EDITIONS[0]}
        return Scope(
            complete=not self.ids and (not self.ops or {*OPERATIONS} <= {*self.ops}),
            editions=tuple(sorted(editions)),
            ops=self.ops,
            ids=self.ids,
            readings=dict(self.readings),
            random=self.random,
            seed=self.seed,
        )


def several(words: Sequence[str]) -> tuple[str, ...]:
    return (words,) if isinstance(words, str) else tuple(words)


def questions(scope: Scope) -> list[Question]:
    """Each selected case, asked once, under the earliest selected edition that it holds in."""
    ops = scope.ops or tuple(OPERATIONS)
    cases = [case for case in stored_cases() if case.op in ops]
    own = DEFAULT_READINGS.as_dict() | scope.readings
    if scope.seed is not None:
        from conformance_cases.running.fresh import fresh_cases

        cases += fresh_cases(scope.random, scope.seed, ops, scope.editions, own)
    for pattern in scope.ids:
        matching(pattern, [case.id for case in cases], "the selected cases")
    chosen = [
        Question(asked, min(editions), _is_required(asked, own))
        for case in cases
        if (editions := {*case.editions} & {*scope.editions})
        and (not scope.ids or any(fnmatchcase(case.id, pattern) for pattern in scope.ids))
        and (asked := _as_claimed(case, min(editions), scope.readings))
    ]
    if not chosen:
        raise InputError("no case is left under these editions and readings. Widen the selection.")
    return chosen


def _as_claimed(case: Case, edition: int, claimed: Mapping[str, str]) -> Case | None:
    """The case on the candidate's side of each reading. None if it is there for the other side."""
    opposed = {name: one for name, one in case.readings.items() if claimed.get(name, one) != one}
    if not opposed:
        return case
    if not opposed.items() <= DEFAULT_READINGS.as_dict().items():
        return None
    from conformance_cases.running.restating import restated  # slow to import

    return restated(case, edition, claimed)


def _is_required(case: Case, own: Mapping[str, str]) -> bool:
    """A candidate need follow only one side of each reading."""
    return OPERATIONS[case.op].required and case.readings.items() <= own.items()


def matching(pattern: str, ids: Sequence[str], among: str) -> list[str]:
    found = [one for one in ids if fnmatchcase(one, pattern)]
    if not found:
        near = difflib.get_close_matches(pattern, ids, n=1)
        hint = f"Did you mean {near[0]}?" if near else "'epfd cases' lists the ids."
        raise InputError(f"'{printable(pattern, 100)}' is not the id of any of {among}. {hint}")
    return found


def read_known_failures(path: Path, ids: Sequence[str] = ()) -> dict[str, str]:
    """The reason for each id in a file of ``ID  # reason`` lines. An id may hold wildcards.

    It must fit one of ``ids`` or, without them, a stored case.
    """
    ids = ids or [case.id for case in stored_cases()]
    reasons: dict[str, str] = {}
    for number, line in enumerate(read_text(path).text.split("\n"), start=1):
        pattern, _, reason = (part.strip() for part in line.partition("#"))
        if not pattern:
            continue
        try:
            found = matching(pattern, ids, "the stored cases")
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        if not reason:
            raise InputError(f"{path}, line {number}: give a reason, as in '{pattern}  # why'.")
        reasons |= dict.fromkeys(found, printable(reason))
    return reasons
