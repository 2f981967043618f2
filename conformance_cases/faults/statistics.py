"""Faults in the CDF and in the decision."""

import bisect
import math
from fractions import Fraction

import numpy as np

from conformance_cases.derivation import Derivation
from conformance_cases.derivation.base import exact
from conformance_cases.faults.catalogue import fault


@fault("cdf", "D1.4", "Levels are rounded to the nearest bin, not down")
class BinRounded(Derivation):
    def bin(self, level_db: float) -> int:
        return round(level_db * 10)


@fault("cdf", "D1.4", "Levels are cut towards zero, which rounds a negative one up")
class BinTruncated(Derivation):
    def bin(self, level_db: float) -> int:
        return int(exact(level_db) * 10)


@fault("cdf", "D1.4", "Exact tenths of a dB lose a bin to single precision")
class BinInSinglePrecision(Derivation):
    def bin(self, level_db: float) -> int:
        return math.floor(float(np.float32(level_db)) * 10)


@fault("cdf", "D1.4", "Exact tenths of a dB lose a bin on the way to watts and back")
class BinAfterRoundTrip(Derivation):
    def bin(self, level_db: float) -> int:
        return math.floor(10 * (10 * math.log10(10 ** (level_db / 10))))


@fault("cdf verdict", "D7.1.1", "Steps with no contributor are left out of the total")
class SilenceDropped(Derivation):
    def total(self, sounding: int, silent: int) -> int:
        return sounding


@fault("cdf verdict", "D7.1.2", "A bin's own samples count as exceeding it")
class OwnBinExceeds(Derivation):
    def exceeding(self, ordered: list[int], level: int) -> int:
        return len(ordered) - bisect.bisect_left(ordered, level)


@fault("cdf", "D7.1.2", "The CDF gives the time not exceeded, instead of the time exceeded")
class ComplementedCdf(Derivation):
    def over_sets(self, percentages: list[float]) -> float:
        return 100 - max(percentages)


@fault("verdict", "D7.1.3", "Step 5 compares the time exceeded with the time not to be exceeded")
class LiteralComparison(Derivation):
    def meets(self, within: Fraction, percent: Fraction) -> bool:
        return percent < 100 - within


@fault("verdict", "D7.1.3", "Exactly the limit's percentage passes")
class EqualityPasses(Derivation):
    def meets(self, within: Fraction, percent: Fraction) -> bool:
        return within >= percent


@fault("verdict", "D7.1.3", "Percentages are compared after rounding to four decimals")
class RoundedPercentage(Derivation):
    def meets(self, within: Fraction, percent: Fraction) -> bool:
        return super().meets(round(within, 4), percent)


@fault("verdict", "D7.1.3", "A point at 0% can fail")
class ZeroPercentBinds(Derivation):
    def meets(self, within: Fraction, percent: Fraction) -> bool:
        return within > percent


@fault("verdict", "D7.1.3", "A sample in the bin of the 100% level passes")
class CeilingInclusive(Derivation):
    def under_ceiling(self, level: int, ceiling: int) -> bool:
        return level <= ceiling


@fault("verdict", "D7.1.3", "A limit is rounded up to a bin, not down")
class LimitRoundedUp(Derivation):
    def limit_bin(self, level_db: float) -> int:
        return math.ceil(exact(level_db) * 10)


@fault("verdict", "D7.1.3", "The curve between the points is always judged; say so with --reading")
class AlwaysCurve(Derivation):
    def judges_curve(self) -> bool:
        return True
