"""From a user's options to the runs to make, and to the reasons why they are not standard."""

import dataclasses
import hashlib
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias, TypeVar, cast, get_args

from epfd import __version__
from epfd._running.arguments import numbers, one_number
from reference_engine.basics.arrays import Floats
from reference_engine.basics.errors import InputError
from reference_engine.examination import editions
from reference_engine.examination.planning.runs import Run, Selection
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.readings import Readings
from reference_engine.filed.model import Direction, Geometry
from reference_engine.physics import geometry as geo
from reference_engine.recording.record import Origin
from reference_engine.running.stages import Method, Order
from schemas import results
from validator.basics.text import printable
from validator.filing import Finding, Input, Validation
from validator.results.files import read_runs
from validator.results.runs import RunKey, StoredRun, match_runs

T = TypeVar("T", str, float)
OneOrMore: TypeAlias = T | Sequence[T] | None

MOST_STEPS = 10**12


def listed(given: OneOrMore[T]) -> list[T]:
    if given is None:
        return []
    if getattr(given, "ndim", None) == 0:  # an array of no axes claims to be iterable
        return [cast(T, given)]
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def method_of(
    edition: int, readings: OneOrMore[str] | Mapping[str, str], *, plain: bool = False
) -> Method:
    settings = (
        [f"{k}={v}" for k, v in readings.items()]
        if isinstance(readings, Mapping)
        else listed(readings)
    )
    return Method(editions.edition(edition), Readings.parse(settings), "plain" if plain else "fast")


def selection_of(
    direction: OneOrMore[str],
    frequency_mhz: OneOrMore[float],
    table: OneOrMore[str],
    dish_m: OneOrMore[float],
    bandwidth_khz: OneOrMore[float],
) -> Selection:
    for name in listed(direction):
        if name not in get_args(Direction):
            raise InputError(f"there is no direction '{printable(name)}'. Use down, up or is.")
    directions = cast(list[Direction], listed(direction))

    def figures(name: str, given: OneOrMore[float]) -> list[float]:
        return [one_number(name, one) for one in listed(given)]

    return Selection(
        directions,
        figures("frequency_mhz", frequency_mhz),
        listed(table),
        figures("dish_m", dish_m),
        figures("bandwidth_khz", bandwidth_khz),
    )


def selected(planned: Sequence[Run], selection: Selection) -> list[Run]:
    if not planned:
        raise InputError(
            "no band of the filing has both a mask and a limit, so there is nothing to examine."
        )
    kept = list(filter(selection.keeps, planned))
    if not kept:
        bands = dict.fromkeys(
            f"{run.limit.direction} {printable(run.limit.table)} in {low:g}-{high:g} MHz"
            for run in planned
            for low, high in run.ranges_mhz
        )
        raise InputError(
            f"no run fits that selection. There are: {', '.join(bands)}. See: epfd runs"
        )
    return kept


@dataclasses.dataclass(frozen=True)
class Study:
    """What a user puts in place of D3 and D4."""

    geometry: Geometry | None = None
    step_s: float | None = None
    steps: int | None = None
    like: Path | None = None

    def __post_init__(self) -> None:
        if (self.step_s is None) != (self.steps is None):
            raise InputError("--step and --steps go together. Give both, or neither.")
        if self.like and (self.geometry or self.steps is not None):
            raise InputError(
                "--like gives the geometry and the timing. Omit --geometry, --step and --steps."
            )
        if self.step_s is not None and self.steps is not None:
            step_s, steps = one_number("step_s", self.step_s), one_number("steps", self.steps)
            _check_timing(step_s, int(steps) if steps.is_integer() else steps, "--step and --steps")
            object.__setattr__(self, "step_s", step_s)
            object.__setattr__(self, "steps", int(steps))
        if self.geometry:
            _check_geometry(self.geometry, "--geometry")

    def caveats(self) -> list[str]:
        changes = (
            (self.geometry, "The geometry was given, not searched for (D3)."),
            (self.steps, "The time step and the run length were given, not derived (D4)."),
            (self.like, f"The geometry and the timing were taken from {self.like}."),
        )
        return [caveat for changed, caveat in changes if changed]

    def orders(self, runs: Sequence[Run], readings: Readings) -> list[Order]:
        """With ``like``, only for the runs that the other result has."""
        if self.like:
            orders = _orders_like(runs, self.like, readings)
        elif self.step_s and self.steps:
            orders = [
                Order(run, Timing(float(self.step_s), int(self.steps)), self.geometry)
                for run in runs
            ]
        else:
            orders = [Order(run, run.timing(readings), self.geometry) for run in runs]
        for order in orders:
            _check_timing(order.timing.step_s, order.timing.steps, f"limit {order.run.limit.table}")
        return orders


