"""The passes of a run, and where they cross a beam.

A pass is one orbit of one satellite. Those of one orbit's shape are a *track*: the same curve over
the Earth, turned by the longitude at which each pass starts. So the moments at which any satellite
is near a beam can be found from one curve and a sorted list, however long the run.
"""

import dataclasses
import functools
import math
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.filed.model import Orbit
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import Motion, lowest_operating_radius_km
from reference_engine.survey.estimating import kernels
from reference_engine.survey.estimating.kernels import EARLIEST, END_PASS, FIRST_PASS, LATEST, TRACK
from reference_engine.survey.estimating.spread import MOST_PASSES
from reference_engine.survey.scope import Spans, nearest_in, wrapped_deg

_CURVE_POINTS = 2049
_SAG_KM = 1.0  # The line between two points of a curve passes below it by less than this.
_PASSES_OF_A_DRIFTING_TRACK = 2**11  # They give the rest of the fleet its places.
_EVEN_NODES = 2**18  # stand for the longitudes of drifting tracks, 0.0014° apart
_PERIGEE_STEP_RAD, _MOST_PERIGEES = math.radians(0.1), 48
_BOX_RATIO, _FEWEST_POINTS = 0.7, 512  # at an effort of 1
_MOST_HALVINGS = 128
_EVEN_STEPS = np.array([[0.7548776662466927], [0.5698402909980532]])  # Multiples fill a square.
_TRAFFIC_BINS = 1440


class _Track(NamedTuple):
    curve: Floats
    period_s: float
    lowest_km: float  # the radius below which its satellites are silent
    stands_for: float  # how many passes of the run each listed one stands for
    satellites: Ints  # this and the next two: of each listed pass, by node
    starts_s: Floats
    nodes: Floats


class Points(NamedTuple):
    """Moments at which a satellite is near a beam."""

    satellite: Ints
    time_s: Floats
    turn: Floats  # in radians: how far east the observer must be moved to see it so
    place_km: Floats  # as the observer sees it without being moved
    weight: Floats  # the share of the run for which it stands


