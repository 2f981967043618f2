"""A run as any result file describes it, and the pairing of the runs of two files."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal

from reference_engine.basics.errors import InputError
from reference_engine.filed.model import Direction, Geometry

Cdf = tuple[tuple[float, float], ...]

# How far two values of a key may differ. A frequency may be stored in single precision.
_SLACK = {"frequency_mhz": 0.011, "dish_m": 0.002, "beamwidth_deg": 0.002, "bandwidth_khz": 0.01}


@dataclass(frozen=True)
class RunKey:
    """What tells one run from another. None is unknown, and matches anything."""

    direction: Direction | None = None
    frequency_mhz: float | None = None
    dish_m: float | None = None
    beamwidth_deg: float | None = None  # of a GSO satellite; None where there is a dish
    bandwidth_khz: float | None = None
    service: str | None = None
    table: str | None = None
    notice: int | None = None
    configuration: str | None = None
    scenario: str | None = None

    def matches(self, other: "RunKey") -> bool:
        if (self.dish_m and other.beamwidth_deg) or (self.beamwidth_deg and other.dish_m):
            return False
        for field in fields(self):
            own, theirs = getattr(self, field.name), getattr(other, field.name)
            if own is None or theirs is None:
                continue
            slack = _SLACK.get(field.name)
            if abs(own - theirs) > slack if slack else str(own).lower() != str(theirs).lower():
                return False
        return True

    def __or__(self, other: "RunKey") -> "RunKey":
        return RunKey(**vars(other) | {k: v for k, v in vars(self).items() if v is not None})

    @property
    def label(self) -> str:
        measures = (
            (self.frequency_mhz, " MHz"),
            (self.dish_m, " m"),
            (self.beamwidth_deg, "°"),
            (self.bandwidth_khz, " kHz"),
        )
        words = [self.direction, self.table or self.service]
        words += [f"{value:.9g}{unit}" for value, unit in measures if value is not None]
        return ", ".join(filter(None, [*words, self.configuration, self.scenario])) or "the run"


@dataclass(frozen=True)
class StoredRun:
    """One run of a result file. The CDF is the percentage of time above each level."""

    key: RunKey
    cdf: Cdf
    geometry: Geometry | None = None
    step_s: float | None = None
    steps: int | None = None
    verdict: Literal["pass", "fail"] | None = None
    percent_complete: float = 100.0
    has_cdf: bool = True  # an empty CDF that is given is that of a silent run
    was_at_or_above: bool = False  # whether the file's percentages took in their own bins
    coarse_step_s: float | None = None
    edition: int | None = None
    notice: int | None = None  # as in the key, but also where runs are not paired by it
    from_lowest_bin: bool = False  # whether its format forbids leaving out the lowest bins
    stated_peak_db: float | None = None  # what the file says beside the CDF
    unknown_verdict: str | None = None  # a word that stands where the verdict should
    overall: str | None = None  # the verdict of the whole file
    overall_follows: bool = True  # whether that follows from the verdicts of the file's runs


def without_padding(cdf: Cdf) -> Cdf:
    """Up to the peak, which is the first level that is never exceeded."""
    peak = next((n for n, (_, percent) in enumerate(cdf) if percent == 0), len(cdf))
    return cdf[: peak + 1]


def match_runs(
    first: Sequence[RunKey], second: Sequence[RunKey]
) -> list[tuple[int | None, int | None]]:
    """Pairs of indices, in the order of ``first``; None stands for a run with no partner.

    Runs that one side cannot tell apart are paired in order if the other side cannot either and
    has as many. Any other doubt is an InputError.
    """
    pairs: list[tuple[int | None, int | None]] = []
    for index, key in enumerate(first):
        partners = [n for n, other in enumerate(second) if key.matches(other)]
        rivals = [n for n, own in enumerate(first) if partners and own.matches(second[partners[0]])]
        alike = [first[n] for n in rivals], [second[n] for n in partners]
        if len(rivals) != len(partners) or any(len(set(keys)) > 1 for keys in alike):
            few, many = sorted(alike, key=len)
            listed = "; ".join(one.label for one in many[:4]) + "; ..." * (len(many) > 4)
            raise InputError(
                f"{few[0].label} of one file fits {len(many)} runs of the other: {listed}. Choose "
                "with --direction, --frequency, --table, --dish or --bandwidth. An export of the "
                "Bureau's table cdf needs that of results beside it, as cdf.csv and results.csv."
            )
        pairs.append((index, partners[rivals.index(index)] if partners else None))
    paired = {partner for _, partner in pairs}
    return pairs + [(None, n) for n in range(len(second)) if n not in paired]
