"""The link tables to the bands that the engine examines (D2.1).

The frequencies of a scenario are cut wherever a range, a mask or a parameter set begins or ends.
In each piece, everything that is linked there operates together. Neighbouring pieces that come
out the same are joined again.
"""

import functools
import itertools
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast

from reference_engine.examination.planning.loudness import may_be_louder
from reference_engine.examination.planning.stations import mask_beam
from reference_engine.filed.inventory import Reach, Use
from reference_engine.filed.limits import Limit
from reference_engine.filed.masks import StationMask
from reference_engine.filed.model import (
    AnyBand,
    Direction,
    DownlinkBand,
    InterSatelliteBand,
    Station,
    UplinkBand,
)
from reference_engine.filed.operating import OperatingParameters
from validator.basics import caps
from validator.basics.findings import listing, shown
from validator.notice.parts import same_levels
from validator.notice.records import Notice
from validator.readers.documents import Part
from validator.rules.alternatives import alternatives, masks_by_user
from validator.rules.beams import narrowest_deg
from validator.rules.constellation import Constellation
from validator.rules.fleet import Class, Fleet, links_by_class
from validator.rules.links import Identity, Link, Scope, Site, Span, groups_within, limited
from validator.rules.parameters import Parameters
from validator.rules.stations import unmasked_types

K = TypeVar("K", bound=Hashable)
_KINDS: dict[Direction, str] = {"down": "P", "is": "S", "up": "E"}
_MASK_NAMES = {"down": "pfd", "is": "satellite e.i.r.p.", "up": "earth-station"}


@dataclass(frozen=True)
class Piece:
    """A range of frequencies in which nothing that is filed begins or ends."""

    direction: Direction
    scenario: str
    low_mhz: float
    high_mhz: float
    spans: list[Span]
    links: list[Link]
    has_limit: bool

    @property
    def where(self) -> str:
        return self.spans[0].row.where()

    @property
    def edges(self) -> str:
        return f"{shown(self.low_mhz)} to {shown(self.high_mhz)} MHz"


