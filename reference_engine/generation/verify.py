"""E3: does a mask, read as the engine reads it, cover the payload that it is said to describe?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM, LATITUDE_TIE_DEG
from reference_engine.basics.errors import InputError
from reference_engine.filed.masks import EirpMask, PfdMask
from reference_engine.generation import patterns, view
from reference_engine.generation.generate import (
    PFD_KINDS,
    Progress,
    satellite_of,
    served_latitudes_deg,
    strongest_station,
)
from reference_engine.generation.payload import Form, Payload
from reference_engine.generation.satellite import eirp_dbw
from reference_engine.generation.search import EirpSearch, PfdSearch, Samples
from reference_engine.generation.verdict import (
    MAP_STEP_DEG,
    SEARCH_STEP_DEG,
    TOLERANCE_DB,
    MaskVerification,
    Place,
    TableCheck,
    Verdict,
)
from reference_engine.generation.view import Pose
from reference_engine.physics import geometry

_SLACK_BIN_DB = 0.01
_SLACK_BINS = 20_000
_WITNESS_TRIES = 4  # points of the orbit, in one table, at which to look for a set of beams


def verify(
    mask: PfdMask | EirpMask,
    payload: Payload,
    tolerance_db: float = TOLERANCE_DB,
    step_deg: float = SEARCH_STEP_DEG,
    on_progress: Progress | None = None,
) -> MaskVerification:
    """An e.i.r.p. mask is taken to be of whichever transmitter the payload describes."""
    source = (_Station if payload.station else _Satellite)(mask, payload, step_deg)
    excess_map = np.full((round(180 / MAP_STEP_DEG), round(360 / MAP_STEP_DEG)), -np.inf)
    checks, points = [], 0
    for table, served in enumerate(served_latitudes_deg(mask.latitudes_deg)):
        tally = _Tally(tolerance_db)
        for pose, samples in source.samples(table, *served):
            tally.add(pose, samples, source)
            points += samples.weight.size
            row = min(int((pose.lat_deg + 90) / MAP_STEP_DEG), len(excess_map) - 1)
            columns = ((samples.b_deg + 180) / MAP_STEP_DEG).clip(0, excess_map.shape[1] - 1)
            np.maximum.at(excess_map[row], columns.astype(int), samples.excess_db)
        if tally.worst:
            checks.append(tally.check(float(mask.latitudes_deg[table]), source))
        if on_progress:
            on_progress(table + 1, mask.latitudes_deg.size)
    if not checks:
        raise InputError(
            "avoidance: no beam may be lit anywhere on the orbit, so there is nothing to compare. "
            "Lower its angle or its cell radius, or beams.min_elevation_deg."
        )
    header = payload.system.name, mask.mask_id, source.form, payload.band.bandwidth_khz
    return MaskVerification(*header, tolerance_db, step_deg, points, tuple(checks), excess_map)


class _Satellite:
    def __init__(self, mask: PfdMask | EirpMask, payload: Payload, step_deg: float) -> None:
        self.mask, self.satellite, self.step_deg = mask, satellite_of(payload), step_deg
        self.scale_db = mask.scale_db(payload.band.bandwidth_khz)
        self.form: Form = "satellite_eirp"
        if isinstance(mask, PfdMask):
            self.form = next(form for form, kind in PFD_KINDS.items() if kind == mask.kind)

    def samples(
        self, table: int, low_deg: float, high_deg: float
    ) -> Iterator[tuple[Pose, Samples]]:
        track = self.satellite.track
        if not (sines := track.sines(low_deg + LATITUDE_TIE_DEG, high_deg, self.step_deg)):
            return
        settings = table, self.scale_db, self.step_deg
        search = (
            PfdSearch(self.satellite, self.mask, *settings)
            if isinstance(self.mask, PfdMask)
            else EirpSearch(self.satellite, self.mask, *settings)
        )
        sines += self.satellite.stops(sines, self.step_deg)
        for pose in dict.fromkeys(map(track.pose, sorted(sines))):
            yield pose, search(pose)

    def place(self, pose: Pose, point: Samples) -> Place:
        phi, theta, b, c, bound, filed, _ = (float(column[0]) for column in point)
        ground = pose.ground_km(phi, theta)
        lat, lon = float(geometry.latitude_deg(ground)), float(geometry.longitude_deg(ground))
        place = Place(pose.lat_deg, b, filed, bound, height_km=pose.radius_km - EARTH_RADIUS_KM)
        if self.form == "satellite_eirp":
            return place
        return replace(place, c_deg=c, ground_lat_deg=lat, ground_lon_deg=lon)

    def served(self, pose: Pose, points: Samples) -> Bools:
        return self.satellite.steerable_to(pose, points.phi_deg, points.theta_deg)

    def witnessed(self, pose: Pose, point: Samples) -> Place:
        lit = self.satellite.witness(pose, float(point.phi_deg[0]), float(point.theta_deg[0]))
        if self.form == "satellite_eirp":
            path_db = self.satellite.isoflux_db(pose.radius_km, point.phi_deg)
        else:
            path_db = -self.satellite.spreading_db(pose.radius_km, point.phi_deg)
        reached_db = eirp_dbw(lit) + float(path_db[0]) if lit else None
        return replace(self.place(pose, point), reached_db=reached_db, lit=lit)


class _Station:
    form: Form = "station_eirp"

    def __init__(self, mask: PfdMask | EirpMask, payload: Payload, step_deg: float) -> None:
        assert payload.station
        self.mask, self.station = mask, payload.station
        self.scale_db = mask.scale_db(payload.band.bandwidth_khz)
        gain = patterns.co_polar(payload.antenna, payload.band)
        even = view.spaced(0, 180, step_deg / 4)
        knots = np.concatenate([gain.knots_deg, mask.rows.angles_deg])
        self.angles_deg = np.union1d(patterns.refined(even, knots), np.geomspace(1e-3, 180, 4000))
        self.weight = np.isin(self.angles_deg, even).astype(float)
        self.gain_dbi = patterns.highest_at_any_roll(gain, self.angles_deg)

    def samples(
        self, table: int, low_deg: float, high_deg: float
    ) -> Iterator[tuple[Pose, Samples]]:
        angles = self.angles_deg
        filed = np.interp(angles, *self.mask.rows.row(table)) + self.scale_db
        edges = view.spaced(low_deg, high_deg, MAP_STEP_DEG / 2)
        for low, high in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
            lat_deg, power_dbw = strongest_station(self.station, low, high)
            eirp = self.gain_dbi + power_dbw
            yield (
                Pose(lat_deg, EARTH_RADIUS_KM),
                Samples.of(angles, 0, angles, 0, eirp, filed, self.weight),
            )

    def place(self, pose: Pose, point: Samples) -> Place:
        """One antenna reaches its bound."""
        _, _, angle, _, eirp, filed, _ = (float(column[0]) for column in point)
        return Place(pose.lat_deg, angle, filed, eirp, reached_db=eirp)

    witnessed = place

    def served(self, pose: Pose, points: Samples) -> Bools:
        """The worst point is always reached, so no other is needed."""
        return np.zeros(points.weight.shape, bool)


def _worst(samples: Samples, excess_db: Floats) -> Samples:
    """A copy of one point, so that the others can be freed."""
    return Samples(*(column[[excess_db.argmax()]] for column in samples))


def _ranked(points: list[tuple[Pose, Samples]]) -> list[tuple[Pose, Samples]]:
    return sorted(points, key=lambda found: -found[1].excess_db[0])


class _Tally:
    """What the samples of one table come to."""

    def __init__(self, tolerance_db: float) -> None:
        self.tolerance_db = tolerance_db
        self.worst: list[tuple[Pose, Samples]] = []  # one point for each pose that transmits
        self.worst_served: list[tuple[Pose, Samples]] = []  # the same, where a beam may point
        self.exceeded_b_deg: list[float] = []
        self.exceeded, self.slack, self.most_slack_db = 0.0, np.zeros(_SLACK_BINS), 0.0

    def add(self, pose: Pose, samples: Samples, source: _Satellite | _Station) -> None:
        excess = samples.excess_db
        if excess.max() == -np.inf:
            return
        self.worst.append((pose, _worst(samples, excess)))
        over = ~(excess <= self.tolerance_db)  # so that a NaN cannot pass
        if over.any():
            self.exceeded_b_deg += [samples.b_deg[over].min(), samples.b_deg[over].max()]
            exceeding = Samples(*(column[over] for column in samples))
            if (served := source.served(pose, exceeding)).any():
                at_served = np.where(served, exceeding.excess_db, -np.inf)
                self.worst_served.append((pose, _worst(exceeding, at_served)))
        self.exceeded += samples.weight[over].sum()
        bins = np.clip(np.round(-excess[~over] / _SLACK_BIN_DB), 0, _SLACK_BINS - 1).astype(int)
        self.slack += np.bincount(bins, samples.weight[~over], _SLACK_BINS)
        self.most_slack_db = max(self.most_slack_db, -excess.min())

    def _decide(
        self, ranked: list[tuple[Pose, Samples]], source: _Satellite | _Station
    ) -> tuple[Verdict, Place]:
        if not self.exceeded_b_deg:
            return "pass", source.place(*ranked[0])
        # The bound on steered beams may be out of their reach at its worst point, above all if they
        # are elliptical. It is closest where they may point.
        for found in ranked[:_WITNESS_TRIES] + _ranked(self.worst_served)[:_WITNESS_TRIES]:
            place = source.witnessed(*found)
            if (
                place.reached_db is not None
                and place.reached_db > place.mask_db + self.tolerance_db
            ):
                return "fail", place
        return "undecided", source.witnessed(*ranked[0])

    def check(self, lat_deg: float, source: _Satellite | _Station) -> TableCheck:
        ranked = _ranked(self.worst)
        verdict, place = self._decide(ranked, source)
        held, angles = self.slack.sum(), self.exceeded_b_deg
        median_db = float(np.searchsorted(self.slack.cumsum(), held / 2) * _SLACK_BIN_DB)
        return TableCheck(
            lat_deg,
            verdict,
            place,
            float(100 * self.exceeded / (self.exceeded + held)),
            (float(min(angles)), float(max(angles))) if angles else None,
            median_db if held else None,
            float(self.most_slack_db) if held else None,
        )
