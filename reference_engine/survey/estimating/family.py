"""The runs that one estimate serves: those of one band, whatever their dish or bandwidth."""

import functools
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.planning.timing import Timing
from reference_engine.filed.limits import Limit
from reference_engine.filed.masks import Mask, PfdMask, PointingMask
from reference_engine.filed.model import AnyBand, Satellite, UplinkBand
from reference_engine.physics.antennas import Pattern
from reference_engine.running.stages import Method, Order
from reference_engine.survey.estimating.spread import Spread, spread_of


@dataclass(frozen=True, eq=False)
class Family:
    satellites: tuple[Satellite, ...]
    band: AnyBand
    timing: Timing  # of the longest run
    timing_given: bool  # by the user, and not derived by D4
    patterns: tuple[Pattern, ...]  # distinct
    curves: tuple[tuple[int, Limit], ...]  # the number of a pattern, and a limit that protects it
    method: Method
    longest: int = 0  # the number of the pattern whose run has that timing

    @property
    def sites_deg(self) -> tuple[tuple[float, float], ...]:
        """Of the specific stations of an uplink."""
        stations = self.band.stations if isinstance(self.band, UplinkBand) else ()
        return tuple(station.site_deg for station in stations if station.site_deg)

    def spread(self, pattern: Pattern, timing: Timing) -> Spread:
        """Of the tracks in one of its runs."""
        if self.timing_given or _repeats(self.satellites):
            return Spread(True, 0.0)
        return spread_of(self.satellites, self.band, timing, pattern.beamwidth_deg)

    @functools.cached_property
    def fixed_tracks(self) -> bool:
        """Whether the tracks favour some longitudes, by station keeping or by their period."""
        return self.spread(self.patterns[self.longest], self.timing).fixed

    @property
    def by_longitude(self) -> bool:
        """Whether a geometry that is turned about the Earth's axis can give another result."""
        return self.fixed_tracks or bool(self.sites_deg)

    @property
    def beamwidth_deg(self) -> float:
        """Of the narrowest victim."""
        return min(pattern.beamwidth_deg for pattern in self.patterns)


def table_levels_db(mask: Mask, table: int) -> Floats:
    """Every level of one latitude of a mask."""
    rows = mask.table_start if isinstance(mask, PfdMask | PointingMask) else np.arange(table + 2)
    return mask.rows.levels_db[mask.rows.start[rows[table]] : mask.rows.start[rows[table + 1]]]


def _repeats(satellites: Iterable[Satellite]) -> bool:
    return any(satellite.orbit.repeat_s is not None for satellite in satellites)


def own_tracks(order: Order, *, timing_given: bool) -> Timing | None:
    """Its timing, if that decides which longitudes its tracks favour: D4.6.2 gives each run its
    own precession. Runs can share an estimate only if this is the same for them."""
    run, satellites = order.run, order.run.filing.satellites
    if timing_given or all(one.orbit.repeat_s is not None for one in satellites):
        return None
    spread = spread_of(satellites, run.band, order.timing, run.pattern.beamwidth_deg)
    return order.timing if spread.fixed else None


def families(
    orders: Iterable[Order], method: Method, *, timing_given: bool
) -> list[tuple[Family, list[Order]]]:
    """Each family, with the order of each of its curves."""
    groups: dict[Hashable, list[Order]] = {}
    for order in orders:
        run = order.run
        # The beam of an uplink's victim decides which stations there are, and a longer run on
        # repeating tracks drifts through the same range of longitudes more slowly.
        beam = run.pattern if isinstance(run.band, UplinkBand) else None
        duration = f"{order.timing.run_s:.2g}" if _repeats(run.filing.satellites) else None
        tracks = own_tracks(order, timing_given=timing_given)
        groups.setdefault((id(run.filing), id(run.band), beam, duration, tracks), []).append(order)
    return [(family_of(own, method, timing_given=timing_given), own) for own in groups.values()]


def family_of(orders: list[Order], method: Method, *, timing_given: bool) -> Family:
    patterns = tuple(dict.fromkeys(order.run.pattern for order in orders))
    longest = max(orders, key=lambda order: order.timing.run_s)
    return Family(
        orders[0].run.filing.satellites,
        orders[0].run.band,
        longest.timing,
        timing_given,
        patterns,
        tuple((patterns.index(order.run.pattern), order.run.limit) for order in orders),
        method,
        patterns.index(longest.run.pattern),
    )
