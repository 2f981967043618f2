"""D7.1, by counting samples in exact fractions."""

import bisect
import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from conformance_cases.derivation.base import Base, Json, exact

Samples = Sequence[float | None]


class Statistics(Base):
    def op_cdf(self, given: Json) -> Json:
        return {"cdf": self.cdf([given["samples_db"]])}

    def bin(self, level_db: float) -> int:
        """D1.4: down to a tenth of a dB."""
        return math.floor(exact(level_db) * 10)

    def total(self, sounding: int, silent: int) -> int:
        return sounding + silent

    def exceeding(self, ordered: list[int], level: int) -> int:
        return len(ordered) - bisect.bisect_right(ordered, level)

    def over_sets(self, percentages: list[float]) -> float:
        """Every set of windows must pass, so the highest is the one that counts."""
        return max(percentages)

    def cdf(self, sets: Sequence[Samples]) -> list[list[float]]:
        binned = [sorted(self.bin(x) for x in samples if x is not None) for samples in sets]
        occupied = [level for bins in binned for level in bins[:1] + bins[-1:]]
        if not occupied:
            return []
        totals = [
            max(1, self.total(len(bins), len(samples) - len(bins)))
            for bins, samples in zip(binned, sets, strict=True)
        ]
        return [
            [
                level / 10,
                self.over_sets(
                    [
                        100 * self.exceeding(bins, level) / total
                        for bins, total in zip(binned, totals, strict=True)
                    ]
                ),
            ]
            for level in range(min(occupied), max(occupied) + 1)
        ]

    def op_verdict(self, given: Json) -> Json:
        counts = [(self.bin(level), count) for level, count in given["histogram"] if count]
        total = self.total(sum(count for _, count in counts), given["silent_steps"]) or 1

        def within(level: int) -> Fraction:
            above = sum(count for own, count in counts if self.exceeding([own], level))
            return 100 - Fraction(100 * above, total)

        points = [
            all(self.under_ceiling(own, self.limit_bin(level)) for own, _ in counts)
            if percent == 100
            else self.meets(within(self.limit_bin(level)), exact(percent))
            for level, percent in given["limits"]
        ]
        crossed = self.judges_curve() and any(
            100 - within(level) > allowed for level, allowed in self._curve(given["limits"])
        )
        return {"verdict": "pass" if all(points) and not crossed else "fail", "points": points}

    def limit_bin(self, level_db: float) -> int:
        return self.bin(level_db)

    def under_ceiling(self, level: int, ceiling: int) -> bool:
        return level < ceiling

    def meets(self, within: Fraction, percent: Fraction) -> bool:
        return percent == 0 or within > percent

    def judges_curve(self) -> bool:
        return self.readings["limit"] == "curve"

    def _curve(self, limits: list[list[float]]) -> list[tuple[int, float]]:
        """RR No. 22.5C.5: the share of time allowed above each bin between two points."""
        allowed = []
        for (low, first), (high, second) in pairwise(limits):
            if second < 100:
                for level in range(self.bin(low) + 1, self.bin(high)):
                    share = (level / 10 - low) / (high - low)
                    allowed.append((level, (100 - first) ** (1 - share) * (100 - second) ** share))
        return allowed
