"""What a file says of one run, checked and put in our terms."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, Literal

from reference_engine.basics.errors import InputError
from reference_engine.filed.model import Direction, Geometry
from validator.basics.text import printable
from validator.readers.tables import Table
from validator.results.runs import Cdf, RunKey, StoredRun

Json = dict[str, Any]
Points = Sequence[tuple[float, float]]

_DIRECTIONS: dict[str, Direction] = {"d": "down", "down": "down", "downlink": "down"}
_DIRECTIONS |= {
    "u": "up",
    "up": "up",
    "uplink": "up",
    "i": "is",
    "is": "is",
    "intersatellite": "is",
}
# Access and Excel export a Boolean in the user's language.
_VERDICTS: dict[str, Literal["pass", "fail"]] = {
    **dict.fromkeys(("pass", "passed", "true", "yes", "y", "1", "-1", "1.0", "-1.0"), "pass"),
    **dict.fromkeys(("vrai", "oui", "verdadero", "sí", "wahr", "ja", "истина"), "pass"),
    **dict.fromkeys(("fail", "failed", "false", "no", "n", "0", "0.0"), "fail"),
    **dict.fromkeys(("faux", "non", "falso", "falsch", "nein", "ложь"), "fail"),
}
_NEXT_BIN_DB = 0.1001


def stored_run(
    facts: Json, rows: Points | None, where: str, *, at_or_above: bool | None = None
) -> StoredRun:
    """``at_or_above`` says whether each percentage takes in its own bin; None if unknown."""
    key = {name: facts.get(name) or None for name in vars(RunKey())}
    key = {name: printable(item) if isinstance(item, str) else item for name, item in key.items()}
    if key["direction"] in ("up", "is"):
        key["dish_m"] = None
    if key["dish_m"] or key["direction"] == "down":
        key |= {"direction": "down", "beamwidth_deg": None}
    place = [facts.get(name) for name in ("lat_deg", "lon_deg", "gso_lon_deg")]
    known = [float(angle) for angle in place if angle is not None]
    if known and (len(known) < 3 or abs(known[0]) > 90):
        raise InputError(f"{where}: a geometry needs a latitude within ±90° and both longitudes.")
    for name in ("step_s", "steps"):
        if facts.get(name) is not None and facts[name] <= 0:
            raise InputError(f"{where}: {name} is {facts[name]}. It must be above 0.")
    complete = facts.get("percent_complete")
    cdf = _checked_cdf(rows or (), where)
    inclusive = _looks_inclusive(cdf) if at_or_above is None else at_or_above
    return StoredRun(
        RunKey(**key),
        _time_above(cdf) if inclusive else cdf,
        Geometry(*known) if known else None,
        facts.get("step_s"),
        facts.get("steps"),
        facts.get("verdict"),
        100.0 if complete is None else complete,
        has_cdf=rows is not None,
        was_at_or_above=inclusive,
        coarse_step_s=facts.get("coarse_step_s"),
        edition=facts.get("edition"),
        notice=facts.get("notice") or facts.get("examined_notice"),
        stated_peak_db=facts.get("max_epfd_db"),
        unknown_verdict=facts.get("unknown_verdict"),
    )


def _checked_cdf(rows: Points, where: str) -> Cdf:
    cdf = tuple(sorted({(round(level, 4), percent) for level, percent in rows}))
    for level, percent in cdf:
        if not (0 <= percent <= 100 and abs(level) < 1e5):
            raise InputError(
                f"{where}: {percent:g}% at {level:g} dB is not a point of a CDF. Give levels in dB "
                "and percentages from 0 to 100."
            )
    for (low, first), (high, second) in pairwise(cdf):
        if low == high:
            raise InputError(
                f"{where}: {low:g} dB has two percentages. Keep one run to a file, or tell runs "
                "apart by columns such as frequency_mhz, dish_m and bandwidth_khz."
            )
        if second > first:
            raise InputError(
                f"{where}: the time exceeded rises from {first:g}% at {low:g} dB to {second:g}% at "
                f"{high:g} dB. If it is the time not exceeded, call it percent_not_exceeded."
            )
    return cdf


def _looks_inclusive(cdf: Cdf) -> bool:
    """Whether a table can only be one of the time at or above each level.

    The time above the highest bin is nil and that above the lowest is under 100%. A table of every
    bin that just stops short is left as it is: either way of reading it is right to one bin.
    """
    gaps = [high - low > _NEXT_BIN_DB for (low, _), (high, _) in pairwise(cdf)]
    if not gaps:
        return False
    if cdf[-1][1] > 0:
        return cdf[0][1] == 100 or any(gaps)
    # It has a row of padding: one bin under the lowest, or else one bin over the highest.
    return cdf[0][1] == 100 and gaps[0] and not gaps[-1]


def _time_above(at_or_above: Cdf) -> Cdf:
    """The time above a bin is the time at or above the next one that is occupied."""
    occupied = [row for row in at_or_above if row[1] > 0]
    above = [percent for _, percent in occupied[1:]] + [0.0]
    return tuple((level, percent) for (level, _), percent in zip(occupied, above, strict=False))


def number_in(table: Table, index: int, column: str) -> float:
    cell = table.rows[index].get(column)
    try:
        return table.number(cell.removesuffix("%").strip() if isinstance(cell, str) else cell)
    except ValueError as error:
        shown = "an empty cell" if cell is None else f"'{printable(str(cell)[:40])}'"
        raise InputError(f"{table.where(index, column)}: {shown} {error}. Mend it.") from None


def facts_in(table: Table, index: int, columns: Mapping[str, str], strict: bool) -> Json:
    """What one row says of its run. Unless ``strict``, an unknown code is no error."""
    facts: Json = {}
    for name, column in columns.items():
        if (cell := table.rows[index].get(column)) is None:
            continue
        if name in ("direction", "verdict"):
            codes: Mapping[str, Any] = _DIRECTIONS if name == "direction" else _VERDICTS
            facts[name] = codes.get(re.sub(r"epfd|[\s_()]|(?<=[a-z])-", "", str(cell).lower()))
            if strict and facts[name] is None:
                raise InputError(
                    f"{table.where(index, column)}: '{printable(str(cell)[:40])}' is unknown. Use "
                    f"{' or '.join(dict.fromkeys(codes.values()))}."
                )
            if name == "verdict" and facts[name] is None and str(cell).strip():
                facts["unknown_verdict"] = printable(str(cell)[:40])
        elif name in ("service", "table", "configuration", "scenario"):
            facts[name] = str(cell)
        else:
            number = number_in(table, index, column)
            facts[name] = round(number) if name in ("steps", "notice", "edition") else number
    return facts
