"""Which systems add up under each limit, and the geometries at which they are added."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reference_engine.aggregate.limits import resolution_76
from reference_engine.basics.errors import InputError
from reference_engine.examination.editions import Edition
from reference_engine.examination.planning.runs import Run, plan_runs
from reference_engine.filed.inventory import Inventory
from reference_engine.filed.limits import Limit
from reference_engine.filed.model import Filing, Geometry
from reference_engine.survey.scope import Area, Scope, Span, Spans, merged, rounded

GRID_STEP_DEG = 15
MIN_ELEVATION_DEG = 5.0  # leaves the 1,248 geometries that the draft counts
_MOST_ALTERNATIVES = 64


class System(NamedTuple):
    name: str
    configurations: tuple[Filing, ...]  # mutually exclusive
    inventory: Inventory


@dataclass(frozen=True, eq=False)
class Sum:
    """One limit against the systems that use some frequencies, each in one of its ways.

    A system's configurations and overlapping bands are alternatives. They are never added to each
    other, and every choice of one from each system is a sum of its own. The limit also binds where
    only one system transmits, so a sum may have one term.
    """

    systems: tuple[int, ...]
    runs: tuple[Run, ...]  # one for each of those, with the same limit and antenna

    @property
    def run(self) -> Run:
        """For what all have in common."""
        return self.runs[0]


class Plan(NamedTuple):
    sums: list[Sum]
    alone_mhz: list[Spans]  # of each system: where it has a limit, and no other system transmits


def plan_sums(systems: Sequence[System], edition: Edition) -> Plan:
    curves: dict[Limit, list[list[Run]]] = {}
    for number, system in enumerate(systems):
        for filing in system.configurations:
            for run in plan_runs(filing, resolution_76(), edition):
                curves.setdefault(run.limit.curve, [[] for _ in systems])[number].append(run)
    shared: dict[tuple[tuple[int, ...], tuple[Run, ...]], list[Span]] = {}
    alone: list[list[Span]] = [[] for _ in systems]
    for by_system in curves.values():
        for span, present in _stretches(by_system):
            if len(present) == 1:
                alone[next(iter(present))].append(span)
            elif (ways := math.prod(map(len, present.values()))) > _MOST_ALTERNATIVES:
                raise InputError(
                    f"from {span[0]:g} to {span[1]:g} MHz the systems' configurations and bands "
                    f"combine in {ways} ways, and at most {_MOST_ALTERNATIVES} can be summed. "
                    "Keep in each filing only those that are in operation."
                )
            for runs in itertools.product(*present.values()):
                shared.setdefault((tuple(present), runs), []).append(span)
    _require_common_bands(systems, {k for numbers, _ in shared if numbers[1:] for k in numbers})
    return Plan(list(_sums(shared)), [merged(spans) for spans in alone])


def _stretches(by_system: list[list[Run]]) -> Iterator[tuple[Span, dict[int, list[Run]]]]:
    """Each range of frequencies in which nothing changes, and the runs of each system there."""
    edges = {edge for runs in by_system for run in runs for span in run.ranges_mhz for edge in span}
    for low, high in itertools.pairwise(sorted(edges)):
        present = {
            number: covering
            for number, runs in enumerate(by_system)
            if (covering := [r for r in runs if any(a <= low < b for a, b in r.ranges_mhz)])
        }
        if present:
            yield (low, high), present


def _sums(shared: dict[tuple[tuple[int, ...], tuple[Run, ...]], list[Span]]) -> Iterator[Sum]:
    """All systems are seen through one antenna: that of the lowest frequency which each has."""
    leaders: dict[tuple[Run, ...], Sum] = {}
    for (numbers, runs), spans in shared.items():  # The narrowest bandwidth comes first.
        key, frequency_mhz = tuple(run.leader for run in runs), max(r.frequency_mhz for r in runs)
        narrowest = leaders[key].runs if key in leaders else [None] * len(runs)
        own = tuple(
            Run(run.filing, run.band, run.limit, frequency_mhz, merged(spans), leader)
            for run, leader in zip(runs, narrowest, strict=True)
        )
        yield (one := Sum(numbers, own))
        leaders.setdefault(key, one)


def _require_common_bands(systems: Sequence[System], summed: set[int]) -> None:
    if not (apart := [one.name for number, one in enumerate(systems) if number not in summed]):
        return

    def bands(system: System) -> str:
        used = [b for one in system.configurations for b in one.bands if b.direction == "down"]
        spans = merged((band.low_mhz, band.high_mhz) for band in used)
        return f"{system.name}: {_in_mhz(spans) or 'none'}"

    who = f"{', '.join(apart)} and the others" if summed else "the systems"
    tables = merged((limit.low_mhz, limit.high_mhz) for limit in resolution_76())
    raise InputError(
        f"{who} have no downlink band in common under Resolution 76, whose limits are in "
        f"{_in_mhz(tables)}. The downlinks are: {'; '.join(map(bands, systems))}. Name only "
        "systems that share frequencies. To check one alone, use epfd examine."
    )


def _in_mhz(spans: Spans) -> str:
    return ", ".join(f"{low:g}-{high:g} MHz" for low, high in spans)


class Grid(NamedTuple):
    places: list[Geometry]
    added: int  # stations off the grid, for the parts of an area that it misses
    unseen: list[tuple[float, float]]  # the middle of each part that has no geometry even so


def draft_grid(area: Area | None) -> Grid:
    """Latitudes of ±75°, all longitudes, and GSO satellites 0° to 75° to the east, 15° apart."""
    step = GRID_STEP_DEG
    nodes = list(itertools.product(range(-75, 76, step), sorted(range(-180, 180, step), key=abs)))
    seen = Scope(min_elevation_deg=MIN_ELEVATION_DEG)
    places: list[Geometry] = []
    added, unseen = 0, []
    for part in area.parts() if area else (None,):
        inside = [node for node in nodes if not part or part.holds(*node)]
        stations = inside if inside or not part else [part.middle()]
        own = [
            rounded(lat_deg, lon_deg, lon_deg + offset_deg)
            for lat_deg, lon_deg in stations
            for offset_deg in range(0, 76, step)
            if any(offset_deg <= widest_deg for _, widest_deg in seen.offsets(lat_deg))
        ]
        places += own
        if not own:
            unseen.append(stations[0])
        elif not inside:
            added += 1
    if not places:
        raise InputError(
            f"no station of the area sees the GSO arc at {MIN_ELEVATION_DEG:g}° or more, so the "
            "grid has no geometry there. GeoJSON has the longitude first. Or use --geometry."
        )
    return Grid(list(dict.fromkeys(places)), added, unseen)
