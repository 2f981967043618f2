"""The transmitting earth stations of e_as_stn (C4.1)."""

from collections import Counter

from validator.notice.records import NOT_NEGATIVE, Notice, between
from validator.rules.links import Link, Site

_BEAMWIDTH = between(0.001, 360)


def read_sites(notice: Notice) -> list[Site]:
    """The earth stations that transmit, without test points: those of the groups that the satellite
    receives in, and those that the scenario layout gives without a group."""
    ways = {g.integer("grp_id"): g.code("emi_rcp", "ER") for g in notice.rows("grp")}
    sites = []
    seen: Counter[object] = Counter()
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
            sites.append(Site(row, group, name, kind == "S", position, seen[group, name, position]))
            seen[group, name, position] += 1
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
    for site in sites if uplinks else ():
        if site.specific and site.identity not in linked:
            rule = "station-no-mask" if specific else "station-unused"
            site.row.report(rule, "stn_type", "No mask is linked to this specific station.")
