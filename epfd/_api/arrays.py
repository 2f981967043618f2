"""The engine's geometry, antennas and limits, on NumPy arrays."""

import functools
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from epfd._running.arguments import floats, one_number, positive
from epfd._running.orders import OneOrMore, selection_of
from reference_engine.basics.arrays import Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.basics.errors import InputError
from reference_engine.examination.planning.runs import Run
from reference_engine.filed import limits as filed
from reference_engine.generation import antenna_sections, payload, sections
from reference_engine.physics import antennas
from reference_engine.physics import geometry as geo
from validator.limits_file import read_limits
from validator.readers.toml_input import read_toml
from validator.rules.masks import PLAUSIBLE_MHZ


def _figure(name: str, given: Any) -> float:
    """One that describes an antenna."""
    if name in ("peak_dbi", "sidelobe_db"):
        return one_number(name, floats(name, given))
    value = positive(name, given)
    if name == "frequency_mhz" and not PLAUSIBLE_MHZ[0] <= value < PLAUSIBLE_MHZ[1]:
        raise InputError(f"frequency_mhz is {value:g}, which does not look like MHz. Convert it.")
    return value


def _around_axis(off_axis_deg: ArrayLike, plane_deg: ArrayLike) -> tuple[Floats, ...]:
    """A negative off-axis angle is on the other side of the axis, as in a cut through a pattern."""
    off_axis, plane = together(
        off_axis_deg=floats("off_axis_deg", off_axis_deg, 180),
        plane_deg=floats("plane_deg", plane_deg),
    )
    return np.abs(off_axis), np.where(off_axis < 0, (plane + 180) % 360, plane)


def together(**arrays: Floats) -> tuple[Floats, ...]:
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {values.shape}" for name, values in arrays.items())
        raise InputError(f"these shapes do not broadcast: {shapes}. Add axes with None.") from None


def position_km(lat_deg: ArrayLike, lon_deg: ArrayLike, height_km: ArrayLike = 0.0) -> Floats:
    """Earth-fixed x, y and z along a last axis, over the spherical Earth of S.1503 (D6.1)."""
    lat, lon, height = together(
        lat_deg=floats("lat_deg", lat_deg, 90),
        lon_deg=floats("lon_deg", lon_deg),
        height_km=floats("height_km", height_km),
    )
    return geo.position_km(lat, lon, EARTH_RADIUS_KM + height)


class Angles:
    """The angles of D6.4 between stations and satellites. Each is worked out when first read.

    They are given for satellites below the horizon too: test ``elevation_deg``. Those that need the
    GSO arc are NaN at a station that cannot see it, which is beyond 81.3° of latitude.
    """

    def __init__(self, satellite_km: Floats, station_km: Floats, gso_km: Floats) -> None:
        self._satellite, self._station, self._gso = satellite_km, station_km, gso_km

    def __repr__(self) -> str:
        return f"<Angles of shape {self._satellite.shape[:-1]}>"

    def _if_arc_seen(self, angle_deg: Floats) -> Floats:
        return np.where(geo.visible_arc_rad(self._station, 0.0) > 0, angle_deg, np.nan)

    @functools.cached_property
    def _alpha(self) -> geo.ArcAngle:
        return geo.alpha(self._station, self._satellite)

    @functools.cached_property
    def _x(self) -> geo.ArcAngle:
        return geo.x_angle(self._station, self._satellite)

    @functools.cached_property
    def _at_station(self) -> tuple[Floats, Floats]:
        return geo.station_angles_deg(self._station, self._satellite)

    @functools.cached_property
    def _at_satellite(self) -> tuple[Floats, Floats]:
        return geo.satellite_angles_deg(self._satellite, self._station)

    @property
    def alpha_deg(self) -> Floats:
        """α: at the station, from the satellite to the GSO arc. Positive south of the arc."""
        return self._if_arc_seen(self._alpha.angle_deg)

    @property
    def delta_long_deg(self) -> Floats:
        """The longitude of the point of the arc that gives α, less that of the satellite."""
        return self._if_arc_seen(self._alpha.delta_long_deg)

    @property
    def x_deg(self) -> Floats:
        """X: at the satellite, from the line through the station to the GSO arc."""
        return self._if_arc_seen(self._x.angle_deg)

    @property
    def x_delta_long_deg(self) -> Floats:
        """As ``delta_long_deg``, for the point that gives X."""
        return self._if_arc_seen(self._x.delta_long_deg)

    @property
    def off_axis_deg(self) -> Floats:
        """At the station, from the GSO satellite to the other."""
        return geo.angle_between_deg(self._gso - self._station, self._satellite - self._station)

    @property
    def plane_deg(self) -> Floats:
        """Around that axis, as BO.1443 takes it: 0 to the right and 90 up."""
        return geo.plane_angle_deg(self._station, self._gso, self._satellite)

    @property
    def azimuth_deg(self) -> Floats:
        """Of the satellite, clockwise from the station's north."""
        return self._at_station[0]

    @property
    def elevation_deg(self) -> Floats:
        """Of the satellite, above the station's horizon."""
        return self._at_station[1]

    @property
    def satellite_azimuth_deg(self) -> Floats:
        """Of the station, east of the satellite's nadir (D6.4.5)."""
        return self._at_satellite[0]

    @property
    def satellite_elevation_deg(self) -> Floats:
        """Of the station, north of the satellite's nadir."""
        return self._at_satellite[1]

    @property
    def satellite_lat_deg(self) -> Floats:
        """The latitude at which a satellite's mask is read."""
        return geo.latitude_deg(self._satellite)

    @property
    def satellite_lon_deg(self) -> Floats:
        return geo.longitude_deg(self._satellite)

    @property
    def range_km(self) -> Floats:
        return geo.norm(self._satellite - self._station)


