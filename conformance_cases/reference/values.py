"""The protocol's messages as the engine's values."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

from conformance_cases.protocol import messages as m
from reference_engine.basics.errors import InputError
from reference_engine.examination.editions import Edition
from reference_engine.filed import masks, model
from reference_engine.filed.limits import LimitPoint
from reference_engine.filed.operating import Curve, ElevationTable, OperatingParameters
from reference_engine.physics import antennas

_T = TypeVar("_T")
_M = TypeVar("_M", bound=masks.Mask)


def needed(value: _T | None, name: str) -> _T:
    if value is None:
        raise InputError(f"this input needs {name}.")
    return value


def pattern(antenna: m.Antenna) -> antennas.Pattern:
    if antenna.pattern == "S.672":
        return antennas.s672(
            needed(antenna.beamwidth_deg, "beamwidth_deg"),
            needed(antenna.peak_dbi, "peak_dbi"),
            needed(antenna.sidelobe_db, "sidelobe_db"),
        )
    return antennas.DISH_PATTERNS[antenna.pattern](
        needed(antenna.dish_m, "dish_m"), needed(antenna.frequency_mhz, "frequency_mhz")
    )


def geometry(given: m.Geometry) -> model.Geometry:
    return model.Geometry(given.lat_deg, given.lon_deg, given.gso_lon_deg)


def limit_points(rows: m.Table) -> tuple[LimitPoint, ...]:
    return tuple(LimitPoint(level, Decimal(repr(percent))) for level, percent in rows)


def shell_orbit(shell: m.Shell, repeat_s: float | None = None) -> model.Orbit:
    perigee_deg = 270.0 if shell.apogee_km > shell.perigee_km else 0.0
    return model.Orbit(
        **shell.model_dump(exclude={"satellites"}), perigee_deg=perigee_deg, repeat_s=repeat_s
    )


def satellites(planes: Sequence[m.Plane]) -> tuple[model.Satellite, ...]:
    found = []
    for plane in planes:
        orbit = model.Orbit(
            **plane.model_dump(exclude={"orb_id", "node_deg", "phases_deg", "mask"})
        )
        found += [
            model.Satellite(plane.orb_id, number, orbit, plane.node_deg, phase)
            for number, phase in enumerate(plane.phases_deg, start=1)
        ]
    return tuple(found)


def _curve(rows: m.Table) -> Curve:
    angles, values = zip(*rows, strict=True)
    if any(later <= earlier for earlier, later in itertools.pairwise(angles)):
        raise InputError(f"the angles {list(angles)} of a table must ascend.")
    return Curve(angles, values)


def parameters(given: m.Parameters | None, edition: Edition) -> OperatingParameters:
    given = needed(given, "parameters")
    tables: dict[str, Any] = {
        "min_exclude_deg": _curve(needed(given.min_exclude_deg, "min_exclude_deg")),
        "plane_min_exclude_deg": tuple(
            (n, _curve(rows)) for n, rows in given.plane_min_exclude_deg
        ),
        "min_elevation_deg": ElevationTable(
            tuple(lat for lat, _ in given.min_elevation_deg),
            tuple(_curve(rows) for _, rows in given.min_elevation_deg),
        ),
        "max_co_freq": _curve(given.max_co_freq),
        "min_duration_s": _curve(given.min_duration_s) if given.min_duration_s else None,
    }
    return edition.applied(OperatingParameters(**given.model_dump() | tables))


def mask(given: m.Mask) -> masks.PfdMask | masks.StationMask:
    if isinstance(given, m.OffAxisMask):
        by_angle = {lat: dict(points) for lat, points in given.tables}
        return masks.EirpMask.of(by_angle, bandwidth_khz=given.bandwidth_khz)
    if isinstance(given, m.PointingMask):
        pointed = {lat: {at: dict(points) for at, points in rows} for lat, rows in given.tables}
        return masks.PointingMask.of(pointed, bandwidth_khz=given.bandwidth_khz)
    tables = {lat: {b: dict(points) for b, points in rows} for lat, rows in given.tables}
    return masks.PfdMask.of(tables, given.kind, bandwidth_khz=given.bandwidth_khz)


def _masks(
    system: m.System, range_mhz: tuple[float, float], indices: Sequence[int], *kinds: type[_M]
) -> tuple[_M, ...]:
    low, high = range_mhz
    built = {
        n: replace(mask(one), mask_id=n + 1, low_mhz=low, high_mhz=high)
        for n, one in enumerate(system.masks)
    }
    chosen = []
    for index in indices:
        found = built.get(index)
        if not isinstance(found, kinds):
            raise InputError(f"mask {index} is missing, or of the wrong kind for this direction.")
        chosen.append(found)
    return tuple(chosen)


def _station(own: masks.StationMask, site_deg: tuple[float, float] | None) -> model.Station:
    """A mask of format A shows no beamwidth, so a search flies its tracks at the step of 1°."""
    beamwidth_deg = 1.0 if isinstance(own, masks.PointingMask) else None
    return model.Station(own, beamwidth_deg=beamwidth_deg, site_deg=site_deg)


def filing(
    system: m.System,
    direction: model.Direction,
    edition: Edition,
    range_mhz: tuple[float, float] = (1.0, 1e6),
) -> model.Filing:
    """A filing with one band."""
    by_satellite = [plane.mask for plane in system.planes for _ in plane.phases_deg]
    band: model.AnyBand
    if direction == "is":
        band = model.InterSatelliteBand(
            *range_mhz, "", _masks(system, range_mhz, by_satellite, masks.EirpMask)
        )
    elif direction == "down":
        operating = parameters(system.parameters, edition)
        band = model.DownlinkBand(
            *range_mhz, "", operating, _masks(system, range_mhz, by_satellite, masks.PfdMask)
        )
    else:
        indices = [one.mask for one in system.stations] or [0]
        filed: tuple[Any, ...] = _masks(
            system, range_mhz, indices, masks.EirpMask, masks.PointingMask
        )
        stations = tuple(
            _station(own, (one.lat_deg, one.lon_deg))
            for own, one in zip(filed, system.stations, strict=False)
        ) or (_station(filed[0], None),)
        operating = parameters(system.parameters, edition)
        band = model.UplinkBand(*range_mhz, "", operating, stations, (True,) * len(by_satellite))
    return model.Filing(1, "", satellites(system.planes), (band,))
