"""Which runs a filing needs (D2.1), and the timing of each."""

import dataclasses
import functools
import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from reference_engine.examination.editions import EDITION_3, Edition
from reference_engine.examination.planning.stations import narrowest_beam_deg
from reference_engine.examination.planning.timing import Timing, plan_timing
from reference_engine.examination.readings import Readings
from reference_engine.filed.limits import Limit
from reference_engine.filed.masks import Mask
from reference_engine.filed.model import AnyBand, Direction, Filing, InterSatelliteBand, UplinkBand
from reference_engine.physics.antennas import Pattern, dish_of_gain_m, victim_pattern

_GAIN_FILED_TO_DB = 0.1  # Table 4


@dataclass(frozen=True, eq=False)
class Run:
    """One limit against one set of masks and operating parameters."""

    filing: Filing
    band: AnyBand  # its parameters are those that the edition applies
    limit: Limit
    frequency_mhz: float
    ranges_mhz: tuple[tuple[float, float], ...]  # every range for which this run stands
    # Runs that differ only in bandwidth have the antenna of the narrowest, and share its
    # simulation wherever they have its geometry.
    narrowest: "Run | None" = None

    @property
    def leader(self) -> "Run":
        return self.narrowest or self

    @property
    def searched(self) -> "Run":
        """The run whose search serves this one. D3.1.2 bins the margin against the run's own
        limit, so another bandwidth moves the edges of the bins, and may have another winner."""
        return self if self.limit.direction == "down" else self.leader

    @property
    def dish_m(self) -> float | None:
        """That of the limit, unless the limit protects a station with a filed gain (D2.2).

        A gain gives a dish only at one frequency, which must be that of the run. Of that dish and
        a filed one the smaller is taken, since it rejects less off its axis.
        """
        limit = self.limit
        if limit.pattern != "S.1428" or limit.peak_dbi is None:
            return limit.dish_m
        by_gain_m = dish_of_gain_m(limit.peak_dbi, self.leader.frequency_mhz)
        if limit.dish_m and 20 * math.log10(limit.dish_m / by_gain_m) <= _GAIN_FILED_TO_DB:
            return limit.dish_m
        return round(by_gain_m, 3)

    @functools.cached_property
    def pattern(self) -> Pattern:
        victim = dataclasses.replace(self.leader.limit, dish_m=self.dish_m)
        return victim_pattern(victim, self.leader.frequency_mhz)

    def timing(self, readings: Readings) -> Timing:
        if isinstance(self.band, UplinkBand):
            beamwidth_deg = narrowest_beam_deg(self.band.stations)
        else:
            beamwidth_deg = min(self.limit.beamwidth_deg or math.inf, self.pattern.beamwidth_deg)
        satellites = self.filing.satellites
        timing = plan_timing(
            (satellite.orbit for satellite in satellites),
            len(satellites),
            self.limit.direction,
            beamwidth_deg,
            self.limit.highest_percent,
            readings,
        )
        return dataclasses.replace(timing, coarse_ratio=1)  # every step will be fine


@dataclass(frozen=True)
class Selection:
    """Which runs to keep. An empty field keeps all."""

    directions: Sequence[Direction] = ()
    frequencies_mhz: Sequence[float] = ()
    tables: Sequence[str] = ()
    dishes_m: Sequence[float] = ()
    bandwidths_khz: Sequence[float] = ()

    def keeps(self, run: Run) -> bool:
        limit = run.limit
        in_band = (
            low <= frequency <= high
            for frequency in self.frequencies_mhz
            for low, high in run.ranges_mhz
        )
        return (
            (not self.directions or limit.direction in self.directions)
            and (not self.frequencies_mhz or any(in_band))
            and (not self.tables or limit.table.lower() in map(str.lower, self.tables))
            and (not self.dishes_m or limit.dish_m in self.dishes_m)
            and (not self.bandwidths_khz or limit.bandwidth_khz in self.bandwidths_khz)
        )


def masks_of(band: AnyBand) -> tuple[Mask, ...]:
    """The distinct masks of a band, in the order of first use."""
    used = [s.mask for s in band.stations] if isinstance(band, UplinkBand) else band.masks
    return tuple(mask for mask in dict.fromkeys(used) if mask is not None)


def plan_runs(
    filing: Filing, limits: Iterable[Limit], edition: Edition = EDITION_3
) -> tuple[Run, ...]:
    """One run for each limit and each distinct set of masks and parameters in its band.

    Where the same limit and set come up again, only the lowest frequency is run.
    """
    systems: dict[AnyBand, list[AnyBand]] = {}
    for band in filing.bands:
        if masks_of(band):
            applied = _as_applied(band, edition)
            content = dataclasses.replace(applied, low_mhz=0, high_mhz=0, scenario="")
            systems.setdefault(content, []).append(applied)
    overlaps = sorted(
        (
            (max(band.low_mhz, limit.low_mhz), system, limit, band)
            for limit in limits
            for system, bands in enumerate(systems.values())
            for band in bands
            if band.direction == limit.direction
            and max(band.low_mhz, limit.low_mhz) < min(band.high_mhz, limit.high_mhz)
        ),
        key=lambda overlap: overlap[0],
    )
    runs: dict[Hashable, Run] = {}
    for low_mhz, system, limit, band in overlaps:
        curve = limit.curve
        span = (low_mhz, min(band.high_mhz, limit.high_mhz))
        if run := runs.get((system, curve)):
            ranges = _joined(run.ranges_mhz, span)
            runs[system, curve] = dataclasses.replace(run, ranges_mhz=ranges)
            continue
        # Of several masks the lowest counts: a dish rejects less off its axis at a lower frequency.
        edge_mhz = max(limit.low_mhz, min(mask.low_mhz for mask in masks_of(band)))
        frequency_mhz = round(edge_mhz + limit.bandwidth_khz / 2000, 9)
        runs[system, curve] = Run(filing, band, limit, frequency_mhz, (span,))
    return tuple(sorted(_share(runs.values()), key=_listing_order))


def _as_applied(band: AnyBand, edition: Edition) -> AnyBand:
    if isinstance(band, InterSatelliteBand):
        return band
    return dataclasses.replace(band, parameters=edition.applied(band.parameters))


def _joined(
    ranges: tuple[tuple[float, float], ...], higher: tuple[float, float]
) -> tuple[tuple[float, float], ...]:
    low, high = ranges[-1]
    if higher[0] > high:
        return (*ranges, higher)
    return (*ranges[:-1], (low, max(high, higher[1])))


def _share(runs: Iterable[Run]) -> Iterable[Run]:
    leaders: dict[Hashable, Run] = {}
    for run in sorted(runs, key=lambda run: run.limit.bandwidth_khz):
        percents = tuple(point.percent for point in run.limit.points)
        victim = dataclasses.replace(run.limit, bandwidth_khz=0, points=())
        leader = leaders.setdefault((id(run.band), victim, percents), run)
        yield run if leader is run else dataclasses.replace(run, narrowest=leader)


def _listing_order(run: Run) -> tuple[int, float, str, str, float, float]:
    limit = run.limit
    return (
        ("down", "up", "is").index(limit.direction),
        run.leader.frequency_mhz,
        limit.table,
        limit.service,
        limit.dish_m or 0,
        limit.bandwidth_khz,
    )
