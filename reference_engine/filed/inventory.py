"""Everything that a notice holds, whether or not it reached a Filing, for the ledger."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from reference_engine.filed.limits import Limit
from reference_engine.filed.masks import Mask
from reference_engine.filed.model import Direction

OmissionKind = Literal["configuration", "plane", "mask", "station", "value", "file"]


@dataclass(frozen=True)
class Reach:
    """Frequencies in one direction."""

    direction: Direction
    low_mhz: float = 0.0
    high_mhz: float = math.inf

    def within(self, limit: Limit) -> tuple[float, float] | None:
        """The part to which a limit applies."""
        low, high = max(self.low_mhz, limit.low_mhz), min(self.high_mhz, limit.high_mhz)
        return (low, high) if limit.direction == self.direction and low < high else None


@dataclass(frozen=True)
class Use:
    """Frequencies that the filing uses, and why no run might stand for them."""

    reach: Reach
    why: str  # a clause, such as "it is in no scenario"
    configuration: str | None = None  # None: in every one


@dataclass(frozen=True)
class FiledMask:
    mask: Mask
    reach: Reach
    why: str  # a clause, in case it is in no run


@dataclass(frozen=True)
class FiledStation:
    """A specific transmitting station, in one band."""

    name: str
    site_deg: tuple[float, float]
    reach: Reach


@dataclass(frozen=True)
class Omission:
    """Something that the notice has or promises, and that cannot be examined as it stands."""

    kind: OmissionKind
    subject: str
    reason: str  # a sentence
    mask: Mask | None = None  # if it bears only on the runs of this mask


@dataclass(frozen=True)
class Inventory:
    uses: tuple[Use, ...] = ()
    gaps: tuple[Use, ...] = ()  # unexamined for some scenario or satellite, whatever others cover
    masks: tuple[FiledMask, ...] = ()
    stations: tuple[FiledStation, ...] = ()
    omissions: tuple[Omission, ...] = ()


def uncovered(
    span: tuple[float, float], covers: Iterable[tuple[float, float]]
) -> list[tuple[float, float]]:
    """What is left of a range of frequencies once these are taken out."""
    reached, end = span
    left = []
    for low, high in [*sorted(covers), (end, end)]:
        if reached < min(low, end):
            left.append((reached, min(low, end)))
        reached = max(reached, high)
    return left