def geometry_of(given: Sequence[float] | Floats | None) -> Geometry | None:
    if given is None:
        return None
    if (angles_deg := numbers("geometry", given)).size != 3:
        raise InputError("--geometry takes three numbers, as in --geometry=37.5,-8,10")
    return Geometry(*angles_deg.ravel().tolist())


def _check_timing(step_s: float, steps: float, source: str) -> None:
    if not (1e-6 <= step_s <= 1e7 and 1 <= steps <= MOST_STEPS and steps == int(steps)):
        raise InputError(
            f"{source}: {steps} steps of {step_s:g} s cannot be run. Use from 1 to "
            f"{MOST_STEPS:.0e} whole steps, of 1e-6 to 1e7 s."
        )


def _check_geometry(where: Geometry, source: str) -> None:
    lat_deg, lon_deg, gso_lon_deg = dataclasses.astuple(where)
    if not (abs(lat_deg) <= 90 and abs(lon_deg) <= 360 and abs(gso_lon_deg) <= 360):
        raise InputError(
            f"{source}: give a latitude within ±90°, then two longitudes within ±360°."
        )
    if (
        geo.station_angles_deg(geo.position_km(lat_deg, lon_deg), geo.gso_km(gso_lon_deg))[1]
        < -1e-3
    ):
        raise InputError(
            f"{source}: the GSO satellite at {gso_lon_deg:g}° is below the horizon at latitude "
            f"{lat_deg:g}°, longitude {lon_deg:g}°. The order is LAT,LON,GSO_LON."
        )


def _orders_like(runs: Sequence[Run], path: Path, readings: Readings) -> list[Order]:
    stored = read_runs(path)
    keys = [
        RunKey(
            run.limit.direction,
            run.frequency_mhz,
            run.limit.dish_m,
            None if run.limit.dish_m else run.limit.beamwidth_deg,
            run.limit.bandwidth_khz,
            run.limit.service,
            run.limit.table,
            configuration=run.filing.configuration,
            scenario=run.band.scenario,
        )
        for run in runs
    ]
    orders = [
        _order_like(runs[ours], stored[theirs], path, readings)
        for ours, theirs in match_runs(keys, [one.key for one in stored])
        if ours is not None and theirs is not None
    ]
    if not orders:
        raise InputError(f"{path}: has none of the runs of this filing. See: epfd runs")
    return orders


def _order_like(run: Run, stored: StoredRun, path: Path, readings: Readings) -> Order:
    source = f"{path}, {printable(stored.key.label)}"
    if stored.geometry is None or stored.step_s is None or stored.steps is None:
        raise InputError(
            f"{source}: lacks its geometry or timing. Use --geometry, --step and --steps."
        )
    _check_geometry(stored.geometry, source)
    derived = run.timing(readings)
    if math.isclose(derived.step_s, stored.step_s, rel_tol=1e-6):  # so D4's precession was used too
        return Order(run, dataclasses.replace(derived, steps=stored.steps), stored.geometry)
    return Order(run, Timing(stored.step_s, stored.steps), stored.geometry)


def waiver_caveats(rules: Sequence[str]) -> list[str]:
    return [f"The filing breaks {', '.join(rules)}, which was waived."] if rules else []


def origin_of(
    validations: Sequence[Validation], *other_files: Path | None, findings: Iterable[Finding] = ()
) -> Origin:
    inputs = [one for read in validations for one in read.inputs]
    for path in filter(None, other_files):
        name = path / "results.json" if path.is_dir() else path
        with name.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        inputs.append(Input(printable(str(name)), digest))
    found = dict.fromkeys([*findings, *(one for read in validations for one in read.findings)])
    return Origin(
        __version__,
        tuple(results.Input(**dataclasses.asdict(one)) for one in dict.fromkeys(inputs)),
        tuple(results.Finding.model_validate(finding.as_dict()) for finding in found),
    )
