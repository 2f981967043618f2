"""A second implementation of Part D, from which the expected values come.

It imports nothing from the engine, and where there is a choice it takes another method: scans and
bisection for closed forms, exact fractions for floating point. It is written for checking, not for
speed. Each rule that can be misread is a method of its own, which a faulty implementation replaces.
"""

from conformance_cases.derivation.search import Search


class Derivation(Search):
    """Answers every required operation of the protocol: ``Derivation(4).answer(op, input)``."""
