"""What can be said of a mask or a parameter set without the rest of the filing."""

import numpy as np

from reference_engine.examination.editions import Edition
from reference_engine.filed.limits import article_22
from reference_engine.filed.masks import EirpMask, Mask, PfdMask, PointingMask
from reference_engine.filed.model import Direction
from validator.basics.findings import Findings, listing, shown
from validator.readers.documents import Part
from validator.rules.links import limited

RISE_DB = 1e-9
SLIPPED = 0.2  # a thousandth of any angle or level is below this
SILENT_DB = -300  # far below any limit
STRONGEST_PFD_DB = -50  # some 50 dB above the pfd limits of Article 21
STRONGEST_EIRP_DB = 120
PLAUSIBLE_MHZ = (100, 1e6)
PLAUSIBLE_KHZ = (2, 4000)  # 1 is 1 MHz, and 4000 is 4 kHz, in the wrong unit
_BUREAU_BANDWIDTHS_KHZ = {"P": (4, 40, 1000), "E": (4, 40), "S": (40,)}
_DIRECTIONS: dict[str, Direction] = {"P": "down", "E": "up", "S": "is"}


def check_part(part: Part, edition: Edition, findings: Findings) -> None:
    for name in ("low_freq_mhz", "high_freq_mhz"):
        if not PLAUSIBLE_MHZ[0] <= part.header[name] < PLAUSIBLE_MHZ[1]:
            message = f"{name} is {shown(part.header[name])}, which does not look like MHz."
            findings.add("unit-slip", part.where, message, part.header[name])
    if part.header.get("es_id", part.station_id) != part.station_id:
        findings.add("xml-schema", part.where, "ES_ID and es_id differ.", mend="Keep one.")
    if part.mask is None:
        return
    _check_levels(part, part.mask, findings)
    _check_slips(part, part.mask, findings)
    _check_bureau_schema(part, part.mask, findings)
    _check_bandwidth(part, part.mask, findings)
    if isinstance(part.mask, EirpMask):
        # B5.3 of S.1503-4, which brought the pointing masks, keeps the test for stations only.
        advice = part.kind == "S" and edition.pointing_masks
        _check_falling(
            part, part.mask, "satellite-eirp-rises" if advice else "eirp-rises", findings
        )


def check_edition(part: Part, edition: Edition, findings: Findings) -> None:
    """Whether this edition can compute with a mask that is in use."""
    if isinstance(part.mask, PointingMask) and not edition.pointing_masks:
        message = f"S.1503-{edition.number} has no station masks of format A."
        findings.add("edition-mask", part.where, message, "A", "Use --edition 4, or file format T.")
    if isinstance(part.mask, PfdMask) and part.mask.kind[0] == "X" and not edition.x_angle:
        message = f"S.1503-{edition.number} has no masks in the angle X."
        mend = "Use --edition 3, or file the mask in α."
        findings.add("edition-mask", part.where, message, part.mask.kind, mend)
    if part.parameters is None:
        return
    values = part.parameters.values
    angles = [name for name in ("min_angle_at_es", "min_angle_at_sat") if values.get(f"{name}_deg")]
    given = angles + ["max_co_freq_sat"] * ("max_co_freq_sat" in values)
    duration = values.get("min_duration_s")
    if given and not edition.link_constraints:
        message = f"S.1503-{edition.number} does not know {listing(given)}: ignored."
        findings.add("edition-ignored", part.where, message, listing(given))
    elif "min_angle_at_es" in given and duration and any(duration.values):
        message = "min_angle_at_es is ignored where there is a track duration."
        mend = "Leave out one of min_angle_at_es and min_duration."
        findings.add("edition-ignored", part.where, message, values["min_angle_at_es_deg"], mend)


def _point(part: Part, index: int) -> str:
    return part.where if part.lines is None else f"{part.document.name}, line {part.lines[index]}"


def _check_levels(part: Part, mask: Mask, findings: Findings) -> None:
    top = int(mask.rows.levels_db.argmax())
    peak_db = float(mask.rows.levels_db[top])
    if peak_db > (STRONGEST_PFD_DB if part.kind == "P" else STRONGEST_EIRP_DB):
        message = (
            f"A level of {peak_db:g} dB is not credible: it has lost its sign, or is not in dB."
        )
        findings.add("unit-slip", _point(part, top), message, peak_db)
    if peak_db < SILENT_DB:
        message = f"The highest level of {part.label} is {peak_db:g} dB, so it never transmits."
        findings.add("mask-silent", part.where, message, peak_db)
    if not PLAUSIBLE_KHZ[0] <= mask.bandwidth_khz < PLAUSIBLE_KHZ[1]:
        message = f"refbw_khz is {mask.bandwidth_khz:g}, which does not look like kHz."
        findings.add("unit-slip", part.where, message, mask.bandwidth_khz)


