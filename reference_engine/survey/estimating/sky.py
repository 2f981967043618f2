"""The entries at some instants, and their sum through an antenna."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Literal

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.fast.arc import Vector
from reference_engine.examination.fast.entries import Entries, Shells, evaluated
from reference_engine.examination.fast.gain import pack_pattern
from reference_engine.examination.fast.orbits import elements_of
from reference_engine.examination.fast.site import site_of
from reference_engine.examination.fast.sky import Victim
from reference_engine.examination.fast.tables import pack_masks
from reference_engine.filed.masks import PfdMask
from reference_engine.filed.model import Satellite
from reference_engine.filed.operating import Curve, OperatingParameters
from reference_engine.physics.antennas import BACK_LOBE_FROM_DEG, Pattern, Segment
from reference_engine.physics.orbits import Motion
from reference_engine.survey.estimating import kernels
from reference_engine.survey.estimating.instants import Instants, Sums
from reference_engine.survey.estimating.kernels import Receiver, Rings, Sky

UNSEEN = 2.0  # a cosine of the reach that no satellite meets

Others = Literal["in sight", "in the zone", "none"]

_BLOCK_ENTRIES = 2**19
_ISOTROPIC = pack_pattern(Pattern(0.0, 360.0, (Segment(math.inf, 0.0),)))
_ENTRY_KINDS = [column.dtype for column in Entries.room_for(0)]
_BACK_LOBE_SHAPE = (1024, 64)


def chord_of(angle_deg: float) -> float:
    return 2 * math.sin(math.radians(angle_deg) / 2)


def _angle_deg(chord2: Floats) -> Floats:
    return np.asarray(np.degrees(2 * np.arcsin(np.minimum(np.sqrt(chord2) / 2, 1))))


def _room(count: int) -> Entries:
    """Its own memory, unlike the fast path's, since several are in use at once."""
    return Entries._make(np.empty(count, kind) for kind in _ENTRY_KINDS)


def _first(entries: Entries, count: int) -> Entries:
    return Entries._make(column[:count] for column in entries)


def entries_at(satellites: Ints, places_km: Floats) -> Entries:
    """One for each of these satellites, at the same instant."""
    entries = _room(len(satellites))
    entries.sample[:], entries.satellite[:] = 0, satellites
    entries.x[:], entries.y[:], entries.z[:] = places_km.T
    return entries


def places_km(entries: Entries) -> Floats:
    return np.column_stack([entries.x, entries.y, entries.z])


