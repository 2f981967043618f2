"""A filing once read: its satellites, its masks and its epfd, on NumPy arrays."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import MappingProxyType
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from epfd._api.arrays import Limit, together
from epfd._notebook import shown_as_summary
from epfd._running import orders as options
from epfd._running.arguments import floats, one_number, positive
from epfd._running.orders import OneOrMore, Study
from epfd._running.systems import AnyFiling, sources_of
from reference_engine.basics.arrays import Floats, Ints, times_of
from reference_engine.basics.errors import InputError
from reference_engine.examination.planning.runs import Run, plan_runs
from reference_engine.examination.trace import trace
from reference_engine.filed import limits as filed_limits
from reference_engine.filed import masks as filed_masks
from reference_engine.filed import model
from reference_engine.physics.orbits import Motion
from reference_engine.recording.record import run_name
from reference_engine.running.stages import plan_simulations
from reports.common.wording import counted, number, numbered
from reports.examination import summary
from validator import filing as reader
from validator.basics.findings import listing, refuse
from validator.basics.text import printable
from validator.limits_file import read_limits

MOST_POSITIONS = 10**8  # 2.4 GB, and several times that while they are worked out
MOST_STEPS = 10**8


@dataclass(frozen=True, eq=False)
class Satellites:
    """Each field has one value a satellite, in the order of the second axis of their positions."""

    orb_id: Ints
    sat_id: Ints
    apogee_km: Floats
    perigee_km: Floats
    min_height_km: Floats  # a satellite is silent below it
    inclination_deg: Floats
    perigee_deg: Floats  # the argument of perigee
    node_deg: Floats  # the longitude of the ascending node, at time 0
    phase_deg: Floats  # from that node, at time 0

    def __len__(self) -> int:
        return len(self.orb_id)

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'satellite')} in {counted(len(set(self.orb_id)), 'plane')}>"


@dataclass(frozen=True, eq=False)
class Mask:
    """A pfd mask, in dB(W/m²), or an e.i.r.p. mask, in dBW."""

    mask_id: int
    kind: Literal["pfd", "satellite_eirp", "station_eirp"]
    axes: tuple[str, ...]  # the angles that ``level_db`` takes after the latitude
    low_mhz: float
    high_mhz: float
    bandwidth_khz: float
    latitudes_deg: Floats = field(repr=False)  # of its tables
    _filed: filed_masks.Mask = field(repr=False)

    @classmethod
    def _of(cls, mask: filed_masks.Mask, *, of_station: bool) -> Self:
        facts = mask.low_mhz, mask.high_mhz, mask.bandwidth_khz, mask.latitudes_deg.copy(), mask
        if isinstance(mask, filed_masks.PfdMask):
            return cls(mask.mask_id, "pfd", tuple(mask.kind.split("_")), *facts)
        pointing = isinstance(mask, filed_masks.PointingMask)
        axes = ("azimuth", "elevation", "deltaLongES") if pointing else ("off-axis",)
        return cls(mask.mask_id, "station_eirp" if of_station else "satellite_eirp", axes, *facts)

    def level_db(
        self, lat_deg: ArrayLike, *angles_deg: ArrayLike, bandwidth_khz: float | None = None
    ) -> Floats:
        """The level as the examination reads it: the nearest table, linear in the ``axes`` (C4.1).

        The latitude is that of the transmitter. The bandwidth is the mask's own, unless given.
        """
        if len(angles_deg) != len(self.axes):
            raise InputError(f"mask {self.mask_id} is read by latitude, {', '.join(self.axes)}.")
        if bandwidth_khz is not None:
            bandwidth_khz = positive("bandwidth_khz", bandwidth_khz)
        named = {n: _on_axis(n, given) for n, given in zip(self.axes, angles_deg, strict=True)}
        lat, *angles = together(lat_deg=floats("lat_deg", lat_deg, 90), **named)
        mask, levels = self._filed, np.empty(lat.shape)
        if isinstance(mask, filed_masks.PfdMask):
            levels = mask.pfd_db(lat, *angles)
        elif isinstance(mask, filed_masks.EirpMask):
            levels = mask.eirp_db(lat, *angles)
        elif isinstance(mask, filed_masks.PointingMask):
            for one in np.unique(lat):
                levels[lat == one] = mask.eirp_db(float(one), *(a[lat == one] for a in angles))
        return levels + mask.scale_db(bandwidth_khz or self.bandwidth_khz)


def _on_axis(axis: str, given_deg: ArrayLike) -> Floats:
    """As the examination would give it, since a mask holds its last level beyond its ends."""
    if axis == "off-axis":
        return np.abs(floats(axis, given_deg, 180))
    if axis in ("alpha", "X", "elevation"):
        return floats(axis, given_deg, 180)
    turn = floats(axis, given_deg, 360)
    return np.where(np.abs(turn) > 180, turn - np.copysign(360, turn), turn)


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """The epfd at one geometry, in dB(W/m²) in the limit's bandwidth. It is no verdict."""

    label: str  # of the run
    frequency_mhz: float
    limit: Limit  # at the latitude of the geometry
    times_s: Floats
    epfd_db: Floats  # minus infinity at a step to which nothing contributes

    def __str__(self) -> str:
        peak = int(self.epfd_db.argmax())
        return (
            f"{counted(len(self.times_s), 'step')} of {printable(self.label)}: the highest epfd is "
            f"{self.epfd_db[peak]:.1f} dB(W/m²), at {number(self.times_s[peak])} s."
        )


