"""The named choices between two readings of the Recommendation."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any, Literal, Self, get_args, get_type_hints

from reference_engine.basics.errors import InputError

_BUREAU = {"run_period": "anomalistic", "long_run_tracks": "reduced"}


@dataclass(frozen=True)
class Readings:
    # D4.6.2 step 12: the period that turns a count of orbits into a duration.
    run_period: Literal["nodal", "anomalistic"] = "nodal"
    # D4.1: whether N_tracks falls with N_hit in a run of more than 1e8 steps.
    long_run_tracks: Literal["kept", "reduced"] = "kept"
    # D4.6.2 step 11 with eq. (41): the sign of the artificial precession.
    artificial_precession: Literal["printed", "corrected"] = "printed"
    # D3.2.3.1: Table 10 and its factor as printed, or the sum that they stand for.
    f672: Literal["printed", "physical"] = "printed"
    # D7.1.3 tests the tabulated points; RR No. 22.5C.5 makes the whole curve the limit.
    limit: Literal["points", "curve"] = "points"
    # D5.1.4 step 18: the satellites that count unselected are those seen with a high gain, or
    # those inside the exclusion zone, as the Bureau's software is reported to have it.
    gain_set: Literal["printed", "zone"] = "printed"
    # D3.2.2: φ_BS follows from the beam of the limit (D3.3.2), or is that of Table 9 for the band.
    boresight: Literal["limit", "table9"] = "limit"

    def __post_init__(self) -> None:
        for name, value in self.as_dict().items():
            if value not in CHOICES[name]:
                raise InputError(f"reading {name}={value}: use {' or '.join(CHOICES[name])}.")

    @classmethod
    def parse(cls, settings: Iterable[str]) -> Self:
        """Read ``NAME=VALUE`` settings and the short form ``bureau``. A later one prevails."""
        chosen: dict[str, Any] = {}
        for setting in settings:
            name, equals, value = (part.strip() for part in setting.partition("="))
            if name == "bureau" and not equals:
                chosen |= _BUREAU
            elif name in CHOICES and equals:
                chosen[name] = value
            else:
                known = ", ".join(f"{key}={'|'.join(values)}" for key, values in CHOICES.items())
                raise InputError(f"reading '{setting}' is unknown. Use bureau, or one of {known}.")
        return cls(**chosen)

    def as_dict(self) -> dict[str, str]:
        return asdict(self)


CHOICES: dict[str, tuple[str, ...]] = {
    name: get_args(hint) for name, hint in get_type_hints(Readings).items()
}
DEFAULT_READINGS = Readings()