class Tracks:
    def __init__(
        self, motion: Motion, kinds: Sequence[Hashable], run_s: float, *, fixed: bool
    ) -> None:
        """Satellites of one kind have one orbit and look alike. Those of the kind None are silent.

        Unless the tracks are ``fixed``, every longitude is taken to be as likely as any other.
        """
        self._run_s, self._fixed = run_s, fixed
        members: dict[Hashable, list[int]] = {}
        for satellite, kind in enumerate(kinds):
            if kind is not None:
                members.setdefault(kind, []).append(satellite)
        # Beyond so many, a random share of the passes stands for all.
        each = 2 + MOST_PASSES // max(1, sum(map(len, members.values())))
        self._tracks = tracks = list[_Track]()
        for own in members.values():
            most = each * len(own) if fixed else _PASSES_OF_A_DRIFTING_TRACK
            tracks += _tracks_of(motion, np.array(own), run_s, most)
        self._listed = np.array([len(track.nodes) for track in tracks], np.int64)
        self._first = np.cumsum(self._listed) - self._listed
        self._satellites = np.concatenate([np.empty(0, np.int64), *(t.satellites for t in tracks)])
        self._starts_s = np.concatenate([[], *(track.starts_s for track in tracks)])
        self._nodes = np.concatenate([[], *(track.nodes for track in tracks)])
        self._periods_s = np.array([track.period_s for track in tracks])
        self._lowest_km = np.array([track.lowest_km for track in tracks])
        # The share of the run that one whole pass in a box stands for.
        self._shares = np.array([track.stands_for for track in tracks]) * self._periods_s / run_s
        self._curves = np.array([track.curve.T for track in tracks]).reshape(-1, 4, _CURVE_POINTS)
        self._whole = np.zeros((len(tracks), 5))  # a box for each track
        self._whole[:, TRACK], self._whole[:, LATEST] = np.arange(len(tracks)), 1
        if fixed:
            self._turns = self._nodes
            self._whole[:, FIRST_PASS] = self._first
            self._whole[:, END_PASS] = self._first + self._listed
        else:
            self._turns = np.linspace(0, math.tau, _EVEN_NODES, endpoint=False)
            self._whole[:, END_PASS] = _EVEN_NODES
            self._shares *= self._listed / _EVEN_NODES

    def __len__(self) -> int:
        return len(self._tracks)

    def near(
        self, observer_km: Floats, aim: Floats, chords: tuple[float, float], effort: int
    ) -> Points:
        """Points that cover a cone about the aim, ever closer together towards its axis. ``chords``
        has the cone's half angle, and the angle within which they come no closer."""
        ratio = _BOX_RATIO / math.cbrt(effort)
        boxes = self._boxes((*observer_km.tolist(), *aim.tolist(), *chords, ratio))
        each = math.ceil(effort * _FEWEST_POINTS / max(len(boxes), 8))
        box = np.repeat(boxes.T, each, axis=1)
        along, across = np.modf(0.5 + _EVEN_STEPS * np.arange(box.shape[1]))[0]
        span, count = box[LATEST] - box[EARLIEST], box[END_PASS] - box[FIRST_PASS]
        track, phases = box[TRACK].astype(np.int64), box[EARLIEST] + along * span
        passes = (box[FIRST_PASS] + across * count).astype(np.int64)
        places_km = self._placed_km(track, phases, self._turns[passes])
        weights = span * count * self._shares[track] / each
        listed = passes
        if not self._fixed:  # Any real pass will do, once the observer is moved under it.
            listed = self._first[track] + np.arange(len(track)) * 7919 % self._listed[track]
        times_s = self._starts_s[listed] + phases * self._periods_s[track]
        kept = geo.norm(places_km) >= self._lowest_km[track] - _SAG_KM
        if self._fixed:
            kept &= (times_s >= 0) & (times_s <= self._run_s)
        turns = self._nodes[listed] - self._turns[passes]
        return Points(self._satellites[listed], times_s, turns, places_km, weights * kept)

    def _boxes(self, cone: tuple[float, ...]) -> Floats:
        room = 2**12
        while True:
            stack, boxes = np.empty((len(self) + _MOST_HALVINGS, 5)), np.empty((room, 5))
            stack[: len(self)] = self._whole
            count = kernels.cover_cone(self._curves, self._turns, cone, stack, len(self), boxes)
            if count >= 0:
                return boxes[:count]
            room *= 4

    def _placed_km(self, track: Ints, phases: Floats, nodes: Floats) -> Floats:
        share, point = np.modf(phases * (_CURVE_POINTS - 1))
        first = (4 * track + np.arange(3)[:, None]) * _CURVE_POINTS + point.astype(np.int64)
        low = self._curves.take(first)
        x, y, z = low + share * (self._curves.take(first + 1) - low)
        cos, sin = np.cos(nodes), np.sin(nodes)
        return np.column_stack([x * cos - y * sin, x * sin + y * cos, z])

    def _crossings(
        self, lat_deg: float, offset_deg: float, only: int | None
    ) -> Iterator[tuple[int, float]]:
        """Each track that comes to the latitude of the line from a station to its GSO satellite,
        or else the nearest, with the longitude of that station less the node of a pass."""
        station = geo.position_km(lat_deg, 0.0)
        line = geo.unit(geo.gso_km(offset_deg) - station)
        found = []
        for number in range(len(self)) if only is None else (only,):
            curve, radii_km = self._tracks[number].curve[::8, :3], self._radii_km[number]
            inline = _reached_km(station, line, radii_km)
            miss = (curve[:, 2] - inline[:, 2]) / radii_km
            shifts = np.arctan2(curve[:, 1], curve[:, 0]) - np.arctan2(inline[:, 1], inline[:, 0])
            working = radii_km >= self._lowest_km[number]
            for k in np.flatnonzero((miss[:-1] * miss[1:] < 0) & working[:-1]):
                step = math.remainder(shifts[k + 1] - shifts[k], math.tau)
                found.append((0.0, number, shifts[k] + step * miss[k] / (miss[k] - miss[k + 1])))
            closest = int(np.where(working, np.abs(miss), np.inf).argmin())
            found.append((abs(miss[closest]) + 1e-12, number, shifts[closest]))
        least = min((miss for miss, _, _ in found), default=0.0)
        return ((number, math.degrees(shift)) for miss, number, shift in found if miss <= least)

    @functools.cached_property
    def _radii_km(self) -> list[Floats]:
        return [geo.norm(track.curve[::8, :3]) for track in self._tracks]

    @functools.cached_property
    def _traffic(self) -> list[Floats]:
        """Of each track: the share of the run that its passes take up, by their longitude."""
        return [
            share * np.histogram(track.nodes, _TRAFFIC_BINS, (0, math.tau))[0]
            for track, share in zip(self._tracks, self._shares, strict=True)
        ]

    def in_line_lon_deg(
        self, lat_deg: float, lon_deg: float, offset_deg: float, only: int | None = None
    ) -> float:
        """The nearest longitude from which a pass goes through the beam's axis."""
        moves_deg = []
        for number, shift_deg in self._crossings(lat_deg, offset_deg, only):
            nodes = self._tracks[number].nodes
            after = int(np.searchsorted(nodes, math.radians((lon_deg - shift_deg) % 360)))
            for node in (nodes[after - 1], nodes[after % len(nodes)]):
                moves_deg.append(wrapped_deg(math.degrees(node) + shift_deg - lon_deg))
        return lon_deg + min(moves_deg, key=abs, default=0.0)

    def busiest_lon_deg(
        self, lat_deg: float, offset_deg: float, allowed: Spans, only: int | None = None
    ) -> float:
        """The allowed longitude from which most passes go through the beam."""
        width_deg, traffic = 360 / _TRAFFIC_BINS, np.zeros(_TRAFFIC_BINS)
        for number, shift_deg in self._crossings(lat_deg, offset_deg, only):
            traffic += np.roll(self._traffic[number], round((shift_deg + 180) / width_deg))
        traffic += (np.roll(traffic, 1) + np.roll(traffic, -1)) / 2
        middles_deg = (np.arange(_TRAFFIC_BINS) + 0.5) * width_deg - 180
        inside = np.full(_TRAFFIC_BINS, False)
        for west, east in allowed:
            inside |= (middles_deg > west - width_deg) & (middles_deg < east + width_deg)
        busiest_deg = float(middles_deg[np.where(inside, traffic, -1).argmax()])
        in_line_deg = self.in_line_lon_deg(lat_deg, busiest_deg, offset_deg, only)
        return nearest_in(allowed, wrapped_deg(in_line_deg))