@dataclass(frozen=True, eq=False)
class Filing:
    """A valid filing, or one configuration of it. Masks that were read alone have no satellites."""

    name: str
    notice_id: int | None
    configuration: str | None
    edition: int
    masks: Mapping[int, Mask] = field(repr=False)  # by id
    _filed: model.Filing = field(repr=False)
    _limits: Sequence[filed_limits.Limit] = field(repr=False)

    def __str__(self) -> str:
        lines = [f"{self.name}: {repr(self.satellites)[1:-1]}."] + [
            f"  Mask {one.mask_id}: {one.kind} by latitude, {', '.join(one.axes)}; "
            f"{number(one.low_mhz)} to {number(one.high_mhz)} MHz."
            for one in self.masks.values()
        ]
        return "\n".join(map(printable, lines))

    @functools.cached_property
    def satellites(self) -> Satellites:
        def column(name: str) -> Floats:
            every = self._filed.satellites
            values = [getattr(one if hasattr(one, name) else one.orbit, name) for one in every]
            return np.array(values, dtype=np.int64 if name.endswith("_id") else float)

        return Satellites(**{name: column(name) for name in Satellites.__dataclass_fields__})  # type: ignore[arg-type]

    def positions_km(self, times_s: ArrayLike, *, run_s: float | None = None) -> Floats:
        """Earth-fixed positions (D6.3), with axes of the times, the satellites, and x, y and z.

        A run sweeps each repeating plane across its station-keeping range. With ``run_s`` they move
        as in a run of that length, which for a time series is its steps times its step. Without
        it, they stay on their nominal tracks.
        """
        times, satellites = floats("times_s", times_s), self._satellites()
        if run_s is not None:
            run_s = positive("run_s", run_s)
        if times.size * len(satellites) > MOST_POSITIONS:
            raise InputError(
                f"that is {times.size * len(satellites):,} positions, and the most is "
                f"{MOST_POSITIONS:,}. Take the times in parts."
            )
        if run_s is None:
            nominal = {one.orbit: replace(one.orbit, keep_range_deg=0.0) for one in satellites}
            satellites = [replace(one, orbit=nominal[one.orbit]) for one in satellites]
        return Motion.of(satellites, run_s or 1.0).positions_km(times)

    def time_series(
        self,
        geometry: Sequence[float],
        step_s: float,
        steps: int,
        *,
        direction: str | None = None,
        frequency_mhz: float | None = None,
        table: str | None = None,
        dish_m: float | None = None,
        bandwidth_khz: float | None = None,
        choice: int | None = None,
        readings: OneOrMore[str] | Mapping[str, str] = None,
    ) -> TimeSeries:
        """The samples that ``examine`` bins with this ``geometry``, ``step_s`` and ``steps`` (D5).

        The selection must leave one run; otherwise the error lists them, and ``choice`` picks one.
        Where a track duration gives several sets of windows, this is the first. It comes from the
        plain path, which suits thousands of steps and not millions.
        """
        self._satellites()
        method = options.method_of(self.edition, readings)
        study = Study(options.geometry_of(floats("geometry", geometry)), step_s, steps)
        if study.step_s is None or study.steps is None:
            raise InputError("a series needs step_s and steps. Give both.")
        step_s, steps = study.step_s, study.steps
        if steps > MOST_STEPS:
            raise InputError(f"a series may have {MOST_STEPS:,} steps. For more, use examine.")
        selection = options.selection_of(direction, frequency_mhz, table, dish_m, bandwidth_khz)
        planned = plan_runs(self._filed, self._limits, method.edition)
        run = _one_run(options.selected(planned, selection), choice)
        (simulation,) = plan_simulations(study.orders([run], method.readings), {}, method)
        blocks = trace(simulation, range(steps), run.limit.bandwidth_khz)
        return TimeSeries(
            summary.label(run_name(run)),
            run.frequency_mhz,
            Limit._of(run.limit, simulation.geometry.lat_deg),
            times_of(np.arange(steps), step_s),
            np.concatenate([block.epfd_db for block in blocks]),
        )

    def _satellites(self) -> Sequence[model.Satellite]:
        if not self._filed.satellites:
            raise InputError("there are masks but no orbits. Read the filing's tables too.")
        return self._filed.satellites


