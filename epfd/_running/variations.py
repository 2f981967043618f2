"""What ``epfd solve`` varies: the files of a filing for each value, and the values to try."""

import dataclasses
import math
import os
import shlex
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from epfd._running.arguments import one_number
from reference_engine.basics.errors import InputError
from reference_engine.design.rules import Rule, forms
from reference_engine.design.solving import Shifts
from reference_engine.design.transmitters import Slot, slots
from reference_engine.filed.masks import Mask
from schemas.results import Range, RunName
from schemas.solution import Vary
from validator.basics.text import printable
from validator.building.files import Design, build
from validator.shifting import Shift, shifted_xml

RULES: Mapping[Vary, Rule] = {
    "exclusion": "exclusion_deg",
    "elevation": "min_elevation_deg",
    "max-co-freq": "max_co_freq",
}
POWER_STEP_DB = 0.1  # that of a margin
ANGLE_STEP_DEG = 0.5
MOST_VALUES = 2000

_ALLOWED: Mapping[Vary, Range] = {
    "power": (-100, 100),
    "exclusion": (0, 90),
    "elevation": (0, 90),
    "max-co-freq": (1, 9999),
}
_USUAL_TOP = {"exclusion": 45, "elevation": 75, "max-co-freq": 100}
_PROBES = 6


def bounds(vary: Vary, lowest: float | None, highest: float | None, usual: Range) -> Range:
    least, most = _ALLOWED[vary]
    lowest = None if lowest is None else one_number("lowest", lowest)
    highest = None if highest is None else one_number("highest", highest)
    asked = [end for end in (lowest, highest) if end is not None]  # a system's own may be any
    low = min(usual[0], math.inf if highest is None else highest) if lowest is None else lowest
    high = max(usual[1], low) if highest is None else highest
    unit = {"power": POWER_STEP_DB, "max-co-freq": 1}.get(vary, 0.01)
    if not least <= low <= high <= most or not all(_is_multiple(end, unit) for end in asked):
        raise InputError(
            f"--lowest and --highest: give multiples of {unit:g} from {least:g} to {most:g}, in "
            "that order."
        )
    return float(low), float(high)


def _is_multiple(value: float, unit: float) -> bool:
    return math.isclose(value / unit, round(value / unit), abs_tol=1e-6)


@dataclass(frozen=True)
class Power:
    """The masks of a filing, each raised or lowered throughout."""

    files: Mapping[str, bytes]
    masks: tuple[Mask, ...]
    design: Design | None  # where the filing is that of a system

    def _slots(self) -> list[Slot]:
        return slots(self.design.system) if self.design else []

    def groups(self, used: set[int]) -> list[list[int]]:
        """The masks that are generated from one payload have one power."""
        payloads = {slot.mask_id: slot.label for slot in self._slots() if slot.file is None}
        together: dict[object, list[int]] = {}
        for mask_id in sorted(one.mask_id for one in self.masks):
            together.setdefault(payloads.get(mask_id, mask_id), []).append(mask_id)
        return [group for group in together.values() if used.intersection(group)]

    def at(self, shifts_db: Shifts) -> dict[str, bytes]:
        shifts = {m: Shift(shifts_db[m.mask_id]) for m in self.masks if shifts_db.get(m.mask_id)}
        return {
            name: shifted_xml(content, shifts) if shifts and name.endswith(".xml") else content
            for name, content in self.files.items()
        }

    def notes(self, shifts_db: Shifts) -> list[str]:
        moved = ((slot, db) for slot in self._slots() if (db := shifts_db.get(slot.mask_id)))
        steps = dict.fromkeys(self._to_keep(slot, db) for slot, db in moved)
        return [f"To keep this in the system, {step}" for step in steps]

    def _to_keep(self, slot: Slot, by_db: float) -> str:
        if slot.file is None or self.design is None:
            return f"add {by_db:+.1f} dB to every power of {slot.label}."
        source = self.design.path_of(slot)
        name = f"{source.stem}_{slot.mask_id}{by_db:+.1f}dB.xml"
        words = [str(source), f"--by={by_db:.1f}", "--out", str(self.design.folder / name)]
        quoted = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
        key = "pfd_mask" if slot.kind == "P" else "eirp_mask"
        return printable(f'set {key} = "{name}" in {slot.label}, after: epfd mask shift {quoted}')


