"""How a faulty implementation is declared."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from conformance_cases.derivation import Derivation


@dataclass(frozen=True)
class Fault:
    name: str
    clause: str
    text: str
    ops: tuple[str, ...]  # where it shows most plainly
    implementation: type[Derivation]


FAULTS: dict[str, Fault] = {}


def fault(ops: str, clause: str, text: str) -> Callable[[type[Derivation]], type[Derivation]]:
    """Register a subclass of the derivation that gets one rule wrong."""

    def register(implementation: type[Derivation]) -> type[Derivation]:
        name = re.sub(r"(?<=.)(?=[A-Z])", "-", implementation.__name__).lower()
        FAULTS[name] = Fault(name, clause, text, tuple(ops.split()), implementation)
        return implementation

    return register
