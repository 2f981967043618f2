"""The worst-case geometry of the uplink (D3.2), scored as the others are."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from conformance_cases.derivation.base import (
    Array,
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
from conformance_cases.derivation.search import NOTHING_DB, NUDGES_DEG, SLACK_DEG, Search

# Table 10: a, b, c, d, e, f, g, h. The key is the beamwidth, and whether χ is above 35°.
_TABLE_10 = {
    (4.0, False): "-133.536851 1.384021e-3 6.37798e-4 6.9531e-7 -1.94494e-7 1.41944e-9 "
    "-0.033027982 4.34998e-4",
    (1.5, False): "-142.1952459 -1.235207e-3 1.21213e-3 -4.77102e-5 6.5926e-7 -2.83069e-9 "
    "-0.033787173 3.06156e-4",
    (1.55, False): "-133.323814 0.017909858 -0.011981864 2.350044e-3 -4.61428e-5 -3.3e-7 "
    "-0.408584467 0.054553642",
    (1.55, True): "-133.323814 0.02314611 -1.336397e-3 2.26511e-5 -6.95017e-8 -7.75011e-10 "
    "-0.036720978 3.70144e-4",
}


class UplinkSearch(Search):
    def reached_db(self, op: str, given: Json, geometry: Json) -> float:
        if op == "worst_case_up" and given.get("stations"):
            return self._at_specific_station(given, geometry)
        if op == "worst_case_up" and self.follows_tracks(given):
            return self._on_tracks(given, geometry)
        return super().reached_db(op, given, geometry)

    def f672_db(self, victim: Json, chi: Array) -> Any:
        """Table 10: the sum of D3.2.3.1 for stations 100 km apart."""
        fits = []
        for above in (False, victim["beamwidth_deg"] == 1.55):
            a, b, c, d, e, f, g, h = map(float, _TABLE_10[victim["beamwidth_deg"], above].split())
            fits.append(a + np.polyval([f, e, d, c, b, 0], chi) / np.polyval([h, g, 1], chi))
        return np.where(chi > 35, fits[1], fits[0])

    def least_off_axis(self, given: Json, plane: Json, station: Array, gso: Array) -> Any:
        """D3.2.3.2 for a circular orbit and one minimum elevation; infinite if there is none."""
        parameters, lat = given["parameters"], latitude(station)
        zone = self.exclusion(parameters, plane["orb_id"], lat)
        azimuth, elevation = self.sky(station, gso)
        floor = self.min_elevation(parameters, lat, azimuth)
        crossing, in_line = self.on_shell(plane, station, unit(gso - station))
        rim_lat = np.sign(latitude(crossing)) * self.top_latitude(plane)
        rim_lon = longitude(crossing) + np.linspace(-15, 15, 61)[:, None]
        rim = point(rim_lat, rim_lon, self.shape(plane)[0])
        angles = between(rim - station, gso - station)
        nearest = rim[angles.argmin(axis=0), np.arange(len(lat))]
        beta = np.where(self.sky(station, nearest)[1] >= floor, angles.min(axis=0), np.inf)
        return np.maximum(zone, np.where(in_line, floor - elevation, beta))

    def edge_deg(self, victim: Json) -> float:
        """χ_BS of Table 9."""
        widest = self.widest_aim_deg(victim)
        return math.degrees(math.asin(self.GSO_KM / self.EARTH_KM * sind(widest))) - widest

    def shell_eirp_db(self, given: Json, mask: Json, lat: Array, apart: Array) -> Any:
        """The most that a station sends the GSO satellite, with its own anywhere in a shell."""
        station, gso = point(lat, 0, self.EARTH_KM), point(0, apart, self.GSO_KM)
        if mask["kind"] == "pointing":
            eirp = self._best_pointing(mask, station, gso)
        else:
            angles = [self.least_off_axis(given, plane, station, gso) for plane in given["planes"]]
            angle = np.min(angles, axis=0)
            eirp = np.where(angle < 180, self.eirp(mask, lat, np.minimum(angle, 180)), NOTHING_DB)
        return (
            eirp + self.scale_db(mask, 40) + self.links_db(self.co_freq(given["parameters"], lat))
        )

    def score_up(self, given: Json, lat: Array, apart: Array) -> Array:
        """D3.2.3.3, without the terms that are the same at every boresight."""
        chi, edge = np.degrees(np.arccos(cosd(lat) * cosd(apart))), self.edge_deg(given["victim"])
        # The printed factor would magnify the rounding of a geometry that is meant for the edge.
        fit_db = self.f672_db(given["victim"], np.where(chi > edge - 2 * SLACK_DEG, edge, chi))
        score = self.shell_eirp_db(given, given["masks"][0], lat, apart)
        score += self.f672_factor(given) * fit_db
        covered = (chi <= edge + 1e-9) & self.populated(given["parameters"], lat)
        covered &= self.within_reach(given, lat)
        return np.where(covered, score, -np.inf).clip(NOTHING_DB * max(1, self.f672_factor(given)))

    def f672_factor(self, given: Json) -> float:
        """As printed, (D_ES/100)² multiplies a value in dB. Physically it only adds a constant."""
        if self.readings["f672"] == "physical":
            return 1.0
        return float(given["parameters"]["es_distance_km"] / 100) ** 2

    def links_db(self, links: Array) -> Any:
        return 10 * np.log10(np.maximum(links, 1))

    def _best_pointing(self, mask: Json, station: Array, gso: Array) -> Any:
        """D3.2.3 of S.1503-4, for masks in which a station can use every filed pointing."""
        lat, apart = latitude(station), self.delta_long_es(station, gso)
        each = [
            np.max([self.along(points, apart) for _, points in entries], axis=0)
            for _, entries in mask["tables"]
        ]
        return self.by_latitude(mask["tables"], lat, each)

    def specific_geometry_db(self, victim: Json, station: Array, gso: Array) -> Any:
        """D3.2.3.1 keeps F672 out for specific stations, which leaves the spreading loss."""
        return -self.spreading_db(length(gso - station))

    def scanned(self, victim: Json, station: Array, gso: Array) -> Any:
        """D3.2.3.5 scans the whole of the arc that a station sees."""
        return self.sees_gso(station, gso)

    def _score_station(self, given: Json, station: Json, apart: Array) -> Array:
        mask, lat = given["masks"][station.get("mask", 0)], np.full(len(apart), station["lat_deg"])
        site, gso = point(lat, 0, self.EARTH_KM), point(0, apart, self.GSO_KM)
        geometry_db = self.specific_geometry_db(given["victim"], site, gso)
        if "repeat_s" in given["planes"][0]:  # D3.2.3.4, which prints no term for the geometry
            gso_lon, step_s = station["lon_deg"] + apart, given.get("search_step_s", 10.0)
            score = self._flown_eirp_db(given, mask, station, gso_lon, step_s)
            score += geometry_db * given.get("with_spreading", False)
        else:  # D3.2.3.5
            score = self.shell_eirp_db(given, mask, lat, apart) + geometry_db
            score[~self.scanned(given["victim"], site, gso)] = NOTHING_DB
        return np.where(self.co_freq(given["parameters"], lat) > 0, score, NOTHING_DB)

    def _usable(self, given: Json, site: Array, step_s: float) -> Iterator[Array]:
        """Where each satellite is, over one repeat period, while a station may work with it."""
        parameters, period = given["parameters"], given["planes"][0]["repeat_s"]
        for plane, track in self.fleet(given["planes"], np.arange(0, period, step_s), period):
            azimuth, elevation = self.sky(site, track)
            here = np.full(len(track), latitude(site))
            high = elevation >= self.min_elevation(parameters, here, azimuth)
            high = track[high & self.high_enough(plane, track)]
            zone = self.exclusion(parameters, plane["orb_id"], here[:1])
            yield high[self.outside_zone(self.alpha(site, high)[0], zone)]

    def _flown_eirp_db(
        self, given: Json, mask: Json, station: Json, gso_lon: Array, step_s: float
    ) -> Array:
        """The most that a station sends each GSO satellite as its own satellites are flown."""
        site = point(station["lat_deg"], station["lon_deg"], self.EARTH_KM)
        usable = np.concatenate(list(self._usable(given, site, step_s)))
        gso, lat = point(0, gso_lon, self.GSO_KM), np.full(len(gso_lon), station["lat_deg"])
        if not len(usable):
            return np.full(len(lat), NOTHING_DB)
        if mask["kind"] == "pointing":
            here, pointing = np.full(len(usable), lat[0]), self.sky(site, usable)
            eirp = [
                self.pointed_eirp(mask, here, *pointing, np.full(len(usable), apart)).max()
                for apart in self.delta_long_es(site, gso)
            ]
        else:
            eirp = self.eirp(mask, lat, between(gso[:, None] - site, usable - site).min(axis=1))
        links_db = self.links_db(self.co_freq(given["parameters"], lat))
        best: Array = np.array(eirp) + self.scale_db(mask, 40) + links_db
        return best

    def _at_specific_station(self, given: Json, geometry: Json) -> float:
        aim = point(geometry["lat_deg"], geometry["lon_deg"], 1.0)
        apart = wrap(geometry["gso_lon_deg"] - geometry["lon_deg"]) + NUDGES_DEG
        scores = [
            float(self._score_station(given, one, apart).max())
            for one in given["stations"]
            if between(aim, point(one["lat_deg"], one["lon_deg"], 1.0)) < SLACK_DEG
        ]
        return max(scores, default=NOTHING_DB)

    def follows_tracks(self, given: Json) -> bool:
        """D3.2.3.3 of S.1503-4 asks whether the track repeats before it asks for the format."""
        return self.edition == 4 and "repeat_s" in given["planes"][0]

    def _on_tracks(self, given: Json, geometry: Json) -> float:
        lat, gso_lon = np.array([geometry["lat_deg"]]), np.array([geometry["gso_lon_deg"]])
        chi = between(point(lat, geometry["lon_deg"], 1.0), point(0, gso_lon, 1.0))
        if chi > self.edge_deg(given["victim"]) + SLACK_DEG:
            return NOTHING_DB
        eirp = self._flown_eirp_db(given, given["masks"][0], geometry, gso_lon, step_s=300.0)
        return float(np.where(self.populated(given["parameters"], lat), eirp, NOTHING_DB)[0])

    def _dwelling_longitude_deg(self, given: Json) -> float:
        """The mean longitude of the satellite that stays within 1° of its own for longest."""
        period, dwellings = given["planes"][0]["repeat_s"], []
        for _, track in self.fleet(given["planes"], np.linspace(0, period, 1000), period):
            mean = float(longitude(point(0, longitude(track), 1.0).sum(axis=0)))
            dwellings.append((int((np.abs(wrap(longitude(track) - mean)) <= 1).sum()), mean))
        return max(dwellings)[1]

    def op_worst_case_up(self, given: Json) -> Json:
        if given.get("stations"):
            return {"geometry": self._best_station(given)}
        edge = self.edge_deg(given["victim"])
        if self.follows_tracks(given):  # along a meridian: the cases' masks make that enough
            lon = self._dwelling_longitude_deg(given)
            tried = [
                {"lat_deg": lat, "lon_deg": lon, "gso_lon_deg": lon}
                for lat in np.linspace(-edge, edge, 13).tolist()
            ]
            return {"geometry": max(tried, key=lambda one: round(self._on_tracks(given, one), 6))}
        best, geometry = self.climb(self.score_up, given, 57.0)
        lat = np.linspace(-edge, edge, 401)  # a grid cannot follow the edge of coverage closely
        apart = np.degrees(np.arccos(np.minimum(cosd(edge) / cosd(lat), 1)))
        scores = self.score_up(given, lat, apart)
        if scores.max() > best + 0.02:
            at = scores.round(6).argmax()
            geometry |= {"lat_deg": float(lat[at]), "gso_lon_deg": float(apart[at])}
        return {"geometry": geometry}

    def _best_station(self, given: Json) -> Json:
        apart = np.linspace(-80, 80, 641)
        scores = np.array([self._score_station(given, one, apart) for one in given["stations"]])
        index, best = np.unravel_index(np.argmax(scores.round(6)), scores.shape)
        lat, lon = (given["stations"][index][key] for key in ("lat_deg", "lon_deg"))
        return {"lat_deg": lat, "lon_deg": lon, "gso_lon_deg": float(wrap(lon + apart[best]))}
