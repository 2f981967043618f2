"""The entries at some instants, and their sum through an antenna."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.fast.entries import Entries, Shells, evaluated
from reference_engine.examination.fast.gain import pack_pattern
from reference_engine.examination.fast.site import site_of
from reference_engine.examination.fast.sky import Victim
from reference_engine.examination.fast.tables import pack_masks
from reference_engine.filed.masks import PfdMask
from reference_engine.filed.model import Satellite
from reference_engine.filed.operating import Curve, OperatingParameters
from reference_engine.physics.antennas import Pattern, Segment
from reference_engine.survey.estimating import kernels
from reference_engine.survey.estimating.instants import Sums
from reference_engine.survey.estimating.kernels import Receiver, Sky, View

Others = Literal["in sight", "in the zone", "none"]
Satellites = NDArray[np.int32]

_ISOTROPIC = pack_pattern(Pattern(0.0, 360.0, (Segment(math.inf, 0.0),)))


def entries_at(satellites: Ints, places_km: Floats) -> Entries:
    """One for each of these satellites, each at an instant of its own."""
    entries = Entries.room_for(len(satellites))
    entries.sample[:], entries.satellite[:] = np.arange(len(satellites)), satellites
    entries.x[:], entries.y[:], entries.z[:] = places_km.T
    return entries


def places_km(entries: Entries) -> Floats:
    return np.column_stack([entries.x, entries.y, entries.z])


def direction(lat_deg: float, lon_deg: float) -> tuple[float, float, float]:
    """From the Earth's centre. Thousands are needed one by one, where NumPy would be slow."""
    lat, lon = math.radians(lat_deg), math.radians(lon_deg)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


def ground_km(lat_deg: float, lon_deg: float) -> Floats:
    return np.asarray(np.multiply(EARTH_RADIUS_KM, direction(lat_deg, lon_deg)))


def gso_km(lon_deg: float) -> Floats:
    return np.asarray(np.multiply(GSO_RADIUS_KM, direction(0.0, lon_deg)))


class Groups:
    """The satellites that share a pfd mask and an exclusion zone."""

    def __init__(
        self,
        satellites: Sequence[Satellite],
        masks: Sequence[PfdMask | None],
        parameters: OperatingParameters,
    ) -> None:
        self.parameters = parameters
        self.masks = tuple(filter(None, dict.fromkeys(masks)))
        zones = {plane: parameters.exclusion(plane) for plane in {s.orb_id for s in satellites}}
        numbers: dict[tuple[PfdMask, Curve], int] = {}
        self.of_satellite = np.array(
            [
                numbers.setdefault((mask, zones[one.orb_id]), len(numbers)) if mask else -1
                for one, mask in zip(satellites, masks, strict=True)
            ],
            np.int64,
        )
        self.mask = np.array([self.masks.index(mask) for mask, _ in numbers], np.int64)
        self._zones = [zone for _, zone in numbers]

    def exclusion_deg(self, lat_deg: float) -> Floats:
        return np.array([zone.linear(lat_deg) for zone in self._zones], dtype=float)


class Station:
    """Steps 11 to 18 of D5.1.4 at longitude 0, by the fast path, before any antenna's gain."""

    def __init__(self, groups: Groups, lat_deg: float, others: Others) -> None:
        """Operating satellites get a flag, and so do these ``others``."""
        site, elevation = site_of(lat_deg, 0.0, 0.0, groups.parameters)
        self.place_km = ground_km(lat_deg, 0.0)
        self.exclusion_deg = groups.exclusion_deg(lat_deg)
        self.lowest_deg = min(groups.parameters.min_elevation_deg.row(lat_deg).values)
        cos_lat, _, sin_lat = direction(lat_deg, 0.0)
        sin_lowest = math.sin(math.radians(self.lowest_deg)) - 1e-9
        self.view = View(cos_lat, sin_lat, float(EARTH_RADIUS_KM), 0.0, sin_lowest)
        self._victim = Victim(site, elevation, _ISOTROPIC, pack_masks(groups.masks))
        self._shells = Shells(
            groups.of_satellite,
            groups.mask,
            self.exclusion_deg,
            np.full(len(groups.mask), -math.inf if others == "in sight" else math.inf),
            others == "in the zone",
        )

    def evaluated(self, entries: Entries) -> Entries:
        """The same entries, with their pfd and their flags."""
        return evaluated(self._victim, self._shells, entries)


def sky_of(entries: Entries, lines: Floats, groups: Ints) -> Sky:
    """``groups`` has that of each satellite."""
    power = np.exp(entries.level_db * (math.log(10) / 10))
    return Sky(entries.sample, groups[entries.satellite], entries.flags, lines, power)


def add_up(sky: Sky, satellites: Satellites, receiver: Receiver, axes: Floats, sums: Sums) -> None:
    """Add the sky's power to ``sums``, and note there any satellite that is nearer the beam."""
    most = min(len(satellites), int(satellites.max(initial=0)) + 1) + 1
    rivals, work = np.empty(most, np.int64), np.empty((most, sums.power.shape[1], 2))
    nearest = np.full(len(sums.nearest), -1)
    kernels.add_up(sky, receiver, axes, rivals, work, sums.power, sums.nearest_chord2, nearest)
    sums.nearest[nearest >= 0] = satellites[nearest[nearest >= 0]]
