"""``epfd mask shift``."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from epfd._notebook import shown_as_summary
from epfd._running.arguments import numbers, one_number, whole_numbers
from epfd._running.systems import AnyFiling, sources_of
from reference_engine.basics.errors import InputError
from reference_engine.filed.masks import EirpMask, Mask, PfdMask
from reports.common.wording import number, numbered
from validator.basics.findings import Finding, catalogue, listing, refuse
from validator.filing import Validation, read_filing
from validator.readers.sources import Made, Sources
from validator.shifting import Range, Shift, check_shifted, shifted_xml
from validator.writers.atomic import write_atomically
from validator.writers.convert import check_targets, folder_files, mask_file, write_filing
from validator.writers.tree import keep_inputs

MOST_DB = 200


@dataclass(frozen=True)
class ShiftedMasks:
    """A mask or a filing that was written. It can be given wherever its path can."""

    path: Path
    mask_ids: tuple[int, ...]
    by_db: float
    latitudes_deg: Range | None
    angles_deg: Range | None
    notes: tuple[str, ...]

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        spans = (("latitudes", self.latitudes_deg), ("angles", self.angles_deg))
        where = " and ".join(
            f"{name} from {number(span[0])} to {number(span[1])}°" for name, span in spans if span
        )
        said = (
            f"{self.path}: {numbered('mask', self.mask_ids)} "
            f"{'raised' if self.by_db > 0 else 'lowered'} by {number(abs(self.by_db))} dB "
            + (f"at {where}" if where else "throughout")
        )
        return "\n".join([said, *self.notes])


shown_as_summary(ShiftedMasks, text=str)


def shift_mask(
    mask: AnyFiling,
    out: str | os.PathLike[str],
    *,
    by_db: float,
    mask_id: int | Sequence[int] | None = None,
    latitudes_deg: Sequence[float] | None = None,
    angles_deg: Sequence[float] | None = None,
    notice: int | None = None,
) -> ShiftedMasks:
    """Raise masks, alone or inside a filing, by ``by_db``; a negative figure lowers them.

    Every mask is shifted, unless ``mask_id`` names some. ``latitudes_deg`` and ``angles_deg`` are
    the two ends of a range; the angle is a mask's first, and α is signed. An ``out`` that ends in
    .xml gets the file of one mask, with all else in it kept. Any other gets the whole filing.
    """
    if not abs(by_db := one_number("by_db", by_db)) <= MOST_DB:
        raise InputError(f"--by {by_db:g}: give dB, from -{MOST_DB} to {MOST_DB}.")
    spans = _range("--latitude", latitudes_deg, 90), _range("--angle", angles_deg, 180)
    shift, path, sources = Shift(by_db, *spans), Path(out), sources_of(mask)
    alone = path.suffix.lower() == ".xml"
    if not alone:
        check_targets(path, replacing=True)
    before = read_filing(sources, notice=notice)
    # Neither an error that can be waived nor the edition changes what a mask says.
    harmless = [rule.id for rule in catalogue().values() if rule.if_waived]
    refuse(before.findings, "the input", [*harmless, "edition-mask", "edition-zone"])
    keep_inputs((one.name for one in before.inputs), path)
    chosen = _chosen(before, mask_id, shift)
    files, lacking = _files(sources, notice, before, chosen, alone=alone)
    shifts = dict.fromkeys(chosen, shift)
    edited = {
        name: shifted_xml(content, shifts) if name.endswith(".xml") else content
        for name, content in files.items()
    }
    made = Made(str(path), edited, ())
    after = read_filing(made)
    results = {one.mask_id: one for one in after.masks}
    new = _new_findings(before, after)
    _refuse_new_errors(new, shift)
    for one in chosen:
        check_shifted(one, results[one.mask_id], shift)
    if alone:
        write_atomically(path, *edited.values())
    else:
        write_filing(made, path)
    notes = [f"New warning, {one.rule}: {one.message}" for one in new if one.severity == "warning"]
    notes += lacking
    return ShiftedMasks(path, tuple(one.mask_id for one in chosen), shift.by_db, *spans, (*notes,))


def _range(option: str, given: Sequence[float] | None, most_deg: float) -> Range | None:
    if given is None:
        return None
    ends = [end + 0.0 for end in numbers(option, given).ravel().tolist()]
    if len(ends) != 2 or not -most_deg <= ends[0] < ends[1] <= most_deg:
        raise InputError(
            f"{option}: give the lower end and then the higher, within ±{most_deg:g}°, as in "
            f"{option}=-10:25."
        )
    if not all(math.isclose(end, round(end, 2), abs_tol=1e-9) for end in ends):
        raise InputError(f"{option}: may have two decimals at most, like every angle of a mask.")
    return round(ends[0], 2), round(ends[1], 2)


def _chosen(read: Validation, mask_id: int | Sequence[int] | None, shift: Shift) -> list[Mask]:
    held = {one.mask_id: one for one in sorted(read.masks, key=lambda one: one.mask_id)}
    if not held:
        raise InputError("the input holds no pfd or e.i.r.p. mask. Name a mask file too.")
    if len(held) < len(read.masks):
        raise InputError("the masks are those of several notices. Choose one with --notice.")
    ids = list(held) if mask_id is None else whole_numbers("mask_id", mask_id)
    if (unknown := [one for one in ids if one not in held]) or not ids:
        named = listing(unknown) or "named"
        raise InputError(f"there is no mask {named}. Choose among: {listing(held, 30)}.")
    chosen = [one for one in held.values() if one.mask_id in ids]
    if shift.angles_deg:
        axes = {(getattr(one, "kind", ""), one in read.station_masks) for one in chosen}
        if len(axes) > 1:
            raise InputError("--angle means another angle for each kind of mask. Choose with --id.")
        if not all(isinstance(one, PfdMask | EirpMask) for one in chosen):
            raise InputError("a mask of format A has no off-axis angle. Omit --angle.")
        if isinstance(chosen[0], EirpMask) and shift.angles_deg[1] <= 0:
            raise InputError("--angle: an off-axis angle is from 0 to 180°. Give a range of those.")
    return chosen


def _files(
    sources: Sources, notice: int | None, read: Validation, chosen: list[Mask], *, alone: bool
) -> tuple[dict[str, bytes], list[str]]:
    if not alone:
        if read.notice_id is None:
            raise InputError("there are masks but no tables, so name an .xml file with --out.")
        return folder_files(sources, notice)
    files = dict.fromkeys(mask_file(sources, notice, one.mask_id) for one in chosen)
    if len(files) > 1:
        ids = listing((one.mask_id for one in chosen), 30)
        raise InputError(f"there are masks {ids}. Choose one with --id, or write a whole filing.")
    return {"mask.xml": next(iter(files))}, []


def _new_findings(before: Validation, after: Validation) -> list[Finding]:
    """The first of each rule that only the result breaks."""
    known = {one.rule for one in before.findings}
    return list(
        {one.rule: one for one in reversed(after.findings) if one.rule not in known}.values()
    )


def _refuse_new_errors(new: list[Finding], shift: Shift) -> None:
    for finding in (one for one in new if one.severity == "error"):
        mend = finding.mend
        if finding.rule == "eirp-rises" and shift.angles_deg:
            mend = "B5.3 forbids that. Lower it from an angle out to 180°, or raise it from 0°."
        if finding.rule != "edition-mask":
            raise InputError(f"the result would be invalid. {finding.message} {mend}")
