"""A second implementation of Part D, from which the expected values come.

It imports nothing from the engine, and where there is a choice it takes another method: scans and
bisection for closed forms, exact fractions for floating point. It is written for checking, not for
speed. Each rule that can be misread is a method of its own, which a faulty implementation replaces.
"""

from conformance_cases.derivation.shift import Shift
from conformance_cases.derivation.trace import Trace
from conformance_cases.derivation.uplink_search import UplinkSearch


class Derivation(UplinkSearch, Shift, Trace):
    """Answers every operation of S.1503 in the protocol: ``Derivation(4).answer(op, input)``."""
