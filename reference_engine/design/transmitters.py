"""The masks that a system needs, and for each one that is generated, its payload.

This is where the shells and the rules reach the masks. The parameter sets take the same rules from
the same place, ``System.rules_of``.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal, TypeVar

import numpy as np

from reference_engine.design.rules import Rules
from reference_engine.design.shells import Shell
from reference_engine.design.system import AnyBand, Downlink, Keys, System
from reference_engine.filed.masks import EirpMask, PfdMask

Kind = Literal["P", "S", "E"]  # as in mask_info.f_mask
M = TypeVar("M", PfdMask, EirpMask)

KIND_NAMES: dict[Kind, str] = {"P": "pfd", "S": "satellite e.i.r.p.", "E": "station e.i.r.p."}
STEPS_DEG = (2.0, 1.5, 1.0, 0.75)  # the time grows as the cube, so a finer one must be asked for
STEPS_IN_ZONE = 6
LATITUDE_STEP_DEG = 5.0
WIDEST_GAP_DEG = 15.0  # between tables; a validator takes a much wider one for a lost table


@dataclass(frozen=True)
class Slot:
    """One mask of the filing."""

    mask_id: int
    kind: Kind
    label: str  # the band's place in the system file
    band: AnyBand
    shells: tuple[int, ...]
    file: str | None  # unless it is generated


def slots(system: System) -> list[Slot]:
    """A generated mask of a satellite is for one shell, since it depends on the orbit."""
    wanted: list[tuple[Kind, str, AnyBand, tuple[int, ...], str | None]] = []
    for label, band in system.bands():
        shells = tuple(system.shells_of(band))
        for kind, file in _masks_of(band):
            groups = [shells] if file is not None or kind == "E" else [(one,) for one in shells]
            wanted += [(kind, label, band, group, file) for group in groups]
    return [Slot(number, *each) for number, each in enumerate(wanted, 1)]


def _masks_of(band: AnyBand) -> Iterator[tuple[Kind, str | None]]:
    if not isinstance(band, Downlink):
        yield "E", band.eirp_mask
        return
    yield "P", band.pfd_mask
    if band.needs_eirp_mask or band.eirp_mask is not None:
        yield "S", band.eirp_mask


def payload_keys(system: System, slot: Slot) -> Keys:
    """The payload of a generated mask, as its TOML file would have it.

    A payload has one minimum elevation, so it takes the lowest of any latitude, which lights the
    most ground. Without a cell, only a beam's centre avoids the zone, which again lights most.
    """
    band, rules = slot.band, system.rules_of(slot.band)
    elevations = rules.curve("min_elevation_deg")
    assert elevations
    lowest = {"min_elevation_deg": min(elevations.values)}
    output = {"form": "alpha"} | system.mask | (band.mask or {}) | {"id": slot.mask_id}
    if output["form"] == "alpha" or slot.kind != "P":
        output = _steps(rules if slot.kind == "P" else None) | output
    output |= {"S": {"form": "satellite_eirp"}, "E": {"form": "station_eirp"}}.get(slot.kind, {})
    keys = {
        "system": system.system.model_dump(),
        "band": band.model_dump(include={"low_mhz", "high_mhz", "bandwidth_khz"}),
        "mask": output,
        "antenna": band.antenna,
    }
    if not isinstance(band, Downlink):
        return keys | {"station": (band.station or {}) | lowest | {"id": -1}}
    zone = {
        "angle_deg": rules.exclusion_deg,
        "angle_deg_by_latitude": rules.exclusion_deg_by_latitude,
    }
    return keys | {
        "orbit": _orbit_keys(system.shell[slot.shells[0]]),
        "beams": (band.beams or {}) | lowest,
        "avoidance": (band.avoidance or {"method": "cell_centre"}) | zone,
    }


def _steps(rules: Rules | None) -> Keys:
    """The coarsest that leave the exclusion zone plain to see in a mask in α.

    A mask widens what is lit by up to two steps, and a validator looks for the dark in the inner
    half of the zone. α follows the zone at every latitude, so its tables can be far apart.
    """
    zone = rules.curve("exclusion_deg") if rules else None
    narrowest_deg = min(filter(None, zone.values if zone else ()), default=math.inf)
    fitting = (step for step in STEPS_DEG if step * STEPS_IN_ZONE <= narrowest_deg)
    return {"step_deg": next(fitting, STEPS_DEG[-1]), "latitude_step_deg": LATITUDE_STEP_DEG}


def _orbit_keys(shell: Shell) -> Keys:
    orbit = shell.orbit()
    if not orbit.e:
        return {"inclination_deg": orbit.inclination_deg, "height_km": orbit.apogee_km}
    names = ("inclination_deg", "apogee_km", "perigee_km", "min_height_km")
    return {name: getattr(orbit, name) for name in names} | {"apogee_over": shell.apogee_over}


def in_bandwidth(mask: M, bandwidth_khz: float) -> M:
    """The same mask, as the examination would refer it to another bandwidth (C4.1)."""
    levels = mask.rows.levels_db
    scaled = np.where(levels > -999, levels + mask.scale_db(bandwidth_khz), levels)
    return replace(mask, bandwidth_khz=bandwidth_khz, rows=replace(mask.rows, levels_db=scaled))


def without_gaps(mask: M) -> M:
    """The same mask, with nothing that looks as if it was lost on the way.

    A table is repeated between two equal ones that are far apart. One that ends sooner on one side
    of α, since the satellite is dark there, has its last row repeated, as the examination holds it.
    """
    tables: dict[float, Any] = dict(zip(mask.latitudes_deg.tolist(), _tables(mask), strict=True))
    if isinstance(mask, PfdMask):
        for rows in tables.values():
            first, last = min(rows), max(rows)
            rows.update({min(first, -last) + 0.0: rows[first], max(last, -first) + 0.0: rows[last]})
    for (south, table), (north, next_table) in pairwise(list(tables.items())):
        if north - south > WIDEST_GAP_DEG and table == next_table:
            between = np.linspace(south, north, math.ceil((north - south) / WIDEST_GAP_DEG) + 1)
            tables |= dict.fromkeys(between[1:-1].round(2).tolist(), table)
    names = ("mask_id", "low_mhz", "high_mhz", "bandwidth_khz", "kind")
    return mask.of(tables, **{name: getattr(mask, name) for name in names if hasattr(mask, name)})


def _tables(mask: PfdMask | EirpMask) -> list[Any]:
    """As ``of`` takes them."""
    rows = [
        dict(zip(*(each.tolist() for each in mask.rows.row(row)), strict=True))
        for row in range(len(mask.rows.start) - 1)
    ]
    if isinstance(mask, EirpMask):
        return rows
    return [
        dict(zip(mask.b_deg[first:end].tolist(), rows[first:end], strict=True))
        for first, end in pairwise(mask.table_start)
    ]