class Fleet:
    """Places the satellites."""

    def __init__(self, satellites: Sequence[Satellite], motion: Motion) -> None:
        self._rings = _rings_of(satellites, motion)
        self.highest_km = np.array([EARTH_RADIUS_KM + one.orbit.apogee_km for one in satellites])

    def blocks(self, instants: Instants) -> Iterator[slice]:
        """As many instants as are placed at a time."""
        size = max(16, _BLOCK_ENTRIES // len(self.highest_km))
        return (slice(first, first + size) for first in range(0, len(instants.times_s), size))

    def place(
        self, instants: Instants, lat_deg: float, lon_deg: float, cos_reach: Floats
    ) -> Entries:
        """Those within reach of a point, in the frame where that point is at longitude 0."""
        work = np.empty((11, len(instants.times_s)))
        lons = instants.turns + math.radians(lon_deg)
        work[-2], work[-1] = np.cos(lons), np.sin(lons)
        found = _room(work.shape[1] * len(self.highest_km))
        centre = np.array(direction(lat_deg, 0.0))
        count = kernels.place_fleet(self._rings, cos_reach, centre, instants.times_s, work, found)
        return _first(found, count)


def _rings_of(satellites: Sequence[Satellite], motion: Motion) -> Rings:
    def planes(pair: tuple[int, Satellite]) -> object:
        number, one = pair
        return number if one.orbit.e else (one.orbit, one.node_deg)

    firsts = [next(own)[0] for _, own in itertools.groupby(enumerate(satellites), planes)]
    first = np.array([*firsts, len(satellites)])
    ahead = dataclasses.replace(motion, mean_anomaly=motion.mean_anomaly + math.pi / 2)
    phases = motion.mean_anomaly - np.repeat(motion.mean_anomaly[firsts], np.diff(first))
    return Rings(
        np.stack([elements_of(motion)[firsts], elements_of(ahead)[firsts]], axis=1),
        first,
        np.column_stack([np.cos(phases), np.sin(phases)]),
    )


def direction(lat_deg: float, lon_deg: float) -> Vector:
    """From the Earth's centre. Thousands are needed one by one, where NumPy would be slow."""
    lat, lon = math.radians(lat_deg), math.radians(lon_deg)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


def ground_km(lat_deg: float, lon_deg: float) -> Floats:
    return np.asarray(np.multiply(EARTH_RADIUS_KM, direction(lat_deg, lon_deg)))


def gso_km(lon_deg: float) -> Floats:
    return np.asarray(np.multiply(GSO_RADIUS_KM, direction(0.0, lon_deg)))


def within_reach(placed: Entries, lat_deg: float, lon_deg: float, cos_reach: Floats) -> Entries:
    """Those of the placed satellites that are near another point, in that point's frame."""
    axes = [direction(0.0, lon_deg), direction(0.0, lon_deg + 90), direction(lat_deg, lon_deg)]
    found = _room(len(placed.x))
    return _first(found, kernels.keep_within(placed, np.array(axes), cos_reach, found))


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
        self._victim = Victim(site, elevation, _ISOTROPIC, pack_masks(groups.masks))
        self._shells = Shells(
            groups.of_satellite,
            groups.mask,
            self.exclusion_deg,
            np.full(len(groups.mask), -math.inf if others == "in sight" else math.inf),
            others == "in the zone",
            site.zone_in_x or any(mask.kind != "alpha_deltaLongitude" for mask in groups.masks),
        )

    def evaluated(self, entries: Entries) -> Entries:
        """The same entries, with their pfd and their flags."""
        return evaluated(self._victim, self._shells, entries)


def sky_of(entries: Entries, observer_km: Floats, instants: int) -> Sky:
    counts = np.bincount(entries.sample[entries.flags > 0], minlength=instants)
    size = int(counts.sum())
    sky = Sky(
        np.cumsum(counts) - counts,
        np.empty((size, 3)),
        np.empty(size),
        np.empty(size, np.bool_),
        np.empty(size, np.int64),
    )
    kernels.arrange(entries, observer_km, sky)
    return sky


def axes_of(observer_km: Floats, target_km: Floats) -> Floats:
    """A boresight, and the directions to its right and above it (as in ``plane_angle_deg``)."""
    line = (target_km - observer_km).tolist()
    x, y, z = forward = [part / math.hypot(*line) for part in line]
    p, q, r = observer_km.tolist()
    right = [y * r - z * q, z * p - x * r, x * q - y * p]
    size = math.hypot(*right)
    p, q, r = right = [part / size for part in right] if size > 1e-8 else [0.0, -1.0, 0.0]
    return np.array([forward, right, [q * z - r * y, r * x - p * z, p * y - q * x]])


def add_up(sky: Sky, receiver: Receiver, axes: Floats, sums: Sums) -> None:
    """Add the sky's power to ``sums``, and note there any satellite that is nearer the beam."""
    most = len(receiver.group) + 1
    work = np.empty((2, sums.power.shape[1], most))
    kernels.add_up(sky, receiver, axes, np.empty(most, np.int64), work, *sums)


def tabulated(level_db: Callable[[Floats], Floats]) -> Floats:
    """A function of the off-axis angle as a ratio, at the middle of each row of the chord."""
    return np.asarray(10 ** (level_db(_row_angles_deg()) / 10))


@functools.cache
def _row_angles_deg() -> Floats:
    last = int(np.float64(4.0).view(np.int64)) >> kernels.CHORD_SHIFT
    halves = 2 * np.arange(kernels.FIRST_CHORD_ROW, last) + 1
    return _angle_deg((halves << (kernels.CHORD_SHIFT - 1)).view(np.float64))


def plain_receiver(gains: Floats, satellites: int) -> Receiver:
    """One that has no back lobe, and counts every entry."""
    antennas = gains.shape[1]
    return Receiver(
        gains=np.ascontiguousarray(gains),
        back_lobe=np.zeros((1, 1)),
        back_scale=np.zeros(antennas),
        back_from_chord2=9.0,
        thresholds=np.full((1, antennas), -1.0),
        group=np.zeros(satellites, np.int64),
        zone_counts=False,
        slots=0,
        cos_apart=2.0,
    )


def receiver_of(patterns: Sequence[Pattern], satellites: int) -> Receiver:
    """Of the victims' antennas. It counts every entry."""
    gains = [tabulated(functools.partial(_relative_db, pattern)) for pattern in patterns]
    receiver = plain_receiver(np.column_stack(gains), satellites)
    if not (solid := [pattern for pattern in patterns if pattern.three_dimensional]):
        return receiver
    rows, columns = _BACK_LOBE_SHAPE
    off_axis_deg = _angle_deg((np.arange(rows) + 0.5) * (4 / rows))
    plane_deg = np.degrees(np.arcsin((np.arange(columns) + 0.5) / columns))
    lobe_dbi = solid[0].gain_dbi(np.maximum(off_axis_deg, BACK_LOBE_FROM_DEG)[:, None], plane_deg)
    return receiver._replace(
        back_lobe=10 ** (lobe_dbi / 10),
        back_scale=np.array([p.three_dimensional * 10 ** (-p.peak_dbi / 10) for p in patterns]),
        back_from_chord2=chord_of(BACK_LOBE_FROM_DEG) ** 2,
    )


def _relative_db(pattern: Pattern, off_axis_deg: Floats) -> Floats:
    return pattern.gain_dbi(off_axis_deg) - pattern.peak_dbi


def selecting(receiver: Receiver, parameters: OperatingParameters, lat_deg: float) -> Receiver:
    """The same, with the caps of a station at this latitude."""
    apart_deg = parameters.min_angle_at_es_deg
    return receiver._replace(
        slots=int(parameters.max_co_freq.nearest(lat_deg)),
        cos_apart=math.cos(math.radians(apart_deg)) if apart_deg else 2.0,
    )
