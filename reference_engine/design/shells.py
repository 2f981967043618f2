"""A shell of a system: its orbit, and its planes as a Walker pattern or a list (B3.1, B3.2)."""

import math
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from reference_engine.basics.constants import MAX_CIRCULAR_E
from reference_engine.design.repeat import HIGHEST_KM, LOWEST_KM, closed, turns_per_s
from reference_engine.filed.model import Orbit, Satellite
from reference_engine.generation.sections import Height, Section
from reference_engine.physics.geometry import longitude_deg
from reference_engine.physics.orbits import Motion, j2_rates

DAY_S = 86_400
CRITICAL_INCLINATION_DEG = 63.435  # where eq. (22) vanishes
STEADY_PERIGEE_DEG_YEAR = 2.0  # 63.4° is within this for any orbit that clears the atmosphere well

Angle = Annotated[float, Field(ge=-360, le=360, strict=True)]
Satellites = Annotated[int, Field(ge=1, le=100_000, strict=True)]


class Plane(NamedTuple):
    node_deg: float  # the longitude of the ascending node at the start
    phases_deg: tuple[float, ...]  # ω + v


class Repeat(Section):
    orbits: Annotated[int, Field(ge=1, le=100_000, strict=True)]
    days: Annotated[int, Field(ge=1, le=3650, strict=True)]  # turns of the Earth under the plane
    keep_range_deg: Annotated[float, Field(ge=0, le=180, strict=True)]
    # Table 4 has no westward rate.
    precession_deg_day: Annotated[float, Field(ge=0, le=30, strict=True)] | None = None


class ListedPlane(Section):
    node_deg: Angle
    phases_deg: Annotated[tuple[Angle, ...], Field(min_length=1)] | None = None
    satellites: Satellites | None = None
    first_phase_deg: Angle | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self.need_one("phases_deg", "satellites")
        if self.phases_deg:
            self.refuse("first_phase_deg", because="with phases_deg")
        return self


