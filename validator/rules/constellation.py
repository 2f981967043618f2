"""orbit and phase to the satellites of each configuration (B3.1, B3.2)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from reference_engine.examination.planning.timing import keep_their_places
from reference_engine.filed.inventory import Omission
from reference_engine.filed.model import Orbit, Satellite
from validator.basics import caps
from validator.basics.findings import listing
from validator.notice.records import NOT_NEGATIVE, POSITIVE, Notice, Record
from validator.rules.orbits import check_closure, read_orbit


@dataclass(frozen=True)
class Plane:
    row: Record
    orb_id: int
    orbit: Orbit | None  # None if it is faulty
    node_deg: float
    phases_deg: dict[int, float]  # by satellite
    placed: bool  # false if the node or a phase is faulty, and stands at 0 in its stead


@dataclass(frozen=True)
class Constellation:
    """The planes that operate together."""

    configuration: str | None
    planes: dict[int, Plane]

    def satellites(self) -> tuple[Satellite, ...]:
        return tuple(
            Satellite(plane.orb_id, sat_id, plane.orbit, plane.node_deg, phase_deg)
            for plane in self.planes.values()
            if plane.orbit
            for sat_id, phase_deg in plane.phases_deg.items()
        )


class Orbits(NamedTuple):
    constellations: list[Constellation]
    omissions: list[Omission]  # what the notice has or declares, and they lack


def read_constellations(notice: Notice, *, include_suppressed: bool = False) -> Orbits:
    rows = {row.integer("orb_id", NOT_NEGATIVE): row for row in notice.rows("orbit")}
    left_out: list[Record] = []

    def kept(row: Record) -> bool:
        if (row.text("act_code") or "").upper() != "S":
            return True
        what = "plane" if row.table.name == "orbit" else "satellite"
        fate = "but is examined all the same" if include_suppressed else "and is left out"
        row.report("suppressed", "act_code", f"The {what} is suppressed, {fate}.")
        left_out.extend([] if include_suppressed else [row])
        return include_suppressed

    phases: dict[int | None, list[Record]] = {}
    for row in notice.rows("phase"):
        orb_id = row.integer("orb_id")
        if orb_id not in rows and rows:
            row.report("key-orphan", "orb_id", f"There is no plane {orb_id} in orbit.")
        else:
            phases.setdefault(orb_id, []).append(row)

    planes: list[Plane] = []
    total = 0
    for orb_id in sorted(each for each in rows if each is not None):
        row = rows[orb_id]
        if not kept(row):
            continue
        count = row.integer("nbr_sat_pl", POSITIVE, need=True)
        total += count or 0
        if total > caps.SATELLITES:
            message = (
                f"The notice has more than {caps.SATELLITES:,} satellites, which is the limit."
            )
            row.report("file-too-large", "nbr_sat_pl", message)
            return Orbits([], [])
        errors = notice.findings.fatal
        node_deg = _angle_deg(row, "long_asc") or 0.0
        filed = phases.get(orb_id, [])
        active = list(filter(kept, filed))
        # nbr_sat_pl may count the satellites with the suppressed ones, or without.
        spread = _phases_deg(row, len(active) if count == len(filed) else count, active)
        placed = errors == notice.findings.fatal
        planes.append(Plane(row, orb_id, read_orbit(row), node_deg, spread, placed))
    if left_out and not any(plane.phases_deg for plane in planes):
        mend = "Examine with --include-suppressed, or clear act_code."
        notice.findings.add("table-missing", "orbit", "Every satellite is suppressed.", mend=mend)

    constellations = _configurations(notice, planes) if planes else []
    for constellation in constellations:
        _check_together(constellation)
    omissions = [
        *_configurations_lacking(notice, constellations),
        *_suppressed(left_out, constellations),
        *_planes_lacking(notice, len(rows), len(planes)),
    ]
    return Orbits(constellations, omissions)


def _suppressed(rows: list[Record], constellations: list[Constellation]) -> Iterator[Omission]:
    advice = "act_code is S. To examine what is suppressed, use --include-suppressed."
    examined = {each.configuration for each in constellations}
    planes = {
        row.integer("orb_id"): row.integer("orbit_set_id")
        for row in rows
        if row.table.name == "orbit"
    }
    whole = {
        label
        for label in planes.values()
        if label is not None and not examined & {None, str(label)}
    }
    for label in sorted(whole):
        reason = f"The whole of configuration {label} was left out: its planes' {advice}"
        yield Omission("configuration", f"Configuration {label}", reason)
    if ids := [orb_id for orb_id, label in planes.items() if label not in whole]:
        yield Omission(
            "plane", f"Plane {listing(ids)}", f"Plane {listing(ids)} was left out: {advice}"
        )
    if ids := [row.integer("orb_id") for row in rows if row.table.name == "phase"]:
        subject = f"{len(ids)} of the satellites of plane {listing(dict.fromkeys(ids))}"
        yield Omission("plane", subject, f"{subject} were left out: {advice}")


def _planes_lacking(notice: Notice, filed: int, active: int) -> Iterator[Omission]:
    system = notice.first("non_geo")
    declared = system.integer("nbr_plane") if system and filed else None
    if system and declared is not None and declared not in (filed, active):
        system.report("plane-count", "nbr_plane", f"orbit describes {active} planes.")
        if declared > filed:
            reason = f"nbr_plane declares {declared} planes, but orbit describes only {filed}."
            yield Omission("plane", f"{declared - filed} of the {declared} planes", reason)


def _angle_deg(row: Record, column: str) -> float | None:
    angle = row.number(column, need=True)
    if angle is not None and not (0 <= angle < 360 or (angle, column) == (360, "phase_ang")):
        row.report(
            "angle-range", column, f"{column} is {angle:g}°; it must be from 0 to below 360°."
        )
    return None if angle is None else angle % 360


def _phases_deg(plane: Record, count: int | None, rows: list[Record]) -> dict[int, float]:
    filed = {row.integer("orb_sat_id", NOT_NEGATIVE): _angle_deg(row, "phase_ang") for row in rows}
    phases = {sat_id: angle or 0.0 for sat_id, angle in filed.items() if sat_id is not None}
    if count is not None and len(rows) != count and not plane.findings.has("file-unreadable"):
        message = f"nbr_sat_pl is {count}, but phase has {len(rows)} rows for this plane."
        plane.report("phase-count", "nbr_sat_pl", message)
    if count is not None and len(phases) < count:
        first_id, first_deg = min(phases.items(), default=(1, 0.0))
        absent = [n for n in range(min(first_id, 1), count + 1) if n not in phases]
        for sat_id in absent[: count - len(phases)]:
            phases[sat_id] = (first_deg + 360 * (sat_id - first_id) / count) % 360
    return dict(sorted(phases.items()))


def _configurations(notice: Notice, planes: list[Plane]) -> list[Constellation]:
    system = notice.first("non_geo")
    several = system is not None and system.code("multi_config_type", "SM") == "M"
    sets: dict[int | None, dict[int, Plane]] = {}
    for plane in planes:
        sets.setdefault(plane.row.integer("orbit_set_id"), {})[plane.orb_id] = plane
    labels = sorted(label for label in sets if label is not None)
    if system is None or not several:
        if len(labels) > 1:
            message = (
                f"The planes are in sets {listing(labels)}, but multi_config_type is not M, "
                "so they are examined together."
            )
            planes[0].row.report("configuration-doubt", "orbit_set_id", message)
        return [Constellation(None, {plane.orb_id: plane for plane in planes})]

    for plane in sets.get(None, {}).values() if labels else ():
        message = f"Plane {plane.orb_id} belongs to no configuration."
        plane.row.report("configuration-missing", "orbit_set_id", message)
    return [Constellation(str(label), sets[label]) for label in labels] or [
        Constellation(None, sets[None])
    ]


def _configurations_lacking(
    notice: Notice, constellations: list[Constellation]
) -> Iterator[Omission]:
    system = notice.first("non_geo")
    if not (system and constellations and system.code("multi_config_type", "SM") == "M"):
        return
    labels = {row.integer("orbit_set_id") for row in notice.rows("orbit")} - {None}
    declared = system.integer("nbr_config") or max(len(notice.rows("orbit_set")), len(labels), 2)
    untagged = constellations[0].configuration is None and declared > 1
    held = "no plane is tagged, so all were added up" if untagged else f"orbit holds {len(labels)}"
    message = f"The notice has {declared} mutually exclusive configurations, but {held}."
    if untagged or declared != max(len(labels), 1):
        system.report("configuration-doubt", "multi_config_type", message)
        yield Omission("configuration", "The declared configurations", message)


def _check_together(constellation: Constellation) -> None:
    planes = [plane for plane in constellation.planes.values() if plane.orbit]
    repeating = [plane for plane in planes if plane.orbit and plane.orbit.repeat_s]
    drifting = [plane for plane in planes if plane.orbit and not plane.orbit.repeat_s]
    if repeating and drifting:
        message = (
            f"Planes {listing(p.orb_id for p in repeating)} repeat their track and "
            f"planes {listing(p.orb_id for p in drifting)} do not."
        )
        min(repeating, drifting, key=len)[0].row.report("repeat-mixed", "f_stn_keep", message)

    equatorial = [(p.row, p.orbit) for p in planes if p.orbit and not p.orbit.top_latitude_deg]
    for row, orbit in () if keep_their_places(orbit for _, orbit in equatorial) else equatorial:
        check_closure(row, orbit, sets_run=True)

    places: dict[tuple[object, ...], tuple[int, int]] = {}
    for plane in planes:
        if plane.orbit is None or not plane.placed:
            continue
        shape = (plane.orbit.apogee_km, plane.orbit.perigee_km, plane.orbit.inclination_deg)
        twins = []
        for sat_id, phase_deg in plane.phases_deg.items():
            key = (*shape, plane.orbit.perigee_deg, plane.node_deg, phase_deg)
            if places.setdefault(key, (plane.orb_id, sat_id)) != (plane.orb_id, sat_id):
                twins.append((sat_id, *places[key]))
        if twins:
            sat_id, other_plane, other_sat = twins[0]
            message = (
                f"Satellite {sat_id} of plane {plane.orb_id} is in the same place as satellite "
                f"{other_sat} of plane {other_plane} ({len(twins)} such in this plane)."
            )
            plane.row.report("satellites-coincide", "long_asc", message)
