"""The filings of the pack, with the numbers that a seed gives them."""

import dataclasses
import functools
import hashlib
import json
from dataclasses import dataclass

from conformance_cases.acceptance import downlinks, others
from conformance_cases.acceptance.parts import Design, System
from conformance_cases.suite.scenes import Scenes
from reference_engine.basics.errors import InputError

DESIGNS = (*downlinks.DESIGNS, *others.DESIGNS)
DEFAULT_SEED = 0
# A notice number is 9, six digits of the seed and two of the filing, so a result shows its pack.
_FIRST_NOTICE, _SEEDS, _FILINGS = 900_000_000, 10**6, 100


@dataclass(frozen=True, eq=False)
class Filing:
    design: Design
    seed: int
    notice_id: int

    @property
    def name(self) -> str:
        return self.design.name

    @functools.cached_property
    def system(self) -> System:
        return self.design.build(Scenes(f"pack {self.seed} {self.name}"))


def pack(seed: int) -> list[Filing]:
    """Only the last six digits of the seed count."""
    if seed < 0:
        raise InputError(f"the seed is {seed}. Give a whole number from 0.")
    seed %= _SEEDS
    first = _FIRST_NOTICE + seed * _FILINGS + 1
    return [Filing(design, seed, first + n) for n, design in enumerate(DESIGNS)]


def seed_of(notice_id: int) -> int | None:
    seed = (notice_id - _FIRST_NOTICE) // _FILINGS
    return seed if 0 <= seed < _SEEDS else None


def pack_digest(filings: list[Filing]) -> str:
    """The SHA-256 of all that is filed."""
    content = [
        [one.name, one.notice_id, one.design.editions, dataclasses.asdict(one.system)]
        for one in filings
    ]
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
