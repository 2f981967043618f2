"""Faults in the searches for the worst-case geometry, and in the longitude shift."""

from typing import Any

import numpy as np

from conformance_cases.derivation import Derivation
from conformance_cases.derivation.base import Array, Json, between, longitude, point
from conformance_cases.faults.catalogue import fault


@fault("worst_case_down", "D3.1.2", "The search ignores where the system has stations")
class SearchEverywhere(Derivation):
    def populated(self, parameters: Json, lat: Array) -> Any:
        return np.ones(len(lat), bool)


@fault("worst_case_down", "D3.1.2", "The search tries only the in-line geometry")
class InLineOnly(Derivation):
    def offsets_deg(self, exclusion: Array, mask: Json) -> Array:
        return np.full((len(exclusion), 1), 1e-9)

    def equator_offset_deg(self, plane: Json, lat: Array, apart: Array) -> Array:
        return self.offsets_deg(lat, {})


@fault("worst_case_down", "D3.1.2", "The search takes the highest epfd, not the highest margin")
class LatitudeLimitIgnored(Derivation):
    def threshold_db(self, given: Json, lat: Array) -> Any:
        return super().threshold_db({}, lat)


@fault("worst_case_down", "D3.1.2", "The search of S.1503-4 ignores the elevation of the arc")
class ArcElevationIgnored(Derivation):
    def lowest_arc_deg(self, victim: Json) -> float:
        return 0.0


@fault("worst_case_is worst_case_down", "D3.1.2", "The search tries only the first shell")
class FirstShellOnly(Derivation):
    def searched_planes(self, given: Json) -> list[Json]:
        return list(given["planes"][:1])


@fault("worst_case_up", "D3.2.3.3", "The uplink search leaves out 10 log N_co")
class LinksIgnored(Derivation):
    def links_db(self, links: Array) -> Any:
        return 0.0


@fault("worst_case_up", "D3.2.3.1", "The uplink search leaves out F672")
class NoF672(Derivation):
    def f672_factor(self, given: Json) -> float:
        return 0.0


@fault("worst_case_up", "D3.2.2", "The boresight goes out to φ_EOC, not to φ_BS")
class AimedAtEdge(Derivation):
    def widest_aim_deg(self, victim: Json) -> float:
        return super().widest_aim_deg(victim) + float(victim["beamwidth_deg"]) / 2


@fault("worst_case_is", "D3.3.3", "The search between satellites leaves out the limb")
class NoLimb(Derivation):
    def critical_lines(self, victim: Json) -> list[tuple[float, bool]]:
        return super().critical_lines(victim)[:1]


@fault(
    "worst_case_is", "D3.2.2", "The reading boresight=table9 is always used; say so with --reading"
)
class AlwaysTable9(Derivation):
    def widest_aim_deg(self, victim: Json) -> float:
        return Derivation(readings={"boresight": "table9"}).widest_aim_deg(victim)


@fault("worst_case_up", "D3.2.3.1", "Specific stations are ranked with F672, which is for a grid")
class SpecificStationsByF672(Derivation):
    def specific_geometry_db(self, victim: Json, station: Array, gso: Array) -> Any:
        return self.f672_db(victim, np.minimum(between(station, gso), self.edge_deg(victim)))


@fault("worst_case_up", "D3.2.3.5", "Specific stations are searched only to the edge of coverage")
class SpecificStationsToEdge(Derivation):
    def scanned(self, victim: Json, station: Array, gso: Array) -> Any:
        return self.sky(station, gso)[1] >= (20 if victim["frequency_mhz"] >= 17000 else 10)


@fault("worst_case_up", "D3.2.3.3", "S.1503-4 does not follow a repeating track for format A")
class FormatAOffTrack(Derivation):
    def follows_tracks(self, given: Json) -> bool:
        return super().follows_tracks(given) and given["masks"][0]["kind"] != "pointing"


@fault("longitude_shift", "D3", "The geometry is not shifted in longitude")
class NoShift(Derivation):
    def turned(self, geometry: Json, shift_deg: float) -> Json:
        return super().turned(geometry, 0.0)


@fault("longitude_shift", "D3", "The longitude shift is subtracted, not added")
class ShiftSubtracted(Derivation):
    def turned(self, geometry: Json, shift_deg: float) -> Json:
        return super().turned(geometry, -shift_deg)


@fault("longitude_shift", "D3", "The victim is shifted in longitude, but not the GSO satellite")
class GsoNotShifted(Derivation):
    def turned(self, geometry: Json, shift_deg: float) -> Json:
        return super().turned(geometry, shift_deg) | {"gso_lon_deg": geometry["gso_lon_deg"]}


@fault("longitude_shift", "D3", "The longitude shift leaves out the Earth's rotation")
class InertialShift(Derivation):
    def first_orbit(self, given: Json) -> Array:
        track = super().first_orbit(given)
        turn_deg = self.EARTH_DEG_S * given["step_s"] * np.arange(len(track))
        flat = point(0, longitude(track) + turn_deg, np.hypot(track[:, 0], track[:, 1]))
        return np.column_stack([flat[:, :2], track[:, 2]])


@fault("longitude_shift", "D3", "The longitude shift leaves out station keeping")
class ShiftWithoutKeeping(Derivation):
    def first_orbit(self, given: Json) -> Array:
        return super().first_orbit(given | {"plane": given["plane"] | {"keep_range_deg": 0}})


@fault("longitude_shift", "D3", "The longitude shift takes the first crossing, not the nearest")
class ShiftAtFirstCrossing(Derivation):
    def nearest_sample(self, miss_deg: Array) -> int:
        crossed = np.flatnonzero(miss_deg[1:] * miss_deg[0] <= 0)
        return super().nearest_sample(miss_deg[: crossed[0] + 2] if len(crossed) else miss_deg)
