"""The entries of a ledger: what one notice holds, set against the runs that were made.

Nothing here asks what went wrong. Each limit, configuration, plane, mask and station must be found
in a run, or be shown to need none; whatever is left was not examined.
"""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reference_engine.examination.planning.runs import Run, masks_of
from reference_engine.examination.search.uplink import HIGHEST_STATION_DEG
from reference_engine.filed.inventory import FiledStation, Inventory, Reach, uncovered
from reference_engine.filed.limits import Limit
from reference_engine.filed.model import Filing, UplinkBand
from reference_engine.running.stages import Outcome
from schemas.results import LedgerEntry

Span = tuple[float, float]


def idle_stations(outcomes: Iterable[Outcome]) -> dict[Run, tuple[int, ...]]:
    return {outcome.run: outcome.idle_stations for outcome in outcomes}


@dataclass(frozen=True)
class Account:
    inventory: Inventory
    limits: Sequence[tuple[Filing, Sequence[Limit]]]  # of each configuration
    planned: Sequence[Run]
    made: Mapping[Run, int]  # the index of each in the record
    idle: Mapping[Run, Sequence[int]] = dataclasses.field(default_factory=dict)  # its stations
    prefix: str = ""  # of each subject, where a record has several accounts

    def entries(self) -> Iterator[LedgerEntry]:
        reaches = [use.reach for use in (*self.inventory.uses, *self.inventory.gaps)]
        reaches += [mask.reach for mask in self.inventory.masks]
        if not self.planned and not any(map(self._limited, reaches)):
            reason = "No limit applies to any frequency that it uses."
            yield self._entry("configuration", "The whole system", "not-applicable", reason)
            return
        yield from self._omissions()
        for filing, limits in self.limits:
            yield from self._configuration(filing, limits)
        yield from self._masks()
        yield from self._stations()

    def _entry(
        self, kind: Any, subject: str, status: Any, reason: str = "", runs: Iterable[Run] = ()
    ) -> LedgerEntry:
        indices = tuple(sorted({self.made[run] for run in runs if run in self.made}))
        return LedgerEntry(
            kind=kind, subject=self.prefix + subject, status=status, reason=reason, runs=indices
        )

    def _in_runs(self, kind: str, subject: str, runs: Sequence[Run]) -> LedgerEntry:
        """Something that these planned runs would examine."""
        if all(run in self.made for run in runs):
            return self._entry(kind, subject, "examined", runs=runs)
        reason = f"Only {len(self.made)} of the {len(self.planned)} runs were made."
        return self._entry(kind, subject, "not-examined", reason)

    def _limited(self, reach: Reach) -> list[Limit]:
        return [limit for _, limits in self.limits for limit in limits if reach.within(limit)]

    def _omissions(self) -> Iterator[LedgerEntry]:
        for one in self.inventory.omissions:
            tainted = [run for run in self.planned if one.mask in masks_of(run.band)]
            if tainted or one.mask is None:
                yield self._entry(one.kind, one.subject, "not-examined", one.reason, tainted)

    def _configuration(self, filing: Filing, limits: Sequence[Limit]) -> Iterator[LedgerEntry]:
        runs = [run for run in self.planned if run.filing is filing]
        name = f"configuration {filing.configuration}"
        suffix = f", in {name}" * (filing.configuration is not None)
        if runs:
            yield self._in_runs(
                "configuration", name.capitalize() if suffix else "The system", runs
            )
        curves: dict[Limit, list[Limit]] = {}
        for limit in limits:
            curves.setdefault(limit.curve, []).append(limit)
        for curve, rows in curves.items():
            own = [run for run in runs if run.limit.curve == curve]
            yield from self._curve(rows, own, filing.configuration, suffix)
        yield from self._planes(filing, runs, suffix)

    def _curve(
        self, rows: list[Limit], runs: list[Run], configuration: str | None, suffix: str
    ) -> Iterator[LedgerEntry]:
        """One limit curve, whose rows are its bands."""
        first, covered = rows[0], [span for run in runs for span in run.ranges_mhz]
        table = first.table if first.table.startswith("Appendix") else f"Table {first.table}"
        name = f"{table} ({first.service}), {_victim(first)}, {first.bandwidth_khz:g} kHz"
        if runs:
            yield self._in_runs("limit", f"{name}, {_spans(covered)}{suffix}", runs)
        # A gap is unexamined for someone, whatever runs there are for others.
        told: list[Span] = []
        for claims, done in ((self.inventory.gaps, []), (self.inventory.uses, covered)):
            lacking: dict[str, list[Span]] = {}
            for use, row in itertools.product(claims, rows):
                if use.configuration in (None, configuration) and (span := use.reach.within(row)):
                    left = uncovered(span, done + told)
                    lacking.setdefault(use.why, []).extend(left)
                    told += left
            for why, spans in lacking.items():
                if spans:
                    where = _spans(spans) + suffix
                    reason = f"{table} was not examined in {where}: {why}."
                    yield self._entry("limit", f"{name}, {where}", "not-examined", reason)

    def _planes(self, filing: Filing, runs: list[Run], suffix: str) -> Iterator[LedgerEntry]:
        planes_of = {id(run.band): _planes_in(run) for run in runs}
        alike: dict[tuple[Run, ...], list[int]] = {}
        for plane in dict.fromkeys(satellite.orb_id for satellite in filing.satellites):
            own = tuple(run for run in runs if plane in planes_of[id(run.band)])
            alike.setdefault(own, []).append(plane)
        for own, planes in alike.items():
            subject = f"Plane{'s' * (len(planes) > 1)} {_numbers(planes)}{suffix}"
            if own:
                yield self._in_runs("plane", subject, own)
            else:
                reason = f"{subject}: in no run, since no mask or station is linked to it there."
                yield self._entry("plane", subject, "not-examined", reason)

    def _masks(self) -> Iterator[LedgerEntry]:
        masks_in = {run: masks_of(run.band) for run in self.planned}
        for filed in self.inventory.masks:
            subject = f"Mask {filed.mask.mask_id}"
            if runs := [run for run, masks in masks_in.items() if filed.mask in masks]:
                yield self._in_runs("mask", subject, runs)
            elif limits := self._limited(filed.reach):
                spans = _spans(filter(None, map(filed.reach.within, limits)))
                reason = f"{subject} has a limit in {spans}, but is in no run: {filed.why}."
                yield self._entry("mask", subject, "not-examined", reason)
            else:
                yield self._entry(
                    "mask", subject, "not-applicable", "No limit applies in its band."
                )

    def _stations(self) -> Iterator[LedgerEntry]:
        for filed in self.inventory.stations:
            lat_deg, lon_deg = filed.site_deg
            subject = f"Station {filed.name} at {lat_deg:g}°, {lon_deg:g}°"
            numbers = {run: _numbers_in(run, filed) for run in self.planned}
            runs = [run for run in self.planned if numbers[run]]
            active = [run for run in runs if numbers[run] - {*self.idle.get(run, ())}]
            covered = [span for run in active for span in run.ranges_mhz]
            limited = list(filter(None, map(filed.reach.within, self._limited(filed.reach))))
            lacking = [gap for span in limited for gap in uncovered(span, covered)]
            if not limited:
                yield self._entry(
                    "station", subject, "not-applicable", "No limit applies in its band."
                )
            elif abs(lat_deg) >= HIGHEST_STATION_DEG:
                reason = "It cannot see the GSO arc (D3.2.3.4)."
                yield self._entry("station", subject, "not-applicable", reason)
            elif not lacking:
                yield self._in_runs("station", subject, active)
            else:
                idle = len(active) < len(runs)
                why = "it has no satellite to point at" if idle else "no run has it there"
                reason = f"{subject} was not examined in {_spans(lacking)}: {why}."
                yield self._entry("station", subject, "not-examined", reason)


