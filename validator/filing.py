"""From a user's files to frozen Filings and every finding about them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from reference_engine.basics.errors import InputError
from reference_engine.examination import editions
from reference_engine.filed.inventory import Inventory
from reference_engine.filed.limits import Limit, article_22
from reference_engine.filed.masks import Mask
from reference_engine.filed.model import Filing
from validator.basics.findings import Finding, Findings, InvalidFilingError, find_rule, refuse
from validator.notice.parts import read_parts
from validator.notice.records import Notice, choose_notice, non_gso_ids
from validator.readers.documents import Part
from validator.readers.sources import Input, Sources, gather
from validator.rules import inventory
from validator.rules.bands import Resolver
from validator.rules.coherence import check_coherence
from validator.rules.constellation import Orbits, read_constellations
from validator.rules.links import limited, read_links, read_spans
from validator.rules.masks import check_edition, check_part
from validator.rules.notice import check_headers, check_notice
from validator.rules.parameters import Parameters, linked_sets
from validator.rules.stations import check_stations, read_sites

__all__ = ["Finding", "Input", "InvalidFilingError", "Validation", "notice_ids", "read_filing"]


@dataclass(frozen=True)
class Validation:
    """What was read, and what was found in it."""

    findings: tuple[Finding, ...]
    inputs: tuple[Input, ...]
    masks: tuple[Mask, ...] = field(repr=False)
    station_masks: tuple[Mask, ...] = field(repr=False)  # those of ``masks`` that are a station's
    notice_id: int | None  # None where there are only masks
    name: str
    edition: int
    _filings: tuple[Filing, ...] = field(repr=False)
    inventory: Inventory = field(repr=False)

    def checked(self, waive: Collection[str] = ()) -> tuple[Filing, ...]:
        """One Filing for each mutually exclusive configuration, if every error is waived."""
        rules = [find_rule(name) for name in ([waive] if isinstance(waive, str) else waive)]
        for rule in rules:
            if rule.severity == "error" and not rule.if_waived:
                raise InputError(
                    f"the rule {rule.id} cannot be waived: there is nothing sound to compute "
                    f"without it. {rule.mend}"
                )
        refuse(self.findings, "the filing", (rule.id for rule in rules))
        if not self._filings:
            raise InputError(
                "there are masks but no orbits. Name the filing's SNS database or CSV tables too."
            )
        return self._filings


def read_filing(
    sources: Sources,
    *,
    notice: int | None = None,
    edition: int = 3,
    limits: Sequence[Limit] | None = None,
    include_suppressed: bool = False,
) -> Validation:
    """Read and check a whole filing, or masks alone.

    ``limits`` are those it will be examined against, Article 22 unless given: a band that has one
    must be complete. A source that is not there, or an unclear choice of notice, is an InputError.
    """
    version, findings = editions.edition(edition), Findings()
    with gather(sources, findings) as bundle:
        chosen = choose_notice(bundle.tables, notice, findings)
        parts, whole = read_parts(bundle, chosen, notice)
    whole &= not findings.has("file-unreadable", "file-too-large")
    for part in parts:
        check_part(part, version, findings)

    filings: tuple[Filing, ...] = ()
    held = Inventory()
    if chosen:
        name = check_notice(chosen)
        check_headers(chosen, name, parts, whole=whole)
        applied = article_22() if limits is None else limits
        orbits = read_constellations(chosen, include_suppressed=include_suppressed)
        filings, held = _filings(chosen, name, orbits, parts, version, applied, whole=whole)
    else:
        name = parts[0].header.get("sat_name", "") if parts else ""
        for part in parts:
            check_edition(part, version, findings)
        if whole and bundle.tables.keys() - {"masks"}:
            findings.add("table-missing", "non_geo", "The tables describe no non-GSO system.")
        elif parts:
            findings.add("masks-only", parts[0].document.name, "There are no SNS tables.")
        elif not findings.fatal:
            raise InputError(f"there is no mask{f' of notice {notice}' * bool(notice)} to check.")
    masks = tuple(part.mask for part in parts if part.mask and part.sound)
    of_stations = tuple(part.mask for part in parts if part.mask and part.kind == "E")
    notice_id = chosen.id if chosen else None
    return Validation(
        findings.all(),
        tuple(bundle.inputs),
        masks,
        of_stations,
        notice_id,
        name,
        edition,
        filings,
        held,
    )


def notice_ids(sources: Sources) -> tuple[int, ...]:
    """The non-GSO notices in the sources, in ascending order. No mask is parsed."""
    findings = Findings()
    with gather(sources, findings) as bundle:
        ids = non_gso_ids(bundle.tables, findings)
    refuse(findings.all(), "the input")
    return ids


def _filings(
    notice: Notice,
    name: str,
    orbits: Orbits,
    parts: list[Part],
    edition: editions.Edition,
    limits: Sequence[Limit],
    *,
    whole: bool,
) -> tuple[tuple[Filing, ...], Inventory]:
    findings, by_id = notice.findings, {part.id: part for part in parts}
    if not notice.rows("orbit") and not findings.has("file-unreadable"):
        findings.add("table-missing", "orbit", f"Notice {notice.id} has no planes in orbit.")
    constellations, omissions = orbits
    spans, sites = read_spans(notice, limits), read_sites(notice)
    links = list(read_links(notice, spans, sites, by_id, constellations))
    sets = linked_sets(notice, by_id, whole=whole)
    check_stations(notice, sites, links)

    # A gap that follows from a fault already reported would only hide the cause.
    complete = whole and not findings.has("link-broken", "mask-missing")
    used, named = {link.part for link in links} | set(sets), inventory.linked_ids(notice)
    for part in parts:
        if part in used:
            check_edition(part, edition, findings)
        elif complete and spans and constellations and part.id not in named:
            findings.add("mask-unused", part.where, f"No row links {part.label}.", part.id)

    parameters = Parameters(notice, sets, edition)
    resolver = Resolver(notice, spans, links, sites, parameters, limits, complete)
    filings = tuple(
        Filing(notice.id, name, each.satellites(), resolver.bands(each), each.configuration)
        for each in constellations
    )
    if all(plane.orbit for each in constellations for plane in each.planes.values()):
        omissions += check_coherence(filings, parts, findings)
    bands = [band for filing in filings for band in filing.bands]
    if not findings.fatal and not any(
        limited(limits, band.direction, band.low_mhz, band.high_mhz) for band in bands
    ):
        findings.add("nothing-to-examine", f"notice {notice.id}", "No band has a mask and a limit.")
    gaps = [*resolver.gaps, *inventory.beyond_scenarios(notice, spans, links, limits)]
    held = Inventory(
        uses=tuple(dict.fromkeys(inventory.uses(notice, spans))),
        gaps=tuple(dict.fromkeys(gaps)),
        masks=tuple(inventory.masks(notice, parts, links)),
        stations=tuple(dict.fromkeys(inventory.stations(notice, sites, links))),
        omissions=(
            *omissions,
            *inventory.unused_sets(parts, sets, spans),
            *inventory.doubts(findings.all()),
        ),
    )
    return filings, held
