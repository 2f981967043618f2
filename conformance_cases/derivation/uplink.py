"""The two directions whose victim is a GSO satellite: the uplink (D5.2) and D5.3."""

import math
from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np

from conformance_cases.derivation.base import (
    Array,
    Json,
    between,
    latitude,
    length,
    longitude,
    point,
    unit,
    wrap,
)
from conformance_cases.derivation.downlink import Downlink
from conformance_cases.derivation.statistics import Samples


class Link(NamedTuple):
    station: int
    satellite: int
    entry_db: float
    off_axis_deg: float
    line_km: Array


class Sightings(NamedTuple):
    """A row for each satellite that a station sees at a step, whether or not it may be used."""

    step: Array
    station: Array
    satellite: Array
    noted: dict[str, Array]  # the values on the way to an entry, by their names in a trace


class Uplink(Downlink):
    CONTOUR_DB = -15.0

    def op_station_grid(self, given: Json) -> Json:
        sites = self.grid(given)
        return {
            "stations": np.stack([latitude(sites), longitude(sites)], axis=-1).tolist(),
            "num_es": self.represented(given["parameters"]),
        }

    def represented(self, parameters: Json) -> float:
        """NUM_ES (D5.2.5 step 1)."""
        return float(parameters["es_distance_km"] ** 2 * parameters["es_density_km2"] or 1.0)

    def spreading_db(self, distance_km: Any) -> Any:
        return 10 * np.log10(4 * np.pi * (1000 * distance_km) ** 2)

    def coupling_db(self, given: Json, source: Array) -> Any:
        """The victim's relative gain towards a source, less the spreading loss."""
        where = given["geometry"]
        gso = point(0, where["gso_lon_deg"], self.GSO_KM)
        aim = point(where["lat_deg"], where["lon_deg"], self.EARTH_KM) - gso
        gain = self.relative_gain(given["victim"], between(aim, source - gso))
        return gain - self.spreading_db(length(source - gso))

    def column_deg(self, row_deg: float, lat: float) -> float:
        return row_deg / math.cos(math.radians(lat))

    def within_reach(self, given: Json, lat: Any) -> Any:
        """D3.2.3.6. A grid that is asked for without orbits has no such bound."""
        if "planes" not in given:
            return np.full(np.shape(lat), True)
        tables = given["parameters"]["min_elevation_deg"]
        psi = math.radians(90 + min(value for _, row in tables for _, value in row))
        within = np.full(np.shape(lat), False)
        for plane in given["planes"]:
            (a, e), tilt = self.shape(plane), 90 - abs(90 - plane["inclination_deg"])
            far, near = (
                tilt + 180 - math.degrees(psi + math.asin(self.EARTH_KM / r * math.sin(psi)))
                for r in (a * (1 + e), a * (1 - e))
            )
            towards_apogee = -lat if plane.get("perigee_deg", 0) % 360 == 90 else lat
            within |= (-near <= towards_apogee) & (towards_apogee <= far)
        return within

    def grid(self, given: Json) -> Array:
        """D5.2.5: lay stations over the whole Earth, and keep those in the service area."""
        where, parameters = given["geometry"], given["parameters"]
        if not parameters["es_distance_km"]:
            return point([where["lat_deg"]], where["lon_deg"], self.EARTH_KM)
        row_deg = math.degrees(parameters["es_distance_km"] / self.EARTH_KM)
        rows, reach = [], math.ceil(180 / row_deg)
        for lat in where["lat_deg"] + row_deg * np.arange(-reach, reach + 1):
            if abs(lat) < 90 and self.served(parameters, lat) and self.within_reach(given, lat):
                offsets = self.column_deg(row_deg, lat) * np.arange(-reach, reach + 1)
                rows.append(
                    point(lat, where["lon_deg"] + offsets[abs(offsets) < 180], self.EARTH_KM)
                )
        sites, gso = np.concatenate(rows), point(0, where["gso_lon_deg"], self.GSO_KM)
        gain = self.coupling_db(given, sites) + self.spreading_db(length(sites - gso))
        kept: Array = sites[(gain >= self.CONTOUR_DB) & self.sees_gso(sites, gso)]
        return kept

    def sees_gso(self, sites: Array, gso: Array) -> Any:
        return self.sky(sites, gso)[1] > 0

    def delta_long_es(self, station: Array, gso: Array) -> Any:
        """D6.4.4.5 of S.1503-4."""
        return wrap(longitude(gso) - longitude(station))

    def station_off_axis(self, station: Array, gso: Array, satellite: Array) -> Any:
        return between(gso - station, satellite - station)

    def station_mask_angles(
        self, mask: Json, station: Array, gso: Array, satellite: Array
    ) -> list[Array]:
        if mask["kind"] == "pointing":
            return [*self.sky(station, satellite), self.delta_long_es(station, gso)]
        return [self.station_off_axis(station, gso, satellite)]

    def deployed(self, given: Json) -> tuple[Array, list[int], float]:
        """The stations, the mask of each, and 10 log NUM_ES. ES_LAT_MIN and MAX bound the grid."""
        if specific := given.get("stations"):
            lat, lon = ([one[key] for one in specific] for key in ("lat_deg", "lon_deg"))
            return point(lat, lon, self.EARTH_KM), [one.get("mask", 0) for one in specific], 0.0
        sites = self.grid(given)
        return sites, [0] * len(sites), 10 * math.log10(self.represented(given["parameters"]))

    def sightings(self, given: Json, sites: Array, masks: list[int], crowd_db: float) -> Sightings:
        """Steps 12 to 22, for all steps at once."""
        parameters, fleet = given["parameters"], self.flown(given, given["steps"])
        gso = point(0, given["geometry"]["gso_lon_deg"], self.GSO_KM)
        tracks = np.array([track for _, track in fleet])
        risen = np.einsum("ek,stk->est", sites, tracks) > self.EARTH_KM**2
        risen &= self.sees_gso(sites, gso)[:, None, None]
        risen &= np.array([self.high_enough(plane, track) for plane, track in fleet])
        site, satellite, step = np.nonzero(risen)
        station, position = sites[site], tracks[satellite, step]
        lat, (azimuth, elevation) = latitude(station), self.sky(station, position)
        zones = np.array(
            [self.exclusion(parameters, plane["orb_id"], latitude(sites)) for plane, _ in fleet]
        )[satellite, site]
        lowest, alpha = self.min_elevation(parameters, lat, azimuth), self.alpha(station, position)
        eirp = np.zeros(len(site))
        for number, mask in enumerate(given["masks"]):
            own = np.array(masks, int)[site] == number
            angles = self.station_mask_angles(mask, station[own], gso, position[own])
            look_up: Any = self.pointed_eirp if mask["kind"] == "pointing" else self.eirp
            scale = self.scale_db(mask, given["victim"]["bandwidth_khz"])
            eirp[own] = look_up(mask, lat[own], *angles) + scale
        coupling, spreading = self.coupling_db(given, station), length(station - gso)
        noted = {
            "earth_fixed_km": position,
            "azimuth_deg": azimuth,
            "elevation_deg": elevation,
            "alpha_deg": alpha[0],
            "off_axis_deg": self.station_off_axis(station, gso, position),
            "mask_db": eirp,
            "gain_db": coupling + self.spreading_db(spreading),
            "spreading_db": self.spreading_db(spreading),
            "entry_db": eirp + coupling + crowd_db,
            "min_exclude_deg": zones,
            "min_elevation_deg": lowest,
            "eligible": (elevation >= lowest) & self.outside_zone(alpha[0], zones),
        }
        return Sightings(step, site, satellite, noted)

    def links_made(self, given: Json, sites: Array, seen: Sightings) -> list[list[Link]]:
        """By step."""
        parameters, usable = given["parameters"], seen.noted["eligible"]
        numbers = (seen.station, seen.satellite, seen.noted["entry_db"], seen.noted["off_axis_deg"])
        lines = seen.noted["earth_fixed_km"] - sites[seen.station]
        possible = defaultdict(list)
        for step, *link in zip(
            *(column[usable].tolist() for column in (seen.step, *numbers)),
            lines[usable],
            strict=True,
        ):
            possible[step].append(Link(*link))
        caps = self.co_freq(parameters, latitude(sites))
        return [self.used(parameters, possible[step], caps) for step in range(given["steps"])]

    def rank(self, link: Link) -> float:
        """Nearest the GSO satellite first in S.1503-3, highest epfd first in S.1503-4."""
        return link.off_axis_deg if self.edition == 3 else -link.entry_db

    def satellite_cap(self, parameters: Json) -> float:
        """The cap is tested for equality once a link is made, so one of 0 never acts."""
        return (self.edition == 4 and parameters.get("max_co_freq_sat")) or math.inf

    def too_close(self, parameters: Json, link: Link, taken: Link) -> bool:
        if link.station == taken.station:
            least = self.separation_deg(parameters)
        elif link.satellite == taken.satellite and self.edition == 4:
            least = parameters.get("min_angle_at_sat_deg", 0.0)
        else:
            return False
        return bool(least and between(link.line_km, taken.line_km) < least)

    def used(self, parameters: Json, links: list[Link], station_caps: Array) -> list[Link]:
        taken: list[Link] = []
        at_station: Counter[int] = Counter()
        at_satellite: Counter[int] = Counter()
        for link in sorted(links, key=self.rank):
            if (
                at_station[link.station] < station_caps[link.station]
                and at_satellite[link.satellite] < self.satellite_cap(parameters)
                and not any(self.too_close(parameters, link, other) for other in taken)
            ):
                taken.append(link)
                at_station[link.station] += 1
                at_satellite[link.satellite] += 1
        return taken

    def uplink_samples(self, given: Json) -> Samples:
        sites, masks, crowd_db = self.deployed(given)
        made = self.links_made(given, sites, self.sightings(given, sites, masks, crowd_db))
        samples = [self.power_sum(one.entry_db for one in links) for links in made]
        if given.get("coarse_ratio", 1) == 1:
            return samples
        return self.sampled(samples, self.near_axis(given, made), given["coarse_ratio"])

    def near_axis(self, given: Json, made: list[list[Link]]) -> Array:
        """D4.7.2: the steps at which a station's gain towards the GSO satellite is over -30 dB."""
        points = given["masks"][0]["tables"][0][1]
        angles = np.array([min((one.off_axis_deg for one in step), default=180) for step in made])
        critical: Array = self.along(points, angles) > points[0][1] - 30
        return critical

    def op_dual_step(self, given: Json) -> Json:
        cdf = self.answer(f"run_{given['direction']}", given)["cdf"]
        percents = {round(10 * level): percent for level, percent in cdf}
        return {
            "max_epfd_db": cdf[-1][0] if cdf else None,
            "percent_exceeded": [percents.get(self.bin(one), 0.0) for one in given["levels_db"]],
        }

    def op_run_up(self, given: Json) -> Json:
        return {"cdf": self.cdf([self.uplink_samples(given)])}

    def clears_earth(self, satellite: Array, gso: Array) -> Any:
        """D6.4.3, as the least distance of the path from the Earth's centre."""
        way = unit(gso - satellite)
        nearest = np.maximum(-(satellite * way).sum(axis=-1), 0)
        return length(satellite + nearest[..., None] * way) > self.EARTH_KM

    def nadir_angle(self, satellite: Array, gso: Array) -> Any:
        return between(-satellite, gso - satellite)

    def satellite_entry(self, given: Json, plane: Json, satellite: Array) -> Any:
        """D5.3.5 steps 13 to 17."""
        mask = given["masks"][plane.get("mask", 0)]
        gso = point(0, given["geometry"]["gso_lon_deg"], self.GSO_KM)
        eirp = self.eirp(mask, latitude(satellite), self.nadir_angle(satellite, gso))
        scale = self.scale_db(mask, given["victim"]["bandwidth_khz"])
        return eirp + scale + self.coupling_db(given, satellite)

    def inter_satellite_samples(self, given: Json) -> list[float | None]:
        gso = point(0, given["geometry"]["gso_lon_deg"], self.GSO_KM)
        fleet = self.flown(given, given["steps"])
        entries = np.array([self.satellite_entry(given, plane, track) for plane, track in fleet])
        heard = np.array(
            [
                self.clears_earth(track, gso) & self.high_enough(plane, track)
                for plane, track in fleet
            ]
        )
        return [self.power_sum(entries[heard[:, step], step]) for step in range(given["steps"])]

    def op_run_is(self, given: Json) -> Json:
        return {"cdf": self.cdf([self.inter_satellite_samples(given)])}