def _reached_km(station_km: Floats, line: Floats, radius_km: Floats) -> Floats:
    """Where a line of sight from the ground reaches a radius."""
    along_km = geo.dot(station_km, line)
    range_km = np.sqrt(along_km**2 + radius_km**2 - geo.dot(station_km, station_km)) - along_km
    return np.asarray(station_km + range_km[..., None] * line)


def meetings(orbit: Orbit, station_km: Floats, lines: Floats) -> tuple[Floats, Floats]:
    """Where lines of sight meet an orbit's shell, and in proportion to what share of its time a
    satellite spends at that latitude: 0 where it never operates."""
    sin_top = math.sin(math.radians(orbit.top_latitude_deg))
    radii_km = np.full(len(lines), orbit.a_km)
    for _ in range(6 if orbit.e else 0):  # The radius depends on the latitude that it leads to.
        sin_u = _reached_km(station_km, lines, radii_km)[:, 2] / radii_km / max(sin_top, 1e-9)
        anomaly = np.arcsin(np.clip(sin_u, -1, 1)) - math.radians(orbit.perigee_deg)
        radii_km = orbit.a_km * (1 - orbit.e**2) / (1 + orbit.e * np.cos(anomaly))
    places_km = _reached_km(station_km, lines, radii_km)
    room = sin_top**2 - (places_km[:, 2] / radii_km) ** 2
    operates = (room >= -1e-12) & (radii_km >= lowest_operating_radius_km(orbit))
    return places_km, operates / np.sqrt(np.maximum(room, 0.005))


def _tracks_of(motion: Motion, satellites: Ints, run_s: float, most: int) -> Iterator[_Track]:
    """One track for a circular orbit, and one for each place of an ellipse's drifting perigee."""
    one = Motion(*(column[satellites[:1]] for column in dataclasses.astuple(motion)))
    circular = not one.e[0]
    # A pass starts at the node of a circle, and at the perigee of an ellipse.
    phases = np.mod(motion.mean_anomaly + circular * motion.perigee, math.tau)[satellites]
    rate = float(one.mean_rate[0] + circular * one.perigee_rate[0])
    period_s = math.tau / rate
    orbits = math.ceil(run_s / period_s) + 1
    total = len(satellites) * orbits
    chosen = (
        np.arange(total) if total <= most else np.random.default_rng(1).integers(total, size=most)
    )
    orbit, member = np.divmod(chosen, len(satellites))
    starts_s = orbit * period_s - phases[member] / rate
    own = satellites[member]
    nodes = np.mod(motion.node[own] + motion.node_rate[own] * starts_s, math.tau)

    drift = np.mod(one.perigee_rate * starts_s + math.pi, math.tau) - math.pi
    step = max(_PERIGEE_STEP_RAD, float(np.ptp(drift)) / _MOST_PERIGEES)
    buckets = np.zeros(len(own)) if circular else np.rint(drift / step)
    for bucket in np.unique(buckets):
        passes = np.flatnonzero(buckets == bucket)
        passes = passes[np.argsort(nodes[passes], kind="stable")]
        perigee = 0.0 if circular else one.perigee[0] + drift[passes].mean()
        start = dataclasses.replace(
            one, node=np.zeros(1), mean_anomaly=np.zeros(1), perigee=np.array([perigee])
        )
        curve = start.positions_km(np.linspace(0, period_s, _CURVE_POINTS))[:, 0]
        length_km = np.cumsum(geo.norm(np.diff(curve, axis=0, prepend=curve[:1])))
        yield _Track(
            np.column_stack([curve, length_km]),
            period_s,
            float(one.lowest_operating_km[0]),
            total / len(chosen),
            own[passes],
            starts_s[passes],
            nodes[passes],
        )
