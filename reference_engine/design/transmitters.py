"""The masks that a system needs, and for each one that is generated, its payload.

This is where the shells and the rules reach the masks. The parameter sets take the same rules from
the same place, ``System.rules_of``.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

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
# In azimuth and elevation the zone moves with latitude, and a payload's steps would fill this one.
NARROW_ZONE_DEG, NARROW_ZONE_STEPS = 4.0, {"step_deg": 0.75, "latitude_step_deg": 0.5}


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
    elif _narrowest_deg(rules) < NARROW_ZONE_DEG:
        output = NARROW_ZONE_STEPS | output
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
    fitting = (step for step in STEPS_DEG if step * STEPS_IN_ZONE <= _narrowest_deg(rules))
    return {"step_deg": next(fitting, STEPS_DEG[-1]), "latitude_step_deg": LATITUDE_STEP_DEG}


def _narrowest_deg(rules: Rules | None) -> float:
    zone = rules.curve("exclusion_deg") if rules else None
    return min(filter(None, zone.values if zone else ()), default=math.inf)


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
