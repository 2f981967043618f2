"""The transmitting earth stations of e_as_stn (C4.1)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from reference_engine.filed.inventory import uncovered
from validator.notice.records import NOT_NEGATIVE, Notice, between
from validator.rules.links import Link, Site, read_groups

_BEAMWIDTH = between(0.001, 360)

_Band = tuple[float, float]


@dataclass
class _Antenna:
    """Rows with one name and place that are taken for the same antenna."""

    groups: set[int | None] = field(default_factory=set)
    bands: dict[int, set[_Band]] = field(default_factory=dict)  # by e_as_id

    def is_beside(self, station_id: int, band: _Band) -> bool:
        """Whether it has another e_as_id on some of these frequencies."""
        others = (own for other, own in self.bands.items() if other != station_id)
        return any(low < band[1] and band[0] < high for own in others for low, high in own)


def _antenna(known: list[_Antenna], group: int | None, station_id: int | None, band: _Band) -> int:
    """Which of those at its place a row is. A station has a row in each of its groups, so two rows
    are two antennas if they share a group, or share a frequency under different ids."""
    fitting = [
        number
        for number, one in enumerate(known)
        if group not in one.groups and (station_id is None or not one.is_beside(station_id, band))
    ]
    number = min(fitting, key=lambda n: station_id not in known[n].bands, default=len(known))
    if not fitting:
        known.append(_Antenna())
    known[number].groups.add(group)
    if station_id is not None:
        known[number].bands.setdefault(station_id, set()).add(band)
    return number


def read_sites(notice: Notice) -> list[Site]:
    """The earth stations that transmit, without test points: those of the groups that the satellite
    receives in, and those that the scenario layout gives without a group."""
    ways = {g.integer("grp_id"): g.code("emi_rcp", "ER") for g in notice.rows("grp")}
    bands = {
        g.integer("grp_id"): (g.aside("freq_min") or 0.0, g.aside("freq_max") or math.inf)
        for g in notice.rows("grp")
    }
    sites = []
    antennas: dict[object, list[_Antenna]] = {}
    for row in notice.rows("e_as_stn"):
        group = row.integer("grp_id")
        if ways.get(group, "R") != "R" or (group not in ways and not notice.rows("mask_lnk2")):
            continue
        row.integer("seq_no", NOT_NEGATIVE)
        kind = row.code("stn_type", "STP", need=True)
        if kind != "P":
            position = row.position_deg() if kind == "S" else None
            row.number("bmwdth", _BEAMWIDTH)
            if not row.has("bmwdth"):
                message = "bmwdth is empty; the beamwidth is read from the mask."
                row.report("value-unused", "bmwdth", message)
            name = row.text("stn_name") or ""
            known, station_id = antennas.setdefault((name, position), []), row.integer("e_as_id")
            if station_id == -1 or (name and kind == "T"):  # a type is known by its name
                station_id = None
            elsewhere = sum(group not in one.groups for one in known)
            count = len(known)
            twin = _antenna(known, group, station_id, bands.get(group, (0.0, math.inf)))
            if position and elsewhere and twin == count:
                message = (
                    f"Another group has {name or 'a station'} at this place and on this frequency, "
                    "with another e_as_id. They are taken for two antennas, which add up."
                )
                row.report("stations-coincide", "e_as_id", message)
            sites.append(Site(row, group, name, kind == "S", position, twin))
    return sites


def check_stations(notice: Notice, sites: list[Site], links: list[Link]) -> None:
    uplinks = [link for link in links if link.part.kind == "E"]
    specific = [link for link in uplinks if link.site and link.site.specific]
    typical = [link for link in uplinks if not (link.site and link.site.specific)]
    if specific and typical:
        message = f"This links a specific station, and {typical[0].row.where()} a typical one."
        notice.findings.add("stations-mixed", specific[0].row.where(), message)
        return
    linked = {link.site.identity for link in specific if link.site}
    groups: dict[object, set[int | None]] = {}
    for site in (link.site for link in specific if link.site):
        groups.setdefault((site.name, site.position_deg), set()).add(site.group)
    for site in sites if uplinks else ():
        if site.specific and site.identity not in linked:
            # It may be the station that another group has, and links, under another id.
            namesake = groups.get((site.name, site.position_deg), set()) - {site.group}
            rule = "station-no-mask" if specific and not namesake else "station-unused"
            site.row.report(rule, "stn_type", "No mask is linked to this specific station.")


def unmasked_types(
    notice: Notice, sites: list[Site], links: list[Link]
) -> Iterator[tuple[Site, _Band]]:
    """The typical stations, each with any frequencies of its group at which no mask is its own.
    A link that names no station is that of every typical one in its group or scenario."""
    groups: dict[int | None, _Band] = {
        group.scope[1]: (group.low_mhz, group.high_mhz) for group in read_groups(notice)
    }
    covers: dict[object, set[_Band]] = {}  # by station, by group, or under None for all
    for link in (link for link in links if link.part.kind == "E"):
        column, number = link.scope
        user = link.site.identity if link.site else number if column == "grp_id" else None
        covers.setdefault(user, set()).add((link.part.low_mhz, link.part.high_mhz))
    for site in (site for site in sites if not site.specific):
        own = [band for user in (site.identity, site.group, None) for band in covers.get(user, ())]
        if site.group in groups:
            yield from ((site, gap) for gap in uncovered(groups[site.group], own))
        elif not own:
            yield site, (0.0, math.inf)
