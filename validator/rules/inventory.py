"""What a notice holds, listed from its rows and not its bands, so that nothing falls out unseen."""

from collections.abc import Iterable, Iterator, Sequence

from reference_engine.filed.inventory import (
    FiledMask,
    FiledStation,
    Omission,
    OmissionKind,
    Reach,
    Use,
)
from reference_engine.filed.limits import Limit
from reference_engine.filed.model import Direction
from validator.basics.findings import Finding, shown
from validator.notice.records import Notice
from validator.readers.documents import Part
from validator.readers.recognising import LIKELY
from validator.rules.links import Link, Site, Span, limited, read_groups, unlisted

_DIRECTIONS: dict[str, Direction] = {"P": "down", "S": "is", "E": "up"}
_DOUBTS: dict[str, OmissionKind] = {
    "filed-twice": "value",
    "orbit-seldom-operates": "value",
    "repeat-too-short": "value",
    "station-band-doubt": "station",
    "station-missing": "station",
}


def reach_of(part: Part) -> Reach:
    return Reach(_DIRECTIONS[part.kind], part.low_mhz, part.high_mhz)


def linked_ids(notice: Notice) -> set[int | None]:
    """The masks that some row names, if only for satellites that are left out."""
    return {row.integer("mask_id") for row in notice.rows("mask_lnk1") + notice.rows("mask_lnk2")}


def uses(notice: Notice, spans: list[Span]) -> Iterator[Use]:
    for rows, why in ((spans, "no mask serves it"), (read_groups(notice), "it is in no scenario")):
        for span in rows:
            yield from (
                Use(Reach(way, span.low_mhz, span.high_mhz), why) for way in span.directions
            )


def beyond_scenarios(
    notice: Notice, spans: list[Span], links: list[Link], limits: Sequence[Limit]
) -> Iterator[Use]:
    """grp says which frequencies a system uses. Without it the masks do, and any of a mask's that
    its own scenarios do not list are a gap."""
    grouped = {way for group in read_groups(notice) for way in group.directions}
    for part in dict.fromkeys(link.part for link in links):
        way, scopes = reach_of(part).direction, {link.scope for link in links if link.part is part}
        own = (span for span in spans if span.scope in scopes and way in span.directions)
        for low, high in unlisted(part.low_mhz, part.high_mhz, own) if way not in grouped else ():
            yield Use(Reach(way, low, high), f"mask {part.id} covers it, but its scenario does not")
            if limited(limits, way, low, high):
                message = (
                    f"The {part.label} covers {shown(low)} to {shown(high)} MHz, which has a "
                    "limit, but is not in its scenario."
                )
                mend = (
                    "Add the range to epfd_freq; or, if it is not used, narrow the mask or add grp."
                )
                notice.findings.add("band-not-listed", part.where, message, low, mend)


def masks(notice: Notice, parts: list[Part], links: list[Link]) -> Iterator[FiledMask]:
    named, linked = linked_ids(notice), {link.part for link in links}
    for part in parts:
        if part in linked:
            why = "its scenario lists none of those frequencies, or another link overrides it"
        else:
            why = "its satellites were left out" if part.id in named else "no row links it"
        if part.mask:
            yield FiledMask(part.mask, reach_of(part), why)


def unused_sets(parts: list[Part], sets: list[Part], spans: list[Span]) -> Iterator[Omission]:
    """Parameter sets for frequencies in use, in whose place other values were applied."""
    for part in parts:
        in_use = any(
            span.low_mhz < part.high_mhz and part.low_mhz < span.high_mhz for span in spans
        )
        if part.kind == "R" and in_use and part not in sets:
            reason = f"Parameter set {part.id} was not applied: no row of mask_lnk3 names it."
            yield Omission("value", f"Parameter set {part.id}", reason)


def stations(notice: Notice, sites: list[Site], links: list[Link]) -> Iterator[FiledStation]:
    """Each in the band of its group, or else of its masks, or else in any."""
    groups = {group.scope[1]: group for group in read_groups(notice)}
    for site in sites:
        group = None if site.group is None else groups.get(site.group)
        if group:
            reaches = [Reach("up", group.low_mhz, group.high_mhz)]
        else:
            reaches = [reach_of(link.part) for link in links if link.site is site] or [Reach("up")]
        if site.position_deg:
            yield from (FiledStation(site.label, site.position_deg, reach) for reach in reaches)


def doubts(findings: Iterable[Finding]) -> Iterator[Omission]:
    """The findings which mean that something filed was not what was examined."""
    for each in findings:
        skipped = each.rule == "file-skipped" and each.value == LIKELY
        if kind := "file" if skipped else _DOUBTS.get(each.rule):
            yield Omission(kind, each.where, f"{each.where}: {each.message}")