def _check_slips(part: Part, mask: Mask, findings: Findings) -> None:
    """One number near 0 that is unlike the rest, as when its decimal mark has slipped."""
    levels = mask.rows.levels_db
    small = np.flatnonzero((levels != 0) & (np.abs(levels) < SLIPPED))
    if len(small) == 1 and part.kind != "P":
        finer = np.abs(10 * levels - np.rint(10 * levels)) > 1e-6  # than tenths of a dB
        if finer.sum() == 1 and finer[small[0]]:
            level_db = float(levels[small[0]])
            message = f"A level is {level_db:g} dB, where all the others are whole tenths."
            findings.add("value-doubt", _point(part, small[0]), message, level_db)
    if isinstance(mask, PfdMask) and part.lines is not None:
        starts = mask.rows.start[:-1]
        # Rows are in order of angle here, so one that stands elsewhere in the file breaks the run.
        lines = part.lines[starts].astype(np.int64)
        turns = np.flatnonzero(np.diff(lines)[:-1] * np.diff(lines)[1:] < 0) + 1
        for row in turns[(mask.b_deg[turns] != 0) & (np.abs(mask.b_deg[turns]) < SLIPPED)][:1]:
            message = f"A row at {mask.b_deg[row]:g}° is out of order with its neighbours."
            findings.add("value-doubt", _point(part, starts[row]), message, float(mask.b_deg[row]))


def _check_bureau_schema(part: Part, mask: Mask, findings: Findings) -> None:
    lowest = int(mask.rows.levels_db.argmin())
    name, allowed_khz = part.header.get("sat_name", "-"), _BUREAU_BANDWIDTHS_KHZ[part.kind]
    for what, value, fits, allowed in (
        ("mask_id", mask.mask_id, 1 <= mask.mask_id <= 999, "1 to 999"),
        ("sat_name", name, 1 <= len(name) <= 20, "1 to 20 characters"),
        ("refbw_khz", mask.bandwidth_khz, mask.bandwidth_khz in allowed_khz, listing(allowed_khz)),
    ):
        if not fits:
            message = f"{what} is {shown(value)}; the Bureau's schema allows {allowed}."
            findings.add("bureau-schema", part.where, message, value)
    if (level_db := float(mask.rows.levels_db[lowest])) < -999:
        message = f"A level is {level_db:g} dB; the Bureau's schema stops at -999."
        findings.add("bureau-schema", _point(part, lowest), message, level_db)


def _check_bandwidth(part: Part, mask: Mask, findings: Findings) -> None:
    """B4.1 to B4.3. A narrower one than they ask for can only overstate the epfd."""
    limits = limited(article_22(), _DIRECTIONS[part.kind], mask.low_mhz, mask.high_mhz)
    narrowest = min(limits, key=lambda limit: limit.bandwidth_khz, default=None)
    if narrowest and mask.bandwidth_khz > narrowest.bandwidth_khz:
        message = (
            f"refbw_khz is {mask.bandwidth_khz:g}, but Table {narrowest.table} has a limit in "
            f"{narrowest.bandwidth_khz:g} kHz in the band of {part.label}."
        )
        findings.add("mask-bandwidth", part.where, message, mask.bandwidth_khz)


def _check_falling(part: Part, mask: EirpMask, rule: str, findings: Findings) -> None:
    """B5.3. Flat stretches pass: the Recommendation's own examples have them."""
    angles, levels = mask.rows.angles_deg, mask.rows.levels_db
    rises = np.flatnonzero(np.diff(levels) > RISE_DB) + 1
    rises = rises[~np.isin(rises, mask.rows.start)]
    for at in findings.some(rule, rises):
        latitude = mask.latitudes_deg[np.searchsorted(mask.rows.start, at) - 1]
        message = (
            f"At latitude {latitude:g}°, {part.label} rises from {levels[at - 1]:g} dB at "
            f"{angles[at - 1]:g}° to {levels[at]:g} dB at {angles[at]:g}°."
        )
        findings.add(rule, _point(part, at), message, float(levels[at]))