def angles(
    satellite_km: ArrayLike, lat_deg: ArrayLike, lon_deg: ArrayLike, gso_lon_deg: ArrayLike
) -> Angles:
    """α and the other angles, from a station that points at a GSO satellite.

    ``satellite_km`` has x, y and z along its last axis. Its other axes broadcast with the rest.
    """
    satellite = floats("satellite_km", satellite_km)
    if satellite.shape[-1:] != (3,) or (geo.norm(satellite) <= EARTH_RADIUS_KM).any():
        raise InputError(
            "satellite_km: give x, y and z along the last axis, in km from the centre of the "
            "Earth, as position_km does."
        )
    _, lat, lon, gso_lon = together(
        satellite_km=satellite[..., 0],
        lat_deg=floats("lat_deg", lat_deg, 90),
        lon_deg=floats("lon_deg", lon_deg),
        gso_lon_deg=floats("gso_lon_deg", gso_lon_deg),
    )
    station = geo.position_km(lat, lon)
    return Angles(np.broadcast_to(satellite, station.shape).copy(), station, geo.gso_km(gso_lon))


class _OneAntenna(sections.Section):
    antenna: Annotated[antenna_sections.Antenna, Field(discriminator="pattern")]


def gain_dbi(
    pattern: str | Mapping[str, Any],
    off_axis_deg: ArrayLike,
    plane_deg: ArrayLike = 0.0,
    *,
    dish_m: float | None = None,
    frequency_mhz: float | None = None,
    beamwidth_deg: float | None = None,
    peak_dbi: float | None = None,
    sidelobe_db: float | None = None,
) -> Floats:
    """The gain of an antenna, at an angle from its axis and perhaps one around it.

    "S.1428", "BO.1443" and "22-1E" take ``dish_m`` and ``frequency_mhz``; "S.672" takes the other
    three (D6.5). A mapping is the ``antenna`` of a payload, and takes ``frequency_mhz``.
    Its gain is the co-polar one, with no scan. Its plane is measured as its ``major_axis_deg`` is,
    or else from the radial direction, or from the major axis if it has no orientation.
    """
    off_axis, plane = _around_axis(off_axis_deg, plane_deg)
    dish = {"dish_m": dish_m, "frequency_mhz": frequency_mhz}
    beam = {"beamwidth_deg": beamwidth_deg, "peak_dbi": peak_dbi, "sidelobe_db": sidelobe_db}

    def figures(*names: str) -> list[float]:
        given = {name: value for name, value in (dish | beam).items() if value is not None}
        if given.keys() != set(names):
            raise InputError(f"this pattern takes {', '.join(names)}. Give those, and no others.")
        return [_figure(name, given[name]) for name in names]

    if isinstance(pattern, Mapping):
        from reference_engine.generation.patterns import co_polar  # slow to import

        antenna = read_toml({"antenna": pattern}, _OneAntenna, "pattern").antenna
        (mhz,) = figures("frequency_mhz")
        edges = {"low_mhz": mhz, "high_mhz": math.nextafter(mhz, math.inf), "bandwidth_khz": 40}
        gain = co_polar(antenna, read_toml(edges, payload.Band, "frequency"))
        major = antenna.orientation
        roll = plane - (major if isinstance(major, float) else 90 * (major == "transverse"))
        return gain.at(off_axis.ravel(), roll.ravel()).reshape(off_axis.shape)
    if pattern == "S.672":
        return antennas.s672(*figures(*beam)).gain_dbi(off_axis)
    if not isinstance(pattern, str) or pattern not in antennas.DISH_PATTERNS:
        raise InputError(
            f"there is no pattern {pattern!r}. Use {', '.join(antennas.DISH_PATTERNS)} or S.672, "
            "or give the antenna of a payload as a mapping."
        )
    return antennas.DISH_PATTERNS[pattern](*figures(*dish)).gain_dbi(off_axis, plane)


