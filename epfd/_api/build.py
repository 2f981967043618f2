"""``epfd build``."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from epfd._notebook import shown_as_summary
from epfd._running.systems import paths_read
from reference_engine import design as designing
from reference_engine.design.transmitters import KIND_NAMES
from reference_engine.examination import editions
from reference_engine.running.execution import Progress
from reports.common.wording import counted, duration, number, numbered
from reports.validation import findings
from validator.basics.findings import refuse
from validator.basics.text import printable
from validator.building import files
from validator.building.masks import BuiltMask
from validator.filing import read_filing
from validator.readers.toml_input import Described
from validator.result import ValidationResult
from validator.writers.convert import check_targets, write_filing
from validator.writers.tree import keep_inputs

PathLike = str | os.PathLike[str]

_LIT = ("mask-lit-in-zone", "mask-below-elevation")
_SPILL = (
    "A generated mask reaches past a rule by the width of the beam and by up to two of its steps.\n"
    'Lower step_deg and latitude_step_deg in [mask], or give the downlink an avoidance "cell_wide".'
)


@dataclass(frozen=True)
class BuiltShell:
    """The heights are those filed, which a repeat may have set."""

    name: str | None
    satellites: int
    planes: int
    inclination_deg: float
    apogee_km: float
    perigee_km: float
    repeat_s: float | None


@dataclass(frozen=True)
class BuiltFiling:
    """A filing that was written. It can be given wherever its path can."""

    path: Path
    shells: tuple[BuiltShell, ...]
    masks: tuple[str, ...]  # what each is, in the order of their ids, from 1
    validation: ValidationResult  # under --strict

    @property
    def passed(self) -> bool:
        return self.validation.passed

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        lines = [f"Wrote {self.path}."]
        for place, one in enumerate(self.shells, 1):
            heights = " to ".join(dict.fromkeys(map(number, (one.perigee_km, one.apogee_km))))
            track = f", repeating in {duration(one.repeat_s)}" if one.repeat_s else ""
            lines.append(
                f"  Shell {one.name or place}: {counted(one.satellites, 'satellite')} in "
                f"{counted(one.planes, 'plane')} at {heights} km and "
                f"{number(one.inclination_deg)}°{track}."
            )
        lines += [f"  Mask {place}: {said}" for place, said in enumerate(self.masks, 1)]
        lit = any(one.rule in _LIT for one in self.validation.findings)
        return "\n".join([*map(printable, lines), findings.text(self.validation), *[_SPILL] * lit])


shown_as_summary(BuiltFiling, text=str)


def system_template() -> str:
    """The text of a commented system, which builds and passes as it stands."""
    return (resources.files(designing) / "templates" / "system.toml").read_text(encoding="utf-8")


def build(
    system: Described,
    out: PathLike,
    *,
    edition: int = 3,
    masks: PathLike | None = None,
    blank: PathLike | None = None,
    masks_blank: PathLike | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> BuiltFiling:
    """Make a whole filing from the description of a system: a TOML file, or a mapping like it.

    ``out``, ``masks`` and the blanks are those of ``convert``. A folder that an earlier call wrote
    is replaced, unless it was edited. A filing with errors raises InvalidFilingError and is not
    written. One with warnings is written, and has not ``passed``.
    """
    path = Path(out)
    access = [None if one is None else Path(one) for one in (masks, blank, masks_blank)]
    editions.edition(edition)
    design = files.read_design(system)
    check_targets(path, *access, replacing=True)
    keep_inputs(paths_read(system), path)

    def count(mask_id: int, done: int, total: int) -> None:
        if on_progress:
            on_progress(Progress(f"Generating mask {mask_id}", done / total, None))

    built = files.build(design, count)
    read = read_filing(built.filing, edition=edition)
    refuse(read.findings, f"{design.source.name}: its filing, which is not written,")
    write_filing(built.filing, path, *access)
    return BuiltFiling(
        path,
        tuple(_shells(design)),
        tuple(_described(one, len(design.system.shell)) for one in built.masks),
        ValidationResult(read.findings, read.inputs, read.notice_id, read.name, edition, True),
    )


def _shells(design: files.Design) -> Iterator[BuiltShell]:
    for shell in design.system.shell:
        orbit, planes = shell.orbit(), shell.plane_list()
        yield BuiltShell(
            shell.name,
            sum(len(plane.phases_deg) for plane in planes),
            len(planes),
            orbit.inclination_deg,
            orbit.apogee_km,
            orbit.perigee_km,
            orbit.repeat_s,
        )


def _described(built: BuiltMask, shells: int) -> str:
    slot, mask = built.slot, built.mask
    whose = f", {numbered('shell', (one + 1 for one in slot.shells))}" * (len(slot.shells) < shells)
    unit = "dB(W/m²)" if slot.kind == "P" else "dBW"
    said = (
        f"{KIND_NAMES[slot.kind]} of {slot.label}{whose}, peak {mask.rows.levels_db.max():.1f} "
        f"{unit} in {number(mask.bandwidth_khz)} kHz."
    )
    return said + (f" From {slot.file}, so no rule changes it." if built.source else "")