def _victim(limit: Limit) -> str:
    if limit.pattern == "S.672":
        return f"{limit.beamwidth_deg:g}°"
    return f"{limit.dish_m:g} m" if limit.dish_m else f"{limit.peak_dbi:g} dBi"


def _planes_in(run: Run) -> set[int]:
    taking_part = run.band.receivers if isinstance(run.band, UplinkBand) else run.band.masks
    return {one.orb_id for one in itertools.compress(run.filing.satellites, taking_part)}


def _numbers_in(run: Run, filed: FiledStation) -> set[int]:
    """The places of a station among those of a run in its band."""
    low, high = filed.reach.low_mhz, filed.reach.high_mhz
    if not (
        isinstance(run.band, UplinkBand) and any(a < high and low < b for a, b in run.ranges_mhz)
    ):
        return set()
    return {
        number
        for number, station in enumerate(run.band.stations)
        if (station.name, station.site_deg) == (filed.name, filed.site_deg)
    }


def _spans(spans: Iterable[Span]) -> str:
    joined: list[Span] = []
    for low, high in sorted(spans):
        if joined and low <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(high, joined[-1][1]))
        else:
            joined.append((low, high))
    return " and ".join(f"{low:.10g}-{high:.10g}" for low, high in joined) + " MHz"


def _numbers(numbers: list[int]) -> str:
    """As in "1-72, 80"."""
    groups = itertools.groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in group] for _, group in groups]
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