@dataclass(frozen=True, eq=False)
class Limit:
    """One limit curve in one band. Levels are in dB(W/m²) in ``bandwidth_khz``."""

    table: str
    direction: str
    service: str
    low_mhz: float
    high_mhz: float
    bandwidth_khz: float
    pattern: str  # of the antenna that it protects
    dish_m: float | None
    beamwidth_deg: float | None  # of a victim satellite
    level_db: Floats
    percent: Floats  # of the time during which each level must not be exceeded
    provisional: bool  # its figures are weakly attested
    attestation: str = field(repr=False)
    _filed: filed.Limit = field(repr=False)

    @classmethod
    def _of(cls, limit: filed.Limit, lat_deg: float | None) -> Self:
        points = limit.points if lat_deg is None else limit.points_at(lat_deg)
        return cls(
            **{
                name: getattr(limit, name)
                for name in cls.__dataclass_fields__
                if hasattr(limit, name)
            },
            level_db=np.array([point.level_db for point in points]),
            percent=np.array([float(point.percent) for point in points]),
            _filed=limit,
        )

    def gain_dbi(
        self, off_axis_deg: ArrayLike, plane_deg: ArrayLike = 0.0, *, frequency_mhz: float
    ) -> Floats:
        """Of the antenna that this limit protects."""
        pattern = antennas.victim_pattern(self._filed, _figure("frequency_mhz", frequency_mhz))
        return pattern.gain_dbi(*_around_axis(off_axis_deg, plane_deg))


def limit_curves(
    *,
    direction: OneOrMore[str] = None,
    frequency_mhz: OneOrMore[float] = None,
    table: OneOrMore[str] = None,
    dish_m: OneOrMore[float] = None,
    bandwidth_khz: OneOrMore[float] = None,
    lat_deg: float | None = None,
    limits: str | os.PathLike[str] | None = None,
) -> tuple[Limit, ...]:
    """The limits of Article 22, or those of a file, that fit a selection like that of ``examine``.

    With ``lat_deg``, a curve has the further point that Nos. 22.5C.4 and 22.5C.8 set there.
    """
    wanted = selection_of(direction, frequency_mhz, table, dish_m, bandwidth_khz)
    lat = None if lat_deg is None else one_number("lat_deg", floats("lat_deg", lat_deg, 90))
    return tuple(
        Limit._of(limit, lat)
        for limit in (filed.article_22() if limits is None else read_limits(Path(limits)))
        if wanted.keeps(cast(Run, _InItsBand(limit, ((limit.low_mhz, limit.high_mhz),))))
    )


class _InItsBand(NamedTuple):
    """As much of a run as a selection looks at."""

    limit: filed.Limit
    ranges_mhz: tuple[tuple[float, float], ...]
