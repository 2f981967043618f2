"""The frequency ranges to examine, and the rows that link masks to them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from reference_engine.filed.inventory import uncovered
from reference_engine.filed.limits import Limit
from reference_engine.filed.model import Direction
from validator.basics.findings import shown
from validator.notice.records import POSITIVE, Notice, Record
from validator.readers.documents import Part
from validator.rules.constellation import Constellation

# What a link row is attached to: ("scen_id", 1) in v10, ("grp_id", 17) before it.
Scope = tuple[str, int]
Identity = tuple[str, tuple[float, float] | None, int]  # of an earth station


@dataclass(frozen=True)
class Span:
    """A row of epfd_freq or of grp."""

    row: Record
    scope: Scope
    transmits: bool  # the satellite does
    low_mhz: float
    high_mhz: float

    @property
    def directions(self) -> tuple[Direction, ...]:
        return ("down", "is") if self.transmits else ("up",)

    @property
    def scenario(self) -> int | None:
        """Groups all operate at once, so they are one scenario."""
        return self.scope[1] if self.scope[0] == "scen_id" else None


@dataclass(frozen=True)
class Site:
    """A row of e_as_stn."""

    row: Record
    group: int | None
    name: str
    specific: bool
    position_deg: tuple[float, float] | None
    twin: int  # which antenna it is, from 0, of those with the same name and place

    @property
    def identity(self) -> Identity:
        """A station has a row in each of its groups."""
        return self.name, self.position_deg, self.twin

    @property
    def label(self) -> str:
        """The name, made distinct so that one antenna cannot stand for another in the ledger."""
        return f"{self.name} ({self.twin + 1})".lstrip() if self.twin else self.name


@dataclass(frozen=True, eq=False)
class Link:
    row: Record
    scope: Scope
    part: Part
    orb_id: int | None  # None: every plane
    sat_id: int | None  # None: every satellite of the plane
    site: Site | None = None


def read_spans(notice: Notice, limits: Sequence[Limit]) -> list[Span]:
    links = notice.rows("mask_lnk1") + notice.rows("mask_lnk2")
    by_scenario = any(row.has("scen_id") for row in links) if links else notice.rows("epfd_freq")
    table = "epfd_freq" if by_scenario else "grp"
    if not notice.rows(table) and not notice.findings.has("file-unreadable"):
        message = f"Notice {notice.id} has no frequencies in {table}."
        notice.findings.add("table-missing", table, message)
    scenarios = {row.integer("scen_id") for row in notice.rows("epfd_param")}
    spans = [span for row in notice.rows(table) if (span := _span(row))]
    for span in spans:
        if scenarios and span.scenario is not None and span.scenario not in scenarios:
            span.row.report(
                "row-missing", "scen_id", f"Scenario {span.scenario} is not in epfd_param."
            )
        _check_limited(span, limits)
    if table == "epfd_freq" and len(spans) == len(notice.rows(table)):
        for group in read_groups(notice):
            _check_examined(group, spans, limits)
    return spans


def read_groups(notice: Notice) -> list[Span]:
    return list(filter(None, map(_span, notice.rows("grp"))))


def unlisted(low_mhz: float, high_mhz: float, spans: Iterable[Span]) -> list[tuple[float, float]]:
    """The parts of a range that are in none of these rows."""
    return uncovered((low_mhz, high_mhz), ((span.low_mhz, span.high_mhz) for span in spans))


def limited(
    limits: Sequence[Limit], direction: Direction, low_mhz: float, high_mhz: float
) -> list[Limit]:
    """The limits that apply somewhere in a range."""
    return [
        limit
        for limit in limits
        if limit.direction == direction and limit.low_mhz < high_mhz and low_mhz < limit.high_mhz
    ]


def groups_within(notice: Notice, way: str, low_mhz: float, high_mhz: float) -> list[Record]:
    """The rows of grp with this emi_rcp that overlap a range."""
    return [
        group
        for group in notice.rows("grp")
        if group.code("emi_rcp", "ER") == way
        and (group.number("freq_min") or 0) < high_mhz
        and low_mhz < (group.number("freq_max") or 0)
    ]


def _span(row: Record) -> Span | None:
    column = "grp_id" if row.table.name == "grp" else "scen_id"
    owner, way = row.integer(column, need=True), row.code("emi_rcp", "ER", need=True)
    low, high = (row.number(edge, POSITIVE, need=True) for edge in ("freq_min", "freq_max"))
    if low is not None and high is not None and low >= high:
        row.report("frequency-order", "freq_max", f"freq_min, {low:g}, is not below freq_max.")
        return None
    if owner is None or way is None or low is None or high is None:
        return None
    return Span(row, (column, owner), way == "E", low, high)


def _limits_of(span: Span, limits: Sequence[Limit], low_mhz: float, high_mhz: float) -> list[Limit]:
    return [each for way in span.directions for each in limited(limits, way, low_mhz, high_mhz)]


def _check_limited(span: Span, limits: Sequence[Limit]) -> None:
    if _limits_of(span, limits, span.low_mhz, span.high_mhz):
        return
    edges = f"{shown(span.low_mhz)} to {shown(span.high_mhz)}"
    for unit, to_mhz in (("GHz", 1e3), ("kHz", 1e-3), ("Hz", 1e-6)):
        if _limits_of(span, limits, span.low_mhz * to_mhz, span.high_mhz * to_mhz):
            span.row.report(
                "frequency-unit", "freq_min", f"{edges} looks like {unit}; it must be MHz."
            )
            return
    way = "transmitting" if span.transmits else "receiving"
    span.row.report(
        "band-no-limit", "freq_min", f"No limit applies to a satellite {way} in {edges} MHz."
    )


def _check_examined(group: Span, spans: list[Span], limits: Sequence[Limit]) -> None:
    """A group's frequencies that have a limit should be in some scenario."""
    alike = (span for span in spans if span.transmits == group.transmits)
    for low, high in unlisted(group.low_mhz, group.high_mhz, alike):
        if _limits_of(group, limits, low, high):
            message = f"{shown(low)} to {shown(high)} MHz has a limit, but is in no scenario."
            group.row.report("band-not-listed", "freq_min", message)


