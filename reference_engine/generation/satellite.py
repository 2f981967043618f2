"""What steered and fixed beams share: their gain, their power, and their sum (C2.3.1)."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Numbers
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.generation import patterns, view
from reference_engine.generation.elliptical import Lookup
from reference_engine.generation.payload import Payload
from reference_engine.generation.sections import look_up
from reference_engine.generation.verdict import LitBeam
from reference_engine.generation.view import Mesh, Pose
from reference_engine.physics import geometry


@dataclass(frozen=True, eq=False)
class Offer:
    """Beams of one polarisation that may be lit together, as they count towards one point."""

    pointings: Floats
    power_w: Floats
    gain: Floats


def linear(level_db: Numbers) -> Floats:
    return np.asarray(np.exp(np.log(10) / 10 * level_db))


def decibels(value: Numbers) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(value))


class Satellite(ABC):
    """Upper bounds on e.i.r.p., in watts, over every legal set of lit beams."""

    symmetric = False  # whether the bound to the west mirrors that to the east
    mirrored = False  # and whether that in the southern hemisphere mirrors that in the northern

    def __init__(self, payload: Payload) -> None:
        assert payload.orbit and payload.beams and payload.avoidance
        self.antenna, self.beams, self.avoidance = payload.antenna, payload.beams, payload.avoidance
        self.track = view.Track(payload.orbit)
        self.co = patterns.co_polar(payload.antenna, payload.band)
        self.cross, self.cross_db = patterns.cross_polar(payload.antenna, self.co)

    @abstractmethod
    def towards(self, pose: Pose, phi_deg: Floats, theta_deg: Floats) -> Floats:
        """The bound in each direction."""

    @abstractmethod
    def over(self, poses: tuple[Pose, Pose], meshes: tuple[Mesh, Mesh]) -> Floats:
        """The bound over each cell of a mesh, on the way from one pose to the next."""

    @abstractmethod
    def over_rings(self, poses: tuple[Pose, Pose], mesh: Mesh) -> Floats:
        """The same over each whole ring."""

    @abstractmethod
    def peaks_deg(self, pose: Pose) -> tuple[Floats, Floats]:
        """Directions that a search should not step over."""

    @abstractmethod
    def offers(self, pose: Pose, target: Floats) -> list[tuple[Offer, Offer]]:
        """Co-polar and cross-polar beams that are legal together and strong in one direction."""

    def stops(self, sines: Sequence[float], step_deg: float) -> list[float]:
        """Places of the track, among these, that a search should not step over."""
        return []

    def contours_deg(self, pose: Pose) -> tuple[Floats, Floats]:
        """Directions along ridges of the bound that a mesh may cross without meeting them."""
        return np.empty(0), np.empty(0)

    def strongest_spokes_deg(self, pose: Pose, phi_deg: Floats, step_deg: float) -> Floats:
        """For each ring about nadir, a row of the spokes on which the bound may be highest."""
        return np.empty((phi_deg.size, 0))

    def steerable_to(self, pose: Pose, phi_deg: Floats, theta_deg: Floats) -> Bools:
        """Whether a beam may be steered to each direction."""
        return np.zeros(phi_deg.shape, bool)

    def headings_deg(self, pose: Pose) -> list[float]:
        """Where "ahead" lies on each pass, clockwise from north."""
        if self.beams.attitude != "track":
            return [0.0]
        return [pose.heading_deg, 180 - pose.heading_deg]

    def major_axes_deg(self, boresights: Floats) -> Floats:
        """The roll of the major axis of each beam. Its tilt from nadir is along the roll θ."""
        orientation, theta = self.antenna.orientation, view.polar_deg(boresights)[1]
        if orientation in ("radial", "transverse"):
            return theta + (0 if orientation == "radial" else 90)
        return np.full(theta.shape, orientation if isinstance(orientation, float) else 0.0)

    def rim_deg(self, radius_km: float) -> float:
        """How far from nadir a beam may point."""
        return float(geometry.nadir_angle_deg(radius_km, self.beams.min_elevation_deg))

    def power_w(self, radius_km: float, phi_deg: Numbers) -> Floats:
        """The most power of a beam pointed this far from nadir."""
        elevation = view.elevation_deg(radius_km, phi_deg)
        return linear(look_up(self.beams.power_dbw, self.beams.power_dbw_by_elevation, elevation))

    def gains(
        self, boresights: Floats, target: Floats, lookups: Sequence[Lookup] = ()
    ) -> tuple[Floats, Floats]:
        """Co-polar and cross-polar gains towards each target, with beams along the last axis."""
        return self._gains(boresights, self.major_axes_deg(boresights), target, lookups)

    def _gains(
        self, boresights: Floats, axes_deg: Floats, target: Floats, lookups: Sequence[Lookup]
    ) -> tuple[Floats, Floats]:
        if isinstance(self.co, patterns.Gridded) or self.antenna.axis_ratio > 1:
            off_axis, roll = view.about_boresight_deg(target[..., None, :], boresights)
            roll -= axes_deg
        else:
            cosines = (target.reshape(-1, 3) @ boresights.T).reshape(
                *target.shape[:-1], len(boresights)
            )
            off_axis, roll = np.degrees(np.arccos(cosines.clip(-1, 1))), np.zeros(1)
        scan = view.polar_deg(boresights)[0]
        narrowing = patterns.narrowing(self.antenna, scan)
        loss_db = patterns.scan_loss_db(self.antenna, scan)

        def read(gain: patterns.Gain, lookup: int) -> Floats:
            if lookups:
                return linear(lookups[lookup](off_axis, roll, narrowing) - loss_db)
            return linear(gain.at(off_axis * narrowing, roll) - loss_db)

        co = read(self.co, 0)
        cross = co if self.cross is self.co else read(self.cross, -1)
        return co, cross * linear(self.cross_db)

    def spreading_db(self, radius_km: float, phi_deg: Floats) -> Floats:
        """10 log(4πd²); an isoflux antenna takes the altitude for d (C2.3.1)."""
        phi = np.zeros_like(phi_deg) if self.antenna.isoflux else phi_deg
        return geometry.spreading_db(view.range_km(radius_km, phi))

    def isoflux_db(self, radius_km: float, phi_deg: Floats) -> Floats:
        """The gain that this implies, beyond the pattern's own."""
        ratio = view.range_km(radius_km, phi_deg) / (radius_km - EARTH_RADIUS_KM)
        return 2 * decibels(ratio) * self.antenna.isoflux

    def summed(
        self, eirps_w: tuple[Floats, Floats], gains: tuple[Floats, Floats], most_w: float
    ) -> Floats:
        """The sum of C2.3.1, with co-polar and cross-polar beams along the last axis of each pair.

        One bound lights the strongest beams that the counts allow. The other spends the total power
        on the highest gains. With beams of equal power the lower of the two is exact.
        """
        counted = self._strongest(*eirps_w).sum(axis=-1)
        if self.beams.total_power_dbw is None:
            return np.asarray(counted)
        best = -np.sort(-self._strongest(*gains))
        left_w = linear(self.beams.total_power_dbw) - most_w * np.arange(best.shape[-1])
        return np.asarray(np.minimum(counted, best @ np.clip(left_w, 0, most_w)))

    def _strongest(self, co: Floats, cross: Floats) -> Floats:
        each = [_highest(co, self.beams.n_co), _highest(cross, self.beams.n_cross)]
        return _highest(np.concatenate(each, axis=-1), self.beams.n_lit)

    def witness(self, pose: Pose, phi_deg: float, theta_deg: float) -> tuple[LitBeam, ...]:
        """The strongest legal set of lit beams that a greedy search finds for one direction."""
        sets = [
            self._light(*offers, by_gain)
            for offers in self.offers(pose, view.unit_vector(phi_deg, theta_deg))
            for by_gain in (False, True)
        ]
        return max(sets, key=eirp_dbw, default=())

    def _light(self, co: Offer, cross: Offer, by_gain: bool) -> tuple[LitBeam, ...]:
        beams = self.beams
        queue = [(offer, index) for offer in (co, cross) for index in range(offer.gain.size)]
        queue.sort(key=lambda b: -b[0].gain[b[1]] * (1 if by_gain else b[0].power_w[b[1]]))
        room = {co: beams.n_co, cross: beams.n_cross}
        left_w = np.inf if beams.total_power_dbw is None else float(linear(beams.total_power_dbw))
        lit: list[LitBeam] = []
        for offer, index in queue:
            power_w = min(offer.power_w[index], left_w)
            if room[offer] and power_w > 1e-9 * offer.power_w[index] and len(lit) != beams.n_lit:
                room[offer] -= 1
                left_w -= power_w
                azimuth, elevation = view.azimuth_elevation_deg(offer.pointings[index])
                levels = float(decibels(power_w)), float(decibels(offer.gain[index]))
                hand: Literal["co", "cross"] = "co" if offer is co else "cross"
                lit.append(LitBeam(float(azimuth), float(elevation), hand, *levels))
        return tuple(lit)


def _highest(values: Floats, count: int | None) -> Floats:
    """So many of the highest along the last axis, in any order."""
    if count is None or count >= values.shape[-1]:
        return values
    return np.sort(values)[..., values.shape[-1] - count :]


def eirp_dbw(lit: Sequence[LitBeam]) -> float:
    return float(decibels(sum(float(linear(beam.power_dbw + beam.gain_dbi)) for beam in lit)))