class Shell(Section):
    name: str | None = None
    pattern: Literal["delta", "star", "equatorial", "listed"]
    satellites: Satellites | None = None  # Walker's T, P and F
    planes: Satellites | None = None
    phasing: Annotated[int, Field(ge=0, strict=True)] | None = None
    node_spacing_deg: Annotated[float, Field(gt=0, le=360, strict=True)] | None = None
    first_node_deg: Angle | None = None
    first_phase_deg: Angle | None = None
    listed: Annotated[tuple[ListedPlane, ...], Field(min_length=1)] | None = None
    inclination_deg: Annotated[float, Field(ge=0, le=180, strict=True)] | None = None
    height_km: Height | None = None
    apogee_km: Height | None = None
    perigee_km: Height | None = None
    apogee_over: Literal["north", "south"] | None = None  # B5.1 allows no other perigee
    min_height_km: Height | None = None
    repeat: Repeat | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._check_pattern()
        self._check_size()
        orbit = self.orbit()
        if self.perigee_km is None:
            return self
        if orbit.e < MAX_CIRCULAR_E:
            raise ValueError(
                f"from {orbit.perigee_km:g} to {orbit.apogee_km:g} km the eccentricity is below "
                f"{MAX_CIRCULAR_E}, which B5.1 makes circular. Describe a circular orbit"
            )
        if orbit.min_height_km > orbit.apogee_km:
            raise ValueError(f"min_height_km is above the apogee, {orbit.apogee_km:g} km. Lower it")
        if self.repeat and (drift := self.drift()):
            raise ValueError(f"{drift}, so the track cannot repeat. {self.drift_mend()}")
        return self

    def _check_pattern(self) -> None:
        walker = ("planes", "phasing")
        needed = {"listed": ("listed",), "equatorial": ("satellites",)}.get(
            self.pattern, ("satellites", *walker)
        )
        unused: tuple[str, ...] = {
            "listed": ("satellites", *walker, "node_spacing_deg", "first_node_deg"),
            "equatorial": (*walker, "node_spacing_deg", "listed", "inclination_deg"),
        }.get(self.pattern, ("listed",))
        unused += ("first_phase_deg",) * (self.pattern == "listed")
        self.refuse(*unused, because=f'with the pattern "{self.pattern}"')
        for key in needed + ("inclination_deg",) * (self.pattern != "equatorial"):
            self.need_one(key)
        if self.satellites and self.planes and self.satellites % self.planes:
            raise ValueError(
                f"{self.satellites} satellites do not fill {self.planes} planes equally. "
                'satellites counts those of all planes; for unequal planes use the pattern "listed"'
            )
        if self.planes and (self.phasing or 0) >= self.planes:
            raise ValueError(f"phasing must be below planes, so from 0 to {self.planes - 1}")

    def _check_size(self) -> None:
        ellipse = ("perigee_km", "apogee_over", "min_height_km")
        size = "apogee_km" if self.given("apogee_km", *ellipse) else "height_km"
        if size == "apogee_km":
            self.refuse("height_km", because="for an elliptical orbit")
            for key in ellipse:
                self.need_one(key)
            if (self.apogee_km or math.inf) < (self.perigee_km or 0):
                raise ValueError("perigee_km is above apogee_km. Lower it")
        if self.repeat and self.given(size):
            along, earth = turns_per_s(self._shape())
            raise ValueError(
                f"repeat sets {size}, so remove one of the two. At that {size} the satellite makes "
                f"{self.repeat.days * along / earth:.3f} orbits in repeat.days"
            )
        self.need_one(size, "repeat")
        if self.repeat and self.inclination_deg in (None, 0, 180):
            self.repeat.refuse("precession_deg_day", because="in the plane of the equator (D6.3.6)")

    def _shape(self) -> Orbit:
        """With any height, where the repeat is to set it."""
        top_km = self.height_km or self.apogee_km or self.perigee_km or LOWEST_KM
        rate = self.repeat.precession_deg_day if self.repeat else None
        return Orbit(
            apogee_km=top_km,
            perigee_km=self.perigee_km or top_km,
            inclination_deg=self.inclination_deg or 0.0,
            perigee_deg={None: 0.0, "north": 270.0, "south": 90.0}[self.apogee_over],
            keep_range_deg=self.repeat.keep_range_deg if self.repeat else 0.0,
            precession_deg_s=None if rate is None else rate / DAY_S,
        )

    def orbit(self) -> Orbit:
        orbit: Orbit | None = self._shape()
        if self.repeat and orbit:
            turns = self.repeat.orbits, self.repeat.days
            orbit = closed(orbit, *turns, circular=self.perigee_km is None)
        if orbit is None:
            raise ValueError(
                f"repeat: no height from {self.perigee_km or LOWEST_KM:g} to "
                f"{HIGHEST_KM:g} km gives those orbits in those days. A satellite makes at "
                "most 16 orbits a day. Change one of the two"
            )
        return replace(orbit, min_height_km=self.min_height_km or orbit.apogee_km)

    def drift(self) -> str | None:
        """Says so if the examination would carry the apogee away from the highest latitude."""
        orbit = self.orbit()
        if not (orbit.e and orbit.top_latitude_deg) or orbit.precession_deg_s is not None:
            return None
        deg_year = abs(math.degrees(j2_rates(orbit).perigee)) * DAY_S * 365.25
        said = f"at this inclination the perigee drifts by {deg_year:.0f}° a year (eq. 22)"
        return said if deg_year > STEADY_PERIGEE_DEG_YEAR else None

    def drift_mend(self) -> str:
        return (
            f"Use an inclination of {CRITICAL_INCLINATION_DEG}°, or a repeat with "
            "precession_deg_day, under which the perigee is held"
        )

    def plane_list(self) -> list[Plane]:
        """Satellites that are not placed one by one are evenly spaced in time."""
        orbit = self.orbit()
        if self.listed:
            return [
                Plane(
                    _in_turn(one.node_deg),
                    tuple(map(_in_turn, one.phases_deg))
                    if one.phases_deg
                    else _spaced(orbit, one.satellites or 0, one.first_phase_deg or 0.0, 0.0),
                )
                for one in self.listed
            ]
        total, planes = self.satellites or 0, self.planes or 1
        spacing_deg = self.node_spacing_deg or (180 if self.pattern == "star" else 360) / planes
        return [
            Plane(
                _in_turn((self.first_node_deg or 0.0) + number * spacing_deg),
                _spaced(
                    orbit,
                    total // planes,
                    self.first_phase_deg or 0.0,
                    360 * (self.phasing or 0) * number / total,
                ),
            )
            for number in range(planes)
        ]


def _in_turn(angle_deg: float) -> float:
    return round(angle_deg % 360, 6) % 360


def _spaced(orbit: Orbit, count: int, first_deg: float, ahead_deg: float) -> tuple[float, ...]:
    """Phases at even steps of mean anomaly, from ``ahead_deg`` of it past the phase given.

    They are where one satellite is at even steps of time, in a plane that is held still.
    """
    flat = replace(orbit, inclination_deg=0.0)
    still, unit = np.zeros(1), np.ones(1)
    motion = Motion.of([Satellite(0, 0, flat, 0.0, first_deg)], run_s=1.0)
    motion = replace(motion, node_rate=still, perigee_rate=still, mean_rate=unit)
    places = motion.positions_km(np.radians(ahead_deg + 360 * np.arange(count) / count))
    return tuple(map(_in_turn, longitude_deg(places[:, 0]).tolist()))
