"""D6.4, with α and X found by a scan of the arc and bisection instead of the quartic."""

from typing import Any

import numpy as np

from conformance_cases.derivation.base import (
    Array,
    Base,
    Json,
    between,
    cosd,
    latitude,
    length,
    longitude,
    point,
    sind,
    unit,
    wrap,
)

_SCAN = np.linspace(0, 1, 25)


class Angles(Base):
    def op_angles(self, given: Json) -> Json:
        ground, space = given["station"], given["satellite"]
        station = point([ground["lat_deg"]], ground["lon_deg"], self.EARTH_KM)
        satellite = point([space["lat_deg"]], space["lon_deg"], self.EARTH_KM + space["height_km"])
        gso = point(0, given["gso_lon_deg"], self.GSO_KM)
        alpha, delta_long = self.alpha(station, satellite)
        azimuth, elevation = self.sky(station, satellite)
        satellite_azimuth, satellite_elevation = self.view(satellite, station)
        angles = {
            "alpha_deg": alpha,
            "delta_long_deg": delta_long,
            "x_deg": self.x_angle(station, satellite)[0],
            "off_axis_deg": between(gso - station, satellite - station),
            "station_azimuth_deg": azimuth,
            "station_elevation_deg": elevation,
            "satellite_azimuth_deg": satellite_azimuth,
            "satellite_elevation_deg": satellite_elevation,
        }
        return {name: float(value[0]) for name, value in angles.items()}

    def east_north_up(self, origin: Array, target: Array) -> tuple[Any, Any, Any]:
        """The target from the origin, by spherical trigonometry."""
        lat0, lat1, radius = latitude(origin), latitude(target), length(target)
        apart = longitude(target) - longitude(origin)
        east = cosd(lat1) * sind(apart)
        north = cosd(lat0) * sind(lat1) - sind(lat0) * cosd(lat1) * cosd(apart)
        up = sind(lat0) * sind(lat1) + cosd(lat0) * cosd(lat1) * cosd(apart)
        return radius * east, radius * north, radius * up - length(origin)

    def sky(self, station: Array, target: Array) -> tuple[Any, Any]:
        """Azimuth and elevation at an earth station (D6.4.5)."""
        east, north, up = self.east_north_up(station, target)
        azimuth = np.degrees(np.arctan2(east, north)) % 360
        return azimuth, np.degrees(np.arctan2(up, np.hypot(east, north)))

    def view(self, satellite: Array, target: Array) -> tuple[Any, Any]:
        """Azimuth and elevation at a satellite: from nadir, towards east and north (D6.4.5)."""
        east, north, up = self.east_north_up(satellite, target)
        return np.degrees(np.arctan2(east, -up)), np.degrees(np.arctan2(north, np.hypot(east, up)))

    def alpha(self, station: Array, satellite: Array) -> tuple[Any, Any]:
        """Signed α and its Δlongitude, for rows of stations and satellites."""
        return self._arc_angle(station, station, satellite)

    def x_angle(self, station: Array, satellite: Array) -> tuple[Any, Any]:
        return self._arc_angle(satellite, station, satellite)

    def half_arc(self, observer: Array) -> Any:
        """Half the span of the arc that an observer sees, in radians (D6.4.4.2)."""
        reach = np.arccos(self.EARTH_KM / self.GSO_KM) + np.arccos(
            np.where(length(observer) > self.EARTH_KM + 1e-6, self.EARTH_KM / length(observer), 1)
        )
        return np.arccos(np.clip(np.cos(reach) / cosd(latitude(observer)), -1, 1))

    def arc_sign(self, station: Array, satellite: Array) -> Any:
        """D6.4.4.1: by where the line of sight cuts the equatorial plane."""
        line = satellite - station
        height, climb = station[..., 2], line[..., 2]
        with np.errstate(all="ignore"):
            reach = -height / climb
            inside = (reach > 0) & (length(station + reach[..., None] * line) < self.GSO_KM)
        south_of_arc = np.where(height == 0, climb < 0, inside == (height > 0))
        return np.where(south_of_arc, 1.0, -1.0)

    def delta_long(self, arc_lon: Any, station: Array, satellite: Array) -> Any:
        return wrap(arc_lon - longitude(satellite))

    def tie_goes_east(self) -> bool:
        """D6.4.4.1: of two mirror-image points, the one with the positive Δlongitude."""
        return True

    def _arc_angle(self, observer: Array, station: Array, satellite: Array) -> tuple[Any, Any]:
        observer, station, satellite = np.broadcast_arrays(observer, station, satellite)
        line = unit(satellite - station)
        own_lon, half = longitude(observer), self.half_arc(observer)
        turned = (line[:, 0] + 1j * line[:, 1]) * np.exp(-1j * np.radians(own_lon))
        offsets = self._nearest(observer, turned, line[:, 2], np.stack([half, -half]))
        east_lon, west_lon = (own_lon + np.degrees(offset) for offset in offsets)
        east, west = (
            between(point(0, lon, self.GSO_KM) - observer, line) for lon in (east_lon, west_lon)
        )
        mirrored = np.abs(turned.imag) < 1e-12
        go_east = np.where(mirrored, self.tie_goes_east(), east < west)
        size, arc_lon = np.where(go_east, east, west), np.where(go_east, east_lon, west_lon)
        sign = self.arc_sign(station, satellite)
        return sign * size, self.delta_long(arc_lon, station, satellite)

    def _nearest(self, observer: Array, flat: Array, climb: Array, end: Array) -> Any:
        """The best longitude between the observer's and each end, for a line in its frame."""
        across, r = np.hypot(observer[:, 0], observer[:, 1]), self.GSO_KM
        offset = flat.real * across + climb * observer[:, 2]
        far = r * r + length(observer) ** 2

        def parts(theta: Array) -> tuple[Any, Any, Any]:
            cos, sin = np.cos(theta), np.sin(theta)
            along = r * (flat.real * cos + flat.imag * sin) - offset
            square = far - 2 * r * across * cos
            return (
                along,
                square,
                (flat.imag * cos - flat.real * sin) * square - along * across * sin,
            )

        along, square, _ = parts(_SCAN[:, None, None] * end)
        best = np.argmax(along / np.sqrt(square), axis=0)
        inner = _SCAN[np.maximum(best - 1, 0)] * end
        outer = _SCAN[np.minimum(best + 1, len(_SCAN) - 1)] * end
        for _ in range(34):
            middle = (inner + outer) / 2
            improving = parts(middle)[2] * end > 0
            inner, outer = np.where(improving, middle, inner), np.where(improving, outer, middle)
        return (inner + outer) / 2

    def plane_angle(self, station: Array, boresight: Array, target: Array) -> Any:
        """θ of Rec. ITU-R BO.1443, by the spherical triangle of its Annex 2."""
        (az_g, el_g), (az_n, el_n) = self.sky(station, boresight), self.sky(station, target)
        phi = between(boresight - station, target - station)
        with np.errstate(all="ignore"):
            cos_b = (sind(el_n) - cosd(phi) * sind(el_g)) / (sind(phi) * cosd(el_g))
        b = np.degrees(np.arccos(np.clip(np.nan_to_num(cos_b), -1, 1)))
        return np.where(wrap(az_n - az_g) > 0, 90 - b, 90 + b) % 360
