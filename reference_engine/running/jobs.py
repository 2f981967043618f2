"""Searches and simulations as jobs: numbered parts that can be done anywhere, in any order."""

import dataclasses
import functools
import hashlib
import pathlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.plain import (
    downlink,
    downlink_search,
    inter_satellite,
    uplink,
    uplink_search,
)
from reference_engine.examination.readings import DEFAULT_READINGS, Readings
from reference_engine.examination.search import uplink_parts
from reference_engine.examination.search.common import WorstCase
from reference_engine.examination.search.downlink import Best, DownlinkSearch, better
from reference_engine.examination.search.inter_satellite import search_inter_satellite
from reference_engine.examination.search.uplink import Tools, UplinkSearch
from reference_engine.examination.simulation import Chunk, Simulation, Tally
from reference_engine.filed.model import InterSatelliteBand, Satellite
from reference_engine.physics.antennas import Pattern

Path = Literal["fast", "plain"]
R = TypeVar("R")

_warmed: set[Hashable] = set()  # the kinds of simulation whose kernels this process has
_FLEET_SIZE = 64  # a tuple of satellites that is longer keeps its digest


@dataclass(frozen=True, eq=False)
class Job(ABC, Generic[R]):
    """The fast path is imported only when a job is prepared, so that planning needs no compiler."""

    path: Path

    @property
    def parts(self) -> int:
        return 1

    @abstractmethod
    def prepare(self) -> Callable[[int], R]:
        """A function that does one part, and that threads may share."""

    def warm_up(self) -> None:
        """Compile or load the kernels that the job needs, so that its parts are timed alone."""

    def merge(self, a: R, b: R) -> R:
        """The same, in whichever order parts are merged."""
        raise TypeError("a job of one part has nothing to merge")

    @functools.cached_property
    def key(self) -> str:
        """A digest of everything that decides the result, the engine's own source included."""
        return hashlib.sha256(engine_digest().encode() + _fingerprint(self, {})).hexdigest()


@dataclass(frozen=True, eq=False)
class SimulationJob(Job[Tally]):
    simulation: Simulation[Any]

    @property
    def parts(self) -> int:
        return self.simulation.chunks

    def prepare(self) -> Callable[[int], Tally]:
        simulate = simulator(self.simulation, self.path)
        return lambda part: simulate(self.simulation.chunk(part))

    def warm_up(self) -> None:
        simulation = self.simulation
        rules = getattr(simulation.band, "parameters", None)
        selection = rules and (rules.has_track_duration, rules.min_angle_at_es_deg > 0)
        kind = (simulation.band.direction, selection, simulation.nearest_first)
        if self.path == "fast" and kind not in _warmed:
            timing = dataclasses.replace(simulation.timing, steps=1)
            SimulationJob("fast", dataclasses.replace(simulation, timing=timing)).prepare()(0)
            _warmed.add(kind)

    def merge(self, a: Tally, b: Tally) -> Tally:
        return a + b


def simulator(simulation: Simulation[Any], path: Path) -> Callable[[Chunk], Tally]:
    """A function that simulates any chunk."""
    direction = simulation.band.direction
    if path == "plain":
        module = {"down": downlink, "up": uplink, "is": inter_satellite}[direction]
        return functools.partial(module.simulate, simulation)
    from reference_engine.examination.fast.downlink import Downlink
    from reference_engine.examination.fast.inter_satellite import InterSatellite
    from reference_engine.examination.fast.uplink import Uplink

    if direction == "down":
        return Downlink(simulation)
    return Uplink(simulation) if direction == "up" else InterSatellite(simulation)


@dataclass(frozen=True, eq=False)
class DownlinkSearchJob(Job[Best]):
    search: DownlinkSearch

    @property
    def parts(self) -> int:
        return self.search.parts

    def prepare(self) -> Callable[[int], Best]:
        if self.path == "plain":
            return functools.partial(downlink_search.search_part, self.search)
        from reference_engine.examination.fast.downlink_search import Sweeper

        return Sweeper(self.search)

    def warm_up(self) -> None:
        if self.path == "fast":
            search = self.search
            first = search.sources[0].satellite
            band = dataclasses.replace(search.band, masks=search.band.masks[first : first + 1])
            small = DownlinkSearch(
                search.satellites[first : first + 1], band, search.victims, step_deg=45.0
            )
            DownlinkSearchJob("fast", small).prepare()(0)

    def merge(self, a: Best, b: Best) -> Best:
        return better(a, b)


@dataclass(frozen=True, eq=False)
class UplinkSearchJob(Job[Floats]):
    search: UplinkSearch

    @property
    def parts(self) -> int:
        return uplink_parts.parts_of(self.search)

    def _tools(self) -> Tools:
        if self.path == "plain":
            return uplink_search.TOOLS
        from reference_engine.examination.fast.uplink_search import TOOLS

        return TOOLS

    def prepare(self) -> Callable[[int], Floats]:
        return uplink_parts.searcher(self.search, self._tools())

    def merge(self, a: Floats, b: Floats) -> Floats:
        return uplink_parts.merged(a, b)

    def worst_case(self, found: Floats) -> WorstCase:
        return uplink_parts.worst_case(self.search, self._tools(), found)


@dataclass(frozen=True, eq=False)
class InterSatelliteSearchJob(Job[WorstCase]):
    satellites: tuple[Satellite, ...]
    band: InterSatelliteBand
    pattern: Pattern
    frequency_mhz: float
    readings: Readings = DEFAULT_READINGS

    def prepare(self) -> Callable[[int], WorstCase]:
        return lambda _: search_inter_satellite(
            self.satellites, self.band, self.pattern, self.frequency_mhz, self.readings
        )


@functools.cache
def engine_digest() -> str:
    """Of the source of Part D, so that two builds of one version are still told apart."""
    digest, engine = hashlib.sha256(), pathlib.Path(__file__).parents[1]
    for package in ("basics", "filed", "physics", "examination", "running", "survey", "aggregate"):
        for source in sorted((engine / package).rglob("*.py"), key=lambda source: source.parts):
            digest.update(source.read_text(encoding="utf-8").encode())
    return digest.hexdigest()


@dataclass(frozen=True)
class _Same:
    """A fleet that is hashed by its identity, and not satellite by satellite."""

    fleet: tuple[Satellite, ...]

    def __hash__(self) -> int:
        return id(self.fleet)


@functools.lru_cache(maxsize=4)
def _fleet_fingerprint(same: _Same) -> bytes:
    """Every job of a filing holds its fleet, which takes longer to digest than all the rest."""
    known: dict[int, bytes] = {}
    return hashlib.sha256(b"".join(_fingerprint(one, known) for one in same.fleet)).digest()


def _fingerprint(value: object, known: dict[int, bytes]) -> bytes:
    if isinstance(value, np.ndarray):
        return hashlib.sha256(f"{value.dtype}{value.shape}".encode() + value.tobytes()).digest()
    if isinstance(value, tuple) and len(value) > _FLEET_SIZE and isinstance(value[0], Satellite):
        return _fleet_fingerprint(_Same(value))
    if isinstance(value, tuple):
        members: Any = value
    elif dataclasses.is_dataclass(value):
        members = (getattr(value, f.name) for f in dataclasses.fields(value) if f.compare)
    else:
        return f"{value!r};".encode()
    if id(value) not in known:  # thousands of satellites share an orbit and a mask
        content = b"".join(_fingerprint(member, known) for member in members)
        known[id(value)] = hashlib.sha256(type(value).__name__.encode() + content).digest()
    return known[id(value)]