@dataclass(frozen=True)
class OneRule:
    """One of a system's general rules, in its parameters and in its masks."""

    design: Design
    vary: Vary
    given: float
    reached: tuple[Slot, ...]  # the masks of the bands that have no such rule of their own

    @classmethod
    def of(cls, design: Design, vary: Vary) -> Self:
        system, rule, name = design.system, RULES[vary], design.source.name
        reached = tuple(slot for slot in slots(system) if not slot.band.rules.curve(rule))
        if not (reached and (curve := system.rules.curve(rule))):
            raise InputError(
                f"{name}: every band has its own {rule}, and only that of [rules] is varied. "
                "Move it there for the bands that are to change."
            )
        if filed := next((slot for slot in reached if slot.file is not None), None):
            raise InputError(
                f"{name}: --vary {vary} needs the payload, but {filed.label} has the mask "
                f"{filed.file}, which would not follow the rule. Describe its payload, give that "
                f"band a {rule} of its own, or use --vary power."
            )
        varied = cls(design, vary, max(curve.values), reached)
        try:  # a band that keeps its own rule may share frequencies with one that does not
            varied._design_at(varied.given + 1).system.parameter_sets()
        except ValueError as error:
            raise InputError(f"{name}: once rules.{rule} changes, {error}.") from None
        return varied

    def _design_at(self, value: float) -> Design:
        system = self.design.system
        rules = system.rules.with_value(RULES[self.vary], value)
        return dataclasses.replace(self.design, system=system.model_copy(update={"rules": rules}))

    def at(self, value: float) -> Mapping[str, bytes]:
        return build(self._design_at(value)).filing.files

    def reaches(self, run: RunName) -> bool:
        if self.vary == "max-co-freq" and run.direction == "is":
            return False
        return any(slot.mask_id in run.mask_ids for slot in self.reached)

    def usual(self) -> Range:
        top = _USUAL_TOP[self.vary]
        if self.vary == "max-co-freq":  # more than there are satellites changes nothing
            planes = (plane for shell in self.design.system.shell for plane in shell.plane_list())
            top = min(top, sum(len(plane.phases_deg) for plane in planes))
        return _ALLOWED[self.vary][0], max(top, self.given)

    def resolution(self, asked: float | None) -> float:
        unit = 1 if self.vary == "max-co-freq" else 0.01
        asked = None if asked is None else one_number("resolution", asked)
        if asked is not None and not (unit <= asked <= 100 and _is_multiple(asked, unit)):
            raise InputError(f"--resolution {asked:g}: give a multiple of {unit:g}, up to 100.")
        return float(asked or max(unit, ANGLE_STEP_DEG))

    def grid(self, searched: Range, resolution: float) -> tuple[list[float], list[float]]:
        """The values, from the least restrictive, and a few of them to try first."""
        low, high = searched
        if (high - low) / resolution > MOST_VALUES:
            raise InputError(f"that is over {MOST_VALUES} values. Raise --resolution.")
        inside = [self.given] * (low <= self.given <= high)
        values = sorted({*np.arange(low, high, resolution).round(2).tolist(), high, *inside})
        counts = self.vary == "max-co-freq"  # whose effect goes with its logarithm
        spread = (np.geomspace if counts else np.linspace)(low, high, _PROBES)
        probes = [values[int(np.abs(np.array(values) - one).argmin())] for one in spread]
        return values[:: -1 if counts else 1], probes

    def notes(self, value: float | None) -> list[str]:
        rule = RULES[self.vary]
        own = [label for label, band in self.design.system.bands() if band.rules.curve(rule)]
        notes = [f"{label} has a {rule} of its own, which was not varied." for label in own]
        if value is None:
            return notes
        stated = self._design_at(value).system.rules.model_dump(mode="json", exclude_none=True)
        key = next(key for key in forms(rule) if key in stated)
        return [f"To keep this in the system, set in [rules]: {key} = {stated[key]}", *notes]