shown_as_summary(Filing, TimeSeries, text=str)


def _one_run(runs: Sequence[Run], choice: int | None) -> Run:
    place = 1 if choice is None else one_number("choice", choice)
    if place in range(1, len(runs) + 1) and (choice is not None or len(runs) == 1):
        return runs[int(place) - 1]
    lines = [
        printable(f"  {place}: {summary.label(name)}, {numbered('mask', name.mask_ids)}")
        for place, name in enumerate(map(run_name, runs), 1)
    ]
    said = "Narrow it by direction, dish_m or bandwidth_khz, or give one of these as choice"
    raise InputError("\n".join([f"the selection has {counted(len(runs), 'run')}. {said}:", *lines]))


def read_filing(
    filing: AnyFiling,
    *,
    notice: int | None = None,
    configuration: str | int | None = None,
    edition: int = 3,
    limits: str | Path | None = None,
    waive: OneOrMore[str] = None,
    include_suppressed: bool = False,
) -> Filing:
    """Read a filing, a system's description or masks alone, to compute with.

    An invalid one raises InvalidFilingError. ``configuration`` chooses among those that a notice
    has as mutually exclusive.
    """
    applied = filed_limits.article_22() if limits is None else read_limits(Path(limits))
    read = reader.read_filing(
        sources_of(filing),
        notice=notice,
        edition=edition,
        limits=applied,
        include_suppressed=include_suppressed,
    )
    if read.notice_id is None:
        refuse(read.findings, "the input", ("eirp-rises", "edition-mask"))
        held: Sequence[model.Filing] = [model.Filing(0, read.name, (), ())]
    else:
        held = read.checked(options.listed(waive))
    chosen = [
        one for one in held if configuration is None or one.configuration == str(configuration)
    ]
    if len(chosen) != 1:
        labels = listing(one.configuration for one in held)
        raise InputError(f"give one of the notice's configurations as configuration: {labels}.")
    masks = {
        one.mask_id: Mask._of(one, of_station=one in read.station_masks)
        for one in sorted(read.masks, key=lambda one: one.mask_id)
    }
    if len(masks) < len(read.masks):
        raise InputError("the masks are those of several notices. Choose one with notice.")
    facts = read.name, read.notice_id, chosen[0].configuration, edition
    return Filing(*facts, MappingProxyType(masks), chosen[0], applied)
