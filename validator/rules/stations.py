"""The transmitting earth stations of e_as_stn (C4.1)."""

from validator.notice.records import NOT_NEGATIVE, Notice, Range
from validator.rules.links import Link, Site

_BEAMWIDTH = Range("above 0 and at most 360", lambda value: 0 < value <= 360)


def read_sites(notice: Notice) -> list[Site]:
    """The earth stations of the groups that the satellite receives in, without test points."""
    uplinks = {g.integer("grp_id") for g in notice.rows("grp") if g.code("emi_rcp", "ER") == "R"}
    sites = []
    for row in notice.rows("e_as_stn"):
        if (group := row.integer("grp_id")) in uplinks:
            row.integer("seq_no", NOT_NEGATIVE)
            kind = row.code("stn_type", "STP", need=True)
            if kind != "P":
                position = row.position_deg() if kind == "S" else None
                width = row.number("bmwdth", _BEAMWIDTH)
                if not row.has("bmwdth"):
                    message = "bmwdth is empty; the beamwidth is read from the mask."
                    row.report("value-unused", "bmwdth", message)
                name = row.text("stn_name") or ""
                sites.append(Site(row, group, name, kind == "S", width, position))
    return sites


def check_stations(notice: Notice, sites: list[Site], links: list[Link]) -> None:
    uplinks = [link for link in links if link.part.kind == "E"]
    specific = [link for link in uplinks if link.site and link.site.specific]
    typical = [link for link in uplinks if not (link.site and link.site.specific)]
    if specific and typical:
        message = f"This links a specific station, and {typical[0].row.where()} a typical one."
        notice.findings.add("stations-mixed", specific[0].row.where(), message)
        return
    linked = {(link.site.name, link.site.position_deg) for link in specific if link.site}
    for site in sites if uplinks else ():
        if site.specific and (site.name, site.position_deg) not in linked:
            rule = "station-no-mask" if specific else "station-unused"
            site.row.report(rule, "stn_type", "No mask is linked to this specific station.")