@dataclass(frozen=True)
class Resolver:
    notice: Notice
    spans: list[Span]
    links: list[Link]
    sites: list[Site]
    parameters: Parameters
    limits: Sequence[Limit]
    complete: bool  # false if a mask or a link is faulty, so that a gap is no news
    gaps: list[Use] = field(default_factory=list)  # filled as bands are resolved, limit or none

    def bands(self, constellation: Constellation) -> tuple[AnyBand, ...]:
        fleet = Fleet(constellation)
        bands: list[AnyBand] = []
        unserved = []
        pieces = []
        for piece in self._pieces():
            pieces.append(piece)
            ours = list(filter(fleet.is_named_by, piece.links))
            if not piece.links:
                self._report_no_mask(piece)
            elif not ours:
                unserved.append(piece)
            elif piece.direction == "up":
                bands += self._uplinks(replace(piece, links=ours), fleet)
            else:
                bands += self._downlinks(replace(piece, links=ours), fleet)
        for piece in unserved:  # a scenario may be meant for another configuration
            if not any(
                band.direction == piece.direction and band.low_mhz <= piece.low_mhz < band.high_mhz
                for band in bands
            ):
                self._report_silent(piece, fleet, [True] * len(fleet.satellites))
        self._check_types([p for p in pieces if p.direction == "up" and p.links])
        return _joined(bands)

    def _pieces(self) -> Iterator[Piece]:
        rows = self.notice.rows("epfd_param")
        names = {row.integer("scen_id"): row.text("scen_name") for row in rows}
        by_scope: dict[tuple[Scope, str], list[Link]] = {}
        for link in self.links:
            by_scope.setdefault((link.scope, link.part.kind), []).append(link)
        scenarios = sorted({span.scenario for span in self.spans}, key=lambda each: each or 0)
        for scenario, (direction, kind) in itertools.product(scenarios, _KINDS.items()):
            name = "" if scenario is None else names.get(scenario) or f"Scenario {scenario}"
            name += f" ({scenario})" if list(names.values()).count(name) > 1 else ""
            spans = [s for s in self.spans if (s.scenario, s.transmits) == (scenario, kind != "E")]
            parts = {link.part for s in spans for link in by_scope.get((s.scope, kind), [])}
            ranges: list[Span | Part] = [*spans, *parts, *self.parameters.sets * (kind != "S")]
            cuts = sorted({edge for each in ranges for edge in (each.low_mhz, each.high_mhz)})
            for low, high in itertools.pairwise(cuts):
                here = [span for span in spans if span.low_mhz <= low and high <= span.high_mhz]
                links = [
                    link
                    for scope in dict.fromkeys(span.scope for span in here)
                    for link in by_scope.get((scope, kind), [])
                    if link.part.low_mhz <= low and high <= link.part.high_mhz
                ]
                if here:
                    has_limit = bool(limited(self.limits, direction, low, high))
                    piece = Piece(direction, name, low, high, here, links, has_limit)
                    self._check_groups(piece)
                    yield piece

    def _downlinks(self, piece: Piece, fleet: Fleet) -> Iterator[AnyBand]:
        """Downlink and inter-satellite bands."""
        classes = fleet.classes(piece.links)
        links, replaced = links_by_class(piece.links, piece.spans, classes)
        self._check_replaced(piece, fleet, links, replaced)
        self._check_group_planes(piece, fleet)
        if () in links:
            self._report_silent(piece, fleet, [not each for each in classes])
        for choice in self._choices(piece, links):
            masks: Any = tuple(map({key: part.mask for key, part in choice.items()}.get, classes))
            common = (piece.low_mhz, piece.high_mhz, piece.scenario)
            if piece.direction == "is":
                yield InterSatelliteBand(*common, masks)
                continue
            used = [
                link for key, part in choice.items() for link in links[key] if link.part is part
            ]
            if parameters := self._parameters(piece, used, fleet.planes(classes), typical=False):
                yield DownlinkBand(*common, parameters, masks)

    def _uplinks(self, piece: Piece, fleet: Fleet) -> Iterator[UplinkBand]:
        """Specific stations transmit together. Each typical station is an alternative."""
        by_place: dict[Identity | None, list[Link]] = {}
        for link in piece.links:
            site = link.site if link.site and link.site.specific else None
            by_place.setdefault(site.identity if site else None, []).append(link)
        options = masks_by_user(by_place)
        for choice in self._choices(piece, by_place):
            stations, used = [], []
            for place, part in choice.items():
                # One mask may be filed again for each plane.
                twins = {each for each in options[place] if same_levels(part, each)}
                links = [link for link in by_place[place] if link.part in twins]
                sites, mask = self._sites(links, piece), cast(StationMask, part.mask)
                beam = mask_beam(mask) if part.mask else None
                widths = [narrowest_deg(site.row, part.low_mhz, beam) for site in sites]
                name, width = (
                    sites[0].label if sites else "",
                    min(filter(None, widths), default=None),
                )
                stations.append(Station(mask, name, width, place[1] if place else None))
                used += links
                if len(twins) < len(options[place]):  # it has other masks, for other satellites
                    self._check_receivers(piece, fleet, links)
            self._check_receivers(piece, fleet, used)
            receivers = tuple(map(bool, fleet.classes(used)))
            planes = fleet.planes(receivers)
            if parameters := self._parameters(piece, used, planes, typical=None in choice):
                common = (piece.low_mhz, piece.high_mhz, piece.scenario)
                yield UplinkBand(*common, parameters, tuple(stations), receivers)

    def _sites(self, links: list[Link], piece: Piece) -> list[Site]:
        """The links' own stations, or else the typical ones of the groups on this frequency."""
        scopes = {link.scope for link in links if link.site is None}
        groups: set[int | None] = {number for column, number in scopes if column == "grp_id"}
        if scopes and not groups:
            rows = groups_within(self.notice, "R", piece.low_mhz, piece.high_mhz)
            groups = {row.integer("grp_id") for row in rows}
            if not self.notice.rows("grp"):
                groups = {site.group for site in self.sites}
        typical = [site for site in self.sites if not site.specific and site.group in groups]
        return [link.site for link in links if link.site] + typical

    def _choices(self, piece: Piece, links: Mapping[K, list[Link]]) -> list[dict[K, Part]]:
        add, choices = self.notice.findings.add, alternatives(links)
        if choices is None:
            message = f"The masks of {piece.edges} combine in more than {caps.ALTERNATIVES} ways."
            add("file-too-large", piece.where, message, mend="Split the masks into scenarios.")
            return []
        if (count := len(choices)) > 1:
            several = (each for each in masks_by_user(links).values() if len(each) > 1)
            ids = listing(sorted({part.id for each in several for part in each}))
            message = f"Masks {ids} share {piece.edges}: {count} alternatives are examined apart."
            add("masks-alternative", piece.where, message, ids)
        return choices

    def _parameters(
        self, piece: Piece, links: Iterable[Link], planes: list[int], *, typical: bool
    ) -> OperatingParameters | None:
        scopes = {link.scope for link in links}
        spans = [span for span in piece.spans if span.scope in scopes]
        found = self.parameters.of(spans, piece.low_mhz, piece.high_mhz, planes, typical=typical)
        if isinstance(found, OperatingParameters):
            return found
        self._leave_out(piece, "it lacks operating parameters")
        if found and self.complete:
            rule = "parameters-missing" if piece.has_limit else "band-left-out"
            message = (
                f"Neither a parameter set nor the tables give {listing(found)} for {piece.edges}."
            )
            self.notice.findings.add(rule, piece.where, message)
        return None

    def _leave_out(self, piece: Piece, why: str, configuration: str | None = None) -> None:
        reach = Reach(piece.direction, piece.low_mhz, piece.high_mhz)
        self.gaps.append(Use(reach, why, configuration))

    def _check_types(self, pieces: list[Piece]) -> None:
        """A typical station with no mask, on a frequency where some other station has one."""
        for site, (low, high) in unmasked_types(self.notice, self.sites, self.links):
            who = f"typical station {site.label}".rstrip()
            for piece in pieces:
                gap = Reach("up", max(low, piece.low_mhz), min(high, piece.high_mhz))
                if self.complete and any(map(gap.within, self.limits)):
                    self.gaps.append(Use(gap, f"{who} has no mask there"))
                    site.row.report("station-unused", "stn_type", f"No mask is linked to {who}.")

    def _check_replaced(
        self,
        piece: Piece,
        fleet: Fleet,
        links: Mapping[Class, list[Link]],
        replaced: Mapping[Class, list[Link]],
    ) -> None:
        """Table 4 gives no row precedence, so a replaced mask may have been meant as well. That
        cannot matter if what replaces it is nowhere below it. Another group's use of the mask is no
        excuse, since that group may have stricter parameters."""
        louder = functools.cache(may_be_louder)
        lost: dict[int, set[Class]] = {}
        for key, rows in replaced.items():
            for row in rows:
                part, own = row.part, (one.part for one in links[key] if one.scope == row.scope)
                if part.mask and all(louder(part.mask, one.mask) for one in own if one.mask):
                    lost.setdefault(part.id, set()).add(key)
        for mask_id, keys in sorted(lost.items()):
            planes = listing(fleet.planes(each in keys for each in fleet.classes(piece.links)))
            why = f"on plane {planes} a closer link replaces mask {mask_id}, which may be louder"
            self._leave_out(piece, why, fleet.configuration)

    def _check_receivers(self, piece: Piece, fleet: Fleet, links: list[Link]) -> None:
        """A station chooses among all satellites (D5.2.6), so each alternative must have them all.
        That another has them says nothing of this one."""
        receivers = fleet.classes(links)
        if all(receivers):
            return
        planes = listing(fleet.planes(not each for each in receivers))
        ids = listing(sorted({link.part.id for link in links}))
        lack = f"earth-station mask {ids} is not linked to the satellites of plane {planes}"
        self._leave_out(piece, lack, fleet.configuration)
        if piece.has_limit and self.complete:
            self.notice.findings.add(
                "satellite-no-station", piece.where, f"In {piece.edges}, {lack}."
            )

    def _report_no_mask(self, piece: Piece) -> None:
        self._leave_out(piece, f"no {_MASK_NAMES[piece.direction]} mask is linked there")
        if not self.complete or (piece.direction == "is" and not piece.has_limit):
            return
        rule = "band-no-satellite-mask" if piece.direction == "is" else "band-no-mask"
        message = f"No {_MASK_NAMES[piece.direction]} mask is linked for {piece.edges}."
        self.notice.findings.add(rule if piece.has_limit else "band-left-out", piece.where, message)

    def _check_groups(self, piece: Piece) -> None:
        """A group with no mask of its own, on a frequency where another group has one."""
        linked = {link.scope for link in piece.links}
        if linked and piece.has_limit and piece.direction != "is" and self.complete:
            for span in (span for span in piece.spans if span.scope not in linked):
                message = f"The group has no {_MASK_NAMES[piece.direction]} mask for {piece.edges}."
                span.row.report("group-no-mask", "grp_id", message)

    def _check_group_planes(self, piece: Piece, fleet: Fleet) -> None:
        """A group whose mask names fewer satellites than that of another on its frequency."""
        scopes = {span.scope: span for span in piece.spans}
        if len(scopes) < 2 or not (piece.has_limit and self.complete):
            return
        rows: dict[Scope, list[Link]] = {}
        for link in piece.links:
            rows.setdefault(link.scope, []).append(link)
        partial = {scope: own for scope, own in rows.items() if not fleet.is_whole(own)}
        for scope, own in partial.items() if len(partial) < len(rows) else ():
            planes = listing(fleet.planes(not each for each in fleet.classes(own)))
            message = f"In {piece.edges}, only other groups give plane {planes} a mask."
            scopes[scope].row.report("group-some-planes", "grp_id", message)

    def _report_silent(self, piece: Piece, fleet: Fleet, silent: list[bool]) -> None:
        if not any(silent):
            return
        planes = listing(fleet.planes(silent))
        lack = f"of plane {planes} have no {_MASK_NAMES[piece.direction]} mask"
        self._leave_out(piece, f"satellites {lack} there", fleet.configuration)
        if piece.has_limit and self.complete:
            rule = "band-no-satellite-mask" if piece.direction == "is" else "satellite-no-mask"
            message = f"{sum(silent)} satellites {lack} for {piece.edges}."
            self.notice.findings.add(rule, piece.where, message, sum(silent))


def _joined(bands: list[AnyBand]) -> tuple[AnyBand, ...]:
    """Join neighbours that are alike, then drop a band that another scenario already has."""
    alike: dict[AnyBand, list[AnyBand]] = {}
    for band in bands:  # each scenario's come in order of frequency
        run = alike.setdefault(replace(band, low_mhz=0, high_mhz=0), [])
        if run and run[-1].high_mhz >= band.low_mhz:
            run[-1] = replace(run[-1], high_mhz=band.high_mhz)
        else:
            run.append(band)
    distinct: dict[AnyBand, AnyBand] = {}
    for band in itertools.chain(*alike.values()):
        distinct.setdefault(replace(band, scenario=""), band)
    order = ("down", "up", "is")
    return tuple(sorted(distinct.values(), key=lambda b: (order.index(b.direction), b.low_mhz)))
