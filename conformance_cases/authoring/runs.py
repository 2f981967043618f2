"""What the cases of whole runs share."""

import itertools
import math
from typing import Any

from conformance_cases.authoring.sheet import Sheet, tolerance
from conformance_cases.derivation.base import Base, Json
from conformance_cases.suite.cases import Tolerance
from conformance_cases.suite.scenes import Scenes, geometry, plane

_ONE_STEP = {"step_s": 1, "steps": 1, "geometry": geometry(0, 0, 0)}
SHORT_STEPS = 50
GSO_HEIGHT_KM = Base.GSO_KM - Base.EARTH_KM


def _one_sample(steps: int) -> Tolerance:
    return tolerance(
        f"One sample in {steps} may fall across the edge of a bin, since D1.4 allows a scan "
        "for α. For the same reason each end of the range may be out by one bin.",
        cdf=("run", round(101 / steps, 6)),
    )


def tolerances(steps: int) -> dict[str, Tolerance]:
    return {
        "one-sample": _one_sample(steps),
        "short-run": _one_sample(SHORT_STEPS),
        "one-bin": tolerance("The one sample is well inside its bin.", cdf=("cdf", 1e-6)),
    }


def budget(
    sheet: Sheet, name: str, purpose: str, given: Json, level_db: float | None, **options: Any
) -> None:
    rows = [] if level_db is None else [[math.floor(level_db * 10) / 10, 0]]
    known = {"cdf": rows}
    sheet.add(
        f"budget.{name}", purpose, _ONE_STEP | given, known=known, within="one-bin", **options
    )


def bandwidths(sheet: Sheet, given: Json, level_db: float) -> None:
    """One entry, whose mask and limit are in 40 kHz, in each other pair of bandwidths (C4.1)."""
    for mask_khz, limit_khz in itertools.permutations((4, 40, 1000), 2):
        change = {
            "masks": [one | {"bandwidth_khz": mask_khz} for one in given["masks"]],
            "victim": given["victim"] | {"bandwidth_khz": limit_khz},
        }
        purpose = f"A mask in {mask_khz} kHz against a limit in {limit_khz} kHz."
        scaled_db = level_db + 10 * math.log10(limit_khz / mask_khz)
        budget(sheet, f"{mask_khz}-to-{limit_khz}-khz", purpose, given | change, scaled_db)


def spreading_db(distance_km: float) -> float:
    return 10 * math.log10(4 * math.pi * distance_km**2) + 60


def vary(sheet: Sheet, name: str, purpose: str, change: Json, **options: Any) -> None:
    """A drawn run, with some of its parts and of its operating parameters replaced."""
    given = getattr(Scenes(options.pop("seed", f"{sheet.op} {name}")), sheet.op)()
    parts = {key: change[key] for key in change if key in given or key == "stations"}
    if rest := {key: change[key] for key in change if key not in parts}:
        given["parameters"] |= rest
    sheet.add(name, purpose, given | parts, **options)


def molniya(**more: Any) -> list[Json]:
    shape = {"perigee_km": 1006, "perigee_deg": 270, "min_height_km": 20000} | more
    starts = enumerate(((10, 275), (130, 68), (250, 111), (60, 95)), start=1)
    return [
        plane(39360, 63.4, orb_id=n, node_deg=node, phases_deg=[phase], **shape)
        for n, (node, phase) in starts
    ]