def read_links(
    notice: Notice,
    spans: list[Span],
    sites: list[Site],
    parts: dict[int, Part],
    constellations: list[Constellation],
) -> Iterator[Link]:
    """Every sound row of mask_lnk1 and mask_lnk2."""
    planes = {orb_id: plane for each in constellations for orb_id, plane in each.planes.items()}
    filed_planes = {row.integer("orb_id") for row in notice.rows("orbit")}
    indexed = {row.integer("mask_id") for row in notice.rows("mask_info")}
    scopes: dict[Scope, list[Span]] = {}
    for span in spans:
        scopes.setdefault(span.scope, []).append(span)
    column = spans[0].scope[0] if spans else "scen_id"
    owners = {
        row.integer(column) for row in notice.rows("grp" if column == "grp_id" else "epfd_freq")
    }
    stations: dict[tuple[object, ...], Site] = {}
    for each in sites:
        station_id = each.row.integer("e_as_id")
        first = stations.setdefault((station_id,), each)
        if station_id not in (None, -1) and first.position_deg != each.position_deg:
            message = f"Station {station_id} is at another place in {first.row.where()}."
            each.row.report("key-repeated", "e_as_id", message)
        stations[each.group, each.row.integer("seq_no")] = each

    for table, kinds in (("mask_lnk1", "PS"), ("mask_lnk2", "E")):
        for row in notice.rows(table) if spans else ():
            errors = notice.findings.fatal
            owner, mask_id = row.integer(column, need=True), row.integer("mask_id", need=True)
            orb_id, sat_id = row.integer("orb_id"), row.integer("sat_orb_id")
            orb_id = None if orb_id == -1 else orb_id
            chosen = (
                list(planes.values())
                if orb_id is None
                else [planes[orb_id]]
                if orb_id in planes
                else []
            )
            has_satellite = sat_id is not None and any(
                sat_id in plane.phases_deg for plane in chosen
            )
            sat_id = None if sat_id == -1 or (sat_id == 0 and not has_satellite) else sat_id
            if owner is not None and owner not in owners:
                row.report("link-broken", column, f"No frequencies are filed for {column} {owner}.")
            if orb_id is not None and orb_id not in filed_planes and planes:
                row.report("link-broken", "orb_id", f"There is no plane {orb_id}.")
            elif sat_id is not None and chosen and not has_satellite:
                row.report("link-broken", "sat_orb_id", f"There is no satellite {sat_id} there.")
            if mask_id is not None and mask_id not in parts and mask_id not in indexed:
                row.report("link-broken", "mask_id", f"There is no mask {mask_id}.")
            part = None if mask_id is None else parts.get(mask_id)
            if part and part.kind not in kinds:
                message = f"{table} links masks of kind {' or '.join(kinds)}, not {part.kind}."
                row.report("link-broken", "mask_id", message)
            site = _site(row, part, stations) if part and part.kind == "E" else None
            if part is None or owner is None or errors != notice.findings.fatal or not chosen:
                continue
            if (column, owner) in scopes and not any(
                span.transmits == (table == "mask_lnk1")
                and span.low_mhz < part.high_mhz
                and part.low_mhz < span.high_mhz
                for span in scopes[column, owner]
            ):
                message = (
                    f"The {part.label} covers no frequency of {column} {owner} in its direction."
                )
                row.report("mask-unused", "mask_id", message)
            yield Link(row, (column, owner), part, orb_id, sat_id, site)


def _site(row: Record, part: Part, stations: dict[tuple[object, ...], Site]) -> Site | None:
    """The station that a row of mask_lnk2, or else the mask's own ES_ID, names."""
    column = "e_as_id" if row.has("e_as_id") or not row.has("seq_e_as") else "seq_e_as"
    named = row.integer(column) if row.has(column) else part.station_id
    key = (named,) if column == "e_as_id" else (row.integer("grp_id"), named)
    site = None if named in (None, -1) else stations.get(key)
    if site is None and named not in (None, -1):
        row.report(
            "link-broken", column, f"There is no transmitting earth station {named} in e_as_stn."
        )
    elif part.station_id != -1 and (
        site is None or site.row.integer("e_as_id") not in (None, part.station_id)
    ):
        message = f"The {part.label} is for station {part.station_id}, but is linked to another."
        row.report("header-mismatch", column, message)
    return site
